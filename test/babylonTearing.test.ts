import { MeshBuilder, Ray, SubMesh, TransformNode, Vector3 } from '@babylonjs/core';
import { cutCloth, getSurface } from 'pliant';
import { addClothMesh, showDebugView } from 'pliant/babylon';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { inSpace, largestDifference, makeWorld, pointsOf, run, v } from './support.js';

const worldPoints = (mesh) =>
  pointsOf(mesh.getVerticesData('position')).map(({ x, y, z }) =>
    Vector3.TransformCoordinates(new Vector3(x, y, z), mesh.computeWorldMatrix(true)),
  );
/** Through a level sheet, along z = 0.3·x + offset. */
const bladeAt = (offset) => [
  v(-3, -1, offset - 0.9),
  v(3, -1, offset + 0.9),
  v(3, 1, offset + 0.9),
  v(-3, 1, offset - 0.9),
];

test('every attribute and sub-mesh of a hierarchy follows cut after cut', async () => {
  const { physics } = await inSpace();
  const scene = makeScene();
  const root = new TransformNode('root', scene);
  const meshes = [-0.5, 0.5].map((x) => {
    const mesh = MeshBuilder.CreateGround('half', { subdivisions: 6 }, scene);
    if (x > 0) mesh.convertToUnIndexedMesh();
    mesh.parent = root;
    mesh.position.x = x;
    const points = worldPoints(mesh);
    mesh.setVerticesData(
      'color',
      points.flatMap((point) => [point.x, point.z, 0.5]),
      false,
      3,
    );
    mesh.setVerticesData(
      'wear',
      points.map((point) => point.x - 2 * point.z),
      false,
      1,
    );
    return mesh;
  });
  meshes[0].releaseSubMeshes();
  for (const part of [0, 1]) SubMesh.AddToMesh(part, 0, 49, 108 * part, 108, meshes[0]);
  const cloth = addClothMesh(physics, root);

  let counts = meshes.map((mesh) => mesh.getTotalVertices());
  for (const offset of [0.04, -0.2]) {
    cutCloth(physics, cloth, bladeAt(offset));
    scene.render();
    const surface = getSurface(physics, cloth);
    meshes.forEach((mesh, i) => {
      const points = worldPoints(mesh);
      expect(points.length).toBeGreaterThan(counts[i]);
      const expectData = (kind, valuesAt) => {
        expect(mesh.getVerticesData(kind).length).toBe(points.flatMap(valuesAt).length);
        expect(largestDifference(mesh.getVerticesData(kind), points.flatMap(valuesAt))).toBeLessThan(1e-5);
      };
      expectData('uv', ({ x, z }) => [x + 1 - i, z + 0.5]);
      expectData('color', ({ x, z }) => [x, z, 0.5]);
      expectData('wear', ({ x, z }) => x - 2 * z);
      expectData('normal', () => [0, 1, 0]);
      const corners = Array.from(mesh.getIndices(), (vertex) => points[vertex].asArray()).flat();
      const expected = Array.from(surface.indices.subarray(216 * i, 216 * i + 216), (vertex) => [
        ...surface.positions.subarray(3 * vertex, 3 * vertex + 3),
      ]).flat();
      expect(largestDifference(expected, corners)).toBeLessThan(1e-5);
    });
    counts = meshes.map((mesh) => mesh.getTotalVertices());
    expect(
      meshes.map(({ subMeshes }) =>
        subMeshes.map((part) => [part.materialIndex, part.indexStart, part.indexCount, part.verticesCount]),
      ),
    ).toEqual([
      [
        [0, 0, 108, counts[0]],
        [1, 108, 108, counts[0]],
      ],
      [[0, 0, 216, counts[1]]],
    ]);
  }
});

test("Babylon's picking and the debug view see a piece fall", async () => {
  const { physics } = await makeWorld({ floor: false });
  const scene = makeScene();
  const mesh = MeshBuilder.CreateGround('sheet', { subdivisions: 8 }, scene);
  const cloth = addClothMesh(physics, mesh, { pinned: ({ z }) => z > 0.35 });
  showDebugView(physics, scene, 'strain');
  scene.render();
  cutCloth(physics, cloth, bladeAt(0.1));
  run(physics, 0.5);
  scene.render();
  const hit = scene.pickWithRay(new Ray(new Vector3(0.03, 1, -0.3), Vector3.Down()));
  expect(hit.pickedPoint.y).toBeLessThan(-1);
  expect(hit.getTextureCoordinates().asArray()).toEqual([expect.closeTo(0.53, 2), expect.closeTo(0.2, 2)]);
  const { positions, indices } = getSurface(physics, cloth);
  expect(scene.meshes.length).toBe(2);
  expect([scene.meshes[1].getVerticesData('position'), scene.meshes[1].getIndices()]).toEqual([positions, indices]);
  expect(scene.meshes[1].getVerticesData('color').length / 4).toBe(positions.length / 3);
});

test('targetTriangles lets a fine Babylon mesh ride on a coarse cloth', async () => {
  const { physics } = await makeWorld({ floor: false });
  const scene = makeScene();
  const mesh = MeshBuilder.CreateGround('sheet', { subdivisions: 40 }, scene);
  expect(() => addClothMesh(physics, mesh, { drawn: { positions: [] } })).toThrow(
    /come from the node, got the option drawn/,
  );
  const cloth = addClothMesh(physics, mesh, { targetTriangles: 200, pinned: ({ z }) => z > 0.499, drag: 5 });
  run(physics, 2);
  scene.render();
  expect(physics.components.Particles.nodeCount[cloth]).toBeLessThan(140);
  const heights = worldPoints(mesh).map(({ y }) => y);
  expect([heights.length, Math.max(...heights), Math.min(...heights)]).toEqual([
    1681,
    expect.closeTo(0, 1),
    expect.closeTo(-1, 1),
  ]);
});

test('a cloth whose mesh is given other vertices is refused in the name of the call that made it', async () => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  const mesh = MeshBuilder.CreateGround('sheet', { subdivisions: 2 }, scene);
  addClothMesh(physics, mesh);
  mesh.convertToUnIndexedMesh();
  run(physics, 0.05);
  expect(() => scene.render()).toThrow(/^addClothMesh: a soft mesh must keep its vertices.*remove its body first/);
});
