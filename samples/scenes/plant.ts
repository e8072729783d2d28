import { Mesh, MeshBuilder, Vector3 } from '@babylonjs/core';
import { applyImpulse, getBodyState } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import type { Sample } from '../gallery/sample.js';

const [POT_HEIGHT, LEAVES] = [0.3, 8];

/** Fleshy leaves that arch out from the middle of a pot. */
function createLeaves(): Mesh {
  const leaves = [...Array(LEAVES).keys()].map((leaf) => {
    const [angle, reach, rise] = [(2 * Math.PI * leaf) / LEAVES, leaf & 1 ? 0.42 : 0.62, leaf & 1 ? 0.72 : 0.36];
    const path = Array.from({ length: 25 }, (_, i) => {
      const out = 0.05 + reach * (i / 24) ** 1.4;
      return new Vector3(out * Math.cos(angle), POT_HEIGHT - 0.04 + rise * Math.sin(i / 13), out * Math.sin(angle));
    });
    const radiusFunction = (i: number): number => 0.003 + 0.045 * Math.sqrt(1 - (i / 24) ** 2);
    return MeshBuilder.CreateTube('leaf', { path, radiusFunction, tessellation: 12, cap: Mesh.CAP_ALL });
  });
  return Mesh.MergeMeshes(leaves)!;
}

export const plant: Sample = {
  title: 'Plant',
  blurb: 'The same soft plant twice. The green one is sagFree, so it keeps the shape that it was modelled in.',
  view: { distance: 4.4, height: 0.45 },

  build(kit) {
    const entities = [false, true].map((sagFree) => {
      const x = sagFree ? 0.45 : -1.15;
      const pot = MeshBuilder.CreateCylinder('pot', { height: POT_HEIGHT, diameterTop: 0.36, diameterBottom: 0.25 });
      kit.paint(pot, '#c8643c', 'matte').position.set(x, POT_HEIGHT / 2, 0);
      const leaves = kit.paint(createLeaves(), sagFree ? '#19c96c' : '#d9b43a');
      leaves.position.x = x;
      return addSoftMesh(kit.physics, leaves, {
        material: { youngModulus: 8e4, density: 400 },
        targetTets: 2000,
        pinned: ({ y }) => y < POT_HEIGHT,
        drag: 1,
        sagFree,
      });
    });

    kit.controls.addButton({ title: 'Shake them' }).on('click', () => {
      for (const entity of entities)
        applyImpulse(kit.physics, entity, { x: getBodyState(kit.physics, entity).mass, y: 0, z: 0 });
    });
  },
};
