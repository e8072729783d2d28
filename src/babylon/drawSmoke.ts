import { Camera } from '@babylonjs/core/Cameras/camera.js';
import { Constants } from '@babylonjs/core/Engines/constants.js';
import type { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { Light } from '@babylonjs/core/Lights/light.js';
import type { ShadowLight } from '@babylonjs/core/Lights/shadowLight.js';
import { ShaderMaterial } from '@babylonjs/core/Materials/shaderMaterial.js';
import { RawTexture3D } from '@babylonjs/core/Materials/Textures/rawTexture3D.js';
import type { RenderTargetTexture } from '@babylonjs/core/Materials/Textures/renderTargetTexture.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateBox } from '@babylonjs/core/Meshes/Builders/boxBuilder.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { SmartArray } from '@babylonjs/core/Misc/smartArray.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { keepDrawing } from '../binding/drawing.js';
import { CALL, ENVIRONMENT_LIGHT, type SmokeLookOf, SmokeVolume } from '../binding/smoke.js';
import { refuse, show } from '../checks.js';
import type { Physics } from '../engine.js';
import { easel } from './easel.js';
import { SceneDepth } from './sceneDepth.js';
import { fragmentSource, vertexSource } from './smokeShader.js';

export type SmokeLookOptions = SmokeLookOf<Light>;

const GAMMA = 2.2;
/** Of a light's intensity, about what a matt white surface would send back. */
const SUN_SHARE = 0.6;
const UNIFORMS = 'eye forward cells lowOpen highOpen cellDepth sunDirection sunColor skyColor fog fogColor gamma';

const [direction, point, albedo, glow] = [new Vector3(), new Vector3(), new Color3(), new Color3()];

/** The scene's depth is rendered for each camera that sees the smoke, and for no other. */
class SmokeMaterial extends ShaderMaterial {
  private readonly targets = new SmartArray<RenderTargetTexture>(1);

  constructor(scene: Scene, depth: SceneDepth) {
    const uniforms = ['worldViewProjection', 'worldView', ...UNIFORMS.split(' ')];
    const options = { attributes: ['position'], uniforms, samplers: ['volume', 'sceneDepth'], needAlphaBlending: true };
    super('smoke', scene, { vertexSource, fragmentSource }, options);
    this.backFaceCulling = false;
    this.disableDepthWrite = true;
    this.depthFunction = Constants.ALWAYS;
    this.setTexture('sceneDepth', depth.map);
    this.targets.push(depth.map);
    this.getRenderTargetTextures = () => this.targets;
  }

  override get hasRenderTargetTextures(): boolean {
    return true;
  }
}

const isHemispheric = (light: Light): light is HemisphericLight =>
  light.getTypeID() === Light.LIGHTTYPEID_HEMISPHERICLIGHT;

/** The way that a light shines at a point. */
function aim(light: Light | undefined, at: Vector3): Vector3 {
  if (!light) return direction.set(0, -1, 0);
  if (isHemispheric(light)) light.direction.negateToRef(direction);
  else if (light.getTypeID() === Light.LIGHTTYPEID_DIRECTIONALLIGHT) {
    const sun = light as ShadowLight;
    direction.copyFrom(sun.computeTransformedInformation() ? sun.transformedDirection : sun.direction);
  } else at.subtractToRef(light.getAbsolutePosition(), direction);
  return direction.lengthSquared() > 0 ? direction.normalize() : direction.set(0, -1, 0);
}

function skyLight(scene: Scene, hasSun: boolean): Color3 {
  const lights = scene.lights.filter((light) => light.isEnabled() && isHemispheric(light));
  const isGuessed = scene.environmentTexture !== null || (!hasSun && lights.length === 0);
  glow.setAll(isGuessed ? ENVIRONMENT_LIGHT * scene.environmentIntensity : 0).addInPlace(scene.ambientColor);
  for (const light of lights) light.diffuse.scaleAndAddToRef(light.intensity, glow);
  return glow;
}

/**
 * Makes a mesh that draws smoke as a lit volume, among the scene's opaque meshes. Removing the smoke disposes of the mesh;
 * disposing of the mesh leaves the smoke.
 */
export function drawSmoke(physics: Physics, entity: number, scene: Scene, options: SmokeLookOptions = {}): Mesh {
  const smoke = new SmokeVolume(physics, entity, options);
  easel.checkScene(CALL, scene);
  const { light } = options;
  if (light !== undefined && !(light instanceof Light))
    refuse(CALL, 'light must be a Babylon light', show(light), "Leave it out for the scene's first.", TypeError);
  const engine = scene.getEngine();
  if (engine.isWebGPU || !engine.getCaps().texelFetch)
    refuse(
      CALL,
      "the scene's engine must use WebGL 2",
      engine.description,
      "Make it with Babylon's `new Engine(canvas)`.",
    );

  const { cells, cellSize, color, painter } = smoke;
  const [format, sampling] = [Constants.TEXTUREFORMAT_RGBA, Constants.TEXTURE_BILINEAR_SAMPLINGMODE];
  const volume = new RawTexture3D(painter.texels, cells.x, cells.y, cells.z, format, scene, false, false, sampling);
  volume.wrapU = volume.wrapV = volume.wrapR = Constants.TEXTURE_CLAMP_ADDRESSMODE;
  const depth = SceneDepth.borrow(scene);
  const material = new SmokeMaterial(scene, depth);
  material.setTexture('volume', volume).setVector3('cells', cells).setFloat('cellDepth', smoke.cellDepth);
  material
    .setVector3('lowOpen', Vector3.FromArray(smoke.lowOpen))
    .setVector3('highOpen', Vector3.FromArray(smoke.highOpen));

  const mesh = Object.assign(CreateBox('smoke', {}, scene), { material, isPickable: false });
  mesh.position.set(smoke.centre.x, smoke.centre.y, smoke.centre.z);
  mesh.scaling.set(cells.x, cells.y, cells.z).scaleInPlace(cellSize);

  const findSun = (): Light | undefined => light ?? scene.lights.find((one) => one.isEnabled() && !isHemispheric(one));
  material.onBindObservable.add(() => {
    const [effect, camera, sun] = [material.getEffect(), scene.activeCamera!, findSun()];
    camera.globalPosition.subtractToRef(mesh.position, point).divideInPlace(mesh.scaling);
    effect.setFloat4(
      'eye',
      point.x + 0.5,
      point.y + 0.5,
      point.z + 0.5,
      Number(camera.mode === Camera.ORTHOGRAPHIC_CAMERA),
    );
    camera.getDirectionToRef(point.set(0, 0, scene.useRightHandedSystem ? -1 : 1), direction);
    effect
      .setVector3('forward', direction.divideInPlace(mesh.scaling))
      .setVector3('sunDirection', aim(sun, mesh.position));
    albedo.set(color.r, color.g, color.b).toLinearSpaceToRef(albedo);
    effect.setColor3('skyColor', skyLight(scene, sun !== undefined).multiplyInPlace(albedo));
    effect.setColor3(
      'sunColor',
      albedo.multiplyInPlace(sun?.diffuse ?? albedo).scaleInPlace(sun?.isEnabled() ? SUN_SHARE * sun.intensity : 0),
    );
    const isLinear = scene.imageProcessingConfiguration.applyByPostProcess;
    effect.setFloat('gamma', isLinear ? 1 : GAMMA);
    effect.setColor3('fogColor', isLinear ? scene.fogColor.toLinearSpaceToRef(glow) : scene.fogColor);
    effect.setFloat4(
      'fog',
      scene.fogEnabled && mesh.applyFog ? scene.fogMode : 0,
      scene.fogStart,
      scene.fogEnd,
      scene.fogDensity,
    );
  });

  return keepDrawing<Mesh>(CALL, easel, smoke.engine, entity, mesh, {
    fits: () => smoke.fits(),
    draw(isRestored) {
      depth.fitCanvas();
      if (smoke.paint(aim(findSun(), mesh.position), isRestored)) volume.update(painter.texels);
    },
    dispose() {
      for (const part of [material, volume]) part.dispose();
      depth.giveBack();
    },
  });
}
