// Cuts a liquid's particles into blocks, which threads take. The cut depends on their number alone.
import { Liquid } from './liquid.as';

export const MOST_BLOCKS: i32 = 64;
const LEAST_BLOCK: i32 = 512;

/** What a loop finds in a block, to be put together in order afterwards. It fills a cache line. */
@unmanaged
export class Block {
  /** Bounds of its places, or of the squares of its velocities. */
  low: v128;
  high: v128;
  sum: v128;
  listedCount: i32;
  speedingCount: i32;
  lostCount: i32;
  hasHits: i32;
}

/** A multiple of 64, so that no two blocks share a line of any array. @inline */
export function blockLength(liquid: Liquid): i32 { return max(LEAST_BLOCK, ((liquid.count + MOST_BLOCKS - 1) / MOST_BLOCKS + 63) & ~63); }

/** @inline */
export function blockCount(liquid: Liquid): i32 { return (liquid.count + blockLength(liquid) - 1) / blockLength(liquid); }

/** The first particle of a block, which is also the end of the one before. @inline */
export function blockStart(liquid: Liquid, block: i32): i32 { return min(block * blockLength(liquid), liquid.count); }
