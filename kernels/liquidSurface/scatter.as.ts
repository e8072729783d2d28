// Lays bricks round the particles, and shares each particle among the eight nodes round it.
import { wholeNumbers } from '../grid/grid.as';
import { Bytes, Ints, element } from '../math/arrays.as';
import { higher, lower, rowX, rowY, rowZ, splat } from '../math/lanes.as';
import { BRICK_BYTES, Brick, FIELD_B, Mesher, intX, intY, intZ, placeOf, toCells } from './mesher.as';

/** The density of a full cell. */
export const FULL: i32 = 2048;
/** A brick's sums take the place of its last two fields. They have a ninth row along y and z, so that no particle straddles two bricks there. */
export const TALLY = FIELD_B, TALLY_SLAB: usize = 9 * 16;
/** A particle has a part in the cubes whose lowest node is within this many of its own. */
const REACH = 3;

/** Four particles, a lane each. */
@unmanaged
class Shares {
  /** For each of the four rows that it is between, the weights of its two nodes, with the even node's first. */
  own: v128; up: v128; front: v128; both: v128;
  /** Its brick's key, then 3 bits each for the z, y and x of its lowest node there. */
  code: v128;
}

/** @inline */
function keysOf(x: v128, y: v128, z: v128, row: v128, slice: v128): v128 {
  return i32x4.add(i32x4.shr_s(x, 3), i32x4.add(i32x4.mul(i32x4.shr_s(y, 3), row), i32x4.mul(i32x4.shr_s(z, 3), slice)));
}

/** @inline */
function lowBits(nodes: v128): v128 { return v128.and(nodes, i32x4.splat(7)); }

/** 1 in the lanes whose reach, from this node on, goes into the next brick. @inline */
function crossings(first: v128): v128 { return i32x4.shr_s(i32x4.add(lowBits(first), i32x4.splat(2 * REACH)), 3); }

/** @inline */
function pairsOf(weights: v128, even: v128, odd: v128): v128 { return v128.or(wholeNumbers(weights * even), i32x4.shl(wholeNumbers(weights * odd), 16)); }

/** Lists the brick if it is new. Returns how many are listed. @inline */
function noteReach(reaches: Bytes, keys: Ints, listed: i32, code: i32): i32 {
  const key = code >> 3, known = reaches[key];
  keys[listed] = key;
  reaches[key] = known | (1 << (code & 7));
  return listed + i32(known == 0);
}

/** Also lists, in `nodes`, the first bricks that particles reach. Returns how many. */
function findShares(mesher: Mesher, first: Shares): i32 {
  const liquid = mesher.liquid, last = liquid.count - 1, sparse = mesher.sparse, reaches = mesher.reaches, keys = mesher.nodes;
  const row = i32x4.splat(sparse.sizeX), slice = i32x4.splat(sparse.sizeX * sparse.sizeY), reach = i32x4.splat(REACH), one = splat(1), full = splat(<f32>FULL);
  const positions = liquid.positions, velocities = liquid.velocities, rewind = mesher.rewind, keptLow = liquid.keptLow, keptHigh = liquid.keptHigh;
  let listed = 0, low = splat(Infinity), high = splat(-Infinity);
  for (let i = 0; i <= last; i += 4) {
    const j = min(i + 1, last), k = min(i + 2, last), l = min(i + 3, last), shares = element(first, i >> 2);
    const a = placeOf(positions[i], velocities[i], rewind, keptLow, keptHigh), b = placeOf(positions[j], velocities[j], rewind, keptLow, keptHigh);
    const c = placeOf(positions[k], velocities[k], rewind, keptLow, keptHigh), d = placeOf(positions[l], velocities[l], rewind, keptLow, keptHigh);
    low = lower(low, lower(lower(a, b), lower(c, d)));
    high = higher(high, higher(higher(a, b), higher(c, d)));
    const atX = rowX(a, b, c, d), atY = rowY(a, b, c, d), atZ = rowZ(a, b, c, d);
    const belowX = f32x4.floor(atX), belowY = f32x4.floor(atY), belowZ = f32x4.floor(atZ);
    const x = wholeNumbers(belowX), y = wholeNumbers(belowY), z = wholeNumbers(belowZ);
    const odd = f32x4.abs(atX - belowX - f32x4.convert_i32x4_s(v128.and(x, i32x4.splat(1)))), even = one - odd;
    const up = atY - belowY, down = one - up, front = (atZ - belowZ) * full, back = full - front;
    shares.own = pairsOf(down * back, even, odd);
    shares.up = pairsOf(up * back, even, odd);
    shares.front = pairsOf(down * front, even, odd);
    shares.both = pairsOf(up * front, even, odd);
    shares.code = v128.or(v128.or(i32x4.shl(keysOf(x, y, z, row, slice), 9), i32x4.shl(lowBits(z), 6)), v128.or(i32x4.shl(lowBits(y), 3), lowBits(x)));

    const firstX = i32x4.sub(x, reach), firstY = i32x4.sub(y, reach), firstZ = i32x4.sub(z, reach);
    const crossed = v128.or(crossings(firstX), v128.or(i32x4.shl(crossings(firstY), 1), i32x4.shl(crossings(firstZ), 2)));
    const codes = v128.or(i32x4.shl(keysOf(firstX, firstY, firstZ, row, slice), 3), crossed);
    listed = noteReach(reaches, keys, listed, intX(codes));
    listed = noteReach(reaches, keys, listed, intY(codes));
    listed = noteReach(reaches, keys, listed, intZ(codes));
    listed = noteReach(reaches, keys, listed, i32x4.extract_lane(codes, 3));
  }
  mesher.low = toCells(low);
  mesher.high = toCells(high);
  return listed;
}

