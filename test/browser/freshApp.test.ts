// The packed library in a new Vite app that has no configuration. By default it is unpacked beside this checkout's packages.
// `npm run test:install` has npm install it instead, from the tarball and from the last commit, which needs the registry.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, createServer, preview } from 'vite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchChromium, openPage } from './chromium.js';

const { devDependencies, dependencies, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
const PEERS = ['@dimforge/rapier3d-compat', 'bitecs'];
const RENDERERS = ['@babylonjs/core', 'three'];

const exampleOf = (page) => /```ts\n(.*?)```/s.exec(readFileSync(page, 'utf8'))[1];
const pageOf = (script) =>
  `<link rel="icon" href="data:,"><canvas></canvas><script type="module" src="${script}"></script>`;

const FILES = {
  'index.html': pageOf('main.js'),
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

/** Each example of the docs, with what it takes for granted. It drops a box of 0.3 m, and gives the height of its underside. */
const EXAMPLES = {
  'index.html': pageOf('both.js'),
  'both.js':
    "Promise.all([import('./readme.js'), import('./three.js')]).then((all) => (window.results = all.map((each) => each.height)));",
  'readme.js': `
    import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
    import { Engine } from '@babylonjs/core/Engines/engine.js';
    import { NullEngine } from '@babylonjs/core/Engines/nullEngine.js';
    import '@babylonjs/core/Materials/standardMaterial.js';
    import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
    import { CreateBox } from '@babylonjs/core/Meshes/Builders/boxBuilder.js';
    import { Scene } from '@babylonjs/core/scene.js';
    const scene = new Scene(globalThis.document ? new Engine(document.querySelector('canvas')) : new NullEngine());
    new FreeCamera('camera', new Vector3(0, 1, -3), scene);
    const mesh = Object.assign(CreateBox('box', { size: 0.3 }, scene), { position: new Vector3(0, 0.3, 0) });
    ${exampleOf('README.md')}
    scene.getEngine().getDeltaTime = () => 50;
    for (let frame = 0; frame < 20; frame++) scene.render();
    export const height = mesh.getBoundingInfo().boundingBox.minimumWorld.y;`,
  'three.js': `
    import * as THREE from 'three';
    const [threeScene, camera, renderer] = [new THREE.Scene(), new THREE.PerspectiveCamera(), new THREE.WebGLRenderer()];
    const model = new THREE.Mesh(new THREE.BoxGeometry(0.3, 0.3, 0.3)).translateY(0.3);
    threeScene.add(model);
    renderer.setAnimationLoop = (loop) => {
      for (let frame = 1, start = performance.now(); frame <= 20; frame++) loop(start + 50 * frame);
    };
    ${exampleOf('docs/three.md')}
    export const height = new THREE.Box3().setFromObject(model, true).min.y;`,
};

const npm = (cwd, ...given) => execFileSync('npm', [...given, '--no-audit', '--no-fund'], { cwd, encoding: 'utf8' });
const withVersions = (names) => names.map((name) => `${name}@${devDependencies[name]}`);

function pack(root, ...flags) {
  npm('.', 'pack', '--silent', '--pack-destination', root, ...flags);
  return join(
    root,
    readdirSync(root).find((name) => name.endsWith('.tgz')),
  );
}

const byNpm = (sourceOf) => ({
  install: (root) => npm(root, 'install', sourceOf(root), ...withVersions(PEERS)),
  add: (root, names) => names === RENDERERS && npm(root, 'install', ...withVersions(names)),
});

const BY_NPM = {
  'from a tarball': byNpm(pack),
  'from git': byNpm(
    () => `git+${pathToFileURL('.').href}#${execFileSync('git', ['rev-parse', 'HEAD'], { encoding: 'utf8' }).trim()}`,
  ),
};

const UNPACKED = {
  install(root) {
    for (const name of [...PEERS, 'meshoptimizer'])
      cpSync(`node_modules/${name}`, join(root, 'node_modules', name), { recursive: true });
    mkdirSync(join(root, 'node_modules/pliant'));
    execFileSync('tar', ['-xzf', pack(root, '--ignore-scripts'), '-C', 'node_modules/pliant', '--strip-components=1'], {
      cwd: root,
    });
  },
  add(root, names) {
    for (const name of names) {
      mkdirSync(dirname(join(root, 'node_modules', name)), { recursive: true });
      symlinkSync(resolve('node_modules', name), join(root, 'node_modules', name));
    }
  },
};

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

// Each test adds only what it needs, so the earlier ones show that a game needs no more.
describe.each(Object.entries(process.env.npm_lifecycle_event === 'test:install' ? BY_NPM : { unpacked: UNPACKED }))(
  '%s',
  (_, { install, add }) => {
    let root, inNode;
    const write = (files) => Object.entries(files).forEach(([name, text]) => writeFileSync(join(root, name), text));
    const node = (...given) => spawnSync(process.execPath, given, { cwd: root, encoding: 'utf8', timeout: 60_000 });
    const command = (...given) => node(join('node_modules/pliant', bin.pliant), ...given);

    function evaluate(expression) {
      const { stdout, stderr } = node(
        '--input-type=module',
        '-e',
        `console.log(JSON.stringify(${expression})); process.exit()`,
      );
      expect(stderr).toBe('');
      return JSON.parse(stdout.trim().split('\n').at(-1));
    }

    async function resultsIn(mode) {
      const settings = { root, configFile: false, logLevel: 'error', server: { port: 0 }, preview: { port: 0 } };
      const server = await (mode === 'development'
        ? (await createServer(settings)).listen()
        : build(settings).then(() => preview(settings)));
      try {
        const { page, problems } = await openPage(browser, server.resolvedUrls.local[0]);
        const results = await (await page.waitForFunction(() => window.results)).jsonValue();
        expect(problems).toEqual([]);
        await page.close();
        return results;
      } finally {
        await server.close();
      }
    }

    beforeAll(() => {
      root = mkdtempSync(join(tmpdir(), 'pliant-app-'));
      write(FILES);
      install(root);
      inNode = evaluate("await (await import('./drop.js')).drop()");
    }, 600_000);

    afterAll(() => rmSync(root, { recursive: true, force: true }));

    test.each([
      ['1e6', 0, /^$/],
      ['1e-9', 1, /over its limit/],
    ])('its command profiles a scene against a budget of %s ms, and exits with %i', (budget, status, errors) => {
      expect(command('profile', 'scene.js', '--budget', budget)).toMatchObject({
        status,
        stdout: expect.stringContaining('shard'),
        stderr: expect.stringMatching(errors),
      });
    });

    test.each(['development', 'production'])(
      'in %s it runs on the page and in a worker, with the bits that Node gets',
      async (mode) => {
        expect(Math.abs(inNode[1])).toBeLessThan(0.01);
        expect(await resultsIn(mode)).toEqual([inNode, inNode]);
      },
    );

    test('its command bakes a model, with no renderer installed', () => {
      add(
        root,
        Object.keys(dependencies).filter((name) => name !== 'meshoptimizer'),
      );
      expect(RENDERERS.filter((name) => existsSync(join(root, 'node_modules', name)))).toEqual([]);
      write({ 'shard.obj': 'v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n' });
      expect(command('bake', 'shard.obj', '--mesher', 'delaunay')).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('0.167 m³'),
        stderr: expect.stringContaining('meshing'),
      });
      expect(readFileSync(join(root, 'shard.pliant'), 'latin1').slice(1, 7)).toBe('PLIANT');
    });

    describe('with the renderers', () => {
      const onTheFloor = expect.closeTo(0, 2);
      beforeAll(() => {
        add(root, RENDERERS);
        write(EXAMPLES);
        // Vite would look for new packages only if a lock file had changed.
        rmSync(join(root, 'node_modules/.vite'), { recursive: true, force: true });
      });

      test("the README's example runs in Node", () => {
        expect(evaluate("(await import('./readme.js')).height")).toEqual(onTheFloor);
      });

      test.each(['development', 'production'])('it and that for three.js run in %s', async (mode) => {
        expect(await resultsIn(mode)).toEqual([onTheFloor, onTheFloor]);
      });
    });
  },
);
