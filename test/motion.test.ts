import { addSolid, applyImpulse, getBodyState, getPositions, setForce, setVelocity, step } from 'pliant';
import { expect, test } from 'vitest';
import { groups, tetVolume } from '../bench/geometry.mjs';
import {
  G,
  addCube,
  blockTets,
  boxMesh,
  centreOf,
  distance,
  inSpace,
  largestDifference,
  makeWorld,
  pointAt,
  run,
  v,
} from './support.js';

const BRICK = blockTets([5, 3, 2], 0.08);
const masses = new Float64Array(BRICK.positions.length / 3);
for (const tet of groups(BRICK.indices, 4))
  for (const node of tet) masses[node] += 250 * tetVolume(BRICK.positions, tet);
const MASS = masses.reduce((sum, mass) => sum + mass);

/** Momentum from positions alone, over the next step. */
function measureMomentum(physics, entity) {
  const before = getPositions(physics, entity).slice();
  step(physics);
  const after = getPositions(physics, entity);
  const mean = (packed) =>
    v(...[0, 1, 2].map((k) => masses.reduce((sum, mass, i) => sum + (mass * packed[3 * i + k]) / MASS, 0)));
  const minus = (a, b) => v(a.x - b.x, a.y - b.y, a.z - b.z);
  const [start, end, angular] = [mean(before), mean(after), v()];
  masses.forEach((mass, i) => {
    const [a, b] = [minus(pointAt(before, i), start), minus(pointAt(after, i), end)];
    angular.x += 60 * mass * (a.y * b.z - a.z * b.y);
    angular.y += 60 * mass * (a.z * b.x - a.x * b.z);
    angular.z += 60 * mass * (a.x * b.y - a.y * b.x);
  });
  const travel = minus(end, start);
  return { linear: v(60 * MASS * travel.x, 60 * MASS * travel.y, 60 * MASS * travel.z), angular };
}

test.each([1e3, 1e4, 1e5, 1e7, 1e9, 1e11])(
  'a thrown, tumbling brick of %d Pa keeps its momentum for 5 s',
  async (youngModulus) => {
    const { physics } = await inSpace();
    const brick = addSolid(physics, {
      tets: BRICK,
      material: { youngModulus },
      velocity: v(2, 1, -1),
      angularVelocity: v(2, 4, -2),
    });
    const start = measureMomentum(physics, brick);
    run(physics, 5);
    const end = measureMomentum(physics, brick);
    expect(distance(end.linear, v(2 * MASS, MASS, -MASS)) / distance(end.linear)).toBeLessThan(1e-3);
    expect(distance(end.angular, start.angular) / distance(start.angular)).toBeLessThan(0.02);
  },
);

test('a stiff tumbling brick keeps its energy', async () => {
  const { physics } = await inSpace();
  const brick = addSolid(physics, { tets: BRICK, material: { youngModulus: 1e9 }, angularVelocity: v(2, 4, -2) });
  const twiceEnergy = () => {
    const { angular } = measureMomentum(physics, brick);
    const spin = getBodyState(physics, brick).angularVelocity;
    return angular.x * spin.x + angular.y * spin.y + angular.z * spin.z;
  };
  const start = twiceEnergy();
  run(physics, 10);
  expect(twiceEnergy() / start).toBeCloseTo(1, 1.5);
});

test.each([1e5, 1e9])('a body of %d Pa flies and lands the same 5 km from the origin', async (youngModulus) => {
  const paths = [];
  for (const far of [0, 5000]) {
    const { physics, ground } = await makeWorld();
    ground.setTranslation(v(far, -0.5, far));
    const brick = addSolid(physics, {
      tets: BRICK,
      material: { youngModulus },
      position: v(far, 1, far),
      velocity: v(1, 2, 0),
      angularVelocity: v(2, 4, -2),
    });
    const path = [];
    run(physics, 1.5, () => {
      const { centerOfMass, rotation } = getBodyState(physics, brick);
      path.push(centerOfMass.x - far, centerOfMass.y, centerOfMass.z - far, rotation.x, rotation.y, rotation.z);
    });
    paths.push(path);
  }
  expect(largestDifference(...paths)).toBeLessThan(1e-4);
});

test('the same force gives a coarse and a fine body of equal mass the same acceleration', async () => {
  const { physics } = await inSpace();
  const bodies = [40, 2000].map((targetTets, i) =>
    addSolid(physics, {
      mesh: boxMesh(v(0.2, 0.2, 0.2)),
      targetTets,
      material: { youngModulus: 1e5 },
      position: v(0, i, 0),
    }),
  );
  for (const body of bodies) setForce(physics, body, v(16, 0, 0));
  run(physics, 1);
  for (const body of bodies) expect(getBodyState(physics, body).velocity.x).toBeCloseTo(2, 3);
});

test('an impulse at a point gives the momentum and spin that it should', async () => {
  const { physics } = await inSpace();
  const brick = addSolid(physics, { tets: BRICK, material: { youngModulus: 1e5 } });
  applyImpulse(physics, brick, v(0, 3, 0), v(0.2, 0, 0));
  run(physics, 1);
  const { linear, angular } = measureMomentum(physics, brick);
  expect(distance(linear, v(0, 3, 0))).toBeLessThan(0.003);
  expect(distance(angular, v(0, 0, 0.6))).toBeLessThan(0.012);
});

test('drag gives a terminal speed of g / drag, and gravityScale scales it', async () => {
  const { physics } = await makeWorld({ floor: false });
  const cube = addCube(physics, 1e5, { drag: 4, gravityScale: 0.5 });
  run(physics, 3);
  expect(getBodyState(physics, cube).velocity.y).toBeCloseTo(-G / 8, 3);
});

test('setVelocity replaces the motion', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics, 1e6, { velocity: v(5, 5, 5), angularVelocity: v(1, 2, 3), position: v() });
  setVelocity(physics, cube, v(1, 0, 0));
  run(physics, 1);
  expect(distance(centreOf(physics, cube), v(1, 0, 0))).toBeLessThan(1e-5);
  expect(distance(getBodyState(physics, cube).angularVelocity)).toBeLessThan(1e-5);
});

// A turn across its length once leaked into a spin about it, of tens of thousands of radians a second.
test.each([1e8, 2e11])('a needle of %d Pa swings from a pin without gaining energy', async (youngModulus) => {
  const { physics } = await makeWorld({ floor: false });
  const { positions, indices } = blockTets([50, 1, 1], 0.01);
  const tets = { positions: positions.map((value, i) => (i % 3 === 0 ? 2 * value : value)), indices };
  const needle = addSolid(physics, { tets, material: { youngModulus }, pinned: [0] });
  run(physics, 4, () => {
    const { velocity, angularVelocity } = getBodyState(physics, needle);
    expect(distance(velocity)).toBeLessThan(Math.sqrt(0.75 * G));
    expect(distance(angularVelocity)).toBeLessThan(60);
  });
});
