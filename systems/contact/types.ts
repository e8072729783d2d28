// The terms on which materials and Rapier meet in the contact layer.
import type { Sliced } from '../../geometry/slices.js';
import type { Vector } from '../../geometry/vectors.js';
import type { Cause } from '../containment/faults.js';

/** What a material does for the layer. */
export interface Material {
  /** Starts a step. It must place the part's surface, and move the part as if nothing were in the way, or queue that in the kernels. */
  predict(part: Part): void;
  /** Brings the part's nodes into balance with its loads. Particles, which are substepped, need none of these three. */
  relax?(part: Part): void;
  /** Fills in the response column of a point. */
  provideColumn?(part: Part, point: number): void;
  /** Sets the kernel Body's `give`. */
  estimateGive?(part: Part): void;
  /** Told that a budget has cut its island's solve short. */
  cutShort?(part: Part): void;
  /** Queues in the kernels the share of `finish` that threads can do. */
  queueFinish?(part: Part): void;
  /** Ends a step, and sets `part.isQuiet`. Returns what is wrong with the part instead, if anything is. */
  finish(part: Part): Cause | undefined;
  /** Takes back what a step did to anything but the part's kernel Body. It is then held at a standstill. */
  rollBack(part: Part): void;
  /** Leaves the part where it is, with its surface placed, and at a standstill if `stop` is set. */
  hold(part: Part, stop: boolean): void;
  /** After a restore: marks as stale what a checkpoint leaves out because it can be worked out again. */
  restored?(part: Part): void;
  /** Applies an impulse, N·s, at a point of the world. */
  kick(part: Part, impulse: Vector, point: Vector): void;
  velocityOf(part: Part, out: Vector): Vector;
}

/** Anything with a kernel Body that takes part in the solve. */
export interface Mover {
  readonly address: number;
  /** The soft body it is part of, if any. */
  readonly body: SoftBody | undefined;
  /** Whether it barely moved in the last step. */
  isQuiet: boolean;
}

/** One connected piece of a soft body. */
export interface Part extends Mover {
  readonly id: number;
  readonly body: SoftBody;
  readonly material: Material;
  /** Of its collision surface. */
  readonly triangles: Uint32Array;
  mass: number;
  /** The step it was last started in. */
  startedStep: number;
  /** Whether its material has left it as it was in the last step. It is passed over until a constraint is put on it. */
  isIdle: boolean;
  /** Whether a collider beside it is curved or finely meshed, so that its edges alone would not hold a large face. */
  needsDetail: boolean;
  /** Whether it is heading somewhere that contacts have not been looked for. */
  isSurprised: boolean;
  /** Where the broad phase has its present bounds, or −1. */
  boxOffset: number;
  /** What its surface's positions and bounds are measured from. */
  readonly surfaceOrigin: Vector;
  /** What the rigid side keeps about it. */
  surroundings: object | undefined;
}

/** A point fixed in a part: four of its nodes and their weights. */
export interface MaterialPoint {
  part: Part;
  nodes: ArrayLike<number>;
  weights: ArrayLike<number>;
}

/** How much accuracy a body has given up. The frame budget sets it, and the body's material honours it. */
export interface Quality {
  /** Multiplies the strain rates below which its elements are moved as rigid. 1 or more. */
  thresholdScale: number;
  /** Multiplies the tolerances of its solve. 1 or more. An island takes the least of its bodies'. */
  toleranceScale: number;
  /** Keeps its present shape in this step. It still moves and collides, at about the cost of a rigid body. */
  holdsShape: boolean;
}

/** Anything that a profile lists as a body. */
export interface Costed {
  readonly entity: number;
  /** Its row in the components. */
  readonly row: number;
  isAsleep: boolean;
  isEnabled: boolean;
  /** What it cost in the last step, ms. A soft body's is kept up only while the layer `measuresBodies`. */
  costMs: number;
  /** Its level in the budget, if it keeps an account of its own. */
  readonly level?: number;
  /** What it alone holds of the heap. */
  readonly arena: { readonly usedBytes: number };
}

export interface SoftBody extends Costed {
  readonly quality: Quality;
  readonly parts: Part[];
  quietSeconds: number;
  /** Before this step, a budget may cut its island's solve short, if the same goes for every soft body there. */
  readonly roughUntil?: number;
  /** The bodies it fell asleep with, which wake with it. */
  sleepsWith: SoftBody[];
  /** What it touches, for `Touches` to keep. */
  touches: object[];
  /** Its place among the awake bodies in this step. */
  awakeIndex: number;
  /** Grows whenever it has moved. */
  poseVersion: number;
  /** Whether a character brushes it aside, rather than being stopped by it. */
  readonly isLimp?: boolean;
  /** Whether it is as still as the fluid that holds it lets it be, and so may sleep. */
  isLulled?: boolean;
  /** The character that wears it, if any. */
  readonly wearer?: object;
  /** Frees everything it holds. */
  release(): void;
}

/** Something else that constrains soft bodies or follows their state. Every call is optional. */
export interface Participant {
  /** Whether it only watches for the host, and so is no part of a snapshot. */
  readonly isGuest?: boolean;
  /** Before bodies are started: wakes those that it has disturbed. */
  wakeDisturbed?(): void;
  /** Adds constraints for the parts that are surprised. Called once a round. */
  constrain?(): void;
  /** After the last round. */
  solved?(): void;
  fellAsleep?(body: SoftBody): void;
  /** The body woke, or is about to be moved, disabled or removed. */
  disturbed?(body: SoftBody): void;
  removed?(body: SoftBody): void;
  /** A body is about to lose one of its parts. */
  replaced?(part: Part): void;
  /** After the solve: a blast has gone off. Its impulse is in Pa·s. */
  blasted?(blast: { center: Vector; radius: number; impulse: number; duration: number }): void;
}

/** Rapier's bodies, as the layer sees them. */
export interface RigidSide {
  /** Adds a box to the broad phase for each body that moved in this step. */
  addMovingBoxes(): void;
  /** The box with this index, counted from the first added, overlaps the part. */
  approach(index: number, part: Part): void;
  /** Adds what holds up the bodies that have been brought into the solve since the last call. */
  addSupports(): void;
  /** Brings a body into this step's solve, or returns nothing if it has been removed or disabled. */
  mirror(handle: number): Mover | undefined;
  /** Collides a part with a collider that Rapier's queries cannot find. */
  meet(part: Part, handle: number): void;
  /** Copies a collider's shape now, so that the first step to meet it need not. */
  prepareFor(handle: number): Sliced;
  /** Lets a mirrored body sleep with the island it is in. */
  putToSleep(mover: Mover): void;
}

/** Rapier's test of two sets of collision groups. */
export const groupsInteract = (a: number, b: number): boolean => ((a >>> 16) & b) !== 0 && ((b >>> 16) & a) !== 0;
