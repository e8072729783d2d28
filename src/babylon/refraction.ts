// Draws a liquid's mesh through Babylon's fluid renderer, which refracts and tints what the camera has drawn behind it.
import { Camera } from '@babylonjs/core/Cameras/camera.js';
import type { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { Light } from '@babylonjs/core/Lights/light.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { FxaaPostProcess } from '@babylonjs/core/PostProcesses/fxaaPostProcess.js';
import {
  FluidRenderer,
  type IFluidRenderingRenderObject,
} from '@babylonjs/core/Rendering/fluidRenderer/fluidRenderer.js';
import { FluidRenderingTargetRenderer } from '@babylonjs/core/Rendering/fluidRenderer/fluidRenderingTargetRenderer.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { Substance } from '../../systems/liquids/substance.js';
import { RefractedMesh, absorbanceOf } from './refractedMesh.js';

/** `opacity` is what a layer this many cells deep takes out of the light that its colour lacks. */
const OPACITY_CELLS = 0.5;
/** How far the view through it is shifted, as a share of its thickness. */
const BENDING = 0.22;

/** Nothing where the fluid renderer or the shaders that feed it cannot work. */
export function cameraToRefractFor(scene: Scene): Camera | undefined {
  const engine = scene.getEngine();
  const cameras = scene.activeCameras?.length ? scene.activeCameras : [scene.activeCamera];
  const [camera] = cameras;
  if (engine.isWebGPU || !engine.getCaps().colorBufferFloat || cameras.length > 1 || !camera) return undefined;
  const isWhole = camera.viewport.width === 1 && camera.viewport.height === 1 && camera.rigCameras.length === 0;
  return isWhole && camera.mode === Camera.PERSPECTIVE_CAMERA ? camera : undefined;
}

const isSun = (light: Light): light is DirectionalLight =>
  light.getTypeID() === Light.LIGHTTYPEID_DIRECTIONALLIGHT && light.isEnabled();

export class Refraction {
  private readonly renderer: FluidRenderer;
  private readonly drawn: IFluidRenderingRenderObject & { object: RefractedMesh };
  private readonly smoothing: FxaaPostProcess | undefined;

  constructor(
    private readonly mesh: Mesh,
    readonly camera: Camera,
    private readonly cellSize: number,
  ) {
    const scene = mesh.getScene();
    // A camera's first post-process takes away the canvas's own antialiasing.
    // oxlint-disable-next-line no-underscore-dangle -- Babylon has no public list of a camera's post-processes.
    if (scene.getEngine().getCreationOptions().antialias && !camera._getFirstPostProcess())
      this.smoothing = new FxaaPostProcess('liquid edges', 1, camera);
    const targetRenderer = Object.assign(new FluidRenderingTargetRenderer(scene, camera), {
      // The blur only has to hide the triangles, so it reaches about a cell.
      blurDepthFilterSize: 20,
      blurDepthMaxFilterSize: 24,
      blurDepthNumIterations: 2,
      blurDepthDepthScale: 4,
      enableBlurThickness: false,
      useVelocity: true,
      fresnelClamp: 0.5,
      specularPower: 300,
    });
    this.drawn = { object: new RefractedMesh(mesh, targetRenderer, cellSize), targetRenderer };
    this.renderer = scene.fluidRenderer ??= new FluidRenderer(scene);
    this.renderer.targetRenderers.push(targetRenderer);
    this.renderer.renderObjects.push(this.drawn);
  }

  /** Call it before each frame, with what is in the liquid. */
  follow(substances: Substance[]): void {
    const { camera, mesh, cellSize } = this;
    const { targetRenderer, object } = this.drawn;
    const sun = mesh.getScene().lights.find(isSun);
    if (sun) sun.direction.normalizeToRef(targetRenderer.dirLight);
    const { centerWorld, radius } = mesh.getBoundingInfo().boundingSphere;
    const distance = Vector3.Distance(camera.globalPosition, centerWorld);
    const viewHeight = 2 * Math.tan(camera.fov / 2) * Math.max(distance, radius);
    targetRenderer.refractionStrength = BENDING / (viewHeight + cellSize);
    object.mostAbsorbance = Math.max(...substances.map(({ opacity }) => absorbanceOf(opacity)), 1e-6);
    targetRenderer.density = object.mostAbsorbance / (OPACITY_CELLS * cellSize);
    targetRenderer.generateDiffuseTexture ||= substances.length > 1;
    const { r, g, b } = substances[0].color;
    targetRenderer.fluidColor.set(r, g, b);
  }

  dispose(): void {
    this.renderer.removeRenderObject(this.drawn);
    this.smoothing?.dispose(this.camera);
  }
}
