// Brings the surface up to the solids that the liquid touches.
//
// Blurring rounds the edge where the surface meets a wall, and particles keep away from a wall that is thinner than a cell.
// So what faces a near wall is laid on it, and the rounded edge is pushed out into a corner.
import { probe } from '../contact/probe.as';
import { Bytes, element } from '../math/arrays.as';
import { boxesOverlap, dot, higher, larger, length, lower, normalized, smaller, splat, xyz } from '../math/lanes.as';
import { Brick, Mesher, Vertex, Zone, ramp, toNodes } from './mesher.as';
import { CLEAR, GAP, TOUCHING, distanceTo } from './zones.as';

/** A normal whose cosine with a wall's is beyond this lies flat against it. */
const FLAT: f32 = 0.995;
/** Of the rounded edge. */
const EDGE_RADIUS: f32 = 2.4;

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

/** For each loose vertex of one brick: how many walls it is near, and those walls. */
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

function noteObstacle(mesher: Mesher, brick: Brick, zone: Zone): void {
  const obstacle = zone.obstacle, low = zone.low, high = zone.high, padding = zone.padding;
  for (let k = brick.firstLoose; k < brick.endLoose; k++) {
    const vertex = mesher.vertex(mesher.loose[k]);
    if (!boxesOverlap(vertex.position, vertex.position, low, high)) continue;
    const distance = distanceTo(mesher, obstacle, vertex.position, CLEAR + padding);
    // Deeper than that, it is a fill that the next step will trim, or a collider that has just been put there.
    if (distance < CLEAR + padding && distance > -CLEAR) noteWall(k - brick.firstLoose, xyz(probe.normal), distance, padding);
  }
}

/** The normals of the walls of the bounds, with the low ones first. */
const SIDES = memory.data<f32>([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0]);

/** A bit for each axis. @inline */
function sidesNear(distances: v128): i32 { return i32x4.bitmask(f32x4.lt(distances, splat(CLEAR))) & 7; }

export function meetWalls(mesher: Mesher): void {
  const low = toNodes(mesher.liquid.wallLow), high = toNodes(mesher.liquid.wallHigh);
  const zones = mesher.zones, zoneCount = mesher.zoneCount;
  walls = changetype<Wall>(mesher.linkStore.reserve(512 * (1 + 32 * MOST_WALLS)));
  counts = changetype<Bytes>(element(walls, 512 * MOST_WALLS));
  for (let n = 1; n <= mesher.sparse.count; n++) {
    const brick = mesher.numbered(n), count = brick.endLoose - brick.firstLoose;
    if (count == 0) continue;
    counts.fill(0, count);
    for (let k = 0; k < zoneCount; k++) {
      const zone = element(zones, k);
      if (zone.isNear(brick)) noteObstacle(mesher, brick, zone);
    }
    for (let slot = 0; slot < count; slot++) {
      const vertex = mesher.vertex(mesher.loose[brick.firstLoose + slot]);
      const position = vertex.position, nearLow = sidesNear(position - low), nearHigh = sidesNear(high - position), near = nearLow | (nearHigh << 3);
      if ((near | counts[slot]) == 0) continue;
      if (counts[slot] == 0 && popcnt(near) == 1) {
        const out = v128.load(SIDES + 16 * ctz(near));
        meetWall(vertex, out, dot(position - select<v128>(low, high, nearLow), out), 0);
      } else {
        for (let sides = near; sides; sides &= sides - 1) {
          const out = v128.load(SIDES + 16 * ctz(sides));
          noteWall(slot, out, dot(position - select<v128>(low, high, ctz(sides) < 3), out), 0);
        }
        meetAll(vertex, element(walls, MOST_WALLS * slot), counts[slot]);
      }
      vertex.position = lower(high, higher(low, vertex.position));
    }
  }
}
