// Filling, pouring, sleep, the budget, memory and errors.
import { addComponent, entityExists, hasComponent, removeComponent, removeEntity } from 'bitecs';
import {
  addDrain,
  addEmitter,
  addLiquid,
  fillLiquid,
  getEvents,
  getPositions,
  getStats,
  liquids,
  sampleFluid,
  setBudget,
  setEmitter,
  setColliderTemperature,
} from 'pliant';
import { getProfile, nameBody, startProfiling } from 'pliant/profiler';
import { describe, expect, test } from 'vitest';
import { GridLayout, SparseLayout } from '../kernels/liquids/generated.js';
import { box, countOf, extentOf, insideOf, makeTank, meanOf, particlesOf, steps } from './liquidSupport.js';
import { expectRefusal } from './refusal.js';
import { ColliderDesc, G, RAPIER, RigidBodyDesc, addRigid, makeWorld, sphereMesh, v } from './support.js';

const LITRE_AT_5_CM = 64;

describe('filling', () => {
  test('a mesh is filled to its volume, and can be sampled before the first step', async () => {
    const fill = {
      mesh: sphereMesh(20),
      scale: 0.01,
      position: v(0.3, 0.3, 0.3),
      temperature: 35,
      velocity: v(1, 0, 0),
    };
    const { physics, liquid, at } = await makeTank([0.6, 0.6, 0.6], 0, 0.05, { fill });
    expect(countOf(physics, liquid) / LITRE_AT_5_CM / (1000 * (4 / 3) * Math.PI * 0.2 ** 3)).toBeCloseTo(1, 1);
    expect(at(0.3, 0.3, 0.3)).toMatchObject({ fraction: 1, temperature: 35 });
    expect(at(0.3, 0.3, 0.3).velocity.x).toBeCloseTo(1, 5);
    expect(at(0.3, 0.3, 0.3).depth).toBeCloseTo(0.2, 1);
  });

  test('fills that overlap each other or a collider do not burst', async () => {
    const { physics, rigid, liquid } = await makeTank([0.4, 0.6, 0.4], 0.2, 0.05);
    fillLiquid(physics, liquid, box([0, 0, 0], [0.4, 0.2, 0.4]));
    rigid.createCollider(ColliderDesc.cuboid(0.1, 1, 1));
    steps(physics, 30, () => expect(insideOf(physics, liquid).read('topSpeed')).toBeLessThan(0.02));
    expect(countOf(physics, liquid)).toBe(24 * LITRE_AT_5_CM);
  });

  test('a collider that appears in a liquid lifts it without a burst', async () => {
    const { physics, rigid, liquid } = await makeTank([0.4, 0.8, 0.4], 0.3, 0.05);
    steps(physics, 90);
    const collider = rigid.createCollider(ColliderDesc.ball(0.13).setTranslation(0.2, 0.15, 0.2));
    steps(physics, 60, () => expect(insideOf(physics, liquid).read('meanSpeed')).toBeLessThan(0.5));
    expect(particlesOf(physics, liquid).filter((point) => collider.containsPoint(point))).toEqual([]);
    expect(countOf(physics, liquid)).toBe(48 * LITRE_AT_5_CM);
  });

  test('an empty liquid sleeps, and a lone particle falls and rests', async () => {
    const { physics, liquid, at } = await makeTank([0.4, 2, 0.4], 0, 0.05);
    steps(physics, 70);
    expect([
      hasComponent(physics.world, liquid, physics.components.Asleep),
      getPositions(physics, liquid).length,
      at(0.1, 0.1, 0.1).fraction,
    ]).toEqual([true, 0, 0]);
    fillLiquid(physics, liquid, box([0.2, 1.5, 0.2], [0.225, 1.525, 0.225]));
    steps(physics, 30);
    expect(insideOf(physics, liquid).velocities()[0].y / (-G * 0.5)).toBeCloseTo(1, 1);
    steps(physics, 120);
    expect(particlesOf(physics, liquid)[0].y).toBeLessThan(0.0125);
    expect(hasComponent(physics.world, liquid, physics.components.Asleep)).toBe(true);
  });
});

