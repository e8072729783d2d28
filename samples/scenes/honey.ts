import { MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addEmitter, addLiquid, liquids, setEmitter } from 'pliant';
import type { Sample } from '../gallery/sample.js';
import { addSpout, showLiquid } from '../gallery/wetProps.js';

const PANCAKE = 0.05;

export const honey: Sample = {
  title: 'Honey',
  blurb: 'A thread of honey cannot spread as fast as it arrives, so it buckles and coils. Nothing moves the spout.',
  view: { distance: 2.4, height: 0.5, tilt: 1.25 },

  build(kit) {
    const { physics, scene } = kit;
    for (let i = 0; i < 3; i++) {
      const shape = [0, 0.27, 0.295, 0.3, 0.295, 0.27, 0].map(
        (radius, k) => new Vector3(radius, (PANCAKE / 2) * [-1, -1, -0.55, 0, 0.55, 1, 1][k], 0),
      );
      const pancake = kit.paint(MeshBuilder.CreateLathe('pancake', { shape }, scene), '#f1d9a6', 'matte');
      pancake.position.set(0.015 * Math.sin(2 * i), PANCAKE * (i + 0.5), 0.015 * Math.cos(4 * i));
      const collider = RAPIER.ColliderDesc.roundCylinder(0.005, 0.28, 0.02);
      kit.addRigid(pancake, RAPIER.RigidBodyDesc.fixed(), collider);
    }

    const bounds = { min: { x: -0.6, y: 0, z: -0.6 }, max: { x: 0.6, y: 1.1, z: 0.6 } };
    // To move as it would on a table, honey ten times the size must be about 10^1.5 times as viscous.
    const material = { ...liquids.honey, viscosity: 1100 };
    const liquid = addLiquid(physics, { bounds, cellSize: 0.02, material, maxParticles: 20_000 });
    showLiquid(kit, liquid);
    const [position, velocity, radius] = [new Vector3(0, 0.95, 0), new Vector3(0, -0.6, 0), 0.03];
    addSpout(kit, position, Vector3.Down(), radius, 2);
    const tap = addEmitter(physics, liquid, { position, velocity, radius });
    kit.controls
      .addBinding({ pour: true }, 'pour')
      .on('change', ({ value }) => setEmitter(physics, tap, { rate: value ? Math.PI * radius ** 2 * -velocity.y : 0 }));
  },
};
