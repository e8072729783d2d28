// The weights that fit a deformation gradient, and so a rotation, to each node's neighbours.
import { type Sliced, inSlices } from '../../geometry/slices.js';
import type { Piece } from '../../geometry/solidShape.js';
import { neighboursOf } from '../../geometry/tets.js';
import { addScaled, cross, dot, pointAt, scale, subtract, vector } from '../../geometry/vectors.js';
import type { Arena } from '../../kernels/arena.js';

/** Heap addresses. */
export interface StoredNeighbours {
  neighbourStarts: number;
  neighbours: number;
}

/**
 * For each neighbour j of node i, the vector w that makes Σ (x_j − x_i)·wᵀ the least-squares deformation gradient.
 * An edge counts by the stiffest tetrahedron on it. If the nodes of a stiff part turned with the soft material beside
 * them, the turned factor would strain that part, which costs iterations.
 */
export function* storeNeighbours(arena: Arena, piece: Piece, stiffnesses: ArrayLike<number>): Sliced<StoredNeighbours> {
  const { tets, positions } = piece;
  const lists = yield* neighboursOf(tets, piece.sourceNodes.length);
  const starts = [0];
  for (const list of lists) starts.push(starts.at(-1)! + list.length);
  const weights = new Float64Array(starts.at(-1)!);
  yield* inSlices(tets.length, 800, (at) => {
    for (let k = 1; k < 4; k++) {
      const entry = starts[tets[at]] + lists[tets[at]].indexOf(tets[at ^ k]);
      weights[entry] = Math.max(weights[entry], stiffnesses[at >> 2]);
    }
  });

  const neighbours = arena.allocate(16 * weights.length);
  yield* inSlices(lists.length, 15, (node) => {
    const list = lists[node];
    const centre = pointAt(positions, node);
    const edges = list.map((other) => subtract(pointAt(positions, other), centre));
    const weighted = edges.map((edge, k) => scale(edge, weights[starts[node] + k]));
    const [x, y, z] = (['x', 'y', 'z'] as const).map((axis) =>
      edges.reduce((sum, edge, k) => addScaled(sum, edge, weighted[k][axis], sum), vector()),
    );
    const [yz, zx, xy] = [cross(y, z), cross(z, x), cross(x, y)];
    weighted.forEach((edge, k) => {
      const entry = neighbours + 16 * (starts[node] + k);
      arena.heap.setVector(entry, scale(vector(dot(yz, edge), dot(zx, edge), dot(xy, edge)), 1 / dot(x, yz)));
      arena.heap.setInt(entry + 12, list[k]);
    });
  });
  return { neighbourStarts: arena.ints(starts), neighbours };
}
