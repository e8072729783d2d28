// Removing particles, and keeping them in the grid's order.
import { Ints } from '../math/arrays.as';
import { dot, getX, xyz } from '../math/lanes.as';
import { messageAddress } from '../message.as';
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

/** @inline */
function reorder<T>(values: usize, places: Ints, spare: usize, count: i32, each: i32): void {
  const bytes = each * <i32>sizeof<T>();
  for (let i = 0; i < count; i++)
    for (let k = 0; k < each; k++) store<T>(spare + places[i] * bytes + k * sizeof<T>(), load<T>(values + i * bytes + k * sizeof<T>()));
  memory.copy(values, spare, count * bytes);
}

/** For the end of a step, when the slopes are not needed and can be written over. */
export function sortParticles(liquid: Liquid): void {
  const count = liquid.count, homes = liquid.homes, numbers = liquid.sparse.numbers, quads = liquid.sparse.count;
  const firsts = changetype<Ints>(liquid.sumStore.reserve(4 * quads + 8)), places = changetype<Ints>(liquid.listStore.reserve(4 * count + 4));
  memory.fill(changetype<usize>(firsts), 0, 4 * quads + 8);
  for (let i = 0; i < count; i++) firsts[numbers[homes[i] >> 2] + 1] += 1;
  for (let n = 1; n <= quads; n++) firsts[n] += firsts[n - 1];
  for (let i = 0; i < count; i++) {
    const n = numbers[homes[i] >> 2];
    places[i] = firsts[n];
    firsts[n] += 1;
  }
  const spare = changetype<usize>(liquid.slopes);
  reorder<v128>(changetype<usize>(liquid.positions), places, spare, count, 1);
  reorder<v128>(changetype<usize>(liquid.velocities), places, spare, count, 1);
  reorder<i32>(changetype<usize>(homes), places, spare, count, 1);
  reorder<f32>(changetype<usize>(liquid.temperatures), places, spare, count, 1);
  reorder<u8>(changetype<usize>(liquid.kindOf), places, spare, count, 1);
  if (liquid.isElastic) reorder<v128>(changetype<usize>(liquid.strains), places, spare, count, 2);
}
