// The compliant stepper's own arithmetic, against closed forms and dense solves.
import { expect, test } from 'vitest';
import { groups, tetVolume } from '../bench/geometry.mjs';
import { bareStepper, barTets, sixCutTets, solveDense } from './compliantSupport.js';
import { largestDifference, volumeOf } from './support.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const mapPoints = (packed, map) => [...groups(Float64Array.from(packed), 3)].flatMap(map);

test.each([
  [0.5, 0.5222867],
  [1, 0.2714388],
])('at θ = %f a spring of 2 Hz is at %f after a second', async (theta, expected) => {
  // The free corner has a mass of 1 kg, and a stiffness of a sixth of Young's modulus.
  const tets = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], indices: [0, 1, 2, 3] };
  const material = { youngModulus: 6 * (4 * Math.PI) ** 2, poissonRatio: 0, density: 24 };
  const { rest, advance } = await bareStepper(tets, material, 1 / 60, { theta, pinned: [0, 1, 2] });
  // Between a pull and a push, the square in Green strain cancels.
  const ends = [1e-6, -1e-6].map((pull) => {
    let state = { positions: rest.with(11, rest[11] + pull) };
    for (let i = 0; i < 60; i++) state = advance(state);
    return (state.positions[11] - rest[11]) / pull;
  });
  expect(Math.abs(sum(ends) / 2 - expected)).toBeLessThan(1e-7);
});

/** √V times the Green strain of each tetrahedron, with engineering shears. */
function strainRows(indices, rest, positions) {
  return [...groups(indices, 4)].flatMap((tet) => {
    const edge = (packed, a) => [0, 1, 2].map((k) => packed[3 * tet[a] + k] - packed[3 * tet[0] + k]);
    const f = [0, 1, 2].map((k) => solveDense([1, 2, 3].map((a) => [...edge(rest, a), edge(positions, a)[k]])));
    const c = (i, j) => sum(f.map((row) => row[i] * row[j]));
    const strains = [(c(0, 0) - 1) / 2, (c(1, 1) - 1) / 2, (c(2, 2) - 1) / 2, c(0, 1), c(0, 2), c(1, 2)];
    return strains.map((strain) => strain * Math.sqrt(tetVolume(Float64Array.from(rest), tet)));
  });
}

test('a step from a strained shape is that of the saddle system, with its coupled compliance', async () => {
  const [tets, h, theta] = [barTets([2, 1, 1], [2, 1, 1]), 1 / 64, 0.6];
  // These leave the masses and the shear modulus exact in f32.
  const [youngModulus, poissonRatio] = [7.5 * 2 ** 17, 0.25];
  const { rest, masses, advance } = await bareStepper(tets, { youngModulus, poissonRatio, density: 24 }, h);
  advance({ positions: rest });
  const positions = rest.map((value, i) => value + 0.04 * Math.sin(7 * i));
  const [velocities, forces] = [3, 5].map((k) => rest.map((_, i) => k * Math.cos(k * i)));

  const phi = (at) => strainRows(tets.indices, rest, at);
  // φ is quadratic, so central differences are exact.
  const transposed = rest.map((_, i) => {
    const [ahead, behind] = [0.01, -0.01].map((shift) => phi(positions.with(i, positions[i] + shift)));
    return ahead.map((value, row) => (value - behind[row]) / 0.02);
  });
  const compliance = (row, other) => {
    if (row === other) return (row % 6 < 3 ? 1 : 2 * (1 + poissonRatio)) / youngModulus;
    const areCoupled = Math.floor(row / 3) === Math.floor(other / 3) && row % 6 < 3;
    return areCoupled ? -poissonRatio / youngModulus : 0;
  };
  const strains = phi(positions);
  const expected = solveDense([
    ...masses.map((mass, i) => [
      ...rest.map((_, k) => (k === i ? mass : 0)),
      ...transposed[i].map((value) => -value),
      mass * velocities[i] + h * forces[i],
    ]),
    ...strains.map((strain, row) => [
      ...transposed.map((column) => column[row]),
      ...strains.map((_, other) => compliance(row, other) / (theta * h * h)),
      -strain / (theta * h),
    ]),
  ]);
  expect(largestDifference(advance({ positions, velocities }, forces).velocities, expected)).toBeLessThan(1e-8);
});

