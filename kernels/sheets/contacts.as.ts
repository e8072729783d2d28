// The pairs of features that may touch before the step ends: one list of vertices and faces, and one of edges.
import { Buffer } from '../host.as';
import { Floats, Ints, Vectors, element } from '../math/arrays.as';
import { choose, higher, lower, rowW, rowX, rowY, rowZ, splat, zero } from '../math/lanes.as';
import { clearanceOf, gaps, gatherPairs, measureGaps, spanOf } from './gaps.as';
import { SheetPair, marksOf, nodes } from './nodes.as';
import { reserveFor } from './storage.as';
import { Triple } from './triples.as';

@unmanaged
export class SheetContact {
  nodes: v128;
  /** Towards the first feature. It is how the contact remembers which side that belongs on. */
  normal: v128;
  weights: v128;
  /** The gap to keep, m. */
  thickness: f32;
  pair: SheetPair;

  @inline get nodeList(): Ints { return changetype<Ints>(this); }
}

@unmanaged
export class ContactList extends Buffer {
  count: i32;
  isEdges: i32;

  @inline at(index: i32): SheetContact { return element(changetype<SheetContact>(this.address), index); }
}

export const faceContacts = changetype<ContactList>(memory.data<i32>([0, 0, 0, 0], 16));
export const edgeContacts = changetype<ContactList>(memory.data<i32>([0, 0, 0, 1], 16));

/** Two points of one sheet are kept no further apart than this share of their distance at rest. */
const REST_SHARE: f32 = 0.4;
/** Below this share of the thickness they are one point, as on the two sides of a tear. */
const COINCIDENT: f32 = 0.01;
/** A refresh stops short of this share of the thickness, where it can still tell the sides apart. */
const SAFE_SHARE: f32 = 0.3;
const MAX_ADVANCES = 3;

const starts = changetype<Triple>(memory.data(192, 16));
const ends = changetype<Triple>(memory.data(192, 16));
const between = changetype<Triple>(memory.data(192, 16));
const results = changetype<Vectors>(memory.data(144, 16));

/** Leaves each lane's normal in `results`, and its weights four further on. @inline */
function unpackGaps(): void {
  const x = gaps.x, y = gaps.y, z = gaps.z, none = zero(), a = gaps.weight0, b = gaps.weight1, c = gaps.weight2, d = gaps.weight3;
  results[0] = rowX(x, y, z, none); results[1] = rowY(x, y, z, none); results[2] = rowZ(x, y, z, none); results[3] = rowW(x, y, z, none);
  results[4] = rowX(a, b, c, d); results[5] = rowY(a, b, c, d); results[6] = rowZ(a, b, c, d); results[7] = rowW(a, b, c, d);
}

/** Adds those of up to four drafts, each the nodes of a pair, whose paths bring them within reach. */
export function admitContacts(list: ContactList, pair: SheetPair, drafts: Vectors, count: i32): void {
  const isEdges = list.isEdges != 0, a = changetype<Ints>(drafts), b = count > 1 ? a.from(4) : a, c = count > 2 ? a.from(8) : a, d = count > 3 ? a.from(12) : a;
  gatherPairs(starts, nodes.starts, a, b, c, d);
  gatherPairs(ends, nodes.ends, a, b, c, d);
  measureGaps(starts, isEdges);
  const full = splat(pair.thickness), margin = splat(pair.a.reach + pair.b.reach - pair.thickness);
  // Edges that are closest at an end need no margin, as that vertex has contacts of its own.
  const least = lower(gaps.distance, clearanceOf(ends, isEdges)) - (isEdges ? v128.and(margin, gaps.isInside) : margin);
  let kept = i32x4.bitmask(f32x4.lt(least, full)) & ((1 << count) - 1), thickness = full;
  if (kept != 0 && pair.a == pair.b) {
    gatherPairs(between, nodes.rests, a, b, c, d);
    thickness = lower(full, spanOf(between) * splat(REST_SHARE));
    kept &= i32x4.bitmask(v128.and(f32x4.lt(least, thickness), f32x4.gt(thickness, full * splat(COINCIDENT))));
  }
  if (kept == 0) return;
  unpackGaps();
  results[8] = thickness;
  reserveFor<SheetContact>(list, list.count + 4);
  for (; kept; kept &= kept - 1) {
    const lane = ctz(kept), contact = list.at(list.count++);
    contact.nodes = drafts[lane];
    contact.normal = results[lane];
    contact.weights = results[4 + lane];
    contact.thickness = changetype<Floats>(results)[32 + lane];
    contact.pair = pair;
  }
}

