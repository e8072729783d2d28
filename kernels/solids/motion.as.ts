// The start and the end of a solid's step: its frame's rigid motion, and its nodes' inertia within that frame.
//
// A body that is keeping its shape has its spin advanced exactly, and feels it only as centrifugal and Coriolis force.
// That is explicit in the inertia, so it would feed energy into a body that flexes. Such a body takes a plain backward
// Euler step instead.
import { placeSurface } from '../contact/body.as';
import { element } from '../math/arrays.as';
import { cross, dot, getX, getY, getZ, higher, highestLane, larger, length, lower, splat, sumLanes, zero } from '../math/lanes.as';
import { Matrix, compose, conjugate, fromRotationVector, rotate, toRotationVector } from '../math/matrix.as';
import { messageAddress } from '../message.as';
import { measureInverseInertia, removeRigidMotion } from './factor.as';
import { Solid } from './model.as';
import { fitRotations } from './rotations.as';

/** A body flexes when its shape, or its inverse inertia, changes by this share in a step. */
const FLEXING: f32 = 0.02;

/**
 * The first guess repeats this share of the last step's deformation. Whatever the solve then leaves undone slows the
 * deformation a little. At 1 it could speed it up instead.
 */
const EXTRAPOLATION: f32 = 0.5;

/** A share of the node spacing. */
const UNRESOLVED: f32 = 0.2;

/** The torque against a supported body's spin, as a share of its support times its radius. */
const ROLLING_RESISTANCE: f32 = 0.001;

const scratch = changetype<Matrix>(memory.data(48, 16));

/** @inline */
function angularVelocityAt(solid: Solid, orientation: v128): v128 {
  return rotate(orientation, solid.localInverseInertia.times(rotate(conjugate(orientation), solid.angularMomentum)));
}

function predictFree(solid: Solid, retained: f32): void {
  const model = solid.model, count = model.nodeCount, h = splat(solid.timestep);
  const starts = solid.startNodes, velocities = solid.velocities, targets = solid.targets;
  solid.velocity = solid.velocity * splat(retained) + solid.acceleration * h;
  solid.angularMomentum = solid.angularMomentum * splat(retained);
  solid.travel = solid.velocity * h;
  solid.inverseMass = f32x4(1, 1, 1, 0) / splat(model.mass);

  let turn = angularVelocityAt(solid, solid.startOrientation) * h;
  if (solid.isFlexing) {
    const localTurn = solid.startRotation.transposeTimes(turn), angle = length(turn);
    for (let i = 0; i < count; i++) targets[i] = velocities[i] * h * splat(retained) + cross(localTurn, starts[i]);
    solid.turnBy(turn * splat(Mathf.atan(angle) / (angle + 1e-30)));
    solid.carrier.setFromQuaternion(solid.startOrientation);
  } else {
    // The midpoint rule, which keeps a tumbling body's energy.
    for (let pass = 0; pass < 3; pass++) {
      turn = angularVelocityAt(solid, compose(fromRotationVector(turn * splat(0.5)), solid.startOrientation)) * h;
    }
    solid.turnBy(turn);
    solid.carrier.setFromQuaternion(solid.orientation);
    // Coriolis force as a rotation of the velocities, which cannot add energy. Past a radian a step, the explicit
    // centrifugal force would.
    const localTurn = solid.rotation.transposeTimes(turn) / splat(larger(length(turn), 1));
    scratch.setFromQuaternion(fromRotationVector(localTurn * splat(-2)));
    for (let i = 0; i < count; i++) targets[i] = scratch.times(velocities[i] * h * splat(retained)) - cross(localTurn, cross(localTurn, starts[i]));
    removeRigidMotion(model, starts, solid.localInverseInertia, targets);
  }
  for (let i = 0; i < count; i++) {
    targets[i] = starts[i] + targets[i];
    solid.nodes[i] = starts[i] + solid.lastChanges[i] * splat(EXTRAPOLATION);
  }
  solid.inverseInertia.setRotated(solid.rotation, solid.localInverseInertia);
}

