// A field that is positive in the liquid: the particles' blurred density, less a level that is lower where the liquid is thin.
//
// At a level of a half, a body of liquid keeps its volume, but sheets and threads never get that dense and would vanish.
// So the level is at most 11/16 of the highest density within two nodes.
import { wholeNumbers } from '../grid/grid.as';
import { Bytes, Ints, Vectors } from '../math/arrays.as';
import { allW, allX, allY, allZ, higher, lower, rowX, rowY, rowZ, splat } from '../math/lanes.as';
import { BRICK_BYTES, Brick, FIELD_A, FIELD_B, FIELD_BYTES, FIELD_C, Mesher, intX, intY, intZ, toCells, toNodes } from './mesher.as';

/** The density of a full cell. */
const FULL: i32 = 2048;
/** A lone particle reaches 0.053 of that, and is too small for the lattice to draw steadily. */
const LEAST_LEVEL: i32 = FULL * 6 / 100;
/** Where the density is under this, a particle is drawn as a drop. It overlaps the least level, so that none goes missing. */
export const DROP_DENSITY: i32 = FULL * 8 / 100;
/** A particle has a part in the cubes whose lowest node is within this many of its own. */
const REACH = 3;

/** What `makeField` leaves. The third field is free. */
export const DENSITY = FIELD_B, LEVEL = FIELD_A, FREE = FIELD_C;

function placeParticles(mesher: Mesher): void {
  const liquid = mesher.liquid, count = liquid.count, positions = liquid.positions, velocities = liquid.velocities;
  const points = mesher.points = changetype<Vectors>(mesher.pointStore.reserve(20 * (count + 4)));
  const rewind = splat(-mesher.lag / liquid.cellSize), keptLow = liquid.keptLow, keptHigh = liquid.keptHigh;
  let low = splat(Infinity), high = splat(-Infinity);
  for (let i = 0; i < count; i++) {
    const point = points[i] = toNodes(lower(keptHigh, higher(keptLow, positions[i] + velocities[i] * rewind)));
    low = lower(low, point);
    high = higher(high, point);
  }
  // They are read four at a time.
  for (let i = count; i < count + 3; i++) points[i] = points[0];
  mesher.nodes = changetype<Ints>(points.from(count + 4));
  mesher.low = toCells(low);
  mesher.high = toCells(high);
}

/** The lowest nodes that four particles reach along an axis. @inline */
function firstReached(places: v128): v128 { return i32x4.sub(wholeNumbers(f32x4.floor(places)), i32x4.splat(REACH)); }

/** `bit` in the lanes whose reach goes on into the next brick. @inline */
function crossings(first: v128, bit: i32): v128 { return v128.and(i32x4.gt_s(v128.and(first, i32x4.splat(7)), i32x4.splat(7 - 2 * REACH)), i32x4.splat(bit)); }

/** Lists the brick if it is new. Returns how many are listed. @inline */
function noteReach(reaches: Bytes, keys: Ints, listed: i32, code: i32): i32 {
  const key = code >> 3, known = reaches[key];
  keys[listed] = key;
  reaches[key] = known | (1 << (code & 7));
  return listed + i32(known == 0);
}

