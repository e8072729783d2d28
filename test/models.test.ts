import { removeEntity } from 'bitecs';
import { addSolid, attach, getStats, getSurface, teleport } from 'pliant';
import { describe, expect, test } from 'vitest';
import { DisjointSets } from '../geometry/disjointSets.js';
import { addScaled, normalize, subtract } from '../geometry/vectors.js';
import { SURFACE_MESHES, hasSharedMeshes, loadSharedMesh } from './sharedMeshes.js';
import { distance, inSpace, lowest, makeWorld, pointAt, pointsOf, run, turn, v } from './support.js';

/** The vertices of each connected part, taking vertices at one place as joined. */
function partsOf({ positions, indices }) {
  const sets = new DisjointSets(positions.length / 3);
  const firstAt = new Map();
  pointsOf(positions).forEach((point, i) => {
    const place = Object.values(point).join();
    sets.join(i, firstAt.get(place) ?? i);
    firstAt.set(place, i);
  });
  indices.forEach((vertex, i) => sets.join(vertex, indices[i - (i % 3)]));
  const used = [...new Set(indices)];
  return [...new Set(used.map((vertex) => sets.find(vertex)))].map((root) =>
    used.filter((vertex) => sets.find(vertex) === root),
  );
}

describe.skipIf(!hasSharedMeshes)('real models', () => {
  test.each(SURFACE_MESHES)('%s lands, comes to rest, and keeps the shape of each part', async (name) => {
    const mesh = await loadSharedMesh(name);
    const { physics } = await makeWorld();
    const entity = addSolid(physics, {
      mesh,
      material: { youngModulus: 1e8 },
      position: v(0, 0.45, 0),
      rotation: turn(v(1, 0, 2), 0.3),
    });
    for (let second = 0; second < 30 && (second === 0 || getStats(physics).awakeBodies > 0); second++) run(physics, 1);
    expect(getStats(physics).awakeBodies).toBe(0);

    const { positions } = getSurface(physics, entity);
    expect(Math.abs(lowest(positions))).toBeLessThan(0.008);
    for (const part of partsOf(mesh)) {
      const sample = part.filter((_, i) => i % Math.ceil(part.length / 60) === 0);
      const lengths = (packed) =>
        sample.flatMap((a) => sample.map((b) => distance(pointAt(packed, a), pointAt(packed, b))));
      const [rest, now] = [lengths(mesh.positions), lengths(positions)];
      expect(Math.max(...now.map((length, i) => Math.abs(length - rest[i])))).toBeLessThan(0.02 * Math.max(...rest));
    }
  });
});

/** The vertices that are furthest from the middle within 3 cm of themselves: the tips of fingers, legs and claws. */
function tipsOf(points) {
  const ranked = points
    .map((point, vertex) => ({ point, vertex }))
    .sort((a, b) => distance(b.point) - distance(a.point));
  const isTip = ({ point }, rank) => ranked.findIndex((other) => distance(other.point, point) < 0.03) === rank;
  return ranked.filter((each, rank) => distance(each.point) > 0.17 && isTip(each, rank));
}

test.runIf(hasSharedMeshes).each([
  ['obj/hand_lowres.obj', 5],
  ['obj/scorpion_low_resolution.obj', 8],
])('the limbs of %s move apart', async (name, count) => {
  const mesh = await loadSharedMesh(name);
  const tips = tipsOf(pointsOf(mesh.positions));
  const { physics } = await inSpace();
  const entity = addSolid(physics, {
    mesh,
    material: { youngModulus: 1e6 },
    pinned: (point) => distance(point) < 0.08,
    drag: 10,
  });
  const at = ({ vertex }) => pointAt(getSurface(physics, entity).positions, vertex);
  const isFree = (tip) => {
    const [, neighbour] = tips.toSorted((a, b) => distance(a.point, tip.point) - distance(b.point, tip.point));
    const point = addScaled(tip.point, normalize(subtract(tip.point, neighbour.point)), 0.02);
    const pull = attach(physics, entity, { vertex: tip.vertex, point });
    run(physics, 0.25);
    const [moved, followed] = [tip, neighbour].map((each) => distance(at(each), each.point));
    removeEntity(physics.world, pull);
    teleport(physics, entity, { reset: true });
    return moved > 0.019 && followed < 0.005;
  };
  expect(tips.filter(isFree).length).toBeGreaterThanOrEqual(count);
});
