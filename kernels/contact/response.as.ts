// How a constraint's error answers its impulse: rigidly through the body's mass and inertia, and elastically through
// response columns. The column of a point is the deformation of the whole body, in rest axes, under a unit impulse
// there: a 16-byte header, then one packed array for each axis of the impulse.
import { COLUMN_STAMP } from '../commons.as';
import { provideColumn } from '../host.as';
import { allX, allY, allZ, cross, dot, getX, getY, getZ, larger, splat, xyz, zero } from '../math/lanes.as';
import { Matrix } from '../math/matrix.as';
import { Body } from './body.as';
import { Constraint, Grip, Kind, Side } from './constraint.as';

/** It is written to the header of every column in use, so that its owner can drop the stale ones. */
export function setColumnStamp(stamp: i32): void {
  store<i32>(COLUMN_STAMP, stamp);
}

/** @inline */
function columnOf(body: Body, point: i32): usize {
  return body.columns[point] + 16;
}

function requireColumns(side: Side): void {
  const body = side.body;
  for (let k = 0; k < side.pointCount && !body.isRigid; k++) {
    const point = side.pointList[k];
    // Like bodies share columns, so another thread may be filling this one. The header's second word says when it is ready.
    let column = <usize>atomic.load<i32>(changetype<usize>(body.columns.from(point)));
    if (column == 0 || !atomic.load<i32>(column + 4)) {
      provideColumn(changetype<usize>(body), point);
      column = body.columns[point];
      atomic.store<i32>(column + 4, 1);
    }
    if (load<i32>(column) != load<i32>(COLUMN_STAMP)) store<i32>(column, load<i32>(COLUMN_STAMP));
  }
}

/** How far the pending response has moved a side. @inline */
function pendingMove(side: Side): v128 {
  const body = side.body;
  if (!body.movable) return zero();
  if (side.grip == Grip.Orientation) return body.pendingSpin;
  const rigid = body.pendingTravel + cross(body.pendingSpin, side.lever);
  return !side.isElastic ? rigid : rigid + side.rotation.times(side.interpolatePacked(body.response));
}

/** @inline */
export function currentError(constraint: Constraint): v128 {
  return constraint.baseError + pendingMove(constraint.a) - pendingMove(constraint.b);
}

function addColumn(response: usize, bytes: usize, column: usize, impulse: v128): void {
  const x = allX(impulse), y = allY(impulse), z = allZ(impulse);
  const columnY = column + bytes, columnZ = columnY + bytes;
  // `responseBytes` is a multiple of 32.
  for (let i: usize = 0; i < bytes; i += 32) {
    v128.store(response + i, v128.load(response + i) + v128.load(column + i) * x + (v128.load(columnY + i) * y + v128.load(columnZ + i) * z));
    v128.store(response + i, v128.load(response + i, 16) + v128.load(column + i, 16) * x + (v128.load(columnY + i, 16) * y + v128.load(columnZ + i, 16) * z), 16);
  }
}

/** @inline */
export function push(side: Side, impulse: v128): void {
  const body = side.body;
  if (!body.movable) return;
  body.pushes++;
  side.pushRigidly(impulse);
  if (!side.isElastic) return;
  const local = side.rotation.transposeTimes(impulse);
  for (let k = 0; k < side.pointCount; k++) {
    addColumn(body.response, body.responseBytes, columnOf(body, side.pointList[k]), local * side.weightList.splat(k));
  }
}

const elastic = changetype<Matrix>(memory.data(48, 16));
const toRestAxes = changetype<Matrix>(memory.data(48, 16));

/** @inline */
function rigidAnswer(to: Side, from: Side, impulse: v128): v128 {
  const body = to.body;
  if (to.grip == Grip.Orientation) return body.inverseInertia.times(impulse);
  return impulse * body.inverseMass + cross(body.inverseInertia.times(cross(from.lever, impulse)), to.lever);
}

/** Adds how `to` moves per impulse on `from`, both being on one body. Returns the mean of the elastic part. */
function addCoupling(sum: Matrix, to: Side, from: Side, sign: f32): f32 {
  const body = to.body;
  let give: f32 = 0;
  if (!body.movable) return give;
  let x = rigidAnswer(to, from, f32x4(1, 0, 0, 0)), y = rigidAnswer(to, from, f32x4(0, 1, 0, 0)), z = rigidAnswer(to, from, f32x4(0, 0, 1, 0));
  if (to.isElastic) {
    const bytes = body.responseBytes;
    let perX = zero(), perY = zero(), perZ = zero();
    for (let k = 0; k < from.pointCount; k++) {
      const column = columnOf(body, from.pointList[k]), weight = from.weightList.splat(k);
      perX = perX + to.interpolatePacked(column) * weight;
      perY = perY + to.interpolatePacked(column + bytes) * weight;
      perZ = perZ + to.interpolatePacked(column + 2 * bytes) * weight;
    }
    give = (getX(perX) + getY(perY) + getZ(perZ)) / 3;
    elastic.set(to.rotation.times(perX), to.rotation.times(perY), to.rotation.times(perZ));
    toRestAxes.setTranspose(from.rotation);
    x = x + elastic.times(toRestAxes.x);
    y = y + elastic.times(toRestAxes.y);
    z = z + elastic.times(toRestAxes.z);
  }
  sum.set(sum.x + x * splat(sign), sum.y + y * splat(sign), sum.z + z * splat(sign));
  return give;
}

