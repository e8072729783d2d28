// The parts that geometry/cut/convexParts.ts covers a mesh with: how hollow each is, and how it is halved. Points are in
// f32, as Rapier's are, about the centre of mass and in the axes that parts are halved along.
import { Floats, Ints, Vectors, element } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { allX, allY, allZ, choose, dot, higher, length, lower, lowestLane, splat, zero } from '../math/lanes.as';
import { moved, take } from './scratch.as';

@unmanaged
export class HullPart {
  /** Of its box. */
  half: v128;
  middle: v128;
  /** How much its hollows face along each axis. A gutter's face across it, and so that is where it is halved. */
  facing: v128;
  /** Where its hull is farthest from its surface, and how far. */
  deepest: v128;
  hollow: f32;
  points: Ints;
  pointCount: i32;
  /** Three a triangle. The first so many are searched for hollows. */
  corners: Ints;
  cornerCount: i32;
  searched: i32;
  outermost: Ints;
  outermostCount: i32;
  /** Whether its box and outermost points are of only some of its points. */
  isRough: i32;
}

/** A part is searched for hollows at this many triangles. A half is judged by so many of its points. */
const SAMPLES = 30;
const ROUGH_POINTS = 120;
/** A sliver thinner than this share of its distance from the centre has lost its normal to rounding. */
const THINNEST: f32 = 2e-6;
/** Pairs of opposite directions, and the vectors that they fill. */
const PAIRS = 13;
const GROUPS = 4;

/** The x, y and z of each four directions. */
const directions = changetype<Vectors>(memory.data(48 * GROUPS, 16));
/** For each four, how far the last part reaches along them, and the least that it does. Then the points that do. */
const reaches = changetype<Vectors>(memory.data(32 * GROUPS, 16));
const farthest = changetype<Vectors>(memory.data(32 * GROUPS, 16));

let places = changetype<Vectors>(0);
let placeCount = 0;
let placeRoom = 0;

export function hullPlaces(): Vectors { return places; }

/** @inline */
function coordinate(point: i32, axis: i32): f32 { return changetype<Floats>(places)[4 * point + axis]; }
/** @inline */
function lane(v: v128, k: i32): f32 { return k == 0 ? f32x4.extract_lane(v, 0) : k == 1 ? f32x4.extract_lane(v, 1) : f32x4.extract_lane(v, 2); }
/** @inline */
function fourOf(values: Doubles, stride: i32): v128 { return f32x4(<f32>values[0], <f32>values[stride], <f32>values[2 * stride], <f32>values[3 * stride]); }

/** `pose` has the centre, then three axes. `pairs` has each direction followed by its opposite. */
export function placePoints(positions: Doubles, count: i32, pose: Doubles, pairs: Doubles): void {
  for (let pair = 0; pair < 4 * GROUPS; pair++) {
    for (let k = 0; k < 3; k++) changetype<Floats>(directions)[12 * (pair >> 2) + 4 * k + (pair & 3)] = <f32>pairs[6 * min(pair, PAIRS - 1) + k];
  }
  placeCount = count;
  placeRoom = 4 * count;
  places = take<Vectors>(16 * placeRoom);
  for (let p = 0; p < count; p++) {
    const x = positions[3 * p] - pose[0], y = positions[3 * p + 1] - pose[1], z = positions[3 * p + 2] - pose[2];
    places[p] = f32x4(<f32>(x * pose[3] + y * pose[4] + z * pose[5]), <f32>(x * pose[6] + y * pose[7] + z * pose[8]), <f32>(x * pose[9] + y * pose[10] + z * pose[11]), 0);
  }
}

/** Fills one group of `reaches` and `farthest`, from every `stride`th point. */
function reachAlong(part: HullPart, stride: i32, x: v128, y: v128, z: v128, group: i32): void {
  const points = part.points, count = part.pointCount, all = changetype<Floats>(places);
  let high = splat(-Infinity), low = splat(Infinity), highest = i32x4.splat(0), lowest = highest;
  for (let i = 0; i < count; i += stride) {
    const at = 4 * points[i], point = i32x4.splat(points[i]);
    const along = all.splat(at) * x + all.splat(at + 1) * y + all.splat(at + 2) * z;
    highest = choose(f32x4.gt(along, high), point, highest);
    lowest = choose(f32x4.lt(along, low), point, lowest);
    high = higher(high, along);
    low = lower(low, along);
  }
  reaches[2 * group] = high;
  reaches[2 * group + 1] = low;
  farthest[2 * group] = highest;
  farthest[2 * group + 1] = lowest;
}

