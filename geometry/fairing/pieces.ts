// Splits a surface into connected pieces, and finds what holds each.
import { DisjointSets } from '../disjointSets.js';
import { findEdges, nextCorner } from '../edges.js';
import { finish } from '../slices.js';
import { type TriangleMesh, compact } from '../triangles.js';

export interface Piece {
  positions: Float64Array;
  indices: Uint32Array;
  /** The surface's index of each vertex. */
  sources: number[];
  isHeld: Uint8Array;
  /** Every edge has two triangles, wound the same way, so there is a volume. */
  isClosed: boolean;
}

/** Edges with one triangle are borders. So are those with three or more, as they have no one angle. */
function findBorders(indices: Uint32Array, vertexCount: number, rings: number): Pick<Piece, 'isHeld' | 'isClosed'> {
  const { count, uses, first, last } = finish(findEdges(indices));
  const isHeld = new Uint8Array(vertexCount);
  let isClosed = true;
  for (let edge = 0; edge < count; edge++) {
    const h = first[edge];
    isClosed &&= uses[edge] === 2 && indices[h] !== indices[last[edge]];
    if (uses[edge] !== 2 && rings > 0) isHeld[indices[h]] = isHeld[indices[nextCorner(h)]] = 1;
  }
  for (let ring = 1; ring < rings; ring++) {
    const before = isHeld.slice();
    indices.forEach((v, h) => {
      if (before[v] || before[indices[nextCorner(h)]]) isHeld[v] = isHeld[indices[nextCorner(h)]] = 1;
    });
  }
  return { isHeld, isClosed };
}

export function splitPieces({ positions, indices }: TriangleMesh, pinned: Set<number>, borderRings: number): Piece[] {
  const joined = new DisjointSets(positions.length / 3);
  indices.forEach((v, h) => joined.join(v, indices[nextCorner(h)]));
  const cornersOf = new Map<number, number[]>();
  for (const v of indices) {
    const root = joined.find(v);
    if (!cornersOf.has(root)) cornersOf.set(root, []);
    cornersOf.get(root)!.push(v);
  }
  return Array.from(cornersOf.values(), (corners) => {
    const piece = finish(compact({ positions, indices: new Uint32Array(corners) }));
    const { isHeld, isClosed } = findBorders(piece.indices, piece.sources.length, borderRings);
    piece.sources.forEach((source, v) => (isHeld[v] ||= Number(pinned.has(source))));
    return { ...piece, positions: new Float64Array(piece.positions), isHeld, isClosed };
  });
}
