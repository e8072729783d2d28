import fc from 'fast-check';
import { addSolid, getBodyState, getPositions, getSurface } from 'pliant';
import { expect, test } from 'vitest';
import { SolidLayout } from '../kernels/generated.js';
import {
  CUBE,
  boxMesh,
  distance,
  inSpace,
  largestDifference,
  lowest,
  makeWorld,
  merged,
  pointAt,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const material = { youngModulus: 1e6 };
const SPHERE = sphereMesh(0.25, 50);
const SPHERE_VOLUME = (4 / 3) * Math.PI * 0.25 ** 3;
const reversed = ({ positions, indices }) => ({ positions, indices: indices.toReversed() });

async function measure(mesh, options = {}) {
  const { physics } = await inSpace();
  const entity = addSolid(physics, { mesh, material, ...options });
  const { mass, tetCount, pieceCount } = physics.components.Solid;
  return { physics, entity, volume: mass[entity] / 1000, tets: tetCount[entity], pieces: pieceCount[entity] };
}

test.each([200, 1000, 5000])(
  'a sphere asked for %i tetrahedra gets about that many, and its true volume',
  async (targetTets) => {
    const { volume, tets } = await measure(SPHERE, { targetTets });
    expect(Math.abs(tets / targetTets - 1)).toBeLessThan(0.35);
    expect(volume / SPHERE_VOLUME).toBeCloseTo(1, 1.4);
  },
);

test.each([
  ['inside out', reversed(SPHERE), SPHERE_VOLUME, 1],
  [
    'wound every which way',
    {
      ...SPHERE,
      indices: SPHERE.indices.map((_, i) => SPHERE.indices[Math.floor(i / 3) % 7 < 3 ? i + 2 - 2 * (i % 3) : i]),
    },
    SPHERE_VOLUME,
    1,
  ],
  ['half missing', { ...SPHERE, indices: SPHERE.indices.slice(0, SPHERE.indices.length / 2) }, SPHERE_VOLUME / 2, 1],
  ['a box with no lid', { ...boxMesh(), indices: boxMesh().indices.slice(6) }, 1, 1],
  ['two boxes that overlap, one inside out', merged(boxMesh(), reversed(boxMesh(v(1, 1, 1), v(0.5, 0.5, 0)))), 1.75, 1],
  ['two boxes that share a face', merged(boxMesh(), boxMesh(v(1, 1, 1), v(1, 0, 0))), 2, 1],
  ['two boxes apart', merged(boxMesh(), boxMesh(v(1, 1, 1), v(1.2, 0, 0))), 2, 2],
  ['unindexed', { positions: boxMesh().indices.flatMap((i) => boxMesh().positions.slice(3 * i, 3 * i + 3)) }, 1, 1],
])('a mesh that is %s fills the volume that it suggests', async (_, mesh, expected, pieceCount) => {
  const { volume, pieces } = await measure(mesh);
  expect(volume / expected).toBeCloseTo(1, 1);
  expect(pieces).toBe(pieceCount);
});

test('repeated, reversed and zero-area triangles and unused vertices give the result of the clean mesh', async () => {
  const clean = sphereMesh(0.2, 8);
  const count = clean.positions.length / 3;
  const some = clean.indices.slice(150, 210);
  const dirty = {
    positions: [...clean.positions, 7, 7, 7, 8, 8, 8],
    indices: [...clean.indices, ...some, ...some.toReversed(), 5, 5, 9, count, count, count + 1],
  };
  const results = [];
  for (const mesh of [clean, dirty]) {
    const { physics } = await makeWorld();
    const entity = addSolid(physics, { mesh, material, position: v(0, 0.5, 0), angularVelocity: v(1, 2, 3) });
    run(physics, 1);
    results.push(getSurface(physics, entity).positions.slice(0, 3 * count));
  }
  expect(results[1]).toEqual(results[0]);
});

test('a mesh is drawn exactly where it was put, from the first frame, at any scale', async () => {
  const { physics, entity, volume } = await measure(boxMesh(v(100, 200, 300)), {
    scale: v(-0.001, 0.001, 0.002),
    position: v(1, 2, 3),
    rotation: turn(v(0, 0, 1), Math.PI / 2),
  });
  const { positions, normals } = getSurface(physics, entity);
  const expected = pointsOf(boxMesh(v(100, 200, 300)).positions).flatMap(({ x, y, z }) => [
    1 - y / 1000,
    2 - x / 1000,
    3 + z / 500,
  ]);
  expect(largestDifference(positions, expected)).toBeLessThan(1e-6);
  expect(distance(pointAt(normals, 0), v(0, 1, 0))).toBeLessThan(1e-6);
  expect(volume).toBeCloseTo(0.012, 6);
});

test('skinning reproduces any affine map of the nodes, normals included', async () => {
  const mesh = sphereMesh(0.25, 6);
  const { physics, entity } = await measure({ ...mesh, normals: mesh.positions }, { targetTets: 300 });
  const body = physics.layer.bodyOf(entity);
  const { heap } = physics;
  const [{ address, stored }] = body.parts;
  const entries = fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 9, maxLength: 9 });
  const property = fc.property(entries, (percent) => {
    const m = percent.map((value, i) => value / 100 + Number(i % 4 === 0));
    const map = ({ x, y, z }) =>
      v(m[0] * x + m[1] * y + m[2] * z, m[3] * x + m[4] * y + m[5] * z, m[6] * x + m[7] * y + m[8] * z);
    for (let i = 0; i < stored.nodeCount; i++) {
      const { x, y, z } = map(pointAt(stored.piece.positions, i));
      heap.setVector(
        heap.getInt(address + SolidLayout.nodes) + 16 * i,
        v(x - stored.centre.x, y - stored.centre.y, z - stored.centre.z),
      );
    }
    body.poseVersion++;
    const { positions, normals } = getSurface(physics, entity);
    pointsOf(mesh.positions).forEach((rest, i) => {
      expect(distance(pointAt(positions, i), map(rest))).toBeLessThan(1e-5);
      const [tangent, normal] = [map(v(-rest.z, 0, rest.x)), pointAt(normals, i)];
      expect(Math.abs(tangent.x * normal.x + tangent.y * normal.y + tangent.z * normal.z)).toBeLessThan(1e-5);
    });
  });
  fc.assert(property, { seed: 3, numRuns: 10 });
});

