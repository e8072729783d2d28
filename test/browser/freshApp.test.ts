// The packed library in a new Vite app that has no configuration.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build, createServer, preview } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium, openPage } from './chromium.js';

const FILES = {
  'index.html': '<link rel="icon" href="data:,"><script type="module" src="main.js"></script>',
  'main.js': `
    import { drop } from './drop.js';
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    const inWorker = new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
    Promise.all([drop(), inWorker]).then((results) => (window.results = results));`,
  'worker.js': `
    import { drop } from './drop.js';
    drop().then((result) => postMessage(result));`,
  'drop.js': `
    import RAPIER from '@dimforge/rapier3d-compat';
    import { addSolid, createPhysics, getSurface, step } from 'pliant';
    export async function drop() {
      await RAPIER.init();
      const rigid = new RAPIER.World({ x: 0, y: -9.81, z: 0 });
      rigid.createCollider(RAPIER.ColliderDesc.cuboid(5, 1, 5).setTranslation(0, -1, 0));
      const physics = await createPhysics({ RAPIER, rigid });
      const mesh = { positions: [0, 1, 0, 1, 1, 0, 0, 2, 0, 0, 1, 1], indices: [0, 2, 1, 0, 1, 3, 1, 2, 3, 0, 3, 2] };
      const jelly = addSolid(physics, { mesh, material: { youngModulus: 1e6 } });
      for (let i = 0; i < 90; i++) step(physics);
      return [...getSurface(physics, jelly).positions];
    }`,
  'scene.js': `
    import RAPIER from '@dimforge/rapier3d-compat';
    import { addSolid, createPhysics } from 'pliant';
    import { nameBody } from 'pliant/profiler';
    export default async () => {
      await RAPIER.init();
      const physics = await createPhysics({ RAPIER, rigid: new RAPIER.World({ x: 0, y: -9.81, z: 0 }) });
      const tets = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], indices: [0, 1, 2, 3] };
      nameBody(physics, addSolid(physics, { tets, material: { youngModulus: 1e6 } }), 'shard');
      setInterval(() => {}, 1000);
      return physics;
    };`,
  'package.json': '{ "type": "module" }',
};

let root, browser, inNode;

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), 'pliant-app-'));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(root, name), text);
  for (const name of ['@dimforge/rapier3d-compat', 'bitecs', 'meshoptimizer'])
    cpSync(`node_modules/${name}`, join(root, 'node_modules', name), { recursive: true });
  const [{ filename }] = JSON.parse(
    execFileSync('npm', ['pack', '--json', '--ignore-scripts', '--pack-destination', root], { encoding: 'utf8' }),
  );
  mkdirSync(join(root, 'node_modules/pliant'));
  execFileSync('tar', ['-xzf', filename, '-C', 'node_modules/pliant', '--strip-components=1'], { cwd: root });
  const script = "console.log(JSON.stringify(await (await import('./drop.js')).drop()))";
  inNode = JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: root, encoding: 'utf8' }),
  );
  browser = await launchChromium();
});

afterAll(async () => {
  await browser?.close();
  rmSync(root, { recursive: true, force: true });
});

test.each([
  ['1e6', 0, /^$/],
  ['1e-9', 1, /over its limit/],
])('its command profiles a scene against a budget of %s ms, and exits with %i', (budget, status, errors) => {
  const { bin } = JSON.parse(readFileSync(join(root, 'node_modules/pliant/package.json'), 'utf8'));
  const command = [join('node_modules/pliant', bin.pliant), 'profile', 'scene.js', '--budget', budget];
  expect(spawnSync(process.execPath, command, { cwd: root, encoding: 'utf8', timeout: 60_000 })).toMatchObject({
    status,
    stdout: expect.stringContaining('shard'),
    stderr: expect.stringMatching(errors),
  });
});

const settings = () => ({ root, configFile: false, logLevel: 'error', server: { port: 0 }, preview: { port: 0 } });

test.each([
  ['development', async () => (await createServer(settings())).listen()],
  ['production', () => build(settings()).then(() => preview(settings()))],
])('in %s it runs on the page and in a worker, with the bits that Node gets', async (_, serve) => {
  const server = await serve();
  try {
    const { page, problems } = await openPage(browser, server.resolvedUrls.local[0]);
    const results = await (await page.waitForFunction(() => window.results)).jsonValue();
    expect(Math.abs(inNode[1])).toBeLessThan(0.01);
    expect(results).toEqual([inNode, inNode]);
    expect(problems).toEqual([]);
  } finally {
    await server.close();
  }
});

// Last, so that the tests above show that a game needs none of these libraries.
test('its command bakes a model, given only the packages that it depends on', () => {
  const { bin, dependencies } = JSON.parse(readFileSync(join(root, 'node_modules/pliant/package.json'), 'utf8'));
  mkdirSync(join(root, 'node_modules/@gltf-transform'));
  for (const name of Object.keys(dependencies).filter((each) => each !== 'meshoptimizer'))
    symlinkSync(resolve('node_modules', name), join(root, 'node_modules', name));
  writeFileSync(join(root, 'shard.obj'), 'v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n');
  const command = [join('node_modules/pliant', bin.pliant), 'bake', 'shard.obj', '--mesher', 'delaunay'];
  expect(spawnSync(process.execPath, command, { cwd: root, encoding: 'utf8', timeout: 60_000 })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('0.167 m³'),
    stderr: expect.stringContaining('meshing'),
  });
  expect(readFileSync(join(root, 'shard.pliant'), 'latin1').slice(1, 7)).toBe('PLIANT');
});
