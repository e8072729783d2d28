// A rod's contacts as springs. The pressure grows exponentially with depth, so each is as stiff as its load calls for,
// from a hair's weight to a wrecking ball's. Friction is a spring too, scaled down to the edge of Coulomb's cone.
import { Floats, exists } from '../math/arrays.as';
import { vectorInLane } from '../math/doubles.as';
import { cross, dot, larger, length, smaller, splat, xyz, zero } from '../math/lanes.as';
import { aimContact, beginAiming } from './aiming.as';
import { Hold, RIGHT, ROW, Spot } from './hold.as';
import { EdgeFrame, Work } from './rod.as';
import { addTie, tieImpulse } from './ties.as';

/** The softness, as a share of the radius, and at most, m. */
const SOFTNESS: f32 = 0.03;
const MAX_SOFTNESS: f32 = 2e-4;
/** A node that barely touches would vibrate at this rate, rad/s. */
const LEAST_RATE: f32 = 1000;
/** In softnesses: an error that is worth another iteration, and the depth that the heaviest loads reach. */
const NOTICEABLE: f32 = 3;
const DEEPEST: f32 = 12;
/** The share by which a heavy contact's friction may miss Coulomb's. */
const FRICTION_ERROR: f32 = 0.25;
/** A load that would give a free node this acceleration, m/s², and slides at this speed, m/s, gets this many substeps a second. */
const HEAVY: f32 = 500;
const RUNNING: f32 = 0.2;
const RUNNING_RATE: f32 = 480;
/** An overlap that a step starts with is let out by this share, and no faster than this, m/s. */
const RECOVERY_SHARE: f32 = 0.3;
const RECOVERY_SPEED: f32 = 0.3;
const MOST_HAIR_STRAIN: f32 = 0.1;
/**
 * Between two things that cannot yield, every iteration multiplies the pressure. Hair's stops at this many times the least, short
 * of overflow. A rod would then be stretched by metres, so it is better left to fault.
 */
const MOST_HAIR_STIFFENING: f32 = 1e15;

/** @inline */
function depthUnder(hold: Hold, pressure: f32): f32 {
  return pressure > 0 ? hold.softness * Mathf.log(1 + pressure / hold.leastPressure) : 0;
}

/** @inline */
function across(v: v128, normal: v128): v128 {
  return v - normal * splat(dot(v, normal));
}

/** @inline */
function pointMobility(hold: Hold): f32 {
  return hold.spot.mobility + (hold.isTie ? hold.otherSpot.mobility : 0);
}

/** @inline */
function errorOf(hold: Hold): v128 {
  const error = hold.drift + hold.spot.departure;
  return hold.isTie ? error - hold.otherSpot.departure : error;
}

/** How far it takes the far side to move under an impulse. @inline */
export function assumedContactMove(hold: Hold, impulse: v128): v128 {
  return impulse * splat(hold.tangentGive) + hold.axis * splat((hold.normalGive - hold.tangentGive) * dot(impulse, hold.axis));
}

export function beginContact(hold: Hold): void {
  const spot = hold.spot, rod = spot.rod, phase = LEAST_RATE * rod.substepSeconds;
  beginAiming(hold);
  hold.softness = smaller(SOFTNESS * (spot.radius + (hold.isTie ? hold.otherSpot.radius : 0)), MAX_SOFTNESS);
  hold.leastPressure = phase * phase * hold.softness * rod.masses[spot.node];
  hold.forgiven = hold.rocking = 0;
  hold.grip = hold.impulse;
  hold.pressure = larger(dot(hold.impulse, hold.axis), 0);
}

/** Hair whose roots are driven through a surface must follow them. Held back, it would be stretched without end. */
function isOverstretched(spot: Spot): bool {
  const rod = spot.rod;
  for (let node = max(spot.node - 1, 0); node <= spot.node; node++) {
    if (rod.nexts[node] < 0) continue;
    const span = length(xyz(spot.placeOf(node + 1, false) - spot.placeOf(node, false)));
    if (abs(span / (rod.arcs[node + 1] - rod.arcs[node]) - 1) > MOST_HAIR_STRAIN) return true;
  }
  return false;
}

