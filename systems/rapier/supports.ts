// Mirrors the contacts and joints that hold the Rapier bodies in our solve. Without them a plank under a heavy solid
// would look free, and be driven into the floor.
import type {
  Collider,
  ImpulseJoint,
  RigidBody,
  TempContactManifold,
  UnitImpulseJoint,
} from '@dimforge/rapier3d-compat';
import { ZERO, add, dot, quaternion, rotate, scale, set, subtract, vector } from '../../geometry/vectors.js';
import { BodyLayout as Body, MessageLayout as Message } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { bound } from '../saving.js';
import type { BodyMirror, BodyMirrors } from './bodyMirrors.js';
import { findBody, slotOf } from './handles.js';

/** Supports are followed through this many bodies a step. Those further off are left to Rapier's next step. */
const MAX_FOLLOWED = 256;
/** Rapier reports ball, rope and spring joints alike. One whose anchors are this close is a ball joint, m. */
const BALL_JOINT_GAP = 2e-3;
const X_AXIS = vector(1, 0, 0);

const scratch = vector();
const point = vector();
const other = vector();
const normal = vector();
const rotation = quaternion();

export class Supports {
  private followed = 0;
  private followedStep = -1;
  private readonly queue: BodyMirror[] = [];
  private queued = 0;
  // What the callbacks are working on.
  private collider!: Collider;
  private neighbour!: Collider;
  private mirror!: BodyMirror;
  private manifoldCount = 0;
  private readonly onLink = bound(this, this.markJointed);
  private readonly onPair = bound(this, this.addPair);
  private readonly onManifold = bound(this, this.addManifold);
  private readonly onJoint = bound(this, this.addJoint);

  constructor(
    private readonly layer: ContactLayer,
    private readonly bodies: BodyMirrors,
  ) {}

  /** Notes a body that a soft body constrains. */
  follow(mirror: BodyMirror): void {
    if (mirror.isDynamic && mirror.linkedStep !== this.layer.context.clock.step) this.queue[this.queued++] = mirror;
  }

  /** Adds the supports of the bodies noted, and of the bodies that those bring in. */
  constrain(): void {
    const { rigid, clock } = this.layer.context;
    if (this.followedStep !== clock.step) this.followed = 0;
    this.followedStep = clock.step;
    for (let i = 0; i < this.queued && this.followed < MAX_FOLLOWED; i++) {
      this.mirror = this.queue[i];
      // A step that was abandoned may have left some.
      if (this.mirror.linkedStep === clock.step || this.mirror.step !== clock.step) continue;
      this.followed++;
      const body = findBody(rigid, this.mirror.handle)!;
      for (let k = 0, count = body.numColliders(); k < count; k++) {
        this.collider = body.collider(k);
        rigid.contactPairsWith(this.collider, this.onPair);
      }
      rigid.impulseJoints.forEachJointHandleAttachedToRigidBody(body.handle, this.onJoint);
      rigid.multibodyJoints.forEachJointHandleAttachedToRigidBody(body.handle, this.onLink);
      this.mirror.linkedStep = clock.step;
    }
    this.queued = 0;
  }

  private markJointed(): void {
    this.mirror.jointedStep = this.layer.context.clock.step;
  }

  private addPair(neighbour: Collider): void {
    this.neighbour = neighbour;
    this.manifoldCount = 0;
    this.layer.context.rigid.contactPair(this.collider, neighbour, this.onManifold);
  }

  private addManifold(manifold: TempContactManifold, flipped: boolean): void {
    const { heap, kernels, clock, timestep } = this.layer.context;
    const { collider, neighbour, mirror } = this;
    const feature = 256 * this.manifoldCount++;
    if (manifold.numSolverContacts() === 0) return;
    const support = this.bodies.of(neighbour.parent());
    if (support.linkedStep === clock.step || support === mirror) return;
    this.follow(support);

    const message = kernels.messageAddress();
    // Negative ids, which no soft body or mirrored collider has.
    const firstId = ~slotOf(collider);
    const secondId = ~slotOf(neighbour);
    heap.setVector(message + Message.u, scale(manifold.normal(normal), flipped ? 1 : -1, normal));
    for (let i = 0, count = manifold.numContacts(); i < count; i++) {
      // Rapier reuses a manifold while its bodies barely move, so the gap that it reports may be stale.
      manifold.localContactPoint1(i, flipped ? other : point);
      manifold.localContactPoint2(i, flipped ? point : other);
      toWorld(collider, point);
      toWorld(neighbour, other);
      const gap = dot(subtract(point, other, other), normal) - collider.contactSkin() - neighbour.contactSkin();
      if (!Number.isFinite(gap)) continue;
      heap.setVector(
        message + Message.v,
        set(scratch, gap, manifold.contactImpulse(i) * timestep, manifold.friction()),
      );
      // From the body's pose now, back to its pose when the step began.
      subtract(point, heap.getVector(mirror.address + Body.travel, scratch), point);
      heap.setPosition(message + Message.x, point);
      kernels.addRigidContact(mirror.address, support.address, firstId, secondId, feature + i);
    }
  }

  private addJoint(handle: number): void {
    const { heap, kernels, clock, rigid, RAPIER } = this.layer.context;
    const joint = rigid.getImpulseJoint(handle);
    const type = joint.type();
    const { Fixed, Revolute, Prismatic } = RAPIER.JointType;
    const locksRotation = type === Fixed || type === Revolute || type === Prismatic;
    const isMirrored = locksRotation || this.isBallJoint(joint);
    const isLimited = type === Revolute && (joint as UnitImpulseJoint).limitsEnabled();
    if (!isMirrored || type === Prismatic || isLimited) this.onLink();
    if (!isMirrored) return;
    const a = this.bodies.of(joint.body1());
    const b = this.bodies.of(joint.body2());
    if (a.linkedStep === clock.step || b.linkedStep === clock.step) return;
    this.follow(a === this.mirror ? b : a);

    const message = kernels.messageAddress();
    const id = ~slotOf(joint);
    const axis = rotate(joint.frameX1(rotation), X_AXIS, other);
    heap.setVector(message + Message.u, subtract(joint.anchor1(scratch), a.localCentre, scratch));
    heap.setVector(message + Message.v, subtract(joint.anchor2(scratch), b.localCentre, scratch));
    heap.setVector(message + Message.w, type === Prismatic ? axis : ZERO);
    kernels.addJointAnchors(a.address, b.address, id);
    heap.setVector(message + Message.w, type === Revolute ? axis : ZERO);
    if (locksRotation) kernels.addJointOrientation(a.address, b.address, id);
  }

  private isBallJoint(joint: ImpulseJoint): boolean {
    toWorld(joint.body1(), joint.anchor1(point));
    toWorld(joint.body2(), joint.anchor2(other));
    return dot(subtract(point, other, point), point) < BALL_JOINT_GAP * BALL_JOINT_GAP;
  }
}

function toWorld(body: RigidBody | Collider, local: typeof point): void {
  add(rotate(body.rotation(rotation), local, local), body.translation(scratch), local);
}
