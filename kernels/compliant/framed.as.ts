// A solid whose deformation is stepped as compliant constraints. Its frame moves as any solid's does. The step is linear
// in the loads, so the response columns, which come from this step's factor and are in the frame's axes, are exact.
import { Bytes, Vectors, element, exists, nothing } from '../math/arrays.as';
import { higher, highestLane, splat, unitAxis, xyz, zero } from '../math/lanes.as';
import { Buffer } from '../host.as';
import { removeNetImpulse } from '../solids/factor.as';
import { Solid } from '../solids/model.as';
import { setTargets } from '../solids/predict.as';
import { isNeedle, keepAxialMomentum, tumble } from '../solids/slender.as';
import { locateTargets, moveFrame } from '../solids/relax.as';
import { fitRotations } from '../solids/rotations.as';
import { untanglingShare } from '../solids/untangle.as';
import { Trio, addTo, clear, narrow, setCross, solveBlocks, widen } from './blocks.as';
import { Stepper, factorStepper, followRestShapes, keepMultipliers, solveStepper, steepestGradient } from './stepper.as';
import { swingFromStart } from './turning.as';

/** Past this gradient of a step's move, the linearised constraints are doubted for some steps. No step may pass the second. */
const DOUBTFUL: f64 = 0.35;
const STEEPEST: f64 = 1;
const WARY_STEPS = 8;
/** Columns serve until a node has moved within the frame by this share of the node spacing. */
const COLUMN_REACH: f32 = 1e-3;

const scratch = changetype<Buffer>(memory.data(16, 16));
const spare = changetype<Trio>(memory.data(96, 16));

/** Whether its spin is advanced exactly. One that flexes takes a plain implicit step. @inline */
function spinsFreely(solid: Solid): bool {
  return !solid.model.clamped && !solid.isFlexing && untanglingShare(solid) == 0;
}

/** Follows `predictSolid`. Returns whether the response columns are out of date. */
export function startCompliant(solid: Solid, stepper: Stepper): bool {
  const count = solid.nodeCount;
  if (spinsFreely(solid)) {
    tumble(solid);
    setTargets(solid);
  }
  let strayed = zero();
  for (let i = 0; i < count; i++) {
    widen(element(stepper.shape, i), solid.startNodes[i]);
    strayed = higher(strayed, f32x4.abs(solid.startNodes[i] - narrow(element(stepper.columnShape, i))));
  }
  clear(stepper.moves, count);
  stepper.model = solid.model;
  if (exists(solid.model.rest)) followRestShapes(stepper);
  factorStepper(stepper);
  if (stepper.hasMultipliers && stepper.bracedSteps == 0 && highestLane(strayed) < COLUMN_REACH * solid.surface.spacing) return false;
  // Those of a braced matrix are not kept.
  for (let i = 0; i < count; i++) widen(element(stepper.columnShape, i), stepper.bracedSteps > 0 ? zero() : solid.startNodes[i]);
  return true;
}

/** Takes the rigid motion out of a free solid's moves, in f64: what is left may be a millionth of it. */
function keepDeformation(solid: Solid, stepper: Stepper, moves: Trio): void {
  const model = solid.model, net = spare, moment = element(spare, 1), swing = element(spare, 2);
  for (let pass = 0; pass < 2 && !model.clamped; pass++) {
    clear(spare, 2);
    for (let i = 0; i < model.nodeCount; i++) {
      setCross(swing, element(stepper.shape, i), element(moves, i));
      addTo(net, model.masses[i], element(moves, i));
      addTo(moment, model.masses[i], swing);
    }
    widen(moment, solid.localInverseInertia.times(narrow(moment)));
    for (let i = 0; i < model.nodeCount; i++) {
      setCross(swing, moment, element(stepper.shape, i));
      addTo(element(moves, i), -1, swing);
      addTo(element(moves, i), -1 / <f64>model.mass, net);
    }
  }
}

