import { expect, test } from 'vitest';
import { openScene } from './openScene.js';

test('the gallery opens on the level, with the profiler, and it plays itself until a key takes over', async () => {
  const { page, problems } = await openScene('', { width: 720, height: 400 });
  /** Takes steps, and returns where the player is, and how many bodies are moving fast. */
  const play = (steps) =>
    page.evaluate(async (count) => {
      const { rigid } = await gallery.opened();
      for (let i = 0; i < count; i++) gallery.advance();
      const bodies = rigid.bodies.getAll();
      const player = bodies.find((body) => body.isDynamic() && Math.abs(body.mass() - 55) < 0.01);
      const shots = bodies.filter((body) => body.isCcdEnabled() && body.isEnabled()).length;
      return { ...player.translation(), shots, camera: gallery.stage.camera.target.x };
    }, steps);
  const hold = async (key, steps) => {
    await page.keyboard.down(key);
    const after = await play(steps);
    await page.keyboard.up(key);
    return after;
  };

  const start = await play(0);
  expect(await page.locator('a[aria-current=true]').textContent()).toBe('The gorge');
  expect(await page.getByRole('region', { name: 'Pliant profiler' }).isVisible()).toBe(true);
  const alone = await play(30);
  expect(alone.x).toBeGreaterThan(start.x + 1);

  // The camera is behind her, so back is towards the start.
  const back = await hold('KeyS', 40);
  expect(back.x).toBeLessThan(alone.x - 1);
  const still = await play(20);
  expect((await play(15)).x).toBeCloseTo(still.x, 1);
  expect(Math.abs((await play(0)).camera - still.x)).toBeLessThan(0.3);
  expect((await hold('ArrowRight', 20)).z).toBeGreaterThan(still.z + 0.6);
  await page.keyboard.press('Space');
  expect(await play(20)).toMatchObject({ y: expect.toSatisfy((y) => y > 0.8), shots: 0 });
  await page.keyboard.press('KeyF');
  const landed = await play(45);
  expect(landed.shots).toBe(1);

  const shares = await page.evaluate(async () => {
    const { scene } = gallery.stage;
    scene.shadowsEnabled = false;
    for (let i = 0; i < 400 && !scene.isReady(); i++) await new Promise((done) => setTimeout(done, 50));
    gallery.draw();
    const pen = new OffscreenCanvas(180, 100).getContext('2d');
    pen.drawImage(document.querySelector('canvas'), 0, 0, 180, 100);
    const { data } = pen.getImageData(0, 0, 180, 100);
    const shareOf = (isIt) => data.filter((_, at) => at % 4 === 0 && isIt(...data.slice(at, at + 3))).length / 18_000;
    return { grass: shareOf((r, g, b) => g > 1.2 * r && g > 1.5 * b), cape: shareOf((r, g) => r > 2.5 * g) };
  });
  expect(shares.grass).toBeGreaterThan(0.15);
  expect(shares.cape).toBeGreaterThan(0.003);

  await page.mouse.click(280, 290);
  const sent = await play(40);
  expect(Math.hypot(sent.x - landed.x, sent.z - landed.z)).toBeGreaterThan(0.4);
  expect(await page.locator('#message').textContent()).toBe('');

  await openScene('heap');
  expect(await page.getByRole('region', { name: 'Pliant profiler' }).count()).toBe(0);
  expect(await page.evaluate(() => gallery.stage.scene.getMeshByName('floor').isEnabled())).toBe(true);
  expect(problems).toEqual([]);
});
