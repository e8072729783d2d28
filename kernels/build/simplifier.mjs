// Takes from meshoptimizer's binary the one call that we make. A bundler could not, and the rest is half of its size.
import { readFileSync } from 'node:fs';
import binaryen from 'assemblyscript/binaryen';
import { fieldsOf, pack } from './pack.mjs';

const KEPT = ['memory', 'sbrk', '__wasm_call_ctors', 'meshopt_simplifyWithAttributes'];

/** The library instantiates its binary as it is imported, and has no other way to give it. */
async function libraryBinary() {
  const { instantiate } = WebAssembly;
  let binary;
  WebAssembly.instantiate = (bytes, imports) => instantiate((binary = new Uint8Array(bytes)), imports);
  try {
    await import('meshoptimizer/simplifier');
  } finally {
    WebAssembly.instantiate = instantiate;
  }
  return binary;
}

/** Returns the body of kernels/simplifier/generated.ts. */
export async function simplifierSource() {
  const whole = await libraryBinary();
  const { Features } = binaryen;
  const module = binaryen.readBinary(whole);
  module.setFeatures(Features.BulkMemory | Features.BulkMemoryOpt | Features.NontrappingFPToInt | Features.SignExt);
  for (const { name } of WebAssembly.Module.exports(new WebAssembly.Module(whole)))
    if (!KEPT.includes(name)) module.removeExport(name);
  module.runPasses(['remove-unused-module-elements']);
  const binary = module.emitBinary();
  const licence = readFileSync(new URL('LICENSE.md', import.meta.resolve('meshoptimizer/simplifier')), 'utf8');
  return `import type { Packed } from '../unpack.js';
/* Part of meshoptimizer.\n\n${licence}*/
export const SIMPLIFIER: Packed = { ${fieldsOf(binary, pack(binary))} };`;
}
