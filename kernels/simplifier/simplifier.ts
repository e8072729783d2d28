// Calls Kapoulkine's meshoptimizer, of which the build keeps only what is used here.
import { bytesOf } from '../unpack.js';
import { SIMPLIFIER } from './generated.js';

interface Calls {
  memory: WebAssembly.Memory;
  sbrk(bytes: number): number;
  meshopt_simplifyWithAttributes(...values: number[]): number;
}

export interface Simplification {
  /** It stops at this many triangles, or before it would stray by `error`, in the units of the positions. */
  triangles: number;
  error: number;
  /** A value at each vertex that should stay linear. `weight` is what a unit of it counts for, against the mesh's size. */
  attribute?: { values: Float32Array; weight: number };
  /** 1 for each vertex that must stay. */
  locks?: Uint8Array;
}

const ERROR_IS_ABSOLUTE = 4;
let calls: Calls | undefined;

/** Unpacking it takes longer than a frame, so a world does that as it is made. */
export function openSimplifier(): Calls {
  if (calls) return calls;
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytesOf(SIMPLIFIER)));
  (exports['__wasm_call_ctors'] as () => void)();
  return (calls = exports as unknown as Calls);
}

/** The longest side of the points' bounds. */
function sizeOf(positions: Float32Array): number {
  const extents = [0, 1, 2].map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = axis; i < positions.length; i += 3) {
      low = Math.min(low, positions[i]);
      high = Math.max(high, positions[i]);
    }
    return high - low;
  });
  return Math.fround(Math.max(...extents));
}

/** Returns fewer triangles, on the same vertices. */
export function simplify(indices: Uint32Array, positions: Float32Array, wanted: Simplification): Uint32Array {
  const { memory, sbrk, meshopt_simplifyWithAttributes: run } = openSimplifier();
  const { triangles, error, attribute, locks } = wanted;
  const store = (values: ArrayBufferView | undefined): number => {
    if (!values) return 0;
    const address = sbrk(values.byteLength);
    new Uint8Array(memory.buffer).set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), address);
    return address;
  };
  const result = sbrk(indices.byteLength);
  // prettier-ignore
  const count = run(
    result, store(indices), indices.length,
    store(positions), positions.length / 3, 12,
    store(attribute?.values), 4, store(attribute && Float32Array.of(attribute.weight / sizeOf(positions))), attribute ? 1 : 0,
    store(locks), 3 * triangles, error, ERROR_IS_ABSOLUTE, 0,
  );
  const kept = new Uint32Array(memory.buffer, result, count).slice();
  sbrk(result - sbrk(0));
  return kept;
}
