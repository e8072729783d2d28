// Elastic forces cannot undo every tangle: a body can come to rest folded or twisted through itself. It then holds
// energy that no force accounts for, and a few steps are aimed ever closer to its rest shape.
import { Buffer } from '../host.as';
import { Vectors, exists, nothing } from '../math/arrays.as';
import { cross, dot, length, splat, zero } from '../math/lanes.as';
import { Matrix, compose, fromRotationVector } from '../math/matrix.as';
import { Damper } from './dissipation.as';
import { addElasticGradient } from './elements.as';
import { Solid } from './model.as';
import { soundNodesOf } from './restShapes.as';

const STEPS_PER_CHECK = 10;
/** It must look tangled at this many checks running. */
const CHECKS = 2;
const STEPS_TO_UNTANGLE = 8;
/** Less distortion than this many node spacings cannot hide a tangle. */
const MIN_DISTORTION: f32 = 1;

const turned = changetype<Matrix>(memory.data(48, 16));

/** Müller, Bender, Chentanez and Macklin 2016, "A Robust Method to Extract the Rotational Part of Deformations". */
function fitRestShape(solid: Solid): void {
  const model = solid.model, sound = soundNodesOf(model);
  let orientation = f32x4(0, 0, 0, 1);
  turned.setFromQuaternion(orientation);
  for (let pass = 0; pass < 10 && !model.clamped; pass++) {
    let moment = zero(), agreement: f32 = 1e-30;
    for (let i = 0; i < model.nodeCount; i++) {
      const rest = turned.times(sound[i]) * model.masses.splat(i);
      moment = moment + cross(rest, solid.nodes[i]);
      agreement += length(rest) * length(solid.nodes[i]);
    }
    orientation = compose(fromRotationVector(moment / splat(agreement)), orientation);
    turned.setFromQuaternion(orientation);
  }
}

const scratch = changetype<Buffer>(memory.data(16, 16));

/** On the way from rest to any honest shape, the forces that hold it do at least as much work as it stores. */
function isTangled(solid: Solid): bool {
  const model = solid.model, gradient = changetype<Vectors>(scratch.reserve(model.nodeCount << 4));
  // Rest shapes that do not fit together hold some energy in any shape.
  const sound = soundNodesOf(model), lockedIn: f32 = exists(model.rest) ? addElasticGradient(model, sound, gradient, nothing<Damper>()) : 0;
  gradient.clear(model.nodeCount);
  const energy = addElasticGradient(model, solid.nodes, gradient, nothing<Damper>()) - lockedIn;
  if (energy < 1e-3 * model.stiffness) return false;
  fitRestShape(solid);
  let work: f32 = 0;
  for (let i = 0; i < model.nodeCount; i++) work += dot(gradient[i], solid.nodes[i] - turned.times(sound[i]));
  return abs(work) < 0.5 * energy;
}

/** After a step. */
export function noteTangle(solid: Solid): void {
  if (solid.tangle >= CHECKS) {
    solid.tangle = solid.tangle < CHECKS + STEPS_TO_UNTANGLE - 1 ? solid.tangle + 1 : 0;
  } else if (solid.distortion < MIN_DISTORTION * solid.surface.spacing) {
    solid.tangle = 0;
  } else if (++solid.stepsUnchecked >= STEPS_PER_CHECK) {
    solid.stepsUnchecked = 0;
    solid.tangle = solid.hasFailed || isTangled(solid) ? solid.tangle + 1 : 0;
  }
}

/** How much of the way to its rest shape this step is aimed. */
export function untanglingShare(solid: Solid): f32 {
  return <f32>max(solid.tangle - CHECKS + 1, 0) / <f32>STEPS_TO_UNTANGLE;
}

/** Replaces the step's targets and first guess. Contacts still apply on the way. */
export function aimAtRestShape(solid: Solid): void {
  solid.nodes.copy(solid.startNodes, solid.nodeCount);
  fitRestShape(solid);
  const share = splat(untanglingShare(solid)), sound = soundNodesOf(solid.model);
  for (let i = 0; i < solid.nodeCount; i++) {
    const start = solid.startNodes[i], goal = start + (turned.times(sound[i]) - start) * share * solid.freedom.splat(i);
    solid.nodes[i] = goal;
    solid.targets[i] = goal;
  }
  // It may have to pass through itself.
  solid.distortion = 0;
}
