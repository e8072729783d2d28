import { expect, test } from 'vitest';
import { openScene } from './openScene.js';

test('the sag-free plant and pile stay as they are, and the plain ones sag', async () => {
  const { page, problems } = await openScene('plant');
  for (const title of ['Plant', 'Leaning pile']) {
    await page.getByRole('link', { name: title }).click();
    await page.locator('a[aria-current=true]', { hasText: title }).waitFor();
    const drifts = await page.evaluate(async () => {
      const { bodies } = (await gallery.opened()).physics.layer;
      const starts = bodies.map((body) => body.positions().slice());
      for (let i = 0; i < 40; i++) gallery.advance();
      for (let i = 0; i < 200 && !gallery.stage.scene.isReady(); i++) await new Promise((done) => setTimeout(done, 50));
      gallery.draw();
      return bodies.map((body, k) =>
        body.positions().reduce((most, value, i) => Math.max(most, Math.abs(value - starts[k][i])), 0),
      );
    });
    await page.screenshot({ path: `test/output/${title}.png` });
    const [plain, sagFree] = [drifts.slice(0, drifts.length / 2), drifts.slice(drifts.length / 2)];
    expect(Math.min(...plain)).toBeGreaterThan(0.05);
    expect(Math.max(...sagFree)).toBeLessThan(0.003);
  }
  expect(problems).toEqual([]);
});
