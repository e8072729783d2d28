// Shares each particle among the eight nodes round it, in the tally of its brick.
import { wholeNumbers } from '../grid/grid.as';
import { MOST_KINDS } from '../liquids/liquid.as';
import { Bytes, Ints, element } from '../math/arrays.as';
import { allX, allY, allZ, higher, lower, rowX, rowY, rowZ, splat } from '../math/lanes.as';
import { Mesher, keptNodes, toCells } from './mesher.as';

/** The density of a full cell. */
export const FULL: i32 = 2048;
/**
 * A tally is its brick's key, and then a layer of sums for each kind that is kept apart. A layer has a ninth row along y and z,
 * so that no particle straddles two bricks there.
 */
export const FIRST_LAYER: usize = 16, LAYER_SLAB: usize = 9 * 16, LAYER_BYTES: i32 = 81 * 16;
/** With more kinds than this, painting from the particles is quicker than from a layer for each. */
const MOST_LAYERS = 8;

/** Four particles, a lane each. For each of the four rows that it is between, the weights of its two nodes, with the even node's first. */
@unmanaged
class Shares {
  own: v128; up: v128; front: v128; both: v128;
}

/** So few that their shares stay in the cache. */
const BATCH = 64;
const batch = changetype<Shares>(memory.data(16 * BATCH, 16));
/** For each kind, where its layer is in a tally. */
const layers = changetype<Ints>(memory.data(4 * MOST_KINDS, 16));

function contains(values: Bytes, count: i32, value: i32): bool {
  let i = 0;
  for (const wanted = i8x16.splat(<i8>value); i + 16 <= count; i += 16) if (v128.any_true(i8x16.eq(v128.load(changetype<usize>(values) + i), wanted))) return true;
  for (; i < count; i++) if (values[i] == value) return true;
  return false;
}

function planLayers(mesher: Mesher): void {
  const liquid = mesher.liquid;
  let kinds = 0;
  for (let kind = 0; kind < liquid.kindCount; kind++) kinds |= i32(contains(liquid.kindOf, liquid.count, kind)) << kind;
  mesher.kindsPresent = kinds;
  const apart = liquid.hasHeat || popcnt(kinds) > MOST_LAYERS ? 0 : kinds;
  mesher.layerCount = max(popcnt(apart), 1);
  for (let kind = 0; kind < liquid.kindCount; kind++) layers[kind] = <i32>FIRST_LAYER + LAYER_BYTES * popcnt(apart & ((1 << kind) - 1));
}

/** @inline */
function lowBits(nodes: v128): v128 { return v128.and(nodes, i32x4.splat(7)); }

/** @inline */
function pairsOf(weights: v128, even: v128, odd: v128): v128 { return v128.or(wholeNumbers(weights * even), i32x4.shl(wholeNumbers(weights * odd), 16)); }

/** A batch that is not whole is filled up to a multiple of four with its last particle. @inline */
function findShares(mesher: Mesher, first: i32, last: i32, isWhole: bool): void {
  const liquid = mesher.liquid, sparse = mesher.sparse, codes = mesher.codes;
  const row = i32x4.splat(sparse.sizeX << 9), slice = i32x4.splat((sparse.sizeX * sparse.sizeY) << 9), one = splat(1), full = splat(<f32>FULL);
  const positions = liquid.positions, velocities = liquid.velocities, rewind = mesher.rewind, keptLow = liquid.keptLow, keptHigh = liquid.keptHigh;
  let low = mesher.low, high = mesher.high;
  for (let i = first, shares = batch; i <= last; i += 4, shares = element(shares, 1)) {
    const j = isWhole ? i + 1 : min(i + 1, last), k = isWhole ? i + 2 : min(i + 2, last), l = isWhole ? i + 3 : min(i + 3, last);
    const a = positions[i] + velocities[i] * rewind, b = positions[j] + velocities[j] * rewind;
    const c = positions[k] + velocities[k] * rewind, d = positions[l] + velocities[l] * rewind;
    low = lower(low, lower(lower(a, b), lower(c, d)));
    high = higher(high, higher(higher(a, b), higher(c, d)));
    const atX = keptNodes(rowX(a, b, c, d), allX(keptLow), allX(keptHigh)), atY = keptNodes(rowY(a, b, c, d), allY(keptLow), allY(keptHigh));
    const atZ = keptNodes(rowZ(a, b, c, d), allZ(keptLow), allZ(keptHigh));
    const belowX = f32x4.floor(atX), belowY = f32x4.floor(atY), belowZ = f32x4.floor(atZ);
    const x = wholeNumbers(belowX), y = wholeNumbers(belowY), z = wholeNumbers(belowZ);
    const odd = f32x4.abs(atX - belowX - f32x4.convert_i32x4_s(v128.and(x, i32x4.splat(1)))), even = one - odd;
    const up = atY - belowY, down = one - up, front = (atZ - belowZ) * full, back = full - front;
    shares.own = pairsOf(down * back, even, odd);
    shares.up = pairsOf(up * back, even, odd);
    shares.front = pairsOf(down * front, even, odd);
    shares.both = pairsOf(up * front, even, odd);
    const keys = i32x4.add(i32x4.shl(i32x4.shr_s(x, 3), 9), i32x4.add(i32x4.mul(i32x4.shr_s(y, 3), row), i32x4.mul(i32x4.shr_s(z, 3), slice)));
    v128.store(changetype<usize>(codes.from(i)), v128.or(v128.or(keys, i32x4.shl(lowBits(z), 6)), v128.or(i32x4.shl(lowBits(y), 3), lowBits(x))));
  }
  mesher.low = low;
  mesher.high = high;
}

