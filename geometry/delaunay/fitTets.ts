// Fills a closed mesh with tetrahedra whose outer nodes lie on it. The outline is that of Müller, Stam, James and
// Thürey, "Real Time Physics", §3.6: scatter points, triangulate them, and keep what is inside.
import { measureChamber } from '../chamber.js';
import { cube, root } from '../portable.js';
import { finish } from '../slices.js';
import { type TetMesh, boundaryOf } from '../tets.js';
import { type TriangleMesh, boundsOf } from '../triangles.js';
import { type Vector, length, pointAt } from '../vectors.js';
import { joinLumps, markInside, selectTets, splitPinches, withoutThorns } from './carve.js';
import { CLOSEST, Neighbourhood, type Sample, chooseSamples, innerPoints, sampleSurface } from './samples.js';
import { type Mould, removeSlivers } from './slivers.js';
import { SurfaceSearch } from './surfaceSearch.js';
import { Triangulation } from './triangulation.js';

export interface FittedTets extends TetMesh {
  /** What the mesh encloses, m³. Flat faces between nodes on a curved surface hold a little less. */
  volume: number;
}

/** The share of the tetrahedra that is spread evenly. The rest go where the fit is worst. */
const EVEN_SHARE = 0.65;
/** Sliver removal takes away about this share. */
const LOSS = 0.12;
const SIZING_ATTEMPTS = 7;
const REFINING_ROUNDS = 10;
const SAMPLES_PER_SPACING = 4;
/** A fit within this share of the spacing is good enough. */
const TOLERANCE = 0.02;
/** A share of the mesh's mean thickness. With more, sliver removal would fatten a thin plate. */
const SLACK = 0.25;

/** The spacing at which a mesh would take about `count` tetrahedra, as a block and as a shell. */
function guessSpacing(mesh: TriangleMesh, count: number): number {
  const { area, volume } = measureChamber(mesh);
  let spacing = boundsOf(mesh.positions, mesh.indices).size;
  while ((4.5 * Math.abs(volume)) / cube(spacing) + (1.3 * area) / spacing ** 2 < count) spacing *= 0.97;
  return spacing;
}

/** The triangulation at one spacing. */
class Attempt {
  /** Of each node that is on the surface. */
  readonly samples: (Sample | undefined)[] = [];
  mesh!: TetMesh;
  isKept!: Uint8Array;
  count = 0;
  private readonly triangulation: Triangulation;
  private readonly nodes: Neighbourhood<{ point: Vector }>;

  constructor(
    surface: TriangleMesh,
    private readonly search: SurfaceSearch,
    private readonly candidates: Sample[],
    readonly spacing: number,
  ) {
    const { low, high } = boundsOf(surface.positions, surface.indices);
    this.triangulation = new Triangulation(length(low) + length(high));
    this.nodes = new Neighbourhood(spacing);
    for (const point of innerPoints(surface, search, spacing)) this.insert(point);
    for (const sample of chooseSamples(candidates, spacing)) this.insert(sample.point, sample);
    this.carve();
  }

  /** Adds nodes where the surface is furthest from that of the tetrahedra, until there are `target` of those. */
  refine(target: number): void {
    const { spacing } = this;
    for (let round = 0; round < REFINING_ROUNDS && this.count > 0 && this.count < 0.97 * target; round++) {
      const indices = finish(boundaryOf(selectTets(this.mesh.tets, this.isKept)));
      const boundary = new SurfaceSearch({ positions: this.mesh.positions, indices });
      const misses = this.candidates
        .map((sample) => ({ sample, distance: boundary.nearest(sample.point).distance }))
        .filter(({ distance }) => distance > TOLERANCE * spacing)
        .sort((a, b) => b.distance - a.distance);
      // A node brings about four tetrahedra. Half of the room is left for what the next round finds.
      let room = Math.ceil((target - this.count) / 8);
      const added = new Neighbourhood<Sample>(spacing);
      const before = this.samples.length;
      for (const { sample } of misses) {
        if (added.some(sample.point, (distance) => distance < 0.5 * spacing)) continue;
        if (this.nodes.some(sample.point, (distance) => distance < CLOSEST * spacing)) continue;
        added.add(sample);
        this.insert(sample.point, sample);
        if (--room === 0) break;
      }
      if (this.samples.length === before) return;
      this.carve();
    }
  }

