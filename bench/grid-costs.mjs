// How a fluid on a grid is timed: at two sizes, and without SIMD.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { createPhysics, getStats, step } from 'pliant';
import { median } from './report.mjs';
import { timeInTurns } from './timing.mjs';

/** `build(physics, rigid, cells)` fills a world. 69³ is ten times 32³. */
export async function measureGridCosts(build, yardstickMs, warmUpSteps) {
  const { withoutSimd } = await import('./baseline/index.mjs');
  await RAPIER.init();
  const cases = [
    ['32³', 32, (physics) => physics],
    ['32³ without SIMD', 32, withoutSimd],
    ['69³', 69, (physics) => physics],
  ];
  const worlds = [];
  for (const [, cells, prepare] of cases) {
    const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
    const physics = prepare(await createPhysics({ RAPIER, rigid, sleep: false }));
    build(physics, rigid, cells);
    for (let i = 0; i < warmUpSteps; i++) step(physics);
    worlds.push(physics);
  }
  const times = timeInTurns(
    worlds.map((physics) => () => step(physics)),
    60,
  ).map(median);
  return cases.map(([grid, cells], i) => ({
    grid,
    ms: times[i],
    yardsticks: times[i] / yardstickMs,
    'ns a cell': (1e6 * times[i]) / cells ** 3,
    'bytes a cell': getStats(worlds[i]).heapBytes / cells ** 3,
  }));
}
