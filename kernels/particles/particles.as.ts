// A body of point masses. It has no linear response to offer the contact solver: it is stepped in substeps, with its
// constraints solved inside each. Its frame never turns, and its surface's vertices are its nodes.
import { Body } from '../contact/body.as';
import { Floats, Ints, Vectors } from '../math/arrays.as';
import { allW, choose, getX, getY, getZ, higher, highestLane, larger, length, lower, splat, xyz, zero } from '../math/lanes.as';

@unmanaged
export class Particles extends Body {
  /** Gravity, and any force over the mass. */
  acceleration: v128;
  /** What a substep adds to each of `strides`, and the share of it that drag leaves. */
  fall: v128;
  retained: v128;
  /** Of the centre of mass, after the last step. */
  velocity: v128;
  masses: Floats;
  /** 0 for a pinned node, and otherwise at most 1 / mass. */
  inverseInertias: Floats;
  /** m/s, between steps. */
  velocities: Vectors;
  /** Positions in the substep in progress, with the inverse mass in the fourth lane. Entry −1 is a pinned spare, for padding. */
  points: Vectors;
  /** Velocities, as moves a substep. */
  strides: Vectors;
  /** Where `advance` left the points. Whatever moves them further is added to `strides`. */
  advanced: Vectors;
  /** The wind at each node, m/s, if it is in air. */
  winds: Vectors;
  isInAir: i32;
  /** The pinned nodes, and where they are to be at the end of the step. */
  pinCount: i32;
  pins: Ints;
  pinGoals: Vectors;
  /** The material's hooks. `advance` moves `points` and `strides` over a substep and copies the former to `advanced`. */
  advance: Hook;
  /** The rest may be 0. `project` solves stiff constraints, by the inverse masses in `points`; `confine` runs after contacts. */
  project: Hook;
  confine: Hook;
  /** A character's `Garment`, and the hook that keeps the nodes near it, just before contacts. Both may be 0. */
  skin: usize;
  limit: Hook;
  /** The substeps that it asks for, those that its constraints needed in the last step, and those of its island. */
  wantedSubsteps: i32;
  loadSubsteps: f32;
  substeps: i32;
  /** The least that it asks for while anything that can move is within reach. A blow would be over before loads showed the need. */
  companySubsteps: i32;
  /** Of the substep in progress, from 0, and its length, s. */
  substep: i32;
  substepSeconds: f32;
  /** Whether the last substep that was run is the one before this step's first. */
  isContinuing: bool;
  timestep: f32;
  drag: f32;
  friction: f32;
  /** The largest speed of any node over the last step, m/s. */
  speed: f32;
  /** How long it has been stepped for, s. */
  age: f32;
  /** The fewest crossings since it last had none, and how long it has been stuck at that, s. */
  fewestCrossings: i32;
  stuckSeconds: f32;
}

/** The functions that hooks.as.ts calls. Snapshots hold these numbers, so add new ones at the end. */
export const enum Hook {
  None,
  AdvanceCloth, ProjectCloth,
  AdvanceRod, AdvanceHair, PayOut, EndRopeSubstep,
  AdvanceProp,
  AdvanceFreely, SolveSprings, AdvanceByExplicitEuler, AdvanceBySymplecticEuler, AdvanceByVerlet, CloseVerlet, AdvanceByRk2, AdvanceByRk4,
  LimitToSkin, ConfineToSkin,
}

/** @inline */
export function inverseMassOf(point: v128): f32 {
  return f32x4.extract_lane(point, 3);
}

/** One symplectic Euler substep. `impulses`, which are forces × the substep², are cleared. */
export function advanceUnder(body: Particles, impulses: Vectors): void {
  const points = body.points, strides = body.strides, advanced = body.advanced, masses = body.masses, fall = body.fall, retained = body.retained;
  for (let i = 0, count = body.nodeCount; i < count; i++) {
    const point = points[i], w = allW(point), old = strides[i];
    const stride = choose(f32x4.gt(w, zero()), old * retained + (fall * masses.splat(i) + xyz(impulses[i])) * w, old);
    impulses[i] = zero();
    strides[i] = stride;
    points[i] = point + stride;
    advanced[i] = point + stride;
  }
}

