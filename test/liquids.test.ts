// Water, against theory and measurement.
import fc from 'fast-check';
import { addLiquid, getPositions, sampleFluid } from 'pliant';
import { expect, test } from 'vitest';
import {
  IS_SLOW,
  box,
  countOf,
  crossingsOf,
  extentOf,
  insideOf,
  makeTank,
  meanOf,
  particlesOf,
  steps,
} from './liquidSupport.js';
import { ColliderDesc, G, RigidBodyDesc, addRigid, makeWorld, sphereMesh, turn, v } from './support.js';

const AWAKE = { sleep: false };

test.each([0.3, 0.275])('water %f m deep stays still, under hydrostatic pressure', async (depth) => {
  const { physics, liquid, at } = await makeTank([0.4, 0.6, 0.3], depth, 0.05, {}, AWAKE);
  const inside = insideOf(physics, liquid);
  steps(physics, 240, () => expect(inside.read('topSpeed')).toBeLessThan(0.01));
  for (const y of [0.03, 0.1, 0.2]) {
    expect(Math.abs(at(0.2, y, 0.15).pressure / (1000 * G * (depth - y)) - 1)).toBeLessThan(0.03);
    expect(at(0.2, y, 0.15).depth).toBeCloseTo(depth - y, 2);
  }
  expect(at(0.2, 0.45, 0.15)).toEqual({ depth: 0, velocity: v(), pressure: 0, temperature: 0, fraction: 0 });
});

test.each([0.005, 0.013, 0.04])('water comes to rest between colliders that are %f m off the grid', async (offset) => {
  const { physics, rigid } = await makeWorld(AWAKE);
  for (const [x, z] of [
    [-1, 0],
    [1.3, 0],
    [0, -1],
    [0, 1.3],
  ])
    rigid.createCollider(ColliderDesc.cuboid(1, 1, 1).setTranslation(x, 0, z));
  const low = -0.1 - offset;
  const liquid = addLiquid(physics, {
    bounds: box([low, low, low], [0.45, 0.5, 0.45]),
    cellSize: 0.05,
    fill: box([0, 0, 0], [0.3, 0.175, 0.3]),
  });
  steps(physics, 360);
  expect(insideOf(physics, liquid).read('topSpeed')).toBeLessThan(0.01);
});

test("a tank sloshes at linear theory's period", async () => {
  const [width, depth] = [1, 0.4];
  const { physics, rigid, liquid } = await makeTank([width, 0.6, 0.1], depth, 0.05, {}, AWAKE);
  rigid.gravity = v(1, -G, 0);
  steps(physics, 15);
  rigid.gravity = v(0, -G, 0);
  const offsets = [];
  steps(physics, 240, () => offsets.push(meanOf(particlesOf(physics, liquid).map(({ x }) => x)) - width / 2));
  const times = crossingsOf(offsets, 1 / 60);
  const k = Math.PI / width;
  const period = (2 * (times.at(-1) - times[0])) / (times.length - 1);
  expect(Math.abs((period * Math.sqrt(G * k * Math.tanh(k * depth))) / (2 * Math.PI) - 1)).toBeLessThan(0.05);
});

// Martin and Moyce, "An Experimental Study of the Collapse of Liquid Columns on a Rigid Horizontal Plane" (1952), figure 3,
// for a column 2.25 inches wide and twice as high, as read off in PySPH's examples (db_exp_data.py): t·√(2g/a), and z/a.
const SURGE_FRONT = [
  [0.832, 1.217],
  [1.219, 1.474],
  [1.997, 2.292],
  [2.547, 2.995],
  [3.345, 4.134],
  [4.034, 4.944],
  [4.418, 5.881],
  [5.091, 6.98],
  [5.685, 7.945],
  [6.306, 8.966],
  [6.822, 9.986],
  [7.439, 10.963],
  [8.031, 11.977],
  [8.633, 13.005],
  [9.237, 13.97],
];

test("a dam break's front follows Martin and Moyce's", async () => {
  const width = 0.05715;
  const cellSize = width / 16;
  const { physics, liquid } = await makeTank([16 * width, 2.2 * width, 2 * cellSize], 0, cellSize, {
    fill: box([0, 0, 0], [width, 2 * width, 1]),
  });
  const fronts = [1];
  const perStep = Math.sqrt((2 * G) / width) / 60;
  steps(physics, Math.ceil(9.3 / perStep), () =>
    fronts.push((extentOf(particlesOf(physics, liquid), 'x')[1] + cellSize / 4) / width),
  );
  const errors = SURGE_FRONT.map(([time, front]) => {
    const [step, part] = [Math.floor(time / perStep), (time / perStep) % 1];
    return (fronts[step] + part * (fronts[step + 1] - fronts[step])) / front - 1;
  });
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.1);
});

