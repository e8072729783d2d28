import { HEAP_BASE, KERNELS, type Kernels, MOST_PAGES } from './generated.js';
import { Heap } from './heap.js';
import { relocate } from './relocation.js';
import { obstacleToThreads } from './spawn.js';
import { type Packed, bytesOf } from './unpack.js';
import type { RunItem } from './worker.js';
import { type Host, type Threads, Workers } from './workers.js';

/** A compiled binary. */
export interface KernelModule<Calls> extends Packed {
  /** The same in every build. */
  name: string;
  /** Where its statics are, among a thread's. */
  slot: number;
  /** Never set: it carries the type. */
  calls?: Calls;
}

/** One instance of the kernels, with memory of its own. */
export interface KernelInstance {
  kernels: Kernels;
  heap: Heap;
  /** A subject's own kernels, on the same heap. They are instantiated when first asked for. */
  kernelsOf: <Calls>(module: KernelModule<Calls>) => Calls;
  /** Those that have been, and the core. */
  instances: ReadonlyMap<KernelModule<unknown>, object>;
  threads: Threads;
}

const FIRST_PAGES = HEAP_BASE / 65536 + 10;
/** For the main thread: on a memory of its own, and on a shared one. */
const compiled = [new WeakMap<object, WebAssembly.Module>(), new WeakMap<object, WebAssembly.Module>()];

// Not asynchronous, as `add*` calls are not. Before version 115, Chrome refused that on a page's own thread.
function compiledOnce(module: KernelModule<unknown>, isShared: boolean): WebAssembly.Module {
  const cache = compiled[Number(isShared)];
  if (!cache.has(module)) cache.set(module, new WebAssembly.Module(relocate(bytesOf(module), 0, isShared)));
  return cache.get(module)!;
}

function compileCore(isShared: boolean): void {
  try {
    compiledOnce(KERNELS, isShared);
  } catch (cause) {
    throw new Error(
      'createPhysics: this runtime lacks WebAssembly SIMD, or forbids WebAssembly. Use Chrome 115, Firefox 89, Safari 16.4, Node 20 or later.',
      { cause },
    );
  }
}

async function instantiate(calls: Host, threadCount: number): Promise<KernelInstance> {
  const shared = threadCount > 1;
  compileCore(shared);
  const memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: MOST_PAGES, shared });
  const heap = new Heap(memory, HEAP_BASE);
  const host: Host = {
    allocate: (bytes) => heap.allocate(bytes),
    allocateFor: (buffer, bytes) => heap.allocateFor(buffer, bytes),
    release: (address) => heap.release(address),
    ...calls,
  };
  const workers = shared ? new Workers(threadCount, memory, heap, host) : undefined;
  await workers?.start();
  const spread: Workers['spread'] = (slot, task, count, argument) => workers!.spread(slot, task, count, argument);
  const imports = { 'host.as': host, 'threads.as': { spread }, env: { memory } };
  const instances = new Map<KernelModule<unknown>, object>();

  function kernelsOf<Calls>(module: KernelModule<Calls>): Calls {
    if (!instances.has(module)) {
      const { exports } = new WebAssembly.Instance(compiledOnce(module, shared), imports);
      instances.set(module, exports);
      if (exports.runItem) workers?.deliver(module.slot, bytesOf(module), exports.runItem as RunItem);
    }
    return instances.get(module) as Calls;
  }
  return { kernels: kernelsOf(KERNELS), heap, kernelsOf, instances, threads: { workers, obstacle: undefined } };
}

/** `calls` are those of host.as.ts that the contact solver makes. */
export async function loadKernels(
  calls: Record<'provideColumn' | 'relax' | 'isLate', Host[string]>,
  threadCount: number,
): Promise<KernelInstance> {
  let obstacle = threadCount > 1 ? obstacleToThreads() : undefined;
  if (threadCount > 1 && !obstacle) {
    try {
      return await instantiate(calls, threadCount);
    } catch (error) {
      obstacle = `The workers could not start. ${error}`;
    }
  }
  return { ...(await instantiate(calls, 1)), threads: { workers: undefined, obstacle } };
}
