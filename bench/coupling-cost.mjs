// The cost, in microseconds, of the Rapier calls that two-way coupling needs.
// Usage: node coupling-cost.mjs [--json]
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { median, table } from './report.mjs';
import { time } from './timing.mjs';
import { worldOfBoxes } from './yardstick.mjs';

const BUILDS = { simd: '@dimforge/rapier3d-simd-compat', scalar: '@dimforge/rapier3d-compat' };

/** The median cost of one call over 100 batches, after 50 batches of warm-up. */
function microseconds(call, batchSize) {
  const batch = () =>
    time(() => {
      for (let i = 0; i < batchSize; i++) call(i);
    }).busy;
  return (1000 * median(Array.from({ length: 150 }, batch).slice(50))) / batchSize;
}

async function measure(packageName) {
  const { default: R } = await import(packageName);
  await R.init();
  const costs = {};
  for (const count of [1000, 100, 0]) {
    const { world } = worldOfBoxes(R, count);
    costs[`world.step(), ${count} awake boxes`] = microseconds(() => world.step(), count === 1000 ? 2 : 20);
  }

  const { world, bodies, colliders } = worldOfBoxes(R, 1000);
  const vector = { x: 0, y: 0, z: 0 },
    quaternion = { x: 0, y: 0, z: 0, w: 1 },
    tiny = { x: 0, y: 1e-9, z: 0 },
    at = { x: 5, y: 0.7, z: 5 };
  const projection = colliders[0].projectPoint(at, true);
  const query = (halfExtents) => {
    let hits = 0;
    world.collidersWithAabbIntersectingAabb(at, halfExtents, () => ++hits > 0);
    return hits;
  };
  const small = { x: 0.3, y: 0.3, z: 0.3 },
    large = { x: 2.3, y: 0.3, z: 2.3 };
  const calls = {
    'translation()': (i) => bodies[i].translation(),
    'translation(target)': (i) => bodies[i].translation(vector),
    'rotation(target)': (i) => bodies[i].rotation(quaternion),
    'linvel()': (i) => bodies[i].linvel(),
    'linvel(target)': (i) => bodies[i].linvel(vector),
    applyImpulseAtPoint: (i) => bodies[i].applyImpulseAtPoint(tiny, at, true),
    'collider.projectPoint (box)': (i) => colliders[i].projectPoint(at, true),
    'collider.projectPoint (box, target)': (i) => colliders[i].projectPoint(at, true, projection),
    [`collidersWithAabbIntersectingAabb, ${query(small)} of 1001 hit`]: () => query(small),
    [`collidersWithAabbIntersectingAabb, ${query(large)} of 1001 hit`]: () => query(large),
  };
  for (const [name, call] of Object.entries(calls)) costs[name] = microseconds(call, bodies.length);
  return costs;
}

const { values: options } = parseArgs({ options: { json: { type: 'boolean' }, build: { type: 'string' } } });
if (options.build) {
  console.log(JSON.stringify(await measure(BUILDS[options.build])));
} else {
  // One process for each build, so that neither inherits the other's compiled call sites.
  const [simd, scalar] = ['simd', 'scalar'].map((build) =>
    JSON.parse(
      spawnSync(process.execPath, [fileURLToPath(import.meta.url), '--build', build], { encoding: 'utf8' }).stdout,
    ),
  );
  const rows = Object.keys(simd).map((call) => ({ call, 'simd µs': simd[call], 'scalar µs': scalar[call] }));
  console.log(options.json ? JSON.stringify(rows, null, 1) : table(rows));
}
