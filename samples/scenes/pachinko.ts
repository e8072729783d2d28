import { nameBody } from 'pliant/profiler';
import type { Sample } from '../gallery/sample.js';
import { drawBody, drawSolid } from '../gallery/worldView.js';
import { addPachinko } from '../worlds/pachinko.js';

const COLOURS = ['#ff2e55', '#ffa51f', '#19c98c', '#2f9bff', '#a45cff'];

export const pachinko: Sample = {
  title: 'Pachinko',
  blurb: 'Soft pills, which are elastic where a peg has struck them and rigid again once they stop wobbling.',
  view: { distance: 8.6, height: 1.9, tilt: 1.48 },

  build(kit) {
    const { solids, bodies } = kit.addWorld(addPachinko);
    solids.forEach((pill, i) => {
      drawSolid(kit, pill, 'gloss', ({ y }) => (y > 0 ? COLOURS[i % COLOURS.length] : '#f4f6fb'));
      nameBody(kit.physics, pill.entity, `pill ${i + 1}`);
    });
    drawBody(kit, bodies.frame, '#2a2e3c', 'matte');
    drawBody(kit, bodies.pegs, '#ffd93b', 'gloss');
  },
};