/** Returns eight points: the farthest each way along four of some packed directions. */
export function findFarthest(part: HullPart, packed: Doubles, first: i32): Vectors {
  const four = packed.from(3 * first);
  reachAlong(part, 1, fourOf(four, 3), fourOf(four.from(1), 3), fourOf(four.from(2), 3), 0);
  return farthest;
}

function findBounds(part: HullPart, stride: i32): void {
  const points = part.points, outermost = part.outermost;
  let high = splat(-Infinity), low = splat(Infinity);
  for (let i = 0; i < part.pointCount; i += stride) {
    high = higher(high, places[points[i]]);
    low = lower(low, places[points[i]]);
  }
  part.half = (high - low) * splat(0.5) + splat(1e-9);
  part.middle = (high + low) * splat(0.5);
  part.isRough = <i32>(stride > 1);
  // The box is taken as a cube, so that a thin part gets points all round its rim.
  const x = allX(part.half), y = allY(part.half), z = allZ(part.half);
  for (let g = 0; g < GROUPS; g++) reachAlong(part, stride, directions[3 * g] / x, directions[3 * g + 1] / y, directions[3 * g + 2] / z, g);
  let count = 0;
  for (let k = 0; k < 2 * PAIRS; k++) {
    const point = changetype<Ints>(farthest)[(k & ~7) + 4 * (k & 1) + ((k >> 1) & 3)];
    let at = 0;
    outermost[count] = point;
    while (outermost[at] != point) at++;
    count += <i32>(at == count);
  }
  part.outermostCount = count;
}

/** How far a ray runs within the bounds that were last found. It is in units of the box. @inline */
function runWithinBounds(start: v128, heading: v128): f32 {
  let least = splat(Infinity);
  for (let g = 0; g < GROUPS; g++) {
    const x = directions[3 * g], y = directions[3 * g + 1], z = directions[3 * g + 2];
    const along = x * allX(start) + y * allY(start) + z * allZ(start);
    const rate = x * allX(heading) + y * allY(heading) + z * allZ(heading);
    const run = (choose(f32x4.gt(rate, zero()), reaches[2 * g], reaches[2 * g + 1]) - along) / rate;
    least = choose(f32x4.ne(rate, zero()), lower(least, run), least);
  }
  return lowestLane(least);
}

/** A triangle is in a hollow as deep as the part reaches in front of it, or as its normal runs within the part's bounds. */
function measurePart(part: HullPart, mostPoints: i32): void {
  part.outermost = take<Ints>(8 * PAIRS);
  findBounds(part, (part.pointCount + mostPoints - 1) / mostPoints);
  part.hollow = 0;
  part.deepest = part.middle;
  part.facing = zero();
  const corners = part.corners, stride = 3 * ((part.searched / 3 + SAMPLES - 1) / SAMPLES);
  for (let at = 0; at < part.searched; at += stride) {
    const a = places[corners[at]], b = places[corners[at + 1]], c = places[corners[at + 2]], u = b - a, v = c - a;
    const nx = <f64>lane(u, 1) * lane(v, 2) - <f64>lane(u, 2) * lane(v, 1);
    const ny = <f64>lane(u, 2) * lane(v, 0) - <f64>lane(u, 0) * lane(v, 2);
    const nz = <f64>lane(u, 0) * lane(v, 1) - <f64>lane(u, 1) * lane(v, 0);
    const inverse = 1.0 / sqrt(nx * nx + ny * ny + nz * nz);
    if (!(THINNEST * length(a) * length(f32x4.abs(u) + f32x4.abs(v)) * inverse < 1)) continue;
    const normal = f32x4(<f32>(nx * inverse), <f32>(ny * inverse), <f32>(nz * inverse), 0), centre = (a + b + c) / splat(3);
    let hollow = runWithinBounds(centre / part.half, normal / part.half), ahead: f32 = 0;
    if (!(hollow > 0.5 * part.hollow)) continue;
    for (let i = 0; i < part.outermostCount; i++) {
      const along = dot(places[part.outermost[i]] - centre, normal);
      if (along > ahead) ahead = along;
    }
    hollow = min(hollow, ahead);
    if (!(hollow > 0.5 * part.hollow)) continue;
    part.facing += splat(hollow * hollow) * f32x4.abs(normal);
    if (hollow <= part.hollow) continue;
    part.hollow = hollow;
    part.deepest = centre;
  }
}