/** Readies a side for `push`, and finds how it moves per impulse. */
export function measureMobility(side: Side, mobility: Matrix): void {
  requireColumns(side);
  mobility.set(zero(), zero(), zero());
  addCoupling(mobility, side, side, 1);
}

// Crumpled surfaces can make contacts that contradict each other, whose impulses would grow without end. So a contact
// pushes no harder than would dent the material by this many node spacings, more for a fast blow, and one between soft surfaces also yields
// by a share of that dent.
const MAX_FIXED_DENT: f32 = 8;
const MAX_DYNAMIC_DENT: f32 = 6;
const MAX_SOFT_PAIR_DENT: f32 = 1.5;
const SOFT_PAIR_COMPLIANCE: f32 = 0.01;

/** A free body yields by no more than this share of what the pair's masses do, or it would ring. */
const FREE_CUSHION: f32 = 0.01;

function cushionOf(side: Side, mobility: f32): f32 {
  const body = side.body;
  if (!body.isRigid) return 0;
  return body.holdsShape || getX(body.inverseMass) > 0 ? min(body.give, FREE_CUSHION * mobility) : body.give;
}

/** Fills in what a sweep needs. Most contacts never close, so this waits until one does. */
export function prepare(constraint: Constraint): void {
  const a = constraint.a, b = constraint.b, w = constraint.matrix, axis = constraint.axis;
  requireColumns(a);
  requireColumns(b);
  w.set(zero(), zero(), zero());
  const give = addCoupling(w, a, a, 1) + addCoupling(w, b, b, 1);
  const separate = w.trace();
  if (a.body == b.body) {
    addCoupling(w, a, b, -1);
    addCoupling(w, b, a, -1);
  }
  constraint.prepared = 1;

  if (constraint.kind == Kind.Contact) {
    // A direction that barely yields gets no impulse, rather than an enormous one.
    const floor: f32 = 1e-4 * separate;
    const answer = w.times(axis), normal = dot(axis, answer);
    const bothSoft = a.pointCount > 0 && b.pointCount > 0;
    constraint.compliance = bothSoft && !constraint.isSettled ? SOFT_PAIR_COMPLIANCE * give : 0;
    const dent = bothSoft ? MAX_SOFT_PAIR_DENT : a.body.movable && b.body.movable ? MAX_DYNAMIC_DENT : MAX_FIXED_DENT;
    const soft = (a.pointCount > 0 ? a : b).body;
    if (give > 0) constraint.maxImpulse = (dent * soft.surface.spacing + (bothSoft ? 0 : 4 * max<f32>(constraint.closing, 0))) / give;
    // A rigid body's points yield to any change of pressure, as they would if it were elastic. That spreads a load over
    // its contacts much as the elastic body would, and lets a blow on a pinned one be felt.
    const cushion = cushionOf(a, normal) + cushionOf(b, normal);
    constraint.cushion = cushion;
    constraint.normalMass = normal + cushion > floor ? 1 / (normal + constraint.compliance + cushion) : 0;
    // The larger eigenvalue of the tangent block, from its trace and its squared norm.
    const trace = w.trace() - normal;
    const squares = dot(w.x, w.x) + dot(w.y, w.y) + dot(w.z, w.z) - 2 * dot(answer, answer) + normal * normal;
    const tangent = (trace + sqrt(larger(2 * squares - trace * trace, 0))) / 2;
    constraint.tangentMass = tangent + cushion > floor ? 1 / (tangent + cushion) : 0;
    return;
  }

  // Between points that cannot move at all, a lock pulls as hard as it would have to if they could give.
  if (separate == 0 && constraint.compliance == 0 && (a.body.holdsShape || b.body.holdsShape)) constraint.compliance = a.body.give + b.body.give;
  // Nor can two points of one body always move apart: they may be the same, or the body may be rigid.
  if (a.body == b.body) constraint.compliance = larger(constraint.compliance, 1e-4 * separate);
  const compliance = constraint.compliance + cushionOf(a, 0) + cushionOf(b, 0);
  w.set(w.x + f32x4(compliance, 0, 0, 0), w.y + f32x4(0, compliance, 0, 0), w.z + f32x4(0, 0, compliance, 0));
  if (constraint.kind == Kind.LockAcross) {
    // Project out the free axis, then fill the hole so that the inverse exists.
    const fill = axis * splat(w.trace());
    elastic.set(f32x4(1, 0, 0, 0) - axis * allX(axis), f32x4(0, 1, 0, 0) - axis * allY(axis), f32x4(0, 0, 1, 0) - axis * allZ(axis));
    w.setRotated(elastic, w);
    w.set(w.x + fill * allX(axis), w.y + fill * allY(axis), w.z + fill * allZ(axis));
  }
  constraint.normalMass = separate > 0 || compliance > 0 ? 3 / w.trace() : 0;
  constraint.cushion = compliance - constraint.compliance;
  w.invertSymmetric();
  w.set(xyz(w.x), xyz(w.y), xyz(w.z));
}
