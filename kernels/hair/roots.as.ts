// Turns the roots of hair with their bones, and moves whole strands with their roots.
import { skinDirection } from '../characters/skin.as';
import { element } from '../math/arrays.as';
import { vectorInLane } from '../math/doubles.as';
import { dot, getX, getY, getZ, normalized, splat } from '../math/lanes.as';
import { compose, conjugate, rotate } from '../math/matrix.as';
import { directorAlong, orientationFrom } from '../rods/clamps.as';
import { Clamp, EdgeFrame, frameLane } from '../rods/rod.as';
import { Hair } from './hair.as';

export function turnClampsWithSkin(hair: Hair): void {
  for (let c = 0; c < hair.clampCount; c++) {
    const clamp = element(hair.clamps, c);
    const tangent = normalized(skinDirection(hair, clamp.node, clamp.restTangent * hair.unscale)), director = skinDirection(hair, clamp.node, clamp.restDirector * hair.unscale);
    const across = normalized(director - tangent * splat(dot(director, tangent)));
    // A bone that is scaled to nothing has no direction.
    if (!(dot(tangent, tangent) * dot(across, across) > 0.5)) continue;
    clamp.tangent = tangent;
    clamp.director = across;
  }
}

/** From a clamped edge as it is to its goal. */
function turnOf(hair: Hair, clamp: Clamp): v128 {
  const frame = frameLane(hair.frames, hair.places[clamp.node]), tangent = vectorInLane(frame);
  return compose(orientationFrom(clamp.director, clamp.tangent), conjugate(orientationFrom(directorAlong(frame, tangent), tangent)));
}

/** @inline */
function turnLane(at: usize, turn: v128): void {
  const turned = normalized(rotate(turn, vectorInLane(at)));
  store<f64>(at, getX(turned));
  store<f64>(at, getY(turned), 16);
  store<f64>(at, getZ(turned), 32);
}

/** @inline */
function turnFrame(frame: usize, turn: v128): void {
  turnLane(frame, turn);
  turnLane(frame + offsetof<EdgeFrame>('dx'), turn);
}

/** Gives each strand its rest shape, turned as its clamp is. The roots must be in place, and the frames as they were given. */
export function seatStrands(hair: Hair): void {
  const nodes = hair.nodes, rest = hair.surface.restPositions;
  for (let c = 0; c < hair.clampCount; c++) {
    const root = element(hair.clamps, c).node, turn = turnOf(hair, element(hair.clamps, c));
    for (let node = root; hair.nexts[node] >= 0; node++) {
      if (node > root) nodes[node + 1] = nodes[root + 1] + rotate(turn, rest[node + 1] - rest[root + 1]);
      turnFrame(frameLane(hair.frames, hair.places[node]), turn);
    }
  }
}

/** Takes the place of a step's substeps. Each strand keeps its shape, and its motion about its root. */
export function carryStrands(hair: Hair): void {
  const nodes = hair.nodes, starts = hair.startNodes, velocities = hair.velocities, strides = hair.strides, h = splat(hair.timestep);
  const last = element(hair.batches, hair.batchCount - 1);
  memory.copy(changetype<usize>(hair.nextFrames), changetype<usize>(hair.frames), <i32>offsetof<EdgeFrame>() * (last.first + last.count));
  for (let p = 0; p < hair.pinCount; p++) {
    const pin = hair.pins[p];
    nodes[pin] = hair.pinGoals[p];
    strides[pin] = nodes[pin] - starts[pin];
  }
  for (let c = 0; c < hair.clampCount; c++) {
    const root = element(hair.clamps, c).node, base = root + 1, turn = turnOf(hair, element(hair.clamps, c));
    for (let node = root; hair.nexts[node] >= 0; node++) {
      turnFrame(frameLane(hair.nextFrames, hair.places[node]), turn);
      if (node == root) continue;
      nodes[node + 1] = nodes[base] + rotate(turn, starts[node + 1] - starts[base]);
      strides[node + 1] = strides[base] + rotate(turn, velocities[node + 1] - velocities[base]) * h;
    }
  }
  hair.substeps = 0;
  hair.substepSeconds = hair.timestep;
  hair.awaitsSubsteps = false;
}
