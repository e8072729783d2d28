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

/** Where an array waits among the slopes, whose 48 bytes a particle have room for these five. @inline */
function spareOf(liquid: Liquid, bytesBefore: i32): usize { return changetype<usize>(liquid.slopes) + bytesBefore * liquid.count; }

/** Takes a block of an array to the spare in its new order, or brings it back. @inline */
function reorder<T>(liquid: Liquid, b: i32, values: usize, bytesBefore: i32, each: i32, isBack: bool): void {
  const bytes = each * <i32>sizeof<T>(), spare = spareOf(liquid, bytesBefore), sources = changetype<Ints>(liquid.listStore.start);
  const first = blockStart(liquid, b), end = blockStart(liquid, b + 1);
  if (isBack) memory.copy(values + first * bytes, spare + first * bytes, (end - first) * bytes);
  else for (let i = first; i < end; i++) for (let k = 0; k < each; k++) store<T>(spare + i * bytes + k * sizeof<T>(), load<T>(values + sources[i] * bytes + k * sizeof<T>()));
}

function reorderParticles(liquid: Liquid, b: i32, isBack: bool): void {
  reorder<v128>(liquid, b, changetype<usize>(liquid.positions), 0, 1, isBack);
  reorder<v128>(liquid, b, changetype<usize>(liquid.velocities), 16, 1, isBack);
  reorder<i32>(liquid, b, changetype<usize>(liquid.homes), 32, 1, isBack);
  reorder<f32>(liquid, b, changetype<usize>(liquid.temperatures), 36, 1, isBack);
  reorder<u8>(liquid, b, changetype<usize>(liquid.kindOf), 40, 1, isBack);
}

function gatherParticles(b: i32, liquid: usize): void { reorderParticles(changetype<Liquid>(liquid), b, false); }
function returnParticles(b: i32, liquid: usize): void { reorderParticles(changetype<Liquid>(liquid), b, true); }
function gatherStrains(b: i32, liquid: usize): void { reorder<v128>(changetype<Liquid>(liquid), b, changetype<usize>(changetype<Liquid>(liquid).strains), 0, 2, false); }
function returnStrains(b: i32, liquid: usize): void { reorder<v128>(changetype<Liquid>(liquid), b, changetype<usize>(changetype<Liquid>(liquid).strains), 0, 2, true); }

/** For the end of a step, when the slopes are not needed and can be written over. */
export function sortParticles(liquid: Liquid): void {
  const count = liquid.count, homes = liquid.homes, numbers = liquid.sparse.numbers, quads = liquid.sparse.count;
  const firsts = changetype<Ints>(liquid.sumStore.reserve(4 * quads + 8)), sources = changetype<Ints>(liquid.listStore.reserve(4 * count + 4));
  memory.fill(changetype<usize>(firsts), 0, 4 * quads + 8);
  for (let i = 0; i < count; i++) firsts[numbers[homes[i] >> 2] + 1] += 1;
  for (let n = 1; n <= quads; n++) firsts[n] += firsts[n - 1];
  for (let i = 0; i < count; i++) {
    const n = numbers[homes[i] >> 2];
    sources[firsts[n]] = i;
    firsts[n] += 1;
  }
  forEach(gatherParticles, blockCount(liquid), liquid);
  forEach(returnParticles, blockCount(liquid), liquid);
  if (!liquid.isElastic) return;
  forEach(gatherStrains, blockCount(liquid), liquid);
  forEach(returnStrains, blockCount(liquid), liquid);
}
