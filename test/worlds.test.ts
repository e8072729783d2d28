// The benchmark's scenes do what their names say, or its figures would mean nothing.
import { getBodyState, getSurface } from 'pliant';
import { expect, test } from 'vitest';
import { addDrum, addRigidDrum } from '../samples/worlds/drum.js';
import { addForest } from '../samples/worlds/forest.js';
import { addPachinko } from '../samples/worlds/pachinko.js';
import { addWheel } from '../samples/worlds/wheel.js';
import { RAPIER, centreOf, distance, makeWorld, pointAt, run } from './support.js';

async function open(add, ...sizes) {
  const { physics } = await makeWorld({ floor: false, sleep: false });
  return { physics, ...add(RAPIER, physics, ...sizes) };
}

test('the ball bends the trees in its way, which stand up again, and leaves the others still', async () => {
  const { physics, solids, bodies } = await open(addForest, 4, 6);
  const tips = () =>
    solids.map(({ entity, mesh }) => pointAt(getSurface(physics, entity).positions, mesh.positions.length / 3 - 1));
  const upright = tips();
  const bends = () => tips().map((tip, i) => distance(tip, upright[i]));
  let most = bends();
  run(physics, 3.6, () => (most = bends().map((bend, i) => Math.max(bend, most[i]))));
  expect(bodies.ball.translation().x).toBeGreaterThan(3);
  expect(most.filter((bend) => bend > 0.3).length).toBeGreaterThanOrEqual(3);
  expect(most.filter((bend) => bend < 0.02).length).toBeGreaterThanOrEqual(12);
  expect(Math.max(...bends())).toBeLessThan(0.2);
});

test('the wheel is one piece, and rolls over every bump upright', async () => {
  const { physics, solids } = await open(addWheel);
  const [{ entity }] = solids;
  run(physics, 7, () => expect(centreOf(physics, entity).y).toBeGreaterThan(0.5));
  const { centerOfMass, velocity, angularVelocity } = getBodyState(physics, entity);
  expect(physics.components.Solid.pieceCount[entity]).toBe(1);
  expect(centerOfMass.x).toBeGreaterThan(5);
  expect(-velocity.x / angularVelocity.z).toBeCloseTo(0.6, 1);
});

test('every pill stays in the board, gets through the pegs and is put back', async () => {
  const { physics, solids } = await open(addPachinko, 8);
  const heights = solids.map(() => Infinity);
  const returned = new Set();
  run(physics, 6, () =>
    solids.forEach(({ entity }, i) => {
      const { x, y, z } = centreOf(physics, entity);
      expect(Math.abs(x) < 2.25 && y > 0 && Math.abs(z) < 0.11).toBe(true);
      if (y > heights[i] + 3) returned.add(entity);
      heights[i] = y;
    }),
  );
  expect(returned.size).toBe(8);
});

test('the props of the drum and of its twin weigh the same, and stay inside', async () => {
  const [soft, twin] = [await open(addDrum, 24), await open(addRigidDrum, 24)];
  for (const { physics } of [soft, twin]) run(physics, 2);
  soft.solids.forEach(({ entity }, i) => {
    const { centerOfMass, mass } = getBodyState(soft.physics, entity);
    const prop = twin.bodies[`prop ${i}`];
    expect(mass / prop.mass()).toBeCloseTo(1, 1);
    for (const { x, y, z } of [centerOfMass, prop.translation()])
      expect(Math.hypot(x, y) < 2.05 && Math.abs(z) < 1.3).toBe(true);
  });
});
