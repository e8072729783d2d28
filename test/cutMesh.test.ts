import { describe, expect, test } from 'vitest';
import { INNER } from '../geometry/cut/closedMesh.js';
import { CrackFrame } from '../geometry/cut/crack.js';
import { cutMesh } from '../geometry/cut/cutMesh.js';
import { massPropertiesOf } from '../geometry/cut/mass.js';
import { blendVertexData, traceSurface } from '../geometry/cut/trace.js';
import { finish } from '../geometry/slices.js';
import { areaNormal } from '../geometry/triangles.js';
import { dot, length, normalize, rotate } from '../geometry/vectors.js';
import { CUP, RING, closed, enclosedVolume, openEdgesOf, randomFrom, sum } from './fractureSupport.js';
import { SURFACE_MESHES, hasSharedMeshes, loadSharedMesh } from './sharedMeshes.js';
import { boxMesh, largestDifference, merged, pointAt, pointsOf, turn, v } from './support.js';

const cut = (mesh, crack, reach = undefined) => finish(cutMesh(mesh, crack, reach));
const across = (normal, origin = v()) => ({ origin, normal: normalize(normal) });

function innerAreaOf({ positions, indices, faces }) {
  const area = (t) => length(areaNormal(positions, indices[3 * t], indices[3 * t + 1], indices[3 * t + 2])) / 2;
  return sum(Array.from(faces, (face, t) => (face === INNER ? area(t) : 0)));
}

function expectSound(pieces, volume) {
  for (const piece of pieces) expect(openEdgesOf(piece.indices)).toBe(0);
  expect(Math.min(...pieces.map(enclosedVolume))).toBeGreaterThan(0);
  expect(sum(pieces.map(enclosedVolume)) / volume).toBeCloseTo(1, 9);
}