function markBricks(mesher: Mesher): void {
  const sparse = mesher.sparse, reaches = mesher.reaches, points = mesher.points, keys = mesher.nodes;
  const row = i32x4.splat(sparse.sizeX), slice = i32x4.splat(sparse.sizeX * sparse.sizeY);
  let listed = 0;
  for (let i = 0, count = mesher.liquid.count; i < count; i += 4) {
    const a = points[i], b = points[i + 1], c = points[i + 2], d = points[i + 3];
    const x = firstReached(rowX(a, b, c, d)), y = firstReached(rowY(a, b, c, d)), z = firstReached(rowZ(a, b, c, d));
    const key = i32x4.add(i32x4.shr_s(x, 3), i32x4.add(i32x4.mul(i32x4.shr_s(y, 3), row), i32x4.mul(i32x4.shr_s(z, 3), slice)));
    const codes = v128.or(v128.or(i32x4.shl(key, 3), crossings(x, 1)), v128.or(crossings(y, 2), crossings(z, 4)));
    listed = noteReach(reaches, keys, listed, intX(codes));
    listed = noteReach(reaches, keys, listed, intY(codes));
    listed = noteReach(reaches, keys, listed, intZ(codes));
    listed = noteReach(reaches, keys, listed, i32x4.extract_lane(codes, 3));
  }
  for (let k = 0; k < listed; k++) {
    for (let ways = reaches[keys[k]]; ways; ways &= ways - 1) {
      const crossed = ctz(ways);
      for (let part = 0; part <= crossed; part++) {
        if (part & ~crossed) continue;
        const key = keys[k] + sparse.keyOf(part & 1, (part >> 1) & 1, part >> 2);
        sparse.mark(key);
        sparse.cover(key);
      }
    }
    reaches[keys[k]] = 0;
  }
}

function layBricks(mesher: Mesher): void {
  const sparse = mesher.sparse, numbers = sparse.numbers, row = sparse.sizeX, slice = row * sparse.sizeY;
  sparse.renumber();
  mesher.blank = changetype<Brick>(mesher.brickStore.reserve((sparse.count + 1) * BRICK_BYTES));
  for (let n = 1; n <= sparse.count; n++) {
    const brick = mesher.numbered(n), key = sparse.keys[n];
    brick.corner = f32x4(<f32>(key % row), <f32>((key % slice) / row), <f32>(key / slice), 0) * splat(8);
    brick.left = mesher.numbered(numbers[key - 1]);
    brick.right = mesher.numbered(numbers[key + 1]);
    brick.down = mesher.numbered(numbers[key - row]);
    brick.up = mesher.numbered(numbers[key + row]);
    brick.back = mesher.numbered(numbers[key - slice]);
    brick.front = mesher.numbered(numbers[key + slice]);
    memory.fill(changetype<usize>(brick) + FIELD_A, 0, FIELD_BYTES);
  }
}

/** Eight of these from the (8 − k)th are a mask of nodes k and k + 1 of a row. */
const PAIR_MASKS = memory.data<i16>([0, 0, 0, 0, 0, 0, 0, 0, -1, -1, 0, 0, 0, 0, 0, 0, 0]);

/** Whole rows are added to, as a read that straddles an earlier write stalls. @inline */
function addToRow(row: usize, weights: v128): void { v128.store(row, i16x8.add_sat_u(v128.load(row, FIELD_A), weights), FIELD_A); }

/** Adds a pair of weights to each of four rows of a brick and the ones after it, at the nodes that `mask` has set. @inline */
function addToRows(brick: Brick, y: i32, z: i32, pairs: v128, mask: v128): usize {
  const front = select(brick.front, brick, z == 7), low = y << 4, high = ((y + 1) & 7) << 4, near = z << 7, far = ((z + 1) & 7) << 7;
  const first = changetype<usize>(brick) + low + near;
  addToRow(first, v128.and(allX(pairs), mask));
  addToRow(changetype<usize>(select(brick.up, brick, y == 7)) + high + near, v128.and(allY(pairs), mask));
  addToRow(changetype<usize>(front) + low + far, v128.and(allZ(pairs), mask));
  addToRow(changetype<usize>(select(front.up, front, y == 7)) + high + far, v128.and(allW(pairs), mask));
  return first;
}

