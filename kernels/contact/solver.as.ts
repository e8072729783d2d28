// Gauss-Seidel sweeps of impulses over an island. The accumulated, clamped impulses are those of Müller, Stam,
// James and Thürey 2008, "Real Time Physics", section 6; here they act on the displacement over the step, and a soft
// body answers them through its response columns.
import { Buffer, isLate } from '../host.as';
import { Ints, element, exists } from '../math/arrays.as';
import { dot, highestLane, larger, length, smaller, splat, zero } from '../math/lanes.as';
import { Body } from './body.as';
import { Constraint, Kind, Side, constraintAt } from './constraint.as';
import { Cell, Island, forEachCell, forEachMember } from './island.as';
import { askForReviews, isLoaded } from './loads.as';
import { currentError, prepare, push } from './response.as';

/** Sweeps stop at this error, as a share of the smallest body's radius, plus this share of the largest move. */
const RESTING_TOLERANCE: f32 = 2e-5;
const MOVING_TOLERANCE: f32 = 0.01;
/** A correction below these shares of the two is not worth its columns. At rest, what is skipped would add up to creep. */
const RESTING_NEGLIGIBLE: f32 = 0.1;
const MOVING_NEGLIGIBLE: f32 = 0.5;
/** Every island may sweep this often, and a small one more, as large mass ratios need. */
const MIN_SWEEP_LIMIT = 24;
const MAX_SWEEP_LIMIT = 600;
/** Most islands settle within this many sweeps, which cost half as much as accelerated ones. */
const PLAIN_SWEEPS = 6;
const UPDATES_PER_ISLAND = 30000;
/** An island that may be cut short asks the time after about this many updates, and at least `PLAIN_SWEEPS` sweeps. */
const UPDATES_PER_GLANCE = 1500;
/** The linear response is trusted up to this deformation, as a share of the node spacing, and this turn in radians. */
const LINEAR_DEFORMATION: f32 = 0.1;
const LINEAR_TURN: f32 = 0.03;
/** Each turn lets a plastic body yield by only about its elastic deformation, so it gets them sooner. */
const PLASTIC_DEFORMATION: f32 = 0.01;
const SKIN_ALLOWANCE: f32 = 0.7;

/** @inline */
export function linearise(side: Side): v128 {
  const body = side.body;
  if (side.isElastic) side.rotation.setProduct(body.rotation, element(body.nodeRotations, body.mainNode(side.pointList[0])));
  return side.locate();
}

/** The impulse that closes the gap and stops the sliding, as far as Coulomb's cone allows. @inline */
function contactImpulse(constraint: Constraint, error: v128): v128 {
  const normal = constraint.axis, impulse = constraint.impulse;
  const oldPressure = dot(impulse, normal);
  const gap = dot(error, normal) + constraint.compliance * oldPressure;
  const pressure = smaller(larger(oldPressure - gap * constraint.normalMass, 0), constraint.maxImpulse);
  if (pressure == 0) return zero();
  const remaining = error + constraint.matrix.times(normal) * splat(pressure - oldPressure);
  let grip = impulse - remaining * splat(constraint.tangentMass);
  grip = grip - normal * splat(dot(grip, normal));
  const limit = constraint.friction * pressure, squared = dot(grip, grip);
  if (squared > limit * limit) grip = grip * splat(limit / sqrt(squared));
  return grip + normal * splat(pressure);
}

function lockImpulse(constraint: Constraint, error: v128): v128 {
  if (constraint.normalMass == 0) return zero();
  let impulse = constraint.impulse - constraint.matrix.times(error + constraint.impulse * splat(constraint.compliance));
  if (constraint.kind == Kind.LockAcross) impulse = impulse - constraint.axis * splat(dot(impulse, constraint.axis));
  const size = length(impulse);
  return size > constraint.maxImpulse ? impulse * splat(constraint.maxImpulse / size) : impulse;
}

/** The `work` of the cell being swept. */
let sweepWork: f32 = 0;

/** Returns the size of the correction, m. @inline */
function correct(constraint: Constraint, negligible: f32): f32 {
  const error = currentError(constraint), isContact = constraint.kind == Kind.Contact;
  if (isContact && !isLoaded(constraint) && dot(error, constraint.axis) >= 0) return 0;
  if (!constraint.prepared) prepare(constraint);
  const cushioned = error + (constraint.impulse - constraint.warmImpulse) * splat(constraint.cushion);
  const impulse = isContact ? contactImpulse(constraint, cushioned) : lockImpulse(constraint, cushioned);
  const change = impulse - constraint.impulse;
  const correction = highestLane(f32x4.abs(isContact ? constraint.matrix.times(change) + change * splat(constraint.cushion) : change / splat(constraint.normalMass + 1e-30)));
  // A lock at the limit of its force may move a stiff body by next to nothing, but must still be seen to break.
  if (correction < negligible && (isContact || length(error) < 10 * negligible || length(change) < 0.01 * constraint.maxImpulse)) return 0;
  sweepWork += correction * length(change);
  constraint.impulse = impulse;
  constraint.change = change;
  push(constraint.a, change);
  push(constraint.b, -change);
  return correction;
}

