// Hands the grid's flow back to the particles, and moves them with it.
import { MAGIC } from '../grid/grid.as';
import { kept, keptXyz } from '../grid/literals.as';
import { Quad, VELOCITY, along } from '../grid/quad.as';
import { element } from '../math/arrays.as';
import { allW, getX, higher, highestLane, lower, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { Block, blockCount, blockStart } from './blocks.as';
import { BUNDLE_BYTES, SHIFT, bundleField, bundleOf, bundleShift, interpolate, lowestNodes } from './bundles.as';
import { BATCH, collideBatch, endCollisions, startCollisions, starts, withLast } from './collide.as';
import { CHANGE, Liquid, WETNESS } from './liquid.as';

/** In cells a step. A particle that is faster is slowed. */
const TOP_SPEED: f32 = 12;

/** Takes the shifts from the quads' `change`. */
export function bundleFlow(liquid: Liquid, first: Quad, end: Quad): void {
  let at = liquid.bundles + 4 * BUNDLE_BYTES * (liquid.numberOf(first) - 1);
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    at += 4 * BUNDLE_BYTES;
    bundleField(quad, VELOCITY, at);
    bundleField(quad, along(VELOCITY, 1), at + 16);
    bundleField(quad, along(VELOCITY, 2), at + 32);
    bundleField(quad, WETNESS, at + 48);
    bundleShift(quad, CHANGE, at + SHIFT);
  }
}

/** Returns the velocity of a particle that the grid has only this much hold of, with that in lane 3. @inline */
function holdSpray(liquid: Liquid, i: i32, flow: v128, held: v128): v128 {
  const slopes = liquid.slopes.from(3 * i), own = liquid.velocities[i] + liquid.lastFall;
  slopes[0] = slopes[0] * held;
  slopes[1] = slopes[1] * held;
  slopes[2] = slopes[2] * held;
  return withLast(own + (flow - own) * held, held);
}

/** Gives a batch the flow's velocities, and moves it freely. Leaves the bounds of its paths in the block. */
function moveBatch(liquid: Liquid, block: Block, first: i32, end: i32): void {
  const positions = liquid.positions, velocities = liquid.velocities, bundles = liquid.bundles, numbers = liquid.sparse.numbers, settled = liquid.settledCount;
  const strides = liquid.strides, half = kept(0.5), magic = kept(MAGIC), isXyz = keptXyz();
  const reach = v128.and(splat(liquid.seconds / liquid.cellSize), isXyz), limit = splat((TOP_SPEED * liquid.cellSize) / liquid.seconds), least = -limit;
  let low = splat(Infinity), high = splat(-Infinity), speeding = 0;
  for (let i = first; i < end; i++) {
    // Lane 3 of `wanted` is the grid's grip.
    const start = v128.and(positions[i], isXyz);
    let wanted = v128.and(velocities[i], isXyz), shift = zero();
    if (i < settled) {
      const whole = f32x4.floor(start), lowered = start - half, shifted = f32x4.floor(lowered), ofFace = start - whole, slopes = liquid.slopes.from(3 * i);
      const flow = interpolate(bundles, numbers, lowestNodes(whole, shifted, strides, magic), ofFace, lowered - shifted, changetype<usize>(slopes));
      const home = bundleOf(bundles, numbers, liquid.homes[i]) + SHIFT, kind = liquid.kindAt(i), grip = (getX(allW(flow)) - kind.sprayWetness) * kind.gripPerWetness;
      shift = v128.load(home) + v128.load(home, 16) * ofFace;
      wanted = grip >= 1 ? f32x4.replace_lane(flow, 3, 1) : holdSpray(liquid, i, flow, higher(splat(grip), zero()));
    }
    // In this order, they also turn NaN into a number.
    const velocity = higher(least, lower(limit, wanted)), position = start + velocity * reach + shift;
    speeding += i32((i32x4.bitmask(f32x4.ne(velocity, wanted)) & 7) != 0);
    starts[i - first] = start;
    positions[i] = withLast(position, wanted);
    velocities[i] = withLast(velocity, velocities[i]);
    low = lower(low, lower(start, position));
    high = higher(high, higher(start, position));
  }
  block.low = low;
  block.high = high;
  block.speedingCount += speeding;
}

function moveBlock(b: i32, argument: usize): void {
  const liquid = changetype<Liquid>(argument), block = element(liquid.blocks, b), positions = liquid.positions, velocities = liquid.velocities;
  let squares = zero(), top = zero(), places = zero();
  block.lostCount = block.hasHits = block.speedingCount = 0;
  for (let first = blockStart(liquid, b), count = blockStart(liquid, b + 1); first < count; first += BATCH) {
    const end = min(first + BATCH, count);
    moveBatch(liquid, block, first, end);
    collideBatch(liquid, block, first, end, block.low, block.high);
    for (let i = first; i < end; i++) {
      const square = velocities[i] * velocities[i];
      squares = squares + square;
      places = places + positions[i];
      top = higher(top, square);
    }
  }
  if (!isFinite(sumLanes(xyz(places + squares)))) liquid.hasFailed = 1;
  block.sum = squares;
  block.high = top;
}

export function moveParticles(liquid: Liquid): void {
  startCollisions(liquid);
  forEach(moveBlock, blockCount(liquid), liquid);
  endCollisions(liquid);
  let squares = zero(), top = zero();
  for (let b = 0, blocks = blockCount(liquid); b < blocks; b++) {
    const block = element(liquid.blocks, b);
    squares = squares + block.sum;
    top = higher(top, block.high);
    liquid.speedingCount += block.speedingCount;
    liquid.lostCount += block.lostCount;
  }
  liquid.meanSpeed = sqrt(sumLanes(xyz(squares)) / <f32>max(liquid.count, 1));
  liquid.topSpeed = sqrt(highestLane(xyz(top)));
  liquid.lastFall = liquid.fall;
}
