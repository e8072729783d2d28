// What the sag-free start asks of a step's constraints, once they are found and before they are solved.
import { dot } from '../math/lanes.as';
import { messageAddress } from '../message.as';
import { Constraint } from './constraint.as';

/** Brings its levers up to date. For a contact, returns how far apart the two skins start. */
export function locateConstraint(constraint: Constraint): f32 {
  const predicted = dot(constraint.offset + constraint.a.locate() - constraint.b.locate(), constraint.axis);
  return constraint.a.pointCount + constraint.b.pointCount > 0 ? predicted + constraint.closing : predicted;
}

/** Starts it from the impulse in the message (u), as if it had ended the last step with that. */
export function preloadConstraint(constraint: Constraint): void {
  if (constraint.isSubstepped && !(constraint.a.body.movable && constraint.b.body.movable)) return;
  const impulse = messageAddress().u, change = impulse - constraint.impulse;
  constraint.impulse = constraint.warmImpulse = impulse;
  constraint.a.locate();
  constraint.b.locate();
  constraint.a.pushRigidly(change);
  constraint.b.pushRigidly(-change);
}
