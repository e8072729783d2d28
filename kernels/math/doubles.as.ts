// Two f64 lanes. In the functions of a file marked `@doubles`, the build turns arithmetic into these operators.

export class DoubleOperators {
  @inline static plus<A, B>(a: A, b: B): A { if (isVector<A>()) return f64x2.add(a, b); else return a + b; }
  @inline static minus<A, B>(a: A, b: B): A { if (isVector<A>()) return f64x2.sub(a, b); else return a - b; }
  @inline static times<A, B>(a: A, b: B): A { if (isVector<A>()) return f64x2.mul(a, b); else return a * b; }
  @inline static over<A, B>(a: A, b: B): A { if (isVector<A>()) return f64x2.div(a, b); else return a / b; }
  @inline static negated<A>(a: A): A { if (isVector<A>()) return f64x2.neg(a); else return -a; }
}

@unmanaged
export class Doubles {
  @inline @operator('[]') read(i: i32): f64 { return load<f64>(changetype<usize>(this) + (i << 3)); }
  @inline @operator('[]=') write(i: i32, value: f64): void { store<f64>(changetype<usize>(this) + (i << 3), value); }
  @inline from(i: i32): Doubles { return changetype<Doubles>(changetype<usize>(this) + (i << 3)); }
  @inline add(i: i32, value: f64): void { this[i] = this[i] + value; }
}

/** @inline */
export function both(value: f64): v128 { return f64x2.splat(value); }
/** @inline */
export function least(a: v128, b: v128): v128 { return f64x2.pmin(a, b); }
/** @inline */
export function most(a: v128, b: v128): v128 { return f64x2.pmax(a, b); }
/** @inline */
export function greaterLane(v: v128): f64 { return max(f64x2.extract_lane(v, 0), f64x2.extract_lane(v, 1)); }

/** @inline */
export function dot3(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return f64x2.add(f64x2.add(f64x2.mul(ax, bx), f64x2.mul(ay, by)), f64x2.mul(az, bz));
}

// One coordinate of two f32 vectors.
/** @inline */
export function bothX(a: v128, b: v128): v128 { return f64x2.promote_low_f32x4(v128.shuffle<f32>(a, b, 0, 4, 1, 5)); }
/** @inline */
export function bothY(a: v128, b: v128): v128 { return bothX(v128.shuffle<f32>(a, a, 1, 1, 1, 1), v128.shuffle<f32>(b, b, 1, 1, 1, 1)); }
/** @inline */
export function bothZ(a: v128, b: v128): v128 { return f64x2.promote_low_f32x4(v128.shuffle<f32>(a, b, 2, 6, 3, 7)); }

/** One lane of three v128 in a row, as an f32 vector. `address` is that of the lane in the first. @inline */
export function vectorInLane(address: usize): v128 {
  return f32x4(<f32>load<f64>(address), <f32>load<f64>(address, 16), <f32>load<f64>(address, 32), 0);
}
