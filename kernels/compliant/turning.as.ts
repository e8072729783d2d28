// How the frame of a free compliant solid turns. These are often slender, with thousands of times less inertia about
// their length than across it, so the least error in the direction of their angular momentum is a great spin.
import { cross, dot, larger, length, normalized, smaller, splat, zero } from '../math/lanes.as';
import { Solid } from '../solids/model.as';
import { setTargets } from '../solids/predict.as';

const NEWTON_PASSES = 8;
/** A body is slender if one axis has this share of its inverse inertia's trace. */
const SLENDER: f32 = 0.8;
/** Contacts cannot see a roll of more radians a step than this, so friction would never stop it. */
const FASTEST_ROLL: f32 = 0.7;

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
  setTargets(solid);
}

/** The square of a vector's part across each axis, times the inverse inertia about that axis. @inline */
function weighAcross(solid: Solid, v: v128): f32 {
  return larger(solid.localInverseInertia.trace() * dot(v, v) - dot(v, solid.localInverseInertia.times(v)), 0);
}

/**
 * The layer turns a body by where its points end up, which drags a swing as backward Euler does. Like the strain rows,
 * pins and attachments are made to act where they start instead, unless they are so taut that this would be unstable.
 */
export function swingFromStart(solid: Solid): void {
  let moment = zero(), tautness: f32 = 0;
  for (let i = 0; i < solid.nodeCount; i++) {
    const load = solid.loads[i], lever = solid.nodes[i];
    if (f32x4.extract_lane(load, 3) != 0 || !v128.any_true(load)) continue;
    moment = moment + cross(solid.rotation.transposeTimes(solid.startRotation.times(lever)) - lever, load);
    tautness += sqrt(weighAcross(solid, lever)) * sqrt(weighAcross(solid, load));
  }
  const share = larger(0, smaller(1, 2 - 2 * tautness));
  solid.pendingSpin = solid.pendingSpin + solid.rotation.times(solid.localInverseInertia.times(moment * splat(share)));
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
