import { addComponent, hasComponent, removeEntity } from 'bitecs';
import {
  addSystem,
  afterRigidStep,
  beforeRigidStep,
  getPositions,
  getStats,
  setBudget,
  setRigidity,
  step,
} from 'pliant';
import { getProfile, getTrace, nameBody, showProfiler, startProfiling, stopProfiling } from 'pliant/profiler';
import { expect, test } from 'vitest';
import { addCube, blockTets, makeWorld, run, v } from './support.js';

/** A world whose clock moves only by `spend`, and by `tick` at each reading. */
async function timedWorld(tick = 0, options = {}) {
  const { physics, rigid } = await makeWorld(options);
  let time = 1000;
  physics.schedule.now = () => (time += tick);
  return { physics, rigid, spend: (ms) => void (time += ms) };
}

const systemOf = (physics, wanted) => getProfile(physics).systems.find(({ name }) => name === wanted);
const names = (list) => list.map(({ name }) => name);

test('gives the median, p99, mean and worst of each system, over the latest steps only', async () => {
  const { physics, spend } = await timedWorld();
  let count = 0;
  addSystem(physics, 'beforeRigid', () => spend(2), 'ai');
  addSystem(physics, 'solve', () => spend(1), 'ai');
  addSystem(physics, 'solve', () => spend(++count), 'growing');
  startProfiling(physics, { steps: 200 });
  expect(getProfile(physics)).toMatchObject({ steps: 0, stepMs: { median: 0, p99: 0, mean: 0, max: 0 }, systems: [] });
  run(physics, 250 / 60);

  const { steps, stepMs, systems, budget } = getProfile(physics);
  expect([steps, stepMs.median, budget]).toEqual([200, 153, undefined]);
  expect(systems.slice(0, 2)).toEqual([
    { name: 'growing', ms: { median: 150, p99: 248, mean: 150.5, max: 250 } },
    { name: 'ai', ms: { median: 3, p99: 3, mean: 3, max: 3 } },
  ]);
});

test('follows systems that come and go, and leaves out the time between the halves of a step', async () => {
  const { physics, rigid, spend } = await timedWorld();
  startProfiling(physics);
  step(physics);
  const remove = addSystem(physics, 'beforeRigid', () => spend(6), 'brief');
  step(physics);
  beforeRigidStep(physics);
  remove();
  spend(100);
  rigid.step();
  afterRigidStep(physics);
  expect(systemOf(physics, 'brief').ms.max).toBe(6);
  expect(getProfile(physics).stepMs.max).toBe(6);
});

test('does not count a step of Rapier again when something else has taken over stepping it', async () => {
  const { physics, rigid, spend } = await timedWorld();
  addSystem(physics, 'rigid', () => spend(5), 'with Rapier');
  startProfiling(physics);
  step(physics);
  beforeRigidStep(physics);
  rigid.step();
  afterRigidStep(physics);
  expect(systemOf(physics, 'with Rapier').ms.mean).toBe(2.5);
  expect(names(getTrace(physics).traceEvents).filter((name) => name === 'with Rapier').length).toBe(1);
});

test('ranks bodies by cost, and describes each', async () => {
  const { physics } = await timedWorld(1);
  const sleeper = addCube(physics, 1e7);
  run(physics, 1.5);
  const [small, large, off] = [2, 6, 3].map((cells, i) =>
    addCube(physics, 1e4, { tets: blockTets([cells, cells, cells], 0.3 / cells), position: v(2 + 2 * i, 0.151, 0) }),
  );
  addComponent(physics.world, off, physics.components.Disabled);
  nameBody(physics, large, 'sofa');
  startProfiling(physics);
  run(physics, 0.2);

  const { bodies, awakeBodies, constraints, heapBytes } = getProfile(physics);
  expect(bodies).toMatchObject([
    { entity: large, name: 'sofa', state: 'awake', tets: 1080, level: 'full' },
    { entity: small, name: `body ${small}`, state: 'awake', tets: 40 },
    { entity: sleeper, state: 'asleep', ms: { max: 0 } },
    { entity: off, state: 'disabled', ms: { max: 0 } },
  ]);
  expect(bodies[1].ms.median).toBeGreaterThan(0);
  expect(bodies[0].heapBytes).toBeGreaterThan(5 * bodies[1].heapBytes);
  expect(awakeBodies.median).toBe(2);
  expect(constraints.max).toBeGreaterThanOrEqual(49 + 9);
  expect(heapBytes.max).toBe(getStats(physics).heapBytes);
});

