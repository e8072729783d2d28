// One backward Euler step of a solid's deformation, under fixed constraint loads. It minimises
//   Φ(z) = ½·|z − y|²_M − f·z + h²·E(z)        z nodes, y inertial nodes, f loads, E elastic energy
// by L-BFGS (Liu, Bouaziz and Kavan 2017, "Quasi-Newton Methods for Real-Time Simulation of Hyperelastic Materials").
// Each loaded node is also tied to where it starts, in place of the constraint that will hold it. The tie is slack
// once the step has converged.
// The first inverse Hessian is R·(M + h²K)⁻¹·Rᵀ: the rest factor, turned by each node's rotation.
import { addRigidGradient, fitRegions, projectOnRegions } from '../adaptive/regions.as';
import { wakeForStep } from '../adaptive/switching.as';
import { loadsAreAsReviewed, review } from '../adaptive/wholeBody.as';
import { Buffer } from '../host.as';
import { Floats, Vectors } from '../math/arrays.as';
import { allW, cross, higher, highestLane, larger, smaller, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { Matrix } from '../math/matrix.as';
import { Symmetric4 } from '../math/polar.as';
import { addGradientOfBatches, storeStrains } from './elements.as';
import { applyTurnedFactor, measureInverseInertia } from './factor.as';
import { Solid } from './model.as';
import { setTargets } from './predict.as';
import { fitRotations } from './rotations.as';

const HISTORY = 6;
const MAX_ITERATIONS = 16;
const MAX_BACKTRACKS = 8;
/** A step is the last once it is below this share of the body's radius, plus this share of its change of shape. */
const RESTING_TOLERANCE: f32 = 1e-4;
const MOVING_TOLERANCE: f32 = 0.05;
/** A step has overshot when the slope at its end is uphill by this share of the slope at its start. */
const OVERSHOOT: f32 = 0.3;
/** After a step that did not, this many go unchecked if they are below this share of the node spacing. */
const TRUSTED_STEPS = 5;
const TRUSTED_SIZE: f32 = 0.15;
/** A load f buckles an element of length l with a stiffness of about f / l. Loaded nodes are anchored this much more firmly. */
const ANCHORING: f32 = 4;
/** Rounding blurs the energy by about this share of the total stiffness. */
const ENERGY_NOISE: f32 = 2e-6;

const scratch = changetype<Buffer>(memory.data(16, 16));
const inverseCurvatures = changetype<Floats>(memory.data(4 * HISTORY));
const projections = changetype<Floats>(memory.data(4 * HISTORY));

function innerProduct(a: Vectors, b: Vectors, count: i32): f32 {
  let sum = zero();
  for (let i = 0; i < count; i++) sum = sum + a[i] * b[i];
  return sumLanes(sum);
}

/** out ← a + scale·b. */
function addScaled(out: Vectors, a: Vectors, scale: f32, b: Vectors, count: i32): void {
  const factor = splat(scale);
  for (let i = 0; i < count; i++) out[i] = a[i] + b[i] * factor;
}

function largestEntry(values: Vectors, count: i32): f32 {
  let largest = zero();
  for (let i = 0; i < count; i++) largest = higher(largest, f32x4.abs(values[i]));
  return highestLane(largest);
}

function isPressed(solid: Solid): bool {
  for (let i = 0; i < solid.nodeCount; i++) if (f32x4.extract_lane(solid.loads[i], 3) > 0) return true;
  return false;
}

/** Returns Φ, up to a constant, and stores its gradient. */
function evaluate(solid: Solid, nodes: Vectors, inertial: Vectors, shape: Vectors, gradient: Vectors, startStrains: Symmetric4): f32 {
  const masses = solid.model.masses, loads = solid.loads;
  const anchoring = splat(ANCHORING / solid.surface.spacing);
  let twice = zero();
  for (let i = 0, count = solid.nodeCount; i < count; i++) {
    const load = xyz(loads[i]), move = nodes[i] - inertial[i], slope = move * masses.splat(i) - load;
    const strayed = nodes[i] - shape[i], pull = strayed * f32x4.abs(allW(loads[i])) * anchoring;
    gradient[i] = slope + pull;
    twice = twice + move * (slope - load) + strayed * pull;
  }
  if (solid.regions.count > 0) addRigidGradient(solid, gradient);
  return sumLanes(twice) / 2 + addGradientOfBatches(solid.model, nodes, gradient, startStrains, solid.regions.ofBatch, 0);
}

function applyFirstInverseHessian(solid: Solid, shape: Vectors, values: Vectors): void {
  const isMixed = solid.regions.count > 0;
  if (isMixed) projectOnRegions(solid, values, true);
  applyTurnedFactor(solid, shape, values);
  if (isMixed) projectOnRegions(solid, values, false);
}

/** Whether a step of this size needs no check, and none to follow it. */
function isLastStep(solid: Solid, size: f32, tolerance: f32, isFirst: bool): bool {
  const isTrusted = solid.isPressed && isFirst && solid.trustedSteps > 0 && size < TRUSTED_SIZE * solid.surface.spacing;
  solid.trustedSteps = isTrusted ? solid.trustedSteps - 1 : 0;
  return size < tolerance || isTrusted;
}

function minimise(solid: Solid, inertial: Vectors, shape: Vectors): i32 {
  const model = solid.model, count = model.nodeCount, nodes = solid.nodes;
  const trial = shape.from(count), direction = shape.from(2 * count);
  let gradient = shape.from(3 * count), trialGradient = shape.from(4 * count);
  const steps = shape.from(5 * count), changes = steps.from(HISTORY * count);
  const startStrains = changetype<Symmetric4>(changes.from(HISTORY * count));

  if (solid.regions.count > 0) fitRegions(solid, nodes);
  if (model.damping > 0) storeStrains(model, solid.startNodes, startStrains, solid.regions.ofBatch);
  shape.copy(nodes, count);
  measureInverseInertia(solid.localInverseInertia, model.masses, shape, count);
  fitRotations(model, nodes, solid.nodeRotations);
  addScaled(trial, nodes, -1, solid.startNodes, count);
  const tolerance = solid.toleranceScale * (RESTING_TOLERANCE * solid.surface.radius + MOVING_TOLERANCE * smaller(largestEntry(trial, count), solid.surface.spacing));
  const noise = ENERGY_NOISE * model.stiffness;
  solid.isPressed = isPressed(solid);

  let energy = evaluate(solid, nodes, inertial, shape, gradient, startStrains), pairs = 0;
  for (let iteration = 1; iteration <= MAX_ITERATIONS; iteration++) {
    // The two-loop recursion. `direction` points uphill.
    const oldest = max(pairs - HISTORY, 0);
    direction.copy(gradient, count);
    for (let k = pairs - 1; k >= oldest; k--) {
      const slot = k % HISTORY;
      projections[slot] = inverseCurvatures[slot] * innerProduct(steps.from(slot * count), direction, count);
      addScaled(direction, direction, -projections[slot], changes.from(slot * count), count);
    }
    if (iteration > 1 || solid.regions.count == 0) {
      applyFirstInverseHessian(solid, shape, direction);
    } else {
      // The first step is that of the fully elastic solid. It is the prediction that wakes rigid elements, and what is
      // left of it on the regions that stay is a good direction for the mixed system.
      applyTurnedFactor(solid, shape, direction);
      if (wakeForStep(solid, direction)) {
        if (model.damping > 0) storeStrains(model, solid.startNodes, startStrains, solid.regions.ofBatch);
        energy = evaluate(solid, nodes, inertial, shape, gradient, startStrains);
      }
    }
    for (let k = oldest; k < pairs; k++) {
      const slot = k % HISTORY;
      const excess = projections[slot] - inverseCurvatures[slot] * innerProduct(changes.from(slot * count), direction, count);
      addScaled(direction, direction, excess, steps.from(slot * count), count);
    }

    const size = largestEntry(direction, count), descent = innerProduct(gradient, direction, count);
    if (!(descent > 0)) return iteration;
    if (isLastStep(solid, size, tolerance, iteration == 1)) {
      addScaled(nodes, nodes, -1, direction, count);
      return iteration;
    }

    // A stiff body's energy is lost in rounding long before its gradient is, so the slope at the far end judges
    // the step, and the energy only has to be no higher than its noise.
    let share = smaller(1, solid.surface.radius / size), trialEnergy: f32 = 0, remaining: f32 = 0;
    for (let backtracks = 0; ; backtracks++) {
      addScaled(trial, nodes, -share, direction, count);
      trialEnergy = evaluate(solid, trial, inertial, shape, trialGradient, startStrains);
      remaining = innerProduct(trialGradient, direction, count);
      if (trialEnergy < energy - noise || (remaining > -0.9 * descent && trialEnergy < energy + noise)) break;
      if (backtracks == MAX_BACKTRACKS) return iteration;
      share *= remaining < 0 ? larger(0.1, smaller(0.5, descent / (descent - remaining))) : 0.5;
    }

    // Contacts hold a squeezed body where loads alone would let it buckle. So a pressed body takes one step and lets
    // the constraints answer, unless it proved stiffer than the factor said.
    if (solid.isPressed && share == 1 && remaining > -OVERSHOOT * descent) {
      if (iteration == 1) solid.trustedSteps = TRUSTED_STEPS;
      nodes.copy(trial, count);
      return iteration;
    }

    const slot = pairs % HISTORY;
    addScaled(direction, trial, -1, nodes, count);
    addScaled(gradient, trialGradient, -1, gradient, count);
    const curvature = innerProduct(direction, gradient, count);
    if (curvature > 1e-3 * share * descent) {
      steps.from(slot * count).copy(direction, count);
      changes.from(slot * count).copy(gradient, count);
      inverseCurvatures[slot] = 1 / curvature;
      pairs++;
    }
    nodes.copy(trial, count);
    const spare = gradient;
    gradient = trialGradient;
    trialGradient = spare;
    energy = trialEnergy;
  }
  return MAX_ITERATIONS;
}

/** The targets as seen from the frame, which constraints may have moved since they were set. */
function locateTargets(solid: Solid, inertial: Vectors): void {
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
function moveFrame(solid: Solid, inertial: Vectors): void {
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
  const count = solid.nodeCount;
  const inertial = changetype<Vectors>(scratch.reserve(((6 + 2 * HISTORY) * count + 6 * solid.model.batchCount) << 4));
  const shape = inertial.from(count);
  const wasRigid = solid.isRigid;
  solid.unsettled = 0;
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
  const iterations = minimise(solid, inertial, shape);
  if (solid.regions.count > 0) fitRegions(solid, solid.nodes);
  addScaled(solid.relaxation, solid.nodes, -1, shape, count);
  if (!solid.model.clamped) moveFrame(solid, inertial);
  return iterations;
}