describe('pouring', () => {
  test('an emitter gives its rate and a drain takes its own, and both go with their liquid', async () => {
    const { physics, liquid } = await makeTank([0.4, 0.6, 0.4], 0, 0.05);
    const tap = addEmitter(physics, liquid, {
      position: v(0.2, 0.4, 0.2),
      radius: 0.06,
      velocity: v(0, -1, 0),
      rate: 0.01,
    });
    steps(physics, 120);
    expect(Math.abs(countOf(physics, liquid) - 20 * LITRE_AT_5_CM)).toBeLessThan(2);
    setEmitter(physics, tap, { rate: 0 });
    const drain = addDrain(physics, liquid, { position: v(0.2, 0, 0.2), radius: 0.1, rate: 0.005 });
    steps(physics, 60);
    expect(Math.abs(countOf(physics, liquid) - 15 * LITRE_AT_5_CM)).toBeLessThan(3);
    removeEntity(physics.world, liquid);
    expect([tap, drain].map((entity) => entityExists(physics.world, entity))).toEqual([false, false]);
  });

  test('an emitter at capacity says so once and stops, until there is room again', async () => {
    const { physics, liquid } = await makeTank([0.4, 0.6, 0.4], 0, 0.05, { maxParticles: 300 });
    const emitter = addEmitter(physics, liquid, { position: v(0.2, 0.3, 0.2), radius: 0.06, rate: 0.02 });
    const events = [];
    steps(physics, 60, () => events.push(...getEvents(physics)));
    expect(events).toEqual([{ type: 'limit', entity: liquid, limit: 'capacity', emitter }]);
    expect(countOf(physics, liquid)).toBe(300);
    const drain = addDrain(physics, liquid, { position: v(0.2, 0, 0.2), radius: 1 });
    steps(physics, 1);
    removeEntity(physics.world, drain);
    expect(countOf(physics, liquid)).toBe(0);
    steps(physics, 5);
    expect(countOf(physics, liquid)).toBeGreaterThan(50);
  });

  test('a tap that is left running stops when the bounds are full', async () => {
    const { physics, liquid } = await makeTank([0.2, 0.2, 0.2], 0.01, 0.05);
    expect(countOf(physics, liquid)).toBe(64);
    addEmitter(physics, liquid, { position: v(0.1, 0.15, 0.1), radius: 0.04, rate: 0.02 });
    steps(physics, 60);
    expect(countOf(physics, liquid)).toBe(8 * LITRE_AT_5_CM);
  });

  test('honey hangs from its jet in one thread', async () => {
    const { physics, liquid } = await makeTank([0.1, 0.3, 0.1], 0, 0.01, { material: liquids.honey });
    addEmitter(physics, liquid, { position: v(0.05, 0.25, 0.05), radius: 0.015, velocity: v(0, -0.3, 0) });
    steps(physics, 40);
    const heights = particlesOf(physics, liquid)
      .map(({ y }) => y)
      .sort((a, b) => a - b);
    expect(heights.at(-1) - heights[0]).toBeGreaterThan(0.2);
    expect(Math.max(...heights.slice(1).map((y, i) => y - heights[i]))).toBeLessThan(0.005);
  });

  test('liquid that crosses an open side is gone', async () => {
    const { physics, liquid } = await makeTank([0.3, 0.4, 0.2], 0.3, 0.05, { open: ['+x'] });
    steps(physics, 180);
    expect(countOf(physics, liquid)).toBeLessThan(2 * LITRE_AT_5_CM);
  });

  test('liquid that is too fast for its grid is slowed, and says so', async () => {
    const { physics, liquid } = await makeTank([0.4, 0.4, 0.4], 0, 0.05, {
      fill: { ...box([0, 0, 0], [0.2, 0.2, 0.2]), velocity: v(1e6, 0, 0) },
    });
    const limits = [];
    steps(physics, 120, () => limits.push(...getEvents(physics).map(({ limit }) => limit)));
    expect(limits[0]).toBe('speed');
    expect(insideOf(physics, liquid).read('meanSpeed')).toBeLessThan(2);
    expect(countOf(physics, liquid)).toBe(8 * LITRE_AT_5_CM);
  });
});

