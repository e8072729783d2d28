import type { Sliced } from '../../geometry/slices.js';
import { constant } from '../saving.js';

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

export const isSameKey = (a: Key, b: Key): boolean => a.every((part, i) => isSame(part, b[i]));

/** Counts users. The few values given up last are kept, so that removing a body and adding its like is cheap too. */
export class Shared<Value extends Shareable> {
  /** Unused entries are in the order they were given up. */
  private readonly entries: { key: Key; value: Value; users: number }[] = [];

  constructor(private readonly spares: number) {}

  /** Whoever finds or adds a value is its user until they give it up. */
  find(key: Key): Value | undefined {
    const entry = this.entries.find((candidate) => isSameKey(key, candidate.key));
    if (entry) entry.users++;
    return entry?.value;
  }

  /**
   * Adds a value once `building` is done. It is released if that is abandoned, or if its like was added meanwhile.
   * The key is kept, so its arrays must not change afterwards.
   */
  *add(key: Key, value: Value, building: Sliced): Sliced<Value> {
    let kept: Value | undefined;
    try {
      yield* building;
      kept = this.find(key);
      if (!kept) this.entries.push({ key: constant(key), value: (kept = value), users: 1 });
      return kept;
    } finally {
      if (kept !== value) value.release();
    }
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
