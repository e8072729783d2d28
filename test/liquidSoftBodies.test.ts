import { addComponent, hasComponent, removeComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addEmitter,
  addGrains,
  addHair,
  addLiquid,
  addProp,
  addRod,
  addSolid,
  applyImpulse,
  cutCloth,
  cutSolid,
  getBodyState,
  getPositions,
  getStats,
  getTension,
  grainMaterials,
  liquids,
  sampleFluid,
  setForce,
  step,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import {
  ColliderDesc,
  G,
  blockTets,
  boxMesh,
  centreOf,
  distance,
  eventsOf,
  lowest,
  makeWorld,
  peakSpeed,
  pointsOf,
  run,
  v,
} from './support.js';

const CELL = 0.05;
/** Of one particle, m³. */
const DROP = CELL ** 3 / 8;

/** For a body that spans a tank, and must not rub on its walls. */
const IN_WALLS = 0x00010001;

/** A tank whose walls hold bodies as well as liquid. `fill` is the far corner of what is full. */
async function makeTank(size, fill, options = {}, at = v()) {
  const { physics, rigid } = await makeWorld({ floor: false });
  const from = (x, y, z) => v(at.x + x, at.y + y, at.z + z);
  for (const [x, y, z] of [
    [0, -1, 0],
    [-1, 0, 0],
    [size.x + 1, 0, 0],
    [0, 0, -1],
    [0, 0, size.z + 1],
  ])
    rigid.createCollider(
      ColliderDesc.cuboid(x ? 1 : 3, y ? 1 : 3, z ? 1 : 3)
        .setTranslation(at.x + x, at.y + y, at.z + z)
        .setCollisionGroups(0x0002ffff),
    );
  const liquid = addLiquid(physics, {
    bounds: { min: at, max: from(size.x, size.y, size.z) },
    cellSize: CELL,
    fill: fill && { min: at, max: from(fill.x, fill.y, fill.z) },
    ...options,
  });
  const isAsleep = (entity) => hasComponent(physics.world, entity, physics.components.Asleep);
  return { physics, liquid, isAsleep, particles: () => pointsOf(getPositions(physics, liquid)) };
}

/** 0.5 m by 0.4 m, and 0.2 m deep. */
const makePool = (options = {}, at = v()) => makeTank(v(0.5, 0.6, 0.4), v(0.5, 0.2, 0.4), options, at);
const POOL_AREA = 0.2;

/** 0.24 m square and 0.12 m high. */
const RAFT = blockTets([4, 2, 4], 0.06);
const [RAFT_HEIGHT, RAFT_VOLUME] = [0.12, 0.24 * 0.24 * 0.12];
const ABOVE_POOL = v(0.25, 0.265, 0.2);
const addRaft = (physics, material, position = ABOVE_POOL) => addSolid(physics, { tets: RAFT, material, position });

/** Where Archimedes puts the raft's middle, for a density relative to the liquid's. */
const floatingHeight = (share) => 0.2 + (share * RAFT_VOLUME) / POOL_AREA + RAFT_HEIGHT * (0.5 - share);

function meanOver(physics, seconds, measure) {
  let sum = 0;
  run(physics, seconds, () => (sum += measure()));
  return sum / Math.round(60 * seconds);
}

/** A grid of n × n squares. `place` takes two numbers from 0 to 1. */
function sheetOf(n, place) {
  const [positions, indices, rim] = [[], [], []];
  for (let i = 0, here = 0; i <= n; i++) {
    for (let j = 0; j <= n; j++, here++) {
      positions.push(...place(i / n, j / n));
      if (i % n === 0 || j % n === 0) rim.push(here);
      if (i < n && j < n) indices.push(here, here + 1, here + n + 2, here, here + n + 2, here + n + 1);
    }
  }
  return { mesh: { positions, indices }, rim };
}

const lineOf = (count, place) => Array.from({ length: count }, (_, i) => place(i / (count - 1))).flat();
const verticesBelow = ({ positions }, height) => pointsOf(positions).flatMap(({ y }, i) => (y < height ? [i] : []));

describe('solids in a liquid', () => {
  test.each([
    [50, 1e4, 'backward-euler'],
    [50, 1e8, 'backward-euler'],
    [500, 3e4, 'backward-euler'],
    [100, 1e4, 'tr-bdf2'],
    [300, 3e4, 'compliant'],
  ])('one of %d kg/m³ and %d Pa, by %s, floats at its draft', async (density, youngModulus, integrator) => {
    const { physics } = await makePool();
    const raft = addRaft(physics, { density, youngModulus, integrator });
    run(physics, 1.5);
    const height = meanOver(physics, 1.5, () => centreOf(physics, raft).y);
    // A draft of under a quarter of a cell is finer than the grid, as it is for Rapier's bodies.
    expect(Math.abs(height - floatingHeight(density / 1000))).toBeLessThan((density > 100 ? 0.2 : 0.5) * CELL);
  });

  test.each([1300, 20000])('one of %d kg/m³ sinks, and raises the level by its volume', async (density) => {
    const { physics, particles } = await makePool();
    const raft = addRaft(physics, { density, youngModulus: 1e6 });
    run(physics, 2.5);
    expect(centreOf(physics, raft).y).toBeCloseTo(RAFT_HEIGHT / 2, 2);
    expect(particles()).toHaveLength(Math.round((0.2 * POOL_AREA) / DROP));
    // Above the raft, the liquid fills the tank's whole area.
    const level =
      0.15 + meanOver(physics, 0.5, () => particles().filter(({ y }) => y > 0.15).length * DROP) / POOL_AREA;
    expect(Math.abs(level - 0.2 - RAFT_VOLUME / POOL_AREA)).toBeLessThan(0.2 * CELL);
  });

  test('a wave knocks a post over, and bends one that is pinned', async () => {
    const tets = blockTets([2, 6, 2], 0.05);
    const lean = async (youngModulus, pinned) => {
      const { physics } = await makeTank(v(1.2, 0.6, 0.2), v(0.3, 0.4, 0.2));
      const post = addSolid(physics, { tets, pinned, material: { youngModulus }, position: v(0.55, 0.151, 0.1) });
      let [furthest, least] = [0, Infinity];
      run(physics, 1, () => {
        const { x, y } = centreOf(physics, post);
        [furthest, least] = [Math.max(furthest, x - 0.55), Math.min(least, y)];
      });
      return { furthest, least };
    };
    expect((await lean(1e6, [])).least).toBeLessThan(0.08);
    const foot = verticesBelow(tets, -0.149);
    const [soft, firm] = [await lean(1e5, foot), await lean(1e6, foot)];
    expect(soft.furthest).toBeGreaterThan(0.005);
    expect(firm.furthest).toBeLessThan(soft.furthest / 4);
  });

  test('a pinned dam holds liquid back, and bends as a cantilever under its pressure', async () => {
    const [height, thickness, width, youngModulus] = [0.4, 0.1, 0.2, 1e6];
    const tets = blockTets([2, 8, 4], 0.05);
    const addDam = ({ physics }) => {
      const material = { youngModulus, poissonRatio: 0, density: 100 };
      const pinned = verticesBelow(tets, -0.199);
      const dam = addSolid(physics, { tets, material, pinned, position: v(0.3, 0.2, 0.1), collisionGroups: IN_WALLS });
      return { dam, tip: () => Math.max(...pointsOf(getPositions(physics, dam)).map(({ x }) => x)) - 0.35 };
    };
    const [rigidity, shearing] = [(youngModulus * thickness ** 3) / 12, (5 / 6) * (youngModulus / 2) * thickness];
    // So coarse a mesh is stiffer than Timoshenko's beam. An even load, with no liquid, tells by how much.
    const dry = await makeWorld({ floor: false });
    const plain = addDam(dry);
    setForce(dry.physics, plain.dam, v(300 * height * width, 0, 0));
    run(dry.physics, 0.5);
    const softness = plain.tip() / (300 * (height ** 4 / (8 * rigidity) + height ** 2 / (2 * shearing)));

    const tank = await makeTank(v(0.6, 0.5, width), v(0.25, 0.3, width));
    const { tip } = addDam(tank);
    run(tank.physics, 1);
    const particles = tank.particles();
    const depth = (2 * particles.reduce((sum, { y }) => sum + y, 0)) / particles.length;
    // The load falls from ρ·g·depth at the root to nothing at the surface.
    const perLoad = (depth ** 3 * (depth / 30 + (height - depth) / 24)) / rigidity + depth ** 2 / (6 * shearing);
    const expected = softness * 1000 * G * depth * perLoad;
    expect(Math.abs(meanOver(tank.physics, 0.5, tip) / expected - 1)).toBeLessThan(0.15);
    expect(particles.filter(({ x }) => x > 0.3)).toHaveLength(0);
  });

  test.each([
    ['a prop', (physics, mesh) => addProp(physics, { mesh, mass: 400 * RAFT_VOLUME, position: ABOVE_POOL })],
    [
      'a body of grains',
      (physics, mesh) =>
        addGrains(physics, {
          mesh,
          targetGrains: 30,
          material: { ...Object.values(grainMaterials)[0], density: 400 },
          position: ABOVE_POOL,
        }),
    ],
  ])('%s floats at its draft', async (_, add) => {
    const { physics } = await makePool();
    const body = add(physics, boxMesh(v(0.24, RAFT_HEIGHT, 0.24)));
    run(physics, 1.5);
    const height = meanOver(physics, 1.5, () => centreOf(physics, body).y);
    expect(Math.abs(height - floatingHeight(0.4))).toBeLessThan(0.2 * CELL);
  });

  test.each([0, 4, 5])('a biscuit under a stream of setting wax is not spun to pieces (place %i)', async (place) => {
    const { physics } = await makeWorld();
    const bounds = { min: v(), max: v(0.8, 1, 0.8) };
    const liquid = addLiquid(physics, { bounds, cellSize: 0.1, fill: { min: v(), max: v(0.8, 0.3, 0.8) } });
    const stream = { position: v(0.4, 0.6, 0.4), radius: 0.1, rate: 0.01, velocity: v(0, -1, 0) };
    addEmitter(physics, liquid, { ...stream, material: liquids.wax });
    const biscuit = addGrains(physics, {
      mesh: boxMesh(v(0.3, 0.06, 0.2)),
      grainRadius: 0.025,
      material: grainMaterials.biscuit,
      position: v(0.25 + 0.04 * place, 0.9, 0.3 + 0.031 * place),
    });
    // The peak is chaotic: 80 rad/s at the median, and up to 500. It bursts at a few thousand.
    run(physics, 0.8, () => {
      const { x, y, z } = getBodyState(physics, biscuit).angularVelocity;
      expect(Math.hypot(x, y, z)).toBeLessThan(1000);
    });
  });
});

describe('cloth in a liquid', () => {
  const addHammock = (physics, n, options = {}) => {
    const dip = (a, b) => 0.18 * Math.sin(Math.PI * a) * Math.sin(Math.PI * b);
    const { mesh, rim } = sheetOf(n, (a, b) => [0.05 + 0.6 * a, 0.5 - dip(a, b), 0.05 + 0.6 * b]);
    return addCloth(physics, { mesh, pinned: rim, ...options });
  };

  test.each([6, 24])('a pinned cloth of %d squares a side holds all that is poured in', async (n) => {
    const { physics, liquid, particles } = await makeTank(v(0.7, 1, 0.7));
    const cloth = addHammock(physics, n);
    const tap = addEmitter(physics, liquid, { position: v(0.35, 0.6, 0.35), radius: 0.05, velocity: v(0, -0.6, 0) });
    run(physics, 1.5);
    removeEntity(physics.world, tap);
    run(physics, 3);
    expect(particles().length * DROP).toBeGreaterThan(0.005);
    expect(particles().filter(({ y }) => y < lowest(getPositions(physics, cloth)))).toHaveLength(0);
    expect(peakSpeed(physics, cloth, 0.25)).toBeLessThan(0.1);
  });

  test('a strip of it sags as a string does under the weight', async () => {
    const [span, depth, stretch] = [0.5, 0.2, 20000];
    const fill = { min: v(0, 0.2, 0), max: v(span, 0.2 + depth, 0.2) };
    const { physics, particles } = await makeTank(v(span, 0.5, 0.2), undefined, { fill });
    const { mesh } = sheetOf(12, (a, b) => [-0.01 + (span + 0.02) * a, 0.2, -0.02 + 0.24 * b]);
    const pinned = pointsOf(mesh.positions).flatMap(({ x }, i) => (x < 0 || x > span ? [i] : []));
    const material = { stretch };
    const cloth = addCloth(physics, { mesh, pinned, material, collisionGroups: IN_WALLS });
    run(physics, 1.5);
    // A parabola of sag s has a tension of p·L² / 8s, and a strain of 8s² / 3L².
    const sag = Math.cbrt((3 * 1000 * G * depth * 0.52 ** 4) / (64 * stretch));
    const measured = meanOver(physics, 0.5, () => 0.2 - lowest(getPositions(physics, cloth)));
    expect(Math.abs(measured / sag - 1)).toBeLessThan(0.1);
    expect(particles().filter(({ y }) => y < 0.1)).toHaveLength(0);
  });

  test('what it holds runs out once it is cut', async () => {
    const fill = { min: v(0.25, 0.4, 0.25), max: v(0.45, 0.55, 0.45) };
    const { physics, particles } = await makeTank(v(0.7, 1, 0.7), undefined, { fill });
    const cloth = addHammock(physics, 10);
    run(physics, 0.7);
    expect(particles().filter(({ y }) => y < 0.2)).toHaveLength(0);
    cutCloth(physics, cloth, [v(0.34, 0, -1), v(0.34, 1, -1), v(0.34, 1, 1), v(0.34, 0, 1)]);
    run(physics, 1.5);
    expect(particles().filter(({ y }) => y < 0.2).length).toBeGreaterThan(0.25 * particles().length);
  });

  test('a free one goes with the flow, whatever its mesh, weight and tilt', async () => {
    const makeDamBreak = () => makeTank(v(1, 0.5, 0.25), v(0.4, 0.3, 0.25));
    const [plain, mote] = [await makeDamBreak(), v(0.275, 0.15, 0.125)];
    run(plain.physics, 0.4, () => {
      const { velocity } = sampleFluid(plain.physics, plain.liquid, mote);
      for (const axis of 'xyz') mote[axis] += velocity[axis] / 60;
    });
    const drift = async (n, areaDensity, tilt) => {
      const { physics, liquid } = await makeDamBreak();
      const { mesh } = sheetOf(n, (a, b) => [0.2 + 0.15 * a, 0.15 + tilt * (a - 0.5), 0.05 + 0.15 * b]);
      const cloth = addCloth(physics, { mesh, material: { areaDensity } });
      // No faster than the front of a dam break, with room for a flick.
      expect(peakSpeed(physics, cloth, 0.4)).toBeLessThan(4 * Math.sqrt(G * 0.3));
      expect(Math.abs((centreOf(physics, cloth).x - 0.275) / (mote.x - 0.275) - 1)).toBeLessThan(0.35);
      expect(peakSpeed(physics, cloth, 0.8)).toBeLessThan(4 * Math.sqrt(G * 0.3));
      expect(getPositions(physics, liquid).every(Number.isFinite)).toBe(true);
    };
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    await fc.assert(fc.asyncProperty(fc.integer({ min: 2, max: 12 }), between(0.03, 1), between(-0.08, 0.08), drift), {
      seed: 7,
      numRuns: 5,
    });
  });
});

describe('rods in a liquid', () => {
  const addRope = (physics, density, options = {}) =>
    addRod(physics, {
      points: lineOf(9, (t) => [0.15 + 0.15 * t, 0.04, 0.2]),
      radius: 0.006,
      material: { youngModulus: 1e5, density },
      pinned: [0],
      ...options,
    });

  test('a light rope rises, and pulls on its pin with its buoyancy, and a heavy one sinks', async () => {
    const { physics } = await makePool();
    const [light, heavy] = [addRope(physics, 200), addRope(physics, 3000, { position: v(0, 0, 0.1) })];
    run(physics, 2.5);
    expect(pointsOf(getPositions(physics, light)).at(-1).y).toBeGreaterThan(0.18);
    expect(pointsOf(getPositions(physics, heavy)).at(-1).y).toBeLessThan(0.01);
    // The pin bears its own half of the first edge.
    const lift = 800 * G * Math.PI * 0.006 ** 2 * 0.15 * (15 / 16);
    expect(Math.abs(getTension(physics, light) / lift - 1)).toBeLessThan(0.15);
  });

  test('a rope and hair stream in a current', async () => {
    const { physics } = await makeTank(v(1.5, 0.5, 0.2), v(0.6, 0.35, 0.2));
    const hanging = (z) => lineOf(8, (t) => [0.55, 0.14 - 0.1 * t, z]);
    const rope = addRod(physics, {
      points: hanging(0.05),
      radius: 0.004,
      material: { youngModulus: 1e5 },
      pinned: [0],
    });
    const hair = addHair(physics, { points: [0.12, 0.13, 0.14].flatMap(hanging), strandSizes: 8, radius: 5e-5 });
    run(physics, 0.45);
    for (const body of [rope, hair]) expect(pointsOf(getPositions(physics, body)).at(-1).x).toBeGreaterThan(0.62);
  });

  test('a rod that is thrown through it hands it momentum', async () => {
    const { physics } = await makeWorld({ gravity: v(), floor: false });
    const fill = { min: v(0.3, 0.3, 0.3), max: v(0.6, 0.6, 0.6) };
    const liquid = addLiquid(physics, { bounds: { min: v(), max: v(1, 1, 1) }, cellSize: CELL, fill });
    const points = lineOf(9, (t) => [0.38, 0.35 + 0.2 * t, 0.45]);
    const rod = addRod(physics, { points, radius: 0.01, material: { youngModulus: 1e8 }, velocity: v(1, 0, 0) });
    const middle = () => pointsOf(getPositions(physics, liquid)).reduce((sum, { x }) => sum + x * 1000 * DROP, 0);
    run(physics, 0.5);
    const { mass, velocity } = getBodyState(physics, rod);
    const before = middle();
    run(physics, 0.1);
    expect(velocity.x).toBeLessThan(0.2);
    expect(Math.abs((middle() - before) / 0.1 / (mass * (1 - velocity.x)) - 1)).toBeLessThan(0.35);
  });
});

describe('a liquid and its soft bodies', () => {
  test.each([100, 1500])('a jelly of %i kg/m³ is held fast by cold wax that is filled round it', async (density) => {
    const { physics } = await makeWorld();
    const material = { youngModulus: 5e4, density };
    const jelly = addSolid(physics, {
      tets: blockTets([2, 2, 2], 0.07),
      material,
      position: v(0.3, 0.17, 0.3),
      velocity: v(1, 0, 0.5),
    });
    addLiquid(physics, {
      bounds: { min: v(), max: v(0.6, 0.6, 0.6) },
      fill: { min: v(), max: v(0.6, 0.35, 0.6) },
      cellSize: 0.06,
      material: liquids.wax,
    });
    run(physics, 1 / 60);
    run(physics, 0.3, () => expect(distance(getBodyState(physics, jelly).velocity)).toBeLessThan(0.3));
  });

  test('light slices of a few cells lie still in lava', async () => {
    const { physics } = await makeWorld();
    const upTo = (y) => ({ min: v(), max: v(1.2, y, 1.2) });
    addLiquid(physics, { bounds: upTo(1.2), fill: upTo(0.35), cellSize: 0.1, material: liquids.lava });
    const jelly = addSolid(physics, {
      mesh: boxMesh(v(0.25, 0.2, 0.25)),
      targetTets: 100,
      position: v(0.48, 0.55, 0.57),
      material: { youngModulus: 5e4, density: 100 },
    });
    for (let cuts = 0; cuts < 3; cuts++) {
      run(physics, cuts === 0 ? 0.67 : 0.17);
      const { x } = centreOf(physics, jelly);
      cutSolid(physics, jelly, [v(x, -1, -1), v(x, -1, 2), v(x, 2, 2), v(x, 2, -1)]);
    }
    run(physics, 1.5, () => expect(distance(getBodyState(physics, jelly).velocity)).toBeLessThan(1));
    expect(getBodyState(physics, jelly).mass).toBeLessThan(0.4);
  });

  test('tell of entering and leaving, sleep together, and wake each other', async () => {
    const { physics, liquid, isAsleep } = await makePool();
    run(physics, 1.5);
    expect(isAsleep(liquid)).toBe(true);
    const raft = addRaft(physics, { density: 100, youngModulus: 3e4 }, v(0.25, 0.4, 0.2));
    const events = [];
    const listen = () => events.push(...eventsOf(physics).filter(({ entity }) => entity === liquid));
    run(physics, 0.1, listen);
    expect(isAsleep(liquid)).toBe(true);
    const settle = () => {
      for (let seconds = 0; seconds < 30 && !isAsleep(liquid); seconds++) run(physics, 1, listen);
    };
    run(physics, 0.3, listen);
    expect(isAsleep(liquid)).toBe(false);
    settle();
    expect(events).toMatchObject([{ type: 'enter', other: raft }]);
    expect([isAsleep(liquid), isAsleep(raft)]).toEqual([true, true]);

    const height = centreOf(physics, raft).y;
    applyImpulse(physics, raft, v(0, -0.01, 0));
    run(physics, 0.1);
    expect(isAsleep(liquid)).toBe(false);
    expect(centreOf(physics, raft).y).toBeCloseTo(height, 2);
    settle();
    expect(isAsleep(raft)).toBe(true);

    const tap = addEmitter(physics, liquid, { position: v(0.05, 0.3, 0.05), radius: 0.04, velocity: v(0, -1, 0) });
    run(physics, 0.2, listen);
    expect(isAsleep(raft)).toBe(false);
    removeEntity(physics.world, tap);
    removeEntity(physics.world, raft);
    run(physics, 0.2, listen);
    expect(events.map(({ type }) => type)).toEqual(['enter', 'leave']);
  });

  test('a disabled or removed liquid lets go, as does one in another group', async () => {
    const { physics, liquid } = await makePool();
    const raft = addRaft(physics, { density: 300, youngModulus: 3e4 });
    const { world, components } = physics;
    run(physics, 0.7);
    expect(centreOf(physics, raft).y).toBeGreaterThan(0.2);
    addComponent(world, liquid, components.Disabled);
    run(physics, 0.5);
    expect(centreOf(physics, raft).y).toBeLessThan(0.07);
    removeComponent(world, liquid, components.Disabled);
    run(physics, 0.2);
    removeEntity(world, liquid);
    run(physics, 1);
    expect(centreOf(physics, raft).y).toBeLessThan(0.07);

    const other = await makePool({ collisionGroups: 0x0002fffe });
    const material = { density: 300, youngModulus: 3e4 };
    const ghost = addSolid(other.physics, { tets: RAFT, material, position: ABOVE_POOL, collisionGroups: 0x0001ffff });
    run(other.physics, 0.7);
    expect(centreOf(other.physics, ghost).y).toBeLessThan(0.07);
  });

  test('each level of the budget keeps a light raft afloat and a cloth whole', async () => {
    for (const level of [2, 3, 4]) {
      const { physics, liquid } = await makePool();
      const raft = addRaft(physics, { density: 100, youngModulus: 2e4 });
      const cloth = addCloth(physics, { mesh: sheetOf(6, (a, b) => [0.02 + 0.1 * a, 0.1, 0.1 + 0.2 * b]).mesh });
      run(physics, 0.5);
      const fluid = physics.layer.others.find(({ entity }) => entity === liquid);
      Object.defineProperty(fluid, 'level', { get: () => level, set() {} });
      run(physics, 1.5);
      expect(Math.abs(centreOf(physics, raft).y - floatingHeight(0.1))).toBeLessThan(0.5 * CELL);
      expect(Math.max(peakSpeed(physics, raft, 0.1), peakSpeed(physics, cloth, 0.1))).toBeLessThan(0.4);
    }
  });

  test('runs repeat to the bit, are alike far from the origin, and the heap levels off', async () => {
    const play = async (at) => {
      const { physics } = await makePool({}, at);
      const sizes = [];
      let height;
      for (let round = 0; round < 4; round++) {
        const raft = addRaft(physics, { density: 400, youngModulus: 3e4 }, v(at.x + 0.25, 0.265, 0.2));
        const { mesh } = sheetOf(4, (a, b) => [0.02 + 0.08 * a, 0.15, 0.1 + 0.2 * b]);
        const cloth = addCloth(physics, { mesh, position: at });
        run(physics, round === 0 ? 0.4 : 0.05);
        height ??= centreOf(physics, raft).y;
        for (const entity of [raft, cloth]) removeEntity(physics.world, entity);
        step(physics);
        sizes.push(getStats(physics).heapBytes);
      }
      expect(sizes[3]).toBe(sizes[2]);
      return height;
    };
    const height = await play(v());
    expect(await play(v())).toBe(height);
    expect(await play(v(2048, 0, 0))).toBeCloseTo(height, 2);
  });
});

test('rounding between the nodes on a drum does not stir a liquid', async () => {
  const { physics } = await makeWorld();
  const bounds = { min: v(-0.4, 0, -0.4), max: v(0.4, 0.6, 0.4) };
  const liquid = addLiquid(physics, {
    bounds,
    fill: { ...bounds, max: v(0.4, 0.4, 0.4) },
    cellSize: 0.1,
    material: liquids.honey,
  });
  const points = [0, 0.2, 0, 0.1, 0.2, 0, 0.2, 0.2, 0];
  const rod = addRod(physics, { points, radius: 0.01, material: { youngModulus: 1e8 }, pinned: [0], reserve: 0.3 });
  const { heap } = physics;
  const nodes = physics.components.Particles.nodeOffset[rod];
  physics.schedule.add('solve', 'rounding', () => heap.setFloat(nodes + 8, heap.getFloat(nodes + 16 + 8) + 1e-24), 5);
  run(physics, 0.2, () => expect(distance(sampleFluid(physics, liquid, v(0, 0.2, 0)).velocity)).toBeLessThan(0.5));
});
