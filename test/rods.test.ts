// Rods against closed forms.
import { addRod, attach, getBodyState, getPositions, getStats, movePins, teleport } from 'pliant';
import { describe, expect, test } from 'vitest';
import { LIMP, ROPE, addRope, curve, hang, lengthOf, line, tipOf } from './rodSupport.js';
import {
  ColliderDesc,
  G,
  RigidBodyDesc,
  addRigid,
  distance,
  inSpace,
  largestDifference,
  lowest,
  makeWorld,
  pointAt,
  pointsOf,
  run,
  turn,
  v,
} from './support.js';

const inAir = () => makeWorld({ floor: false, sleep: false });

describe('stiffness', () => {
  test.each([1 / 30, 1 / 240])('a level rod sags as beam theory says, at steps of %d s', async (timestep) => {
    const { physics, rigid } = await inAir();
    rigid.timestep = timestep;
    const material = { youngModulus: 1e8, bendModulus: 1e12 };
    const rod = addRod(physics, { points: line(v(), v(1), 19), radius: 1e-3, material, pinned: [0, 1], drag: 20 });
    run(physics, 2 / timestep / 60);
    expect(tipOf(physics, rod).y / -4.402e-3).toBeCloseTo(1, 2);
  });

  test('a tapered rod stretches by the sum of its segments', async () => {
    const { physics } = await inAir();
    const radius = [0.004, 0.004, 0.003, 0.003, 0.002];
    const material = { youngModulus: 1e8 };
    const rod = addRod(physics, { points: line(v(), v(0, -1), 4), radius, material, pinned: [0], gravityScale: 0 });
    hang(physics, rod, 4, 2);
    run(physics, 6);
    const stretch = [4, 3.5, 3, 2.5].reduce((sum, mm) => sum + (2 * G * 0.25) / (1e8 * Math.PI * (mm / 1e3) ** 2), 0);
    expect((-tipOf(physics, rod).y - 1) / stretch).toBeCloseTo(1, 2);
  });

  test('a coil spring stretches by its twist', async () => {
    const { physics } = await inAir();
    const [turns, coil, wire, shear, mass] = [6, 0.05, 0.003, 8e9, 0.05];
    const at = (t) => v(coil * Math.cos(2 * Math.PI * turns * t), -0.06 * t, coil * Math.sin(2 * Math.PI * turns * t));
    const material = { youngModulus: 2e10, twistModulus: shear };
    const rod = addRod(physics, {
      points: curve(32 * turns, at),
      radius: wire,
      material,
      pinned: [0, 1],
      gravityScale: 0,
    });
    const slider = RigidBodyDesc.dynamic().enabledTranslations(false, true, false).lockRotations();
    const body = addRigid(physics.rigid, ColliderDesc.ball(0.005).setMass(mass), v(0, -0.06), slider);
    attach(physics, rod, { vertex: 32 * turns, body, clamp: true });
    run(physics, 3);
    const stiffness = (shear * wire ** 4) / (4 * turns * coil ** 3);
    expect(Math.abs((-body.translation().y - 0.06) / ((mass * G) / stiffness) - 1)).toBeLessThan(0.04);
  });

  test('a hanging chain is a catenary', async () => {
    const { physics } = await inAir();
    const a = 0.6;
    const half = a * Math.sinh(1 / a);
    const depth = Math.sqrt(half ** 2 - 1);
    const points = curve(60, (t) => v(2 * t - 1, -depth * (1 - Math.abs(2 * t - 1))));
    const rod = addRope(physics, points, { material: { ...LIMP, bendModulus: 1e3 }, pinned: [0, 60], drag: 4 });
    run(physics, 6);
    const sag = a * (Math.cosh(1 / a) - 1);
    for (const { x, y } of pointsOf(getPositions(physics, rod)))
      expect(Math.abs(y + sag - a * (Math.cosh(x / a) - 1))).toBeLessThan(0.002 * sag);
  });

  test.each([
    [0.95, false],
    [1.05, true],
  ])("a ring with %d of Michell's critical twist buckles: %s", async (share, buckles) => {
    const { physics } = await inSpace({ sleep: false });
    const at = (angle) => v(0.2 * Math.cos(angle), 1e-4 * Math.cos(2 * angle), 0.2 * Math.sin(angle));
    // The twisting stiffness is twice the bending stiffness.
    const twist = (share * 2 * Math.PI * Math.sqrt(3)) / 2;
    const material = { youngModulus: 1e8, twistModulus: 1e8 };
    const points = curve(50, (t) => at(2 * Math.PI * t));
    const rod = addRope(physics, points, { material, closed: true, twist });
    let height = 0;
    run(physics, 4, () => (height = Math.max(height, -lowest(getPositions(physics, rod)))));
    if (buckles) expect(height).toBeGreaterThan(0.02);
    else expect(height).toBeLessThan(2e-4);
  });
});

