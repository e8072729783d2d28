// Four points at a time, one in each lane.
import { Vectors } from './arrays.as';
import { rowX, rowY, rowZ, rowW, zero } from './lanes.as';

/** The point that one lane of `offsets`, in bytes, names. @inline */
export function pointIn0(points: Vectors, offsets: usize): v128 { return v128.load(changetype<usize>(points) + load<i32>(offsets)); }
/** @inline */
export function pointIn1(points: Vectors, offsets: usize): v128 { return v128.load(changetype<usize>(points) + load<i32>(offsets, 4)); }
/** @inline */
export function pointIn2(points: Vectors, offsets: usize): v128 { return v128.load(changetype<usize>(points) + load<i32>(offsets, 8)); }
/** @inline */
export function pointIn3(points: Vectors, offsets: usize): v128 { return v128.load(changetype<usize>(points) + load<i32>(offsets, 12)); }

/** @inline */
function addAt(address: usize, value: v128): void {
  v128.store(address, v128.load(address) + value);
}

/** Adds each lane's (x, y, z) to the vector that the same lane of `offsets` names. Two lanes may name the same one. @inline */
export function scatter(values: Vectors, offsets: usize, x: v128, y: v128, z: v128): void {
  const base = changetype<usize>(values), none = zero();
  addAt(base + load<i32>(offsets), rowX(x, y, z, none));
  addAt(base + load<i32>(offsets, 4), rowY(x, y, z, none));
  addAt(base + load<i32>(offsets, 8), rowZ(x, y, z, none));
  addAt(base + load<i32>(offsets, 12), rowW(x, y, z, none));
}
