import { addSolid, getStats, getSurface } from 'pliant';
import { describe, expect, test } from 'vitest';
import { DisjointSets } from '../geometry/disjointSets.js';
import { SURFACE_MESHES, hasSharedMeshes, loadSharedMesh } from './sharedMeshes.js';
import { distance, lowest, makeWorld, pointAt, pointsOf, run, turn, v } from './support.js';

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
