// What Pliant costs apart from the races: making a solid, memory, scaling, and garbage.
import { Session } from 'node:inspector/promises';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addSolid, createPhysics, getBodyState, getStats, getSurface, step } from 'pliant';
import { cross, dot, groups, point, tetBox } from './geometry.mjs';
import { median } from './report.mjs';
import { time } from './timing.mjs';

const material = { youngModulus: 1e5 };

export async function worldWithFloor() {
  const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
  rigid.createCollider(RAPIER.ColliderDesc.cuboid(100, 0.5, 100).setTranslation(0, -0.5, 0));
  return createPhysics({ RAPIER, rigid, sleep: false, adaptive: false });
}

/** A lumpy ring of 10,000 triangles, about 0.5 m across. */
export function lumpyRing() {
  const [around, across] = [100, 50];
  const positions = [];
  const indices = [];
  for (let i = 0; i < around; i++) {
    for (let j = 0; j < across; j++) {
      const [u, v] = [(2 * Math.PI * i) / around, (2 * Math.PI * j) / across];
      const tube = 0.07 + 0.015 * Math.sin(5 * u) * Math.cos(3 * v);
      const ring = 0.17 + tube * Math.cos(v);
      positions.push(ring * Math.cos(u), tube * Math.sin(v), ring * Math.sin(u));
      const at = (di, dj) => ((i + di) % around) * across + ((j + dj) % across);
      indices.push(at(0, 0), at(0, 1), at(1, 1), at(0, 0), at(1, 1), at(1, 0));
    }
  }
  return { positions: Float32Array.from(positions), indices: Uint32Array.from(indices) };
}

async function measureMaking(yardstickMs) {
  const mesh = lumpyRing();
  const volume = [...groups(mesh.indices, 3)]
    .map((triangle) => triangle.map((i) => point(mesh.positions, i)))
    .reduce((sum, [a, b, c]) => sum + dot(cross(a, b), c) / 6, 0);
  const runs = [];
  for (let i = 0; i < 7; i++) {
    const physics = await worldWithFloor();
    let entity;
    const first = time(() => (entity = addSolid(physics, { mesh, material, position: { x: 0, y: 0.2, z: 0 } }))).wall;
    for (let frame = 0; frame < 120; frame++) step(physics);
    getSurface(physics, entity);
    const { heapBytes } = getStats(physics);
    const copy = time(() => addSolid(physics, { mesh, material, position: { x: 2, y: 0.2, z: 0 } })).wall;
    runs.push({
      first,
      copy,
      heapBytes,
      tets: physics.components.Solid.tetCount[entity],
      mass: getBodyState(physics, entity).mass,
    });
  }
  const medianOf = (field) => median(runs.map((run) => run[field]));
  return {
    tetrahedra: medianOf('tets'),
    'volume error, %': 100 * (medianOf('mass') / 1000 / volume - 1),
    'making the first solid of a process, yardsticks': runs[0].first / yardstickMs,
    'making a solid, yardsticks': medianOf('first') / yardstickMs,
    'making a copy, yardsticks': medianOf('copy') / yardstickMs,
    'heap of one solid after landing, MB': medianOf('heapBytes') / 1e6,
  };
}

async function standingCubes(count) {
  const physics = await worldWithFloor();
  const { positions, tets } = tetBox([4, 4, 4], 0.075);
  for (let n = 0; n < count; n++) {
    addSolid(physics, {
      tets: { positions, indices: tets },
      material,
      position: { x: n % 20, y: 0.16, z: Math.floor(n / 20) },
    });
  }
  for (let frame = 0; frame < 300; frame++) step(physics);
  return physics;
}

/** Bytes that Pliant's own functions allocate in a step, by V8's sampling profiler. It includes Rapier's wrappers where V8 inlines them. */
export async function garbagePerStep(physics) {
  const steps = 500;
  const session = new Session();
  session.connect();
  await session.post('HeapProfiler.startSampling', {
    samplingInterval: 64,
    includeObjectsCollectedByMinorGC: true,
    includeObjectsCollectedByMajorGC: true,
  });
  for (let frame = 0; frame < steps; frame++) step(physics);
  const { profile } = await session.post('HeapProfiler.stopSampling');
  const isOurs = ({ url }) => url.includes('/dist/') && !url.includes('node_modules');
  const total = (node, inOurs) => {
    const ours = node.callFrame.url ? isOurs(node.callFrame) : inOurs;
    return node.children.reduce((sum, child) => sum + total(child, ours), ours ? node.selfSize : 0);
  };
  return total(profile.head, false) / steps;
}

async function measureScaling() {
  const worlds = [await standingCubes(20), await standingCubes(200)];
  // In turns, so that both meet the same load on the machine. Each turn warms the caches first.
  const times = [[], []];
  for (let turn = 0; turn < 40; turn++) {
    worlds.forEach((physics, i) =>
      times[i].push(Array.from({ length: 5 }, () => time(() => step(physics)).busy).at(-1)),
    );
  }
  const [few, many] = worlds.map((physics, i) => ({
    ms: median(times[i]),
    bytes: getStats(physics).heapBytes,
  }));
  return {
    'time of 200 cubes over 20': many.ms / few.ms,
    'heap of 200 cubes over 20': many.bytes / few.bytes,
    'garbage of a step of 200 cubes, bytes': await garbagePerStep(worlds[1]),
  };
}

export async function measureCosts(yardstickMs) {
  await RAPIER.init();
  return { ...(await measureMaking(yardstickMs)), ...(await measureScaling()) };
}