/** Both ends are pulled, which leaves each as free to narrow as it would be on rollers. */
async function pullBar(youngModulus, poissonRatio, strain = 1e-3) {
  const tets = sixCutTets([4, 1, 1], [1, 0.25, 0.25]);
  const { rest, advance } = await bareStepper(tets, { youngModulus, poissonRatio }, 0.015);
  const force = strain * youngModulus * 0.25 ** 2;
  // The corners on an end's diagonal belong to both its triangles.
  const forces = mapPoints(rest, ([x, y, z]) => [Math.abs(x) > 0.49 ? (2 * x * force) / (y * z > 0 ? 3 : 6) : 0, 0, 0]);
  let state = { positions: rest };
  for (let i = 0; i < 300; i++) state = advance(state, forces);
  const { positions } = state;
  const span = (vertex) => Math.hypot(...[0, 1, 2].map((k) => positions[3 * vertex + k] - positions[k]));
  return {
    along: span(16) - 1,
    across: span(1) / 0.25 - 1,
    swelling: volumeOf(tets.indices, Float64Array.from(positions)) * 16 - 1,
  };
}

test.each([1e6, 1e9, 1e12])('a bar of %d Pa stretches and narrows as Green strain says', async (youngModulus) => {
  const { along, across } = await pullBar(youngModulus, 0.25);
  expect(Math.abs(along / 0.998504e-3 - 1)).toBeLessThan(1e-4);
  expect(Math.abs(across / -0.24978e-3 - 1)).toBeLessThan(1e-4);
  const incompressible = await pullBar(youngModulus, 0.5);
  expect(Math.abs(incompressible.swelling)).toBeLessThan(1e-6);
  expect(incompressible.along / 1e-3).toBeCloseTo(1, 2);
});

test('an incompressible bar keeps its volume at a large stretch too', async () => {
  const { along, swelling } = await pullBar(1e6, 0.5, 0.4);
  expect(along).toBeGreaterThan(0.25);
  expect(Math.abs(swelling)).toBeLessThan(2e-4);
});

test('a shear stores ½μγ², and a rotation nothing', async () => {
  const { rest, linearise } = await bareStepper(
    barTets([2, 2, 2], [1, 1, 1]),
    { youngModulus: 1e6, poissonRatio: 0.25 },
    0.015,
  );
  expect(Math.abs(linearise(mapPoints(rest, ([x, y, z]) => [x + 1e-3 * y, y, z])) / 0.2 - 1)).toBeLessThan(1e-4);
  const [cos, sin] = [Math.cos(2), Math.sin(2)];
  const turned = mapPoints(rest, ([x, y, z]) => [z + 3, cos * x - sin * y, sin * x + cos * y]);
  expect(Math.sqrt(linearise(turned) / 4e5)).toBeLessThan(1e-12);
});

test.each([
  [2, 2.321],
  [4, 1.364],
  [6, 1.167],
])('a square bar %d cells across resists twist %f times as hard as theory', async (cells, expected) => {
  const [youngModulus, h, angle] = [1e10, 0.25, 1e-4];
  const tets = sixCutTets([4 * cells, cells, cells], [4, 1, 1]);
  const { rest, linearise, solve } = await bareStepper(tets, { youngModulus, poissonRatio: 0.25 }, h, { theta: 1 });
  linearise(rest);
  // The ends are turned, and left free to warp. So long a step of so stiff a bar is static.
  const held = rest.map((_, i) => i).filter((i) => i % 3 > 0 && Math.abs(rest[i - (i % 3)]) > 1.999);
  const turns = held.map((i) => (rest[i - (i % 3)] / 4) * angle * (i % 3 === 1 ? -rest[i + 1] : rest[i - 1]));
  const none = rest.map(() => 0);
  const drift = solve(none);
  const impulses = solveDense(
    held.map((i, row) => {
      const moves = solve(none.with(i, 1));
      return [...held.map((k) => moves[k] - drift[k]), turns[row]];
    }),
  );
  const torque = sum(impulses.map((impulse, row) => impulse * turns[row])) / (h * h * angle);
  const theory = (angle * youngModulus * 0.1406) / (2 * 4 * 1.25);
  expect(Math.abs(torque / theory / expected - 1)).toBeLessThan(0.002);
});
