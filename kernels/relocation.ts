// Kernels keep scratch at constant addresses, which is fastest, so each thread needs a copy of a binary with its own.
// The build links statics at an address that is easy to spot in the code, and checks that nothing else looks like one.
import { LINKED_AT, SLOTS, SLOT_BYTES, STATICS_BASE } from './generated.js';

const MEMORY_IMPORT = [...'\x06memory\x02'].map((character) => character.charCodeAt(0));
const [HAS_MAXIMUM, IS_SHARED, MORE] = [1, 2, 0x80];

/** Where a thread's statics start. */
export const staticsOf = (thread: number): number => STATICS_BASE + thread * SLOTS * SLOT_BYTES;

/** Returns a copy of the binary for one thread, the main one being 0. */
export function relocate(linked: Uint8Array, thread: number, isShared: boolean): Uint8Array<ArrayBuffer> {
  const bytes = linked.slice();
  const limits =
    bytes.findIndex((_, at) => MEMORY_IMPORT.every((byte, k) => bytes[at + k] === byte)) + MEMORY_IMPORT.length;
  // The least size, in two bytes, becomes 0.
  bytes.set([HAS_MAXIMUM | (isShared ? IS_SHARED : 0), MORE, 0], limits);

  // An address takes five bytes of seven bits, lowest first.
  const last = LINKED_AT >>> 28;
  for (let end = bytes.indexOf(last, 4); end >= 0; end = bytes.indexOf(last, end + 1)) {
    let address = last;
    for (let k = 1; k < 5; k++) address = bytes[end - k] & MORE ? 128 * address + bytes[end - k] - MORE : NaN;
    const offset = address - LINKED_AT;
    if (!(offset >= 0 && offset < SLOTS * SLOT_BYTES)) continue;
    for (let k = 0; k < 5; k++) bytes[end - 4 + k] = ((staticsOf(thread) + offset) >>> (7 * k)) | (k < 4 ? MORE : 0);
  }
  return bytes;
}