/** Keeps the nodes near the origin, where f32 is accurate. */
function recentre(body: Particles): void {
  const centre = (body.startLow + body.startHigh) * splat(0.5);
  if (length(centre) < body.surface.radius) return;
  for (let i = 0; i < body.nodeCount; i++) body.nodes[i] = body.nodes[i] - centre;
  body.originX += getX(centre);
  body.originY += getY(centre);
  body.originZ += getZ(centre);
}

/** Leaves the body where it is, with no step in progress or behind it. */
export function holdParticles(body: Particles): void {
  const nodes = body.nodes, starts = body.startNodes;
  let low = splat(Infinity), high = splat(-Infinity);
  for (let i = 0, count = body.nodeCount; i < count; i++) {
    const node = nodes[i];
    starts[i] = node;
    low = lower(low, node);
    high = higher(high, node);
  }
  body.startLow = low;
  body.startHigh = high;
  body.treeIsCurrent = 0;
  body.outerRadius = 0;
  body.slack = -1;
  body.isContinuing = false;
  body.clearStep();
}

/** Starts a step. The pins' goals are set after this, as it may move the origin. */
export function startParticles(body: Particles): void {
  const isContinuing = body.isContinuing;
  recentre(body);
  holdParticles(body);
  body.isContinuing = isContinuing;
  body.awaitsSubsteps = true;
}

/** Guesses where the nodes are heading, for the search for contacts. */
export function guessParticles(body: Particles): void {
  const nodes = body.nodes, starts = body.startNodes, velocities = body.velocities, h = splat(body.timestep);
  for (let i = 0, count = body.nodeCount; i < count; i++) nodes[i] = starts[i] + velocities[i] * h;
  for (let p = 0; p < body.pinCount; p++) nodes[body.pins[p]] = body.pinGoals[p];
}

/** Goes back to the start of the step. */
export function beginSubsteps(body: Particles, substeps: i32): void {
  const h = body.timestep / <f32>substeps, points = body.points, strides = body.strides;
  body.substeps = substeps;
  body.substepSeconds = h;
  body.fall = body.acceleration * splat(h * h);
  body.retained = splat(larger(1 - body.drag * h, 0));
  body.loadSubsteps = 0;
  for (let i = 0, count = body.nodeCount; i < count; i++) {
    points[i] = f32x4.replace_lane(body.startNodes[i], 3, body.inverseInertias[i]);
    strides[i] = body.velocities[i] * splat(h);
  }
  for (let p = 0; p < body.pinCount; p++) strides[body.pins[p]] = (body.pinGoals[p] - body.startNodes[body.pins[p]]) / splat(<f32>substeps);
}

export function endSubstep(body: Particles): void {
  const points = body.points, strides = body.strides, advanced = body.advanced;
  for (let i = 0, count = body.nodeCount; i < count; i++) strides[i] = strides[i] + xyz(points[i] - advanced[i]);
}

export function endSubsteps(body: Particles): void {
  const points = body.points, nodes = body.nodes;
  for (let i = 0, count = body.nodeCount; i < count; i++) nodes[i] = xyz(points[i]);
  for (let p = 0; p < body.pinCount; p++) nodes[body.pins[p]] = body.pinGoals[p];
  body.awaitsSubsteps = body.isContinuing = false;
}

export function stopParticles(body: Particles): void {
  body.velocities.clear(body.nodeCount);
  body.velocity = zero();
  body.speed = 0;
}

/** Ends a step, and returns whether it was sound. */
export function finishParticles(body: Particles): bool {
  const strides = body.strides, velocities = body.velocities, masses = body.masses, rate = splat(1 / body.substepSeconds);
  let momentum = zero(), mass = zero(), fastest = zero();
  for (let i = 0, count = body.nodeCount; i < count; i++) {
    const velocity = strides[i] * rate;
    velocities[i] = velocity;
    momentum = momentum + velocity * masses.splat(i);
    mass = mass + masses.splat(i);
    fastest = higher(fastest, f32x4.abs(body.nodes[i] - body.startNodes[i]));
  }
  body.velocity = momentum / mass;
  body.age += body.timestep;
  body.isContinuing = true;
  body.speed = highestLane(fastest) / body.timestep;
  return length(body.velocity) < 1e12 && body.speed < 1e12;
}
