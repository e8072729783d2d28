// Turns a welded mesh into one that bounds a volume: every triangle facing out, and every hole capped.
import { DisjointSets } from './disjointSets.js';
import { type EdgeTable, findEdges, nextCorner } from './edges.js';
import { type Sliced, inSlices } from './slices.js';
import { type TriangleMesh, areaNormal } from './triangles.js';
import { add, dot, length, pointAt, scale, subtract, vector } from './vectors.js';

export interface EnclosedMesh extends TriangleMesh {
  /** The first this many indices are surface: the mesh, and the caps of its plain holes. The rest only seal cracks. */
  surfaceLength: number;
}

/** A patch whose holes are under this share of its area knows its own inside. */
const NEARLY_CLOSED = 0.3;

interface Patch {
  triangles: number[];
  /** The half-edges on its rim. */
  rim: number[];
}

/** Groups triangles across edges that exactly two share, and marks those that disagree with their patch's first. */
function* findPatches(
  indices: Uint32Array,
  { edgeOf, uses, first, last }: EdgeTable,
  flipped: Uint8Array,
): Sliced<Patch[]> {
  const seen = new Uint8Array(indices.length / 3);
  const patches: Patch[] = [];
  for (let seed = 0, visited = 0; seed < seen.length; seed++) {
    if (seen[seed]) continue;
    seen[seed] = 1;
    const patch: Patch = { triangles: [seed], rim: [] };
    for (const t of patch.triangles) {
      if (++visited % 500 === 0) yield;
      for (let h = 3 * t; h < 3 * t + 3; h++) {
        if (uses[edgeOf[h]] !== 2) {
          patch.rim.push(h);
          continue;
        }
        const twin = first[edgeOf[h]] + last[edgeOf[h]] - h;
        const neighbour = Math.floor(twin / 3);
        if (seen[neighbour]) continue;
        seen[neighbour] = 1;
        flipped[neighbour] = flipped[t] ^ Number(indices[twin] === indices[h]);
        patch.triangles.push(neighbour);
      }
    }
    patches.push(patch);
  }
  return patches;
}

/** Turns each nearly closed patch to face out. Open ones keep the winding most of their area has, and turn together. */
function* orient({ positions, indices }: TriangleMesh, edges: EdgeTable): Sliced<Uint8Array> {
  const flipped = new Uint8Array(indices.length / 3);
  const flip = (patch: Patch): void => patch.triangles.forEach((t) => (flipped[t] ^= 1));
  const [normal, corner] = [vector(), vector()];
  const open: Patch[] = [];
  let openVolume = 0;
  const centre = vector();
  yield* inSlices(positions.length / 3, 1000, (v) =>
    add(centre, scale(pointAt(positions, v, corner), 3 / positions.length, corner), centre),
  );

  for (const patch of yield* findPatches(indices, edges, flipped)) {
    const [signedArea, rimSum] = [vector(), vector()];
    let [area, agreement, volume] = [0, 0, 0];
    yield* inSlices(patch.triangles.length, 400, (i) => {
      const t = patch.triangles[i];
      const sign = flipped[t] ? -1 : 1;
      scale(areaNormal(positions, indices[3 * t], indices[3 * t + 1], indices[3 * t + 2], normal), sign, normal);
      add(signedArea, normal, signedArea);
      area += length(normal);
      agreement += sign * length(normal);
      volume += dot(normal, subtract(pointAt(positions, indices[3 * t], corner), centre, corner));
    });
    if (length(signedArea) < NEARLY_CLOSED * area) {
      // Measured from the rim, where a cap would add nothing.
      for (const h of patch.rim) add(rimSum, subtract(pointAt(positions, indices[h], corner), centre, corner), rimSum);
      if (volume - dot(signedArea, rimSum) / Math.max(patch.rim.length, 1) < 0) flip(patch);
      continue;
    }
    if (agreement < 0) flip(patch);
    openVolume += agreement < 0 ? -volume : volume;
    open.push(patch);
  }
  if (openVolume < 0) open.forEach(flip);
  return flipped;
}

export function* enclose(mesh: TriangleMesh): Sliced<EnclosedMesh> {
  const edges = yield* findEdges(mesh.indices);
  const flipped = yield* orient(mesh, edges);
  const source = mesh.indices;

  // What is left of each edge once opposite half-edges cancel. Fanning all of it to any points closes the mesh.
  const excess = new Int32Array(edges.count);
  const surface: number[] = [];
  yield* inSlices(source.length, 2000, (h) => {
    const isFlipped = flipped[Math.floor(h / 3)] === 1;
    excess[edges.edgeOf[h]] += (source[h] === source[edges.first[edges.edgeOf[h]]]) === isFlipped ? -1 : 1;
    surface.push(source[isFlipped ? h + 2 - 2 * (h % 3) : h]);
  });
  const rim: [number, number][] = [];
  const loops = new DisjointSets(mesh.positions.length / 3);
  yield* inSlices(excess.length, 5000, (edge) => {
    const count = excess[edge];
    if (count === 0) return;
    const [a, b] = [source[edges.first[edge]], source[nextCorner(edges.first[edge])]];
    for (let i = 0; i < Math.abs(count); i++) rim.push(count > 0 ? [a, b] : [b, a]);
    loops.join(a, b);
  });
  const holes = new Map<number, [number, number][]>();
  for (const edge of rim) {
    const root = loops.find(edge[0]);
    if (!holes.has(root)) holes.set(root, []);
    holes.get(root)!.push(edge);
  }

  const positions = Array.from(mesh.positions);
  const seals: number[] = [];
  for (const hole of holes.values()) {
    yield;
    const middle = scale(
      hole.reduce((sum, [a]) => add(sum, pointAt(positions, a), sum), vector()),
      1 / hole.length,
    );
    const hub = positions.push(middle.x, middle.y, middle.z) / 3 - 1;
    const fan = hole.map(([a, b]) => areaNormal(positions, b, a, hub));
    const area = length(fan.reduce((sum, normal) => add(sum, normal, sum), vector()));
    const isPlain = area > 0.5 * fan.reduce((sum, normal) => sum + length(normal), 0);
    for (const [a, b] of hole) (isPlain ? surface : seals).push(b, a, hub);
  }
  yield;
  return {
    positions: Float64Array.from(positions),
    indices: Uint32Array.from(surface.concat(seals)),
    surfaceLength: surface.length,
  };
}
