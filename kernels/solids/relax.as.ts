// Brings a solid into balance with its loads: reviews them if it is rigid, and otherwise solves for its deformation.
import { loadsAreAsReviewed, review } from '../adaptive/wholeBody.as';
import { Buffer } from '../host.as';
import { Vectors } from '../math/arrays.as';
import { cross, splat, zero } from '../math/lanes.as';
import { Matrix } from '../math/matrix.as';
import { minimise } from './minimise.as';
import { Solid } from './model.as';
import { setTargets } from './predict.as';
import { abandonStages, relaxStages, stagesAreFailing } from './stages.as';

const scratch = changetype<Buffer>(memory.data(16, 16));

/** The targets as seen from the frame, which constraints may have moved since they were set. */
export function locateTargets(solid: Solid, inertial: Vectors): void {
  if (solid.model.clamped) {
    inertial.copy(solid.targets, solid.nodeCount);
    return;
  }
  const toFrame = changetype<Matrix>(memory.data(48, 16));
  toFrame.setTranspose(solid.rotation);
  const shift = toFrame.times(solid.velocity * splat(solid.timestep) - solid.travel);
  toFrame.setProduct(toFrame, solid.carrier);
  for (let i = 0, count = solid.nodeCount; i < count; i++) inertial[i] = toFrame.times(solid.targets[i]) + shift;
}

/** The part of the gradient that the nodes were not allowed to follow is the frame's to answer. */
export function moveFrame(solid: Solid, inertial: Vectors): void {
  let net = zero(), moment = zero();
  for (let i = 0, count = solid.nodeCount; i < count; i++) {
    const impulse = solid.loads[i] + (inertial[i] - solid.nodes[i]) * solid.model.masses.splat(i);
    net = net + impulse;
    moment = moment + cross(solid.nodes[i], impulse);
  }
  solid.inverseInertia.setRotated(solid.rotation, solid.localInverseInertia);
  solid.pendingTravel = solid.rotation.times(net) * solid.inverseMass;
  solid.pendingSpin = solid.rotation.times(solid.localInverseInertia.times(moment));
}

/** Returns the number of iterations taken. */
export function relaxSolid(solid: Solid): i32 {
  const inertial = changetype<Vectors>(scratch.reserve(solid.nodeCount << 4));
  const wasRigid = solid.isRigid;
  solid.unsettled = 0;
  if (solid.isStaged && stagesAreFailing(solid)) abandonStages(solid);
  if (solid.isStaged) {
    solid.hasChanged = true;
    return relaxStages(solid);
  }
  if (wasRigid) {
    const isDue = solid.isDueReview;
    solid.isDueReview = false;
    if (!isDue || loadsAreAsReviewed(solid)) return 0;
    setTargets(solid);
  }
  locateTargets(solid, inertial);
  if (wasRigid && review(solid, inertial)) return 0;
  solid.isStill = 0;
  solid.hasChanged = true;
  if (solid.isJolted) {
    solid.unsettled = 1;
    return 0;
  }
  const iterations = minimise(solid, inertial);
  if (!solid.model.clamped) moveFrame(solid, inertial);
  return iterations;
}
