import {
  addCloth,
  addSkeleton,
  attach,
  castRay,
  cutCloth,
  getBodyState,
  getPositions,
  getStrains,
  getSurface,
  setBones,
  step,
  teleport,
} from 'pliant';
import { expect, test } from 'vitest';
import { UPRIGHT, firstRow, sheetMesh } from './clothSupport.js';
import { expectRefusal } from './refusal.js';
import {
  distance,
  inSpace,
  largestDifference,
  makeWorld,
  pointAt,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const flatten = (points) => points.flatMap(({ x, y, z }) => [x, y, z]);
const reshaped = (mesh, move) => ({ ...mesh, positions: flatten(pointsOf(mesh.positions).map(move)) });

test('a mesh with relief and overhang is drawn exactly as given, at any pose and scale', async () => {
  const { physics } = await inSpace();
  const drawn = reshaped(sheetMesh(30, 1.1), ({ x, z }) => v(x, 0.05 * Math.sin(20 * x), z));
  const cloth = addCloth(physics, { mesh: sheetMesh(5, 1, 0.5), drawn, scale: v(2, 1, -1), position: v(3, 0, 0) });
  const normals = pointsOf(getSurface(physics, cloth).normals);
  teleport(physics, cloth, { rotation: turn(v(0, 0, 1), Math.PI / 2) });
  step(physics);
  const surface = getSurface(physics, cloth);
  expect(
    largestDifference(surface.positions, reshaped(drawn, ({ x, y, z }) => v(3 - y, 2 * x, -z)).positions),
  ).toBeLessThan(1e-4);
  expect(largestDifference(surface.normals, flatten(normals.map(({ x, y, z }) => v(-y, x, z))))).toBeLessThan(1e-3);
  expect(normals[465].x / normals[465].y).toBeCloseTo(-0.5 * Math.cos(20 * drawn.positions[3 * 465]), 1);
  expect([...surface.indices]).toEqual(drawn.indices);
  expect(getPositions(physics, cloth).length).toBe(3 * 25);
  expect(getStrains(physics, cloth).length).toBe(900);
});

test('bent round a cylinder, it is ten times rounder than the facets that it rides on', async () => {
  const { physics } = await inSpace();
  const [mesh, radius] = [sheetMesh(9), 0.4];
  const drawn = reshaped(sheetMesh(41), ({ x, z }) => v(x, 0.01, z));
  const cloth = addCloth(physics, { mesh, drawn, material: { stretch: 1 } });
  pointsOf(mesh.positions).forEach(({ x, z }, node) => {
    const vertex = pointsOf(drawn.positions).findIndex((point) => Math.hypot(point.x - x, point.z - z) < 1e-6);
    attach(physics, cloth, { vertex, point: v(radius * Math.sin(x / radius), radius * (Math.cos(x / radius) - 1), z) });
    expect(vertex).toBe(205 * Math.floor(node / 9) + 5 * (node % 9));
  });
  run(physics, 0.5);
  const { positions, normals } = getSurface(physics, cloth);
  const facetDepth = 0.125 ** 2 / (8 * radius);
  pointsOf(positions).forEach(({ x, y }, vertex) => {
    const { x: across, z: down } = pointAt(drawn.positions, vertex);
    // A node on a border sees the bend from one side only.
    if (Math.max(Math.abs(across), Math.abs(down)) > 0.38) return;
    const reach = Math.hypot(x, y + radius);
    expect(Math.abs(reach - radius - 0.01)).toBeLessThan(facetDepth / 10);
    expect(distance(pointAt(normals, vertex), v(x / reach, (y + radius) / reach, 0))).toBeLessThan(0.02);
  });
});

test('rays hit the drawn mesh, and its vertex holds the nearest node', async () => {
  const { physics } = await makeWorld({ floor: false });
  const cloth = addCloth(physics, { mesh: sheetMesh(5), drawn: sheetMesh(33), rotation: UPRIGHT, drag: 5 });
  const { vertex } = castRay(physics, v(0.22, 0.47, 1), v(0, 0, -1));
  expect(vertex).toBe(33 + 23);
  attach(physics, cloth, { vertex });
  run(physics, 0.5);
  expect(distance(pointAt(getPositions(physics, cloth), 3), v(0.25, 0.5, 0))).toBeLessThan(1e-3);
});

test('targetTriangles simulates that many, with the same mass, pins and drape', async () => {
  const { physics } = await makeWorld({ floor: false });
  const mesh = sheetMesh(49);
  const lone = 48 * 49 + 17;
  const cloth = addCloth(physics, {
    mesh,
    targetTriangles: 300,
    pinned: [...firstRow(49), lone],
    drag: 5,
    material: { stretch: 30 },
  });
  const twin = addCloth(physics, {
    mesh: sheetMesh(13),
    pinned: [...firstRow(13), 12 * 13 + 4],
    drag: 5,
    material: { stretch: 30 },
    position: v(3, 0, 0),
  });
  expect(Math.abs(physics.components.Particles.nodeCount[cloth] - 175)).toBeLessThan(25);
  expect(getBodyState(physics, cloth).mass).toBeCloseTo(0.2, 3);
  expect(largestDifference(getSurface(physics, cloth).positions, mesh.positions)).toBeLessThan(1e-5);
  expect(largestDifference(getPositions(physics, cloth), mesh.positions)).toBeLessThan(0.12);
  run(physics, 1.5);
  const { positions } = getSurface(physics, cloth);
  for (const vertex of [0, 48, lone])
    expect(distance(pointAt(positions, vertex), pointAt(mesh.positions, vertex))).toBeLessThan(1e-4);
  for (const vertex of firstRow(49))
    expect(distance(pointAt(positions, vertex), pointAt(mesh.positions, vertex))).toBeLessThan(0.01);
  const [sag, twinSag] = [cloth, twin].map((each) => getBodyState(physics, each).centerOfMass.y);
  expect(Math.abs(sag / twinSag - 1)).toBeLessThan(0.15);
});

test('a simplified shell with a seam stays shut and holds pressure', async () => {
  const { physics } = await makeWorld();
  const mesh = sphereMesh(0.3, 24);
  const ball = addCloth(physics, { mesh, targetTriangles: 300, pressure: 300, position: v(0, 0.5, 0) });
  run(physics, 0.5);
  const { positions } = getSurface(physics, ball);
  for (const ring of firstRow(25))
    expect(distance(pointAt(positions, 49 * ring), pointAt(positions, 49 * ring + 48))).toBeLessThan(1e-4);
  expect(getBodyState(physics, ball).centerOfMass.y).toBeGreaterThan(0.25);
});

test('a simplified garment goes with its bones', async () => {
  const { physics } = await inSpace();
  const at = (x) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, 0, 0, 1];
  const skeleton = addSkeleton(physics, { matrices: at(0) });
  const skin = { skeleton, bones: new Uint8Array(625), weights: new Float32Array(625).fill(1), maxDistance: 0.02 };
  const mesh = sheetMesh(25);
  const cloth = addCloth(physics, { mesh, skin, pinned: firstRow(25), targetTriangles: 100 });
  run(physics, 0.5, (i) => setBones(physics, skeleton, at(Math.min(i, 20) / 20)));
  expect(
    largestDifference(
      getSurface(physics, cloth).positions,
      reshaped(mesh, (point) => ({ ...point, x: point.x + 1 })).positions,
    ),
  ).toBeLessThan(0.03);
});

