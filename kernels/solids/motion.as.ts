// The start and the end of a solid's step: its frame's rigid motion, and its nodes' inertia within that frame.
//
// A body that is keeping its shape has its spin advanced exactly, and feels it only as centrifugal and Coriolis force.
// That is explicit in the inertia, so it would feed energy into a body that flexes. Such a body takes a plain backward
// Euler step instead.
import { enforceRegions, lookForCalm, wakeAll } from '../adaptive/switching.as';
import { loosen, makeRigid, planRigidStep, staysRigid } from '../adaptive/wholeBody.as';
import { placeSurface } from '../contact/body.as';
import { element } from '../math/arrays.as';
import { cross, dot, getX, getY, getZ, higher, highestLane, larger, length, lower, normalized, splat, sumLanes, zero } from '../math/lanes.as';
import { Matrix, compose, conjugate, fromRotationVector, rotate, toRotationVector } from '../math/matrix.as';
import { messageAddress } from '../message.as';
import { measureInverseInertia, removeRigidMotion } from './factor.as';
import { Solid } from './model.as';
import { fitRotations } from './rotations.as';
import { aimAtRestShape, noteTangle, untanglingShare } from './untangle.as';

/** A body flexes when its shape, or its inverse inertia, changes by this share in a step. */
const FLEXING: f32 = 0.02;

/**
 * The first guess repeats this share of the last step's deformation. Whatever the solve then leaves undone slows the
 * deformation a little. At 1 it could speed it up instead.
 */
const EXTRAPOLATION: f32 = 0.5;

/** How much the last turn of a solve may still change the shape, in node spacings, before it is doubted or dropped. */
const UNRESOLVED: f32 = 0.2;
const FAILED: f32 = 1;

/** The torque against a supported body's spin, as a share of its support times its radius. */
const ROLLING_RESISTANCE: f32 = 0.001;

const scratch = changetype<Matrix>(memory.data(48, 16));

/** @inline */
function angularVelocityAt(solid: Solid, orientation: v128): v128 {
  return rotate(orientation, solid.localInverseInertia.times(rotate(conjugate(orientation), solid.angularMomentum)));
}

/** Drag acts before gravity does, so that it changes neither a resting body's weight nor the terminal speed g / drag. @inline */
function retainedOf(solid: Solid): v128 {
  return splat(larger(1 - solid.drag * solid.timestep, 0));
}

function moveFreeFrame(solid: Solid): void {
  const h = splat(solid.timestep), retained = retainedOf(solid);
  solid.velocity = solid.velocity * retained + solid.acceleration * h;
  solid.angularMomentum = solid.angularMomentum * retained;
  solid.travel = solid.velocity * h;
  solid.inverseMass = f32x4(1, 1, 1, 0) / splat(solid.model.mass);

  let turn = angularVelocityAt(solid, solid.startOrientation) * h;
  const angle = length(turn);
  // The midpoint rule, which keeps a tumbling body's energy.
  for (let pass = 0; pass < (angle < 0.02 ? 1 : 3) && !solid.isFlexing; pass++) {
    turn = angularVelocityAt(solid, compose(fromRotationVector(turn * splat(0.5)), solid.startOrientation)) * h;
  }
  solid.freeTurn = turn;
  solid.turnBy(solid.isFlexing ? turn * splat(Mathf.atan(angle) / (angle + 1e-30)) : turn);
  solid.carrier.setFromQuaternion(solid.isFlexing ? solid.startOrientation : solid.orientation);
  solid.inverseInertia.setRotated(solid.rotation, solid.localInverseInertia);
}

function moveClampedFrame(solid: Solid): void {
  // Rounding must not keep a body that is pinned in place from being still.
  solid.travel = length(solid.pinTravel) > 1e-9 ? solid.pinTravel : zero();
  if (!v128.any_true(f32x4.ne(solid.pinOrientation, solid.orientation))) return;
  solid.orientation = solid.pinOrientation;
  solid.rotation.setFromQuaternion(solid.orientation);
  solid.spin = toRotationVector(compose(solid.orientation, conjugate(solid.startOrientation)));
}

function setFreeTargets(solid: Solid): void {
  const count = solid.nodeCount, starts = solid.startNodes, velocities = solid.velocities, targets = solid.targets;
  const coasting = splat(solid.timestep) * retainedOf(solid), turn = solid.carrier.transposeTimes(solid.freeTurn);
  if (solid.isFlexing) {
    for (let i = 0; i < count; i++) targets[i] = starts[i] + velocities[i] * coasting + cross(turn, starts[i]);
    return;
  }
  // Coriolis force as a rotation of the velocities, which cannot add energy. Past a radian a step, the explicit
  // centrifugal force would.
  const limited = turn / splat(larger(length(turn), 1));
  scratch.setFromQuaternion(fromRotationVector(limited * splat(-2)));
  for (let i = 0; i < count; i++) targets[i] = scratch.times(velocities[i] * coasting) - cross(limited, cross(limited, starts[i]));
  removeRigidMotion(solid.model, starts, solid.localInverseInertia, targets);
  for (let i = 0; i < count; i++) targets[i] = starts[i] + targets[i];
}

