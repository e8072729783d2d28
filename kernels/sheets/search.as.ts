// Finds the features of two sheets, or of one, that their paths bring together: by boxes, then spheres, then planes.
import { Ints, Vectors, element, nothing } from '../math/arrays.as';
import { higher, lower, splat, zero } from '../math/lanes.as';
import { admitContacts, edgeContacts, faceContacts } from './contacts.as';
import { SheetPair, marksOf, nodes } from './nodes.as';
import { Branch, Patch, outlineOf } from './patches.as';
import { testCrossing } from './tangles.as';
import { Triple, tripleIn } from './triples.as';

/** Triangles of one sheet cannot touch until they are within this share of their distance at rest. That spares neighbours. */
const FOLDED: f32 = 0.75;
/** The search gives up after this many close tests, or contacts, for each node. Only a sheet crushed to a lump has more. */
const MAX_TESTS = 200;
const MAX_CONTACTS = 100;
/** Times a mask of lanes, it has their three corners. */
const EACH_CORNER = 0x111;

let pair = nothing<SheetPair>();
let isFirstSearch = false;
let testsLeft = 0;

const faceDrafts = changetype<Vectors>(memory.data(64, 16));
const edgeDrafts = changetype<Vectors>(memory.data(64, 16));
let faceDraftCount = 0;
let edgeDraftCount = 0;

/** @inline */
function isNew(a: i32, b: i32, c: i32, d: i32): bool {
  return isFirstSearch || (marksOf(a).isAimed | marksOf(b).isAimed | marksOf(c).isAimed | marksOf(d).isAimed) != 0;
}

/** @inline */
function draftFace(vertex: i32, corners: Ints): void {
  const a = corners[0], b = corners[4], c = corners[8];
  if (vertex == a || vertex == b || vertex == c || !isNew(vertex, a, b, c)) return;
  faceDrafts[faceDraftCount++] = i32x4(vertex, a, b, c);
  if (faceDraftCount < 4) return;
  admitContacts(faceContacts, pair, faceDrafts, 4);
  faceDraftCount = 0;
}

/** @inline */
function draftEdges(a: i32, b: i32, c: i32, d: i32): void {
  if (a == c || a == d || b == c || b == d || !isNew(a, b, c, d)) return;
  edgeDrafts[edgeDraftCount++] = i32x4(a, b, c, d);
  if (edgeDraftCount < 4) return;
  admitContacts(edgeContacts, pair, edgeDrafts, 4);
  edgeDraftCount = 0;
}

/** @inline */
function nextBit(bit: i32): i32 {
  return bit >= 8 ? bit - 8 : bit + 4;
}

/** Gives each corner the bit of the one that follows it. @inline */
function ofNext(corners: i32): i32 {
  return (corners >> 4) | ((corners & 15) << 8);
}

/** @inline */
function lanesOf(corners: i32): i32 {
  return (corners | (corners >> 4) | (corners >> 8)) & 15;
}

/** What `classify` found of the corners on one side of four pairs of triangles. */
@unmanaged
class Reach {
  corners: i32;
  edges: i32;
  /** The edges that start with an end on each side of the other triangle's plane. */
  straddling: i32;
}

const reachOfOne = changetype<Reach>(memory.data(16, 16));
const reachOfFour = changetype<Reach>(memory.data(16, 16));

/** @inline */
function heightOf(triple: Triple, isSingle: bool, x: v128, y: v128, z: v128): v128 {
  return isSingle ? triple.allAlong(x, y, z) : triple.along(x, y, z);
}

/** For each corner of the one triangle and then of the four, at the start and at the end: its place along the axis. */
const places = changetype<Vectors>(memory.data(192, 16));

