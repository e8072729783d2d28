// Writes a solid as an asset.
import type { Piece } from '../../geometry/solidShape.js';
import { ASSET, packSections } from '../asset/container.js';
import { type BakedSolid, PIECE, SECTIONS, type Tag } from '../asset/solidAsset.js';

type Entry = [tag: string, data: Uint8Array];

const entriesOf = (values: Partial<Record<Tag, ArrayLike<number>>>): Entry[] =>
  Object.entries(values).map(([tag, numbers]) => [tag, new Uint8Array(new SECTIONS[tag as Tag][0](numbers).buffer)]);

const entriesOfPiece = ({ surface, drawn, ...piece }: Piece): Entry[] => [
  [PIECE, new Uint8Array()],
  ...entriesOf({
    NODE: piece.positions,
    NIDS: piece.sourceNodes,
    TETS: piece.tets,
    TIDS: piece.sourceTets,
    MASS: piece.massVolumes,
    STIF: piece.stiffnessVolumes,
    CVER: surface.positions,
    CTRI: surface.indices,
    CNOD: surface.embedding.nodes,
    CWGT: surface.embedding.weights,
    DIDS: drawn.vertices,
    DNOD: drawn.embedding.nodes,
    DWGT: drawn.embedding.weights,
  }),
];

export const encodeSolid = ({ shape, positions, normals, indices }: BakedSolid): Uint8Array<ArrayBuffer> =>
  packSections(ASSET, [
    ...entriesOf({ SOLI: [shape.spacing, Number(shape.drawsNodes)], VERT: positions, NORM: normals, TRIS: indices }),
    ...shape.pieces.flatMap(entriesOfPiece),
  ]);
