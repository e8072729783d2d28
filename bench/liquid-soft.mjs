// What soft bodies add to a step of the dam break, their own steps included.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addCloth, addLiquid, addRod, addSolid, createPhysics, step } from 'pliant';
import { tetBox } from './geometry.mjs';
import { median } from './report.mjs';
import { timeInTurns } from './timing.mjs';

const [WARM_UP, STEPS] = [20, 280];
const v = (x, y, z) => ({ x, y, z });
const PLACES = [v(1.5, 0.151, 0.27), v(2, 0.151, 0.73)];

function addJelly(physics, position) {
  const { positions, tets } = tetBox([4, 4, 4], 0.075);
  addSolid(physics, { tets: { positions, indices: tets }, material: { youngModulus: 3e4, density: 600 }, position });
}

function addCrate({ rigid }, { x, y, z }) {
  const body = rigid.createRigidBody(RAPIER.RigidBodyDesc.dynamic().setTranslation(x, y, z));
  rigid.createCollider(RAPIER.ColliderDesc.cuboid(0.15, 0.15, 0.15).setDensity(600), body);
}

function addSheet(physics, selfCollision, side = 25) {
  const [positions, indices] = [[], []];
  for (let i = 0; i < side * side; i++) {
    const [row, column] = [Math.floor(i / side), i % side];
    positions.push(1.2 + (0.8 * row) / side, 0.3, 0.1 + (0.8 * column) / side);
    if (row > 0 && column > 0) indices.push(i - side - 1, i - side, i, i - side - 1, i, i - 1);
  }
  addCloth(physics, { mesh: { positions, indices }, selfCollision });
}

function addWeeds(physics) {
  for (let k = 0; k < 10; k++) {
    const points = Array.from({ length: 12 }, (_, i) => [1.2 + 0.15 * k, 0.01 + 0.03 * i, 0.2 + 0.06 * k]).flat();
    addRod(physics, { points, radius: 0.006, material: { youngModulus: 1e6, density: 500 }, pinned: [0] });
  }
}

const CASES = {
  nothing() {},
  'a jelly far off': (physics) => addJelly(physics, v(9, 10.151, 0)),
  'two crates': (physics) => PLACES.forEach((place) => addCrate(physics, place)),
  'two jellies of that size': (physics) => PLACES.forEach((place) => addJelly(physics, place)),
  'a cloth of 625 nodes': (physics) => addSheet(physics, false),
  'that cloth, colliding with itself': (physics) => addSheet(physics, true),
  'ten ropes': addWeeds,
};

async function open(add) {
  const rigid = new RAPIER.World(v(0, -9.81, 0));
  const physics = await createPhysics({ RAPIER, rigid, sleep: false });
  const walls = [v(1.6, -10, 0), v(-10, 0, 0), v(13.2, 0, 0), v(0, 0, -10), v(0, 0, 11)];
  for (const { x, y, z } of walls) rigid.createCollider(RAPIER.ColliderDesc.cuboid(10, 10, 10).setTranslation(x, y, z));
  add(physics);
  const min = v(0, 0, 0);
  addLiquid(physics, { bounds: { min, max: v(3.2, 2, 1) }, cellSize: 0.05, fill: { min, max: v(0.8, 1, 1) } });
  return () => step(physics);
}

/** The rows of a table. */
export async function measureLiquidSoft(yardstickMs) {
  await RAPIER.init();
  const steps = [];
  for (const add of Object.values(CASES)) steps.push(await open(add));
  const medians = timeInTurns(steps, WARM_UP + STEPS).map((times) => median(times.slice(WARM_UP)));
  return Object.keys(CASES).map((name, i) => ({
    'dam break with': name,
    yardsticks: medians[i] / yardstickMs,
    'times the liquid alone': medians[i] / medians[0],
  }));
}
