import { getAllEntities } from 'bitecs';
import { getPositions, getStats } from 'pliant';
import { expect } from 'vitest';
import { addCube, makeWorld, run, v } from './support.js';

/** `misuse` gets a world with a cube in it, and must leave both as they were. */
export const expectRefusal = (misuse, message) =>
  expectRefusals((physics, _, cube) => misuse(physics, cube), [[undefined, message]]);

/** The same for several `[input, message]` in one world, which is quicker. */
export async function expectRefusals(misuse, cases) {
  const [tried, untouched] = [await makeWorld(), await makeWorld()];
  const [cube, twin] = [tried, untouched].map(({ physics }) => addCube(physics, 1e5, { position: v(0, 0.3, 0) }));
  const footprint = () => [
    getAllEntities(tried.physics.world),
    getStats(tried.physics).heapBytes,
    getStats(tried.physics).steps,
  ];
  const before = footprint();
  for (const [input, message] of cases) {
    expect(() => misuse(tried.physics, input, cube)).toThrow(message);
    expect(footprint()).toEqual(before);
  }
  for (const { physics } of [tried, untouched]) run(physics, 0.3);
  expect(getPositions(tried.physics, cube)).toEqual(getPositions(untouched.physics, twin));
}
