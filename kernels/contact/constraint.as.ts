// Constraints, and the table that carries their impulses from one step to the next.
import { CONSTRAINT_TABLES } from '../commons.as';
import { Buffer } from '../host.as';
import { Floats, Ints, Vectors, element, exists, nothing } from '../math/arrays.as';
import { cross, splat, zero } from '../math/lanes.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { Body } from './body.as';

/** How a side's point follows its body. */
export const enum Grip {
  /** Up to four weighted points of a soft body. */
  Material,
  /** Wherever a rigid shape touches. It moves with the shape's velocity there, as a rolling ball's contact does. */
  Surface,
  /** A point fixed in a rigid body. */
  Anchor,
  /** No point: the body's orientation. */
  Orientation,
}

/** One end of a constraint. */
@unmanaged
export class Side {
  /** From the body's origin. */
  lever: v128;
  /** A Material grip's weights, or an Anchor in the body's axes. */
  weights: v128;
  points: v128;
  /** From rest axes to world axes, here. */
  rotationX: v128; rotationY: v128; rotationZ: v128;
  body: Body;
  grip: Grip;
  pointCount: i32;

  @inline get rotation(): Matrix { return matrixIn(this, offsetof<Side>('rotationX')); }
  @inline get pointList(): Ints { return changetype<Ints>(changetype<usize>(this) + offsetof<Side>('points')); }
  @inline get weightList(): Floats { return changetype<Floats>(changetype<usize>(this) + offsetof<Side>('weights')); }

  /** Whether its points answer an impulse elastically. */
  @inline get isElastic(): bool { return this.pointCount > 0 && !this.body.isRigid; }

  @inline hold(body: Body, grip: Grip, lever: v128): void {
    this.body = body;
    this.grip = grip;
    this.lever = lever;
    this.pointCount = 0;
  }

  /** Keeps the heaviest point first. */
  @inline addPoint(point: i32, weight: f32): void {
    const points = this.pointList, weights = this.weightList;
    let slot = this.pointCount++;
    if (slot > 0 && weight > weights[0]) {
      points[slot] = points[0];
      weights[slot] = weights[0];
      slot = 0;
    }
    points[slot] = point;
    weights[slot] = weight;
  }

  @inline interpolate(values: Vectors): v128 {
    let sum = zero();
    for (let k = 0; k < this.pointCount; k++) sum = sum + this.body.pointValue(values, this.pointList[k]) * this.weightList.splat(k);
    return sum;
  }

  /** The fourth lane is junk. */
  @inline interpolatePacked(packed: usize): v128 {
    let sum = zero();
    for (let k = 0; k < this.pointCount; k++) sum = sum + this.body.packedValue(packed, this.pointList[k]) * this.weightList.splat(k);
    return sum;
  }

  /** Brings `lever` up to date and returns the side's value at the end of the step, less any pending response. */
  locate(): v128 {
    const body = this.body;
    if (this.grip == Grip.Orientation) return body.spin;
    if (this.grip == Grip.Surface) return body.rigidMove(this.lever);
    this.lever = body.rotation.times(this.grip == Grip.Anchor ? this.weights : this.interpolate(body.nodes));
    return body.travel + this.lever;
  }

  @inline pushRigidly(impulse: v128): void {
    if (this.grip == Grip.Orientation) this.body.pushRigidly(zero(), impulse);
    else this.body.pushRigidly(impulse, cross(this.lever, impulse));
  }
}

export const enum Kind {
  /** Pushes along `axis` and resists sliding by Coulomb friction. */
  Contact,
  /** Holds all three directions. */
  Lock,
  /** Holds the two directions across `axis`. */
  LockAcross,
}

