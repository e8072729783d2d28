// Compliant solids through the public API: how they move, and how they get on with everything else.
import { removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addRod,
  addSolid,
  applyImpulse,
  attach,
  getBodyState,
  getPositions,
  getStats,
  grab,
  materials,
  moveAttachment,
  movePins,
  setBudget,
  setMaterial,
  setRigidity,
  setVelocity,
  step,
  teleport,
} from 'pliant';
import { getProfile, startProfiling } from 'pliant/profiler';
import { expect, test } from 'vitest';
import { barTets, compliant, edgeStrain } from './compliantSupport.js';
import { expectRefusal } from './refusal.js';
import {
  ColliderDesc,
  G,
  addCube,
  addRigid,
  blockTets,
  centreOf,
  distance,
  inSpace,
  lowest,
  makeWorld,
  peakSpeed,
  pointAt,
  run,
  sphereMesh,
  turn,
  v,
  volumeOf,
} from './support.js';

const STEEL = compliant(materials.steel);
/** 0.3 m across. Vertex 9i + 3j + k is i cells along x, j up and k along z. */
const BLOCK = blockTets([2, 2, 2], 0.15);
const addBlock = (physics, material, options = {}) =>
  addSolid(physics, { tets: BLOCK, material: compliant(material), position: v(0, 0.151, 0), ...options });
const isAsleep = (physics, entity) => physics.layer.bodyOf(entity).isAsleep;

/** 1 m long, held at one end. Its last vertex is at the other. */
const STRIP = barTets([20, 1, 1], [1, 0.01, 0.05]);
const addStrip = (physics, material, options = {}) =>
  addSolid(physics, { tets: STRIP, material: compliant(material), pinned: ({ x }) => x < -0.499, ...options });
const tipOf = (physics, entity) => pointAt(getPositions(physics, entity), 83);

test.each([
  [0.005, 0.01],
  [0.05, 0.05],
])('at steps of %f s, a cube swings from a corner on time and rises as high again', async (h, tolerance) => {
  const { physics, rigid } = await makeWorld({ floor: false, gravity: v(0, -10, 0) });
  rigid.timestep = h;
  const tets = blockTets([1, 1, 1], 1);
  const cube = addSolid(physics, { tets, material: compliant({ youngModulus: 1e6, density: 8 }), pinned: [7] });
  const heights = [0];
  while (heights.length < 1.5 / h) {
    step(physics);
    heights.push(centreOf(physics, cube).y);
    expect(edgeStrain(tets, getPositions(physics, cube))).toBeLessThan(1e-3);
  }
  const bottom = heights.findIndex((height, i) => heights[i + 1] > height);
  const [a, b, c] = heights.slice(bottom - 1);
  expect(Math.abs((h * (bottom + (a - c) / (2 * (a - 2 * b + c)))) / 0.6327 - 1)).toBeLessThan(tolerance);
  expect(Math.abs(Math.max(...heights.slice(bottom)))).toBeLessThan(0.002);
});

test.each([0.3, 0.5])(
  'at 1e12 Pa and a ratio of %f, it tumbles as a Rapier body falls, then lands and sleeps',
  async (poissonRatio) => {
    const { physics } = await makeWorld();
    const options = { position: v(0, 2, 0), rotation: turn(v(1, 2, 3), 1), angularVelocity: v(3, 0, 20) };
    const block = addBlock(physics, { youngModulus: 1e12, poissonRatio }, options);
    run(physics, 0.5);
    const { velocity, angularVelocity } = getBodyState(physics, block);
    expect(velocity.y).toBeCloseTo(-G / 2, 4);
    expect(distance(angularVelocity, options.angularVelocity)).toBeLessThan(0.01);
    run(physics, 4, () => expect(edgeStrain(BLOCK, getPositions(physics, block))).toBeLessThan(1e-4));
    expect(centreOf(physics, block).y).toBeCloseTo(0.151, 3);
    expect(isAsleep(physics, block)).toBe(true);
  },
);

