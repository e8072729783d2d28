// Four f32 lanes. A v128 is either four independent numbers, or a vector (x, y, z, 0).

/** The build moves these onto v128 itself. */
export class LaneOperators {
  @inline @operator('+') static plus(a: v128, b: v128): v128 { return f32x4.add(a, b); }
  @inline @operator('-') static minus(a: v128, b: v128): v128 { return f32x4.sub(a, b); }
  @inline @operator('*') static times(a: v128, b: v128): v128 { return f32x4.mul(a, b); }
  @inline @operator('/') static over(a: v128, b: v128): v128 { return f32x4.div(a, b); }
  @inline @operator.prefix('-') static negated(a: v128): v128 { return f32x4.neg(a); }
}

/** @inline */
export function splat(value: f32): v128 { return f32x4.splat(value); }
/** @inline */
export function zero(): v128 { return f32x4(0, 0, 0, 0); }
/** Zero for any axis but 0, 1 and 2. @inline */
export function unitAxis(axis: i32): v128 { return f32x4(<f32>(axis == 0), <f32>(axis == 1), <f32>(axis == 2), 0); }
/** @inline */
export function lower(a: v128, b: v128): v128 { return f32x4.pmin(a, b); }
/** @inline */
export function higher(a: v128, b: v128): v128 { return f32x4.pmax(a, b); }
/** @inline */
export function choose(mask: v128, ifSet: v128, otherwise: v128): v128 { return v128.bitselect(ifSet, otherwise, mask); }

/** @inline */
export function getX(v: v128): f32 { return f32x4.extract_lane(v, 0); }
/** @inline */
export function getY(v: v128): f32 { return f32x4.extract_lane(v, 1); }
/** @inline */
export function getZ(v: v128): f32 { return f32x4.extract_lane(v, 2); }
/** @inline */
export function allX(v: v128): v128 { return v128.shuffle<f32>(v, v, 0, 0, 0, 0); }
/** @inline */
export function allY(v: v128): v128 { return v128.shuffle<f32>(v, v, 1, 1, 1, 1); }
/** @inline */
export function allZ(v: v128): v128 { return v128.shuffle<f32>(v, v, 2, 2, 2, 2); }
/** @inline */
export function allW(v: v128): v128 { return v128.shuffle<f32>(v, v, 3, 3, 3, 3); }

/** Clears the fourth lane. @inline */
export function xyz(v: v128): v128 { return v128.and(v, i32x4(-1, -1, -1, 0)); }

/** @inline */
export function sumLanes(v: v128): f32 {
  const pairs = v + v128.shuffle<f32>(v, v, 2, 3, 0, 1);
  return getX(pairs + allY(pairs));
}

/** @inline */
export function highestLane(v: v128): f32 {
  const pairs = higher(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return getX(higher(pairs, allY(pairs)));
}

/** @inline */
export function lowestLane(v: v128): f32 {
  const pairs = lower(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return getX(lower(pairs, allY(pairs)));
}

/** @inline */
export function dot(a: v128, b: v128): f32 { return sumLanes(a * b); }
/** @inline */
export function length(v: v128): f32 { return sqrt<f32>(dot(v, v)); }
/** Zero stays zero. @inline */
export function normalized(v: v128): v128 { return v / splat(length(v) + 1e-30); }

/** @inline */
export function cross(a: v128, b: v128): v128 {
  const turned = a * v128.shuffle<f32>(b, b, 1, 2, 0, 3) - v128.shuffle<f32>(a, a, 1, 2, 0, 3) * b;
  return v128.shuffle<f32>(turned, turned, 1, 2, 0, 3);
}

/** Unlike the built-in `max`, spends nothing on NaN or signed zeros. @inline */
export function larger(a: f32, b: f32): f32 { return getX(higher(splat(a), splat(b))); }
/** @inline */
export function smaller(a: f32, b: f32): f32 { return getX(lower(splat(a), splat(b))); }

/** @inline */
export function boxesOverlap(lowA: v128, highA: v128, lowB: v128, highB: v128): bool {
  return (i32x4.bitmask(v128.or(f32x4.gt(lowA, highB), f32x4.gt(lowB, highA))) & 7) == 0;
}

// The rows of the 4 × 4 matrix whose columns are a, b, c and d. The optimiser shares the inner shuffles.
/** @inline */
export function rowX(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.shuffle<u64>(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 0, 4, 1, 5), 0, 2);
}
/** @inline */
export function rowY(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.shuffle<u64>(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 0, 4, 1, 5), 1, 3);
}
/** @inline */
export function rowZ(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.shuffle<u64>(v128.shuffle<f32>(a, b, 2, 6, 3, 7), v128.shuffle<f32>(c, d, 2, 6, 3, 7), 0, 2);
}
/** @inline */
export function rowW(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.shuffle<u64>(v128.shuffle<f32>(a, b, 2, 6, 3, 7), v128.shuffle<f32>(c, d, 2, 6, 3, 7), 1, 3);
}

/** The sums of the first three lanes of a, b and c, as a vector. @inline */
export function sumEach(a: v128, b: v128, c: v128): v128 {
  const none = zero();
  return rowX(a, b, c, none) + rowY(a, b, c, none) + rowZ(a, b, c, none);
}
