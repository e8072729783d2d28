// What cloth costs apart from the races: scaling, garbage, and quadratic bending against hinge angles.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addCloth, createPhysics, getPositions, getStats, step } from 'pliant';
import { ClothLayout } from '../dist/kernels/particles/generated.js';
import { garbagePerStep } from './costs.mjs';
import { distance } from './geometry.mjs';
import { median } from './report.mjs';
import { timeInTurns } from './timing.mjs';

const SIZE = 2;

/** n × n vertices, level unless it has a `heightAt`. */
function sheet(n, heightAt = () => 0) {
  const [positions, indices] = [[], []];
  for (let vertex = 0; vertex < n * n; vertex++) {
    const [i, j] = [Math.floor(vertex / n), vertex % n];
    positions.push((SIZE * j) / (n - 1), heightAt(i, j), (SIZE * i) / (n - 1));
    if (i < n - 1 && j < n - 1) indices.push(vertex, vertex + n, vertex + 1, vertex + 1, vertex + n, vertex + n + 1);
  }
  return { positions, indices };
}

const emptyWorld = () => createPhysics({ RAPIER, rigid: new RAPIER.World({ x: 0, y: -9.81, z: 0 }), sleep: false });

/** As in cloth-hang. */
async function hanging(n, scale = 1) {
  const [physics, mesh] = [await emptyWorld(), sheet(n)];
  const empty = getStats(physics).heapBytes;
  const cloth = addCloth(physics, { mesh, scale, pinned: [0, n - 1], drag: 2, selfCollision: false });
  for (let frame = 0; frame < 240; frame++) step(physics);
  const positions = getPositions(physics, cloth);
  let stretch = 0;
  for (let vertex = 0; vertex < n * n - n; vertex++)
    stretch += Math.max(distance(positions, vertex, vertex + n) / ((scale * SIZE) / (n - 1)) - 1, 0) / (n * n - n);
  return { physics, stretch, bytes: getStats(physics).heapBytes - empty };
}

/** A call that works out the bending forces of a 40 × 40 sheet a hundred times. */
async function bendingOf(heightAt) {
  const physics = await emptyWorld();
  const { address } = physics.layer.bodyOf(addCloth(physics, { mesh: sheet(40, heightAt), selfCollision: false }));
  step(physics);
  const points = physics.heap.getInt(address + ClothLayout.points);
  return () => {
    for (let i = 0; i < 100; i++) physics.layer.particles.addBendingImpulses(address, points, 1e-6, 0);
  };
}

export async function measureClothCosts() {
  await RAPIER.init();
  const [few, finer, wider] = [await hanging(32), await hanging(101), await hanging(101, 100 / 31)];
  const steps = timeInTurns(
    [few, finer, wider].map(
      ({ physics }) =>
        () =>
          step(physics),
    ),
    200,
  ).map(median);
  const bumpy = (i, j) => 0.01 * Math.sin(i * i + 3 * j * j);
  const [quadratic, angles] = timeInTurns([await bendingOf(), await bendingOf(bumpy)], 60).map(median);
  return {
    'time of a cloth of 101² vertices over 32², of the same size': steps[1] / steps[0],
    'time of a cloth of 101² vertices over 32², of the same spacing': steps[2] / steps[0],
    'heap of a cloth of 101² vertices over 32²': finer.bytes / few.bytes,
    'largest mean stretch of the three, %': 100 * Math.max(few.stretch, finer.stretch, wider.stretch),
    'garbage of a step of one cloth, bytes': await garbagePerStep(few.physics),
    'time of bending by hinge angles over quadratic': angles / quadratic,
  };
}
