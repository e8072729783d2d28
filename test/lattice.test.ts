// The lattice itself, in its own units and with no eddy viscosity, against closed forms.
import { describe, expect, test } from 'vitest';
import { Arena } from '../kernels/arena.js';
import { DirectionLayout, KERNELS, LatticeLayout } from '../kernels/wind/generated.js';
import { Obstacles } from '../systems/fluids/obstacles.js';
import { Lattice } from '../systems/wind/lattice.js';
import { ColliderDesc, inSpace, v } from './support.js';

const TAU = 0.8;
const VISCOSITY = (TAU - 0.5) / 3;

/** A column of cells along y that repeats along x and z, and along y too unless it has walls. */
async function column(height, flatAxis, hasWalls) {
  const { physics, rigid } = await inSpace();
  const { heap, layer } = physics;
  const [arena, kernels] = [new Arena(heap), physics.kernelsOf(KERNELS)];
  const lattice = new Lattice(arena, kernels, v(1, height, 1), 1, flatAxis);
  const read = (field) => heap.getInt(lattice.address + LatticeLayout[field]);
  heap.setFloat(lattice.address + LatticeLayout.relaxationTime, TAU);
  if (hasWalls) {
    for (const y of [-2, height + 2]) rigid.createCollider(ColliderDesc.cuboid(9, 2, 9).setTranslation(0, y, 0));
    rigid.step();
    const obstacles = new Obstacles({ layer, arena, collisionGroups: -1 }, v(), 0);
    obstacles.search(v(-1, -1, -1), v(2, height + 1, 2));
    kernels.markFixed(lattice.address, obstacles.address, obstacles.count);
  }
  const cellAt = (x, y, z) => (x + 1) * read('strideX') + (y + 1) * read('strideY') + (z + 1) * read('strideZ');
  // What a cell sends into the border comes back in on the other side.
  const wraps = [];
  for (let i = 1; i < read('directionCount'); i++) {
    const e = heap.getVector(read('directions') + i * DirectionLayout.byteLength + DirectionLayout.vector, v());
    for (let y = 0; y < height; y++)
      if (!hasWalls || (y + e.y >= 0 && y + e.y < height))
        wraps.push([i, cellAt(e.x, y + e.y, e.z), cellAt(0, (y + e.y + height) % height, 0)]);
  }
  const wrap = () => {
    const slot = (i, cell) => kernels.incomingAddress(lattice.address, i, cell) >> 2;
    for (const [i, from, to] of wraps) heap.f32[slot(i, to)] = heap.f32[slot(i, from)];
  };
  return {
    start(speedAt) {
      for (let y = 0; y < height; y++) heap.setFloat(lattice.flows + 16 * cellAt(0, y, 0), speedAt(y));
      lattice.launch();
      wrap();
    },
    run(steps, force = 0) {
      for (let i = 0; i < steps; i++) {
        heap.setVector(lattice.address + LatticeLayout.push, v(force, 0, 0));
        lattice.step(false);
        wrap();
      }
    },
    /** A force is felt half way through a step. */
    speedAt: (y, force = 0) => heap.getFloat(lattice.flows + 16 * cellAt(0, y, 0)) - force / 2,
  };
}

describe.each([
  ['D3Q19', -1],
  ['D2Q9', 2],
])('%s', (_, flatAxis) => {
  test('a shear wave decays at the rate of its viscosity, within 1 %', async () => {
    const wavenumber = (2 * Math.PI) / 32;
    const wave = await column(32, flatAxis, false);
    wave.start((y) => 0.01 * Math.sin(wavenumber * y));
    wave.run(100);
    const before = wave.speedAt(8);
    wave.run(200);
    expect(Math.abs(wave.speedAt(8) / before / Math.exp(-VISCOSITY * wavenumber ** 2 * 200) - 1)).toBeLessThan(0.01);
  });

  test("a forced channel reaches Poiseuille's speed, within 1 %", async () => {
    const force = 1e-5;
    const channel = await column(16, flatAxis, true);
    channel.start(() => 0);
    channel.run(5000, force);
    for (const y of [4, 7, 8])
      expect(
        Math.abs(channel.speedAt(y, force) / ((force * (y + 0.5) * (15.5 - y)) / (2 * VISCOSITY)) - 1),
      ).toBeLessThan(0.01);
  });
});
