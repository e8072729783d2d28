// A solid's pieces as one lattice, with their nodes and tetrahedra numbered piece after piece.
import { type Piece, type SolidShape, cornerVolumeOf } from '../solidShape.js';
import type { Embedding } from '../tets.js';
import type { Material } from './sections.js';

export interface Joined extends Material {
  cornerVolumes: Float64Array;
  /** For each drawn vertex. */
  drawn: Embedding;
  /** For each piece. */
  firstNodes: number[];
  firstTets: number[];
  /** For each node. */
  pieceOf: Int32Array;
}

/** Lays the arrays of several things end to end, adding `offsets` to the values of each. */
export function concatenate<Values extends Float64Array | Int32Array | Uint32Array | Uint8Array>(
  Kind: new (length: number) => Values,
  arrays: ArrayLike<number>[],
  offsets?: number[],
): Values {
  const whole = new Kind(arrays.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  arrays.forEach((values, index) => {
    const offset = offsets?.[index] ?? 0;
    for (let i = 0; i < values.length; i++) whole[at++] = values[i] + offset;
  });
  return whole;
}

/** Where each of some runs starts, if they are laid end to end. */
export function startsOf(counts: number[]): number[] {
  let total = 0;
  return counts.map((count) => (total += count) - count);
}

export function joinPieces({ pieces }: SolidShape): Joined {
  const each = <Value>(read: (piece: Piece, index: number) => Value): Value[] => pieces.map(read);
  const floats = (read: (piece: Piece) => ArrayLike<number>): Float64Array => concatenate(Float64Array, each(read));
  const firstNodes = startsOf(each(({ sourceNodes }) => sourceNodes.length));
  const firstVertices = startsOf(each(({ surface }) => surface.positions.length / 3));
  const length = 4 * pieces.reduce((sum, { drawn }) => sum + drawn.vertices.length, 0);
  const drawn = { nodes: new Int32Array(length), weights: new Float64Array(length) };
  pieces.forEach(({ drawn: { vertices, embedding } }, index) => {
    for (let at = 0; at < 4 * vertices.length; at++) {
      drawn.nodes[4 * vertices[at >> 2] + (at & 3)] = firstNodes[index] + embedding.nodes[at];
      drawn.weights[4 * vertices[at >> 2] + (at & 3)] = embedding.weights[at];
    }
  });
  const [tets, triangles] = [each((piece) => piece.tets), each(({ surface }) => surface.indices)];
  const surfaceNodes = each(({ surface }) => surface.embedding.nodes);
  const owners = each(({ sourceNodes }, index) => sourceNodes.map(() => index));
  return {
    positions: floats(({ positions }) => positions),
    tets: concatenate(Uint32Array, tets, firstNodes),
    stiffnessVolumes: floats(({ stiffnessVolumes }) => stiffnessVolumes),
    cornerVolumes: floats((piece) => new Float64Array(piece.tets.length).map((_, at) => cornerVolumeOf(piece, at))),
    surface: {
      positions: floats(({ surface }) => surface.positions),
      indices: concatenate(Uint32Array, triangles, firstVertices),
      embedding: {
        nodes: concatenate(Int32Array, surfaceNodes, firstNodes),
        weights: floats(({ surface }) => surface.embedding.weights),
      },
    },
    drawn,
    firstNodes,
    firstTets: startsOf(each(({ sourceTets }) => sourceTets.length)),
    pieceOf: concatenate(Int32Array, owners),
  };
}