describe('sleep', () => {
  test.each([
    ['its floor is removed', ({ rigid, shelf }) => rigid.removeCollider(shelf, false)],
    ['its floor is moved', ({ shelf }) => shelf.setTranslation(v(0, -0.9, 0))],
    ['gravity changes', ({ rigid }) => (rigid.gravity = v(3, -G, 0))],
    ['a body falls in', ({ rigid }) => addRigid(rigid, ColliderDesc.ball(0.05), v(0.15, 0.36, 0.15))],
    [
      'it is poured into',
      ({ physics, liquid }) => addEmitter(physics, liquid, { position: v(0.1, 0.4, 0.1), radius: 0.05 }),
    ],
  ])('still liquid sleeps, and wakes when %s', async (_, disturb) => {
    const tank = await makeTank([0.3, 0.6, 0.3], 0.3, 0.05);
    const { physics, rigid, liquid } = tank;
    const shelf = rigid.createCollider(ColliderDesc.cuboid(1, 1, 1).setTranslation(0, -0.8, 0));
    const isAsleep = () => hasComponent(physics.world, liquid, physics.components.Asleep);
    steps(physics, 70);
    expect([isAsleep(), getStats(physics).awakeBodies, getStats(physics).bodies]).toEqual([true, 0, 1]);
    disturb({ ...tank, shelf });
    steps(physics, 1);
    expect(isAsleep()).toBe(false);
  });

  test('a disabled liquid stays as it is', async () => {
    const { physics, liquid } = await makeTank([0.4, 0.6, 0.2], 0, 0.05, { fill: box([0, 0.2, 0], [0.2, 0.4, 0.2]) });
    steps(physics, 5);
    addComponent(physics.world, liquid, physics.components.Disabled);
    const before = getPositions(physics, liquid).slice();
    steps(physics, 10);
    expect(getPositions(physics, liquid)).toEqual(before);
    removeComponent(physics.world, liquid, physics.components.Disabled);
    steps(physics, 1);
    expect(getPositions(physics, liquid)).not.toEqual(before);
  });
});

describe('costs', () => {
  const quadsOf = (physics, liquid) =>
    physics.heap.getInt(
      physics.heap.getInt(insideOf(physics, liquid).solver.address + GridLayout.sparse) + SparseLayout.count,
    );

  test('the cells in use follow the liquid, not its bounds nor the size of a collider', async () => {
    const measure = async (side, shape, description) => {
      const { physics, rigid, liquid } = await makeTank([side, side, side], 0, 0.05, {
        fill: box([0, 0.1, 0], [0.3, 0.4, 0.3]),
      });
      addRigid(rigid, shape, v(0, 0.1 - (shape.shape.halfExtents?.y ?? 0), 0), description);
      steps(physics, 10);
      expect(extentOf(particlesOf(physics, liquid), 'y')[0]).toBeGreaterThan(0.1);
      return { quads: quadsOf(physics, liquid), bytesPerCell: getStats(physics).heapBytes / (side / 0.05) ** 3 };
    };
    const small = await measure(1, ColliderDesc.cuboid(1, 1, 1), RigidBodyDesc.fixed());
    const cases = [
      [ColliderDesc.cuboid(1e5, 1, 1e5), RigidBodyDesc.fixed()],
      [ColliderDesc.cuboid(1e3, 1, 1e3), RigidBodyDesc.kinematicVelocityBased()],
      [new ColliderDesc(new RAPIER.HalfSpace(v(0, 1, 0))), RigidBodyDesc.fixed()],
    ];
    for (const [shape, description] of cases) {
      const large = await measure(8, shape, description);
      expect(large.quads).toBeLessThan(1.2 * small.quads);
      expect(large.bytesPerCell).toBeLessThan(2);
    }
  });

  test('adding and removing liquids leaves the heap level', async () => {
    const { physics } = await makeWorld();
    const sizes = Array.from({ length: 300 }, (_, i) => {
      const material = Object.values(liquids)[i % 8];
      const liquid = addLiquid(physics, {
        bounds: box([0, 0, 0], [0.3, 0.3, 0.3]),
        cellSize: 0.05,
        material,
        fill: box([0, 0, 0], [0.1, 0.1, 0.1]),
      });
      addEmitter(physics, liquid, { position: v(0.2, 0.2, 0.2), radius: 0.05, velocity: v(0, -1, 0) });
      steps(physics, 1);
      removeEntity(physics.world, liquid);
      return [getStats(physics).heapBytes, physics.heap.reservedBytes];
    });
    expect(sizes.at(-1)).toEqual(sizes[16]);
  });

  test('the profiler lists a liquid, and the budget gives up its accuracy level by level', async () => {
    const { physics, rigid, liquid } = await makeTank([0.6, 0.6, 0.3], 0, 0.05, {
      fill: box([0, 0, 0], [0.3, 0.4, 0.3]),
      canSleep: false,
    });
    rigid.createCollider(ColliderDesc.cuboid(5, 0.5, 5).setTranslation(0, -0.5, 0));
    const raft = addRigid(rigid, ColliderDesc.cuboid(0.1, 0.04, 0.1).setDensity(400), v(0.15, 0.45, 0.15));
    raft.setEnabledTranslations(false, true, false, true);
    const { solver } = insideOf(physics, liquid);
    const [takeStep, costs] = [solver.step.bind(solver), [8, 7, 6, 3, 0.1]];
    let now = 0;
    physics.schedule.now = () => now;
    solver.step = () => (takeStep(), (now += costs[solver.level]));
    nameBody(physics, liquid, 'pool');
    startProfiling(physics);
    for (const [budgetMs, level] of [
      [4, 'rate'],
      [1, 'frozen'],
      [undefined, 'full'],
    ] as const) {
      setBudget(physics, budgetMs);
      steps(physics, 200);
      expect(getProfile(physics).bodies).toMatchObject([{ name: 'pool', level, state: 'awake' }]);
      expect(meanOf(particlesOf(physics, liquid).map(({ y }) => y))).toBeCloseTo(0.105, 1);
      expect(Math.abs(raft.translation().y - 0.22)).toBeLessThan(0.07);
    }
    expect(getProfile(physics).systems[0].name).toBe('liquid');
    expect(getProfile(physics).bodies[0].heapBytes).toBeGreaterThan(200_000);
  });
});

