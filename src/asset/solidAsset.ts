// The sections of a baked solid, and how they are read. Nothing in them is trusted, as kernels check no index.
import { eliminateInOrder } from '../../geometry/ordering.js';
import type { Piece, SolidShape } from '../../geometry/solidShape.js';
import { type Embedding, signedVolume } from '../../geometry/tets.js';
import { refuse } from '../checks.js';
import { ASSET, type Section, readSections } from './container.js';

/** Starts the sections of each piece. Those before the first belong to the whole. */
export const PIECE = 'PIEC';
/** The type of each section's numbers, and how many make one item. */
export const SECTIONS = {
  SOLI: [Float64Array, 2],
  VERT: [Float64Array, 3],
  NORM: [Float32Array, 3],
  TRIS: [Uint32Array, 3],
  NODE: [Float64Array, 3],
  NIDS: [Uint32Array, 1],
  TETS: [Uint32Array, 4],
  TIDS: [Uint32Array, 1],
  MASS: [Float64Array, 1],
  STIF: [Float64Array, 1],
  CVER: [Float64Array, 3],
  CTRI: [Uint32Array, 3],
  CNOD: [Uint32Array, 4],
  CWGT: [Float32Array, 4],
  DIDS: [Uint32Array, 1],
  DNOD: [Uint32Array, 4],
  DWGT: [Float32Array, 4],
} as const;

export type Tag = keyof typeof SECTIONS;
type Values<Name extends Tag> = InstanceType<(typeof SECTIONS)[Name][0]>;

export interface BakedSolid {
  shape: SolidShape;
  /** The drawn mesh. */
  positions: Float64Array;
  normals: Float32Array;
  indices: Uint32Array;
}

/** Far above what baking makes. */
const MAX_TET_ID = 100_000;
const LARGEST = 1e12;

function firstAtOrAbove(values: Uint32Array, limit: number): number {
  for (let i = 0; i < values.length; i++) if (values[i] >= limit) return i;
  return -1;
}

function firstUnusable(values: Float32Array | Float64Array): number {
  for (let i = 0; i < values.length; i++) if (!(Math.abs(values[i]) <= LARGEST)) return i;
  return -1;
}

/** The sections of the whole, or of one piece. */
class Group {
  readonly sections = new Map<string, Section>();

  constructor(
    private readonly call: string,
    private readonly offset: number,
  ) {}

  /** `fault` is the index of a number that breaks the rule, or −1. */
  check(tag: Tag, rule: string, fault: number): void {
    if (fault < 0) return;
    const place = `section ${tag} of the asset, at byte ${this.sections.get(tag)!.offset},`;
    refuse(this.call, `${place} must ${rule}`, `a fault at index ${fault}`, ASSET.ifDamaged);
  }

  read<Name extends Tag>(tag: Name, count?: number): Values<Name> {
    const [Type, stride] = SECTIONS[tag];
    const section = this.sections.get(tag);
    if (!section)
      refuse(this.call, `asset must have a section ${tag}`, `none from byte ${this.offset}`, ASSET.ifDamaged);
    const { buffer, byteOffset, length } = section.data;
    const items = length / (stride * Type.BYTES_PER_ELEMENT);
    if (!(Number.isInteger(items) && items > 0 && items === (count ?? items)))
      this.check(tag, `hold ${count ?? 'whole'} groups of ${stride}`, stride * Math.floor(items));
    const values = new Type(buffer as ArrayBuffer, byteOffset, stride * items);
    if (!(values instanceof Uint32Array)) this.check(tag, 'hold finite numbers', firstUnusable(values));
    return values as Values<Name>;
  }

  readIndices(tag: Tag, limit: number, count?: number): Uint32Array {
    const values = this.read(tag, count) as Uint32Array;
    this.check(tag, `hold indices below ${limit}`, firstAtOrAbove(values, limit));
    return values;
  }

  readVolumes(tag: 'MASS' | 'STIF', count: number): Float64Array {
    const volumes = this.read(tag, count);
    this.check(
      tag,
      'hold volumes above zero',
      volumes.findIndex((volume) => volume <= 0),
    );
    return volumes;
  }

