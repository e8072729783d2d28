// Memory that kernels size for themselves, and that an arena frees: see `Arena.stores`.
import { allocate, release } from '../host.as';
import { element } from '../math/arrays.as';

@unmanaged
export class Store {
  address: usize;
  capacity: i32;

  /** Makes room for `bytes`, on a cache line. If it has to grow, it comes back as zeros. */
  @inline reserve(bytes: i32): usize {
    if (bytes > this.capacity) this.replace(bytes + (bytes >> 4), false);
    return this.start;
  }

  /** Likewise, but keeps the contents. */
  @inline extend(bytes: i32): usize {
    if (bytes > this.capacity) this.replace(bytes + (bytes >> 1), true);
    return this.start;
  }

  @inline get start(): usize { return (this.address + 63) & ~63; }

  replace(capacity: i32, keeps: bool): void {
    const old = this.address, oldStart = this.start, oldCapacity = this.capacity;
    this.address = allocate(capacity + 48);
    this.capacity = capacity;
    if (!old) return;
    if (keeps) memory.copy(this.start, oldStart, oldCapacity);
    release(old);
  }
}

/** As many as one grid and its owner use. */
export const STORE_COUNT: i32 = 256;

@unmanaged
export class Stores {
  first: Store;
  taken: i32;

  take(): Store { return element(this.first, this.taken++); }

  /** Zeros that never grow. */
  fixed(bytes: i32): usize {
    const store = this.take();
    if (bytes > store.capacity) store.replace(bytes, false);
    return store.start;
  }

  /** Makes them all as new, but leaves them their memory, so that an owner can start again without allocating. */
  rewind(): void {
    for (; this.taken > 0; this.taken--) memory.fill(element(this.first, this.taken - 1).start, 0, element(this.first, this.taken - 1).capacity);
  }
}
