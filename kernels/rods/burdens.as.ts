// A hold knows its Rapier body's own mass, and takes a share of that. It cannot know of the crate on a plank, or how
// the plank's other holds will pull. So the rods and those bodies take turns within the substep, until they agree.
//
// With C the rods' mobility at the holds, W the bodies' true one and G what the holds assume, the impulses must solve a
// system in C + W. The rods' factors solve one in C + G, which preconditions conjugate gradients. W is applied by
// pushing the bodies and sweeping their own contacts, so it is not linear, and each turn measures what it really did.
import { extendRigidImpulses, markRigidImpulses, sweepRigidConstraints } from '../contact/solver.as';
import { Buffer } from '../host.as';
import { Ints, element } from '../math/arrays.as';
import { cross, dot, larger, length, smaller, splat, zero } from '../math/lanes.as';
import { assumedContactMove, shiftContact, solvedContactImpulse } from './contacts.as';
import { Hold } from './hold.as';
import { Lock, assumedLockMove, assumedLockTurn, findLockImpulse, shiftLock } from './locks.as';
import { clearLoads, keepAnswer, solveAgain } from './newton.as';
import { Batch } from './rod.as';
import { solveTies } from './ties.as';

/** Each vector has a second for a clamp's moment or turn. */
@unmanaged
class Burden {
  /** The impulse that the body is still due, and (C + G) times that. */
  due: v128; dueMoment: v128;
  gap: v128; gapTurn: v128;
  /** The direction of search, and (C + G) times that. */
  course: v128; courseMoment: v128;
  reach: v128; reachTurn: v128;
  /** The body's pending response when the turn began. */
  response: v128; responseTurn: v128;
  hold: Hold;
}

const MAX_TURNS = 24;
const SWEEPS = 2;
const MAX_STEP: f32 = 200;
/** The gap that may be left, m, plus this share of the body's move. */
const RESTING_TOLERANCE: f32 = 3e-5;
const MOVING_TOLERANCE: f32 = 0.004;

const storage = changetype<Buffer>(memory.data(16, 16));
let burdenCount = 0;

/** @inline */
function burdenAt(index: i32): Burden {
  return element(changetype<Burden>(storage.address), index);
}

export function clearBurdens(): void {
  burdenCount = 0;
}

export function addBurden(hold: Hold): void {
  storage.reserve((burdenCount + 1) * ((offsetof<Burden>() + 15) & ~15));
  burdenAt(burdenCount++).hold = hold;
}

/** @inline */
function responseOf(hold: Hold): v128 {
  return hold.far.body.pendingTravel + cross(hold.far.body.pendingSpin, hold.lever);
}

/** G times the course. @inline */
function assumedMove(burden: Burden): v128 {
  const hold = burden.hold;
  return hold.isContact ? assumedContactMove(hold, burden.course) : assumedLockMove(changetype<Lock>(hold), burden.course, burden.courseMoment);
}

/** @inline */
function assumedTurn(burden: Burden): v128 {
  return burden.hold.constraint.clamp ? assumedLockTurn(changetype<Lock>(burden.hold), burden.course, burden.courseMoment) : zero();
}

/** Finds what each body is due, and returns whether all are near enough. */
function findDues(): bool {
  let isAgreed = true;
  for (let i = 0; i < burdenCount; i++) {
    const burden = burdenAt(i), hold = burden.hold, body = hold.far.body;
    if (hold.isContact) hold.impulse = solvedContactImpulse(hold);
    else findLockImpulse(changetype<Lock>(hold));
    burden.due = hold.impulse - hold.given;
    burden.dueMoment = hold.moment - hold.givenMoment;
    if (!isAgreed) continue;
    const gap = hold.substeps * <f32>body.rodHolds * (length(burden.due) * hold.farMobility + length(body.inverseInertia.times(burden.dueMoment)) * hold.owner.surface.spacing);
    isAgreed = gap <= hold.owner.toleranceScale * (RESTING_TOLERANCE + MOVING_TOLERANCE * length(body.travel + body.pendingTravel));
  }
  return isAgreed;
}

