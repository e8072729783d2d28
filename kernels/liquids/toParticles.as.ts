// Hands the grid's flow back to the particles, and moves them with it.
import { Quad, VELOCITY, along } from '../grid/quad.as';
import { element } from '../math/arrays.as';
import { allW, choose, higher, highestLane, lower, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { blockCount, blockStart } from './blocks.as';
import { BUNDLE_BYTES, SHIFT, bundleField, bundleOf, bundleShift, interpolate, lowestNodes } from './bundles.as';
import { BATCH, collideBatch, endCollisions, startCollisions, starts } from './collide.as';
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

/** Returns the particle's new velocity, with its grip in lane 3, and leaves its shift in `starts`' last place. @inline */
function takeFlow(liquid: Liquid, i: i32, position: v128, strides: v128): v128 {
  const whole = f32x4.floor(position), lowered = position - splat(0.5), shifted = f32x4.floor(lowered), ofFace = position - whole;
  const nodes = lowestNodes(whole, shifted, strides), slopes = liquid.slopes.from(3 * i);
  const flow = interpolate(liquid, nodes, ofFace, lowered - shifted, changetype<usize>(slopes));
  const home = bundleOf(liquid, liquid.homes[i]) + SHIFT;
  starts[BATCH] = v128.load(home) + v128.load(home, 16) * ofFace;
  const kind = liquid.kindAt(i), grip = (allW(flow) - splat(kind.sprayWetness)) * splat(kind.gripPerWetness);
  if (f32x4.extract_lane(grip, 0) >= 1) return f32x4.replace_lane(flow, 3, 1);
  const held = higher(grip, zero()), own = liquid.velocities[i] + liquid.lastFall;
  slopes[0] = slopes[0] * held;
  slopes[1] = slopes[1] * held;
  slopes[2] = slopes[2] * held;
  return v128.shuffle<f32>(own + (flow - own) * held, held, 0, 1, 2, 7);
}

function moveBlock(b: i32, argument: usize): void {
  const liquid = changetype<Liquid>(argument), block = element(liquid.blocks, b);
  const positions = liquid.positions, velocities = liquid.velocities, strides = liquid.strides, settled = liquid.settledCount;
  const reach = xyz(splat(liquid.seconds / liquid.cellSize)), limit = splat((TOP_SPEED * liquid.cellSize) / liquid.seconds), lastLane = i32x4(0, 0, 0, -1);
  let squares = zero(), top = zero(), places = zero(), speeding = 0;
  block.lostCount = block.hasHits = 0;
  for (let first = blockStart(liquid, b), count = blockStart(liquid, b + 1); first < count; first += BATCH) {
    const end = min(first + BATCH, count);
    let low = splat(Infinity), high = splat(-Infinity);
    for (let i = first; i < end; i++) {
      const start = xyz(positions[i]);
      let wanted = xyz(velocities[i]), shift = zero();
      if (i < settled) {
        wanted = takeFlow(liquid, i, start, strides);
        shift = starts[BATCH];
      }
      // In this order, they also turn NaN into a number.
      const velocity = xyz(higher(-limit, lower(limit, wanted))), position = start + velocity * reach + shift;
      speeding += i32(v128.any_true(xyz(f32x4.ne(velocity, wanted))));
      starts[i - first] = start;
      positions[i] = choose(lastLane, wanted, position);
      velocities[i] = choose(lastLane, velocities[i], velocity);
      low = lower(low, lower(start, position));
      high = higher(high, higher(start, position));
    }
    collideBatch(liquid, block, first, end, low, high);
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
  block.speedingCount = speeding;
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
