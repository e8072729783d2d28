// A fine mesh that rides on a coarse sheet, by James 2020, "Phong Deformation". With X and x a node at rest and now,
// F the mean deformation of its triangles, and w the weights of P0, the point of the sheet nearest a vertex P:
//   p = Σ w·(x − ½·F·X) + (Σ w·F)·(P − ½·P0)
// It is exact at rest and under any affine map of the sheet, and follows a bend to second order, so facets do not show.
import { findNearest, nearest, refitTree } from '../contact/tree.as';
import { Buffer } from '../host.as';
import { Ints, Vectors, element } from '../math/arrays.as';
import { allW, allX, allY, allZ, cross, length, normalized, splat } from '../math/lanes.as';
import { blendNodes } from './drawing.as';
import { Particles } from './particles.as';

@unmanaged
export class Rider {
  /** P, from the first node at rest, until it is seated. Then P − ½·P0. */
  place: v128;
  normal: v128;
  weights: v128;
  node0: i32;
  node1: i32;
  node2: i32;
}

/** A triangle at rest: the rows of the inverse of (first side, second side, unit normal), times twice its area. */
@unmanaged
export class Seat {
  first: v128;
  second: v128;
  /** Its fourth lane has twice the area. */
  normal: v128;
}

@unmanaged
export class Riding {
  triangleCount: i32;
  triangles: Ints;
  seats: Seat;
  riderCount: i32;
  riders: Rider;
}

/** The columns of a node's F, and x − ½·F·X. */
@unmanaged
class Frame {
  x: v128;
  y: v128;
  z: v128;
  origin: v128;
}

const scratch = changetype<Buffer>(memory.data(16, 16));

export function seatRiders(body: Particles, riding: Riding): void {
  const rest = body.surface.restPositions;
  for (let t = 0; t < riding.triangleCount; t++) {
    const corners = riding.triangles.from(3 * t), seat = element(riding.seats, t);
    const first = rest[corners[1]] - rest[corners[0]], second = rest[corners[2]] - rest[corners[0]];
    const normal = cross(first, second), unit = normalized(normal);
    seat.first = cross(second, unit);
    seat.second = cross(unit, first);
    seat.normal = f32x4.replace_lane(normal, 3, length(normal));
  }
  refitTree(body.tree, rest);
  body.treeIsCurrent = 0;
  for (let v = 0; v < riding.riderCount; v++) {
    const rider = element(riding.riders, v);
    findNearest(body.tree, rider.place, Infinity, null);
    const corners = nearest.corners, w = f32x4(1 - nearest.u - nearest.v, nearest.u, nearest.v, 0);
    rider.node0 = corners[0];
    rider.node1 = corners[1];
    rider.node2 = corners[2];
    rider.weights = w;
    rider.place = rider.place - (rest[corners[0]] * allX(w) + rest[corners[1]] * allY(w) + rest[corners[2]] * allZ(w)) * splat(0.5);
  }
}

function fitFrames(body: Particles, riding: Riding, frames: Frame, places: Vectors): void {
  memory.fill(changetype<usize>(frames), 0, body.nodeCount * offsetof<Frame>());
  for (let t = 0; t < riding.triangleCount; t++) {
    const corners = riding.triangles.from(3 * t), seat = element(riding.seats, t), a = places[corners[0]];
    const first = places[corners[1]] - a, second = places[corners[2]] - a, normal = normalized(cross(first, second));
    const x = first * allX(seat.first) + second * allX(seat.second) + normal * allX(seat.normal);
    const y = first * allY(seat.first) + second * allY(seat.second) + normal * allY(seat.normal);
    const z = first * allZ(seat.first) + second * allZ(seat.second) + normal * allZ(seat.normal);
    for (let k = 0; k < 3; k++) {
      const frame = element(frames, corners[k]);
      frame.x = frame.x + x;
      frame.y = frame.y + y;
      frame.z = frame.z + z;
      frame.origin = frame.origin + allW(seat.normal);
    }
  }
  for (let i = 0; i < body.nodeCount; i++) {
    const frame = element(frames, i), share = splat(1) / frame.origin, half = body.surface.restPositions[i] * splat(0.5);
    frame.x = frame.x * share;
    frame.y = frame.y * share;
    frame.z = frame.z * share;
    frame.origin = places[i] - (frame.x * allX(half) + frame.y * allY(half) + frame.z * allZ(half));
  }
}

/** Takes and returns what `drawParticles` does. */
export function drawRiders(body: Particles, riding: Riding): usize {
  const count = body.nodeCount, bytes = 12 * riding.riderCount + 4;
  const places = changetype<Vectors>(scratch.reserve(count * (16 + offsetof<Frame>()) + 2 * bytes));
  const frames = changetype<Frame>(places.from(count)), out = changetype<usize>(element(frames, count));
  const origin = blendNodes(body, places);
  fitFrames(body, riding, frames, places);
  for (let v = 0; v < riding.riderCount; v++) {
    const rider = element(riding.riders, v), p = rider.place, n = rider.normal;
    const a = element(frames, rider.node0), b = element(frames, rider.node1), c = element(frames, rider.node2);
    const wa = allX(rider.weights), wb = allY(rider.weights), wc = allZ(rider.weights);
    const x = a.x * wa + b.x * wb + c.x * wc, y = a.y * wa + b.y * wb + c.y * wc, z = a.z * wa + b.z * wb + c.z * wc;
    v128.store(out + 12 * v, a.origin * wa + b.origin * wb + c.origin * wc + (x * allX(p) + y * allY(p) + z * allZ(p)) + origin);
    v128.store(out + bytes + 12 * v, normalized(cross(y, z) * allX(n) + cross(z, x) * allY(n) + cross(x, y) * allZ(n) + f32x4(0, 1e-18, 0, 0)));
  }
  return out;
}
