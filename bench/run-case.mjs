// Runs one scene on one engine and prints the result as a line of JSON.
// Usage: node run-case.mjs <scene> <engine> <quality as JSON> <wall seconds>
import { engines } from './engines.mjs';
import { measures } from './measures.mjs';
import { median, percentile } from './report.mjs';
import { scenes } from './scenes.mjs';
import { time } from './timing.mjs';

const FRAMES_PER_SAMPLE = 5;
const SAMPLES_IN_TAIL = 12;

async function runCase(scene, engine, quality, wallSeconds) {
  const simulation = await engine.create(scene, quality);
  const stepTimes = [],
    readTimes = [],
    samples = [];
  const deadline = performance.now() + 1000 * wallSeconds;
  let diverged = false;

  while (stepTimes.length < scene.frames && performance.now() < deadline && !diverged) {
    stepTimes.push(time(() => simulation.step()));
    if (stepTimes.length % FRAMES_PER_SAMPLE !== 0) continue;
    let soft;
    readTimes.push(time(() => (soft = simulation.positions())).busy);
    samples.push({
      frame: stepTimes.length,
      soft: soft.map((p) => p.slice()),
      rigid: simulation.rigidPositions(),
      awake: simulation.awakeCount(),
    });
    diverged = soft.some((positions) => positions.some((value) => !(Math.abs(value) < 1000)));
  }

  const timings = Object.entries(scene.phases).map(([phase, [from, to]]) => {
    const [busy, wall] = ['busy', 'wall'].map((clock) => stepTimes.slice(from, to).map((times) => times[clock]));
    return [
      phase,
      busy.length > 0 ? { median: median(busy), p99: percentile(busy, 0.99), wallMedian: median(wall) } : null,
    ];
  });
  return {
    status: diverged ? 'diverged' : stepTimes.length < scene.frames ? 'capped' : 'ok',
    frames: stepTimes.length,
    stepMs: Object.fromEntries(timings),
    readMs: median(readTimes),
    errors:
      diverged || samples.length < 2 ? {} : measures[scene.measure](scene, samples, samples.slice(-SAMPLES_IN_TAIL)),
  };
}

const [sceneName, engineName, quality, wallSeconds] = process.argv.slice(2);
const result = await runCase(
  scenes[sceneName](),
  engines.find(({ name }) => name === engineName),
  JSON.parse(quality),
  Number(wallSeconds),
);
// An engine's idle worker threads would otherwise keep the process alive.
process.stdout.write(`${JSON.stringify(result)}\n`, () => process.exit(0));
