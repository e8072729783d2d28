// One of the contact layer's constraints on particles, in the form in which each substep solves it.
//
// Its far side is a Rapier body, a solid or the world. That moves evenly to where the layer expects it under the impulse
// that the row starts with. A departure from that impulse is added to its pending response, of which a share τ is felt
// at a share τ of the step. So it ends just where the layer will put it.
//
// An impulse j in one of N substeps is N·j of the layer's, being force × the square of a shorter time.
import { Constraint, Grip, Side } from '../contact/constraint.as';
import { measureMobility, push } from '../contact/response.as';
import { linearise } from '../contact/solver.as';
import { Floats, Ints, exists, nothing } from '../math/arrays.as';
import { allW, cross, dot, highestLane, larger, length, splat, xyz, zero } from '../math/lanes.as';
import { Matrix } from '../math/matrix.as';
import { Particles, inverseMassOf } from './particles.as';

/** A solid is taken to be rigid until a row could dent it by this share of the particles' skin. That saves its response columns. */
const NOTICEABLE_DENT: f32 = 0.2;

const mobility = changetype<Matrix>(memory.data(48, 16));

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
  constraint: Constraint;
  owner: Particles;
  /** If it can move. */
  far: Side;
  count: i32;
  /** −1 if the particles are the constraint's side b. */
  sign: f32;
  substeps: f32;
  /** Σ weight²·inverse mass. */
  mobility: f32;
  /** The far point's move per impulse: along the axis, and at most. */
  farNormalMobility: f32;
  farMobility: f32;
  /** The departure from `expected` at which the far side's elasticity starts to count, and whether it has. */
  denting: f32;
  dents: bool;
  friction: f32;
  /** A contact with something still that holds the same point from behind. What is passed on to one adds to its friction. */
  support: Row;
  borne: f32;
  /** Of a lock. It is made more compliant than `leastCompliance` for as long as it would pull harder than `maxImpulse`. */
  compliance: f32;
  leastCompliance: f32;
  maxImpulse: f32;
  /** While the point is braced: the inverse mass that it had, and the one that the lock has added to it. */
  ownInverseMass: f32;
  bracing: f32;

  @inline get addressList(): Ints { return changetype<Ints>(this); }
  @inline get weightList(): Floats { return changetype<Floats>(changetype<usize>(this) + 16); }
  @inline get isUnyielding(): bool { return this.constraint.compliance == 0 && this.constraint.maxImpulse == Infinity; }

  @inline error(time: v128): v128 {
    let sum = this.start + this.slope * time;
    for (let k = 0; k < this.count; k++) sum = sum + v128.load(this.addressList[k]) * this.weightList.splat(k);
    const far = this.far;
    if (!exists(far)) return xyz(sum);
    let response = far.body.pendingTravel + cross(far.body.pendingSpin, far.lever);
    if (far.body.isDented) response = response + far.rotation.times(far.interpolatePacked(far.body.response));
    return xyz(sum - response * time);
  }

  @inline pushPoints(impulse: v128): void {
    for (let k = 0; k < this.count; k++) {
      const point = v128.load(this.addressList[k]);
      v128.store(this.addressList[k], point + impulse * (allW(point) * this.weightList.splat(k)));
    }
  }

  @inline pushFar(impulse: v128): void {
    if (!exists(this.far)) return;
    const reaction = impulse * splat(-this.substeps);
    if (this.dents) push(this.far, reaction);
    else this.far.body.pushRigidly(reaction, cross(this.far.lever, reaction));
  }

  /** Starts to count the far side's elasticity. */
  dent(): void {
    measureMobility(this.far, mobility);
    this.farNormalMobility = dot(this.axis, mobility.times(this.axis));
    this.farMobility = sqrt(dot(mobility.x, mobility.x) + dot(mobility.y, mobility.y) + dot(mobility.z, mobility.z));
    this.denting = Infinity;
    this.dents = this.far.body.isDented = true;
  }

  /** The bodies must be at the start of their substeps. The near side is a, unless it `isReversed`. */
  begin(constraint: Constraint, substeps: f32, isReversed: bool): void {
    const sign = splat(isReversed ? -1 : 1);
    const near = isReversed ? constraint.b : constraint.a, far = isReversed ? constraint.a : constraint.b;
    this.constraint = constraint;
    this.owner = changetype<Particles>(near.body);
    this.far = nothing<Side>();
    this.count = 0;
    this.sign = isReversed ? -1 : 1;
    this.substeps = substeps;
    this.mobility = this.farMobility = this.farNormalMobility = 0;
    this.denting = Infinity;
    this.dents = false;
    this.support = nothing<Row>();
    this.borne = 0;
    this.friction = constraint.friction;
    this.axis = constraint.axis * sign;
    this.start = constraint.offset * sign;
    this.slope = this.total = zero();
    this.addPoints(near, 1);
    if (far.body.isSubstepped) this.addPoints(far, -1);
    else this.addFarSide(far);
    this.expected = exists(this.far) ? (constraint.impulse * sign) / splat(substeps * substeps) : zero();
  }

  /** Whatever is wrong at the start is put right over the whole step, or it would become speed. */
  @inline spreadOverStep(wrong: v128): void {
    this.start = this.start - wrong;
    this.slope = this.slope + wrong;
  }

  /** Scales a lock's strength and compliance to a substep. */
  @inline limitLock(error: v128, extraCompliance: f32): void {
    const substeps = this.substeps;
    this.maxImpulse = this.constraint.maxImpulse / (substeps * substeps);
    this.leastCompliance = this.constraint.compliance * substeps * substeps + extraCompliance;
    this.compliance = larger(this.leastCompliance, length(error) / (this.maxImpulse + 1e-30));
  }

  /** Leaves the constraint with the row's impulse. */
  end(): void {
    const constraint = this.constraint, impulse = this.total * splat(this.substeps * this.sign), far = this.far;
    const change = length(impulse - constraint.impulse) / (this.substeps * this.substeps);
    if (exists(far) && far.pointCount > 0 && (this.dents || far.body.isRigid || change > 0.02 * this.denting)) far.body.unsettled = 1;
    constraint.impulse = impulse;
    constraint.baseError = this.error(splat(1)) * splat(this.sign);
    (this.sign > 0 ? constraint.a : constraint.b).locate();
  }

  private addPoints(side: Side, sign: f32): void {
    for (let k = 0; k < side.pointCount; k++) {
      const address = changetype<usize>(changetype<Particles>(side.body).points.from(side.pointList[k])), weight = side.weightList[k];
      this.addressList[this.count] = <i32>address;
      this.weightList[this.count++] = sign * weight;
      this.mobility += weight * weight * inverseMassOf(v128.load(address));
    }
  }

  private addFarSide(side: Side): void {
    const body = side.body, end = linearise(side);
    const start = side.grip == Grip.Surface ? zero() : body.startRotation.times(side.pointCount > 0 ? side.interpolate(body.startNodes) : side.weights);
    this.start = this.start - start;
    this.slope = start - end;
    if (!body.movable) return;
    const lever = side.lever, inertia = body.inverseInertia, arm = cross(lever, this.axis);
    const x = cross(lever, f32x4(1, 0, 0, 0)), y = cross(lever, f32x4(0, 1, 0, 0)), z = cross(lever, f32x4(0, 0, 1, 0));
    this.far = side;
    this.farNormalMobility = dot(this.axis, this.axis * body.inverseMass) + dot(arm, inertia.times(arm));
    this.farMobility = highestLane(body.inverseMass) + dot(x, inertia.times(x)) + dot(y, inertia.times(y)) + dot(z, inertia.times(z));
    if (!side.isElastic) return;
    // Neighbouring loads dent a solid together.
    const give = this.substeps * this.substeps * body.give * sqrt(<f32>max(body.particleLoads, 1));
    this.denting = (NOTICEABLE_DENT * this.owner.surface.skin) / (give + 1e-30);
  }
}
