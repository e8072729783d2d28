// Holds a scene to a third of the time that it needs, through a burst of spawns, and checks what that did to it.
import { hasComponent } from 'bitecs';
import { getBodyState, getStats, getSurface, setBudget, setViewer } from 'pliant';
import { median, percentile } from './report.mjs';
import { time } from './timing.mjs';
import { openWorld } from './worlds.mjs';

/** The first frames are not timed: in them the scene is landing, and the engine compiling. */
const [WARM_UP, FRAMES, BURST_FRAME] = [120, 1000, 400];
const OVERLOAD = 3;
/** Bodies are watched in every frame, and their surfaces in one of this many. */
const SURFACE_FRAMES = 5;

const isFull = ({ thresholdScale, toleranceScale, holdsShape }) =>
  thresholdScale === 1 && toleranceScale === 1 && !holdsShape;

/** Returns a function to call after every frame, and the tally that it keeps. */
function watch(physics, solids) {
  const tally = { 'top tenth degraded': 0, 'stops in mid-air': 0, 'deepest in floor, mm': 0, 'top speed, m/s': 0 };
  const heights = new Map();
  const { Pending, SoftBody } = physics.components;
  const look = (frame) => {
    for (const { entity } of solids) {
      if (hasComponent(physics.world, entity, Pending)) continue;
      const { centerOfMass, velocity } = getBodyState(physics, entity);
      if (SoftBody.priority[entity] > 0 && !isFull(physics.layer.bodyOf(entity).quality)) tally['top tenth degraded']++;
      if (centerOfMass.y > 0.6 && centerOfMass.y === heights.get(entity)) tally['stops in mid-air']++;
      heights.set(entity, centerOfMass.y);
      tally['top speed, m/s'] = Math.max(tally['top speed, m/s'], Math.hypot(velocity.x, velocity.y, velocity.z));
      if (frame % SURFACE_FRAMES !== 0) continue;
      const { positions } = getSurface(physics, entity);
      for (let at = 1; at < positions.length; at += 3)
        tally['deepest in floor, mm'] = Math.max(tally['deepest in floor, mm'], -1000 * positions[at]);
    }
  };
  return { tally, look };
}

/** A frame's time includes the calls that spawn. */
async function play(budgetMs) {
  const { physics, world, step } = await openWorld('stress', 'addStress');
  setBudget(physics, budgetMs);
  setViewer(physics, { x: 0, y: 2, z: 6 });
  const { tally, look } = watch(physics, world.solids);
  const times = [];
  const counts = { frozen: 0, full: 0, unfit: 0, pending: 0 };
  for (let frame = -WARM_UP; frame < FRAMES; frame++) {
    const spent = time(() => {
      if (frame === BURST_FRAME) world.burst();
      step();
    });
    if (frame < 0) continue;
    times.push(spent);
    look(frame);
    const { budget, awakeBodies } = getStats(physics);
    counts.full += (budget ? budget.levels.full / awakeBodies : 1) / FRAMES;
    if (!budget) continue;
    counts.frozen += budget.levels.frozen / awakeBodies / FRAMES;
    counts.unfit += Number(!budget.fits);
    counts.pending += Number(budget.pendingBodies > 0);
  }
  const [wall, busy] = ['wall', 'busy'].map((kind) => times.map((spent) => spent[kind]));
  const shares = budgetMs && {
    'median / budget': median(wall) / budgetMs,
    'p99 / budget': percentile(wall, 0.99) / budgetMs,
    'p99 of CPU time / budget': percentile(busy, 0.99) / budgetMs,
    'frames that did not fit': counts.unfit,
    'frames to spawn': counts.pending,
  };
  return {
    'budget ms': budgetMs,
    'median ms': median(wall),
    'worst ms': Math.max(...wall),
    ...shares,
    'full %': 100 * counts.full,
    'frozen %': 100 * counts.frozen,
    ...tally,
  };
}

/** The rows of a table: the scene with no budget, and then with one. */
export async function measureBudget() {
  const free = await play(undefined);
  return [free, await play(free['median ms'] / OVERLOAD)];
}
