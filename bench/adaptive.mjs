// What rigid regions gain, with sleeping off: each scene against itself kept elastic, and the drum against Rapier.
import { getStats } from 'pliant';
import { engines } from './adapters/pliant.mjs';
import { scenes } from './scenes.mjs';
import { timeInTurns } from './timing.mjs';
import { openWorld } from './worlds.mjs';

/** How to open each scene, and which of its steps are timed. The pile's are those in which it is landing. */
const RACES = {
  forest: { open: (options) => openWorld('forest', 'addForest', options), from: 60, to: 780 },
  wheel: { open: (options) => openWorld('wheel', 'addWheel', options), from: 60, to: 780 },
  pachinko: { open: (options) => openWorld('pachinko', 'addPachinko', options), from: 120, to: 720 },
  'jelly-pile': {
    open: (options) => engines[0].create({ ...scenes['jelly-pile'](), canSleep: false }, options),
    from: 20,
    to: 120,
  },
};

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Means rather than medians, as the steps in which regions wake must count too. */
function race(scene, against, ours, rival, { from, to }) {
  const shares = [];
  const noteShare = () => shares.push(getStats(ours.physics).rigidFraction);
  timeInTurns([ours.step, rival], from);
  const [ms, rivalMs] = timeInTurns([ours.step, rival], to - from, noteShare).map(mean);
  return { scene, against, ms, 'rival ms': rivalMs, 'times faster': rivalMs / ms, 'rigid %': 100 * mean(shares) };
}

async function raceDrum() {
  const twin = (await openWorld('drum', 'addRigidDrum')).physics.rigid;
  return race('drum', 'Rapier', await openWorld('drum', 'addDrum'), () => twin.step(), { from: 120, to: 300 });
}

export const ADAPTIVE_SCENES = [...Object.keys(RACES), 'drum'];

/** One row of a table. */
export async function measureAdaptivity(scene) {
  if (scene === 'drum') return raceDrum();
  const { open, ...steps } = RACES[scene];
  return race(scene, 'adaptive: false', await open({}), (await open({ adaptive: false })).step, steps);
}
