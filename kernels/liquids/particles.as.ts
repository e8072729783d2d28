// Removing particles, and keeping them in the grid's order.
import { Ints } from '../math/arrays.as';
import { dot, getX, xyz } from '../math/lanes.as';
import { messageAddress } from '../message.as';
import { forEach } from '../threads.as';
import { blockCount, blockStart } from './blocks.as';
import { lose } from './collide.as';
import { Liquid } from './liquid.as';

/** Keeps the order of the rest. */
export function removeLost(liquid: Liquid): void {
  if (liquid.lostCount == 0) return;
  let kept = 0, settled = 0;
  for (let i = 0; i < liquid.count; i++) {
    if (getX(liquid.positions[i]) < 0) continue;
    if (kept < i) {
      liquid.positions[kept] = liquid.positions[i];
      liquid.velocities[kept] = liquid.velocities[i];
      for (let k = 0; k < 3; k++) liquid.slopes[3 * kept + k] = liquid.slopes[3 * i + k];
      for (let k = 0; k < 2 * liquid.isElastic; k++) liquid.strains[2 * kept + k] = liquid.strains[2 * i + k];
      liquid.homes[kept] = liquid.homes[i];
      liquid.kindOf[kept] = liquid.kindOf[i];
      liquid.temperatures[kept] = liquid.temperatures[i];
    }
    kept++;
    if (i < liquid.settledCount) settled = kept;
  }
  liquid.count = kept;
  liquid.settledCount = settled;
  liquid.lostCount = 0;
}

/** Marks at most `most` particles in a ball, whose middle and radius are the message's u. Returns how many. */
export function drainParticles(liquid: Liquid, most: i32): i32 {
  const ball = messageAddress().u, radius = f32x4.extract_lane(ball, 3);
  let count = 0;
  for (let i = 0; i < liquid.count && count < most; i++) {
    const offset = xyz(liquid.positions[i] - ball);
    if (dot(offset, offset) > radius * radius || getX(liquid.positions[i]) < 0) continue;
    lose(liquid, i);
    count++;
  }
  return count;
}

/** An array that is being put in order, by way of the slopes. */
@unmanaged
class Shuffle {
  liquid: Liquid;
  values: usize;
  bytesEach: i32;
}

const ownShuffle = changetype<Shuffle>(memory.data(16, 16));

/** Which particle goes to each place. It is in the last third of the slopes, which no array reaches. @inline */
function sourcesOf(liquid: Liquid): Ints { return changetype<Ints>(liquid.slopes.from(2 * liquid.count)); }

/** @inline */
function gather<T>(liquid: Liquid, b: i32, values: usize, each: i32): void {
  const bytes = each * <i32>sizeof<T>(), spare = changetype<usize>(liquid.slopes), sources = sourcesOf(liquid);
  for (let i = blockStart(liquid, b), end = blockStart(liquid, b + 1); i < end; i++)
    for (let k = 0; k < each; k++) store<T>(spare + i * bytes + k * sizeof<T>(), load<T>(values + sources[i] * bytes + k * sizeof<T>()));
}

function gatherBlock(b: i32, argument: usize): void {
  const shuffle = changetype<Shuffle>(argument), liquid = shuffle.liquid, values = shuffle.values, bytes = shuffle.bytesEach;
  if (bytes == 1) gather<u8>(liquid, b, values, 1);
  else if (bytes == 4) gather<i32>(liquid, b, values, 1);
  else if (bytes == 16) gather<v128>(liquid, b, values, 1);
  else gather<v128>(liquid, b, values, 2);
}

function returnBlock(b: i32, argument: usize): void {
  const shuffle = changetype<Shuffle>(argument), liquid = shuffle.liquid, at = blockStart(liquid, b) * shuffle.bytesEach;
  memory.copy(shuffle.values + at, changetype<usize>(liquid.slopes) + at, blockStart(liquid, b + 1) * shuffle.bytesEach - at);
}

function reorder<T>(liquid: Liquid, values: T, bytesEach: i32): void {
  ownShuffle.liquid = liquid;
  ownShuffle.values = changetype<usize>(values);
  ownShuffle.bytesEach = bytesEach;
  forEach(gatherBlock, blockCount(liquid), ownShuffle);
  forEach(returnBlock, blockCount(liquid), ownShuffle);
}

/** For the end of a step, when the slopes are not needed and can be written over. */
export function sortParticles(liquid: Liquid): void {
  const count = liquid.count, homes = liquid.homes, numbers = liquid.sparse.numbers, quads = liquid.sparse.count;
  const firsts = changetype<Ints>(liquid.sumStore.reserve(4 * quads + 8)), sources = sourcesOf(liquid);
  memory.fill(changetype<usize>(firsts), 0, 4 * quads + 8);
  for (let i = 0; i < count; i++) firsts[numbers[homes[i] >> 2] + 1] += 1;
  for (let n = 1; n <= quads; n++) firsts[n] += firsts[n - 1];
  for (let i = 0; i < count; i++) {
    const n = numbers[homes[i] >> 2];
    sources[firsts[n]] = i;
    firsts[n] += 1;
  }
  reorder(liquid, liquid.positions, 16);
  reorder(liquid, liquid.velocities, 16);
  reorder(liquid, homes, 4);
  if (liquid.hasHeat) reorder(liquid, liquid.temperatures, 4);
  if (liquid.kindCount > 1) reorder(liquid, liquid.kindOf, 1);
  if (liquid.isElastic) reorder(liquid, liquid.strains, 32);
}