  private insert(point: Vector, sample?: Sample): void {
    this.triangulation.insert(point);
    this.nodes.add({ point });
    this.samples.push(sample);
  }

  private carve(): void {
    this.mesh = this.triangulation.toMesh();
    this.isKept = markInside(this.mesh, this.search);
    this.count = this.isKept.reduce((sum, kept) => sum + kept, 0);
  }
}

/** Returns the refined attempt that comes nearest to `target` tetrahedra. */
function searchSpacings(
  guess: number,
  target: number,
  attemptAt: (tried: number, spacing: number) => Attempt,
): Attempt {
  const missOf = ({ count }: Attempt): number => Math.max(count / target, target / count);
  // Between a shell's square root and a block's cube root.
  const spacingFor = (wanted: number, { spacing, count }: Attempt): number =>
    spacing * root(Math.max(count / wanted, 0.2) ** 2, 5);
  let attempt = attemptAt(0, guess);
  if (attempt.count > (EVEN_SHARE + 0.15) * target) attempt = attemptAt(0, spacingFor(EVEN_SHARE * target, attempt));
  let [best, tooFine, tooCoarse] = [attempt, 0, Infinity];
  for (let tried = 1; ; tried++) {
    attempt.refine(target);
    if (missOf(attempt) < missOf(best)) best = attempt;
    if (missOf(best) < 1.1 || tried === SIZING_ATTEMPTS) return best;
    if (attempt.count > target) tooFine = attempt.spacing;
    else tooCoarse = attempt.spacing;
    attempt = attemptAt(
      tried,
      tooFine > 0 && tooCoarse < Infinity ? (tooFine + tooCoarse) / 2 : spacingFor(target, attempt),
    );
  }
}

/** `surface` must be welded and closed, and face out. There may be no tetrahedra, if it encloses next to nothing. */
export function fitTets(surface: TriangleMesh, targetTets: number, onProgress: (share: number) => void): FittedTets {
  const search = new SurfaceSearch(surface);
  const target = targetTets / (1 - LOSS);
  const spacing = guessSpacing(surface, EVEN_SHARE * target);
  const { samples, creases, volume } = sampleSurface(surface, search, spacing / SAMPLES_PER_SPACING);

  const attempt = (tried: number, size: number): Attempt => {
    onProgress(0.1 + (0.5 * tried) / SIZING_ATTEMPTS);
    return new Attempt(surface, search, samples, size);
  };
  const { mesh, isKept, samples: sampleOf } = searchSpacings(spacing, target, attempt);
  joinLumps(mesh, isKept, search, (node) => sampleOf[node]?.part);
  const solid = splitPinches(withoutThorns({ positions: mesh.positions, tets: selectTets(mesh.tets, isKept) }, search));
  const outer = new Set(finish(boundaryOf(solid.tets)));
  const creaseSearch = creases.length > 0 ? new SurfaceSearch({ ...surface, indices: creases }) : search;
  const confine: Mould['confine'] = (node, point) => {
    const source = solid.sources[node];
    const kind = sampleOf[source]?.kind;
    if (kind === 'corner') return pointAt(mesh.positions, source);
    return outer.has(node) ? (kind === 'crease' ? creaseSearch : search).nearest(point).point : point;
  };
  const slack = (SLACK * 2 * volume) / measureChamber(surface).area;
  const mould = { confine, slack, distanceTo: (point: Vector) => search.nearest(point).distance };
  const { positions, tets } = splitPinches(removeSlivers(solid, mould, (share) => onProgress(0.6 + 0.4 * share)));
  return { positions, tets, volume };
}
