// Calls about a single rod in play: its winch, its tension and cutting it.
import type { Vector } from '../geometry/vectors.js';
import { part, placesAlong, placesOnBlade } from '../systems/rods/parting.js';
import { RopeBody } from '../systems/rods/ropeBody.js';
import { Winch } from '../systems/rods/winch.js';
import { checkBlade, checkInteger, checkRange, refuse } from './checks.js';
import { type Physics, softBodyOf } from './engine.js';

/** m/s. */
const MAX_SPEED = 100;

export function ropeOf(call: string, physics: Physics, entity: number): RopeBody {
  const body = softBodyOf(call, physics, entity);
  return body instanceof RopeBody
    ? body
    : refuse(call, 'the entity must be a single rod', body.kind, 'Pass what addRod returned.', TypeError);
}

export function checkWindable(call: string, isClosed: boolean, isSecondPinned: boolean): void {
  if (isClosed) refuse(call, 'a rod with a winch must be open', 'a closed one', 'Leave out closed.', TypeError);
  const wayOut = 'Pin only the first, or hold it with attach and clamp.';
  if (isSecondPinned) refuse(call, 'the point after a winch must be free', 'a pinned one', wayOut, TypeError);
}

/**
 * Pays a rod out at its first point, m/s, or winds it in if `speed` is negative, until it is set again. It stops when
 * its drum is empty, and short of a vertex that is pinned, attached or last.
 */
export function setWinch(physics: Physics, entity: number, speed: number): void {
  const body = ropeOf('setWinch', physics, entity);
  checkRange('setWinch', 'speed', speed, -MAX_SPEED, MAX_SPEED, 'It is in m/s, and negative winds in.');
  if (!body.winch) checkWindable('setWinch', body.wasClosed, body.shape.pinned.includes(1));
  if (!body.winch) body.makeRoomToPart();
  const winch = (body.winch ??= new Winch(body));
  if (speed !== winch.speed) body.layer.sleep.disturb(body);
  winch.speed = speed;
}

/** The unstretched length of a rod that is not on its drum, in all its pieces, m. */
export function getLength(physics: Physics, entity: number): number {
  const body = ropeOf('getLength', physics, entity);
  let length = 0;
  for (let node = body.wound; node < body.nodeCount; node++) length += body.lengthOf(node);
  return length;
}

/** A rod's tension over the last step, N: at a vertex, or else the greatest anywhere. Thrust is negative. */
export function getTension(physics: Physics, entity: number, vertex?: number): number {
  const body = ropeOf('getTension', physics, entity);
  if (vertex !== undefined) {
    checkInteger('getTension', 'vertex', vertex, 0, body.vertexCount - 1, "It counts the rod's points, from zero.");
    return body.tensionAt(body.drawing.nodes[vertex]);
  }
  let greatest = -Infinity;
  for (let node = body.wound; node < body.nodeCount; node++) greatest = Math.max(greatest, body.tensionAt(node));
  return greatest;
}

/**
 * Cuts a rod wherever it passes through a blade, as `cutCloth` takes one, or else at an unstretched distance along it
 * from its first point, m. Returns the number of cuts.
 */
export function cutRod(physics: Physics, entity: number, where: readonly Vector[] | number): number {
  const body = ropeOf('cutRod', physics, entity);
  const wayOut = 'It is in metres along the rod, up to getLength.';
  const places =
    typeof where === 'number'
      ? placesAlong(body, checkRange('cutRod', 'the distance', where, 0, getLength(physics, entity), wayOut))
      : placesOnBlade(body, checkBlade('cutRod', where));
  if (places.length === 0) return 0;
  body.layer.sleep.disturb(body);
  part(body, places);
  return places.length;
}
