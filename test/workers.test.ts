// The loop that kernels spread over workers, driven by a small binary of its own.
import binaryen from 'assemblyscript/binaryen';
import { getStats, stopThreads } from 'pliant';
import { describe, expect, it } from 'vitest';
import { LINKED_AT, MOST_PAGES, SLOTS, SLOT_BYTES } from '../kernels/generated.js';
import { staticsOf } from '../kernels/relocation.js';
import { inSpace } from './support.js';

const SLOT = SLOTS - 1;
const OWN = SLOT * SLOT_BYTES;
const [MARK, ALLOCATE, TRAP_ON_WORKER, TRAP_ON_MAIN] = [0, 1, 2, 3];

/** Each item idles for a while, does its task, and adds the address of its thread's static to its place in a list. */
const TEXT = `(module
  (import "env" "memory" (memory 14000 ${MOST_PAGES}))
  (import "host.as" "allocate" (func $allocate (param i32) (result i32)))
  (import "threads.as" "spread" (func $spread (param i32 i32 i32 i32)))
  (func (export "run") (param i32 i32 i32) (call $spread (i32.const ${SLOT}) (local.get 0) (local.get 1) (local.get 2)))
  (func (export "runItem") (param $task i32) (param $item i32) (param $list i32) (local $i i32) (local $isMain i32)
    (loop $idle
      (i32.store (i32.const ${LINKED_AT + OWN}) (local.get $i))
      (br_if $idle (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.load (local.get $list)))))
    (local.set $isMain (i32.eq (i32.const ${LINKED_AT + OWN}) (i32.const ${staticsOf(0) + OWN})))
    (if (i32.eq (local.get $task) (i32.add (i32.const ${TRAP_ON_WORKER}) (local.get $isMain))) (then (unreachable)))
    (if (i32.eq (local.get $task) (i32.const ${ALLOCATE}))
      (then (memory.fill (call $allocate (i32.load offset=4 (local.get $list))) (i32.const 1) (i32.load offset=4 (local.get $list)))))
    (local.set $list (i32.add (local.get $list) (i32.shl (local.get $item) (i32.const 2))))
    (i32.store offset=8 (local.get $list) (i32.add (i32.load offset=8 (local.get $list)) (i32.const ${LINKED_AT + OWN})))))`;

const parsed = binaryen.parseText(TEXT);
parsed.setFeatures(binaryen.Features.BulkMemory | binaryen.Features.BulkMemoryOpt);
const MODULE = { name: 'test', slot: SLOT, bytes: parsed.emitBinary() };

async function open(threads) {
  const { physics } = await inSpace({ threads });
  const { heap } = physics;
  const kernels = physics.kernelsOf(MODULE);
  /** Returns the thread that ran each item, or −1 if that was not exactly one. */
  function run(task, count, { idle = 20_000, bytes = 0 } = {}) {
    const list = heap.allocate(8 + 4 * count);
    heap.i32.set([idle, bytes], list >> 2);
    kernels.run(task, count, list);
    const owners = Array.from({ length: threads }, (_, thread) => staticsOf(thread) + OWN);
    const marks = Array.from(heap.i32.subarray((list >> 2) + 2, (list >> 2) + 2 + count));
    heap.release(list);
    return marks.map((mark) => owners.indexOf(mark));
  }
  return { physics, run };
}

/** The main thread does not wait for workers, so on a busy machine it may run a whole loop alone. */
function untilShared(loop) {
  for (let tries = 0; tries < 2000; tries++) if (loop().some((thread) => thread > 0)) return;
  throw new Error('No worker took an item.');
}

describe('a loop on several threads', () => {
  it.each([2, 4, 8])('runs each item once, with statics for each of %i threads', async (threads) => {
    const { physics, run } = await open(threads);
    untilShared(() => run(MARK, 200));
    for (const count of [2, 3, 7, 100, 8191, 8192, 20_000])
      for (let i = 0; i < 5; i++) expect(run(MARK, count, { idle: 50 })).not.toContain(-1);
    stopThreads(physics);
  });

  it('grows the heap for a worker, which may use the new memory at once', async () => {
    const { physics, run } = await open(2);
    const before = physics.heap.reservedBytes;
    untilShared(() => run(MARK, 200));
    untilShared(() => run(ALLOCATE, 8, { idle: 1e6, bytes: 500_000 }));
    expect(physics.heap.reservedBytes).toBeGreaterThan(before + 3e6);
    stopThreads(physics);
  });

  it.each([
    ['a trap on a worker', TRAP_ON_WORKER, 0, /failed on a worker.*unreachable/],
    ['a trap on the main thread', TRAP_ON_MAIN, 0, /^unreachable/],
    ['a refused allocation', ALLOCATE, 2 ** 31 - 1, /Pliant's heap/],
  ])('throws %s, and then goes on working', async (_, task, bytes, message) => {
    const { physics, run } = await open(3);
    untilShared(() => run(MARK, 200));
    expect(() => {
      for (let tries = 0; tries < 2000; tries++) run(task, 200, { bytes });
    }).toThrow(message);
    untilShared(() => run(MARK, 200));
    expect(getStats(physics).threads).toBe(3);
    stopThreads(physics);
  });
});
