// Ties join slots that are too far apart for a band: two rods, the turns of a knot, or the two ends of a ring. Their
// impulses λ solve (J·A⁻¹·Jᵀ + C)·λ = −error by conjugate gradients, in which each A⁻¹ is a banded solve.
import { Buffer } from '../host.as';
import { Ints, element } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { getX, getY, getZ, splat, zero } from '../math/lanes.as';
import { RIGHT, ROW, Spot } from './hold.as';
import { clearLoads, keepAnswer, solveAgain } from './newton.as';
import { Batch, EdgeFrame, Slot, Work } from './rod.as';

/** One direction of a constraint. Its error is `offset` + direction·(move of a − move of b) + `compliance`·λ. */
@unmanaged
class RodTie {
  direction: v128;
  offset: f64;
  compliance: f64;
  impulse: f64;
  /** The inverse of a guess at its diagonal, and of the square of the error that it may be left with. */
  weight: f64;
  strictness: f64;
  residual: f64;
  search: f64;
  answer: f64;
  /** Each end's unknowns in Work and right sides in the equations, and its share of the next slot. */
  workA: Doubles; workB: Doubles;
  rightA: Doubles; rightB: Doubles;
  shareA: f32; shareB: f32;
}

const MAX_ITERATIONS = 24;
const WORK = <i32>(offsetof<Work>() >> 3);
const UNKNOWNS = <i32>(offsetof<Work>('ux') >> 3);
const CORRECTIONS = <i32>(offsetof<Work>('sx') >> 3) - UNKNOWNS;

const storage = changetype<Buffer>(memory.data(16, 16));
let tieCount = 0;

/** @inline */
function tieAt(index: i32): RodTie {
  return element(changetype<RodTie>(storage.address), index);
}

export function clearTies(): void {
  tieCount = 0;
}

/** `step` is from one coordinate to the next, and `stride` from one slot to the next. @inline */
function gather(values: Doubles, direction: v128, share: f64, step: i32, stride: i32): f64 {
  const first = values[0] * getX(direction) + values[step] * getY(direction) + values[2 * step] * getZ(direction);
  if (share == 0) return first;
  return first + share * (values[stride] * getX(direction) + values[stride + step] * getY(direction) + values[stride + 2 * step] * getZ(direction) - first);
}

/** @inline */
function scatter(rights: Doubles, direction: v128, amount: f64): void {
  rights.add(0, amount * getX(direction));
  rights.add(ROW, amount * getY(direction));
  rights.add(2 * ROW, amount * getZ(direction));
}

function applyTie(tie: RodTie, impulse: f64): void {
  scatter(tie.rightA, tie.direction, impulse * (1 - <f64>tie.shareA));
  scatter(tie.rightA.from(4 * ROW), tie.direction, impulse * tie.shareA);
  scatter(tie.rightB, tie.direction, -impulse * (1 - <f64>tie.shareB));
  scatter(tie.rightB.from(4 * ROW), tie.direction, -impulse * tie.shareB);
}

/** About how far an impulse moves it sideways, against its mass, tension and bending. */
function mobilityOf(spot: Spot): f64 {
  const slot = changetype<Doubles>(changetype<usize>(element(spot.batch.slots, spot.index)) + (spot.lane << 3)), h = <f64>spot.rod.substepSeconds;
  const inverseLength = spot.work[<i32>(offsetof<Work>('inverseLength') >> 3)], tension = max(changetype<Doubles>(spot.frame)[<i32>(offsetof<EdgeFrame>('tension') >> 3)], 0);
  return 1 / (slot[0] + h * h * inverseLength * (tension + slot[<i32>(offsetof<Slot>('bend') >> 3)] * inverseLength));
}

