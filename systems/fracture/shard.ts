// A piece in the making, and how one crack divides it.
import type { ClosedMesh } from '../../geometry/cut/closedMesh.js';
import { type Crack, hashNoise } from '../../geometry/cut/crack.js';
import { cutMesh } from '../../geometry/cut/cutMesh.js';
import { type Cell, Refiner } from '../../geometry/refinement.js';
import type { Sliced } from '../../geometry/slices.js';
import { type Vector, addScaled, dot, normalize, scale, subtract, vector } from '../../geometry/vectors.js';
import type { Facet } from '../fragments/shape.js';
import type { Elastic } from './analysis.js';
import type { CellMesh } from './cellMesh.js';
import { centreOf, crossingOf, shareCells } from './crossing.js';
import { type Support, holdsAny } from './support.js';

/** What all the pieces of one breakable go by. */
export interface Brittle extends Elastic {
  tensileStrength: number;
  roughness: number;
  contactTimeScale: number;
  maxPieces: number;
  /** Cycles of refinement, and the most cells that it may add in one break. */
  refinement: number;
  maxAddedCells: number;
  /** Of the unbroken thing, and of the smallest piece that a crack is to make, m³. */
  volume: number;
  leastVolume: number;
  /** Of the points that roughen a crack, m. */
  crackSpacing: number;
  support: Support | undefined;
}

export interface Shard {
  mesh: ClosedMesh;
  volume: number;
  cells: Cell[];
  /** Whether there is no refinement to take back. */
  isCoarse: boolean;
  facets: readonly Facet[];
  isPinned: boolean;
  seed: number;
}

export interface CrackPath {
  start: Vector;
  /** Of the tension that opens it. */
  direction: Vector;
  /** Whether it may be moved inwards rather than make a sliver. */
  mayShift: boolean;
}

/** No crack is to take off less than this share. */
const SLIVER = 0.015;
/** An island with less than this share, such as a loose sheet of the model, could be no body. It is dropped. */
const NO_VOLUME = 1e-9;
/** How far a crack is moved at each try, as a share of the way to the centre of mass. */
const SHIFTS = [0, 0.3, 0.6, 1];
/** Flaws turn a crack by up to about this, rad. Without them, cracks would follow the lattice. */
const WANDER = 0.08;

/** A small piece has fewer flaws, and so is stronger: by Weibull's law, with a modulus of 8. */
export const strengthOf = (brittle: Brittle, volume: number): number =>
  brittle.tensileStrength * Math.sqrt(Math.sqrt(Math.sqrt(brittle.volume / volume)));

export const isTooSmall = (brittle: Brittle, volume: number): boolean => volume < 3 * brittle.leastVolume;

/** Takes back whatever refinement no crack has locked. */
export function* coarsen(shard: Shard): Sliced {
  if (shard.isCoarse) return;
  const refiner = new Refiner(shard.cells.filter(({ step }) => step));
  refiner.coarsen();
  shard.cells = shard.cells.filter(({ step }) => !step).concat(refiner.cells);
  shard.isCoarse = true;
  yield;
}

function normalOf(direction: Vector, seed: number, { plate }: CellMesh): Vector {
  const flaw = vector(hashNoise(seed, 1, 0), hashNoise(seed, 2, 0), hashNoise(seed, 3, 0));
  const normal = addScaled(direction, flaw, WANDER);
  return normalize(plate ? addScaled(normal, plate.normal, -dot(normal, plate.normal)) : normal);
}

/** Runs a crack from a peak to the surface. Returns nothing if it would only make a sliver, wherever it was put. */
export function* crackShard(
  shard: Shard,
  { start, direction, mayShift }: CrackPath,
  brittle: Brittle,
  lattice: CellMesh,
): Sliced<Shard[] | undefined> {
  const { cells, seed } = shard;
  const normal = normalOf(direction, seed, lattice);
  const least = Math.max(SLIVER, brittle.leastVolume / shard.volume);
  const spacing = brittle.roughness > 0 ? brittle.crackSpacing : Infinity;
  const depth = 0.7 * brittle.roughness * brittle.crackSpacing;
  let inwards: Vector | undefined;
  for (const shift of mayShift ? SHIFTS : [0]) {
    const origin = shift === 0 ? start : addScaled(start, (inwards ??= subtract(centreOf(cells), start)), shift);
    const crossing = crossingOf(cells, origin, normal);
    if (crossing.lesserShare < least && shift < 1) continue;
    const crack: Crack = { origin, normal, spacing, depth, seed };
    const islands = yield* cutMesh(shard.mesh, crack, { near: origin });
    const pieces = islands.filter(({ volume }) => volume > NO_VOLUME * shard.volume);
    const total = pieces.reduce((sum, { volume }) => sum + volume, 0);
    if (!(Math.abs(total - shard.volume) <= 1e-5 * shard.volume))
      throw new RangeError('Its pieces did not add up to it.');
    const second = pieces.map(({ volume }) => volume).sort((a, b) => b - a)[1] ?? 0;
    if (second < 0.3 * brittle.leastVolume) continue;

    const shares = shareCells(crossing, pieces);
    // A piece with points on both sides is what is left when a limb has come off the other side.
    const limbSide = pieces.find(({ side }) => side !== 0)?.side ?? 0;
    return pieces.map((mesh, i) => ({
      mesh,
      volume: mesh.volume,
      cells: shares[i],
      isCoarse: shard.isCoarse,
      facets: [...shard.facets, { origin, normal: scale(normal, -mesh.side || limbSide), depth }],
      isPinned: shard.isPinned && holdsAny(brittle.support, mesh),
      seed: hashNoise(seed, 0, i + 1) * 2 ** 31,
    }));
  }
  return undefined;
}
