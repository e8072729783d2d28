import { MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { type SolidMaterial, materials } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const BEAMS: [SolidMaterial, string, 'gloss' | 'matte' | 'metal'][] = [
  [materials.rubber, '#ff2e55', 'matte'],
  [{ ...materials.rubber, youngModulus: 8e6 }, '#ff8a1f', 'matte'],
  [{ youngModulus: 4e7 }, '#ffd93b', 'gloss'],
  [{ youngModulus: 2e8 }, '#19c98c', 'gloss'],
  [materials.plastic, '#2f9bff', 'gloss'],
  [materials.steel, '#c9d0dc', 'metal'],
];

export const rubberToSteel: Sample = {
  title: 'Rubber to steel',
  blurb:
    "The same beam from 2 MPa to 200 GPa. Only the material differs: there is no setting for the solver's quality.",
  view: { distance: 4.8, height: 0.6 },

  build(kit) {
    const wall = kit.paint(MeshBuilder.CreateBox('wall', { width: 2.6, height: 1.15, depth: 0.2 }), '#3a4158', 'matte');
    wall.position.set(0, 0.575, -0.6);
    kit.addRigid(wall, RAPIER.RigidBodyDesc.fixed(), RAPIER.ColliderDesc.cuboid(1.3, 0.575, 0.1));

    const xOf = (index: number): number => 0.4 * (index - 2.5);
    BEAMS.forEach(([material, colour, finish], index) => {
      const beam = kit.paint(createSoftBox(kit.scene, new Vector3(0.22, 0.07, 1.1), 0.012), colour, finish);
      beam.position.set(xOf(index), 0.9, 0.03);
      addSoftMesh(kit.physics, beam, { material, pinned: ({ z }) => z < -0.5, targetTets: 1200, friction: 0.8 });
    });

    const dropWeights = (): void =>
      BEAMS.forEach((_, index) => {
        const weight = kit.paint(MeshBuilder.CreateBox('weight', { size: 0.16 }), '#232838', 'gloss');
        weight.position.set(xOf(index), 1.5, 0.35);
        kit.addRigid(
          weight,
          RAPIER.RigidBodyDesc.dynamic(),
          RAPIER.ColliderDesc.cuboid(0.08, 0.08, 0.08).setMass(10).setFriction(0.8),
        );
      });
    dropWeights();
    kit.controls.addButton({ title: 'Drop weights' }).on('click', dropWeights);
  },
};
