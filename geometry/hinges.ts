// The hinges of a mesh: pairs of triangles that share an edge.
import { type EdgeTable, nextCorner, previousCorner } from './edges.js';
import type { TriangleMesh } from './triangles.js';
import { cross, dot, length, pointAt, subtract, vector } from './vectors.js';

export interface Hinges {
  count: number;
  /** Four a hinge: the ends of its edge, then the far corner on each side. */
  nodes: Int32Array;
  /** Four a hinge: Wardetzky and others' cotangent weights c, over the root of the area of its two triangles. */
  weights: Float64Array;
  /** Two a hinge: the cosine and sine of its bend. */
  bends: Float64Array;
  /** The square of its edge's length, over that area. */
  aspects: Float64Array;
  /** The area of its smaller triangle. */
  leastAreas: Float64Array;
}

/** Where more than two triangles share an edge, each is hinged to the one before. */
export function findHinges({ positions, indices }: TriangleMesh, edges: EdgeTable): Hinges {
  const count = indices.length - edges.count;
  const nodes = new Int32Array(4 * count);
  const [weights, bends, aspects, leastAreas] = [4, 2, 1, 1].map((each) => new Float64Array(each * count));
  const previous = new Int32Array(edges.count).fill(-1);
  const [start, e, a, b, m, n] = Array.from({ length: 6 }, () => vector());
  for (let half = 0, hinge = 0; half < indices.length; half++) {
    const other = previous[edges.edgeOf[half]];
    previous[edges.edgeOf[half]] = half;
    if (other < 0) continue;
    const at = 4 * hinge;
    pointAt(positions, (nodes[at] = indices[other]), start);
    subtract(pointAt(positions, (nodes[at + 1] = indices[nextCorner(other)]), e), start, e);
    subtract(pointAt(positions, (nodes[at + 2] = indices[previousCorner(other)]), a), start, a);
    subtract(pointAt(positions, (nodes[at + 3] = indices[previousCorner(half)]), b), start, b);
    const [twiceA, twiceB, squared] = [length(cross(e, a, m)), length(cross(b, e, n)), dot(e, e)];
    const root = Math.sqrt((twiceA + twiceB) / 2);
    const [t1, t2] = [dot(e, a) / twiceA, dot(e, b) / twiceB];
    const [t3, t4] = [squared / twiceA - t1, squared / twiceB - t2];
    weights[at] = (t3 + t4) / root;
    weights[at + 1] = (t1 + t2) / root;
    weights[at + 2] = -(t1 + t3) / root;
    weights[at + 3] = -(t2 + t4) / root;
    bends[2 * hinge] = dot(m, n) / (twiceA * twiceB);
    bends[2 * hinge + 1] = (Math.sqrt(squared) * dot(m, b)) / (twiceA * twiceB);
    aspects[hinge] = squared / (root * root);
    leastAreas[hinge++] = Math.min(twiceA, twiceB) / 2;
  }
  return { count, nodes, weights, bends, aspects, leastAreas };
}
