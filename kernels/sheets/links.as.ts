// A link is a constraint that does nothing. It tells the layer that two sheets, or a sheet and itself, may touch in this
// step, which puts them in one island, and it carries a summary of their contacts back for events.
import { Body } from '../contact/body.as';
import { Constraint, Grip, Side, commitConstraint, isKnown } from '../contact/constraint.as';
import { draftContact } from '../contact/contacts.as';
import { splat, zero } from '../math/lanes.as';

/** The third word of a link's key. A corner's contact with a sheet has ~triangle there. */
const LINK = i32.MIN_VALUE;
/** The gap that keeps it open, m. */
const WIDE_OPEN: f32 = 1e9;

function holdAnywhere(side: Side, body: Body): void {
  side.hold(body, Grip.Material, zero());
  side.addPoint(0, 1);
}

export function linkSheets(a: Body, b: Body): void {
  const key = i32x4(a.id, b.id, LINK, 0);
  if (isKnown(key) || isKnown(i32x4(b.id, a.id, LINK, 0))) return;
  const link = draftContact(key, f32x4(0, 1, 0, 0), WIDE_OPEN, 0);
  holdAnywhere(link.a, a);
  holdAnywhere(link.b, b);
  commitConstraint(link);
  // They may already have been stepped apart.
  a.awaitsSubsteps = true;
}

/** @inline */
export function isLink(constraint: Constraint): bool {
  return i32x4.extract_lane(constraint.key, 2) == LINK;
}

/** `normal` is a unit vector towards side a, and `point` is from its origin. */
export function reportOnLink(link: Constraint, normal: v128, point: v128, pressure: f32, closing: f32, isClose: bool): void {
  link.axis = normal;
  link.offset = normal * splat(WIDE_OPEN);
  link.baseError = isClose ? zero() : link.offset;
  link.impulse = normal * splat(pressure);
  link.closing = closing;
  link.a.lever = point;
}
