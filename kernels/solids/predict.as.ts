// The start of a solid's step: its frame's rigid motion, and its nodes' inertia within that frame.
//
// A body that is keeping its shape has its spin advanced exactly, and feels it only as centrifugal and Coriolis force.
// That is explicit in the inertia, so it would feed energy into a body that flexes. Such a body takes a plain backward
// Euler step instead.
import { wakeAll } from '../adaptive/switching.as';
import { makeRigid, planRigidStep, staysRigid } from '../adaptive/wholeBody.as';
import { placeSurface } from '../contact/body.as';
import { element, exists } from '../math/arrays.as';
import { cross, higher, larger, length, lower, normalized, splat, zero } from '../math/lanes.as';
import { Matrix, compose, conjugate, fromRotationVector, toRotationVector } from '../math/matrix.as';
import { removeRigidMotion } from './factor.as';
import { Solid } from './model.as';
import { isNeedle, tumble } from './slender.as';
import { beginStages, endStages } from './stages.as';
import { aimAtRestShape, untanglingShare } from './untangle.as';
import { angularVelocityAt, stopWobble } from './state.as';

/**
 * The first guess repeats this share of the last step's deformation. Whatever the solve then leaves undone slows the
 * deformation a little. At 1 it could speed it up instead.
 */
const EXTRAPOLATION: f32 = 0.5;

const scratch = changetype<Matrix>(memory.data(48, 16));

/** Drag acts before gravity does, so that it changes neither a resting body's weight nor the terminal speed g / drag. @inline */
function retainedOf(solid: Solid): v128 {
  return splat(larger(1 - solid.drag * solid.timestep, 0));
}

export function moveFreeFrame(solid: Solid): void {
  const h = splat(solid.timestep), retained = retainedOf(solid);
  solid.velocity = solid.velocity * retained + solid.acceleration * h;
  solid.angularMomentum = solid.angularMomentum * retained;
  for (let load = solid.fluidLoad; exists(load); load = load.next) {
    solid.velocity = solid.velocity + (load.force * h) / splat(solid.model.mass);
    solid.angularMomentum = solid.angularMomentum + load.torque * h;
  }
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
  if (!solid.isFlexing && isNeedle(solid)) tumble(solid);
}

export function moveClampedFrame(solid: Solid): void {
  // Rounding, of the origin or from normalising the orientation, must not keep a body pinned in place from being still.
  solid.travel = length(solid.pinTravel) > 1e-9 ? solid.pinTravel : zero();
  if (length(solid.pinOrientation - solid.orientation) < 3e-7) return;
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
  const count = solid.nodeCount, wasStill = solid.isStill, wasStaged = solid.isStaged != 0;
  if (exists(solid.model.staged)) endStages(solid);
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
  if (exists(solid.model.staged)) beginStages(solid, wasStaged, retainedOf(solid));
  measureDistortion(solid);
  if (untanglingShare(solid) > 0) aimAtRestShape(solid);
}
