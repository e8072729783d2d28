// What the public calls ask of a soft body, whatever its material.
import type { Components } from '../components/index.js';
import type { MeshHit } from '../geometry/raycast.js';
import type { Quaternion, Vector } from '../geometry/vectors.js';
import type { ContactLayer } from './contact/layer.js';
import type { MaterialPoint, Part, SoftBody } from './contact/types.js';
import type { SagReport } from './sagReport.js';

/** A value for each field of the SoftBody component. */
export type BodySettings = Record<keyof Components['SoftBody'], number>;

export interface Pose {
  position: Vector;
  rotation: Quaternion;
}

/** A drawn surface in world space. The arrays are reused by later calls. */
export interface Surface {
  /** Packed x, y, z, in the vertex order of the mesh. */
  positions: Float32Array;
  normals: Float32Array;
  indices: Uint32Array;
  /** Once a cloth has torn, and so has vertices after the mesh's own: for every vertex, the one of the mesh that it came from. */
  sources?: Uint32Array;
  /** Of a body of grains, or a solid that has been cut or torn: the indices from this on are those of crack faces. */
  outerIndexCount?: number;
  /** Once a solid has been cut or torn: for every triangle, the one of the mesh that it lies in, or −1 on an inner face. */
  faces?: Int32Array;
  /** Of a liquid, whose vertices are new each time: packed red, green, blue and opacity, as in its materials, and °C. */
  colors?: Float32Array;
  temperatures?: Float32Array;
}

export interface BodyState {
  /** The pose of the mesh that best fits the body, or its heaviest piece, or else the pose of its pins. */
  position: Vector;
  rotation: Quaternion;
  centerOfMass: Vector;
  /** Of the centre of mass, m/s. */
  velocity: Vector;
  /** rad/s. */
  angularVelocity: Vector;
  /** kg. */
  mass: number;
}

export interface GameBody extends SoftBody {
  readonly layer: ContactLayer;
  /** What errors call it, such as "a solid". */
  readonly kind: string;
  readonly mass: number;
  /** Of the caller's mesh. */
  readonly vertexCount: number;
  readonly hasPins: boolean;
  /** The pose of the mesh that the pins are to have at the end of the next step, and the last step before which it was set. */
  readonly pinPosition: Vector;
  readonly pinRotation: Quaternion;
  pinsMovedStep: number;
  /** Where in the mesh those pins are that the attachments hold, in their order. */
  readonly attachedPins: readonly { rest: Vector }[];
  sagReport?: SagReport;

  pointOf(vertex: number): MaterialPoint;
  partNearest(point: Vector): Part;
  /** Between the last two steps, as far along as the clock says. */
  surface(): Surface;
  positions(): Float32Array;
  /** For each drawn vertex. */
  strains(): Float32Array;
  state(): BodyState;
  /** For a body that is more than the triangles of its surface. `direction` is a unit vector. */
  castRay?(origin: Vector, direction: Vector, maxDistance: number): MeshHit | undefined;

  /** For a body that draws more vertices than it was given: how many that was, and data for each of those carried over to all. */
  readonly givenVertexCount?: number;
  extendVertexData?(values: ArrayLike<number>): Float32Array;

  /** Makes one of its attachments, by its kernel record, hold it from turning against a far side that now has this rotation. */
  clamp?(attachment: number, rotation: Quaternion): void;

  /** Replaces all motion with a rigid one about the centre of mass. */
  launch(velocity: Vector, angularVelocity: Vector): void;
  /** Spreads an impulse over the body's mass. */
  pushEvenly(impulse: Vector): void;
  /** Gives it its rest shape at a pose. */
  placeAtRest(pose: Pose): void;
  /** Moves it as it is, deformation and all. */
  moveRigidly(move: (pose: Pose) => Pose): void;
}
