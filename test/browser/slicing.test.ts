import { expect, test } from 'vitest';
import { openScene } from './openScene.js';

test('the knife and the mouse slice jelly, and each piece gets a mesh', async () => {
  const { page, problems } = await openScene('slicing');
  const piecesAfter = (steps) =>
    page.evaluate(async (count) => {
      await gallery.opened();
      for (let i = 0; i < count; i++) gallery.advance();
      // Where the meshes are made. A whole frame would first compile every shader.
      const { scene } = gallery.stage;
      scene.onBeforeRenderTargetsRenderObservable.notifyObservers(scene);
      return scene.meshes.filter(({ name }) => name.endsWith('fragment')).length;
    }, steps);

  expect(await piecesAfter(25)).toBe(2);
  await page.mouse.move(480, 120);
  await page.mouse.down();
  await page.mouse.move(470, 440, { steps: 5 });
  await page.mouse.up();
  expect(await piecesAfter(2)).toBe(3);
  expect(problems).toEqual([]);
});
