// The scheduler, on a clock that only these tests move.
import { addComponent, removeEntity } from 'bitecs';
import { addBudgetedSystem, addSystem, getBodyState, getPositions, getStats, setBudget, setViewer, step } from 'pliant';
import { describe, expect, test } from 'vitest';
import { G, addCube, blockTets, centreOf, inSpace, lowest, makeWorld, run as runFor, v } from './support.js';

const TETS = blockTets([1, 1, 1], 0.3);

/** Of a body, as a share of its full cost. These are not the scheduler's own guesses. */
const shareOf = ({ holdsShape, toleranceScale, thresholdScale }) =>
  holdsShape ? 0.1 : toleranceScale > 1 ? 0.6 : thresholdScale > 1 ? 0.8 : 1;

/** Bodies in a row along x. Each costs `load.bodyMs` at full accuracy, and the rest of a step `load.otherMs`. */
async function simulate(count, budgetMs, optionsOf = (_index) => ({})) {
  const { physics } = await inSpace({ budgetMs, sleep: false });
  const load = { time: 0, bodyMs: 1, otherMs: 0 };
  physics.schedule.now = () => load.time;
  const add = (i) => addCube(physics, 1e5, { tets: TETS, position: v(i, 0, 0), ...optionsOf(i) });
  const entities = Array.from({ length: count }, (_, i) => add(i));
  physics.backlog.finishAll();
  addSystem(physics, 'solve', () => {
    load.time += load.otherMs;
    for (const body of physics.layer.bodies)
      if (!body.isAsleep) load.time += body.costMs = load.bodyMs * shareOf(body.quality);
  });
  const levels = () => entities.map((entity) => physics.budget.bodyAccounts.get(physics.layer.bodyOf(entity)).level);
  /** Returns the time of each step. */
  const run = (steps, afterStep = () => {}) =>
    Array.from({ length: steps }, () => (step(physics), afterStep(), getStats(physics).stepMs));
  return { physics, load, entities, add, levels, run, report: () => getStats(physics).budget };
}

const isFalling = (values) => values.every((value, i) => i === 0 || value <= values[i - 1]);

