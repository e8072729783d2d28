// Loads the gallery's worlds, which are TypeScript, so that they use the same built library as the benchmark.
import { fileURLToPath } from 'node:url';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { createPhysics, step } from 'pliant';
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

/** A world that one of those exports has built, with sleeping off unless `options` say otherwise. */
export async function openWorld(file, name, options) {
  await RAPIER.init();
  const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
  const physics = await createPhysics({ RAPIER, rigid, sleep: false, ...options });
  const world = (await importWorld(file))[name](RAPIER, physics);
  return { physics, world, step: () => step(physics) };
}
