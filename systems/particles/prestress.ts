import { IDENTITY } from '../../geometry/vectors.js';
import { ParticlesLayout as Layout } from '../../kernels/generated.js';
import type { Elements, Prestress } from '../prestress.js';
import type { ParticleBody } from './particleBody.js';

/** `store` writes the rest state of an element to the heap. */
export type StoredElements = Elements & { store(element: number): void };

/** A body of particles in the sag-free start. `elementsAt` is given where its nodes start the step, packed. */
export function prestressParticles(
  body: ParticleBody,
  elementsAt: (positions: Float64Array) => StoredElements[],
): Prestress[] {
  const { f32, i32 } = body.arena.heap;
  const starts = i32[(body.address + Layout.startNodes) >> 2] >> 2;
  const elements = elementsAt(new Float64Array(3 * body.nodeCount).map((_, i) => f32[starts + i + Math.floor(i / 3)]));
  return [
    {
      part: body,
      masses: body.shape.masses,
      rotation: IDENTITY,
      elements,
      stiffening: () => 1,
      *commit() {
        yield;
        // In one slice, as a body that was half changed could not be measured again.
        for (const each of elements) for (let element = 0; element < each.count; element++) each.store(element);
      },
    },
  ];
}
