// Solves an island's contacts and locks on particles, once in each substep.
import { Body } from '../contact/body.as';
import { Constraint, Kind } from '../contact/constraint.as';
import { measureMobility } from '../contact/response.as';
import { Buffer } from '../host.as';
import { element, exists, nothing } from '../math/arrays.as';
import { Matrix } from '../math/matrix.as';
import { dot, highestLane, larger, length, smaller, splat, xyz, zero } from '../math/lanes.as';
import { isOnRod } from '../rods/hold.as';
import { addBall, aimBalls, clearBalls } from './balls.as';
import { addLimb, aimLimbs, clearLimbs } from './limbs.as';
import { inverseMassOf } from './particles.as';
import { Row } from './row.as';

const ROW_BYTES = <i32>((offsetof<Row>() + 15) & ~15);
/** A braced point is at most this many times heavier, or its move would be lost in rounding. */
const MAX_BRACING: f32 = 1e3;
/** Substeps are added until a lasting load pushes no point further than this in one of them, in node spacings. */
const MAX_PUSH: f32 = 0.15;
/** The cosine within which two contacts squeeze a point between them. */
const OPPOSED: f32 = 0.8;
/** A point rests on its support within this share of its skin. */
const NEAR_SUPPORT: f32 = 0.3;

/** A share of the skin. */
const DEEPEST_DIP: f32 = 0.85;

/** A far side's greatest mobility over its least. */
const LONG_LEVER: f32 = 20;

const contacts = changetype<Buffer>(memory.data(16, 16));
const locks = changetype<Buffer>(memory.data(16, 16));
let contactCount = 0;
let lockCount = 0;
let substeps: f32 = 0;

/** @inline */
function rowAt(list: Buffer, index: i32): Row {
  return element(changetype<Row>(list.address), index);
}

function addRow(constraint: Constraint): void {
  const isContact = constraint.kind == Kind.Contact, list = isContact ? contacts : locks, index = isContact ? contactCount++ : lockCount++;
  list.reserve((index + 1) * ROW_BYTES);
  const row = rowAt(list, index);
  row.begin(constraint, substeps, !constraint.a.body.isSubstepped);

  const error = row.error(zero());
  const wrong = isContact ? row.axis * splat(smaller(dot(error, row.axis), 0)) : row.isUnyielding && !exists(row.far) ? error : zero();
  row.spreadOverStep(wrong);
  row.held = error - wrong;
  if (isContact) return;
  row.limitLock(error, 0);
  if (row.denting < Infinity) row.dent();
}

/** Where a row's first point is noted while supports are looked for. `advanced` is not in use yet. @inline */
function noteOf(row: Row): usize {
  return changetype<usize>(row.owner.advanced) + (<usize>row.addressList[0] - changetype<usize>(row.owner.points));
}

/** A light point cannot pass on the weight of a crate to the floor by being pushed to and fro. The crate meets the floor through it. */
function findSupports(): void {
  for (let i = 0; i < contactCount; i++) {
    const row = rowAt(contacts, i);
    if (exists(row.far)) store<Row>(noteOf(row), nothing<Row>());
    else if (row.count == 1) store<Row>(noteOf(row), row);
  }
  for (let i = 0; i < contactCount; i++) {
    const row = rowAt(contacts, i);
    if (!exists(row.far)) continue;
    const support = load<Row>(noteOf(row));
    if (exists(support) && dot(support.axis, row.axis) < -OPPOSED) row.support = support;
  }
}

/** The island's bodies must be at the start of their substeps, with no response pending. */
export function makeRows(root: Body, substepCount: i32): void {
  substeps = <f32>substepCount;
  contactCount = lockCount = 0;
  for (let body = root; exists(body); body = body.nextInIsland) body.particleLoads = body.particleLocks = 0;
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    const far = constraint.farBody;
    if (!constraint.isSubstepped || !far.movable) continue;
    if (constraint.kind != Kind.Contact) far.particleLocks++;
    if (v128.any_true(f32x4.ne(constraint.impulse, zero()))) far.particleLoads++;
  }
  // What stands still goes last, so that a point squeezed against the ground stays on it.
  for (let pass = 0; pass < 2; pass++) {
    for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
      const far = constraint.farBody, isStill = !far.movable && !v128.any_true(f32x4.ne(far.travel, zero()));
      if (constraint.isSubstepped && isStill == (pass == 1) && !isOnRod(constraint)) addRow(constraint);
    }
  }
  findSupports();
  clearLimbs();
  clearBalls();
  for (let i = 0; i < contactCount; i++) {
    const row = rowAt(contacts, i);
    if (row.constraint.limb) addLimb(row);
    if (row.constraint.triangle) addBall(row);
  }
}

