// A step by TR-BDF2: a trapezoidal stage to γh, and then a BDF2 stage to h. Brown, Overby, Forootaninia and Narain 2018,
// "Accurate Dissipative Forces in Optimization Integrators", eq. 35 to 37. With γ = 2α both minimise
//   ½·|x − y|²_M / α² − f·x + h²·E(x)
//   first    y = x₀ + γ·h·v₀ + α²·M⁻¹(f + g₀)        h·v₁ = (x₁ − x₀) / α − h·v₀          g  h² × the material's force
//   second   y = xᵖ + α·h·vᵖ                         h·v₂ = (x₂ − xᵖ) / α                 ·ᵖ  (1 + b)·first − b·start
//
// The constraints' loads f are constant over the step, so the contact layer still solves for one impulse each, and a
// linear body gains no more energy than the work that they do. Held by its position alone, a frame would then reverse
// its velocity in every step for ever. So it also moves by STEADYING times the change in its load since the last step,
// which stops that and keeps second order.
//
// Positions, velocities and y are in world axes, from an origin that follows the centre of mass, or else the pins.
import { dissolveRegions } from '../adaptive/regions.as';
import { Buffer } from '../host.as';
import { Vectors, exists } from '../math/arrays.as';
import { addScaled } from '../math/fields.as';
import { cross, length, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { Matrix, compose, fromRotationVector, matrixIn } from '../math/matrix.as';
import { Damper, prepareDampers } from './dissipation.as';
import { addElasticGradient } from './elements.as';
import { auditEnergy, openLedger } from './energyAudit.as';
import { applyTurnedFactor, measureInverseInertia, removeNetImpulse, removeRigidMotion } from './factor.as';
import { minimiseStage } from './minimise.as';
import { Solid } from './model.as';
import { angularVelocityAt } from './state.as';

export const ALPHA: f32 = 0.29289322;
const GAMMA: f32 = 2 * ALPHA, SQUARED: f32 = ALPHA * ALPHA;
export const B: f32 = 0.20710678;

/** At 1/16, a held frame's chatter falls by two thirds in each step, which is the fastest that it can. */
const STEADYING: f32 = 1.0 / 16;
/** How far a load moves a frame, as a share of what it does in backward Euler. */
const MOBILITY: f32 = 0.5 + STEADYING;

/** A body that turns by more than this in a step, rad, takes backward Euler steps. */
const MAX_TURN: f32 = 0.5;
/** So does one whose shape still changes by this many node spacings a turn, after this many turns. */
const UNRESOLVED: f32 = 0.2;
const PATIENT_TURNS = 3;
/** And one that cloth or rods push with more than this force per mass, m/s². Their substeps would feed it energy. */
const MAX_SUBSTEPPED_LOAD: f32 = 2;
/** And one that attachments hold tauter than this. Their pulls are constant over a step, so they would rock it ever harder. */
const MAX_TAUTNESS: f32 = 4;
/** How long it then keeps to backward Euler, and after a failed audit. */
const PLAIN_STEPS = 6;

@unmanaged
export class Stages {
  /** The frame at the end of the first stage. */
  orientation: v128;
  rotationX: v128; rotationY: v128; rotationZ: v128;
  /** The last step's impulse and its moment. */
  lastImpulse: v128;
  lastMoment: v128;
  /** The nodes and their loads in the first stage, in its frame's axes. */
  nodes: Vectors;
  loads: Vectors;
  /** x₀ and h·v₀. */
  starts: Vectors;
  coasts: Vectors;
  /** g, in the frame's axes. */
  forces: Vectors;
  turns: i32;
  /** How many more steps must be by backward Euler. */
  plainSteps: i32;
  /** See `auditEnergy`. */
  surplus: f32;
  strainEnergy: f32;
  stepsUnaudited: i32;

  @inline get rotation(): Matrix { return matrixIn(this, offsetof<Stages>('rotationX')); }
}

const scratch = changetype<Buffer>(memory.data(16, 16));
const toFrame = changetype<Matrix>(memory.data(48, 16));

/** The rest of this step is by backward Euler, for which `predictSolid` has left everything ready. */
export function abandonStages(solid: Solid): void {
  solid.isStaged = 0;
  solid.columns = solid.model.columns;
  if (!solid.model.clamped) solid.inverseMass = f32x4(1, 1, 1, 0) / splat(solid.model.mass);
}

/** Before a step clears the last one's impulses. */
export function endStages(solid: Solid): void {
  solid.stages.lastImpulse = solid.impulse;
  solid.stages.lastMoment = solid.angularImpulse;
  // Damping that grips like friction makes a body all but rigid, and then its contacts would keep it hopping.
  const dissipation = solid.model.dissipation;
  if (solid.isPressed && exists(dissipation) && dissipation.exponent < 1) solid.stages.plainSteps = PLAIN_STEPS;
  abandonStages(solid);
}

/** With no step to take them from. */
function measureForces(solid: Solid): void {
  const model = solid.model, count = model.nodeCount, forces = solid.stages.forces;
  const reference = changetype<Vectors>(scratch.reserve((count << 4) + model.batchCount * offsetof<Damper>())), dampers = changetype<Damper>(reference.from(count));
  addScaled(reference, solid.startNodes, -ALPHA * solid.timestep, solid.velocities, count);
  prepareDampers(model, reference, solid.startNodes, ALPHA, dampers, solid.regions.ofBatch);
  forces.clear(count);
  addElasticGradient(model, solid.startNodes, forces, dampers);
  for (let i = 0; i < count; i++) forces[i] = -forces[i];
}

/** Turns the backward Euler step that has just been predicted into a TR-BDF2 one, if that is safe. */
export function beginStages(solid: Solid, wasStaged: bool, retained: v128): void {
  const model = solid.model, stages = solid.stages, count = model.nodeCount, h = splat(solid.timestep);
  if (stages.plainSteps > 0) {
    stages.plainSteps--;
    return;
  }
  if (solid.tangle > 0 || solid.toleranceScale > 1 || length(model.clamped ? solid.spin : solid.freeTurn) > MAX_TURN) return;
  if (solid.regions.count > 0) dissolveRegions(solid);
  solid.isStaged = 1;
  solid.columns = model.staged.columns;
  stages.turns = 0;
  if (!wasStaged) {
    measureForces(solid);
    openLedger(solid);
  }

  const turn = model.clamped ? solid.angularVelocity * h * retained : angularVelocityAt(solid, solid.startOrientation) * h;
  const drift = model.clamped ? solid.velocity * h * retained - solid.travel : zero();
  for (let i = 0; i < count; i++) {
    const start = solid.startRotation.times(solid.startNodes[i]), wobble = solid.velocities[i] * h;
    stages.starts[i] = start;
    stages.coasts[i] = drift + cross(turn, start) + solid.startRotation.times(wobble) * retained;
    stages.nodes[i] = solid.startNodes[i] + wobble * splat(GAMMA);
    solid.nodes[i] = solid.startNodes[i] + wobble;
  }
  stages.orientation = compose(fromRotationVector(solid.spin * splat(GAMMA)), solid.startOrientation);
  stages.rotation.setFromQuaternion(stages.orientation);
  if (model.clamped) return;
  solid.travel = unloadedTravel(solid);
  solid.inverseMass = solid.inverseMass * splat(MOBILITY);
  setMobility(solid);
}

function unloadedTravel(solid: Solid): v128 {
  const h = splat(solid.timestep);
  return (solid.velocity - solid.acceleration * h * splat(0.5)) * h - solid.stages.lastImpulse * splat(STEADYING / solid.model.mass);
}

function setMobility(solid: Solid): void {
  const inverse = solid.inverseInertia, share = splat(MOBILITY);
  inverse.setRotated(solid.rotation, solid.localInverseInertia);
  inverse.set(inverse.x * share, inverse.y * share, inverse.z * share);
}

/** α²h² × gravity, which a free body's origin follows. @inline */
function fallOf(solid: Solid): v128 {
  return solid.model.clamped ? solid.acceleration * splat(SQUARED * solid.timestep * solid.timestep) : zero();
}

/** The turn, in the frame's axes, that would leave a stage with no net moment. */
function unbalancedTurn(solid: Solid, nodes: Vectors, loads: Vectors, targets: Vectors): v128 {
  let moment = zero();
  for (let i = 0, count = solid.nodeCount; i < count; i++) moment = moment + cross(nodes[i], loads[i] * splat(SQUARED) + (targets[i] - nodes[i]) * solid.model.masses.splat(i));
  return solid.localInverseInertia.times(moment);
}

function turnFirstStage(stages: Stages, turn: v128): void {
  stages.orientation = compose(stages.orientation, fromRotationVector(turn));
  stages.rotation.setFromQuaternion(stages.orientation);
}

/** The contact layer moves only the end of the step. This gives the first stage its linear response to the same loads. */
function catchUpFirstStage(solid: Solid, changes: Vectors): void {
  const stages = solid.stages, count = solid.nodeCount;
  toFrame.setTranspose(stages.rotation);
  toFrame.setProduct(toFrame, solid.rotation);
  let moment = zero(), any = zero();
  for (let i = 0; i < count; i++) {
    const change = toFrame.times(solid.loads[i]) - xyz(stages.loads[i]);
    changes[i] = change + change;
    moment = moment + cross(stages.nodes[i], changes[i]);
    any = any + f32x4.abs(change);
  }
  if (sumLanes(any) == 0) return;
  applyTurnedFactor(solid, stages.nodes, changes);
  addScaled(stages.nodes, stages.nodes, 1, changes, count);
  if (!solid.model.clamped) turnFirstStage(stages, solid.localInverseInertia.times(moment) * splat(SQUARED));
}

function solveFirstStage(solid: Solid, targets: Vectors, reference: Vectors): i32 {
  const model = solid.model, stages = solid.stages, count = model.nodeCount, fall = fallOf(solid) * splat(2);
  const nodes = solid.nodes, loads = solid.loads;
  toFrame.setTranspose(stages.rotation);
  for (let i = 0; i < count; i++) {
    const load = solid.rotation.times(loads[i]), force = load + solid.startRotation.times(stages.forces[i]);
    stages.loads[i] = f32x4.replace_lane(toFrame.times(load), 3, f32x4.extract_lane(loads[i], 3));
    targets[i] = toFrame.times(stages.starts[i] + stages.coasts[i] * splat(GAMMA) + fall + force * splat(SQUARED / model.masses[i]));
  }
  addScaled(reference, solid.startNodes, ALPHA * solid.timestep, solid.velocities, count);
  solid.nodes = stages.nodes;
  solid.loads = stages.loads;
  const iterations = minimiseStage(solid, targets, reference, ALPHA);
  solid.nodes = nodes;
  solid.loads = loads;
  if (!model.clamped) turnFirstStage(stages, unbalancedTurn(solid, stages.nodes, stages.loads, targets));
  return iterations;
}

/** xᵖ − x₀, from x₁ − x₀. @inline */
function leadOf(stages: Stages, i: i32): v128 {
  return (stages.rotation.times(stages.nodes[i]) - stages.starts[i]) * splat(1 + B);
}

/** The second stage's y − x₀, less gravity. @inline */
function reachOf(stages: Stages, i: i32, lead: v128): v128 {
  return lead + lead - stages.coasts[i] * splat(ALPHA * (1 + 2 * B));
}

function steadyingTurn(solid: Solid): v128 {
  if (solid.model.clamped) return zero();
  return solid.inverseInertia.times(solid.angularImpulse - solid.stages.lastMoment) * splat(STEADYING / MOBILITY);
}

/** The square of the phase by which the pulls on a free body would rock it in a step. A load's fourth lane is its contacts' part. */
function tautnessOf(solid: Solid): f32 {
  let sum: f32 = 0;
  for (let i = 0, count = solid.nodeCount; i < count; i++) {
    const load = solid.loads[i], pull = length(xyz(load)) - f32x4.extract_lane(load, 3);
    if (pull > 0) sum += pull * length(solid.startNodes[i]);
  }
  return sum * solid.localInverseInertia.trace();
}

/** Whether the constraints are so far from settled that backward Euler should take over. */
export function stagesAreFailing(solid: Solid): bool {
  if (!solid.model.clamped && tautnessOf(solid) > MAX_TAUTNESS) {
    solid.stages.plainSteps = PLAIN_STEPS;
    return true;
  }
  return solid.stages.turns >= PATIENT_TURNS && solid.unresolved > UNRESOLVED * solid.surface.spacing;
}

/** Solves both stages under the present loads. Returns the number of solves with the factor. */
export function relaxStages(solid: Solid): i32 {
  const model = solid.model, stages = solid.stages, count = model.nodeCount, nodes = solid.nodes;
  const targets = changetype<Vectors>(scratch.reserve(count << 5)), reference = targets.from(count);
  if (stages.turns++ > 0) catchUpFirstStage(solid, targets);
  let iterations = solveFirstStage(solid, targets, reference);

  // The first guess at the end follows the first stage's acceleration.
  for (let i = 0; i < count && stages.turns == 1; i++) {
    nodes[i] = nodes[i] + (stages.nodes[i] - solid.startNodes[i] - solid.velocities[i] * splat(GAMMA * solid.timestep)) * splat(1 / (GAMMA * GAMMA));
  }
  const fall = fallOf(solid), steadying = steadyingTurn(solid);
  toFrame.setTranspose(solid.rotation);
  for (let i = 0; i < count; i++) {
    const start = stages.starts[i];
    targets[i] = toFrame.times(start + reachOf(stages, i, leadOf(stages, i)) + fall + cross(steadying, start));
    reference[i] = solid.startNodes[i] + (stages.nodes[i] - solid.startNodes[i]) * splat(1 + B);
  }
  iterations += minimiseStage(solid, targets, reference, ALPHA);
  if (model.clamped) return iterations;
  setMobility(solid);
  solid.pendingTravel = unloadedTravel(solid) + solid.impulse * solid.inverseMass - solid.travel;
  solid.pendingSpin = solid.rotation.times(unbalancedTurn(solid, nodes, solid.loads, targets));
  return iterations;
}

/** Works out the velocities and g. `loads` must be those that the step ended with. */
export function finishStages(solid: Solid): void {
  const model = solid.model, stages = solid.stages, count = model.nodeCount, nodes = solid.nodes, velocities = solid.velocities;
  const ends = changetype<Vectors>(scratch.reserve(count << 4)), perStep = splat(1 / solid.timestep);
  catchUpFirstStage(solid, ends);
  const fall = fallOf(solid), steadying = steadyingTurn(solid);
  let momentum = zero();
  toFrame.setTranspose(solid.rotation);
  for (let i = 0; i < count; i++) {
    const start = stages.starts[i], lead = leadOf(stages, i), mass = model.masses.splat(i);
    const move = solid.rotation.times(nodes[i]) - start - cross(steadying, start);
    ends[i] = (move - lead) * splat(1 / ALPHA);
    stages.forces[i] = toFrame.times(move - reachOf(stages, i, lead) - fall) * mass * splat(1 / SQUARED) - xyz(solid.loads[i]);
    velocities[i] = toFrame.times(ends[i]) * perStep;
    momentum = momentum + cross(nodes[i], velocities[i]) * mass;
  }

  if (model.clamped) {
    const spin = toFrame.times(solid.spin) * perStep;
    for (let i = 0; i < count; i++) velocities[i] = (velocities[i] - cross(spin, nodes[i])) * solid.freedom.splat(i);
    solid.velocity = solid.travel * perStep;
    solid.angularVelocity = solid.spin * perStep;
  } else {
    measureInverseInertia(solid.localInverseInertia, model.masses, nodes, count);
    solid.startInertiaTrace = solid.localInverseInertia.trace();
    removeRigidMotion(model, nodes, solid.localInverseInertia, velocities);
    removeNetImpulse(model, nodes, solid.localInverseInertia, stages.forces);
    solid.velocity = solid.velocity + solid.impulse * perStep / splat(model.mass);
    // In free flight it is kept exactly.
    if (solid.loadSum > 0) solid.angularMomentum = solid.rotation.times(momentum);
    solid.angularVelocity = angularVelocityAt(solid, solid.orientation);
  }
  const isDriven = solid.substeppedLoad > MAX_SUBSTEPPED_LOAD * model.mass * solid.timestep * solid.timestep;
  if (!auditEnergy(solid, ends) || isDriven) stages.plainSteps = PLAIN_STEPS;
}
