// Solves an island's rods, with their contacts and attachments, once in each substep.
import { Body } from '../contact/body.as';
import { Kind } from '../contact/constraint.as';
import { Buffer } from '../host.as';
import { Ints, element, exists, nothing } from '../math/arrays.as';
import { both } from '../math/doubles.as';
import { dot, splat, zero } from '../math/lanes.as';
import { addAir } from './air.as';
import { addLiquidDrag } from './wetting.as';
import { assemble } from './assemble.as';
import { Equation, OVERRUN, factorBand, solveBackwards } from './band.as';
import { addBurden, clearBurdens, shareBurdens } from './burdens.as';
import { addContact, beginContact, guardContact, isPressing, prepareContact, reviewContact, settleContact, shareFarSide } from './contacts.as';
import { muteFastenedContacts } from './fastenings.as';
import { Hold, isOnRod } from './hold.as';
import { LOCK_BYTES, Lock, addLock, beginLock, finishLock, prepareLock, reviewLock, settleLock } from './locks.as';
import { beginBatch, endBatch, keepAnswer, swingOf, takeStep, trustedShare } from './newton.as';
import { lendMass, takeMassBack } from './particleLocks.as';
import { closeRing, repeatFirstEdge } from './rings.as';
import { Batch, Rod, Work } from './rod.as';
import { measureStrains } from './strains.as';
import { clearTies, solveTies } from './ties.as';

const MAX_ITERATIONS = 8;
/** A solve whose last correction swung an edge this far has left the rod stretched, rad. */
const FAILURE: f64 = 0.15;
/** Hair is not taken again if it had more substeps than this. A strand that is crushed against its own root has no answer. */
const MOST_TO_RETRY_HAIR = 4;
const CONTACT_BYTES = <i32>((offsetof<Hold>() + 15) & ~15);
const SLOT_BYTES = <i32>(offsetof<Work>() + 4 * offsetof<Equation>());

const contacts = changetype<Buffer>(memory.data(16, 16));
const locks = changetype<Buffer>(memory.data(16, 16));
/** The island's batches. Those that are tied to others come last, from `firstTied`, and are solved together. */
const batches = changetype<Buffer>(memory.data(16, 16));
const workspace = changetype<Buffer>(memory.data(16, 16));
let contactCount = 0;
let lockCount = 0;
let batchCount = 0;
let firstTied = 0;
/** Whether a solve has failed since `beginRods`. The substeps should then be run again, and shorter. */
export let hasFailed = false;

/** @inline */
function contactAt(index: i32): Hold {
  return changetype<Hold>(contacts.address + index * CONTACT_BYTES);
}

/** @inline */
function lockAt(index: i32): Lock {
  return changetype<Lock>(locks.address + index * LOCK_BYTES);
}

function listBatches(root: Body, areTied: bool): void {
  for (let body = root; exists(body); body = body.nextInIsland) {
    const rod = changetype<Rod>(body);
    if (!body.isRod || rod.isTied != areTied) continue;
    const list = changetype<Ints>(batches.reserve(4 * (batchCount + rod.batchCount)));
    for (let b = 0; b < rod.batchCount; b++) {
      element(rod.batches, b).firstHold = nothing<Hold>();
      list[batchCount++] = changetype<i32>(element(rod.batches, b));
    }
  }
}

function enlist(hold: Hold): void {
  hold.nextHold = hold.spot.batch.firstHold;
  hold.spot.batch.firstHold = hold;
}

/** A hold is a burden if its Rapier body has any other constraint. Hair is too light to be one. */
function findBurdens(root: Body): void {
  clearBurdens();
  for (let body = root; exists(body); body = body.nextInIsland) body.rodHolds = 0;
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    constraint.a.body.rodHolds++;
    constraint.b.body.rodHolds++;
  }
  for (let i = 0; i < contactCount + lockCount; i++) {
    const hold = i < contactCount ? contactAt(i) : <Hold>lockAt(i - contactCount), far = hold.far;
    if (!exists(far) || far.pointCount > 0 || far.body.rodHolds < 2 || hold.spot.rod.isHair) continue;
    hold.spot.rod.isTied = true;
    addBurden(hold);
  }
}

