// Lets projectiles pass through a body that is known to break, while its pieces are still being cut. One bit of the
// solver groups does it: the body meets only what has that bit, and the projectiles lose it.
import type { Collider, RigidBody } from '@dimforge/rapier3d-compat';
import type { Context } from '../context.js';
import { findCollider } from '../rapier/handles.js';

const FILTER = 0x8000;
const MEMBERSHIP = FILTER << 16;

const collidersOf = (body: RigidBody): Collider[] =>
  Array.from({ length: body.numColliders() }, (_, k) => body.collider(k));

export class Passages {
  /** By the handle of each collider that was changed: its groups before, and the entities that it was changed for. */
  private readonly changed = new Map<number, { groups: number; users: Set<number> }>();

  constructor(private readonly context: Context) {}

  open(entity: number, body: RigidBody, projectiles: RigidBody[]): void {
    for (const collider of projectiles.flatMap(collidersOf)) this.change(entity, collider, ~MEMBERSHIP);
    if (projectiles.length > 0)
      for (const collider of collidersOf(body)) this.change(entity, collider, ~0xffff | FILTER);
  }

  close(entity: number): void {
    for (const [handle, { groups, users }] of this.changed) {
      if (!users.delete(entity) || users.size > 0) continue;
      findCollider(this.context.rigid, handle)?.setSolverGroups(groups);
      this.changed.delete(handle);
    }
  }

  private change(entity: number, collider: Collider, mask: number): void {
    const groups = collider.solverGroups();
    if (!this.changed.has(collider.handle)) this.changed.set(collider.handle, { groups, users: new Set() });
    this.changed.get(collider.handle)!.users.add(entity);
    collider.setSolverGroups((groups & mask) >>> 0);
  }
}
