import { expect, test } from 'vitest';
import { countCrossings } from '../../bench/crossings.mjs';
import { openScene } from './openScene.js';

test('three sheets heap up on the model without crossing', async () => {
  const { page, problems } = await openScene('sheets');
  const { positions, indices, tops } = await page.evaluate(async () => {
    const { scene } = gallery.stage;
    await gallery.opened();
    for (let i = 0; i < 200; i++) gallery.advance();
    for (let i = 0; i < 200 && !scene.isReady(); i++) await new Promise((done) => setTimeout(done, 50));
    gallery.draw();
    const all = { positions: [], indices: [], tops: [] };
    for (const sheet of scene.meshes.filter(({ name }) => name === 'sheet')) {
      const [local, m] = [sheet.getVerticesData('position'), sheet.computeWorldMatrix(true).m];
      all.indices.push(...Array.from(sheet.getIndices(), (index) => index + all.positions.length / 3));
      for (let i = 0; i < local.length; i += 3)
        for (let k = 0; k < 3; k++)
          all.positions.push(local[i] * m[k] + local[i + 1] * m[4 + k] + local[i + 2] * m[8 + k] + m[12 + k]);
      all.tops.push(Math.max(...all.positions.slice(-local.length).filter((_, i) => i % 3 === 1)));
    }
    return all;
  });
  await page.screenshot({ path: 'test/output/Sheets.png' });
  expect(tops.length).toBe(3);
  for (const top of tops) expect(top > 0.5 && top < 0.9).toBe(true);
  expect(countCrossings(Float32Array.from(positions), Uint32Array.from(indices))).toBe(0);
  expect(problems).toEqual([]);
});
