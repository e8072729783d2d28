// A single rod, which can be winched, cut and snapped. Its pieces are the strands of one body.
import type { RodShape } from '../../geometry/rodShape.js';
import { RodLayout as Layout } from '../../kernels/generated.js';
import type { Attachments } from '../contact/attachments.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Pose } from '../gameBody.js';
import { particleKernels } from '../particles/kernels.js';
import type { ParticleShape } from '../particles/particleBody.js';
import { part } from './parting.js';
import { RodBody, SINGLE_ROD } from './rodBody.js';
import { type RodStuff, edgeRadius } from './section.js';
import { Winch } from './winch.js';

/** An edge that a cut has left is not parted again if it is under this share of the usual length. */
const SHORTEST = 0.3;

export class RopeBody extends RodBody {
  winch: Winch | undefined = undefined;
  readonly wasClosed = this.rods.strands[0].isClosed;
  /** For each node: how far along the material it is, m, and 1 if a cut has left its edge. */
  marks: Float64Array = new Float64Array(this.nodeCount);
  stubs: Uint8Array = new Uint8Array(this.nodeCount);

  /** `reserve` is the last node that starts on the drum. */
  constructor(
    layer: ContactLayer,
    shape: ParticleShape,
    rods: RodShape,
    stuff: RodStuff,
    readonly attachments: Attachments,
    public reserve: number,
  ) {
    super(layer, shape, rods, stuff, SINGLE_ROD);
    const { arena, address, marks } = this;
    for (let node = 1; node < marks.length; node++) marks[node] = marks[node - 1] + rods.restLengths[node - 1];
    for (const field of stuff.tensileStrength < Infinity ? [Layout.tensions, Layout.strengths] : [Layout.tensions]) {
      arena.heap.setInt(address + field, arena.allocate(4 * this.nodeCount));
      this.nodeArrays.follow(4, address + field);
    }
    this.nodeArrays.follow(16, address + Layout.impulses);
    this.storeStrengths();
    particleKernels(layer.context).setRopeHooks(address);
    if (reserve > 0) this.winch = new Winch(this);
  }

  /** The last node on the drum, or 0. The edges before it take no part. */
  get wound(): number {
    return this.arena.heap.getInt(this.address + Layout.wound);
  }

  /** An edge's rest length, a share `blend` of the way through the last step, m. */
  lengthOf(node: number, blend = 1): number {
    if (node < this.wound) return 0;
    return this.winch && node === this.wound ? this.winch.edgeLength(blend) : this.rods.restLengths[node];
  }

  /** The mark of the material that is at the first node. */
  markAtWinch(blend = 1): number {
    const { wound, winch } = this;
    return winch ? this.marks[wound + 1] - winch.edgeLength(blend) : 0;
  }

  /** An edge's, as a mean over the last step, N. */
  tensionOf(node: number): number {
    const { heap } = this.arena;
    return heap.getFloat(heap.getInt(this.address + Layout.tensions) + 4 * node);
  }

  canPart(node: number): boolean {
    const { rods, stubs, shape } = this;
    return (
      node >= this.wound && rods.next[node] >= 0 && !(stubs[node] && rods.restLengths[node] < SHORTEST * shape.spacing)
    );
  }

  /** With nothing on the drum. */
  storeStrengths(): void {
    const { arena, address, rods, stuff } = this;
    const strengths = arena.heap.getInt(address + Layout.strengths);
    arena.heap.setInt(address + Layout.snapped, -1);
    for (let node = 0; strengths !== 0 && node < this.nodeCount; node++) {
      const strength = this.canPart(node) ? stuff.tensileStrength * Math.PI * edgeRadius(rods, node) ** 2 : Infinity;
      arena.heap.setFloat(strengths + 4 * node, strength);
    }
  }

  override prepareStep(): void {
    this.winch?.turn();
    super.prepareStep();
  }

  override finishStep(): void {
    super.finishStep();
    if (this.winch?.isTurning) this.isQuiet = false;
    const node = this.arena.heap.getInt(this.address + Layout.snapped);
    if (node >= 0) part(this, [{ node, share: 0.5 }], true);
  }

  override dropStep(): void {
    super.dropStep();
    const tensions = this.arena.heap.getInt(this.address + Layout.tensions) >> 2;
    this.arena.heap.f32.fill(0, tensions, tensions + this.nodeCount);
  }

  override placeAtRest(pose: Pose): void {
    super.placeAtRest(pose);
    this.winch?.seat(this.reserve);
  }

  /** The stretch that the tension gives, as a winch leaves edges with no fixed length. */
  override strains(): Float32Array {
    const { rods, stuff } = this;
    return Float32Array.from(this.drawing.nodes, (node) =>
      Math.abs(this.tensionAt(node) / (stuff.stretchModulus * Math.PI * rods.radii[node] ** 2)),
    );
  }

  /** That of the node's edge which bears more, N. */
  tensionAt(node: number): number {
    const { rods, wound } = this;
    if (node <= wound && !rods.strands[0].isClosed) return this.tensionOf(wound);
    const before = rods.previous[node] < 0 ? node : rods.previous[node];
    return Math.max(this.tensionOf(before), this.tensionOf(rods.next[node] < 0 ? before : node));
  }
}
