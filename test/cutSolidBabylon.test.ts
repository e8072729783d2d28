import { MeshBuilder, StandardMaterial, TransformNode, Vector3 } from '@babylonjs/core';
import { entityExists, removeEntity } from 'bitecs';
import { cutSolid, getSurface } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { bladeThrough, cutAll, solidsOf } from './cutSolidSupport.js';
import { inSpace, largestDifference, pointsOf, run, v } from './support.js';

const material = { youngModulus: 1e5 };
const worldPoints = (mesh) =>
  pointsOf(mesh.getVerticesData('position')).map(({ x, y, z }) =>
    Vector3.TransformCoordinates(new Vector3(x, y, z), mesh.computeWorldMatrix(true)),
  );

test('each piece of a hierarchy gets a mesh with its UVs and materials, cut after cut', async () => {
  const { physics } = await inSpace();
  const scene = makeScene();
  const root = new TransformNode('root', scene);
  const halves = [-0.1, 0.1].map((x) => {
    const mesh = MeshBuilder.CreateBox('half', { size: 0.2 }, scene);
    Object.assign(mesh, { parent: root, material: new StandardMaterial(x < 0 ? 'left' : 'right', scene) }).position.x =
      x;
    // So that a vertex's UV says where it belongs.
    mesh.setVerticesData(
      'uv',
      worldPoints(mesh).flatMap((point) => [point.x, point.y]),
    );
    return mesh;
  });
  const meshes = new Map();
  const innerMaterial = new StandardMaterial('inner', scene);
  addSoftMesh(physics, root, {
    material,
    targetTets: 200,
    innerMaterial,
    onFragment: (mesh, entity) => meshes.set(entity, mesh),
  });
  cutAll(physics, bladeThrough([0, 0.02, 0], [0, 1, 0]));
  scene.render();
  cutAll(physics, bladeThrough([0.13, 0, 0], [1, 0, 0]));
  scene.render();

  expect(halves.map(({ isVisible }) => isVisible)).toEqual([false, false]);
  expect(scene.meshes.filter(({ isVisible }) => isVisible)).toHaveLength(4);
  const names = [];
  for (const mesh of meshes.values()) {
    const [points, uvs, indices] = [worldPoints(mesh), mesh.getVerticesData('uv'), mesh.getIndices()];
    names.push(mesh.subMeshes.map((subMesh) => subMesh.getMaterial().name).join());
    for (const vertex of indices.slice(0, mesh.subMeshes.at(-1).indexStart))
      expect(largestDifference([points[vertex].x, points[vertex].y], uvs.slice(2 * vertex))).toBeLessThan(1e-5);
  }
  expect(names.sort()).toEqual(['left,right,inner', 'left,right,inner', 'right,inner', 'right,inner']);
});

test('the meshes of pieces follow them, and each goes when the other does', async () => {
  const { physics } = await inSpace();
  const scene = makeScene();
  const ball = MeshBuilder.CreateSphere('ball', { diameter: 0.4, segments: 6 }, scene);
  const meshes = new Map();
  const onFragment = (mesh, entity) => meshes.set(entity, mesh);
  const whole = addSoftMesh(physics, ball, {
    material,
    targetTets: 200,
    velocity: v(1, 0, 0),
    angularVelocity: v(0, 0, 3),
    onFragment,
  });
  for (const x of [0.1, -0.1]) cutSolid(physics, whole, bladeThrough([x, 0, 0], [1, 0, 0]));
  run(physics, 0.3, () => scene.render());
  for (const [entity, mesh] of meshes) {
    const drawn = worldPoints(mesh).flatMap((point) => point.asArray());
    expect(largestDifference(drawn, getSurface(physics, entity).positions)).toBeLessThan(1e-4);
  }

  const [first, second] = solidsOf(physics).filter((entity) => entity !== whole);
  ball.dispose();
  removeEntity(physics.world, first);
  scene.render();
  expect(scene.meshes).toEqual([meshes.get(second)]);
  meshes.get(second).dispose();
  expect([whole, second].some((entity) => entityExists(physics.world, entity))).toBe(false);
  expect(scene.multiMaterials).toEqual([]);
  expect(scene.onBeforeRenderTargetsRenderObservable.hasObservers()).toBe(false);
});

test('a bad innerMaterial or onFragment is refused', async () => {
  const { physics } = await inSpace();
  const box = MeshBuilder.CreateBox('box', {}, makeScene());
  expect(() => addSoftMesh(physics, box, { material, innerMaterial: 'red' })).toThrow(
    /addSoftMesh: innerMaterial must be/,
  );
  expect(() => addSoftMesh(physics, box, { material, onFragment: 1 })).toThrow(/addSoftMesh: onFragment must be/);
  expect(solidsOf(physics)).toEqual([]);
});
