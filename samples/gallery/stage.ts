// What every scene is shown on: the camera, the light and the floor.
import {
  ArcRotateCamera,
  Color3,
  Color4,
  DirectionalLight,
  DynamicTexture,
  Engine,
  ImageProcessingConfiguration,
  MeshBuilder,
  PBRMaterial,
  Scene,
  ShadowGenerator,
  Vector3,
} from '@babylonjs/core';
import { GROUND_SIZE } from '../worlds/world.js';
import { createStudioLight } from './studio.js';

const SKY = '#dfe4ee';
const SUN_DIRECTION = new Vector3(0.5, -1, -0.35).normalize();

export interface Stage {
  scene: Scene;
  camera: ArcRotateCamera;
  shadows: ShadowGenerator;
}

function addFloor(scene: Scene): void {
  const tiles = new DynamicTexture('tiles', 256, scene, true);
  const pen = tiles.getContext();
  pen.fillStyle = '#c3cad8';
  pen.fillRect(0, 0, 256, 256);
  pen.fillStyle = '#b3bbcc';
  pen.fillRect(0, 0, 256, 3);
  pen.fillRect(0, 0, 3, 256);
  tiles.update();
  tiles.wrapU = tiles.wrapV = DynamicTexture.WRAP_ADDRESSMODE;
  tiles.uScale = tiles.vScale = 2 * GROUND_SIZE;
  const floor = MeshBuilder.CreateGround('floor', { width: GROUND_SIZE, height: GROUND_SIZE, subdivisions: 20 }, scene);
  floor.material = Object.assign(new PBRMaterial('floor', scene), {
    albedoTexture: tiles,
    metallic: 0,
    roughness: 0.85,
    environmentIntensity: 0.55,
  });
  floor.receiveShadows = true;
}

export function createStage(canvas: HTMLCanvasElement): Stage {
  const engine = new Engine(canvas, true, undefined, true);
  addEventListener('resize', () => engine.resize());
  const scene = new Scene(engine);
  scene.useRightHandedSystem = true;
  scene.skipPointerMovePicking = true;
  scene.clearColor = Color4.FromHexString(`${SKY}ff`);
  scene.fogMode = Scene.FOGMODE_LINEAR;
  scene.fogColor = Color3.FromHexString(SKY);
  scene.environmentTexture = createStudioLight(scene);
  scene.imageProcessingConfiguration.toneMappingEnabled = true;
  scene.imageProcessingConfiguration.toneMappingType = ImageProcessingConfiguration.TONEMAPPING_KHR_PBR_NEUTRAL;

  const camera = new ArcRotateCamera('camera', 0, 0, 1, Vector3.Zero(), scene);
  Object.assign(camera, {
    minZ: 0.05,
    fov: 0.6,
    wheelDeltaPercentage: 0.02,
    lowerRadiusLimit: 0.6,
    upperBetaLimit: 1.53,
  });
  camera.attachControl();
  camera.inputs.removeByType('ArcRotateCameraKeyboardMoveInput');

  const sun = new DirectionalLight('sun', SUN_DIRECTION, scene);
  Object.assign(sun, { intensity: 2.2, shadowMinZ: 1, shadowMaxZ: 20, diffuse: new Color3(1, 0.96, 0.9) });
  const shadows = new ShadowGenerator(2048, sun);
  Object.assign(shadows, {
    useContactHardeningShadow: true,
    contactHardeningLightSizeUVRatio: 0.06,
    bias: 0.001,
    normalBias: 0.008,
  });
  // The shadow map and the fog follow the camera, so that they suit a close view and a wide one.
  scene.onBeforeRenderObservable.add(() => {
    sun.position = camera.target.subtract(SUN_DIRECTION.scale(10));
    sun.shadowFrustumSize = 2 * camera.radius;
    scene.fogStart = 1.3 * camera.radius;
    scene.fogEnd = 4 * camera.radius;
  });
  addFloor(scene);
  return { scene, camera, shadows };
}
