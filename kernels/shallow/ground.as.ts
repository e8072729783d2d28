// Finds the ground of each cell, from the places where a plumb line through its middle crosses the fixed colliders.
// It is the top of the lowest solid stretch of that line. So a dam raises it, and a bridge does not.
import { Collider, Core } from '../contact/collider.as';
import { probe } from '../contact/probe.as';
import { collectTriangles } from '../contact/tree.as';
import { Obstacle } from '../fluids/obstacle.as';
import { Buffer, release } from '../host.as';
import { Ints, element, exists, nothing } from '../math/arrays.as';
import { boxesOverlap, cross, dot, getX, getY, getZ, higher, length, lower, splat } from '../math/lanes.as';
import { distanceTo, sealingShape } from './shapes.as';
import { Field, Water } from './water.as';

/** Colliders are looked for up to this many times the height of the bounds, as water may slosh above them. */
export const HEADROOM: f32 = 2;
/** A gap of less than this share of a cell is shut. */
const GAP: f32 = 0.25;
/** Plumb lines are this far off the middles of their cells, in cells, so that none meets an edge of a regular mesh. */
const NUDGE_X: f64 = 1.234567e-5, NUDGE_Z: f64 = 2.718281e-5;
/** A triangle is a wall if less than this share of its area faces up or down. */
const UPRIGHT: f32 = 0.05;
/** A mesh is open if what faces up and what faces down differ by more than this share. */
const OPEN: f64 = 0.01;

/** Each cell has a list of these, from the highest down. */
@unmanaged
class Crossing {
  y: f32;
  /** 1 at the top of a solid, and −1 at the bottom. */
  turn: i32;
  next: i32;
}

const firsts = changetype<Buffer>(memory.data(16, 16));
const crossings = changetype<Buffer>(memory.data(16, 16));
const triangles = changetype<Buffer>(memory.data(16, 16));
let crossingCount = 0;
let firstCrossings = nothing<Ints>();

/** @inline */
function crossingAt(index: i32): Crossing { return element(changetype<Crossing>(crossings.address), index); }

function addCrossing(water: Water, column: i32, row: i32, y: f32, turn: i32): void {
  const index = ++crossingCount, cell = row * water.columns + column;
  crossings.reserve(16 * (index + 1));
  let above = 0, below = firstCrossings[cell];
  for (; below && crossingAt(below).y > y; below = crossingAt(below).next) above = below;
  const added = crossingAt(index);
  added.y = y;
  added.turn = turn;
  added.next = below;
  if (above) crossingAt(above).next = index;
  else firstCrossings[cell] = index;
}

/** How far along a ray a convex shape starts, by Newton's method, which cannot overshoot it. Infinity for a miss. */
function traceConvex(shape: Collider, start: v128, direction: v128, tolerance: f32): f32 {
  let travelled: f32 = 0;
  for (let i = 0; i < 24; i++) {
    const distance = distanceTo(shape, start + direction * splat(travelled)), closing = -dot(probe.normal, direction);
    if (distance <= tolerance) return travelled;
    if (closing < 1e-5) break;
    travelled += distance / closing;
  }
  return Infinity;
}

function crossConvex(water: Water, obstacle: Obstacle): void {
  const size = water.cellSize, shape = sealingShape(obstacle, size), up = obstacle.rotation.transposeTimes(f32x4(0, 1, 0, 0));
  const top = getY(obstacle.high) + size, bottom = getY(obstacle.low) - size, tolerance: f32 = 1e-4 * size + 1e-6 * top;
  for (let row = water.rowOf(getZ(obstacle.low) - size); row <= water.rowOf(getZ(obstacle.high) + size); row++) {
    for (let column = water.columnOf(getX(obstacle.low) - size); column <= water.columnOf(getX(obstacle.high) + size); column++) {
      const foot = obstacle.toLocal(f32x4(water.middleOf(column), 0, water.middleOf(row), 0));
      const high = top - traceConvex(shape, foot + up * splat(top), -up, tolerance);
      if (!(high >= bottom)) continue;
      addCrossing(water, column, row, min(high, bottom + traceConvex(shape, foot + up * splat(bottom), up, tolerance)), -1);
      addCrossing(water, column, row, high, 1);
    }
  }
}