test.each([0, 0.01, 0.05])(
  'with a damping of %f s, a vibration follows the recurrence of the stepper',
  async (damping) => {
    const { physics } = await inSpace();
    const [h, omega] = [1 / 60, 4 * Math.PI];
    const tets = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], indices: [0, 1, 2, 3] };
    const material = compliant({ youngModulus: 6 * omega ** 2, poissonRatio: 0, density: 24, damping });
    const spring = addSolid(physics, { tets, material, pinned: [0, 1, 2] });
    let [x, speed] = [0, 0.05];
    setVelocity(physics, spring, v(0, 0, speed));
    run(physics, 0.5, () => {
      speed = (speed - h * omega ** 2 * x) / (1 + Math.max(0.6, 0.5 + damping / h) * (h * omega) ** 2);
      x += h * speed;
      expect(Math.abs(getPositions(physics, spring)[11] - 1 - x)).toBeLessThan(3e-5);
    });
  },
);

test.each([1e6, 1e8])(
  'an incompressible block of %d Pa bears a Rapier weight, and keeps its volume',
  async (youngModulus) => {
    const { physics, rigid } = await makeWorld();
    const block = addBlock(physics, { youngModulus, poissonRatio: 0.5, damping: 0.02 }, { friction: 0 });
    const mass = 500;
    const weight = addRigid(rigid, ColliderDesc.cuboid(0.3, 0.05, 0.3).setMass(mass).setFriction(0), v(0, 0.352, 0));
    weight.lockRotations(true, true);
    run(physics, 1.5);
    const positions = getPositions(physics, block);
    const squash = 1 - (positions[3 * 16 + 1] - positions[3 * 10 + 1]) / 0.3;
    expect(Math.abs(volumeOf(BLOCK.indices, positions) / 0.027 - 1)).toBeLessThan(2e-5);
    expect(Math.abs(squash / (((mass + 13.5) * G) / 0.09 / youngModulus) - 1)).toBeLessThan(0.15);
    expect(weight.translation().y).toBeCloseTo(0.352 - 0.3 * squash, 2);
  },
);

test.each([100, 1000])('a thin bar under %d N stretches as it should, and does not shake', async (force) => {
  const { physics, rigid } = await makeWorld({ floor: false, gravity: v(10, 0, 0) });
  rigid.timestep = 0.015;
  const tets = barTets([10, 1, 1], [1, 0.02, 0.02]);
  const material = compliant({ youngModulus: 1e7, poissonRatio: 0 });
  const bar = addSolid(physics, { tets, material, pinned: [0, 1, 2, 3] });
  const weight = addRigid(
    rigid,
    ColliderDesc.ball(0.05)
      .setMass(force / 10)
      .setCollisionGroups(0),
    v(0.5, 0, 0),
  );
  weight.setLinvel(v(0, 0.1, 0.05), true);
  weight.setLinearDamping(3);
  for (const vertex of [40, 41, 42, 43]) attach(physics, bar, { vertex, body: weight });
  run(physics, 5);
  const stretch = weight.translation().x + 0.5;
  // Rapier damps a body's fall in each step before we stop it. The bar's own weight adds 2 N on average.
  const tension = force / (1 + 3 * 0.015) + 2;
  expect(Math.abs((2000 * stretch * (stretch ** 2 - 1)) / tension - 1)).toBeLessThan(0.01);
  expect(peakSpeed(physics, bar, 0.2)).toBeLessThan(0.005);
});

test('a strip sags as the default solver says, and a thousandth as far if it is a thousand times as stiff', async () => {
  const { physics } = await makeWorld({ floor: false, adaptive: false, sleep: false });
  const strips = [1e9, 1e12].map((youngModulus) => addStrip(physics, { youngModulus }, { collisionGroups: 0 }));
  const plain = addStrip(physics, {}, { material: { youngModulus: 1e9 }, collisionGroups: 0 });
  run(physics, 2);
  const [soft, hard, expected] = [...strips, plain].map((strip) => 0.005 - tipOf(physics, strip).y);
  expect(Math.abs(soft / expected - 1)).toBeLessThan(0.01);
  expect(Math.abs((1000 * hard) / soft - 1)).toBeLessThan(0.01);
});

