import { removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addCloth,
  addSprings,
  attach,
  castRay,
  getBodyState,
  getPositions,
  getStats,
  getStrains,
  grab,
  moveAttachment,
  step,
  teleport,
} from 'pliant';
import { drawSprings } from 'pliant/babylon';
import { describe, expect, test } from 'vitest';
import { makeScene } from './babylonScene.js';
import { borderOf, netOf, sheetMesh } from './clothSupport.js';
import {
  ColliderDesc,
  G,
  RigidBodyDesc,
  addRigid,
  centreOf,
  distance,
  eventsOf,
  inSpace,
  lowest,
  makeWorld,
  peakSpeed,
  pointAt,
  pointsOf,
  run,
  turn,
  v,
} from './support.js';

const INTEGRATORS = ['backward-euler', 'explicit-euler', 'symplectic-euler', 'verlet', 'rk2', 'rk4'];
const inAir = (options = {}) => makeWorld({ floor: false, ...options });

/** Its holes are 0.125 m across. */
const FRAMED = { ...netOf(17, 2), pinned: borderOf(17) };

describe('one anchored spring, of 1 kg and 1 Hz', () => {
  const OMEGA = 2 * Math.PI;
  const AMPLITUDE = 0.25;

  /** Returns the stretch, and the speed over ω, as shares of the amplitude. */
  async function swing(integrator, seconds, steps, damping = 0) {
    const { physics, rigid } = await inSpace({ sleep: false });
    rigid.timestep = seconds / steps;
    const spring = addSprings(physics, {
      points: [0, 0, 0, 1 + AMPLITUDE, 0, 0],
      pairs: [0, 1],
      pinned: [0],
      mass: [1, 1],
      stiffness: OMEGA ** 2,
      restLengths: 1,
      damping,
      drag: 0,
      integrator,
      substeps: 1,
    });
    for (let i = 0; i < steps; i++) step(physics);
    // The anchor is half of the mass.
    const speed = 2 * getBodyState(physics, spring).velocity.x;
    return [(getPositions(physics, spring)[3] - 1) / AMPLITUDE, speed / OMEGA / AMPLITUDE];
  }

  // At 100 steps RK4's error would be lost in the rounding of f32, so it takes 16.
  test.each([
    ['explicit-euler', 100, 2],
    ['symplectic-euler', 100, 2],
    ['backward-euler', 100, 2],
    ['verlet', 100, 4],
    ['rk2', 100, 4],
    ['rk4', 16, 16],
  ])('%s: twice %i steps divide the error by %i', async (integrator, steps, factor) => {
    const errorAt = async (count) => {
      const [x, speed] = await swing(integrator, 0.8, count);
      return Math.hypot(x - Math.cos(0.8 * OMEGA), speed + Math.sin(0.8 * OMEGA));
    };
    expect(Math.abs((await errorAt(steps)) / (await errorAt(2 * steps)) / factor - 1)).toBeLessThan(0.1);
  });

  test.each([
    ['explicit-euler', 1.92397],
    ['backward-euler', 0.51976],
  ])('%s multiplies the energy by %f in 60 steps', async (integrator, factor) => {
    expect(Math.abs(Math.hypot(...(await swing(integrator, 1, 60))) ** 2 - factor)).toBeLessThan(1e-4);
  });

  test.each(INTEGRATORS)('%s damps it as the closed form does', async (integrator) => {
    const [decay, rate] = [1, Math.sqrt(OMEGA ** 2 - 1)];
    const [x] = await swing(integrator, 0.9, 900, 2 * decay);
    const exact = Math.exp(-0.9 * decay) * (Math.cos(0.9 * rate) + (decay / rate) * Math.sin(0.9 * rate));
    expect(Math.abs(x - exact)).toBeLessThan(0.01);
  });
});

