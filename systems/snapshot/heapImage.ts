// A copy of the heap, and of the warm starts that the kernels keep beside it.
import { WarmStartLayout } from '../../kernels/generated.js';
import type { Block } from '../../kernels/heap.js';
import type { KernelInstance } from '../../kernels/loader.js';

export interface HeapImage {
  layout: readonly Block[];
  /** Of each block that is copied, in order, and then the warm starts. There may be room to spare. */
  words: Int32Array;
  warmStartCount: number;
  /** Whether constant blocks are among those copied. */
  isWhole: boolean;
}

/** Calls `visit` for each run of copied blocks, with its place in the heap and in the image. Returns the sum, all in words. */
function eachRun(
  { layout, isWhole }: Pick<HeapImage, 'layout' | 'isWhole'>,
  visit?: (start: number, at: number, count: number) => void,
): number {
  let start = 0;
  let end = 0;
  let at = 0;
  for (let i = 0; i < layout.length; i++) {
    const { address, bytes, isConstant } = layout[i];
    if (isConstant && !isWhole) continue;
    if (address >> 2 !== end) {
      visit?.(start, at, end - start);
      at += end - start;
      start = address >> 2;
    }
    end = (address + bytes) >> 2;
  }
  visit?.(start, at, end - start);
  return at + end - start;
}

export const wordCountOf = (image: Omit<HeapImage, 'words'>): number =>
  eachRun(image) + (image.warmStartCount * WarmStartLayout.byteLength) / 4;

/** `spare` is used for the words if it is large enough. */
export function takeHeapImage({ heap, kernels }: KernelInstance, isWhole: boolean, spare?: Int32Array): HeapImage {
  const image = { layout: heap.layout, isWhole, warmStartCount: kernels.constraintCount() };
  const size = wordCountOf(image);
  const words = spare && spare.length >= size ? spare : new Int32Array(spare ? Math.ceil(1.25 * size) : size);
  const packed = kernels.packWarmStarts() >> 2;
  const { i32 } = heap;
  const end = eachRun(image, (start, at, count) => words.set(i32.subarray(start, start + count), at));
  words.set(i32.subarray(packed, packed + size - end), end);
  if (!isWhole) for (const block of image.layout) block.isImaged = true;
  return { ...image, words };
}

/** The heap must have room for the image's layout. */
export function restoreHeapImage({ heap, kernels }: KernelInstance, image: HeapImage): void {
  const { layout, words, warmStartCount } = image;
  heap.adopt(layout);
  const end = eachRun(image, (start, at, count) => heap.i32.set(words.subarray(at, at + count), start));
  const packed = kernels.roomForWarmStarts(warmStartCount) >> 2;
  heap.i32.set(words.subarray(end, end + (warmStartCount * WarmStartLayout.byteLength) / 4), packed);
  kernels.unpackWarmStarts(warmStartCount);
}
