// Thins a sheet out to fewer triangles of even size, for simulating. Its corners are a subset of the mesh's vertices.
import { simplify } from '../kernels/simplifier/simplifier.js';
import { findEdges, nextCorner, previousCorner } from './edges.js';
import { finish } from './slices.js';
import { type TriangleMesh, areaNormal, areaOf, boundsOf } from './triangles.js';
import { TupleIndex } from './tupleIndex.js';
import { dot, length, normalize, pointAt, scale, setPoint, subtract, vector } from './vectors.js';
import { weld } from './weld.js';

/** The cost of an edge's length against that of leaving the surface. */
const EVENNESS = 0.1;
/** An edge is flipped only if its triangles are within 25 degrees of flat, before and after. */
const FLAT = 0.9;
const FLIP_PASSES = 4;

/** Flips edges towards a Delaunay mesh, as the simplifier leaves slivers. */
function flipEdges({ positions, indices }: TriangleMesh): void {
  const cotangentAt = (apex: number, a: number, b: number): number => {
    const [u, v] = [a, b].map((end) => subtract(pointAt(positions, end), pointAt(positions, apex)));
    return dot(u, v) / length(areaNormal(positions, apex, a, b));
  };
  const isFlat = (a: number, b: number, c: number, d: number): boolean =>
    dot(normalize(areaNormal(positions, a, b, c)), normalize(areaNormal(positions, b, a, d))) > FLAT;
  for (let pass = 0; pass < FLIP_PASSES; pass++) {
    const { count, uses, first, last } = finish(findEdges(indices));
    const known = new TupleIndex(2 * count);
    for (const half of first.subarray(0, count)) known.indexOfEdge(indices[half], indices[nextCorner(half)]);
    const isChanged = new Uint8Array(indices.length / 3);
    for (let edge = 0; edge < count; edge++) {
      const [left, right] = [first[edge], last[edge]];
      const [one, other] = [Math.floor(left / 3), Math.floor(right / 3)];
      if (uses[edge] !== 2 || isChanged[one] || isChanged[other] || indices[left] === indices[right]) continue;
      const [a, b] = [indices[left], indices[right]];
      const [c, d] = [indices[previousCorner(left)], indices[previousCorner(right)]];
      if (!(cotangentAt(c, a, b) + cotangentAt(d, a, b) < -0.1 && isFlat(a, b, c, d) && isFlat(d, c, a, b))) continue;
      if (known.count !== known.indexOfEdge(c, d)) continue;
      indices[nextCorner(left)] = d;
      indices[nextCorner(right)] = c;
      isChanged[one] = isChanged[other] = 1;
    }
  }
}

/**
 * Returns the new indices. Of each cluster of `wanted` vertices, one in every triangle's width or so is kept.
 */
export function coarsen(mesh: TriangleMesh, triangleCount: number, wanted: number[]): Uint32Array {
  const { positions, indices, weldedOf } = finish(weld(mesh));
  if (indices.length === 0) return indices;
  const point = vector();
  const spacing = Math.sqrt((2 * areaOf({ positions, indices })) / triangleCount);
  const { low } = boundsOf(positions, indices);

  // An attribute that curves everywhere, the squared distance from a corner, makes even a flat face resist long edges.
  const [inSpacings, bowl] = [new Float32Array(positions.length), new Float32Array(positions.length / 3)];
  for (let node = 0; node < bowl.length; node++) {
    setPoint(inSpacings, node, scale(subtract(pointAt(positions, node, point), low, point), 1 / spacing, point));
    bowl[node] = dot(point, point);
  }
  const locks = new Uint8Array(bowl.length);
  const cells = new TupleIndex(wanted.length);
  for (const node of wanted.map(weldedOf).filter((each) => each >= 0)) {
    const { x, y, z } = pointAt(inSpacings, node, point);
    if (cells.count === cells.indexOf(Math.round(x), Math.round(y), Math.round(z))) locks[node] = 1;
  }
  const attribute = { values: bowl, weight: EVENNESS };
  const coarse = simplify(indices, inSpacings, { triangles: triangleCount, error: 1e9, attribute, locks });
  flipEdges({ positions, indices: coarse });

  const vertexOf = new Uint32Array(bowl.length);
  for (const vertex of mesh.indices) vertexOf[weldedOf(vertex)] = vertex;
  return coarse.map((node) => vertexOf[node]);
}