describe('cutting a closed mesh', () => {
  const { mesh: box, source } = closed(boxMesh());
  const { mesh: ring } = closed(RING);

  test('a plane across a box leaves the right volumes, and a miss leaves it whole', () => {
    const volumes = cut(box, across(v(1, 0, 0), v(0.2, 0, 0))).map(({ side, volume }) => side * volume);
    expect(largestDifference(volumes.sort(), [-0.7, 0.3])).toBeLessThan(1e-12);
    expect(cut(box, across(v(1, 0, 0), v(2, 0, 0)))).toHaveLength(1);
  });

  test.each([v(1, 1, 0), v(1, 1, -2), v(0, 1, -1)])('a plane through its vertices halves it: %o', (normal) => {
    const pieces = cut(box, across(normal));
    expectSound(pieces, 1);
    expect(pieces.map(({ volume }) => volume.toFixed(2))).toEqual(['0.50', '0.50']);
  });

  test.each([undefined, 0.03])('a cap leaves its holes open and covers the rest once, at spacing %s', (spacing) => {
    const pieces = cut(ring, { ...across(v(0, 1, 0)), spacing });
    expectSound(pieces, enclosedVolume(ring));
    for (const piece of pieces) expect(innerAreaOf(piece)).toBeCloseTo(enclosedVolume(ring) / 0.1, 4);
  });

  test('a rough crack strays from its plane by most of its depth, and no more', () => {
    const [piece] = cut(box, { ...across(v(0, 0, 1)), spacing: 0.08, depth: 0.03, seed: 3 });
    const onCrack = piece.indices.filter((_, at) => piece.faces[Math.floor(at / 3)] === INNER);
    const stray = Math.max(...Array.from(onCrack, (point) => Math.abs(piece.positions[3 * point + 2])));
    expect(stray).toBeGreaterThan(0.015);
    expect(stray).toBeLessThan(0.031);
    expect(innerAreaOf(piece)).toBeLessThan(1.1);
  });

  test.each([3, -5, 2 ** 31 - 1])('a crack is as rough in the kernels as in its frame, at seed %i', (seed) => {
    const crack = { ...across(v(1, 2, 3)), spacing: 0.08, depth: 0.03, seed };
    expect(cut(box, crack)).toEqual(cut(box, new CrackFrame(crack)));
  });

  test('a cut that outgrows its memory is sound', () => {
    const pieces = cut(box, { ...across(v(1, 2, 3)), spacing: 0.008, depth: 0.003 });
    expect(pieces[0].faces.length).toBeGreaterThan(20_000);
    expectSound(pieces, 1);
  });

  test('a cut is not disturbed by others that are made or dropped between its slices', () => {
    const crack = { ...across(v(0, 1, 0.1)), spacing: 0.03, depth: 0.01 };
    const work = cutMesh(ring, crack);
    let slice = work.next();
    for (; !slice.done; slice = work.next()) {
      cutMesh(box, crack).next();
      cut(box, across(v(1, 0, 0)));
    }
    expect(slice.value).toEqual(cut(ring, crack));
  });

  test('a mesh that is not closed is refused', () => {
    const open = { ...box, indices: box.indices.slice(3), faces: box.faces.slice(1) };
    const [a, b] = [0, 1].map((corner) => pointAt(box.positions, box.indices[corner]));
    expect(() => cut(open, across(v(a.x - b.x, a.y - b.y, a.z - b.z), v(0.01, 0.02, 0.04)))).toThrow(/not closed/);
  });

  test('each island is a piece, and a cut near a point spares the other limb', () => {
    const half = cut(ring, across(v(1, 0, 0.01))).find(({ side }) => side === 1);
    const crack = across(v(1, 0, 0), v(0.1, 0, 0));
    expect(cut(half, crack)).toHaveLength(3);
    const pieces = cut(half, crack, { near: v(0.1, 0, 0.35) });
    expectSound(pieces, half.volume);
    expect(pieces.map(({ side }) => side).sort()).toEqual([-1, 0]);
    expect(pieces.find(({ side }) => side === -1).positions[2]).toBeGreaterThan(0);
  });

  test('a ring is parted by a cut near a point, but only slit by a blade that reaches one side', () => {
    expect(cut(ring, across(v(1, 0, 0.01)), { near: v(0, 0, 0.35) })).toHaveLength(2);
    const slit = cut(ring, across(v(1, 0, 0.01)), { accepts: (rim) => rim[2] > 0 });
    expectSound(slit, enclosedVolume(ring));
    expect(slit.map(innerAreaOf)).toEqual([expect.closeTo(0.02, 3)]);
  });

  test('overlapping parts stay together, a cavity stays in its piece, and parts that are apart do not', () => {
    const { mesh } = closed(
      merged(boxMesh(), boxMesh(v(0.4, 0.4, 0.4), v(0.5, 0.3, 0)), boxMesh(v(1, 1, 1), v(0, 3, 0))),
    );
    expect(cut(mesh, across(v(1, 0, 0)))).toHaveLength(4);
    const hollow = closed(merged(boxMesh(), boxMesh(v(0.2, 0.2, 0.2), v(0.25, 0, 0)))).mesh;
    hollow.indices.subarray(36).reverse();
    expect(cut(hollow, across(v(1, 0, 0))).map(({ volume }) => volume.toFixed(3))).toEqual(['0.500', '0.492']);
  });

  test('vertex data is carried over exactly, and hard edges stay hard', () => {
    const [once] = cut(box, { ...across(v(1, 2, 3)), spacing: 0.2, depth: 0.05 });
    const [twice] = cut(once, { ...across(v(3, -1, 0)), spacing: 0.2, depth: 0.05 });
    const traced = finish(traceSurface(twice, source));
    const outer = 3 * traced.outerVertexCount;
    const carried = blendVertexData(traced, source.positions, 3).subarray(0, outer);
    expect(largestDifference(carried, traced.positions)).toBeLessThan(1e-6);
    for (const { x, y, z } of pointsOf(traced.normals.subarray(0, outer)))
      expect(Math.abs(x) + Math.abs(y) + Math.abs(z)).toBeCloseTo(1, 6);
    expect(openEdgesOf(traced.indices, (vertex) => traced.points[vertex])).toBe(0);
    expect(enclosedVolume(traced)).toBeCloseTo(twice.volume, 6);
  });

  test('a mesh wound the other way is drawn that way, crack faces too', () => {
    const flipped = closed({ ...CUP, indices: CUP.indices.slice().reverse() });
    const [piece] = cut(flipped.mesh, across(v(1, 1, 0)));
    expect(enclosedVolume(finish(traceSurface(piece, flipped.source)))).toBeCloseTo(-piece.volume, 7);
  });

  test('mass properties are those of the closed form', () => {
    const rotation = turn(v(1, 2, 3), 2.5);
    const { positions, indices } = boxMesh(v(1, 2, 3), v(5, 0, 0));
    const turnedBox = pointsOf(positions).flatMap((point) => Object.values(rotate(rotation, point)));
    const { volume, centre, moments, frame } = finish(massPropertiesOf(closed({ positions: turnedBox, indices }).mesh));
    expect(volume).toBeCloseTo(6, 9);
    expect(dot(centre, rotate(rotation, v(1, 0, 0)))).toBeCloseTo(5, 9);
    const long = rotate(rotation, v(0, 0, 1));
    const about = (axis) => dot(rotate(frame, axis), long) ** 2 * dot(moments, axis);
    expect(sum([v(1, 0, 0), v(0, 1, 0), v(0, 0, 1)].map(about))).toBeCloseTo((6 * (1 + 4)) / 12, 8);
  });

  test.runIf(hasSharedMeshes).each(SURFACE_MESHES.filter((name) => !/koala|scorpion|Suzanne|spot\./.test(name)))(
    '%s stays closed and keeps its volume through ten cuts, each through a vertex',
    async (name) => {
      const random = randomFrom(name.length);
      const pieces = cut(closed(await loadSharedMesh(name)).mesh, across(v(1, 0, 0), v(9, 0, 0)));
      const volume = sum(pieces.map(enclosedVolume));
      for (let seed = 0; seed < 10; seed++) {
        const [largest] = pieces.sort((a, b) => b.volume - a.volume).splice(0, 1);
        const near = pointAt(largest.positions, Math.floor((random() * largest.positions.length) / 3));
        const crack = across(v(random() - 0.5, random() - 0.5, random() - 0.5), near);
        pieces.push(...cut(largest, seed % 2 ? { ...crack, seed, spacing: 0.04, depth: 0.01 } : crack, { near }));
      }
      expect(pieces.length).toBeGreaterThan(7);
      expectSound(pieces, volume);
    },
  );
});
