import { getStateHash, getStats } from 'pliant';
import { addCube, makeWorld, run, v } from './support.js';

export const PILE_STEPS = 25;

/** Sixteen cubes with nine across their gaps: one island of over a thousand contacts, which is halved twice. */
export function addPile(physics) {
  for (const [layer, side] of [4, 3].entries()) {
    for (let i = 0; i < side * side; i++) {
      const [x, z] = [i % side, Math.floor(i / side)].map((k) => 0.34 * (k - (side - 1) / 2));
      addCube(physics, 5e4, { position: v(x + 0.001 * i, 0.152 + 0.32 * layer, z) });
    }
  }
}

export const itemsOfWorkers = ({ threads }) =>
  threads.workers?.itemCounts.slice(1).reduce((sum, count) => sum + count) ?? 0;

export async function playPile(wanted) {
  const { physics } = await makeWorld({ threads: wanted });
  addPile(physics);
  run(physics, PILE_STEPS / 60);
  const { threads, oneThreadReason } = getStats(physics);
  return { hash: getStateHash(physics), threads, oneThreadReason, itemsOfWorkers: itemsOfWorkers(physics) };
}
