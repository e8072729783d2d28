// Keeps particles out of solids, by following each one's path in steps that cannot cross a wall.
//
// The grid's pressure is what stops the liquid. So only spray, which the grid has no hold of, also loses its velocity here.
import { Core } from '../contact/collider.as';
import { probe } from '../contact/probe.as';
import { Obstacle, isKnownClear, probeObstacle } from '../fluids/obstacle.as';
import { keptXyz } from '../grid/literals.as';
import { Mover } from '../grid/mover.as';
import { DISTANCE, FAR, valueAt } from '../grid/quad.as';
import { highOf, lowOf, paddingOf } from '../grid/solids.as';
import { Vectors, element } from '../math/arrays.as';
import { allW, boxesOverlap, cross, dot, getX, higher, highestLane, larger, length, lower, smaller, splat, xyz, zero } from '../math/lanes.as';
import { fromRotationVector, rotate } from '../math/matrix.as';
import { Block, blockCount, blockLength } from './blocks.as';
import { Liquid, PARTICLES_PER_CELL } from './liquid.as';
import { siftBatch } from './soft/sieve.as';

export const BATCH = 16;
/** Where the batch's particles began the step. */
export const starts = changetype<Vectors>(memory.data(16 * BATCH, 16));

/** A vector with another's fourth lane. @inline */
export function withLast(vector: v128, other: v128): v128 { return v128.shuffle<f32>(vector, other, 0, 1, 2, 7); }

/** The gap that particles keep from solids, in cells. */
const SKIN: f32 = 0.15;
/** How far into a solid a particle may be without passing the middle of the thinnest. */
const SAFE_DEPTH: f32 = 0.45;
const MOST_TRACES = 24;
/** A film too thin for the grid loses its slide at this rate, 1/s, or drops would skate about for ever. */
const FILM_DRAG: f32 = 2;

/** An obstacle's part in this step. Lengths are in cells. */
@unmanaged
class Sweep {
  low: v128;
  high: v128;
  /** How its mover moves and turns in the step. */
  travel: v128;
  turn: v128;
  obstacle: Obstacle;
  index: i32;
  padding: f32;
  /** The most that any point of it moves. */
  reach: f32;
}

/** The mass of a block's spray that has hit a moving obstacle, and the impulse of that. */
@unmanaged
class Hits {
  impulse: v128;
  moment: v128;
  mass: f32;
}

/** Those that move come first, so that a fixed wall has the last word. @inline */
function sweepAt(liquid: Liquid, k: i32): Sweep { return element(changetype<Sweep>(liquid.sumStore.start), k); }

/** One for each moving obstacle. They are cleared at the block's first hit. @inline */
function hitsOf(liquid: Liquid, block: i32): Hits { return element(changetype<Hits>(liquid.hitStore.start), block * liquid.movingCount); }

/** How far the last trace ended from its obstacle, at least. */
let clearance: f32 = 0;

function listSweep(liquid: Liquid, index: i32, obstacle: Obstacle): void {
  const sweep = sweepAt(liquid, index);
  memory.fill(changetype<usize>(sweep), 0, offsetof<Sweep>());
  sweep.obstacle = obstacle;
  sweep.index = index;
  sweep.padding = paddingOf(liquid, obstacle);
  if (obstacle.mover >= 0) {
    const mover = element(liquid.movers, obstacle.mover), turn = mover.turn * splat(liquid.seconds);
    sweep.travel = mover.travel * splat(liquid.seconds / liquid.cellSize);
    sweep.turn = fromRotationVector(turn);
    sweep.reach = length(sweep.travel) + length(turn) * length(xyz(higher(mover.high - mover.centre, mover.centre - mover.low)));
  }
  sweep.low = lowOf(liquid, obstacle) - splat(sweep.reach + SKIN);
  sweep.high = highOf(liquid, obstacle) + splat(sweep.reach + SKIN);
}

export function startCollisions(liquid: Liquid): void {
  liquid.sumStore.reserve(<i32>offsetof<Sweep>() * liquid.obstacleCount + 16);
  let listed = 0;
  for (let isFixed = 0; isFixed < 2; isFixed++) {
    liquid.movingCount = listed;
    for (let i = 0; i < liquid.obstacleCount; i++) {
      const obstacle = element(liquid.obstacles, i);
      if (obstacle.isFixed == isFixed) listSweep(liquid, listed++, obstacle);
    }
  }
  liquid.hitStore.reserve(48 * liquid.movingCount * blockCount(liquid));
  if (liquid.hasFixedChanged) for (let i = 0; i < liquid.count; i++) liquid.velocities[i] = xyz(liquid.velocities[i]);
}