describe('errors', () => {
  const GOOD = { bounds: box([0, 0, 0], [1, 1, 1]), cellSize: 0.1 };
  const FULL = box([0, 0, 0], [1, 1, 1]);
  test.each([
    [{ bounds: box([1, 0, 0], [0, 1, 1]) }, /addLiquid: bounds.min must be below bounds.max.*wrong way round/],
    [{ bounds: undefined }, /bounds must be an object/],
    [{ bounds: box([0, 0, 0], [Infinity, 1, 1]) }, /bounds.max must have a finite/],
    [{ cellSize: 0 }, /cellSize must be from 0.001 to 1000, got 0/],
    [{ cellSize: NaN }, /cellSize must be.*got NaN/],
    [{ cellSize: 0.001 }, /at most 16,777,216 cells, got 1,000,000,000. Raise cellSize/],
    [{ bounds: box([0, 0, 0], [300, 1, 1]) }, /at most 2048 cells a side/],
    [{ cellSize: 0.004, fill: FULL }, /at most the 2,000,000 particles.*got 125,000,000/],
    [{ fill: FULL, maxParticles: 100 }, /at most the 100 particles/],
    [{ fill: box([2, 0, 0], [3, 1, 1]) }, /fill must overlap the liquid's bounds/],
    [{ fill: [FULL, { mesh: { positions: [0, 0, NaN, 1, 0, 0, 0, 1, 0] } }] }, /fill\[1\].mesh.positions/],
    [{ fill: { mesh: sphereMesh(100) } }, /scale: 0.01/],
    [{ fill: { mesh: sphereMesh(0.01), position: v(0.5, 0.5, 0.5) } }, /must hold at least half a cell/],
    [{ material: { viscosity: -1 } }, /material.viscosity must be from 0/],
    [{ material: { colour: 1 } }, /known fields, got "colour"/],
    [{ material: 'honey' }, /material must be an object/],
    [{ open: ['top'] }, /each of open must be one of -x/],
  ])('%j is refused', (changes, message) =>
    expectRefusal((physics) => addLiquid(physics, { ...GOOD, ...changes }), message),
  );

  test('calls on the wrong thing, or with bad values, are refused and change nothing', async () => {
    await expectRefusal((physics, cube) => fillLiquid(physics, cube, FULL), /fillLiquid: the entity must be a liquid/);
    await expectRefusal((physics, cube) => sampleFluid(physics, cube, v()), /sampleFluid: the entity must be a fluid/);
    await expectRefusal((physics) => setColliderTemperature(physics, { handle: 0 }, 20), /collider must be a collider/);
    const { physics, liquid } = await makeTank([1, 1, 1], 0.1, 0.1, { maxParticles: 1000 });
    const tap = { position: v(), radius: 0.1, rate: 0 };
    const emitter = addEmitter(physics, liquid, tap);
    expect(() => fillLiquid(physics, liquid, FULL)).toThrow(/at most the 1,000 particles/);
    expect(() => fillLiquid(physics, liquid, [box([0, 0.5, 0], [1, 0.6, 1])])).toThrow(/at most the 200 particles/);
    expect(() => addEmitter(physics, liquid, { ...tap, radius: -1 })).toThrow(/addEmitter: radius must be/);
    expect(() => setEmitter(physics, emitter, { rate: NaN })).toThrow(/setEmitter: rate must be/);
    expect(() => setEmitter(physics, liquid, {})).toThrow(/must be an emitter or a drain/);
    for (let i = 1; i < 32; i++) setEmitter(physics, emitter, { material: { density: 1000 + i } });
    expect(() => setEmitter(physics, emitter, { material: { density: 900 } })).toThrow(/at most 32 materials/);
    expect(countOf(physics, liquid)).toBe(800);
  });
});