function predictClamped(solid: Solid, retained: f32): void {
  const h = splat(solid.timestep), lastTurn = solid.angularVelocity * h;
  const drift = solid.velocity * h, fall = solid.acceleration * h * h;
  solid.travel = solid.pinTravel;
  solid.orientation = solid.pinOrientation;
  solid.rotation.setFromQuaternion(solid.orientation);
  solid.spin = toRotationVector(compose(solid.orientation, conjugate(solid.startOrientation)));
  for (let i = 0, count = solid.nodeCount; i < count; i++) {
    const start = solid.startNodes[i], move = solid.velocities[i] * h;
    const lever = solid.startRotation.times(start), swing = cross(lastTurn, lever);
    // The last step's move, repeated: the chord of the frame's turn, and the node's own move within the frame.
    const coasting = (drift + swing - cross(lastTurn, swing) * splat(0.5) + solid.startRotation.times(move)) * splat(retained);
    solid.nodes[i] = start + move * splat(EXTRAPOLATION);
    solid.targets[i] = start + solid.rotation.transposeTimes(lever - solid.rotation.times(start) + coasting + fall - solid.travel);
  }
}

/** An upper bound on how far two nodes have moved relative to each other since rest. */
function measureDistortion(solid: Solid): void {
  const rest = solid.model.restNodes, count = solid.nodeCount;
  // The frame can drift from the rest axes, so a free body is compared in the axes of one of its nodes.
  const axes = element(solid.nodeRotations, count - 1);
  let low = splat(Infinity), high = splat(-Infinity);
  for (let i = 0; i < count; i++) {
    const move = solid.nodes[i] - axes.times(rest[i]);
    low = lower(low, move);
    high = higher(high, move);
  }
  solid.distortion = length(high - low);
}

/** Starts a step: moves the frame as if nothing were in the way, and extrapolates the nodes as a first guess. */
export function predictSolid(solid: Solid): void {
  solid.startNodes.copy(solid.nodes, solid.nodeCount);
  solid.clearStep();
  placeSurface(solid);
  // Drag acts before gravity does, so that it changes neither a resting body's weight nor the terminal speed g / drag.
  const retained = larger(1 - solid.drag * solid.timestep, 0);
  if (solid.model.clamped) predictClamped(solid, retained);
  else predictFree(solid, retained);
  measureDistortion(solid);
  solid.unsettled = 1;
}

/** Leaves the solid where it is, with no step in progress or behind it. Its velocities stay. */
export function holdSolid(solid: Solid): void {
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
  solid.velocities.clear(solid.nodeCount);
  solid.lastChanges.clear(solid.nodeCount);
  solid.isFlexing = false;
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

/** Ends a step: works out the velocities, and brings the origin to the new centre of mass. */
export function finishSolid(solid: Solid): void {
  const model = solid.model, count = model.nodeCount, nodes = solid.nodes, perStep = splat(1 / solid.timestep);
  let moment = zero();
  for (let i = 0; i < count; i++) moment = moment + nodes[i] * model.masses.splat(i);

  // The last line of defence, for forces beyond f32: the step is dropped and the body stops.
  const everything = moment + solid.travel + solid.spin + solid.impulse + solid.angularImpulse;
  if (!(dot(everything, everything) < 1e30)) {
    nodes.copy(solid.startNodes, count);
    solid.orientation = solid.startOrientation;
    stopSolid(solid);
    holdSolid(solid);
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
  solid.originX += getX(travel);
  solid.originY += getY(travel);
  solid.originZ += getZ(travel);
  solid.lastOrigin = -travel;
}

/** Gives the solid the rigid motion in the message: velocity (u) and angular velocity (v), about its origin. */
export function launchSolid(solid: Solid): void {
  const message = messageAddress(), model = solid.model;
  stopSolid(solid);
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
  for (let i = 0; i < count && total > 0; i++) {
    solid.velocities[i] = solid.velocities[i] + kick * splat(solid.freedom[i] * larger(1 - length(solid.nodes[i] - point) / reach, 0));
  }
  if (model.clamped) return;
  solid.isFlexing = true;
  removeRigidMotion(model, solid.nodes, solid.localInverseInertia, solid.velocities);
  solid.velocity = solid.velocity + message.u / splat(model.mass);
  solid.angularMomentum = solid.angularMomentum + cross(message.v, message.u);
}
