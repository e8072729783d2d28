/** Something costly that equal requests share. */
export interface Shareable {
  release(): void;
}

/** A request: numbers and arrays that are compared by content, and objects that are compared by identity. */
export type Key = readonly (number | string | object | undefined)[];

function isSame(a: Key[number], b: Key[number]): boolean {
  if (!ArrayBuffer.isView(a) || !ArrayBuffer.isView(b)) return a === b;
  // As words, so that this loop only ever meets one kind of array.
  const [left, right] = [a, b].map((view) => new Int32Array(view.buffer, view.byteOffset, view.byteLength / 4));
  if (left.length !== right.length) return false;
  for (let i = 0; i < left.length; i++) if (left[i] !== right[i]) return false;
  return true;
}

/** Counts users. The few values given up last are kept, so that removing a body and adding its like is cheap too. */
export class Shared<Value extends Shareable> {
  /** Unused entries are in the order they were given up. */
  private readonly entries: { key: Key; value: Value; users: number }[] = [];

  constructor(private readonly spares: number) {}

  /** The key is kept, so its arrays must not change afterwards. */
  acquire(key: Key, create: () => Value): Value {
    let entry = this.entries.find((candidate) => key.every((part, i) => isSame(part, candidate.key[i])));
    if (!entry) this.entries.push((entry = { key, value: create(), users: 0 }));
    entry.users++;
    return entry.value;
  }

  giveUp(value: Value): void {
    const index = this.entries.findIndex((entry) => entry.value === value);
    if (--this.entries[index].users > 0) return;
    this.entries.push(...this.entries.splice(index, 1));
    const unused = this.entries.filter((entry) => entry.users === 0);
    if (unused.length > this.spares) this.entries.splice(this.entries.indexOf(unused[0]), 1)[0].value.release();
  }

  releaseAll(): void {
    for (const { value } of this.entries.splice(0)) value.release();
  }
}
