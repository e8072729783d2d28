// A field that is positive in the liquid: the particles' blurred density, less a level that is lower where the liquid is thin.
//
// At a level of a half, a body of liquid keeps its volume, but sheets and threads never get that dense and would vanish.
// So the level is at most 11/16 of the highest density within two nodes.
import { Brick, FIELD_A, FIELD_B, FIELD_BYTES, FIELD_C, Mesher } from './mesher.as';
import { FULL, TALLY, TALLY_SLAB } from './scatter.as';

/** A lone particle reaches 0.053 of that, and is too small for the lattice to draw steadily. */
const LEAST_LEVEL: i32 = FULL * 6 / 100;
/** Where the density is under this, a particle is drawn as a drop. It overlaps the least level, so that none goes missing. */
export const DROP_DENSITY: i32 = FULL * 8 / 100;

/** What `makeField` leaves. */
export const DENSITY = FIELD_A, LEVEL = FIELD_B, FREE = FIELD_C;

/** The highest of five, or their mean with weights 1, 4, 6, 4, 1. @inline */
function combine(isHighest: bool, a: v128, b: v128, c: v128, d: v128, e: v128): v128 {
  if (isHighest) return i16x8.max_u(i16x8.max_u(b, d), i16x8.max_u(c, i16x8.max_u(a, e)));
  return i16x8.avgr_u(i16x8.avgr_u(b, d), i16x8.avgr_u(c, i16x8.avgr_u(c, i16x8.avgr_u(a, e))));
}

/** @inline */
function filterAlongX(brick: Brick, isHighest: bool, from: usize, slabBytes: usize, to: usize): void {
  const left = changetype<usize>(brick.left), right = changetype<usize>(brick.right), own = changetype<usize>(brick);
  for (let slab = from, out = own + to; slab < from + 8 * slabBytes; slab += slabBytes) {
    for (let row = slab; row < slab + 128; row += 16, out += 16) {
      const before = v128.load(left + row), here = v128.load(own + row), after = v128.load(right + row);
      v128.store(out, combine(isHighest,
        v128.shuffle<u16>(before, here, 6, 7, 8, 9, 10, 11, 12, 13), v128.shuffle<u16>(before, here, 7, 8, 9, 10, 11, 12, 13, 14), here,
        v128.shuffle<u16>(here, after, 1, 2, 3, 4, 5, 6, 7, 8), v128.shuffle<u16>(here, after, 2, 3, 4, 5, 6, 7, 8, 9)));
    }
  }
}

/** Along y or z. Rows are `step` bytes apart along that axis, and `across` along the other. @inline */
function filterRows(brick: Brick, before: Brick, after: Brick, isHighest: bool, from: usize, to: usize, step: usize, across: usize): void {
  for (let line: usize = 0; line < 8 * across; line += across) {
    const own = changetype<usize>(brick) + from + line, low = changetype<usize>(before) + from + line, high = changetype<usize>(after) + from + line, out = own - from + to;
    const a = v128.load(low + 6 * step), b = v128.load(low + 7 * step), c = v128.load(own), d = v128.load(own + step);
    const e = v128.load(own + 2 * step), f = v128.load(own + 3 * step), g = v128.load(own + 4 * step), h = v128.load(own + 5 * step);
    const i = v128.load(own + 6 * step), j = v128.load(own + 7 * step), k = v128.load(high), l = v128.load(high + step);
    v128.store(out, combine(isHighest, a, b, c, d, e));
    v128.store(out + step, combine(isHighest, b, c, d, e, f));
    v128.store(out + 2 * step, combine(isHighest, c, d, e, f, g));
    v128.store(out + 3 * step, combine(isHighest, d, e, f, g, h));
    v128.store(out + 4 * step, combine(isHighest, e, f, g, h, i));
    v128.store(out + 5 * step, combine(isHighest, f, g, h, i, j));
    v128.store(out + 6 * step, combine(isHighest, g, h, i, j, k));
    v128.store(out + 7 * step, combine(isHighest, h, i, j, k, l));
  }
}

/** Over 5³ nodes. @inline */
function filter(mesher: Mesher, isHighest: bool, from: usize, slabBytes: usize, to: usize): void {
  const count = mesher.sparse.count;
  for (let n = 1; n <= count; n++) filterAlongX(mesher.numbered(n), isHighest, from, slabBytes, to);
  for (let n = 1; n <= count; n++) {
    const brick = mesher.numbered(n);
    filterRows(brick, brick.down, brick.up, isHighest, to, FREE, 16, 128);
  }
  for (let n = 1; n <= count; n++) {
    const brick = mesher.numbered(n);
    filterRows(brick, brick.back, brick.front, isHighest, FREE, to, 128, 16);
  }
}

export function makeField(mesher: Mesher): void {
  filter(mesher, false, TALLY, TALLY_SLAB, DENSITY);
  filter(mesher, true, DENSITY, 128, LEVEL);
  const half = i16x8.splat(<i16>(FULL / 2)), least = i16x8.splat(<i16>LEAST_LEVEL), full = i16x8.splat(<i16>FULL);
  for (let n = 1; n <= mesher.sparse.count; n++) {
    for (let at = changetype<usize>(mesher.numbered(n)), end = at + FIELD_BYTES; at < end; at += 16) {
      const peak = v128.load(at, LEVEL), share = i16x8.sub(peak, i16x8.add(i16x8.shr_u(peak, 2), i16x8.shr_u(peak, 4)));
      v128.store(at, i16x8.sub(i16x8.min_u(v128.load(at, DENSITY), full), i16x8.max_u(i16x8.min_u(share, half), least)), LEVEL);
    }
  }
}
