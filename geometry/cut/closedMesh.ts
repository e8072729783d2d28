// The form in which a drawn mesh is cut: welded and closed, with each triangle knowing the drawn one that it lies in.
import { DisjointSets } from '../disjointSets.js';
import { enclose } from '../enclose.js';
import { type Sliced, inSlices } from '../slices.js';
import { type TriangleMesh, vertexNormals } from '../triangles.js';
import { TupleIndex } from '../tupleIndex.js';
import { weld } from '../weld.js';

/** The face of a triangle that was never drawn: one on a crack, or on the cap of a hole. */
export const INNER = -1;

/** Its triangles face out, and every edge is run along as often one way as the other. */
export interface ClosedMesh extends TriangleMesh {
  positions: Float64Array;
  /** For each triangle, the one of the source that it lies in, or `INNER`. */
  faces: Int32Array;
  /** Set if it is known to be one surface, which is quicker to cut. */
  isConnected?: boolean;
}

/** The mesh as it is drawn, seams and all. */
export interface DrawnSource extends TriangleMesh {
  normals: Float32Array;
  /** Whether most of its triangles are wound the other way from the closed mesh's, as in a left-handed scene. */
  isReversed: boolean;
}

export function* closeMesh(
  drawn: TriangleMesh & { normals?: Float32Array },
): Sliced<{ mesh: ClosedMesh; source: DrawnSource }> {
  const welded = yield* weld(drawn);
  const { positions, indices } = yield* enclose(welded);
  const known = new TupleIndex((indices.length + drawn.indices.length) / 3);
  const keptCount = welded.indices.length / 3;
  yield* inSlices(keptCount, 1000, (t) => known.indexOfFace(indices[3 * t], indices[3 * t + 1], indices[3 * t + 2]));

  const faces = new Int32Array(indices.length / 3).fill(INNER);
  const reversed = new Uint8Array(drawn.indices.length / 3);
  // Where the weld put them, or a point of the closed mesh could lie well outside a sliver.
  const snapped = Float64Array.from(drawn.positions);
  let reversedCount = 0;
  yield* inSlices(reversed.length, 300, (face) => {
    const corners = drawn.indices.subarray(3 * face, 3 * face + 3);
    const [a, b, c] = Array.from(corners, welded.weldedOf);
    const t = known.indexOfFace(a, b, c);
    if (t >= keptCount || faces[t] !== INNER) return;
    faces[t] = face;
    const first = indices.indexOf(a, 3 * t);
    reversed[face] = Number(indices[3 * t + ((first + 1) % 3)] !== b);
    reversedCount += reversed[face];
    [a, b, c].forEach((point, k) => snapped.set(positions.subarray(3 * point, 3 * point + 3), 3 * corners[k]));
  });
  const shells = new DisjointSets(positions.length / 3);
  yield* inSlices(indices.length, 3000, (at) => shells.join(indices[at], indices[at - (at % 3)]));
  const isReversed = 2 * reversedCount > keptCount;
  const outwards = drawn.indices.slice();
  reversed.forEach((isInwards, face) => isInwards && outwards.subarray(3 * face, 3 * face + 3).reverse());
  const normals = drawn.normals ?? (yield* vertexNormals({ positions: drawn.positions, indices: outwards }));
  return {
    mesh: { positions: positions as Float64Array, indices, faces, isConnected: shells.label().count === 1 },
    source: { positions: snapped, indices: drawn.indices, normals, isReversed },
  };
}