describe('the budget', () => {
  test('gives up nothing while the step fits', async () => {
    const { run, report } = await simulate(10, 20);
    run(50);
    expect(report()).toEqual({
      budgetMs: 20,
      predictedMs: 10,
      fits: true,
      levels: { full: 10, thresholds: 0, tolerances: 0, rate: 0, frozen: 0 },
      pendingBodies: 0,
    });
  });

  test('holds a load of three times the budget, and leaves the top tenth alone', async () => {
    const { physics, entities, run, report } = await simulate(60, 20, (i) => ({ priority: i % 10 === 3 ? 1 : 0 }));
    const top = entities.filter((_, i) => i % 10 === 3).map((entity) => physics.layer.bodyOf(entity).quality);
    const times = run(300, () => expect(top.map(shareOf)).toEqual(top.map(() => 1)));
    expect(times[0]).toBe(60);
    expect(Math.max(...times.slice(1))).toBeLessThanOrEqual(20);
    expect(times.at(-1)).toBeGreaterThan(0.6 * 20);
    expect(report().fits).toBe(true);
    expect(report().predictedMs).toBeCloseTo(times.slice(-3).reduce((sum, ms) => sum + ms) / 3, 0);
  });

  test('gives up thresholds, then tolerances, then rate, then shape', async () => {
    const { physics, entities, run } = await simulate(8, 100, (i) => ({ priority: i }));
    const { quality } = physics.layer.bodyOf(entities[0]);
    const seen = new Set();
    for (let budgetMs = 10; budgetMs > 5; budgetMs -= 0.05) {
      setBudget(physics, budgetMs);
      run(3);
      let held = 0;
      run(3, () => (held += quality.holdsShape));
      seen.add(`${quality.thresholdScale > 1} ${quality.toleranceScale > 1} ${held}`);
    }
    expect([...seen]).toEqual(['false false 0', 'true false 0', 'true true 0', 'true true 2', 'true true 3']);
  });

  test('spreads the deforming steps of bodies at a lowered rate', async () => {
    const { physics, run, report } = await simulate(48, 30);
    run(200);
    const { rate, frozen } = report().levels;
    expect(rate).toBeGreaterThanOrEqual(6);
    run(6, () => {
      const held = physics.layer.bodies.filter(({ quality }) => quality.holdsShape).length - frozen;
      expect(Math.abs(held - (2 * rate) / 3)).toBeLessThanOrEqual(1);
    });
  });

  test('ranks by priority, then visibility, then distance, and follows changes of each', async () => {
    const { physics, entities, levels, run } = await simulate(16, 11);
    const { priority, visible } = physics.components.SoftBody;
    const viewer = v(100, 0, 0);
    setViewer(physics, viewer);
    run(150);
    expect([isFalling(levels()), levels()[0], levels()[15]]).toEqual([true, 4, 0]);

    viewer.x = -100;
    run(150);
    expect([isFalling(levels().reverse()), levels()[0], levels()[15]]).toEqual([true, 0, 4]);

    visible[entities[0]] = visible[entities[15]] = 0;
    priority[entities[15]] = 1;
    run(150);
    expect([levels()[0], levels()[1], levels()[15]]).toEqual([4, 0, 0]);
  });

  test('changes no level under a steady load with noise, or for one stall', async () => {
    const { load, levels, run } = await simulate(40, 25);
    let seed = 1;
    const jitter = () => (load.bodyMs = 0.9 + (0.2 * (seed = (seed * 16807) % 2147483647)) / 2147483647);
    run(400, jitter);
    const settled = levels();
    run(300, () => (jitter(), expect(levels()).toEqual(settled)));
    load.bodyMs = 1;
    run(10);
    load.otherMs = 200;
    run(1);
    load.otherMs = 0;
    run(10, () => expect(levels()).toEqual(settled));
  });

  test('recovers a level at a time when the load falls, and never goes back', async () => {
    const { load, levels, run, report } = await simulate(40, 15);
    run(100);
    let last = levels();
    expect(last).toContain(4);
    load.bodyMs = 0.2;
    const times = run(600, () => {
      levels().forEach((level, i) => expect([0, 1]).toContain(last[i] - level));
      last = levels();
    });
    expect(report().levels.full).toBe(40);
    expect(Math.max(...times)).toBeLessThan(15);
  });

  test('says when the floor does not fit, and takes the top tenth only after a second of that', async () => {
    const { load, levels, run, report } = await simulate(10, 5, (i) => ({ priority: i }));
    load.otherMs = 3.5;
    run(50);
    expect([report().fits, levels()]).toEqual([false, [4, 4, 4, 4, 4, 4, 4, 4, 4, 0]]);
    run(50);
    expect([report().fits, levels()[9] > 0]).toEqual([true, true]);
    load.otherMs = 6;
    run(100);
    expect([report().fits, report().levels.frozen]).toEqual([false, 10]);
    load.otherMs = 0;
    run(100);
    expect([report().fits, levels()[9]]).toEqual([true, 0]);
  });

  test('makes room for new bodies before their first step, and counts neither sleepers nor the removed', async () => {
    const { physics, entities, add, run, report } = await simulate(10, 15);
    run(20);
    const added = Array.from({ length: 15 }, (_, i) => add(10 + i));
    expect(Math.max(...run(20))).toBeLessThanOrEqual(15);
    for (const entity of added) removeEntity(physics.world, entity);
    run(200);
    addComponent(physics.world, entities[0], physics.components.Asleep);
    run(1);
    expect(report().levels).toEqual({ full: 9, thresholds: 0, tolerances: 0, rate: 0, frozen: 0 });
  });

  test('can be removed, which restores everything and stops the measuring', async () => {
    const { physics, run, report } = await simulate(10, 3);
    run(20);
    setBudget(physics, undefined);
    expect(run(1)[0]).toBeCloseTo(10);
    expect([report(), physics.layer.measuresBodies]).toEqual([undefined, 0]);
    expect(getStats(physics).systemMs).not.toHaveProperty('budget');
    setBudget(physics, 3);
    expect(run(20).at(-1)).toBeLessThan(3);
  });

  test('changes no bit of a run that it has room for', async () => {
    const results = [];
    for (const budgetMs of [undefined, 1e6]) {
      const { physics } = await makeWorld({ budgetMs });
      const entity = addCube(physics, 3e4, { position: v(0, 0.4, 0), angularVelocity: v(1, 2, 3) });
      getPositions(physics, entity);
      for (let i = 0; i < 40; i++) step(physics);
      results.push(getPositions(physics, entity));
    }
    expect(results[1]).toEqual(results[0]);
  });
});

