import { type Mesh, MeshBuilder, type MultiMaterial, StandardMaterial } from '@babylonjs/core';
import { getStats, grainMaterials, step } from 'pliant';
import { addGrainsMesh } from 'pliant/babylon';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { enclosedVolume, sum } from './fractureSupport.js';
import { makeWorld, v } from './support.js';

async function dropTile(speed) {
  const [scene, { physics }] = [makeScene(), await makeWorld()];
  const node = MeshBuilder.CreateBox('tile', { width: 0.3, height: 0.03, depth: 0.2 }, scene);
  node.position.set(2, 0.08, 0);
  node.rotation.z = 0.3;
  node.material = new StandardMaterial('paint', scene);
  const innerMaterial = new StandardMaterial('inside', scene);
  const made: Mesh[] = [];
  const options = { material: grainMaterials.plaster, targetGrains: 80, velocity: v(0, -speed, 0), innerMaterial };
  addGrainsMesh(physics, node, { ...options, onFragment: (mesh) => made.push(mesh) });
  const play = (steps) => {
    for (let i = 0; i < steps; i++) step(physics);
    scene.render();
    return made.filter((mesh) => !mesh.isDisposed());
  };
  return { physics, node, innerMaterial, play };
}

test('one call draws the body, then its crack faces and its fragments', async () => {
  const { node, innerMaterial, play } = await dropTile(7);
  const [whole] = play(0);
  expect(node.isVisible).toBe(false);
  expect(whole.getBoundingInfo().boundingBox.centerWorld.x).toBeCloseTo(2, 5);
  expect(whole.subMeshes.map((part) => part.getMaterial())).toEqual([node.material]);
  expect(Math.max(...whole.getVerticesData('uv'))).toBe(1);

  const pieces = play(6);
  expect(pieces.length).toBeGreaterThan(1);
  expect(pieces).not.toContain(whole);
  for (const mesh of pieces)
    expect((mesh.material as MultiMaterial).getSubMaterial(mesh.subMeshes.at(-1).materialIndex)).toBe(innerMaterial);
  const volumes = pieces.map((mesh) =>
    enclosedVolume({ positions: mesh.getVerticesData('position'), indices: mesh.getIndices() as Uint32Array }),
  );
  expect(-sum(volumes) / 0.0018).toBeCloseTo(1, 2);
});

test('disposing of the node removes the body and its mesh, and a node is taken only once', async () => {
  const { physics, node, play } = await dropTile(0);
  expect(() => addGrainsMesh(physics, node, { material: grainMaterials.plank })).toThrow(/only one body/);
  node.dispose();
  expect(getStats(physics).bodies).toBe(0);
  expect(play(1)).toEqual([]);
});