/** Relates two sides. Its error is `offset + a − b`; its impulse acts on a, and reversed on b. */
@unmanaged
export class Constraint {
  /** Names it across steps: the ids of its two owners, then two feature numbers. */
  key: v128;
  axis: v128;
  offset: v128;
  /** The error before any pending response. */
  baseError: v128;
  impulse: v128;
  /** What the last sweep added to `impulse`, and the direction that sweeps have been taking it. */
  change: v128;
  direction: v128;
  /** What it started the step with. */
  warmImpulse: v128;
  /** The part of `impulse` that Rapier has already applied. */
  preload: v128;
  /** Error per impulse for a contact, and impulse per error for a lock. Valid once `prepared`. */
  matrixX: v128; matrixY: v128; matrixZ: v128;
  /** Of a rod's contact: its axis when the step ended, and in the fourth lane its share of the way along its edge. */
  lastAim: v128;
  kind: Kind;
  prepared: i32;
  friction: f32;
  /** How far a contact's sides were heading towards each other when it was found. */
  closing: f32;
  /** The gap that a contact with a soft body starts with, if that is next to nothing, or else 0. */
  slightGap: f32;
  /** Whether that gap has been forgiven, and with it the compliance that balanced it. */
  isSettled: bool;
  /** Whether it is on particles. Sweeps leave its impulse as it is. */
  isSubstepped: bool;
  normalMass: f32;
  tangentMass: f32;
  /** The error it allows per impulse, 1/kg, and the most it can push or pull with. */
  compliance: f32;
  maxImpulse: f32;
  /** The further error that rigid bodies allow per change of impulse since `warmImpulse`. */
  cushion: f32;
  /** The Collider, if each substep aims this afresh: a sheet's vertex against a kinematic capsule or ball, or a rod's contact. Or else 0. */
  limb: usize;
  /** The corners of a sheet's triangle, if this is its contact with a round corner of a dynamic body, or else 0. */
  triangle: usize;
  ballRadius: f32;
  /** The Attachment, if this is a lock that also holds a rod's edge from turning, or else 0. */
  clamp: usize;
  /** The sum of its bodies' `pushes` when a sweep last looked at it, or −1. */
  pushesSeen: i32;
  next: Constraint;
  sides: v128;

  @inline get matrix(): Matrix { return matrixIn(this, offsetof<Constraint>('matrixX')); }
  @inline get a(): Side { return changetype<Side>(changetype<usize>(this) + offsetof<Constraint>('sides')); }
  @inline get b(): Side { return element(this.a, 1); }
  /** If it `isSubstepped`: the body that the particles meet. */
  @inline get farBody(): Body { return (this.a.body.isSubstepped ? this.b : this.a).body; }
}

const STRIDE = <i32>(offsetof<Constraint>('sides') + 2 * ((offsetof<Side>() + 15) & ~15));

/** One step's constraints in the order they were made, with an open-addressed index of their keys. */
@unmanaged
class Table {
  slotMask: i32;
  count: i32;

  @inline get records(): Buffer { return changetype<Buffer>(changetype<usize>(this) + 16); }
  @inline get slots(): Buffer { return changetype<Buffer>(changetype<usize>(this) + 32); }

  @inline at(index: i32): Constraint { return changetype<Constraint>(this.records.address + index * STRIDE); }

  /** The slot that holds `key`, or else the empty one where it would go. A slot holds an index plus one. */
  slotOf(key: v128): Ints {
    const mixed = i32x4.mul(key, i32x4(92837111, 689287499, 283923481, 1640531513));
    const sum = i32x4.extract_lane(mixed, 0) + i32x4.extract_lane(mixed, 1) + i32x4.extract_lane(mixed, 2) + i32x4.extract_lane(mixed, 3);
    const slots = changetype<Ints>(this.slots.address);
    let slot = (sum ^ (sum >>> 15)) & this.slotMask;
    while (slots[slot] != 0 && v128.any_true(v128.xor(this.at(slots[slot] - 1).key, key))) slot = (slot + 1) & this.slotMask;
    return slots.from(slot);
  }

  find(key: v128): Constraint {
    const found = this.count > 0 ? this.slotOf(key)[0] : 0;
    return found ? this.at(found - 1) : nothing<Constraint>();
  }

  reindex(slotCount: i32): void {
    memory.fill(this.slots.reserve(slotCount << 2), 0, slotCount << 2);
    this.slotMask = slotCount - 1;
    for (let i = 0; i < this.count; i++) this.slotOf(this.at(i).key)[0] = i + 1;
  }
}

/** Follows the two tables. Every binary and every thread sees it. */
@unmanaged
class Turn {
  /** The offset of this step's table. */
  offset: usize;
  isWarmStarting: bool;
}

const TABLE_BYTES: usize = 64;
const turn = changetype<Turn>(CONSTRAINT_TABLES + 2 * TABLE_BYTES);

/** @inline */
function current(): Table { return changetype<Table>(CONSTRAINT_TABLES + turn.offset); }
/** @inline */
function previous(): Table { return changetype<Table>(CONSTRAINT_TABLES + TABLE_BYTES - turn.offset); }

/** Constraints that one thread has made, and that have yet to join the table. */
@unmanaged
export class Drafts extends Buffer {
  count: i32;
}

let drafts = nothing<Drafts>();

/** Until it is given nothing, this thread's constraints are committed to those drafts. */
export function draftInto(list: Drafts): void {
  drafts = list;
}

