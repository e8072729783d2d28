import { beforeAll, expect, test } from 'vitest';
import { openScene } from './openScene.js';

let page, problems;

beforeAll(async () => {
  ({ page, problems } = await openScene('wake', { width: 320, height: 200 }));
});

test("a flag in the tower's wake swings further than one in the open", async () => {
  const swings = await page.evaluate(async () => {
    await gallery.opened();
    const { scene } = gallery.stage;
    const flags = scene.meshes.filter((mesh) => mesh.name === 'flag');
    const sides = flags.map(() => []);
    for (let i = 0; i < 360; i++) {
      gallery.advance();
      if (i < 240 || i % 10) continue;
      scene.onBeforeRenderTargetsRenderObservable.notifyObservers(scene);
      flags.forEach((flag, k) => sides[k].push(flag.getBoundingInfo().boundingBox.centerWorld.z));
    }
    return sides.map((all) => Math.max(...all) - Math.min(...all));
  });
  expect(swings[4]).toBeGreaterThan(2 * swings[0]);
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
});

test('smoke is hidden by a mesh in front of it, and veils one behind it, for any camera', async () => {
  await page.evaluate(() => (location.hash = 'smoke'));
  await page.locator('a[aria-current=true]', { hasText: 'Smoke' }).waitFor({ state: 'attached' });
  const seen = await page.evaluate(async () => {
    const { physics } = await gallery.opened();
    const { scene, camera } = gallery.stage;
    const engine = scene.getEngine();
    scene.shadowsEnabled = false;
    for (let i = 0; i < 50; i++) gallery.advance();
    const [smoke, card] = ['smoke', 'bowl'].map((name) => scene.getMeshByName(name));
    for (const mesh of scene.meshes) mesh.isVisible = mesh === smoke || mesh === card;
    camera.target.set(0, 0.3, 0);
    Object.assign(camera, { alpha: Math.PI / 2, beta: 1.5, radius: 3 });
    card.rotation.x = Math.PI / 2;
    // How much the smoke changes the middle of the picture, with the bowl this far towards the camera.
    async function veil(z) {
      card.position.set(0, 0.3 + 0.07 * z, z);
      const pixels = [];
      for (const isDrawn of [true, false]) {
        smoke.setEnabled(isDrawn);
        gallery.draw();
        pixels.push(await engine.readPixels(engine.getRenderWidth() >> 1, engine.getRenderHeight() >> 1, 1, 1));
      }
      smoke.setEnabled(true);
      return Math.max(...[0, 1, 2].map((part) => Math.abs(pixels[0][part] - pixels[1][part])));
    }
    await scene.whenReadyAsync();
    // The depth pass loads and compiles its shaders over the first frames.
    let inFront = Infinity;
    for (let i = 0; i < 40 && inFront > 0; i++) {
      inFront = await veil(0.6);
      await new Promise((done) => setTimeout(done, 50));
    }
    const behind = await veil(-0.6);
    camera.radius = 0.7;
    const fromInside = await veil(-0.6);
    Object.assign(camera, { radius: 3, mode: 1, orthoLeft: -1, orthoRight: 1, orthoTop: 1, orthoBottom: -1 });
    const orthographic = [await veil(0.6), await veil(-0.6)];
    const textures = scene.textures.length;
    // The test runner would rewrite a plain import.
    const { removeEntity } = await new Function("return import('/@id/bitecs')")();
    removeEntity(physics.world, physics.layer.others[0].entity);
    return { inFront, behind, fromInside, orthographic, freed: textures - scene.textures.length };
  });
  expect(seen).toMatchObject({ inFront: 0, freed: 2 });
  expect(seen.orthographic[0]).toBe(0);
  for (const change of [seen.behind, seen.fromInside, seen.orthographic[1]]) expect(change).toBeGreaterThan(20);
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
});