const NEEDLE = barTets([10, 1, 1], [1, 0.01, 0.01]);

test('a needle that is thrown askew keeps its spin, and does not start to whirl about its length', async () => {
  const { physics } = await inSpace();
  const needle = addSolid(physics, { tets: NEEDLE, material: STEEL, angularVelocity: v(6, 8, 0) });
  run(physics, 2, () => expect(distance(getBodyState(physics, needle).angularVelocity)).toBeCloseTo(10, 1));
  // Its far end started along x, and turns about y.
  const { x, z } = pointAt(getPositions(physics, needle), 43);
  expect(distance(v(x, 0, z), v(0.5 * Math.cos(16), 0, -0.5 * Math.sin(16)))).toBeLessThan(0.02);
});

test('nor does one that swings from a corner', async () => {
  const { physics } = await makeWorld({ floor: false });
  const needle = addSolid(physics, { tets: NEEDLE, material: STEEL, pinned: [0], angularVelocity: v(1, 2, 0) });
  run(physics, 4, () => {
    const { angularVelocity, centerOfMass } = getBodyState(physics, needle);
    expect(distance(angularVelocity)).toBeLessThan(100);
    expect(centerOfMass.y).toBeLessThan(0.02);
  });
});

test('one that is spun about its length faster than contacts can follow still comes to rest on the floor', async () => {
  const { physics } = await makeWorld();
  const options = { position: v(0, 0.02, 0), angularVelocity: v(2000, 0, 0) };
  const needle = addSolid(physics, { tets: NEEDLE, material: STEEL, ...options });
  run(physics, 3);
  expect(isAsleep(physics, needle)).toBe(true);
});

test('a block that is turned inside out comes back', async () => {
  const { physics } = await inSpace();
  const block = addBlock(physics, { youngModulus: 1e7 }, { selfCollision: false });
  const { nodes, shape } = physics.layer.bodyOf(block);
  // A mirror image has no Green strain at all.
  for (let i = 0; i < shape.shape.nodeCount; i++) physics.heap.f32[nodes / 4 + 4 * i] *= -1;
  expect(volumeOf(BLOCK.indices, getPositions(physics, block))).toBeCloseTo(-0.027, 5);
  run(physics, 2);
  expect(volumeOf(BLOCK.indices, getPositions(physics, block))).toBeCloseTo(0.027, 4);
  expect(edgeStrain(BLOCK, getPositions(physics, block))).toBeLessThan(1e-3);
});

test('any strip or block that is yanked about stays near, and settles to its shape once it is let go', async () => {
  const pulls = fc.array(fc.tuple(...[0, 1, 2].map(() => fc.integer({ min: -10, max: 10 }))), {
    minLength: 3,
    maxLength: 3,
  });
  const cases = [fc.integer({ min: 5, max: 12 }), fc.constantFrom(0, 0.3, 0.49, 0.5), fc.boolean(), pulls] as const;
  const property = fc.asyncProperty(...cases, async (power, poissonRatio, isStrip, places) => {
    const { physics } = await inSpace();
    const [tets, material] = [isStrip ? STRIP : BLOCK, { youngModulus: 10 ** power, poissonRatio }];
    const body = isStrip
      ? addStrip(physics, material, { drag: 5 })
      : addBlock(physics, material, { pinned: [0, 2, 18], drag: 3 });
    const hand = grab(physics, body, isStrip ? 83 : 26);
    for (const [x, y, z] of places) {
      moveAttachment(physics, hand, v(x / 10, y / 10, z / 10));
      run(physics, 0.2, () => expect(Math.max(...getPositions(physics, body).map(Math.abs))).toBeLessThan(2.5));
    }
    removeEntity(physics.world, hand);
    run(physics, 3);
    expect(edgeStrain(tets, getPositions(physics, body))).toBeLessThan(0.03);
    expect(peakSpeed(physics, body, 0.1)).toBeLessThan(0.3);
  });
  await fc.assert(property, { seed: 14, numRuns: 12, endOnFailure: true });
});

