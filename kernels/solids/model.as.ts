// The data of a solid: a Model that identical bodies share, and the state of one connected piece.
import { Regions } from '../adaptive/regions.as';
import { Body } from '../contact/body.as';
import { Floats, Ints, Vectors, element } from '../math/arrays.as';
import { Matrix, matrixIn } from '../math/matrix.as';
import { Dissipation } from './dissipation.as';
import { RestShapes } from './restShapes.as';
import { Stages } from './stages.as';

/** Four tetrahedra. A padding lane has no stiffness. */
@unmanaged
export class TetBatch {
  /** Byte offsets of the nodes: the four corners of the first tetrahedron, then those of the second... */
  corners0: v128; corners1: v128; corners2: v128; corners3: v128;
  /** The gradients of the shape functions of corners 1, 2 and 3 at rest: the rows of Dm⁻¹. */
  b1x: v128; b1y: v128; b1z: v128;
  b2x: v128; b2y: v128; b2z: v128;
  b3x: v128; b3y: v128; b3z: v128;
  /** Lamé's constants times the rest volume and h², kg·m². */
  mu: v128;
  lambda: v128;
  /** The extra bulk modulus of a crushed tetrahedron, likewise. */
  crush: v128;
}

@unmanaged
export class Model {
  nodeCount: i32;
  /** From the centre of mass. */
  restNodes: Vectors;
  masses: Floats;
  mass: f32;
  /** Whether pins hold it so firmly that its frame follows them. */
  clamped: i32;

  tetCount: i32;
  batchCount: i32;
  batches: TetBatch;
  /** Only in the copy that a body with rest shapes of its own has. */
  rest: RestShapes;
  neoHookean: i32;
  /** Stiffness-proportional damping time over h. */
  damping: f32;
  /** Nothing for the linear strain-rate law. */
  dissipation: Dissipation;
  /** The sum of `mu` and `lambda` over all tetrahedra, which sets the rounding noise of the energy. */
  stiffness: f32;

  /** How many times further than in its first step the slowest mode moves under a steady load. 0 until it is needed. */
  lag: f32;
  /** About the most that a node yields in a step, per impulse on it. */
  give: f32;

  /** Each node's neighbours. An entry is a weight vector, with the neighbour's index in its fourth lane. */
  neighbourStarts: Ints;
  neighbours: Vectors;

  /** The factor L·D·Lᵀ of M + h²K, in 3 × 3 blocks by columns. Rows are byte offsets; a block is nine floats. */
  columnStarts: Ints;
  rows: Ints;
  blocks: usize;
  inverseDiagonal: Matrix;
  /** The table of response columns that goes with it. */
  columns: Ints;
  /** If it steps by TR-BDF2, a Model with only the factor of a stage, M/α² + h²K, and its columns. */
  staged: Model;
}

/** The byte offsets of a tetrahedron's nodes, which are 16 times their indices. @inline */
export function cornersOf(model: Model, tet: i32): Ints {
  return changetype<Ints>(element(model.batches, tet >> 2)).from(4 * (tet & 3));
}

/** One tetrahedron's value of the TetBatch field at this offset. @inline */
export function laneOf(model: Model, tet: i32, field: usize): f32 {
  return load<f32>(changetype<usize>(element(model.batches, tet >> 2)) + field + 4 * (tet & 3));
}

/**
 * The frame carries the rigid motion and the nodes only the deformation. So momentum is kept by bookkeeping, and no
 * implicit step has to follow a spin.
 */
@unmanaged
export class Solid extends Body {
  velocity: v128;
  /** About the centre of mass. Unused when clamped. */
  angularMomentum: v128;
  angularVelocity: v128;
  /** Gravity, and any force over the mass. */
  acceleration: v128;
  /** Where the pins want a clamped frame at the end of the step. */
  pinTravel: v128;
  pinOrientation: v128;
  /** Of the present shape, in the frame's axes. */
  localInverseInertiaX: v128; localInverseInertiaY: v128; localInverseInertiaZ: v128;
  /** The axes that a free body's velocities are measured against in this step. */
  carrierX: v128; carrierY: v128; carrierZ: v128;
  /** How far it would turn in this step with nothing in the way. */
  freeTurn: v128;
  /** The origin at the start of the last step, from the present one. */
  lastOrigin: v128;
  model: Model;
  regions: Regions;
  stages: Stages;
  /** Relative to the frame, in its axes. */
  velocities: Vectors;
  /** How each node moved within the frame in the last step. */
  lastChanges: Vectors;
  /** Where inertia alone would take each node: in the axes of `carrier`, or of the frame if that is clamped. */
  targets: Vectors;
  /** How many more small steps may go unchecked, the factor having just predicted one well. */
  trustedSteps: i32;
  /** Whether that one was under contact, and if not, the share of it that was left undone. */
  isTrustedPressed: bool;
  leftover: f32;
  /** Counts the checks that found it tangled, and then the steps of untangling it. */
  tangle: i32;
  stepsUnchecked: i32;
  /** Whether its last solve diverged. */
  hasFailed: bool;
  /** Whether it may try going wholly rigid. */
  isCalm: bool;
  startInertiaTrace: f32;
  timestep: f32;
  drag: f32;
  /** The largest speed of any node in the last step, m/s. */
  speed: f32;

  @inline get carrier(): Matrix { return matrixIn(this, offsetof<Solid>('carrierX')); }
  @inline get localInverseInertia(): Matrix { return matrixIn(this, offsetof<Solid>('localInverseInertiaX')); }
}
