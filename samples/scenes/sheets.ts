import { type Mesh, MeshBuilder, type PBRMaterial, type TransformNode, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import bunny from '@pmndrs/assets/models/bunny.glb.js';
import { addSystem } from 'pliant';
import { addClothMesh } from 'pliant/babylon';
import { loadModel } from '../gallery/models.js';
import type { Sample } from '../gallery/sample.js';

const COLOURS = ['#ff2e55', '#ffd93b', '#2f9bff', '#19c98c', '#a45cff', '#ffa51f'];
const STEPS_APART = 50;

function colliderOf(model: TransformNode): RAPIER.ColliderDesc {
  const mesh = model.getChildMeshes().find((part) => part.getTotalVertices() > 0)!;
  const [local, matrix] = [mesh.getVerticesData('position')!, mesh.computeWorldMatrix(true)];
  const points = new Float32Array(local.length);
  for (let i = 0; i < local.length; i += 3)
    Vector3.TransformCoordinates(Vector3.FromArray(local, i), matrix).toArray(points, i);
  return RAPIER.ColliderDesc.convexDecomposition(points, Uint32Array.from(mesh.getIndices()!))!;
}

export const sheets: Sample = {
  title: 'Sheets',
  blurb: 'Each sheet collides with the model, with the others and with itself. Pull one out from underneath.',
  view: { distance: 2.9, height: 0.5, tilt: 1.2 },

  async build(kit) {
    const { physics, scene } = kit;
    const model = kit.paint(await loadModel(scene, bunny, 0.8), '#eef1f6');
    kit.rigid.createCollider(colliderOf(model).setFriction(0.9));

    const dropped: Mesh[] = [];
    const drop = (): void => {
      const count = dropped.length;
      const size = 1.35 - 0.15 * (count % 3);
      const mesh = MeshBuilder.CreateGround('sheet', { width: size, height: size, subdivisions: 22 });
      kit.paint(mesh, COLOURS[count % COLOURS.length], 'matte');
      Object.assign(mesh.material as PBRMaterial, { backFaceCulling: false, twoSidedLighting: true });
      mesh.position.set(0.12 * Math.cos(2.4 * count), 1.3, 0.12 * Math.sin(2.4 * count));
      mesh.rotation.set(0.25, 0.6 * count, 0);
      addClothMesh(physics, mesh, { friction: 0.9, drag: 2.5, thickness: 0.008 });
      dropped.push(mesh);
    };

    let [wanted, wait] = [3, 30];
    addSystem(physics, 'beforeRigid', () => {
      if (--wait > 0 || dropped.length === wanted) return;
      wait = STEPS_APART;
      drop();
    });
    kit.controls.addButton({ title: 'Drop another' }).on('click', () => wanted++);
  },
};
