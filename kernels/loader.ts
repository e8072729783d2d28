import { HEAP_BASE, KERNELS, type Kernels } from './generated.js';
import { Heap } from './heap.js';

/** A compiled binary, in base 64. */
export interface KernelModule<Calls> {
  binary: string;
  /** Never set: it carries the type. */
  calls?: Calls;
}

/** One instance of the kernels, with memory of its own. */
export interface KernelInstance {
  kernels: Kernels;
  heap: Heap;
  /** A subject's own kernels, on the same heap. They are instantiated when first asked for. */
  kernelsOf: <Calls>(module: KernelModule<Calls>) => Calls;
  /** Those that have been. */
  instances: ReadonlyMap<KernelModule<unknown>, object>;
}

let compiledCore: Promise<WebAssembly.Module> | undefined;
const compiledSubjects = new WeakMap<object, WebAssembly.Module>();

const decode = ({ binary }: KernelModule<unknown>): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(atob(binary), (character) => character.charCodeAt(0));

export function compiledOnce(module: KernelModule<unknown>): WebAssembly.Module {
  if (!compiledSubjects.has(module)) compiledSubjects.set(module, new WebAssembly.Module(decode(module)));
  return compiledSubjects.get(module)!;
}

function compileCore(): Promise<WebAssembly.Module> {
  const binary = decode(KERNELS);
  if (!WebAssembly.validate(binary)) {
    throw new Error(
      'createPhysics: this runtime lacks WebAssembly SIMD. Use Chrome 115, Firefox 89, Safari 16.4, Node 20 or later.',
    );
  }
  return WebAssembly.compile(binary);
}

/** Both are called from inside the contact solver: see host.as.ts. */
export async function loadKernels(
  provideColumn: (body: number, point: number) => void,
  isLate: () => boolean,
): Promise<KernelInstance> {
  compiledCore ??= compileCore();
  const host = {
    allocate: (bytes: number) => heap.allocate(bytes),
    allocateFor: (buffer: number, bytes: number) => heap.allocateFor(buffer, bytes),
    release: (address: number) => heap.release(address),
    provideColumn,
    isLate,
  };
  const kernels = (await WebAssembly.instantiate(await compiledCore, { 'host.as': host }))
    .exports as unknown as Kernels;
  const heap = new Heap(kernels.memory, HEAP_BASE);
  const imports = { 'host.as': host, env: { memory: kernels.memory } };
  const subjects = new Map<KernelModule<unknown>, object>();

  // Not asynchronous, as `add*` calls are not. Before version 115, Chrome refused that on a page's own thread.
  function kernelsOf<Calls>(module: KernelModule<Calls>): Calls {
    if (!subjects.has(module)) subjects.set(module, new WebAssembly.Instance(compiledOnce(module), imports).exports);
    return subjects.get(module) as Calls;
  }
  return { kernels, heap, kernelsOf, instances: subjects };
}
