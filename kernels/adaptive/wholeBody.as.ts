// A wholly rigid solid. Its step touches no node: contacts meet only its mass and inertia, and then its loads are
// reviewed, by ever dearer tests, for whether they would deform it.
import { Buffer } from '../host.as';
import { Vectors, nothing } from '../math/arrays.as';
import { cross, dot, higher, highestLane, larger, length, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { Damper } from '../solids/dissipation.as';
import { addElasticGradient } from '../solids/elements.as';
import { applyTurnedFactor, removeNetImpulse } from '../solids/factor.as';
import { Solid } from '../solids/model.as';
import { CALM_STEPS, buildRegions } from './regions.as';
import { characterise, noteWaking, visibleMove, wakeAll, wakeStrained, wakingStrain } from './switching.as';

/** A prediction beyond this share of the node spacing says that the rigid body's impulses were far too large. */
const JOLT: f32 = 0.1;

const scratch = changetype<Buffer>(memory.data(16, 16));

/** The force per mass that a clamped frame feels, in its axes. @inline */
function localAcceleration(solid: Solid): v128 {
  return solid.rotation.transposeTimes(solid.acceleration);
}

/** Makes the solid one region, in the shape that it has. Its wobble is the caller's to stop. */
export function makeRigid(solid: Solid): void {
  const regions = solid.regions;
  characterise(solid.model);
  regions.calmSteps.fill(CALM_STEPS, solid.model.tetCount);
  regions.ofTet.fill(1, solid.model.tetCount);
  regions.ofNode.fill(1, solid.nodeCount);
  regions.count = 1;
  regions.rigidTetCount = solid.model.tetCount;
  regions.version++;
  regions.gradients.clear(solid.nodeCount);
  addElasticGradient(solid.model, solid.nodes, regions.gradients, nothing<Damper>());
  regions.stress = 0;
  for (let i = 0; i < solid.nodeCount; i++) regions.stress += solid.freedom[i] * length(regions.gradients[i]);
  regions.reviewedAcceleration = splat(NaN);
  solid.isRigid = 1;
}

/**
 * Sets how much contact load the solid can bear in this step without a review, and says whether it has nothing to do
 * at all: pinned in place, with nothing changed since it passed one.
 */
export function planRigidStep(solid: Solid): bool {
  const regions = solid.regions, model = solid.model;
  const isParked = model.clamped != 0 && !v128.any_true(f32x4.ne(f32x4.abs(solid.velocity) + f32x4.abs(solid.angularVelocity) + f32x4.abs(solid.travel) + f32x4.abs(solid.spin), zero()));
  solid.give = model.give;
  solid.holdsShape = regions.isForced != 0;
  if (regions.isForced) {
    solid.loadAllowance = Infinity;
    return isParked && !regions.wasLoaded;
  }
  const h = solid.timestep, bearable = visibleMove(solid) / (model.give * model.lag + 1e-30) - regions.stress;
  if (!model.clamped) {
    solid.loadAllowance = bearable - model.mass * dot(solid.spin, solid.spin) * solid.surface.radius;
    return false;
  }
  const isUnchanged = isParked && !regions.wasLoaded && !v128.any_true(f32x4.ne(localAcceleration(solid), regions.reviewedAcceleration));
  solid.loadAllowance = isUnchanged ? 0 : isParked ? bearable - model.mass * h * h * length(solid.acceleration) : -1;
  return isUnchanged;
}

/** Whether the loads are so close to those last reviewed that the verdict cannot differ. */
export function loadsAreAsReviewed(solid: Solid): bool {
  const regions = solid.regions, model = solid.model;
  const isCarried = v128.any_true(f32x4.ne(f32x4.abs(solid.travel) + f32x4.abs(solid.velocity), zero()));
  if (model.clamped && (isCarried || v128.any_true(f32x4.ne(solid.spin, zero())))) return false;
  let difference = f32x4.abs(localAcceleration(solid) - regions.reviewedAcceleration) * splat(model.mass * solid.timestep * solid.timestep);
  for (let i = 0; i < solid.nodeCount; i++) difference = difference + f32x4.abs(xyz(solid.loads[i]) - regions.reviewedLoads[i]);
  const centrifugal = model.mass * dot(solid.spin, solid.spin) * solid.surface.radius;
  return (sumLanes(difference) + centrifugal) * model.give * model.lag < 0.3 * visibleMove(solid);
}

/**
 * Predicts the deformation under the solid's loads, and returns whether it can stay rigid. If not, the elements that
 * need to are woken. `inertial` is where inertia would take the nodes.
 */
export function review(solid: Solid, inertial: Vectors): bool {
  const regions = solid.regions, model = solid.model, count = model.nodeCount, nodes = solid.nodes;
  const gradient = changetype<Vectors>(scratch.reserve(count << 5)), move = gradient.from(count);
  for (let i = 0; i < count; i++) gradient[i] = regions.gradients[i] + (nodes[i] - inertial[i]) * model.masses.splat(i) - xyz(solid.loads[i]);
  removeNetImpulse(model, nodes, solid.localInverseInertia, gradient);
  move.copy(gradient, count);
  applyTurnedFactor(solid, nodes, move);

  let work = zero(), inertia = zero(), largest = zero();
  for (let i = 0; i < count; i++) {
    work = work + move[i] * gradient[i];
    inertia = inertia + move[i] * move[i] * model.masses.splat(i);
    largest = higher(largest, f32x4.abs(move[i]));
  }
  // The share of the work that went into stiffness says how much further the move would go before it stopped.
  const lag = min(((model.damping + 1) * sumLanes(work)) / larger(sumLanes(work - inertia), 1e-30), model.lag);
  if (highestLane(largest) * lag <= visibleMove(solid)) {
    for (let i = 0; i < count; i++) regions.reviewedLoads[i] = xyz(solid.loads[i]);
    regions.reviewedAcceleration = localAcceleration(solid);
    return true;
  }

  solid.isJolted = highestLane(largest) > JOLT * solid.surface.spacing;
  for (let i = 0; i < count; i++) move[i] = nodes[i] - move[i];
  solid.isRigid = 0;
  regions.steadySteps = 0;
  noteWaking(solid);
  if (wakeStrained(solid, nodes, move, wakingStrain(solid))) buildRegions(solid);
  else wakeAll(solid);
  return false;
}

/** Reviews a solid that has just been made rigid, under the loads of its last step. */
export function staysRigid(solid: Solid): bool {
  const fall = solid.model.clamped ? localAcceleration(solid) * splat(solid.timestep * solid.timestep) : zero();
  const turn = solid.rotation.transposeTimes(solid.angularVelocity) * splat(solid.timestep);
  for (let i = 0; i < solid.nodeCount; i++) solid.targets[i] = solid.nodes[i] + fall - cross(turn, cross(turn, solid.nodes[i]));
  if (review(solid, solid.targets)) return true;
  wakeAll(solid);
  solid.isJolted = false;
  return false;
}

/** Keeps the region but steps the nodes, so that velocities given to them reach the prediction. */
export function loosen(solid: Solid): void {
  solid.isRigid = 0;
  solid.isStill = 0;
  solid.regions.steadySteps = 0;
  buildRegions(solid);
}

/** A body is firm if it would stay rigid with twice its weight on Earth on its weakest node. */
const FIRM_LOAD: f32 = 2 * 9.81;

/** Whether a free solid is rigid, in its rest shape, and unlikely to be woken by where exactly its contacts are. */
export function isFirmlyRigid(solid: Solid): bool {
  const model = solid.model, regions = solid.regions, h = solid.timestep;
  if (!solid.isRigid || model.clamped || solid.distortion > 0.2 * solid.surface.spacing) return false;
  if (regions.isForced) return true;
  // Fewer contacts concentrate a load, so a heavily loaded body does not start to use them. One that has goes on.
  const load = max(FIRM_LOAD * model.mass * h * h, solid.surface.clearance == Infinity ? 0 : solid.loadSum / 2);
  return visibleMove(solid) > load * model.give * model.lag;
}
