import { LinesMesh } from '@babylonjs/core/Meshes/linesMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { Easel } from '../binding/renderer.js';
import { refuse, show } from '../checks.js';
import { MeshCanvas } from './canvas.js';
import { stage } from './stage.js';

export const easel: Easel<Scene, Mesh> = {
  ...stage,
  isClockwise: true,
  checkScene(call, scene) {
    if (!scene?.onBeforeRenderTargetsRenderObservable)
      refuse(call, 'scene must be a Babylon scene', show(scene), 'Pass it before the options.', TypeError);
  },
  createCanvas: (name, scene, isLines) => new MeshCanvas(isLines ? new LinesMesh(name, scene) : new Mesh(name, scene)),
  eyeOf: (scene) => scene.activeCamera?.globalPosition,
};
