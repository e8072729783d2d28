// What `sagFree` takes to prepare, and how much of the plain sag it leaves.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addHair, addSolid, createPhysics, getPositions, getSagReport, step } from 'pliant';
import { tetBox } from './geometry.mjs';
import { scenes } from './scenes.mjs';
import { time } from './timing.mjs';

const [RUNS, FRAMES] = [5, 180];
const { positions: points } = scenes.hair().softBodies[0];
const { positions, tets: indices } = tetBox([8, 5, 5], 0.05);
const block = { tets: { positions, indices }, material: { youngModulus: 3e5 } };

const CASES = {
  '500 strands of 16 segments': (physics, sagFree) => addHair(physics, { points, strandSizes: 17, sagFree }),
  '1,000 tets, clamped': (physics, sagFree) => addSolid(physics, { ...block, pinned: ({ x }) => x < -0.19, sagFree }),
  '1,000 tets, on the floor': (physics, sagFree) => {
    physics.rigid.createCollider(RAPIER.ColliderDesc.cuboid(5, 0.5, 5).setTranslation(0, -0.626, 0));
    return addSolid(physics, { ...block, material: { youngModulus: 4e4 }, sagFree });
  },
};

/** The time covers the whole call that adds the body, and the first step if that is where the work is done. */
async function open(add, sagFree) {
  const physics = await createPhysics({ RAPIER, rigid: new RAPIER.World({ x: 0, y: -9.81, z: 0 }), sleep: false });
  let entity, start;
  const { busy } = time(() => {
    entity = add(physics, sagFree);
    start = getPositions(physics, entity).slice();
    if (sagFree && getSagReport(physics, entity).pending) step(physics);
  });
  return { physics, entity, start, busy };
}

function driftOf({ physics, entity, start }) {
  let drift = 0;
  for (let frame = 0; frame < FRAMES; frame++) {
    step(physics);
    drift = getPositions(physics, entity).reduce((most, value, i) => Math.max(most, Math.abs(value - start[i])), drift);
  }
  return drift;
}

/** The rows of a table. */
export async function measureSagFree(yardstickMs) {
  await RAPIER.init();
  const rows = [];
  for (const [name, add] of Object.entries(CASES)) {
    const [runs, plain] = [[], []];
    for (let run = 0; run < RUNS; run++) {
      plain.push(await open(add, false));
      runs.push(await open(add, true));
    }
    const best = (all) => Math.min(...all.map(({ busy }) => busy)) / yardstickMs;
    rows.push({
      'sag-free': name,
      'yardsticks, first': runs[0].busy / yardstickMs,
      'yardsticks, best': best(runs),
      'of which adding it plain': best(plain),
      'drift, % of plain sag': (100 * driftOf(runs[0])) / driftOf(plain[0]),
    });
  }
  return rows;
}
