import fc from 'fast-check';
import { addSolid, applyImpulse, getBodyState, getPositions, getSurface, materials, setMaterial } from 'pliant';
import { describe, expect, test } from 'vitest';
import { staticEquilibrium } from '../bench/reference.mjs';
import { scenes } from '../bench/scenes.mjs';
import { SolidLayout } from '../kernels/generated.js';
import {
  CUBE,
  G,
  addCube,
  blockTets,
  boxMesh,
  inSpace,
  lowest,
  makeWorld,
  pointsOf,
  run,
  v,
  volumeOf,
} from './support.js';

const MODELS = ['corotated', 'neo-hookean'];

/** A 1 × 0.1 × 0.1 m beam along x, six tetrahedra a cell round the (1, 1, 1) diagonal. */
function beam(nx, n) {
  const index = (i, j, k) => (i * (n + 1) + j) * (n + 1) + k;
  const positions = [];
  const indices = [];
  for (let i = 0; i <= nx; i++) {
    for (let j = 0; j <= n; j++) {
      for (let k = 0; k <= n; k++) {
        positions.push(i / nx, (0.1 * j) / n, (0.1 * k) / n);
        if (i === nx || j === n || k === n) continue;
        for (const path of [
          [1, 3],
          [1, 5],
          [2, 3],
          [2, 6],
          [4, 5],
          [4, 6],
        ]) {
          indices.push(...[0, ...path, 7].map((c) => index(i + (c & 1), j + ((c >> 1) & 1), k + (c >> 2))));
        }
      }
    }
  }
  return { positions, indices };
}

async function tipMove(tets, gravity, axis, options) {
  const { physics } = await makeWorld({ gravity, floor: false, sleep: false });
  const entity = addSolid(physics, { tets, pinned: ({ x }) => x === 0, drag: 8, ...options });
  run(physics, 3);
  const now = pointsOf(getPositions(physics, entity));
  const moves = pointsOf(tets.positions).flatMap((rest, i) =>
    rest.x === 1 ? [Math.abs(now[i][axis] - rest[axis])] : [],
  );
  return moves.reduce((sum, move) => sum + move) / moves.length;
}

const expectWithin = (value, expected, share) => expect(Math.abs(value / expected - 1)).toBeLessThan(share);

describe.each(MODELS)('a %s beam', (model) => {
  test('hanging from one end stretches by ρgL²/2E', async () => {
    const material = { youngModulus: 1e6, poissonRatio: 0, model };
    expectWithin(await tipMove(beam(20, 2), v(G, 0, 0), 'x', { material }), 4.905e-3, 0.01);
  });

  test.each([
    [20, 2, 7.486e-3],
    [40, 4, 11.673e-3],
  ])('of %i × %i cells sags as linear finite elements do', async (nx, n, sag) => {
    const material = { youngModulus: 1e8, poissonRatio: 0.3, model };
    expectWithin(await tipMove(beam(nx, n), v(0, -G, 0), 'y', { material }), sag, 0.01);
  });
});

test.each(['cantilever-1e7', 'cantilever-1e9'])('%s reaches the f64 static solution to 1 %%', async (name) => {
  const [body] = scenes[name]().softBodies;
  const reference = staticEquilibrium(body, G);
  const tip = pointsOf(body.positions).flatMap(({ x }, i) => (x === 1 ? [i] : []));
  const sag = tip.reduce((sum, i) => sum + body.positions[3 * i + 1] - reference[3 * i + 1], 0) / tip.length;
  const options = { material: { youngModulus: body.youngModulus } };
  expectWithin(await tipMove({ positions: body.positions, indices: body.tets }, v(0, -G, 0), 'y', options), sag, 0.01);
});

test('a beam of steel sags in proportion to 1/E', async () => {
  expectWithin(await tipMove(beam(20, 2), v(0, -G, 0), 'y', { material: { youngModulus: 1e11 } }), 7.486e-6, 0.03);
});

test('stiffness can vary by element', async () => {
  // The upper half carries three quarters of the stretch, and is made three times as stiff.
  const material = { youngModulus: 1e6, poissonRatio: 0 };
  const stiffnessScale = ({ x }) => (x < 0.5 ? 3 : 1);
  expectWithin(await tipMove(beam(20, 2), v(G, 0, 0), 'x', { material, stiffnessScale }), 4.905e-3 / 2, 0.01);
});

test('a mesh hangs with the stretch of the bar that it bounds', async () => {
  const { physics } = await makeWorld({ floor: false });
  const mesh = boxMesh(v(0.2, 1, 0.2));
  const bar = addSolid(physics, {
    mesh,
    material: { youngModulus: 1e6, poissonRatio: 0 },
    pinned: ({ y }) => y > 0,
    drag: 8,
  });
  run(physics, 2);
  // Only the four corners are pinned, and they give a little more than a whole face would.
  const stretch = -0.5 - lowest(getSurface(physics, bar).positions);
  expect(stretch).toBeGreaterThan(4.905e-3);
  expect(stretch).toBeLessThan(3 * 4.905e-3);
});

