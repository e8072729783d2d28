// The contact layer's constraints on particles, in the form in which each substep solves them.
//
// The far side of a row is a Rapier body, a solid or the world. It moves evenly to where the layer expects it under the
// impulse that the row starts with. A departure from that impulse is added to its pending response, of which a share τ
// is felt at a share τ of the step. So it ends just where the layer will put it.
//
// An impulse j in one of N substeps is N·j of the layer's, being force × the square of a shorter time.
import { Body } from '../contact/body.as';
import { Constraint, Grip, Kind, Side } from '../contact/constraint.as';
import { Buffer } from '../host.as';
import { Floats, Ints, element, exists, nothing } from '../math/arrays.as';
import { allW, cross, dot, highestLane, larger, length, smaller, splat, xyz, zero } from '../math/lanes.as';
import { Particles, inverseMassOf } from './particles.as';

/** The error is Σ weight·point + `start` + τ·`slope`, less the far side's response. */
@unmanaged
export class Row {
  /** The addresses of up to four points, and their weights. */
  addresses: v128;
  weights: v128;
  axis: v128;
  start: v128;
  slope: v128;
  /** A contact's error at the last substep, which friction holds it to. Where a lock's point was before `project`. */
  held: v128;
  /** A substep's share of the impulse that the row started with, and the sum of its impulses so far. */
  expected: v128;
  total: v128;
  /** What a lock has pulled with in this substep. */
  pull: v128;
  lever: v128;
  constraint: Constraint;
  owner: Particles;
  /** The far side's body, if it can move. */
  far: Body;
  count: i32;
  /** −1 if the particles are the constraint's side b. */
  sign: f32;
  /** Σ weight²·inverse mass. */
  mobility: f32;
  /** The far point's move per impulse: along the axis, and at most. */
  farNormalMobility: f32;
  farMobility: f32;
  /** The error allowed per departure from `expected`, for the elasticity of a solid. */
  cushion: f32;
  friction: f32;
  /** Of a lock. It is made more compliant than `leastCompliance` for as long as it would pull harder than `maxImpulse`. */
  compliance: f32;
  leastCompliance: f32;
  maxImpulse: f32;
  /** While the point is braced: the inverse mass that it had, and the one that the lock has added to it. */
  ownInverseMass: f32;
  bracing: f32;

  @inline get addressList(): Ints { return changetype<Ints>(this); }
  @inline get weightList(): Floats { return changetype<Floats>(changetype<usize>(this) + 16); }

  @inline error(time: v128): v128 {
    let sum = this.start + this.slope * time;
    for (let k = 0; k < this.count; k++) sum = sum + v128.load(this.addressList[k]) * this.weightList.splat(k);
    if (exists(this.far)) sum = sum - (this.far.pendingTravel + cross(this.far.pendingSpin, this.lever)) * time;
    return xyz(sum);
  }

  @inline pushPoints(impulse: v128): void {
    for (let k = 0; k < this.count; k++) {
      const point = v128.load(this.addressList[k]);
      v128.store(this.addressList[k], point + impulse * (allW(point) * this.weightList.splat(k)));
    }
  }

  @inline pushFar(impulse: v128): void {
    if (exists(this.far)) this.far.pushRigidly(-impulse * substeps, cross(impulse, this.lever) * substeps);
  }
}

const ROW_BYTES = <i32>((offsetof<Row>() + 15) & ~15);
/** A braced point is at most this many times heavier, or its move would be lost in rounding. */
const MAX_BRACING: f32 = 1e3;
/** Substeps are added until a lasting load pushes no point further than this in one of them, in node spacings. */
const MAX_PUSH: f32 = 0.15;

const contacts = changetype<Buffer>(memory.data(16, 16));
const locks = changetype<Buffer>(memory.data(16, 16));
let contactCount = 0;
let lockCount = 0;
let substeps = f32x4(0, 0, 0, 0);

/** @inline */
function rowAt(list: Buffer, index: i32): Row {
  return element(changetype<Row>(list.address), index);
}

