// Brings the surface up to the solids that the liquid touches.
//
// Blurring rounds the edge where the surface meets a wall, and particles keep away from a wall that is thinner than a cell.
// So what faces a near wall is laid on it, and the rounded edge is pushed out into a corner.
import { probe } from '../contact/probe.as';
import { Obstacle, probeObstacle } from '../fluids/obstacle.as';
import { highOf, lowOf, paddingOf } from '../grid/solids.as';
import { element } from '../math/arrays.as';
import { boxesOverlap, dot, larger, length, normalized, smaller, splat, unitAxis, xyz, zero } from '../math/lanes.as';
import { Brick, Mesher, Vertex, toCells, toNodes } from './mesher.as';

/** A surface this far from where particles stop touches the wall, and one this far is left alone. */
const TOUCHING: f32 = 1.1, CLEAR: f32 = 2;
/** Of the rounded edge. */
const EDGE_RADIUS: f32 = 2.4;
/** What is left between the two, so that a wall of no thickness hides the liquid behind it. */
const GAP: f32 = 0.04;

/** @inline */
function ramp(value: f32, from: f32, to: f32): f32 { return smaller(larger((value - from) * (1 / (to - from)), 0), 1); }

/** The wall is `distance` behind the vertex, and faces along `out`. Particles keep `padding` from it. */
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

function meetObstacle(mesher: Mesher, brick: Brick, obstacle: Obstacle): void {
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
    if (distance < CLEAR + padding && distance > -CLEAR) meetWall(vertex, xyz(probe.normal), distance, padding);
  }
}

/** `wall` is any point on it. */
function meetSide(mesher: Mesher, brick: Brick, out: v128, wall: v128): void {
  if (dot(brick.corner + splat(4) - wall, out) > 5 + CLEAR) return;
  for (let i = brick.firstVertex; i < brick.endVertex; i++) {
    const vertex = mesher.vertex(i), distance = dot(vertex.position - wall, out);
    if (distance < CLEAR) meetWall(vertex, out, distance, 0);
  }
}

export function meetWalls(mesher: Mesher): void {
  const low = toNodes(mesher.liquid.wallLow), high = toNodes(mesher.liquid.wallHigh);
  for (let n = 1; n <= mesher.sparse.count; n++) {
    const brick = mesher.numbered(n);
    if (brick.firstVertex == brick.endVertex) continue;
    for (let k = 0; k < mesher.obstacleCount; k++) meetObstacle(mesher, brick, element(mesher.obstacles, k));
    for (let axis = 0; axis < 3; axis++) {
      meetSide(mesher, brick, unitAxis(axis), low);
      meetSide(mesher, brick, zero() - unitAxis(axis), high);
    }
  }
}
