// What saving and restoring cost while the jelly pile is active, beside the steps that they come between.
import { getStateHash, restoreCheckpoint, restoreSnapshot, saveCheckpoint, saveSnapshot } from 'pliant';
import { engines } from './adapters/pliant.mjs';
import { median } from './report.mjs';
import { scenes } from './scenes.mjs';
import { time } from './timing.mjs';

export async function measureRollback() {
  const scene = scenes['jelly-pile']();
  const [first, last] = scene.phases.active;
  const { physics, step } = await engines[0].create(scene);
  for (let i = 0; i < first; i++) step();
  const start = saveCheckpoint(physics);
  const ring = [];
  let times, bytes;
  // Only the last round counts. The others warm up.
  for (let round = 0; round < 5; round++) {
    times = {};
    const note = (name, work) => (times[name] ??= []).push(time(work).busy);
    restoreCheckpoint(physics, start);
    for (let i = first; i < last; i++) {
      note('saveCheckpoint', () => (ring[i % 8] = saveCheckpoint(physics, ring[i % 8])));
      step();
      note('restoreCheckpoint', () => restoreCheckpoint(physics, ring[i % 8]));
      step();
      note('getStateHash', () => getStateHash(physics));
    }
    restoreCheckpoint(physics, start);
    for (let i = first; i < last; i++) note('step', step);
    for (let i = 0; i < 3; i++) {
      note('saveSnapshot', () => (bytes = saveSnapshot(physics)));
      note('restoreSnapshot', () => restoreSnapshot(physics, bytes));
    }
  }
  return Object.entries(times).map(([call, ms]) => ({
    call,
    ms: median(ms),
    steps: median(ms) / median(times.step),
    MB: call === 'saveSnapshot' ? bytes.length / 1e6 : undefined,
  }));
}
