// What `getEvents` reports.
import type { Vector } from '../geometry/vectors.js';

/** A soft body began or stopped touching something. Exactly one of `other` and `collider` is set. */
export interface ContactEvent {
  type: 'begin' | 'end';
  entity: number;
  /** The other soft body. */
  other: number | undefined;
  /** The handle of the Rapier collider. */
  collider: number | undefined;
  sensor: boolean;
  /** How fast the two met, m/s. It is 0, and the two vectors are zero, at an end and for a sensor. */
  speed: number;
  point: Vector;
  /** Towards `entity`. */
  normal: Vector;
}

/** An attachment broke, or the body at its far end was removed. Its entity no longer exists. */
export interface BreakEvent {
  type: 'break';
  attachment: number;
  entity: number;
}

/** A cloth tore or was cut, and `getSurface` may have more vertices. A cut is reported with the next step. */
export interface TearEvent {
  type: 'tear';
  entity: number;
  /** Where it began. */
  point: Vector;
  /** Of the edges that were opened, m. */
  length: number;
}

/** A rod snapped or was cut, and has two more vertices. A cut is reported with the next step. */
export interface SnapEvent {
  type: 'snap';
  entity: number;
  point: Vector;
  /** The new ends: that on the side of the rod's earlier points, and the other. */
  vertices: [number, number];
}

/** A solid was cut or tore. A cut is reported with the next step. */
export interface SplitEvent {
  type: 'split';
  entity: number;
  /** What it has become. The first is `entity`, with new vertices. A ring that was cut once is the only one. */
  pieces: number[];
  cause: 'cut' | 'tear';
  /** The middle of a cut, or where a tear began. */
  point: Vector;
  /** Of the cross-section, unstretched, m². */
  area: number;
  /** Why it could not be done. There are no pieces then, and the solid is as it was. */
  failed?: string;
}

/** A solid became wholly elastic, partly rigid or wholly rigid. */
export interface RigidityEvent {
  type: 'rigidity';
  entity: number;
  state: 'elastic' | 'mixed' | 'rigid';
}

/** A body entered or left a liquid or shallow water. Exactly one of `body` and `other` is set. */
export interface ImmersionEvent {
  type: 'enter' | 'leave';
  /** The fluid. */
  entity: number;
  /** The handle of the Rapier body. */
  body: number | undefined;
  /** The soft body. */
  other: number | undefined;
}

/** A fluid met one of its limits: it could hold no more, or its speed or depth was held to what its grid can carry. */
export interface FluidLimitEvent {
  type: 'limit';
  entity: number;
  limit: 'capacity' | 'speed' | 'depth';
  /** The emitter that has stopped, if any. */
  emitter: number | undefined;
}

/** Something broke into pieces. With `failed` set, a cut went wrong, and it was left whole. */
export interface FractureEvent {
  type: 'fracture';
  /** What broke. A breakable that has given way to its pieces no longer exists. */
  entity: number;
  fragments: number[];
  point: Vector;
  /** What the blow lost to it, J. */
  energy: number;
  /** Why it could not be cut. */
  failed?: string;
}

/** Something went wrong, and was kept from harming the rest. Exactly one of `entity` and `body` is set. */
export interface FaultEvent {
  type: 'fault';
  /** The soft body or the fluid. */
  entity: number | undefined;
  /** The handle of the Rapier body. */
  body: number | undefined;
  /** A number was NaN or infinite, something was flung at kilometres a second, or a solid has thrashed for 3 s while squeezed flat. */
  cause: 'non-finite' | 'runaway' | 'crushed';
  /** It was stopped where the step found it, also given its rest shape or calmed, or disabled until the game brings it back. */
  action: 'rolled-back' | 'reset' | 'disabled';
}

export type PhysicsEvent =
  | FaultEvent
  | FractureEvent
  | ContactEvent
  | BreakEvent
  | TearEvent
  | SnapEvent
  | SplitEvent
  | RigidityEvent
  | ImmersionEvent
  | FluidLimitEvent;
