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
import { observe, onRemove } from 'bitecs';
import { SmokeFluid } from '../../systems/smoke/smokeFluid.js';
import { SmokePainter } from '../../systems/smoke/smokePainter.js';
import { checkOptions, checkRange, refuse, show } from '../checks.js';
import type { Physics } from '../engine.js';
import { fluidOf } from '../fluidOptions.js';
import { SceneDepth } from './sceneDepth.js';
import { fragmentSource, vertexSource } from './smokeShader.js';
import { checkScene } from './strandMesh.js';

export interface SmokeLookOptions {
  /** From 0 to 1, as a colour picker gives it. The object is read in every frame, so it may be changed. Default: light grey. */
  color?: { r: number; g: number; b: number };
  /** The optical depth of a metre of the thickest smoke. 1 is a haze. Default 15. */
  extinction?: number;
  /** What lights it and casts its shadows. Default: the scene's first light that is not hemispheric. */
  light?: Light;
}

const CALL = 'drawSmoke';
const GAMMA = 2.2;
/** What an environment texture is taken to give, and a scene with no light at all. */
const ENVIRONMENT_LIGHT = 0.45;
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

function checkLook({ color = new Color3(0.85, 0.85, 0.87), extinction = 15, light }: SmokeLookOptions) {
  for (const part of ['r', 'g', 'b'] as const) checkRange(CALL, `color.${part}`, color?.[part], 0, 1, 'Pass a Color3.');
  if (light !== undefined && !(light instanceof Light))
    refuse(CALL, 'light must be a Babylon light', show(light), "Leave it out for the scene's first.", TypeError);
  return {
    color,
    light,
    extinction: checkRange(CALL, 'extinction', extinction, 1e-3, 1e4, 'It is per metre: try 15.'),
  };
}

/**
 * Makes a mesh that draws smoke as a lit volume, among the scene's opaque meshes. Removing the smoke disposes of the mesh;
 * disposing of the mesh leaves the smoke.
 */
export function drawSmoke(physics: Physics, entity: number, scene: Scene, options: SmokeLookOptions = {}): Mesh {
  const smoke = fluidOf(CALL, physics, entity, SmokeFluid, 'smoke');
  checkScene(CALL, scene);
  checkOptions(CALL, 'options', options, ['color', 'extinction', 'light']);
  const { color, extinction, light } = checkLook(options);
  const engine = scene.getEngine();
  if (engine.isWebGPU || !engine.getCaps().texelFetch)
    refuse(
      CALL,
      "the scene's engine must use WebGL 2",
      engine.description,
      "Make it with Babylon's `new Engine(canvas)`.",
    );

  const { cells, cellSize, openSides } = smoke.settings;
  const painter = new SmokePainter(smoke, extinction * cellSize);
  const [format, sampling] = [Constants.TEXTUREFORMAT_RGBA, Constants.TEXTURE_BILINEAR_SAMPLINGMODE];
  const volume = new RawTexture3D(painter.texels, cells.x, cells.y, cells.z, format, scene, false, false, sampling);
  volume.wrapU = volume.wrapV = volume.wrapR = Constants.TEXTURE_CLAMP_ADDRESSMODE;
  const depth = SceneDepth.borrow(scene);
  const material = new SmokeMaterial(scene, depth);
  const openness = (bit: number): Vector3 =>
    Vector3.FromArray([0, 2, 4].map((side) => (openSides >> (side + bit)) & 1));
  material
    .setTexture('volume', volume)
    .setVector3('cells', cells)
    .setFloat('cellDepth', extinction * cellSize);
  material.setVector3('lowOpen', openness(0)).setVector3('highOpen', openness(1));

  const mesh = Object.assign(CreateBox('smoke', {}, scene), { material, isPickable: false });
  mesh.position.set(smoke.centre.x, smoke.centre.y, smoke.centre.z);
  mesh.scaling.set(cells.x, cells.y, cells.z).scaleInPlace(cellSize);

  const findSun = (): Light | undefined => light ?? scene.lights.find((one) => one.isEnabled() && !isHemispheric(one));
  // After every onBeforeRenderObservable, where a game is likely to step.
  const drawing = scene.onBeforeRenderTargetsRenderObservable.add(() => {
    depth.fitCanvas();
    if (mesh.isEnabled() && painter.paint(aim(findSun(), mesh.position))) volume.update(painter.texels);
  });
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

  const stopWatching = observe(physics.world, onRemove(physics.components.Fluid), (removed) => {
    if (removed === entity) mesh.dispose();
  });
  mesh.onDisposeObservable.addOnce(() => {
    stopWatching();
    drawing.remove();
    for (const part of [material, volume]) part.dispose();
    depth.giveBack();
  });
  return mesh;
}