test('it stacks with other solids of both kinds, and a meshed ball rolls on', async () => {
  const { physics } = await makeWorld();
  const stack = [
    addBlock(physics, materials.steel),
    addCube(physics, 1e7, { position: v(0.02, 0.46, 0) }),
    addBlock(physics, { youngModulus: 1e7, poissonRatio: 0.5 }, { position: v(0, 0.77, 0.02) }),
    addBlock(physics, materials.wood, { position: v(0, 1.08, 0) }),
  ];
  const rolling = { position: v(2, 0.201, 0), velocity: v(2, 0, 0), angularVelocity: v(0, 0, -10) };
  const ball = addSolid(physics, { mesh: sphereMesh(0.2, 8), material: STEEL, targetTets: 100, ...rolling });
  run(physics, 2);
  stack.forEach((body, level) => expect(centreOf(physics, body).y).toBeCloseTo(0.151 + 0.301 * level, 2));
  expect(stack.map((body) => isAsleep(physics, body))).toEqual([true, true, true, true]);
  expect(centreOf(physics, ball).x).toBeGreaterThan(4);
});

test.each(['cloth', 'rod'])('a %s lies on it, and one that hangs from it bends it by its weight', async (kind) => {
  const sagUnder = async (hang) => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const strip = addStrip(physics, { youngModulus: 2e9, damping: 0.02 }, { gravityScale: 0 });
    hang(physics, rigid, strip);
    run(physics, 2);
    return 0.005 - tipOf(physics, strip).y;
  };
  const sheet = (positions, options) => ({ mesh: { positions, indices: [0, 1, 2, 0, 2, 3] }, drag: 3, ...options });
  let mass;
  const sag = await sagUnder((physics, _, strip) => {
    const [x, y, z] = [0.5, 0.005, 0.025];
    const other =
      kind === 'cloth'
        ? addCloth(
            physics,
            sheet([x, y, z, x, y - 0.5, z + 0.5, x, y - 1, z, x, y - 0.5, z - 0.5], { collisionGroups: 0 }),
          )
        : addRod(physics, {
            points: [x, y, z, x, y - 0.2, z, x, y - 0.4, z],
            radius: 0.01,
            material: { youngModulus: 1e7 },
            collisionGroups: 0,
          });
    attach(physics, other, { vertex: 0, other: { entity: strip, vertex: 83 } });
    ({ mass } = getBodyState(physics, other));
  });
  const expected = await sagUnder((physics, rigid, strip) => {
    const body = addRigid(rigid, ColliderDesc.ball(0.01).setMass(mass).setCollisionGroups(0), v(0.5, 0.005, 0.025));
    attach(physics, strip, { vertex: 83, body });
  });
  expect(Math.abs(sag / expected - 1)).toBeLessThan(0.05);

  const { physics } = await makeWorld();
  addBlock(physics, materials.steel);
  const lying =
    kind === 'cloth'
      ? addCloth(physics, sheet([-0.1, 0.4, -0.1, -0.1, 0.4, 0.1, 0.1, 0.4, 0.1, 0.1, 0.4, -0.1], {}))
      : addRod(physics, {
          points: [-0.1, 0.4, 0, 0, 0.4, 0.02, 0.1, 0.4, 0],
          radius: 0.005,
          material: { youngModulus: 1e7 },
        });
  run(physics, 1);
  expect(Math.abs(lowest(getPositions(physics, lying)) - 0.305)).toBeLessThan(0.005);
});

test('it follows its pins, wakes when it is kicked, can be held rigid, and can be reset', async () => {
  const { physics } = await makeWorld({ floor: false });
  const strip = addStrip(physics, { youngModulus: 1e9 });
  run(physics, 0.25, (i) => movePins(physics, strip, { position: v(0, (i + 1) / 15, 0) }));
  run(physics, 3);
  const rest = tipOf(physics, strip).y;
  expect(rest).toBeCloseTo(1, 1);
  expect(isAsleep(physics, strip)).toBe(true);
  applyImpulse(physics, strip, v(0, 0.5, 0));
  run(physics, 0.05);
  const bent = tipOf(physics, strip).y;
  expect(bent).toBeGreaterThan(rest + 0.01);
  setRigidity(physics, strip, 'rigid');
  run(physics, 0.2);
  expect(tipOf(physics, strip).y).toBeCloseTo(bent, 6);
  setRigidity(physics, strip, 'adaptive');
  teleport(physics, strip, { position: v(), reset: true });
  run(physics, 2);
  expect(tipOf(physics, strip).y).toBeCloseTo(rest - 1, 3);
});

