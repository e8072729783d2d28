// Real files, against the figures in the README that comes with them.
import { readFileSync } from 'node:fs';
import { addSolid, getBodyState } from 'pliant';
import { bake } from 'pliant/bake';
import { describe, expect, test } from 'vitest';
import { readSolid } from '../src/asset/solidAsset.js';
import { FOLDER, hasSharedMeshes } from './sharedMeshes.js';
import { inSpace, volumeOf } from './support.js';

const numberIn = (text) => parseFloat(text.replaceAll(',', ''));

const MODELS = (hasSharedMeshes ? readFileSync(`${FOLDER}README.md`, 'utf8').split('\n') : [])
  .filter((line) => /^\| `(gltf|obj|stl|ply|tet)\//.test(line) && !/SimpleSparseAccessor/.test(line))
  .map((line) => {
    const [, file, , , count, closure, volume, size] = line.split('|').map((cell) => cell.trim());
    const borderEdges = Number(/(\d+) border/.exec(closure)?.[1] ?? 0);
    return {
      name: file.split('`')[1],
      count: numberIn(count),
      borderEdges,
      volume: numberIn(volume),
      size: size.split('×').map(numberIn),
    };
  });

describe.skipIf(!hasSharedMeshes)('real models', () => {
  test('are all listed', () => expect(MODELS.length).toBeGreaterThanOrEqual(27));

  test.each(MODELS)(
    '$name bakes, with its count, size and volume',
    async ({ name, count, borderEdges, volume, size }) => {
      const { asset, report } = await bake(FOLDER + name);
      const isTets = name.startsWith('tet');
      expect(isTets ? report.tets : report.triangles).toBe(count);
      expect(report.borderEdges).toBe(borderEdges);
      Object.values(report.size).forEach((length, k) => expect(length / size[k]).toBeCloseTo(1, 2));
      const { physics } = await inSpace();
      const { mass } = getBodyState(
        physics,
        addSolid(physics, { asset, material: { youngModulus: 1e6, density: 1000 } }),
      );
      if (borderEdges === 0) expect(Math.abs(mass / 1000 / volume - 1)).toBeLessThan(isTets ? 1e-5 : 0.01);
    },
  );

  test.each(MODELS.filter(({ name }) => /Fox|scorpion|multibody|plate/.test(name)))(
    '$name is fitted with no sliver',
    async ({ name, volume }) => {
      const { asset, report } = await bake(FOLDER + name, { mesher: 'delaunay', targetTets: 500 });
      expect(report).toMatchObject({ slivers: 0, pieces: name.includes('multibody') ? 2 : 1 });
      expect(Math.abs(report.volume / volume - 1)).toBeLessThan(0.002);
      expect(Math.abs(report.tets / 500 - 1)).toBeLessThan(0.25);
      const filled = readSolid('test', asset).shape.pieces.reduce(
        (sum, { tets, positions }) => sum + volumeOf(tets, positions),
        0,
      );
      expect(Math.abs(filled / volume - 1)).toBeLessThan(name.includes('scorpion') ? 0.25 : 0.1);
    },
  );

  test('a flat sheet is refused', () =>
    expect(bake(`${FOLDER}gltf/SimpleSparseAccessor.gltf`)).rejects.toThrow(/must not be flat/));
});