/** Starts a substep, counted from 1. */
export function prepareContact(hold: Hold, substep: i32): void {
  const pressure = hold.pressure, gap = aimContact(hold, substep), normal = hold.axis, spot = hold.spot;
  if (spot.rod.isHair && (pressure > 0 || gap < 0) && isOverstretched(spot)) hold.isMuted = true;
  // An edge that starts at a pin may start inside what it is pinned to. The roots of hair would be studs that nothing could pass.
  hold.isAimed = gap < Infinity && !hold.isMuted && ((exists(hold.far) && !spot.rod.isHair) || pointMobility(hold) > 0.05 / spot.rod.masses[spot.node]);
  hold.impulse = hold.isAimed ? across(hold.impulse, normal) + normal * splat(pressure) : zero();
  if (!hold.isAimed) {
    hold.pressure = 0;
    return;
  }
  if (substep == 1) hold.forgiven = larger(-gap - (hold.isTie ? DEEPEST * hold.softness : depthUnder(hold, pressure) + hold.softness), 0);
  const recovered = (smaller(RECOVERY_SHARE * hold.forgiven + hold.softness, RECOVERY_SPEED * spot.rod.timestep) * <f32>substep) / hold.substeps;
  hold.drift = hold.drift + normal * splat(larger(hold.forgiven - recovered, 0));
}

/** Sets how the far side gives, once its holds have been counted. Each takes a share of its mass, as all of them push at once. */
export function shareFarSide(hold: Hold, substep: i32): void {
  const leverage: f32 = exists(hold.far) ? <f32>(substep * max(hold.far.body.rodHolds, 1)) : 0, expected = hold.expected;
  hold.normalGive = leverage * hold.farNormalMobility;
  hold.tangentGive = leverage * hold.farMobility;
  hold.given = expected;
  hold.drift = hold.drift - assumedContactMove(hold, expected);
  if (exists(hold.far) && hold.constraint.limb) hold.moveToLever(expected);
}

/** Whether it is likely to push in this substep. @inline */
export function isPressing(hold: Hold): bool {
  return hold.isAimed && (hold.pressure > 0 || dot(hold.drift, hold.axis) < 0);
}

/** Linearises it about its last impulse. Returns whether it pushes. */
function linearise(hold: Hold, error: v128): bool {
  const normal = hold.axis, softness = hold.softness, gap = dot(error, normal);
  let pressure = hold.pressure;
  if (gap + hold.normalGive * pressure > (pressure > 0 ? NOTICEABLE * softness + length(hold.owner.fall) : 0) && gap > 0) {
    hold.normalStiffness = hold.tangentStiffness = 0;
    hold.base = zero();
    hold.pressure = 0;
    return false;
  }
  const stiffness = (pressure + hold.leastPressure) / softness, yielding: f32 = 1 / (1 + stiffness * hold.normalGive);
  const base = (pressure - stiffness * depthUnder(hold, pressure)) * yielding;
  hold.normalStiffness = stiffness * yielding;

  if (pressure == 0) pressure = -gap / (pointMobility(hold) + hold.normalGive + 1 / stiffness);
  const limit = hold.friction * pressure, grip = across(hold.grip, normal), slip = across(error + hold.impulse * splat(hold.tangentGive), normal);
  const kept = smaller(1, limit / (length(grip - slip * splat(limit / softness)) + 1e-30)), gripping = (kept * limit) / softness, sliding: f32 = 1 / (1 + gripping * hold.tangentGive);
  hold.tangentStiffness = gripping * sliding;
  hold.isSliding = kept < 1;
  hold.base = normal * splat(base) + grip * splat(kept * sliding);
  return true;
}

/** @inline */
function springImpulse(hold: Hold, error: v128): v128 {
  return hold.base - error * splat(hold.tangentStiffness) - hold.axis * splat((hold.normalStiffness - hold.tangentStiffness) * dot(error, hold.axis));
}

const lanes = changetype<Floats>(memory.data(16, 16));

function addLoad(hold: Hold, impulse: v128): void {
  v128.store(changetype<usize>(lanes), impulse);
  const rights = hold.spot.equations.from(RIGHT), share = <f64>hold.spot.share;
  for (let i = 0; i < 3; i++) {
    rights.add(i * ROW, (1 - share) * lanes[i]);
    rights.add((4 + i) * ROW, share * lanes[i]);
  }
}

