// Compiles the AssemblyScript kernels. The core is kernels/module.as.ts, and a subject with a module.as.ts of its own gets a
// binary of its own, on the core's memory. Each becomes a generated.ts: the packed binary, calls, constants and layouts.
// Usage: node kernels/build/compile.mjs [--names] [folders]    (--names keeps function names, for profiling)
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { extname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fieldsOf, pack } from './pack.mjs';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** Snapshots depend on this. Below it, each of eight threads has a slot for its commons and one for each binary's statics. */
const HEAP_BASE = 4 * 2 ** 20;
const [STATICS_BASE, SLOT_BYTES, SLOTS] = [65536, 16384, 30];
/** Where the slots seem to be until kernels/relocation.ts moves them. No other constant is likely to be near. */
const LINKED_AT = 0x36f40000;
const MOST_PAGES = 32767;
const PACKER = 'packing';
/** These run on memories of their own, and are not moved. */
const UNLINKED = [PACKER, 'workshop'];
const FLAGS = [
  '-O3',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd,threads',
  '--use',
  'abort=',
  '--importMemory',
  '--zeroFilledMemory',
];
// This warns of v128 in any exported function, though only module.as.ts exports to JavaScript.
FLAGS.push('--disableWarning', '112');
if (process.argv.includes('--names')) FLAGS.push('--debug');
const sourcesIn = (folder) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name !== 'generated.ts')
    .map((name) => `${folder}/${name}`);
const TOOLS = [...sourcesIn('build'), ...sourcesIn(PACKER), '../package-lock.json'];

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

function write(output, flags, files, source) {
  const stamp = `// From ${fingerprint(flags, files)} ${files.join(' ')}`;
  writeFileSync(output, `// Written by kernels/build/compile.mjs. Do not edit.\n${stamp}\n${source}\n`);
}

async function compile(entry, flags) {
  const [{ default: asc }, { KernelTransform }] = await Promise.all([
    import('assemblyscript/asc'),
    import('./transform.mjs'),
  ]);
  const transform = new KernelTransform();
  const files = [];
  const written = {};
  const { error, stderr } = await asc.main(
    [entry, '--baseDir', ROOT, '--outFile', 'kernels.wasm', '--textFile', 'kernels.wat', ...flags],
    {
      transforms: [transform],
      readFile(name, folder) {
        const path = join(folder, name);
        if (!existsSync(path)) return null;
        files.push(relative(ROOT, path).replaceAll('\\', '/'));
        return readFileSync(path, 'utf8');
      },
      writeFile: (name, contents) => (written[extname(name)] = contents),
    },
  );
  process.stderr.write(stderr.toString());
  if (error) throw error;
  return { binary: written['.wasm'], text: written['.wat'], transform, files };
}

function instantiate(binary) {
  const module = new WebAssembly.Module(binary);
  const imports = { env: { memory: new WebAssembly.Memory({ initial: MOST_PAGES, maximum: MOST_PAGES }) } };
  for (const { module: space, name } of WebAssembly.Module.imports(module)) (imports[space] ??= {})[name] ??= () => 0;
  return new WebAssembly.Instance(module, imports).exports;
}

/** Every address of a static must be found by its bytes alone, and nothing else may be. */
function checkRelocations(folder, binary, text, isStatic) {
  const isMarked = (value) => value >= LINKED_AT && value < LINKED_AT + SLOTS * SLOT_BYTES;
  const constants = [...text.matchAll(/(?:i32\.const |offset=)(-?\d+)/g)].map(([, value]) => Number(value));
  const used = constants.filter((value) => isMarked(Math.abs(value)));
  const found = binary.filter((last, end) => {
    const groups = [...binary.subarray(end - 4, end)];
    return (
      groups.every((byte) => byte > 127) && isMarked(groups.reduceRight((sum, byte) => 128 * sum + byte - 128, last))
    );
  });
  if (found.length !== used.length || !used.every(isStatic))
    throw new Error(`A constant in kernels/${folder} may be mistaken for the address of a static. Change LINKED_AT.`);
}

async function build(folder, slot) {
  const isCore = folder === '.';
  const base = LINKED_AT + slot * SLOT_BYTES;
  const linking = [
    '--memoryBase',
    base,
    '--maximumMemory',
    MOST_PAGES,
    '--use',
    `SLOT=${slot}`,
    '--use',
    `COMMONS=${LINKED_AT}`,
  ];
  const flags = UNLINKED.includes(folder) ? FLAGS : [...FLAGS, ...linking.map(String)];
  const output = join(ROOT, folder, 'generated.ts');
  if (isCurrent(output, flags)) return;
  const { binary, text, transform, files } = await compile(`${folder}/module.as.ts`, flags);
  const { staticEnd, runItem, ...exported } = instantiate(binary);
  const end = staticEnd();
  if (slot >= SLOTS || end > base + SLOT_BYTES)
    throw new Error(`The static data of kernels/${folder} does not fit. Raise SLOT_BYTES or SLOTS.`);
  if (!runItem && text.includes('(import "threads.as"'))
    throw new Error(`kernels/${folder} uses forEach, so its module.as.ts must export runItem.`);
  checkRelocations(
    folder,
    binary,
    text,
    (at) => (at >= base && at <= end) || (at >= LINKED_AT && at < LINKED_AT + 1024),
  );

  const calls = [];
  const constants = [];
  for (const [name, value] of Object.entries(exported)) {
    if (value instanceof WebAssembly.Global) constants.push(`export const ${name}: number = ${value.value};`);
    if (typeof value !== 'function') continue;
    const { parameters, returns } = transform.signatures.get(name);
    const list = parameters.map((parameter) => `${parameter}: number`).join(', ');
    calls.push(`  ${name}(${list}): ${returns ? 'number' : 'void'};`);
  }
  if (isCore)
    for (const [name, value] of Object.entries({ HEAP_BASE, STATICS_BASE, SLOT_BYTES, SLOTS, LINKED_AT, MOST_PAGES }))
      constants.push(`export const ${name}: number = ${value};`);
  const layouts = Object.entries(transform.layouts).map(
    ([name, fields]) => `export const ${name}Layout = ${JSON.stringify(fields)} as const;`,
  );
  const fields = fieldsOf(binary, folder === PACKER ? binary : pack(binary));
  write(
    output,
    flags,
    files,
    `import type { KernelModule } from '${isCore ? '.' : '..'}/loader.js';
export interface Kernels {
${calls.join('\n')}
}
${[...constants, ...layouts].join('\n')}
export const KERNELS: KernelModule<Kernels> = { name: '${isCore ? 'core' : folder}', slot: ${slot}, ${fields} };`,
  );
}

const subjects = readdirSync(ROOT).filter((name) => name !== PACKER && existsSync(join(ROOT, name, 'module.as.ts')));
const chosen = process.argv.slice(2).filter((argument) => !argument.startsWith('--'));
for (const [index, folder] of [PACKER, '.', ...subjects.sort()].entries())
  if (chosen.length === 0 || chosen.includes(folder)) await build(folder, index);

const simplifier = join(ROOT, 'simplifier/generated.ts');
const library = ['build/simplifier.mjs'];
if (!isCurrent(simplifier, []))
  write(simplifier, [], library, await (await import('./simplifier.mjs')).simplifierSource());