/** @inline */
function cornerOf(obstacle: Obstacle, triangle: i32, k: i32): v128 {
  const corners = changetype<Ints>(changetype<Ints>(triangles.address)[triangle]);
  return obstacle.rotation.times(obstacle.shape.vertices[corners[k]] - obstacle.localOrigin);
}

/** Twice the area that faces up of the triangle from an edge to (x, z). Swapping the ends changes only its sign. @inline */
function sweptArea(from: v128, to: v128, x: f64, z: f64): f64 {
  return (getZ(from) - z) * (getX(to) - x) - (getX(from) - x) * (getZ(to) - z);
}

function crossTriangle(water: Water, a: v128, b: v128, c: v128, facing: i32, ceiling: f32): void {
  const low = lower(a, lower(b, c)), high = higher(a, higher(b, c)), size: f64 = water.cellSize;
  for (let row = water.rowOf(getZ(low)); row <= water.rowOf(getZ(high)); row++) {
    for (let column = water.columnOf(getX(low)); column <= water.columnOf(getX(high)); column++) {
      const x = (column + 0.5 + NUDGE_X) * size, z = (row + 0.5 + NUDGE_Z) * size;
      const u = sweptArea(b, c, x, z), v = sweptArea(c, a, x, z), w = sweptArea(a, b, x, z);
      const turn = i32(u > 0 && v > 0 && w > 0) - i32(u < 0 && v < 0 && w < 0);
      const y = <f32>((u * getY(a) + v * getY(b) + w * getY(c)) / (u + v + w));
      if (turn != 0 && y < ceiling) addCrossing(water, column, row, y, turn * facing);
    }
  }
}

/** A wall with no thickness would slip between the plumb lines. So the cells under each of its edges are solid down to `foot`. */
function crossWallEdge(water: Water, from: v128, to: v128, foot: f32): void {
  const size = water.cellSize, run = to - from, reach = max(abs(getX(run)), abs(getZ(run)));
  const count = <i32>min<f32>(ceil<f32>(2 * reach / size), 1e6);
  for (let i = 0; i <= count && count > 0; i++) {
    const point = from + run * splat(<f32>i / <f32>count), x = getX(point), z = getZ(point);
    if (x <= 0 || z <= 0 || x >= <f32>water.columns * size || z >= <f32>water.rows * size) continue;
    addCrossing(water, water.columnOf(x), water.rowOf(z), foot, -1);
    addCrossing(water, water.columnOf(x), water.rowOf(z), getY(point), 1);
  }
}

/** 1 if a mesh's triangles face out of the solid, and −1 if they face into it. A two-sided mesh may be wound either way. */
function facingOf(obstacle: Obstacle, count: i32): i32 {
  let upward: f64 = 0, level: f64 = 0, volume: f64 = 0;
  for (let i = 0; i < count; i++) {
    const a = cornerOf(obstacle, i, 0), b = cornerOf(obstacle, i, 1), c = cornerOf(obstacle, i, 2), area = getY(cross(b - a, c - a));
    upward += area;
    level += abs(area);
    volume += area * getY(a + b + c);
  }
  // Open ground mostly faces up. Closed pieces face up and down alike, and enclose a positive volume.
  return (abs(upward) > OPEN * level ? upward : volume) < 0 ? -1 : 1;
}