test('a change of material switches steppers, keeps dents, and leaks nothing', async () => {
  const { physics, rigid } = await makeWorld();
  const clay = { youngModulus: 1e5, plasticity: { yieldStrain: 0.02 } };
  const block = addBlock(physics, {}, { material: clay });
  const weight = addRigid(rigid, ColliderDesc.cuboid(0.3, 0.05, 0.3).setMass(100), v(0, 0.36, 0));
  run(physics, 0.3);
  rigid.removeRigidBody(weight);
  run(physics, 1);
  const dent = edgeStrain(BLOCK, getPositions(physics, block));
  expect(dent).toBeGreaterThan(0.1);
  const sizes = [0, 1, 2].map(() => {
    setMaterial(physics, block, compliant({ youngModulus: 1e6 }));
    const other = addBlock(physics, materials.steel, { position: v(1, 0.151, 0) });
    run(physics, 0.3);
    expect(Math.abs(edgeStrain(BLOCK, getPositions(physics, block)) - dent)).toBeLessThan(0.04);
    removeEntity(physics.world, other);
    setMaterial(physics, block, { youngModulus: 1e6 });
    return getStats(physics).heapBytes;
  });
  expect(sizes[2]).toBe(sizes[1]);
});

test('the profiler sees its cost, and a budget that it cannot meet holds its shape while it falls and lands', async () => {
  const { physics } = await makeWorld({ sleep: false });
  const block = addBlock(physics, { youngModulus: 1e6, poissonRatio: 0.5 }, { position: v(0, 1, 0) });
  let time = 0;
  physics.schedule.now = () => (time += 0.1);
  startProfiling(physics);
  run(physics, 0.1);
  expect(getProfile(physics).bodies[0]).toMatchObject({ entity: block });
  setBudget(physics, 0.01);
  run(physics, 1.5);
  expect(getStats(physics).budget.levels.frozen).toBe(1);
  expect(centreOf(physics, block).y).toBeCloseTo(0.151, 2);
  expect(edgeStrain(BLOCK, getPositions(physics, block))).toBeLessThan(1e-5);
  setBudget(physics, 1000);
  run(physics, 2);
  expect(edgeStrain(BLOCK, getPositions(physics, block))).toBeGreaterThan(5e-4);
});

test('runs repeat bit for bit', async () => {
  const outcome = async () => {
    const { physics } = await makeWorld();
    const blocks = [1e5, 1e11].map((youngModulus, i) =>
      addBlock(physics, { youngModulus }, { position: v(0.1 * i, 0.3 + 0.6 * i, 0), rotation: turn(v(1, 2, 3), 1) }),
    );
    run(physics, 1);
    return blocks.map((block) => getPositions(physics, block));
  };
  expect(await outcome()).toEqual(await outcome());
});

test.each([
  [{ poissonRatio: 0.51 }, /poissonRatio must be .*0\.5, got 0\.51/],
  [{ poissonRatio: NaN }, /poissonRatio must be/],
  [{ model: 'neo-hookean' }, /a compliant material cannot have model, got "neo-hookean"\. Leave out model/],
  [{ plasticity: { yieldStrain: 0.02 } }, /a compliant material cannot have plasticity/],
  [{ damping: {} }, /damping of a compliant material must be a number/],
  [{ integrator: 'stiff' }, /integrator must be .*"compliant"/],
  [{ integrator: undefined, poissonRatio: 0.5 }, /poissonRatio must be from 0 to 0.4999/],
])('a material with %o is refused', async (fields, message) => {
  await expectRefusal((physics) => addSolid(physics, { tets: BLOCK, material: { ...STEEL, ...fields } }), message);
  await expectRefusal((physics, cube) => setMaterial(physics, cube, { ...STEEL, ...fields }), message);
});
