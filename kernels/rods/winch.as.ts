// A winch at a rod's first node. The nodes on its drum keep their numbers and stay at that node's place. The last of them,
// `wound`, starts the strand that is solved, and has all their mass. Its edge's rest length is what the winch changes.
import { Body } from '../contact/body.as';
import { element } from '../math/arrays.as';
import { allW, choose, normalized, splat } from '../math/lanes.as';
import { Rod, Slot } from './rod.as';

/** A node goes on the drum when its edge from there is this share of its own length, and comes off at a larger one. */
const TAKEN: f64 = 0.4;
const RELEASED: f64 = 0.6;
/** The share that is left of an edge whose far node cannot be taken. */
const LEFT: f64 = 0.1;

@unmanaged
export class Winch {
  /** Outwards, m/s. */
  speed: f64;
  /** The first edge's rest length at the start and the end of the step, m. */
  startLength: f64;
  length: f64;
  /** Of the rod as it was made: from its first node to the one after `wound`, m, and the mass of the nodes before that, kg. */
  reach: f64;
  mass: f64;
  /** A copy of the first strand's slots as they were made. That strand has its batch to itself. */
  spares: Slot;
}

/** @inline */
function first(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0);
}

/** @inline */
function withFirst(lanes: v128, value: f64): v128 {
  return f64x2.replace_lane(lanes, 0, value);
}

/** @inline */
function winchOf(rod: Rod): Winch {
  return changetype<Winch>(rod.winch);
}

/** @inline */
function restLength(rod: Rod, node: i32): f64 {
  return first(element(winchOf(rod).spares, node).restLength);
}

/** Gives the first edge a rest length, and its two nodes the masses and stiffnesses that go with it. */
function fitEdge(rod: Rod, length: f64): void {
  const winch = winchOf(rod), node = rod.wound, slot = element(rod.slots, node), next = element(slot, 1), spare = element(winch.spares, node), nextSpare = element(spare, 1);
  const own = first(spare.restLength), after = first(nextSpare.restLength), gained = (rod.masses[node + 1] * (length - own)) / (own + after), joint = (own + after) / (length + after);
  slot.restLength = withFirst(slot.restLength, length);
  // An edge with no stiffness has snapped.
  if (first(slot.stretch) > 0) slot.stretch = withFirst(slot.stretch, (first(spare.stretch) * own) / length);
  slot.mass = withFirst(slot.mass, rod.inverseInertias[0] > 0 ? max(winch.mass - gained, 0.1 * winch.mass) : first(winch.spares.mass));
  next.mass = withFirst(next.mass, first(nextSpare.mass) + gained);
  next.bend = withFirst(next.bend, first(nextSpare.bend) * joint);
  next.twist = withFirst(next.twist, first(nextSpare.twist) * joint);
  rod.arcs[node] = rod.arcs[node + 1] - <f32>length;
}

/** Makes the node before or after `wound` the first that is solved. */
function shiftStrand(rod: Rod, by: i32): void {
  const winch = winchOf(rod), batch = rod.batches, isFree = rod.inverseInertias[0] > 0, old = rod.wound, node = old + by, earlier = min(old, node);
  memory.copy(changetype<usize>(element(rod.slots, old)), changetype<usize>(element(winch.spares, old)), 2 * ((offsetof<Slot>() + 15) & ~15));
  rod.arcs[old] = rod.arcs[old + 1] - <f32>restLength(rod, old);
  element(rod.slots, earlier).stretch = by > 0 ? f64x2.splat(0) : element(winch.spares, earlier).stretch;
  rod.nexts[earlier] = by > 0 ? -1 : earlier + 1;
  winch.mass += <f64>by * rod.masses[earlier + 1];
  const edge = <f64>by * restLength(rod, earlier + 1);
  winch.reach += edge;
  winch.length += edge;
  rod.freedom[old] = <f32>(by < 0);
  rod.freedom[node] = <f32>isFree;
  rod.inverseInertias[old] = old > 0 ? 1 / rod.masses[old] : rod.inverseInertias[0];
  if (node > 0) rod.inverseInertias[node] = isFree ? <f32>(1 / winch.mass) : 0;
  rod.wound = batch.first = node;
  batch.count -= by;
}

function takeNode(rod: Rod): void {
  shiftStrand(rod, 1);
  const node = rod.wound;
  rod.nodes[node] = rod.nodes[0];
  rod.startNodes[node] = rod.startNodes[0];
  rod.velocities[node] = rod.velocities[0];
}

function releaseNode(rod: Rod): void {
  const winch = winchOf(rod), node = rod.wound, share = splat(<f32>(1 - restLength(rod, node) / winch.length)), span = rod.nodes[node + 1] - rod.nodes[node];
  const leaving = rod.velocities[node] + normalized(span) * splat(<f32>winch.speed), frame = element(rod.frames, node);
  rod.nodes[node] = rod.startNodes[node] = rod.nodes[node] + span * share;
  rod.velocities[node] = leaving + (rod.velocities[node + 1] - leaving) * share;
  frame.twist = f64x2.splat(0);
  memory.copy(changetype<usize>(element(frame, -1)), changetype<usize>(frame), changetype<usize>(element(frame, 1)) - changetype<usize>(frame));
  shiftStrand(rod, -1);
}

/** Starts a step, in which it may not take the node `stop`. Returns whether it turns. */
export function turnWinch(rod: Rod, stop: i32): bool {
  const winch = winchOf(rod), travel = min(winch.speed * rod.timestep, max(winch.reach - winch.length, 0)), inwards = min(travel, 0);
  while (rod.wound > 0 && winch.length + inwards > restLength(rod, rod.wound) + RELEASED * restLength(rod, rod.wound - 1)) releaseNode(rod);
  while (rod.wound + 1 < stop && winch.length + inwards < TAKEN * restLength(rod, rod.wound)) takeNode(rod);
  winch.startLength = winch.length;
  winch.length = max(winch.length + travel, min(LEFT * restLength(rod, rod.wound), winch.length));
  return winch.length != winch.startLength;
}

/** Between steps. Puts the nodes up to `wound` on the drum, and takes the rest off without moving them. */
export function seatWinch(rod: Rod, wound: i32): void {
  const winch = winchOf(rod);
  while (rod.wound > wound) shiftStrand(rod, -1);
  while (rod.wound < wound) takeNode(rod);
  winch.startLength = winch.length = restLength(rod, wound);
  fitEdge(rod, winch.length);
}

/** Moves a point to another's place. It keeps its own inverse mass. @inline */
function movedTo(point: v128, place: v128): v128 {
  return choose(i32x4(-1, -1, -1, 0), place, allW(point));
}

/** In each substep, before the solve. The first node may be pinned, so it leads. */
export function payOut(body: Body): void {
  const rod = changetype<Rod>(body), winch = winchOf(rod);
  for (let node = 1; node <= rod.wound; node++) {
    rod.points[node] = rod.advanced[node] = movedTo(rod.points[node], rod.points[0]);
    rod.strides[node] = rod.strides[0];
  }
  fitEdge(rod, winch.startLength + ((winch.length - winch.startLength) * (rod.substep + 1)) / rod.substeps);
}

/** And after it. */
export function gatherDrum(rod: Rod): void {
  for (let node = 0; node < rod.wound; node++) rod.points[node] = movedTo(rod.points[node], rod.points[rod.wound]);
}
