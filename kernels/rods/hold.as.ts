// One of the contact layer's constraints on a rod. A light node cannot pass a heavy load on by being pushed to and fro,
// so holds are springs within the rod's own solve.
import { Constraint, Kind, Side, lastStepsConstraint } from '../contact/constraint.as';
import { Floats, element, exists, nothing } from '../math/arrays.as';
import { Doubles, vectorInLane } from '../math/doubles.as';
import { allW, cross, splat, xyz, zero } from '../math/lanes.as';
import { Row } from '../particles/row.as';
import { isLink } from '../sheets/links.as';
import { Equation } from './band.as';
import { Batch, Rod, Work, frameLane } from './rod.as';

/** The point a `share` of the way along an edge. */
@unmanaged
export class Spot {
  batch: Batch;
  /** Within the batch. */
  index: i32;
  lane: i32;
  share: f32;
  /** The edge's two nodes. They are the same if there is none. */
  node: i32;
  next: i32;

  @inline get rod(): Rod { return this.batch.rod; }
  @inline get frame(): usize { return frameLane(this.batch.frames, 2 * this.index + this.lane); }
  /** Its lane of the Work and of the first Equation of its slot. Entry 2·k is the kth field. */
  @inline get work(): Doubles { return changetype<Doubles>(changetype<usize>(element(this.batch.work, this.index)) + (this.lane << 3)); }
  @inline get equations(): Doubles { return changetype<Doubles>(changetype<usize>(element(this.batch.equations, 4 * this.index)) + (this.lane << 3)); }
  @inline get radius(): f32 { return this.between(this.rod.radii); }

  @inline between(values: Floats): f32 { return values[this.node] + (values[this.next] - values[this.node]) * this.share; }

  /** Its inverse mass. */
  @inline get mobility(): f32 {
    const w = this.rod.inverseInertias, rest: f32 = 1 - this.share;
    return w[this.node] * rest * rest + w[this.next] * this.share * this.share;
  }

  /** Where one of its nodes was at the start of the substep, and its own move since, by inertia. */
  @inline startOf(node: i32): v128 { return xyz(this.rod.advanced[node] - this.rod.strides[node]); }
  @inline placeOf(node: i32, isAhead: bool): v128 { return isAhead ? xyz(this.rod.points[node]) : this.startOf(node); }
  @inline get stride(): v128 {
    const points = this.rod.points, first = xyz(points[this.node]) - this.startOf(this.node);
    return first + (xyz(points[this.next]) - this.startOf(this.next) - first) * splat(this.share);
  }

  /** How far the solve has moved it from that, and the correction that is yet to be taken. */
  @inline get departure(): v128 { return this.vectorAt(offsetof<Work>('ux')); }
  @inline get correction(): v128 { return this.vectorAt(offsetof<Work>('sx')); }

  @inline vectorAt(field: usize): v128 {
    const at = changetype<usize>(this.work) + field, first = vectorInLane(at);
    return this.share == 0 ? first : first + (vectorInLane(at + offsetof<Work>()) - first) * splat(this.share);
  }

  put(rod: Rod, node: i32, share: f32): void {
    if (node < rod.wound) return this.put(rod, rod.wound, 0);
    const place = rod.places[node], next = rod.nexts[node];
    this.batch = element(rod.slots, place >> 1).batch;
    this.index = (place >> 1) - this.batch.first;
    this.lane = place & 1;
    this.share = next < 0 ? 0 : share;
    this.node = node;
    this.next = next < 0 ? node : next;
  }

  /** A side has a node, or both ends of an edge, one of which it may list twice. */
  putAt(side: Side): void {
    const rod = changetype<Rod>(side.body), points = side.pointList;
    let node = points[0], share: f32 = 0;
    for (let k = 1; k < side.pointCount; k++) if (rod.nexts[points[k]] == points[0]) node = points[k];
    for (let k = 0; k < side.pointCount; k++) if (points[k] != node) share += side.weightList[k];
    this.put(rod, node, share);
  }

  /** Moves its nodes as an impulse would if they were free of the rest. */
  nudge(impulse: v128): void {
    const w = this.rod.inverseInertias;
    for (let end = 0; end < 2; end++) {
      const move = impulse * splat(end ? w[this.next] * this.share : w[this.node] * (1 - this.share));
      const at = this.work.from((end * offsetof<Work>() + offsetof<Work>('ux')) >> 3);
      at.add(0, f32x4.extract_lane(move, 0));
      at.add(2, f32x4.extract_lane(move, 1));
      at.add(4, f32x4.extract_lane(move, 2));
    }
  }
}

/** In `Spot.equations`: from one row to the next, and from a row to its right side. */
export const ROW = <i32>(offsetof<Equation>() >> 3);
export const RIGHT = <i32>(offsetof<Equation>('right') >> 3);

