import { DynamicTexture, type Mesh, MeshBuilder, type PBRMaterial, VertexBuffer } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { getEvents, grainMaterials } from 'pliant';
import { addGrainsMesh } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';

const [LENGTH, WIDTH, THICKNESS, HEIGHT] = [2.8, 0.26, 0.035, 0.8];
/** Each iron slab's thickness, m, and mass, kg, and the time between them, s. */
const [SLAB, SLAB_MASS, INTERVAL] = [0.05, 35, 0.7];

function createPlank(kit: Kit): Mesh {
  const mesh = MeshBuilder.CreateBox('plank', { width: LENGTH, height: THICKNESS, depth: WIDTH });
  const grain = new DynamicTexture('grain', { width: 8, height: 256 }, kit.scene, true);
  const pen = grain.getContext();
  for (let row = 0; row < 256; row++) {
    pen.fillStyle = `hsl(28, 60%, ${74 + 9 * Math.sin(0.3 * row + 3 * Math.sin(0.05 * row))}%)`;
    pen.fillRect(0, row, 8, 1);
  }
  grain.update();
  (kit.paint(mesh, '#c98a4b', 'matte').material as PBRMaterial).albedoTexture = grain;
  const points = Array.from(mesh.getVerticesData(VertexBuffer.PositionKind)!);
  const uvs = points.flatMap((x, i) =>
    i % 3 ? [] : [0.5 + x / LENGTH, 0.5 + (0.8 * (points[i + 1] + points[i + 2])) / WIDTH],
  );
  mesh.setVerticesData(VertexBuffer.UVKind, uvs);
  return mesh;
}

export const plank: Sample = {
  title: 'Plank',
  blurb: 'Bonded grains. Iron is stacked on a plank, 35 kg at a time, until it snaps.',
  view: { distance: 6.1, height: 0.6, tilt: 1.25 },

  build(kit) {
    const { physics } = kit;
    for (const side of [-1, 1]) {
      const trestle = MeshBuilder.CreateBox('trestle', { width: 0.16, height: HEIGHT, depth: 0.6 });
      kit.paint(trestle, '#2f9bff', 'matte').position.set(side * (LENGTH / 2 - 0.2), HEIGHT / 2, 0);
      kit.addRigid(trestle, RAPIER.RigidBodyDesc.fixed(), RAPIER.ColliderDesc.cuboid(0.08, HEIGHT / 2, 0.3));
    }
    const mesh = createPlank(kit);
    mesh.position.y = HEIGHT + THICKNESS / 2 + 0.002;
    const sample = kit.paint(MeshBuilder.CreateBox('inside'), '#f3d9a4', 'matte');
    sample.setEnabled(false);
    addGrainsMesh(physics, mesh, {
      material: grainMaterials.plank,
      targetGrains: 500,
      innerMaterial: sample.material!,
      onFragment: (piece) => kit.paint(piece),
    });

    const load = { kg: 0 };
    kit.controls.addBinding(load, 'kg', { readonly: true, format: (kg) => kg.toFixed(0) });
    let [wait, isSnapped] = [0.2, false];
    let top: RAPIER.RigidBody | undefined;
    kit.beforeFrame = (seconds) => {
      isSnapped ||= getEvents(physics).some(({ type }) => type === 'fracture');
      if (isSnapped || (wait -= seconds) > 0 || load.kg > 1000) return;
      wait = INTERVAL;
      load.kg += SLAB_MASS;
      const slab = kit.paint(MeshBuilder.CreateBox('slab', { width: 0.3, height: SLAB, depth: 0.3 }), '#ff2e55');
      slab.position.y = (top?.translation().y ?? HEIGHT + THICKNESS - SLAB / 2) + SLAB + 0.02;
      slab.rotation.y = 0.25 * Math.sin(load.kg);
      const shape = RAPIER.ColliderDesc.cuboid(0.15, SLAB / 2, 0.15).setMass(SLAB_MASS);
      top = kit.addRigid(slab, RAPIER.RigidBodyDesc.dynamic(), shape);
    };
  },
};