/** The island's bodies must be at the start of their substeps. */
export function beginRods(root: Body, substeps: i32): void {
  let hasRods = false;
  hasFailed = false;
  contactCount = lockCount = batchCount = firstTied = 0;
  for (let body = root; exists(body); body = body.nextInIsland) {
    if (!body.isRod) continue;
    const rod = changetype<Rod>(body);
    rod.isTied = false;
    rod.hasStruggled = 0;
    hasRods = true;
  }
  if (!hasRods) return;
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    if (!isOnRod(constraint)) continue;
    if (constraint.kind == Kind.Contact) contacts.reserve((contactCount + 1) * CONTACT_BYTES);
    else locks.reserve((lockCount + 1) * LOCK_BYTES);
    const hold = constraint.kind == Kind.Contact ? contactAt(contactCount++) : <Hold>lockAt(lockCount++);
    hold.take(constraint, <f32>substeps);
    if (hold.isContact) beginContact(hold);
    else beginLock(changetype<Lock>(hold));
    if (hold.isTie) hold.spot.rod.isTied = hold.otherSpot.rod.isTied = true;
  }
  findBurdens(root);
  listBatches(root, false);
  firstTied = batchCount;
  listBatches(root, true);
  for (let i = 0; i < contactCount; i++) enlist(contactAt(i));
  for (let i = 0; i < lockCount; i++) enlist(lockAt(i));
  for (let i = 0; i < lockCount; i++) if (!lockAt(i).isTie) muteFastenedContacts(lockAt(i));
}

/** Call it before the solves of the other particles. `substep` counts from 1. */
export function braceForRods(substep: i32): void {
  for (let i = 0; i < lockCount; i++) if (lockAt(i).hasFarParticles) lendMass(lockAt(i), substep);
}

function prepareHolds(substep: i32): void {
  for (let i = 0; i < contactCount; i++) {
    prepareContact(contactAt(i), substep);
    contactAt(i).farSide.body.rodHolds = 0;
  }
  for (let i = 0; i < lockCount; i++) lockAt(i).farSide.body.rodHolds = 0;
  for (let i = 0; i < lockCount; i++) lockAt(i).farSide.body.rodHolds++;
  for (let i = 0; i < contactCount; i++) if (isPressing(contactAt(i))) contactAt(i).farSide.body.rodHolds++;
  for (let i = 0; i < contactCount; i++) shareFarSide(contactAt(i), substep);
  for (let i = 0; i < lockCount; i++) prepareLock(lockAt(i), substep);
}

function beginGroup(group: Ints, count: i32): void {
  let bytes = 0;
  for (let b = 0; b < count; b++) bytes += (changetype<Batch>(group[b]).count + OVERRUN) * SLOT_BYTES;
  let at = workspace.reserve(bytes);
  for (let b = 0; b < count; b++) {
    const batch = changetype<Batch>(group[b]);
    batch.work = changetype<Work>(at);
    batch.equations = changetype<Equation>(element(batch.work, batch.count + OVERRUN));
    at += (batch.count + OVERRUN) * SLOT_BYTES;
    beginBatch(batch);
    if (batch.ringLength) repeatFirstEdge(batch);
  }
}

function largestSwing(group: Ints, count: i32): f64 {
  let swing: f64 = 0;
  for (let b = 0; b < count; b++) swing = max(swing, swingOf(changetype<Batch>(group[b])));
  return swing;
}

