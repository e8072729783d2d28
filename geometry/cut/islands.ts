// Gathers the triangles of a cut mesh into pieces.
import { CutIslandLayout as Island, CuttingLayout } from '../../kernels/workshop/generated.js';
import type { Workshop } from '../../kernels/workshop/workshop.js';
import { DisjointSets } from '../disjointSets.js';
import { type Sliced, inRanges } from '../slices.js';
import type { ClosedMesh } from './closedMesh.js';
import { DIRECTION_COUNT, Extremes } from './extremes.js';
import type { Section } from './sections.js';

export interface Piece extends ClosedMesh {
  volume: number;
  /** 1 in front of the crack, −1 behind it, or 0 if it has points on both sides. */
  side: number;
  /** For each point: the one of the uncut mesh that it is, or −1; and 1 if it is in front of the crack, or else 0. */
  origins: Int32Array;
  sides: Uint8Array;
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

const bytesOf = (pointCount: number, triangleCount: number): number => 29 * pointCount + 16 * triangleCount;

/** In one buffer, as making one costs more than filling it. It is laid out as the kernels' `CutIsland` is. */
function pieceIn(buffer: ArrayBuffer, pointCount: number, triangleCount: number): Piece {
  const meshBytes = 24 * pointCount + 16 * triangleCount;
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

function pieceOf(workshop: Workshop, island: number): Piece {
  const start = workshop.getInt(island + Island.positions);
  const pointCount = workshop.getInt(island + Island.pointCount);
  const triangleCount = workshop.getInt(island + Island.triangleCount);
  const inFront = workshop.getInt(island + Island.inFront);
  const piece = pieceIn(workshop.copyOf(start, bytesOf(pointCount, triangleCount)), pointCount, triangleCount);
  piece.volume = workshop.f64[(island + Island.sixVolumes) >> 3] / 6;
  piece.side = Number(inFront > 0) - Number(inFront < pointCount);
  return piece;
}

function merge(parts: Piece[]): Piece {
  if (parts.length === 1) return parts[0];
  const total = (count: (part: Piece) => number): number => parts.reduce((sum, part) => sum + count(part), 0);
  const [pointCount, triangleCount] = [total(({ sides }) => sides.length), total(({ faces }) => faces.length)];
  const whole = pieceIn(new ArrayBuffer(bytesOf(pointCount, triangleCount)), pointCount, triangleCount);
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

/** Once each point has been labelled with its island. `opened` has the sections that were cut. */
export function* gatherPieces(
  workshop: Workshop,
  cutting: number,
  islandCount: number,
  opened: Section[],
): Sliced<Piece[]> {
  const { kernels } = workshop;
  const islands = kernels.countMembers(islandCount);
  yield;
  const pointCount = workshop.getInt(cutting + CuttingLayout.pointCount);
  const triangleCount = workshop.getInt(cutting + CuttingLayout.triangleCount);
  yield* inRanges(pointCount, 15_000, (from, to) => kernels.gatherPoints(islands, from, to));
  yield* inRanges(triangleCount, 10_000, (from, to) => kernels.gatherTriangles(islands, from, to));
  const pieces: Piece[] = [];
  const places: number[] = [];
  for (let i = 0; i < islandCount; i++) {
    const island = islands + i * Island.byteLength;
    places.push(pieces.length);
    if (workshop.getInt(island + Island.triangleCount) === 0) continue;
    pieces.push(pieceOf(workshop, island));
    yield;
  }
  const shells = new DisjointSets(pieces.length);
  for (const [{ point }] of opened) shells.join(places[kernels.islandOf(point)], places[kernels.islandOf(point + 1)]);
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
