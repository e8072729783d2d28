import {
  BufferGeometry,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshStandardMaterial,
  type Scene,
  Vector3,
} from 'three';
import type { Easel } from '../binding/renderer.js';
import { refuse, show } from '../checks.js';
import { MeshCanvas } from './canvas.js';
import { addOwned, cameraOf, stage } from './stage.js';

const eye = new Vector3();

export const easel: Easel<Scene, Mesh> = {
  ...stage,
  isClockwise: false,
  checkScene(call, scene) {
    if (!scene?.isScene)
      refuse(call, 'scene must be a three.js scene', show(scene), 'Pass it before the options.', TypeError);
  },
  createCanvas(name, scene, isLines) {
    const geometry = new BufferGeometry();
    const made = isLines
      ? new LineSegments(geometry, new LineBasicMaterial())
      : new Mesh(geometry, new MeshStandardMaterial());
    const { material } = made;
    // The two have in common all that the bindings use.
    const mesh = Object.assign(made, { name }) as Mesh;
    mesh.addEventListener('dispose' as never, () => material.dispose());
    return new MeshCanvas(addOwned(scene, mesh));
  },
  eyeOf(scene) {
    const camera = cameraOf(scene);
    return camera && eye.setFromMatrixPosition(camera.matrixWorld);
  },
};
