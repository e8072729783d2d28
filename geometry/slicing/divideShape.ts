// Divides a solid's shape along an incision: its lattice, its collision surface and its drawn mesh.
import type { DrawnSource } from '../cut/closedMesh.js';
import { traceSurface } from '../cut/trace.js';
import { type Sliced, inSlices } from '../slices.js';
import { type ShapePoint, shapeOfPieces, splitIntoPieces } from '../solidShape.js';
import type { Embedding } from '../tets.js';
import { pointAt } from '../vectors.js';
import { type CarriedMesh, Shells, emptyEmbedding, selectPoints, split } from './carriedMesh.js';
import { Carrier } from './carrier.js';
import { type CutSurface, type DrawnShape, closeDrawn } from './drawnSurface.js';
import { clearForContact, closeForCutting, openForContact } from './contactSurface.js';
import { BentCrack, type Incision, isMeant } from './incision.js';
import { type Joined, joinPieces } from './joinPieces.js';
import { type Section, findSections, interpolate, sideOf } from './sections.js';
import { type Parted, partLattice } from './virtualNodes.js';

/** The thinnest shaving that is cut off, in node spacings. */
export const MIN_DEPTH = 0.1;

/** Where one piece of a new shape came from: a piece of the old one, and for each node and tetrahedron, one of that. */
export interface Descent {
  piece: number;
  nodes: Int32Array;
  tets: number[];
}

export interface Heir extends DrawnShape {
  cut: CutSurface;
  descents: Descent[];
}

export interface Division {
  /** The first has the pieces that were not cut, and of the rest the heaviest that is pinned, or else the heaviest. */
  heirs: Heir[];
  sections: Section[];
  /** Finds a point of the old shape in the new ones. */
  follow(point: ShapePoint): ShapePoint & { heir: number };
}

interface Meshes {
  drawn: CarriedMesh;
  collision: CarriedMesh;
  source: DrawnSource;
}

const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

class Divider {
  private readonly carrier: Carrier;
  /** The islands that have both something to draw and something to collide with. */
  private living = new Set<number>();
  /** For each node of the parted lattice: its heir, its piece there, and its number in that. */
  private readonly homes: Int32Array;

  constructor(
    private readonly joined: Joined,
    private readonly lattice: Parted,
    private readonly crack: BentCrack,
    private readonly sections: Section[],
  ) {
    this.carrier = new Carrier(lattice);
    this.homes = new Int32Array(3 * lattice.origins.length);
  }

  *divide(old: DrawnShape, incision: Incision, pins: ShapePoint[], meshes: Meshes, skin: number): Sliced<Heir[]> {
    const { carrier, crack } = this;
    const { pieces } = old.shape;
    yield;
    const drawn = new Shells(yield* split(meshes.drawn, crack, incision), carrier);
    yield* drawn.vote(meshes.drawn.embedding);
    const rough = yield* split(meshes.collision, crack, incision);
    const detail = Math.min(crack.spacing, ...this.sections.map(({ area }) => 2 * Math.sqrt(area)));
    const collision = new Shells(yield* clearForContact(rough, crack, skin, detail), carrier);
    yield* collision.vote(meshes.collision.embedding);

    const colliding = new Set(collision.islands.values());
    const living = (this.living = new Set([...drawn.islands.values()].filter((island) => colliding.has(island))));
    const isCutOpen = (side: number): boolean =>
      this.lattice.elements.some((element) => element.side === side && living.has(this.islandOf(element)));
    if (!isCutOpen(0) || !isCutOpen(1) || (drawn.confineTo(living) && living.size <= pieces.length))
      throw new RangeError('What it would cut off is too slight to be a body. Cut deeper, or raise targetTets.');
    yield* drawn.spread();
    yield* collision.spread();
    yield* this.restoreMass();

    const heirs: Heir[] = [];
    for (const islands of this.groupIslands(pins)) {
      const surfaces = { drawn: yield* drawn.carriedBy(islands), collision: yield* collision.carriedBy(islands) };
      heirs.push(yield* this.makeHeir(heirs.length, islands, { ...surfaces, source: meshes.source }, old));
    }
    return heirs;
  }

  follow(point: ShapePoint): ShapePoint & { heir: number } {
    const { homes } = this;
    const { nodes, weights } = this.carry(point);
    const [heir, piece] = homes.subarray(3 * nodes[0]);
    return { heir, piece, nodes: nodes.map((node) => homes[3 * node + 2]), weights };
  }

  private islandOf({ nodes }: { nodes: ArrayLike<number> }): number {
    return this.lattice.islands[nodes[0]];
  }

  private carry({ piece, nodes, weights }: ShapePoint): Embedding {
    const { joined, carrier, living } = this;
    const old = {
      nodes: Int32Array.from(nodes, (node) => joined.firstNodes[piece] + node),
      weights: Float64Array.from(weights),
    };
    const place = pointAt(interpolate(old, joined.positions, 3), 0);
    const side = sideOf(this.crack.distanceTo(place.x, place.y, place.z));
    const carried = emptyEmbedding(1);
    if (!living.has(carrier.inherit(old, 0, side, carried, 0)))
      carrier.search(place, side, (island) => living.has(island), carried, 0);
    return carried;
  }

