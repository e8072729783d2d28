// Packs the other binaries to about five eighths of what gzip makes of them, and unpacks them. It runs on a memory of its own.
//
// Each bit is arithmetic-coded, with a probability from logistic mixing of many contexts' counts: Mahoney 2005, "Adaptive
// Weighing of Context Models for Lossless Data Compression", and his "Data Compression Explained", section 4.3.
import { Bytes, Floats, Ints, Vectors } from '../math/arrays.as';
import { choose, splat, sumLanes, zero } from '../math/lanes.as';
import { CONTEXTS, Role, contexts, follow, mix, role } from './instructions.as';

export { staticEnd } from '../host.as';

/** Two more inputs are guesses: what came after the same four opcodes last time, and after the same eight. */
const VECTORS = (CONTEXTS + 2) / 4;
const LEARNING_RATE: f32 = 0.007;
const FIRST_WEIGHT: f32 = 0.25;
/** Logits are kept within this, in 4096 steps. */
const MOST_LOGIT: f32 = 10;

// The memory, after the statics.
const logistic = changetype<Floats>(0x10000);
/** A weight is a sum: two terms by role, of which one fades as the input's count grows, and one by the byte so far too. */
const roleWeights = changetype<Vectors>(0x20000), bitWeights = changetype<Vectors>(0x40000);
/** By context: a byte, or a local's rank, and above it how often it has been right. */
const guesses = changetype<Ints>(0x100000);
/** Each is a probability of 16 bits, a count of 6, and 10 of the context's hash. */
const counters = changetype<Ints>(0x200000);
const MOST_COUNTER_BITS = 21;
/** Where the binary goes. Its packed form follows it. */
export const PLAIN_AT = 0x200000 + (4 << MOST_COUNTER_BITS);

const hashes = changetype<Ints>(memory.data(64, 16)), places = changetype<Ints>(memory.data(64, 16));
const found = changetype<Vectors>(memory.data(48, 16)), inputs = changetype<Vectors>(memory.data(48, 16)), rates = changetype<Vectors>(memory.data(48, 16));
/** Locals, the last used first. A copy of some code has other locals, but often of the same ranks. */
const recent = changetype<Bytes>(memory.data(256, 16));
let isPacking = false, shift = 0, hits = 0;
let low: u32 = 0, high: u32 = 0xffffffff, value: u32 = 0, packedAt: usize = 0;

function fillTables(): void {
  let odds: f64 = 4.54e-5;
  for (let i = 0; i < 4096; i++, odds *= 1.004894753) {
    logistic[i] = <f32>(odds / (1 + odds));
    recent[i & 255] = i;
  }
}

/** Codes one bit, which when unpacking is found rather than given. `node` is the byte so far, after a 1. */
function codeBit(bit: i32, node: i32, nibble: i32): i32 {
  const byRole = roleWeights.from(8 * role), byBit = bitWeights.from(4 * (256 * role + node));
  let sums = zero();
  for (let v = 0; v < VECTORS; v++) {
    // A context's counters for one nibble share a line of the cache.
    const hash = changetype<Vectors>(hashes)[v], place = v128.xor(i32x4.shr_u(hash, shift), i32x4.splat(nibble)), check = v128.and(hash, i32x4.splat(1023));
    changetype<Vectors>(places)[v] = place;
    const stored = i32x4(counters[i32x4.extract_lane(place, 0)], counters[i32x4.extract_lane(place, 1)], counters[i32x4.extract_lane(place, 2)], counters[i32x4.extract_lane(place, 3)]);
    const counter = choose(i32x4.eq(v128.and(stored, i32x4.splat(1023)), check), stored, v128.or(check, i32x4.splat(0x80000000)));
    const ones = f32x4.convert_i32x4_s(i32x4.shr_u(counter, 16));
    // The bits of a float are nearly its logarithm.
    const input = f32x4.convert_i32x4_s(i32x4.sub(ones + splat(16), splat(65552) - ones)) * splat(Mathf.LN2 / 8388608);
    const rate = splat(1024) / (f32x4.convert_i32x4_s(v128.and(counter, i32x4.splat(63 << 10))) + splat(1.2 * 1024));
    found[v] = counter;
    inputs[v] = input;
    rates[v] = rate;
    sums = sums + input * (splat(FIRST_WEIGHT) + byRole[v] + byRole[v + 4] * rate + byBit[v]);
  }
  const sum = sumLanes(sums);
  const chance = logistic[max(0, min(<i32>(sum * (2048 / MOST_LOGIT) + 2048), 4095))];
  const middle = low + <u32>((<u64>(high - low) * <u64>(<i32>(chance * 65536))) >> 16);
  if (!isPacking) bit = <i32>(value <= middle);
  if (bit) high = middle;
  else low = middle + 1;
  while ((low ^ high) >> 24 == 0) {
    if (isPacking) store<u8>(packedAt, low >> 24);
    value = (value << 8) | load<u8>(packedAt++, 4);
    low <<= 8;
    high = (high << 8) | 255;
  }

  const error = splat((<f32>bit - chance) * LEARNING_RATE), goal = i32x4.splat(65535 * bit), most = i32x4.splat(63 << 10);
  for (let v = 0; v < VECTORS; v++) {
    const counter = found[v], change = error * inputs[v];
    byRole[v] = byRole[v] + change * splat(0.5);
    byRole[v + 4] = byRole[v + 4] + change * rates[v] * splat(2);
    byBit[v] = byBit[v] + change * splat(0.5);
    // Adding 1.5 × 2²³ leaves the nearest whole number in a float's low bits.
    const step = f32x4.convert_i32x4_s(i32x4.sub(goal, i32x4.shr_u(counter, 16))) * rates[v] + splat(12582912);
    const next = i32x4.add(i32x4.add(counter, i32x4.shl(step, 16)), v128.and(i32x4.ne(v128.and(counter, most), most), i32x4.splat(1024)));
    counters[places[4 * v]] = i32x4.extract_lane(next, 0);
    counters[places[4 * v + 1]] = i32x4.extract_lane(next, 1);
    counters[places[4 * v + 2]] = i32x4.extract_lane(next, 2);
    counters[places[4 * v + 3]] = i32x4.extract_lane(next, 3);
  }
  return bit;
}

