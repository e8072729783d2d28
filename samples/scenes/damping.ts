import { DynamicTexture, MeshBuilder, type PBRMaterial, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { type SolidMaterial, addSystem, setVelocity } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const JELLY: SolidMaterial = { youngModulus: 2.5e5, density: 500, integrator: 'tr-bdf2' };

const KINDS: [string, string, Partial<SolidMaterial>][] = [
  ['backward Euler', '#aab2c5', { integrator: 'backward-euler' }],
  ['no damping', '#ff2e55', {}],
  ['strain rate', '#ff8a1f', { damping: 0.01 }],
  ['Rayleigh', '#ffd93b', { damping: { time: 0.025, model: 'rayleigh' } }],
  ['principal strain', '#19c98c', { damping: { time: 0.06, model: 'principal-strain' } }],
  ['power 0', '#22c7e6', { damping: { time: 0.2, exponent: 0, rate: 0.07 } }],
  ['power 2', '#2f6bff', { damping: { time: 0.04, exponent: 2 } }],
  [
    'curve',
    '#b45cff',
    {
      damping: {
        time: 0.02,
        curve: [
          [-0.08, 5],
          [-0.04, 0],
          [0.04, 0],
          [0.08, 5],
        ],
      },
    },
  ],
];

function addPlinth(kit: Kit, name: string, top: Vector3): void {
  const plinth = kit.paint(
    MeshBuilder.CreateBox('plinth', { width: 0.5, height: top.y, depth: 0.4 }),
    '#3a4158',
    'matte',
  );
  plinth.position.set(top.x, top.y / 2, top.z);
  kit.addRigid(plinth, RAPIER.RigidBodyDesc.fixed(), RAPIER.ColliderDesc.cuboid(0.25, top.y / 2, 0.2));
  const text = new DynamicTexture(name, { width: 400, height: 128 });
  text.drawText(name, null, 82, 'bold 50px sans-serif', 'white', '#3a4158');
  const label = kit.paint(MeshBuilder.CreatePlane('label', { width: 0.5, height: 0.16 }), '#ffffff', 'matte');
  Object.assign(label.material as PBRMaterial, { albedoTexture: text, unlit: true });
  label.position = top.add(new Vector3(0, -0.08, 0.202));
  label.scaling.z = -1;
}

export const damping: Sample = {
  title: 'Damping by choice',
  blurb:
    'One jelly under each kind of damping. Power 0 stops dead, power 2 quivers on, and the curve resists only large bends.',
  view: { distance: 5.2, height: 0.8, tilt: 1.4 },

  build(kit) {
    const jellies = KINDS.map(([name, colour, kind], index) => {
      const top = new Vector3(0.62 * ((index % 4) - 1.6), index < 4 ? 1.15 : 0.16, index < 4 ? -0.3 : 0.3);
      addPlinth(kit, name, top);
      const jelly = kit.paint(createSoftBox(kit.scene, new Vector3(0.2, 0.75, 0.2), 0.05), colour, 'jelly');
      jelly.position = top.add(new Vector3(0, 0.36, 0));
      return addSoftMesh(kit.physics, jelly, {
        material: { ...JELLY, ...kind },
        pinned: ({ y }) => y < top.y + 0.01,
        targetTets: 400,
        collisionGroups: 0,
      });
    });

    const flicks = { repeat: true };
    let steps = 0;
    const flick = (): void => {
      steps = 0;
      for (const jelly of jellies) setVelocity(kit.physics, jelly, { x: 1.2, y: 0, z: 0 }, { x: 0, y: 0, z: -3.2 });
    };
    flick();
    addSystem(kit.physics, 'beforeRigid', () => void (++steps > 420 && flicks.repeat && flick()));
    kit.controls.addButton({ title: 'Flick' }).on('click', flick);
    kit.controls.addBinding(flicks, 'repeat');
  },
};
