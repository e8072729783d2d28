import { resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { openScene } from './openScene.js';

let page, problems;

beforeAll(async () => {
  ({ page, problems } = await openScene('jellyModels'));
});

/** Takes fixed steps, draws a frame, and returns the centre of each soft body. */
const advance = (steps) =>
  page.evaluate(async (count) => {
    const { physics } = await gallery.opened();
    for (let i = 0; i < count; i++) gallery.advance();
    // Shaders compile in the background.
    for (let i = 0; i < 200 && !gallery.stage.scene.isReady(); i++) await new Promise((done) => setTimeout(done, 50));
    gallery.draw();
    return physics.layer.bodies.map(({ parts }) => ({ ...parts[0].surfaceOrigin }));
  }, steps);

async function choose(title) {
  await page.getByRole('link', { name: title }).click();
  await page.locator('a[aria-current=true]', { hasText: title }).waitFor();
}

test.each([
  ['Jelly models', 3],
  ['Heap', 27],
  ['Rubber to steel', 6],
  ['Damping by choice', 8],
  ['Crash test', 1],
  ['Soft tyres', 4],
])('%s runs with no console error and no outside request', async (title, bodies) => {
  await choose(title);
  const centres = await advance(45);
  await page.screenshot({ path: `test/output/${title}.png` });
  expect(centres.length).toBe(bodies);
  for (const { y } of centres) expect(y > 0 && y < 2).toBe(true);
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
});

const control = (label) => page.locator('.tp-lblv', { has: page.getByText(label, { exact: true }) });
const toggle = (label) => control(label).locator('svg').click();
const chooseView = (view) => control('view').locator('select').selectOption(view);

/** Draws a frame, and returns the share of its pixels whose hue is in a range of degrees, and strong. */
const shareOfHue = (from, to) =>
  page.evaluate(
    ([least, most]) => {
      gallery.draw();
      const pen = new OffscreenCanvas(480, 300).getContext('2d');
      pen.drawImage(document.querySelector('canvas'), 0, 0, 480, 300);
      const { data } = pen.getImageData(0, 0, 480, 300);
      const colour = gallery.stage.scene.fogColor.clone();
      let count = 0;
      for (let at = 0; at < data.length; at += 4) {
        const [hue, saturation, value] = colour.fromArray(data, at).toHSV().asArray();
        if (hue >= least && hue <= most && saturation > 0.7 && value > 110) count++;
      }
      return (4 * count) / data.length;
    },
    [from, to],
  );

test.each([
  ['Forest', 200, 100],
  ['Wheel', 1, 130],
  ['Pachinko', 40, 70],
])('%s runs, and shows its regions', async (title, bodies, steps) => {
  await choose(title);
  const centres = await advance(steps);
  await page.screenshot({ path: `test/output/${title}.png` });
  expect(centres.length).toBe(bodies);
  for (const { y } of centres) expect(y > 0 && y < 5).toBe(true);
  await chooseView('regions');
  await advance(1);
  await page.screenshot({ path: `test/output/${title} regions.png` });
  await chooseView('plain');
  expect(await page.locator('#message').textContent()).toBe('');
  expect(problems).toEqual([]);
});

test('the budget slider trades accuracy for time, and a burst waits its turn', async () => {
  const report = () => page.evaluate(async () => ({ ...(await gallery.opened()).physics.budgetReport }));
  const slideTo = async (ms) => {
    await control('budget, ms').locator('input').fill(String(ms));
    await page.keyboard.press('Enter');
  };
  await choose('Frame budget');
  // A clock that moves only when it is read, so that the machine's speed does not matter.
  await page.evaluate(async () => {
    let time = 0;
    (await gallery.opened()).physics.schedule.now = () => (time += 0.1);
  });
  await advance(30);
  await slideTo(1);
  await page.getByRole('button', { name: 'Add a burst of rings' }).click();
  const { length } = await advance(3);
  const starved = await report();
  expect(starved).toMatchObject({ budgetMs: 1, fits: false, pendingBodies: 25 });
  expect(starved.levels.frozen).toBeGreaterThan(0.85 * length);

  await slideTo(40);
  const centres = await advance(150);
  await page.screenshot({ path: 'test/output/Frame budget.png' });
  expect(centres.length).toBe(length + 25);
  for (const { y } of centres) expect(y > 0 && y < 2.5).toBe(true);
  expect((await report()).levels.frozen).toBeLessThan(starved.levels.frozen);
  expect(problems).toEqual([]);
});

test('the debug views reach the screen, and with adaptivity off all is elastic', async () => {
  const [ORANGE, COOL] = [
    [15, 30],
    [90, 290],
  ];
  await choose('Wheel');
  await advance(30);
  expect(await shareOfHue(...COOL)).toBe(0);
  for (const view of ['contacts', 'strain', 'regions']) {
    await chooseView(view);
    await advance(1);
    await advance(1);
    expect(await shareOfHue(...COOL), view).toBeGreaterThan(view === 'contacts' ? 0 : 0.005);
  }
  await toggle('adaptive');
  await advance(2);
  expect(await shareOfHue(...COOL)).toBe(0);
  expect(await shareOfHue(...ORANGE)).toBeGreaterThan(0.05);
  await toggle('adaptive');
  await chooseView('plain');
  expect(await shareOfHue(...ORANGE)).toBeLessThan(0.005);
  expect(problems).toEqual([]);
});

test('the profiler shows names as text, draws the budget line, and leaves nothing behind', async () => {
  const [BODY, SYSTEM] = ['<img src=x onerror="window.ran=1">', '</td><b>bold</b> &amp;'];
  const overlay = page.getByRole('region', { name: 'Pliant profiler' });
  await choose('Heap');
  await toggle('profiler');
  await choose('Wheel');
  await page.evaluate(
    // A string, as the test runner would rewrite the imports of a function.
    `(async () => {
      const { addSystem, setBudget } = await import('/@fs${resolve('src/index.ts')}');
      const { nameBody } = await import('/@fs${resolve('src/profiler/index.ts')}');
      const { physics } = await gallery.opened();
      nameBody(physics, physics.layer.bodies[0].entity, ${JSON.stringify(BODY)});
      addSystem(physics, 'solve', () => { for (const end = performance.now() + 2; performance.now() < end; ); }, ${JSON.stringify(SYSTEM)});
      setBudget(physics, 30);
    })()`,
  );
  await advance(60);
  await overlay.getByText('over 60 steps').waitFor();
  await page.screenshot({ path: 'test/output/profiler.png' });
  const text = await overlay.textContent();
  for (const expected of [BODY, SYSTEM, 'Budget 30 ms']) expect(text).toContain(expected);
  expect(await overlay.locator('img, b').count()).toBe(0);

  const { budgetRows, colours } = await overlay.locator('canvas').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const pixels = Array.from({ length: data.length / 4 }, (_, i) => data.slice(4 * i, 4 * i + 4).join());
    const count = pixels.filter((pixel) => pixel === '255,77,109,255').length;
    return {
      budgetRows: count / canvas.width,
      colours: new Set(pixels.filter((pixel) => pixel.endsWith(',255'))).size,
    };
  });
  expect(budgetRows).toBe(2);
  expect(colours).toBeGreaterThanOrEqual(3);

  await toggle('profiler');
  expect(await overlay.count()).toBe(0);
  // The one that is left is the budget's.
  expect(await page.evaluate(async () => (await gallery.opened()).physics.layer.measuresBodies)).toBe(1);
  expect(problems).toEqual([]);
});

