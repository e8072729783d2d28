import { removeEntity } from 'bitecs';
import { MeshBuilder } from '@babylonjs/core';
import { brittleMaterials, grainMaterials, step } from 'pliant';
import * as babylon from 'pliant/babylon';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { EVERY_KIND } from './everyMaterial.js';
import { IS_SLOW } from './liquidSupport.js';
import { makeWorld, v } from './support.js';

const bound = (bind, options) => (physics, scene) => {
  const mesh = MeshBuilder.CreateBox('box', { size: 0.2 }, scene);
  mesh.position.y = 0.3;
  return [bind(physics, mesh, options), mesh];
};
const drawn =
  (kind, draw, options = {}) =>
  (physics, scene) => {
    const entity = EVERY_KIND[kind](physics, options);
    draw(physics, entity, scene);
    return [entity];
  };
const aloft = { position: v(0, 0.3, 0) };
const COUNT = IS_SLOW ? 10_000 : 12;

test.each([
  ['solid', bound(babylon.addSoftMesh, { material: { youngModulus: 1e6 }, targetTets: 10 })],
  ['cloth', bound(babylon.addClothMesh, {})],
  ['prop', bound(babylon.addPropMesh, { targetPoints: 8 })],
  ['grains', bound(babylon.addGrainsMesh, { material: Object.values(grainMaterials)[0], targetGrains: 8 })],
  ['breakable', bound(babylon.addBreakableMesh, { material: brittleMaterials.ice, targetTets: 20 })],
  ['rod', drawn('rod', babylon.drawRod, aloft)],
  ['hair', drawn('hair', babylon.drawHair, aloft)],
  ['springs', drawn('springs', babylon.drawSprings, aloft)],
  ['liquid', drawn('liquid', babylon.drawLiquid)],
  ['shallow water', drawn('shallow water', babylon.drawShallowWater)],
  ['smoke', drawn('smoke', babylon.drawSmoke)],
])(`%s that is drawn and removed ${COUNT} times leaves the renderer's buffers level`, async (_, add) => {
  const { physics } = await makeWorld();
  const scene = makeScene();
  const engine = scene.getEngine();
  // The null engine has no volume textures, so a flat one stands in for smoke's.
  engine.getCaps().texelFetch = true;
  engine.createRawTexture3D = () => engine.createRawTexture(null, 1, 1, 5, false, false, 2);
  engine.updateRawTexture3D = () => {};
  // Nor does it forget a texture that is released.
  const textures = engine.getLoadedTexturesCache();
  engine['_releaseTexture'] = (texture) =>
    void (textures.includes(texture) && textures.splice(textures.indexOf(texture), 1));
  const buffers = new Set();
  for (const name of ['createVertexBuffer', 'createDynamicVertexBuffer', 'createIndexBuffer']) {
    const create = engine[name].bind(engine);
    engine[name] = (...values) => [...buffers.add(create(...values))].at(-1);
  }
  engine['_releaseBuffer'] = (buffer) => --buffer.references === 0 && buffers.delete(buffer);

  let most = 0;
  const cycle = () => {
    const [entity, mesh] = add(physics, scene);
    step(physics);
    scene.render();
    most = Math.max(most, buffers.size);
    removeEntity(physics.world, entity);
    mesh?.dispose();
  };
  const footprint = async () => {
    step(physics);
    scene.render();
    // Babylon drops an observer in a later task.
    await new Promise((resolve) => setTimeout(resolve));
    const lists = [scene.meshes, scene.geometries, scene.materials, scene.textures, textures];
    const observers = Object.values(scene).flatMap((value) => value?.observers ?? []);
    return [buffers.size, physics.heap.usedBytes, observers.length, ...lists.map(({ length }) => length)];
  };
  for (let i = 0; i < 3; i++) cycle();
  const early = await footprint();
  for (let i = 3; i < COUNT; i++) cycle();
  expect(await footprint()).toEqual(early);
  expect(most).toBeGreaterThan(early[0]);
});
