import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { ImportMeshAsync, Vector3 } from '@babylonjs/core';
import { registerBuiltInLoaders } from '@babylonjs/loaders/dynamic.js';
import { Document, NodeIO } from '@gltf-transform/core';
import { hasComponent } from 'bitecs';
import fc from 'fast-check';
import { addSolid, getBodyState, getPositions, getStats, getSurface, step } from 'pliant';
import { addSoftMesh } from 'pliant/babylon';
import { bake } from 'pliant/bake';
import { expect, test, vi } from 'vitest';
import { ASSET, packSections, readSections } from '../src/asset/container.js';
import { readSolid } from '../src/asset/solidAsset.js';
import { makeScene } from './babylonScene.js';
import { folderFor } from './bakeSupport.js';
import { expectRefusal } from './refusal.js';
import {
  blockTets,
  boxMesh,
  largestDifference,
  lowest,
  makeWorld,
  merged,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const FIXTURE = new Uint8Array(readFileSync('test/fixtures/two-boxes-v1.pliant'));
const material = { youngModulus: 1e5 };
const TETS = blockTets([3, 2, 2], 0.1);

/** The fixture with its sections edited, and a checksum to match. */
const repacked = (edit) =>
  packSections(ASSET, edit(readSections('test', ASSET, FIXTURE.slice()).map(({ tag, data }) => [tag, data])));

const withValue = (tag, Type, index, value) =>
  repacked((sections) => {
    const [, { buffer, byteOffset }] = sections.find(([each]) => each === tag);
    new Type(buffer, byteOffset, index + 1)[index] = value;
    return sections;
  });

async function drop(options) {
  const { physics } = await makeWorld();
  const entity = addSolid(physics, { material, position: v(0, 0.4, 0), rotation: turn(v(1, 0, 1), 0.4), ...options });
  run(physics, 0.5);
  return {
    ...getSurface(physics, entity),
    nodes: getPositions(physics, entity),
    mass: getBodyState(physics, entity).mass,
  };
}

test('a file of version 1 loads, weighs what it should, and lands', async () => {
  const { physics } = await makeWorld();
  const entity = addSolid(physics, { asset: FIXTURE, material: { youngModulus: 1e6 }, position: v(0, 0.3, 0) });
  expect(getBodyState(physics, entity).mass).toBeCloseTo(24, 1);
  expect(physics.components.Solid.pieceCount[entity]).toBe(2);
  run(physics, 1);
  const rest = merged(boxMesh(v(0.4, 0.2, 0.2), v(0, 0.101, 0)), boxMesh(v(0.2, 0.2, 0.2), v(0.5, 0.101, 0)));
  const { positions } = getSurface(physics, entity);
  for (const axis of ['x', 'y', 'z']) {
    const ends = (packed) => [Math.min, Math.max].map((end) => end(...pointsOf(packed).map((point) => point[axis])));
    expect(largestDifference(ends(positions), ends(rest.positions))).toBeLessThan(0.005);
  }
});

test('its header is as the manual says', () => {
  const view = new DataView(FIXTURE.buffer);
  expect(Buffer.from(FIXTURE.subarray(0, 8)).toString('latin1')).toBe('\x89PLIANT\n');
  expect([8, 12, 16, 20].map((at) => view.getUint32(at, true))).toEqual([
    crc32(FIXTURE.subarray(12)),
    1,
    FIXTURE.length,
    0,
  ]);
});

test.each([
  [
    'mesh',
    { mesh: merged(sphereMesh(0.15, 6), boxMesh(v(0.2, 0.2, 0.2), v(0.5, 0, 0))) },
    { targetTets: 200, scale: 0.9 },
    {},
  ],
  [
    'tets',
    { tets: TETS },
    {},
    { stiffnessScale: Array.from({ length: 60 }, (_, tet) => 1 + (tet % 7)), pinned: [0, 1, 3] },
  ],
])('a baked %s moves bit for bit as the one made on the spot', async (_, source, meshing, options) => {
  const { asset } = await bake(source, meshing);
  expect(await drop({ asset, ...options })).toEqual(await drop({ ...source, ...meshing, ...options }));
});

test('an asset can be stretched and mirrored', async () => {
  const { asset } = await bake({ tets: TETS });
  const [baked, direct] = [
    await drop({ asset, scale: v(-1.5, 1, 0.8) }),
    await drop({ tets: TETS, scale: v(-1.5, 1, 0.8) }),
  ];
  expect(baked.mass).toBeCloseTo(12 * 1.2, 4);
  expect(largestDifference(baked.positions, direct.positions)).toBeLessThan(0.003);
  const faces = ({ indices }) =>
    Array.from(indices, (vertex, at) => `${vertex} ${indices[at % 3 === 2 ? at - 2 : at + 1]}`).sort();
  expect(faces(baked)).toEqual(faces(direct));
  expect(baked.normals.reduce((sum, value, i) => sum + value * direct.normals[i], 0)).toBeGreaterThan(0.9 * 34);
});

test('bodies of equal bytes share their data, however the bytes are held, and keep no hold on them', async () => {
  const { asset } = await bake({ mesh: sphereMesh(0.2, 8) });
  const { physics } = await makeWorld();
  const unaligned = new Uint8Array([0, ...asset]).subarray(1);
  const growth = [unaligned, asset.buffer.slice(0), Buffer.from(asset)].map((bytes, i) => {
    const before = getStats(physics).heapBytes;
    addSolid(physics, { asset: bytes, material, position: v(i, 0.3, 0) });
    unaligned.fill(255);
    return getStats(physics).heapBytes - before;
  });
  expect(Math.max(growth[1], growth[2])).toBeLessThan(growth[0] / 2);
});

test('under a budget it is pending, and then arrives', async () => {
  const { physics } = await makeWorld({ budgetMs: 4 });
  const entity = addSolid(physics, { asset: FIXTURE, material, position: v(0, 0.3, 0) });
  expect(hasComponent(physics.world, entity, physics.components.Pending)).toBe(true);
  expect(lowest(getSurface(physics, entity).positions)).toBeCloseTo(0.2);
  for (let i = 0; i < 1000 && hasComponent(physics.world, entity, physics.components.Pending); i++) step(physics);
  expect(getBodyState(physics, entity).mass).toBeCloseTo(24, 1);
});

test('optional sections of a later version are skipped, wherever they are', () => {
  const later = repacked((sections) => sections.flatMap((section) => [section, ['rest', Uint8Array.of(1, 2, 3)]]));
  expect(readSolid('test', later)).toEqual(readSolid('test', FIXTURE));
});

test('any change of a byte, and any cut, is refused', () =>
  fc.assert(
    fc.property(fc.nat(FIXTURE.length - 1), fc.integer({ min: 1, max: 255 }), (at, change) => {
      expect(() => readSolid('addSolid', FIXTURE.with(at, FIXTURE[at] ^ change))).toThrow(/^addSolid: asset must/);
      expect(() => readSolid('addSolid', FIXTURE.slice(0, at))).toThrow(/^addSolid: asset must.*(byte|bytes)/);
    }),
    { seed: 6, numRuns: 300 },
  ));

test.each([
  [{ asset: 'duck.pliant' }, /asset must be the bytes of a baked file, got "duck.pliant"/],
  [
    { asset: new TextEncoder().encode('<!doctype html>') },
    /must be a baked file, got one that starts with "<!doctype ht"/,
  ],
  [{ asset: FIXTURE.with(12, 2) }, /must be of format version 1, got version 2. Update pliant/],
  [
    { asset: repacked((sections) => [...sections, ['REST', new Uint8Array(8)]]) },
    /got a section REST at byte \d+. Update/,
  ],
  [{ asset: repacked((sections) => sections.filter(([tag]) => tag !== 'MASS')) }, /must have a section MASS/],
  [{ asset: repacked((sections) => sections.slice(0, 4)) }, /VERT .* only vertices that a piece carries/],
  [
    { asset: withValue('TETS', Uint32Array, 5, 999) },
    /section TETS of the asset, at byte \d+, must hold indices below \d+, got a fault at index 5/,
  ],
  [{ asset: withValue('NODE', Float64Array, 2, NaN) }, /NODE .* finite numbers, got a fault at index 2/],
  [{ asset: withValue('MASS', Float64Array, 0, 0) }, /MASS .* volumes above zero/],
  [{ asset: FIXTURE, targetTets: 500 }, /an asset has its mesh and tetrahedra already, got targetTets too/],
  [{ asset: FIXTURE, scale: 1e4 }, /asset must be from 0.001 to 1000 m across/],
  [{ asset: FIXTURE, stiffnessScale: [1] }, /stiffnessScale must be a function/],
])('a bad asset is refused (%#)', (options, message) =>
  expectRefusal((physics) => addSolid(physics, { material, ...options }), message),
);

test('a model that Babylon loads follows the asset baked from its file, and no other', async () => {
  const document = new Document();
  const buffer = document.createBuffer();
  const nodeOf = ({ positions, indices }) => {
    const primitive = document
      .createPrimitive()
      .setAttribute(
        'POSITION',
        document.createAccessor().setType('VEC3').setArray(new Float32Array(positions)).setBuffer(buffer),
      )
      .setIndices(document.createAccessor().setArray(new Uint16Array(indices)).setBuffer(buffer));
    return document.createNode().setMesh(document.createMesh().addPrimitive(primitive));
  };
  document
    .createScene()
    .addChild(nodeOf(boxMesh(v(4, 2, 2))).addChild(nodeOf(sphereMesh(1, 6)).setTranslation([1, 1.5, 0.5])));
  const glb = await new NodeIO().writeBinary(document);
  const { asset, report } = await bake(folderFor('asset')('model.glb', glb), { targetTets: 200 });

  registerBuiltInLoaders();
  const scene = makeScene();
  const [root, box, ball] = (await ImportMeshAsync(glb, scene, { pluginExtension: '.glb' })).meshes;
  root.scaling.scaleInPlace(0.1);
  root.position.set(3, 1, 0);
  const inWorld = (mesh) =>
    pointsOf(mesh.getVerticesData('position')).flatMap(({ x, y, z }) =>
      Vector3.TransformCoordinates(new Vector3(x, y, z), mesh.computeWorldMatrix(true)).asArray(),
    );
  const before = [box, ball].flatMap(inWorld);
  const { physics } = await makeWorld();
  expect(() => addSoftMesh(physics, root, { asset: FIXTURE, material })).toThrow(
    /must have the asset's 16 vertices, got 115/,
  );
  ball.position.y += 1;
  expect(() => addSoftMesh(physics, root, { asset, material })).toThrow(/must have the asset's shape/);
  ball.position.y -= 1;

  // Each decoding begins with a copy of the bytes.
  const bytes = Uint8Array.from(asset).buffer;
  const copies = vi.spyOn(bytes, 'slice');
  const entity = addSoftMesh(physics, root, {
    asset: bytes,
    material: { youngModulus: 1e6 },
    pinned: ({ y }) => y < 0.95,
  });
  expect(copies).toHaveBeenCalledOnce();
  expect(largestDifference([box, ball].flatMap(inWorld), before)).toBeLessThan(1e-5);
  expect(getBodyState(physics, entity).mass).toBeCloseTo(report.volume, 3);
  run(physics, 0.5);
  scene.render();
  expect(lowest(inWorld(box))).toBeCloseTo(0.9, 5);
  expect(lowest(inWorld(ball))).toBeLessThan(1.05 - 2e-4);
});
