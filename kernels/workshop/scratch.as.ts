// Memory for one cut or one fit of hulls, which is all given up at once.

let top: usize = 0;

export function clearScratch(): void { top = (__heap_base + 15) & ~15; }

/** Returns the address of room that holds anything at all. A vector may be read or written across its end. */
export function takeScratch(bytes: i32): usize {
  const address = top, end = <u64>address + ((<u64><u32>bytes + 31) & ~15), pages = <i32>(end >> 16) + 1;
  // JavaScript takes addresses as signed.
  if (end > <u64>i32.MAX_VALUE || (pages > memory.size() && memory.grow(pages + (pages >> 2) - memory.size()) < 0)) unreachable();
  top = <usize>end;
  return address;
}

/** @inline */
export function take<T>(bytes: i32): T { return changetype<T>(takeScratch(bytes)); }

/** Moves the first `used` bytes of an array to a new one. @inline */
export function moved<T>(array: T, used: i32, bytes: i32): T {
  const address = takeScratch(bytes);
  memory.copy(address, changetype<usize>(array), used);
  return changetype<T>(address);
}
