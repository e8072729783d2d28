import { addCloth, attach, fabrics, getBodyState, getPositions, getStats, setPressure, setWind, step } from 'pliant';
import { describe, expect, test } from 'vitest';
import { UPRIGHT, firstRow, sheetMesh, stretchOf } from './clothSupport.js';
import { expectRefusal } from './refusal.js';
import {
  G,
  centreOf,
  distance,
  inSpace,
  largestDifference,
  makeWorld,
  peakSpeed,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

describe('wind', () => {
  test.each([4, 16])(
    'a level sheet of %d vertices a side falls at the speed at which its drag is its weight',
    async (n) => {
      const { physics } = await makeWorld({ floor: false });
      setWind(physics, v());
      const sheet = addCloth(physics, { mesh: sheetMesh(n), drag: 0 });
      run(physics, 0.8);
      expect(-getBodyState(physics, sheet).velocity.y / Math.sqrt((0.2 * G) / (0.6 * 1.2 * 1.04))).toBeCloseTo(1, 2);
    },
  );

  test('a tilted plate is lifted and dragged by its coefficients', async () => {
    const { physics } = await inSpace();
    setWind(physics, v(0, 0, 10));
    const material = { areaDensity: 1000, airDrag: 0.8, airLift: 1.5 };
    const plate = addCloth(physics, { mesh: sheetMesh(3), material, drag: 0, rotation: turn(v(1, 0, 0), 0.5) });
    step(physics);
    const { y, z } = getBodyState(physics, plate).velocity;
    expect((60_000 * y) / (60 * 1.5 * Math.sin(0.5) * Math.cos(0.5))).toBeCloseTo(1, 2);
    expect((60_000 * z) / (60 * 0.8 * (Math.sin(0.5) + 0.04))).toBeCloseTo(1, 2);
  });

  const addCurtain = (physics, x = 0, material = {}) =>
    addCloth(physics, { mesh: sheetMesh(10), pinned: firstRow(10), rotation: UPRIGHT, position: v(x, 2, 0), material });

  test("a game's field blows where it says, and the same as a vector", async () => {
    const [steady, field] = [await makeWorld(), await makeWorld()];
    setWind(steady.physics, v(0, 0, 3));
    setWind(field.physics, ({ x }, out) => void (out.z = x < 2 ? 3 : 0));
    const [a, b, sheltered] = [addCurtain(steady.physics), addCurtain(field.physics), addCurtain(field.physics, 4)];
    for (const { physics } of [steady, field]) run(physics, 1);
    expect(centreOf(steady.physics, a).z).toBeGreaterThan(0.3);
    expect(largestDifference(getPositions(steady.physics, a), getPositions(field.physics, b))).toBeLessThan(1e-5);
    expect(Math.abs(centreOf(field.physics, sheltered).z)).toBeLessThan(1e-3);

    setWind(steady.physics, undefined);
    run(steady.physics, 20);
    expect(Math.abs(centreOf(steady.physics, a).z)).toBeLessThan(0.02);
  });

  test('gusts have the mean and the strength that were asked for', async () => {
    const { physics } = await inSpace();
    setWind(physics, { velocity: v(0, 0, 10), gusts: 0.2, gustSize: 3 });
    // So heavy that it measures the wind without moving. With no lift, its push is along the wind.
    const material = { areaDensity: 1000, airDrag: 1, airLift: 0 };
    const vane = addCloth(physics, { mesh: sheetMesh(2, 0.01), material, rotation: UPRIGHT, drag: 0 });
    const winds = [];
    let before = v();
    run(physics, 5, () => {
      const now = getBodyState(physics, vane).velocity;
      const push = v(...['x', 'y', 'z'].map((axis) => (now[axis] - before[axis]) * 1e5));
      const speed = Math.sqrt(distance(push) / (push.z / distance(push) + 0.04));
      winds.push(v(...['x', 'y', 'z'].map((axis) => (speed * push[axis]) / distance(push))));
      before = now;
    });
    const mean = (of) => winds.reduce((sum, wind) => sum + of(wind), 0) / winds.length;
    expect(Math.abs(mean(({ z }) => z) - 10)).toBeLessThan(0.3);
    expect(Math.abs(Math.sqrt(mean((wind) => distance(wind, v(0, 0, 10)) ** 2)) - 2)).toBeLessThan(0.3);
  });

  test('silk survives a hurricane, and stays awake in gusts', async () => {
    const { physics } = await makeWorld();
    setWind(physics, { velocity: v(20, 0, 60), gusts: 0.5 });
    const flag = addCurtain(physics, 0, fabrics.silk);
    run(physics, 3);
    expect(stretchOf(physics, flag, sheetMesh(10)).mean).toBeLessThan(0.15);
    expect(getStats(physics).awakeBodies).toBe(1);
  });

  test('a flag that cracks in gusts does not chatter and stretch by its pole', async () => {
    const { physics } = await makeWorld({ floor: false });
    const mesh = sheetMesh(28, 1.4);
    setWind(physics, { velocity: v(8), gusts: 0.4 });
    const flag = addCloth(physics, { mesh, rotation: UPRIGHT, pinned: ({ x }) => x < -0.69, selfCollision: false });
    const worsts = [];
    run(physics, 4, () => worsts.push(stretchOf(physics, flag, mesh).worst));
    expect(worsts.filter((worst) => worst > 0.03).length).toBeLessThan(0.25 * worsts.length);
  });

  test.each([
    [v(NaN, 0, 0), /setWind: the wind must have a finite/],
    [null, /setWind: the wind must have a finite/],
    [v(400, 0, 0), /at most 300 m\/s/],
    [{ velocity: v(), gusts: -1 }, /gusts must be from 0 to 2, got -1/],
    [{ velocity: v(), gust: 1 }, /only known fields, got "gust"/],
  ])('setWind refuses %o', (wind, message) => expectRefusal((physics) => setWind(physics, wind), message));

  test('a field that gives NaN is named, and harms nothing', async () => {
    const { physics } = await makeWorld();
    const curtain = addCurtain(physics);
    setWind(physics, (_, out) => void (out.x = NaN));
    expect(() => step(physics)).toThrow(/the wind from the field given to setWind must be finite/);
    setWind(physics, v());
    expect(peakSpeed(physics, curtain, 0.2)).toBeLessThan(0.02);
  });
});

describe('pressure', () => {
  const BALL = sphereMesh(0.15, 12);
  const radiusOf = (physics, entity) => {
    const [points, centre] = [pointsOf(getPositions(physics, entity)), centreOf(physics, entity)];
    return points.reduce((sum, point) => sum + distance(point, centre), 0) / points.length;
  };

  test.each([
    ['out', BALL],
    ['in', { ...BALL, indices: BALL.indices.slice().reverse() }],
  ])("a balloon whose triangles face %s swells as Laplace's law says", async (_, mesh) => {
    const { physics } = await inSpace();
    const balloon = addCloth(physics, { mesh, material: fabrics.latex, pressure: 800 });
    run(physics, 1);
    const swell = radiusOf(physics, balloon) / 0.15;
    const pressure = physics.components.Cloth.pressure[balloon];
    expect((pressure * swell ** 3) / 800).toBeCloseTo(1, 1);
    // The tension per length of the mesh, which is `swell` times that per length of the balloon.
    expect((300 * (swell - 1)) / ((pressure * 0.15 * swell ** 2) / 2)).toBeCloseTo(1, 1);
  });

  test('a hard ball does not spin itself up', async () => {
    const { physics } = await inSpace({ sleep: false });
    const ball = addCloth(physics, { mesh: BALL, material: fabrics.leather, pressure: 3e4, drag: 0 });
    run(physics, 1);
    expect(distance(getBodyState(physics, ball).angularVelocity)).toBeLessThan(0.05);
  });

  test('a tied balloon swings upright, and gains no energy', async () => {
    const { physics } = await makeWorld({ floor: false });
    const heights = pointsOf(BALL.positions).map(({ y }) => y);
    const options = {
      material: fabrics.latex,
      pressure: 200,
      gravityScale: -1,
      drag: 6,
      rotation: turn(v(0, 0, 1), 1),
    };
    const balloon = addCloth(physics, { mesh: BALL, ...options });
    const vertex = heights.indexOf(Math.min(...heights));
    const point = pointsOf(getPositions(physics, balloon))[vertex];
    attach(physics, balloon, { vertex, point });
    run(physics, 2);
    expect(Math.abs(centreOf(physics, balloon).x - point.x)).toBeLessThan(0.005);
    expect(peakSpeed(physics, balloon, 0.1)).toBeLessThan(0.05);
  });

  test('a shell bounces while it is full, and slumps when it is let down', async () => {
    const { physics } = await makeWorld();
    const ball = addCloth(physics, { mesh: BALL, material: fabrics.knit, pressure: 300, position: v(0, 0.7, 0) });
    const heights = [];
    run(physics, 1, () => heights.push(centreOf(physics, ball).y));
    expect(Math.max(...heights.slice(28))).toBeGreaterThan(0.35);
    setPressure(physics, ball, 0);
    run(physics, 2);
    expect(centreOf(physics, ball).y).toBeLessThan(0.13);
  });

  test('setPressure refuses a solid', () =>
    expectRefusal((physics, cube) => setPressure(physics, cube, 10), /must be a cloth, got a solid/));
});

test('a field may return its wind, and gusts beside a bare vector are refused', async () => {
  const { physics } = await inSpace();
  const sheet = addCloth(physics, { mesh: sheetMesh(4) });
  expect(() => setWind(physics, { ...v(1), gusts: 0.5 })).toThrow(/known fields.*velocity/);
  setWind(physics, () => v(0, 5, 0));
  run(physics, 0.5);
  expect(getBodyState(physics, sheet).velocity.y).toBeGreaterThan(3);
});