/** Returns the impulse that closes a contact and stops it sliding, as far as Coulomb's cone allows. @inline */
function contactImpulse(row: Row, error: v128, mobility: f32, leverage: f32): v128 {
  // The far side has already been given `expected`, so the error is taken as if it had not.
  const normal = row.axis, expected = row.expected, normalGive = leverage * row.farNormalMobility, tangentGive = leverage * row.farMobility;
  const pressure = larger((normalGive * dot(expected, normal) - dot(error, normal)) / (mobility + normalGive + 1e-20), 0), borne = row.borne;
  row.borne = 0;
  if (pressure + borne == 0) {
    row.held = error;
    return zero();
  }
  let slide = error - row.held - expected * splat(tangentGive);
  slide = slide - normal * splat(dot(slide, normal));
  let grip = slide / splat(-(mobility + tangentGive + 1e-20));
  const limit = row.friction * (pressure + borne), squared = dot(grip, grip);
  if (squared > limit * limit) {
    const kept = splat(limit / sqrt(squared));
    grip = grip * kept;
    row.held = row.held + slide * (splat(1) - kept);
  }
  return grip + normal * splat(pressure);
}

/** No impulse would part a point that cannot move from a pinned solid that does not yield. They press as hard as if it did. */
function jammedImpulse(row: Row, error: v128): v128 {
  const give = substeps * substeps * row.far.body.give;
  return give > 0 ? row.axis * splat(larger(-dot(error, row.axis), 0) / give) : zero();
}

/** `substep` counts from 1. */
export function solveContacts(substep: i32): void {
  const time = splat(<f32>substep / substeps);
  aimLimbs(<f32>substep / substeps);
  for (let i = 0; i < contactCount; i++) {
    const row = rowAt(contacts, i), held = row.held;
    let error = row.error(time), mobility = row.mobility;
    if (exists(row.support)) {
      const squeezed = error + row.axis * splat(dot(row.support.error(time), row.support.axis));
      const limit = <f32>substep * row.farNormalMobility * dot(row.expected, row.axis);
      if (dot(squeezed, row.axis) < limit && dot(squeezed - error, row.axis) < NEAR_SUPPORT * row.owner.surface.skin) {
        error = squeezed;
        mobility = 0;
      }
    }
    if (dot(error, row.axis) >= 0 && row.borne == 0 && !v128.any_true(row.expected)) {
      row.held = error;
      continue;
    }
    let impulse = zero();
    for (;;) {
      impulse = contactImpulse(row, error, mobility, <f32>substep);
      if (row.denting == Infinity || !(length(impulse - row.expected) > row.denting)) break;
      row.held = held;
      row.dent();
    }
    if (mobility > 0) {
      row.pushPoints(impulse);
    } else {
      if (row.farNormalMobility == 0 && exists(row.far)) impulse = jammedImpulse(row, error);
      if (exists(row.support)) row.support.borne += dot(impulse, row.axis);
    }
    row.pushFar(impulse - row.expected);
    row.total = row.total + impulse;
  }
  aimBalls(<f32>substep / substeps);
}

/** A body that is held far from its centre turns easily, but is as heavy as ever along the lever. @inline */
function hasLongLever(row: Row): bool {
  return exists(row.far) && row.far.pointCount == 0 && row.farMobility > LONG_LEVER * highestLane(row.far.body.inverseMass);
}

const leverMobility = changetype<Matrix>(memory.data(48, 16));

function pullOnLever(row: Row, error: v128, ownMobility: f32, leverage: f32): v128 {
  const m = leverMobility, scale = splat(leverage);
  measureMobility(row.far, m);
  m.set(m.x * scale + f32x4(ownMobility, 0, 0, 0), m.y * scale + f32x4(0, ownMobility, 0, 0), m.z * scale + f32x4(0, 0, ownMobility, 0));
  m.invertSymmetric();
  return -xyz(m.times(error));
}

