// Strands that are only drawn. Each point is a blend of points on three guides, plus an offset that turns with the nearest.
import { Garment } from '../characters/skin.as';
import { Buffer } from '../host.as';
import { Vectors, element } from '../math/arrays.as';
import { allW, allX, allY, allZ, dot, normalized, splat, xyz } from '../math/lanes.as';
import { compose, conjugate, rotate } from '../math/matrix.as';
import { messageAddress } from '../message.as';
import { blendNodes } from '../particles/drawing.as';
import { orientationFrom } from '../rods/clamps.as';
import { directorIn } from '../rods/drawing.as';
import { frameLane } from '../rods/rod.as';
import { Hair } from './hair.as';

@unmanaged
export class Follower {
  /** For each guide, the weight of a node and of the one after it. The fourth lane of `far` is the first guide's share of the way. */
  near: v128;
  far: v128;
  /** In the mesh's axes. */
  offset: v128;
  node0: i32;
  node1: i32;
  node2: i32;
}

@unmanaged
export class Followers {
  count: i32;
  points: Follower;
  /** Of each node's edge at rest. */
  restTangents: Vectors;
  restDirectors: Vectors;
}

const scratch = changetype<Buffer>(memory.data(16, 16));

/** How each node's edge has turned from rest, and its director. A tip takes those of the edge before. */
function measureTurns(hair: Hair, followers: Followers, places: Vectors, turns: Vectors, directors: Vectors): void {
  const blend = allX(messageAddress().u), isBetween = f32x4.extract_lane(blend, 0) < 1, skin = changetype<Garment>(hair.skin);
  const shownTurn = hair.skin && skin.isShown ? skin.shownTurn : f32x4(0, 0, 0, 1);
  for (let c = 0; c < hair.clampCount; c++) {
    const root = element(hair.clamps, c).node;
    let node = root;
    for (; hair.nexts[node] >= 0; node++) {
      const place = hair.places[node], tangent = normalized(places[node + 1] - places[node]);
      let director = directorIn(frameLane(hair.frames, place));
      // The frames have changed places since the step.
      if (isBetween) director = director * blend + directorIn(frameLane(hair.nextFrames, place)) * (splat(1) - blend);
      director = rotate(shownTurn, director);
      director = normalized(director - tangent * splat(dot(director, tangent)));
      const turn = compose(orientationFrom(director, tangent), conjugate(orientationFrom(followers.restDirectors[node], followers.restTangents[node])));
      turns[node] = node > root && dot(turn, turns[node - 1]) < 0 ? -turn : turn;
      directors[node] = director;
    }
    turns[node] = turns[node - 1];
    directors[node] = directors[node - 1];
  }
}

/** Takes and returns what `drawParticles` does. The normals are the nearest guide's directors. */
export function drawFollowers(hair: Hair, followers: Followers): usize {
  const count = hair.nodeCount, bytes = 12 * followers.count + 4;
  const places = changetype<Vectors>(scratch.reserve(48 * count + 2 * bytes)), turns = places.from(count), directors = turns.from(count), out = changetype<usize>(directors.from(count));
  const origin = blendNodes(hair, places);
  measureTurns(hair, followers, places, turns, directors);
  for (let i = 0, point = followers.points, at = out; i < followers.count; i++, point = element(point, 1), at += 12) {
    const a = places.from(point.node0), b = places.from(point.node1), c = places.from(point.node2), near = point.near, far = point.far;
    const blended = a[0] * allX(near) + a[1] * allX(far) + b[0] * allY(near) + b[1] * allY(far) + c[0] * allZ(near) + c[1] * allZ(far);
    const first = turns[point.node0], turn = normalized(first + (turns[point.node0 + 1] - first) * allW(far));
    v128.store(at, xyz(blended + rotate(turn, point.offset)) + origin);
    v128.store(at + bytes, directors[point.node0]);
  }
  return out;
}