  /** The little mass of the tetrahedra that are dropped stays at its node, or if that has gone, is spread over its piece. */
  private *restoreMass(): Sliced {
    const { tets, cornerVolumes, pieceOf } = this.joined;
    const kept = this.lattice.elements.filter((element) => this.living.has(this.islandOf(element)));
    for (const groupOf of [(corner: number) => tets[corner], (corner: number) => pieceOf[tets[corner]]]) {
      const [before, after] = [new Float64Array(pieceOf.length), new Float64Array(pieceOf.length)];
      yield* inSlices(cornerVolumes.length, 4000, (corner) => (before[groupOf(corner)] += cornerVolumes[corner]));
      yield* inSlices(kept.length, 1000, (index) => {
        const { source, cornerVolumes: own } = kept[index];
        for (let k = 0; k < 4; k++) after[groupOf(4 * source + k)] += own[k];
      });
      yield* inSlices(kept.length, 1000, (index) => {
        const { source, cornerVolumes: own } = kept[index];
        for (let k = 0; k < 4; k++) own[k] *= before[groupOf(4 * source + k)] / after[groupOf(4 * source + k)];
      });
    }
  }

  private groupIslands(pins: ShapePoint[]): number[][] {
    const volumes = new Map<number, number>();
    const cut = new Set<number>();
    for (const element of this.lattice.elements) {
      const island = this.islandOf(element);
      volumes.set(island, (volumes.get(island) ?? 0) + total(element.cornerVolumes));
      if (element.side >= 0 && this.living.has(island)) cut.add(island);
    }
    const pinned = new Set(pins.map((pin) => this.islandOf(this.carry(pin))));
    const [first, ...others] = [...cut].sort(
      (a, b) => Number(pinned.has(b)) - Number(pinned.has(a)) || volumes.get(b)! - volumes.get(a)!,
    );
    return [[first, ...[...this.living].filter((island) => !cut.has(island))], ...others.map((island) => [island])];
  }

  private *makeHeir(heir: number, islands: number[], meshes: Meshes, old: DrawnShape): Sliced<Heir> {
    const { joined, lattice, homes } = this;
    const { drawn, collision, source } = meshes;
    const elements = lattice.elements.filter((element) => islands.includes(this.islandOf(element)));
    const tets = new Uint32Array(4 * elements.length);
    const [massVolumes, stiffnessVolumes] = [0, 0].map(() => new Float64Array(elements.length));
    yield* inSlices(elements.length, 1000, (tet) => {
      tets.set(elements[tet].nodes, 4 * tet);
      massVolumes[tet] = total(elements[tet].cornerVolumes);
      stiffnessVolumes[tet] = elements[tet].stiffnessVolume;
    });
    const traced = yield* traceSurface(drawn, source);
    const pieces = yield* splitIntoPieces({
      positions: lattice.positions,
      tets,
      massVolumes,
      stiffnessVolumes,
      surface: yield* openForContact(collision),
      drawn: selectPoints(drawn.embedding, traced.points),
    });
    yield;
    const descents = pieces.map((piece, index): Descent => {
      const own = piece.sourceTets.map((tet) => elements[tet]);
      const volumes = (piece.cornerVolumes = new Float64Array(4 * own.length));
      own.forEach(({ cornerVolumes }, tet) => volumes.set(cornerVolumes, 4 * tet));
      piece.sourceNodes.forEach((node, number) => homes.set([heir, index, number], 3 * node));
      const from = joined.pieceOf[lattice.origins[piece.sourceNodes[0]]];
      return {
        piece: from,
        nodes: piece.sourceNodes.map((node) => lattice.origins[node] - joined.firstNodes[from]),
        tets: own.map((element) => element.source - joined.firstTets[from]),
      };
    });
    yield;
    const closed = { positions: drawn.positions, indices: drawn.indices, faces: drawn.faces };
    const { indices, normals } = traced;
    return {
      shape: shapeOfPieces(pieces, old.shape.spacing),
      indices,
      normals,
      cut: { source, closed, traced },
      descents,
    };
  }
}

/** Returns nothing if the incision misses the shape, and throws a RangeError if it cannot be made. `skin` is that of contact, m. */
export function* divideShape(
  old: DrawnShape,
  incision: Incision,
  pins: ShapePoint[],
  skin: number,
): Sliced<Division | undefined> {
  const { spacing } = old.shape;
  const crack = incision.crack instanceof BentCrack ? incision.crack : yield* incision.crack();
  const joined = joinPieces(old.shape);
  yield;
  const heights = crack.heightsOf(joined.positions);
  yield;
  const found = findSections(joined, joined.positions, heights);
  const sections = found.filter(
    ({ depth, outline }) => depth > (MIN_DEPTH / 2) * spacing && isMeant(incision.meant, outline),
  );
  if (sections.length === 0) return undefined;
  yield;
  // Sections that meet no material part as well, or empty lattice would hold the two sides together.
  const cut = new Set([...sections, ...found.filter(({ depth }) => depth === 0)].flatMap(({ tets }) => tets));
  const collision = yield* closeForCutting(joined.surface);
  const { mesh: drawn, source } = yield* closeDrawn(old, joined);
  const divider = new Divider(joined, yield* partLattice(joined, collision, heights, cut, spacing), crack, sections);
  const heirs = yield* divider.divide(old, incision, pins, { drawn, collision, source }, skin);
  return { heirs, sections, follow: (point) => divider.follow(point) };
}
