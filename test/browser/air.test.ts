import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGallery } from './startGallery.js';

let site, page, problems;

beforeAll(async () => {
  site = await startGallery();
  ({ page, problems } = await site.open('wake', { width: 320, height: 200 }));
});

afterAll(() => site?.close());

test("a flag in the tower's wake swings further than one in the open", async () => {
  const swings = await page.evaluate(async () => {
    await gallery.opened();
    const { scene } = gallery.stage;
    const flags = scene.meshes.filter((mesh) => mesh.name === 'flag');
    const sides = flags.map(() => []);
    for (let i = 0; i < 360; i++) {
      gallery.advance();
      if (i < 240 || i % 10) continue;
      scene.onBeforeRenderTargetsRenderObservable.notifyObservers(scene);
      flags.forEach((flag, k) => sides[k].push(flag.getBoundingInfo().boundingBox.centerWorld.z));
    }
    return sides.map((all) => Math.max(...all) - Math.min(...all));
  });
  expect(swings[4]).toBeGreaterThan(2 * swings[0]);
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
});