function addSpring(hold: Hold, error: v128): void {
  addLoad(hold, springImpulse(hold, error));
  v128.store(changetype<usize>(lanes), hold.axis);
  const rows = hold.spot.equations, second = <f64>hold.spot.share, first = 1 - second, tangent = <f64>hold.tangentStiffness, extra = <f64>hold.normalStiffness - tangent;
  for (let i = 0; i < 3; i++) {
    const row = rows.from(i * ROW), nextRow = row.from(4 * ROW);
    for (let j = second > 0 ? 0 : i; j < 3; j++) {
      const entry = extra * lanes[i] * lanes[j] + (i == j ? tangent : 0);
      if (j >= i) row.add(2 * (j - i), first * first * entry);
      if (second == 0) continue;
      row.add(2 * (4 + j - i), first * second * entry);
      if (j >= i) nextRow.add(2 * (j - i), second * second * entry);
    }
  }
}

/** An edge that tilts moves the contact to its lower end, which tilts it back. Left to the next aim, that would make it rattle. */
function addRocking(hold: Hold, spot: Spot): void {
  if (hold.rocking == 0 || spot.share == 0 || spot.share == 1) return;
  const inverseLength = spot.work[<i32>(offsetof<Work>('inverseLength') >> 3)], stiffness = hold.pressure * hold.rocking * inverseLength * inverseLength;
  const at = changetype<usize>(spot.work) + offsetof<Work>('ux'), pull = stiffness * dot(vectorInLane(at + offsetof<Work>()) - vectorInLane(at), hold.axis);
  v128.store(changetype<usize>(lanes), hold.axis);
  for (let i = 0; i < 3; i++) {
    const row = spot.equations.from(i * ROW), nextRow = row.from(4 * ROW);
    row.add(RIGHT, pull * lanes[i]);
    nextRow.add(RIGHT, -pull * lanes[i]);
    for (let j = 0; j < 3; j++) {
      const entry = stiffness * lanes[i] * lanes[j];
      row.add(2 * (4 + j - i), -entry);
      if (j < i) continue;
      row.add(2 * (j - i), entry);
      nextRow.add(2 * (j - i), entry);
    }
  }
}

/** Friction at the rod's surface stops it spinning on the ground. It is not made to roll. */
function addSpinFriction(hold: Hold): void {
  const spot = hold.spot, radius = spot.radius, turn = load<f64>(spot.frame, offsetof<EdgeFrame>('spin')) * spot.rod.substepSeconds;
  const stiffness = (hold.friction * hold.pressure * radius * radius) / (abs(turn) * radius + hold.softness), row = spot.equations.from(3 * ROW);
  row.add(0, stiffness);
  row.add(RIGHT, -stiffness * turn);
}

function addTies(hold: Hold): void {
  const normal = hold.axis, other = cross(normal, abs(f32x4.extract_lane(normal, 0)) < 0.6 ? f32x4(1, 0, 0, 0) : f32x4(0, 1, 0, 0)), tangent = other / splat(length(other));
  const count = hold.tangentStiffness > 0 ? 3 : 1;
  for (let k = 0; k < count; k++) {
    const direction = k == 0 ? normal : k == 1 ? tangent : cross(normal, tangent), compliance = 1 / <f64>(k == 0 ? hold.normalStiffness : hold.tangentStiffness);
    const tie = addTie(hold.spot, hold.otherSpot, direction, dot(hold.drift, direction) - compliance * dot(hold.base, direction), compliance, dot(hold.impulse, direction), 0.2 * hold.softness);
    if (k == 0) hold.tie = tie;
  }
}

/** Puts it in its rod's equations. */
export function addContact(hold: Hold): void {
  if (!hold.isAimed) return;
  const error = errorOf(hold);
  if (!linearise(hold, error)) return;
  addRocking(hold, hold.spot);
  if (!hold.farSide.body.movable) addSpinFriction(hold);
  if (!hold.isTie) return addSpring(hold, error);
  addRocking(hold, hold.otherSpot);
  addTies(hold);
}

