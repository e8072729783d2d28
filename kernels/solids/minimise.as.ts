// One backward Euler step of a solid's deformation, under fixed constraint loads. It minimises
//   Φ(z) = ½·|z − y|²_M − f·z + h²·E(z)        z nodes, y inertial nodes, f loads, E elastic energy
// by L-BFGS (Liu, Bouaziz and Kavan 2017, "Quasi-Newton Methods for Real-Time Simulation of Hyperelastic Materials").
// The first inverse Hessian H is R·(M + h²K)⁻¹·Rᵀ: the rest factor, turned by each node's rotation.
//
// Most steps are nearly linear, and end after one solve with H. In one that is not, each loaded node is tied to where
// it starts, in place of the constraint that will hold it. The tie is slack once the step has converged.
import { addRigidGradient, fitRegions, projectOnRegions, refreshRotations } from '../adaptive/regions.as';
import { wakeForStep } from '../adaptive/switching.as';
import { Buffer } from '../host.as';
import { Vectors, exists, nothing } from '../math/arrays.as';
import { addScaled, innerProduct, largestEntry } from '../math/fields.as';
import { allW, larger, smaller, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { Damper, prepareDampers } from './dissipation.as';
import { addGradientOfBatches } from './elements.as';
import { applyTurnedFactor, measureInverseInertia } from './factor.as';
import { clearHistory, discountHistory, remember, restoreHistory } from './history.as';
import { Solid } from './model.as';

const MAX_ITERATIONS = 16;
const MAX_BACKTRACKS = 8;
/** A step is the last once it is below this share of the body's radius, plus this share of its change of shape. */
const RESTING_TOLERANCE: f32 = 1e-4;
const MOVING_TOLERANCE: f32 = 0.05;
/**
 * The factor holds the most damping that a law can give, and what it overstates acts as mass in a step left undone. So
 * with a law of its own, a body goes on until its steps are this share of its first, or this share of its radius.
 */
const DISSIPATING_TOLERANCE: f32 = 0.03;
const ROUNDING: f32 = 3e-7;
/** A step has overshot when the slope at its end is uphill by this share of the slope at its start. */
const OVERSHOOT: f32 = 0.3;
/** After a first step that proved good, this many go unchecked. Under contact, they must be below this share of the node spacing. */
const TRUSTED_STEPS = 5;
const TRUSTED_SIZE: f32 = 0.15;
/** Without contact, what they can be expected to leave undone must be below this share of the tolerance. */
const TRUSTED_ERROR: f32 = 0.1;
/** A load f buckles an element of length l with a stiffness of about f / l. Loaded nodes are tied this much more firmly. */
const ANCHORING: f32 = 2;
/** Ties and crushed elements, which the factor lacks, are taken to stiffen a body by no more than the inverse of this. */
const MIN_SOFTNESS: f32 = 0.05;
/** Rounding blurs the energy by about this share of the total stiffness. */
export const ENERGY_NOISE: f32 = 2e-6;

// The solve in progress. `shape` is where it started. `direction` and `prediction` point uphill.
const scratch = changetype<Buffer>(memory.data(16, 16));
let inertial = nothing<Vectors>(), shape = nothing<Vectors>(), trial = nothing<Vectors>();
let gradient = nothing<Vectors>(), trialGradient = nothing<Vectors>();
let direction = nothing<Vectors>(), prediction = nothing<Vectors>();
let reference = nothing<Vectors>(), dampers = nothing<Damper>();
let duration: f32 = 1;
let tolerance: f32 = 0, energy: f32 = 0, iterations = 0;
/** The ties' part of the last Φ evaluated. */
let tieEnergy: f32 = 0;
/** The size of the first step if it was taken whole, or else 0. */
let firstSize: f32 = 0;

function isPressed(solid: Solid): bool {
  for (let i = 0; i < solid.nodeCount; i++) if (f32x4.extract_lane(solid.loads[i], 3) > 0) return true;
  return false;
}

/** Returns Φ, up to a constant, and stores its gradient. */
function evaluate(solid: Solid, nodes: Vectors, slopes: Vectors): f32 {
  const masses = solid.model.masses, loads = solid.loads, targets = inertial, anchors = shape;
  const anchoring = splat(ANCHORING / solid.surface.spacing), inertia = splat(1 / (duration * duration));
  let twice = zero(), tied = zero();
  for (let i = 0, count = solid.nodeCount; i < count; i++) {
    const load = xyz(loads[i]), move = nodes[i] - targets[i], slope = move * (masses.splat(i) * inertia) - load;
    const strayed = nodes[i] - anchors[i], pull = strayed * f32x4.abs(allW(loads[i])) * anchoring;
    slopes[i] = slope + pull;
    twice = twice + move * (slope - load);
    tied = tied + strayed * pull;
  }
  tieEnergy = sumLanes(tied) / 2;
  if (solid.regions.count > 0) addRigidGradient(solid, slopes);
  return sumLanes(twice) / 2 + tieEnergy + addGradientOfBatches(solid.model, nodes, slopes, dampers, solid.regions.ofBatch, 0);
}

/** Evaluates Φ at the nodes, for the regions that there now are. */
function startFromNodes(solid: Solid): void {
  if (solid.model.damping > 0) prepareDampers(solid.model, reference, solid.nodes, duration, dampers, solid.regions.ofBatch);
  energy = evaluate(solid, solid.nodes, gradient);
}

function acceptTrial(solid: Solid, trialEnergy: f32): void {
  const spare = gradient;
  solid.nodes.copy(trial, solid.nodeCount);
  gradient = trialGradient;
  trialGradient = spare;
  energy = trialEnergy;
}

function trust(solid: Solid): void {
  solid.trustedSteps = TRUSTED_STEPS;
  solid.isTrustedPressed = solid.isPressed;
}

/** Whether a step of this size needs no check, and none to follow it. */
function isLastStep(solid: Solid, size: f32): bool {
  if (iterations == 1 && exists(solid.model.dissipation) && !solid.isPressed) {
    tolerance = smaller(tolerance, solid.toleranceScale * (DISSIPATING_TOLERANCE * size + ROUNDING * solid.surface.radius));
  }
  if (iterations == 1) {
    const isSmall = solid.isPressed ? size < TRUSTED_SIZE * solid.surface.spacing : size * solid.leftover < TRUSTED_ERROR * tolerance;
    const isTrusted = solid.trustedSteps > 0 && solid.isTrustedPressed == solid.isPressed && isSmall;
    solid.trustedSteps = isTrusted ? solid.trustedSteps - 1 : 0;
    return isTrusted || size < tolerance;
  }
  if (iterations == 2 && !solid.isPressed && size < TRUSTED_ERROR * tolerance && firstSize > 0) {
    trust(solid);
    solid.leftover = size / firstSize;
  }
  return size < tolerance;
}

/**
 * Steps a partly rigid solid by its prediction: the step of the fully elastic solid, from the regions' kept forces.
 * While the step is linear, the rigid motion that fits that best is nearer the elastic answer than the minimum of the
 * mixed system is, and costs no more solves. The nodes are left unfitted, for the end of the step to see what must wake.
 * Returns whether that was enough.
 */
function followPredictions(solid: Solid): bool {
  const count = solid.nodeCount, nodes = solid.nodes;
  for (let lastSize: f32 = Infinity; iterations < MAX_ITERATIONS; ) {
    iterations++;
    prediction.copy(gradient, count);
    applyTurnedFactor(solid, shape, prediction);
    direction.copy(prediction, count);
    projectOnRegions(solid, direction, false);
    const size = largestEntry(direction, count);
    if (isLastStep(solid, size)) break;
    if (iterations == 1 && wakeForStep(solid, prediction, direction)) startFromNodes(solid);
    if (solid.regions.count == 0 || !(size < smaller(lastSize / 2, solid.surface.radius))) return false;
    lastSize = size;

    // With d the prediction and p its rigid part, a linear step would leave a slope along d of g·(d − p).
    addScaled(trial, nodes, -1, direction, count);
    const trialEnergy = evaluate(solid, trial, trialGradient), descent = innerProduct(gradient, prediction, count);
    const remaining = innerProduct(trialGradient, prediction, count) - descent + innerProduct(gradient, direction, count);
    if (!(remaining + 2 * tieEnergy > -OVERSHOOT * descent)) return false;
    if (solid.isPressed) {
      trust(solid);
      break;
    }
    if (iterations == 1) firstSize = size;
    acceptTrial(solid, trialEnergy);
  }
  addScaled(nodes, nodes, -1, prediction, count);
  return true;
}

/** `softness` scales H. */
function findDirection(solid: Solid, softness: f32): void {
  const count = solid.nodeCount, isMixed = solid.regions.count > 0;
  direction.copy(gradient, count);
  discountHistory(direction);
  if (isMixed) projectOnRegions(solid, direction, true);
  applyTurnedFactor(solid, shape, direction);
  if (isMixed) projectOnRegions(solid, direction, false);
  if (softness < 1) addScaled(direction, direction, softness - 1, direction, count);
  restoreHistory(direction);
}

function descend(solid: Solid): void {
  const count = solid.nodeCount, nodes = solid.nodes, noise = ENERGY_NOISE * solid.model.stiffness;
  let softness: f32 = 1;
  clearHistory(count);
  while (iterations < MAX_ITERATIONS) {
    iterations++;
    findDirection(solid, softness);
    const size = largestEntry(direction, count), descent = innerProduct(gradient, direction, count);
    if (!(descent > 0)) return;
    if (isLastStep(solid, size)) {
      addScaled(nodes, nodes, -1, direction, count);
      return;
    }

    // A stiff body's energy is lost in rounding long before its gradient is, so the slope at the far end judges
    // the step, and the energy only has to be no higher than its noise.
    let share = smaller(1, solid.surface.radius / size), trialEnergy: f32 = 0;
    for (let backtracks = 0; ; backtracks++) {
      addScaled(trial, nodes, -share, direction, count);
      trialEnergy = evaluate(solid, trial, trialGradient);
      const remaining = innerProduct(trialGradient, direction, count);
      // Contacts hold a squeezed body where loads alone would let it buckle. So a pressed body takes one step and lets
      // the constraints answer, unless it proved stiffer than the factor said. Ties are no part of the first, as the
      // constraints' own response has none.
      const slack: f32 = iterations == 1 ? tieEnergy : 0;
      if (solid.isPressed && share == 1 && softness == 1 && remaining + 2 * slack > -OVERSHOOT * descent && trialEnergy - slack < energy + noise) {
        if (iterations == 1) trust(solid);
        nodes.copy(trial, count);
        return;
      }
      if (trialEnergy < energy - noise || (remaining > -0.9 * descent && trialEnergy < energy + noise)) break;
      if (backtracks == MAX_BACKTRACKS) return;
      share *= remaining < 0 ? larger(0.1, smaller(0.5, descent / (descent - remaining))) : 0.5;
    }
    if (iterations == 1 && share == 1) firstSize = size;

    addScaled(direction, trial, -1, nodes, count);
    addScaled(gradient, trialGradient, -1, gradient, count);
    const curvature = innerProduct(direction, gradient, count);
    if (curvature > 1e-3 * share * descent) {
      remember(direction, gradient, curvature);
      // Otherwise every later direction would overshoot as this one did.
      if (solid.isPressed) softness = larger(MIN_SOFTNESS, smaller(1, (softness * share * share * descent) / curvature));
    }
    acceptTrial(solid, trialEnergy);
  }
}

/** Moves the nodes, and notes how far in `relaxation`. `targets` is y. Returns the number of solves with the factor. */
export function minimise(solid: Solid, targets: Vectors): i32 {
  return minimiseStage(solid, targets, solid.startNodes, 1);
}

/** The same for a stage that is implicit over `share` of the step, and whose rates are measured from the shape `from`. */
export function minimiseStage(solid: Solid, targets: Vectors, from: Vectors, share: f32): i32 {
  const model = solid.model, count = model.nodeCount, nodes = solid.nodes;
  inertial = targets;
  reference = from;
  duration = share;
  shape = changetype<Vectors>(scratch.reserve(((6 * count) << 4) + model.batchCount * offsetof<Damper>()));
  trial = shape.from(count);
  gradient = shape.from(2 * count);
  trialGradient = shape.from(3 * count);
  direction = shape.from(4 * count);
  prediction = shape.from(5 * count);
  dampers = changetype<Damper>(shape.from(6 * count));
  iterations = 0;
  firstSize = 0;

  addScaled(trial, nodes, -1, solid.startNodes, count);
  tolerance = solid.toleranceScale * (RESTING_TOLERANCE * solid.surface.radius + MOVING_TOLERANCE * smaller(largestEntry(trial, count), solid.surface.spacing));
  if (solid.regions.count > 0) fitRegions(solid, nodes);
  shape.copy(nodes, count);
  if (!model.clamped) measureInverseInertia(solid.localInverseInertia, model.masses, shape, count);
  refreshRotations(solid);
  solid.isPressed = isPressed(solid);

  startFromNodes(solid);
  if (solid.regions.count == 0 || !followPredictions(solid)) descend(solid);
  addScaled(solid.relaxation, nodes, -1, shape, count);
  return iterations;
}
