// A body that moves through a grid. Its lengths are in cells and its masses in cells' worth of fluid, but its speeds are
// in m/s: so its spin is in m/s for each cell of lever.
import { cross, splat, unitAxis } from '../math/lanes.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { Quad } from './quad.as';

/** The share of each face of a quad that a mover covers. */
@unmanaged
export class Patch {
  shareX: v128; shareY: v128; shareZ: v128;
  quad: Quad;
  mover: i32;
}

/** A cell at a mover's surface. */
@unmanaged
export class Touch {
  /** The flow out of the cell for a unit of the mover's velocity and of its spin, and so the push of a unit of pressure. */
  push: v128;
  moment: v128;
  cell: usize;
  /** Its lane of its row in the pressure solve. */
  equation: usize;
}

@unmanaged
export class Mover {
  centre: v128;
  velocity: v128;
  spin: v128;
  /** Zero if nothing can push it. */
  inverseMass: v128;
  inverseInertiaX: v128; inverseInertiaY: v128; inverseInertiaZ: v128;
  /** While a liquid has added `carriedMass` and `spinDrag` to those, the inverses without them. */
  dryInverseMass: v128;
  dryX: v128; dryY: v128; dryZ: v128;
  /** What its own step added to its velocity, and what it had before. */
  gained: v128;
  carriedVelocity: v128;
  /** What the fluid has given it. */
  impulse: v128;
  angularImpulse: v128;
  /** The load that Rapier has already applied, for each second, which the fluid's steps take back as they go. */
  borneForce: v128;
  borneTorque: v128;
  /** How it did move in Rapier's step, in m/s and rad/s. A collision makes that unlike its velocity. */
  travel: v128;
  turn: v128;
  /** Of its obstacles, with a margin. */
  low: v128;
  high: v128;
  /** How many faces across each axis it would cover if no other solid did. */
  covered: v128;
  /** Its true volume, or less than zero if that is unknown or the search cut part of it off. */
  volume: f32;
  /** Of its thinnest obstacle. */
  thickness: f32;
  /** What a flat speck shows the flow, on average. */
  area: f32;
  /** How fast it was spinning before the solve. */
  startSpin: f32;
  carriedMass: f32;
  spinDrag: f32;
  obstacleCount: i32;
  isDynamic: i32;
  /** Whether it is a dynamic body that cuts the grid, or one of Rapier's that is too small to, and has no obstacles. */
  takesBallast: i32;
  isSpeck: i32;
  /** Whether the grid has every quad that it covers. */
  isWhole: i32;
  /** Whether the fluid touches it. */
  isWet: i32;
  /** The same for a soft body in the last step. Goo that is too sparse to fill a cell can still grip it. */
  wasWet: i32;
  firstPatch: i32;
  endPatch: i32;
  firstTouch: i32;
  endTouch: i32;

  @inline get inverseInertia(): Matrix { return matrixIn(this, offsetof<Mover>('inverseInertiaX')); }
  @inline get dryInverseInertia(): Matrix { return matrixIn(this, offsetof<Mover>('dryX')); }

  @inline velocityAt(point: v128): v128 { return this.velocity + cross(this.spin, point - this.centre); }

  @inline accelerate(impulse: v128, moment: v128): void {
    this.velocity = this.velocity + impulse * this.inverseMass;
    this.spin = this.spin + this.inverseInertia.times(moment);
  }

  push(impulse: v128, moment: v128): void {
    this.accelerate(impulse, moment);
    this.impulse = this.impulse + impulse;
    this.angularImpulse = this.angularImpulse + moment;
  }
}

const resistance = changetype<Matrix>(memory.data(48, 16));

/** The share of its spin that a body keeps when inertia at rest is added to it: (1 + added · I⁻¹)⁻¹, until the next call. */
export function spinKept(inverse: Matrix, added: f32): Matrix {
  const scale = splat(added);
  resistance.set(inverse.x * scale + unitAxis(0), inverse.y * scale + unitAxis(1), inverse.z * scale + unitAxis(2));
  resistance.invertSymmetric();
  return resistance;
}

/** Sets `out` to the inverse of an inertia with a multiple of the identity added, given only its inverse. The two may be one. */
export function addInertia(out: Matrix, inverse: Matrix, added: f32): void {
  out.setProduct(spinKept(inverse, added), inverse);
}
