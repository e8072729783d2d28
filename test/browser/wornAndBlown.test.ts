import { beforeAll, expect, test } from 'vitest';
import { openScene } from './openScene.js';

let page, problems;

beforeAll(async () => {
  ({ page, problems } = await openScene('runner'));
});

/** Steps a scene, and draws a frame. Returns the box of each mesh of these names that was drawn. */
async function play(title, steps, names) {
  await page.getByRole('link', { name: title }).click();
  await page.locator('a[aria-current=true]', { hasText: title }).waitFor();
  const boxes = await page.evaluate(
    async ([count, wanted]) => {
      await gallery.opened();
      const { scene } = gallery.stage;
      for (let i = 0; i < count; i++) gallery.advance();
      for (let i = 0; i < 200 && !scene.isReady(); i++) await new Promise((done) => setTimeout(done, 50));
      gallery.draw();
      return scene.meshes
        .filter((mesh) => wanted.includes(mesh.name) && scene.isActiveMesh(mesh))
        .map((mesh) => mesh.getBoundingInfo().boundingBox)
        .map(({ centerWorld, extendSizeWorld }) => ({
          centre: centerWorld.asArray(),
          half: extendSizeWorld.asArray(),
        }));
    },
    [steps, names],
  );
  await page.screenshot({ path: `test/output/${title}.png` });
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
  return boxes;
}

test('the cape flies behind the runner, and the skirt keeps up', async () => {
  const [figure, cape, skirt] = (await play('Cape and skirt', 80, ['figure', 'cape', 'skirt'])).map(
    (box) => box.centre,
  );
  expect(figure[2]).toBeGreaterThan(3);
  expect(figure[2] - cape[2]).toBeGreaterThan(0.15);
  expect(Math.abs(figure[2] - skirt[2])).toBeLessThan(0.25);
});

test('the flags fly, and leave the plane that they start in', async () => {
  const flags = await play('Flags', 60, ['flag']);
  expect(flags.length).toBe(4);
  for (const { half } of flags) expect(half[0] > 0.4 && half[2] > 0.02).toBe(true);
});

test('balloons float, and a click or the button pops one', async () => {
  const pressures = () =>
    page.evaluate(async () => {
      const { layer, components } = (await gallery.opened()).physics;
      return layer.bodies.filter((body) => body.inflation).map(({ entity }) => components.Cloth.pressure[entity]);
    });
  for (const { centre } of await play('Balloons', 20, ['balloon'])) expect(centre[1]).toBeGreaterThan(0.7);
  expect((await pressures()).filter((pressure) => pressure > 100).length).toBe(7);
  await page.mouse.click(480, 260);
  await page.getByRole('button', { name: 'Pop one' }).click();
  await play('Balloons', 5, []);
  expect((await pressures()).filter((pressure) => pressure === 0).length).toBe(2);
});
