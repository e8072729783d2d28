// Implicit Euler over positions and orientations together (eq. 12).
//
// The paper takes one Gauss-Newton step by conjugate gradients. Here the matrix of that step is factored once, at rest, and
// is the first inverse Hessian of L-BFGS. A stiff piece needs one solve, and one that bends far is still solved to a tolerance,
// if need be on a factor of its present shape.
import { Buffer } from '../host.as';
import { Floats, Vectors, exists } from '../math/arrays.as';
import { addScaled, innerProduct } from '../math/fields.as';
import { higher, highestLane, smaller, splat, sumLanes, zero } from '../math/lanes.as';
import { addBarrierGradient } from './barrier.as';
import { addBondGradient } from './bonds.as';
import { factorBent } from './factoring.as';
import { GrainPiece, GrainPose, advance, copyPoses, measureTurns, removeRigidPart } from './piece.as';
import { answer, answerBent } from './response.as';

/** How many pairs of twists `history` holds. */
export const HISTORY: i32 = 8;
const MAX_ITERATIONS = 30;
/** The error allowed, as a share of the deformation, in the norm of the energy. */
const TOLERANCE: f32 = 0.005;
/** A step that turns bonds also stretches them, which the next few undo. So this many may go uphill before they are taken back. */
const PATIENCE = 3;
const SOLVES_PER_FACTOR = 4;
/** rad. */
const MAX_TURN: f32 = 0.5;

const scratch = changetype<Buffer>(memory.data(16, 16));
const weights = changetype<Floats>(memory.data(8 * HISTORY, 16));
/** Twice the elastic and kinetic energy at the last evaluation. */
let activity: f32 = 0;

/** Returns the energy that the step minimises. */
function evaluate(piece: GrainPiece, gradient: Vectors): f64 {
  const squared = piece.timestep * piece.timestep;
  let inertial: f64 = 0, kinetic = zero();
  for (let i = 0; i < 2 * piece.grainCount; i++) {
    const move = piece.grainMoves[i], momentum = move * piece.inertias[i], pull = piece.targets[i] * piece.inertias[i] + piece.wrenches[i];
    gradient[i] = momentum - pull;
    inertial += sumLanes(move * (momentum * splat(0.5) - pull));
    kinetic = kinetic + move * momentum;
  }
  const elastic = squared * (addBondGradient(piece, gradient, squared) + addBarrierGradient(piece, gradient, squared));
  activity = <f32>(2 * elastic) + sumLanes(kinetic);
  removeRigidPart(piece, piece.startPlaces, piece.localInverseInertia, gradient, false);
  return inertial + elastic;
}

/** A step, then the change of gradient that it made. `age` 0 is the latest. @inline */
function pairOf(piece: GrainPiece, age: i32): Vectors {
  return piece.history.from(4 * piece.grainCount * ((piece.historyEnd + HISTORY - 1 - age) % HISTORY));
}

function findDirection(piece: GrainPiece, gradient: Vectors, direction: Vectors): void {
  const count = 2 * piece.grainCount;
  for (let i = 0; i < count; i++) direction[i] = -gradient[i];
  for (let age = 0; age < piece.historyCount; age++) {
    const step = pairOf(piece, age), change = step.from(count);
    weights[2 * age] = innerProduct(step, change, count);
    weights[2 * age + 1] = innerProduct(step, direction, count) / weights[2 * age];
    addScaled(direction, direction, -weights[2 * age + 1], change, count);
  }
  if (piece.isBent) answerBent(piece, direction);
  else answer(piece, direction);
  for (let age = piece.historyCount - 1; age >= 0; age--) {
    const step = pairOf(piece, age);
    addScaled(direction, direction, weights[2 * age + 1] - innerProduct(step.from(count), direction, count) / weights[2 * age], step, count);
  }
}

function remember(piece: GrainPiece, step: Vectors, before: Vectors, after: Vectors): void {
  const count = 2 * piece.grainCount;
  addScaled(before, after, -1, before, count);
  if (!(innerProduct(step, before, count) > 1e-30)) return;
  piece.historyEnd = (piece.historyEnd + 1) % HISTORY;
  piece.historyCount = min(piece.historyCount + 1, HISTORY);
  pairOf(piece, 0).copy(step, count);
  pairOf(piece, 0).from(count).copy(before, count);
}

function shorten(direction: Vectors, count: i32, most: f32): void {
  let turn = zero();
  for (let i = 1; i < count; i += 2) turn = higher(turn, f32x4.abs(direction[i]));
  const share = splat(smaller(most, MAX_TURN / highestLane(turn)));
  for (let i = 0; i < count; i++) direction[i] = direction[i] * share;
}

/** Brings the grains into balance with `wrenches`, and returns the number of solves that took. */
export function minimise(piece: GrainPiece): i32 {
  const grains = piece.grainCount, count = 2 * grains, gradient = changetype<Vectors>(scratch.reserve(192 * grains));
  const lastGradient = gradient.from(count), direction = gradient.from(2 * count), bestMoves = gradient.from(3 * count);
  const bestPoses = changetype<GrainPose>(gradient.from(4 * count)), tolerance = TOLERANCE * piece.toleranceScale;
  const negligible: f32 = piece.model.mass * 1e-20 * piece.grainRadius * piece.grainRadius;
  let best = evaluate(piece, gradient), uphill = 0, reach: f32 = 1, solves = 0;
  piece.historyCount = 0;
  // The turned rest factor is much too stiff for a thin piece that is bent by more than its thickness.
  let refactorAt = !exists(piece.bentFactor) ? MAX_ITERATIONS : piece.isBent ? 0 : SOLVES_PER_FACTOR;
  while (solves < MAX_ITERATIONS) {
    if (solves++ >= refactorAt) {
      factorBent(piece);
      piece.isBent = true;
      piece.historyCount = 0;
      refactorAt = solves + SOLVES_PER_FACTOR;
    }
    findDirection(piece, gradient, direction);
    if (uphill == 0) {
      const gain = -innerProduct(gradient, direction, count);
      if (!(gain > tolerance * tolerance * activity + negligible)) {
        if (gain > 0) advance(piece, direction);
        break;
      }
      copyPoses(bestPoses, piece.poses, grains);
      bestMoves.copy(piece.grainMoves, count);
    }
    shorten(direction, count, uphill == 0 ? reach : 1);
    advance(piece, direction);
    lastGradient.copy(gradient, count);
    const energy = evaluate(piece, gradient);
    remember(piece, direction, lastGradient, gradient);
    if (energy <= best) {
      best = energy;
      uphill = 0;
      reach = smaller(2 * reach, 1);
    } else if (++uphill > PATIENCE || solves == MAX_ITERATIONS) {
      copyPoses(piece.poses, bestPoses, grains);
      piece.grainMoves.copy(bestMoves, count);
      evaluate(piece, gradient);
      piece.historyCount = uphill = 0;
      reach /= 4;
    }
    measureTurns(piece);
  }
  measureTurns(piece);
  if (solves == 1) piece.isBent = false;
  return solves;
}
