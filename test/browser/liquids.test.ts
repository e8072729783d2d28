import { resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { openScene } from './openScene.js';

let page, problems;

beforeAll(async () => {
  ({ page, problems } = await openScene('honey', { width: 320, height: 200 }));
});

test.each(['damBreak', 'waterWheel', 'honey', 'slime', 'wax', 'cups'])('%s builds and steps', async (name) => {
  await page.evaluate((hash) => (location.hash = hash), name);
  await page.locator(`a[aria-current=true][href="#${name}"]`).waitFor({ state: 'attached' });
  const triangles = await page.evaluate(async () => {
    const { physics } = await gallery.opened();
    for (let i = 0; i < 3; i++) gallery.advance();
    return physics.layer.others[0].surface().indices.length / 3;
  });
  expect(triangles).toBeGreaterThan(50);
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
});

test.each([false, true])('clear liquid tints by depth and hides behind meshes (right-handed: %s)', async (hand) => {
  const { clear, resized, forced, disabled, removed, ...rest } = await page.evaluate(
    // A string, as the test runner would rewrite the imports of a function.
    `import('/@fs${resolve('test/browser/liquidPage.ts')}').then(({ photograph }) => photograph(${hand}))`,
  );
  for (const { deep, shallow, hidden, beside } of [clear, resized, forced]) {
    // Each half cell takes 6 % of the red, and the view to the plate is 12 of them shorter.
    expect(deep[0] / shallow[0]).toBeCloseTo(0.94 ** 12, 1);
    expect(deep[1]).toBeGreaterThan(0.95);
    expect([hidden, beside]).toEqual([
      [1, 0],
      [1, 1],
    ]);
  }
  expect([...disabled.deep, ...removed.deep]).toEqual([1, 1, 1, 1]);
  expect(rest).toEqual({ wasMesh: false, isMesh: true, left: 0 });
  expect(problems).toEqual([]);
});
