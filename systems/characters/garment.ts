// A cloth, or a head of hair, that is tied to a skeleton.
import { areEqual, columnOf, rotationOf, transform } from '../../geometry/affine.js';
import {
  type Quaternion,
  type Vector,
  add,
  compose,
  copy,
  invert,
  pointAt,
  quaternion,
  rotate,
  scale,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { ParticlesLayout } from '../../kernels/generated.js';
import { BoneLayout, CarryLayout, GarmentLayout as Layout, TieLayout } from '../../kernels/particles/generated.js';
import { particleKernels } from '../particles/kernels.js';
import type { ParticleBody, Wearer } from '../particles/particleBody.js';
import { FeltMotion, turnAsRotation } from './feltMotion.js';
import type { Skeleton } from './skeleton.js';

/** How each node is tied. */
export interface Ties {
  /** In the bind pose. */
  points: Float64Array;
  normals: Float64Array;
  maxDistances: Float64Array;
  backstops: Float64Array;
  /** The same number for each node, the heaviest first. A node's weights add up to 1. */
  bones: Int32Array;
  weights: Float64Array;
  /** The bone whose motion counts as the character's, and the point of the bind pose that it is taken to turn about. */
  anchor: number;
  pivot: Vector;
}

/** A turn in one step is taken to be no more than twice the arc cosine of this. */
const LEAST_HALF_COSINE = 0.1;

const [origin, from, to, scratch] = [vector(), vector(), vector(), vector()];
const [turn, other] = [quaternion(), quaternion()];

export class Garment implements Wearer {
  isMoving = false;
  private readonly address: number;
  /** The skeleton's bones that it uses, the anchor first. The poses below are of these alone. */
  private readonly used: number[];
  /** At each end of its own last step, and room for a third. */
  private readonly start: Float64Array;
  private readonly end: Float64Array;
  private readonly spare: Float64Array;
  private readonly pivot: Vector;
  private readonly lastTravel = vector();
  private readonly shift = new FeltMotion();
  private readonly spin = new FeltMotion();

  constructor(
    readonly body: ParticleBody,
    readonly skeleton: Pick<Skeleton, 'start' | 'end' | 'latest' | 'isShown'>,
    ties: Ties,
  ) {
    const { arena, nodeCount } = body;
    const { heap } = body.layer.context;
    const kernels = particleKernels(body.layer.context);
    this.used = [...new Set([ties.anchor, ...ties.bones.filter((_, i) => ties.weights[i] > 0)])];
    this.pivot = ties.pivot;
    [this.start, this.end, this.spare] = [0, 1, 2].map(() => new Float64Array(16 * this.used.length));
    // The pose that the game sees, which the next step may have to carry it from.
    this.pick(skeleton.latest, this.end);

    const slots = new Map(this.used.map((bone, slot) => [bone, slot]));
    const influenceCount = ties.bones.length / nodeCount;
    const allocatePose = (): number => arena.allocate(BoneLayout.byteLength * this.used.length);
    const address = (this.address = arena.allocate(Layout.byteLength));
    heap.setInts(address, Layout, {
      ties: this.storeTies(ties),
      influenceCount,
      bones: arena.ints(ties.bones.map((bone) => slots.get(bone) ?? 0)),
      weights: arena.floats(ties.weights),
      startBones: allocatePose(),
      endBones: allocatePose(),
      drawnBones: allocatePose(),
      shownBones: allocatePose(),
      carry: arena.allocate(CarryLayout.byteLength),
      lastCarry: arena.allocate(CarryLayout.byteLength),
    });
    body.nodeArrays.follow(TieLayout.byteLength, address + Layout.ties);
    body.nodeArrays.follow(4 * influenceCount, address + Layout.bones, address + Layout.weights);
    kernels.setSkin(body.address, address);
    body.wearer = this;
  }

  place(): void {
    const { body, end } = this;
    const { heap } = body.layer.context;
    const kernels = particleKernels(body.layer.context);
    this.start.set(end);
    this.shift.stop();
    this.spin.stop();
    heap.setPosition(body.address + ParticlesLayout.originX, transform(end, 0, this.pivot, 1, origin));
    this.storePose(Layout.endBones, end);
    kernels.placeOnSkin(body.address);
    this.reportPose();
  }

  /** A game may write them, and a NaN would quietly stop the cloth. */
  checkSettings(): void {
    const { row, entity, layer } = this.body;
    const { linearInertia, angularInertia, maxAcceleration } = layer.context.components.Garment;
    const linear = linearInertia[row];
    const angular = angularInertia[row];
    if (Math.min(linear, angular, maxAcceleration[row]) >= 0 && Math.max(linear, angular) <= 1) return;
    throw new RangeError(
      "step: a Garment's inertias must be from 0 to 1, and its maxAcceleration at least 0, " +
        `got ${linear}, ${angular} and ${maxAcceleration[row]} for entity ${entity}. Correct what was written to the component.`,
    );
  }

  /** Before a step starts. It catches up with a skeleton that has jumped, or moved on while the cloth was disabled. */
  wakeIfMoved(): void {
    const { body, skeleton, end, spare } = this;
    if (!areEqual(this.pick(skeleton.start, spare), end)) this.jumpTo(spare);
    this.isMoving = !areEqual(this.pick(skeleton.end, spare), end);
    if (this.isMoving) body.layer.sleep.wake(body);
  }

  aim(): void {
    const { body, start, end } = this;
    const { heap } = body.layer.context;
    const kernels = particleKernels(body.layer.context);
    start.set(end);
    this.pick(this.skeleton.end, end);
    heap.getPosition(body.address + ParticlesLayout.originX, origin);
    this.storePose(Layout.startBones, start);
    this.storePose(Layout.endBones, end);
    kernels.aimSkin(body.address);
    this.carry();
    this.reportPose();
  }

  prepareDrawing(blend: number): void {
    const { body, skeleton, start, end, spare } = this;
    const { heap } = body.layer.context;
    const isShown = skeleton.isShown && body.isEnabled;
    heap.setInt(this.address + Layout.isShown, Number(isShown));
    if (!isShown) return;
    heap.getPosition(body.address + ParticlesLayout.originX, origin);
    for (let i = 0; i < spare.length; i++) spare[i] = start[i] + (end[i] - start[i]) * blend;
    this.storePose(Layout.drawnBones, spare);
    invert(rotationOf(spare, 0, other), other);
    this.storePose(Layout.shownBones, this.pick(skeleton.latest, spare));
    heap.setQuaternion(this.address + Layout.shownTurn, compose(rotationOf(spare, 0, turn), other, turn));
  }

  private jumpTo(pose: Float64Array): void {
    const { body, end, pivot } = this;
    const rotation = this.turnBetween(end, pose);
    transform(end, 0, pivot, 1, from);
    transform(pose, 0, pivot, 1, to);
    body.layer.sleep.disturb(body);
    body.moveRigidly(({ position }) => ({ position: add(to, rotate(rotation, subtract(position, from))), rotation }));
    body.changeVelocities((velocity) => rotate(rotation, velocity, velocity));
    body.layer.hold(body, false);
    rotate(rotation, this.lastTravel, this.lastTravel);
    this.shift.rotate(rotation);
    this.spin.rotate(rotation);
    end.set(pose);
  }

  private carry(): void {
    const { body, shift, spin, lastTravel } = this;
    const { heap, components, timestep } = body.layer.context;
    const kernels = particleKernels(body.layer.context);
    const { linearInertia, angularInertia, maxAcceleration } = components.Garment;
    const maxChange = maxAcceleration[body.row] * timestep * timestep;
    const rotation = this.turnBetween(this.start, this.end);
    scale(rotation, (rotation.w < 0 ? -1 : 1) / Math.max(Math.abs(rotation.w), LEAST_HALF_COSINE), scratch);
    spin.follow(scratch, angularInertia[body.row], maxChange / (2 * body.radius));
    transform(this.start, 0, this.pivot, 1, from);
    subtract(transform(this.end, 0, this.pivot, 1, to), from, to);
    shift.follow(to, linearInertia[body.row], maxChange);

    subtract(from, origin, from);
    this.storeCarry(Layout.carry, from, spin.unfelt, shift.unfelt);
    this.storeCarry(Layout.lastCarry, subtract(from, lastTravel, from), spin.lastUnfelt, shift.lastUnfelt);
    copy(to, lastTravel);
    const isCarried = shift.isCarrying || spin.isCarrying;
    heap.setInt(this.address + Layout.isCarried, Number(isCarried));
    if (isCarried) kernels.carryVelocities(body.address);
  }

  /** Of the anchor. The result is reused. */
  private turnBetween(before: Float64Array, after: Float64Array): Quaternion {
    return compose(rotationOf(after, 0, turn), invert(rotationOf(before, 0, other), other), turn);
  }

  private reportPose(): void {
    columnOf(this.end, 0, 3, this.body.pinPosition);
    rotationOf(this.end, 0, this.body.pinRotation);
  }

  private pick(pose: Float64Array, out: Float64Array): Float64Array {
    const { used } = this;
    for (let slot = 0; slot < used.length; slot++)
      for (let i = 0; i < 16; i++) out[16 * slot + i] = pose[16 * used[slot] + i];
    return out;
  }

  /** From `origin`, in f64, so that a character far from the world's origin loses nothing. */
  private storePose(field: number, pose: Float64Array): void {
    const { heap } = this.body.layer.context;
    const first = heap.getInt(this.address + field);
    for (let column = 0; column < 4 * this.used.length; column++) {
      columnOf(pose, 0, column, scratch);
      heap.setVector(first + 16 * column, column % 4 === 3 ? subtract(scratch, origin, scratch) : scratch);
    }
  }

  private storeCarry(field: number, pivot: Vector, spin: Vector, shift: Vector): void {
    const { heap } = this.body.layer.context;
    const carry = heap.getInt(this.address + field);
    heap.setVector(carry + CarryLayout.pivot, pivot);
    heap.setQuaternion(carry + CarryLayout.turn, turnAsRotation(spin));
    heap.setVector(carry + CarryLayout.shift, shift);
  }

  private storeTies({ points, normals, maxDistances, backstops }: Ties): number {
    const { arena, nodeCount } = this.body;
    const first = arena.allocate(TieLayout.byteLength * nodeCount);
    for (let node = 0; node < nodeCount; node++) {
      const tie = first + TieLayout.byteLength * node;
      arena.heap.setVector(tie + TieLayout.point, pointAt(points, node, scratch));
      arena.heap.setVector(tie + TieLayout.normal, pointAt(normals, node, scratch));
      arena.heap.setFloat(tie + TieLayout.maxDistance, maxDistances[node]);
      arena.heap.setFloat(tie + TieLayout.backstop, backstops[node]);
    }
    return first;
  }
}