function openTally(mesher: Mesher, key: i32): void {
  const offset = mesher.tallyOffsets[key] = ++mesher.tallyCount * mesher.tallyBytes, tally = mesher.tallyStore.extend(offset + mesher.tallyBytes) + offset;
  memory.fill(tally, 0, mesher.tallyBytes);
  store<i32>(tally, key);
}

/** Eight of these from the (8 − k)th are a mask of nodes k and k + 1 of a row. */
const PAIR_MASKS = memory.data<i16>([0, 0, 0, 0, 0, 0, 0, 0, -1, -1, 0, 0, 0, 0, 0, 0, 0]);

/** `lane` is the address of a particle's lane of its shares. Whole rows are added to, as a read that straddles an earlier write stalls. @inline */
function addToRows(row: usize, lane: usize, mask: v128): void {
  v128.store(row, i16x8.add_sat_u(v128.load(row), v128.and(v128.load32_splat(lane, offsetof<Shares>('own')), mask)));
  v128.store(row, i16x8.add_sat_u(v128.load(row, 16), v128.and(v128.load32_splat(lane, offsetof<Shares>('up')), mask)), 16);
  v128.store(row, i16x8.add_sat_u(v128.load(row, LAYER_SLAB), v128.and(v128.load32_splat(lane, offsetof<Shares>('front')), mask)), LAYER_SLAB);
  v128.store(row, i16x8.add_sat_u(v128.load(row, LAYER_SLAB + 16), v128.and(v128.load32_splat(lane, offsetof<Shares>('both')), mask)), LAYER_SLAB + 16);
}

/** Adds particles from `i` on, and returns the first that has to wait for a tally to be opened. A call in this loop would spill its registers. */
function addShares(mesher: Mesher, i: i32, end: i32): i32 {
  const codes = mesher.codes, offsets = mesher.tallyOffsets, kindOf = mesher.liquid.kindOf, tallies = mesher.tallyStore.start;
  for (; i < end; i++) {
    const code = codes[i], own = offsets[code >> 9], along = 2 * (code & 7);
    if (own == 0) break;
    const lane = changetype<usize>(batch) + 16 * (i & (BATCH - 4)) + 4 * (i & 3), row = tallies + layers[kindOf[i]] + 2 * (code & 504) + ((code >> 2) & 112);
    if (along == 14) {
      const next = offsets[(code >> 9) + 1];
      if (next == 0) break;
      addToRows(row + next, lane, v128.load(PAIR_MASKS + 18));
    }
    addToRows(row + own, lane, v128.load(PAIR_MASKS + 16 - along));
  }
  return i;
}

export function scatter(mesher: Mesher): void {
  const liquid = mesher.liquid, count = liquid.count;
  planLayers(mesher);
  mesher.codes = changetype<Ints>(mesher.codeStore.reserve(4 * count + 12));
  mesher.tallyCount = 0;
  mesher.tallyBytes = <i32>FIRST_LAYER + LAYER_BYTES * mesher.layerCount;
  mesher.low = splat(Infinity);
  mesher.high = splat(-Infinity);
  for (let first = 0; first < count; first += BATCH) {
    const end = min(first + BATCH, count);
    if (end - first == BATCH) findShares(mesher, first, end - 1, true);
    else findShares(mesher, first, end - 1, false);
    for (let i = addShares(mesher, first, end); i < end; i = addShares(mesher, i, end)) {
      const key = mesher.codes[i] >> 9;
      openTally(mesher, key + i32(mesher.tallyOffsets[key] != 0));
    }
  }
  for (let n = 1; n <= mesher.tallyCount; n++) mesher.tallyOffsets[load<i32>(mesher.tally(n))] = 0;
  mesher.low = toCells(keptNodes(mesher.low, liquid.keptLow, liquid.keptHigh));
  mesher.high = toCells(keptNodes(mesher.high, liquid.keptLow, liquid.keptHigh));
}