/** What it pushes with if the whole of the correction is taken. */
export function solvedContactImpulse(hold: Hold): v128 {
  return hold.isAimed ? springImpulse(hold, errorOf(hold) + hold.spot.correction) : zero();
}

/** Loads its rod with the change in its spring, as the far side is `shift` further on than it had assumed. */
export function shiftContact(hold: Hold, shift: v128): void {
  if (!hold.isAimed) return;
  hold.drift = hold.drift - shift;
  addLoad(hold, hold.base - springImpulse(hold, shift));
}

/** Takes its impulse from the solve, of which `share` was trusted. Returns whether that is near enough to its law. */
export function reviewContact(hold: Hold, share: f32): bool {
  if (!hold.isAimed) return true;
  const normal = hold.axis, error = errorOf(hold), noticeable = NOTICEABLE * hold.softness;
  if (hold.normalStiffness == 0) {
    hold.impulse = zero();
    return dot(error, normal) > -noticeable;
  }
  if (share < 1) return false;
  const impulse = hold.isTie ? tieImpulse(hold.tie, hold.tangentStiffness > 0 ? 3 : 1) : springImpulse(hold, error);
  const pressure = dot(impulse, normal), mobility = pointMobility(hold) + hold.normalGive;
  const depth = -dot(error, normal) - hold.normalGive * pressure;
  hold.impulse = impulse;
  // The tangent understates both a rise and a fall. To follow it down to nothing would leave the rod to sink and start again.
  if (pressure >= hold.pressure) hold.pressure = hold.spot.rod.isHair ? smaller(pressure, MOST_HAIR_STIFFENING * hold.leastPressure) : pressure;
  else hold.pressure = depth <= 0 || pressure < -hold.pressure ? 0 : smaller(hold.leastPressure * (Mathf.exp(smaller(depth / hold.softness, 30)) - 1), hold.pressure);
  if (pressure <= 0) return -pressure * mobility < noticeable + 4 * length(hold.owner.fall);
  const limit = hold.friction * pressure, grip = length(across(impulse, normal));
  const excess = larger(grip - (1 + FRICTION_ERROR) * limit, hold.isSliding ? (1 - FRICTION_ERROR) * limit - grip : 0);
  return depth < depthUnder(hold, pressure) + noticeable && excess * mobility < 4 * noticeable;
}

/** The last line of defence, when the iterations have run out. */
export function guardContact(hold: Hold): void {
  if (!hold.isAimed) return;
  const normal = hold.axis, depth = -dot(errorOf(hold), normal) - hold.normalGive * dot(hold.impulse, normal) - 1.5 * DEEPEST * hold.softness;
  if (depth <= 0) return;
  const impulse = normal * splat(depth / (pointMobility(hold) + hold.normalGive));
  hold.spot.nudge(impulse);
  if (hold.isTie) hold.otherSpot.nudge(-impulse);
  hold.impulse = hold.impulse + impulse;
  hold.pressure += dot(impulse, normal);
}

/** A heavy body that runs along a rod swings from one contact to the next, and a long substep can miss the change. */
function paceForRunningLoad(hold: Hold): void {
  const rod = hold.spot.rod, h = rod.substepSeconds;
  if (hold.pressure * hold.spot.mobility < HEAVY * h * h || length(across(hold.drift, hold.axis)) < RUNNING * h) return;
  rod.loadSubsteps = larger(rod.loadSubsteps, RUNNING_RATE * rod.timestep - 0.01);
}

/** Ends a substep. */
export function settleContact(hold: Hold, substep: i32): void {
  const impulse = hold.impulse, normal = hold.axis, grip = across(impulse, normal);
  hold.total = hold.total + impulse;
  hold.grip = grip * splat(smaller(1, (hold.friction * hold.pressure) / (length(grip) + 1e-30)));
  hold.impulse = hold.grip + normal * splat(hold.pressure);
  if (hold.denting < Infinity && length(impulse - hold.expected) > hold.denting) hold.dent();
  if (exists(hold.far) && hold.constraint.limb && !hold.spot.rod.isHair) paceForRunningLoad(hold);
  if (exists(hold.far)) hold.give(impulse - hold.given, zero());
  if (!hold.isTie && !hold.constraint.limb) hold.held = hold.error(splat(<f32>substep / hold.substeps));
}
