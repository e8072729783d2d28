// Rapier's box query, without the two vectors that it makes at each call.
import type { Collider } from '@dimforge/rapier3d-compat';
import { type Vector, ZERO } from '../../geometry/vectors.js';
import type { Context } from '../context.js';
import { knowsInnerCalls, writeRaw } from './rawVectors.js';

/** `receive` returns whether to go on. It must not call Rapier. */
export function createBoxQuery(
  context: Context,
  receive: (collider: Collider) => boolean,
): (centre: Vector, half: Vector) => void {
  const { RAPIER } = context;
  if (!knowsInnerCalls(RAPIER))
    return (centre, half) => context.rigid.collidersWithAabbIntersectingAabb(centre, half, receive);

  const [rawCentre, rawHalf] = [RAPIER.VectorOps.intoRaw(ZERO), RAPIER.VectorOps.intoRaw(ZERO)];
  const receiveHandle = (handle: number): boolean => receive(context.rigid.getCollider(handle));
  return (centre, half) => {
    const { broadPhase, narrowPhase, bodies, colliders } = context.rigid;
    broadPhase.raw.collidersWithAabbIntersectingAabb(
      narrowPhase.raw,
      bodies.raw,
      colliders.raw,
      writeRaw(centre, rawCentre),
      writeRaw(half, rawHalf),
      receiveHandle,
    );
  };
}