/** One Newton iteration. Returns whether it has converged. */
function iterate(group: Ints, count: i32, substep: i32): bool {
  clearTies();
  for (let b = 0; b < count; b++) {
    const batch = changetype<Batch>(group[b]), h = <f64>batch.rod.substepSeconds;
    measureStrains(batch, both(h * h));
    assemble(batch, both(h * h));
    if (batch.rod.isInAir) addAir(batch);
    addLiquidDrag(batch);
  }
  for (let b = 0; b < count; b++) {
    const batch = changetype<Batch>(group[b]);
    if (batch.ringLength) closeRing(batch);
    for (let hold = batch.firstHold; exists(hold); hold = hold.nextHold) {
      if (hold.isContact) addContact(hold);
      else addLock(changetype<Lock>(hold), substep);
    }
  }
  for (let b = 0; b < count; b++) {
    const batch = changetype<Batch>(group[b]);
    factorBand(batch.equations, batch.count);
    solveBackwards(batch.equations, batch.count);
    keepAnswer(batch, 1, true);
  }
  solveTies(group, count);
  if (changetype<Batch>(group[0]).rod.isTied && trustedShare(largestSwing(group, count)) == 1) shareBurdens(group, count, substep);

  let swing: f64 = 0, isSettled = true;
  for (let b = 0; b < count; b++) {
    const batch = changetype<Batch>(group[b]), own = swingOf(batch);
    // An edge that swings by φ from where it was linearised is left too long by φ² / 2.
    if (own > 2 * batch.rod.tolerance * batch.rod.toleranceScale) isSettled = false;
    swing = max(swing, own);
  }
  const share = trustedShare(swing);
  for (let b = 0; b < count; b++) takeStep(changetype<Batch>(group[b]), both(share));
  for (let b = 0; b < count; b++) {
    for (let hold = changetype<Batch>(group[b]).firstHold; exists(hold); hold = hold.nextHold) {
      if (!(hold.isContact ? reviewContact(hold, <f32>share) : reviewLock(changetype<Lock>(hold), <f32>share))) isSettled = false;
    }
  }
  return isSettled;
}

function solveGroup(group: Ints, count: i32, substep: i32): void {
  beginGroup(group, count);
  let isSettled = false;
  for (let i = 0; i < MAX_ITERATIONS && !isSettled; i++) isSettled = iterate(group, count, substep);
  for (let b = 0; b < count && !isSettled; b++) {
    const batch = changetype<Batch>(group[b]);
    batch.rod.hasStruggled = 1;
    hasFailed = hasFailed || (swingOf(batch) > FAILURE * FAILURE && !(batch.rod.isHair && batch.rod.substeps > MOST_TO_RETRY_HAIR));
    for (let hold = batch.firstHold; exists(hold); hold = hold.nextHold) if (hold.isContact) guardContact(hold);
  }
  for (let b = 0; b < count; b++) endBatch(changetype<Batch>(group[b]));
}

/** `substep` counts from 1. */
export function solveRods(substep: i32): void {
  if (batchCount == 0) return;
  const list = changetype<Ints>(batches.address);
  prepareHolds(substep);
  for (let b = 0; b < firstTied; b++) solveGroup(list.from(b), 1, substep);
  if (firstTied < batchCount) solveGroup(list.from(firstTied), batchCount - firstTied, substep);
  for (let i = 0; i < lockCount; i++) settleLock(lockAt(i));
  for (let i = lockCount - 1; i >= 0; i--) if (lockAt(i).hasFarParticles) takeMassBack(lockAt(i));
  for (let i = 0; i < contactCount; i++) settleContact(contactAt(i), substep);
}

function finishHold(hold: Hold): void {
  const h = hold.owner.substepSeconds;
  hold.end();
  hold.constraint.matrixX = hold.impulse / splat(h * h);
  hold.constraint.lastAim = f32x4.replace_lane(hold.axis, 3, hold.spot.share);
  if (hold.isOnMount) hold.constraint.impulse = zero();
}

/** Leaves each constraint with its impulse. */
export function finishRods(): void {
  for (let i = 0; i < lockCount; i++) {
    finishLock(lockAt(i));
    finishHold(lockAt(i));
  }
  for (let i = 0; i < contactCount; i++) {
    const hold = contactAt(i), constraint = hold.constraint;
    finishHold(hold);
    if (!hold.isTie && !constraint.limb) continue;
    // Events go by these.
    const isPushing = dot(hold.total, hold.axis) > 0;
    if (isPushing || !hold.isAimed) constraint.baseError = isPushing ? zero() : constraint.axis;
  }
}
