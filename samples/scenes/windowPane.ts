import { MeshBuilder, type PBRMaterial } from '@babylonjs/core';
import { brittleMaterials } from 'pliant';
import { addBreakableMesh } from 'pliant/babylon';
import { addBeam, addGun, insideOf } from '../gallery/rubble.js';
import type { Sample } from '../gallery/sample.js';

const [WIDTH, HEIGHT, SILL, FRAME] = [0.9, 1.2, 0.4, 0.06];

export const windowPane: Sample = {
  title: 'Window',
  blurb: 'Click to shoot. Cracks run out from the blow, and the pieces that reach the frame stay in it.',
  view: { distance: 4.2, height: 0.95, tilt: 1.35 },

  build(kit) {
    const middle = SILL + HEIGHT / 2;
    for (const x of [-1, 0, 1]) addBeam(kit, [FRAME, HEIGHT, 0.08], [x * (WIDTH + FRAME), middle, 0], '#eef1f6');
    addBeam(kit, [2 * WIDTH + 3 * FRAME, FRAME, 0.08], [0, SILL + HEIGHT + FRAME / 2, 0], '#eef1f6');
    addBeam(kit, [2 * WIDTH + 0.4, SILL, 0.16], [0, SILL / 2, 0], '#c2553a');

    const { innerMaterial } = insideOf(kit, '#e6fff6');
    const targets = [-1, 1].map((side, seed) => {
      const pane = MeshBuilder.CreateBox('pane', { width: WIDTH, height: HEIGHT, depth: 0.008 });
      kit.paint(pane, '#7fd4ff', 'jelly').position.set((side * (WIDTH + FRAME)) / 2, middle, 0);
      (pane.material as PBRMaterial).alpha = 0.45;
      const material = brittleMaterials.glass;
      addBreakableMesh(kit.physics, pane, { material, pinned: 'edges', maxPieces: 48, innerMaterial, seed });
      return { x: pane.position.x + 0.05, y: middle + 0.15 * side, z: 0 };
    });
    addGun(kit, targets, 45, 25);
  },
};
