// What a break costs, at once and under a budget, and what breakables cost until then.
import RAPIER from '@dimforge/rapier3d-compat';
import { removeEntity } from 'bitecs';
import { addBreakable, brittleMaterials, createPhysics, getEvents, getFragment, setBudget, step } from 'pliant';
import { percentile } from './report.mjs';
import { time, timeInTurns } from './timing.mjs';
import { worldOfBoxes } from './yardstick.mjs';

const [WARM_UP, RUNS] = [15, 25];
const PIECES = 20;
const BUDGET_MS = 4;
const PROPS = 200;
const material = brittleMaterials.ceramic;

/** 5,000 triangles, turned about y from a function of 0 to 1 that gives a radius and a height. */
function turned(profile, bumps) {
  const [rings, sides] = [51, 50];
  const [positions, indices] = [[], []];
  for (let i = 0; i <= rings; i++) {
    const [radius, y] = profile(i / rings);
    for (let j = 0; j < sides; j++) {
      const angle = (2 * Math.PI * j) / sides;
      const reach = radius * (1 + bumps * Math.sin(3 * angle + 14 * y));
      positions.push(reach * Math.cos(angle), y, reach * Math.sin(angle));
      const [here, next] = [i * sides + j, i * sides + ((j + 1) % sides)];
      if (i > 0 && i < rings) indices.push(here, here + sides, next);
      if (i < rings - 1) indices.push(next, here + sides, next + sides);
    }
  }
  return { positions, indices };
}

/** A lumpy bust, and a vase with a wall of 1 cm. Both are 0.5 m tall. */
export const SHAPES = {
  statue: turned((t) => [Math.sin(Math.PI * t) ** 0.4 * (0.13 + 0.04 * Math.cos(9 * t)), 0.5 * t], 0.12),
  pot: turned((t) => {
    const [height, inside] = [1 - Math.abs(2 * t - 1), t > 0.5 ? 0.01 : 0];
    const y = 0.5 * Math.max(0, (height - 0.1) / 0.9);
    return [Math.min(1, 10 * height) * (0.12 + 0.05 * Math.sin(11 * y) - inside), y + inside * (1 - height)];
  }, 0),
};
const SHOTS = { statue: { mass: 4, speed: 70 }, pot: { mass: 0.5, speed: 40 } };

async function openRange(gravity = 0) {
  const rigid = new RAPIER.World({ x: 0, y: -gravity, z: 0 });
  return { rigid, physics: await createPhysics({ RAPIER, rigid }) };
}

/** Shoots a new prop, and returns the time of each step until it has broken, and how many pieces there are. */
export function shatter({ rigid, physics }, name, seed) {
  const { mass, speed } = SHOTS[name];
  addBreakable(physics, { mesh: SHAPES[name], material, seed, maxPieces: PIECES });
  while (physics.backlog.size > 0) step(physics);
  const flight = RAPIER.RigidBodyDesc.dynamic().setLinvel(0, 0, -speed).setCcdEnabled(true);
  const ball = rigid.createRigidBody(flight.setTranslation(0.03 * Math.sin(seed), 0.2 + 0.1 * Math.cos(3 * seed), 0.5));
  rigid.createCollider(RAPIER.ColliderDesc.ball(0.04).setMass(mass), ball);
  const times = [];
  let event;
  while (!event && times.length < 100) {
    times.push(time(() => step(physics)).busy);
    event = getEvents(physics).find(({ type }) => type === 'fracture');
  }
  rigid.removeRigidBody(ball);
  const colliders = rigid.colliders.len();
  for (const entity of event.fragments) removeEntity(physics.world, entity);
  return { times, pieces: event.fragments.length, colliders };
}

async function measureBreak(name, yardstick) {
  const range = await openRange();
  const runs = [];
  for (let seed = -WARM_UP; seed < RUNS; seed++) {
    const { times, ...counts } = shatter(range, name, seed);
    const unit = percentile(
      [0, 0, 0, 0, 0].map(() => time(yardstick).busy),
      0.5,
    );
    if (seed >= 0) runs.push({ ms: times.at(-1), yardsticks: times.at(-1) / unit, ...counts });
  }
  setBudget(range.physics, BUDGET_MS);
  const sliced = Array.from({ length: RUNS }, (_, seed) => shatter(range, name, seed).times);
  const median = (field) =>
    percentile(
      runs.map((run) => run[field]),
      0.5,
    );
  const worst = sliced.map((times) => Math.max(...times) / BUDGET_MS);
  return {
    case: `${name}, shot`,
    ms: median('ms'),
    yardsticks: median('yardsticks'),
    pieces: median('pieces'),
    colliders: median('colliders'),
    [`steps under ${BUDGET_MS} ms`]: percentile(
      sliced.map(({ length }) => length - 1),
      0.5,
    ),
    'worst step / budget, median': percentile(worst, 0.5),
    'and over all breaks': Math.max(...worst),
  };
}

/** Against Rapier's own step of the same bodies, all awake. */
async function measureUnbroken(name, mesh) {
  const ranges = [await openRange(9.81), await openRange(9.81)];
  const bodies = ranges.map(({ rigid, physics }) => {
    rigid.createCollider(RAPIER.ColliderDesc.cuboid(100, 0.5, 100).setTranslation(0, -0.5, 0));
    const place = (i) => ({ x: i % 16, y: 0, z: i >> 4 });
    return Array.from(
      { length: PROPS },
      (_, i) => getFragment(physics, addBreakable(physics, { mesh, material, position: place(i) })).body,
    );
  });
  const wake = () => bodies.flat().forEach((body) => body.wakeUp());
  const [plain, ours] = timeInTurns([() => ranges[0].rigid.step(), () => step(ranges[1].physics)], 400, wake).map(
    (times) => percentile(times.slice(100), 0.5),
  );
  return { case: `${PROPS} ${name}, unbroken`, ms: ours, 'added to Rapier, %': 100 * (ours / plain - 1) };
}

export async function measureFracture() {
  await RAPIER.init();
  const { world } = worldOfBoxes(RAPIER, 1000);
  const yardstick = () => world.step();
  for (let i = 0; i < 100; i++) yardstick();
  const rows = [];
  for (const name of Object.keys(SHAPES)) rows.push(await measureBreak(name, yardstick));
  rows.push(await measureUnbroken('pots', SHAPES.pot));
  return rows;
}
