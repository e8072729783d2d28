// A rod's attachments. Each is a spring whose compliance is the far side's own mobility, so a load of any mass is
// carried in one solve. A clamp also holds an edge from turning, and has six rows rather than three.
import { Attachment } from '../contact/attachments.as';
import { measureMobility } from '../contact/response.as';
import { Floats, exists } from '../math/arrays.as';
import { Doubles, vectorInLane } from '../math/doubles.as';
import { cross, dot, larger, length, normalized, smaller, splat, unitAxis, zero } from '../math/lanes.as';
import { Matrix, compose, conjugate, fromRotationVector, matrixIn, toRotationVector } from '../math/matrix.as';
import { orientationOf } from './clamps.as';
import { Hold, RIGHT, ROW } from './hold.as';
import { farParticleMobility } from './particleLocks.as';
import { Work } from './rod.as';
import { addTie, tieImpulse } from './ties.as';

/** The unknowns of an edge: a node, its angle, and the next node. */
const UNKNOWNS = 7;
/** A lock yields by at least this share of what its node would. */
const LEAST_COMPLIANCE: f32 = 1e-10;

@unmanaged
export class Lock extends Hold {
  /** A clamp's, as `expected` and `total`. */
  expectedMoment: v128;
  totalMoment: v128;
  /** How a solid's point moves per impulse. */
  solidX: v128; solidY: v128; solidZ: v128;

  @inline get clamp(): Attachment { return changetype<Attachment>(this.constraint.clamp); }
  @inline get solidMobility(): Matrix { return matrixIn(this, offsetof<Lock>('solidX')); }
  @inline get size(): i32 { return this.constraint.clamp ? 6 : 3; }
  // These follow it in memory. Its impulses are stiffness·(gaps − jacobian·correction).
  @inline get stiffness(): Doubles { return changetype<Doubles>(changetype<usize>(this) + ((offsetof<Lock>() + 15) & ~15)); }
  @inline get jacobian(): Doubles { return this.stiffness.from(36); }
  @inline get gaps(): Doubles { return this.jacobian.from(6 * UNKNOWNS); }
}

export const LOCK_BYTES = <i32>((offsetof<Lock>() + 15) & ~15) + 8 * (36 + 6 * UNKNOWNS + 6);

const lanes = changetype<Floats>(memory.data(32, 16));
const openings = changetype<Doubles>(memory.data(8 * 6, 16));
const pulls = changetype<Doubles>(memory.data(8 * 6, 16));

/** @inline */
function setLanes(first: v128, second: v128): void {
  v128.store(changetype<usize>(lanes), first);
  v128.store(changetype<usize>(lanes), second, 12);
}

/** Gauss-Jordan elimination of a positive definite matrix, six numbers to a row. */
function invert(matrix: Doubles, size: i32): void {
  for (let p = 0; p < size; p++) {
    const pivotRow = matrix.from(6 * p), inverse = 1 / pivotRow[p];
    pivotRow[p] = 1;
    for (let j = 0; j < size; j++) pivotRow[j] = pivotRow[j] * inverse;
    for (let i = 0; i < size; i++) {
      if (i == p) continue;
      const row = matrix.from(6 * i), factor = row[p];
      row[p] = 0;
      for (let j = 0; j < size; j++) row.add(j, -factor * pivotRow[j]);
    }
  }
}

export function beginLock(lock: Lock): void {
  const constraint = lock.constraint, substeps = lock.substeps, spot = lock.spot, error = lock.error(zero());
  if (lock.isUnyielding) lock.spreadOverStep(error);
  lock.limitLock(error, LEAST_COMPLIANCE / spot.rod.masses[spot.node]);
  if (lock.denting < Infinity) {
    lock.dent();
    measureMobility(lock.far, lock.solidMobility);
  }
  lock.totalMoment = zero();
  lock.expectedMoment = constraint.clamp && exists(lock.far) ? lock.clamp.moment / splat(substeps * substeps) : zero();
  if (!constraint.clamp || spot.next != spot.node) return;
  // The last node has no edge of its own.
  spot.index--;
  spot.node--;
  spot.share = 1;
}

/** Starts a substep, counted from 1. */
export function prepareLock(lock: Lock, substep: i32): void {
  lock.drift = lock.error(splat(<f32>substep / lock.substeps));
  if (!lock.hasFarParticles) lock.given = lock.expected;
  lock.givenMoment = lock.expectedMoment;
  setStiffness(lock, substep);
}

