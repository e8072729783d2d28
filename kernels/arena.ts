import type { Heap } from './heap.js';

/** Ranges of the heap that are released together. */
export class Arena {
  private readonly addresses: number[] = [];
  /** Where kernels keep the addresses of ranges that they have allocated for it. */
  private readonly slots: number[] = [];

  constructor(
    readonly heap: Heap,
    /** Whether its ranges are written only as they are made. */
    private readonly isConstant = false,
  ) {}

  get usedBytes(): number {
    return this.held().reduce((sum, address) => sum + this.heap.sizeOf(address), 0);
  }

  allocate(bytes: number, isConstant = this.isConstant): number {
    const address = this.heap.allocate(bytes, isConstant);
    this.addresses.push(address);
    return address;
  }

  ints(values: ArrayLike<number>, isConstant = this.isConstant): number {
    const address = this.allocate(4 * values.length, isConstant);
    this.heap.i32.set(values, address >> 2);
    return address;
  }

  floats(values: ArrayLike<number>): number {
    const address = this.allocate(4 * values.length);
    this.heap.f32.set(values, address >> 2);
    return address;
  }

  /** Stores packed x, y, z as four-lane vectors. */
  vectors(packed: ArrayLike<number>): number {
    const address = this.allocate((16 * packed.length) / 3);
    const { f32 } = this.heap;
    for (let i = 0, to = address >> 2; i < packed.length; i += 3, to += 4) {
      f32[to] = packed[i];
      f32[to + 1] = packed[i + 1];
      f32[to + 2] = packed[i + 2];
    }
    return address;
  }

  /** Returns the first of some 16-byte slots. A kernel may keep an address in the first word of each, which is then the arena's. */
  stores(count: number): number {
    const first = this.allocate(16 * count);
    for (let i = 0; i < count; i++) this.slots.push(first + 16 * i);
    return first;
  }

  /** Returns a new range in the place of one, or of none, whose contents are not needed. If that throws, the old one stays. */
  replace(address: number, bytes: number): number {
    const fresh = this.allocate(bytes);
    if (address) this.free(address);
    return fresh;
  }

  /** If `work` throws, the ranges that it has added are released. It must free none. */
  allOrNothing<Result>(work: () => Result): Result {
    const [addressCount, slotCount] = [this.addresses.length, this.slots.length];
    try {
      return work();
    } catch (error) {
      const stored = this.slots.splice(slotCount).map((slot) => this.heap.getInt(slot));
      for (const address of [...stored, ...this.addresses.splice(addressCount)])
        if (address) this.heap.release(address);
      throw error;
    }
  }

  /** Releases one range early. */
  free(address: number): void {
    this.heap.release(address);
    this.addresses.splice(this.addresses.indexOf(address), 1);
  }

  release(): void {
    for (const address of this.held()) this.heap.release(address);
    this.addresses.length = this.slots.length = 0;
  }

  private held(): number[] {
    return this.addresses.concat(this.slots.map((slot) => this.heap.getInt(slot)).filter(Boolean));
  }
}
