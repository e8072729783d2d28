// The edges of a triangle mesh. Half-edge h runs from corner h of the index list to the next corner of its triangle.
import { type Sliced, inSlices } from './slices.js';
import { type TriangleMesh, areaNormal } from './triangles.js';
import { TupleIndex } from './tupleIndex.js';
import { dot, normalize, pointAt, subtract, vector } from './vectors.js';

export const nextCorner = (corner: number): number => (corner % 3 === 2 ? corner - 2 : corner + 1);
export const previousCorner = (corner: number): number => (corner % 3 === 0 ? corner + 2 : corner - 1);
export const triangleOf = (corner: number): number => Math.floor(corner / 3);

export interface EdgeTable {
  count: number;
  /** The edge of each half-edge. */
  edgeOf: Int32Array;
  /** For each edge: how many triangles have it, and its first and last half-edge. */
  uses: Int32Array;
  first: Int32Array;
  last: Int32Array;
}

export function* findEdges(indices: Uint32Array): Sliced<EdgeTable> {
  const index = new TupleIndex(indices.length);
  const [edgeOf, uses, first, last] = [0, 0, 0, 0].map(() => new Int32Array(indices.length));
  yield* inSlices(indices.length, 1500, (h) => {
    const edge = index.indexOfEdge(indices[h], indices[nextCorner(h)]);
    edgeOf[h] = edge;
    if (uses[edge]++ === 0) first[edge] = h;
    last[edge] = h;
  });
  return { count: index.count, edgeOf, uses, first, last };
}

/**
 * Lists each edge as its two ends and the far corner on each side. An edge is sharp if it is a border, or its faces
 * bend outwards by an angle whose cosine is below `sharpCosine`. On a two-sided mesh, either way is outwards.
 */
export function* wingedEdges(
  mesh: TriangleMesh,
  sharpCosine: number,
  twoSided = false,
): Sliced<{ sharp: number[]; gentle: number[] }> {
  const { positions, indices } = mesh;
  const { count, first, last } = yield* findEdges(indices);
  const sharp: number[] = [];
  const gentle: number[] = [];
  const [normal, other, wing] = [vector(), vector(), vector()];
  yield* inSlices(count, 300, (edge) => {
    const a = indices[first[edge]];
    const b = indices[nextCorner(first[edge])];
    const left = indices[previousCorner(first[edge])];
    const right = indices[previousCorner(last[edge])];
    normalize(areaNormal(positions, a, b, left, normal), normal);
    const cosine = dot(normal, normalize(areaNormal(positions, b, a, right, other), other));
    subtract(pointAt(positions, right, wing), pointAt(positions, a, other), wing);
    const isSharp = left === right || (cosine < sharpCosine && (twoSided || dot(wing, normal) < 0));
    (isSharp ? sharp : gentle).push(a, b, left, right);
  });
  return { sharp, gentle };
}
