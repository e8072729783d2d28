// Splits a mesh's triangles along a crack. Only signs decide what joins what, and a point on the crack counts as in
// front of it, so rounding cannot open the mesh.
import { Ints, element } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { roughnessAt } from './roughness.as';
import { moved, take } from './scratch.as';

/** The height of a crack that is more than a rough plane. The file name is the import namespace. */
export declare function reliefAt(u: f64, v: f64): f64;

@unmanaged
export class CutPoint {
  x: f64; y: f64; z: f64;
  /** From the crack, or where that leaves no doubt of the side, from its plane. */
  distance: f64;
  /** From the crack, or NaN until that is needed. */
  exact: f64;
  /** The points made on edges are listed under the edge's lower end: its first, then each one's next and far end. */
  first: i32; next: i32; far: i32;
  /** In the union-find of connected surfaces. */
  parent: i32;
  /** Its island, or −1 if it is dropped, and its place there. */
  island: i32; number: i32;
}

@unmanaged
export class CutTriangle { a: i32; b: i32; c: i32; face: i32; }

@unmanaged
export class Cutting {
  /** The crack: its origin, its axes u, v and w, and then its spacing and depth. */
  originX: f64; originY: f64; originZ: f64;
  ux: f64; uy: f64; uz: f64;
  vx: f64; vy: f64; vz: f64;
  wx: f64; wy: f64; wz: f64;
  spacing: f64; depth: f64;
  /** Long edges within this distance are halved. */
  band: f64;
  /** Of its roughness, unless its heights are those of `reliefAt`. */
  seed: i32; hasRelief: bool;
  points: CutPoint; pointCount: i32; pointRoom: i32;
  /** The mesh's own points come first. */
  givenCount: i32;
  triangles: CutTriangle; triangleCount: i32; triangleRoom: i32;
  /**
   * Pairs of points: the edges of the cut, anticlockwise about the normal round the material. They are the points
   * behind the crack. Each is followed by its twin in front.
   */
  rim: Ints; rimCount: i32; rimRoom: i32;
}

export const cut = changetype<Cutting>(memory.data(offsetof<Cutting>(), 16));

/** A cut keeps this share of an edge away from its ends, so that one through a vertex makes no two points alike. */
const END_MARGIN = 1e-3;

/** It is good until a point is next added. @inline */
export function pointAt(index: i32): CutPoint { return element(cut.points, index); }
/** @inline */
export function alongU(p: CutPoint): f64 { return (p.x - cut.originX) * cut.ux + (p.y - cut.originY) * cut.uy + (p.z - cut.originZ) * cut.uz; }
/** @inline */
export function alongV(p: CutPoint): f64 { return (p.x - cut.originX) * cut.vx + (p.y - cut.originY) * cut.vy + (p.z - cut.originZ) * cut.vz; }
/** @inline */
function alongW(p: CutPoint): f64 { return (p.x - cut.originX) * cut.wx + (p.y - cut.originY) * cut.wy + (p.z - cut.originZ) * cut.wz; }

/** `crack` has the first fields of a Cutting. */
export function startCut(crack: usize, seed: i32, hasRelief: bool, pointCount: i32, triangleCount: i32): Cutting {
  memory.copy(changetype<usize>(cut), crack, offsetof<Cutting>('band'));
  // Not a round number, which a model's vertices might lie exactly at.
  cut.band = cut.spacing < Infinity ? 1.0137 * max(cut.depth, 0.1 * cut.spacing) : 0;
  cut.seed = seed;
  cut.hasRelief = hasRelief;
  cut.givenCount = pointCount;
  cut.pointCount = cut.triangleCount = cut.rimCount = 0;
  cut.pointRoom = pointCount + (pointCount >> 1) + 1024;
  cut.triangleRoom = triangleCount + (triangleCount >> 1) + 2048;
  cut.rimRoom = 1024;
  cut.points = take<CutPoint>(offsetof<CutPoint>() * cut.pointRoom);
  cut.triangles = take<CutTriangle>(offsetof<CutTriangle>() * cut.triangleRoom);
  cut.rim = take<Ints>(4 * cut.rimRoom);
  return cut;
}

/** @inline */
function addPoint(x: f64, y: f64, z: f64): CutPoint {
  if (cut.pointCount == cut.pointRoom) cut.points = moved(cut.points, offsetof<CutPoint>() * cut.pointCount, offsetof<CutPoint>() * (cut.pointRoom *= 2));
  const point = pointAt(cut.pointCount);
  point.x = x; point.y = y; point.z = z;
  point.exact = NaN;
  point.first = 0;
  point.parent = cut.pointCount++;
  return point;
}

/** One behind the crack, which is returned, and one in front. */
export function addTwins(x: f64, y: f64, z: f64): i32 {
  addPoint(x, y, z).distance = -f64.MIN_VALUE;
  addPoint(x, y, z).distance = 0;
  return cut.pointCount - 2;
}

/** @inline */
export function addTriangle(a: i32, b: i32, c: i32, face: i32): void {
  if (cut.triangleCount == cut.triangleRoom) cut.triangles = moved(cut.triangles, offsetof<CutTriangle>() * cut.triangleCount, offsetof<CutTriangle>() * (cut.triangleRoom *= 2));
  const triangle = element(cut.triangles, cut.triangleCount++);
  triangle.a = a; triangle.b = b; triangle.c = c; triangle.face = face;
}

