// What every kind of contact shares.
//
// Contacts are found at the start of the step, where surfaces are still apart, and kept if the assumed moves bring
// them within the pair's slack of closing. So nothing tunnels, and normals never come from a deep overlap.
import { PAIR } from '../commons.as';
import { larger, splat, zero } from '../math/lanes.as';
import { Body } from './body.as';
import { Constraint, Grip, Kind, Side, draftConstraint } from './constraint.as';

/** The third word of a contact's key. The fourth is a vertex or, for edges, the second edge. */
export const enum Feature {
  /** Plus one for each further face that the vertex is wedged against. */
  SoftVertex = 0,
  RigidVertex = 3,
  /** Plus the first edge. */
  Edges = 4,
}

/** An overlap is noticed down to this share of the node spacing. */
export const RECOVERY_DEPTH: f32 = 0.6;
/** A path is followed to where it meets a surface when it strays sideways by this share of the node spacing. */
export const STRAIGHT_ENOUGH: f32 = 0.2;
export const MAX_ADVANCES = 3;

/** Overlap is pushed out by this share a step, and by no more than this many skins, so that it adds little speed. */
export const RECOVERY_RATE: f32 = 0.4;
const RECOVERY_LIMIT: f32 = 5;

/** A share of the skin. */
const SLIGHT_GAP: f32 = 0.15;

/** The settings of the pair being tested. */
@unmanaged
export class Pair {
  friction: f32;
  skin: f32;
  slack: f32;
}

export const pair = changetype<Pair>(PAIR);

/** Where TypeScript writes the pair's friction. */
export function pairAddress(): Pair {
  return pair;
}

/** @inline */
export function easedGap(gap: f32): f32 {
  return gap >= 0 ? gap : larger(RECOVERY_RATE * gap, -RECOVERY_LIMIT * pair.skin);
}

/** The normal points from side b to side a. The caller sets both sides. @inline */
export function draftContact(key: v128, normal: v128, gap: f32, closing: f32): Constraint {
  const contact = draftConstraint(key, Kind.Contact);
  contact.axis = normal;
  contact.offset = normal * splat(gap);
  contact.friction = pair.friction;
  contact.closing = closing;
  if (abs(gap) < SLIGHT_GAP * pair.skin) contact.slightGap = gap;
  return contact;
}

/** A corner with less weight than this costs a response column and changes nothing. */
const MIN_WEIGHT: f32 = 0.02;

/** Makes a side the point (1 − u − v)·a + u·b + v·c of a soft surface, and returns where that starts. */
export function holdSurface(side: Side, body: Body, a: i32, b: i32, c: i32, u: f32, v: f32): v128 {
  const w: f32 = 1 - u - v, points = body.surface.points, starts = body.starts;
  const scale: f32 = 1 / ((w > MIN_WEIGHT ? w : 0) + (u > MIN_WEIGHT ? u : 0) + (v > MIN_WEIGHT ? v : 0));
  let start = zero();
  side.hold(body, Grip.Material, start);
  if (w > MIN_WEIGHT) {
    side.addPoint(points[a], w * scale);
    start = starts[a] * splat(w * scale);
  }
  if (u > MIN_WEIGHT) {
    side.addPoint(points[b], u * scale);
    start = start + starts[b] * splat(u * scale);
  }
  if (v > MIN_WEIGHT) {
    side.addPoint(points[c], v * scale);
    start = start + starts[c] * splat(v * scale);
  }
  return start;
}

/** Whether a side can give way. Forcing a point that is mostly pinned would lever its free nodes far away. */
export function canYield(side: Side): bool {
  if (side.pointCount == 0) return side.body.movable != 0;
  let freedom: f32 = 0;
  for (let k = 0; k < side.pointCount; k++) freedom += side.weightList[k] * side.body.pointFreedom(side.pointList[k]);
  return freedom > 0.3;
}