function setClampedTargets(solid: Solid): void {
  const h = splat(solid.timestep), lastTurn = solid.angularVelocity * h, retained = retainedOf(solid);
  const drift = solid.velocity * h, fall = solid.acceleration * h * h;
  for (let i = 0, count = solid.nodeCount; i < count; i++) {
    const start = solid.startNodes[i], lever = solid.startRotation.times(start), swing = cross(lastTurn, lever);
    // The last step's move, repeated: the chord of the frame's turn, and the node's own move within the frame.
    const coasting = (drift + swing - cross(lastTurn, swing) * splat(0.5) + solid.startRotation.times(solid.velocities[i] * h)) * retained;
    solid.targets[i] = start + solid.rotation.transposeTimes(lever - solid.rotation.times(start) + coasting + fall - solid.travel);
  }
}

/** Works out where inertia alone would take the nodes in this step. */
export function setTargets(solid: Solid): void {
  if (solid.model.clamped) setClampedTargets(solid);
  else setFreeTargets(solid);
}

/** An upper bound on how far two nodes have moved relative to each other since rest. */
function measureDistortion(solid: Solid): void {
  const rest = solid.model.restNodes, count = solid.nodeCount;
  // The frame can drift from the rest axes, so a free body is compared in the mean axes of its nodes.
  let x = zero(), z = zero();
  for (let i = 0; i < count; i++) {
    const rotation = element(solid.nodeRotations, i);
    x = x + rotation.x;
    z = z + rotation.z;
  }
  const axes = scratch, along = normalized(x), up = normalized(cross(z, along));
  axes.set(along, up, cross(along, up));
  let low = splat(Infinity), high = splat(-Infinity);
  for (let i = 0; i < count; i++) {
    const move = solid.nodes[i] - axes.times(rest[i]);
    low = lower(low, move);
    high = higher(high, move);
  }
  solid.distortion = length(high - low);
}

function stopWobble(solid: Solid): void {
  solid.velocities.clear(solid.nodeCount);
  solid.lastChanges.clear(solid.nodeCount);
  solid.isFlexing = false;
}

/** Goes wholly rigid if it is forced to, or if it has been calm and a review of its last loads agrees. */
function chooseRigidity(solid: Solid): void {
  const regions = solid.regions;
  if (regions.tolerance == 0 && !regions.isForced) {
    if (regions.count > 0) wakeAll(solid);
    return;
  }
  if (solid.isRigid || !(regions.isForced || solid.isCalm)) return;
  solid.startNodes.copy(solid.nodes, solid.nodeCount);
  solid.isCalm = false;
  makeRigid(solid);
  if (regions.isForced || staysRigid(solid)) stopWobble(solid);
}

/** Starts a step: moves the frame as if nothing were in the way, and extrapolates the nodes as a first guess. */
export function predictSolid(solid: Solid): void {
  chooseRigidity(solid);
  const count = solid.nodeCount, wasStill = solid.isStill;
  if (!solid.isRigid) solid.startNodes.copy(solid.nodes, count);
  solid.clearStep();
  if (solid.model.clamped) moveClampedFrame(solid);
  else moveFreeFrame(solid);
  solid.isStill = i32(solid.isRigid != 0 && planRigidStep(solid));
  solid.hasChanged = true;
  if (solid.isStill && wasStill) return;
  placeSurface(solid);
  solid.unsettled = 1;
  if (solid.isRigid) return;

  setTargets(solid);
  const share = splat(EXTRAPOLATION), h = splat(solid.timestep);
  for (let i = 0; i < count; i++) {
    solid.nodes[i] = solid.startNodes[i] + (solid.model.clamped ? solid.velocities[i] * h : solid.lastChanges[i]) * share;
  }
  measureDistortion(solid);
  if (untanglingShare(solid) > 0) aimAtRestShape(solid);
}

/** Leaves the solid where it is, with no step in progress or behind it. Its velocities stay. */
export function holdSolid(solid: Solid): void {
  solid.isStill = 0;
  solid.startNodes.copy(solid.nodes, solid.nodeCount);
  solid.clearStep();
  solid.lastOrigin = zero();
  fitRotations(solid.model, solid.nodes, solid.nodeRotations);
  measureInverseInertia(solid.localInverseInertia, solid.model.masses, solid.nodes, solid.nodeCount);
  solid.startInertiaTrace = solid.localInverseInertia.trace();
  placeSurface(solid);
}

