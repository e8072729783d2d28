// The options that every kind of soft body takes.
import { IDENTITY, type Quaternion, type Vector, ZERO, pointAt } from '../geometry/vectors.js';
import type { BodySettings } from '../systems/gameBody.js';
import { checkPriority } from './budget.js';
import {
  checkCollisionGroups,
  checkFlag,
  checkInteger,
  checkRange,
  checkRotation,
  checkVector,
  refuse,
  show,
} from './checks.js';

/** Breakables take these too. */
export interface Placing {
  /** Applied to the mesh first. Default 1. Use 0.01 for a model in centimetres. */
  scale?: number | Vector;
  /** Where the mesh's origin goes, and how the mesh is turned about it. Solids and breakables that differ only in these share their data. */
  position?: Vector;
  rotation?: Quaternion;
  /** m/s and rad/s. */
  velocity?: Vector;
  angularVelocity?: Vector;
}

export interface BodyOptions extends Placing {
  /** Vertices that stay where they start, until `movePins`: their indices, or a test of a vertex as given, before `scale`. */
  pinned?: ArrayLike<number> | ((vertex: Vector) => boolean);
  /** Default 0.5. Averaged with the other surface's, unless a Rapier collider has another combine rule. */
  friction?: number;
  /** Slows all motion, as air would, 1/s. Default 0, 0.5 for cloth, springs and rods, and 1 for hair. */
  drag?: number;
  /** Default 1. */
  gravityScale?: number;
  /** As Rapier's: memberships in the high 16 bits, filter in the low 16. Default all. 0 collides with nothing. */
  collisionGroups?: number;
  /** Default true. In a solid it costs nothing until the body bends far enough to reach itself. */
  selfCollision?: boolean;
  /** Default true. */
  canSleep?: boolean;
  /** Under a frame budget, bodies of lower priority give up accuracy first. Default 0. */
  priority?: number;
}

export const PLACING_OPTIONS = ['scale', 'position', 'rotation', 'velocity', 'angularVelocity'];
export const BODY_OPTIONS = [
  ...PLACING_OPTIONS,
  'pinned',
  'friction',
  'drag',
  'gravityScale',
  'collisionGroups',
  'selfCollision',
  'canSleep',
  'priority',
];

type Motion = Required<Omit<Placing, 'scale'>>;

export interface CheckedBodyOptions extends Motion {
  settings: BodySettings;
  pinned: number[];
}

function checkSettings(call: string, options: BodyOptions): BodySettings {
  const {
    friction = 0.5,
    drag = 0,
    gravityScale = 1,
    collisionGroups = 0xffffffff,
    selfCollision = true,
    canSleep = true,
    priority = 0,
  } = options;
  return {
    friction: checkRange(call, 'friction', friction, 0, 100, 'Ice is about 0.05, rubber 1.'),
    drag: checkRange(call, 'drag', drag, 0, 1000, 'It is in 1/s: try 0.1.'),
    gravityScale: checkRange(call, 'gravityScale', gravityScale, -1000, 1000, 'The default is 1.'),
    collisionGroups: checkCollisionGroups(call, collisionGroups),
    selfCollision: Number(checkFlag(call, 'selfCollision', selfCollision)),
    canSleep: Number(checkFlag(call, 'canSleep', canSleep)),
    priority: checkPriority(call, priority),
    visible: 1,
    forceX: 0,
    forceY: 0,
    forceZ: 0,
  };
}

export function checkPinned(call: string, pinned: BodyOptions['pinned'] = [], positions: ArrayLike<number>): number[] {
  const count = positions.length / 3;
  if (typeof pinned === 'function') {
    const chosen = Array.from({ length: count }, (_, v) => v).filter((v) => pinned(pointAt(positions, v)));
    if (chosen.length === 0)
      refuse(call, 'a pinned function must choose some vertex', 'none', 'Check its units and axes, or leave it out.');
    return chosen;
  }
  if (typeof pinned !== 'object' || typeof pinned?.length !== 'number')
    refuse(call, 'pinned must be an array or a function', show(pinned), 'For one vertex, use [vertex].', TypeError);
  return Array.from(pinned, (vertex) =>
    checkInteger(call, 'each pinned vertex', vertex, 0, count - 1, 'They count vertices, from zero.'),
  );
}

export function checkMotion(call: string, options: Placing): Motion {
  return {
    position: checkVector(call, 'position', options.position ?? ZERO),
    rotation: checkRotation(call, 'rotation', options.rotation ?? IDENTITY),
    velocity: checkVector(call, 'velocity', options.velocity ?? ZERO),
    angularVelocity: checkVector(call, 'angularVelocity', options.angularVelocity ?? ZERO),
  };
}

/** All but `scale`, which goes with the mesh. `positions` are the caller's vertices. */
export function checkBodyOptions(call: string, options: BodyOptions, positions: ArrayLike<number>): CheckedBodyOptions {
  return {
    settings: checkSettings(call, options),
    ...checkMotion(call, options),
    pinned: checkPinned(call, options.pinned, positions),
  };
}