/** The whole mesh, after `placePoints`. Triangles of the `ignored` face are not searched for hollows. */
export function firstPart(indices: Ints, faces: Ints, triangleCount: i32, ignored: i32): HullPart {
  const part = take<HullPart>(offsetof<HullPart>()), points = take<Ints>(4 * placeCount), corners = take<Ints>(12 * triangleCount);
  for (let p = 0; p < placeCount; p++) points[p] = p;
  let front = 0, back = 3 * triangleCount;
  for (let t = 0; t < triangleCount; t++) {
    const to = faces[t] == ignored ? (back -= 3) : (front += 3) - 3;
    corners[to] = indices[3 * t];
    corners[to + 1] = indices[3 * t + 1];
    corners[to + 2] = indices[3 * t + 2];
  }
  part.points = points;
  part.pointCount = placeCount;
  part.corners = corners;
  part.cornerCount = 3 * triangleCount;
  part.searched = front;
  measurePart(part, placeCount);
  return part;
}

/** @inline */
function givePoint(part: HullPart, point: i32): void { part.points[part.pointCount++] = point; }

/** @inline */
function giveTriangle(part: HullPart, a: i32, b: i32, c: i32): void {
  const to = part.corners.from(part.cornerCount);
  to[0] = a; to[1] = b; to[2] = c;
  part.cornerCount += 3;
}

/** Both halves get it. @inline */
function addCrossing(halves: HullPart, a: i32, b: i32, axis: i32, level: f32): i32 {
  const t = (level - coordinate(a, axis)) / (coordinate(b, axis) - coordinate(a, axis));
  places[placeCount] = places[a] + splat(t) * (places[b] - places[a]);
  givePoint(halves, placeCount);
  givePoint(element(halves, 1), placeCount);
  return placeCount++;
}

function sortTriangles(halves: HullPart, corners: Ints, from: i32, to: i32, axis: i32, level: f32): void {
  for (let at = from; at < to; at += 3) {
    const first = <i32>(coordinate(corners[at], axis) >= level), second = <i32>(coordinate(corners[at + 1], axis) >= level);
    const third = <i32>(coordinate(corners[at + 2], axis) >= level);
    if (first == second && second == third) {
      giveTriangle(element(halves, first), corners[at], corners[at + 1], corners[at + 2]);
      continue;
    }
    const lone = second == third ? 0 : first == third ? 1 : 2, side = first ^ second ^ third;
    const a = corners[at + lone], b = corners[at + ((lone + 1) % 3)], c = corners[at + ((lone + 2) % 3)];
    const p = addCrossing(halves, a, b, axis, level), q = addCrossing(halves, a, c, axis, level);
    giveTriangle(element(halves, side), a, p, q);
    giveTriangle(element(halves, 1 - side), p, b, c);
    giveTriangle(element(halves, 1 - side), p, c, q);
  }
}

/** Returns the first of two parts in a row. */
export function halvePart(part: HullPart): HullPart {
  const scores = part.half * part.half * part.facing, mostAdded = (2 * part.cornerCount) / 3;
  let axis = 0;
  for (let k = 1; k < 3; k++) if (lane(scores, k) > lane(scores, axis)) axis = k;
  const isCentral = abs(lane(part.deepest - part.middle, axis)) < 0.4 * lane(part.half, axis);
  const level = lane(isCentral ? part.deepest : part.middle, axis);
  if (placeCount + mostAdded > placeRoom) {
    placeRoom = 2 * (placeCount + mostAdded);
    places = moved(places, 16 * placeCount, 16 * placeRoom);
  }
  const halves = take<HullPart>(2 * (offsetof<HullPart>() + 15));
  for (let side = 0; side < 2; side++) {
    const half = element(halves, side);
    half.points = take<Ints>(4 * (part.pointCount + mostAdded));
    half.corners = take<Ints>(8 * part.cornerCount);
    half.pointCount = half.cornerCount = 0;
  }
  for (let i = 0; i < part.pointCount; i++) givePoint(element(halves, <i32>(coordinate(part.points[i], axis) >= level)), part.points[i]);
  sortTriangles(halves, part.corners, 0, part.searched, axis, level);
  for (let side = 0; side < 2; side++) element(halves, side).searched = element(halves, side).cornerCount;
  sortTriangles(halves, part.corners, part.searched, part.cornerCount, axis, level);
  for (let side = 0; side < 2; side++) measurePart(element(halves, side), ROUGH_POINTS);
  return halves;
}

/** Finds the outermost of all its points, and returns how many there are. */
export function finishPart(part: HullPart): i32 {
  if (part.isRough) findBounds(part, 1);
  return part.outermostCount;
}