/** Finds the corners and edges of `own` that are not wholly above, below or beyond `other` at both ends of their paths. @inline */
function classify(reach: Reach, own: Triple, other: Triple, isSingle: bool, ownPlaces: Vectors, otherPlaces: Vectors, margin: v128): void {
  const n = element(other, 3), m = element(other, 7);
  const nx = isSingle ? n.x : n.allX, ny = isSingle ? n.y : n.allY, nz = isSingle ? n.z : n.allZ;
  const mx = isSingle ? m.x : m.allX, my = isSingle ? m.y : m.allY, mz = isSingle ? m.z : m.allZ;
  const startLevel = heightOf(other, !isSingle, nx, ny, nz), endLevel = heightOf(element(other, 4), !isSingle, mx, my, mz);
  // Each side's places grow away from the other's, so the other's nearest corner is its lowest.
  const startLimit = margin - lower(otherPlaces[0], lower(otherPlaces[1], otherPlaces[2])), endLimit = margin - lower(otherPlaces[3], lower(otherPlaces[4], otherPlaces[5]));
  let above = 0, below = 0, beyond = 0, behind = 0;
  for (let k = 0; k < 3; k++) {
    const start = heightOf(element(own, k), isSingle, nx, ny, nz) - startLevel, end = heightOf(element(own, 4 + k), isSingle, mx, my, mz) - endLevel;
    above |= i32x4.bitmask(f32x4.gt(lower(start, end), margin)) << (4 * k);
    below |= i32x4.bitmask(f32x4.lt(higher(start, end), -margin)) << (4 * k);
    beyond |= i32x4.bitmask(v128.and(f32x4.gt(ownPlaces[k], startLimit), f32x4.gt(ownPlaces[3 + k], endLimit))) << (4 * k);
    behind |= i32x4.bitmask(start) << (4 * k);
  }
  reach.corners = ~(above | below | beyond);
  reach.edges = ~((above & ofNext(above)) | (below & ofNext(below)) | (beyond & ofNext(beyond))) & 0xfff;
  reach.straddling = behind ^ ofNext(behind);
}

/** One triangle against those of `hits`. (x, y, z) runs from its centre to theirs where they pass closest. */
function meetTriangles(one: Patch, lane: i32, four: Patch, hits: i32, x: v128, y: v128, z: v128): void {
  testsLeft--;
  const single = outlineOf(one).lane(lane), wide = outlineOf(four), margin = splat(pair.a.reach + pair.b.reach);
  const scale = splat(1) / f32x4.sqrt(x * x + y * y + z * z + splat(1e-30)), ax = x * scale, ay = y * scale, az = z * scale;
  for (let k = 0; k < 3; k++) {
    places[k] = -element(single, k).allAlong(ax, ay, az);
    places[3 + k] = -element(single, 4 + k).allAlong(ax, ay, az);
    places[6 + k] = element(wide, k).along(ax, ay, az);
    places[9 + k] = element(wide, 4 + k).along(ax, ay, az);
  }
  classify(reachOfFour, wide, single, false, places.from(6), places, margin);
  hits &= lanesOf(reachOfFour.edges);
  if (!hits) return;
  classify(reachOfOne, single, wide, true, places, places.from(6), margin);
  hits &= lanesOf(reachOfOne.edges);

  // The one triangle's bits are in the lanes of those that it is tested against.
  const corners = one.corners.from(lane), others = four.corners, live = hits * EACH_CORNER;
  const ownCorners = ((one.ownCorners >> lane) & EACH_CORNER) * 15, edges = (((one.ownEdges >> lane) & EACH_CORNER) * 15) & reachOfOne.edges & live;
  const otherEdges = four.ownEdges & reachOfFour.edges & live;
  for (let bits = four.ownCorners & reachOfFour.corners & live; bits; bits &= bits - 1) draftFace(others[ctz(bits)], corners);
  for (let bits = ownCorners & reachOfOne.corners & live; bits; bits &= bits - 1) draftFace(corners[ctz(bits) & 12], others.from(ctz(bits) & 3));
  for (let bits = edges; bits; bits &= bits - 1) {
    const bit = ctz(bits), a = corners[bit & 12], b = corners[nextBit(bit & 12)];
    for (let partners = otherEdges & (EACH_CORNER << (bit & 3)); partners; partners &= partners - 1) draftEdges(a, b, others[ctz(partners)], others[nextBit(ctz(partners))]);
  }
  if (!isFirstSearch) return;
  const crossed = (lanesOf(reachOfOne.straddling) & lanesOf(reachOfFour.straddling)) * EACH_CORNER;
  for (let bits = edges & reachOfOne.straddling & crossed; bits; bits &= bits - 1) testCrossing(one, lane, ctz(bits) >> 2, four, ctz(bits) & 3);
  for (let bits = otherEdges & reachOfFour.straddling & crossed; bits; bits &= bits - 1) testCrossing(four, ctz(bits) & 3, ctz(bits) >> 2, one, lane);
}

