// Plays the gallery's level for a long time, and fails on a NaN, a fault, a trap, or memory that does not level off.
// In every other lap, a seeded player snatches the controls now and then.
// Usage: node --expose-gc soak.mjs [--minutes simulated-minutes]
import { parseArgs } from 'node:util';
import { getAllEntities, query } from 'bitecs';
import { getEvents, getFluidVolume, getPositions, getStats } from 'pliant';
import { judgeGrowth } from './growth.mjs';
import { table } from './report.mjs';
import { importWorld, openWorld } from './worlds.mjs';

const STEPS_A_MINUTE = 3600;
const LONGEST_LAP = 2 * STEPS_A_MINUTE;
const STEPS_A_CHECK = 10;
const FEWEST_LAPS = 3;

const minutes = Number(parseArgs({ options: { minutes: { type: 'string', default: '30' } } }).values.minutes);
if (!(minutes > 0 && minutes < Infinity)) throw new Error('--minutes must be a positive number');
if (!globalThis.gc) throw new Error('Run it with node --expose-gc, as npm run soak does');

const { physics, world: level, step } = await openWorld('level', 'addLevel', { sleep: true });
const random = (await importWorld('world')).seededRandom();
const { rigid, world, components } = physics;

/** How each is read at the start of a lap, and how much it may rise. */
const GAUGES = {
  "Pliant's heap in use, kB": [() => getStats(physics).heapBytes / 1000, 500],
  'JavaScript heap, kB': [() => process.memoryUsage().heapUsed / 1000, 1000],
  'WebAssembly memories and buffers, kB': [() => process.memoryUsage().external / 1000, 1000],
  'Rapier bodies': [() => rigid.bodies.len(), 0],
  'Rapier colliders': [() => rigid.colliders.len(), 0],
  entities: [() => getAllEntities(world).length, 0],
};
const readings = [];
const events = {};

function checkFinite(name, values) {
  if (!values.every(Number.isFinite)) throw new Error(`${name} is not finite at step ${getStats(physics).steps}`);
}

function checkWorld() {
  for (const entity of [...query(world, [components.SoftBody]), level.slime.liquid])
    checkFinite(`Entity ${entity}`, getPositions(physics, entity));
  checkFinite('The river', [getFluidVolume(physics, level.river.water)]);
  rigid.forEachRigidBody((body) =>
    checkFinite('A Rapier body', [body.translation(), body.rotation(), body.linvel()].flatMap(Object.values)),
  );
}

/** Asked once a second. */
function choosePlayer() {
  if (level.laps % 2 === 0 || random() > 0.25) return undefined;
  const [x, z, deed] = [2 * random() - 1, 2 * random() - 1, random()];
  return () => ({
    x,
    z,
    jump: deed < 0.4,
    smash: deed > 0.8,
    target: deed % 0.2 < 0.05 ? level.hero.ahead(4, 0) : undefined,
  });
}

function describePlay() {
  const { hero, falls, bridge, walls } = level;
  const planks = bridge.planks.map((plank) => plank.translation().y.toFixed(2)).join(' ');
  return JSON.stringify({ player: hero.body.translation(), falls, whole: [0, 1].map((i) => walls.isWhole(i)), planks });
}

function playLap() {
  for (let lap = level.laps, steps = 0; level.laps === lap; steps++) {
    if (steps === LONGEST_LAP) throw new Error(`Lap ${lap + 1} does not end: ${describePlay()}`);
    if (steps % 60 === 0) level.player = choosePlayer();
    step();
    for (const event of getEvents(physics)) {
      // Containment would otherwise hide a NaN.
      if (event.type === 'fault') throw new Error(`A fault in lap ${lap + 1}: ${JSON.stringify(event)}`);
      events[event.type] = (events[event.type] ?? 0) + 1;
    }
    if (steps % STEPS_A_CHECK === 0) checkWorld();
  }
}

while (getStats(physics).steps < minutes * STEPS_A_MINUTE || level.laps < FEWEST_LAPS) {
  playLap();
  // The second collection waits for the first to free its buffers.
  gc();
  gc();
  readings.push(Object.values(GAUGES).map(([read]) => Math.round(read())));
  console.error(`Lap ${level.laps}, minute ${(level.seconds / 60).toFixed(1)}: ${readings.at(-1).join(', ')}`);
}

const rows = Object.entries(GAUGES).map(([gauge, [, slack]], i) => {
  const { middle, last, isLevel } = judgeGrowth(
    readings.map((lap) => lap[i]),
    slack,
  );
  return { gauge, 'middle third': String(middle), 'last third': String(last), verdict: isLevel ? 'level' : 'GROWS' };
});
console.log(
  `${(level.seconds / 60).toFixed(1)} minutes, ${level.laps} laps, ${level.falls} falls, no NaN and no trap.`,
);
console.log(
  `Events: ${Object.entries(events)
    .map((pair) => pair.join(' '))
    .join(', ')}.\n\n${table(rows)}`,
);
process.exitCode = rows.every(({ verdict }) => verdict === 'level') ? 0 : 1;
