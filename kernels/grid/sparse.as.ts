// Which quads of a box are in use. A quad is four cells along x, and its key counts quads along x, then y, then z.
import { Ints } from '../math/arrays.as';
import { Store, Stores } from './store.as';

@unmanaged
export class Sparse {
  sizeX: i32;
  sizeY: i32;
  sizeZ: i32;
  /** Those in use are numbered from 1 to `count`, in the order of their keys. */
  count: i32;
  /** The key of each number, and the number of each key or 0. */
  keys: Ints;
  numbers: Ints;
  /** A bit for each quad that the next `renumber` is to keep, and the range of keys among them. */
  marks: usize;
  lowest: i32;
  highest: i32;
  keyStore: Store;

  @inline keyOf(x: i32, y: i32, z: i32): i32 { return x + this.sizeX * (y + this.sizeY * z); }

  /** Call `cover` with it, or with keys on both sides of it. */
  @inline mark(key: i32): void {
    const at = this.marks + (key >> 3);
    store<u8>(at, <i32>load<u8>(at) | (1 << (key & 7)));
  }

  /** Marks up to eight in a row: one for each bit of `run`. */
  @inline markRun(key: i32, run: u64): void {
    const at = this.marks + ((key >> 6) << 3), shift = <u64>(key & 63);
    store<u64>(at, load<u64>(at) | (run << shift));
    if (shift > 56 && run >> (64 - shift)) store<u64>(at, load<u64>(at, 8) | (run >> (64 - shift)), 8);
  }

  @inline isMarked(key: i32): bool { return ((<i32>load<u8>(this.marks + (key >> 3)) >> (key & 7)) & 1) != 0; }

  @inline cover(key: i32): void {
    this.lowest = min(this.lowest, key);
    this.highest = max(this.highest, key);
  }

  renumber(): void {
    const numbers = this.numbers, marks = this.marks, first = this.lowest >> 6, last = this.highest >> 6;
    for (let n = 1; n <= this.count; n++) numbers[this.keys[n]] = 0;
    let count = 0;
    for (let word = first; word <= last; word++) count += <i32>popcnt(load<u64>(marks + (word << 3)));
    const keys = this.keys = changetype<Ints>(this.keyStore.reserve(4 * count + 4));
    count = 0;
    for (let word = first; word <= last; word++) {
      let bits = load<u64>(marks + (word << 3));
      if (!bits) continue;
      store<u64>(marks + (word << 3), 0);
      for (; bits; bits &= bits - 1) {
        const key = (word << 6) + <i32>ctz(bits);
        keys[++count] = key;
        numbers[key] = count;
      }
    }
    this.count = count;
    this.lowest = i32.MAX_VALUE;
    this.highest = -1;
  }

  /** The number of the first quad whose key is at least this. */
  firstFrom(key: i32): i32 {
    let low = 1, high = this.count + 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.keys[middle] < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export function newSparse(stores: Stores, sizeX: i32, sizeY: i32, sizeZ: i32): Sparse {
  const quads = sizeX * sizeY * sizeZ, markBytes = ((quads >> 6) + 1) << 3;
  const at = stores.fixed(64 + markBytes + 4 * quads), sparse = changetype<Sparse>(at);
  sparse.sizeX = sizeX;
  sparse.sizeY = sizeY;
  sparse.sizeZ = sizeZ;
  sparse.marks = at + 64;
  sparse.numbers = changetype<Ints>(at + 64 + markBytes);
  sparse.keyStore = stores.take();
  sparse.renumber();
  return sparse;
}
