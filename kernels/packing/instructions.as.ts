// Follows the instructions of a WebAssembly binary a byte at a time, and says what may help to foresee the next byte.
// It need not be right, as packing and unpacking agree on it. Outside the code it talks nonsense, and then recovers.
import { Ints } from '../math/arrays.as';

export const CONTEXTS = 10;
/** Hashes of what has gone before. */
export const contexts = changetype<Ints>(memory.data(4 * CONTEXTS, 16));

/** The sort of byte that comes next. */
export const enum Role { Opcode, Subcode, LocalRead, LocalWritten, Raw, Constant, Other }

/** A vector instruction is this plus its subcode. */
const VECTOR = 256;
/** The latest opcodes, and hashes of the latest whole instructions, in rings. */
const opcodes = changetype<Ints>(memory.data(64, 16)), wholes = changetype<Ints>(memory.data(64, 16));
/** The opcode that made each value on the stack, and in each local. */
const stack = changetype<Ints>(memory.data(1024, 16)), makers = changetype<Ints>(memory.data(1024, 16));
/** What each context knows of earlier instructions. The last knows nothing. */
const earlier = changetype<Ints>(memory.data(4 * CONTEXTS, 16));
let count = 0, depth = 0, lastLocals = 0, lastWritten = 0;
/** Of the instruction in progress: a hash of it so far, and how many numbers and raw bytes it has left. */
let opcode = 0, soFar = 0, numbers = 0, raws = 0;
export let role = Role.Opcode;

/** @inline */
export function mix(a: i32, b: i32): i32 {
  const product = (a ^ b) * 0x2c9277b5 + 0x3c6ef372;
  return product ^ (product >>> 15);
}

/** @inline */
function within(value: i32, least: i32, most: i32): bool {
  return <u32>(value - least) <= <u32>(most - least);
}

function latest(ring: Ints, length: i32): i32 {
  let hash = length;
  for (let k = 0; k < length; k++) hash = mix(hash, ring[(count - k) & 15]);
  return hash;
}

function endInstruction(): void {
  const code = opcode, sub = code - VECTOR;
  const isSource = code == 0x20 || code == 0x23 || within(code, 0x41, 0x44) || sub == 12;
  const isUnary = code == 0x22 || code == 0x45 || within(code, 0x28, 0x35) || within(code, 0x8b, 0x91) || within(code, 0xa7, 0xc4) || within(sub, 0, 10) || within(sub, 15, 22)
    || sub == 27 || sub == 31 || sub == 33 || within(sub, 92, 93) || within(sub, 224, 227) || within(sub, 236, 239) || code <= 3 || within(code, 11, 12) || code == 16;
  const isStore = within(code, 0x36, 0x3e) || sub == 11;
  depth += isSource ? 1 : isUnary ? 0 : isStore || code == 0x1b || sub == 82 ? -2 : -1;
  if (code == 0x20) stack[depth & 255] = makers[lastLocals & 255] + 1024;
  else if (code > 0x24 && !isStore) stack[depth & 255] = code;
  opcodes[++count & 15] = code;
  wholes[count & 15] = soFar;
  soFar = 0;
}

export function follow(byte: i32): void {
  soFar = mix(soFar + 1, byte);
  let isPrefix = false;
  if (role == Role.Opcode) {
    opcode = byte;
    isPrefix = byte >= 0xfc;
    numbers = byte == 0x11 || within(byte, 0x28, 0x3e) ? 2 : <i32>(within(byte, 2, 4) || within(byte, 12, 13) || byte == 16 || within(byte, 0x20, 0x24) || within(byte, 0x3f, 0x42));
    raws = byte == 0x43 ? 4 : byte == 0x44 ? 8 : 0;
  } else if (role == Role.Subcode) {
    if (opcode == 0xfd) {
      numbers = byte <= 11 || within(byte, 92, 93) ? 2 : within(byte, 84, 91) ? 3 : byte >> 7;
      raws = within(byte, 12, 13) ? 16 : <i32>within(byte, 21, 34);
      opcode = VECTOR + byte;
    } else numbers = opcode == 0xfe || byte == 10 ? 2 : <i32>(byte == 11);
  } else if (raws > 0) raws--;
  else if (byte < 128) numbers--;

  if (role == Role.LocalRead || role == Role.LocalWritten) lastLocals = (lastLocals << 8) | byte;
  if (role == Role.LocalWritten) makers[(lastWritten = byte)] = opcodes[count & 15];
  const isLocal = role == Role.Opcode && within(opcode, 0x20, 0x22);
  role = isPrefix ? Role.Subcode : isLocal ? (opcode == 0x20 ? Role.LocalRead : Role.LocalWritten) : raws > 0 ? Role.Raw : numbers == 0 ? Role.Opcode : opcode == 0x41 ? Role.Constant : Role.Other;
  if (role == Role.Opcode) {
    endInstruction();
    for (let k = 0; k < 3; k++) {
      earlier[k] = latest(opcodes, 2 << k);
      earlier[k + 3] = latest(wholes, 1 << k);
    }
  }
  earlier[6] = isLocal ? lastWritten : wholes[(count - 1) & 15];
  earlier[7] = stack[depth & 255] * 4096 + stack[(depth - 1) & 255];
  earlier[8] = isLocal ? lastLocals & 255 : makers[lastLocals & 255] * 512 + opcodes[count & 15];
  for (let k = 0; k < CONTEXTS; k++) contexts[k] = mix(mix(soFar, k << 20), earlier[k]);
}
