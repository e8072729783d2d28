import fc from 'fast-check';
import { addSolid, getSurface } from 'pliant';
import { bake } from 'pliant/bake';
import { expect, test } from 'vitest';
import { cross, dot, point, tetVolume } from '../bench/geometry.mjs';
import { TetSearch } from '../geometry/delaunay/fittedShape.js';
import { seededRandom } from '../geometry/delaunay/samples.js';
import { Triangulation } from '../geometry/delaunay/triangulation.js';
import { finish } from '../geometry/slices.js';
import { boundaryOf } from '../geometry/tets.js';
import { rotate } from '../geometry/vectors.js';
import { readSolid } from '../src/asset/solidAsset.js';
import { rowsOf } from './bakeSupport.js';
import {
  G,
  blockTets,
  boxMesh,
  distance,
  makeWorld,
  merged,
  pointAt,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
  volumeOf,
} from './support.js';

const minus = (a, b) => a.map((value, k) => value - b[k]);

function triangulate(points) {
  const triangulation = new Triangulation(1);
  for (const each of points) triangulation.insert(each);
  return triangulation.toMesh();
}

/** The tetrahedra fill the unit cube, and no point is inside the sphere through the corners of any. */
function expectDelaunayCube({ positions, tets }) {
  const points = rowsOf(positions, 3);
  let [smallest, deepest] = [Infinity, 0];
  for (const tet of rowsOf(tets, 4)) {
    const origin = point(positions, tet[0]);
    const [a, b, c] = tet.slice(1).map((node) => minus(point(positions, node), origin));
    const terms = [
      [a, b, c],
      [b, c, a],
      [c, a, b],
    ].map(([p, q, r]) => cross(q, r).map((value) => value * dot(p, p)));
    const [x, y, z] = [0, 1, 2].map((k) => (terms[0][k] + terms[1][k] + terms[2][k]) / (2 * dot(a, cross(b, c))));
    const squared = x * x + y * y + z * z;
    smallest = Math.min(smallest, tetVolume(positions, tet));
    for (const each of points) {
      const [dx, dy, dz] = [each[0] - origin[0] - x, each[1] - origin[1] - y, each[2] - origin[2] - z];
      deepest = Math.max(deepest, 1 - (dx * dx + dy * dy + dz * dz) / squared);
    }
  }
  expect(smallest).toBeGreaterThan(0);
  expect(deepest).toBeLessThan(1e-9);
  expect(Math.abs(volumeOf(tets, positions) - 1)).toBeLessThan(1e-9);
}

const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7].map((c) => v(c & 1, (c >> 1) & 1, c >> 2));

test("a cube's corners and 500 inner points make Delaunay tetrahedra, which carry points through any affine map", () => {
  const random = seededRandom();
  const mesh = triangulate([...CORNERS, ...Array.from({ length: 500 }, () => v(random(), random(), random()))]);
  expectDelaunayCube(mesh);
  expect(new Set(mesh.tets).size).toBe(508);

  const riders = Array.from({ length: 600 }, () => 1.2 * random() - 0.1);
  const { nodes, weights } = new TetSearch(mesh).embed(riders);
  const map = ({ x, y, z }) => [2 * x - y + 3, 0.5 * y + z - 1, x + 4 * z];
  pointsOf(riders).forEach((rider, i) => {
    const own = [...weights.subarray(4 * i, 4 * i + 4)];
    const carried = [0, 1, 2].map((axis) =>
      own.reduce((sum, weight, k) => sum + weight * map(pointAt(mesh.positions, nodes[4 * i + k]))[axis], 0),
    );
    expect(Math.hypot(...minus(carried, map(rider)))).toBeLessThan(1e-5);
    if (Object.values(rider).every((value) => value > 0 && value < 1)) expect(Math.min(...own)).toBeGreaterThan(-1e-9);
  });
});

test('so do points of a grid, which share planes and spheres, and may be repeated', () => {
  const quarter = fc.nat(4).map((count) => count / 4);
  fc.assert(
    fc.property(fc.array(fc.tuple(quarter, quarter, quarter), { maxLength: 80, size: 'max' }), (points) =>
      expectDelaunayCube(triangulate([...points.map((each) => v(...each)), ...CORNERS])),
    ),
    { seed: 12, numRuns: 25 },
  );
});

async function fit(mesh, targetTets) {
  const { asset, report } = await bake({ mesh }, { mesher: 'delaunay', targetTets });
  const { pieces } = readSolid('test', asset).shape;
  const filled = pieces.reduce((sum, { tets, positions }) => sum + volumeOf(tets, positions), 0);
  return { asset, report, pieces, filled };
}

