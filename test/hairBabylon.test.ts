import { Bone, LinesMesh, Matrix, MeshBuilder, Skeleton, TransformNode, Vector3, VertexData } from '@babylonjs/core';
import { getAllEntities, removeEntity } from 'bitecs';
import { addHair, getSurface, step } from 'pliant';
import { addHairTo, drawHair } from 'pliant/babylon';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { hairstyle } from './hairSupport.js';
import { line } from './rodSupport.js';
import { addCube, distance, makeWorld, pointAt, v } from './support.js';

const setUp = async () => ({ ...(await makeWorld({ floor: false })), scene: makeScene() });

test.each(['before', 'after'])('roots are drawn on a node that is moved %s the step', async (when) => {
  const { physics, scene } = await setUp();
  const head = new TransformNode('head', scene);
  head.scaling.set(-2, 2, 2);
  const style = hairstyle();
  const mesh = drawHair(physics, addHairTo(physics, head, style), scene, { width: 0 });
  expect(mesh).toBeInstanceOf(LinesMesh);
  expect(mesh.getTotalIndices()).toBe(2 * 8 * 40);
  for (let frame = 1; frame < 30; frame++) {
    if (when === 'after') step(physics, 1 / 144);
    head.position.x = frame / 50;
    head.rotation.set(0.02 * frame, 0.05 * frame, 0);
    if (when === 'before') step(physics, 1 / 144);
    scene.render();
    const root = Vector3.TransformCoordinates(Vector3.FromArray(style.points, 27 * 30), head.getWorldMatrix());
    expect(distance(pointAt(mesh.getVerticesData('position'), 9 * 30), root)).toBeLessThan(1e-4);
  }
  head.dispose();
  expect([mesh.isDisposed(), getAllEntities(physics.world)]).toEqual([true, []]);
});

test('fur is drawn where Babylon skins the vertices that it grows from', async () => {
  const { physics, scene } = await setUp();
  const arm = MeshBuilder.CreateGround('arm', { width: 0.4, height: 0.1, subdivisions: 4 }, scene);
  const skeleton = (arm.skeleton = new Skeleton('bones', 'bones', scene));
  const forearm = new Bone(
    'forearm',
    skeleton,
    new Bone('upper', skeleton, null, Matrix.Identity()),
    Matrix.Identity(),
  );
  const bound = Array.from({ length: 25 }, (_, i) => pointAt(arm.getVerticesData('position'), i));
  const shares = bound.map(({ x }) => Math.min(Math.max(0.5 + 2.5 * x, 0), 1));
  arm.setVerticesData(
    'matricesIndices',
    shares.flatMap(() => [0, 1, 0, 0]),
  );
  arm.setVerticesData(
    'matricesWeights',
    shares.flatMap((share) => [1 - share, share, 0, 0]),
  );
  const strands = { points: bound.flatMap((root) => line(root, v(root.x, 0.05, root.z), 4)), strandSizes: 5 };
  const [fur, tuft] = [{}, { bone: 'upper' }].map((skin) => addHairTo(physics, arm, { ...strands, skin }));
  for (let frame = 1; frame < 40; frame++) {
    forearm.rotation = new Vector3(0.01 * frame, 0, 0.02 * frame);
    step(physics, 1 / 90);
    scene.render();
    const skinned = arm.getPositionData(true);
    for (const [hair, wanted] of [
      [fur, (i) => pointAt(skinned, i)],
      [tuft, (i) => bound[i]],
    ] as const)
      for (let i = 0; i < 25; i++)
        expect(distance(pointAt(getSurface(physics, hair).positions, 5 * i), wanted(i))).toBeLessThan(1e-4);
  }
  removeEntity(physics.world, fur);
  removeEntity(physics.world, tuft);
  expect(getAllEntities(physics.world)).toEqual([]);
});

test('ribbons taper, and keep facing the camera while the hair sleeps', async () => {
  const { physics, scene } = await setUp();
  const hair = addHair(physics, { points: line(v(0, 1), v(0, 1.1), 4), strandSizes: 5 });
  const mesh = drawHair(physics, hair, scene, { width: 0.01, taper: 0.5 });
  for (let i = 0; i < 60; i++) step(physics);
  for (const [x, z] of [
    [0, -5],
    [3, 4],
  ]) {
    scene.activeCamera.position.set(x, 1, z);
    scene.render();
    const [positions, normals] = ['position', 'normal'].map((kind) => mesh.getVerticesData(kind));
    const across = (point) =>
      Vector3.FromArray(positions, 6 * point).subtract(Vector3.FromArray(positions, 6 * point + 3));
    expect([across(0).length(), across(4).length()]).toEqual([expect.closeTo(0.01, 6), expect.closeTo(0.005, 6)]);
    expect(across(2).dot(new Vector3(x, 0, z))).toBeCloseTo(0, 6);
    expect(Vector3.FromArray(normals).dot(new Vector3(x, 0, z))).toBeCloseTo(5, 3);
    const ofFronts = [];
    VertexData.ComputeNormals(positions, mesh.getIndices(), ofFronts);
    expect(Vector3.FromArray(ofFronts).dot(new Vector3(x, 0, z))).toBeCloseTo(5, 1);
  }
});

test('bad input is refused, and leaves nothing behind', async () => {
  const { physics, scene } = await setUp();
  const head = new TransformNode('head', scene);
  expect(() => addHairTo(physics, scene as never, hairstyle())).toThrow(/addHairTo: the parent must be a Babylon mesh/);
  expect(() => addHairTo(physics, head, { ...hairstyle(), radius: -1 })).toThrow(/radius must be from/);
  expect(() => addHairTo(physics, head, { ...hairstyle(), skin: { bone: 'neck' } })).toThrow(/a mesh with a skeleton/);
  expect(getAllEntities(physics.world)).toEqual([]);
  expect(() => drawHair(physics, addCube(physics), scene)).toThrow(/drawHair: the entity must be hair, got a solid/);
  expect(() => drawHair(physics, addHair(physics, hairstyle()), scene, { taper: 2 })).toThrow(
    /taper must be from 0 to 1/,
  );
  expect(scene.meshes).toEqual([]);
});
