import { removeEntity } from 'bitecs';
import { Color3 } from '@babylonjs/core';
import { getBodyState, getSurface, setRigidity, step } from 'pliant';
import { showDebugView } from 'pliant/babylon';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { G, addCube, makeWorld, pointsOf, run, v } from './support.js';

const huesOf = (mesh) => {
  const colours = mesh.getVerticesData('color');
  return Array.from({ length: colours.length / 4 }, (_, i) => Color3.FromArray(colours, 4 * i).toHSV().r);
};

test('regions are cool and what is elastic is orange, on surfaces that follow bodies as they come and go', async () => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  showDebugView(physics, scene, 'regions');
  const cubes = ['rigid', 'elastic'].map((mode, i) => {
    const cube = addCube(physics, 1e5, { position: v(i, 2, 0) });
    setRigidity(physics, cube, mode);
    return cube;
  });
  scene.render();
  run(physics, 0.2);
  scene.render();
  const [rigid, elastic] = scene.meshes;
  expect(huesOf(rigid).every((hue) => hue > 150)).toBe(true);
  expect(huesOf(elastic).every((hue) => hue < 30)).toBe(true);
  expect(elastic.getVerticesData('position')).toEqual(getSurface(physics, cubes[1]).positions);
  expect(elastic.getBoundingInfo().boundingBox.centerWorld.y).toBeCloseTo(getBodyState(physics, cubes[1]).position.y);

  removeEntity(physics.world, cubes[0]);
  scene.render();
  expect(scene.meshes.map((mesh) => mesh === elastic)).toEqual([true]);
});

test('a jelly is hotter at its foot than at its top, and steel is blue', async () => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  addCube(physics, 3e4);
  addCube(physics, 2e11, { position: v(1, 0.151, 0) });
  showDebugView(physics, scene, 'strain');
  run(physics, 1);
  scene.render();
  const [jelly, steel] = scene.meshes.map(huesOf);
  // The middles of the bottom and the top.
  expect(jelly[52]).toBeLessThan(jelly[72] - 30);
  for (const hue of steel) expect(hue).toBeCloseTo(230);
});

test('contacts are dotted under a resting cube, coloured by forces that add up to its weight', async () => {
  const { physics } = await makeWorld({ sleep: false });
  const scene = makeScene();
  const cube = addCube(physics, 1e5, { position: v(3, 0.151, 0) });
  showDebugView(physics, scene, 'contacts');
  run(physics, 1.5);
  scene.render();
  const [dots] = scene.meshes;
  const count = dots.subMeshes[0].verticesCount;
  expect(count).toBeGreaterThanOrEqual(4);
  for (const { x, y, z } of pointsOf(dots.getVerticesData('position')).slice(0, count))
    expect(Math.abs(x - 3) < 0.16 && Math.abs(y) < 0.003 && Math.abs(z) < 0.16).toBe(true);
  const forces = huesOf(dots)
    .slice(0, count)
    .map((hue) => 1000 ** (1 - hue / 230));
  expect(forces.reduce((sum, force) => sum + force) / (27 * G)).toBeCloseTo(1, 1);

  removeEntity(physics.world, cube);
  step(physics);
  scene.render();
  expect(dots.isVisible).toBe(false);
});

test.each(['regions', 'strain', 'contacts'])('hiding %s, or disposing of its scene, leaves nothing', async (view) => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  addCube(physics);
  const footprint = () => [
    scene.meshes.length,
    scene.materials.filter(({ name }) => /pliant/.test(name)).length,
    physics.layer.participants.length,
  ];
  const before = footprint();
  const hide = showDebugView(physics, scene, view);
  run(physics, 0.1);
  scene.render();
  expect(footprint()).not.toEqual(before);
  hide();
  hide();
  scene.render();
  expect(footprint()).toEqual(before);
  showDebugView(physics, scene, view);
  scene.dispose();
  expect(footprint()).toEqual(before);
});

test('refuses an unknown view, and anything but a scene', async () => {
  const { physics } = await makeWorld();
  expect(() => showDebugView(physics, makeScene(), 'stress')).toThrow(/one of regions, strain, contacts, got "stress"/);
  expect(() => showDebugView(physics, 'strain')).toThrow(/scene must be a Babylon scene, got "strain"/);
});
