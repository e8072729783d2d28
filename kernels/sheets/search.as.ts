// Finds the features of two sheets, or of one, that their paths bring together: by boxes, then spheres, then planes.
import { Ints, Vectors, element, nothing } from '../math/arrays.as';
import { higher, lower, splat, zero } from '../math/lanes.as';
import { admitContacts, edgeContacts, faceContacts } from './contacts.as';
import { SheetPair, nodes } from './nodes.as';
import { Branch, Patch, outlineOf } from './patches.as';
import { testCrossing } from './tangles.as';
import { Triple, tripleIn } from './triples.as';

/** Triangles side by side at rest cannot touch until they are within this share of their distance there. That spares neighbours. */
const FOLDED: f32 = 0.75;
/** They are side by side, and not layers, if their planes agree by this cosine and the line between them leaves the mean plane by less than this sine. */
const ALIGNED: f32 = 0.7;
const LAYERED: f32 = 0.1;
/** The search gives up after this many close tests, or contacts, for each node. Only a sheet crushed to a lump has more. */
const MAX_TESTS = 200;
const MAX_CONTACTS = 100;
/** Times a mask of lanes, it has their three corners. */
const EACH_CORNER = 0x111;
/** Masks of pairs of triangles have a row of four bits for each triangle of the first patch. */
const EACH_ROW = 0x1111;
const LATER_LANES = 0x08ce;

let pair = nothing<SheetPair>();
let isFirstSearch = false;
let testsLeft = 0;

/** Drafts wait until there are this many of a kind. One test of triangles adds up to 36 more. */
const DRAFT_BATCH = 64;
const faceDrafts = changetype<Vectors>(memory.data(16 * (DRAFT_BATCH + 36), 16));
const edgeDrafts = changetype<Vectors>(memory.data(16 * (DRAFT_BATCH + 36), 16));
let faceDraftCount = 0;
let edgeDraftCount = 0;

/** @inline */
function draftFace(vertex: i32, corners: Ints): void {
  const a = corners[0], b = corners[4], c = corners[8];
  faceDrafts[faceDraftCount] = i32x4(vertex, a, b, c);
  faceDraftCount += <i32>(vertex != a) & <i32>(vertex != b) & <i32>(vertex != c);
}

/** @inline */
function draftEdges(a: i32, b: i32, c: i32, d: i32): void {
  edgeDrafts[edgeDraftCount] = i32x4(a, b, c, d);
  edgeDraftCount += <i32>(a != c) & <i32>(a != d) & <i32>(b != c) & <i32>(b != d);
}

function admitDrafts(): void {
  for (let i = 0; i < faceDraftCount; i += 4) admitContacts(faceContacts, pair, faceDrafts.from(i), min(faceDraftCount - i, 4));
  for (let i = 0; i < edgeDraftCount; i += 4) admitContacts(edgeContacts, pair, edgeDrafts.from(i), min(edgeDraftCount - i, 4));
  faceDraftCount = edgeDraftCount = 0;
}

