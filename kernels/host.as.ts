// What the kernels ask of TypeScript, and the memory they keep for themselves.

// The file name is the import namespace.
export declare function allocate(bytes: i32): usize;
/** For a Buffer. A restored snapshot may empty a static one, so nothing in that may outlast a step. */
export declare function allocateFor(buffer: Buffer, bytes: i32): usize;
export declare function release(address: usize): void;
/** Fills in the response column of one of a body's points, unless it has one. */
export declare function provideColumn(body: usize, point: i32): void;
/** Has a body's material relax it. */
export declare function relax(body: usize): void;
/** Whether the step has used the part of a frame budget that its solve may. */
export declare function isLate(): bool;

/** A range of the heap that grows on demand. Declare one with `memory.data(16, 16)`. */
@unmanaged
export class Buffer {
  address: usize;
  capacity: i32;

  /** Makes room for `bytes`, keeping the contents. The address may change. */
  @inline reserve(bytes: i32): usize {
    if (bytes > this.capacity) this.grow(bytes);
    return this.address;
  }

  grow(bytes: i32): void {
    const capacity = bytes + (bytes >> 1);
    const address = allocateFor(this, capacity);
    memory.copy(address, this.address, this.capacity);
    if (this.address) release(this.address);
    this.address = address;
    this.capacity = capacity;
  }
}

/** The first address past a binary's static data. Every module exports it, for the build to check. */
export function staticEnd(): usize {
  return __heap_base;
}