export function heightAt(u: f64, v: f64): f64 {
  if (cut.depth == 0) return 0;
  return cut.hasRelief ? reliefAt(u, v) : cut.depth * roughnessAt(cut.seed, cut.spacing, u, v);
}

function distanceOf(point: CutPoint): f64 {
  if (isNaN(point.exact)) point.exact = alongW(point) - heightAt(alongU(point), alongV(point));
  return point.exact;
}

/** Takes in the mesh's points, a range after another. */
export function measurePoints(positions: Doubles, from: i32, to: i32): void {
  for (let p = from; p < to; p++) {
    const point = addPoint(positions[3 * p], positions[3 * p + 1], positions[3 * p + 2]), w = alongW(point);
    point.distance = abs(w) > cut.depth ? w : distanceOf(point);
  }
}

/** @inline */
function squaredLength(a: CutPoint, b: CutPoint): f64 {
  const x = a.x - b.x, y = a.y - b.y, z = a.z - b.z;
  return x * x + y * y + z * z;
}

/** Squared, or 0 if it is not to be halved. It goes by the plane: by the rough surface, the halving need never end. @inline */
function lengthInBand(a: CutPoint, b: CutPoint): f64 {
  const squared = squaredLength(a, b), band = cut.band;
  if (!(squared > cut.spacing * cut.spacing)) return 0;
  const from = alongW(a), to = alongW(b);
  return (from > band && to > band) || (from < -band && to < -band) ? 0 : squared;
}

/** The middle of an edge, or where it meets the crack. No edge is asked for both. */
function pointOn(from: i32, to: i32, isCrossing: bool): i32 {
  const low = min(from, to), high = max(from, to), a = pointAt(low), b = pointAt(high);
  for (let known = a.first; known != 0; known = pointAt(known).next) if (pointAt(known).far == high) return known;
  let t = 0.5;
  if (isCrossing) {
    const start = distanceOf(a);
    t = start / (start - distanceOf(b));
    t = t > END_MARGIN ? min(t, 1 - END_MARGIN) : END_MARGIN;
  }
  const x = a.x + t * (b.x - a.x), y = a.y + t * (b.y - a.y), z = a.z + t * (b.z - a.z), made = cut.pointCount;
  if (isCrossing) addTwins(x, y, z);
  else {
    const middle = addPoint(x, y, z);
    middle.distance = distanceOf(middle);
  }
  pointAt(made).next = pointAt(low).first;
  pointAt(made).far = high;
  pointAt(low).first = made;
  return made;
}

/** The crack parts corner `a` from the other two. */
function cutOff(a: i32, b: i32, c: i32, face: i32): void {
  const p = pointOn(a, b, true), q = pointOn(a, c, true), other = <i32>(pointAt(a).distance < 0), own = 1 - other;
  addTriangle(a, p + own, q + own, face);
  const isFromP = squaredLength(pointAt(p), pointAt(c)) < squaredLength(pointAt(q), pointAt(b));
  addTriangle(p + other, b, isFromP ? c : q + other, face);
  if (isFromP) addTriangle(p + other, c, q + other, face);
  else addTriangle(q + other, b, c, face);
  if (cut.rimCount == cut.rimRoom) cut.rim = moved(cut.rim, 4 * cut.rimCount, 4 * (cut.rimRoom *= 2));
  cut.rim[cut.rimCount + other] = p;
  cut.rim[cut.rimCount + own] = q;
  cut.rimCount += 2;
}

function halve(a: i32, b: i32, c: i32, face: i32): void {
  const middle = pointOn(a, b, false);
  divide(a, middle, c, face);
  divide(middle, b, c, face);
}

function divide(a: i32, b: i32, c: i32, face: i32): void {
  const first = pointAt(a), second = pointAt(b), third = pointAt(c);
  if (cut.band > 0) {
    // Whether an edge is halved depends on it alone, so the triangles on its two sides agree.
    const ab = lengthInBand(first, second), bc = lengthInBand(second, third), ca = lengthInBand(third, first);
    if (ab > 0 && ab >= bc && ab >= ca) return halve(a, b, c, face);
    if (bc > 0 && bc >= ca) return halve(b, c, a, face);
    if (ca > 0) return halve(c, a, b, face);
  }
  const isA = first.distance < 0, isB = second.distance < 0, isC = third.distance < 0;
  if (isA == isB && isB == isC) addTriangle(a, b, c, face);
  else if (isB == isC) cutOff(a, b, c, face);
  else if (isC == isA) cutOff(b, c, a, face);
  else cutOff(c, a, b, face);
}

export function splitTriangles(indices: Ints, faces: Ints, from: i32, to: i32): void {
  const clear = cut.band + cut.depth;
  for (let t = from; t < to; t++) {
    const a = indices[3 * t], b = indices[3 * t + 1], c = indices[3 * t + 2];
    const da = pointAt(a).distance, db = pointAt(b).distance, dc = pointAt(c).distance;
    if (da > clear ? db > clear && dc > clear : da < -clear && db < -clear && dc < -clear) addTriangle(a, b, c, faces[t]);
    else divide(a, b, c, faces[t]);
  }
}
