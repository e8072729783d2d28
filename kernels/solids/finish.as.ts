// The end of a solid's step: its moves become velocities, and what the solve left unresolved is kept from becoming speed.
import { enforceRegions, lookForCalm } from '../adaptive/switching.as';
import { exists } from '../math/arrays.as';
import { cross, dot, getX, getY, getZ, higher, highestLane, larger, length, splat, sumLanes, zero } from '../math/lanes.as';
import { Matrix, compose, fromRotationVector } from '../math/matrix.as';
import { measureInverseInertia, removeRigidMotion } from './factor.as';
import { isNeedle, keepAxialMomentum } from './slender.as';
import { Solid } from './model.as';
import { flow } from './plasticity.as';
import { abandonStages, finishStages } from './stages.as';
import { noteTangle, untanglingShare } from './untangle.as';
import { angularVelocityAt, stopWobble } from './state.as';

/** A body flexes when its shape, or its inverse inertia, changes by this share in a step. */
const FLEXING: f32 = 0.02;

/** How much the last turn of a solve may still change the shape, in node spacings, before it is doubted or dropped. */
const UNRESOLVED: f32 = 0.2;
const FAILED: f32 = 1;

/** The torque against a supported body's spin, as a share of its support times its radius. */
const ROLLING_RESISTANCE: f32 = 0.001;

const scratch = changetype<Matrix>(memory.data(48, 16));

/** A stiff body rocking between two facets loses next to nothing, and would never sleep. */
function resistRolling(solid: Solid): void {
  const resistance = (ROLLING_RESISTANCE * length(solid.impulse) * solid.surface.radius) / solid.timestep;
  solid.angularMomentum = solid.angularMomentum * splat(larger(1 - resistance / (length(solid.angularMomentum) + 1e-30), 0));
}

/** Turns the moves of a free solid into velocities, and keeps its angular momentum. */
function finishFree(solid: Solid, largestChange: f32): void {
  const model = solid.model, count = model.nodeCount, nodes = solid.nodes, perStep = splat(1 / solid.timestep);
  const inverseInertia = solid.localInverseInertia, traceBefore = solid.startInertiaTrace;
  measureInverseInertia(inverseInertia, model.masses, nodes, count);
  solid.startInertiaTrace = inverseInertia.trace();
  scratch.setTranspose(solid.rotation);
  scratch.setProduct(scratch, solid.carrier);
  let momentum = zero(), dissipated = zero();
  for (let i = 0; i < count; i++) {
    const velocity = (nodes[i] - scratch.times(solid.startNodes[i])) * perStep, mass = model.masses.splat(i);
    const jolt = (nodes[i] - scratch.times(solid.targets[i])) * perStep;
    solid.velocities[i] = velocity;
    momentum = momentum + cross(nodes[i], velocity) * mass;
    dissipated = dissipated + jolt * jolt * mass;
  }
  removeRigidMotion(model, nodes, inverseInertia, solid.velocities);
  solid.velocity = solid.velocity + solid.impulse * solid.inverseMass * perStep;
  if (!solid.isFlexing) {
    if (isNeedle(solid)) keepAxialMomentum(solid);
    // From the turn that constraints made. Their summed moment is a small difference of large terms under a heavy load.
    solid.angularMomentum = solid.angularMomentum + solid.rotation.times(momentum);
    if (solid.isPressed) resistRolling(solid);
  } else {
    solid.angularMomentum = solid.angularMomentum + solid.angularImpulse * perStep;
    // Backward Euler has lost some. It is given back, but only with energy of the order that the step took out.
    const kept = solid.rotation.transposeTimes(solid.angularMomentum);
    const gain = dot(kept, inverseInertia.times(kept)) - dot(momentum, inverseInertia.times(momentum)), allowed = sumLanes(dissipated + dissipated);
    if (gain > allowed) solid.angularMomentum = solid.rotation.times(momentum + (kept - momentum) * splat(allowed / gain));
  }
  solid.angularVelocity = angularVelocityAt(solid, solid.orientation);
  solid.isFlexing = largestChange > FLEXING * solid.surface.radius || abs(solid.startInertiaTrace - traceBefore) > FLEXING * traceBefore;
}

/** Where the solve ran out of turns far from an answer, much of the deformation is error. It must not become speed. */
function calmIfUnresolved(solid: Solid): void {
  const excess = solid.unresolved / (UNRESOLVED * solid.surface.spacing);
  if (excess <= 1) return;
  const kept = splat(1 / excess);
  for (let i = 0; i < solid.nodeCount; i++) {
    solid.velocities[i] = solid.velocities[i] * kept;
    solid.lastChanges[i] = solid.lastChanges[i] * kept;
  }
}

