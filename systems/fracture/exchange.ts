// Impulses between a projectile and what it breaks. Each is equal and opposite at one point, and never more than would
// stop the two closing, so momentum and angular momentum are kept and energy is not gained.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { type Vector, ZERO, add, cross, dot, length, normalize, scale, subtract } from '../../geometry/vectors.js';
import type { Load } from './blow.js';

/** The loads as one, at their centre of pressure. */
export function resultantOf(loads: Load[]): Load {
  const total = loads.reduce((sum, { impulse }) => sum + length(impulse), 0) || 1;
  return {
    point: loads.reduce((sum, { point, impulse }) => add(sum, scale(point, length(impulse) / total)), ZERO),
    impulse: loads.reduce((sum, { impulse }) => add(sum, impulse), ZERO),
  };
}

/** The speed that a unit impulse gives a point along itself, 1/kg. */
function yieldOf(body: RigidBody | undefined, point: Vector, direction: Vector): number {
  if (!body?.isDynamic()) return 0;
  const { x, y, z } = cross(subtract(point, body.worldCom()), direction);
  const [xx, xy, xz, yy, yz, zz] = body.effectiveWorldInvInertia().elements;
  const moving = body.effectiveInvMass();
  const linear = moving.x * direction.x ** 2 + moving.y * direction.y ** 2 + moving.z * direction.z ** 2;
  return linear + xx * x * x + yy * y * y + zz * z * z + 2 * (xy * x * y + xz * x * z + yz * y * z);
}

/** As much of a load, in the world, as changes the speed of its point by no more than `speed`. */
export function limitedTo(speed: number, body: RigidBody, { point, impulse }: Load): Vector {
  const change = length(impulse) * yieldOf(body, point, normalize(impulse));
  return change > speed ? scale(impulse, speed / change) : impulse;
}

export interface Exchanged {
  /** N·s. */
  impulse: number;
  /** The kinetic energy that was lost, J. */
  energy: number;
}

/** Gives `struck` as much of a load, in the world, as it can take. With no `striker`, that is something that stands still. */
export function exchange(striker: RigidBody | undefined, struck: RigidBody, { point, impulse }: Load): Exchanged {
  const direction = normalize(impulse);
  const closing = dot(subtract(striker?.velocityAtPoint(point) ?? ZERO, struck.velocityAtPoint(point)), direction);
  const give = yieldOf(striker, point, direction) + yieldOf(struck, point, direction);
  if (!(closing > 0 && give > 0)) return { impulse: 0, energy: 0 };
  const size = Math.min(length(impulse), closing / give);
  struck.applyImpulseAtPoint(scale(direction, size), point, true);
  striker?.applyImpulseAtPoint(scale(direction, -size), point, true);
  return { impulse: size, energy: size * (closing - (size * give) / 2) };
}
