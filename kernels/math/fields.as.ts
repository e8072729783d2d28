// Arithmetic on arrays that hold a vector for each node.
import { Vectors } from './arrays.as';
import { higher, highestLane, splat, sumLanes, zero } from './lanes.as';

export function innerProduct(a: Vectors, b: Vectors, count: i32): f32 {
  let sum = zero();
  for (let i = 0; i < count; i++) sum = sum + a[i] * b[i];
  return sumLanes(sum);
}

/** out ← a + scale·b. */
export function addScaled(out: Vectors, a: Vectors, scale: f32, b: Vectors, count: i32): void {
  const factor = splat(scale);
  for (let i = 0; i < count; i++) out[i] = a[i] + b[i] * factor;
}

export function largestEntry(values: Vectors, count: i32): f32 {
  let largest = zero();
  for (let i = 0; i < count; i++) largest = higher(largest, f32x4.abs(values[i]));
  return highestLane(largest);
}
