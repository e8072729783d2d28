// Threads: runs of edges along the warp or weft, each solved whole, so that its stiffness does not depend on the
// substep or on how many edges it has. Four that share no node go side by side. There are two tridiagonal solves.
//
// First the last substep's tensions λ act, as springs of no length and stiffness s = λ / l: (M + L(s))·Δx = −L(s)·x.
// That is implicit in their sideways pull, under which a loaded thread would otherwise zigzag. Then, with C what is
// left of each edge's stretch, α its compliance over the substep² and W the inverse masses, they are corrected by
// (J·W·Jᵀ + α)·Δλ = C − α·λ.
import { Buffer } from '../host.as';
import { Ints, Vectors, element } from '../math/arrays.as';
import { higher, lower, rowW, rowX, rowY, rowZ, splat, zero } from '../math/lanes.as';
import { pointIn0, pointIn1, pointIn2, pointIn3, scatter } from '../math/wide.as';

/** A node of each of four threads, and the edge that ends at it. An edge of vast compliance does nothing. */
@unmanaged
export class Knot {
  /** Byte offsets. */
  nodes: v128;
  restLength: v128;
  /** m/N. */
  compliance: v128;
  /** N. */
  tension: v128;
}

@unmanaged
export class Threads {
  batchCount: i32;
  /** Each batch's first knot, and one past the last batch's. */
  starts: Ints;
  knots: Knot;
  longest: i32;
}

/** What the passes leave for each other at a knot. */
@unmanaged
class Elimination {
  /** The edge, and later its direction. */
  dx: v128; dy: v128; dz: v128;
  /** The node's move. */
  x: v128; y: v128; z: v128;
  w: v128;
  /** s, and later the tension that it gave. */
  spring: v128;
  upper: v128;
  right: v128;
}

/**
 * No more than this strain of compression is removed in a substep, and with no more than this share of m·l / h². A crumpled
 * cloth must stay within both, as a thread that is held back by either keeps on shaking.
 */
const MAX_COMPRESSION: f32 = 0.05;
const MAX_THRUST: f32 = 0.25;
/** α is at least this share of the inverse masses, which keeps a thread between two pins solvable in f32. */
const MIN_COMPLIANCE: f32 = 1e-5;
/**
 * The share for a slack edge, per strain of compression beyond the least. If it were rigid in the solve, its taut
 * neighbours would be given a thrust too, and on being denied most of that they would stretch freely.
 */
const SLACK_COMPLIANCE: f32 = 20;
const LEAST_SLACK: f32 = 0.003;
/** With more, a knit that snaps would recoil into a concertina, and shred itself. */
const MAX_SLACK_COMPLIANCE: f32 = 0.26;

const scratch = changetype<Buffer>(memory.data(16, 16));

/** Eliminates the springs' system forwards, leaving Δx = (x, y, z) + upper·Δx of the next knot. @inline */
function eliminateSprings(knots: Knot, count: i32, points: Vectors, rows: Elimination, h2: v128): void {
  const one = splat(1);
  let at = changetype<usize>(knots);
  let p0 = pointIn0(points, at), p1 = pointIn1(points, at), p2 = pointIn2(points, at), p3 = pointIn3(points, at);
  let px = rowX(p0, p1, p2, p3), py = rowY(p0, p1, p2, p3), pz = rowZ(p0, p1, p2, p3), w = rowW(p0, p1, p2, p3);
  // What the thread before a knot puts on it.
  let stiffness = zero(), loadX = zero(), loadY = zero(), loadZ = zero();
  for (let i = 1; i < count; i++) {
    const knot = element(knots, i), before = element(rows, i - 1), row = element(rows, i);
    at = changetype<usize>(knot);
    p0 = pointIn0(points, at); p1 = pointIn1(points, at); p2 = pointIn2(points, at); p3 = pointIn3(points, at);
    const nextX = rowX(p0, p1, p2, p3), nextY = rowY(p0, p1, p2, p3), nextZ = rowZ(p0, p1, p2, p3);
    const dx = nextX - px, dy = nextY - py, dz = nextZ - pz, tension = knot.tension;
    const spring = (tension * h2) / (knot.restLength + tension * knot.compliance);
    const pullX = dx * spring, pullY = dy * spring, pullZ = dz * spring, yielding = w / (one + w * (spring + stiffness));
    const x = (loadX + pullX) * yielding, y = (loadY + pullY) * yielding, z = (loadZ + pullZ) * yielding, upper = spring * yielding;
    before.x = x; before.y = y; before.z = z;
    before.w = w;
    before.upper = upper;
    row.dx = dx; row.dy = dy; row.dz = dz;
    row.spring = spring;
    stiffness = spring - spring * upper;
    loadX = spring * x - pullX; loadY = spring * y - pullY; loadZ = spring * z - pullZ;
    px = nextX; py = nextY; pz = nextZ; w = rowW(p0, p1, p2, p3);
  }
  const last = element(rows, count - 1), yielding = w / (one + w * stiffness);
  last.x = loadX * yielding; last.y = loadY * yielding; last.z = loadZ * yielding;
  last.w = w;
}

