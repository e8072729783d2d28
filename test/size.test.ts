import { MeshoptSimplifier } from 'meshoptimizer/simplifier';
import { expect, test } from 'vitest';
import { bundle } from '../bench/size.mjs';
import { simplify } from '../kernels/simplifier/simplifier.js';
import { sheetMesh } from './clothSupport.js';

test('a game of solids ships under 120 kB, and no other binary', async () => {
  const { kilobytes, binaries } = await bundle('solids');
  expect(binaries).toEqual(['core', 'packing']);
  expect(kilobytes).toBeLessThan(120);
});

test.each(['solids in three.js', 'solids in Babylon.js'])('a game of %s ships no other binary either', async (game) => {
  expect((await bundle(game)).binaries).toEqual(['core', 'packing']);
});

// The aim is 350 kB. Until that is met, this keeps the size from growing unseen.
test('a game of everything ships under 420 kB', async () => {
  const { kilobytes, binaries } = await bundle('everything');
  expect(binaries).toEqual(expect.arrayContaining(['particles', 'liquids', 'grains', 'workshop']));
  expect(kilobytes).toBeLessThan(420);
});

test('the part of meshoptimizer that ships gives what the whole library does', async () => {
  await MeshoptSimplifier.ready;
  const flat = sheetMesh(20, 3);
  const indices = Uint32Array.from(flat.indices);
  const positions = Float32Array.from(flat.positions, (x, i) =>
    i % 3 === 1 ? Math.sin(flat.positions[i - 1]) / 3 : x,
  );
  const [plain] = MeshoptSimplifier.simplify(indices, positions, 3, 0, 0.01, ['ErrorAbsolute']);
  expect(plain.length).toBeLessThan(indices.length / 2);
  expect(simplify(indices, positions, { triangles: 0, error: 0.01 })).toEqual(plain);

  const values = Float32Array.from({ length: positions.length / 3 }, (_, i) => positions[3 * i + 2] ** 2);
  const locks = Uint8Array.from(values, (_, i) => Number(i % 17 === 0));
  const weights = [0.3 / MeshoptSimplifier.getScale(positions, 3)];
  const [held] = MeshoptSimplifier.simplifyWithAttributes(indices, positions, 3, values, 1, weights, locks, 300, 1e9);
  const wanted = { triangles: 100, error: 1e9, attribute: { values, weight: 0.3 }, locks };
  expect(simplify(indices, positions, wanted)).toEqual(held);
});