describe('a rope under 1,000 times its mass', () => {
  test('keeps its length, and a pendulum’s period and amplitude', async () => {
    const { physics } = await inAir();
    const rope = addRope(physics, line(v(), v(0, -2), 100), { pinned: [0], drag: 0 });
    const mass = 1000 * getBodyState(physics, rope).mass;
    const { body } = hang(physics, rope, 100, mass, RigidBodyDesc.dynamic().setLinvel(0.8, 0, 0));
    const [path, period] = [[], 2 * Math.PI * Math.sqrt(2 / G)];
    run(physics, 5.5 * period, () => {
      path.push(body.translation().x);
      expect(lengthOf(getPositions(physics, rope))).toBeLessThan(2.008);
    });
    const crossings = [...path.keys()].filter((i) => path[i - 1] < 0 && path[i] >= 0);
    expect(crossings[4] / 60 / 5 / period).toBeCloseTo(1, 1.7);
    const kept = Math.max(...path.slice(crossings[4])) / Math.max(...path.slice(0, crossings[0]));
    expect(kept).toBeGreaterThan(0.96);
    expect(kept).toBeLessThan(1.005);
  });

  test('catches it from a fall, and gives back no more than it got', async () => {
    const { physics } = await inAir();
    const slack = curve(80, (t) => v(0.3 * t, -3.6 * t * (1 - t)));
    const rope = addRope(physics, slack, { pinned: [0] });
    const { body } = hang(physics, rope, 80, 100);
    run(physics, 4, () => {
      const { y } = body.translation();
      expect(G * y + distance(body.linvel()) ** 2 / 2).toBeLessThan(0.2);
      expect(y).toBeGreaterThan(-1.1 * lengthOf(slack));
    });
  });
});

describe('rest', () => {
  const helix = curve(60, (t) => v(0.05 * Math.cos(20 * t), 0.3 * t, 0.05 * Math.sin(20 * t)));

  test('a helix stays still for 60 s', async () => {
    const { physics } = await inSpace({ sleep: false });
    const rod = addRod(physics, { points: helix, radius: 0.002, material: { youngModulus: 1e9 }, drag: 0 });
    run(physics, 60);
    expect(largestDifference(getPositions(physics, rod), helix)).toBeLessThan(1e-4);
  });

  test('clamped at both ends, a rod sags symmetrically', async () => {
    const { physics } = await inAir();
    const material = { youngModulus: 1e6 };
    const rod = addRod(physics, {
      points: line(v(-1), v(1), 40),
      radius: 0.01,
      material,
      pinned: [0, 1, 39, 40],
      drag: 5,
    });
    run(physics, 3);
    const points = pointsOf(getPositions(physics, rod));
    expect(points[20].y).toBeLessThan(-0.1);
    points.forEach(({ x, y }, i) => expect(distance(v(-x, y), points[40 - i])).toBeLessThan(1e-4));
  });

  const hook = curve(12, (t) => v(0.2 * Math.min(t, 0.5), 0.2 * Math.max(t - 0.5, 0)));

  test('a bent rod turns with its clamp, through several turns', async () => {
    const { physics } = await inSpace();
    const rod = addRod(physics, { points: hook, radius: 0.003, material: { youngModulus: 1e9 }, pinned: [0, 1] });
    run(physics, 3, (i) => movePins(physics, rod, { rotation: turn(v(1), 4.5 * Math.PI * Math.min(i / 120, 1)) }));
    expect(distance(tipOf(physics, rod), v(0.1, 0, 0.1))).toBeLessThan(1e-3);
  });

  test.each([false, true])('teleported with reset %s, it does not whip', async (reset) => {
    const { physics } = await inSpace({ sleep: false });
    const rod = addRod(physics, { points: hook, radius: 0.003, material: ROPE, pinned: [0, 1] });
    run(physics, 0.1);
    teleport(physics, rod, { position: v(50), rotation: turn(v(1), Math.PI / 2), reset });
    run(physics, 0.5, () => expect(distance(tipOf(physics, rod), v(50.1, 0, 0.1))).toBeLessThan(1e-4));
  });

  test('thrown spinning, it keeps its momentum and most of its spin', async () => {
    const { physics } = await inSpace();
    const motion = { velocity: v(3, 1, -2), angularVelocity: v(0, 0, 3), drag: 0 };
    const rod = addRod(physics, {
      points: line(v(), v(1), 20),
      radius: 0.01,
      material: { youngModulus: 2e11 },
      ...motion,
    });
    run(physics, 2);
    const { velocity, angularVelocity } = getBodyState(physics, rod);
    expect(distance(velocity, motion.velocity)).toBeLessThan(2e-3);
    expect(angularVelocity.z).toBeGreaterThan(0.85 * 3);
    expect(angularVelocity.z).toBeLessThan(3.001);
  });
});

