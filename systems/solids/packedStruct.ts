import type { Arena } from '../../kernels/arena.js';

/** Allocates a kernel struct and the arrays that its fields point to as one range. `sizes` are in bytes, in their order there. */
export function allocatePacked<Field extends string>(
  arena: Arena,
  layout: Record<NoInfer<Field> | 'byteLength', number>,
  sizes: Record<Field, number>,
): number {
  const fields = Object.keys(sizes) as Field[];
  const address = arena.allocate(fields.reduce((sum, field) => sum + sizes[field], layout.byteLength as number));
  let next = address + layout.byteLength;
  for (const field of fields) {
    arena.heap.setInt(address + layout[field], next);
    next += sizes[field];
  }
  return address;
}