@unmanaged
export class Hold extends Row {
  /** On the rod, in this substep or else the last. Only a clamp has a moment. */
  impulse: v128;
  moment: v128;
  /** The part of those that the far side has had in this substep. */
  given: v128;
  givenMoment: v128;
  /** Its error if the solve moved nothing and the far side got no impulse from it. */
  drift: v128;
  /** A contact's spring gives the impulse `base` − stiffness × error, with one stiffness along its axis and one across. */
  base: v128;
  /** Its friction as the last substep left it. */
  grip: v128;
  /** Where the far side is touched, from its origin. */
  lever: v128;
  spots0: v128; spots1: v128; spots2: v128; spots3: v128;
  normalStiffness: f32;
  tangentStiffness: f32;
  /** The far side's move per impulse, along the axis and across it. */
  normalGive: f32;
  tangentGive: f32;
  /** The depth over which the pressure grows e-fold, m, and the pressure below which it is linear. */
  softness: f32;
  leastPressure: f32;
  /** How far the contact slides along an edge for each radian that the edge tilts, m. */
  rocking: f32;
  /** Where on its law it is linearised. */
  pressure: f32;
  /** What is added to the gap, of which the part that forgives an overlap fades over the step. */
  padding: f32;
  forgiven: f32;
  /** Whether both sides are solved together, whether it is on an edge that it slides along, and whether it can push in this substep. */
  isTie: bool;
  slides: bool;
  isAimed: bool;
  /** Whether its friction was last taken to be at its limit. */
  isSliding: bool;
  /** Whether it is beside an attachment, which it would fight. */
  isMuted: bool;
  /** The first of its ties. */
  tie: i32;
  nextHold: Hold;

  @inline get spot(): Spot { return changetype<Spot>(changetype<usize>(this) + offsetof<Hold>('spots0')); }
  @inline get otherSpot(): Spot { return element(this.spot, 1); }
  @inline get farSide(): Side { return this.sign > 0 ? this.constraint.b : this.constraint.a; }

  /** A constraint on particles has no use for its matrix. The force that it ended a step with is kept there, N. */
  @inline get lastForce(): v128 {
    const last = lastStepsConstraint(this.constraint.key);
    return exists(last) && last.prepared ? last.matrixX : zero();
  }

  /** And so is what its far side has been given besides the constraint's impulse, so that a second run can take it back. */
  pushBesides(impulse: v128, moment: v128): void {
    this.far.body.pushRigidly(impulse, moment);
    this.constraint.matrixY = this.constraint.matrixY + impulse;
    this.constraint.matrixZ = this.constraint.matrixZ + moment;
  }

  /** Gives an impulse to the far side's points, if it is a body of particles that is not solved with the rod. */
  pushParticles(impulse: v128): void {
    const side = this.farSide, points = changetype<Rod>(side.body).points;
    for (let k = 0; k < side.pointCount; k++) {
      const point = points[side.pointList[k]];
      points[side.pointList[k]] = point - impulse * allW(point) * side.weightList.splat(k);
    }
  }

  /** Gives the far side the reaction to more impulse and moment. */
  give(impulse: v128, moment: v128): void {
    this.given = this.given + impulse;
    this.givenMoment = this.givenMoment + moment;
    if (this.hasFarParticles) this.pushParticles(impulse);
    if (!exists(this.far)) return;
    this.pushFar(impulse);
    if (this.constraint.limb) this.moveToLever(impulse);
    if (this.constraint.clamp) this.far.body.pushRigidly(zero(), moment * splat(-this.substeps));
  }

  /** The layer has the far side's impulses act where the step found the contact, and not where it has since slid to. */
  @inline moveToLever(impulse: v128): void {
    this.pushBesides(zero(), cross(this.far.lever - this.lever, impulse * splat(this.substeps)));
  }

  @inline get isContact(): bool { return this.constraint.kind == Kind.Contact; }
  @inline get isOnMount(): bool { return changetype<usize>(this.farSide.body) == this.spot.rod.mount; }
  @inline get hasFarParticles(): bool { return !this.isTie && this.farSide.body.isSubstepped != 0; }

  /** Sets it up, with the rod as its near side. */
  take(constraint: Constraint, substeps: f32): void {
    this.begin(constraint, substeps, !constraint.a.body.isRod);
    const near = this.sign > 0 ? constraint.a : constraint.b, far = this.farSide, h = this.owner.substepSeconds;
    this.spot.putAt(near);
    if (this.isOnMount) this.far = nothing<Side>();
    // A pinned solid has no mass that could limit what a stiff rod presses it with, so its give must.
    if (exists(this.far) && this.isContact && far.pointCount > 0 && this.farMobility == 0) this.farMobility = this.farNormalMobility = far.body.give;
    this.isTie = far.body.isRod && !changetype<Rod>(far.body).isHair && !this.spot.rod.isHair;
    if (this.isTie) this.otherSpot.putAt(far);
    this.impulse = this.lastForce * splat(h * h);
    this.lever = far.lever;
    this.isMuted = false;
    this.moment = this.givenMoment = zero();
    this.normalGive = 0;
    this.nextHold = nothing<Hold>();
    if (constraint.prepared && exists(this.far)) this.far.body.pushRigidly(-constraint.matrixY, -constraint.matrixZ);
    constraint.matrixX = constraint.matrixY = constraint.matrixZ = zero();
    constraint.prepared = 1;
  }
}

/** A hold cannot push a prop's nodes, so a contact with those is left to the particles' own rows. @inline */
export function isOnRod(constraint: Constraint): bool {
  const a = constraint.a.body, b = constraint.b.body;
  if (constraint.kind == Kind.Contact && a.isSubstepped && b.isSubstepped && !(a.isRod && b.isRod)) return false;
  return (a.isRod | b.isRod) != 0 && !isLink(constraint);
}
