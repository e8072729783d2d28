// Writes a solid as an asset.
import type { Piece } from '../../geometry/solidShape.js';
import { HEADER, MAGIC, SECTION_HEADER_BYTES, VERSION, checksumOf, padded } from '../asset/container.js';
import { type BakedSolid, PIECE, SECTIONS, type Tag } from '../asset/solidAsset.js';

type Entry = [tag: string, data: Uint8Array];

export function packSections(sections: Entry[]): Uint8Array<ArrayBuffer> {
  const length = sections.reduce((sum, [, data]) => sum + SECTION_HEADER_BYTES + padded(data.length), HEADER.end);
  const file = new Uint8Array(length);
  const view = new DataView(file.buffer);
  file.set(MAGIC);
  view.setUint32(HEADER.version, VERSION, true);
  view.setUint32(HEADER.length, length, true);
  let offset = HEADER.end;
  for (const [tag, data] of sections) {
    file.set(new TextEncoder().encode(tag), offset);
    view.setUint32(offset + 4, data.length, true);
    file.set(data, offset + SECTION_HEADER_BYTES);
    offset += SECTION_HEADER_BYTES + padded(data.length);
  }
  view.setUint32(HEADER.checksum, checksumOf(file), true);
  return file;
}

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
  packSections([
    ...entriesOf({ SOLI: [shape.spacing, Number(shape.drawsNodes)], VERT: positions, NORM: normals, TRIS: indices }),
    ...shape.pieces.flatMap(entriesOfPiece),
  ]);
