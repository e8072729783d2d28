// What a break costs, at once and under a budget, and what breakables cost until then.
import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { GCProfiler } from 'node:v8';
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
import { median } from './report.mjs';
import { time } from './timing.mjs';
import { worldOfBoxes } from './yardstick.mjs';

const [WARM_UP, SEEDS, FRESH_PROCESSES] = [80, 9, 3];
const PIECES = 20;
const BUDGET_MS = 4;
const PROPS = 200;
const material = brittleMaterials.ceramic;

const medianOf = (runs, read) => median(runs.map(read));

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

const addProp = (physics, name, seed) =>
  addBreakable(physics, { mesh: SHAPES[name], material, seed, maxPieces: PIECES });

/** Also says whether it ran with no garbage collected, and without the system taking the core away. */
function timeStep(physics) {
  const collections = new GCProfiler();
  const switches = process.resourceUsage().involuntaryContextSwitches;
  collections.start();
  const { busy } = time(() => step(physics));
  const isPreempted = process.resourceUsage().involuntaryContextSwitches > switches;
  return { busy, isUndisturbed: collections.stop().statistics.length === 0 && !isPreempted };
}

/** Shoots the prop, and returns the time of each step until it has broken, and how many pieces there are. */
function shoot({ rigid, physics }, name, seed) {
  const { mass, speed } = SHOTS[name];
  while (physics.backlog.size > 0) step(physics);
  const flight = RAPIER.RigidBodyDesc.dynamic().setLinvel(0, 0, -speed).setCcdEnabled(true);
  const ball = rigid.createRigidBody(flight.setTranslation(0.03 * Math.sin(seed), 0.2 + 0.1 * Math.cos(3 * seed), 0.5));
  rigid.createCollider(RAPIER.ColliderDesc.ball(0.04).setMass(mass), ball);
  const [times, undisturbed] = [[], []];
  let event;
  while (!event && times.length < 100) {
    const { busy, isUndisturbed } = timeStep(physics);
    times.push(busy);
    if (isUndisturbed) undisturbed.push(busy);
    event = getEvents(physics).find(({ type }) => type === 'fracture');
  }
  rigid.removeRigidBody(ball);
  const hulls = event.fragments.reduce(
    (sum, entity) => sum + (getFragment(physics, entity).body.collider(0).shape.shapes?.length ?? 1),
    0,
  );
  for (const entity of event.fragments) removeEntity(physics.world, entity);
  return { times, undisturbed, pieces: event.fragments.length, hulls };
}

/** Prints the time to add a prop and that of its break, ms. It is for a process that has done nothing else. */
export async function printFirstBreak(name) {
  await RAPIER.init();
  const range = await openRange();
  const adding = time(() => addProp(range.physics, name, 0)).busy;
  // A game has longer than this before its first shot, in which the compiler's threads catch up.
  await setTimeout(1000);
  console.log(JSON.stringify([adding, shoot(range, name, 0).times.at(-1)]));
}

function measureFirstBreak(name, yardstick) {
  const script = `(await import(${JSON.stringify(import.meta.url)})).printFirstBreak('${name}')`;
  const runs = Array.from({ length: FRESH_PROCESSES }, () =>
    JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' })),
  );
  const ms = medianOf(runs, (run) => run[1]);
  const unit = medianOf(Array.from({ length: 30 }), () => time(yardstick).busy);
  return { case: `${name}, first break`, ms, yardsticks: ms / unit, 'ms to add it': medianOf(runs, (run) => run[0]) };
}

/** Medians, once the JavaScript has been compiled: at once, and then under a budget. */
async function measureBreaks(name, yardstick) {
  const range = await openRange();
  const breaks = (count) =>
    Array.from({ length: count }, (_, i) => {
      addProp(range.physics, name, i % SEEDS);
      // The break before has pushed it out of the caches.
      yardstick();
      return { unit: time(yardstick).busy, ...shoot(range, name, i % SEEDS) };
    });
  breaks(WARM_UP);
  const runs = breaks(5 * SEEDS);
  const ms = medianOf(runs, ({ times }) => times.at(-1));
  setBudget(range.physics, BUDGET_MS);
  const budgeted = breaks(2 * SEEDS);
  const sliced = budgeted.map(({ times }) => times);
  const worstOf = (times) => Math.max(...times) / BUDGET_MS;
  return {
    case: `${name}, after ${WARM_UP} breaks`,
    ms,
    yardsticks: ms / medianOf(runs, ({ unit }) => unit),
    pieces: medianOf(runs, ({ pieces }) => pieces),
    hulls: medianOf(runs, ({ hulls }) => hulls),
    [`steps under ${BUDGET_MS} ms`]: medianOf(sliced, (times) => times.length - 1),
    'worst step / budget, median': medianOf(sliced, worstOf),
    'worst step / budget, of all': worstOf(sliced.flat()),
    'worst step / budget, undisturbed': worstOf([0, ...budgeted.flatMap(({ undisturbed }) => undisturbed)]),
  };
}

/** What a step takes besides Rapier's, with all of them awake or all asleep. */
async function measureUnbroken(isAwake) {
  const { rigid, physics } = await openRange(9.81);
  rigid.createCollider(RAPIER.ColliderDesc.cuboid(100, 0.5, 100).setTranslation(0, -0.5, 0));
  const bodies = Array.from({ length: PROPS }, (_, i) => {
    const position = { x: i % 16, y: 0, z: i >> 4 };
    return getFragment(physics, addBreakable(physics, { mesh: SHAPES.pot, material, position })).body;
  });
  const steps = Array.from({ length: isAwake ? 600 : 3000 }, () => {
    if (isAwake) for (const body of bodies) body.wakeUp();
    step(physics);
    return getStats(physics);
  }).slice(-300);
  return {
    case: `${PROPS} pots, ${isAwake ? 'awake' : 'asleep'}`,
    ms: medianOf(steps, ({ stepMs }) => stepMs),
    'added to Rapier, %': 100 * medianOf(steps, ({ stepMs, systemMs }) => stepMs / systemMs.rapier - 1),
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
  for (const name of Object.keys(SHAPES))
    rows.push(measureFirstBreak(name, yardstick), await measureBreaks(name, yardstick));
  rows.push(
    await measureUnbroken(true),
    await measureUnbroken(false),
    await measureRefinement(1),
    await measureRefinement(2),
  );
  return rows;
}