describe('a clamp', () => {
  test('takes the weight of a body as bending and twist', async () => {
    const { physics, rigid } = await inAir();
    const [modulus, mass, arm] = [2e10, 1, 0.2];
    const material = { youngModulus: modulus, twistModulus: modulus / 2 };
    const rod = addRod(physics, {
      points: line(v(), v(1), 100),
      radius: 0.01,
      material,
      pinned: [0, 1],
      gravityScale: 0,
    });
    const body = addRigid(rigid, ColliderDesc.cuboid(0.1, 0.1, 0.1).setMass(mass), v(1, 0, arm));
    attach(physics, rod, { vertex: 100, body, clamp: true });
    run(physics, 3);
    const stiffness = (modulus * Math.PI * 0.01 ** 4) / 4;
    expect(tipOf(physics, rod).y / ((-mass * G * 0.995 ** 3) / (3 * stiffness))).toBeCloseTo(1, 1.7);
    expect((2 * body.rotation().x) / ((mass * G * arm * 0.99) / stiffness)).toBeCloseTo(1, 1.7);
  });

  test('makes a torsion pendulum of the right period', async () => {
    const { physics, rigid } = await inAir();
    const material = { youngModulus: 1e10, twistModulus: 1e9 };
    const rod = addRod(physics, { points: line(v(), v(0, -1), 50), radius: 0.004, material, pinned: [0, 1] });
    const spinning = RigidBodyDesc.dynamic()
      .setAngvel(v(0, 8, 0))
      .setCanSleep(false);
    const body = addRigid(rigid, ColliderDesc.cylinder(0.02, 0.2).setMass(5), v(0, -1.02), spinning);
    attach(physics, rod, { vertex: 50, body, clamp: true });
    const spins = [];
    run(physics, 8, () => spins.push(body.angvel().y));
    const stops = [...spins.keys()].filter((i) => spins[i - 1] > 0 && spins[i] <= 0);
    const period = 2 * Math.PI * Math.sqrt((0.1 * 0.98) / ((1e9 * Math.PI * 0.004 ** 4) / 2));
    expect((stops[2] - stops[0]) / 120 / period).toBeCloseTo(1, 1.7);
  });

  test('wakes to pass the turning of one body on to another', async () => {
    const { physics, rigid } = await inSpace();
    const rod = addRod(physics, { points: line(v(), v(1), 30), radius: 0.01, material: { youngModulus: 1e10 } });
    const crank = rigid.createRigidBody(RigidBodyDesc.kinematicVelocityBased());
    const wheel = addRigid(rigid, ColliderDesc.ball(0.1).setMass(2), v(1.1));
    attach(physics, rod, { vertex: 0, body: crank, clamp: true });
    attach(physics, rod, { vertex: 30, body: wheel, clamp: true });
    run(physics, 1);
    expect(getStats(physics).awakeBodies).toBe(0);
    crank.setAngvel(v(5), true);
    run(physics, 2);
    expect(distance(wheel.angvel(), v(5))).toBeLessThan(0.05);
    expect(distance(pointAt(getPositions(physics, rod), 30), v(1))).toBeLessThan(1e-3);
  });
});
