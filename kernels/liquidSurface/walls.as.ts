// Brings the surface up to the solids that the liquid touches.
//
// Blurring rounds the edge where the surface meets a wall, and particles keep away from a wall that is thinner than a cell.
// So what faces a near wall is laid on it, and the rounded edge is pushed out into a corner.
import { probe } from '../contact/probe.as';
import { Obstacle, probeObstacle } from '../fluids/obstacle.as';
import { highOf, lowOf, paddingOf } from '../grid/solids.as';
import { Bytes, element } from '../math/arrays.as';
import { boxesOverlap, choose, dot, getX, getY, getZ, higher, larger, length, lower, normalized, smaller, splat, xyz } from '../math/lanes.as';
import { Brick, Mesher, Vertex, toCells, toNodes } from './mesher.as';

/** A surface this far from where particles stop touches the wall, and one this far is left alone. */
const TOUCHING: f32 = 1.1, CLEAR: f32 = 2;
/** A normal whose cosine with a wall's is beyond this lies flat against it. */
const FLAT: f32 = 0.995;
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

/** Of two that face the same way, only the nearer counts. @inline */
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
  if (facing > FLAT && touch == 1) {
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

/** @inline */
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

/** The box in which an obstacle may be near a vertex. */
@unmanaged
class Zone {
  low: v128;
  high: v128;
  obstacle: Obstacle;
}

/** Leaves out those behind the walls of the bounds, as the ground often is. Returns how many there are. */
function listZones(mesher: Mesher, zones: Zone): i32 {
  const liquid = mesher.liquid, inset = splat(0.01);
  let count = 0;
  for (let k = 0; k < mesher.obstacleCount; k++) {
    const obstacle = element(mesher.obstacles, k), low = lowOf(liquid, obstacle), high = highOf(liquid, obstacle);
    if (!boxesOverlap(low, high, liquid.wallLow + inset, liquid.wallHigh - inset)) continue;
    // It is where the step left it, and is drawn a little before that.
    const speed = length(obstacle.velocity) + length(obstacle.spin) * length(xyz(higher(obstacle.high - obstacle.centre, obstacle.centre - obstacle.low)));
    const zone = element(zones, count++), margin = splat(CLEAR + (speed * mesher.lag * 2) / liquid.cellSize);
    zone.low = toNodes(low) - margin;
    zone.high = toNodes(high) + margin;
    zone.obstacle = obstacle;
  }
  return count;
}

function noteObstacle(mesher: Mesher, brick: Brick, zone: Zone): void {
  const obstacle = zone.obstacle, low = zone.low, high = zone.high, size = mesher.liquid.cellSize;
  const padding = paddingOf(mesher.liquid, obstacle) * 2, lag = splat(mesher.lag);
  for (let i = brick.firstVertex; i < brick.endVertex; i++) {
    const vertex = mesher.vertex(i);
    if (!boxesOverlap(vertex.position, vertex.position, low, high)) continue;
    let point = toCells(vertex.position) * splat(size);
    if (!obstacle.isFixed) point = point + obstacle.velocityAt(point) * lag;
    if (!probeObstacle(obstacle, point, ((CLEAR + padding) * size) / 2)) continue;
    const distance = (probe.distance * 2) / size;
    // Deeper than that, it is a fill that the next step will trim, or a collider that has just been put there.
    if (distance < CLEAR + padding && distance > -CLEAR) noteWall(i - brick.firstVertex, xyz(probe.normal), distance, padding);
  }
}

/** The walls of the bounds, on their low sides if `sign` is 1 and on their high ones if it is −1. `corner` is where they meet. @inline */
function noteSides(slot: i32, position: v128, corner: v128, sign: f32): void {
  const distances = (position - corner) * splat(sign), near = i32x4.bitmask(f32x4.lt(distances, splat(CLEAR)));
  if (near & 1) noteWall(slot, f32x4(sign, 0, 0, 0), getX(distances), 0);
  if (near & 2) noteWall(slot, f32x4(0, sign, 0, 0), getY(distances), 0);
  if (near & 4) noteWall(slot, f32x4(0, 0, sign, 0), getZ(distances), 0);
}

/** Settles a vertex that is near no wall of the bounds, or lies flat against just one, as most do. Returns whether it has. @inline */
function settleAtOnce(vertex: Vertex, low: v128, high: v128): bool {
  const position = vertex.position, toLow = position - low, toHigh = high - position, isLow = f32x4.lt(toLow, toHigh);
  const near = i32x4.bitmask(f32x4.lt(toLow, splat(CLEAR))) & 7, nearHigh = i32x4.bitmask(f32x4.lt(toHigh, splat(CLEAR))) & 7;
  const outward = choose(isLow, splat(-1), splat(1));
  const isFlat = xyz(v128.and(f32x4.le(lower(toLow, toHigh), splat(TOUCHING)), f32x4.gt(vertex.normal * outward, splat(FLAT)))), flat = i32x4.bitmask(isFlat);
  if (((near | nearHigh) != flat) | ((near & nearHigh) != 0)) return false;
  vertex.position = choose(isFlat, choose(isLow, low, high) - outward * splat(GAP), position);
  vertex.normal = choose(i32x4.splat(-i32(flat != 0)), v128.and(isFlat, outward), vertex.normal);
  return true;
}

export function meetWalls(mesher: Mesher): void {
  const low = toNodes(mesher.liquid.wallLow), high = toNodes(mesher.liquid.wallHigh);
  const zones = changetype<Zone>(mesher.spareStore.reserve(48 * mesher.obstacleCount + 512 * (1 + 32 * MOST_WALLS))), zoneCount = listZones(mesher, zones);
  walls = changetype<Wall>(element(zones, zoneCount));
  counts = changetype<Bytes>(element(walls, 512 * MOST_WALLS));
  for (let n = 1; n <= mesher.sparse.count; n++) {
    const brick = mesher.numbered(n), count = brick.endVertex - brick.firstVertex;
    if (count == 0) continue;
    counts.fill(0, count);
    for (let k = 0; k < zoneCount; k++) {
      const zone = element(zones, k);
      if (boxesOverlap(brick.corner - splat(1), brick.corner + splat(9), zone.low, zone.high)) noteObstacle(mesher, brick, zone);
    }
    for (let slot = 0; slot < count; slot++) {
      const vertex = mesher.vertex(brick.firstVertex + slot);
      if (counts[slot] == 0 && settleAtOnce(vertex, low, high)) continue;
      noteSides(slot, vertex.position, low, 1);
      noteSides(slot, vertex.position, high, -1);
      meetAll(vertex, element(walls, MOST_WALLS * slot), counts[slot]);
      vertex.position = lower(high, higher(low, vertex.position));
    }
  }
}
