// Compiles the AssemblyScript kernels. The core is kernels/module.as.ts, and a subject with a module.as.ts of its own gets a
// binary of its own, on the core's memory. Each becomes a generated.ts: the inlined binary, calls, constants and layouts.
// Usage: node kernels/build/compile.mjs [--names]    (--names keeps function names, for profiling)
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** Each binary keeps its static data in a slot of its own, below the heap. */
const [SLOT_BYTES, SLOTS] = [32768, 12];
const FLAGS = [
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
// This warns of v128 in any exported function, though only module.as.ts exports to JavaScript.
FLAGS.push('--disableWarning', '112');
if (process.argv.includes('--names')) FLAGS.push('--debug');
const TOOLS = [...readdirSync(join(ROOT, 'build')).map((name) => `build/${name}`), '../package-lock.json'];

function fingerprint(flags, files) {
  const hash = createHash('sha256').update(flags.join());
  for (const file of [...TOOLS, ...files])
    hash.update(existsSync(join(ROOT, file)) ? readFileSync(join(ROOT, file)) : '');
  return hash.digest('hex');
}

function isCurrent(output, flags) {
  const stamp = existsSync(output) && /^\/\/ From (\w+) (.*)$/m.exec(readFileSync(output, 'utf8'));
  return stamp && stamp[1] === fingerprint(flags, stamp[2].split(' '));
}

async function compile(entry, flags) {
  const [{ default: asc }, { KernelTransform }] = await Promise.all([
    import('assemblyscript/asc'),
    import('./transform.mjs'),
  ]);
  const transform = new KernelTransform();
  const files = [];
  let binary;
  const { error, stderr } = await asc.main([entry, '--baseDir', ROOT, '--outFile', 'kernels.wasm', ...flags], {
    transforms: [transform],
    readFile(name, folder) {
      const path = join(folder, name);
      if (!existsSync(path)) return null;
      files.push(relative(ROOT, path).replaceAll('\\', '/'));
      return readFileSync(path, 'utf8');
    },
    writeFile: (name, contents) => name.endsWith('.wasm') && (binary = contents),
  });
  process.stderr.write(stderr.toString());
  if (error) throw error;
  return { binary, transform, files };
}

function instantiate(binary) {
  const module = new WebAssembly.Module(binary);
  const imports = { env: { memory: new WebAssembly.Memory({ initial: 16 }) } };
  for (const { module: space, name } of WebAssembly.Module.imports(module)) (imports[space] ??= {})[name] ??= () => 0;
  return new WebAssembly.Instance(module, imports).exports;
}

async function build(folder, slot) {
  const isCore = slot === 0;
  const flags = isCore ? FLAGS : [...FLAGS, '--importMemory', '--memoryBase', String(slot * SLOT_BYTES)];
  const output = join(ROOT, folder, 'generated.ts');
  if (isCurrent(output, flags)) return;
  const { binary, transform, files } = await compile(`${folder}/module.as.ts`, flags);
  const { staticEnd, ...exported } = instantiate(binary);
  if (slot >= SLOTS || !(staticEnd() <= (slot + 1) * SLOT_BYTES))
    throw new Error(`The static data of kernels/${folder} does not fit. Raise SLOT_BYTES or SLOTS.`);

  const calls = [];
  const constants = [];
  for (const [name, value] of Object.entries(exported)) {
    if (value instanceof WebAssembly.Global) constants.push(`export const ${name}: number = ${value.value};`);
    if (typeof value !== 'function') continue;
    const { parameters, returns } = transform.signatures.get(name);
    const list = parameters.map((parameter) => `${parameter}: number`).join(', ');
    calls.push(`  ${name}(${list}): ${returns ? 'number' : 'void'};`);
  }
  const layouts = Object.entries(transform.layouts).map(
    ([name, fields]) => `export const ${name}Layout = ${JSON.stringify(fields)} as const;`,
  );
  writeFileSync(
    output,
    `// Written by kernels/build/compile.mjs. Do not edit.
// From ${fingerprint(flags, files)} ${files.join(' ')}
import type { KernelModule } from '${isCore ? '.' : '..'}/loader.js';
export interface Kernels {
  memory: WebAssembly.Memory;
${calls.join('\n')}
}
${[...constants, ...layouts].join('\n')}
${isCore ? `export const HEAP_BASE: number = ${SLOTS * SLOT_BYTES};` : ''}
export const KERNELS: KernelModule<Kernels> = { binary: '${Buffer.from(binary).toString('base64')}' };
`,
  );
}

const subjects = readdirSync(ROOT).filter((name) => existsSync(join(ROOT, name, 'module.as.ts')));
for (const [slot, folder] of ['.', ...subjects.sort()].entries()) await build(folder, slot);
