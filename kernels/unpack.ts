// Binaries ship packed: see packing/module.as.ts.
import { KERNELS, type Kernels, PLAIN_AT } from './packing/generated.js';

export interface Packed {
  /** Of the binary. */
  length: number;
  /** In base 64. */
  packed: string;
  /** The binary, once it has been unpacked. */
  bytes?: Uint8Array<ArrayBuffer>;
}

const decode = (text: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

let unpacker: WebAssembly.Module | undefined;

export function bytesOf(binary: Packed): Uint8Array<ArrayBuffer> {
  if (binary.bytes) return binary.bytes;
  const { length, packed } = binary;
  unpacker ??= new WebAssembly.Module(decode(KERNELS.packed));
  const memory = new WebAssembly.Memory({ initial: Math.ceil((PLAIN_AT + length + packed.length + 16) / 65536) });
  const plain = new Uint8Array(memory.buffer, PLAIN_AT);
  plain.set(decode(packed), length);
  (new WebAssembly.Instance(unpacker, { env: { memory } }).exports as unknown as Kernels).code(0, length);
  return (binary.bytes = plain.slice(0, length));
}