describe('a network', () => {
  test.each(INTEGRATORS)('under %s, a hanging chain stretches by Hooke’s law and sleeps', async (integrator) => {
    const { physics } = await inAir();
    const stiffness = [900, 500, 200];
    const points = [0, 1, 2, 3].flatMap((i) => [0, -0.25 * i, 0]);
    const options = { points, pairs: [0, 1, 1, 2, 2, 3], pinned: [0], mass: [1, 0.1, 0.2, 0.3], drag: 4 };
    const chain = addSprings(physics, { ...options, stiffness, integrator });
    run(physics, 4);
    const stretches = [0.6, 0.5, 0.3].map((load, i) => (load * G) / stiffness[i]);
    expect((-getPositions(physics, chain)[10] - 0.75) / (stretches[0] + stretches[1] + stretches[2])).toBeCloseTo(1, 2);
    expect(getStrains(physics, chain)[3]).toBeCloseTo(stretches[2] / 0.25, 3);
    expect(getStats(physics).awakeBodies).toBe(0);
  });

  test.each(INTEGRATORS)('under %s, a taut net calms down at the substeps chosen for it', async (integrator) => {
    const { physics } = await inAir({ sleep: false });
    const net = addSprings(physics, { ...netOf(9, 1), pinned: borderOf(9), stiffness: 1000, drag: 3, integrator });
    run(physics, 4);
    expect(peakSpeed(physics, net, 0.3)).toBeLessThan(0.02);
  });

  test('of any shape keeps its momentum, and gains no energy', async () => {
    const coordinate = fc.integer({ min: -50, max: 50 }).map((cm) => cm / 100);
    await fc.assert(
      fc.asyncProperty(
        fc.array(coordinate, { minLength: 15, maxLength: 15 }),
        fc.constantFrom(...INTEGRATORS.filter((name) => name !== 'explicit-euler')),
        fc.integer({ min: 10, max: 20_000 }),
        async (more, integrator, stiffness) => {
          const { physics } = await inSpace();
          const points = [1, 0, 0, ...more];
          const pairs = [0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 0, 0, 3, 1, 4];
          const energyOf = (packed) =>
            pairs.reduce(
              (sum, a, at) => sum + (distance(pointAt(packed, a), pointAt(packed, pairs[at ^ 1])) - 0.4) ** 2,
              0,
            );
          const options = { points, pairs, stiffness, integrator, mass: 1, restLengths: 0.4, selfCollision: false };
          const web = addSprings(physics, { ...options, drag: 0, velocity: v(1, 2, 0) });
          run(physics, 0.5, () => expect(energyOf(getPositions(physics, web))).toBeLessThan(1.2 * energyOf(points)));
          expect(distance(getBodyState(physics, web).velocity, v(1, 2, 0))).toBeLessThan(2e-3);
        },
      ),
      { seed: 4, numRuns: 30 },
    );
  });

  test('that is very stiff stays stable by default, and barely stretches', async () => {
    const { physics } = await inAir();
    const net = addSprings(physics, { ...netOf(8, 1), stiffness: 1e7, pinned: [0, 7] });
    run(physics, 1.5, () => expect(Math.max(...getStrains(physics, net))).toBeLessThan(0.005));
    expect(lowest(getPositions(physics, net))).toBeGreaterThan(-1.01);
  });

  test('carries an attached body of 500 times its mass at Hooke’s stretch', async () => {
    const { physics, rigid } = await inAir();
    const points = [0, 1, 2, 3, 4].flatMap((i) => [0, -0.25 * i, 0]);
    const cord = addSprings(physics, {
      points,
      pairs: [0, 1, 1, 2, 2, 3, 3, 4],
      pinned: [0],
      stiffness: 2e4,
      damping: 2000,
      mass: 0.1,
    });
    const weight = addRigid(rigid, ColliderDesc.ball(0.1).setMass(50), v(0, -1.2, 0));
    attach(physics, cord, { vertex: 4, body: weight });
    run(physics, 3);
    expect(Math.abs((-1.2 - weight.translation().y) / ((4 * 50.05 * G) / 2e4) - 1)).toBeLessThan(0.02);
  });

  test('keeps the substeps that it needs when the frame budget takes what it can', async () => {
    const { physics } = await inAir({ budgetMs: 0.001 });
    const net = addSprings(physics, { ...FRAMED, integrator: 'verlet' });
    const body = physics.layer.bodyOf(net);
    const full = body.pace.choose();
    Object.assign(body.quality, { toleranceScale: 4, holdsShape: true });
    expect(body.pace.choose()).toBe(full);
    run(physics, 1, () => expect(lowest(getPositions(physics, net))).toBeGreaterThan(-0.2));
  });
});

