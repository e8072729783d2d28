// Runs in the page: a cube of liquid before a white background, with a red bar before it and a white plate in it.
import {
  Color3,
  Color4,
  Engine,
  EngineStore,
  FreeCamera,
  MeshBuilder,
  Scene,
  StandardMaterial,
  Vector3,
} from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { removeEntity } from 'bitecs';
import { addLiquid, createPhysics, fillLiquid, liquids } from 'pliant';
import { drawLiquid } from 'pliant/babylon';

const cube = (half: number) => ({ min: new Vector3(-half, -half, -half), max: new Vector3(half, half, half) });

export async function photograph(isRightHanded: boolean) {
  const canvas = Object.assign(document.createElement('canvas'), { width: 96, height: 96 });
  const galleryScene = EngineStore.LastCreatedScene;
  const engine = new Engine(canvas, true, { preserveDrawingBuffer: true });
  const scene = Object.assign(new Scene(engine), {
    useRightHandedSystem: isRightHanded,
    clearColor: new Color4(1, 1, 1, 1),
  });
  const camera = new FreeCamera('camera', new Vector3(0, 0, -6), scene);
  camera.fov = 0.25;
  camera.setTarget(Vector3.Zero());
  for (const [y, z, emissiveColor] of [
    [0.25, -0.6, Color3.Red()],
    [-0.25, -0.2, Color3.White()],
  ] as const) {
    const bar = MeshBuilder.CreateBox('bar', { width: 2, height: 0.2, depth: 0.01 }, scene);
    bar.material = Object.assign(new StandardMaterial('bar', scene), { emissiveColor, disableLighting: true });
    bar.position.set(0, y, z);
  }

  await RAPIER.init();
  const physics = await createPhysics({ RAPIER, rigid: new RAPIER.World(Vector3.Zero()) });
  const material = { color: { r: 0, g: 1, b: 1 }, opacity: 0.06 };
  const liquid = addLiquid(physics, { bounds: cube(1), cellSize: 0.1, material, fill: cube(0.4) });
  const mesh = drawLiquid(physics, liquid, scene);

  /** The red and blue of the pixel at a share of the picture's height. */
  const pixelAt = async (height: number): Promise<number[]> => {
    const [red, , blue] = (await engine.readPixels(
      canvas.width / 2,
      Math.round(height * canvas.height),
      1,
      1,
    )) as Uint8Array;
    return [red / 255, blue / 255];
  };
  const shoot = async (isDone: (red: number) => boolean) => {
    // Shaders are fetched and compiled in the background.
    for (let tries = 0, good = 0; tries < 300 && good < 3; tries++) {
      scene.render();
      const [[red], [, blue]] = [await pixelAt(0.5), await pixelAt(0.68)];
      good = isDone(red) && blue < 0.5 ? good + 1 : 0;
      await new Promise((done) => setTimeout(done, 10));
    }
    return {
      deep: await pixelAt(0.5),
      hidden: await pixelAt(0.68),
      shallow: await pixelAt(0.33),
      beside: await pixelAt(0.05),
    };
  };
  const isTinted = (red: number): boolean => red > 0.1 && red < 0.9;

  const clear = await shoot(isTinted);
  engine.setSize(128, 128);
  const resized = await shoot(isTinted);
  mesh.setEnabled(false);
  const disabled = await shoot((red) => red === 1);
  mesh.setEnabled(true);
  const wasMesh = mesh.isVisible;
  fillLiquid(physics, liquid, { min: new Vector3(0.7, 0, 0), max: new Vector3(0.9, 0.2, 0.2), material: liquids.mud });
  scene.onBeforeRenderTargetsRenderObservable.notifyObservers(scene);
  const isMesh = mesh.isVisible;
  mesh.dispose();
  drawLiquid(physics, liquid, scene, { look: 'refracting' });
  const forced = await shoot(isTinted);
  removeEntity(physics.world, liquid);
  const removed = await shoot((red) => red === 1);
  const left = scene.postProcesses.length + scene.fluidRenderer!.targetRenderers.length + scene.meshes.length - 2;
  // A scene must also be able to go while it still has a liquid.
  drawLiquid(physics, addLiquid(physics, { bounds: cube(1), cellSize: 0.1, fill: cube(0.2) }), scene);
  scene.render();
  engine.dispose();
  // The gallery's scenes count on being Babylon's default.
  Reflect.set(EngineStore, '_LastCreatedScene', galleryScene);
  return { clear, resized, disabled, forced, removed, wasMesh, isMesh, left };
}
