import { type Mesh, MeshBuilder, type PBRMaterial, Vector3, VertexData } from '@babylonjs/core';
import { removeEntity } from 'bitecs';
import { addLiquid, fillLiquid, getSurface, liquids } from 'pliant';
import { drawLiquid } from 'pliant/babylon';
import { expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { enclosedVolume } from './fractureSupport.js';
import { addCube, makeWorld, pointsOf, run, v } from './support.js';

const bounds = { min: v(-1, 0, -1), max: v(1, 1, 1) };
const LUMP = { min: v(0, 0.2, 0), max: v(0.2, 0.4, 0.2) };

async function setUp(material = {}) {
  const { physics } = await makeWorld();
  const liquid = addLiquid(physics, { bounds, cellSize: 0.05, material, fill: LUMP });
  return { physics, liquid, scene: makeScene() };
}

const volumeOf = (mesh: Mesh) =>
  enclosedVolume({ positions: mesh.getVerticesData('position')!, indices: mesh.getIndices()! });

test('the mesh follows the liquid as it moves and grows, inside its bounding box', async () => {
  const { physics, liquid, scene } = await setUp(liquids.slime);
  const mesh = drawLiquid(physics, liquid, scene);
  for (const grow of [false, true, false]) {
    if (grow) fillLiquid(physics, liquid, { min: v(-0.9, 0, -0.9), max: v(-0.1, 0.2, -0.1) });
    run(physics, 0.1);
    scene.render();
    const surface = getSurface(physics, liquid);
    expect(volumeOf(mesh)).toBeCloseTo(enclosedVolume(surface), 8);
    const { boundingBox } = mesh.getBoundingInfo();
    expect(pointsOf(surface.positions).every(({ x, y, z }) => boundingBox.intersectsPoint(new Vector3(x, y, z)))).toBe(
      true,
    );
  }
});

test.each([false, true])(
  'its outside is the side that is drawn, with useRightHandedSystem %s',
  async (isRightHanded) => {
    const { physics, liquid, scene } = await setUp(liquids.slime);
    scene.useRightHandedSystem = isRightHanded;
    const handedness = (mesh: Mesh) => Math.sign(volumeOf(mesh)) * (mesh.sideOrientation ? 1 : -1);
    expect(handedness(drawLiquid(physics, liquid, scene))).toBe(handedness(MeshBuilder.CreateBox('box', {}, scene)));
  },
);

test('goo is opaque until water joins it, and only what is hot glows', async () => {
  const { physics, liquid, scene } = await setUp(liquids.mud);
  const mesh = drawLiquid(physics, liquid, scene);
  const material = mesh.material as PBRMaterial;
  expect([mesh.isVisible, mesh.hasVertexAlpha, material.emissiveTexture]).toEqual([true, false, null]);
  fillLiquid(physics, liquid, { min: v(-0.6, 0, 0), max: v(-0.4, 0.2, 0.2), material: liquids.water });
  fillLiquid(physics, liquid, { min: v(0.6, 0, 0), max: v(0.8, 0.2, 0.2), material: liquids.lava });
  scene.render();
  expect(mesh.hasVertexAlpha).toBe(true);
  expect(material.emissiveTexture).not.toBeNull();
  const { uvs, colors } = VertexData.ExtractFromMesh(mesh);
  pointsOf(getSurface(physics, liquid).positions).forEach(({ x }, i) => {
    expect(uvs![2 * i] > 0.5).toBe(x > 0.5);
    expect(colors![4 * i + 3] < 0.6).toBe(x < -0.3);
  });
});

test('removing the liquid leaves nothing in the scene, and disposing of the mesh leaves the liquid', async () => {
  const { physics, liquid, scene } = await setUp(liquids.lava);
  drawLiquid(physics, liquid, scene).dispose();
  const count = () => [scene.meshes, scene.geometries, scene.materials, scene.textures].map(({ length }) => length);
  const before = count();
  const mesh = drawLiquid(physics, liquid, scene);
  removeEntity(physics.world, liquid);
  expect(mesh.isDisposed()).toBe(true);
  expect(count()).toEqual(before);
  scene.render();
});

test('bad input is refused, and adds nothing', async () => {
  const { physics, liquid, scene } = await setUp();
  const jelly = addCube(physics);
  expect(() => drawLiquid(physics, jelly, scene)).toThrow(/drawLiquid: the entity must be a liquid/);
  expect(() => drawLiquid(physics, liquid, undefined)).toThrow(/drawLiquid: scene/);
  expect(() => drawLiquid(physics, liquid, scene, { look: 'dots' as never })).toThrow(/drawLiquid: look must be.*dots/);
  expect(scene.meshes).toEqual([]);
});
