// Compiles the AssemblyScript kernels into kernels/generated.ts: the inlined binary, its calls and its struct layouts.
// Usage: node kernels/build/compile.mjs [--names]    (--names keeps function names, for profiling)
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import { KernelTransform } from './transform.mjs';

const transform = new KernelTransform();
const flags = [
  '-O3',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--use',
  'abort=',
  '--initialMemory',
  '16',
];
// This warns of v128 in any exported function, though only index.as.ts exports to JavaScript.
flags.push('--disableWarning', '112');
if (process.argv.includes('--names')) flags.push('--debug');

let binary;
const { error, stderr } = await asc.main(
  ['index.as.ts', '--baseDir', fileURLToPath(new URL('..', import.meta.url)), '--outFile', 'kernels.wasm', ...flags],
  { transforms: [transform], writeFile: (name, contents) => name.endsWith('.wasm') && (binary = contents) },
);
process.stderr.write(stderr.toString());
if (error) throw error;

const calls = WebAssembly.Module.exports(new WebAssembly.Module(binary))
  .filter(({ kind }) => kind === 'function')
  .map(({ name }) => {
    const { parameters, returns } = transform.signatures.get(name);
    return `  ${name}(${parameters.map((parameter) => `${parameter}: number`).join(', ')}): ${returns ? 'number' : 'void'};`;
  });
const layouts = Object.entries(transform.layouts).map(
  ([name, fields]) => `export const ${name}Layout = ${JSON.stringify(fields)} as const;`,
);

writeFileSync(
  new URL('../generated.ts', import.meta.url),
  `// Written by kernels/build/compile.mjs. Do not edit.
export interface Kernels {
  memory: WebAssembly.Memory;
${calls.join('\n')}
}
${layouts.join('\n')}
export const BINARY: string = '${Buffer.from(binary).toString('base64')}';
`,
);
