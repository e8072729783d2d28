// Meshing the 50,000 particles of a dam break with 10 floating boxes, once after each step of its first four seconds.
import PLAIN_RAPIER from '@dimforge/rapier3d-compat';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addLiquid, createPhysics, getPositions, getSurface, liquids, step } from 'pliant';
import { median, percentile } from './report.mjs';
import { time } from './timing.mjs';
import { worldOfBoxes } from './yardstick.mjs';

/** The worlds and the yardstick take turns, and the first turn is to warm up. */
const [STEPS_A_TURN, STEPS] = [20, 240];
const v = (x, y, z) => ({ x, y, z });
const TANK = { min: v(0, 0, 0), max: v(3, 2, 0.8) };
const DAM = { min: v(0, 0, 0), max: v(1, 0.975, 0.8) };
const LAYERS = [
  { ...DAM, max: v(1, 0.5, 0.8) },
  { ...DAM, material: { ...liquids.water, color: { r: 1, g: 0, b: 0 } } },
];

async function build(prepare, fill) {
  const rigid = new RAPIER.World(v(0, -9.81, 0));
  const physics = prepare(await createPhysics({ RAPIER, rigid, sleep: false }));
  rigid.createCollider(RAPIER.ColliderDesc.cuboid(100, 0.5, 100).setTranslation(0, -0.5, 0));
  for (let i = 0; i < 10; i++) {
    const body = RAPIER.RigidBodyDesc.dynamic().setTranslation(1.3 + 0.3 * (i >> 1), 0.1, 0.25 + 0.3 * (i & 1));
    rigid.createCollider(RAPIER.ColliderDesc.cuboid(0.1, 0.1, 0.1).setDensity(500), rigid.createRigidBody(body));
  }
  return { physics, liquid: addLiquid(physics, { bounds: TANK, cellSize: 0.05, fill }), times: [], triangles: [] };
}

export async function measureLiquidSurface() {
  const { withoutSimd } = await import('./baseline/index.mjs');
  await Promise.all([RAPIER.init(), PLAIN_RAPIER.init()]);
  const [{ world: boxes }, yardsticks] = [worldOfBoxes(PLAIN_RAPIER, 1000), []];
  const worlds = {
    water: await build((physics) => physics, DAM),
    'water without SIMD': await build(withoutSimd, DAM),
    'two colours': await build((physics) => physics, LAYERS),
  };
  for (let first = 0; first < STEPS; first += STEPS_A_TURN) {
    for (let i = 0; i < STEPS_A_TURN; i++) yardsticks.push(time(() => boxes.step()).busy);
    for (const { physics, liquid, times, triangles } of Object.values(worlds))
      for (let i = 0; i < STEPS_A_TURN; i++) {
        step(physics);
        const { busy } = time(() => triangles.push(getSurface(physics, liquid).indices.length / 3));
        if (first > 0) times.push(busy);
      }
  }
  boxes.free();
  const yardstickMs = median(yardsticks.slice(STEPS_A_TURN));
  return Object.entries(worlds).map(([name, { physics, liquid, times, triangles }]) => ({
    liquid: name,
    particles: getPositions(physics, liquid).length / 3,
    triangles: median(triangles),
    ms: median(times),
    yardsticks: median(times) / yardstickMs,
    'at the 90th percentile': percentile(times, 0.9) / yardstickMs,
  }));
}
