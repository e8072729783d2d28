// Packs a binary with the one that kernels/packing was compiled to, and checks that it unpacks.
import { readFileSync } from 'node:fs';

const PAGES = 400;

function run(packs, length, input) {
  const source = readFileSync(new URL('../packing/generated.ts', import.meta.url), 'utf8');
  const module = new WebAssembly.Module(Buffer.from(/packed: '(.*)'/.exec(source)[1], 'base64'));
  const memory = new WebAssembly.Memory({ initial: PAGES });
  const { code, PLAIN_AT } = new WebAssembly.Instance(module, { env: { memory } }).exports;
  const both = Buffer.from(memory.buffer, PLAIN_AT.value);
  both.set(input, packs ? 0 : length);
  const packedLength = code(packs, length);
  return packs ? both.subarray(length, length + packedLength) : both.subarray(0, length);
}

export function pack(binary) {
  const packed = run(true, binary.length, binary);
  if (!run(false, binary.length, packed).equals(binary)) throw new Error('A binary did not unpack to itself.');
  return packed;
}

/** The fields of a `Packed`, as source. */
export const fieldsOf = (binary, packed) =>
  `length: ${binary.length}, packed: '${Buffer.from(packed).toString('base64')}'`;
