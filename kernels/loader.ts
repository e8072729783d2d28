import { BINARY, type Kernels } from './generated.js';
import { Heap } from './heap.js';

/** One instance of the kernels, with memory of its own. */
export interface KernelInstance {
  kernels: Kernels;
  heap: Heap;
}

let compiled: Promise<WebAssembly.Module> | undefined;

function compile(): Promise<WebAssembly.Module> {
  const binary = Uint8Array.from(atob(BINARY), (character) => character.charCodeAt(0));
  if (!WebAssembly.validate(binary)) {
    throw new Error(
      'createPhysics: this runtime lacks WebAssembly SIMD. Use Chrome 91, Firefox 89, Safari 16.4, Node 20 or later.',
    );
  }
  return WebAssembly.compile(binary);
}

/** `provideColumn` is called from inside the contact solver, for a body whose point has no response column yet. */
export async function loadKernels(provideColumn: (body: number, point: number) => void): Promise<KernelInstance> {
  compiled ??= compile();
  const instance = await WebAssembly.instantiate(await compiled, {
    'host.as': {
      allocate: (bytes: number) => heap.allocate(bytes),
      release: (address: number) => heap.release(address),
      provideColumn,
    },
  });
  const kernels = instance.exports as unknown as Kernels;
  const heap = new Heap(kernels.memory, kernels.heapBase());
  return { kernels, heap };
}
