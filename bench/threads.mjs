// What a second thread gives. Two worlds run the same scene and take turns, so that both meet the same machine.
import { getStateHash, stopThreads } from 'pliant';
import { engines } from './adapters/pliant.mjs';
import { median } from './report.mjs';
import { scenes } from './scenes.mjs';
import { time } from './timing.mjs';

const STEPS_A_TURN = 10;
/** The first run lets the runtime compile both threads' code. */
const RUNS = 4;

/** `open` makes a world with that many threads. Returns a row with the median of each one's wall time, from step `from` to `to`. */
export async function raceThreads(scene, open, [from, to]) {
  const times = [[], []];
  let isSame = true;
  for (let run = 0; run < RUNS; run++) {
    const worlds = [await open(1), await open(2)];
    for (let first = 0; first < to; first += STEPS_A_TURN) {
      worlds.forEach(({ step }, which) => {
        for (let i = first; i < Math.min(first + STEPS_A_TURN, to); i++) {
          const { wall } = time(step);
          if (run > 0 && i >= from) times[which].push(wall);
        }
      });
    }
    isSame &&= getStateHash(worlds[0].physics) === getStateHash(worlds[1].physics);
    stopThreads(worlds[1].physics);
  }
  const [one, two] = times.map(median);
  return { scene, 'one thread, ms': one, 'two threads, ms': two, 'speed-up': one / two, 'same hash': String(isSame) };
}

export async function measureThreads() {
  const rows = [];
  for (const name of ['jelly-pile']) {
    const scene = scenes[name]();
    const open = (threads) => engines[0].create(scene, { threads, adaptive: false });
    rows.push(await raceThreads(name, open, scene.phases.active));
  }
  return rows;
}
