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

/** @inline */
function addBalanced(base: usize, corners: usize, second: v128, third: v128): void {
  const first = base + load<i32>(corners);
  v128.store(first, v128.load(first) - (second + third));
  addAt(base + load<i32>(corners, 16), second);
  addAt(base + load<i32>(corners, 32), third);
}

/** Adds (x, y, z) to the second corner of each lane's triangle, (u, v, w) to the third, and takes both from the first. @inline */
export function scatterBalanced(values: Vectors, corners: usize, x: v128, y: v128, z: v128, u: v128, v: v128, w: v128): void {
  const base = changetype<usize>(values), none = zero();
  addBalanced(base, corners, rowX(x, y, z, none), rowX(u, v, w, none));
  addBalanced(base, corners + 4, rowY(x, y, z, none), rowY(u, v, w, none));
  addBalanced(base, corners + 8, rowZ(x, y, z, none), rowZ(u, v, w, none));
  addBalanced(base, corners + 12, rowW(x, y, z, none), rowW(u, v, w, none));
}

/** Adds each lane's (x, y, z) to the vector that the same lane of `offsets` names. Two lanes may name the same one. @inline */
export function scatter(values: Vectors, offsets: usize, x: v128, y: v128, z: v128): void {
  const base = changetype<usize>(values), none = zero();
  addAt(base + load<i32>(offsets), rowX(x, y, z, none));
  addAt(base + load<i32>(offsets, 4), rowY(x, y, z, none));
  addAt(base + load<i32>(offsets, 8), rowZ(x, y, z, none));
  addAt(base + load<i32>(offsets, 12), rowW(x, y, z, none));
}
