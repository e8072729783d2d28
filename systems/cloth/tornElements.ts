// Gives a cloth's triangles, fibres and hinges their new nodes, in place. A split never makes two of a batch share one.
import {
  CurvedHingeBatchLayout as Curved,
  FibreBatchLayout as Fibre,
  FlatHingeLayout as Flat,
  ClothLayout as Layout,
  TriangleBatchLayout as Triangle,
} from '../../kernels/particles/generated.js';
import type { Heap } from '../../kernels/heap.js';
import { SPARE } from './fabric.js';
import type { Splits } from './splits.js';

/** An array of structs that each start with byte offsets of nodes: `arity` for each of `lanes` elements. */
interface Elements {
  list: number;
  count: number;
  bytes: number;
  lanes: number;
  arity: number;
}

const TRIANGLES: Elements[] = [
  { list: Layout.triangleBatches, count: Layout.triangleBatchCount, bytes: Triangle.byteLength, lanes: 4, arity: 3 },
  { list: Layout.fibreBatches, count: Layout.fibreBatchCount, bytes: Fibre.byteLength, lanes: 4, arity: 3 },
];
const HINGES: Elements[] = [
  { list: Layout.flatHinges, count: Layout.flatHingeCount, bytes: Flat.byteLength, lanes: 1, arity: 4 },
  { list: Layout.curvedBatches, count: Layout.curvedBatchCount, bytes: Curved.byteLength, lanes: 4, arity: 4 },
];

/** An element for which `rename` returns nothing is left as padding. */
function renameEach(
  { i32 }: Heap,
  cloth: number,
  { list, count, bytes, lanes, arity }: Elements,
  isSplit: Uint8Array,
  rename: (nodes: number[]) => number[] | undefined,
): void {
  const first = i32[(cloth + list) >> 2];
  for (let struct = first, end = first + bytes * i32[(cloth + count) >> 2]; struct < end; struct += bytes) {
    for (let at = struct >> 2; at < (struct >> 2) + lanes; at++) {
      if (i32[at] === SPARE) continue;
      let isTouched = 0;
      for (let k = 0; k < arity; k++) isTouched |= isSplit[i32[at + k * lanes] >> 4];
      if (!isTouched) continue;
      const old = [];
      for (let k = 0; k < arity; k++) old.push(i32[at + k * lanes] >> 4);
      const nodes = rename(old);
      for (let k = 0; k < arity; k++) i32[at + k * lanes] = nodes ? 16 * nodes[k] : SPARE;
    }
  }
}

export function renameElements(heap: Heap, cloth: number, splits: Splits): void {
  const inTriangle = (nodes: number[]): number[] => splits.trianglesWith(...nodes)[0].nodes;
  const inHinge = ([a, b, ...wings]: number[]): number[] | undefined => {
    const [left, right] = wings.map((wing) => inTriangle([a, b, wing]));
    return left[0] === right[0] && left[1] === right[1] ? [...left, right[2]] : undefined;
  };
  for (const elements of TRIANGLES) renameEach(heap, cloth, elements, splits.isSplit, inTriangle);
  for (const elements of HINGES) renameEach(heap, cloth, elements, splits.isSplit, inHinge);
}
