import { readFileSync } from 'node:fs';
import { entityExists, removeEntity } from 'bitecs';
import { ImportMeshAsync, MeshBuilder, Quaternion, Ray, TransformNode, Vector3 } from '@babylonjs/core';
import { getStats, getSurface, setViewer, step } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import { expect, test, vi } from 'vitest';
import { makeScene } from './babylonScene.js';
import { FOLDER, hasSharedMeshes } from './sharedMeshes.js';
import { centreOf, distance, inSpace, largestDifference, lowest, makeWorld, pointsOf, run, v } from './support.js';

const material = { youngModulus: 1e5 };

const worldPositions = (mesh) =>
  pointsOf(mesh.getVerticesData('position')).flatMap(({ x, y, z }) =>
    Vector3.TransformCoordinates(new Vector3(x, y, z), mesh.computeWorldMatrix(true)).asArray(),
  );

test.each([
  ['box', (scene) => MeshBuilder.CreateBox('box', { size: 0.4 }, scene)],
  ['sphere', (scene) => MeshBuilder.CreateSphere('sphere', { diameter: 0.4, segments: 8 }, scene)],
])('a stock %s keeps its seams shut and its UVs, and its normals turn with it', async (_, create) => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  const mesh = create(scene);
  mesh.position.y = 0.6;
  const [uvs, rest] = [[...mesh.getVerticesData('uv')], pointsOf(mesh.getVerticesData('position'))];
  addSoftMesh(physics, mesh, { material, angularVelocity: v(6, 0, 2) });
  run(physics, 0.6);
  scene.render();

  const now = pointsOf(worldPositions(mesh));
  expect(lowest(worldPositions(mesh))).toBeLessThan(0.1);
  expect([...mesh.getVerticesData('uv')]).toEqual(uvs);
  rest.forEach((point, i) =>
    expect(distance(now[i], now[rest.findIndex((other) => distance(point, other) < 1e-6)])).toBeLessThan(1e-5),
  );
  const [indices, normals] = [mesh.getIndices(), mesh.getVerticesData('normal')];
  for (let t = 0; t < indices.length; t += 3) {
    const [a, b, c] = [0, 1, 2].map((k) => new Vector3(...Object.values(now[indices[t + k]])));
    const face = Vector3.Cross(c.subtract(a), b.subtract(a));
    if (face.length() > 1e-6)
      expect(Vector3.Dot(face.normalize(), Vector3.FromArray(normals, 3 * indices[t]))).toBeGreaterThan(0.85);
  }
});

test.runIf(hasSharedMeshes)(
  'a loaded duck keeps its seams shut and its UVs, and its normals turn with it',
  async () => {
    const { physics } = await makeWorld();
    const scene = makeScene();
    await import('@babylonjs/loaders/glTF/index.js');
    const file = new Uint8Array(readFileSync(`${FOLDER}gltf/Duck.glb`));
    const options = { pluginExtension: '.glb', pluginOptions: { gltf: { skipMaterials: true } } };
    const [root, mesh] = (await ImportMeshAsync(file, scene, options)).meshes;
    root.position.y = 0.3;
    /** How well each triangle's first normal agrees with the way that it faces. */
    const agreements = () => {
      const [indices, positions, normals] = [
        mesh.getIndices(),
        ...['position', 'normal'].map((kind) => mesh.getVerticesData(kind)),
      ];
      return Array.from({ length: indices.length / 3 }, (_, t) => {
        const [a, b, c] = [0, 1, 2].map((k) => Vector3.FromArray(positions, 3 * indices[3 * t + k]));
        const normal = Vector3.FromArray(normals, 3 * indices[3 * t]).normalize();
        return Math.abs(Vector3.Dot(Vector3.Cross(b.subtract(a), c.subtract(a)).normalize(), normal));
      });
    };
    const [uvs, rest, before] = [[...mesh.getVerticesData('uv')], pointsOf(worldPositions(mesh)), agreements()];
    addSoftMesh(physics, root, { material: { youngModulus: 1e6 }, targetTets: 300, angularVelocity: v(3, 0, 1) });
    run(physics, 0.6);
    scene.render();

    const now = pointsOf(worldPositions(mesh));
    const places = new Map(rest.map((point, i) => [Object.values(point).join(), i]));
    expect(rest.length - places.size).toBeGreaterThan(200);
    const gaps = rest.map((point, i) => distance(now[i], now[places.get(Object.values(point).join())]));
    expect(Math.max(...gaps)).toBeLessThan(1e-5);
    expect(Math.max(...now.map((point, i) => distance(point, rest[i])))).toBeGreaterThan(0.5);
    expect([...mesh.getVerticesData('uv')]).toEqual(uvs);
    expect(largestDifference(agreements(), before)).toBeLessThan(0.15);
  },
);