function newTie(a: Spot, b: Spot, unknown: i32, impulse: f64, tolerance: f64): RodTie {
  storage.reserve((tieCount + 1) * ((offsetof<RodTie>() + 15) & ~15));
  const tie = tieAt(tieCount++);
  tie.workA = a.work.from(UNKNOWNS + 2 * unknown);
  tie.workB = b.work.from(UNKNOWNS + 2 * unknown);
  tie.rightA = a.equations.from(RIGHT + ROW * unknown);
  tie.rightB = b.equations.from(RIGHT + ROW * unknown);
  tie.shareA = a.share;
  tie.shareB = b.share;
  tie.impulse = impulse;
  tie.strictness = 1 / (tolerance * tolerance);
  return tie;
}

/** Call it once the equations are assembled. `impulse` is a first guess. Returns the tie's index. */
export function addTie(a: Spot, b: Spot, direction: v128, offset: f64, compliance: f64, impulse: f64, tolerance: f64): i32 {
  const tie = newTie(a, b, 0, impulse, tolerance);
  tie.direction = direction;
  tie.offset = offset;
  tie.compliance = compliance;
  tie.weight = 1 / (compliance + mobilityOf(a) + mobilityOf(b));
  applyTie(tie, impulse);
  return tieCount - 1;
}

/** Makes two edges turn alike about themselves. `inertia` is a guess at what resists that. */
export function addAngleTie(a: Spot, b: Spot, inertia: f64, tolerance: f64): void {
  const tie = newTie(a, b, 3, 0, tolerance);
  tie.direction = f32x4(1, 0, 0, 0);
  tie.offset = 0;
  tie.compliance = 1e-12 / inertia;
  tie.weight = inertia;
}

/** The sum of `count` ties' impulses. */
export function tieImpulse(first: i32, count: i32): v128 {
  let sum = zero();
  for (let k = first; k < first + count; k++) sum = sum + tieAt(k).direction * splat(<f32>tieAt(k).impulse);
  return sum;
}

/** @inline */
function moveOf(tie: RodTie, field: i32): f64 {
  return gather(tie.workA.from(field), tie.direction, tie.shareA, 2, WORK) - gather(tie.workB.from(field), tie.direction, tie.shareB, 2, WORK);
}

function answerSearch(batches: Ints, batchCount: i32): void {
  for (let b = 0; b < batchCount; b++) clearLoads(changetype<Batch>(batches[b]));
  for (let k = 0; k < tieCount; k++) applyTie(tieAt(k), tieAt(k).search);
  for (let b = 0; b < batchCount; b++) solveAgain(changetype<Batch>(batches[b]));
}

/** Adds the ties' effect to the corrections of factored batches. */
export function solveTies(batches: Ints, batchCount: i32): void {
  for (let k = 0; k < tieCount; k++) {
    const tie = tieAt(k);
    tie.residual = -(tie.offset + moveOf(tie, 0) + moveOf(tie, CORRECTIONS) + tie.compliance * tie.impulse);
    tie.search = 0;
  }
  let lastSize: f64 = Infinity;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    let size: f64 = 0, worst: f64 = 0, curvature: f64 = 0;
    for (let k = 0; k < tieCount; k++) {
      const tie = tieAt(k), squared = tie.residual * tie.residual;
      size += squared * tie.weight;
      worst = max(worst, squared * tie.strictness);
    }
    if (!(worst > 1)) return;
    for (let k = 0; k < tieCount; k++) tieAt(k).search = tieAt(k).residual * tieAt(k).weight + (tieAt(k).search * size) / lastSize;
    answerSearch(batches, batchCount);
    for (let k = 0; k < tieCount; k++) {
      const tie = tieAt(k);
      tie.answer = gather(tie.rightA, tie.direction, tie.shareA, ROW, 4 * ROW) - gather(tie.rightB, tie.direction, tie.shareB, ROW, 4 * ROW) + tie.compliance * tie.search;
      curvature += tie.answer * tie.search;
    }
    if (!(curvature > 0)) return;
    const step = size / curvature;
    for (let k = 0; k < tieCount; k++) {
      tieAt(k).impulse += step * tieAt(k).search;
      tieAt(k).residual -= step * tieAt(k).answer;
    }
    for (let b = 0; b < batchCount; b++) keepAnswer(changetype<Batch>(batches[b]), step, false);
    lastSize = size;
  }
}
