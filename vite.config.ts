import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const fromHere = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  root: fromHere('samples'),
  resolve: {
    alias: [
      { find: 'pliant/babylon', replacement: fromHere('src/babylon/index.ts') },
      { find: 'pliant/three', replacement: fromHere('src/three/index.ts') },
      { find: 'pliant/bake', replacement: fromHere('src/bake/index.ts') },
      { find: 'pliant/profiler', replacement: fromHere('src/profiler/index.ts') },
      { find: /^pliant$/, replacement: fromHere('src/index.ts') },
    ],
  },
  test: {
    root: fromHere('.'),
    projects: [
      {
        extends: true,
        root: fromHere('.'),
        test: {
          name: 'unit',
          include: ['test/*.test.ts'],
          testTimeout: process.env.SLOW ? 1_200_000 : 120_000,
          isolate: false,
          maxWorkers: '100%',
        },
      },
      {
        extends: true,
        root: fromHere('.'),
        test: {
          name: 'browser',
          include: ['test/browser/*.test.ts'],
          testTimeout: 90_000,
          hookTimeout: 120_000,
          fileParallelism: false,
          isolate: false,
        },
      },
    ],
  },
});
