import { beforeAll, expect, test } from 'vitest';
import { openScene } from './openScene.js';

let page, problems;

beforeAll(async () => {
  ({ page, problems } = await openScene('valley', { width: 320, height: 200 }));
});

test('the flood carries a boat from the reservoir down the valley, and its shader compiles', async () => {
  const { start, end, isReady } = await page.evaluate(async () => {
    await gallery.opened();
    const { scene } = gallery.stage;
    scene.shadowsEnabled = false;
    const [boat, water] = ['boat', 'shallow water'].map((name) => scene.getMeshByName(name));
    const { x } = boat.position;
    for (let i = 0; i < 360; i++) gallery.advance();
    for (let i = 0; i < 200 && !water.isReady(true); i++) await new Promise((done) => setTimeout(done, 50));
    gallery.draw();
    return { start: x, end: boat.position.x, isReady: water.isReady(true) };
  });
  expect(end - start).toBeGreaterThan(4);
  expect(isReady).toBe(true);
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
});
