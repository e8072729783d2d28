// Lays batches of threads on the heap, and reads them back.
import { KnotLayout as Knot, ThreadsLayout } from '../../kernels/particles/generated.js';
import type { Arena } from '../../kernels/arena.js';
import type { Heap } from '../../kernels/heap.js';
import { SPARE } from './fabric.js';

/** One edge of a thread. */
export interface Strand {
  from: number;
  to: number;
  restLength: number;
  /** m/N. */
  compliance: number;
  /** N. */
  tension: number;
}

/** Up to four threads. One is broken wherever a strand does not start at the end of the last. */
export type Batch = Strand[][];

/** A batch that is on the heap, between two addresses. */
export interface Laid {
  first: number;
  end: number;
}

/** What ends at a knot that has no strand. It does nothing. */
export const GAP = { restLength: 1e9, compliance: 1e20, tension: 0 };

const startsAfresh = (thread: Strand[], index: number): boolean => thread[index].from !== thread[index - 1]?.to;

const knotCountOf = (batch: Batch): number =>
  Math.max(...batch.map((thread) => thread.reduce((sum, _, i) => sum + (startsAfresh(thread, i) ? 2 : 1), 0)));

function writeBatch({ f32, i32 }: Heap, first: number, batch: Batch): void {
  const end = first + knotCountOf(batch) * Knot.byteLength;
  for (let lane = 0; lane < 4; lane++) {
    let at = first + 4 * lane;
    const tie = (offset: number, { restLength, compliance, tension }: typeof GAP): void => {
      i32[(at + Knot.nodes) >> 2] = offset;
      f32[(at + Knot.restLength) >> 2] = restLength;
      f32[(at + Knot.compliance) >> 2] = compliance;
      f32[(at + Knot.tension) >> 2] = tension;
      at += Knot.byteLength;
    };
    batch[lane]?.forEach((strand, index, thread) => {
      if (startsAfresh(thread, index)) tie(16 * strand.from, GAP);
      tie(16 * strand.to, strand);
    });
    while (at < end) tie(SPARE, GAP);
  }
}

export function readBatch({ f32, i32 }: Heap, first: number, end: number): Batch {
  return [0, 1, 2, 3].map((lane) => {
    const thread: Strand[] = [];
    for (let at = first + 4 * lane; at < end; at += Knot.byteLength) {
      if (f32[(at + Knot.restLength) >> 2] === GAP.restLength) continue;
      thread.push({
        from: i32[(at - Knot.byteLength + Knot.nodes) >> 2] >> 4,
        to: i32[(at + Knot.nodes) >> 2] >> 4,
        restLength: f32[(at + Knot.restLength) >> 2],
        compliance: f32[(at + Knot.compliance) >> 2],
        tension: f32[(at + Knot.tension) >> 2],
      });
    }
    return thread;
  });
}

/** Fills in the kernels' Threads at `address`. */
export function layThreads(arena: Arena, address: number, batches: (Batch | Laid)[]): void {
  const { heap } = arena;
  const counts = batches.map((batch) =>
    'first' in batch ? (batch.end - batch.first) / Knot.byteLength : knotCountOf(batch),
  );
  const starts = [0];
  for (const count of counts) starts.push(starts.at(-1)! + count);
  const knots = arena.allocate(starts.at(-1)! * Knot.byteLength);
  batches.forEach((batch, index) => {
    const at = knots + starts[index] * Knot.byteLength;
    if ('first' in batch) heap.i32.copyWithin(at >> 2, batch.first >> 2, batch.end >> 2);
    else writeBatch(heap, at, batch);
  });
  const longest = counts.reduce((most, count) => Math.max(most, count), 0);
  heap.setInts(address, ThreadsLayout, { batchCount: batches.length, starts: arena.ints(starts), knots, longest });
}
