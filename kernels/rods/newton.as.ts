// Starts a batch's substep, takes the steps of its Newton iteration, and hands its nodes back.
// @doubles
import { element } from '../math/arrays.as';
import { both, bothX, bothY, bothZ, dot3, greaterLane, least, most } from '../math/doubles.as';
import { allW, choose } from '../math/lanes.as';
import { OVERRUN, solveBackwards, solveForwards } from './band.as';
import { Batch, EdgeFrame, IMMOVABLE, Rod, Work } from './rod.as';

/** No edge turns by more than this in one iteration, rad. */
const MAX_TURN: f64 = 0.5;

/**
 * From where inertia would leave a strand to a first guess that is exact at rest. It also follows a jerk of the root,
 * which would otherwise leave the first edges far out of shape.
 */
function guessFor(rod: Rod, root: i32): v128 {
  const isJerked = rod.substep == 0 && root >= 0 && rod.inverseInertias[root] == 0;
  const jerk = isJerked ? f32x4.sub(rod.strides[root], f32x4.mul(rod.velocities[root], f32x4.splat(rod.substepSeconds))) : f32x4.splat(0);
  return f32x4.sub(jerk, rod.fall);
}

/** @inline */
function clearJoint(work: Work): void {
  work.kx = work.ky = work.kz = work.cosine = work.bend = work.axial = work.mx = work.my = work.mz = both(0);
}

/** Reads the nodes, and makes the batch's frames those of the first guess. */
export function beginBatch(batch: Batch): void {
  const rod = batch.rod, points = rod.points, h = both(rod.substepSeconds), retained = f64x2.promote_low_f32x4(rod.retained), immovable = both(IMMOVABLE);
  let slot = batch.slots, frame = batch.frames, work = batch.work;
  if (rod.substep == 0) memory.copy(changetype<usize>(frame), changetype<usize>(element(rod.frames, batch.first)), <i32>offsetof<EdgeFrame>() * batch.count);
  const first = guessFor(rod, slot.node0), second = guessFor(rod, slot.node1), gx = bothX(first, second), gy = bothY(first, second), gz = bothZ(first, second);
  clearJoint(work);
  for (let i = batch.count; i >= 0; i--) {
    const a = points[slot.node0], b = points[slot.node1], isFree = f64x2.lt(slot.mass, immovable);
    work.px = bothX(a, b); work.py = bothY(a, b); work.pz = bothZ(a, b);
    work.ux = v128.and(gx, isFree); work.uy = v128.and(gy, isFree); work.uz = v128.and(gz, isFree);
    work.angle = both(0);
    frame.spin = choose(f64x2.lt(slot.inertia, immovable), frame.spin * retained, frame.spin);
    frame.turn += frame.spin * h;
    if (i <= 1) {
      clearJoint(work);
      work.inverseLength = work.sx = work.sy = work.sz = work.sAngle = both(0);
    }
    slot = element(slot, 1); frame = element(frame, 1); work = element(work, 1);
  }
}

/** Readies a factored batch for new right sides. */
export function clearLoads(batch: Batch): void {
  for (let row = 0; row < 4 * (batch.count + OVERRUN); row++) element(batch.equations, row).right = both(0);
}

export function solveAgain(batch: Batch): void {
  solveForwards(batch.equations, batch.count);
  solveBackwards(batch.equations, batch.count);
}

/** Adds `share` of the answer in the batch's equations to its correction, or starts the correction with it. @inline */
export function keepAnswer(batch: Batch, share: f64, isFirst: bool): void {
  const scale = both(share);
  for (let i = 0, work = batch.work, row = batch.equations; i < batch.count; i++, work = element(work, 1), row = element(row, 4)) {
    work.sx = isFirst ? row.right : work.sx + row.right * scale;
    work.sy = isFirst ? element(row, 1).right : work.sy + element(row, 1).right * scale;
    work.sz = isFirst ? element(row, 2).right : work.sz + element(row, 2).right * scale;
    work.sAngle = isFirst ? element(row, 3).right : work.sAngle + element(row, 3).right * scale;
  }
}

/** The largest square of the angle by which the correction would swing an edge. */
export function swingOf(batch: Batch): f64 {
  let largest = both(0);
  for (let i = batch.count, slot = batch.slots, frame = batch.frames, work = batch.work; i > 1; i--) {
    const next = element(work, 1), x = next.sx - work.sx, y = next.sy - work.sy, z = next.sz - work.sz, along = dot3(x, y, z, frame.tx, frame.ty, frame.tz);
    // A twist matters less: it is linear, unless it carries a bend round.
    const twist = (next.sAngle - work.sAngle) * both(0.1), swing = (dot3(x, y, z, x, y, z) - along * along) * work.inverseLength * work.inverseLength + twist * twist;
    largest = most(largest, v128.and(swing, f64x2.gt(slot.stretch, both(0))));
    slot = element(slot, 1); frame = element(frame, 1); work = next;
  }
  return greaterLane(largest);
}

/** The share of a correction that can be trusted, given its `swingOf`. @inline */
export function trustedShare(swing: f64): f64 {
  return min<f64>(1, MAX_TURN / sqrt(swing));
}

export function takeStep(batch: Batch, share: v128): void {
  const rate = both(1) / both(batch.rod.substepSeconds);
  for (let i = batch.count, slot = batch.slots, frame = batch.frames, work = batch.work; i > 0; i--) {
    const next = element(work, 1), turn = work.sAngle * share;
    const tension = work.pull + slot.stretch * dot3(next.sx - work.sx, next.sy - work.sy, next.sz - work.sz, frame.tx, frame.ty, frame.tz);
    frame.tension += (tension - frame.tension) * share;
    frame.turn = turn;
    frame.spin += turn * rate;
    work.ux += work.sx * share; work.uy += work.sy * share; work.uz += work.sz * share; work.angle += turn;
    slot = element(slot, 1); frame = element(frame, 1); work = next;
  }
}

export function endBatch(batch: Batch): void {
  const points = batch.rod.points;
  for (let i = batch.count, slot = batch.slots, work = batch.work; i > 0; i--, slot = element(slot, 1), work = element(work, 1)) {
    const x = f32x4.demote_f64x2_zero(work.px + work.ux), y = f32x4.demote_f64x2_zero(work.py + work.uy), z = f32x4.demote_f64x2_zero(work.pz + work.uz);
    const xy = v128.shuffle<f32>(x, y, 0, 4, 1, 5);
    points[slot.node0] = v128.shuffle<u64>(xy, v128.shuffle<f32>(z, allW(points[slot.node0]), 0, 4, 1, 5), 0, 2);
    points[slot.node1] = v128.shuffle<u64>(xy, v128.shuffle<f32>(z, allW(points[slot.node1]), 0, 4, 1, 5), 1, 3);
  }
}

/** Makes the frames that the substeps left those of the next step, and notes how far any edge swung. */
export function finishRod(rod: Rod): void {
  const before = rod.frames, after = rod.nextFrames, last = element(rod.batches, rod.batchCount - 1);
  let cosine = both(1);
  for (let i = 0, count = last.first + last.count; i < count; i++) {
    const a = element(before, i), b = element(after, i);
    const isEdge = f64x2.gt(element(rod.slots, i).stretch, both(0));
    cosine = least(cosine, choose(isEdge, dot3(a.tx, a.ty, a.tz, b.tx, b.ty, b.tz), cosine));
  }
  rod.turning = <f32>sqrt(2.0 * max<f64>(1.0 + greaterLane(-cosine), 0));
  rod.frames = after;
  rod.nextFrames = before;
}
