// Discrete elastic rods, after Bergou and others 2008, "Discrete Elastic Rods", and 2010, "Discrete Viscous Threads".
// Equation numbers in this folder are those of Takahashi and Batty 2025, "Rest Shape Optimization for Sag-Free Discrete
// Elastic Rods".
//
// A body has any number of strands. Two go side by side in a batch, in f64, as a rope's stiffness is a million times its
// inertia. Slot i of a strand has its node i, the edge that starts there, and the joint between that and the edge before.
import { Body } from '../contact/body.as';
import { Floats, Ints, Vectors, element } from '../math/arrays.as';
import { Particles } from '../particles/particles.as';
import { Equation } from './band.as';
import { Hold } from './hold.as';

/** The mass of a pinned node and the inertia of a clamped edge. Padding has both, and no stiffness. */
export const IMMOVABLE: f64 = 1e20;

@unmanaged
export class Slot {
  /** kg, and kg·m² about the edge. */
  mass: v128;
  inertia: v128;
  /** N/m. */
  stretch: v128;
  restLength: v128;
  /** N·m a radian. */
  bend: v128;
  twist: v128;
  /** The curvature binormal at rest, along the two directors of the edge before and then of this one. */
  curvature0: v128; curvature1: v128; curvature2: v128; curvature3: v128;
  restTwist: v128;
  /** The particle in each lane. */
  node0: i32;
  node1: i32;
  batch: Batch;
}

/** What a slot carries from one substep to the next. */
@unmanaged
export class EdgeFrame {
  /** The edge's tangent and first director, when it was last measured. The reference frame is reset to these each time. */
  tx: v128; ty: v128; tz: v128;
  dx: v128; dy: v128; dz: v128;
  /** The edge angle θ since then, and its rate, rad/s. */
  turn: v128;
  spin: v128;
  /** Of the joint, in as many whole turns as it has. */
  twist: v128;
  /** N. */
  tension: v128;
}

/** What a slot needs while it is being solved. */
@unmanaged
export class Work {
  /** Where inertia would leave the node, and the unknowns: how far it and its edge angle depart from that. */
  px: v128; py: v128; pz: v128;
  ux: v128; uy: v128; uz: v128; angle: v128;
  /** The correction that the latest solve found. */
  sx: v128; sy: v128; sz: v128; sAngle: v128;
  inverseLength: v128;
  /** N, from the edge's length alone. */
  pull: v128;
  /** The joint's: half its curvature binormal, its cosine, the two terms of its stiffness, and its moment. */
  kx: v128; ky: v128; kz: v128;
  cosine: v128;
  bend: v128;
  axial: v128;
  mx: v128; my: v128; mz: v128;
}

@unmanaged
export class Batch {
  first: i32;
  count: i32;
  /** If not 0, the first lane is a ring of this many nodes. Its last two slots repeat its first two, and share their mass. */
  ringLength: i32;
  rod: Rod;
  /** While it is being solved. */
  work: Work;
  equations: Equation;
  firstHold: Hold;

  @inline get slots(): Slot { return element(this.rod.slots, this.first); }
  @inline get frames(): EdgeFrame { return element(this.rod.nextFrames, this.first); }
}

/** An edge between two pinned nodes, which turns with them. */
@unmanaged
export class Clamp {
  /** In the mesh's axes, and where they are to be at the end of the step. */
  restTangent: v128;
  restDirector: v128;
  tangent: v128;
  director: v128;
  node: i32;
}

@unmanaged
export class Rod extends Particles {
  batchCount: i32;
  batches: Batch;
  /** Each batch's are followed by a blank one. */
  slots: Slot;
  /** At the start of the step, which may be run again, and as the substeps leave them. They change places after it. */
  frames: EdgeFrame;
  nextFrames: EdgeFrame;
  /** For each node: twice its slot plus its lane, the node that its edge leads to or −1, its radius, and its distance along its strand. */
  places: Ints;
  nexts: Ints;
  radii: Floats;
  arcs: Floats;
  /** The length of a ring, or else Infinity. */
  circuit: f32;
  clampCount: i32;
  clamps: Clamp;
  /** Zero between substeps. */
  impulses: Vectors;
  /** Hair's strands are each solved alone, and do not meet as capsules. */
  isHair: i32;
  /** Whether hair is carried through this step as it is, and meets nothing. */
  isHeld: i32;
  /** The mirror of a Rapier body that carries the roots. It does not feel them, so it must not feel the strands either. */
  mount: usize;
  /** ½·ρ·C of the air, kg/m³. */
  airDrag: f32;
  /** The strain that a substep's solve may leave. */
  tolerance: f32;
  /** Whether it is solved together with the island's other rods in this step. */
  isTied: bool;
  /** Of the last step: the most that an edge swung, rad, and whether any solve ran out of iterations. */
  turning: f32;
  hasStruggled: i32;
  /** A single rod's `Winch`, or 0, and the last node that is on its drum. */
  winch: usize;
  wound: i32;
  /** Of each edge of a single rod, N: the mean over the last step, and what snaps it, if anything does. */
  tensions: Floats;
  strengths: Floats;
  /** The edge that has snapped in this step, or −1. */
  snapped: i32;
}

/** @inline */
export function isHeld(body: Body): bool {
  return body.isRod != 0 && changetype<Rod>(body).isHeld != 0;
}

/** The address of a node's lane in the first field of its EdgeFrame. @inline */
export function frameLane(frames: EdgeFrame, place: i32): usize {
  return changetype<usize>(element(frames, place >> 1)) + ((place & 1) << 3);
}
