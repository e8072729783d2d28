// Gathers the triangles of a cut mesh into pieces.
import { DisjointSets } from '../disjointSets.js';
import { type Sliced, inRanges } from '../slices.js';
import type { ClosedMesh } from './closedMesh.js';
import { DIRECTION_COUNT, Extremes } from './extremes.js';
import type { Splitter } from './splitter.js';

export interface Piece extends ClosedMesh {
  volume: number;
  /** 1 in front of the crack, −1 behind it, or 0 if it has points on both sides. */
  side: number;
  /** For each point: the one of the uncut mesh that it is, or −1; and 1 if it is in front of the crack, or else 0. */
  origins: Int32Array;
  sides: Uint8Array;
}

/** Which connected surface each point is on. */
export interface Islands {
  labels: Int32Array;
  count: number;
}

/** Islands this close, as a share of their size, touch. */
const TOUCHING = 1e-4;

function touch(a: Extremes, b: Extremes): boolean {
  for (let k = 0; k < DIRECTION_COUNT; k += 2) {
    const gap = TOUCHING * (a.reach[k] + a.reach[k + 1] + b.reach[k] + b.reach[k + 1]);
    if (a.reach[k] + b.reach[k + 1] < -gap || b.reach[k] + a.reach[k + 1] < -gap) return false;
  }
  return true;
}

/** A model's overlapping parts stay together, and a cavity stays in what is round it. `shells` joins what was cut apart. */
function* groupIslands(islands: Piece[], shells: DisjointSets): Sliced<DisjointSets> {
  const groups = new DisjointSets(islands.length);
  const bounds: Extremes[] = [];
  for (const { positions } of islands) {
    const extremes = new Extremes();
    yield* inRanges(positions.length / 3, 2000, (from, to) => {
      for (let p = from; p < to; p++) extremes.add(p, positions[3 * p], positions[3 * p + 1], positions[3 * p + 2]);
    });
    bounds.push(extremes);
  }
  const largest = islands.indexOf(islands.reduce((a, b) => (b.volume > a.volume ? b : a)));
  for (const [i, island] of islands.entries()) {
    const isHollow = !(island.volume > 0);
    let host = -1;
    for (const [j, other] of islands.entries()) {
      if (!(other.volume > 0) || island.side * other.side < 0 || !touch(bounds[i], bounds[j])) continue;
      if (!isHollow && shells.find(i) !== shells.find(j)) groups.join(i, j);
      if (host < 0 || other.volume > islands[host].volume) host = j;
    }
    if (isHollow) groups.join(i, host < 0 ? largest : host);
    if (i % 16 === 15) yield;
  }
  // Where a model is partly inside out, a group can still enclose less than nothing.
  for (const takesAll of [false, true]) {
    const totals = new Float64Array(islands.length);
    islands.forEach(({ volume }, i) => (totals[groups.find(i)] += volume));
    const roots = islands.map((_, i) => groups.find(takesAll ? largest : i));
    roots.forEach((root, i) => totals[root] > 0 || groups.join(i, largest));
  }
  return groups;
}

/** In one buffer, as making one costs more than filling it. */
function emptyPiece(pointCount: number, triangleCount: number): Piece {
  const meshBytes = 24 * pointCount + 16 * triangleCount;
  const buffer = new ArrayBuffer(meshBytes + 5 * pointCount);
  return {
    positions: new Float64Array(buffer, 0, 3 * pointCount),
    indices: new Uint32Array(buffer, 24 * pointCount, 3 * triangleCount),
    faces: new Int32Array(buffer, 24 * pointCount + 12 * triangleCount, triangleCount),
    origins: new Int32Array(buffer, meshBytes, pointCount),
    sides: new Uint8Array(buffer, meshBytes + 4 * pointCount),
    isConnected: true,
    volume: 0,
    side: 0,
  };
}

/** Lists of the points and of the triangles of each island, each in ascending order and ended by −1. */
class Members {
  readonly pointCounts: number[];
  readonly triangleCounts: number[];
  private readonly firstPoints: number[];
  private readonly firstTriangles: number[];
  /** Each point's next, which gives way to its number in its piece. */
  private readonly nextPoints: Int32Array;
  private readonly nextTriangles: Int32Array;

  constructor(
    private readonly splitter: Splitter,
    private readonly islands: Islands,
  ) {
    const filled = (value: number): number[] => Array<number>(islands.count).fill(value);
    [this.pointCounts, this.triangleCounts] = [filled(0), filled(0)];
    [this.firstPoints, this.firstTriangles] = [filled(-1), filled(-1)];
    this.nextPoints = splitter.scratch(0, splitter.pointCount);
    this.nextTriangles = splitter.scratch(1, splitter.triangleCount);
  }

