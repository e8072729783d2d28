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

/** A connected surface. */
interface Island {
  sixVolumes: number;
  /** Bit 0 for points behind the crack, and bit 1 for those in front. */
  sides: number;
  /** Which connected surface of the uncut mesh it was part of. */
  shell: number;
  pointCount: number;
  triangleCount: number;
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

/** A model's overlapping parts stay together, and a cavity stays in what is round it. */
function* groupIslands({ positions }: Splitter, islands: Island[], labels: Int32Array): Sliced<DisjointSets> {
  const groups = new DisjointSets(islands.length);
  const real = islands.filter(({ triangleCount }) => triangleCount > 0);
  if (real.every(({ shell, sixVolumes }) => shell === real[0].shell && sixVolumes > 0)) return groups;
  const bounds = islands.map(() => new Extremes());
  yield* inRanges(labels.length, 1000, (from, to) => {
    for (let p = from; p < to; p++)
      bounds[labels[p]].add(p, positions[3 * p], positions[3 * p + 1], positions[3 * p + 2]);
  });
  const largest = islands.indexOf(real.reduce((a, b) => (b.sixVolumes > a.sixVolumes ? b : a)));
  for (const [i, island] of islands.entries()) {
    if (island.triangleCount === 0) continue;
    const isHollow = !(island.sixVolumes > 0);
    let host = -1;
    for (const [j, other] of islands.entries()) {
      if (!(other.sixVolumes > 0) || !(island.sides & other.sides) || !touch(bounds[i], bounds[j])) continue;
      if (!isHollow && island.shell !== other.shell) groups.join(i, j);
      if (host < 0 || other.sixVolumes > islands[host].sixVolumes) host = j;
    }
    if (isHollow) groups.join(i, host < 0 ? largest : host);
    if (i % 16 === 15) yield;
  }
  // Where a model is partly inside out, a group can still enclose less than nothing.
  for (const takesAll of [false, true]) {
    const totals = new Float64Array(islands.length);
    islands.forEach(({ sixVolumes }, i) => (totals[groups.find(i)] += sixVolumes));
    const roots = islands.map((_, i) => groups.find(takesAll ? largest : i));
    roots.forEach((root, i) => totals[root] > 0 || groups.join(i, largest));
  }
  return groups;
}

function addVolumes(splitter: Splitter, islands: Island[], labels: Int32Array, from: number, to: number): void {
  const { positions: p, triangles } = splitter;
  for (let t = from; t < to; t++) {
    const a = 3 * triangles[4 * t];
    const b = 3 * triangles[4 * t + 1];
    const c = 3 * triangles[4 * t + 2];
    const ux = p[b] - p[a];
    const uy = p[b + 1] - p[a + 1];
    const uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a];
    const vy = p[c + 1] - p[a + 1];
    const vz = p[c + 2] - p[a + 2];
    const island = islands[labels[triangles[4 * t]]];
    island.triangleCount++;
    island.sixVolumes += p[a] * (uy * vz - uz * vy) + p[a + 1] * (uz * vx - ux * vz) + p[a + 2] * (ux * vy - uy * vx);
  }
}

/**
 * `joined` says which points are connected. `healed` lists the rim points of the sections that were not opened, whose
 * twins are dropped, and `opened` one rim point of each that was.
 */
export function* gatherPieces(
  splitter: Splitter,
  joined: DisjointSets,
  healed: number[],
  opened: number[],
): Sliced<Piece[]> {
  const { positions, distances, triangles, pointCount, triangleCount } = splitter;
  const { labels, count } = joined.label();
  const shells = new DisjointSets(count);
  for (const point of opened) shells.join(labels[point], labels[point + 1]);
  const islands: Island[] = [];
  for (let i = 0; i < count; i++)
    islands.push({ sixVolumes: 0, sides: 0, shell: shells.find(i), pointCount: 0, triangleCount: 0 });
  const renumbered = new Int32Array(pointCount);
  for (const point of healed) renumbered[point + 1] = -1;
  yield* inRanges(pointCount, 10_000, (from, to) => {
    for (let p = from; p < to; p++) {
      islands[labels[p]].sides |= distances[p] < 0 ? 1 : 2;
      if (renumbered[p] === 0) islands[labels[p]].pointCount++;
    }
  });
  yield* inRanges(triangleCount, 5000, (from, to) => addVolumes(splitter, islands, labels, from, to));

  const groups = yield* groupIslands(splitter, islands, labels);
  islands.forEach((island, i) => {
    const root = islands[groups.find(i)];
    if (root === island) return;
    root.sixVolumes += island.sixVolumes;
    root.sides |= island.sides;
    root.pointCount += island.pointCount;
    root.triangleCount += island.triangleCount;
  });
  const pieces: Piece[] = [];
  const pieceOf = new Int32Array(count).fill(-1);
  islands.forEach((island, i) => {
    if (groups.find(i) !== i) pieceOf[i] = pieceOf[groups.find(i)];
    else if (island.triangleCount > 0) {
      pieceOf[i] = pieces.length;
      // One buffer, as making one costs more than filling it.
      const meshBytes = 24 * island.pointCount + 16 * island.triangleCount;
      const buffer = new ArrayBuffer(meshBytes + 5 * island.pointCount);
      pieces.push({
        positions: new Float64Array(buffer, 0, 3 * island.pointCount),
        indices: new Uint32Array(buffer, 24 * island.pointCount, 3 * island.triangleCount),
        faces: new Int32Array(buffer, 24 * island.pointCount + 12 * island.triangleCount, island.triangleCount),
        origins: new Int32Array(buffer, meshBytes, island.pointCount),
        sides: new Uint8Array(buffer, meshBytes + 4 * island.pointCount),
        volume: island.sixVolumes / 6,
        side: (island.sides >> 1) - (island.sides & 1),
      });
    }
  });

  const filled = new Int32Array(pieces.length);
  yield* inRanges(pointCount, 5000, (from, to) => {
    for (let p = from; p < to; p++) {
      const piece = pieceOf[labels[p]];
      if (renumbered[p] < 0) renumbered[p] = renumbered[p - 1];
      else if (piece >= 0) {
        const at = 3 * (renumbered[p] = filled[piece]++);
        const own = pieces[piece].positions;
        own[at] = positions[3 * p];
        own[at + 1] = positions[3 * p + 1];
        own[at + 2] = positions[3 * p + 2];
        pieces[piece].origins[renumbered[p]] = p < splitter.givenCount ? p : -1;
        pieces[piece].sides[renumbered[p]] = distances[p] < 0 ? 0 : 1;
      }
    }
  });
  filled.fill(0);
  yield* inRanges(triangleCount, 5000, (from, to) => {
    for (let t = from; t < to; t++) {
      const piece = pieceOf[labels[triangles[4 * t]]];
      const { indices, faces } = pieces[piece];
      const at = filled[piece]++;
      indices[3 * at] = renumbered[triangles[4 * t]];
      indices[3 * at + 1] = renumbered[triangles[4 * t + 1]];
      indices[3 * at + 2] = renumbered[triangles[4 * t + 2]];
      faces[at] = triangles[4 * t + 3];
    }
  });
  return pieces;
}
