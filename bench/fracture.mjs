// What a break costs, at once and under a budget, and what breakables cost until then.
import RAPIER from '@dimforge/rapier3d-compat';
import { removeEntity } from 'bitecs';
import {
  addBreakable,
  brittleMaterials,
  createPhysics,
  getEvents,
  getFragment,
  getStats,
  setBudget,
  step,
} from 'pliant';
import { Refiner } from '../dist/geometry/refinement.js';
import { finish } from '../dist/geometry/slices.js';
import { boundsOf } from '../dist/geometry/triangles.js';
import { Breakables } from '../dist/systems/fracture/breakables.js';
import { Shatter } from '../dist/systems/fracture/shatter.js';
import { tetBox } from './geometry.mjs';
import { percentile } from './report.mjs';
import { time } from './timing.mjs';
import { worldOfBoxes } from './yardstick.mjs';

const [WARM_UP, SEEDS, REPEATS] = [80, 9, 5];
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
  const hulls = event.fragments.reduce(
    (sum, entity) => sum + (getFragment(physics, entity).body.collider(0).shape.shapes?.length ?? 1),
    0,
  );
  for (const entity of event.fragments) removeEntity(physics.world, entity);
  return { times, pieces: event.fragments.length, hulls };
}

/** Each break is the same every time, and other work on the machine can only slow it, so the best of a few is taken. */
async function measureBreak(name, yardstick) {
  const range = await openRange();
  const seeds = Array.from({ length: SEEDS }, (_, seed) => seed);
  const bestOf = (measure, field) => {
    const rounds = Array.from({ length: REPEATS }, () => seeds.map(measure));
    return seeds.map((seed) => rounds.map((round) => round[seed]).sort((a, b) => a[field] - b[field])[0]);
  };
  const median = (runs, field) =>
    percentile(
      runs.map((run) => run[field]),
      0.5,
    );
  const atOnce = (seed) => {
    const { times, ...counts } = shatter(range, name, seed);
    return { ms: times.at(-1), ...counts };
  };
  for (let i = 0; i < WARM_UP; i++) atOnce(i);
  const units = [];
  const runs = bestOf((seed) => {
    units.push(Math.min(time(yardstick).busy, time(yardstick).busy, time(yardstick).busy));
    return atOnce(seed);
  }, 'ms');
  setBudget(range.physics, BUDGET_MS);
  const sliced = bestOf((seed) => {
    const { times } = shatter(range, name, seed);
    return { steps: times.length - 1, worst: Math.max(...times) / BUDGET_MS };
  }, 'worst');
  return {
    case: `${name}, shot`,
    ms: median(runs, 'ms'),
    yardsticks: median(runs, 'ms') / percentile(units, 0.5),
    pieces: median(runs, 'pieces'),
    hulls: median(runs, 'hulls'),
    [`steps under ${BUDGET_MS} ms`]: median(sliced, 'steps'),
    'worst step / budget': Math.max(...sliced.map(({ worst }) => worst)),
  };
}

/** What a step takes besides Rapier's, with all of them awake. */
async function measureUnbroken() {
  const { rigid, physics } = await openRange(9.81);
  rigid.createCollider(RAPIER.ColliderDesc.cuboid(100, 0.5, 100).setTranslation(0, -0.5, 0));
  const bodies = Array.from({ length: PROPS }, (_, i) => {
    const position = { x: i % 16, y: 0, z: i >> 4 };
    return getFragment(physics, addBreakable(physics, { mesh: SHAPES.pot, material, position })).body;
  });
  const steps = Array.from({ length: 600 }, () => {
    for (const body of bodies) body.wakeUp();
    step(physics);
    return getStats(physics);
  }).slice(300);
  const median = (read) => percentile(steps.map(read), 0.5);
  return {
    case: `${PROPS} pots, unbroken`,
    ms: median(({ stepMs }) => stepMs),
    'added to Rapier, %': 100 * median(({ stepMs, systemMs }) => stepMs / systemMs.rapier - 1),
  };
}

/** A necked bar, pulled until it cracks: refined only where the stress is high, against refined everywhere beforehand. */
async function measureRefinement(cycles) {
  const { physics } = await openRange();
  const { positions, tets } = tetBox([10, 1, 1], 0.1);
  const { low } = boundsOf(positions, tets);
  const necked = Float64Array.from(positions, (value, at) => {
    const x = positions[at - (at % 3)] - low.x;
    return at % 3 === 0
      ? x
      : (value - (at % 3 === 1 ? low.y : low.z) - 0.05) * Math.sqrt(1 - 0.5 * Math.exp(-25 * (x - 0.5) ** 2));
  });
  const entity = addBreakable(physics, {
    tets: { positions: necked, indices: tets },
    material,
    refinement: cycles,
    maxPieces: 2,
  });
  const { fragment, brittle, meshing } = physics.subject(Breakables).of(entity);
  const refiner = new Refiner(meshing.lattice.cells);
  for (let behind; (behind = refiner.cells.filter(({ generation }) => generation < 5 * cycles)).length > 0;)
    for (const cell of behind) if (refiner.has(cell)) refiner.advance(cell);
  const impulse = 1.3 * material.tensileStrength * 0.005 * 0.05;
  const loads = [0, 1].map((x) => ({ point: { x, y: 0, z: 0 }, impulse: { x: (2 * x - 1) * impulse, y: 0, z: 0 } }));
  const { mesh, volume } = fragment.shape;
  const pull = (cells, refinement) => {
    const whole = { mesh, volume, cells, isCoarse: true, facets: [], isPinned: false, seed: 0 };
    const lattice = { ...meshing.lattice, cells };
    const run = new Shatter(physics, { ...brittle, refinement }, lattice, whole, { loads, duration: 0.05, mass: 0 });
    return time(() => finish(run.judge()) && finish(run.run())).busy;
  };
  const best = (count, ...given) => Math.min(...Array.from({ length: count }, () => pull(...given)));
  const ms = best(6, meshing.lattice.cells, cycles);
  return {
    case: `necked bar, ${cycles} of refinement`,
    ms,
    'times faster than uniform': best(2, refiner.cells, 0) / ms,
  };
}

export async function measureFracture() {
  await RAPIER.init();
  const { world } = worldOfBoxes(RAPIER, 1000);
  const yardstick = () => world.step();
  for (let i = 0; i < 100; i++) yardstick();
  const rows = [];
  for (const name of Object.keys(SHAPES)) rows.push(await measureBreak(name, yardstick));
  rows.push(await measureUnbroken(), await measureRefinement(1), await measureRefinement(2));
  return rows;
}
