// One rod, or many strands of hair.
import type { MeshHit } from '../../geometry/raycast.js';
import type { RodShape } from '../../geometry/rodShape.js';
import { castRayAtStrands } from '../../geometry/strands.js';
import { IDENTITY, type Quaternion, type Vector, ZERO } from '../../geometry/vectors.js';
import { MessageLayout as Message, RodLayout as Layout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Pose } from '../gameBody.js';
import { particleKernels } from '../particles/kernels.js';
import { substepsAt } from '../particles/pace.js';
import { ParticleBody, type ParticleShape } from '../particles/particleBody.js';
import { AIR_DENSITY } from '../particles/wind.js';
import { resetFrames, spinFrames, turnFrames } from './frames.js';
import type { RodStuff } from './section.js';
import { storeStrands } from './storedStrands.js';

/** How finely a kind of rod is solved. */
export interface RodKind {
  /** What errors call it. */
  name: string;
  isHair: boolean;
  /** The fewest substeps a second. */
  rate: number;
  /** The strain that a substep may leave, and the most that an edge should swing in one, rad. */
  tolerance: number;
  swing: number;
}

export const SINGLE_ROD: RodKind = { name: 'a rod', isHair: false, rate: 120, tolerance: 2e-4, swing: 0.1 };

/** Substeps are multiplied by this after a step in which a solve ran out of iterations. */
const STRUGGLE = 1.5;

export class RodBody extends ParticleBody {
  readonly kind: string;

  /** The shape's nodes are those of `rods`. */
  constructor(
    layer: ContactLayer,
    shape: ParticleShape,
    readonly rods: RodShape,
    readonly stuff: RodStuff,
    readonly rodKind: RodKind,
    structBytes: number = Layout.byteLength,
  ) {
    super(layer, shape, structBytes);
    const { heap } = layer.context;
    const kernels = particleKernels(layer.context);
    this.kind = rodKind.name;
    heap.setInts(this.address, Layout, { isRod: 1, isHair: Number(rodKind.isHair), impulses: this.allocateVectors() });
    heap.setFloat(this.address + Layout.tolerance, rodKind.tolerance);
    heap.setFloat(this.address + Layout.airDrag, (AIR_DENSITY * stuff.airDrag) / 2);
    this.catchesAir = stuff.airDrag > 0;
    storeStrands(this);
    kernels.setRodHooks(this.address);
  }

  leastSubsteps(): number {
    return Math.max(substepsAt(this.rodKind.rate, this.layer.context.timestep), 1);
  }

  override substepsForAccuracy(): number {
    const { heap } = this.layer.context;
    const forSwing = heap.f32[(this.address + Layout.turning) >> 2] / this.rodKind.swing;
    const hasStruggled = heap.getInt(this.address + Layout.hasStruggled) !== 0;
    return Math.max(forSwing, hasStruggled ? STRUGGLE * heap.getInt(this.address + Layout.substeps) : 0);
  }

  override prepareStep(): void {
    const { heap } = this.layer.context;
    const kernels = particleKernels(this.layer.context);
    heap.setQuaternion(kernels.messageAddress() + Message.u, this.pinRotation);
    kernels.turnClamps(this.address);
    kernels.aimClamps(this.address);
  }

  override finishStep(): void {
    particleKernels(this.layer.context).finishRod(this.address);
  }

  override dropStep(): void {
    super.dropStep();
    const { heap } = this.arena;
    const [frames, nextFrames] = [Layout.frames, Layout.nextFrames].map((field) => heap.getInt(this.address + field));
    heap.i32.copyWithin(nextFrames >> 2, frames >> 2, (frames + heap.sizeOf(frames)) >> 2);
    spinFrames(this, ZERO);
  }

  override draw(drawing: number): number {
    return particleKernels(this.layer.context).drawRod(this.address, drawing);
  }

  override launch(velocity: Vector, angularVelocity: Vector): void {
    super.launch(velocity, angularVelocity);
    spinFrames(this, angularVelocity);
  }

  override placeAtRest(pose: Pose): void {
    super.placeAtRest(pose);
    resetFrames(this, pose.rotation);
  }

  override moveRigidly(move: (pose: Pose) => Pose): void {
    super.moveRigidly(move);
    turnFrames(this, move({ position: ZERO, rotation: IDENTITY }).rotation);
  }

  clamp(attachment: number, rotation: Quaternion): void {
    const { heap } = this.layer.context;
    const kernels = particleKernels(this.layer.context);
    heap.setQuaternion(kernels.messageAddress() + Message.u, rotation);
    kernels.clampAttachment(attachment);
  }

  castRay(origin: Vector, direction: Vector, maxDistance: number): MeshHit | undefined {
    return castRayAtStrands(this.surface(), this.shape.thickness, origin, direction, maxDistance);
  }
}
