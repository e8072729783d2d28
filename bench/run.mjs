// Races Pliant and its peers at every quality, one case at a time, each in a fresh process. With no --scene, it runs
// the scenes that Pliant has materials for, and then Pliant's other costs. `--scene costs` runs only those.
// `--scene adaptive` measures rigid regions, and `--scene adaptive-forest` and the like do so in one scene. Each name in
// `TABLES` is a scene too, and its file says what it measures.
// `--rivals` leaves out the peers' cases that no speed-up is taken from.
// Usage: node run.mjs [--scene a,b] [--engine a,b] [--seconds wall-time-cap] [--repeat runs] [--rivals] [--json]
import { spawnSync } from 'node:child_process';
import { cpus, loadavg } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { ADAPTIVE_SCENES, measureAdaptivity } from './adaptive.mjs';
import { measureBaking } from './baking.mjs';
import { measureBudget } from './budget.mjs';
import { measureClothCosts } from './cloth-costs.mjs';
import { measureCompliant } from './compliant.mjs';
import { measureCosts } from './costs.mjs';
import { measureCutting } from './cutting.mjs';
import { engines } from './engines.mjs';
import { measureFracture } from './fracture.mjs';
import { measureGrains } from './grains.mjs';
import { measureLevel } from './level.mjs';
import { measureLiquidSoft } from './liquid-soft.mjs';
import { measureLiquidSurface } from './liquid-surface.mjs';
import { measureLiquids } from './liquids.mjs';
import { measureProfiling } from './profiling.mjs';
import { format, mayBeRival, resultTables, speedUps, table } from './report.mjs';
import { measureRodCosts } from './rod-costs.mjs';
import { measureRollback } from './rollback.mjs';
import { measureSagFree } from './sag-free.mjs';
import { scenes } from './scenes.mjs';
import { measureSmoke } from './smoke.mjs';
import { measureShallowWater } from './shallow-water.mjs';
import { measureSizes } from './size.mjs';
import { measureThreads } from './threads.mjs';
import { measureWind } from './wind.mjs';
import { measureYardstick } from './yardstick.mjs';

const CASE_SCRIPT = fileURLToPath(new URL('run-case.mjs', import.meta.url));
const SETUP_AND_MEASURE_SECONDS = 30;

function select(option, known) {
  const chosen = option?.split(',') ?? known;
  const unknown = chosen.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`Unknown name "${unknown}"; choose from ${known.join(', ')}`);
  return chosen;
}

function runCase(scene, engine, quality, seconds) {
  const child = spawnSync(process.execPath, [CASE_SCRIPT, scene, engine, JSON.stringify(quality), String(seconds)], {
    encoding: 'utf8',
    timeout: Math.ceil(1000 * (seconds + SETUP_AND_MEASURE_SECONDS)),
    maxBuffer: 1 << 26,
  });
  if (child.status === 0) return JSON.parse(child.stdout.trim().split('\n').at(-1));
  return {
    status: child.error?.code === 'ETIMEDOUT' ? 'timed out' : 'crashed',
    message: child.stderr.match(/^\w*Error.*/m)?.[0],
  };
}

/** Other work on the machine can only slow a run, so each phase is taken from the run in which it was fastest. */
function fastestOf(outcomes) {
  const [first] = outcomes;
  const fastest = (phase) =>
    outcomes
      .map(({ stepMs }) => stepMs?.[phase])
      .filter(Boolean)
      .sort((a, b) => a.median - b.median)[0];
  return first.stepMs
    ? { ...first, stepMs: Object.fromEntries(Object.keys(first.stepMs).map((phase) => [phase, fastest(phase)])) }
    : first;
}

const { values: options } = parseArgs({
  options: {
    scene: { type: 'string' },
    engine: { type: 'string' },
    seconds: { type: 'string' },
    repeat: { type: 'string', default: '1' },
    rivals: { type: 'boolean' },
    json: { type: 'boolean' },
  },
});
if (options.seconds !== undefined && !(Number(options.seconds) > 0))
  throw new Error('--seconds must be a positive number');
if (!/^[1-9]\d*$/.test(options.repeat)) throw new Error('--repeat must be a whole number from 1');
const engineNames = select(
  options.engine,
  engines.map(({ name }) => name),
);

const pliant = engines.find(({ name }) => name === 'pliant');
const ours = Object.keys(scenes).filter((name) => pliant.qualities(scenes[name]()).length > 0);
/** Each returns the rows of a table, given the yardstick. */
const TABLES = {
  profiling: measureProfiling,
  budget: measureBudget,
  'sag-free': measureSagFree,
  baking: measureBaking,
  compliant: measureCompliant,
  fracture: measureFracture,
  'shallow-water': measureShallowWater,
  cutting: measureCutting,
  'liquid-soft': measureLiquidSoft,
  'liquid-surface': measureLiquidSurface,
  liquids: measureLiquids,
  wind: measureWind,
  smoke: measureSmoke,
  grains: measureGrains,
  rollback: measureRollback,
  level: measureLevel,
  threads: measureThreads,
  size: measureSizes,
};
const extras = ['costs', 'cloth-costs', 'rod-costs', 'adaptive', ...Object.keys(TABLES)];
const chosen = select(options.scene ?? [...ours, ...extras].join(), [
  ...Object.keys(scenes),
  ...extras,
  ...ADAPTIVE_SCENES.map((name) => `adaptive-${name}`),
]);

const results = [];
for (const sceneName of chosen.filter((name) => name in scenes)) {
  const scene = scenes[sceneName]();
  for (const engine of engines.filter(({ name }) => engineNames.includes(name))) {
    for (const quality of engine.qualities(scene)) {
      if (options.rivals && engine !== pliant && !mayBeRival(sceneName, engine.name, quality)) continue;
      const seconds = Number(options.seconds ?? scene.wallSeconds);
      const outcome = fastestOf(
        Array.from({ length: Number(options.repeat) }, () => runCase(sceneName, engine.name, quality, seconds)),
      );
      results.push({ scene: sceneName, engine: engine.name, quality, load: loadavg()[0], ...outcome });
      console.error(sceneName, engine.name, JSON.stringify(quality), outcome.status, outcome.message ?? '');
    }
  }
}

const machine = { cpu: cpus()[0].model, cores: cpus().length, node: process.version };
const yardstickMs = await measureYardstick();
const costs = chosen.includes('costs') ? await measureCosts(yardstickMs) : {};
if (chosen.includes('cloth-costs')) Object.assign(costs, await measureClothCosts());
if (chosen.includes('rod-costs')) Object.assign(costs, await measureRodCosts());
const adaptive = [];
for (const name of ADAPTIVE_SCENES)
  if (chosen.includes('adaptive') || chosen.includes(`adaptive-${name}`)) adaptive.push(await measureAdaptivity(name));
const tables = {};
for (const [name, measure] of Object.entries(TABLES))
  if (chosen.includes(name)) tables[name] = await measure(yardstickMs);
const sections = [
  `${Object.values(machine).join(', ')}. Yardstick: ${format(yardstickMs)} ms.\n`,
  resultTables(results),
  ...[
    speedUps(results),
    adaptive,
    ...Object.values(tables),
    Object.entries(costs).map(([cost, value]) => ({ cost, value })),
  ]
    .filter((rows) => rows.length > 0)
    .map((rows) => `${table(rows)}\n`),
];
console.log(
  options.json
    ? JSON.stringify({ machine, yardstickMs, results, adaptive, ...tables, costs }, null, 1)
    : sections.join('\n'),
);