/** Stores the deformation that these impulses cause, with or without the elastic forces. They are spoilt. */
function answer(solid: Solid, stepper: Stepper, impulses: Vectors, moves: Trio): void {
  removeNetImpulse(solid.model, solid.startNodes, solid.localInverseInertia, impulses);
  for (let i = 0; i < solid.nodeCount; i++) widen(element(moves, i), impulses[i]);
  if (moves == stepper.moves) solveStepper(stepper);
  else solveBlocks(solid.model, stepper.diagonal, stepper.blocks, moves);
  keepDeformation(solid, stepper, moves);
}

/** In place of `relaxSolid`: one solve, under the loads as they are. */
export function relaxCompliant(solid: Solid, stepper: Stepper): void {
  const count = solid.nodeCount, model = solid.model, inertial = changetype<Vectors>(scratch.reserve(count << 5)), impulses = inertial.from(count);
  solid.unsettled = 0;
  solid.isStill = 0;
  solid.hasChanged = true;
  locateTargets(solid, inertial);
  // The layer turns columns by these, and ours need no turning.
  for (let i = 0; i < count; i++) element(solid.nodeRotations, i).set(f32x4(1, 0, 0, 0), f32x4(0, 1, 0, 0), f32x4(0, 0, 1, 0));
  if (untanglingShare(solid) == 0) {
    for (let i = 0; i < count; i++) impulses[i] = (inertial[i] - solid.startNodes[i]) * model.masses.splat(i) + xyz(solid.loads[i]);
    answer(solid, stepper, impulses, stepper.moves);
    for (let i = 0; i < count; i++) solid.nodes[i] = solid.startNodes[i] + narrow(element(stepper.moves, i));
  }
  if (model.clamped) return;
  moveFrame(solid, inertial);
  if (spinsFreely(solid)) swingFromStart(solid);
}

/** In place of `fillColumn`. */
export function fillCompliantColumn(solid: Solid, stepper: Stepper, point: i32, column: usize): void {
  const count = solid.nodeCount, impulses = changetype<Vectors>(scratch.reserve(48 * count)), moves = changetype<Trio>(impulses.from(count));
  for (let axis = 0; axis < 3; axis++) {
    impulses.clear(count);
    solid.addAtPoint(impulses, point, unitAxis(axis));
    answer(solid, stepper, impulses, moves);
    for (let i = 0; i < count; i++) v128.store(column + 16 + axis * solid.responseBytes + 12 * i, narrow(element(moves, i)));
  }
}

/** Precedes `finishSolid`. A step that went too far for its linear constraints is cut short. */
export function endCompliant(solid: Solid, stepper: Stepper): void {
  const count = solid.nodeCount, changes = changetype<Trio>(scratch.reserve(count << 5));
  keepMultipliers(stepper);
  for (let i = 0; i < count; i++) widen(element(changes, i), solid.nodes[i] - solid.startNodes[i]);
  const steepest = steepestGradient(stepper, changes);
  stepper.warySteps = steepest > DOUBTFUL ? WARY_STEPS : max(stepper.warySteps - 1, 0);
  stepper.bracedSteps = max(stepper.bracedSteps - 1, stepper.warySteps);
  if (untanglingShare(solid) > 0) {
    stepper.hasMultipliers = 0;
  } else if (steepest > STEEPEST) {
    const share = splat(<f32>(STEEPEST / steepest));
    for (let i = 0; i < count; i++) solid.nodes[i] = solid.startNodes[i] + narrow(element(changes, i)) * share;
  }
  // A needle's is kept when it finishes, as any solid's is.
  if (spinsFreely(solid) && !isNeedle(solid)) keepAxialMomentum(solid);
  // The response was exact, so however much of the step it made, nothing is left unresolved.
  solid.unresolved = 0;
  fitRotations(solid.model, solid.nodes, solid.nodeRotations, nothing<Bytes>());
}
