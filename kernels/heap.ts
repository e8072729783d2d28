import type { Quaternion, Vector } from './values.js';

const PAGE_BYTES = 65536;
const ALIGNMENT = 16;
/** Addresses are kept in signed 32-bit fields. */
const MAX_BYTES = 2 ** 31 - PAGE_BYTES;

const megabytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(1)} MB`;

export class OutOfHeap extends RangeError {
  constructor(bytes: number, reason: string) {
    super(
      `Pliant's heap must grow to ${megabytes(bytes)}, but ${reason}. Remove bodies, or use coarser meshes and larger cells.`,
    );
  }
}

/** One allocation. */
export class Block {
  /** Whether an image of the heap lists it. */
  isImaged = false;
  /** What a constant block held when it left the heap, for the images that list it. */
  relic: Int32Array | undefined = undefined;

  constructor(
    readonly address: number,
    readonly bytes: number,
    /** Whether an image need not copy it, as it is written only as it is made, or is worked out again after a restore. */
    readonly isConstant: boolean,
    /** Of a kernel's scratch, which no image lists: the address of the static Buffer that points to it. Or else 0. */
    readonly holder: number,
  ) {}
}

const byAddress = (a: Block, b: Block): number => a.address - b.address;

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
  /** No block may end past this address. */
  limitBytes = MAX_BYTES;
  readonly base: number;
  private top: number;
  private readonly blocks = new Map<number, Block>();
  /** `layout`, until it changes. */
  private listed: readonly Block[] | undefined = undefined;
  /** Sorted by address. No two touch, and none touches the top. */
  private readonly gaps: { address: number; bytes: number }[] = [];

  constructor(
    private readonly memory: WebAssembly.Memory,
    base: number,
  ) {
    this.top = this.base = Math.ceil(base / ALIGNMENT) * ALIGNMENT;
    this.refreshViews();
  }

  get reservedBytes(): number {
    return this.f32.byteLength;
  }

  /** Every block but scratch, by address. The same array is given until one comes or goes. */
  get layout(): readonly Block[] {
    return (this.listed ??= [...this.blocks.values()].filter(({ holder }) => holder === 0).sort(byAddress));
  }

  /** Returns the address of zeroed memory. */
  allocate(bytes: number, isConstant = false): number {
    return this.addBlock(bytes, isConstant, 0);
  }

  /** For a kernel's Buffer. A static one is scratch, which may be emptied between steps. */
  allocateFor(buffer: number, bytes: number): number {
    return this.addBlock(bytes, false, buffer < this.base ? buffer : 0);
  }

  /** Throws now, unless allocations of this many bytes in all will fit. For a change that could not be left half done. */
  makeRoom(bytes: number): void {
    if (this.top + bytes + ALIGNMENT > Math.min(this.reservedBytes, this.limitBytes))
      this.release(this.allocate(bytes));
  }

  sizeOf(address: number): number {
    return this.blocks.get(address)?.bytes ?? 0;
  }

  release(address: number): void {
    const block = this.blocks.get(address);
    if (!block) throw new Error(`Heap: nothing is allocated at ${address}.`);
    this.forget(block);
    let { bytes } = block;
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

  makeRoomFor(layout: readonly Block[]): void {
    const last = layout.at(-1);
    if (last) this.growTo(last.address + last.bytes + ALIGNMENT);
  }

  /**
   * Makes these the heap's blocks, and brings back the constant ones that had left it. Scratch that is in their way is
   * emptied. It must have room for them.
   */
  adopt(layout: readonly Block[]): void {
    if (layout === this.listed) return;
    const [wanted, all] = [new Set(layout), layout.slice()];
    for (const block of this.blocks.values()) {
      const { address, bytes, holder } = block;
      if (wanted.has(block)) continue;
      if (holder && !layout.some((other) => other.address < address + bytes && address < other.address + other.bytes))
        all.push(block);
      else this.evict(block);
    }
    this.gaps.length = this.usedBytes = 0;
    this.top = this.base;
    for (const block of all.sort(byAddress)) {
      const { address, bytes, relic } = block;
      if (relic && !this.blocks.has(address)) this.i32.set(relic, address >> 2);
      this.blocks.set(address, block);
      if (address > this.top) this.gaps.push({ address: this.top, bytes: address - this.top });
      this.top = address + bytes;
      this.usedBytes += bytes;
    }
    this.listed = layout;
  }

  private addBlock(wanted: number, isConstant: boolean, holder: number): number {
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
    this.blocks.set(address, new Block(address, bytes, isConstant, holder));
    this.usedBytes += bytes;
    if (!holder) this.listed = undefined;
    return address;
  }

  private forget(block: Block): void {
    const { address, bytes } = block;
    if (block.isConstant && block.isImaged) block.relic ??= this.i32.slice(address >> 2, (address + bytes) >> 2);
    this.blocks.delete(address);
    this.usedBytes -= bytes;
    if (!block.holder) this.listed = undefined;
  }

  private evict(block: Block): void {
    this.forget(block);
    // A Buffer starts with its address and its capacity.
    if (block.holder) this.i32.fill(0, block.holder >> 2, (block.holder >> 2) + 2);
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

  /** A view, which holds until the heap grows. */
  floatsAt(address: number, count: number): Float32Array {
    return this.f32.subarray(address >> 2, (address >> 2) + count);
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
    if (bytes > this.limitBytes) throw new OutOfHeap(bytes, `it is limited to ${megabytes(this.limitBytes)}`);
    if (bytes <= this.reservedBytes) return;
    const ample = Math.min(Math.max(bytes, this.base + 1.5 * (this.reservedBytes - this.base)), MAX_BYTES);
    if (!this.tryToGrowTo(ample) && !this.tryToGrowTo(bytes)) throw new OutOfHeap(bytes, 'the system gives no more');
    this.refreshViews();
  }

  private tryToGrowTo(bytes: number): boolean {
    try {
      this.memory.grow(Math.ceil((bytes - this.reservedBytes) / PAGE_BYTES));
      return true;
    } catch {
      return false;
    }
  }

  private refreshViews(): void {
    this.f32 = new Float32Array(this.memory.buffer);
    this.i32 = new Int32Array(this.memory.buffer);
    this.f64 = new Float64Array(this.memory.buffer);
  }
}
