// Four vectors side by side, in memory.
import { Vectors } from '../math/arrays.as';
import { rowX, rowY, rowZ } from '../math/lanes.as';
import { valueAt } from './nodes.as';

@unmanaged
export class Triple {
  x: v128; y: v128; z: v128;

  /** A view of one lane, for `allX` and its kin to read. */
  @inline lane(index: i32): Triple { return changetype<Triple>(changetype<usize>(this) + (index << 2)); }
  @inline get allX(): v128 { return v128.load32_splat(changetype<usize>(this)); }
  @inline get allY(): v128 { return v128.load32_splat(changetype<usize>(this), 16); }
  @inline get allZ(): v128 { return v128.load32_splat(changetype<usize>(this), 32); }

  @inline along(x: v128, y: v128, z: v128): v128 { return this.x * x + this.y * y + this.z * z; }
  @inline allAlong(x: v128, y: v128, z: v128): v128 { return this.allX * x + this.allY * y + this.allZ * z; }

  @inline put(x: v128, y: v128, z: v128): void {
    this.x = x; this.y = y; this.z = z;
  }

  @inline putEach(a: v128, b: v128, c: v128, d: v128): void {
    this.put(rowX(a, b, c, d), rowY(a, b, c, d), rowZ(a, b, c, d));
  }

  @inline gather(values: Vectors, a: i32, b: i32, c: i32, d: i32): void {
    this.putEach(valueAt(values, a), valueAt(values, b), valueAt(values, c), valueAt(values, d));
  }
}

/** @inline */
export function tripleIn<T>(record: T, offset: usize): Triple {
  return changetype<Triple>(changetype<usize>(record) + offset);
}