test('a minute of stirring keeps every particle, and the volume that they fill', async () => {
  const [side, depth] = IS_SLOW ? [1, 0.5] : [0.4, 0.25];
  const { physics, rigid, liquid, at } = await makeTank([side, 0.8, side], depth, 0.05);
  const stirring = RigidBodyDesc.kinematicVelocityBased()
    .setAngvel(v(0, 6, 0))
    .setRotation(turn(v(1, 0, 0), 0.3));
  const count = countOf(physics, liquid);
  steps(physics, 1);
  const paddle = addRigid(rigid, ColliderDesc.cuboid(0.35 * side, 0.08, 0.01), v(side / 2, 0.14, side / 2), stirring);
  let speed = 0;
  steps(physics, 3600, (i) => {
    if (i % 120 === 0) paddle.setAngvel(v(0, -paddle.angvel().y, 0), true);
    speed += insideOf(physics, liquid).read('meanSpeed') / 3600;
  });
  rigid.removeRigidBody(paddle);
  steps(physics, 120);
  const places = Array.from({ length: 16 }, (_, i) => ((i + 0.5) * side) / 16);
  const level = meanOf(places.flatMap((x) => places.map((z) => 0.05 + at(x, 0.05, z).depth)));
  expect(speed).toBeGreaterThan(0.2);
  expect(countOf(physics, liquid)).toBe(count);
  expect(Math.abs(level / depth - 1)).toBeLessThan(0.02);
});

test("a weightless drop has Laplace's pressure, and a cube rounds itself", async () => {
  const options = { material: { surfaceTension: 0.072, viscosity: 0.1 } };
  const drop = await makeTank(
    [0.2, 0.2, 0.2],
    0,
    0.01,
    { ...options, fill: { mesh: sphereMesh(0.05), position: v(0.1, 0.1, 0.1) } },
    { gravity: v(), ...AWAKE },
  );
  steps(drop.physics, 30);
  expect(Math.abs(drop.at(0.1, 0.1, 0.1).pressure / ((2 * 0.072) / 0.05) - 1)).toBeLessThan(0.1);

  const cube = await makeTank(
    [0.1, 0.1, 0.1],
    0,
    0.005,
    { ...options, fill: box([0.03, 0.03, 0.03], [0.07, 0.07, 0.07]) },
    { gravity: v(), ...AWAKE },
  );
  steps(cube.physics, 120);
  const radius = 0.04 * Math.cbrt(3 / (4 * Math.PI));
  const furthest = Math.max(
    ...particlesOf(cube.physics, cube.liquid).map(({ x, y, z }) => Math.hypot(x - 0.05, y - 0.05, z - 0.05)),
  );
  expect(furthest / radius).toBeLessThan(1.08);
});

test('it gives the same bits twice, and the same flow far from the origin', async () => {
  const runAt = async (x) => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const liquid = addLiquid(physics, {
      bounds: box([x, 0, 0], [x + 1, 1, 0.25]),
      cellSize: 0.0625,
      fill: box([x, 0, 0], [x + 0.375, 0.5, 0.25]),
    });
    rigid.createCollider(ColliderDesc.ball(0.125).setTranslation(x + 0.625, 0, 0.125));
    steps(physics, 40);
    return {
      positions: getPositions(physics, liquid).slice(),
      sample: sampleFluid(physics, liquid, v(x + 0.25, 0.0625, 0.125)),
    };
  };
  const [first, second, far] = [await runAt(0), await runAt(0), await runAt(8192)];
  expect(second).toEqual(first);
  expect(far.sample).toEqual(first.sample);
});

test('any splash stays finite, inside its walls and whole, and gains no energy', async () => {
  const length = (min, max) => fc.double({ min, max, noNaN: true });
  const scene = fc.record({
    x: length(0, 0.25),
    y: length(0, 0.3),
    size: length(0.08, 0.25),
    speed: length(-5, 5),
    viscosity: fc.constantFrom(0, 1, 1e6),
  });
  await fc.assert(
    fc.asyncProperty(scene, async ({ x, y, size, speed, viscosity }) => {
      const fill = { ...box([x, y, 0.05], [x + size, y + size, 0.25]), velocity: v(speed, 0, 0) };
      const { physics, liquid } = await makeTank([0.5, 0.6, 0.3], 0, 0.05, { fill, material: { viscosity } });
      const count = countOf(physics, liquid);
      const energy = () =>
        insideOf(physics, liquid).read('meanSpeed') ** 2 / 2 +
        G * meanOf(particlesOf(physics, liquid).map((point) => point.y));
      const start = energy() + speed ** 2 / 2;
      steps(physics, 40, () => expect(energy()).toBeLessThan(1.05 * start + 0.1));
      expect(
        particlesOf(physics, liquid).filter((point) => point.x > 0 && point.x < 0.5 && point.y > 0 && point.z < 0.3)
          .length,
      ).toBe(count);
    }),
    { seed: 7, numRuns: 15 },
  );
});
