import { describe, expect, test } from 'vitest';
import { boundaryOf } from '../geometry/grains/boundary.js';
import { finish } from '../geometry/slices.js';
import { checkGrainShape } from '../src/grainShape.js';
import { CUP, RING, closed, enclosedVolume, openEdgesOf, randomFrom, sum } from './fractureSupport.js';
import { hasSharedMeshes, loadSharedMesh } from './sharedMeshes.js';
import { boxMesh, merged, sphereMesh, v } from './support.js';

const modelOf = (mesh, seed = 0, targetGrains = 80) =>
  finish(checkGrainShape('test', { mesh, targetGrains }, v(1, 1, 1), seed).modelling);

/** Shares the grains out at random among three sets. */
function expectClosedSets(mesh, seed) {
  const { cells, volumes } = modelOf(mesh, seed);
  const random = randomFrom(seed + 1);
  const labels = Array.from(volumes, () => Math.floor(3 * random()));
  const isCracked = Uint8Array.from(cells.walls, () => Number(random() < 0.3));
  const sets = [0, 1, 2].map((label) =>
    finish(
      boundaryOf(
        cells,
        [...labels.keys()].filter((grain) => labels[grain] === label),
        isCracked,
      ),
    ),
  );
  const whole = enclosedVolume(closed(mesh).mesh);
  for (const { indices } of sets) expect(openEdgesOf(indices)).toBe(0);
  expect(sum(sets.map(enclosedVolume)) / whole).toBeCloseTo(1, 4);
  expect(sum([...volumes]) / whole).toBeCloseTo(1, 2);
}

const BOX = boxMesh(v(0.4, 0.2, 0.3));
const SHAPES = {
  box: BOX,
  'thin plate': boxMesh(v(1, 0.002, 1)),
  sphere: sphereMesh(0.2, 8),
  ring: RING,
  cup: CUP,
  'open box': { ...BOX, indices: BOX.indices.slice(6) },
  'inside-out box': { ...BOX, indices: BOX.indices.slice().reverse() },
  'overlapping boxes': merged(BOX, boxMesh(v(0.2, 0.3, 0.2), v(0.15, 0.1, 0.02))),
};

test.each(Object.entries(SHAPES))('any set of the grains of a %s is closed, and their volumes add up', (_, mesh) => {
  for (const seed of [0, 1]) expectClosedSets(mesh, seed);
});

describe.skipIf(!hasSharedMeshes)('real models', () => {
  test.each(['stl/plate_holes.STL', 'stl/teapot.stl', 'obj/hand_lowres.obj'])('so are those of %s', async (name) =>
    expectClosedSets(await loadSharedMesh(name), 0),
  );
});

test('a packing has about the count that was asked, and twelve bonds to a buried grain', () => {
  const { volumes, bonds } = modelOf(boxMesh(), 0, 200);
  const counts = Array.from(volumes, (_, grain) => bonds.filter(({ a, b }) => a === grain || b === grain).length);
  expect(Math.abs(Math.log(volumes.length / 200))).toBeLessThan(Math.log(1.7));
  expect(counts.filter((count) => count === 12).length).toBeGreaterThan(30);
});

test('no bond crosses a gap far narrower than a grain', () => {
  const halves = [-1, 1].map((side) => boxMesh(v(0.2, 0.2, 0.2), v(0.108 * side, 0, 0)));
  const { bonds, cells } = modelOf(merged(...halves), 0, 100);
  const crossings = bonds.flatMap(({ wall }) => cells.walls[wall].indices.map((point) => cells.positions[3 * point]));
  expect(Math.min(...crossings.map(Math.abs))).toBeGreaterThan(0.0079);
});
