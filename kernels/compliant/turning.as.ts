// How pins and attachments swing a compliant solid.
import { cross, dot, larger, smaller, splat, zero } from '../math/lanes.as';
import { Solid } from '../solids/model.as';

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
