// The form that the engine's objects take in a snapshot.

/** A value that JSON holds exactly, or `[index]` of a node, or `[-1 - index]` of one of `SPECIALS`. */
export type Cell = number | string | boolean | null | [number];

export const SPECIALS = [undefined, NaN, Infinity, -Infinity, -0];

export interface Table {
  /** A name, and then the names of its fields. */
  types: string[][];
  /** The index of a type, and then the values. */
  nodes: Cell[][];
  /** The nodes that checkpoints leave out. */
  constants: number[];
}

export const TYPED_ARRAYS = {
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
};
