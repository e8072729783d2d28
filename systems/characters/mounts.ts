// Hair that grows on Rapier's bodies. Each body is worn as a skeleton of one bone.
import { areEqual } from '../../geometry/affine.js';
import {
  type Quaternion,
  type Vector,
  addScaled,
  blendRotations,
  quaternion,
  rotate,
  set,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { RodLayout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Participant, SoftBody } from '../contact/types.js';
import { isFinitePose } from '../containment/rigidFaults.js';
import type { Pose } from '../gameBody.js';
import type { ParticleBody } from '../particles/particleBody.js';
import { findBody } from '../rapier/handles.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import { Garment, type Ties } from './garment.js';

const [position, axis] = [vector(), vector()];
const rotation = quaternion();

function compose(at: Vector, turn: Quaternion, out: Float64Array): Float64Array {
  for (let column = 0; column < 4; column++) {
    set(axis, Number(column === 0), Number(column === 1), Number(column === 2));
    const { x, y, z } = column < 3 ? rotate(turn, axis, axis) : at;
    out[4 * column] = x;
    out[4 * column + 1] = y;
    out[4 * column + 2] = z;
  }
  out[15] = 1;
  return out;
}

export const matrixOf = (pose: Pose): Float64Array => compose(pose.position, pose.rotation, new Float64Array(16));

export class Mount extends Garment {
  /** Of the rigid body as the last step left it, which may be after a correction that the roots have yet to follow. */
  private readonly settled: Float64Array;
  /** Before Rapier's step. */
  private readonly before: Pose = { position: vector(), rotation: quaternion() };

  constructor(
    body: ParticleBody,
    readonly handle: number,
    matrix: Float64Array,
    ties: Ties,
  ) {
    super(body, { start: matrix.slice(), end: matrix.slice(), latest: matrix.slice(), isShown: true }, ties);
    this.settled = matrix.slice();
  }

  /** A body that the game has put somewhere else takes the hair along as it is. */
  startStep(): void {
    const { start, end } = this.skeleton;
    const parent = findBody(this.body.layer.context.rigid, this.handle);
    const { before } = this;
    this.checkSettings();
    if (parent) compose(parent.translation(before.position), parent.rotation(before.rotation), start);
    if (!parent || areEqual(start, this.settled)) start.set(end);
  }

  override wakeIfMoved(): void {
    this.read(this.skeleton.end);
    super.wakeIfMoved();
  }

  finishStep(): void {
    this.read(this.settled);
    if (!this.body.isEnabled) this.read(this.skeleton.end);
  }

  /** As `getRigidPose` blends. */
  override prepareDrawing(blend: number): void {
    const { before } = this;
    const parent = findBody(this.body.layer.context.rigid, this.handle);
    if (parent) {
      addScaled(before.position, subtract(parent.translation(position), before.position, position), blend, position);
      blendRotations(before.rotation, parent.rotation(rotation), blend, rotation);
      compose(position, rotation, this.skeleton.latest);
    } else this.skeleton.latest.set(this.skeleton.end);
    super.prepareDrawing(blend);
  }

  private read(out: Float64Array): void {
    const parent = findBody(this.body.layer.context.rigid, this.handle);
    if (parent && isFinitePose(parent.translation(position), parent.rotation(rotation)))
      compose(position, rotation, out);
  }
}

export class Mounts implements Participant {
  private readonly mounts: Mount[] = [];

  constructor(private readonly layer: ContactLayer) {
    layer.participants.push(this);
    layer.context.schedule.add('beforeRigid', 'bones', bound(this, this.startStep), GAME_ORDER + 1);
  }

  add(body: ParticleBody, handle: number, matrix: Float64Array, ties: Ties): void {
    this.mounts.push(new Mount(body, handle, matrix, ties));
  }

  wakeDisturbed(): void {
    const { mounts } = this;
    for (let i = 0; i < mounts.length; i++) if (mounts[i].body.isEnabled) mounts[i].wakeIfMoved();
  }

  constrain(): void {
    const { rigidSide, context } = this.layer;
    for (let i = 0; i < this.mounts.length; i++) {
      const { body, handle } = this.mounts[i];
      const isPushable = !body.isAsleep && body.isEnabled && findBody(context.rigid, handle)?.isDynamic();
      context.heap.setInt(body.address + RodLayout.mount, (isPushable && rigidSide.mirror(handle)?.address) || 0);
    }
  }

  solved(): void {
    for (let i = 0; i < this.mounts.length; i++) this.mounts[i].finishStep();
  }

  removed(body: SoftBody): void {
    const index = this.mounts.findIndex((mount) => mount.body === body);
    if (index >= 0) this.mounts.splice(index, 1);
  }

  private startStep(): void {
    for (let i = 0; i < this.mounts.length; i++) this.mounts[i].startStep();
  }
}