function setStiffness(lock: Lock, substep: i32): void {
  if (lock.isTie) return;
  const size = lock.size, matrix = lock.stiffness, spacing = lock.owner.surface.spacing;
  lock.normalGive = exists(lock.far) ? <f32>(substep * lock.far.body.rodHolds) : 0;
  lock.tangentGive = lock.hasFarParticles ? farParticleMobility(lock) : 0;
  for (let j = 0; j < size; j++) {
    farMove(lock, unitAxis(j), unitAxis(j - 3));
    for (let i = 0; i < size; i++) matrix[6 * i + j] = lanes[i];
    matrix.add(7 * j, 1e-6 * lanes[j] + (j < 3 ? lock.compliance : lock.compliance / (spacing * spacing)));
  }
  invert(matrix, size);
}

/** How far it takes the far side to turn under an impulse and a moment. @inline */
export function assumedLockTurn(lock: Lock, impulse: v128, moment: v128): v128 {
  if (!exists(lock.far) || lock.dents) return zero();
  return lock.far.body.inverseInertia.times(cross(lock.far.lever, impulse) + moment) * splat(lock.normalGive);
}

/** And to move. @inline */
export function assumedLockMove(lock: Lock, impulse: v128, moment: v128): v128 {
  if (!exists(lock.far)) return impulse * splat(lock.tangentGive);
  if (lock.dents) return lock.solidMobility.times(impulse) * splat(lock.normalGive);
  return impulse * lock.far.body.inverseMass * splat(lock.normalGive) + cross(assumedLockTurn(lock, impulse, moment), lock.far.lever);
}

/** Leaves both in `lanes`. */
function farMove(lock: Lock, impulse: v128, moment: v128): void {
  setLanes(assumedLockMove(lock, impulse, moment), assumedLockTurn(lock, impulse, moment));
}

/** How far the edge is turned from where the clamp holds it. */
function clampError(lock: Lock, substep: i32): v128 {
  const body = lock.farSide.body, turn = (body.spin + body.pendingSpin) * splat(<f32>substep / lock.substeps);
  return toRotationVector(compose(orientationOf(lock.spot.frame), conjugate(compose(fromRotationVector(turn), compose(body.startOrientation, lock.clamp.frame)))));
}

function measureGaps(lock: Lock, substep: i32): void {
  const spot = lock.spot, gaps = lock.gaps, moves = spot.work.from(<i32>((offsetof<Work>('ux') + (spot.share > 0 ? offsetof<Work>() : 0)) >> 3));
  farMove(lock, lock.given, lock.givenMoment);
  for (let i = 0; i < 6; i++) gaps[i] = lanes[i];
  setLanes(lock.drift, lock.size > 3 ? clampError(lock, substep) : zero());
  for (let i = 0; i < lock.size; i++) gaps.add(i, -lanes[i] - (i < 3 ? moves[2 * i] : 0));
}

function setClampJacobian(lock: Lock): void {
  const spot = lock.spot, jacobian = lock.jacobian;
  memory.fill(changetype<usize>(jacobian), 0, 8 * 6 * UNKNOWNS);
  for (let i = 0; i < 3; i++) jacobian[UNKNOWNS * i + i + (spot.share > 0 ? 4 : 0)] = 1;
  const tangent = vectorInLane(spot.frame), inverseLength = <f32>spot.work[<i32>(offsetof<Work>('inverseLength') >> 3)];
  for (let j = 0; j < 3; j++) {
    setLanes(cross(tangent, unitAxis(j)) * splat(inverseLength), tangent);
    jacobian[UNKNOWNS * (3 + j) + 3] = lanes[3 + j];
    for (let i = 0; i < 3; i++) {
      jacobian[UNKNOWNS * (3 + i) + j] = -lanes[i];
      jacobian[UNKNOWNS * (3 + i) + 4 + j] = lanes[i];
    }
  }
}

/** Puts it in its rod's equations. */
export function addLock(lock: Lock, substep: i32): void {
  if (lock.isTie) {
    for (let axis = 0; axis < 3; axis++) {
      const direction = unitAxis(axis);
      lock.tie = addTie(lock.spot, lock.otherSpot, direction, dot(lock.drift, direction), lock.compliance, dot(lock.impulse, direction), 1e-4 * lock.owner.surface.spacing) - axis;
    }
    return;
  }
  if (lock.maxImpulse < Infinity) setStiffness(lock, substep);
  measureGaps(lock, substep);
  const stiffness = lock.stiffness, jacobian = lock.jacobian, rows = lock.spot.equations;
  if (lock.size == 3) {
    for (let u = 0; u < 3; u++) for (let v = u; v < 3; v++) rows.add(u * ROW + 2 * (v - u), stiffness[6 * u + v]);
  } else {
    setClampJacobian(lock);
    for (let u = 0; u < UNKNOWNS; u++) {
      for (let i = 0; i < 6; i++) {
        let sum: f64 = 0;
        for (let k = 0; k < 6; k++) sum += jacobian[UNKNOWNS * k + u] * stiffness[6 * k + i];
        for (let v = u; v < UNKNOWNS; v++) rows.add(u * ROW + 2 * (v - u), sum * jacobian[UNKNOWNS * i + v]);
      }
    }
  }
  addLoad(lock, lock.gaps);
}

