// What a step of shallow water costs: by size, without SIMD, in a flood, and with bodies afloat. And the volume that it keeps.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addShallowWater, createPhysics, getStats, getSurface, getFluidVolume, step } from 'pliant';
import { median } from './report.mjs';
import { timeInTurns } from './timing.mjs';

const CELL = 0.25;
const [WARM_UP, STEPS, STEPS_A_MINUTE] = [90, 60, 3600];

const bumps = (x, z) => 0.3 + 0.25 * Math.sin(0.4 * x) * Math.cos(0.3 * z);
/** Wet everywhere, with waves all over. */
const lake = (depth) => ({ terrain: bumps, level: (x, z) => depth + 0.2 * Math.sin(0.7 * x) * Math.sin(0.5 * z) });
/** A dam break down a valley. */
const FLOOD = {
  terrain: (x, z) => bumps(x, z) + 0.02 * (64 - x) + 0.004 * (z - 32) ** 2,
  level: (x) => (x < 24 ? 3.5 : 0),
};

const CASES = [
  { scene: 'lake', water: lake(2), isKept: true },
  { scene: 'lake, without SIMD', water: lake(2), isScalar: true },
  { scene: 'lake, ten times the cells', water: lake(2), side: 810 },
  { scene: 'lake, with getSurface', water: lake(2), isDrawn: true },
  { scene: 'lake, with 30 crates', water: lake(2), crates: 30 },
  { scene: 'lake 10 m deep, in two substeps', water: lake(10) },
  { scene: 'flood', water: FLOOD, isKept: true },
];

async function open({ water, side = 256, crates = 0, isScalar, isDrawn }) {
  const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
  const physics = await createPhysics({ RAPIER, rigid, sleep: false });
  if (isScalar) (await import('./baseline/index.mjs')).withoutSimd(physics);
  const bounds = { min: { x: 0, y: 0, z: 0 }, max: { x: side * CELL, y: 12, z: side * CELL } };
  const entity = addShallowWater(physics, { bounds, cellSize: CELL, ...water });
  for (let i = 0; i < crates; i++) {
    const place = RAPIER.RigidBodyDesc.dynamic().setTranslation(6 + 10 * (i % 6), 2, 3 + 2 * i);
    rigid.createCollider(RAPIER.ColliderDesc.cuboid(0.5, 0.25, 0.5).setDensity(400), rigid.createRigidBody(place));
  }
  const advance = () => {
    step(physics);
    if (isDrawn) getSurface(physics, entity);
  };
  const volume = getFluidVolume(physics, entity);
  return { physics, advance, cells: side * side, drift: () => Math.abs(getFluidVolume(physics, entity) / volume - 1) };
}

/** The rows of a table. */
export async function measureShallowWater(yardstickMs) {
  await RAPIER.init();
  const worlds = [];
  for (const setUp of CASES) worlds.push(await open(setUp));
  const times = timeInTurns(
    worlds.map(({ advance }) => advance),
    WARM_UP + STEPS,
  );
  return CASES.map(({ scene, isKept }, i) => {
    const { physics, advance, cells, drift } = worlds[i];
    const ms = median(times[i].slice(WARM_UP));
    for (let done = WARM_UP + STEPS; done < (isKept ? STEPS_A_MINUTE : 0); done++) advance();
    return {
      'shallow water': scene,
      ms,
      yardsticks: ms / yardstickMs,
      'ns a cell': (1e6 * ms) / cells,
      'bytes a cell': getStats(physics).heapBytes / cells,
      'volume drift in 60 s': isKept ? drift().toExponential(1) : '',
    };
  });
}
