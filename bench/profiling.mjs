// What profiling adds to a step. Twin worlds do the same work bit for bit, so each step can be compared with its twin's.
import { startProfiling, stopProfiling } from 'pliant/profiler';
import { median } from './report.mjs';
import { openWorld } from './worlds.mjs';

const WORLDS = { forest: 'addForest', wheel: 'addWheel', pachinko: 'addPachinko' };
/** Steps are summed in batches, as the profiler does more in some than in others. */
const BATCH = 16;
const [WARM_UP, STEPS] = [20 * BATCH, 61 * BATCH];

/** Not `time`, as its CPU clock is too coarse for a difference of a hundredth. */
function timeStep({ step }) {
  const start = performance.now();
  step();
  return performance.now() - start;
}

function compare(profiled, plain, steps) {
  startProfiling(profiled.physics);
  const ratios = Array.from({ length: steps / BATCH }, () => {
    const sums = [0, 0];
    // Whichever goes second finds the code warm, so they take it in turns.
    for (let i = 0; i < BATCH; i++)
      for (const twin of i % 2 ? [0, 1] : [1, 0]) sums[twin] += timeStep([profiled, plain][twin]);
    return sums[0] / sums[1];
  });
  stopProfiling(profiled.physics);
  return median(ratios);
}

export async function measureProfiling() {
  const rows = [];
  for (const [scene, name] of Object.entries(WORLDS)) {
    const [a, b] = [await openWorld(scene, name), await openWorld(scene, name)];
    compare(a, b, WARM_UP);
    // Each twin is profiled in turn, as one may be the luckier in where its memory lies.
    const ratio = Math.sqrt(compare(a, b, STEPS) * compare(b, a, STEPS));
    rows.push({ scene, 'profiling adds, %': 100 * (ratio - 1) });
  }
  return rows;
}
