import { beforeAll, expect, test } from 'vitest';
import { openScene } from './openScene.js';

let page, problems;

beforeAll(async () => {
  ({ page, problems } = await openScene('plank', { width: 480, height: 300 }));
});

test('the plank sags under its slabs, then snaps and shows its crack faces', async () => {
  const { sag, materials } = await page.evaluate(async () => {
    await gallery.opened();
    const { scene } = gallery.stage;
    scene.shadowsEnabled = false;
    const drawn = () => {
      scene.onBeforeRenderTargetsRenderObservable.notifyObservers(scene);
      return scene.getMeshByName('plank grains');
    };
    const lowest = () => drawn().getBoundingInfo().minimum.y;
    const start = lowest();
    let last = start;
    for (let i = 0; i < 900 && drawn().subMeshes.length === 1; i++) {
      last = lowest();
      gallery.advance();
    }
    for (let i = 0; i < 200 && !scene.isReady(); i++) await new Promise((done) => setTimeout(done, 50));
    gallery.draw();
    return { sag: start - last, materials: drawn().subMeshes.length };
  });
  await page.screenshot({ path: 'test/output/Plank.png' });
  expect(sag).toBeGreaterThan(0.05);
  expect(materials).toBe(2);
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
});
