// Bonded grains: the cost and accuracy of a beam of 1,000, the paper's bending test, and the cost of breaking. The answers
// are compared with those of explicit steps on the same bonds, which share nothing else with the solver.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addGrains, createPhysics, getEvents, getPositions, grainMaterials, step, teleport } from 'pliant';
import { GrainPieceLayout as Layout } from '../dist/kernels/grains/generated.js';
import { FIRST_STRESS, GENTLE_STRESS, STRESS_STEP, bendToBreaking, bendingTest, cantilever } from './grainScenes.mjs';
import { median, percentile } from './report.mjs';
import { ownTime, time } from './timing.mjs';

const G = 9.81;
/** Nearly the longest that is stable for these beams, s. */
const EXPLICIT_STEP = 4e-5;

function open(gravity, options) {
  const rigid = new RAPIER.World({ x: 0, y: -gravity, z: 0 });
  return createPhysics({ RAPIER, rigid, sleep: false, ...options });
}

/** Symplectic Euler, with drag on all motion, 1/s. Grains go by their numbers in the body. */
async function openExplicit(options, drag) {
  const physics = await open(0);
  const { parts, kernels, recipe } = physics.layer.bodyOf(addGrains(physics, options));
  const [{ address, grains, masses, bonds }] = parts;
  const { heap } = physics;
  const [gradient, moves] = [heap.allocate(32 * grains.length), heap.allocate(32 * grains.length)];
  const inertias = heap.getInt(address + Layout.inertias) >> 2;
  let broken = 0;
  return {
    heightOf: (grain) => heap.f64[(parts[0].poseOf(grains.indexOf(grain)) >> 3) + 1],
    /** `liftOf` gives the upward force on a grain, from its number and mass. Returns how many bonds have broken. */
    run(seconds, liftOf) {
      const lifts = masses.map((mass, i) => liftOf(grains[i], mass));
      const free = grains.map((grain) => 1 - recipe.isPinned[grain]);
      for (let count = 0; count * EXPLICIT_STEP < seconds; count++) {
        heap.f32.fill(0, gradient >> 2, (gradient >> 2) + 8 * grains.length);
        kernels.addBondGradient(address, gradient, 1);
        const { f32 } = heap;
        for (let at = 0; at < 8 * grains.length; at++) {
          if (at % 4 === 3) continue;
          const force = (at % 8 === 1 ? lifts[at >> 3] : 0) - f32[(gradient >> 2) + at];
          const kept = f32[(moves >> 2) + at] * (1 - drag * EXPLICIT_STEP);
          f32[(moves >> 2) + at] = kept + (free[at >> 3] * force * EXPLICIT_STEP ** 2) / f32[inertias + at];
        }
        kernels.advance(address, moves);
        if (count % 4 > 0 || kernels.rateBonds(address) < 1) continue;
        const usage = heap.f32.subarray(heap.getInt(address + Layout.usage) >> 2);
        for (const k of bonds.keys()) {
          if (usage[k] < 1) continue;
          kernels.dropBond(address, k);
          broken++;
        }
      }
      return broken;
    },
  };
}

async function measureBeam(yardstick) {
  const physics = await open(G);
  const beam = addGrains(physics, cantilever());
  const start = getPositions(physics, beam).slice();
  const tip = start.reduce((far, x, at) => (at % 3 === 0 && x > start[3 * far] ? at / 3 : far), 0);
  const timeSteps = (count) => Array.from({ length: count }, () => time(() => step(physics)).busy);
  // Let go from straight, again and again.
  const swings = Array.from({ length: 12 }, () => {
    teleport(physics, beam, { reset: true });
    return timeSteps(12);
  });
  const settling = timeSteps(120);
  const sag = start[3 * tip + 1] - getPositions(physics, beam)[3 * tip + 1];

  const explicit = await openExplicit(cantilever(), 60);
  const before = explicit.heightOf(tip);
  const { busy } = time(() => explicit.run(0.3, (_, mass) => -G * mass));
  // Every swing is the same work, and a busy machine can only slow it.
  const swinging = swings[0].map((_, i) => Math.min(...swings.map((times) => times[i])));
  return {
    'beam: grains': physics.components.Grains.grainCount[beam],
    'beam: sag, mm': 1000 * sag,
    'beam: sag over that of explicit steps': sag / (before - explicit.heightOf(tip)),
    'beam: swinging, median step in yardsticks': median(swinging) / yardstick,
    'beam: swinging, worst step': Math.max(...swinging) / yardstick,
    'beam: at rest and awake': median(settling.slice(60)) / yardstick,
    'beam: explicit steps for 1/60 s': busy / (0.3 * 60) / yardstick,
  };
}

