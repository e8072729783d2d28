// Turns a mesh as it is drawn into the surface that it stands for.
import { DisjointSets } from '../disjointSets.js';
import { findEdges, nextCorner, previousCorner } from '../edges.js';
import { finish } from '../slices.js';
import { type TriangleMesh, areaNormal, boundsOf } from '../triangles.js';
import { TupleIndex } from '../tupleIndex.js';
import { dot, length, pointAt, scale, setPoint, subtract, vector } from '../vectors.js';
import { cornersWithArea } from '../weld.js';

export interface JoinedSurface {
  /** In the mesh's vertex order, moved and scaled to fit a unit cube. */
  positions: Float64Array;
  /** Each triangle once, and none flat. They name only the vertices in `siteOf`. */
  indices: Uint32Array;
  /** The vertex that stands for each vertex and its twins across seams. */
  siteOf: Int32Array;
  /** The longest side of the mesh's bounds. */
  size: number;
}

/** As a share of the size. Vertices within a quarter of this are always joined. */
const SEAM = 1e-5;
/** A triangle is flat if its height is below this share of its longest edge. */
const FLAT = 1e-5;
const FLIP_PASSES = 8;

/**
 * Unlike `weld`, this must not miss twins either side of a cell wall, which would leave a hole. Of four grids shifted
 * along the diagonal, the three axes can part a close pair in only three.
 */
function findSites(positions: Float64Array, indices: Uint32Array): Int32Array {
  const count = positions.length / 3;
  const isUsed = new Uint8Array(count);
  for (const v of indices) isUsed[v] = 1;
  const twins = new DisjointSets(count);
  for (let shift = 0.125; shift < 1; shift += 0.25) {
    const cells = new TupleIndex(count);
    const firstInCell: number[] = [];
    const snap = (at: number): number => Math.floor(positions[at] / SEAM + shift);
    for (let v = 0; v < count; v++)
      if (isUsed[v]) twins.join(v, (firstInCell[cells.indexOf(snap(3 * v), snap(3 * v + 1), snap(3 * v + 2))] ??= v));
  }
  return new Int32Array(count).map((_, v) => twins.find(v));
}

function distinctTriangles(corners: ArrayLike<number>, isWanted: (first: number) => boolean): Uint32Array {
  const faces = new TupleIndex(corners.length / 3);
  const kept: number[] = [];
  for (let t = 0; t < corners.length; t += 3) {
    const [a, b, c] = [corners[t], corners[t + 1], corners[t + 2]];
    if (a !== b && b !== c && c !== a && isWanted(t) && 3 * faces.indexOfFace(a, b, c) === kept.length)
      kept.push(a, b, c);
  }
  return new Uint32Array(kept);
}

const side = vector();
const from = vector();

/** The longest half-edge of the triangle whose first corner is `t`, if it is flat, or else −1. */
function flatSide(positions: Float64Array, indices: Uint32Array, t: number): number {
  let longest = t;
  let squared = 0;
  for (let h = t; h < t + 3; h++) {
    subtract(pointAt(positions, indices[nextCorner(h)], side), pointAt(positions, indices[h], from), side);
    if (dot(side, side) <= squared) continue;
    longest = h;
    squared = dot(side, side);
  }
  return length(areaNormal(positions, indices[t], indices[t + 1], indices[t + 2], side)) > FLAT * squared
    ? -1
    : longest;
}

/**
 * A flat triangle has no normal to bend, but dropping it would open a slit. Flipping its longest edge splits its
 * neighbour in two instead, and leaves the shape as it was. Returns whether any was flipped.
 */
function flipFlatTriangles(positions: Float64Array, indices: Uint32Array): boolean {
  const flat: number[] = [];
  for (let t = 0; t < indices.length; t += 3) {
    const h = flatSide(positions, indices, t);
    if (h >= 0) flat.push(h);
  }
  if (flat.length === 0) return false;
  const { edgeOf, uses, first, last } = finish(findEdges(indices));
  const changed = new Set<number>();
  for (const h of flat) {
    const twin = first[edgeOf[h]] + last[edgeOf[h]] - h;
    const pair = [Math.floor(h / 3), Math.floor(twin / 3)];
    if (uses[edgeOf[h]] !== 2 || pair.some((triangle) => changed.has(triangle))) continue;
    const [middle, far] = [h, twin].map((halfEdge) => indices[previousCorner(halfEdge)]);
    indices[indices[twin] === indices[h] ? twin : nextCorner(twin)] = middle;
    indices[nextCorner(h)] = far;
    for (const triangle of pair) changed.add(triangle);
  }
  return changed.size > 0;
}

export function joinSurface(mesh: TriangleMesh): JoinedSurface {
  const { low, size } = boundsOf(mesh.positions, finish(cornersWithArea(mesh)));
  const positions = new Float64Array(mesh.positions.length);
  for (let v = 0; v < positions.length / 3; v++)
    setPoint(positions, v, scale(subtract(pointAt(mesh.positions, v, side), low, side), 1 / size, side));
  const siteOf = findSites(positions, size > 0 ? mesh.indices : new Uint32Array());
  const corners = distinctTriangles(
    mesh.indices.map((v) => siteOf[v]),
    () => size > 0,
  );
  for (let pass = 0; pass < FLIP_PASSES; pass++) if (!flipFlatTriangles(positions, corners)) break;
  return { positions, indices: distinctTriangles(corners, (t) => flatSide(positions, corners, t) < 0), siteOf, size };
}
