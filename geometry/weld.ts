import { type Sliced, inSlices } from './slices.js';
import { type TriangleMesh, areaNormal, boundsOf } from './triangles.js';
import { TupleIndex } from './tupleIndex.js';
import { length, vector } from './vectors.js';

/** The indices, less those of zero-area triangles. */
export function* cornersWithArea({ positions, indices }: TriangleMesh): Sliced<number[]> {
  const normal = vector();
  const roughSize = boundsOf(positions, indices).size;
  const corners: number[] = [];
  yield* inSlices(indices.length / 3, 1000, (triangle) => {
    const t = 3 * triangle;
    areaNormal(positions, indices[t], indices[t + 1], indices[t + 2], normal);
    if (length(normal) > 1e-16 * roughSize * roughSize) corners.push(indices[t], indices[t + 1], indices[t + 2]);
  });
  return corners;
}

export interface Welded extends TriangleMesh {
  /** What a vertex became, or −1 if no triangle has a corner there. */
  weldedOf(vertex: number): number;
}

/** Merges vertices within `tolerance` of the mesh's size, and drops unused ones and repeated or zero-area triangles. */
export function* weld(mesh: TriangleMesh, tolerance = 1e-5): Sliced<Welded> {
  const { positions } = mesh;
  const corners = yield* cornersWithArea(mesh);
  const { low, size } = boundsOf(positions, corners);
  const snap = (value: number, from: number): number => Math.round((value - from) / (tolerance * size));
  const places = new TupleIndex(positions.length / 3);
  const welded: number[] = [];
  const renumbered = new Int32Array(positions.length / 3).fill(-1);
  const weldVertex = (v: number): number => {
    if (renumbered[v] >= 0) return renumbered[v];
    const x = positions[3 * v];
    const y = positions[3 * v + 1];
    const z = positions[3 * v + 2];
    const index = places.indexOf(snap(x, low.x), snap(y, low.y), snap(z, low.z));
    if (3 * index === welded.length) welded.push(x, y, z);
    return (renumbered[v] = index);
  };

  const faces = new TupleIndex(corners.length / 3);
  const kept: number[] = [];
  yield* inSlices(corners.length / 3, 400, (t) => {
    const a = weldVertex(corners[3 * t]);
    const b = weldVertex(corners[3 * t + 1]);
    const c = weldVertex(corners[3 * t + 2]);
    if (a !== b && b !== c && c !== a && 3 * faces.indexOfFace(a, b, c) === kept.length) kept.push(a, b, c);
  });
  const weldedOf = (v: number): number => {
    if (renumbered[v] >= 0) return renumbered[v];
    const index = places.indexOf(
      snap(positions[3 * v], low.x),
      snap(positions[3 * v + 1], low.y),
      snap(positions[3 * v + 2], low.z),
    );
    return 3 * index < welded.length ? index : -1;
  };
  return { positions: Float64Array.from(welded), indices: Uint32Array.from(kept), weldedOf };
}