describe('a net', () => {
  /** The lowest that a ball gets when it is shot down at the net. */
  async function shoot(options, radius, mass, speed, x, z) {
    const { physics, rigid } = await inAir();
    addSprings(physics, { ...FRAMED, ...options });
    const body = RigidBodyDesc.dynamic().setLinvel(0, -speed, 0);
    const ball = addRigid(rigid, ColliderDesc.ball(radius).setMass(mass), v(x, 0.8, z), body);
    let least = Infinity;
    run(physics, 0.5, () => (least = Math.min(least, ball.translation().y)));
    return least;
  }

  test.each([
    [0.04, 0.02],
    [0.06, 0.06],
    [0.3, 0.41],
  ])('with faces catches a small, fast ball between its knots, at (%f, %f)', async (x, z) => {
    expect(await shoot({ faces: sheetMesh(17).indices }, 0.02, 0.05, 30, x, z)).toBeGreaterThan(-0.4);
    expect(await shoot({}, 0.01, 0.05, 30, x, z)).toBeLessThan(-5);
  });

  test('of bare strands holds a ball that is only a little wider than its holes', async () => {
    expect(await shoot({}, 0.075, 0.4, 4, 0.0625, 0.0625)).toBeGreaterThan(-0.4);
    expect(await shoot({}, 0.11, 0.43, 30, 0.0625, 0.0625)).toBeGreaterThan(-0.7);
  });

  test('hangs over a thin bar that lies between its knots', async () => {
    const { physics, rigid } = await inAir();
    rigid.createCollider(ColliderDesc.cuboid(0.01, 0.01, 2).setTranslation(0, -0.1, 0));
    const net = addSprings(physics, netOf(8, 1));
    run(physics, 2);
    expect(centreOf(physics, net).y).toBeGreaterThan(-0.4);
  });

  test.each([
    ['another net', (physics, pose) => addSprings(physics, { ...netOf(6, 0.6), mass: 0.2, ...pose })],
    ['a cloth', (physics, pose) => addCloth(physics, { mesh: sheetMesh(8, 0.6), ...pose })],
  ])('of bare strands holds %s', async (_, add) => {
    const { physics } = await inAir();
    addSprings(physics, { ...netOf(9, 1), pinned: borderOf(9) });
    const load = add(physics, { position: v(0, 0.1, 0), rotation: turn(v(0, 1, 0), 0.6) });
    run(physics, 1);
    expect(centreOf(physics, load).y).toBeGreaterThan(-0.15);
  });

  test('reports a ball that lands on its first face', async () => {
    const { physics, rigid } = await inAir();
    addSprings(physics, { ...netOf(2, 1), faces: sheetMesh(2).indices, pinned: [0, 1, 2, 3], selfCollision: false });
    addRigid(rigid, ColliderDesc.ball(0.02), v(-0.3, 0.1, 0.2));
    const events = [];
    run(physics, 0.5, () => events.push(...eventsOf(physics).map((event) => ({ ...event }))));
    expect(events.length).toBe(1);
    expect(Math.abs(events[0].normal.y)).toBeCloseTo(1);
  });

  test('is hit by rays on its strands and not in its holes, and can be grabbed there', async () => {
    const { physics } = await inSpace();
    const net = addSprings(physics, FRAMED);
    expect(castRay(physics, v(0.06, 1, 0.06), v(0, -1, 0))).toBeUndefined();
    const hit = castRay(physics, v(0.1, 1, 0.003), v(0, -1, 0));
    expect([hit.entity, hit.vertex]).toEqual([net, 8 * 17 + 9]);
    expect(hit.distance).toBeCloseTo(1 - 0.004, 5);
    expect(distance(hit.normal, v(0, 0.8, 0.6))).toBeLessThan(1e-4);
    moveAttachment(physics, grab(physics, net, hit.vertex), v(0.125, 0.2, 0));
    run(physics, 1);
    expect(pointAt(getPositions(physics, net), hit.vertex).y).toBeGreaterThan(0.1);
  });

  test('runs the same way twice, teleports with its pins, and frees its heap', async () => {
    const { physics } = await inAir();
    const rounds = [0, 1, 2].map(() => {
      const net = addSprings(physics, FRAMED);
      run(physics, 0.1);
      teleport(physics, net, { position: v(5, 0, 0) });
      run(physics, 0.1);
      const positions = getPositions(physics, net).slice();
      expect(distance(centreOf(physics, net), v(5, 0, 0))).toBeLessThan(0.1);
      removeEntity(physics.world, net);
      return { positions, bytes: getStats(physics).heapBytes };
    });
    expect(rounds[2]).toEqual(rounds[1]);
  });

  test.each([0.01, 0])('is drawn by Babylon at radius %f, until it is removed', async (radius) => {
    const { physics } = await inAir();
    const scene = makeScene();
    const net = addSprings(physics, { ...netOf(3, 1), pinned: [0, 2] });
    const mesh = drawSprings(physics, net, scene, { radius });
    run(physics, 0.4);
    scene.render();
    const knots = pointsOf(getPositions(physics, net));
    for (const vertex of pointsOf(mesh.getVerticesData('position')))
      expect(Math.min(...knots.map((knot) => distance(knot, vertex)))).toBeCloseTo(radius, 5);
    expect(mesh.getBoundingInfo().minimum.y).toBeCloseTo(lowest(getPositions(physics, net)) - radius, 5);
    removeEntity(physics.world, net);
    expect(mesh.isDisposed()).toBe(true);
  });
});