/** A solve that was diverging has no answer worth having. The body takes only a short, slow move towards it. */
function reinInFailedStep(solid: Solid): void {
  const limit = FAILED * solid.surface.spacing;
  if (solid.isRigid || untanglingShare(solid) > 0) return;
  let largest = zero();
  for (let i = 0; i < solid.nodeCount; i++) largest = higher(largest, f32x4.abs(solid.nodes[i] - solid.startNodes[i]));
  solid.hasFailed = solid.unresolved > limit || highestLane(largest) > 1.5 * solid.surface.radius;
  if (!solid.hasFailed) return;
  if (solid.isStaged) abandonStages(solid);
  const share = splat(limit / larger(highestLane(largest), solid.unresolved));
  for (let i = 0; i < solid.nodeCount; i++) solid.nodes[i] = solid.startNodes[i] + (solid.nodes[i] - solid.startNodes[i]) * share;
  if (solid.model.clamped) return;
  solid.travel = solid.travel * share;
  solid.spin = solid.spin * share;
  solid.orientation = compose(fromRotationVector(solid.spin), solid.startOrientation);
  solid.rotation.setFromQuaternion(solid.orientation);
  solid.velocity = solid.travel / splat(solid.timestep);
  solid.angularMomentum = solid.angularMomentum * share;
  solid.impulse = solid.angularImpulse = zero();
}

function moveOrigin(solid: Solid, travel: v128): void {
  solid.originX += getX(travel);
  solid.originY += getY(travel);
  solid.originZ += getZ(travel);
  solid.lastOrigin = -travel;
}

export function finishRigid(solid: Solid): void {
  const perStep = splat(1 / solid.timestep);
  solid.speed = (length(solid.travel) + length(solid.spin) * solid.surface.radius) / solid.timestep;
  if (solid.model.clamped) {
    solid.velocity = solid.travel * perStep;
    solid.angularVelocity = solid.spin * perStep;
  } else {
    solid.velocity = solid.velocity + solid.impulse * solid.inverseMass * perStep;
    if (isNeedle(solid)) keepAxialMomentum(solid);
    solid.angularMomentum = solid.angularMomentum + solid.angularImpulse * perStep;
    if (solid.isPressed) resistRolling(solid);
    solid.angularVelocity = angularVelocityAt(solid, solid.orientation);
  }
  moveOrigin(solid, solid.travel);
}

/** Ends a step: works out the velocities, and brings the origin to the new centre of mass. Returns false, and does neither, if it is not sound. */
export function finishSolid(solid: Solid): bool {
  const model = solid.model, count = model.nodeCount, nodes = solid.nodes, perStep = splat(1 / solid.timestep);
  reinInFailedStep(solid);
  if (solid.regions.count > 0 && !solid.isRigid) enforceRegions(solid);
  let moment = zero();
  for (let i = 0; i < count && !solid.isRigid; i++) moment = moment + nodes[i] * model.masses.splat(i);

  const everything = moment + solid.travel + solid.spin + solid.impulse + solid.angularImpulse;
  if (!(dot(everything, everything) < 1e30)) return false;

  solid.regions.wasLoaded = solid.loadSum > 0;
  if (solid.isRigid) {
    finishRigid(solid);
    return true;
  }

  // Shifting by less than the nodes can resolve would only make a resting body creep.
  const centre = model.clamped || length(moment) < 1e-5 * model.mass * solid.surface.radius ? zero() : moment / splat(model.mass);
  const travel = solid.travel + solid.rotation.times(centre);
  const localTravel = solid.rotation.transposeTimes(travel), localSpin = solid.rotation.transposeTimes(solid.spin);
  let largestChange = zero(), largestMove = zero();
  for (let i = 0; i < count; i++) {
    const node = nodes[i] - centre, change = node - solid.startNodes[i];
    nodes[i] = node;
    solid.lastChanges[i] = change;
    largestChange = higher(largestChange, f32x4.abs(change));
    largestMove = higher(largestMove, f32x4.abs(change + localTravel + cross(localSpin, node)));
  }
  solid.speed = highestLane(largestMove * perStep);

  if (solid.isStaged) {
    finishStages(solid);
    solid.isFlexing = !model.clamped && highestLane(largestChange) > FLEXING * solid.surface.radius;
    if (solid.isPressed && !model.clamped && !solid.isFlexing) resistRolling(solid);
  } else if (model.clamped) {
    for (let i = 0; i < count; i++) solid.velocities[i] = solid.lastChanges[i] * perStep;
    solid.velocity = travel * perStep;
    solid.angularVelocity = solid.spin * perStep;
  } else {
    finishFree(solid, highestLane(largestChange));
  }
  calmIfUnresolved(solid);
  moveOrigin(solid, travel);
  if (untanglingShare(solid) > 0) stopWobble(solid);
  else if (exists(model.rest) && model.rest.creep > 0 && !solid.hasFailed) flow(solid);
  noteTangle(solid);
  solid.isCalm = solid.tangle == 0 && lookForCalm(solid, highestLane(largestChange));
  return true;
}
