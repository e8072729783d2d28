// What a fluid does to a soft body. It goes through the body's own steps, so that contacts and pins bear it.
import { Vectors } from '../math/arrays.as';

/** A liquid at one node of a body of particles. */
@unmanaged
export class Wetting {
  /** N, and the liquid's velocity, m/s. */
  force: v128;
  current: v128;
  /** The drag for each m/s of slip, kg/s: across a rod and along it. Other bodies feel only the first. */
  across: f32;
  along: f32;
}

@unmanaged
export class FluidLoad {
  /** On a solid's frame: N, and N·m. */
  force: v128;
  torque: v128;
  /** On its nodes, as `Body.loads` but with no net push on a free frame, and the sum of their sizes. */
  impulses: Vectors;
  size: f32;
  wettings: Wetting;
  /** How many nodes have entries. A body that has just torn has more. */
  count: i32;
  /** Of another fluid. */
  next: FluidLoad;
}