function sweep(cell: Cell, negligible: f32): void {
  let largest: f32 = 0;
  sweepWork = 0;
  for (let constraint = cell.first, end = cell.end; constraint != end; constraint = constraint.next) {
    // If nothing has pushed its bodies since it was last left as it was, it would be again.
    const pushes = constraint.a.body.pushes + constraint.b.body.pushes;
    if (pushes == constraint.pushesSeen) continue;
    constraint.pushesSeen = pushes;
    constraint.change = zero();
    if (!constraint.isSubstepped) largest = larger(largest, correct(constraint, negligible));
  }
  cell.largest = largest;
  cell.work = sweepWork;
}

const rigidConstraints = changetype<Buffer>(memory.data(16, 16));
let rigidConstraintCount = 0;

/** Readies the island's constraints between Rapier's bodies for `sweepRigidConstraints`. Returns whether there are any. */
export function lineariseRigidConstraints(root: Body): bool {
  rigidConstraintCount = 0;
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    if (constraint.a.pointCount + constraint.b.pointCount > 0) continue;
    constraint.baseError = constraint.offset + constraint.a.locate() - constraint.b.locate();
    constraint.prepared = 0;
    changetype<Ints>(rigidConstraints.reserve(4 * (rigidConstraintCount + 1)))[rigidConstraintCount++] = changetype<i32>(constraint);
  }
  return rigidConstraintCount > 0;
}

/** @inline */
function rigidConstraintAt(index: i32): Constraint {
  return changetype<Constraint>(changetype<Ints>(rigidConstraints.address)[index]);
}

export function sweepRigidConstraints(): void {
  for (let i = 0; i < rigidConstraintCount; i++) correct(rigidConstraintAt(i), 0);
}

export function markRigidImpulses(): void {
  for (let i = 0; i < rigidConstraintCount; i++) rigidConstraintAt(i).direction = rigidConstraintAt(i).impulse;
}

/** Adds a multiple of what their impulses have gained since they were marked. The next sweep brings them back within bounds. */
export function extendRigidImpulses(factor: f32): void {
  for (let i = 0; i < rigidConstraintCount; i++) {
    const constraint = rigidConstraintAt(i), extra = (constraint.impulse - constraint.direction) * splat(factor);
    constraint.impulse = constraint.impulse + extra;
    push(constraint.a, extra);
    push(constraint.b, -extra);
  }
}

/**
 * Carries the impulses on in the direction that sweeps keep taking them, which a heavy body on a light one needs.
 * Silcowitz-Hansen, Niebe and Erleben 2010, "A nonsmooth nonlinear conjugate gradient method for interactive contact
 * force problems". A `beta` of 0 restarts.
 */
function accelerate(cell: Cell, beta: f32): void {
  for (let constraint = cell.first; constraint != cell.end; constraint = constraint.next) {
    const isActive = isLoaded(constraint) && v128.any_true(constraint.change);
    if (beta == 0 || !isActive) {
      constraint.direction = isActive ? constraint.change : zero();
      continue;
    }
    const extra = constraint.direction * splat(beta);
    constraint.direction = extra + constraint.change;
    constraint.impulse = constraint.impulse + extra;
    push(constraint.a, extra);
    push(constraint.b, -extra);
  }
}

/** Takes back the impulses that a body got while rigid, if it has just woken under them. Returns whether any had. */
function undoJolts(root: Body): bool {
  let any = false;
  for (let body = root; exists(body); body = body.nextInIsland) any = any || body.isJolted;
  if (!any) return false;
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    if (constraint.isSubstepped || !(constraint.a.body.isJolted || constraint.b.body.isJolted)) continue;
    const change = constraint.warmImpulse - constraint.impulse;
    constraint.impulse = constraint.warmImpulse;
    if (constraint.a.body.movable) constraint.a.pushRigidly(change);
    if (constraint.b.body.movable) constraint.b.pushRigidly(-change);
    if (constraint.a.isElastic) constraint.a.body.unsettled = 1;
    if (constraint.b.isElastic) constraint.b.body.unsettled = 1;
  }
  for (let body = root; exists(body); body = body.nextInIsland) {
    body.absorbRigidResponse();
    body.isJolted = false;
    body.hasChanged = true;
  }
  return true;
}

export const enum Verdict {
  Done,
  /** The bodies moved too far for their linear response to be trusted. Materials should relax, and this run again. */
  TakeAnotherTurn,
  /** Likewise, but only because rigid bodies are being reviewed or woken, which need not count as a turn. */
  AskMaterials,
  /** Time ran out before the sweeps had settled. */
  CutShort,
}

function lineariseCell(cell: Cell, _value: f32): void {
  let count = 0, hasPins = false;
  for (let constraint = cell.first; constraint != cell.end; constraint = constraint.next) {
    constraint.pushesSeen = -1;
    if (constraint.isSubstepped) continue;
    constraint.baseError = constraint.offset + linearise(constraint.a) - linearise(constraint.b);
    constraint.prepared = 0;
    if (constraint.kind != Kind.Contact && constraint.compliance == 0 && constraint.a.pointCount > 0 && !constraint.b.body.movable) hasPins = true;
    count++;
  }
  cell.count = count;
  cell.hasPins = hasPins;
}

