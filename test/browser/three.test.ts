import { expect, test } from 'vitest';
import { openSample } from './openSample.js';

async function open(name) {
  const opened = await openSample(`${name}.html?paused`, { width: 400, height: 240 });
  await opened.page.waitForFunction(() => window.sample);
  // Software rendering is slow, and these double the shaders that it compiles.
  await opened.page.evaluate(() => {
    sample.studio.renderer.shadowMap.enabled = false;
    sample.studio.scene.environment = null;
  });
  return opened;
}

test('three.js draws the fluids and the broken vase, and a rewind mends that and frees its pieces', async () => {
  const { page, problems } = await open('three');
  const stateAfter = (steps) =>
    page.evaluate((count) => {
      const { scene, renderer } = sample.studio;
      for (let i = 0; i < count; i++) sample.advance();
      sample.studio.render();
      const pieces = scene.getObjectsByProperty('name', 'vase fragment').length;
      return { isWhole: scene.getObjectByName('vase').visible, pieces, geometries: renderer.info.memory.geometries };
    }, steps);
  const start = await stateAfter(0);
  expect(start).toMatchObject({ isWhole: true, pieces: 0 });
  const broken = await stateAfter(55);
  expect([broken.isWhole, broken.pieces > 5]).toEqual([false, true]);

  const covered = await page.evaluate(() => {
    const { scene, renderer } = sample.studio;
    const gl = renderer.getContext();
    const pixels = () => {
      const bytes = new Uint8Array(4 * gl.drawingBufferWidth * gl.drawingBufferHeight);
      sample.studio.render();
      gl.readPixels(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
      return bytes;
    };
    let before = pixels();
    return ['liquid', 'smoke', 'shallow water', 'hair'].map((name) => {
      scene.getObjectByName(name).layers.disableAll();
      const [last, now] = [before, (before = pixels())];
      return now.filter((value, at) => at % 4 === 1 && Math.abs(value - last[at]) > 12).length;
    });
  });
  for (const count of covered) expect(count).toBeGreaterThan(150);

  await page.keyboard.press('r');
  const rewound = await stateAfter(0);
  expect(rewound).toMatchObject({ isWhole: true, pieces: 0 });
  expect(rewound.geometries).toBeLessThanOrEqual(start.geometries);
  expect(problems).toEqual([]);
  await page.close();
});

test('a worker simulates into one transferred buffer, and the pointer reaches it', async () => {
  const { page, problems } = await open('worker');
  const play = (frames) =>
    page.evaluate(async (count) => {
      const { worker, meshes, advance } = sample;
      const sent = [];
      worker.postMessage = (order, transfer) => {
        Worker.prototype.postMessage.call(worker, order, transfer);
        (window.orders ??= []).push(order.type);
        if (order.type === 'frame') sent.push(order.vertices.length);
      };
      let frame;
      for (let i = 0; i < count; i++) {
        const answer = new Promise((resolve) => worker.addEventListener('message', resolve, { once: true }));
        // The second finds the buffer away, and its time goes with the next.
        advance(1 / 60);
        advance(1 / 60);
        frame = (await answer).data;
      }
      sample.studio.render();
      const [sheet, first] = meshes.map(({ geometry }) => (geometry.computeBoundingBox(), geometry.boundingBox.min.y));
      return { sent, steps: frame.steps, sheet, first };
    }, frames);
  const { sent, steps, sheet, first } = await play(20);
  expect([sent, steps]).toEqual([Array(20).fill(0), 39]);
  expect(sheet).toBeLessThan(0.88);
  expect(first).toBeGreaterThan(sheet - 0.01);
  expect(first).toBeLessThan(0.9);

  const [x, y] = await page.evaluate(() => {
    const { x: across, y: up } = sample.meshes[0].geometry.boundingSphere.center.clone().project(sample.studio.camera);
    return [((1 + across) * innerWidth) / 2, ((1 - up) * innerHeight) / 2];
  });
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x, y + 20);
  await page.mouse.up();
  expect(await page.evaluate(() => orders.slice(-3))).toEqual(['grab', 'move', 'release']);
  expect((await play(1)).steps).toBe(41);
  expect(problems).toEqual([]);
  await page.close();
});
