// Filters a field of the bricks, along each axis in turn.
import { Brick, FIELD_BYTES, FIELD_C, Mesher } from './mesher.as';

export const enum Filter {
  /** The highest of five nodes. */
  Highest,
  /** Their mean with weights 1, 4, 6, 4, 1. It is rounded up, so it is 0 only if they all are. */
  Mean,
  /** That mean half way to the next node, which makes it the middle of the node's cube. */
  CubeMean,
}

/** @inline */
function combine(kind: Filter, a: v128, b: v128, c: v128, d: v128, e: v128, f: v128): v128 {
  if (kind == Filter.Highest) return i16x8.max_u(i16x8.max_u(b, d), i16x8.max_u(c, i16x8.max_u(a, e)));
  if (kind == Filter.Mean) return i16x8.avgr_u(i16x8.avgr_u(b, d), i16x8.avgr_u(c, i16x8.avgr_u(c, i16x8.avgr_u(a, e))));
  // The weights are 1, 5, 10, 10, 5, 1.
  const inner = i16x8.avgr_u(c, d), middle = i16x8.avgr_u(b, e);
  return i16x8.avgr_u(inner, i16x8.avgr_u(middle, i16x8.avgr_u(inner, i16x8.avgr_u(middle, i16x8.avgr_u(a, f)))));
}

/** @inline */
function filterAlongX(brick: Brick, kind: Filter, from: usize, to: usize): void {
  const left = changetype<usize>(brick.left), right = changetype<usize>(brick.right), own = changetype<usize>(brick);
  for (let row = from; row < from + FIELD_BYTES; row += 16) {
    const before = v128.load(left + row), here = v128.load(own + row), after = v128.load(right + row);
    v128.store(own + row + (to - from), combine(kind,
      v128.shuffle<u16>(before, here, 6, 7, 8, 9, 10, 11, 12, 13), v128.shuffle<u16>(before, here, 7, 8, 9, 10, 11, 12, 13, 14), here,
      v128.shuffle<u16>(here, after, 1, 2, 3, 4, 5, 6, 7, 8), v128.shuffle<u16>(here, after, 2, 3, 4, 5, 6, 7, 8, 9),
      v128.shuffle<u16>(here, after, 3, 4, 5, 6, 7, 8, 9, 10)));
  }
}

/** Along y or z. Rows are `step` bytes apart along that axis, and `across` along the other. @inline */
function filterRows(brick: Brick, before: Brick, after: Brick, kind: Filter, from: usize, to: usize, step: usize, across: usize): void {
  for (let line: usize = 0; line < 8 * across; line += across) {
    const own = changetype<usize>(brick) + from + line, low = changetype<usize>(before) + from + line, high = changetype<usize>(after) + from + line, out = own - from + to;
    const a = v128.load(low + 6 * step), b = v128.load(low + 7 * step), c = v128.load(own), d = v128.load(own + step);
    const e = v128.load(own + 2 * step), f = v128.load(own + 3 * step), g = v128.load(own + 4 * step), h = v128.load(own + 5 * step);
    const i = v128.load(own + 6 * step), j = v128.load(own + 7 * step), k = v128.load(high), l = v128.load(high + step);
    const m = kind == Filter.CubeMean ? v128.load(high + 2 * step) : l;
    v128.store(out, combine(kind, a, b, c, d, e, f));
    v128.store(out + step, combine(kind, b, c, d, e, f, g));
    v128.store(out + 2 * step, combine(kind, c, d, e, f, g, h));
    v128.store(out + 3 * step, combine(kind, d, e, f, g, h, i));
    v128.store(out + 4 * step, combine(kind, e, f, g, h, i, j));
    v128.store(out + 5 * step, combine(kind, f, g, h, i, j, k));
    v128.store(out + 6 * step, combine(kind, g, h, i, j, k, l));
    v128.store(out + 7 * step, combine(kind, h, i, j, k, l, m));
  }
}

/** Writes over the last field, which may be `from`. @inline */
export function filter(mesher: Mesher, kind: Filter, from: usize, to: usize): void {
  const count = mesher.sparse.count;
  for (let n = 1; n <= count; n++) filterAlongX(mesher.numbered(n), kind, from, to);
  for (let n = 1; n <= count; n++) {
    const brick = mesher.numbered(n);
    filterRows(brick, brick.down, brick.up, kind, to, FIELD_C, 16, 128);
  }
  for (let n = 1; n <= count; n++) {
    const brick = mesher.numbered(n);
    filterRows(brick, brick.back, brick.front, kind, FIELD_C, to, 128, 16);
  }
}
