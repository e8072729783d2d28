import { Vector3 } from '@babylonjs/core';
import { addLiquid } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';
import { addBlock, addTank, showLiquid } from '../gallery/wetProps.js';

const BOUNDS = { min: { x: -1.4, y: 0, z: -0.4 }, max: { x: 1.4, y: 2, z: 0.4 } };
const CRATE = 0.2;

export const damBreak: Sample = {
  title: 'Dam break',
  blurb: 'A wall of water meets crates and jelly. What floats and what sinks is decided by density alone.',
  view: { distance: 6, height: 0.35, tilt: 1.1 },

  build(kit) {
    addTank(kit, BOUNDS, 1);
    const fill = { min: BOUNDS.min, max: { x: -0.7, y: 0.9, z: 0.4 } };
    showLiquid(kit, addLiquid(kit.physics, { bounds: BOUNDS, cellSize: 0.05, fill }));

    const size = new Vector3(CRATE, CRATE, CRATE);
    for (let row = 0; row < 3; row++)
      for (let i = 0; i < 3 - row; i++) {
        const position = new Vector3(0.1, CRATE * (row + 0.5), 0.23 * (i + row / 2 - 1));
        addBlock(kit, size, position, (i + row) % 2 ? '#c98a45' : '#e0ac69', { density: 350 });
      }
    addBlock(kit, size, new Vector3(-0.3, CRATE / 2, 0.2), '#8892a6', { finish: 'metal', density: 7800 });

    ['#ff2e55', '#ffc21f'].forEach((colour, i) => {
      const jelly = kit.paint(createSoftBox(kit.scene, new Vector3(0.22, 0.4, 0.22), 0.04), colour, 'jelly');
      jelly.position.set(0.65 + 0.2 * i, 0.2, 0.18 - 0.36 * i);
      addSoftMesh(kit.physics, jelly, { material: { youngModulus: 3e4, density: 700 }, targetTets: 250 });
    });
  },
};