function guessAt(at: i32, isLocal: bool): i32 {
  return isLocal ? (guesses[at] & ~255) | recent[guesses[at] & 255] : guesses[at];
}

/** A guess's context: what it says of the next bit, if it has been right so far. @inline */
function adviceOf(guess: i32, node: i32, place: i32): i32 {
  return select(2 * (guess >> 8) + ((guess >> place) & 1), 0, ((guess & 255) | 256) >> (place + 1) == node);
}

function learnGuess(at: i32, rank: i32): void {
  guesses[at] = guesses[at] != 0 && (guesses[at] & 255) == rank ? min(guesses[at] + 256, 0x600 | rank) : 256 | rank;
}

function codeByte(given: i32): i32 {
  const isLocal = role == Role.LocalRead || role == Role.LocalWritten, near = contexts[1] >>> 16, far = contexts[2] >>> 16;
  const nearGuess = guessAt(near, isLocal), farGuess = guessAt(far, isLocal);
  let node = 1;
  for (let place = 7, nibble = 0; place >= 0; place--) {
    if ((place & 3) == 3) {
      nibble = 1;
      for (let k = 0; k < CONTEXTS; k++) hashes[k] = mix(contexts[k], node);
    }
    const advice = adviceOf(farGuess, node, place), where = role + 8 * place;
    hashes[CONTEXTS] = mix(advice << 10, where + 64 * (hits & 7)) ^ (nibble << shift);
    hashes[CONTEXTS + 1] = mix((adviceOf(nearGuess, node, place) + 16) << 10, where + 64 * advice) ^ (nibble << shift);
    const bit = codeBit((given >> place) & 1, node, nibble);
    node = 2 * node + bit;
    nibble = 2 * nibble + bit;
  }
  const byte = node & 255;
  let rank = byte;
  if (isLocal) {
    rank = 0;
    for (let carried = byte; ; rank++) {
      const next = recent[rank];
      recent[rank] = carried;
      if ((carried = next) == byte) break;
    }
  }
  if (isLocal || role == Role.Opcode) hits = 2 * hits + <i32>((guesses[far] & 255) == rank);
  learnGuess(near, rank);
  learnGuess(far, rank);
  follow(byte);
  return byte;
}

/** Call it once an instance. `length` is the binary's. Returns that of the packed form. */
export function code(packs: bool, length: i32): i32 {
  isPacking = packs;
  shift = max(clz(length) - 5, 32 - MOST_COUNTER_BITS);
  packedAt = PLAIN_AT + length;
  value = bswap(load<u32>(packedAt));
  fillTables();
  for (let at: usize = PLAIN_AT; at < <usize>(PLAIN_AT + length); at++) store<u8>(at, codeByte(load<u8>(at)));
  if (packs) store<u32>(packedAt, bswap(low));
  return <i32>packedAt + 4 - PLAIN_AT - length;
}