/** Starts a step's table. The last one stays, to warm-start from. */
export function resetConstraints(): void {
  turn.offset = TABLE_BYTES - turn.offset;
  current().count = 0;
  current().reindex(max(256, current().slotMask + 1));
  turn.isWarmStarting = true;
}

export function forgetConstraints(): void {
  current().count = previous().count = 0;
}

/** Constraints made after the first solve start from nothing: the bodies have found a balance without them. */
export function stopWarmStarting(): void {
  turn.isWarmStarting = false;
}

export function constraintCount(): i32 {
  return current().count;
}

/** The address holds until the next constraint is made. */
export function constraintAt(index: i32): Constraint {
  return current().at(index);
}

/** @inline */
export function findConstraint(key: v128): Constraint {
  return current().find(key);
}

/** @inline */
export function isKnown(key: v128): bool {
  return exists(current().find(key));
}

/** @inline */
export function lastStepsConstraint(key: v128): Constraint {
  return previous().find(key);
}

/** @inline */
function recordIn(records: Buffer, index: i32): Constraint {
  return changetype<Constraint>(records.reserve((index + 1) * STRIDE) + index * STRIDE);
}

/** A blank record to fill in. It joins the table on `commitConstraint`, and is otherwise reused. */
export function draftConstraint(key: v128, kind: Kind): Constraint {
  const constraint = exists(drafts) ? recordIn(drafts, drafts.count) : recordIn(current().records, current().count);
  constraint.key = key;
  constraint.kind = kind;
  constraint.prepared = 0;
  constraint.limb = constraint.triangle = constraint.clamp = 0;
  constraint.slightGap = 0;
  constraint.isSettled = false;
  constraint.preload = zero();
  constraint.baseError = splat(NaN); // until a solve reaches it
  constraint.compliance = 0;
  constraint.maxImpulse = Infinity;
  return constraint;
}

/** @inline */
export function enterConstraint(draft: Constraint): void {
  if (2 * current().count > current().slotMask) current().reindex(2 * (current().slotMask + 1));
  current().slotOf(draft.key)[0] = ++current().count;
}

/** Starts it from the impulse it ended the last step with. What that adds to its preload is left in `change`. */
function warmUp(constraint: Constraint): void {
  constraint.isSubstepped = (constraint.a.body.isSubstepped | constraint.b.body.isSubstepped) != 0;
  constraint.impulse = constraint.preload;
  constraint.warmImpulse = constraint.preload;
  constraint.change = zero();
  if (!turn.isWarmStarting || (constraint.isSubstepped && !(constraint.a.body.movable && constraint.b.body.movable))) return;
  const last = previous().find(constraint.key);
  if (!exists(last)) return;
  const warm = last.impulse - last.preload;
  // An impulse that overflowed would spoil every later step too.
  if (!v128.any_true(f32x4.ne(warm, splat(0))) || !i32x4.all_true(f32x4.lt(f32x4.abs(warm), splat(1e15)))) return;
  constraint.change = warm;
  constraint.impulse = constraint.preload + warm;
  constraint.warmImpulse = constraint.impulse;
  // A rigid body cannot close each of its contacts exactly. Trying to would shift its load onto a few, and wake it.
  constraint.isSettled = !constraint.isSubstepped && (constraint.a.body.isRigid | constraint.b.body.isRigid) != 0;
  if (constraint.isSettled) constraint.offset = constraint.offset - constraint.axis * splat(constraint.slightGap);
  constraint.a.locate();
  constraint.b.locate();
}

/** The part of a commit that touches more than the constraint, and so is done in order. */
function admit(constraint: Constraint): void {
  enterConstraint(constraint);
  constraint.a.body.isStill = constraint.b.body.isStill = 0;
  const warm = constraint.change;
  if (!v128.any_true(warm)) return;
  constraint.change = zero();
  constraint.a.pushRigidly(warm);
  constraint.b.pushRigidly(-warm);
}

/** Adds the draft to the table, or to this thread's drafts if it has any. */
export function commitConstraint(constraint: Constraint): void {
  warmUp(constraint);
  if (exists(drafts)) drafts.count++;
  else admit(constraint);
}

export function commitDrafts(list: Drafts, first: i32, end: i32): void {
  if (first == end) return;
  const table = current();
  recordIn(table.records, table.count + end - first - 1);
  memory.copy(changetype<usize>(table.at(table.count)), list.address + first * STRIDE, (end - first) * STRIDE);
  for (let i = first; i < end; i++) admit(table.at(table.count));
}
