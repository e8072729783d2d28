import { removeEntity } from 'bitecs';
import { addHair, addRod, cutRod, getPositions, getSurface, movePins, setWinch, step } from 'pliant';
import { drawRod } from 'pliant/babylon';
import { MeshBuilder, VertexData } from '@babylonjs/core';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { addRope, curve, lengthOf, line } from './rodSupport.js';
import { distance, inSpace, makeWorld, pointAt, pointsOf, run, turn, v } from './support.js';

const STIFF = { radius: 0.01, material: { youngModulus: 1e9 } };
const angleOf = ({ y, z }) => Math.atan2(z, y);

/** Signed, and right only if the mesh is closed. */
function volumeOf(mesh) {
  const [points, indices] = [pointsOf(mesh.getVerticesData('position')), mesh.getIndices()];
  let sum = 0;
  for (let at = 0; at < indices.length; at += 3) {
    const [a, b, c] = [0, 1, 2].map((k) => points[indices[at + k]]);
    sum += (a.x * (b.y * c.z - b.z * c.y) + a.y * (b.z * c.x - b.x * c.z) + a.z * (b.x * c.y - b.y * c.x)) / 6;
  }
  return sum;
}

test("a rod's normals turn with its material, between steps too", async () => {
  const { physics } = await inSpace();
  const rod = addRod(physics, { ...STIFF, points: line(v(), v(1), 10), pinned: [0, 1, 9, 10] });
  for (const normal of pointsOf(getSurface(physics, rod).normals)) expect(distance(normal, v(0, 1))).toBeLessThan(1e-6);
  movePins(physics, rod, { rotation: turn(v(1), 0.4) });
  step(physics, 1.25 / 60);
  for (const normal of pointsOf(getSurface(physics, rod).normals)) expect(angleOf(normal)).toBeCloseTo(0.1, 1.7);
});

test('twist that is let out shows evenly along a rod', async () => {
  const { physics } = await inSpace();
  const rod = addRod(physics, { ...STIFF, points: line(v(), v(1), 20), pinned: [0, 1], twist: 1.9, drag: 10 });
  run(physics, 1);
  const angles = pointsOf(getSurface(physics, rod).normals).map(angleOf);
  for (let i = 1; i < 20; i++) expect(angles[i]).toBeCloseTo(-0.1 * (i - 0.5), 2);
});

test('a ring of twelve points is drawn as a torus, facing as Babylon shapes do', async () => {
  const { physics } = await inSpace();
  const points = curve(12, (t) => v(0.2 * Math.cos(2 * Math.PI * t), 0, 0.2 * Math.sin(2 * Math.PI * t)));
  const scene = makeScene();
  const mesh = drawRod(physics, addRod(physics, { ...STIFF, points, closed: true }), scene, { sides: 32 });
  for (const { x, y, z } of pointsOf(mesh.getVerticesData('position')))
    expect(Math.hypot(Math.hypot(x, z) - 0.2, y)).toBeCloseTo(0.01, 3);
  const facing = Math.sign(volumeOf(MeshBuilder.CreateBox('box', {}, scene)));
  expect((facing * volumeOf(mesh)) / (2 * Math.PI ** 2 * 0.2 * 0.01 ** 2)).toBeCloseTo(1, 1.4);
  const faceNormals = [];
  VertexData.ComputeNormals(mesh.getVerticesData('position'), mesh.getIndices(), faceNormals);
  pointsOf(mesh.getVerticesData('normal')).forEach((normal, i) =>
    expect(distance(normal, pointAt(faceNormals, i))).toBeLessThan(0.2),
  );
});

test('a tube stays closed, and its texture on the material, through a winch and a cut', async () => {
  const { physics } = await makeWorld({ floor: false });
  const scene = makeScene();
  const rope = addRope(physics, line(v(1, 0, 1), v(1, -1, 1), 10), { pinned: [0], reserve: 1, radius: 0.01 });
  const mesh = drawRod(physics, rope, scene, { sides: 32 });
  const expectLength = (length) => {
    scene.render();
    expect(Math.abs(volumeOf(mesh)) / (Math.PI * 0.01 ** 2 * length)).toBeCloseTo(1, 1.4);
  };
  expectLength(1);
  setWinch(physics, rope, 0.5);
  run(physics, 1.1);
  expectLength(1.55);
  const uvs = mesh.getVerticesData('uv');
  pointsOf(mesh.getVerticesData('position')).forEach(({ y }, i) =>
    expect(2 * Math.PI * 0.01 * uvs[2 * i + 1]).toBeCloseTo(0.45 - y, 3),
  );
  setWinch(physics, rope, 0);
  cutRod(physics, rope, 0.8);
  run(physics, 0.5);
  expectLength(1.55);
  expect(mesh.getBoundingInfo().minimum.y).toBeLessThan(pointAt(getPositions(physics, rope), 10).y - 0.01);
  removeEntity(physics.world, rope);
  expect(mesh.isDisposed()).toBe(true);
});

test('the texture runs evenly along a ring that is cut in its last segment', async () => {
  const { physics } = await inSpace();
  const points = curve(12, (t) => v(Math.cos(2 * Math.PI * t), 0, Math.sin(2 * Math.PI * t)));
  const rod = addRod(physics, { ...STIFF, points, closed: true });
  cutRod(physics, rod, 6);
  const along = drawRod(physics, rod, makeScene())
    .getVerticesData('uv')
    .filter((_, i) => i % 2 === 1);
  expect(2 * Math.PI * 0.01 * (along.at(-1) - along[0])).toBeCloseTo(lengthOf(points), 1.5);
});

test('drawRod refuses bad input, and makes no mesh', async () => {
  const { physics } = await inSpace();
  const [scene, points] = [makeScene(), line(v(), v(1), 3)];
  const rope = addRope(physics, points);
  expect(() => drawRod(physics, addHair(physics, { points, strandSizes: 4 }), scene)).toThrow(/must be a single rod/);
  expect(() => drawRod(physics, rope, { sides: 6 })).toThrow(/scene must be a Babylon scene/);
  expect(() => drawRod(physics, rope, scene, { sides: 2 })).toThrow(/sides must be a whole number from 3 to 64/);
  expect(scene.meshes).toEqual([]);
});
