// Loads the gallery's worlds, which are TypeScript, so that they use the same built library as the benchmark.
import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';

const builtLibrary = {
  name: 'built-library',
  enforce: 'pre',
  resolveId: (id) => (id === 'pliant' ? { id: import.meta.resolve('pliant'), external: true } : undefined),
};

/** The exports of a file in samples/worlds. */
export async function importWorld(name) {
  const path = fileURLToPath(new URL(`../samples/worlds/${name}.ts`, import.meta.url));
  return (await runnerImport(path, { plugins: [builtLibrary], logLevel: 'error' })).module;
}
