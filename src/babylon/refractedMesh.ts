// Gives Babylon's fluid renderer its pictures of depth, thickness and colour from a closed mesh, in place of a ball for each
// particle. So the surface is as smooth as the mesh, and does not bulge through walls.
import type { VertexBuffer } from '@babylonjs/core/Buffers/buffer.js';
import { Constants } from '@babylonjs/core/Engines/constants.js';
import type { Effect } from '@babylonjs/core/Materials/effect.js';
import { EffectWrapper } from '@babylonjs/core/Materials/effectRenderer.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { FluidRenderingObject } from '@babylonjs/core/Rendering/fluidRenderer/fluidRenderingObject.js';
import type { FluidRenderingTargetRenderer } from '@babylonjs/core/Rendering/fluidRenderer/fluidRenderingTargetRenderer.js';

const SHARED = `
  uniform mat4 projection;
  varying vec3 vPlace;
  varying vec3 vNormal;
  varying vec4 vColor;`;

const VERTEX = `${SHARED}
  uniform mat4 view;
  attribute vec3 position;
  attribute vec3 normal;
  attribute vec4 color;
  void main() {
    vPlace = (view * vec4(position, 1.)).xyz;
    vNormal = mat3(view) * normal;
    vColor = color;
    gl_Position = projection * vec4(vPlace, 1.);
  }`;

// The renderer whitens by smoothstep(1.8, 6, green), which is meant for speed. Here it is the sky's sheen on faces that turn
// from the eye or mirror what is overhead, so that waves and drops show in a scene with little to reflect.
const DEPTH = `${SHARED}
  void main() {
    vec3 normal = normalize(vNormal), ray = normalize(vPlace);
    float slant = 1. - abs(dot(normal, ray)), sky = smoothstep(.45, 1., reflect(ray, normal).y);
    gl_FragColor = vec4(abs(vPlace.z), 2. + 1.6 * slant * slant + .75 * sky, 0., 1.);
  }`;

// Faces that the view enters by add their distance from what the scene has behind them, and those that it leaves by take theirs
// away. The sum is the length of the view that is in liquid. Each entry adds a little more, so that a film shows.
const THICKNESS = `${SHARED}
  uniform sampler2D sceneDepth;
  uniform float farthest;
  uniform float film;
  void main() {
    float stored = 2. * texelFetch(sceneDepth, ivec2(gl_FragCoord.xy), 0).x - 1.;
    float behind = min(abs(projection[3].z / (stored * projection[2].w - projection[2].z)), farthest);
    float ahead = max(behind - abs(vPlace.z), 0.);
    bool isEntry = gl_FrontFacing == (projection[2].w < 0.);
    gl_FragColor = vec4(isEntry ? ahead + film : -ahead, 0., 0., 1.);
  }`;

/** The colours are kept in bytes, so a higher limit would leave too few shades for a clear material. */
const MOST_OPACITY = 0.95;

/** The power of e by which an opacity dims light. */
export const absorbanceOf = (opacity: number): number => -Math.log(1 - Math.min(opacity, MOST_OPACITY));

// The renderer has one density, so a clearer material is given a paler colour.
const COLOR = `${SHARED}
  uniform float mostAbsorbance;
  void main() {
    float absorbance = -log(1. - min(vColor.a, ${MOST_OPACITY}));
    gl_FragColor = vec4(mix(vec3(1.), vColor.rgb, absorbance / mostAbsorbance), 1.);
  }`;

/** In cells. */
const FILM = 0.6;

export class RefractedMesh extends FluidRenderingObject {
  mostAbsorbance = 1;
  private readonly passes: Record<'depth' | 'thickness' | 'color', EffectWrapper>;

  constructor(
    private readonly mesh: Mesh,
    private readonly target: FluidRenderingTargetRenderer,
    cellSize: number,
  ) {
    super(mesh.getScene());
    this.particleSize = cellSize;
    const pass = (name: string, fragmentShader: string): EffectWrapper =>
      new EffectWrapper({
        engine: mesh.getEngine(),
        name: `liquid ${name}`,
        vertexShader: VERTEX,
        fragmentShader,
        attributeNames: ['position', 'normal', 'color'],
        uniformNames: ['view', 'projection', 'farthest', 'film', 'mostAbsorbance'],
        samplerNames: ['sceneDepth'],
      });
    this.passes = { depth: pass('depth', DEPTH), thickness: pass('thickness', THICKNESS), color: pass('color', COLOR) };
  }

  get vertexBuffers(): Record<string, VertexBuffer> {
    return this.mesh.geometry!.getVertexBuffers()!;
  }

  get numParticles(): number {
    return this.mesh.getTotalVertices();
  }

  override isReady(): boolean {
    return Object.values(this.passes).every(({ effect }) => effect.isReady());
  }

  override renderDepthTexture(): void {
    this.bind(this.passes.depth);
    this.draw();
  }

  override renderThicknessTexture(): void {
    const engine = this.mesh.getEngine();
    const { centerWorld, radiusWorld } = this.mesh.getBoundingInfo().boundingSphere;
    const effect = this.bind(this.passes.thickness);
    // oxlint-disable-next-line no-underscore-dangle -- The scene's depth has no public name.
    effect._bindTexture('sceneDepth', this.target._bgDepthTexture);
    // The sum is kept in half floats, so the sky must not be far behind.
    effect.setFloat('farthest', Vector3.Distance(this.target.camera!.globalPosition, centerWorld) + radiusWorld);
    effect.setFloat('film', FILM * this.particleSize);
    engine.setAlphaMode(Constants.ALPHA_ONEONE);
    engine.setDepthWrite(false);
    this.draw();
    engine.setAlphaMode(Constants.ALPHA_DISABLE);
    engine.setDepthWrite(true);
  }

  override renderDiffuseTexture(): void {
    this.bind(this.passes.color).setFloat('mostAbsorbance', this.mostAbsorbance);
    this.draw();
  }

  override dispose(): void {
    super.dispose();
    for (const pass of Object.values(this.passes)) pass.dispose();
  }

  private bind({ drawWrapper, effect }: EffectWrapper): Effect {
    const scene = this.mesh.getScene();
    scene.getEngine().enableEffect(drawWrapper);
    scene.getEngine().bindBuffers(this.vertexBuffers, this.mesh.geometry!.getIndexBuffer(), effect);
    return effect.setMatrix('view', scene.getViewMatrix()).setMatrix('projection', scene.getProjectionMatrix());
  }

  private draw(): void {
    const { mesh } = this;
    if (mesh.isEnabled() && mesh.layerMask & this.target.camera!.layerMask)
      mesh.getEngine().drawElementsType(Constants.MATERIAL_TriangleFillMode, 0, mesh.getTotalIndices());
  }
}
