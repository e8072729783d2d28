// Spreads loops over a grid's quads among threads. Each thread keeps to the same slab of the grid from loop to loop.
import { HELPERS } from '../commons.as';
import { forEach } from '../threads.as';
import { Grid } from './grid.as';
import { Quad } from './quad.as';

/** The quads in a chunk. Most loops take 2 to 10 µs over that many. */
export const CHUNK: i32 = 128;
/** A chunk that another thread takes over costs more to move between caches than to run, so items are large. */
const LEAST_CHUNKS_AN_ITEM = 16;

@unmanaged
class QuadLoop {
  grid: Grid;
  task: u32;
  value: usize;
  hasValue: bool;
  itemCount: i32;
}

const loop = changetype<QuadLoop>(memory.data(32, 16));

/** @inline */
export function chunkCount(grid: Grid): i32 { return (grid.sparse.count + CHUNK - 1) / CHUNK; }

/** Of the chunk that a quad is in. @inline */
export function chunkOf(grid: Grid, quad: Quad): i32 { return (grid.numberOf(quad) - 1) / CHUNK; }

/** How many parts to cut work into, where any cut gives the same result but each one has a cost. @inline */
export function threadsFor(grid: Grid): i32 { return min(load<i32>(HELPERS) + 1, (chunkCount(grid) + 1) >> 1); }

function runChunk(grid: Grid, task: u32, chunk: i32, value: usize, hasValue: bool): void {
  const first = grid.numbered(chunk * CHUNK + 1), end = grid.numbered(min(chunk * CHUNK + CHUNK, grid.sparse.count) + 1);
  if (hasValue) call_indirect<void>(task, grid, first, end, value);
  else call_indirect<void>(task, grid, first, end);
}

function takeChunks(item: i32, argument: usize): void {
  const shared = changetype<QuadLoop>(argument), count = chunkCount(shared.grid);
  for (let chunk = (count * item) / shared.itemCount, end = (count * (item + 1)) / shared.itemCount; chunk < end; chunk++)
    runChunk(shared.grid, shared.task, chunk, shared.value, shared.hasValue);
}

function runChunks(grid: Grid, task: u32, next: u32, value: usize, hasValue: bool): void {
  const count = chunkCount(grid), threads = threadsFor(grid);
  if (threads > 1) {
    loop.itemCount = threads * max(count / (threads * LEAST_CHUNKS_AN_ITEM), 1);
    loop.grid = grid;
    loop.task = task;
    loop.value = value;
    loop.hasValue = hasValue;
    forEach(takeChunks, loop.itemCount, loop);
    loop.task = next;
    if (next) forEach(takeChunks, loop.itemCount, loop);
    return;
  }
  for (let chunk = 0; chunk < count; chunk++) {
    runChunk(grid, task, chunk, value, hasValue);
    if (next) runChunk(grid, next, chunk, value, hasValue);
  }
}

/** Calls a task for each chunk, in any order. @inline */
export function forQuads<T>(grid: T, task: (grid: T, first: Quad, end: Quad) => void): void {
  runChunks(changetype<Grid>(grid), task.index, 0, 0, false);
}

/** @inline */
export function forQuadsWith<T>(grid: T, task: (grid: T, first: Quad, end: Quad, value: usize) => void, value: usize): void {
  runChunks(changetype<Grid>(grid), task.index, 0, value, true);
}

/**
 * Two loops, which one thread runs together while a chunk is in its cache. Of what `task` writes, `next` may read only its
 * own quads and earlier ones, and it may write nothing that `task` reads.
 * @inline
 */
export function forQuadsThen<T>(grid: T, task: (grid: T, first: Quad, end: Quad) => void, next: (grid: T, first: Quad, end: Quad) => void): void {
  runChunks(changetype<Grid>(grid), task.index, next.index, 0, false);
}