test.each([
  [{ points: [0, 0] }, /points must be a flat array/],
  [{ pairs: [0, 9] }, /pairs must be whole numbers from 0 to 8/],
  [{ pairs: [0, 1, 2, 2] }, /must join different points, got point 2 twice/],
  [{ pairs: [0, 1] }, /every point must be on a spring, got point 2/],
  [{ faces: [0, 1, 0] }, /each of faces must join different points/],
  [{ stiffness: [1, 2] }, /one for each of the 12 springs/],
  [{ stiffness: undefined }, /stiffness must be from 0/],
  [{ mass: 0 }, /mass must be from/],
  [{ damping: NaN }, /damping must be from 0/],
  [{ integrator: 'euler' }, /integrator must be one of backward-euler/],
  [{ integrator: 'verlet', stiffness: 1e9 }, /verlet must be stable within 1000 substeps.*backward-euler/],
  [{ integrator: 'explicit-euler', damping: 0 }, /gains energy at any substep/],
  [{ integrator: 'rk4', substeps: 1 }, /substeps must be at least \d+ for rk4/],
  [{ stifness: 1 }, /only known fields/],
])('addSprings refuses %j and changes nothing', async (options, message) => {
  const { physics } = await inSpace();
  const before = getStats(physics).heapBytes;
  expect(() => addSprings(physics, { ...netOf(3, 1), ...options })).toThrow(message);
  expect(getStats(physics)).toMatchObject({ bodies: 0, heapBytes: before });
});
