// The scenes of test/determinism.test.ts, minified as a game would ship them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { saveSnapshot } from 'pliant';
import { build, preview } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { SCENES, openScene } from '../materialScenes.js';
import { launchChromium, openPage } from './chromium.js';

const ROOT = resolve('test/output/determinism');
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
const pinned = JSON.parse(readFileSync('test/fixtures/hashes.json', 'utf8'));
let server, browser, page, problems;

beforeAll(async () => {
  mkdirSync(ROOT, { recursive: true });
  const script = `import { finalHashOf, hashFrom } from '../../materialScenes.js'; window.scenes = { finalHashOf, hashFrom };`;
  writeFileSync(`${ROOT}/index.html`, `<link rel="icon" href="data:,"><script type="module">${script}</script>`);
  const settings = { configFile: false, root: ROOT, logLevel: 'error' };
  await build({ ...settings, resolve: { alias: { pliant: resolve('src/index.ts') } } });
  server = await preview({ ...settings, preview: { port: 0, headers: ISOLATION } });
  browser = await launchChromium();
  ({ page, problems } = await openPage(browser, server.resolvedUrls.local[0]));
  await page.waitForFunction(() => window.scenes);
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
});

test.each(Object.keys(SCENES))(
  "%s ends on Node's hash at 1, 2 and 4 threads, and from Node's snapshot",
  async (name) => {
    for (const threads of [1, 2, 4]) {
      const result = await page.evaluate((given) => scenes.finalHashOf(...given), [name, threads]);
      expect(result).toEqual({ threads, hash: pinned[name] });
    }
    const { physics, play } = await openScene(name);
    play(0, 35);
    writeFileSync(`${ROOT}/dist/${name}.bin`, saveSnapshot(physics));
    const resume = async (scene) => scenes.hashFrom(scene, await (await fetch(`${scene}.bin`)).arrayBuffer(), 35, 2);
    expect([await page.evaluate(resume, name), problems]).toEqual([pinned[name], []]);
  },
);
