// The one thing in the kernels' scratch that outlasts a step, packed for a snapshot: what the next step reads of this one's constraints.
import { Buffer } from '../host.as';
import { element } from '../math/arrays.as';
import { Kind, constraintAt, constraintCount, draftConstraint, enterConstraint, resetConstraints } from './constraint.as';

@unmanaged
export class WarmStart {
  key: v128;
  axis: v128;
  impulse: v128;
  preload: v128;
  matrixX: v128;
  lastAim: v128;
  prepared: i32;
}

const packed = changetype<Buffer>(memory.data(16, 16));

export function roomForWarmStarts(count: i32): WarmStart {
  return changetype<WarmStart>(packed.reserve(count * ((<i32>offsetof<WarmStart>() + 15) & ~15)));
}

/** Returns the first. */
export function packWarmStarts(): WarmStart {
  const first = roomForWarmStarts(constraintCount());
  for (let i = 0, count = constraintCount(); i < count; i++) {
    const from = constraintAt(i), to = element(first, i);
    to.key = from.key; to.axis = from.axis; to.impulse = from.impulse; to.preload = from.preload;
    to.matrixX = from.matrixX; to.lastAim = from.lastAim; to.prepared = from.prepared;
  }
  return first;
}

/** The constraints that this makes have no sides, so they are fit only to be the last step's. */
export function unpackWarmStarts(count: i32): void {
  const first = roomForWarmStarts(count);
  resetConstraints();
  for (let i = 0; i < count; i++) {
    const from = element(first, i), to = draftConstraint(from.key, Kind.Contact);
    to.axis = from.axis; to.impulse = from.impulse; to.preload = from.preload;
    to.matrixX = from.matrixX; to.lastAim = from.lastAim; to.prepared = from.prepared;
    enterConstraint(to);
  }
}
