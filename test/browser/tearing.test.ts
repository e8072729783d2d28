import { expect, test } from 'vitest';
import { openScene } from './openScene.js';

test('the sheet is torn by a ball, the sword and the mouse, and its UVs keep up', async () => {
  const { page, problems } = await openScene('tearing');
  const advance = (steps) =>
    page.evaluate(async (count) => {
      await gallery.opened();
      for (let i = 0; i < count; i++) gallery.advance();
    }, steps);

  let vertexCount = 41 * 31;
  const expectNewTear = async () => {
    const [vertices, uvs] = await page.evaluate(async () => {
      const { scene } = gallery.stage;
      for (let i = 0; i < 200 && !scene.isReady(); i++) await new Promise((done) => setTimeout(done, 50));
      gallery.draw();
      const sheet = scene.getMeshByName('sheet');
      return [sheet.getTotalVertices(), sheet.getVerticesData('uv').length];
    });
    expect(vertices).toBeGreaterThan(vertexCount);
    expect(uvs).toBe(2 * vertices);
    vertexCount = vertices;
  };
  const drag = async (x, y, across, down, stepsPerMove) => {
    await page.mouse.move(x, y);
    await page.mouse.down();
    for (let move = 1; move <= 6; move++) {
      await page.mouse.move(x + (across * move) / 6, y + (down * move) / 6);
      await advance(stepsPerMove);
    }
  };

  await advance(45);
  await expectNewTear();
  await page.getByRole('button', { name: 'Swing the sword' }).click();
  await advance(38);
  await expectNewTear();
  await drag(560, 280, 60, 160, 3);
  await expectNewTear();
  await page.mouse.up();
  await page.locator('select', { hasText: 'cuts' }).selectOption('cuts');
  await drag(380, 200, 220, 30, 1);
  await advance(10);
  await expectNewTear();
  await page.screenshot({ path: 'test/output/A sheet to tear.png' });
  expect(problems).toEqual([]);
});