test('two prongs that share lattice cells move apart', async () => {
  const { physics } = await makeWorld({ floor: false });
  const prong = (z) => boxMesh(v(1, 0.1, 0.1), v(0.5, 0, z));
  const mesh = merged(prong(0), prong(0.13), boxMesh(v(0.1, 0.1, 0.23), v(0.05, 0, 0.065)));
  const fork = addSolid(physics, {
    mesh,
    targetTets: 300,
    material: { youngModulus: 1e6 },
    pinned: ({ z }) => z < 0.06,
    drag: 4,
  });
  run(physics, 2);
  const { positions } = getSurface(physics, fork);
  expect(lowest(positions.subarray(0, 72))).toBeCloseTo(-0.05, 4);
  expect(lowest(positions.subarray(72, 144))).toBeLessThan(-0.25);
});

test('unconnected parts of one mesh fall on their own and collide', async () => {
  const { physics } = await makeWorld();
  const mesh = merged(boxMesh(v(0.3, 0.2, 0.3), v(0, 0.3, 0)), boxMesh(v(0.2, 0.2, 0.2), v(0, 0.8, 0)));
  const pair = addSolid(physics, { mesh, material: { youngModulus: 1e8 } });
  run(physics, 2);
  expect(lowest(getSurface(physics, pair).positions.subarray(72))).toBeCloseTo(0.203, 2);
});

test("ready-made tets keep the caller's order, whatever their handedness", async () => {
  const { physics } = await inSpace();
  const indices = CUBE.indices.map((_, i) => CUBE.indices[i % 8 < 2 ? i ^ 1 : i]);
  const cube = addSolid(physics, { tets: { positions: CUBE.positions, indices }, material });
  run(physics, 0.2);
  expect(largestDifference(getPositions(physics, cube), CUBE.positions)).toBeLessThan(1e-6);
  expect(getSurface(physics, cube).indices.length).toBe(3 * 192);
  expect(getBodyState(physics, cube).mass).toBeCloseTo(27, 4);
});
