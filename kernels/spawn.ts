// Starts a worker from text, in a page or in Node.
import { takeItems, work } from './worker.js';

export interface Helper {
  postMessage(message: unknown): void;
  terminate(): unknown;
}

interface NodeWorker extends Helper {
  on(event: string, listener: (value: unknown) => void): void;
  unref(): void;
}

interface NodeModules {
  worker_threads: { Worker: new (source: string, options: { eval: true; execArgv: string[] }) => NodeWorker };
  os: { availableParallelism(): number };
}

/** An import would have bundlers look for the module. */
function nodeModule<Name extends keyof NodeModules>(name: Name): NodeModules[Name] | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): NodeModules[Name] } };
  return process?.getBuiltinModule?.(name);
}

export const coreCount = (): number =>
  nodeModule('os')?.availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 2;

/** Why no worker could share the memory, if that is so. */
export function obstacleToThreads(): string | undefined {
  if (nodeModule('worker_threads')) return undefined;
  if (typeof Worker === 'undefined') return 'This runtime has no workers.';
  if (globalThis.crossOriginIsolated) return undefined;
  return (
    'The page is not cross-origin isolated. Serve it from HTTPS or localhost, with the headers ' +
    'Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp.'
  );
}

/** `onReady` is called when it has read its briefing. */
export function spawn(onReady: () => void, onError: (error: unknown) => void): Helper {
  const sourceFor = (port: string): string => `(${work})(${port}, ${takeItems})`;
  const node = nodeModule('worker_threads');
  if (node) {
    const source = sourceFor("process.getBuiltinModule('worker_threads').parentPort");
    const worker = new node.Worker(source, { eval: true, execArgv: [] });
    worker.on('error', onError);
    worker.on('message', () => {
      worker.unref();
      onReady();
    });
    return worker;
  }
  const url = URL.createObjectURL(new Blob([sourceFor('self')], { type: 'text/javascript' }));
  const worker = new Worker(url);
  worker.addEventListener('message', () => {
    URL.revokeObjectURL(url);
    onReady();
  });
  worker.addEventListener('error', (event) => {
    URL.revokeObjectURL(url);
    event.preventDefault();
    onError(event.message ?? "The page's Content-Security-Policy may lack worker-src blob:");
  });
  return worker;
}
