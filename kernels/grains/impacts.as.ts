// What a blow does within one step.
//
// A brittle piece stops what hits it in far less than a step, so the step's mean force understates the peak. The energy
// that the contacts took out of the motion was in the bonds at that peak, which tells by how much.
import { Body } from '../contact/body.as';
import { Kind, Side } from '../contact/constraint.as';
import { exists } from '../math/arrays.as';
import { dot, larger, smaller, splat, zero } from '../math/lanes.as';
import { GrainPiece } from './piece.as';

export function islandOf(body: Body): Body {
  while (body.islandParent != body) body = body.islandParent;
  return body;
}

/** Whether it is a Rapier body or a piece of grains, which is laid out as a solid but has no regions. */
function isHard(body: Body): bool {
  return body.nodeCount == 0 || (!body.isSubstepped && !exists(changetype<GrainPiece>(body).regions));
}

/** @inline */
function startOf(side: Side): v128 {
  return side.pointCount > 0 ? side.body.startRotation.times(side.interpolate(side.body.startNodes)) : zero();
}

/** Sets `impact`, `blow` and what else the piece keeps of this step's contacts. `fall` is how far gravity alone closes a contact in a step, m. */
export function measureImpact(piece: GrainPiece, fall: f32): void {
  let before: f32 = 0, after: f32 = 0, closing: f32 = 0, widest: f32 = 0;
  piece.isLodged = 0;
  for (let contact = islandOf(piece).firstConstraint; exists(contact); contact = contact.next) {
    const a = contact.a.body, b = contact.b.body, other = a == piece ? b : a, pressure = dot(contact.impulse, contact.axis);
    if ((a != piece && b != piece) || contact.kind != Kind.Contact || !isHard(other)) continue;
    if (other.nodeCount > 0 && changetype<GrainPiece>(other).model.clamped) piece.isLodged = 1;
    if (!(pressure > 0)) continue;
    const gap = larger(dot(contact.offset + startOf(contact.a) - startOf(contact.b), contact.axis), 0);
    widest = larger(widest, gap);
    // One that was already pressing can have had no more speed than closed its gap then, whatever force is behind it.
    const approach = smaller(contact.closing - fall, v128.any_true(contact.warmImpulse) ? piece.lastGap : Infinity);
    if (!(approach > 0)) continue;
    const share = other.nodeCount > 0 ? pressure / 2 : pressure;
    before += share * approach;
    after += share * smaller(gap, approach);
    closing += share * contact.closing;
  }
  // A contact that starts with a gap takes two steps to stop. The one with most of the energy is credited with all of it.
  const impact = (before + after) / 2, left = after / (before + 1e-30);
  piece.blow = impact * smaller(1 / (1 - left * left), 2) + smaller(piece.impact, impact) + piece.kickEnergy;
  piece.impact = impact;
  piece.kickEnergy = 0;
  piece.approachShare = before / (closing + 1e-30);
  piece.speedLeft = left;
  piece.lastGap = widest;
}

/** The share of this step's impulses to give back, for the motion to have lost only `spent` of its energy. */
export function refundFor(piece: GrainPiece, spent: f32): f32 {
  const lost = spent / piece.impact, left = piece.speedLeft;
  if (!(lost < 1)) return 0;
  return piece.approachShare * (1 - (lost * (1 + left)) / (1 + sqrt<f32>(1 - lost * (1 - left * left))));
}

/**
 * Takes back a share of every change of velocity that an island's constraints made, so that what broke a piece carries on.
 * Positions stay as they were solved. Returns false, and does nothing, if a softer body has already been deformed by them.
 */
export function refundImpulses(root: Body, share: f32): bool {
  for (let body = root; exists(body); body = body.nextInIsland) if (!isHard(body)) return false;
  for (let body = root; exists(body); body = body.nextInIsland) {
    body.impulse = body.impulse * splat(1 - share);
    body.angularImpulse = body.angularImpulse * splat(1 - share);
    if (body.nodeCount == 0) continue;
    changetype<GrainPiece>(body).lastGap = Infinity;
    changetype<GrainPiece>(body).impact = 0;
  }
  return true;
}