test('the car drives over its logs', async () => {
  await choose('Soft tyres');
  for (const { x, y } of await advance(240)) expect(x > 3 && y > 0.25 && y < 0.7).toBe(true);
});

test('a body can be grabbed with the mouse, hit with a ball, and reset', async () => {
  await choose('Jelly models');
  const [start] = await advance(1);
  const [landed] = await advance(90);
  await page.mouse.move(480, 350);
  await page.mouse.down();
  await page.mouse.move(480, 120, { steps: 4 });
  expect((await advance(60))[0].y).toBeGreaterThan(landed.y + 0.2);
  // The drag goes on after its grip has gone, as when the body breaks.
  await page.evaluate(async () => {
    const { attachments } = (await gallery.opened()).physics;
    attachments.remove(attachments.links[0]);
  });
  await page.mouse.move(480, 100);
  await page.mouse.up();

  await page.getByRole('button', { name: 'Throw a ball' }).click();
  expect(await page.evaluate(async () => (await gallery.opened()).rigid.bodies.len())).toBe(1);
  await page.getByRole('button', { name: 'Reset' }).click();
  expect((await advance(1))[0]).toEqual(start);
  expect(problems).toEqual([]);
});

test('the source link shows the scene', async () => {
  await choose('Heap');
  await page.getByRole('link', { name: 'Source' }).click();
  await page.locator('dialog pre', { hasText: 'addSoftMesh' }).waitFor();
  expect(await page.locator('dialog pre').textContent()).toContain("title: 'Heap'");
  await page.keyboard.press('Escape');
});

const CORNERS = [
  [0, 0, 0],
  [9, 0, 0],
  [0, 9, 0],
  [0, 0, 9],
];
const FACES = [
  [0, 2, 1],
  [0, 1, 3],
  [1, 2, 3],
  [0, 3, 2],
];
const OBJ = [
  ...CORNERS.map((corner) => `v ${corner.join(' ')}`),
  ...FACES.map((face) => `f ${face.map((i) => i + 1).join(' ')}`),
].join('\n');
const facet = (face) =>
  `facet normal 0 1 0\nouter loop\n${face.map((i) => `vertex ${CORNERS[i].join(' ')}`).join('\n')}\nendloop\nendfacet`;
const STL = `solid shard\n${FACES.map(facet).join('\n')}\nendsolid shard\n`;
const asUrl = (text) => `data:text/plain,${encodeURIComponent(text)}`;

test.each([
  ['shard.obj', async () => asUrl(OBJ), 1, ''],
  ['shard.stl', async () => asUrl(STL), 1, ''],
  ['bunny.glb', async () => (await import('@pmndrs/assets/models/bunny.glb.js')).default, 1, ''],
  ['notes.txt', async () => asUrl('hello'), 0, 'Drop a .glb, .obj or .stl file, not notes.txt.'],
])('dropping %s on the page makes a body, or says why not', async (name, contents, bodies, message) => {
  await page.evaluate(
    async ([fileName, url]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([await (await fetch(url)).blob()], fileName));
      dispatchEvent(new DragEvent('drop', { dataTransfer }));
    },
    [name, await contents()],
  );
  expect((await advance(30)).length).toBe(bodies);
  await page.screenshot({ path: `test/output/${name}.png` });
  expect(await page.locator('#message').textContent()).toBe(message);
  expect(problems).toEqual([]);
});

test('a steel ruler is pressed down, and twangs when it is let go', async () => {
  await choose('Steel rulers');
  const [pressed, released] = await page.evaluate(async () => {
    const { physics } = await gallery.opened();
    return [95, 23].map((steps) => {
      for (let i = 0; i < steps; i++) gallery.advance();
      return physics.layer.bodies[0].state().centerOfMass.y - 0.7;
    });
  });
  await advance(0);
  await page.screenshot({ path: 'test/output/Steel rulers.png' });
  expect(pressed).toBeLessThan(-0.1);
  expect(released).toBeGreaterThan(0.05);
  expect(problems).toEqual([]);
});