test('gives the rigid share of each body, and of all by their tetrahedra', async () => {
  const { physics } = await makeWorld({ floor: false });
  const [rigid, elastic] = [1, 3].map((cells) =>
    addCube(physics, 1e5, { tets: blockTets([cells, 2, 2]), position: v(cells) }),
  );
  setRigidity(physics, rigid, 'rigid');
  setRigidity(physics, elastic, 'elastic');
  startProfiling(physics);
  run(physics, 0.1);
  const { rigidFraction, bodies } = getProfile(physics);
  expect(rigidFraction.median).toBe(0.25);
  expect(Object.fromEntries(bodies.map((body) => [body.entity, body.rigidFraction]))).toEqual({
    [rigid]: 1,
    [elastic]: 0,
  });
});

test.each([
  [1, undefined, 48],
  [0.025, undefined, 12],
  [0, undefined, 3],
  [0.025, 100, 48],
])('a step of %f ms under a budget of %s has its body measured %i times in 48', async (ms, budgetMs, times) => {
  const { physics, spend } = await timedWorld(1e-9, { floor: false });
  addCube(physics);
  setBudget(physics, budgetMs);
  addSystem(physics, 'solve', () => spend(ms));
  startProfiling(physics);
  run(physics, 48 / 60);
  const measured = getTrace(physics).traceEvents.filter(({ args }) => args?.dearestBodies?.length === 1);
  expect(measured.length).toBe(times);
  expect(getProfile(physics).bodies[0].ms.median).toBeGreaterThan(0);
  stopProfiling(physics);
  expect(physics.layer.measuresBodies).toBe(budgetMs ? 1 : 0);
});

test('a removed body keeps its name and its times, and the next with its id gets neither', async () => {
  const { physics } = await timedWorld(1);
  startProfiling(physics);
  const old = addCube(physics);
  nameBody(physics, old, 'old');
  run(physics, 0.1);
  removeEntity(physics.world, old);
  run(physics, 0.5);
  expect(addCube(physics)).toBe(old);
  step(physics);
  const { bodies } = getProfile(physics);
  expect(bodies).toMatchObject([
    { name: 'old', state: 'removed' },
    { name: `body ${old}`, state: 'awake' },
  ]);
  for (const { ms } of bodies) expect(ms.median).toBeGreaterThan(0);
});

test('naming a pending body does not hurry it, and its name goes with it if it is removed', async () => {
  const { physics } = await timedWorld(1, { budgetMs: 1 });
  const [kept, dropped] = [0, 1].map((x) => addCube(physics, 1e5, { position: v(x, 0.151, 0) }));
  nameBody(physics, kept, 'kept');
  nameBody(physics, dropped, 'dropped');
  expect(hasComponent(physics.world, kept, physics.components.Pending)).toBe(true);
  removeEntity(physics.world, dropped);
  expect(addCube(physics, 1e5, { position: v(2, 0.151, 0) })).toBe(dropped);
  setBudget(physics, undefined);
  startProfiling(physics);
  step(physics);
  expect(names(getProfile(physics).bodies).sort()).toEqual([`body ${dropped}`, 'kept']);
});