  readEmbedding(kind: 'C' | 'D', nodeCount: number, count: number): Embedding {
    const { buffer, byteOffset, length } = this.readIndices(`${kind}NOD`, nodeCount, count);
    return {
      nodes: new Int32Array(buffer, byteOffset, length),
      weights: new Float64Array(this.read(`${kind}WGT`, count)),
    };
  }
}

function groupSections(call: string, sections: Section[]): Group[] {
  const groups = [new Group(call, 0)];
  for (const section of sections) {
    const { tag, offset } = section;
    if (tag === PIECE) groups.push(new Group(call, offset));
    else if (Object.hasOwn(SECTIONS, tag)) groups.at(-1)!.sections.set(tag, section);
    else if (!/^[a-z]/.test(tag))
      refuse(call, 'asset must need only what this version knows', `a section ${tag} at byte ${offset}`, ASSET.ifNewer);
  }
  return groups;
}

/** `isCarried` marks the drawn vertices that some piece has claimed. */
function readPiece(group: Group, wholeNodeCount: number, isCarried: Uint8Array): Piece {
  const positions = group.read('NODE');
  const nodeCount = positions.length / 3;
  const tets = group.readIndices('TETS', nodeCount);
  const sourceTets = Array.from(group.readIndices('TIDS', MAX_TET_ID, tets.length / 4));
  group.check(
    'TIDS',
    'ascend',
    sourceTets.findIndex((id, tet) => id <= sourceTets[tet - 1]),
  );
  group.check(
    'TETS',
    'hold volumes above zero',
    sourceTets.findIndex((_, tet) => !(signedVolume(positions, tets, tet) > 0)),
  );
  const isUsed = new Uint8Array(nodeCount);
  for (let at = 0; at < tets.length; at++) isUsed[tets[at]] = 1;
  group.check('NODE', 'hold only corners of tetrahedra', isUsed.indexOf(0));

  const drawn = group.readIndices('DIDS', isCarried.length);
  const vertices: number[] = [];
  for (let i = 0; i < drawn.length; i++) {
    if (isCarried[drawn[i]]++) group.check('DIDS', 'name each vertex once', i);
    vertices.push(drawn[i]);
  }
  const surface = group.read('CVER');
  return {
    positions,
    tets,
    sourceNodes: new Int32Array(group.readIndices('NIDS', wholeNodeCount, nodeCount)),
    sourceTets,
    massVolumes: group.readVolumes('MASS', sourceTets.length),
    stiffnessVolumes: group.readVolumes('STIF', sourceTets.length),
    elimination: eliminateInOrder(tets, nodeCount),
    surface: {
      positions: surface,
      indices: group.readIndices('CTRI', surface.length / 3),
      embedding: group.readEmbedding('C', nodeCount, surface.length / 3),
    },
    drawn: { vertices, embedding: group.readEmbedding('D', nodeCount, drawn.length) },
  };
}

/** Its arrays are views of `file`, which must start at a multiple of eight bytes and must not change. */
export function readSolid(call: string, file: Uint8Array): BakedSolid {
  const [whole, ...groups] = groupSections(call, readSections(call, ASSET, file));
  const [spacing, drawsNodes] = whole.read('SOLI', 1);
  whole.check('SOLI', 'hold a spacing above zero', spacing > 0 ? -1 : 0);
  const positions = whole.read('VERT');
  const vertexCount = positions.length / 3;
  const nodeCount = drawsNodes ? vertexCount : groups.reduce((sum, group) => sum + group.read('NIDS').length, 0);
  const isCarried = new Uint8Array(vertexCount);
  const pieces = groups.map((group) => readPiece(group, nodeCount, isCarried));
  whole.check('VERT', 'hold only vertices that a piece carries', isCarried.indexOf(0));
  const tetCount = pieces.reduce((sum, piece) => sum + piece.sourceTets.length, 0);
  return {
    shape: { pieces, nodeCount, tetCount, spacing, drawsNodes: drawsNodes !== 0 },
    positions,
    normals: whole.read('NORM', vertexCount),
    indices: whole.readIndices('TRIS', vertexCount),
  };
}
