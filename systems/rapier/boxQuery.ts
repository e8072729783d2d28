// Rapier's own box query makes two finalised objects a call. One for every soft body in every step is enough to cause
// pauses of several milliseconds, so on the version whose inner call we know, two are made once and reused.
import type { Collider } from '@dimforge/rapier3d-compat';
import { type Vector, ZERO } from '../../geometry/vectors.js';
import type { Context } from '../context.js';

/** `receive` returns whether to go on. It must not call Rapier. */
export function createBoxQuery(
  context: Context,
  receive: (collider: Collider) => boolean,
): (centre: Vector, half: Vector) => void {
  const { RAPIER } = context;
  if (!RAPIER.version().startsWith('0.21.'))
    return (centre, half) => context.rigid.collidersWithAabbIntersectingAabb(centre, half, receive);

  const [rawCentre, rawHalf] = [RAPIER.VectorOps.intoRaw(ZERO), RAPIER.VectorOps.intoRaw(ZERO)];
  const receiveHandle = (handle: number): boolean => receive(context.rigid.getCollider(handle));
  return (centre, half) => {
    const { broadPhase, narrowPhase, bodies, colliders } = context.rigid;
    // Field by field, as the shared `copy` would be slowed for every other vector by meeting these.
    rawCentre.x = centre.x;
    rawCentre.y = centre.y;
    rawCentre.z = centre.z;
    rawHalf.x = half.x;
    rawHalf.y = half.y;
    rawHalf.z = half.z;
    broadPhase.raw.collidersWithAabbIntersectingAabb(
      narrowPhase.raw,
      bodies.raw,
      colliders.raw,
      rawCentre,
      rawHalf,
      receiveHandle,
    );
  };
}
