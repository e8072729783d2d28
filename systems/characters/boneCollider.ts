// A capsule or a ball on a kinematic Rapier body, which a bone drives.
import { rotationOfAxes, transform } from '../../geometry/affine.js';
import {
  type Vector,
  addScaled,
  cross,
  isEqual,
  length,
  quaternion,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { BodyLayout as Body } from '../../kernels/generated.js';
import type { Part } from '../contact/types.js';
import type { Context } from '../context.js';
import { findBody } from '../rapier/handles.js';
import type { Skeleton } from './skeleton.js';

export interface BoneShape {
  bone: number;
  /** The ends of its axis, in the bind pose. */
  from: Vector;
  to: Vector;
  radius: number;
  friction: number;
  collisionGroups: number;
  clothOnly: boolean;
}

const AXES = ['x', 'y', 'z'] as const;

const [centre, up, forward] = [vector(), vector(), vector()];
const rotation = quaternion();

export class BoneCollider {
  readonly handle: number;
  readonly bodyHandle: number;
  /** Whether this step moves it. */
  isMoving = false;
  /** In the bind pose. */
  private readonly centre: Vector;
  private readonly up: Vector;
  private readonly forward: Vector;
  /** The corners of a box round all that it sweeps in this step. */
  private readonly box = new Float64Array(6);
  private readonly halfHeight: number;

  constructor(
    private readonly context: Context,
    readonly skeleton: Skeleton,
    readonly shape: BoneShape,
  ) {
    const { rigid, RAPIER } = context;
    const axis = subtract(shape.to, shape.from);
    const isBall = isEqual(shape.from, shape.to);
    this.centre = addScaled(shape.from, axis, 0.5);
    this.up = isBall ? vector(0, 1, 0) : axis;
    this.forward = cross(Math.abs(this.up.x) > Math.abs(this.up.y) ? vector(0, 1, 0) : vector(1, 0, 0), this.up);
    this.halfHeight = length(transform(skeleton.latest, shape.bone, axis, 0)) / 2;
    const description = isBall
      ? RAPIER.ColliderDesc.ball(shape.radius)
      : RAPIER.ColliderDesc.capsule(this.halfHeight, shape.radius);
    this.locate(skeleton.end);
    const body = rigid.createRigidBody(
      RAPIER.RigidBodyDesc.kinematicPositionBased().setTranslation(centre.x, centre.y, centre.z).setRotation(rotation),
    );
    // No group or flag hides a collider from a query that has no filter, as a character controller's often is.
    description.setEnabled(!shape.clothOnly).setFriction(shape.friction).setCollisionGroups(shape.collisionGroups);
    this.handle = rigid.createCollider(description, body).handle;
    this.bodyHandle = body.handle;
    this.measureSweep();
  }

  /** Once the skeleton has advanced. */
  drive(): void {
    const { start, end, hasJumped } = this.skeleton;
    const first = 16 * this.shape.bone;
    this.isMoving = hasJumped;
    for (let i = first; i < first + 16; i++) this.isMoving ||= start[i] !== end[i];
    const body = this.isMoving && findBody(this.context.rigid, this.bodyHandle);
    if (!body) return;
    if (hasJumped) {
      this.locate(start);
      body.setTranslation(centre, true);
      body.setRotation(rotation, true);
    }
    this.locate(end);
    body.setNextKinematicTranslation(centre);
    body.setNextKinematicRotation(rotation);
    this.measureSweep();
  }

  mayTouch({ address, surfaceOrigin: { x, y, z } }: Part): boolean {
    const { f32 } = this.context.heap;
    const { box } = this;
    const low = (address + Body.low) >> 2;
    const high = (address + Body.high) >> 2;
    return (
      box[0] <= x + f32[high] &&
      box[1] <= y + f32[high + 1] &&
      box[2] <= z + f32[high + 2] &&
      box[3] >= x + f32[low] &&
      box[4] >= y + f32[low + 1] &&
      box[5] >= z + f32[low + 2]
    );
  }

  release(): void {
    const body = findBody(this.context.rigid, this.bodyHandle);
    if (body) this.context.rigid.removeRigidBody(body);
  }

  /** Leaves its pose in `centre` and `rotation`, and its axis in `up`. */
  private locate(pose: Float64Array): void {
    const { bone } = this.shape;
    transform(pose, bone, this.centre, 1, centre);
    rotationOfAxes(transform(pose, bone, this.up, 0, up), transform(pose, bone, this.forward, 0, forward), rotation);
  }

  private measureSweep(): void {
    const { box, skeleton, shape } = this;
    box.fill(Infinity, 0, 3).fill(-Infinity, 3);
    for (let end = 0; end < 2; end++) {
      this.locate(end === 0 ? skeleton.start : skeleton.end);
      const share = this.halfHeight / (length(up) || 1);
      for (let k = 0; k < 3; k++) {
        const reach = Math.abs(up[AXES[k]]) * share + shape.radius;
        box[k] = Math.min(box[k], centre[AXES[k]] - reach);
        box[3 + k] = Math.max(box[3 + k], centre[AXES[k]] + reach);
      }
    }
  }
}
