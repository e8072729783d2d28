// A Rapier handle is an f64 whose low word is a slot and whose high word is a generation. Its sets look only at the
// slot, so a stale handle finds whatever took its place.
import type { Collider, RigidBody, World } from '@dimforge/rapier3d-compat';

const bits = new Float64Array(1);
const words = new Uint32Array(bits.buffer);

export function slotOf({ handle }: { handle: number }): number {
  bits[0] = handle;
  return words[0];
}

export function findBody(rigid: World, handle: number): RigidBody | undefined {
  const body = rigid.getRigidBody(handle);
  return body?.handle === handle ? body : undefined;
}

export function findCollider(rigid: World, handle: number): Collider | undefined {
  const collider = rigid.getCollider(handle);
  return collider?.handle === handle ? collider : undefined;
}