test('a hierarchy under a mirrored, scaled parent is drawn where it was, and then where it is simulated', async () => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  const [parent, root] = ['parent', 'root'].map((name) => new TransformNode(name, scene));
  parent.scaling.set(-0.01, 0.02, 0.01);
  parent.position.set(3, 1, 0);
  root.parent = parent;
  root.rotationQuaternion = Quaternion.FromEulerAngles(0.3, 0.5, 0.1);
  const meshes = [0, 15].map((x) =>
    Object.assign(MeshBuilder.CreateBox('part', { size: 20 }, scene), { parent: root, position: new Vector3(x, 0, 0) }),
  );
  const drawn = () => meshes.flatMap(worldPositions);
  const before = drawn();
  const entity = addSoftMesh(physics, root, { material });
  expect(largestDifference(drawn(), before)).toBeLessThan(1e-4);
  run(physics, 1);
  parent.position.x += 5;
  scene.render();
  expect(largestDifference(drawn(), getSurface(physics, entity).positions)).toBeLessThan(1e-5);
  expect(lowest(drawn())).toBeLessThan(0.01);
});

test('a body that travels far is still in view, and still picked', async () => {
  const { physics } = await inSpace();
  const scene = makeScene();
  const mesh = MeshBuilder.CreateBox('box', { size: 0.4 }, scene);
  addSoftMesh(physics, mesh, { material, targetTets: 100, velocity: v(100, 0, 0) });
  run(physics, 3);
  scene.activeCamera.position.set(300, 0, -5);
  scene.render();
  expect(scene.getActiveMeshes().data).toContain(mesh);
  expect(scene.pickWithRay(new Ray(new Vector3(300, 0, -5), Vector3.Forward())).distance).toBeCloseTo(4.8, 2);
});

test('clones that stand elsewhere share their data, and pins are chosen in world space', async () => {
  const { physics } = await makeWorld({ floor: false });
  const scene = makeScene();
  const first = MeshBuilder.CreateSphere('sphere', { diameter: 1 }, scene);
  first.scaling.setAll(0.37);
  const second = first.clone();
  second.position.set(2, 5, 1);
  second.rotation.set(0.4, 1, 2);
  const [a, b] = [
    addSoftMesh(physics, first, { material }),
    addSoftMesh(physics, second, { material, pinned: ({ y }) => y > 5.15 }),
  ];
  expect(physics.layer.bodyOf(b).shape).toBe(physics.layer.bodyOf(a).shape);
  run(physics, 1);
  scene.render();
  expect(lowest(worldPositions(first))).toBeLessThan(-4);
  expect(lowest(worldPositions(second))).toBeGreaterThan(4.7);
});

test('disposing of the mesh removes the solid, and removing the solid lets go of the scene', async () => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  const observers = () =>
    scene.onBeforeRenderTargetsRenderObservable.observers.filter((observer) => !observer['_willBeUnregistered']).length;
  const before = observers();
  for (let i = 0; i < 200; i++) {
    const mesh = MeshBuilder.CreateBox('box', { size: 0.4 }, scene);
    const entity = addSoftMesh(physics, mesh, { material, targetTets: 40 });
    if (i % 2) removeEntity(physics.world, entity);
    mesh.dispose();
    expect(entityExists(physics.world, entity)).toBe(false);
    step(physics);
  }
  expect([getStats(physics).bodies, observers(), scene.geometries.length]).toEqual([0, before, 0]);
});

