import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { runCommand } from '../src/profiler/command.js';

const FOLDER = 'test/output/command';

/** Its clock is its own: every tenth step takes 9 ms, and the others 2. */
const scene = (options) => `
  import { addSystem } from 'pliant';
  import { nameBody } from 'pliant/profiler';
  import { addCube, makeWorld } from '../../support.js';
  export default async () => {
    const { physics } = await makeWorld(${options});
    let [time, steps] = [0, 0];
    physics.schedule.now = () => time;
    addSystem(physics, 'solve', () => (time += ++steps % 10 ? 2 : 9), 'enemies');
    nameBody(physics, addCube(physics), 'red\\njelly');
    return physics;
  };`;

const MODULES = {
  'scene.js': scene('{}'),
  'budgeted.js': scene('{ budgetMs: 1.5 }'),
  'noDefault.js': 'export const build = () => {};',
  'noWorld.js': 'export default () => {};',
  'otherCopy.js': 'export default () => ({ rigid: {}, components: {} });',
  'badImport.js': 'throw new Error("no window here");',
  'badBuild.js': 'export default async () => { throw "no level"; };',
  'badStep.js': scene('{}').replace('(time += ++steps % 10 ? 2 : 9)', 'enemies.length'),
};

beforeAll(() => {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  for (const [name, text] of Object.entries(MODULES)) writeFileSync(`${FOLDER}/${name}`, text);
});

const profile = (line) =>
  runCommand(
    line
      .split(' ')
      .filter(Boolean)
      .map((word) => word.replace(/^.*\.js(on)?$/, `${FOLDER}/$&`)),
  );

test('prints the step, each system and each body', async () => {
  const { status, output, errors } = await profile('scene.js --steps 50');
  expect([status, errors]).toEqual([0, '']);
  expect(output).toContain('median 2.00 ms, p99 9.00 ms, over 50 steps');
  expect(output).toMatch(/^enemies +2\.000 +9\.000$/m);
  expect(output).toMatch(/^red jelly .* 320 /m);
});

test('writes the profile as JSON, and a trace of the steps after the warm-up', async () => {
  const { output } = await profile('scene.js --steps 3 --warmup 7 --json --trace trace.json');
  expect(JSON.parse(output)).toMatchObject({ steps: 3, stepMs: { max: 9 }, bodies: [{ name: 'red\njelly' }] });
  const { traceEvents } = JSON.parse(readFileSync(`${FOLDER}/trace.json`, 'utf8'));
  expect(traceEvents.filter(({ name }) => name === 'step').map(({ args }) => args.step)).toEqual([8, 9, 10]);
});

test.each([
  ['scene.js --budget 2 --p99 9', 0, /^$/],
  ['scene.js --budget 1.9', 1, /the median step took 2.000 ms, over its limit of 1.9 ms/],
  ['scene.js --budget 3 --p99 8', 1, /^pliant profile: the p99 step took 9.000 ms, over its limit of 8 ms.\n$/],
  ['budgeted.js', 1, /over its limit of 1.5 ms/],
  ['budgeted.js --budget 3', 0, /^$/],
])('%s exits with %i', async (line, status, errors) => {
  const result = await profile(`${line} --steps 20 --warmup 0`);
  expect(result).toEqual({ status, errors: expect.stringMatching(errors), output: expect.stringContaining('enemies') });
});

test.each([
  ['', /exactly one scene module is needed, got none/],
  ['scene.js budgeted.js', /exactly one scene module/],
  ['scene.js --budgte 4', /options must be among --steps, .* got "budgte"/],
  ['scene.js --budget', /--budget needs a value/],
  ['scene.js --trace --json', /--trace needs a value/],
  ['scene.js --json=no', /--json takes no value/],
  ...['0', '-1', 'NaN', '4ms'].map((ms) => [
    `scene.js --budget ${ms}`,
    `--budget must be a finite number above 0, got "${ms}"`,
  ]),
  ['scene.js --steps 0', /--steps must be a whole number from 1 to 100000, got "0"/],
  ['scene.js --warmup 1.5', /--warmup must be a whole number/],
  ['scene.js --steps 1 --trace missing/trace.json', /could not write the trace to .*ENOENT/],
  ['missing.js', /the scene must be a file, got ".*missing.js"/],
  ['noDefault.js', /default export of .* must be a function, got undefined/],
  ['noWorld.js', /must return what createPhysics gave it, got undefined/],
  ['otherCopy.js', /the copy of pliant that the scene imports/],
  ['badImport.js', /could not load .*no window here/],
  ['badBuild.js', /could not build .*no level/],
  ['badStep.js', /could not step .*enemies is not defined/],
])('"%s" is refused', async (line, errors) => {
  expect(await profile(line)).toEqual({ status: 2, output: '', errors: expect.stringMatching(errors) });
});

test('--help prints the usage', async () => {
  expect(await profile('--help')).toEqual({ status: 0, output: expect.stringContaining('Usage:'), errors: '' });
});