  /** A point with a label of −1 is left out. */
  list(): void {
    const { labels } = this.islands;
    const { pointCounts, triangleCounts, firstPoints, firstTriangles, nextPoints, nextTriangles } = this;
    const { triangles, pointCount, triangleCount } = this.splitter;
    for (let p = pointCount - 1; p >= 0; p--) {
      const island = labels[p];
      if (island < 0) continue;
      nextPoints[p] = firstPoints[island];
      firstPoints[island] = p;
      pointCounts[island]++;
    }
    for (let t = triangleCount - 1; t >= 0; t--) {
      const island = labels[triangles[4 * t]];
      nextTriangles[t] = firstTriangles[island];
      firstTriangles[island] = t;
      triangleCounts[island]++;
    }
  }

  *pieceOf(island: number): Sliced<Piece> {
    const [pointCount, triangleCount] = [this.pointCounts[island], this.triangleCounts[island]];
    const piece = emptyPiece(pointCount, triangleCount);
    let inFront = 0;
    yield* inRanges(pointCount, 10_000, (from, to) => (inFront += this.copyPoints(island, piece, from, to)));
    yield* inRanges(triangleCount, 8000, (from, to) => this.copyTriangles(island, piece, from, to));
    piece.side = Number(inFront > 0) - Number(inFront < pointCount);
    return piece;
  }

  /** Returns how many are in front. */
  private copyPoints(island: number, { positions: own, origins, sides }: Piece, from: number, to: number): number {
    const { positions, distances, givenCount } = this.splitter;
    const { nextPoints } = this;
    let p = this.firstPoints[island];
    let inFront = 0;
    for (let at = from; at < to; at++) {
      own[3 * at] = positions[3 * p];
      own[3 * at + 1] = positions[3 * p + 1];
      own[3 * at + 2] = positions[3 * p + 2];
      origins[at] = p < givenCount ? p : -1;
      inFront += sides[at] = distances[p] < 0 ? 0 : 1;
      const next = nextPoints[p];
      nextPoints[p] = at;
      p = next;
    }
    this.firstPoints[island] = p;
    return inFront;
  }

  private copyTriangles(island: number, piece: Piece, from: number, to: number): void {
    const { positions: p, indices, faces } = piece;
    const { nextPoints: numbers, nextTriangles } = this;
    const { triangles } = this.splitter;
    let t = this.firstTriangles[island];
    let six = 0;
    for (let at = from; at < to; at++, t = nextTriangles[t]) {
      const a = 3 * (indices[3 * at] = numbers[triangles[4 * t]]);
      const b = 3 * (indices[3 * at + 1] = numbers[triangles[4 * t + 1]]);
      const c = 3 * (indices[3 * at + 2] = numbers[triangles[4 * t + 2]]);
      faces[at] = triangles[4 * t + 3];
      const ux = p[b] - p[a];
      const uy = p[b + 1] - p[a + 1];
      const uz = p[b + 2] - p[a + 2];
      const vx = p[c] - p[a];
      const vy = p[c + 1] - p[a + 1];
      const vz = p[c + 2] - p[a + 2];
      six += p[a] * (uy * vz - uz * vy) + p[a + 1] * (uz * vx - ux * vz) + p[a + 2] * (ux * vy - uy * vx);
    }
    this.firstTriangles[island] = t;
    piece.volume += six / 6;
  }
}

function merge(parts: Piece[]): Piece {
  if (parts.length === 1) return parts[0];
  const total = (count: (part: Piece) => number): number => parts.reduce((sum, part) => sum + count(part), 0);
  const whole = emptyPiece(
    total(({ sides }) => sides.length),
    total(({ faces }) => faces.length),
  );
  let [point, triangle] = [0, 0];
  for (const { positions, indices, faces, origins, sides, volume } of parts) {
    whole.positions.set(positions, 3 * point);
    whole.origins.set(origins, point);
    whole.sides.set(sides, point);
    whole.faces.set(faces, triangle);
    for (let at = 0; at < indices.length; at++) whole.indices[3 * triangle + at] = point + indices[at];
    whole.volume += volume;
    point += sides.length;
    triangle += faces.length;
  }
  whole.isConnected = false;
  whole.side = parts.every(({ side }) => side === parts[0].side) ? parts[0].side : 0;
  return whole;
}

/** `opened` has one rim point of each section that was cut. */
export function* gatherPieces(splitter: Splitter, islands: Islands, opened: number[]): Sliced<Piece[]> {
  const members = new Members(splitter, islands);
  members.list();
  yield;
  const pieces: Piece[] = [];
  const places: number[] = [];
  for (let island = 0; island < islands.count; island++) {
    places.push(pieces.length);
    if (members.triangleCounts[island] > 0) pieces.push(yield* members.pieceOf(island));
  }
  const shells = new DisjointSets(pieces.length);
  for (const point of opened) shells.join(places[islands.labels[point]], places[islands.labels[point + 1]]);
  if (pieces.every(({ volume }, i) => volume > 0 && shells.find(i) === 0)) return pieces;

  const { labels, count } = (yield* groupIslands(pieces, shells)).label();
  const groups = Array.from({ length: count }, (): Piece[] => []);
  pieces.forEach((piece, i) => groups[labels[i]].push(piece));
  const merged: Piece[] = [];
  for (const group of groups) {
    merged.push(merge(group));
    yield;
  }
  return merged;
}