describe('a body with no time to deform', () => {
  /** Drops a soft cube, and takes all its time away once it is squashed. */
  async function squash() {
    const { physics } = await makeWorld();
    const entity = addCube(physics, 2e4, { position: v(0, 0.6, 0) });
    const height = () =>
      -lowest(getPositions(physics, entity).map((value) => -value)) - lowest(getPositions(physics, entity));
    while (height() > 0.24) step(physics);
    let time = 0;
    physics.schedule.now = () => ++time;
    setBudget(physics, 1e-3);
    runFor(physics, 3);
    expect([getStats(physics).awakeBodies, height() < 0.25]).toEqual([0, true]);
    return { physics, height };
  }

  test.each([1000, undefined])('sleeps dented, and is woken to recover when the budget is %s', async (budgetMs) => {
    const { physics, height } = await squash();
    setBudget(physics, budgetMs);
    runFor(physics, 6);
    expect([getStats(physics).awakeBodies, height() > 0.27]).toEqual([0, true]);
  });

  test('still falls as it would, and lands', async () => {
    const { physics } = await makeWorld();
    const entity = addCube(physics, 2e4, { position: v(0, 3, 0), angularVelocity: v(1, 0, 2) });
    let time = 0;
    physics.schedule.now = () => ++time;
    setBudget(physics, 1e-3);
    runFor(physics, 0.5);
    expect(getStats(physics).budget.levels.frozen).toBe(1);
    expect(getBodyState(physics, entity).velocity.y).toBeCloseTo(-G / 2, 3);
    runFor(physics, 3, () => expect(lowest(getPositions(physics, entity))).toBeGreaterThan(-0.005));
    expect(centreOf(physics, entity).y).toBeCloseTo(0.15, 2);
  });
});

describe('a budgeted system', () => {
  function addSparks({ physics, load }, costs, priority) {
    const used = [];
    const run = (_physics, level) => ((load.time += costs[level]), used.push(level));
    return { used, remove: addBudgetedSystem(physics, 'beforeRigid', { run, levels: costs.length, priority }) };
  }

  test('settles at the best level that fits, however little it is like the first guess', async () => {
    const world = await simulate(0, 10);
    const { used } = addSparks(world, [30, 12, 0.5, 0.4]);
    world.run(3000);
    expect(used.at(-1)).toBe(2);
    // It tries a better level ever more seldom.
    expect(used.slice(100).filter((level) => level < 2).length).toBeLessThan(8);
    setBudget(world.physics, 50);
    world.run(100);
    expect(used.at(-1)).toBe(0);
  });

  test('is not held back for ever by one slow start', async () => {
    const world = await simulate(0, 10);
    const costs = [200, 1];
    const { used } = addSparks(world, costs);
    world.run(2);
    costs[0] = 2;
    world.run(1200);
    expect([used[5], used.at(-1)]).toEqual([1, 0]);
  });

  test.each([
    [-1, 1, false],
    [1, 0, true],
  ])('of priority %d is ranked among the bodies', async (priority, level, bodiesGiveWay) => {
    const world = await simulate(6, 10);
    const { used } = addSparks(world, [4, 0.5], priority);
    world.run(200);
    expect([used.at(-1), world.report().levels.full < 6]).toEqual([level, bodiesGiveWay]);
  });

  test('is at its best with no budget, and can be removed', async () => {
    const world = await simulate(0, 1);
    const { used, remove } = addSparks(world, [4, 0.5]);
    world.run(10);
    setBudget(world.physics, undefined);
    world.run(1);
    remove();
    world.run(1);
    expect(used.slice(9)).toEqual([1, 0]);
  });
});

test.each([0, -1, NaN, Infinity, '4', null])('a budget of %s is refused', async (budgetMs) => {
  await expect(inSpace({ budgetMs })).rejects.toThrow(/^createPhysics: budgetMs must be a finite number above 0, got /);
  const { physics } = await inSpace({ budgetMs: 4 });
  expect(() => setBudget(physics, budgetMs)).toThrow(/^setBudget: budgetMs must be a finite number above 0, got /);
  expect(getStats(physics).budget.budgetMs).toBe(4);
});

test('a bad priority, viewer or budgeted system is refused', async () => {
  const { physics } = await inSpace();
  const join = (system) => () => addBudgetedSystem(physics, 'solve', system);
  expect(() => addCube(physics, 1e5, { priority: NaN })).toThrow(/^addSolid: priority must be/);
  expect(() => setViewer(physics, { x: 1 })).toThrow(/^setViewer: position must have/);
  expect(join({ levels: 2 })).toThrow(/^addBudgetedSystem: system.run must be a function/);
  expect(join({ run() {}, levels: 6 })).toThrow(/^addBudgetedSystem: levels must be a whole number from 2 to 5, got 6/);
});

test('a stack that the budget cannot afford still spends most of its time asleep', async () => {
  const { physics } = await makeWorld({ budgetMs: 2 });
  let time = 0;
  physics.schedule.now = () => time;
  for (let i = 0; i < 3; i++) addCube(physics, 2e5, { position: v(0, 0.2 + 0.35 * i, 0) });
  physics.backlog.finishAll();
  addSystem(physics, 'solve', () => {
    for (const body of physics.layer.bodies) if (!body.isAsleep) time += body.costMs = 1.5 * shareOf(body.quality);
  });
  let awakeSteps = 0;
  runFor(physics, 40, () => (awakeSteps += Math.sign(getStats(physics).awakeBodies)));
  expect(awakeSteps).toBeLessThan(2400 / 3);
});
