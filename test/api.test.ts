import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { readEntries } from '../scripts/api/declarations.mjs';
import { pagesOf } from '../scripts/api/pages.mjs';

let entries, pages;

beforeAll(async () => {
  entries = readEntries();
  pages = await pagesOf(entries);
}, 120_000);

const exportsOf = (entry) => entries.find(({ name }) => name === entry).exports;

test.each(['api.txt', 'docs/api.md'])('%s is as the source has it', (path) => {
  expect(readFileSync(path, 'utf8'), 'If the change is meant, run `npm run api`').toBe(pages[path]);
});

test('the listed functions and presets are those that can be imported', async () => {
  const listed = exportsOf('pliant').filter(({ kind }) => kind !== 'type');
  expect(listed.map(({ name }) => name).sort()).toEqual(Object.keys(await import('pliant')).sort());
});

test('every function and preset has a comment', () => {
  const bare = entries.flatMap(({ exports }) => exports.filter(({ kind, doc }) => kind !== 'type' && !doc));
  expect(bare.map(({ name }) => name)).toEqual([]);
});

test('three.js has every name that Babylon has, but for the debug views', () => {
  const [babylon, three] = ['pliant/babylon', 'pliant/three'].map((entry) => exportsOf(entry).map(({ name }) => name));
  expect(three).toEqual(babylon.filter((name) => !name.endsWith('DebugView')));
});