async function measureBending() {
  const implicit = bendToBreaking(await open(0));
  const { options, shares, modulusAt, loadFor } = bendingTest();
  const explicit = await openExplicit(options, 300);
  const byGrain = new Map(shares);
  const hold = (stress, seconds) => explicit.run(seconds, (grain) => (byGrain.get(grain) ?? 0) * loadFor(stress));
  hold(GENTLE_STRESS, 0.08);
  const modulus = modulusAt(loadFor(GENTLE_STRESS), explicit.heightOf);
  hold(FIRST_STRESS, 0.03);
  // A section has some 120 bonds.
  let strength = FIRST_STRESS;
  while (hold((strength += STRESS_STEP), 0.008) < 100);
  return {
    'bending: modulus, MPa': implicit.modulus / 1e6,
    'bending: modulus by explicit steps': modulus / 1e6,
    'bending: strength, MPa': implicit.strength / 1e6,
    'bending: strength by explicit steps': strength / 1e6,
  };
}

/** A tile of 0.4 by 0.3 by 0.03 m lands on a corner at 4.5 m/s. */
async function dropTile(budgetMs) {
  const physics = await open(G, { budgetMs, sleep: true });
  physics.rigid.createCollider(RAPIER.ColliderDesc.cuboid(5, 0.5, 5).setTranslation(0, -0.5, 0));
  const { mesh } = cantilever();
  const pose = { position: { x: 0, y: 0.11, z: 0 }, rotation: { x: 0.1, y: 0, z: 0.15, w: 0.9836 } };
  const options = { mesh, scale: { x: 0.5, y: 0.367, z: 3.46 }, ...pose, velocity: { x: 0, y: -4.5, z: 0 } };
  const making = time(() =>
    getPositions(physics, addGrains(physics, { ...options, material: grainMaterials.plaster })),
  );
  let fragments = 0;
  const times = Array.from({ length: 120 }, () => {
    const ms = ownTime(() => step(physics));
    for (const event of getEvents(physics)) fragments += event.fragments?.length ?? 0;
    return ms;
  });
  return { making: making.busy, times, fragments };
}

async function measureBreaking(yardstick) {
  for (let warmUp = 0; warmUp < 2; warmUp++) await dropTile();
  const [free, drops] = [await dropTile(), []];
  for (let drop = 0; drop < 9; drop++) drops.push(await dropTile(2 * yardstick));
  drops.sort((a, b) => Math.max(...a.times) - Math.max(...b.times));
  const held = drops[4];
  return {
    'tile: adding it, yardsticks': free.making / yardstick,
    'tile: fragments': free.fragments,
    'tile: worst step': Math.max(...free.times) / yardstick,
    'tile: mean step over 2 s': free.times.reduce((sum, ms) => sum + ms) / free.times.length / yardstick,
    'tile, in a budget of 2: fragments': held.fragments,
    'tile, in a budget of 2: 95th percentile': percentile(held.times, 0.95) / yardstick,
    'tile, in a budget of 2: worst step, median of 9 drops': Math.max(...held.times) / yardstick,
    'tile, in a budget of 2: worst step of all': Math.max(...drops[8].times) / yardstick,
  };
}

/** The rows of a table. */
export async function measureGrains(yardstick) {
  await RAPIER.init();
  const figures = {
    ...(await measureBeam(yardstick)),
    ...(await measureBreaking(yardstick)),
    ...(await measureBending()),
  };
  return Object.entries(figures).map(([measure, value]) => ({ measure, value }));
}
