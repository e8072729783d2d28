// Locks between a point of a soft body and a point of another body or of the world.
import { Floats, Ints, element, exists } from '../math/arrays.as';
import { length, splat, zero } from '../math/lanes.as';
import { Body } from './body.as';
import { Grip, Kind, Side, commitConstraint, draftConstraint, findConstraint } from './constraint.as';

/** One end: four weighted nodes of a soft body, or a point in the axes of a rigid one, from its origin. */
@unmanaged
export class AttachmentEnd {
  weights: v128;
  nodes: v128;
  body: Body;
}

@unmanaged
export class Attachment {
  /** Added to the first end. Two soft bodies that are apart when joined stay that far apart, in the second's rest axes. */
  separation: v128;
  /** If it `clamps` a rod: the edge's orientation in the far body's axes, and the moment that it last put on the edge. */
  frame: v128;
  moment: v128;
  clamps: i32;
  id: i32;
  compliance: f32;
  maxImpulse: f32;
  /** The most of a gap that a rigid attachment closes in one step, m. */
  reel: f32;
  /** The size of the impulse that it ended the step with. */
  pull: f32;
  ends: v128;

  @inline end(index: i32): AttachmentEnd {
    return element(changetype<AttachmentEnd>(changetype<usize>(this) + offsetof<Attachment>('ends')), index);
  }
}

function holdEnd(side: Side, end: AttachmentEnd): void {
  if (end.body.nodeCount == 0) {
    side.hold(end.body, Grip.Anchor, zero());
    side.weights = end.weights;
    return;
  }
  side.hold(end.body, Grip.Material, zero());
  const weights = changetype<Floats>(end), nodes = changetype<Ints>(changetype<usize>(end) + offsetof<AttachmentEnd>('nodes'));
  for (let k = 0; k < 4; k++) if (weights[k] != 0) side.addPoint(nodes[k], weights[k]);
}

function startOf(side: Side): v128 {
  return side.body.startRotation.times(side.pointCount > 0 ? side.interpolate(side.body.startNodes) : side.weights);
}

export function addAttachment(attachment: Attachment): void {
  const a = attachment.end(0), b = attachment.end(1);
  const lock = draftConstraint(i32x4(attachment.id, 0, 0, 0), Kind.Lock);
  holdEnd(lock.a, a);
  holdEnd(lock.b, b);
  lock.offset = b.body.offsetTo(a.body);
  if (b.body.isSubstepped) {
    lock.offset = lock.offset + attachment.separation;
  } else if (lock.b.pointCount > 0) {
    lock.offset = lock.offset + b.body.rotation.times(element(b.body.nodeRotations, lock.b.pointList[0]).times(attachment.separation));
  }
  // Ends that start far apart, as after a teleport, are reeled in rather than snapped together.
  const apart = lock.offset + startOf(lock.a) - startOf(lock.b), distance = length(apart);
  if (attachment.compliance == 0 && distance > attachment.reel) lock.offset = lock.offset - apart * splat(1 - attachment.reel / distance);
  lock.compliance = attachment.compliance;
  lock.maxImpulse = attachment.maxImpulse;
  commitConstraint(lock);
  if (!attachment.clamps) return;
  lock.clamp = changetype<usize>(attachment);
  if (b.body.movable) b.body.pushRigidly(zero(), -attachment.moment);
}

/** Takes `separation` in world axes and leaves it in the rest axes of the second end, which must be soft. Particles have none. */
export function fixSeparation(attachment: Attachment): void {
  const end = attachment.end(1);
  if (end.body.isSubstepped) return;
  const rotation = element(end.body.nodeRotations, i32x4.extract_lane(end.nodes, 0));
  attachment.separation = rotation.transposeTimes(end.body.rotation.transposeTimes(attachment.separation));
}

export function measurePull(attachment: Attachment): void {
  const lock = findConstraint(i32x4(attachment.id, 0, 0, 0));
  attachment.pull = exists(lock) ? length(lock.impulse) : 0;
  if (exists(lock) && lock.isSubstepped && lock.b.grip == Grip.Anchor && lock.b.body.movable) lock.b.body.tautness += attachment.pull * length(lock.b.lever);
}