function absorb(body: Body): void {
  if (!body.isSubstepped) body.unresolved = body.absorbResponse();
}

/** Solves an island's constraints against the linear response of its bodies, and moves the bodies. */
export function solveIsland(island: Island, mayCutShort: bool): Verdict {
  const root = island.root;
  let hasChanged = false;
  for (let body = root; exists(body); body = body.nextInIsland) hasChanged = hasChanged || body.hasChanged;
  if (undoJolts(root)) return Verdict.AskMaterials;
  if (!hasChanged) return Verdict.Done;
  if (!exists(root.firstConstraint)) {
    root.absorbRigidResponse();
    root.hasChanged = false;
    return askForReviews(root) ? Verdict.AskMaterials : Verdict.Done;
  }
  forEachCell(lineariseCell, 0);
  let count = 0, hasPins = false;
  for (let c = 1; c < island.cellEnd; c++) {
    count += island.cell(c).count;
    hasPins = hasPins || island.cell(c).hasPins;
  }

  let radius: f32 = 1, motion: f32 = 0, lightest: f32 = 0, heaviest: f32 = Infinity, laxity: f32 = Infinity;
  for (let body = root; exists(body); body = body.nextInIsland) {
    const inverseMass = highestLane(body.inverseMass);
    lightest = larger(lightest, inverseMass);
    if (inverseMass > 0) heaviest = smaller(heaviest, inverseMass);
    if (!exists(body.surface) || body.isSubstepped) continue;
    radius = smaller(radius, body.surface.radius);
    laxity = smaller(laxity, body.toleranceScale);
    motion = larger(motion, smaller(body.moveSpread + length(body.travel + body.pendingTravel), body.surface.spacing));
  }
  // A pin is seen at any speed, so an island with one gets no allowance for motion.
  if (laxity == Infinity) laxity = 1;
  const resting = laxity * RESTING_TOLERANCE * radius, moving: f32 = hasPins ? 0 : laxity * MOVING_TOLERANCE * motion;
  // A light body takes up an error that a heavy one has yet to feel, so sweeps understate it.
  const strictness: f32 = lightest > heaviest ? larger(sqrt(heaviest / lightest), 0.05) : 1;
  const tolerance = strictness * (resting + moving), negligible = strictness * (RESTING_NEGLIGIBLE * resting + MOVING_NEGLIGIBLE * moving);
  const limit = min(MIN_SWEEP_LIMIT + UPDATES_PER_ISLAND / max(count, 1), MAX_SWEEP_LIMIT);
  const glance = max(UPDATES_PER_GLANCE / max(count, 1), PLAIN_SWEEPS);
  let isCutShort = false;
  for (let i = 1, work: f32 = 0; ; i++) {
    forEachCell(sweep, negligible);
    const lastWork = work;
    let largest: f32 = (work = 0);
    for (let c = 1; c < island.cellEnd; c++) {
      largest = larger(largest, island.cell(c).largest);
      work += island.cell(c).work;
    }
    if (largest < tolerance || i == limit) break;
    isCutShort = mayCutShort && i % glance == 0 && isLate();
    if (isCutShort) break;
    if (i >= PLAIN_SWEEPS) forEachCell(accelerate, i > PLAIN_SWEEPS && work < lastWork ? work / lastWork : 0);
  }

  const trust: f32 = laxity * (hasPins ? 0.1 : 1);
  let again = false;
  for (let body = root; exists(body); body = body.nextInIsland) body.hasChanged = length(body.pendingSpin) > trust * LINEAR_TURN;
  forEachMember(absorb);
  for (let body = root; exists(body); body = body.nextInIsland) {
    if (body.isSubstepped) continue;
    if (body.hasChanged) again = true;
    if (body.nodeCount > 0 && body.unresolved > trust * (body.isPlastic ? PLASTIC_DEFORMATION : LINEAR_DEFORMATION) * body.surface.spacing) {
      body.unsettled = 1;
      again = true;
    }
  }
  const hasReviews = askForReviews(root);
  if (isCutShort) return Verdict.CutShort;
  return again ? Verdict.TakeAnotherTurn : hasReviews ? Verdict.AskMaterials : Verdict.Done;
}

/** Whether any of the island's constraints from index `first` on is broken at the bodies' present estimate. */
export function hasNewViolation(root: Body, first: i32): bool {
  const firstAddress = changetype<usize>(constraintAt(first));
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    if (changetype<usize>(constraint) < firstAddress) continue;
    // Substeps are dear to repeat, so particles may use up most of their skin first.
    const allowed: f32 = constraint.isSubstepped ? SKIN_ALLOWANCE * (constraint.a.body.isSubstepped ? constraint.a : constraint.b).body.surface.skin : 0;
    if (constraint.kind == Kind.Contact && dot(constraint.offset + constraint.a.locate() - constraint.b.locate(), constraint.axis) >= -allowed) continue;
    root.hasChanged = true;
    return true;
  }
  return false;
}
