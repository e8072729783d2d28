// How the frame of a slender solid turns. It has thousands of times less inertia about its length than across it, so
// the least error in the direction of its angular momentum is a great spin.
import { cross, dot, length, normalized, smaller, splat, zero } from '../math/lanes.as';
import { Solid } from './model.as';

const NEWTON_PASSES = 8;
/** A body is slender if one axis has this share of its inverse inertia's trace. */
const SLENDER: f32 = 0.8;
/** Contacts cannot see a roll of more radians a step than this, so friction would never stop it. */
const FASTEST_ROLL: f32 = 0.7;

/** Whether it is some fourteen times longer than wide, or more. The determinant is then far below the trace cubed. */
export function isNeedle(solid: Solid): bool {
  const inverse = solid.localInverseInertia, scale = splat(1 / inverse.trace());
  return dot(inverse.x * scale, cross(inverse.y * scale, inverse.z * scale)) < 1e-4;
}

/**
 * Turns the frame afresh, by the implicit midpoint rule for Euler's equations and the Cayley map, which keep both energy
 * and angular momentum. Newton's method solves Π − Π₀ + h/2·ω × Π = 0 for the momentum Π at half time, in the frame's axes.
 */
export function tumble(solid: Solid): void {
  const inverse = solid.localInverseInertia, start = solid.startRotation.transposeTimes(solid.angularMomentum);
  const size = length(start), angle = smaller(length(inverse.times(start)) * solid.timestep, 2);
  if (angle < 1e-6) return;
  // The Cayley map turns by 2·atan(hω/2), which a longer step makes up for.
  const half = splat((solid.timestep * size * Mathf.tan(angle / 2)) / angle), heading = start / splat(size);
  const unitX = f32x4(1, 0, 0, 0), unitY = f32x4(0, 1, 0, 0), unitZ = f32x4(0, 0, 1, 0);
  let middle = heading;
  for (let pass = 0; pass < NEWTON_PASSES; pass++) {
    const spin = inverse.times(middle) * half, error = middle - heading + cross(spin, middle);
    const x = unitX + cross(inverse.x * half, middle) + cross(spin, unitX);
    const y = unitY + cross(inverse.y * half, middle) + cross(spin, unitY);
    const z = unitZ + cross(inverse.z * half, middle) + cross(spin, unitZ);
    const change = f32x4(dot(error, cross(y, z)), dot(error, cross(z, x)), dot(error, cross(x, y)), 0) / splat(dot(x, cross(y, z)));
    if (!(length(change) < 2)) break;
    middle = middle - change;
  }
  const tangent = solid.startRotation.times(inverse.times(middle) * half);
  solid.orientation = solid.startOrientation;
  solid.spin = zero();
  solid.freeTurn = normalized(tangent) * splat(2 * Mathf.atan(length(tangent)));
  solid.turnBy(solid.freeTurn);
  solid.carrier.setFromQuaternion(solid.orientation);
  solid.inverseInertia.setRotated(solid.rotation, inverse);
}

/** Constraints have turned the frame under its angular momentum. That must not spin a slender body about its length. */
export function keepAxialMomentum(solid: Solid): void {
  const inverse = solid.localInverseInertia, scale = splat(1 / inverse.trace());
  let axis = inverse.x;
  if (length(inverse.y * scale) > length(axis * scale)) axis = inverse.y;
  if (length(inverse.z * scale) > length(axis * scale)) axis = inverse.z;
  axis = axis * scale;
  for (let pass = 0; pass < 3; pass++) axis = normalized(inverse.times(axis) * scale);
  if (dot(axis, inverse.times(axis) * scale) < SLENDER) return;
  const along = solid.rotation.times(axis), momentum = solid.angularMomentum;
  const axial = dot(solid.carrier.times(axis), momentum), turn = abs(axial) * dot(axis, inverse.times(axis)) * solid.timestep;
  const kept = solid.isPressed && turn > FASTEST_ROLL ? (axial * FASTEST_ROLL) / turn : axial;
  solid.angularMomentum = momentum + along * splat(kept - dot(along, momentum));
}
