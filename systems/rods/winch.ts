// The winch at a single rod's first node.
import { RodLayout, SlotLayout, SurfaceLayout } from '../../kernels/generated.js';
import { WinchLayout as Layout } from '../../kernels/particles/generated.js';
import { particleKernels } from '../particles/kernels.js';
import type { RopeBody } from './ropeBody.js';

/** The first edge grows to about this many times the length of another. */
const LONGEST = 2;

export class Winch {
  /** Whether it turns in this step. */
  isTurning = false;
  private readonly address: number;

  constructor(private readonly body: RopeBody) {
    const { arena, address, layer } = body;
    this.address = arena.allocate(Layout.byteLength);
    arena.heap.setInt(address + RodLayout.winch, this.address);
    particleKernels(layer.context).setRopeHooks(address);
    this.store();
  }

  /** Outwards, m/s. */
  get speed(): number {
    return this.read(Layout.speed);
  }

  set speed(value: number) {
    this.write(Layout.speed, value);
  }

  /** The first edge's rest length, a share `blend` of the way through the last step, m. */
  edgeLength(blend = 1): number {
    return this.read(Layout.length) * blend + this.read(Layout.startLength) * (1 - blend);
  }

  /** Puts the nodes up to `wound` on the drum, with `missing` metres of the next edge. */
  seat(wound: number, missing = 0): void {
    particleKernels(this.body.layer.context).seatWinch(this.body.address, wound);
    for (const field of [Layout.startLength, Layout.length]) this.write(field, this.read(field) - missing);
  }

  /** Once the strands have been stored afresh, with nothing on the drum. */
  store(): void {
    const { arena, address, rods, shape } = this.body;
    const { heap } = arena;
    const old = heap.getInt(this.address + Layout.spares);
    if (old !== 0) arena.free(old);
    const bytes = SlotLayout.byteLength * (rods.strands[0].count + 1);
    const [spares, slots] = [arena.allocate(bytes), heap.getInt(address + RodLayout.slots)];
    heap.i32.copyWithin(spares >> 2, slots >> 2, (slots + bytes) >> 2);
    heap.setInt(this.address + Layout.spares, spares);
    for (const field of [Layout.startLength, Layout.length, Layout.reach]) this.write(field, rods.restLengths[0]);
    this.write(Layout.mass, Math.fround(shape.masses[0]));
    const longest = LONGEST * rods.restLengths.reduce((most, length) => Math.max(most, length));
    heap.setFloat(heap.getInt(address + RodLayout.surface) + SurfaceLayout.longestEdge, longest);
  }

  /** Starts a step. It stops short of a node that is pinned or attached, or that ends the strand. */
  turn(): void {
    const { body } = this;
    const { wound, shape } = body;
    let stop = body.attachments.nextHeld(body, wound, body.rods.strands[0].count - 1);
    for (let p = 0; p < shape.pinned.length; p++) if (shape.pinned[p] > wound) stop = Math.min(stop, shape.pinned[p]);
    this.isTurning = particleKernels(body.layer.context).turnWinch(body.address, stop) !== 0;
  }

  private read(field: number): number {
    return this.body.arena.heap.f64[(this.address + field) >> 3];
  }

  private write(field: number, value: number): void {
    this.body.arena.heap.f64[(this.address + field) >> 3] = value;
  }
}
