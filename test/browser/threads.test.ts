// Workers in pages with and without the headers that they need.
import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, preview } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { playPile } from '../pile.js';
import { launchChromium, openPage } from './chromium.js';

const SETTINGS = { configFile: false, root: resolve('test/output/threads'), logLevel: 'error' };
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
let browser, hash;

beforeAll(async () => {
  mkdirSync(SETTINGS.root, { recursive: true });
  const script = `import { playPile } from '../../pile.js'; window.playPile = playPile;`;
  writeFileSync(
    `${SETTINGS.root}/index.html`,
    `<link rel="icon" href="data:,"><script type="module">${script}</script>`,
  );
  await build({ ...SETTINGS, resolve: { alias: { pliant: resolve('src/index.ts') } } });
  browser = await launchChromium();
  ({ hash } = await playPile(1));
});

afterAll(() => browser?.close());

async function playServedWith(headers) {
  const server = await preview({ ...SETTINGS, preview: { port: 0, headers } });
  try {
    const { page, problems } = await openPage(browser, server.resolvedUrls.local[0]);
    await page.waitForFunction(() => window.playPile);
    const result = await page.evaluate(() => window.playPile(2));
    await page.close();
    return { ...result, problems };
  } finally {
    await server.close();
  }
}

test("an isolated page shares the work, and ends on Node's hash", async () => {
  const result = await playServedWith(ISOLATION);
  expect(result).toMatchObject({ hash, threads: 2, oneThreadReason: undefined, problems: [] });
  expect(result.itemsOfWorkers).toBeGreaterThan(0);
});

test('any other runs on one thread, and names the headers', async () => {
  const oneThreadReason = expect.stringContaining('Cross-Origin-Embedder-Policy: require-corp');
  expect(await playServedWith({})).toMatchObject({ hash, threads: 1, oneThreadReason, problems: [] });
});

test('one whose policy forbids the workers does too, and names the rule', async () => {
  const result = await playServedWith({ ...ISOLATION, 'Content-Security-Policy': "worker-src 'self'" });
  expect(result).toMatchObject({ hash, threads: 1, oneThreadReason: expect.stringContaining('worker-src') });
});