/** Gives the movers the impulses of the spray that hit them. A light one cannot be driven faster than the spray. */
export function endCollisions(liquid: Liquid): void {
  for (let k = 0, blocks = blockCount(liquid); k < liquid.movingCount; k++) {
    let mass: f32 = 0, impulse = zero(), moment = zero();
    for (let b = 0; b < blocks; b++) {
      if (!element(liquid.blocks, b).hasHits) continue;
      const hits = element(hitsOf(liquid, b), k);
      mass += hits.mass;
      impulse = impulse + hits.impulse;
      moment = moment + hits.moment;
    }
    if (mass == 0) continue;
    const mover = element(liquid.movers, sweepAt(liquid, k).obstacle.mover), share = splat(1 / (1 + 4 * mass * highestLane(mover.inverseMass)));
    mover.push(impulse * share, moment * share);
    mover.isWet = 1;
  }
}

/** Takes from a particle of spray its motion into a surface that moves at `surface`, and some of its slide. Returns the change. @inline */
function stopSpray(liquid: Liquid, i: i32, normal: v128, surface: v128): v128 {
  const relative = xyz(liquid.velocities[i]) - surface, closing = dot(relative, normal);
  const slide = (relative - normal * splat(closing)) * splat(smaller(FILM_DRAG * liquid.seconds, 1));
  const change = (normal * splat(larger(-closing, 0)) - slide) * (splat(1) - allW(liquid.positions[i]));
  liquid.velocities[i] = liquid.velocities[i] + change;
  return change;
}

function hit(liquid: Liquid, sweep: Sweep, i: i32, point: v128, normal: v128): void {
  const free: f32 = 1 - f32x4.extract_lane(liquid.positions[i], 3);
  if (free == 0) return;
  if (sweep.obstacle.isFixed) {
    stopSpray(liquid, i, normal, zero());
    return;
  }
  const mover = element(liquid.movers, sweep.obstacle.mover), mass = getX(liquid.kindAt(i).molten) / <f32>PARTICLES_PER_CELL;
  const impulse = stopSpray(liquid, i, normal, mover.velocityAt(point)) * splat(-mass);
  const b = i / blockLength(liquid), block = element(liquid.blocks, b), hits = element(hitsOf(liquid, b), sweep.index);
  if (!block.hasHits) memory.fill(changetype<usize>(hitsOf(liquid, b)), 0, 48 * liquid.movingCount);
  block.hasHits = 1;
  hits.mass += mass * free;
  hits.impulse = hits.impulse + impulse;
  hits.moment = hits.moment + cross(point - mover.centre, impulse);
}

/** Returns where a particle that goes from `point` towards `goal` ends, with the obstacle where the step leaves it. */
function trace(liquid: Liquid, sweep: Sweep, i: i32, point: v128, goal: v128): v128 {
  const obstacle = sweep.obstacle, size = liquid.cellSize, isConvex = obstacle.shape.core < Core.SolidMesh;
  for (let k = 0; k < MOST_TRACES; k++) {
    let rest = length(goal - point);
    const reach = rest + FAR;
    const distance = (probeObstacle(obstacle, point * splat(size), (reach + sweep.padding) * size) ? probe.distance / size - sweep.padding : reach) - SKIN;
    clearance = distance - rest;
    if (clearance >= 0) return goal;
    const normal = xyz(probe.normal), deficit = -distance - dot(normal, goal - point);
    const safe = larger(distance + SAFE_DEPTH, 0.05), isClose = distance < SAFE_DEPTH || rest <= safe;
    if (deficit > 0 && isClose) {
      goal = goal + normal * splat(deficit);
      rest = length(goal - point);
      hit(liquid, sweep, i, point, normal);
    }
    if (rest <= safe || (isConvex && (deficit <= 0 || isClose))) return goal;
    // From deep inside, the way out is the only way.
    point = distance < -SAFE_DEPTH ? point - normal * splat(distance) : point + (goal - point) * splat((distance < SAFE_DEPTH ? safe : distance) / rest);
  }
  return point;
}

/** Where a point that starts the step would end it, if a sweep's mover carried it. @inline */
function carried(mover: Mover, sweep: Sweep, point: v128): v128 {
  return mover.centre + rotate(sweep.turn, point + sweep.travel - mover.centre);
}

function collideWithMoving(liquid: Liquid, sweep: Sweep, first: i32, end: i32): void {
  const positions = liquid.positions, mover = element(liquid.movers, sweep.obstacle.mover);
  for (let i = first; i < end; i++) {
    const start = starts[i - first];
    if (!boxesOverlap(lower(start, positions[i]), higher(start, positions[i]), sweep.low, sweep.high)) continue;
    const goal = xyz(positions[i]), from = xyz(carried(mover, sweep, start));
    // The last step's grid knows how far every solid was, which saves most probes.
    if (i < liquid.settledCount && smaller(valueAt(liquid.cellAt(liquid.homes[i]), DISTANCE), 2.4) - 0.9 - SKIN > length(goal - from)) continue;
    if (isKnownClear(sweep.obstacle, from, goal, liquid.cellSize, sweep.padding + SKIN)) continue;
    positions[i] = withLast(trace(liquid, sweep, i, from, goal), positions[i]);
  }
}

