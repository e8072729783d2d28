// What a mover's inertia gains for the length of a solve. Only a body of a few cells or less notices.
//
// It has the mass of the liquid that it carries, without which that liquid's weight would throw it. And its spin is
// damped, as it has no boundary layer on the grid, whose errors would spin it and drive it about.
import { Grid } from '../grid/grid.as';
import { Mover, addInertia } from '../grid/mover.as';
import { highestLane, larger, length, splat, xyz, zero } from '../math/lanes.as';

/** The inertia that is brought to rest in a step, for each √(g·Δt²/h). A full cell's is a sixth. */
const SPIN_DRAG: f32 = 4;

/** The carried liquid moves as the mover did before its own step: at `carriedVelocity`. */
export function takeOnBallast(grid: Grid, mover: Mover, carried: f32, isWet: bool): void {
  const inverse = mover.inverseInertia, mass = splat(mover.carriedMass = carried);
  mover.dryInverseMass = mover.inverseMass;
  mover.dryInverseInertia.set(inverse.x, inverse.y, inverse.z);
  mover.inverseMass = mover.inverseMass / (splat(1) + mover.inverseMass * mass);
  mover.spinDrag = isWet ? SPIN_DRAG * sqrt((length(grid.fall) * grid.seconds) / grid.cellSize) : 0;
  if (isWet) addInertia(inverse, inverse, mover.spinDrag);
  mover.accelerate((mover.carriedVelocity - mover.velocity) * mass, mover.spin * splat(-mover.spinDrag));
}

/** The part of a vector that is beyond a length. @inline */
function beyond(value: v128, most: f32): v128 { return value * splat(larger(1 - most / (length(value) + 1e-20), 0)); }

/**
 * Leaves the mover's impulses as those that the body itself got. Liquid cannot drive a body much faster than itself, but
 * a solve that is cut short can, if the body is a foil among others. That much is taken back.
 */
export function dropBallast(mover: Mover, liquidSpeed: f32): void {
  const dry = mover.dryInverseInertia, most = length(mover.carriedVelocity) + length(mover.gained) + 2 * liquidSpeed;
  mover.inverseMass = mover.dryInverseMass;
  mover.inverseInertia.set(dry.x, dry.y, dry.z);
  mover.impulse = mover.impulse - (mover.velocity - mover.carriedVelocity) * splat(mover.carriedMass);
  mover.angularImpulse = mover.angularImpulse - mover.spin * splat(mover.spinDrag);
  mover.gained = zero();
  const excess = beyond(mover.velocity, most);
  // Goo that has a grip on a body would add this much to its spin in every step.
  const driven: f32 = (4 * liquidSpeed) / highestLane(xyz(mover.high - mover.low));
  const excessSpin = beyond(mover.spin, mover.wasWet ? larger(mover.startSpin, driven) : mover.startSpin + driven);
  if (length(excessSpin) > 0 && dry.trace() > 0) dry.invertSymmetric();
  mover.push(v128.and(-excess / mover.inverseMass, f32x4.gt(mover.inverseMass, zero())), dry.times(-excessSpin));
}
