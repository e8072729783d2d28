import { Color3, CreateSphereVertexData, Vector3 } from '@babylonjs/core';
import { type LiquidMaterial, addLiquid, fillLiquid, getPositions, liquids } from 'pliant';
import type { Sample } from '../gallery/sample.js';
import { addBlock, showLiquid } from '../gallery/wetProps.js';

const [STEPS, RISE, TREAD, WIDTH] = [6, 0.15, 0.16, 1.3];
/** Firmer than the preset, as these lumps are large. */
const SLIME = { ...liquids.slime, viscosity: 50, shearModulus: 1500 };
const MOST_PARTICLES = 30_000;

export const slime: Sample = {
  title: 'Slime',
  blurb: 'Slime bounces when it is hit, and flows when it is left. One liquid can hold several materials.',
  view: { distance: 3.6, height: 0.5 },

  build(kit) {
    const { physics } = kit;
    for (let i = 0; i < STEPS; i++) {
      const [height, depth] = [RISE * (STEPS - i), i === 0 ? 3 * TREAD : TREAD];
      const middle = new Vector3(0, height / 2, TREAD * (i - 3) - depth / 2);
      addBlock(kit, new Vector3(WIDTH, height, depth), middle, i % 2 ? '#59637d' : '#66718e');
    }

    const bounds = { min: { x: -1, y: 0, z: -1 }, max: { x: 1, y: 1.8, z: 1.4 } };
    const open = ['-x', '+x', '-z', '+z'] as const;
    const liquid = addLiquid(physics, {
      bounds,
      open,
      cellSize: 0.03,
      material: SLIME,
      maxParticles: MOST_PARTICLES,
    });
    const { positions, indices } = CreateSphereVertexData({ diameter: 0.34, segments: 12 });
    const drop = (material: LiquidMaterial, x: number, y: number): void => {
      if (getPositions(physics, liquid).length / 3 > MOST_PARTICLES - 7000) return;
      const mesh = { positions: positions!, indices: indices! };
      fillLiquid(physics, liquid, { mesh, material, position: { x, y, z: -0.5 }, velocity: { x: 0, y: 0, z: 0.5 } });
    };
    drop(SLIME, 0, 1.15);
    drop({ ...SLIME, color: Color3.FromHexString('#ff4fa3') }, -0.36, 1.35);
    drop({ ...SLIME, color: Color3.FromHexString('#35b6ff') }, 0.36, 1.55);
    showLiquid(kit, liquid);

    for (const name of ['lava', 'dough', 'mud'] as const)
      kit.controls.addButton({ title: `Drop ${name}` }).on('click', () => drop(liquids[name], 0, 1.4));
  },
};
