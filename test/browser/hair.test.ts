import { beforeAll, expect, test } from 'vitest';
import { openScene } from './openScene.js';

let page, problems;

beforeAll(async () => {
  ({ page, problems } = await openScene('hairstyle', {
    width: 480,
    height: 300,
  }));
});

/** Steps a scene, and draws a frame. Returns the mean move of the vertices of each mesh of ribbons. */
async function play(name, title, steps) {
  await page.evaluate((hash) => (location.hash = hash), name);
  await page.locator('a[aria-current=true]', { hasText: title }).waitFor({ state: 'attached' });
  const moves = await page.evaluate(async (count) => {
    await gallery.opened();
    const { scene } = gallery.stage;
    scene.shadowsEnabled = false;
    const meshes = scene.meshes.filter((mesh) => mesh.name === 'hair');
    const means = () =>
      meshes.map((mesh) => {
        const [positions, sum] = [mesh.getVerticesData('position'), [0, 0, 0]];
        positions.forEach((value, i) => (sum[i % 3] += (3 * value) / positions.length));
        return sum;
      });
    const before = means();
    for (let i = 0; i < count; i++) gallery.advance();
    for (let i = 0; i < 200 && !scene.isReady(); i++) await new Promise((done) => setTimeout(done, 50));
    gallery.draw();
    return means().map((mean, index) => mean.map((value, axis) => value - before[index][axis]));
  }, steps);
  await page.screenshot({ path: `test/output/${title}.png` });
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
  return moves;
}

test('the plain hairstyle sags, and the sag-free one does not', async () => {
  const [plain, sagFree] = await play('hairstyle', 'Hairstyle', 15);
  expect(plain[1]).toBeLessThan(-0.004);
  expect(Math.abs(sagFree[1])).toBeLessThan(0.0005);
});

test('the grass leans with the wind', async () => {
  const [blades] = await play('grass', 'Grass', 30);
  expect(blades[0]).toBeGreaterThan(0.02);
});
