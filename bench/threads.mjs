// What a second thread gives. Two worlds run the same scene and take turns, so that both meet the same machine.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { createPhysics, getStateHash, step as stepWorld, stopThreads } from 'pliant';
import { engines } from './adapters/pliant.mjs';
import { median } from './report.mjs';
import { addDamBreak, addSlime } from './liquid-scenes.mjs';
import { scenes } from './scenes.mjs';
import { buildSmoke } from './smoke.mjs';
import { time } from './timing.mjs';
import { buildWind } from './wind.mjs';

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

/** How each is built, and the steps that are timed. */
const FLUIDS = {
  'dam break': [(physics) => addDamBreak(RAPIER, physics), [20, 300]],
  slime: [(physics) => addSlime(RAPIER, physics), [20, 120]],
  'smoke, 32³': [(physics) => buildSmoke(physics, physics.rigid, 32), [180, 240]],
  'wind, 32³': [(physics) => buildWind(physics, physics.rigid, 32), [150, 210]],
};

async function openFluid(build, threads) {
  await RAPIER.init();
  const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
  const physics = await createPhysics({ RAPIER, rigid, sleep: false, threads });
  build(physics);
  return { physics, step: () => stepWorld(physics) };
}

export async function measureThreads() {
  const rows = [];
  for (const name of ['jelly-pile']) {
    const scene = scenes[name]();
    const open = (threads) => engines[0].create(scene, { threads, adaptive: false });
    rows.push(await raceThreads(name, open, scene.phases.active));
  }
  for (const [name, [build, steps]] of Object.entries(FLUIDS))
    rows.push(await raceThreads(name, (threads) => openFluid(build, threads), steps));
  return rows;
}
