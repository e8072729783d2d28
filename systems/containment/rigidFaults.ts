// Rapier's bodies that a game has given a NaN. Rapier disables those that it finds in its own step, but we may read them first.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { IDENTITY, type Quaternion, type Vector, ZERO, quaternion, vector } from '../../geometry/vectors.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Pose } from '../gameBody.js';

const [scratch, rotation] = [vector(), quaternion()];

export const isFinite = ({ x, y, z }: Vector): boolean => Number.isFinite(x + y + z);

export const isFinitePose = (position: Vector, turn: Quaternion): boolean =>
  isFinite(position) && isFinite(turn) && Number.isFinite(turn.w);

export const isSoundBody = (body: RigidBody): boolean =>
  isFinitePose(body.translation(scratch), body.rotation(rotation)) &&
  isFinite(body.linvel(scratch)) &&
  isFinite(body.angvel(scratch));

/** Stops a body, at `last` if its own pose is lost. With neither, it is disabled at the origin. */
export function mendBody({ context, touches }: ContactLayer, body: RigidBody, last: Pose | undefined): void {
  const isLost = !isFinitePose(body.translation(scratch), body.rotation(rotation));
  if (isLost) {
    body.setTranslation(last?.position ?? ZERO, true);
    body.setRotation(last?.rotation ?? IDENTITY, true);
    context.rigid.propagateModifiedBodyPositionsToColliders();
    if (!last) body.setEnabled(false);
  }
  body.setLinvel(ZERO, true);
  body.setAngvel(ZERO, true);
  const action = body.isEnabled() ? 'rolled-back' : 'disabled';
  touches.events.push({ type: 'fault', entity: undefined, body: body.handle, cause: 'non-finite', action });
}
