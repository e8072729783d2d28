import { step } from 'pliant';
import { expect, test } from 'vitest';
import { addCube, blockTets, makeWorld, run, v } from './support.js';

test('shares the measured time between awake bodies by their work, and only when asked', async () => {
  const { physics } = await makeWorld();
  const { layer, schedule } = physics;
  let time = 0;
  schedule.now = () => ++time;
  const sleeper = layer.bodyOf(addCube(physics, 1e7));
  run(physics, 1.5);
  const [small, large] = [blockTets([2, 2, 2], 0.15), blockTets([6, 6, 6], 0.05)].map((tets, i) =>
    layer.bodyOf(addCube(physics, 1e4, { tets, position: v(2 + 2 * i, 0.151, 0) })),
  );
  step(physics);
  expect(large.costMs).toBe(0);

  layer.measuresBodies++;
  step(physics);
  expect([sleeper.isAsleep, sleeper.costMs]).toEqual([true, 0]);
  expect(small.costMs).toBeGreaterThan(0);
  expect(large.costMs).toBeGreaterThan(3 * small.costMs);
  expect(small.costMs + large.costMs).toBeCloseTo(layer.costs.totalMs);
});
