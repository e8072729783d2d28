// Aims a rod's contacts afresh in each substep, so that it runs smoothly over pulleys, edges and other rods.
import { Collider, probeCollider } from '../contact/collider.as';
import { lastStepsConstraint } from '../contact/constraint.as';
import { RECOVERY_RATE } from '../contact/contacts.as';
import { probe } from '../contact/probe.as';
import { exists } from '../math/arrays.as';
import { cross, dot, larger, length, splat, xyz, zero } from '../math/lanes.as';
import { conjugate, fromRotationVector, rotate } from '../math/matrix.as';
import { probeSegment, segmentRadius } from './colliders.as';
import { Hold } from './hold.as';
import { betweenEdges, shares } from './pairs.as';

// A contact is aimed where the substep is heading, as the rod's forces are found there: a normal from its start would
// drag on a running rope. But only one that is close and keeps its side can be trusted there. Each aim sets the axis,
// leaves in `drift` the gap plus the sliding that inertia makes, and returns the gap at the start.

/** A share of the radius, and a cosine. */
const CLOSE: f32 = 0.6;
const SAME_SIDE: f32 = 0.7;

/** @inline */
function isTrusted(hold: Hold, normal: v128, gap: f32, radius: f32): bool {
  return gap > -CLOSE * radius && dot(normal, hold.axis) > SAME_SIDE;
}

/** `gap` is at the start if `isAhead` is false, and otherwise after `move`. @inline */
function setAim(hold: Hold, normal: v128, gap: f32, move: v128, isAhead: bool): f32 {
  const start = isAhead ? gap - dot(move, normal) : gap;
  hold.axis = normal;
  hold.drift = normal * splat(start) + move;
  return start;
}

/** Returns NaN if it is aimed ahead and cannot be trusted. `time` is a share of the step. */
function aimAtCollider(hold: Hold, time: f32, isAhead: bool): f32 {
  const collider = changetype<Collider>(hold.constraint.limb), rigid = collider.body, rotation = collider.rotation, spot = hold.spot, rod = spot.rod;
  const travel = rigid.travel + rigid.pendingTravel, spin = rigid.spin + rigid.pendingSpin, turn = fromRotationVector(spin * splat(time));
  const offset = rigid.offsetTo(rod), shift = offset - travel * splat(time), origin = collider.localOrigin(rod);
  const first = spot.placeOf(spot.node, isAhead) + shift, a = origin + rotation.transposeTimes(rotate(conjugate(turn), first) - offset);
  let point = first, newShare = spot.share;
  if (hold.slides) {
    const second = spot.placeOf(spot.next, isAhead) + shift, b = origin + rotation.transposeTimes(rotate(conjugate(turn), second) - offset);
    const share = probeSegment(collider, a, b, rod.surface.spacing + length(spot.stride) + length(travel));
    if (share < 0 && hold.pressure == 0) return Infinity;
    // One that bears a load stays at the end that it slid to, or the rod could whip through before the next takes over.
    newShare = share < 0 ? nearest(spot.share) : share;
    hold.rocking = share < 0 ? 0 : segmentRadius;
    point = first + (second - first) * splat(newShare);
    if (share < 0 && !probeCollider(collider, a + (b - a) * splat(newShare), rod.surface.spacing)) return Infinity;
  } else {
    probeCollider(collider, a, Infinity);
  }
  const normal = rotate(turn, rotation.times(probe.normal)), gap = probe.distance - spot.radius;
  if (isAhead && !isTrusted(hold, normal, gap, spot.radius)) return NaN;
  // The body may have been found to move quite differently, which seems to put the rod deep inside it, by another face.
  if (hold.pressure > 0 && gap < -spot.radius && dot(normal, hold.axis) < SAME_SIDE) {
    return setAim(hold, hold.axis, gap, spot.stride - (travel + cross(spin, hold.lever)) / splat(hold.substeps), false);
  }
  spot.share = newShare;
  hold.lever = point - normal * splat(probe.distance);
  if (exists(hold.far)) {
    const arm = cross(hold.lever, normal);
    hold.farNormalMobility = dot(normal, normal * rigid.inverseMass) + dot(arm, rigid.inverseInertia.times(arm));
  }
  return setAim(hold, normal, gap, spot.stride - (travel + cross(spin, hold.lever)) / splat(hold.substeps), isAhead);
}

function aimAtRod(hold: Hold, isAhead: bool): f32 {
  const a = hold.spot, b = hold.otherSpot, p = a.placeOf(a.node, isAhead), q = b.placeOf(b.node, isAhead);
  const u = a.placeOf(a.next, isAhead) - p, v = b.placeOf(b.next, isAhead) - q, away = betweenEdges(p - q + b.rod.offsetTo(a.rod), u, v);
  let distance = length(away);
  a.share = shares.first;
  b.share = shares.second;
  const thickness = a.radius + b.radius, isInner = a.share > 0 && a.share < 1 && b.share > 0 && b.share < 1;
  const along = dot(u, v);
  hold.rocking = (2 * thickness) / larger(1 - (along * along) / (dot(u, u) * dot(v, v) + 1e-37), 0.1);
  if (isAhead && !isTrusted(hold, away / splat(distance), distance - thickness, thickness)) return NaN;
  // If they have passed through each other, the last normal says which way is back.
  if (isInner && dot(away, hold.axis) < -0.5 * distance && distance < thickness) distance = -distance;
  return setAim(hold, abs(distance) > 1e-7 ? away / splat(distance) : hold.axis, distance - thickness, a.stride - b.stride, isAhead);
}

/** A solid's face, or a mesh's, keeps the plane that the layer found for the step. */
function aimAtPlane(hold: Hold, time: f32): f32 {
  const error = hold.error(splat(time)), slip = error - hold.held, normal = hold.axis;
  hold.drift = slip + normal * splat(dot(error - slip, normal) + hold.padding);
  return dot(hold.held, normal) + hold.padding;
}

/** The layer measures its gaps from the largest radius, and eases overlaps. Both are undone. */
export function beginAiming(hold: Hold): void {
  hold.held = hold.error(zero());
  const eased = dot(hold.held, hold.axis);
  hold.slides = hold.count > 1;
  hold.padding = hold.owner.surface.skin - hold.spot.radius + (eased < 0 ? eased / RECOVERY_RATE - eased : 0);
  if (!hold.constraint.limb) return;
  // An edge's contact is found from its middle, which may face another way than the place that bears the load.
  const last = lastStepsConstraint(hold.constraint.key);
  if (!exists(last) || !last.prepared || !v128.any_true(last.matrixX)) return;
  hold.axis = xyz(last.lastAim);
  if (hold.slides) hold.spot.share = f32x4.extract_lane(last.lastAim, 3);
}

/** Returns the gap at the start of the substep, or Infinity if the contact has slid off its edge. `substep` counts from 1. */
export function aimContact(hold: Hold, substep: i32): f32 {
  const time = <f32>substep / hold.substeps;
  if (!hold.isTie && !hold.constraint.limb) return aimAtPlane(hold, time);
  const gap = hold.isTie ? aimAtRod(hold, true) : aimAtCollider(hold, time, true);
  if (!isNaN(gap)) return gap;
  return hold.isTie ? aimAtRod(hold, false) : aimAtCollider(hold, time - 1 / hold.substeps, false);
}
