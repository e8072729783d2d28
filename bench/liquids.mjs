// What a step of a liquid costs, Rapier's included, beside the same loops without SIMD and at ten times the size.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { createPhysics, getStats, step } from 'pliant';
import { addDamBreak, addSlime, addWax } from './liquid-scenes.mjs';
import { median, percentile } from './report.mjs';
import { timeInTurns } from './timing.mjs';

const [WARM_UP, STEPS] = [20, 280];

const CASES = {
  'dam break': { add: addDamBreak },
  'dam break, ten times the particles': { add: (R, physics) => addDamBreak(R, physics, Math.cbrt(10)), isAlone: true },
  slime: { add: addSlime },
  wax: { add: addWax },
};

async function open(add, prepare = (physics) => physics) {
  const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
  const physics = prepare(await createPhysics({ RAPIER, rigid, sleep: false }));
  return { physics, entity: add(RAPIER, physics) };
}

/** The rows of a table. */
export async function measureLiquids(yardstickMs) {
  await RAPIER.init();
  const { withoutSimd } = await import('./baseline/index.mjs');
  const rows = [];
  for (const [name, { add, isAlone }] of Object.entries(CASES)) {
    const worlds = [await open(add), ...(isAlone ? [] : [await open(add, withoutSimd)])];
    const steps = worlds.map(
      ({ physics }) =>
        () =>
          step(physics),
    );
    const [times, scalar] = timeInTurns(steps, WARM_UP + STEPS).map((all) => all.slice(WARM_UP));
    const [{ physics, entity }] = worlds;
    const particles = physics.components.Liquid.particleCount[entity];
    rows.push({
      liquid: name,
      particles,
      'median, ms': median(times),
      yardsticks: median(times) / yardstickMs,
      'p90, yardsticks': percentile(times, 0.9) / yardstickMs,
      'without SIMD, times longer': scalar && median(scalar) / median(times),
      'bytes a particle': getStats(physics).heapBytes / particles,
    });
  }
  return rows;
}
