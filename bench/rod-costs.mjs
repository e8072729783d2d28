// What a single rod costs apart from the races: scaling, garbage, and a cut.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addRod, attach, createPhysics, cutRod, getStats, setWinch, step } from 'pliant';
import { garbagePerStep } from './costs.mjs';
import { median } from './report.mjs';
import { time, timeInTurns } from './timing.mjs';

const SEGMENT = 0.02;
const material = { stretchModulus: 1e10, bendModulus: 1e7, twistModulus: 1e7 };

/** As in the rope scene, and longer for more segments. With no `load`, Rapier's wrappers are not called. */
async function swinging(segments, load = 10) {
  const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
  const physics = await createPhysics({ RAPIER, rigid, sleep: false });
  const empty = getStats(physics).heapBytes;
  const points = Array.from({ length: segments + 1 }, (_, i) => [0, -SEGMENT * i, 0]).flat();
  const velocity = { x: 0.1, y: 0, z: 0 };
  const rope = addRod(physics, { points, radius: 0.004, material, pinned: [0], drag: 0, velocity });
  if (load > 0) {
    const start = RAPIER.RigidBodyDesc.dynamic().setTranslation(0, -SEGMENT * segments - 0.1, 0);
    const body = rigid.createRigidBody(start.setLinvel(0.5, 0, 0).setCanSleep(false));
    rigid.createCollider(RAPIER.ColliderDesc.cuboid(0.1, 0.1, 0.1).setMass(load), body);
    attach(physics, rope, { vertex: segments, body });
  }
  for (let frame = 0; frame < 240; frame++) step(physics);
  return { physics, rope, bytes: getStats(physics).heapBytes - empty };
}

/** Once the engine has optimised the step. */
async function garbageOf({ physics, rope }, speed) {
  for (const sign of [1, -1, 1]) {
    if (speed !== 0) setWinch(physics, rope, sign * speed);
    for (let frame = 0; frame < 2500; frame++) step(physics);
  }
  return garbagePerStep(physics);
}

export async function measureRodCosts() {
  await RAPIER.init();
  const ropes = [await swinging(100), await swinging(1000), await swinging(10_000)];
  const steps = timeInTurns(
    ropes.map(
      ({ physics }) =>
        () =>
          step(physics),
    ),
    200,
  ).map(median);
  const { physics, rope } = ropes[0];
  const cuts = Array.from({ length: 15 }, (_, i) => time(() => cutRod(physics, rope, 1.91 - 0.1 * i)).busy);
  return {
    'time of a rope of 1,000 segments over 100': steps[1] / steps[0],
    'time of a rope of 10,000 segments over 1,000': steps[2] / steps[1],
    'heap of a rope of 1,000 segments over 100': ropes[1].bytes / ropes[0].bytes,
    'heap of a rope of 10,000 segments over 1,000': ropes[2].bytes / ropes[1].bytes,
    'heap of a rope of 1,000 segments, MB': ropes[1].bytes / 1e6,
    'cutting a rope of 100 segments, ms': median(cuts),
    'garbage of a step of a rope, bytes': await garbageOf(await swinging(100, 0), 0),
    'garbage of a step of a rope on a winch, bytes': await garbageOf(await swinging(100, 0), -0.03),
    'garbage of a step of a rope with a Rapier load, bytes': await garbageOf(await swinging(100), 0),
  };
}
