// A rod of many open strands. Each that has an edge has one clamp, at its root.
import { Floats, Vectors } from '../math/arrays.as';
import { Rod } from '../rods/rod.as';

@unmanaged
export class Hair extends Rod {
  /** The pose of the roots, from the body's origin. The grid is fixed in it, so that hair at rest always fills it alike. */
  gridPosition: v128;
  gridRotation: v128;
  /** Takes a direction of the rest shape to the bind pose. */
  unscale: v128;
  /** m. */
  cellSize: f32;
  /** The most cells that the grid may have. */
  cellLimit: i32;
  /** For each node, the mass in a cell above which it pushes back, kg. */
  capacities: Floats;
  /** The force on each node from other strands in this step, N, if `isPressing`. */
  forces: Vectors;
  isPressing: i32;
}
