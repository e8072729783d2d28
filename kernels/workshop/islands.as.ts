// Finds the connected surfaces of a cut mesh, and gathers the points and triangles of each.
import { Bytes, Ints, element } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { RimLoop } from './loops.as';
import { take, takeScratch } from './scratch.as';
import { cut, pointAt } from './splitting.as';

/** Its arrays lie end to end, in this order. The counts are of what has been gathered so far. */
@unmanaged
export class CutIsland {
  sixVolumes: f64;
  positions: Doubles;
  indices: Ints;
  faces: Ints;
  origins: Ints;
  sides: Bytes;
  pointCount: i32;
  triangleCount: i32;
  /** How many of its points are in front of the crack. */
  inFront: i32;
}

/** The first point of the surface that this one has been joined to. @inline */
export function rootOf(index: i32): i32 {
  for (let point = pointAt(index); point.parent != index; point = pointAt(index)) index = point.parent = pointAt(point.parent).parent;
  return index;
}

/** Returns the root of both. @inline */
function joinRoots(a: i32, b: i32): i32 { return (pointAt(max(a, b)).parent = min(a, b)); }

export function joinPoints(a: i32, b: i32): void { joinRoots(rootOf(a), rootOf(b)); }

export function joinCorners(from: i32, to: i32): void {
  for (let t = from; t < to; t++) {
    const triangle = element(cut.triangles, t);
    joinRoots(joinRoots(rootOf(triangle.a), rootOf(triangle.b)), rootOf(triangle.c));
  }
}

/** Joins the two sides of a loop that is not to be cut. */
export function shutLoop(loop: RimLoop): void {
  for (let i = 0; i < loop.count; i++) joinPoints(loop.points[i], loop.points[i] + 1);
}

/** Drops the twins of such a loop, once the islands are labelled. */
export function healLoop(loop: RimLoop): void {
  for (let i = 0; i < loop.count; i++) pointAt(loop.points[i] + 1).island = -1;
}

/** Both return the number of islands. */
export function labelIslands(): i32 {
  let count = 0;
  for (let p = 0; p < cut.pointCount; p++) pointAt(p).island = pointAt(p).parent == p ? count++ : pointAt(pointAt(p).parent).island;
  return count;
}

export function labelBySide(): i32 {
  for (let p = 0; p < cut.pointCount; p++) pointAt(p).island = <i32>!(pointAt(p).distance < 0);
  return 2;
}

export function islandOf(point: i32): i32 { return pointAt(point).island; }

/** A dropped point gives way to its twin. @inline */
function kept(point: i32): i32 { return point + (pointAt(point).island >> 31); }

/** Returns the first of the islands, each with room for its members. */
export function countMembers(count: i32): CutIsland {
  const bytes = count * (offsetof<CutIsland>() + 15), islands = take<CutIsland>(bytes);
  memory.fill(changetype<usize>(islands), 0, bytes);
  for (let p = 0; p < cut.pointCount; p++) if (pointAt(p).island >= 0) element(islands, pointAt(p).island).pointCount++;
  for (let t = 0; t < cut.triangleCount; t++) element(islands, pointAt(kept(element(cut.triangles, t).a)).island).triangleCount++;
  for (let i = 0; i < count; i++) {
    const island = element(islands, i), points = island.pointCount, triangles = island.triangleCount;
    const start = takeScratch(29 * points + 16 * triangles);
    island.positions = changetype<Doubles>(start);
    island.indices = changetype<Ints>(start + 24 * points);
    island.faces = island.indices.from(3 * triangles);
    island.origins = island.faces.from(triangles);
    island.sides = changetype<Bytes>(island.origins.from(points));
    island.pointCount = island.triangleCount = 0;
  }
  return islands;
}

export function gatherPoints(islands: CutIsland, from: i32, to: i32): void {
  for (let p = from; p < to; p++) {
    const point = pointAt(p);
    if (point.island < 0) {
      point.number = pointAt(p - 1).number;
      point.island = pointAt(p - 1).island;
      continue;
    }
    const island = element(islands, point.island), at = island.pointCount++, place = island.positions.from(3 * at), side = <i32>!(point.distance < 0);
    place[0] = point.x; place[1] = point.y; place[2] = point.z;
    island.origins[at] = p < cut.givenCount ? p : -1;
    island.sides[at] = side;
    island.inFront += side;
    point.number = at;
  }
}

/** After all the points. */
export function gatherTriangles(islands: CutIsland, from: i32, to: i32): void {
  for (let t = from; t < to; t++) {
    const triangle = element(cut.triangles, t), a = pointAt(triangle.a), b = pointAt(triangle.b), c = pointAt(triangle.c);
    const island = element(islands, a.island), at = island.triangleCount++, corners = island.indices.from(3 * at);
    corners[0] = a.number; corners[1] = b.number; corners[2] = c.number;
    island.faces[at] = triangle.face;
    const ux = b.x - a.x, uy = b.y - a.y, uz = b.z - a.z, vx = c.x - a.x, vy = c.y - a.y, vz = c.z - a.z;
    island.sixVolumes += a.x * (uy * vz - uz * vy) + a.y * (uz * vx - ux * vz) + a.z * (ux * vy - uy * vx);
  }
}
