// The heap arrays of a body that have an entry for each node, and so must grow when it tears.
import { pick } from '../../geometry/rodEdits.js';
import type { Arena } from '../../kernels/arena.js';

/** Before entry 0, for the padding lanes of batches to name. */
const SPARE_BYTES = 16;
const GROWTH = 1.25;

export class NodeArrays {
  private readonly arrays: { fields: number[]; bytes: number; capacity: number }[] = [];

  constructor(
    private readonly arena: Arena,
    private count: number,
  ) {}

  /**
   * `fields` are the addresses of pointers to arrays of the body's arena, with `bytes` a node, a multiple of 4. A node
   * that is split off starts with a copy of its parent's entry. The arrays may move, so keep no other pointer to them.
   */
  follow(bytes: number, ...fields: number[]): void {
    const { heap } = this.arena;
    for (const field of fields) {
      const known = this.arrays.find((array) => heap.getInt(array.fields[0]) === heap.getInt(field));
      if (known) known.fields.push(field);
      else this.arrays.push({ fields: [field], bytes, capacity: this.count });
    }
  }

  /** Gives every array a new last entry. */
  append(parent: number): void {
    const { arena, count } = this;
    const { heap } = arena;
    for (const array of this.arrays) {
      const { fields, bytes } = array;
      let first = heap.getInt(fields[0]);
      if (count === array.capacity) {
        array.capacity = Math.ceil(GROWTH * count) + 16;
        const moved = arena.allocate(SPARE_BYTES + bytes * array.capacity) + SPARE_BYTES;
        heap.i32.copyWithin(moved >> 2, first >> 2, (first + bytes * count) >> 2);
        arena.free(heap.sizeOf(first) > 0 ? first : first - SPARE_BYTES);
        for (const field of fields) heap.setInt(field, moved);
        first = moved;
      }
      const from = (first + bytes * parent) >> 2;
      heap.i32.copyWithin((first + bytes * count) >> 2, from, from + (bytes >> 2));
    }
    this.count++;
  }

  /** Makes each entry a copy of the one that `sources` names. There may be more than before. */
  rearrange(sources: number[]): void {
    const { heap } = this.arena;
    while (this.count < sources.length) this.append(0);
    for (const { fields, bytes } of this.arrays) {
      const first = heap.getInt(fields[0]) >> 2;
      heap.i32.set(pick(heap.i32.subarray(first, first + (bytes >> 2) * this.count), this.count, sources), first);
    }
  }
}