test('any box, turned any way, is filled to its faces with about the tetrahedra asked for, and no sliver', () => {
  const side = fc.integer({ min: 3, max: 10 });
  return fc.assert(
    fc.asyncProperty(fc.tuple(side, side, side), fc.nat(30), async ([x, y, z], angle) => {
      const { positions, indices } = boxMesh(v(x, y, z), v(20, 0, 0));
      const turned = pointsOf(positions).flatMap((each) => Object.values(rotate(turn(v(1, 2, 3), angle / 10), each)));
      const { report, filled } = await fit({ positions: new Float32Array(turned), indices }, 300);
      expect(Math.abs(filled / (x * y * z) - 1)).toBeLessThan(0.01);
      expect(Math.abs(report.tets / 300 - 1)).toBeLessThan(0.25);
      expect(report).toMatchObject({ pieces: 1, slivers: 0 });
    }),
    { seed: 12, numRuns: 5 },
  );
});

test('the outer nodes of a ball are on it, whichever way it is wound, and it weighs what the mesh encloses', async () => {
  const { positions, indices } = sphereMesh(1);
  const { pieces, filled, report } = await fit({ positions, indices: indices.toReversed() }, 600);
  const radii = Array.from(finish(boundaryOf(pieces[0].tets)), (node) => distance(pointAt(pieces[0].positions, node)));
  expect(radii.filter((radius) => radius < 0.99 || radius > 1 + 1e-9).length).toBeLessThan(0.02 * radii.length);
  const enclosed = rowsOf(indices, 3)
    .map((corners) => corners.map((corner) => point(positions, corner)))
    .reduce((sum, [a, b, c]) => sum + dot(a, cross(b, c)) / 6, 0);
  expect(report.volume).toBeCloseTo(enclosed, 9);
  expect(filled / enclosed).toBeGreaterThan(0.94);
  expect(report.minDihedral).toBeGreaterThan(12);
});

test('overlapping parts become one and are weighed once; a part that is clear of them stays apart', async () => {
  const mesh = merged(boxMesh(), boxMesh(v(1, 1, 1), v(0.5, 0.5, 0.5)), boxMesh(v(1, 1, 1), v(3, 0, 0)));
  const { report, filled } = await fit(mesh, 800);
  expect(report.pieces).toBe(2);
  expect(report.volume).toBeCloseTo(3 - 1 / 8, 1);
  expect(filled).toBeCloseTo(3 - 1 / 8, 1);
});

test('a plate too thin for good tetrahedra is not fattened to make them, and the report says so', async () => {
  const { filled, report } = await fit(boxMesh(v(1, 0.002, 1)), 200);
  expect(filled).toBeLessThan(1.6 * 0.002);
  expect(report.warnings).toEqual([expect.stringContaining('slivers')]);
});

test('a neck far thinner than the tetrahedra still holds its ends together', async () => {
  const dumbbell = sphereMesh(1, 24);
  dumbbell.positions = pointsOf(dumbbell.positions).flatMap(({ x, y, z }) => {
    const width = 0.01 + Math.max(Math.abs(y) - 0.4, 0);
    return [x * width, y, z * width];
  });
  const { pieces, report } = await fit(dumbbell, 100);
  expect(report.pieces).toBe(1);
  // Face to face, so that there is no hinge.
  const tets = rowsOf(pieces[0].tets, 4);
  const reached = new Set([tets[0]]);
  for (const tet of reached)
    for (const other of tets) if (other.filter((node) => tet.includes(node)).length === 3) reached.add(other);
  expect(reached.size).toBe(tets.length);
});

test('a fitted bar that hangs by its end stretches by ρgL²/2E', async () => {
  const block = blockTets([4, 20, 4], 0.05);
  const { asset } = await fit({ positions: block.positions, indices: finish(boundaryOf(block.indices)) }, 400);
  const { physics } = await makeWorld({ floor: false });
  const material = { youngModulus: 1e6, poissonRatio: 0 };
  const bar = addSolid(physics, { asset, material, pinned: ({ y }) => y > 0.499 });
  run(physics, 1);
  const tip = pointsOf(getSurface(physics, bar).positions).filter((_, i) => block.positions[3 * i + 1] < -0.499);
  const stretch = tip.reduce((sum, { y }) => sum + (-0.5 - y) / tip.length, 0);
  expect(Math.abs(stretch / ((1000 * G) / 2e6) - 1)).toBeLessThan(0.03);
});

test('an open surface is refused, and baking twice gives the same bytes', async () => {
  const { positions, indices } = boxMesh();
  await expect(fit({ positions, indices: indices.slice(6) }, 100)).rejects.toThrow(
    /needs a closed surface, got one with 4 border edges. The lattice/,
  );
  expect((await fit(sphereMesh(1, 6), 100)).asset).toEqual((await fit(sphereMesh(1, 6), 100)).asset);
});
