// A step of the gallery's level as it plays itself, at the default settings: every step of whole laps, breaks and all.
import { median, percentile } from './report.mjs';
import { ownTime } from './timing.mjs';
import { openWorld } from './worlds.mjs';

const LAPS = 3;
/** Well over what a lap takes. */
const MOST_STEPS = 3600;

export async function measureLevel(yardstickMs) {
  const { world, step } = await openWorld('level', 'addLevel', { sleep: true });
  const playLap = () => {
    const times = [];
    for (const lap = world.laps; world.laps === lap; times.push(ownTime(step)))
      if (times.length > MOST_STEPS) throw new Error(`The level's autopilot is stuck in lap ${lap + 1}.`);
    return times;
  };
  const rowOf = (name, times) => ({
    level: name,
    steps: times.length,
    'median, yardsticks': median(times) / yardstickMs,
    'p99, yardsticks': percentile(times, 0.99) / yardstickMs,
    'worst, yardsticks': Math.max(...times) / yardstickMs,
  });
  return [
    rowOf('first lap, while the code is compiled', playLap()),
    rowOf(`next ${LAPS} laps`, Array.from({ length: LAPS }, playLap).flat()),
  ];
}
