// What profiling adds to a step. Twin worlds do the same work bit for bit, so each step can be compared with its twin's.
import { startProfiling, stopProfiling } from 'pliant/profiler';
import { percentile } from './report.mjs';
import { openWorld } from './worlds.mjs';

const WORLDS = { forest: 'addForest', wheel: 'addWheel', pachinko: 'addPachinko' };
const [WARM_UP, STEPS] = [200, 400];

/** Not `time`, as its CPU clock is too coarse for a difference of a hundredth. */
function timeStep({ step }) {
  const start = performance.now();
  step();
  return performance.now() - start;
}

function compare(profiled, plain, steps) {
  startProfiling(profiled.physics);
  // Whichever goes second finds the code warm, so they take it in turns and each order has its own median.
  const ratios = [[], []];
  for (let i = 0; i < steps; i++) {
    const [first, second] = (i % 2 ? [profiled, plain] : [plain, profiled]).map(timeStep);
    ratios[i % 2].push(i % 2 ? first / second : second / first);
  }
  stopProfiling(profiled.physics);
  return Math.sqrt(percentile(ratios[0], 0.5) * percentile(ratios[1], 0.5));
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
