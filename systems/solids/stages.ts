// The storage of a solid that steps by TR-BDF2.
import { SolidLayout, StagesLayout } from '../../kernels/generated.js';
import type { SolidPart } from './solidBody.js';

/** The share of a step over which each stage is implicit: the kernels' `ALPHA`. */
export const ALPHA = 1 - Math.SQRT1_2;

/** Call it once a part's material or rest shapes have changed, which outdates the forces of its last step. */
export function resetStages({ address, body, stored }: SolidPart): void {
  const { arena } = body;
  const { heap } = arena;
  heap.setInt(address + SolidLayout.isStaged, 0);
  if (body.elasticity.integrator !== 'tr-bdf2' || heap.getInt(address + SolidLayout.stages) !== 0) return;
  arena.allOrNothing(() => {
    const stages = arena.allocate(StagesLayout.byteLength);
    for (const field of ['nodes', 'loads', 'starts', 'coasts', 'forces'] as const) {
      heap.setInt(stages + StagesLayout[field], arena.allocate(16 * stored.nodeCount));
    }
    heap.setInt(address + SolidLayout.stages, stages);
  });
}