function setCourse(beta: v128): void {
  for (let i = 0; i < burdenCount; i++) {
    const burden = burdenAt(i);
    burden.course = burden.due + burden.course * beta;
    burden.courseMoment = burden.dueMoment + burden.courseMoment * beta;
    burden.reach = burden.gap + burden.reach * beta;
    burden.reachTurn = burden.gapTurn + burden.reachTurn * beta;
    burden.response = responseOf(burden.hold);
    burden.responseTurn = burden.hold.far.body.pendingSpin;
  }
}

function pushAlongCourse(amount: v128): void {
  for (let i = 0; i < burdenCount; i++) burdenAt(i).hold.give(burdenAt(i).course * amount, burdenAt(i).courseMoment * amount);
  for (let sweep = 0; sweep < SWEEPS; sweep++) sweepRigidConstraints();
}

/** How many times the course would close the gaps best, judged by what one has done. `time` is a share of the step. */
function bestStep(time: v128): f32 {
  let slope: f32 = 0, curvature: f32 = 0;
  for (let i = 0; i < burdenCount; i++) {
    const burden = burdenAt(i), hold = burden.hold;
    slope += dot(burden.course, burden.gap) + dot(burden.courseMoment, burden.gapTurn);
    curvature += dot(burden.course, burden.reach - assumedMove(burden) - (responseOf(hold) - burden.response) * time);
    curvature += dot(burden.courseMoment, burden.reachTurn - assumedTurn(burden) - (hold.far.body.pendingSpin - burden.responseTurn) * time);
  }
  return slope > 0 && curvature > 0 ? smaller(larger(slope / curvature, 1), MAX_STEP) : 1;
}

/** Loads the rods with what their holds got wrong about the bodies, over `step` times the course. */
function shiftHolds(step: v128, time: v128): void {
  for (let i = 0; i < burdenCount; i++) {
    const burden = burdenAt(i), hold = burden.hold, moved = (responseOf(hold) - burden.response) * time, shift = assumedMove(burden) * step + moved;
    const turn = hold.constraint.clamp ? assumedTurn(burden) * step + (hold.far.body.pendingSpin - burden.responseTurn) * time : zero();
    burden.gap = burden.gap - burden.reach * step + shift;
    burden.gapTurn = burden.gapTurn - burden.reachTurn * step + turn;
    if (hold.isContact) shiftContact(hold, shift);
    else shiftLock(changetype<Lock>(hold), shift, turn, moved);
  }
}

/** Σ due·gap, which is the square of the residual. */
function residual(): f32 {
  let sum: f32 = 0;
  for (let i = 0; i < burdenCount; i++) sum += dot(burdenAt(i).due, burdenAt(i).gap) + dot(burdenAt(i).dueMoment, burdenAt(i).gapTurn);
  return sum;
}

/** Adds to the corrections of factored batches, which must have all the burdens. `substep` counts from 1. */
export function shareBurdens(batches: Ints, batchCount: i32, substep: i32): void {
  if (burdenCount == 0) return;
  const time = splat(<f32>substep / burdenAt(0).hold.substeps);
  for (let i = 0; i < burdenCount; i++) memory.fill(changetype<usize>(burdenAt(i)), 0, offsetof<Burden>('response'));
  let last: f32 = 0;
  for (let turn = 0; turn < MAX_TURNS && !findDues(); turn++) {
    // The first turn has no gaps yet, so it takes a plain step, which leaves them known.
    const size = residual(), beta: f32 = last > 0 && size > 0 && size < 4 * last ? size / last : 0;
    last = size;
    setCourse(splat(beta));
    markRigidImpulses();
    pushAlongCourse(splat(1));
    const step = bestStep(time);
    if (step > 1) {
      extendRigidImpulses(step - 1);
      pushAlongCourse(splat(step - 1));
    }
    for (let b = 0; b < batchCount; b++) clearLoads(changetype<Batch>(batches[b]));
    shiftHolds(splat(step), time);
    for (let b = 0; b < batchCount; b++) {
      solveAgain(changetype<Batch>(batches[b]));
      keepAnswer(changetype<Batch>(batches[b]), 1, false);
    }
    solveTies(batches, batchCount);
  }
}
