// Mirrors of Rapier's bodies, and of the contacts and joints that hold them.
//
// Rapier steps first, as if no soft body were there. Its result is the mirror's prediction, and what our solve adds to
// it is handed back.
import { dot, getX, getY, getZ, larger, length, normalized, smaller, splat, zero } from '../math/lanes.as';
import { Matrix, compose, conjugate, rotate, toRotationVector } from '../math/matrix.as';
import { Message, messageAddress } from '../message.as';
import { Body } from './body.as';
import { Collider } from './collider.as';
import { Constraint, Grip, Kind, commitConstraint, draftConstraint } from './constraint.as';

/** @inline */
function fromOrigin(body: Body, message: Message): v128 {
  return f32x4(<f32>(message.x - body.originX), <f32>(message.y - body.originY), <f32>(message.z - body.originZ), 0);
}

/**
 * Starts a mirror's step. The body holds its start orientation in `orientation`, and its start translation as its
 * origin. The message holds the end orientation (u), the local centre of mass (v), a shift to add to the travel (w)
 * and the end translation (x, y, z).
 */
export function beginRigid(body: Body): void {
  const message = messageAddress(), translation = fromOrigin(body, message);
  body.clearStep();
  const startCentre = rotate(body.orientation, message.v);
  body.originX += getX(startCentre);
  body.originY += getY(startCentre);
  body.originZ += getZ(startCentre);
  body.travel = translation + rotate(message.u, message.v) - startCentre + message.w;
  body.spin = v128.any_true(f32x4.ne(message.u, body.orientation)) ? toRotationVector(compose(message.u, conjugate(body.orientation))) : zero();
  body.orientation = message.u;
  body.rotation.setFromQuaternion(message.u);
}

/** Moves a mirror's prediction as an impulse (u) and its moment (v) would, without counting them as ours. */
export function displaceRigid(body: Body): void {
  const message = messageAddress();
  body.travel = body.travel + message.u * body.inverseMass;
  body.turnBy(body.inverseInertia.times(message.v));
}

const resistance = changetype<Matrix>(memory.data(48, 16));

/**
 * A light body between taut ropes is turned back into line faster than a step can follow, and would flutter ever more
 * wildly. Backward Euler on that stiffness adds to its inertia. It fades out where it is not needed.
 */
export function steadyRigid(body: Body): void {
  const inverse = body.inverseInertia, need = body.tautness * inverse.trace(), added: f32 = (2 * body.tautness * need) / (1 + need), scale = splat(added);
  body.tautness = 0;
  body.addedInertia = need > 0.1 ? added : 0;
  if (body.addedInertia == 0) return;
  resistance.set(inverse.x * scale + f32x4(1, 0, 0, 0), inverse.y * scale + f32x4(0, 1, 0, 0), inverse.z * scale + f32x4(0, 0, 1, 0));
  resistance.invertSymmetric();
  inverse.setProduct(resistance, inverse);
}

/** Leaves the corrected translation in the message's x, y and z. Takes the local centre of mass (v). */
export function endRigid(body: Body): void {
  const message = messageAddress(), move = body.travel - body.rotation.times(message.v);
  body.angularImpulse = body.angularImpulse - body.inverseInertia.times(body.angularImpulse) * splat(body.addedInertia);
  message.x = body.originX + getX(move);
  message.y = body.originY + getY(move);
  message.z = body.originZ + getZ(move);
}

/** Takes the collider's rotation (u) and its position from the centre of mass (v), in its body's axes. */
export function placeCollider(collider: Collider): void {
  const message = messageAddress(), body = collider.body, position = body.startRotation.times(message.v);
  collider.rotation.setFromQuaternion(compose(body.startOrientation, message.u));
  collider.originX = body.originX + getX(position);
  collider.originY = body.originY + getY(position);
  collider.originZ = body.originZ + getZ(position);
}

/**
 * Mirrors one of Rapier's own contacts. Takes the normal towards a (u), the gap that Rapier left, its impulse and the friction
 * (v), and the point (x, y, z).
 */
export function addRigidContact(a: Body, b: Body, firstId: i32, secondId: i32, feature: i32): void {
  const message = messageAddress(), normal = message.u, pressure = getY(message.v);
  const contact = draftConstraint(i32x4(firstId, secondId, feature, 0), Kind.Contact);
  contact.axis = normal;
  contact.friction = getZ(message.v);
  contact.a.hold(a, Grip.Surface, fromOrigin(a, message));
  contact.b.hold(b, Grip.Surface, fromOrigin(b, message));

  // Whatever overlap Rapier leaves is its own business: we only keep the contact from closing further.
  const move = contact.a.locate() - contact.b.locate(), opening = dot(move, normal);
  contact.offset = normal * splat(larger(getX(message.v), 0) - opening);
  // If it slid, Rapier has already spent all the friction that its pressure allows.
  const slide = move - normal * splat(opening);
  contact.preload = (normal - normalized(slide) * splat(contact.friction * smaller(length(slide) * 1e3, 1))) * splat(pressure);
  commitConstraint(contact);
}

/** A joint holds already, so its mirror only forbids our correction from changing it. */
function commitJoint(lock: Constraint): void {
  lock.offset = lock.b.locate() - lock.a.locate();
  commitConstraint(lock);
}

/** Takes each body's anchor from its centre of mass, in its own axes (u, v), and a's free axis or zero (w). */
export function addJointAnchors(a: Body, b: Body, id: i32): void {
  const message = messageAddress(), slides = v128.any_true(message.w);
  const lock = draftConstraint(i32x4(id, 0, 0, 0), slides ? Kind.LockAcross : Kind.Lock);
  lock.axis = a.rotation.times(message.w);
  lock.a.hold(a, Grip.Anchor, zero());
  lock.b.hold(b, Grip.Anchor, zero());
  lock.b.weights = message.v;
  // A slider is held where b's anchor has slid to.
  lock.a.weights = slides ? a.rotation.transposeTimes(a.offsetTo(b) + lock.b.locate() - a.travel) : message.u;
  commitJoint(lock);
}

/** Takes a's free axis, or zero (w). */
export function addJointOrientation(a: Body, b: Body, id: i32): void {
  const axis = messageAddress().w;
  const lock = draftConstraint(i32x4(id, 0, 1, 0), v128.any_true(axis) ? Kind.LockAcross : Kind.Lock);
  lock.axis = a.rotation.times(axis);
  lock.a.hold(a, Grip.Orientation, zero());
  lock.b.hold(b, Grip.Orientation, zero());
  commitJoint(lock);
}
