import { expect, test } from 'vitest';
import { openScene } from './openScene.js';

/** Opens a scene, and takes its picture after some steps. Returns the bodies' origins, and the least z of any Rapier body on the way. */
async function play(scene, steps) {
  const { page, problems } = await openScene(scene);
  const result = await page.evaluate(async (count) => {
    const { physics } = await gallery.opened();
    let deepest = Infinity;
    for (let i = 0; i < count; i++) {
      gallery.advance();
      physics.rigid.forEachRigidBody((body) => body.isDynamic() && (deepest = Math.min(deepest, body.translation().z)));
    }
    for (let i = 0; i < 200 && !gallery.stage.scene.isReady(); i++) await new Promise((done) => setTimeout(done, 50));
    gallery.draw();
    return { deepest, heights: physics.layer.bodies.map((body) => body.state().centerOfMass.y) };
  }, steps);
  await page.screenshot({ path: `test/output/${scene}.png` });
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
  return result;
}

test('the goal net bulges, and stops the first three shots', async () => {
  const { deepest } = await play('goal', 180);
  expect(deepest).toBeLessThan(-1.4);
  expect(deepest).toBeGreaterThan(-2.2);
});

test('the props land on the floor', async () => {
  const { heights } = await play('props', 23);
  expect(heights.length).toBe(9);
  for (const y of heights) expect(y > 0 && y < 0.5).toBe(true);
});