test('says what the budget gave up', async () => {
  const { physics } = await timedWorld(1, { sleep: false });
  for (let i = 0; i < 4; i++) addCube(physics, 1e4, { position: v(i, 0.151, 0) });
  setBudget(physics, 1000);
  startProfiling(physics);
  run(physics, 0.5);
  expect(getProfile(physics).budget).toMatchObject({
    budgetMs: 1000,
    stepsOver: 0,
    stepsUnfit: 0,
    levels: { full: 4 },
  });

  setBudget(physics, 0.5);
  run(physics, 2);
  const { budget, bodies } = getProfile(physics);
  expect(budget).toMatchObject({ budgetMs: 0.5, stepsOver: 120 });
  expect(budget.stepsUnfit).toBeGreaterThan(100);
  expect(budget.levels.frozen).toBeGreaterThan(1);
  expect(Object.values(budget.levels).reduce((sum, count) => sum + count)).toBeCloseTo(4);
  expect(bodies.map(({ level }) => level)).toContain('frozen');
  const accuracy = getTrace(physics).traceEvents.filter(({ name }) => name === 'accuracy');
  expect([accuracy[0].args.full, accuracy.at(-1).args]).toEqual([4, getStats(physics).budget.levels]);
});

test('the trace has a span for each step, filled by its systems in order', async () => {
  const { physics, spend } = await timedWorld(0.25);
  nameBody(physics, addCube(physics), 'a "quoted"\nname');
  addSystem(physics, 'beforeRigid', () => spend(2), 'ai');
  startProfiling(physics, { steps: 2 });
  run(physics, 5 / 60);

  const { traceEvents } = JSON.parse(JSON.stringify(getTrace(physics)));
  const steps = traceEvents.filter(({ name }) => name === 'step');
  expect(steps.map(({ args }) => args.step)).toEqual([4, 5]);
  expect(names(steps[0].args.dearestBodies)).toEqual(['a "quoted"\nname']);
  for (const { ts, dur } of steps) {
    const inside = traceEvents.filter(
      (event) => event.ph === 'X' && !event.args && event.ts >= ts && event.ts < ts + dur,
    );
    expect(names(inside).join()).toMatch(/ai,.*rapier,.*predict,solve,finish/);
    expect(inside.find(({ name }) => name === 'ai').dur).toBe(2250);
    expect(inside.reduce((end, event) => (event.ts === end ? end + event.dur : NaN), ts)).toBe(ts + dur);
  }
  expect(traceEvents.findLast(({ name }) => name === 'bodies').args).toEqual({ awake: 1, resting: 0 });
});

test('profiling changes no result, and once stopped reads the clock no more than if it had never run', async () => {
  const worlds = [await makeWorld(), await makeWorld()].map(({ physics }) => ({
    physics,
    cube: addCube(physics, 3e4, { position: v(0, 0.4, 0), angularVelocity: v(1, 2, 3) }),
  }));
  const [{ physics }] = worlds;
  startProfiling(physics);
  startProfiling(physics);
  for (const world of worlds) run(world.physics, 0.5);
  stopProfiling(physics);
  stopProfiling(physics);
  const [profiled, plain] = worlds.map((world) => {
    let readings = 0;
    world.physics.schedule.now = () => readings++;
    step(world.physics);
    return { readings, positions: getPositions(world.physics, world.cube) };
  });
  expect(profiled).toEqual(plain);
  expect([getProfile(physics).steps, physics.layer.measuresBodies]).toEqual([30, 0]);
});

test.each([
  [(physics) => getProfile(physics), /getProfile: .*Call startProfiling/],
  [(physics) => getTrace(physics), /getTrace: .*Call startProfiling/],
  [() => startProfiling({}), /startProfiling: the first argument must come from createPhysics/],
  [(physics) => startProfiling(physics, { steps: 0 }), /steps must be a whole number from 1 to 100000, got 0/],
  [(physics) => startProfiling(physics, { frames: 5 }), /known fields, got "frames"/],
  [(physics) => nameBody(physics, undefined, 'ghost'), /nameBody: the entity must be a soft body.*got undefined/],
  [(physics) => nameBody(physics, 99, 'ghost'), /nameBody: the entity must be a soft body/],
  [(physics) => nameBody(physics, addCube(physics), 7), /name must be a string, and not empty, got 7/],
  [(physics) => showProfiler(physics), /showProfiler: the overlay needs a page.*use getProfile/],
])('refuses misuse: %#', async (misuse, message) => {
  const { physics } = await makeWorld();
  expect(() => misuse(physics)).toThrow(message);
  expect(physics.layer.measuresBodies).toBe(0);
});