/**
 * Solves each lock once, and then lends its point the mass of the far side. A light point would otherwise be pulled far
 * from it by the material's stiff constraints, and carry next to no load.
 */
export function braceLocks(substep: i32): void {
  const time = splat(<f32>substep / substeps);
  for (let i = 0; i < lockCount; i++) rowAt(locks, i).pushFar(-rowAt(locks, i).expected);
  for (let i = 0; i < lockCount; i++) {
    const row = rowAt(locks, i), address = row.addressList[0], own = inverseMassOf(v128.load(address));
    // Each takes a share of the far side's mass, as all of them pull on it at once.
    const give: f32 = exists(row.far) ? <f32>substep * <f32>row.far.body.particleLocks * row.farMobility : 0;
    row.bracing = larger(give + row.compliance, row.count == 1 ? own / MAX_BRACING : 0);
    const mobility = row.count == 1 ? own : row.mobility;
    row.pull = hasLongLever(row) ? pullOnLever(row, row.error(time), mobility + row.compliance, give / row.farMobility) : row.error(time) / splat(-(mobility + row.bracing + 1e-20));
    row.pushPoints(row.pull);
    row.ownInverseMass = own;
    if (row.count > 1) continue;
    row.held = v128.load(address);
    store<f32>(address, (own * row.bracing) / (own + row.bracing + 1e-20), 12);
  }
}

/** Gives the far sides their share of what moved the braced points. */
export function releaseLocks(): void {
  for (let i = lockCount - 1; i >= 0; i--) {
    const row = rowAt(locks, i), address = row.addressList[0];
    let pull = row.pull;
    if (row.count == 1) {
      pull = pull - xyz(v128.load(address) - row.held) / splat(row.bracing + 1e-20);
      store<f32>(address, row.ownInverseMass, 12);
      row.held = v128.load(address);
    }
    row.total = row.total + pull;
    row.pushFar(pull);
    if (row.maxImpulse == Infinity) continue;
    const excess = length(pull) / (row.maxImpulse + 1e-30);
    row.compliance = larger(row.leastCompliance, smaller((excess > 1 ? row.bracing : row.compliance) * excess, 1e20));
  }
}

/** Sheets may press each other into the skin that they keep from what stands still, but not through it. */
export function keepOffSurfaces(substep: i32): void {
  const time = splat(<f32>substep / substeps);
  for (let i = 0; i < contactCount; i++) {
    const row = rowAt(contacts, i);
    if (exists(row.far) || row.count > 1) continue;
    const depth = -dot(row.error(time), row.axis) - DEEPEST_DIP * row.owner.surface.skin;
    if (depth <= 0) continue;
    const impulse = row.axis * splat(depth / (row.mobility + 1e-20));
    row.pushPoints(impulse);
    row.total = row.total + impulse;
  }
}

/** Puts back the points that are locked rigidly to something immovable, which contacts cannot shift. */
export function keepLocks(): void {
  for (let i = 0; i < lockCount; i++) {
    const row = rowAt(locks, i), address = row.addressList[0];
    if (row.count > 1 || exists(row.far) || row.compliance > 0) continue;
    row.total = row.total + xyz(row.held - v128.load(address)) / splat(larger(inverseMassOf(v128.load(address)), 1e-20));
    v128.store(address, f32x4.replace_lane(row.held, 3, inverseMassOf(v128.load(address))));
  }
}

/** Leaves each constraint with its impulse, and each body with the substeps that its loads call for. */
export function finishRows(): void {
  for (let i = 0; i < lockCount; i++) rowAt(locks, i).end();
  for (let i = 0; i < contactCount; i++) {
    const row = rowAt(contacts, i), owner = row.owner;
    row.end();
    if (exists(row.support)) continue;
    const push = row.mobility * substeps * dot(row.total, row.axis);
    owner.loadSubsteps = larger(owner.loadSubsteps, sqrt(push / (MAX_PUSH * owner.surface.spacing)));
  }
}