/** @inline */
function nextBit(bit: i32): i32 {
  return select<i32>(bit - 8, bit + 4, bit >= 8);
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

/** The mask of the corners at which these are negative. @inline */
function cornersBy(first: v128, second: v128, third: v128): i32 {
  return i32x4.bitmask(first) | (i32x4.bitmask(second) << 4) | (i32x4.bitmask(third) << 8);
}

/** Finds the corners and edges of `own` that are not wholly above or below `other` at both ends of their paths. @inline */
function classify(reach: Reach, own: Triple, other: Triple, isSingle: bool, margin: v128): void {
  const n = element(other, 3), m = element(other, 7);
  const nx = isSingle ? n.x : n.allX, ny = isSingle ? n.y : n.allY, nz = isSingle ? n.z : n.allZ;
  const mx = isSingle ? m.x : m.allX, my = isSingle ? m.y : m.allY, mz = isSingle ? m.z : m.allZ;
  const startLevel = heightOf(other, !isSingle, nx, ny, nz), endLevel = heightOf(element(other, 4), !isSingle, mx, my, mz);
  const s0 = heightOf(own, isSingle, nx, ny, nz) - startLevel, e0 = heightOf(element(own, 4), isSingle, mx, my, mz) - endLevel;
  const s1 = heightOf(element(own, 1), isSingle, nx, ny, nz) - startLevel, e1 = heightOf(element(own, 5), isSingle, mx, my, mz) - endLevel;
  const s2 = heightOf(element(own, 2), isSingle, nx, ny, nz) - startLevel, e2 = heightOf(element(own, 6), isSingle, mx, my, mz) - endLevel;
  const above = cornersBy(margin - lower(s0, e0), margin - lower(s1, e1), margin - lower(s2, e2));
  const below = cornersBy(margin + higher(s0, e0), margin + higher(s1, e1), margin + higher(s2, e2)), behind = cornersBy(s0, s1, s2);
  reach.corners = ~(above | below);
  reach.edges = ~((above & ofNext(above)) | (below & ofNext(below))) & 0xfff;
  reach.straddling = behind ^ ofNext(behind);
}

/** Takes out what stays wholly beyond the other side along an axis. `a` to `c` are negative for such corners. @inline */
function dropBeyond(reach: Reach, a: v128, b: v128, c: v128): void {
  const beyond = cornersBy(a, b, c);
  reach.corners &= ~beyond;
  reach.edges &= ~(beyond & ofNext(beyond));
}

/** Tests both sides along (x, y, z), which points from the one triangle to the four. @inline */
function classifyAlong(single: Triple, wide: Triple, x: v128, y: v128, z: v128, margin: v128): void {
  const gap = margin * f32x4.sqrt(x * x + y * y + z * z);
  const a0 = single.allAlong(x, y, z), a1 = element(single, 1).allAlong(x, y, z), a2 = element(single, 2).allAlong(x, y, z);
  const b0 = wide.along(x, y, z), b1 = element(wide, 1).along(x, y, z), b2 = element(wide, 2).along(x, y, z);
  const c0 = element(single, 4).allAlong(x, y, z), c1 = element(single, 5).allAlong(x, y, z), c2 = element(single, 6).allAlong(x, y, z);
  const d0 = element(wide, 4).along(x, y, z), d1 = element(wide, 5).along(x, y, z), d2 = element(wide, 6).along(x, y, z);
  const startTop = higher(a0, higher(a1, a2)) + gap, endTop = higher(c0, higher(c1, c2)) + gap;
  dropBeyond(reachOfFour, higher(startTop - b0, endTop - d0), higher(startTop - b1, endTop - d1), higher(startTop - b2, endTop - d2));
  const startFoot = lower(b0, lower(b1, b2)) - gap, endFoot = lower(d0, lower(d1, d2)) - gap;
  dropBeyond(reachOfOne, higher(a0 - startFoot, c0 - endFoot), higher(a1 - startFoot, c1 - endFoot), higher(a2 - startFoot, c2 - endFoot));
}

/** Repeats a triangle's three bits of a patch's mask in every lane. @inline */
function inAllLanes(mask: i32, lane: i32): i32 {
  return ((mask >> lane) & EACH_CORNER) * 15;
}

/** The edges of the four that are to meet edge `k` of the one. @inline */
function partnersOf(k: i32, edges: i32, aimedEdges: i32, otherEdges: i32, otherAimedEdges: i32): u64 {
  return <u64>((((edges >> (4 * k)) & 15) * EACH_CORNER) & otherEdges & (otherAimedEdges | -((aimedEdges >> (4 * k)) & 1))) << (16 * k);
}

/** One triangle against those of `hits`. `axis` runs from its centre to theirs where they pass closest. */
function meetTriangles(one: Patch, lane: i32, four: Patch, hits: i32, axis: Triple): void {
  testsLeft--;
  const single = outlineOf(one).lane(lane), wide = outlineOf(four), margin = splat(pair.a.reach + pair.b.reach);
  classify(reachOfFour, wide, single, false, margin);
  if (!(hits & lanesOf(reachOfFour.edges))) return;
  classify(reachOfOne, single, wide, true, margin);
  classifyAlong(single, wide, axis.x, axis.y, axis.z, margin);
  hits &= lanesOf(reachOfFour.edges) & lanesOf(reachOfOne.edges);
  if (!hits) return;

  // The one triangle's bits are in the lanes of those that it is tested against. A pair is new if it has an aimed node.
  const corners = one.corners.from(lane), others = four.corners, live = hits * EACH_CORNER;
  const aimed = inAllLanes(one.aimedCorners, lane), otherAimed = four.aimedCorners;
  const edges = inAllLanes(one.ownEdges, lane) & reachOfOne.edges & live, otherEdges = four.ownEdges & reachOfFour.edges & live;
  for (let bits = four.ownCorners & reachOfFour.corners & live & (otherAimed | -(<i32>(aimed != 0))); bits; bits &= bits - 1) draftFace(others[ctz(bits)], corners);
  for (let bits = inAllLanes(one.ownCorners, lane) & reachOfOne.corners & live & (aimed | (lanesOf(otherAimed) * EACH_CORNER)); bits; bits &= bits - 1) {
    draftFace(corners[ctz(bits) & 12], others.from(ctz(bits) & 3));
  }
  const aimedEdges = aimed | ofNext(aimed), otherAimedEdges = otherAimed | ofNext(otherAimed);
  let pairs = partnersOf(0, edges, aimedEdges, otherEdges, otherAimedEdges) | partnersOf(1, edges, aimedEdges, otherEdges, otherAimedEdges) | partnersOf(2, edges, aimedEdges, otherEdges, otherAimedEdges);
  for (; pairs; pairs &= pairs - 1) {
    const bit = <i32>ctz(pairs), own = (bit >> 2) & 12, other = bit & 15;
    draftEdges(corners[own], corners[nextBit(own)], others[other], others[nextBit(other)]);
  }
  if (max(faceDraftCount, edgeDraftCount) >= DRAFT_BATCH) admitDrafts();
  if (!isFirstSearch) return;
  const crossed = (lanesOf(reachOfOne.straddling) & lanesOf(reachOfFour.straddling)) * EACH_CORNER;
  for (let bits = edges & reachOfOne.straddling & crossed; bits; bits &= bits - 1) testCrossing(one, lane, ctz(bits) >> 2, four, ctz(bits) & 3);
  for (let bits = otherEdges & reachOfFour.straddling & crossed; bits; bits &= bits - 1) testCrossing(four, ctz(bits) & 3, ctz(bits) >> 2, one, lane);
}

/** For each triangle of one patch, the way to those of another. */
const axes = changetype<Triple>(memory.data(192, 16));

/** All ones where a triangle of `b` is not side by side with one of `a`. (x, y, z) is the way to it at rest. @inline */
function findLayers(a: Patch, lane: i32, b: Patch, x: v128, y: v128, z: v128): v128 {
  const own = a.facing.lane(lane), cosine = own.allAlong(b.facingX, b.facingY, b.facingZ);
  const rise = own.allAlong(x, y, z) + v128.xor(b.facing.along(x, y, z), v128.and(cosine, splat(-0.0)));
  return v128.or(f32x4.lt(f32x4.abs(cosine), splat(ALIGNED)), f32x4.gt(rise * rise, (x * x + y * y + z * z) * splat(4 * LAYERED * LAYERED)));
}

/** The triangles of `b` whose spheres meet that of one of `a`, at bit 4·lane. `folded` is infinite between two sheets. @inline */
function meetSpheres(a: Patch, lane: i32, b: Patch, folded: v128, isCurved: bool): i32 {
  const centre = a.centre.lane(lane), move = a.move.lane(lane), rest = a.rest.lane(lane);
  const dx = b.centreX - centre.allX, dy = b.centreY - centre.allY, dz = b.centreZ - centre.allZ;
  const mx = move.allX - b.moveX, my = move.allY - b.moveY, mz = move.allZ - b.moveZ;
  const time = lower(higher(zero(), (dx * mx + dy * my + dz * mz) / (mx * mx + my * my + mz * mz + splat(1e-20))), splat(1));
  const x = dx - mx * time, y = dy - my * time, z = dz - mz * time, radius = a.radiusOf(lane) + b.radius;
  const rx = b.restX - rest.allX, ry = b.restY - rest.allY, rz = b.restZ - rest.allZ;
  element(axes, lane).put(x, y, z);
  const squared = x * x + y * y + z * z;
  let mayTouch = f32x4.lt(squared, (rx * rx + ry * ry + rz * rz + splat(1e-20)) * folded);
  if (isCurved) mayTouch = v128.or(mayTouch, findLayers(a, lane, b, rx, ry, rz));
  return i32x4.bitmask(v128.and(mayTouch, f32x4.lt(squared, radius * radius))) << (4 * lane);
}

/** Widens each of four bits to four. @inline */
function rowsOf(lanes: i32): i32 {
  return ((lanes & 1) | ((lanes & 2) << 3) | ((lanes & 4) << 6) | ((lanes & 8) << 9)) * 15;
}

function meetPatches(a: Patch, b: Patch): void {
  const folded = splat(a.sheet == b.sheet ? FOLDED * FOLDED : Infinity), isCurved = a.sheet == b.sheet && !a.sheet.isFlat;
  let hits = meetSpheres(a, 0, b, folded, isCurved) | meetSpheres(a, 1, b, folded, isCurved) | meetSpheres(a, 2, b, folded, isCurved) | meetSpheres(a, 3, b, folded, isCurved);
  hits &= rowsOf(a.lanes) & (b.lanes * EACH_ROW) & (rowsOf(lanesOf(a.aimedCorners)) | (lanesOf(b.aimedCorners) * EACH_ROW)) & select<i32>(LATER_LANES, -1, a == b);
  while (hits) {
    const row = ctz(hits) & 12;
    meetTriangles(a, row >> 2, b, (hits >> row) & 15, element(axes, row >> 2));
    hits &= ~(15 << row);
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
  // A search that found the heap full has left some.
  faceDraftCount = edgeDraftCount = 0;
  pair = sheets;
  isFirstSearch = isFirst;
  testsLeft = MAX_TESTS * (pair.a.body.nodeCount + pair.b.body.nodeCount);
  const a = changetype<Branch>(pair.a.root), b = changetype<Branch>(pair.b.root);
  if (a == b) meetSelf(a);
  else for (let lane = 0; lane < 4; lane++) if (a.childList[lane]) meetBranch(a, lane, b, 15);
  admitDrafts();
}