test('what cannot be made soft is refused, with the mesh left as it was', async () => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  const box = MeshBuilder.CreateBox('box', {}, scene);
  expect(() => addSoftMesh(physics, undefined, { material })).toThrow(/node must be a Babylon mesh/);
  expect(() => addSoftMesh(physics, new TransformNode('empty', scene), { material })).toThrow(
    /must be or hold a triangle mesh, got "empty"/,
  );
  expect(() => addSoftMesh(physics, box, { material, scale: 2 })).toThrow(/come from the node/);
  expect(() => addSoftMesh(physics, box, { material: { youngModulus: 0 } })).toThrow(/youngModulus/);
  expect(box.isVertexBufferUpdatable('position')).toBe(false);
  addSoftMesh(physics, box, { material });
  expect(() => addSoftMesh(physics, box, { material })).toThrow(/only one body/);
  expect(() => addSoftMesh(physics, box.clone().createInstance('copy'), { material })).toThrow(/cannot be instanced/);
});

test('under a budget a mesh stands while it is pending, and tells whether a camera sees it', async () => {
  const { physics } = await makeWorld({ budgetMs: 1000 });
  const scene = makeScene();
  const [kept, dropped] = [0, 1].map((x) => MeshBuilder.CreateBox('box', { size: 0.4 + x }, scene));
  kept.position.y = 1;
  const rest = worldPositions(kept);
  const entity = addSoftMesh(physics, kept, { material, targetTets: 50 });
  addSoftMesh(physics, dropped, { material });
  dropped.dispose();
  setViewer(physics, scene.activeCamera.globalPosition);
  const isSeen = () => (scene.render(), physics.components.SoftBody.visible[entity]);
  expect([isSeen(), getStats(physics).budget.pendingBodies]).toEqual([1, 1]);
  expect(largestDifference(worldPositions(kept), rest)).toBeLessThan(1e-5);

  run(physics, 1);
  expect([isSeen(), lowest(worldPositions(kept)) < 0.1]).toEqual([1, true]);
  scene.activeCamera.position.z = 5;
  expect([isSeen(), physics.budget.viewer.z]).toEqual([0, 5]);
  scene.activeCamera.position.z = -5;
  expect(isSeen()).toBe(1);
  kept.setEnabled(false);
  expect(isSeen()).toBe(0);
});

test('a wholly rigid body is drawn by its matrix alone, exactly where it is, until it deforms again', async () => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  const mesh = MeshBuilder.CreateBox('box', { size: 0.4 }, scene);
  mesh.position.y = 3;
  mesh.scaling.x = -1.5;
  const entity = addSoftMesh(physics, mesh, { material: { youngModulus: 1e6 }, angularVelocity: v(1, 0, 2) });
  const writes = vi.spyOn(mesh, 'updateVerticesData');
  const writesIn = (frames) => {
    writes.mockClear();
    for (let frame = 0; frame < frames; frame++) {
      step(physics, 1 / 144);
      scene.render();
      const drawn = pointsOf(mesh.getVerticesData('position')).flatMap(({ x, y, z }) =>
        Vector3.TransformCoordinates(new Vector3(x, y, z), mesh.getWorldMatrix()).asArray(),
      );
      expect(largestDifference(drawn, getSurface(physics, entity).positions)).toBeLessThan(1e-5);
      expect(mesh.getAbsolutePosition().y).toBe(3);
      expect(mesh.getBoundingInfo().boundingSphere.centerWorld.y).toBeCloseTo(centreOf(physics, entity).y, 0.5);
    }
    return writes.mock.calls.length;
  };
  expect(writesIn(30)).toBeGreaterThan(0);
  expect(writesIn(60)).toBe(0);
  expect(writesIn(40)).toBeGreaterThan(0);
});