const [mesh, drawn] = [sheetMesh(4), sheetMesh(9)];

test.each([
  [
    { drawn, material: { tearStrain: 0.1 } },
    /a cloth that tears must be drawn as it is simulated, got tearStrain with drawn/,
  ],
  [{ targetTriangles: 10, material: { tearStrain: 0.1 } }, /tearStrain with targetTriangles/],
  [{ drawn, targetTriangles: 10 }, /at most one of drawn and targetTriangles/],
  [{ targetTriangles: 0.5 }, /targetTriangles must be a whole number from 8/],
  [{ drawn: { positions: [0, 0, NaN, 1, 0, 0, 0, 0, 1] } }, /drawn.positions must be finite/],
  [{ drawn: sheetMesh(9, 100) }, /drawn must lie along mesh/],
  [{ mesh: { positions: new Float32Array(900) }, targetTriangles: 10 }, /mesh must have some area/],
])('bad input is refused: %#', (options, message) =>
  expectRefusal((physics) => addCloth(physics, { mesh, ...options }), message),
);

test('it cannot be cut', async () => {
  const { physics } = await inSpace();
  const cloth = addCloth(physics, { mesh, drawn });
  expect(() => cutCloth(physics, cloth, [v(0, -1, -2), v(0, -1, 2), v(0, 2, 0)])).toThrow(
    /must be drawn as it is simulated/,
  );
});
