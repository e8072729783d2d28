// What a baked solid is like, and what it will cost.
import { TetSearch } from '../../geometry/delaunay/fittedShape.js';
import { dihedralAngles } from '../../geometry/delaunay/quality.js';
import { findEdges } from '../../geometry/edges.js';
import { finish } from '../../geometry/slices.js';
import type { Piece } from '../../geometry/solidShape.js';
import { signedVolume } from '../../geometry/tets.js';
import { type TriangleMesh, boundsOf } from '../../geometry/triangles.js';
import { type Vector, pointAt, subtract } from '../../geometry/vectors.js';
import { weld } from '../../geometry/weld.js';
import type { BakedSolid } from '../asset/solidAsset.js';

export interface BakeReport {
  /** Where the tetrahedra came from. */
  mesher: 'lattice' | 'delaunay' | 'given';
  /** Of the drawn mesh. Its size is in metres, after `scale`. */
  vertices: number;
  triangles: number;
  size: Vector;
  /** Edges with a triangle on one side only, once seams are welded. A closed surface has none. */
  borderEdges: number;
  tets: number;
  nodes: number;
  /** Lumps that move separately. */
  pieces: number;
  /** What it weighs as, m³: times a density, this is its mass. */
  volume: number;
  /** The least and greatest angle between two faces of a tetrahedron, in degrees. A regular one has 70.5. */
  minDihedral: number;
  maxDihedral: number;
  /** Tetrahedra with an angle below 10 degrees, or above 170. */
  slivers: number;
  /** The volume of the largest tetrahedron, over that of the smallest. */
  volumeRatio: number;
  /** The furthest that a drawn vertex lies outside the tetrahedra, m. */
  overhang: number;
  collisionTriangles: number;
  /** Memory for the factor, once for each material and set of pins. */
  factorBytes: number;
  /** The work of one iteration of the solver, where that of a cube of 1,000 tetrahedra is 1. An estimate, from counts. */
  relativeCost: number;
  assetBytes: number;
  /** What deserves a look, and what to do about it. */
  warnings: string[];
}

const SLIVER_DEGREES = 10;
const BLOCK_BYTES = 36;
/** A tetrahedron's forces take about as long as this many blocks of the factor take in a solve. */
const BLOCKS_PER_TET = 17;
const CUBE_WORK = 1000 * BLOCKS_PER_TET + 5400;
/** Sizes beyond which a model is more likely in the wrong units, m. */
const [TINY, HUGE] = [0.01, 20];
/** As a share of the size. */
const LARGE_OVERHANG = 0.05;

/** To three figures. */
export const rounded = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString('en-US', { maximumSignificantDigits: 3 });

function overhangOf(piece: Piece, positions: Float64Array, isDrawn: Set<number>): number {
  const { vertices, embedding } = piece.drawn;
  const outside = vertices.filter(
    (vertex, i) => isDrawn.has(vertex) && Math.min(...embedding.weights.subarray(4 * i, 4 * i + 4)) < -1e-6,
  );
  if (outside.length === 0) return 0;
  const { boundary } = new TetSearch(piece);
  return outside.reduce((most, vertex) => Math.max(most, boundary.nearest(pointAt(positions, vertex)).distance), 0);
}

export const countBorderEdges = ({ indices }: TriangleMesh): number =>
  finish(findEdges(indices)).uses.filter((uses) => uses === 1).length;

function warningsOf({ mesher, size, borderEdges, slivers, overhang }: Omit<BakeReport, 'warnings'>): string[] {
  const across = Math.max(size.x, size.y, size.z);
  const remedy = mesher === 'given' ? 'Improve the mesh, or bake its surface.' : 'Ask for more, or use the lattice.';
  return [
    (across < TINY || across > HUGE) && `It is ${rounded(across)} m across. If its units are not metres, set a scale.`,
    borderEdges > 0 &&
      `It has ${borderEdges} border edges, and its holes were capped. If it should be closed, its file may be cut off.`,
    slivers > 0 && `${slivers} of the tetrahedra are slivers, which bend too stiffly and turn over easily. ${remedy}`,
    overhang > LARGE_OVERHANG * across && `The tetrahedra miss part of the model, by ${rounded(overhang)} m. ${remedy}`,
  ].filter((warning) => warning !== false);
}

export function reportOn(
  { shape, positions, indices }: BakedSolid,
  mesher: BakeReport['mesher'],
  assetBytes: number,
): BakeReport {
  const { pieces, tetCount } = shape;
  const total = (measure: (piece: Piece) => number): number => pieces.reduce((sum, piece) => sum + measure(piece), 0);
  let [minDihedral, maxDihedral, slivers, smallest, largest] = [180, 0, 0, Infinity, 0];
  for (const piece of pieces) {
    piece.sourceTets.forEach((_, tet) => {
      const angles = dihedralAngles(piece.positions, piece.tets, tet);
      const volume = signedVolume(piece.positions, piece.tets, tet);
      [minDihedral, maxDihedral] = [Math.min(minDihedral, ...angles), Math.max(maxDihedral, ...angles)];
      [smallest, largest] = [Math.min(smallest, volume), Math.max(largest, volume)];
      if (angles.some((angle) => Math.min(angle, 180 - angle) < SLIVER_DEGREES)) slivers++;
    });
  }
  const { low, high } = boundsOf(positions, indices);
  const blocks = total(({ elimination }) => elimination.rows.length);
  const isDrawn = new Set(indices);
  const report = {
    mesher,
    vertices: positions.length / 3,
    triangles: indices.length / 3,
    size: subtract(high, low),
    borderEdges: shape.drawsNodes ? 0 : countBorderEdges(finish(weld({ positions, indices }))),
    tets: tetCount,
    nodes: total(({ sourceNodes }) => sourceNodes.length),
    pieces: pieces.length,
    volume: total(({ massVolumes }) => massVolumes.reduce((sum, volume) => sum + volume)),
    minDihedral,
    maxDihedral,
    slivers,
    volumeRatio: largest / smallest,
    overhang: Math.max(...pieces.map((piece) => overhangOf(piece, positions, isDrawn))),
    collisionTriangles: total(({ surface }) => surface.indices.length / 3),
    factorBytes: BLOCK_BYTES * blocks,
    relativeCost: (BLOCKS_PER_TET * tetCount + blocks) / CUBE_WORK,
    assetBytes,
  };
  return { ...report, warnings: warningsOf(report) };
}
