import { type Mesh, MeshBuilder, StandardMaterial, TransformNode, Vector3 } from '@babylonjs/core';
import { entityExists } from 'bitecs';
import { applyBlast, brittleMaterials, getFragment, getSurface, setDebrisLimit, step } from 'pliant';
import { addBreakableMesh } from 'pliant/babylon';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { untilFracture } from './fractureSupport.js';
import { inSpace, largestDifference, pointsOf, run, v } from './support.js';

const material = { ...brittleMaterials.ceramic, tensileStrength: 1e5 };

function drawnPoints(mesh: Mesh): number[] {
  const world = mesh.computeWorldMatrix(true);
  return pointsOf(mesh.getVerticesData('position')).flatMap(({ x, y, z }) =>
    Vector3.TransformCoordinates(new Vector3(x, y, z), world).asArray(),
  );
}

function extremesOf(packed: ArrayLike<number>): number[] {
  const along = (axis) => pointsOf(packed).map((point) => point[axis]);
  return ['x', 'y', 'z'].flatMap((axis) => [Math.min(...along(axis)), Math.max(...along(axis))]);
}

test('a node under a mirrored, stretched parent stays as it was drawn, and follows its body', async () => {
  const { physics } = await inSpace();
  const scene = makeScene();
  const parent = Object.assign(new TransformNode('parent', scene), { scaling: new Vector3(-1, 2, 0.5) });
  const box = Object.assign(MeshBuilder.CreateBox('box', { size: 0.3 }, scene), {
    parent,
    position: new Vector3(1, 2, 3),
  });
  box.rotation.set(0.3, 0.5, 0.2);
  const before = drawnPoints(box);
  const entity = addBreakableMesh(physics, box, { material, velocity: v(1, 0, 0), angularVelocity: v(0, 3, 0) });
  expect(largestDifference(drawnPoints(box), before)).toBeLessThan(1e-4);
  run(physics, 0.5);
  scene.render();
  expect(
    largestDifference(extremesOf(drawnPoints(box)), extremesOf(getSurface(physics, entity).positions)),
  ).toBeLessThan(1e-4);
  expect(() => addBreakableMesh(physics, box, { material })).toThrow(/addBreakableMesh: a mesh can follow only one/);
  box.dispose();
  expect([entityExists(physics.world, entity), physics.rigid.bodies.len()]).toEqual([false, 0]);
});

test('pieces keep the outer materials and UVs, get the inner material, and go with their entities', async () => {
  const { physics } = await inSpace();
  const scene = makeScene();
  const [red, blue, inner] = ['red', 'blue', 'inner'].map((name) => new StandardMaterial(name, scene));
  const root = new TransformNode('root', scene);
  for (const [i, paint] of [red, blue].entries()) {
    const box = MeshBuilder.CreateBox('box', { size: 0.3 + 0.02 * i }, scene);
    Object.assign(box, { parent: root, material: paint }).position.x = 0.25 * i;
    box.setVerticesData(
      'uv',
      pointsOf(drawnPoints(box)).flatMap(({ x, y }) => [x, y]),
    );
  }
  const meshes = new Map<number, Mesh>();
  const onFragment = (mesh, entity) => void meshes.set(entity, mesh);
  addBreakableMesh(physics, root, { material, innerMaterial: inner, onFragment, pinned: ({ x }) => x < -0.14 });
  applyBlast(physics, { center: v(0.3, 0.3, 0), radius: 0.6, impulse: 500 });
  const { fragments } = untilFracture(physics, 1);
  scene.render();
  expect([root.isEnabled(), meshes.size]).toEqual([false, fragments.length]);
  const used = new Set();
  for (const [entity, mesh] of meshes) {
    const [points, uvs] = [pointsOf(drawnPoints(mesh)), mesh.getVerticesData('uv')];
    const outer = points.slice(0, getFragment(physics, entity).mesh.outerVertexCount);
    expect(
      largestDifference(
        outer.flatMap(({ x, y }) => [x, y]),
        uvs,
      ),
    ).toBeLessThan(1e-5);
    for (const subMesh of mesh.subMeshes) used.add(subMesh.getMaterial());
  }
  expect(used).toEqual(new Set([red, blue, inner]));

  const fixed = fragments.filter((entity) => getFragment(physics, entity).body.isFixed());
  for (const entity of fixed) meshes.get(entity).dispose();
  setDebrisLimit(physics, 0);
  step(physics);
  scene.render();
  expect([physics.rigid.bodies.len(), scene.meshes.length, scene.multiMaterials.length]).toEqual([0, 2, 0]);
});

test('an instance breaks on its own, and a bad look is refused with the world unchanged', async () => {
  const { physics } = await inSpace();
  const scene = makeScene();
  const box = MeshBuilder.CreateBox('box', { size: 0.3 }, scene);
  box.material = new StandardMaterial('paint', scene);
  const copy = Object.assign(box.createInstance('copy'), { position: new Vector3(2, 0, 0) });
  for (const bad of [{ innerMaterial: 'red' }, { onFragment: true }])
    expect(() => addBreakableMesh(physics, copy, { material, ...bad } as never)).toThrow(
      `addBreakableMesh: ${Object.keys(bad)[0]} must be`,
    );
  expect(physics.rigid.bodies.len()).toBe(0);
  const pieces: Mesh[] = [];
  addBreakableMesh(physics, box, { material });
  addBreakableMesh(physics, copy, { material, maxPieces: 2, onFragment: (mesh) => pieces.push(mesh) });
  applyBlast(physics, { center: v(2, 0.2, 0), radius: 0.5, impulse: 500 });
  step(physics);
  scene.render();
  expect([box.isEnabled(), copy.isEnabled(), pieces.length]).toEqual([true, false, 2]);
  expect([pieces[0].subMeshes[0].getMaterial(), pieces[0].sideOrientation]).toEqual([
    box.material,
    box.sideOrientation,
  ]);
  expect(largestDifference(extremesOf(pieces.flatMap(drawnPoints)), extremesOf(drawnPoints(copy)))).toBeLessThan(1e-4);
});