describe.each(MODELS)('one %s tetrahedron', (model) => {
  const rest = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1];
  const [youngModulus, poissonRatio, h] = [1e6, 0.3, Math.fround(1 / 60)];

  /** Returns a function from positions to the kernel's energy and gradient. */
  async function element() {
    const { physics } = await inSpace();
    const entity = addSolid(physics, {
      tets: { positions: rest, indices: [0, 1, 2, 3] },
      material: { youngModulus, poissonRatio, model },
    });
    const { heap, kernels, layer } = physics;
    const [part] = layer.bodyOf(entity).parts;
    const order = [...part.stored.piece.sourceNodes];
    const [nodes, gradient] = [heap.allocate(64), heap.allocate(64)];
    return (positions) => {
      order.forEach((source, i) => heap.setVector(nodes + 16 * i, pointsOf(positions)[source]));
      heap.f32.fill(0, gradient / 4, gradient / 4 + 16);
      const energy = kernels.addElasticGradient(part.model.address, nodes, gradient, 0) / h / h;
      return {
        energy,
        gradient: rest.map((_, k) => heap.f32[gradient / 4 + 4 * order.indexOf(Math.floor(k / 3)) + (k % 3)] / h / h),
      };
    };
  }

  test('feels no force when turned a right angle', async () => {
    const { gradient } = (await element())(pointsOf(rest).flatMap(({ x, y, z }) => [-y, x, z]));
    expect(Math.max(...gradient.map(Math.abs))).toBeLessThan(1e-5 * youngModulus);
  });

  test('stores ½·V·μ·γ² in a small shear', async () => {
    const shear = 1e-3;
    const { gradient } = (await element())(pointsOf(rest).flatMap(({ x, y, z }) => [x + shear * y, y, z]));
    // As the work of its forces: in f32 the energy itself is too coarse at this strain.
    expectWithin((gradient[6] * shear) / 2, (shear * shear * youngModulus) / (2 * (1 + poissonRatio)) / 12, 0.005);
  });

  test('has forces that are the slope of its energy, even when crushed or inverted', async () => {
    const evaluate = await element();
    const offsets = fc.array(fc.integer({ min: -60, max: 60 }), { minLength: 12, maxLength: 12 });
    const property = fc.property(offsets, fc.constantFrom(1, 0.2, -0.3), (percent, height) => {
      const positions = rest.map((value, k) => (value + percent[k] / 400) * (k % 3 === 1 ? height : 1));
      evaluate(positions).gradient.forEach((slope, k) => {
        const energyAt = (shift) => evaluate(positions.map((value, i) => value + (i === k ? shift : 0))).energy;
        expect(Math.abs((energyAt(0.005) - energyAt(-0.005)) / 0.01 - slope)).toBeLessThan(2e-3 * youngModulus);
      });
    });
    fc.assert(property, { seed: 2, numRuns: 40 });
  });
});

describe.each(MODELS)('a %s cube', (model) => {
  test.each([
    ['flattened', ({ x, z }) => v(x, 0, z)],
    ['inverted', ({ x, y, z }) => v(x, -0.7 * y, z)],
    ['squeezed from two sides', ({ x, y, z }) => v(x, 0.05 * y, 0.05 * z)],
  ])('recovers from being %s', async (_, deform) => {
    const { physics } = await inSpace();
    const cube = addCube(physics, 0, {
      material: { youngModulus: 1e5, poissonRatio: 0.4, model },
      selfCollision: false,
      drag: 1,
    });
    const { heap, layer } = physics;
    const nodes = heap.getInt(layer.bodyOf(cube).parts[0].address + SolidLayout.nodes);
    for (let i = 0; i < 125; i++) heap.setVector(nodes + 16 * i, deform(heap.getVector(nodes + 16 * i, v())));
    run(physics, 5);
    expectWithin(volumeOf(CUBE.indices, getPositions(physics, cube)), 0.027, 0.01);
  });
});

test('damping makes a released bar creep as e^(−t/τ)', async () => {
  const material = { youngModulus: 1e7, poissonRatio: 0, damping: 0.5 };
  const { physics } = await makeWorld({ gravity: v(G, 0, 0), floor: false, sleep: false, adaptive: false });
  const bar = addSolid(physics, { tets: beam(20, 2), material, pinned: ({ x }) => x === 0 });
  run(physics, 0.5);
  expectWithin(getPositions(physics, bar).at(-3) - 1, 4.905e-4 * (1 - Math.exp(-1)), 0.03);
});

test('damping does not slow flight or spin', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics, 0, {
    material: { youngModulus: 1e6, damping: 0.2 },
    velocity: v(1, 0, 0),
    angularVelocity: v(0, 4, 0),
  });
  run(physics, 3);
  expectWithin(getBodyState(physics, cube).angularVelocity.y, 4, 0.01);
  expectWithin(getBodyState(physics, cube).velocity.x, 1, 1e-4);
});

test('a plucked bar rings at c/4L', async () => {
  const { physics } = await inSpace({ sleep: false });
  const bar = addSolid(physics, {
    tets: beam(20, 2),
    material: { youngModulus: 1e4, poissonRatio: 0 },
    pinned: ({ x }) => x === 0,
  });
  applyImpulse(physics, bar, v(0.2, 0, 0));
  const crossings = [];
  let before = 1;
  run(physics, 4, (i) => {
    const now = getPositions(physics, bar).at(-3) - 1;
    if (now * before < 0) crossings.push(i / 60);
    before = now;
  });
  expectWithin((crossings[4] - crossings[0]) / 2, 4 / Math.sqrt(1e4 / 1000), 0.03);
});

test('changing material changes the sag and the mass', async () => {
  const { physics } = await makeWorld({ floor: false });
  const bar = addSolid(physics, {
    tets: blockTets([12, 2, 2], 0.05),
    material: materials.steel,
    pinned: ({ x }) => x < -0.29,
    drag: 5,
  });
  run(physics, 1);
  expect(lowest(getPositions(physics, bar))).toBeGreaterThan(-0.0501);
  setMaterial(physics, bar, materials.flesh);
  run(physics, 2);
  expect(lowest(getPositions(physics, bar))).toBeLessThan(-0.15);
  expect(getBodyState(physics, bar).mass).toBeCloseTo(6.3, 3);
});