function markBricks(mesher: Mesher, listed: i32): void {
  const sparse = mesher.sparse, reaches = mesher.reaches, keys = mesher.nodes;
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
  const blank = mesher.blank = changetype<Brick>(mesher.brickStore.reserve((sparse.count + 1) * BRICK_BYTES));
  blank.left = blank.down = blank.back = blank.right = blank.up = blank.front = blank;
  for (let n = 1; n <= sparse.count; n++) {
    const brick = mesher.numbered(n), key = sparse.keys[n];
    brick.corner = f32x4(<f32>(key % row), <f32>((key % slice) / row), <f32>(key / slice), 0) * splat(8);
    brick.left = mesher.numbered(numbers[key - 1]);
    brick.right = mesher.numbered(numbers[key + 1]);
    brick.down = mesher.numbered(numbers[key - row]);
    brick.up = mesher.numbered(numbers[key + row]);
    brick.back = mesher.numbered(numbers[key - slice]);
    brick.front = mesher.numbered(numbers[key + slice]);
    memory.fill(changetype<usize>(brick) + TALLY, 0, 9 * TALLY_SLAB);
  }
}

/** Eight of these from the (8 − k)th are a mask of nodes k and k + 1 of a row. */
const PAIR_MASKS = memory.data<i16>([0, 0, 0, 0, 0, 0, 0, 0, -1, -1, 0, 0, 0, 0, 0, 0, 0]);

/** Whole rows are added to, as a read that straddles an earlier write stalls. @inline */
function addToRow(row: usize, weights: v128): void { v128.store(row, i16x8.add_sat_u(v128.load(row, TALLY), weights), TALLY); }

/** `lane` is the address of a particle's lane of its shares. @inline */
function addToRows(row: usize, lane: usize, mask: v128): void {
  addToRow(row, v128.and(v128.load32_splat(lane, offsetof<Shares>('own')), mask));
  addToRow(row + 16, v128.and(v128.load32_splat(lane, offsetof<Shares>('up')), mask));
  addToRow(row + TALLY_SLAB, v128.and(v128.load32_splat(lane, offsetof<Shares>('front')), mask));
  addToRow(row + TALLY_SLAB + 16, v128.and(v128.load32_splat(lane, offsetof<Shares>('both')), mask));
}

function addShares(mesher: Mesher, first: Shares): void {
  const nodes = mesher.nodes, numbers = mesher.sparse.numbers, blank = changetype<usize>(mesher.blank);
  for (let i = 0, count = mesher.liquid.count; i < count; i++) {
    const lane = changetype<usize>(element(first, i >> 2)) + 4 * (i & 3), code = load<i32>(lane, offsetof<Shares>('code'));
    const brick = blank + BRICK_BYTES * numbers[code >> 9], row = 2 * (code & 504) + ((code >> 2) & 112), along = 2 * (code & 7);
    nodes[i] = <i32>brick + 2 * (code & 511);
    addToRows(brick + row, lane, v128.load(PAIR_MASKS + 16 - along));
    if (along == 14) addToRows(changetype<usize>(changetype<Brick>(brick).right) + row, lane, v128.load(PAIR_MASKS + 18));
  }
}

/** Hands each brick's ninth rows to the bricks that they belong to, which come later. */
function foldEdges(mesher: Mesher): void {
  for (let n = 1; n <= mesher.sparse.count; n++) {
    const brick = mesher.numbered(n), own = changetype<usize>(brick) + TALLY;
    for (let slab: usize = 0; slab < 9 * TALLY_SLAB; slab += TALLY_SLAB) addToRow(changetype<usize>(brick.up) + slab, v128.load(own + slab, 128));
    for (let row: usize = 0; row < 128; row += 16) addToRow(changetype<usize>(brick.front) + row, v128.load(own + 8 * TALLY_SLAB + row));
  }
}

export function scatter(mesher: Mesher): void {
  const fours = (mesher.liquid.count + 3) >> 2, shares = changetype<Shares>(mesher.shareStore.reserve((<i32>offsetof<Shares>() + 16) * fours + 4));
  mesher.nodes = changetype<Ints>(element(shares, fours));
  markBricks(mesher, findShares(mesher, shares));
  layBricks(mesher);
  addShares(mesher, shares);
  foldEdges(mesher);
}
