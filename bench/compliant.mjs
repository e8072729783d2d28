// What a step of the compliant stepper costs: by stiffness, by length and by shape, and beside the default solver.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addSolid, createPhysics, step } from 'pliant';
import { tetBox } from './geometry.mjs';
import { median } from './report.mjs';
import { timeInTurns } from './timing.mjs';

const CELL = 0.02;
const [WARM_UP, STEPS] = [60, 200];

/** A body is clamped at one end, or else lies on the floor. The first is what the others are compared with. */
const CASES = {
  'beam, 1e9 Pa': { cells: [25, 2, 2] },
  'beam, 1e5 Pa': { cells: [25, 2, 2], youngModulus: 1e5 },
  'beam, 1e12 Pa': { cells: [25, 2, 2], youngModulus: 1e12 },
  'beam, incompressible': { cells: [25, 2, 2], poissonRatio: 0.5 },
  'beam, 4 times as long': { cells: [100, 2, 2] },
  block: { cells: [8, 5, 5] },
  'block, on the floor': { cells: [8, 5, 5], isFree: true },
  'large block': { cells: [10, 10, 10] },
};

async function open({ cells, youngModulus = 1e9, poissonRatio = 0.3, isFree }, integrator) {
  const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
  const physics = await createPhysics({ RAPIER, rigid, sleep: false, adaptive: false });
  if (isFree)
    rigid.createCollider(RAPIER.ColliderDesc.cuboid(5, 0.5, 5).setTranslation(0, -0.501 - (CELL * cells[1]) / 2, 0));
  const { positions, tets: indices } = tetBox(cells, CELL);
  addSolid(physics, {
    tets: { positions, indices },
    material: { youngModulus, poissonRatio: integrator ? poissonRatio : Math.min(poissonRatio, 0.49), integrator },
    pinned: isFree ? undefined : ({ x }) => x < positions[0] + CELL / 2,
    selfCollision: false,
  });
  return () => step(physics);
}

/** The rows of a table. */
export async function measureCompliant() {
  await RAPIER.init();
  const steps = [];
  for (const setUp of Object.values(CASES)) steps.push(await open(setUp, 'compliant'), await open(setUp, undefined));
  const medians = timeInTurns(steps, WARM_UP + STEPS).map((times) => median(times.slice(WARM_UP)));
  return Object.entries(CASES).map(([body, { cells }], i) => ({
    body,
    tets: 5 * cells[0] * cells[1] * cells[2],
    'compliant, ms': medians[2 * i],
    'over the first': medians[2 * i] / medians[0],
    'default solver, ms': medians[2 * i + 1],
  }));
}