/** Whether it is a shell round the whole grid, with no top that the water could lie on. */
function isRoom(water: Water, obstacle: Obstacle, count: i32): bool {
  const span = (obstacle.high - obstacle.low) / splat(water.cellSize);
  if (obstacle.shape.outerEdgeCount == 0 || getX(span) < <f32>(water.columns - 2) || getZ(span) < <f32>(water.rows - 2)) return false;
  for (let i = 0; i < count; i++) {
    const a = cornerOf(obstacle, i, 0), b = cornerOf(obstacle, i, 1), c = cornerOf(obstacle, i, 2), normal = cross(b - a, c - a);
    if (getY(normal) > UPRIGHT * length(normal) && getY(lower(a, lower(b, c))) < water.height) return false;
  }
  return true;
}

function crossMesh(water: Water, obstacle: Obstacle): void {
  const count = collectTriangles(obstacle.shape.tree, splat(-1e30), splat(1e30), triangles);
  const isTwoSided = obstacle.shape.core == Core.TwoSidedMesh, holdsWater = isRoom(water, obstacle, count);
  const facing = holdsWater ? -1 : isTwoSided ? facingOf(obstacle, count) : 1;
  const gridLow = f32x4(0, -Infinity, 0, 0), gridHigh = f32x4(<f32>water.columns, Infinity, <f32>water.rows, 0) * splat(water.cellSize);
  for (let i = 0; i < count; i++) {
    const a = cornerOf(obstacle, i, 0), b = cornerOf(obstacle, i, 1), c = cornerOf(obstacle, i, 2), normal = cross(b - a, c - a);
    if (!boxesOverlap(lower(a, lower(b, c)), higher(a, higher(b, c)), gridLow, gridHigh)) continue;
    crossTriangle(water, a, b, c, facing, holdsWater ? water.height : Infinity);
    if (!isTwoSided || !(abs(getY(normal)) < UPRIGHT * length(normal))) continue;
    const foot = getY(lower(a, lower(b, c)));
    crossWallEdge(water, a, b, foot);
    crossWallEdge(water, b, c, foot);
    crossWallEdge(water, c, a, foot);
  }
}

/** Goes down a cell's list. What starts above the bounds or ends below them is no ground. */
function groundOf(water: Water, first: i32): f32 {
  const gap = GAP * water.cellSize;
  let ground: f32 = 0, top: f32 = 0, bottom: f32 = Infinity, inside = 0;
  for (let index = first; index; index = crossingAt(index).next) {
    const crossing = crossingAt(index);
    if (inside <= 0 && crossing.turn > 0 && crossing.y < bottom - gap) {
      if (crossing.y < -gap) break;
      top = crossing.y;
    }
    inside += crossing.turn;
    bottom = inside > 0 ? -Infinity : crossing.y;
    ground = bottom < water.height ? top : 0;
  }
  return min(max<f32>(ground, 0), HEADROOM * water.height);
}

function free(buffer: Buffer): void {
  if (buffer.address) release(buffer.address);
  buffer.address = 0;
  buffer.capacity = 0;
}

/** `terrain` has a height for each cell, packed, or is nothing. */
export function findGround(water: Water, terrain: Field, obstacles: Obstacle, count: i32): void {
  const columns = water.columns;
  firstCrossings = changetype<Ints>(firsts.reserve(4 * columns * water.rows));
  memory.fill(firsts.address, 0, 4 * columns * water.rows);
  crossingCount = 0;
  for (let i = 0; i < count; i++) {
    const obstacle = element(obstacles, i);
    if (!obstacle.isFixed) continue;
    if (obstacle.shape.core < Core.SolidMesh) crossConvex(water, obstacle);
    else crossMesh(water, obstacle);
  }
  for (let row = 0; row < water.rows; row++) {
    for (let column = 0; column < columns; column++) {
      const cell = row * columns + column;
      if (exists(terrain)) addCrossing(water, column, row, max<f32>(terrain[4 * cell], 0), 1);
      water.ground[water.cellAt(column, row)] = groundOf(water, firstCrossings[cell]);
      if (exists(terrain)) crossingCount--;
    }
  }
  free(firsts);
  free(crossings);
  free(triangles);
}