/** Leaves in `pulls` the impulse and moment with which it closes some gaps. @inline */
function pullAcross(lock: Lock, gaps: Doubles): void {
  for (let i = 0, size = lock.size; i < size; i++) {
    let sum: f64 = 0;
    for (let k = 0; k < size; k++) sum += lock.stiffness[6 * i + k] * gaps[k];
    pulls[i] = sum;
  }
}

function addLoad(lock: Lock, gaps: Doubles): void {
  const rights = lock.spot.equations.from(RIGHT);
  pullAcross(lock, gaps);
  if (lock.size == 3) for (let u = 0; u < 3; u++) rights.add(u * ROW, pulls[u]);
  else for (let u = 0; u < UNKNOWNS; u++) for (let i = 0; i < 6; i++) rights.add(u * ROW, lock.jacobian[UNKNOWNS * i + u] * pulls[i]);
}

/** Loads its rod with the change in its pull, as the far side has `moved`, and is further on than it had assumed. */
export function shiftLock(lock: Lock, shift: v128, turn: v128, moved: v128): void {
  lock.drift = lock.drift - moved;
  setLanes(shift, turn);
  for (let i = 0; i < lock.size; i++) {
    openings[i] = lanes[i];
    lock.gaps.add(i, lanes[i]);
  }
  addLoad(lock, openings);
}

/** Sets its impulse and moment to what they are if the whole of the correction is taken. */
export function findLockImpulse(lock: Lock): void {
  const size = lock.size, corrections = lock.spot.work.from(<i32>(offsetof<Work>('sx') >> 3));
  for (let i = 0; i < size; i++) {
    openings[i] = lock.gaps[i] - (size == 3 ? corrections[2 * i] : 0);
    for (let u = 0; u < UNKNOWNS && size > 3; u++) openings.add(i, -lock.jacobian[UNKNOWNS * i + u] * corrections[u < 4 ? 2 * u : <i32>(offsetof<Work>() >> 3) + 2 * (u - 4)]);
  }
  pullAcross(lock, openings);
  lock.impulse = f32x4(<f32>pulls[0], <f32>pulls[1], <f32>pulls[2], 0);
  if (size > 3) lock.moment = f32x4(<f32>pulls[3], <f32>pulls[4], <f32>pulls[5], 0);
}

/** Takes its impulse from the solve, of which `share` was trusted. Returns whether that is within its strength. */
export function reviewLock(lock: Lock, share: f32): bool {
  if (lock.isTie) lock.impulse = tieImpulse(lock.tie, 3);
  else findLockImpulse(lock);
  lock.impulse = lock.impulse * splat(share);
  lock.moment = lock.moment * splat(share);
  if (lock.maxImpulse == Infinity) return true;
  const excess = length(lock.impulse) / (lock.maxImpulse + 1e-30), give = lock.normalGive * lock.farMobility;
  lock.compliance = larger(lock.leastCompliance, smaller((lock.compliance + give) * excess - give, 1e20));
  return excess < 1.02;
}

/** Ends a substep. */
export function settleLock(lock: Lock): void {
  lock.total = lock.total + lock.impulse;
  lock.totalMoment = lock.totalMoment + lock.moment;
  lock.give(lock.impulse - lock.given, lock.moment - lock.givenMoment);
}

/**
 * Rapier's body moves by the leapfrog rule, so it is due the pull that is centred on the start of the step. The
 * substeps' mean is later than that, which would damp a pendulum. So a load on one rope gets the direction half way back.
 */
export function finishLock(lock: Lock): void {
  if (lock.size > 3) lock.clamp.moment = lock.totalMoment * splat(lock.substeps);
  if (!exists(lock.far) || lock.far.pointCount > 0 || lock.far.body.rodHolds > 1) return;
  const now = lock.total * splat(lock.substeps), before = lock.constraint.warmImpulse * splat(lock.sign), size = smaller(length(now), length(before));
  const turn = normalized(now) - normalized(before), sway = size * lock.farMobility / lock.owner.surface.spacing;
  const extra = turn * splat((0.5 + 0.5 / lock.substeps) * size * smaller(1, 1 / (sway * sway + 1e-20)) * larger(1 - 5 * length(turn), 0));
  lock.pushBesides(extra, cross(lock.far.lever, extra));
}
