import type * as Rapier from '@dimforge/rapier3d-compat';
import { findBody } from '../systems/rapier/handles.js';
import { refuse, show } from './checks.js';
import type { Engine } from './engine.js';

export function checkRigidBody(call: string, engine: Engine, body: unknown): asserts body is Rapier.RigidBody {
  if (body instanceof engine.RAPIER.RigidBody && findBody(engine.rigid, body.handle) === body) return;
  const wayOut =
    'Pass what rigid.createRigidBody returned, and not after removing it. After a restore, look it up again by its handle.';
  refuse(call, 'body must be a rigid body in this Rapier world', show(body), wayOut);
}
