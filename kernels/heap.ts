import type { Quaternion, Vector } from './values.js';

const PAGE_BYTES = 65536;
const ALIGNMENT = 16;
/** Addresses are kept in signed 32-bit fields. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;

/**
 * The kernels' memory, with a first-fit allocator that merges and reuses freed ranges.
 *
 * Growing the memory detaches every view of it, so read `f32`, `i32` and `f64` afresh after anything that may allocate.
 */
export class Heap {
  f32!: Float32Array;
  i32!: Int32Array;
  f64!: Float64Array;
  usedBytes = 0;
  private top: number;
  private readonly sizes = new Map<number, number>();
  /** Sorted by address. No two touch, and none touches the top. */
  private readonly gaps: { address: number; bytes: number }[] = [];

  constructor(
    private readonly memory: WebAssembly.Memory,
    base: number,
  ) {
    this.top = Math.ceil(base / ALIGNMENT) * ALIGNMENT;
    this.refreshViews();
  }

  get reservedBytes(): number {
    return this.f32.byteLength;
  }

  /** Returns the address of zeroed memory. */
  allocate(wanted: number): number {
    const bytes = Math.max(1, Math.ceil(wanted / ALIGNMENT)) * ALIGNMENT;
    const index = this.gaps.findIndex((gap) => gap.bytes >= bytes);
    let address = this.top;
    if (index >= 0) {
      const gap = this.gaps[index];
      address = gap.address;
      gap.address += bytes;
      gap.bytes -= bytes;
      if (gap.bytes === 0) this.gaps.splice(index, 1);
    } else {
      // Kernels read whole vectors, which may run a little past the end of a packed array.
      this.growTo(address + bytes + ALIGNMENT);
      this.top += bytes;
    }
    this.i32.fill(0, address >> 2, (address + bytes) >> 2);
    this.sizes.set(address, bytes);
    this.usedBytes += bytes;
    return address;
  }

  sizeOf(address: number): number {
    return this.sizes.get(address) ?? 0;
  }

  release(address: number): void {
    let bytes = this.sizes.get(address);
    if (bytes === undefined) throw new Error(`Heap: nothing is allocated at ${address}.`);
    this.sizes.delete(address);
    this.usedBytes -= bytes;
    const { gaps } = this;
    let index = gaps.findIndex((gap) => gap.address > address);
    if (index < 0) index = gaps.length;
    if (gaps[index]?.address === address + bytes) bytes += gaps.splice(index, 1)[0].bytes;
    if (index > 0 && gaps[index - 1].address + gaps[index - 1].bytes === address) {
      const [before] = gaps.splice(--index, 1);
      address = before.address;
      bytes += before.bytes;
    }
    if (address + bytes === this.top) this.top = address;
    else gaps.splice(index, 0, { address, bytes });
  }

  getInt(address: number): number {
    return this.i32[address >> 2];
  }

  setInt(address: number, value: number): void {
    this.i32[address >> 2] = value;
  }

  /** Sets the 32-bit integer and address fields of a struct. */
  setInts<Layout extends Record<string, number>>(
    address: number,
    layout: Layout,
    fields: Partial<Record<keyof Layout, number>>,
  ): void {
    for (const [name, value] of Object.entries(fields)) this.setInt(address + layout[name], value as number);
  }

  getFloat(address: number): number {
    return this.f32[address >> 2];
  }

  setFloat(address: number, value: number): void {
    this.f32[address >> 2] = value;
  }

  getVector(address: number, out: Vector): Vector {
    const { f32 } = this;
    out.x = f32[address >> 2];
    out.y = f32[(address >> 2) + 1];
    out.z = f32[(address >> 2) + 2];
    return out;
  }

  setVector(address: number, { x, y, z }: Vector): void {
    const { f32 } = this;
    f32[address >> 2] = x;
    f32[(address >> 2) + 1] = y;
    f32[(address >> 2) + 2] = z;
    f32[(address >> 2) + 3] = 0;
  }

  getQuaternion(address: number, out: Quaternion): Quaternion {
    this.getVector(address, out);
    out.w = this.f32[(address >> 2) + 3];
    return out;
  }

  setQuaternion(address: number, quaternion: Quaternion): void {
    this.setVector(address, quaternion);
    this.f32[(address >> 2) + 3] = quaternion.w;
  }

  /** Reads three f64. */
  getPosition(address: number, out: Vector): Vector {
    const { f64 } = this;
    out.x = f64[address >> 3];
    out.y = f64[(address >> 3) + 1];
    out.z = f64[(address >> 3) + 2];
    return out;
  }

  setPosition(address: number, { x, y, z }: Vector): void {
    const { f64 } = this;
    f64[address >> 3] = x;
    f64[(address >> 3) + 1] = y;
    f64[(address >> 3) + 2] = z;
  }

  private growTo(bytes: number): void {
    if (bytes <= this.reservedBytes) return;
    if (bytes > MAX_BYTES) {
      throw new RangeError(
        `Pliant's heap is limited to 2 GB, and ${bytes} bytes are needed. Remove bodies, or use fewer tetrahedra.`,
      );
    }
    const target = Math.min(Math.max(bytes, 1.5 * this.reservedBytes), MAX_BYTES);
    this.memory.grow(Math.ceil((target - this.reservedBytes) / PAGE_BYTES));
    this.refreshViews();
  }

  private refreshViews(): void {
    this.f32 = new Float32Array(this.memory.buffer);
    this.i32 = new Int32Array(this.memory.buffer);
    this.f64 = new Float64Array(this.memory.buffer);
  }
}

/** Ranges of the heap that are released together. */
export class Arena {
  private readonly addresses: number[] = [];
  /** Where kernels keep the addresses of ranges that they have allocated for it. */
  private readonly slots: number[] = [];

  constructor(readonly heap: Heap) {}

  get usedBytes(): number {
    return this.held().reduce((sum, address) => sum + this.heap.sizeOf(address), 0);
  }

  allocate(bytes: number): number {
    const address = this.heap.allocate(bytes);
    this.addresses.push(address);
    return address;
  }

  ints(values: ArrayLike<number>): number {
    const address = this.allocate(4 * values.length);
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
