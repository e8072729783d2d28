import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SCENES, finalHashOf } from './materialScenes.js';

const FILE = new URL('fixtures/hashes.json', import.meta.url);
const pinned = JSON.parse(readFileSync(FILE, 'utf8'));

test.each(Object.keys(SCENES))('%s ends on its pinned hash at 1, 2 and 4 threads', async (name) => {
  const results = [];
  for (const threads of [1, 2, 4]) results.push(await finalHashOf(name, threads));
  if (process.env.PIN_HASHES) {
    pinned[name] = results[0].hash;
    writeFileSync(FILE, `${JSON.stringify(pinned, null, 2)}\n`);
  }
  expect(results, 'If the solver was meant to change, run with PIN_HASHES=1').toEqual(
    [1, 2, 4].map((threads) => ({ threads, hash: pinned[name] })),
  );
});
