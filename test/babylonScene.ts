import { FreeCamera, NullEngine, Scene, Vector3 } from '@babylonjs/core';

export function makeScene() {
  const scene = new Scene(new NullEngine());
  scene.activeCamera = new FreeCamera('camera', new Vector3(0, 1, -5), scene);
  return scene;
}
