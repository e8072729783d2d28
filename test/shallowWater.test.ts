import { addComponent, hasComponent, removeComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addDrain,
  addEmitter,
  addShallowWater,
  getFluidVolume,
  getStats,
  getSurface,
  sampleFluid,
  setBudget,
  setEmitter,
  step,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import { expectRefusals } from './refusal.js';
import { basin, errorOf, makeWater, span } from './shallowSupport.js';
import {
  ColliderDesc,
  G,
  RAPIER,
  RigidBodyDesc,
  addRigid,
  boxMesh,
  distance,
  merged,
  pointsOf,
  turn,
  v,
} from './support.js';

const hump = (x, z) => 1 + 0.3 * Math.exp(-x * x - z * z);
const limitsOf = (events) => events.filter(({ type }) => type === 'limit').map(({ limit }) => limit);

describe('waves', () => {
  test.each([0, 0.1])('a basin sloshes at 2L/√(gh), with damping %d', async (damping) => {
    const level = (x) => 1 + 1e-3 * Math.cos((Math.PI * (x + 5)) / 10);
    const options = { bounds: basin(10, 2, 0.1), cellSize: 0.1, level, dampingRate: damping };
    const { levelAt, play } = await makeWater(options, { timestep: 1 / 120 });
    const crossings = [];
    let last = 1;
    play(9, (i) => {
      const now = levelAt(-4.95) - 1;
      if (now * last < 0) crossings.push((i + last / (last - now)) / 120);
      last = now;
    });
    expect(errorOf(crossings[2] - crossings[0], 20 / Math.sqrt(G))).toBeLessThan(0.005);
  });

  test.each(['x', 'z'])('absorbing borders along %s let a wave out, and walls send it back', async (axis) => {
    const place = (s) => (axis === 'x' ? [s, 0] : [0, s]);
    const leftAfter = async (absorbing) => {
      const bounds = axis === 'x' ? basin(20, 2, 0.1) : basin(0.1, 2, 20);
      const level = (x, z) => 1 + 0.01 * Math.exp(-(x * x + z * z) / 2);
      const options = { bounds, cellSize: 0.1, level, absorbing, dampingRate: 0 };
      const { levelAt, play } = await makeWater(options, { timestep: 1 / 120 });
      play(6);
      return Math.max(...span(-9.95, 9.95, 0.1).map((s) => Math.abs(levelAt(...place(s)) - 1))) / 0.005;
    };
    expect(await leftAfter([`-${axis}`, `+${axis}`])).toBeLessThan(0.06);
    expect(await leftAfter([])).toBeGreaterThan(0.9);
  });

  test('a lake over bumpy ground, with a dry island, stays still', async () => {
    const terrain = (x, z) => 0.3 + 0.25 * Math.sin(3 * x) * Math.cos(2 * z) + 1.5 * Math.exp(-x * x - z * z);
    const options = { bounds: basin(8, 3, 8), cellSize: 0.25, terrain, level: 1.03, roughness: 0, dampingRate: 0 };
    const { levelAt, flowAt, play } = await makeWater({ ...options, absorbing: ['+x'] }, { sleep: false });
    play(10);
    expect(levelAt(0)).toBe(0);
    expect(levelAt(3)).toBeCloseTo(1.03, 5);
    for (const x of span(-4, 4, 0.25)) expect(distance(flowAt(x, 0.3 * x))).toBeLessThan(1e-5);
  });

  test("a dam break has Stoker's plateau and front, and keeps its volume for 60 s", async () => {
    const options = { bounds: basin(20, 2, 0.05), cellSize: 0.05, level: (x) => (x < 0 ? 1 : 0.5) };
    const { physics, water, levelAt, play } = await makeWater(options, { timestep: 1 / 240 });
    expect(getFluidVolume(physics, water)).toBeCloseTo(0.75, 6);
    play(2);
    expect(errorOf(levelAt(1), 0.7269)).toBeLessThan(0.005);
    const front = span(0, 9, 0.01).find((x) => levelAt(x) < (0.7269 + 0.5) / 2);
    expect(errorOf(front / 2, 2.958)).toBeLessThan(0.02);
    play(58);
    expect(errorOf(getFluidVolume(physics, water), 0.75)).toBeLessThan(1e-5);
  });

  test("a dam break onto a dry bed has Ritter's profile", async () => {
    const options = { bounds: basin(20, 2, 0.05), cellSize: 0.05, level: (x) => (x < 0 ? 1 : -1), roughness: 0 };
    const { levelAt, play } = await makeWater(options);
    play(1);
    for (const x of span(-2, 4, 1))
      expect(Math.abs(levelAt(x) - (2 * Math.sqrt(G) - x) ** 2 / (9 * G))).toBeLessThan(0.015);
    expect(levelAt(7)).toBe(0);
  });

  test('a flat surface rocks in a bowl at √(2gh)/a, wetting and drying its shores', async () => {
    const terrain = (x, z) => (x * x + z * z) / 16;
    const options = { bounds: basin(12, 3, 12), cellSize: 0.125, terrain, level: (x) => 1 + 0.05 * x };
    const { physics, water, levelAt, play } = await makeWater({ ...options, roughness: 0, dampingRate: 0 });
    const volume = getFluidVolume(physics, water);
    const period = (2 * Math.PI * 4) / Math.sqrt(2 * G);
    const tilt = () => (levelAt(1) - levelAt(-1)) / 2;
    play(period / 2);
    expect(errorOf(tilt(), -0.05)).toBeLessThan(0.1);
    expect([levelAt(-4.1) > 0, levelAt(4.1) > 0]).toEqual([true, false]);
    play(period / 4);
    expect(Math.abs(tilt())).toBeLessThan(0.005);
    expect(errorOf(getFluidVolume(physics, water), volume)).toBeLessThan(1e-5);
  });

  test('gravity that leans tilts the surface', async () => {
    const options = { bounds: basin(4, 2, 1), cellSize: 0.25, level: 1, dampingRate: 5, roughness: 0.3 };
    const { levelAt, play } = await makeWater(options, { gravity: v(0.5, -G, 0) });
    play(15);
    expect(errorOf((levelAt(1) - levelAt(-1)) / 2, 0.5 / G)).toBeLessThan(0.01);
  });
});

describe('rivers', () => {
  test("a river fed by an emitter runs at Manning's depth, and off an open border", async () => {
    const terrain = (x) => 1 - 0.01 * x;
    const options = { bounds: basin(100, 4, 1), cellSize: 0.5, terrain, open: ['+x'] };
    const { physics, water, levelAt, flowAt, play } = await makeWater(options, { timestep: 1 / 20 });
    addEmitter(physics, water, { position: v(-48, 2, 0), radius: 1, rate: 0.5 });
    play(200);
    const depth = ((0.5 * 0.03) / Math.sqrt(0.01)) ** 0.6;
    expect(errorOf(levelAt(10) - terrain(10), depth)).toBeLessThan(0.02);
    expect(errorOf(flowAt(10).x, 0.5 / depth)).toBeLessThan(0.02);
  });

  test('a current goes on through absorbing borders', async () => {
    const absorbing = ['-x', '+x', '-z', '+z'];
    const options = { bounds: basin(8, 3, 8), cellSize: 0.5, level: 2, velocity: v(1, 0, -0.5), absorbing };
    const { levelAt, flowAt, play } = await makeWater(options);
    play(20);
    expect(distance(flowAt(1, 1), v(1, 0, -0.5))).toBeLessThan(0.03);
    expect(levelAt(1, 1)).toBeCloseTo(2, 2);
  });

  test('emitters and drains move exactly their rates, however small', async () => {
    const { physics, water, levelAt, play } = await makeWater({ bounds: basin(4, 3, 4), cellSize: 0.5, level: 2 });
    const tap = addEmitter(physics, water, { position: v(1, 3, 1), radius: 1, rate: 2e-4 });
    play(10);
    expect(errorOf(getFluidVolume(physics, water) - 32, 2e-3)).toBeLessThan(0.02);
    setEmitter(physics, tap, { rate: 0 });
    const drain = addDrain(physics, water, { position: v(0, 1.5, 0), radius: 0.5, rate: 0.5 });
    play(4);
    expect(getFluidVolume(physics, water)).toBeCloseTo(30.002, 3);
    setEmitter(physics, drain, { rate: 2 });
    play(30);
    expect(levelAt(1.5)).toBeCloseTo(1, 1);
  });

  test('an emitter makes a jet, and says when the bounds are full', async () => {
    const { physics, water, events, flowAt, play } = await makeWater({ bounds: basin(4, 0.5, 4), cellSize: 0.25 });
    const emitter = addEmitter(physics, water, { position: v(), radius: 0.4, rate: 1, velocity: v(0, 0, 3) });
    play(0.3);
    expect(flowAt(0, 0.5).z).toBeGreaterThan(2);
    play(20);
    expect(events[0]).toMatchObject({ limit: 'capacity', entity: water, emitter });
    expect(events.length).toBeLessThan(5);
    expect(getFluidVolume(physics, water)).toBeLessThan(1.1 * 8);
  });
});

describe('the ground', () => {
  const wall = () => ColliderDesc.cuboid(0.02, 1, 6).setTranslation(0.3, 1, 0);
  const sheet = (...corners) => ColliderDesc.trimesh(Float32Array.from(corners), Uint32Array.of(0, 1, 2, 0, 2, 3));
  const meshOf = ({ positions, indices }) =>
    ColliderDesc.trimesh(Float32Array.from(positions), Uint32Array.from(indices));
  const slope = (x, z) => 0.6 + 0.1 * x + 0.05 * z;
  const tilted = [
    [-2, -2],
    [2, -2],
    [2, 2],
    [-2, 2],
  ].map(([x, z]) => [x, slope(x, z), z]);
  const field = Float32Array.from(span(-2, 2, 1).flatMap((x) => span(-2, 2, 2).map((z) => slope(x, z))));
  // Their sides are just short of the cells' edges, so that they fill whole cells.
  const blocks = merged(...[-1, 1].map((x) => boxMesh(v(0.999, 1, 0.999), v(x, 0.5, 0.3 * x))));
  const ball = (4 / 3) * Math.PI * 0.8 ** 3;

  test.each([
    ['a heightfield', () => ColliderDesc.heightfield(2, 4, field, v(4, 1, 4)), 9.6],
    ['a mesh', () => sheet(...tilted.flat()), 9.6],
    ['a mesh wound the other way', () => sheet(...tilted.toReversed().flat()), 9.6],
    ['a half-space', () => new ColliderDesc(new RAPIER.HalfSpace(v(0, 1, 0))).setTranslation(0, 0.5, 0), 8],
    ['a tilted slab', () => ColliderDesc.cuboid(9, 0.5, 9).setRotation(turn(v(0, 0, 1), 0.1)), 8 / Math.cos(0.1)],
    ['a half-buried ball', () => ColliderDesc.ball(0.8), ball / 2],
    ['a cone', () => ColliderDesc.cone(0.5, 1).setTranslation(0, 0.5, 0), Math.PI / 3],
    ['a hull', () => ColliderDesc.convexHull(Float32Array.from(boxMesh(v(2, 1, 1), v(0, 0.5, 0)).positions)), 2],
    ['a bridge', () => ColliderDesc.cuboid(1, 0.1, 3).setTranslation(0, 1, 0), 0],
    ['a bridge of triangles', () => meshOf(boxMesh(v(2, 0.2, 6), v(0, 1, 0))), 0],
    ['two blocks in one mesh', () => meshOf(blocks), 2],
    ['two blocks inside out', () => meshOf({ ...blocks, indices: blocks.indices.toReversed() }), 2],
    ['a room', () => meshOf(boxMesh(v(5, 9, 5), v(0, 5, 0))), 8],
    ['a sensor', () => ColliderDesc.ball(0.8).setSensor(true), 0],
  ])('%s takes up its own volume, before the first step and after', async (_, collider, solid) => {
    const build = (rigid) => {
      rigid.createCollider(ColliderDesc.cuboid(9, 0.5, 9).setTranslation(0, -0.5, 0));
      rigid.createCollider(collider());
    };
    const { physics, water, play } = await makeWater({ bounds: basin(4, 3, 4), cellSize: 0.05, level: 2 }, { build });
    expect(32 - getFluidVolume(physics, water)).toBeCloseTo(solid, 2);
    play(0.05);
    expect(32 - getFluidVolume(physics, water)).toBeCloseTo(solid, 2);
  });

  test('terrain may be a grid, and a collider made before the first step is not buried', async () => {
    const heights = span(-2, 2, 4).flatMap((z) => span(-2, 2, 2).map((x) => slope(x, z)));
    const options = { bounds: basin(4, 3, 4), cellSize: 0.25, level: 0.7, terrain: { heights, columns: 3 } };
    const { rigid, levelAt, play } = await makeWater(options);
    expect([levelAt(1.6, 0), levelAt(0, 1.5), levelAt(-1, -1)].map((level) => level > 0)).toEqual([false, true, true]);
    rigid.createCollider(ColliderDesc.cuboid(0.5, 1, 0.5).setTranslation(-1, 0, -1));
    play(0.02);
    expect(levelAt(-1, -1)).toBe(0);
  });

  test.each([
    ['a thin wall', wall],
    ['a thin wall at an angle', () => wall().setRotation(turn(v(0, 1, 0), 0.3))],
    ['a wall of triangles', () => sheet(0.6, 0, -3, 0.6, 2, -3, 0, 2, 3, 0, 0, 3)],
  ])('%s holds the water back until it is removed', async (_, collider) => {
    const options = { bounds: basin(8, 3, 4), cellSize: 0.25, level: (x) => (x < -1 ? 1 : 0) };
    const { rigid, levelAt, play } = await makeWater(options);
    const dam = rigid.createCollider(collider());
    play(5);
    expect(levelAt(3)).toBe(0);
    rigid.removeCollider(dam, true);
    play(2);
    expect(levelAt(3)).toBeGreaterThan(0.1);
  });

  test('a kinematic gate holds the water back until it is raised', async () => {
    const options = { bounds: basin(8, 3, 4), cellSize: 0.25, level: (x) => (x < 0 ? 1 : 0) };
    const { rigid, levelAt, play } = await makeWater(options);
    const gate = addRigid(rigid, wall(), v(), RigidBodyDesc.kinematicVelocityBased());
    play(5);
    expect(levelAt(3)).toBe(0);
    gate.setLinvel(v(0, 1, 0), true);
    play(2);
    expect(levelAt(3)).toBeGreaterThan(0.1);
  });
});

describe('limits', () => {
  test('fast waves take substeps, and keep their speed', async () => {
    const level = (x) => 10 + 0.01 * Math.exp(-4 * x * x);
    const { levelAt, events, play } = await makeWater({ bounds: basin(12, 11, 0.05), cellSize: 0.05, level });
    play(0.4);
    const crest = span(0, 6, 0.01).reduce((best, x) => (levelAt(x) > levelAt(best) ? x : best));
    expect(errorOf(crest, 0.4 * Math.sqrt(10 * G))).toBeLessThan(0.01);
    expect(events).toEqual([]);
  });

  test.each([
    ['depth', { level: (x) => (x < 0 ? 900 : 899) }],
    ['speed', { level: 0.001, velocity: v(900, 0, 300), absorbing: ['-x', '+x', '-z', '+z'], roughness: 0 }],
  ])('a %s beyond the grid is reported once', async (limit, options) => {
    const { physics, water, events, play } = await makeWater({
      bounds: basin(0.2, 1e3, 0.2),
      cellSize: 0.01,
      ...options,
    });
    play(1);
    expect(limitsOf(events)).toEqual([limit]);
    expect(getSurface(physics, water).positions.every(Number.isFinite)).toBe(true);
  });

  test('any flood over any ground keeps its volume, and makes no NaN', async () => {
    const heights = fc.array(fc.float({ min: 0, max: 1, noNaN: true }), { minLength: 16, maxLength: 16 });
    const scale = fc.constantFrom(0.01, 1, 30, 1000);
    const cells = fc.integer({ min: 1, max: 14 });
    const property = fc.asyncProperty(
      heights,
      heights,
      scale,
      scale,
      cells,
      cells,
      async (bed, top, tall, wide, x, z) => {
        const [terrain, level] = [bed, top].map((shares) => ({ heights: shares.map((y) => y * tall), columns: 4 }));
        const cellSize = wide / 10;
        const bounds = basin(x * cellSize, 1.1 * tall, z * cellSize);
        const { physics, water, play } = await makeWater({ bounds, cellSize, terrain, level, roughness: 0 });
        const volume = getFluidVolume(physics, water);
        play(1);
        expect(Math.abs(getFluidVolume(physics, water) - volume)).toBeLessThanOrEqual(1e-5 * volume);
        const { positions, normals } = getSurface(physics, water);
        expect([...positions, ...normals].every(Number.isFinite)).toBe(true);
      },
    );
    await fc.assert(property, { seed: 12, numRuns: 60 });
  });

  test('bad options are refused', () =>
    expectRefusals(
      (physics, options) => addShallowWater(physics, { bounds: basin(4, 2, 4), cellSize: 0.5, ...options }),
      [
        [{ cellSize: 0 }, /cellSize must be from/],
        [{ cellSize: 0.001 }, /at most 4,194,304 cells, got 16,000,000\. Raise cellSize/],
        [{ bounds: basin(1e5, 1, 1) }, /cells along a side/],
        [{ bounds: basin(4, -1, 4) }, /bounds\.min must be below/],
        [{ level: 5 }, /level must be at most bounds\.max\.y, 2, got 5/],
        [{ terrain: (x) => Math.sqrt(x) }, /terrain must be a number everywhere, got NaN at x = -1\.75/],
        [{ terrain: { heights: [1, 2, 3], columns: 2 } }, /two or more rows of 2/],
        [{ terrain: [1, 2] }, /terrain must be heights/],
        [{ open: ['+y'] }, /each of open must be a border/],
        [{ open: ['+x'], absorbing: ['+x'] }, /both open and absorbing/],
        [{ roughness: -1 }, /roughness must be from 0/],
        [{ depth: 1 }, /only known fields, got "depth"/],
      ],
    ));
});

describe('in a world', () => {
  const POND = { bounds: basin(6, 2, 6), cellSize: 0.25, level: hump };

  test('a sample has the depth, the pressure and the flow, and is empty above and outside', async () => {
    const { physics, water } = await makeWater({ ...POND, level: 1, density: 1025, velocity: v(0.5, 0, 0) });
    const sample = sampleFluid(physics, water, v(0.1, 0.25, 0.2));
    expect(sample).toMatchObject({ depth: 0.75, fraction: 1, velocity: v(0.5, 0, 0) });
    expect(sample.pressure).toBeCloseTo(1025 * G * 0.75, 2);
    for (const point of [v(0, 1.1, 0), v(3.1, 0.5, 0), v(0, -1, 0)])
      expect(sampleFluid(physics, water, point).fraction).toBe(0);
  });

  test('the surface is level up to the shore, hides under dry ground, and is drawn between steps', async () => {
    const terrain = (x) => 1 + 0.3 * x;
    const lake = await makeWater({ ...POND, terrain, level: 1 });
    for (const { x, y } of pointsOf(getSurface(lake.physics, lake.water).positions))
      if (x < 0) expect(y).toBeCloseTo(1, 5);
      else if (x > 0) expect(y).toBeLessThan(terrain(x));

    const { physics, water, play } = await makeWater(POND);
    const middle = () => getSurface(physics, water).positions[3 * (12 * 25 + 12) + 1];
    play(0.2);
    const before = middle();
    step(physics, 1.5 / 60);
    const between = middle();
    step(physics, 0.49999 / 60);
    const { normals } = getSurface(physics, water);
    expect(between).toBeLessThan(before - 1e-3);
    expect(middle()).toBeCloseTo(2 * between - before, 5);
    expect(normals[3 * (12 * 25 + 18)]).toBeGreaterThan(0.01);
  });

  test('it gives the same bits in every run, and far from the origin', async () => {
    const levels = [];
    for (const x of [0, 0, 2 ** 20]) {
      const bounds = { min: v(x - 3, 0, -3), max: v(x + 3, 2, 3) };
      const { levelAt, play } = await makeWater({ ...POND, bounds, level: (at, z) => hump(at - x, z) });
      play(1);
      levels.push(levelAt(x + 1.25));
    }
    expect(new Set(levels).size).toBe(1);
  });

  test('it sleeps when calm, wakes to a stone, and stops while disabled', async () => {
    const { physics, rigid, water, levelAt, play } = await makeWater({ ...POND, level: 1 });
    const { world, components } = physics;
    play(2.1);
    expect(hasComponent(world, water, components.Asleep)).toBe(true);
    addRigid(rigid, ColliderDesc.ball(0.3).setDensity(2500), v(0, 1.4, 0));
    play(0.5);
    expect(Math.abs(levelAt(0.8) - 1)).toBeGreaterThan(0.002);
    addComponent(world, water, components.Disabled);
    const held = levelAt(0.8);
    play(0.2);
    expect(levelAt(0.8)).toBe(held);
    removeComponent(world, water, components.Disabled);
    play(0.2);
    expect(levelAt(0.8)).not.toBe(held);
  });

  test('with no time to spare it holds still, and what floats on it stays up', async () => {
    const { physics, rigid, levelAt, play } = await makeWater({ ...POND, level: (x) => 1 + 0.002 * x });
    const crate = addRigid(rigid, ColliderDesc.cuboid(0.4, 0.2, 0.4).setDensity(500), v(0, 1, 0));
    let time = 0;
    physics.schedule.now = () => (time += 1);
    setBudget(physics, 0.1);
    play(1);
    expect(getStats(physics).budget.levels.frozen).toBe(1);
    expect(getStats(physics).systemMs['shallow water']).toBeGreaterThan(0);
    const held = levelAt(2);
    play(3);
    expect(levelAt(2)).toBe(held);
    expect(crate.translation().y).toBeCloseTo(1, 1);
  });

  test('the heap levels off as water and bodies come and go', async () => {
    const { physics, rigid, water, play } = await makeWater(POND);
    removeEntity(physics.world, water);
    const sizes = span(1, 4, 1).map(() => {
      const entity = addShallowWater(physics, POND);
      const ball = addRigid(rigid, ColliderDesc.ball(0.2), v(0, 1, 0));
      play(0.1);
      getSurface(physics, entity);
      rigid.removeRigidBody(ball);
      play(0.1);
      removeEntity(physics.world, entity);
      return getStats(physics).heapBytes;
    });
    expect(sizes[3]).toBe(sizes[1]);
  });
});