/** @inline */
function withinWalls(liquid: Liquid, point: v128): v128 {
  return xyz(lower(liquid.wallHigh - splat(SKIN), higher(liquid.wallLow + splat(SKIN), point)));
}

/** Returns where it ends, with its clearance in lane 3. */
function collideWithFixed(liquid: Liquid, i: i32, start: v128, goal: v128): v128 {
  const isXyz = keptXyz();
  for (let round = 0; round < 3; round++) {
    let least = FAR, isSettled = true, isFirst = true;
    for (let k = liquid.movingCount; k < liquid.obstacleCount; k++) {
      const sweep = sweepAt(liquid, k), gap = highestLane(v128.and(higher(sweep.low - higher(start, goal), lower(start, goal) - sweep.high), isXyz));
      if (gap > 0) {
        least = smaller(least, gap);
        continue;
      }
      const end = trace(liquid, sweep, i, start, goal);
      // A later obstacle may have pushed it into an earlier one.
      if (!isFirst && length(end - goal) > SKIN) isSettled = false;
      isFirst = false;
      least = smaller(least, clearance);
      goal = end;
    }
    const walled = withinWalls(liquid, goal);
    if (isSettled && length(walled - goal) < SKIN / 2) return f32x4.replace_lane(walled, 3, least);
    goal = walled;
  }
  return start;
}

/** `low` and `high` bound the batch's paths. */
export function collideBatch(liquid: Liquid, block: Block, first: i32, end: i32, low: v128, high: v128): void {
  const positions = liquid.positions, velocities = liquid.velocities;
  for (let k = 0; k < liquid.movingCount; k++) {
    const sweep = sweepAt(liquid, k);
    if (boxesOverlap(low, high, sweep.low, sweep.high)) collideWithMoving(liquid, sweep, first, end);
  }
  if (liquid.shoal) siftBatch(liquid, first, end, starts, low, high);
  const hasFixed = liquid.movingCount < liquid.obstacleCount, isXyz = keptXyz();
  const least = v128.and(liquid.wallLow + splat(SKIN), isXyz), most = v128.and(liquid.wallHigh - splat(SKIN), isXyz);
  for (let i = first; i < end; i++) {
    const start = starts[i - first], wanted = positions[i];
    let goal = lower(most, higher(least, wanted));
    if (i32x4.bitmask(f32x4.ne(goal, wanted)) & 7 && f32x4.extract_lane(wanted, 3) < 1) {
      const pushed = xyz(goal - wanted);
      stopSpray(liquid, i, pushed / splat(length(pushed) + 1e-20), zero());
    }
    if (hasFixed) {
      let left = f32x4.extract_lane(velocities[i], 3) - length(goal - start);
      if (left < 0) {
        goal = collideWithFixed(liquid, i, start, goal);
        left = f32x4.extract_lane(goal, 3);
      }
      velocities[i] = f32x4.replace_lane(velocities[i], 3, left);
    }
    positions[i] = withLast(goal, wanted);
    if (boxesOverlap(goal, goal, liquid.keptLow, liquid.keptHigh)) continue;
    positions[i] = splat(-1);
    block.lostCount++;
  }
}

/** Marks a particle for `removeLost`. @inline */
export function lose(liquid: Liquid, i: i32): void {
  liquid.positions[i] = splat(-1);
  liquid.lostCount++;
}

/** Marks the new particles that are inside a solid or outside the bounds. */
export function loseBuried(liquid: Liquid): void {
  const size = liquid.cellSize;
  for (let i = liquid.settledCount; i < liquid.count; i++) {
    const point = xyz(liquid.positions[i]);
    let isBuried = !boxesOverlap(point, point, liquid.keptLow, liquid.keptHigh);
    for (let k = 0; k < liquid.obstacleCount && !isBuried; k++) {
      const obstacle = element(liquid.obstacles, k), isGround = obstacle.thickness == Infinity;
      if (!isGround && !boxesOverlap(point, point, lowOf(liquid, obstacle), highOf(liquid, obstacle))) continue;
      const reach = isGround ? length(liquid.top) * size : obstacle.thickness + size;
      // Ground is solid only straight below itself.
      if (isGround && !boxesOverlap(point, point, f32x4.replace_lane(lowOf(liquid, obstacle), 1, 0), highOf(liquid, obstacle))) continue;
      isBuried = probeObstacle(obstacle, point * splat(size), reach) && probe.distance / size < paddingOf(liquid, obstacle);
    }
    if (isBuried) lose(liquid, i);
  }
}