function addPoints(row: Row, side: Side, sign: f32): void {
  for (let k = 0; k < side.pointCount; k++) {
    const address = changetype<usize>(changetype<Particles>(side.body).points.from(side.pointList[k])), weight = side.weightList[k];
    row.addressList[row.count] = <i32>address;
    row.weightList[row.count++] = sign * weight;
    row.mobility += weight * weight * inverseMassOf(v128.load(address));
  }
}

function addFarSide(row: Row, side: Side): void {
  const body = side.body, end = side.locate() + body.pendingTravel + cross(body.pendingSpin, side.lever);
  const start = side.grip == Grip.Surface ? zero() : body.startRotation.times(side.pointCount > 0 ? side.interpolate(body.startNodes) : side.weights);
  row.start = row.start - start;
  row.slope = start - end;
  if (!body.movable) return;
  const lever = side.lever, inertia = body.inverseInertia, arm = cross(lever, row.axis);
  row.far = body;
  row.lever = lever;
  row.farNormalMobility = dot(row.axis, row.axis * body.inverseMass) + dot(arm, inertia.times(arm));
  const x = cross(lever, f32x4(1, 0, 0, 0)), y = cross(lever, f32x4(0, 1, 0, 0)), z = cross(lever, f32x4(0, 0, 1, 0));
  row.farMobility = highestLane(body.inverseMass) + dot(x, inertia.times(x)) + dot(y, inertia.times(y)) + dot(z, inertia.times(z));
}

function addRow(constraint: Constraint): void {
  const isContact = constraint.kind == Kind.Contact, isReversed = !constraint.a.body.isSubstepped;
  const near = isReversed ? constraint.b : constraint.a, far = isReversed ? constraint.a : constraint.b;
  const list = isContact ? contacts : locks, index = isContact ? contactCount++ : lockCount++;
  list.reserve((index + 1) * ROW_BYTES);
  const row = rowAt(list, index), sign = splat(isReversed ? -1 : 1), squared = highestLane(substeps * substeps);
  row.constraint = constraint;
  row.owner = changetype<Particles>(near.body);
  row.far = nothing<Body>();
  row.count = 0;
  row.sign = isReversed ? -1 : 1;
  row.mobility = row.farMobility = row.farNormalMobility = 0;
  row.axis = constraint.axis * sign;
  row.start = constraint.offset * sign;
  row.slope = row.total = zero();
  addPoints(row, near, 1);
  if (far.body.isSubstepped) addPoints(row, far, -1);
  else addFarSide(row, far);
  row.expected = exists(row.far) ? constraint.impulse * sign / splat(squared) : zero();
  // Neighbouring loads dent a solid together.
  row.cushion = exists(row.far) && far.pointCount > 0 ? squared * far.body.give * sqrt(<f32>max(far.body.particleLoads, 1)) : 0;
  row.friction = constraint.friction;

  // Whatever is wrong at the start is put right over the whole step, or it would become speed.
  const error = row.error(zero());
  const wrong = isContact ? row.axis * splat(smaller(dot(error, row.axis), 0)) : constraint.compliance == 0 && constraint.maxImpulse == Infinity ? error : zero();
  row.start = row.start - wrong;
  row.slope = row.slope + wrong;
  row.held = error - wrong;
  if (isContact) return;
  row.maxImpulse = constraint.maxImpulse / squared;
  row.leastCompliance = constraint.compliance * squared;
  row.compliance = larger(row.leastCompliance, length(error) / (row.maxImpulse + 1e-30));
}

/** Makes rows of an island's constraints on particles. Its bodies must be at the start of their substeps, with no response pending. */
export function makeRows(root: Body, substepCount: i32): void {
  substeps = splat(<f32>substepCount);
  contactCount = lockCount = 0;
  for (let body = root; exists(body); body = body.nextInIsland) body.particleLoads = body.particleLocks = 0;
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    if (!constraint.isSubstepped) continue;
    const far = (constraint.a.body.isSubstepped ? constraint.b : constraint.a).body;
    if (!far.movable) continue;
    if (constraint.kind != Kind.Contact) far.particleLocks++;
    if (v128.any_true(f32x4.ne(constraint.impulse, zero()))) far.particleLoads++;
  }
  for (let constraint = root.firstConstraint; exists(constraint); constraint = constraint.next) {
    if (constraint.isSubstepped) addRow(constraint);
  }
}

