// The baseline for SIMD: a subject's own kernels, with every vector operation done a lane at a time.
import { bytesOf } from '../../dist/kernels/unpack.js';
import { lowerSimd } from './lower.mjs';

const lowered = new WeakMap();

/** Takes a subject's `KERNELS`, and returns the same without SIMD. */
export function scalarKernels(kernels) {
  if (!lowered.has(kernels)) {
    lowered.set(kernels, { ...kernels, bytes: lowerSimd(bytesOf(kernels)) });
  }
  return lowered.get(kernels);
}

/** Call it on a new world, before anything is added. The core's kernels keep their SIMD. Returns the world. */
export function withoutSimd(physics) {
  const { kernelsOf } = physics;
  physics.kernelsOf = (kernels) => kernelsOf(scalarKernels(kernels));
  return physics;
}
