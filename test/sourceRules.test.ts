// Rules for the source that the linter cannot state.
import { readFileSync, readdirSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const LAYERS = ['samples', 'src', 'systems', 'components', 'geometry', 'kernels'];

const sources = LAYERS.flatMap((layer) =>
  readdirSync(layer, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.(ts|mjs)$/.test(name) && !name.includes('generated'))
    .map((name) => posix.join(layer, name.replaceAll('\\', '/')))
    .map((path) => ({ path, code: readFileSync(path, 'utf8').replaceAll(/\/\*[^]*?\*\/|\/\/.*/g, '') })),
);

function upwardImports(path: string, code: string): string[] {
  const depthOf = (file: string): number => LAYERS.indexOf(file.split('/')[0]);
  return [...code.matchAll(/(?:from |import[ (])'(\.\.\/[^']*)'/g)]
    .map(([, target]) => posix.join(posix.dirname(path), target))
    .filter((target) => depthOf(target) < depthOf(path) && !target.endsWith('.json'));
}

test('imports point down the layers', () => {
  expect(upwardImports('geometry/cut/a.ts', "import { b } from '../../systems/b.js';")).toEqual(['systems/b.js']);
  expect(sources.flatMap(({ path, code }) => upwardImports(path, code).map((to) => `${path}: ${to}`))).toEqual([]);
});

const EXACT = /Math\.(abs|ceil|clz32|floor|fround|imul|max|min|round|sign|sqrt|trunc|PI|SQRT2|SQRT1_2)\b/g;

/** Squares and whole powers of two are exact in every engine. */
const hostMaths = (code: string): string[] =>
  code.replaceAll(EXACT, '').match(/\bMath\b\.?\w*|(?<!(?<![\w.])2 )\*\*(?!\s+2(?![\d.e])).*/g) ?? [];

/** These only draw, or are compiled to WebAssembly with a library of their own. */
const EXEMPT =
  /^(samples|src\/profiler)\/|\.as\.ts$|^src\/(babylon|three)\/(debugParts|drawSmoke|liquidLook|refractedMesh|refraction)\.ts$/;

test('nothing that feeds the simulation uses maths that differs between engines: see geometry/portable.ts', () => {
  expect(hostMaths('Math.sqrt(x ** 2) + 2 ** 31')).toEqual([]);
  for (const code of ['Math.hypot(x, y)', 'x ** 2.5', 'x ** 3', '1.2 ** x', 'const { sin } = Math'])
    expect(hostMaths(code), code).toHaveLength(1);
  const checked = sources.filter(({ path }) => !EXEMPT.test(path));
  expect(checked.length).toBeGreaterThan(300);
  expect(checked.flatMap(({ path, code }) => hostMaths(code).map((use) => `${path}: ${use}`))).toEqual([]);
});