function meetPatches(a: Patch, b: Patch): void {
  const isSelf = a.sheet == b.sheet, aimed = lanesOf(a.aimedCorners), othersAimed = lanesOf(b.aimedCorners);
  for (let lanes = a.lanes; lanes; lanes &= lanes - 1) {
    const lane = ctz(lanes), centre = a.centre.lane(lane), move = a.move.lane(lane), rest = a.rest.lane(lane);
    const dx = b.centreX - centre.allX, dy = b.centreY - centre.allY, dz = b.centreZ - centre.allZ;
    const mx = move.allX - b.moveX, my = move.allY - b.moveY, mz = move.allZ - b.moveZ;
    const time = lower(higher(zero(), (dx * mx + dy * my + dz * mz) / (mx * mx + my * my + mz * mz + splat(1e-20))), splat(1));
    const x = dx - mx * time, y = dy - my * time, z = dz - mz * time, radius = a.radiusOf(lane) + b.radius;
    let limit = radius * radius;
    if (isSelf) {
      const rx = b.restX - rest.allX, ry = b.restY - rest.allY, rz = b.restZ - rest.allZ;
      limit = lower(limit, (rx * rx + ry * ry + rz * rz) * splat(FOLDED * FOLDED));
    }
    let hits = i32x4.bitmask(f32x4.lt(x * x + y * y + z * z, limit));
    if (!hits) continue;
    hits &= b.lanes & (a == b ? -2 << lane : 15) & ((aimed >> lane) & 1 ? 15 : othersAimed);
    if (hits) meetTriangles(a, lane, b, hits, x, y, z);
  }
}

/** The boxes of `b` that are not to one side of box `lane` of `a` all the way, where either has a new path. @inline */
function overlapsOf(a: Branch, lane: i32, b: Branch): i32 {
  const own = tripleIn(a, 0).lane(lane), startHigh = element(own, 1), endLow = element(own, 2), endHigh = element(own, 3);
  const x = higher(lower(b.bounds0 - startHigh.allX, b.bounds6 - endHigh.allX), lower(own.allX - b.bounds3, endLow.allX - b.bounds9));
  const y = higher(lower(b.bounds1 - startHigh.allY, b.bounds7 - endHigh.allY), lower(own.allY - b.bounds4, endLow.allY - b.bounds10));
  const z = higher(lower(b.bounds2 - startHigh.allZ, b.bounds8 - endHigh.allZ), lower(own.allZ - b.bounds5, endLow.allZ - b.bounds11));
  return i32x4.bitmask(v128.and(f32x4.le(higher(x, higher(y, z)), zero()), v128.or(b.aimed, i32x4.splat(a.aimedList[lane]))));
}

/** Child `lane` of `a` against the `allowed` children of `b`. The two sides take turns to descend. */
function meetBranch(a: Branch, lane: i32, b: Branch, allowed: i32): void {
  if (testsLeft < 0 || faceContacts.count + edgeContacts.count > MAX_CONTACTS * nodes.count) return;
  const child = a.childList[lane];
  for (let hits = overlapsOf(a, lane, b) & allowed; hits; hits &= hits - 1) {
    const other = b.childList[ctz(hits)];
    if (!(child & 1)) meetBranch(b, ctz(hits), changetype<Branch>(child), 15);
    else if (!(other & 1)) meetBranch(a, lane, changetype<Branch>(other), 15);
    else meetPatches(changetype<Patch>(child - 1), changetype<Patch>(other - 1));
  }
}

function meetSelf(branch: Branch): void {
  for (let lane = 0; lane < 4; lane++) {
    const child = branch.childList[lane];
    if (!child) continue;
    if (lane < 3) meetBranch(branch, lane, branch, -2 << lane);
    if (!branch.aimedList[lane]) continue;
    if (child & 1) meetPatches(changetype<Patch>(child - 1), changetype<Patch>(child - 1));
    else meetSelf(changetype<Branch>(child));
  }
}

/** Adds the contacts that have a node with a new path. A step's first search also finds the crossings. */
export function searchPair(sheets: SheetPair, isFirst: bool): void {
  pair = sheets;
  isFirstSearch = isFirst;
  testsLeft = MAX_TESTS * (pair.a.body.nodeCount + pair.b.body.nodeCount);
  const a = changetype<Branch>(pair.a.root), b = changetype<Branch>(pair.b.root);
  if (a == b) meetSelf(a);
  else for (let lane = 0; lane < 4; lane++) if (a.childList[lane]) meetBranch(a, lane, b, 15);
  if (faceDraftCount > 0) admitContacts(faceContacts, pair, faceDrafts, faceDraftCount);
  if (edgeDraftCount > 0) admitContacts(edgeContacts, pair, edgeDrafts, edgeDraftCount);
  faceDraftCount = edgeDraftCount = 0;
}