export function stopSolid(solid: Solid): void {
  solid.velocity = zero();
  solid.angularMomentum = zero();
  solid.angularVelocity = zero();
  stopWobble(solid);
  solid.speed = 0;
}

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

function finishRigid(solid: Solid): void {
  const perStep = splat(1 / solid.timestep);
  solid.speed = (length(solid.travel) + length(solid.spin) * solid.surface.radius) / solid.timestep;
  if (solid.model.clamped) {
    solid.velocity = solid.travel * perStep;
    solid.angularVelocity = solid.spin * perStep;
  } else {
    solid.velocity = solid.velocity + solid.impulse * solid.inverseMass * perStep;
    solid.angularMomentum = solid.angularMomentum + solid.angularImpulse * perStep;
    if (solid.isPressed) resistRolling(solid);
    solid.angularVelocity = angularVelocityAt(solid, solid.orientation);
  }
  moveOrigin(solid, solid.travel);
}

/** Ends a step: works out the velocities, and brings the origin to the new centre of mass. */
export function finishSolid(solid: Solid): void {
  const model = solid.model, count = model.nodeCount, nodes = solid.nodes, perStep = splat(1 / solid.timestep);
  reinInFailedStep(solid);
  if (solid.regions.count > 0 && !solid.isRigid) enforceRegions(solid);
  let moment = zero();
  for (let i = 0; i < count && !solid.isRigid; i++) moment = moment + nodes[i] * model.masses.splat(i);

  // The last line of defence, for forces beyond f32: the step is dropped and the body stops.
  const everything = moment + solid.travel + solid.spin + solid.impulse + solid.angularImpulse;
  if (!(dot(everything, everything) < 1e30)) {
    nodes.copy(solid.startNodes, count);
    solid.orientation = solid.startOrientation;
    wakeAll(solid);
    stopSolid(solid);
    holdSolid(solid);
    return;
  }

  solid.regions.wasLoaded = solid.loadSum > 0;
  if (solid.isRigid) {
    finishRigid(solid);
    return;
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

  if (model.clamped) {
    for (let i = 0; i < count; i++) solid.velocities[i] = solid.lastChanges[i] * perStep;
    solid.velocity = travel * perStep;
    solid.angularVelocity = solid.spin * perStep;
  } else {
    finishFree(solid, highestLane(largestChange));
  }
  calmIfUnresolved(solid);
  moveOrigin(solid, travel);
  if (untanglingShare(solid) > 0) stopWobble(solid);
  noteTangle(solid);
  solid.isCalm = solid.tangle == 0 && lookForCalm(solid, highestLane(largestChange));
}

/** Gives the solid the rigid motion in the message: velocity (u) and angular velocity (v), about its origin. */
export function launchSolid(solid: Solid): void {
  const message = messageAddress(), model = solid.model;
  stopSolid(solid);
  if (model.clamped) wakeAll(solid);
  const velocity = solid.rotation.transposeTimes(message.u), spin = solid.rotation.transposeTimes(message.v);
  let momentum = zero();
  for (let i = 0; i < model.nodeCount; i++) {
    const swing = cross(spin, solid.nodes[i]);
    momentum = momentum + cross(solid.nodes[i], swing) * model.masses.splat(i);
    if (model.clamped) solid.velocities[i] = (velocity + swing) * solid.freedom.splat(i);
  }
  if (model.clamped) return;
  solid.velocity = message.u;
  solid.angularVelocity = message.v;
  solid.angularMomentum = solid.rotation.times(momentum);
}

/** Applies an impulse in N·s (u) at a point from the origin (v). Nodes within a distance (the x of w) share it. */
export function kickSolid(solid: Solid): void {
  const message = messageAddress(), model = solid.model, count = model.nodeCount;
  const point = solid.rotation.transposeTimes(message.v), reach = getX(message.w);
  let total: f32 = 0;
  for (let i = 0; i < count; i++) total += model.masses[i] * larger(1 - length(solid.nodes[i] - point) / reach, 0);
  const kick = solid.rotation.transposeTimes(message.u) / splat(total + 1e-30);
  const dents = total > 0 && !solid.regions.isForced;
  if (dents && solid.isRigid) loosen(solid);
  for (let i = 0; i < count && dents; i++) {
    solid.velocities[i] = solid.velocities[i] + kick * splat(solid.freedom[i] * larger(1 - length(solid.nodes[i] - point) / reach, 0));
  }
  if (model.clamped) return;
  solid.isFlexing = dents;
  removeRigidMotion(model, solid.nodes, solid.localInverseInertia, solid.velocities);
  solid.velocity = solid.velocity + message.u / splat(model.mass);
  solid.angularMomentum = solid.angularMomentum + cross(message.v, message.u);
}