/** Shares each particle among the eight nodes round it. */
function scatter(mesher: Mesher): void {
  const one = splat(1), full = splat(<f32>FULL), points = mesher.points, nodes = mesher.nodes;
  const numbers = mesher.sparse.numbers, row = mesher.sparse.sizeX, slice = row * mesher.sparse.sizeY, blank = changetype<usize>(mesher.blank);
  for (let i = 0, count = mesher.liquid.count; i < count; i++) {
    const point = points[i], floored = f32x4.floor(point), node = wholeNumbers(floored), far = point - floored, near = one - far;
    const x = intX(node), y = intY(node), z = intZ(node), oddShift = (x & 1) << 4;
    const rows = v128.shuffle<f32>(near, far, 1, 5, 1, 5) * v128.shuffle<f32>(near, far, 2, 2, 6, 6) * full;
    // Each pair has the even node's weight first.
    const pairs = v128.or(i32x4.shl(wholeNumbers(rows * allX(near)), oddShift), i32x4.shl(wholeNumbers(rows * allX(far)), 16 - oddShift));
    const brick = changetype<Brick>(blank + BRICK_BYTES * numbers[(x >> 3) + row * (y >> 3) + slice * (z >> 3)]), along = 2 * (x & 7);
    nodes[i] = <i32>addToRows(brick, y & 7, z & 7, pairs, v128.load(PAIR_MASKS + 16 - along)) + along;
    if (along == 14) addToRows(brick.right, y & 7, z & 7, pairs, v128.load(PAIR_MASKS + 18));
  }
}

/** The highest of five, or their mean with weights 1, 4, 6, 4, 1. @inline */
function combine(isHighest: bool, a: v128, b: v128, c: v128, d: v128, e: v128): v128 {
  if (isHighest) return i16x8.max_u(i16x8.max_u(b, d), i16x8.max_u(c, i16x8.max_u(a, e)));
  return i16x8.avgr_u(i16x8.avgr_u(b, d), i16x8.avgr_u(c, i16x8.avgr_u(c, i16x8.avgr_u(a, e))));
}

/** @inline */
function filterAlongX(brick: Brick, isHighest: bool, from: usize, to: usize): void {
  const left = changetype<usize>(brick.left) + from, right = changetype<usize>(brick.right) + from, own = changetype<usize>(brick);
  for (let row: usize = 0; row < FIELD_BYTES; row += 16) {
    const before = v128.load(left + row), here = v128.load(own + from + row), after = v128.load(right + row);
    v128.store(own + to + row, combine(isHighest,
      v128.shuffle<u16>(before, here, 6, 7, 8, 9, 10, 11, 12, 13), v128.shuffle<u16>(before, here, 7, 8, 9, 10, 11, 12, 13, 14), here,
      v128.shuffle<u16>(here, after, 1, 2, 3, 4, 5, 6, 7, 8), v128.shuffle<u16>(here, after, 2, 3, 4, 5, 6, 7, 8, 9)));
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

/** Over 5³ nodes. `spare` may be `from`. @inline */
function filter(mesher: Mesher, isHighest: bool, from: usize, to: usize, spare: usize): void {
  const count = mesher.sparse.count;
  for (let n = 1; n <= count; n++) filterAlongX(mesher.numbered(n), isHighest, from, to);
  for (let n = 1; n <= count; n++) {
    const brick = mesher.numbered(n);
    filterRows(brick, brick.down, brick.up, isHighest, to, spare, 16, 128);
  }
  for (let n = 1; n <= count; n++) {
    const brick = mesher.numbered(n);
    filterRows(brick, brick.back, brick.front, isHighest, spare, to, 128, 16);
  }
}

export function makeField(mesher: Mesher): void {
  placeParticles(mesher);
  markBricks(mesher);
  layBricks(mesher);
  scatter(mesher);
  filter(mesher, false, FIELD_A, DENSITY, FIELD_A);
  filter(mesher, true, DENSITY, LEVEL, FREE);
  const half = i16x8.splat(<i16>(FULL / 2)), least = i16x8.splat(<i16>LEAST_LEVEL), full = i16x8.splat(<i16>FULL);
  for (let n = 1; n <= mesher.sparse.count; n++) {
    for (let at = changetype<usize>(mesher.numbered(n)), end = at + FIELD_BYTES; at < end; at += 16) {
      const peak = v128.load(at, LEVEL), share = i16x8.sub(peak, i16x8.add(i16x8.shr_u(peak, 2), i16x8.shr_u(peak, 4)));
      v128.store(at, i16x8.sub(i16x8.min_u(v128.load(at, DENSITY), full), i16x8.max_u(i16x8.min_u(share, half), least)), LEVEL);
    }
  }
}
