// Cuts a closed mesh that a lattice carries, and gives each of its shells to one island of the parted lattice.
import type { ClosedMesh } from '../cut/closedMesh.js';
import { cutMesh } from '../cut/cutMesh.js';
import { DisjointSets } from '../disjointSets.js';
import { nextCorner } from '../edges.js';
import { type Sliced, inSlices } from '../slices.js';
import type { Embedding } from '../tets.js';
import { compact, gather } from '../triangles.js';
import { pointAt } from '../vectors.js';
import type { Carrier } from './carrier.js';
import { type BentCrack, type Incision, isMeant } from './incision.js';
import { concatenate, startsOf } from './joinPieces.js';

export interface CarriedMesh extends ClosedMesh {
  /** For each point. Its first node is −1 if that is yet to be found. */
  embedding: Embedding;
}

/** All that a cut leaves, as one mesh. */
export interface Split extends ClosedMesh {
  /** For each point: the one that it was, or −1, and its side of the crack. */
  origins: Int32Array;
  sides: Uint8Array;
}

export const emptyEmbedding = (count: number): Embedding => ({
  nodes: new Int32Array(4 * count).fill(-1),
  weights: new Float64Array(4 * count),
});

export const selectPoints = ({ nodes, weights }: Embedding, points: ArrayLike<number>): Embedding => ({
  nodes: new Int32Array(gather(nodes, points, 4)),
  weights: gather(weights, points, 4),
});

export function* split(mesh: ClosedMesh, crack: BentCrack, { meant }: Incision): Sliced<Split> {
  const pieces = yield* cutMesh(mesh, crack, {
    accepts: (rim) =>
      isMeant(
        meant,
        Array.from({ length: rim.length / 3 }, (_, point) => pointAt(rim, point)),
      ),
  });
  yield;
  const all = (field: 'positions' | 'indices' | 'faces' | 'origins' | 'sides'): ArrayLike<number>[] =>
    pieces.map((piece) => piece[field]);
  return {
    positions: concatenate(Float64Array, all('positions')),
    indices: concatenate(Uint32Array, all('indices'), startsOf(pieces.map(({ sides }) => sides.length))),
    faces: concatenate(Int32Array, all('faces')),
    origins: concatenate(Int32Array, all('origins')),
    sides: concatenate(Uint8Array, all('sides')),
  };
}

export function* keepTriangles(
  mesh: ClosedMesh,
  isKept: (triangle: number) => boolean,
): Sliced<Omit<ClosedMesh, 'positions'>> {
  const [indices, faces] = [new Uint32Array(mesh.indices.length), new Int32Array(mesh.faces.length)];
  let count = 0;
  yield* inSlices(faces.length, 2000, (t) => {
    if (!isKept(t)) return;
    for (let k = 0; k < 3; k++) indices[3 * count + k] = mesh.indices[3 * t + k];
    faces[count++] = mesh.faces[t];
  });
  return { indices: indices.slice(0, 3 * count), faces: faces.slice(0, count) };
}

/** The connected surfaces of a cut mesh, on their way into a parted lattice. */
export class Shells {
  /** For each shell, by its first point. */
  readonly islands = new Map<number, number>();
  private readonly sets: DisjointSets;
  private readonly embedding: Embedding;
  /** For each point, the island that carries it so far, or −1. */
  private readonly homes: Int32Array;

  constructor(
    private readonly mesh: Split,
    private readonly carrier: Carrier,
  ) {
    const count = mesh.origins.length;
    this.sets = new DisjointSets(count);
    this.embedding = emptyEmbedding(count);
    this.homes = new Int32Array(count).fill(-1);
  }

  /** Each shell goes to the island that has most of its old points. `old` is how those were carried. */
  *vote(old: Embedding): Sliced {
    const { sets, homes, carrier, embedding } = this;
    const { indices, origins, sides } = this.mesh;
    yield* inSlices(indices.length, 3000, (corner) => sets.join(indices[corner], indices[nextCorner(corner)]));
    const votes = new Map<number, Map<number, number>>();
    yield* inSlices(indices.length / 3, 2000, (t) => {
      const shell = sets.find(indices[3 * t]);
      if (!votes.has(shell)) votes.set(shell, new Map());
    });
    yield* inSlices(origins.length, 1000, (point) => {
      if (origins[point] < 0 || old.nodes[4 * origins[point]] < 0) return;
      const island = (homes[point] = carrier.inherit(old, origins[point], sides[point], embedding, point));
      const counts = votes.get(sets.find(point));
      if (island >= 0) counts?.set(island, (counts.get(island) ?? 0) + 1);
    });
    for (const [shell, counts] of votes) {
      if (counts.size > 0) this.islands.set(shell, [...counts].reduce((a, b) => (b[1] > a[1] ? b : a))[0]);
      else this.seed(shell, sides[shell], () => true);
      yield;
    }
  }

  /** Moves the shells of all other islands to the nearest of these. Returns whether there were any. */
  confineTo(allowed: Set<number>): boolean {
    const strays = [...this.islands].filter(([, island]) => !allowed.has(island));
    for (const [shell] of strays) this.seed(shell, -1, (island) => allowed.has(island));
    return strays.length > 0;
  }

  /** Finds a tetrahedron for each point that has none in its shell's island, by a walk from a neighbour that has. */
  *spread(): Sliced {
    const { homes, carrier, embedding } = this;
    const { positions, indices, sides } = this.mesh;
    yield* inSlices(homes.length, 2000, (point) => {
      if (homes[point] !== this.islandOf(point)) homes[point] = -1;
    });
    let waiting: number[] = [];
    yield* inSlices(indices.length, 5000, (corner) => homes[indices[nextCorner(corner)]] < 0 && waiting.push(corner));
    while (waiting.length > 0) {
      const edges = waiting;
      waiting = [];
      yield* inSlices(edges.length, 100, (index) => {
        const [from, to] = [indices[edges[index]], indices[nextCorner(edges[index])]];
        if (homes[to] >= 0) return;
        if (homes[from] < 0) return void waiting.push(edges[index]);
        carrier.walk(from, pointAt(positions, to), sides[to], embedding, to);
        homes[to] = homes[from];
      });
    }
  }

  *carriedBy(islands: number[]): Sliced<CarriedMesh> {
    const { mesh } = this;
    const { indices, faces } = yield* keepTriangles(mesh, (t) => islands.includes(this.homes[mesh.indices[3 * t]]));
    const own = yield* compact({ positions: mesh.positions, indices });
    yield;
    const embedding = selectPoints(this.embedding, own.sources);
    return { positions: own.positions as Float64Array, indices: own.indices, faces, embedding };
  }

  private islandOf(point: number): number | undefined {
    return this.islands.get(this.sets.find(point));
  }

  private seed(point: number, side: number, isAllowed: (island: number) => boolean): void {
    this.homes[point] = this.carrier.search(
      pointAt(this.mesh.positions, point),
      side,
      isAllowed,
      this.embedding,
      point,
    );
    this.islands.set(point, this.homes[point]);
  }
}