/**
 * Brings four contacts up to date. One that may have passed through in this substep is followed from where it started, by
 * conservative advancement, and keeps the normal with which it arrives.
 */
export function refreshContacts(a: SheetContact, b: SheetContact, c: SheetContact, d: SheetContact, isEdges: bool): void {
  gatherPairs(ends, nodes.points, a.nodeList, b.nodeList, c.nodeList, d.nodeList);
  changetype<Triple>(gaps).putEach(a.normal, b.normal, c.normal, d.normal);
  const safe = f32x4(a.thickness, b.thickness, c.thickness, d.thickness) * splat(SAFE_SHARE), one = splat(1);
  let time = zero();
  for (let advances = 0; advances < MAX_ADVANCES; advances++) {
    const atEnd = clearanceOf(ends, isEdges), isClear = f32x4.ge(atEnd, safe), x = gaps.x, y = gaps.y, z = gaps.z;
    if (i32x4.all_true(isClear)) {
      time = one;
      measureGaps(ends, isEdges);
    } else {
      if (advances == 0) gatherPairs(starts, nodes.starts, a.nodeList, b.nodeList, c.nodeList, d.nodeList);
      const now = clearanceOf(advances == 0 ? starts : between, isEdges);
      time = choose(isClear, one, time + (one - time) * lower(higher(zero(), now - safe) / higher(now - atEnd, splat(1e-20)), one));
      const from = changetype<Vectors>(starts), to = changetype<Vectors>(ends);
      for (let i = 0; i < 12; i++) changetype<Vectors>(between)[i] = from[i] + (to[i] - from[i]) * time;
      measureGaps(between, isEdges);
    }
    const flip = v128.and(v128.and(gaps.isInside, f32x4.lt(changetype<Triple>(gaps).along(x, y, z), zero())), splat(-0.0));
    changetype<Triple>(gaps).put(v128.xor(gaps.x, flip), v128.xor(gaps.y, flip), v128.xor(gaps.z, flip));
    if (i32x4.all_true(f32x4.ge(time, one))) break;
  }
  unpackGaps();
  a.normal = results[0]; b.normal = results[1]; c.normal = results[2]; d.normal = results[3];
  a.weights = results[4]; b.weights = results[5]; c.weights = results[6]; d.weights = results[7];
}

/** @inline */
function moveContact(list: ContactList, from: i32, to: i32): void {
  const source = changetype<Vectors>(list.at(from)), target = changetype<Vectors>(list.at(to));
  target[0] = source[0]; target[1] = source[1]; target[2] = source[2]; target[3] = source[3];
}

/** Drops the contacts of nodes with new paths, which are about to be looked for again. */
export function dropAimed(list: ContactList): void {
  let kept = 0;
  for (let i = 0; i < list.count; i++) {
    const own = list.at(i).nodeList;
    moveContact(list, i, kept);
    kept += 1 ^ (marksOf(own[0]).isAimed | marksOf(own[1]).isAimed | marksOf(own[2]).isAimed | marksOf(own[3]).isAimed);
  }
  list.count = kept;
}

/** Drops the contacts beside a crossing, half of which would hold it in. */
export function dropTangled(list: ContactList): void {
  let kept = 0;
  for (let i = 0; i < list.count; i++) {
    const own = list.at(i).nodeList, first = marksOf(own[0]).isTangled, middle = marksOf(own[1]).isTangled, last = marksOf(own[2]).isTangled | marksOf(own[3]).isTangled;
    moveContact(list, i, kept);
    kept += 1 ^ (list.isEdges ? (first | middle) & last : first & (middle | last));
  }
  list.count = kept;
}