/** Solves each contact once, at the end of substep `substep`, counted from 1. */
export function solveContacts(substep: i32): void {
  const time = splat(<f32>substep) / substeps, leverage = <f32>substep;
  for (let i = 0; i < contactCount; i++) {
    const row = rowAt(contacts, i), normal = row.axis, error = row.error(time), expected = row.expected;
    const gap = dot(error, normal);
    if (gap >= 0 && !exists(row.far)) {
      row.held = error;
      continue;
    }
    // The far side has already been given `expected`, so the error is as if it had not.
    const normalGive = leverage * row.farNormalMobility + row.cushion, tangentGive = leverage * row.farMobility + row.cushion;
    const expectedPressure = dot(expected, normal), pressure = (normalGive * expectedPressure - gap) / (row.mobility + normalGive + 1e-20);
    let impulse = zero();
    row.held = pressure > 0 ? row.held : error;
    if (pressure > 0) {
      let slide = error - row.held - expected * splat(tangentGive);
      slide = slide - normal * splat(dot(slide, normal));
      let grip = slide / splat(-(row.mobility + tangentGive + 1e-20));
      const limit = row.friction * pressure, squared = dot(grip, grip);
      if (squared > limit * limit) {
        const kept = splat(limit / sqrt(squared));
        grip = grip * kept;
        row.held = row.held + slide * (splat(1) - kept);
      }
      impulse = grip + normal * splat(pressure);
      row.pushPoints(impulse);
      row.total = row.total + impulse;
    }
    row.pushFar(impulse - expected);
  }
}

/** Each lock takes a share of the far side's mass, as all of them pull on it at once. @inline */
function giveOf(row: Row, substep: i32): f32 {
  return exists(row.far) ? <f32>(substep * row.far.particleLocks) * row.farMobility + row.cushion : 0;
}

/**
 * Solves each lock once, and then lends its point the mass of the far side. A light point would otherwise be pulled far
 * from it by the material's stiff constraints, and carry next to no load.
 */
export function braceLocks(substep: i32): void {
  const time = splat(<f32>substep) / substeps;
  for (let i = 0; i < lockCount; i++) {
    const row = rowAt(locks, i), give = giveOf(row, substep), address = row.addressList[0];
    const own = inverseMassOf(v128.load(address)), mobility = row.count == 1 ? own : row.mobility;
    row.bracing = larger(give + row.compliance, row.count == 1 ? own / MAX_BRACING : 0);
    row.pull = (row.expected * splat(give) - row.error(time)) / splat(mobility + row.bracing + 1e-20);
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
    }
    row.total = row.total + pull;
    row.pushFar(pull - row.expected);
    if (row.maxImpulse == Infinity) continue;
    const excess = length(pull) / (row.maxImpulse + 1e-30);
    row.compliance = larger(row.leastCompliance, smaller((excess > 1 ? row.bracing : row.compliance) * excess, 1e20));
  }
}

function handBack(row: Row): void {
  const constraint = row.constraint, impulse = row.total * substeps;
  constraint.impulse = impulse * splat(row.sign);
  constraint.baseError = row.error(splat(1)) * splat(row.sign);
  (row.sign > 0 ? constraint.a : constraint.b).locate();
  if (exists(row.far) && row.far.nodeCount > 0) row.far.unsettled = 1;
}

/** Leaves each constraint with its impulse, and each body with the substeps that its loads call for. */
export function finishRows(): void {
  for (let i = 0; i < lockCount; i++) handBack(rowAt(locks, i));
  for (let i = 0; i < contactCount; i++) {
    const row = rowAt(contacts, i), owner = row.owner;
    handBack(row);
    const push = row.mobility * dot(row.total * substeps, row.axis);
    owner.loadSubsteps = larger(owner.loadSubsteps, sqrt(push / (MAX_PUSH * owner.surface.spacing)));
  }
}
