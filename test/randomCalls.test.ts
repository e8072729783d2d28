// `SEED=7 npm test -- randomCalls` plays another game. So does any change to the bits of a result.
import * as pliant from 'pliant';
import { expect, test } from 'vitest';
import { playRandomly } from './randomGame.js';

const SEED = Number(process.env.SEED ?? 1);
/** They make the world, know none, and have no threads to stop in it. */
const NOT_CALLED = ['createPhysics', 'fairMesh', 'stopThreads'];

test(`10,000 random calls give no NaN, no trap and a level heap (seed ${SEED})`, async () => {
  const { accepted, refused, steps, faultySteps, leftovers } = await playRandomly(SEED, 10_000);
  const functions = Object.keys(pliant).filter((name) => typeof pliant[name] === 'function');
  expect(functions.filter((name) => !accepted.has(name)).sort()).toEqual(NOT_CALLED);
  expect(refused).toBeGreaterThan(300);
  // The calls pin, jam and tie bodies in ways that nothing can satisfy. But containment must not hide a solver that often fails.
  expect(faultySteps / steps).toBeLessThan(0.002);

  expect(leftovers).toMatchObject(Array.from({ length: 20 }, () => ({ bytes: 0, handles: 0 })));
  expect(Math.max(...leftovers.map(({ scratchBytes }) => scratchBytes))).toBeLessThan(2 ** 23);
}, 300_000);
