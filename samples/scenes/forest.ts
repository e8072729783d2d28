import { MeshBuilder } from '@babylonjs/core';
import { nameBody } from 'pliant/profiler';
import type { Sample } from '../gallery/sample.js';
import { drawBody, drawSolid } from '../gallery/worldView.js';
import { ROPE_LENGTH, TRUNK_HEIGHT, addForest } from '../worlds/forest.js';

const NEEDLES = ['#19c98c', '#0f9d6c', '#3dbb5c', '#12856a', '#7ccb45', '#19c98c', '#ffa51f'];

export const forest: Sample = {
  title: 'Forest',
  blurb: 'Two hundred soft firs, all awake. Only those that sway are solved as elastic: try the view "regions".',
  view: { distance: 12, height: 1, tilt: 0.95 },

  build(kit) {
    const { solids, bodies } = kit.addWorld(addForest);
    solids.forEach((tree, i) => {
      const needles = NEEDLES[(i * i + (i >> 2)) % NEEDLES.length];
      drawSolid(kit, tree, 'matte', ({ y }) => (y < TRUNK_HEIGHT - 0.005 ? '#7a5236' : needles));
      // Sleep would hide what rigid regions gain.
      kit.physics.components.SoftBody.canSleep[tree.entity] = 0;
      nameBody(kit.physics, tree.entity, `fir ${i + 1}`);
    });
    const rope = MeshBuilder.CreateCylinder('rope', { diameter: 0.05, height: ROPE_LENGTH, tessellation: 8 });
    rope.parent = drawBody(kit, bodies.ball, '#ff2e55');
    rope.position.y = ROPE_LENGTH / 2;
    kit.paint(rope, '#232838');
  },
};
