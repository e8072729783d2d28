// Brings the surface up to the solids that the liquid touches.
//
// Blurring rounds the edge where the surface meets a wall, and particles keep away from a wall that is thinner than a cell.
// So what faces a near wall is laid on it, and the rounded edge is pushed out into a corner.
import { probe } from '../contact/probe.as';
import { Obstacle, probeObstacle } from '../fluids/obstacle.as';
import { highOf, lowOf, paddingOf } from '../grid/solids.as';
import { Bytes, element } from '../math/arrays.as';
import { boxesOverlap, dot, higher, larger, length, lower, normalized, smaller, splat, unitAxis, xyz, zero } from '../math/lanes.as';
import { Brick, Mesher, Vertex, toCells, toNodes } from './mesher.as';

/** A surface this far from where particles stop touches the wall, and one this far is left alone. */
const TOUCHING: f32 = 1.1, CLEAR: f32 = 2;
/** Of the rounded edge. */
const EDGE_RADIUS: f32 = 2.4;
/** What is left between the two, so that a wall of no thickness hides the liquid behind it. */
const GAP: f32 = 0.04;

/** As many as meet in a corner. */
const MOST_WALLS = 3;

/** A plane near a vertex. */
@unmanaged
class Wall {
  /** Its normal. */
  out: v128;
  /** How far the vertex is in front of it at first, and how far particles keep from it. */
  distance: f32;
  padding: f32;
}

/** For each vertex of one brick: how many walls it is near, and those walls. */
let counts = changetype<Bytes>(0), walls = changetype<Wall>(0);

/** Of two that face the same way, only the nearer counts. */
function noteWall(slot: i32, out: v128, distance: f32, padding: f32): void {
  const first = element(walls, MOST_WALLS * slot), count = counts[slot];
  let k = 0;
  while (k < count && dot(element(first, k).out, out) < 0.9) k++;
  const wall = element(first, k);
  if (k == MOST_WALLS || (k < count && wall.distance <= distance)) return;
  counts[slot] = max(count, k + 1);
  wall.out = out;
  wall.distance = distance;
  wall.padding = padding;
}

/** @inline */
function ramp(value: f32, from: f32, to: f32): f32 { return smaller(larger((value - from) * (1 / (to - from)), 0), 1); }

/** @inline */
function meetWall(vertex: Vertex, out: v128, distance: f32, padding: f32): void {
  const normal = vertex.normal, facing = -dot(normal, out), gap = distance - padding, touch = ramp(gap, CLEAR, TOUCHING);
  if (facing > 0.995 && touch == 1) {
    vertex.position = vertex.position + out * splat(GAP - distance);
    vertex.normal = -out;
    return;
  }
  const pull = ramp(facing, 0.35, 0.6) * touch;
  vertex.position = vertex.position + out * splat(larger(GAP - distance, (GAP - distance) * pull));
  if (facing <= 0) return;
  const along = normal + out * splat(facing), sine = length(along), tangent = along / splat(sine + 1e-9);
  const rise = smaller((larger(gap, 0) * sine) / facing, EDGE_RADIUS * (1 - sine));
  vertex.position = vertex.position + tangent * splat(rise * touch);
  const sharp = tangent - (out + tangent) * splat(ramp(facing, 0.6, 0.85));
  vertex.normal = normalized(normal + (sharp - normal) * splat(touch));
}

function meetAll(vertex: Vertex, first: Wall, count: i32): void {
  const start = vertex.position;
  for (let k = 0; k < count; k++) {
    const wall = element(first, k);
    meetWall(vertex, wall.out, wall.distance + dot(vertex.position - start, wall.out), wall.padding);
  }
  // Sliding along one may have taken it through an earlier one.
  for (let k = count - 2; k >= 0; k--) {
    const wall = element(first, k);
    vertex.position = vertex.position + wall.out * splat(larger(GAP - wall.distance - dot(vertex.position - start, wall.out), 0));
  }
}

function noteObstacle(mesher: Mesher, brick: Brick, obstacle: Obstacle): void {
  const liquid = mesher.liquid, size = liquid.cellSize, padding = paddingOf(liquid, obstacle) * 2, lag = splat(mesher.lag);
  // The obstacle is where the step left it, and is drawn a little before that.
  const margin = splat(CLEAR + (2 * length(obstacle.velocityAt(toCells(brick.corner) * splat(size))) * mesher.lag) / size);
  const low = toNodes(lowOf(liquid, obstacle)) - margin, high = toNodes(highOf(liquid, obstacle)) + margin;
  if (!boxesOverlap(brick.corner - splat(1), brick.corner + splat(9), low, high)) return;
  for (let i = brick.firstVertex; i < brick.endVertex; i++) {
    const vertex = mesher.vertex(i);
    if (!boxesOverlap(vertex.position, vertex.position, low, high)) continue;
    const point = toCells(vertex.position) * splat(size);
    if (!probeObstacle(obstacle, point + obstacle.velocityAt(point) * lag, ((CLEAR + padding) * size) / 2)) continue;
    const distance = (probe.distance * 2) / size;
    // Deeper than that, it is a fill that the next step will trim, or a collider that has just been put there.
    if (distance < CLEAR + padding && distance > -CLEAR) noteWall(i - brick.firstVertex, xyz(probe.normal), distance, padding);
  }
}

/** `wall` is any point on it. */
function noteSide(mesher: Mesher, brick: Brick, out: v128, wall: v128): void {
  if (dot(brick.corner + splat(4) - wall, out) > 5 + CLEAR) return;
  for (let i = brick.firstVertex; i < brick.endVertex; i++) {
    const distance = dot(mesher.vertex(i).position - wall, out);
    if (distance < CLEAR) noteWall(i - brick.firstVertex, out, distance, 0);
  }
}

export function meetWalls(mesher: Mesher): void {
  const low = toNodes(mesher.liquid.wallLow), high = toNodes(mesher.liquid.wallHigh);
  counts = changetype<Bytes>(mesher.spareStore.reserve(512 * (1 + 32 * MOST_WALLS)));
  walls = changetype<Wall>(changetype<usize>(counts) + 512);
  for (let n = 1; n <= mesher.sparse.count; n++) {
    const brick = mesher.numbered(n), count = brick.endVertex - brick.firstVertex;
    if (count == 0) continue;
    counts.fill(0, count);
    for (let k = 0; k < mesher.obstacleCount; k++) noteObstacle(mesher, brick, element(mesher.obstacles, k));
    for (let axis = 0; axis < 3; axis++) {
      noteSide(mesher, brick, unitAxis(axis), low);
      noteSide(mesher, brick, zero() - unitAxis(axis), high);
    }
    for (let slot = 0; slot < count; slot++) {
      if (counts[slot] == 0) continue;
      const vertex = mesher.vertex(brick.firstVertex + slot);
      meetAll(vertex, element(walls, MOST_WALLS * slot), counts[slot]);
      vertex.position = lower(high, higher(low, vertex.position));
    }
  }
}
