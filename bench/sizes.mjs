// What each engine adds to a download: the runtime files as published, raw and after gzip -9.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { table } from './report.mjs';

const { resolve } = createRequire(import.meta.url);
const RUNTIMES = [
  ['rapier3d-compat (WASM inlined)', '@dimforge/rapier3d-compat', ['rapier.mjs']],
  ['rapier3d-compat, its WASM alone', '@dimforge/rapier3d-compat', ['rapier_wasm3d_bg.wasm']],
  ['rapier3d-simd-compat (WASM inlined)', '@dimforge/rapier3d-simd-compat', ['rapier.mjs']],
  ['rapier3d-simd-compat, its WASM alone', '@dimforge/rapier3d-simd-compat', ['rapier_wasm3d_bg.wasm']],
  ['jolt-physics default (WASM inlined)', 'jolt-physics', ['jolt-physics.wasm-compat.js']],
  ['jolt-physics/wasm (JS + WASM)', 'jolt-physics', ['jolt-physics.wasm.js', 'jolt-physics.wasm.wasm']],
  [
    'jolt-physics/wasm-multithread (JS + WASM)',
    'jolt-physics',
    ['jolt-physics.multithread.wasm.js', 'jolt-physics.multithread.wasm.wasm'],
  ],
  ['ammojs-typed/wasm (JS + WASM)', 'ammojs-typed', ['ammo.wasm.js', 'ammo.wasm.wasm']],
];

console.log(
  table(
    RUNTIMES.map(([runtime, packageName, files]) => {
      const contents = files.map((file) => readFileSync(join(dirname(resolve(packageName)), file)));
      const kilobytes = (buffers) => Math.round(buffers.reduce((total, buffer) => total + buffer.length, 0) / 1000);
      return {
        runtime,
        'raw kB': kilobytes(contents),
        'gzip kB': kilobytes(contents.map((buffer) => gzipSync(buffer, { level: 9 }))),
      };
    }),
  ),
);