/** Finds the springs' moves, and eliminates the corrections' system backwards: Δλ = right + upper·Δλ of the edge before. @inline */
function eliminateCorrections(knots: Knot, count: i32, rows: Elimination, h2: v128): void {
  const one = splat(1), rate = one / h2, last = element(rows, count - 1);
  let x = last.x, y = last.y, z = last.z, w = last.w;
  let nx = zero(), ny = zero(), nz = zero(), inversePivot = zero(), right = zero();
  for (let i = count - 1; i > 0; i--) {
    const knot = element(knots, i), row = element(rows, i), before = element(rows, i - 1), otherW = before.w;
    const otherX = before.x + before.upper * x, otherY = before.y + before.upper * y, otherZ = before.z + before.upper * z;
    before.x = otherX; before.y = otherY; before.z = otherZ;
    const dx = row.dx + (x - otherX), dy = row.dy + (y - otherY), dz = row.dz + (z - otherZ), squared = dx * dx + dy * dy + dz * dz + splat(1e-20);
    const length = f32x4.sqrt(squared), inverseLength = one / length, tension = row.spring * length;
    const ux = dx * inverseLength, uy = dy * inverseLength, uz = dz * inverseLength;
    const longer = higher(row.dx * ux + row.dy * uy + row.dz * uz, length);
    const target = lower(knot.restLength, longer + knot.restLength * splat(MAX_COMPRESSION));
    const slack = v128.and((splat(1 - LEAST_SLACK) - longer / knot.restLength) * splat(SLACK_COMPLIANCE), f32x4.eq(tension, zero()));
    const alpha = higher(knot.compliance * rate, (w + otherW) * higher(lower(slack, splat(MAX_SLACK_COMPLIANCE)), splat(MIN_COMPLIANCE)));
    const coupling = w * (nx * ux + ny * uy + nz * uz), upper = coupling * inversePivot;
    inversePivot = one / (w + otherW + alpha - coupling * upper);
    right = (length - target - alpha * tension + coupling * right) * inversePivot;
    element(rows, i + 1).upper = upper;
    row.dx = ux; row.dy = uy; row.dz = uz;
    row.spring = tension;
    row.right = right;
    x = otherX; y = otherY; z = otherZ; w = otherW;
    nx = ux; ny = uy; nz = uz;
  }
  element(rows, 1).upper = zero();
}

/**
 * The share of its tensions that each thread can bear, if no edge may pull harder than it would at `yieldStrain`. To
 * limit those edges alone would leave their neighbours flinging the nodes between.
 */
function bearableShare(knots: Knot, count: i32, rows: Elimination, h2: v128, yieldStrain: f32): v128 {
  const most = h2 * splat(yieldStrain);
  let solved = zero(), worst = most;
  for (let i = 1; i < count; i++) {
    const knot = element(knots, i), row = element(rows, i);
    solved = row.right + row.upper * solved;
    worst = higher(worst, ((row.spring + solved) * knot.compliance) / knot.restLength);
  }
  return most / worst;
}

/** @inline */
function applyCorrections(knots: Knot, count: i32, points: Vectors, rows: Elimination, h2: v128, share: v128): void {
  const rate = splat(1) / h2;
  let solved = zero(), pullX = zero(), pullY = zero(), pullZ = zero();
  for (let i = 1; i < count; i++) {
    const knot = element(knots, i), row = element(rows, i), before = element(rows, i - 1), w = before.w;
    solved = row.right + row.upper * solved;
    const tension = higher((row.spring + solved) * share, (knot.restLength * splat(-2 * MAX_THRUST)) / (w + row.w + splat(1e-9))), change = tension - row.spring;
    knot.tension = higher(tension, zero()) * rate;
    const x = row.dx * change, y = row.dy * change, z = row.dz * change;
    scatter(points, changetype<usize>(element(knots, i - 1)), before.x + (x - pullX) * w, before.y + (y - pullY) * w, before.z + (z - pullZ) * w);
    pullX = x; pullY = y; pullZ = z;
  }
  const last = element(rows, count - 1);
  scatter(points, changetype<usize>(element(knots, count - 1)), last.x - pullX * last.w, last.y - pullY * last.w, last.z - pullZ * last.w);
}

export function solveThreads(threads: Threads, points: Vectors, substepSeconds: f32, yieldStrain: f32): void {
  const rows = changetype<Elimination>(scratch.reserve((threads.longest + 1) * offsetof<Elimination>())), h2 = splat(substepSeconds * substepSeconds);
  for (let batch = 0; batch < threads.batchCount; batch++) {
    const knots = element(threads.knots, threads.starts[batch]), count = threads.starts[batch + 1] - threads.starts[batch];
    eliminateSprings(knots, count, points, rows, h2);
    eliminateCorrections(knots, count, rows, h2);
    const share = yieldStrain < Infinity ? bearableShare(knots, count, rows, h2, yieldStrain) : splat(1);
    applyCorrections(knots, count, points, rows, h2, share);
  }
}
