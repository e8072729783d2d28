// What every scene is shown on: the camera, the light and the floor.
import {
  ArcRotateCamera,
  Color3,
  Color4,
  DirectionalLight,
  DynamicTexture,
  Engine,
  ImageProcessingConfiguration,
  type Mesh,
  MeshBuilder,
  PBRMaterial,
  Scene,
  ShadowGenerator,
  Vector3,
} from '@babylonjs/core';
import { GROUND_SIZE } from '../worlds/world.js';
import { createStudioLight } from './studio.js';

const SKY = '#dfe4ee';
const SHADOW_PIXELS = 2048;
/** The width of the ground that has shadows out of doors, m. */
const OUTDOOR_SHADOWS = 36;
const SUN_DIRECTION = new Vector3(0.5, -1, -0.35).normalize();

/** For a scene that brings its own ground and sky. */
export interface Outdoors {
  haze: string;
  sunlight: Color3;
  sunDirection: Vector3;
}

export interface Stage {
  scene: Scene;
  camera: ArcRotateCamera;
  shadows: ShadowGenerator;
  setOutdoors(outdoors: Outdoors | undefined): void;
}

function addFloor(scene: Scene): Mesh {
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
  return floor;
}

/** Otherwise the edges of shadows crawl as the camera travels. */
function snapToShadowPixels({ position, direction, shadowFrustumSize }: DirectionalLight): void {
  const pixel = shadowFrustumSize / SHADOW_PIXELS;
  const across = Vector3.Up().cross(direction).normalize();
  for (const axis of [across, direction.cross(across)])
    position.subtractInPlace(axis.scale(position.dot(axis) % pixel));
}

export function createStage(canvas: HTMLCanvasElement): Stage {
  const engine = new Engine(canvas, true, undefined, true);
  addEventListener('resize', () => engine.resize());
  const scene = new Scene(engine);
  scene.useRightHandedSystem = true;
  scene.skipPointerMovePicking = true;
  scene.fogMode = Scene.FOGMODE_LINEAR;
  scene.environmentTexture = createStudioLight(scene);
  scene.imageProcessingConfiguration.toneMappingEnabled = true;
  scene.imageProcessingConfiguration.toneMappingType = ImageProcessingConfiguration.TONEMAPPING_KHR_PBR_NEUTRAL;

  const camera = new ArcRotateCamera('camera', 0, 0, 1, Vector3.Zero(), scene);
  Object.assign(camera, {
    minZ: 0.05,
    wheelDeltaPercentage: 0.02,
    lowerRadiusLimit: 0.6,
    upperBetaLimit: 1.53,
  });
  camera.attachControl();
  camera.inputs.removeByType('ArcRotateCameraKeyboardMoveInput');

  const sun = new DirectionalLight('sun', SUN_DIRECTION, scene);
  sun.shadowMinZ = 1;
  const shadows = new ShadowGenerator(SHADOW_PIXELS, sun);
  Object.assign(shadows, {
    useContactHardeningShadow: true,
    bias: 0.001,
  });
  const floor = addFloor(scene);
  const setOutdoors = (outdoors: Outdoors | undefined): void => {
    const { haze = SKY, sunlight = new Color3(1, 0.96, 0.9), sunDirection = SUN_DIRECTION } = outdoors ?? {};
    floor.setEnabled(!outdoors);
    Object.assign(scene, { clearColor: Color4.FromHexString(`${haze}ff`), fogColor: Color3.FromHexString(haze) });
    Object.assign(sun, { diffuse: sunlight, direction: sunDirection });
    Object.assign(sun, outdoors ? { intensity: 3, shadowMaxZ: 50 } : { intensity: 2.2, shadowMaxZ: 20 });
    Object.assign(shadows, { normalBias: outdoors ? 0.02 : 0.008, frustumEdgeFalloff: outdoors ? 0.3 : 0 });
    shadows.contactHardeningLightSizeUVRatio = outdoors ? 0.025 : 0.06;
    scene.environmentIntensity = outdoors ? 0.62 : 1;
    camera.fov = outdoors ? 0.75 : 0.6;
  };
  setOutdoors(undefined);
  // The shadow map and the fog follow the camera, so that they suit a close view and a wide one.
  scene.onBeforeRenderObservable.add(() => {
    const isIndoors = floor.isEnabled();
    sun.shadowFrustumSize = isIndoors ? 2 * camera.radius : OUTDOOR_SHADOWS;
    sun.position = camera.target.subtract(sun.direction.scale(sun.shadowMaxZ! / 2));
    snapToShadowPixels(sun);
    [scene.fogStart, scene.fogEnd] = isIndoors ? [1.3 * camera.radius, 4 * camera.radius] : [20, 130];
  });
  return { scene, camera, shadows, setOutdoors };
}
