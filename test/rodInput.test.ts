// Awkward and bad input to rods, and what they share with every other body.
import { hasComponent, removeEntity } from 'bitecs';
import fc from 'fast-check';
import {
  addHair,
  addRod,
  applyImpulse,
  attach,
  castRay,
  getLength,
  getPositions,
  getSagReport,
  getStats,
  grab,
  moveAttachment,
  rodMaterials,
  setBudget,
} from 'pliant';
import { getProfile, startProfiling } from 'pliant/profiler';
import { expect, test } from 'vitest';
import { hairstyle } from './hairSupport.js';
import { expectRefusal } from './refusal.js';
import { ROPE, addRope, curve, hang, lengthOf, line, tipOf } from './rodSupport.js';
import {
  ColliderDesc,
  G,
  RigidBodyDesc,
  addRigid,
  distance,
  eventsOf,
  largestDifference,
  lowest,
  makeWorld,
  pointAt,
  run,
  v,
} from './support.js';

const LEVEL = line(v(0, 1), v(1, 1), 10);
const good = { points: LEVEL, radius: 0.01, material: ROPE };

test.each([
  [{ points: [0, 0, 0] }, /addRod: a strand must have at least two distinct points/],
  [{ points: [1, 2, 3, 1, 2, 3] }, /two distinct points/],
  [{ points: [0, 0, 0, 1, 0, 0], closed: true }, /closed rod must have at least three/],
  [{ points: [0, 0, 0, 1] }, /groups of 3/],
  [{ points: [0, 0, 0, NaN, 0, 0] }, /finite numbers, got NaN at index 3/],
  [{ points: [0, 0, 0, 5000, 0, 0] }, /at most 1000 m across.*scale/],
  [{ points: new Float32Array(3e6) }, /at most 20000/],
  [{ radius: 0 }, /radius must be from .* got 0/],
  [{ radius: undefined }, /radius must be from/],
  [{ radius: [0.01, 0.01] }, /one for each of the 11 points/],
  [{ radius: Array(11).fill(-1) }, /each radius .* got -1/],
  [{ material: undefined }, /material must be an object/],
  [{ material: { stretchModulus: 1e9 } }, /must have a youngModulus/],
  [{ material: { ...ROPE, bendModulus: -1 } }, /bendModulus must be from/],
  [{ pinned: [11] }, /each pinned vertex/],
  [{ twist: Infinity }, /twist must be from/],
])('%o is refused', (changes, message) =>
  expectRefusal((physics) => addRod(physics, { ...good, ...changes }), message),
);

test('only a rod can be clamped', () =>
  expectRefusal(
    (physics, cube) => attach(physics, cube, { vertex: 0, clamp: true }),
    /clamp is for rods, got a solid/,
  ));

test('repeated points move as the clean rod does', async () => {
  const ends = [];
  for (const points of [LEVEL, [...LEVEL.slice(0, 15), ...LEVEL.slice(12), ...LEVEL.slice(-3)]]) {
    const { physics } = await makeWorld();
    const rod = addRod(physics, { ...good, points, pinned: [0, 1] });
    run(physics, 0.5);
    expect(getPositions(physics, rod)).toHaveLength(points.length);
    ends.push(tipOf(physics, rod));
  }
  expect(ends[1]).toEqual(ends[0]);
});

test.each([
  ['two points', [0, 0.1, 0, 0.3, 0.2, 0], 0.01],
  ['a tiny strand', line(v(0, 0.01), v(2e-4, 0.01), 30), 2.5e-5],
  ['a rod folded back on itself', [...line(v(0, 0.2), v(0.5, 0.2), 10), ...line(v(0.45, 0.2), v(0, 0.2), 9)], 0.01],
  ['a rod thicker than its segments are long', line(v(0, 0.2), v(0.5, 0.3), 50), 0.05],
])('%s falls to the floor and stays its length', async (_, points, radius) => {
  const { physics } = await makeWorld();
  const rod = addRod(physics, { points, radius, material: rodMaterials.hair });
  run(physics, 2);
  expect(lengthOf(getPositions(physics, rod)) / lengthOf(points)).toBeCloseTo(1, 2);
  expect(Math.abs(lowest(getPositions(physics, rod)) / radius - 1)).toBeLessThan(0.1);
});

test('no rod gains energy or passes the floor, whatever its shape, material and load', async () => {
  const wave = fc.double({ min: -8, max: 8, noNaN: true });
  const cases = fc.record({
    waves: fc.tuple(wave, wave, wave),
    segments: fc.constantFrom(4, 15, 50),
    radius: fc.constantFrom(5e-4, 0.004, 0.02),
    material: fc.constantFrom(...Object.values(rodMaterials), { youngModulus: 2e11 }, { youngModulus: 1e7 }),
    pinned: fc.constantFrom([], [0], [0, 1]),
    load: fc.constantFrom(0, 0.01, 1),
    speed: fc.constantFrom(0, 10),
  });
  const behaves = async ({ waves: [a, b, c], segments, radius, load, speed, ...options }) => {
    const { physics, rigid } = await makeWorld();
    addRigid(rigid, ColliderDesc.cuboid(0.1, 0.1, 0.1), v(0.5, 0.1), RigidBodyDesc.fixed());
    const points = curve(segments, (t) =>
      v(t + 0.1 * Math.sin(a * t), 0.6 + 0.2 * Math.sin(b * t), 0.2 * Math.cos(c * t)),
    );
    const rod = addRod(physics, { points, radius, velocity: v(0, -speed), ...options });
    const weight = load > 0 && hang(physics, rod, segments, load * 1e6 * radius * radius).body;
    run(physics, 1, () => {
      const now = getPositions(physics, rod);
      expect(lowest(now)).toBeGreaterThan(0);
      expect(lengthOf(now) / lengthOf(points)).toBeLessThan(weight ? 3 : 1.2);
      if (weight) expect(distance(weight.linvel())).toBeLessThan(speed + 5);
    });
  };
  await fc.assert(fc.asyncProperty(cases, behaves), { seed: 5, numRuns: 30 });
});

test('a rope is found by a ray, grabbed and carried', async () => {
  const { physics } = await makeWorld();
  const rope = addRope(physics, line(v(0, 0.004), v(1, 0.004), 20));
  run(physics, 1);
  const hit = castRay(physics, v(0.51, 1, 0.002), v(0, -1));
  expect(hit).toMatchObject({ entity: rope, vertex: 10 });
  moveAttachment(physics, grab(physics, rope, hit.vertex), v(0.5, 1));
  run(physics, 2);
  expect(distance(pointAt(getPositions(physics, rope), 10), v(0.5, 1))).toBeLessThan(0.03);
});

test('a grab lifts a rope with its load', async () => {
  const { physics } = await makeWorld({ floor: false });
  const rope = addRope(physics, line(v(), v(0, -1), 20));
  hang(physics, rope, 20, 5);
  grab(physics, rope, 0);
  run(physics, 2);
  expect(distance(pointAt(getPositions(physics, rope), 0))).toBeLessThan(0.03);
});

test('a straight, level line that is asked to be sag-free is left plain', async () => {
  const { physics } = await makeWorld({ floor: false });
  const rope = addRod(physics, {
    points: line(v(), v(5), 30),
    radius: 0.005,
    material: rodMaterials.rope,
    pinned: [0, 30],
    sagFree: true,
  });
  expect(getSagReport(physics, rope).holds).toBe(false);
  expect(getLength(physics, rope)).toBeCloseTo(5, 5);
});

test('an attachment breaks above its force, and not below', async () => {
  for (const [mass, breaks] of [
    [4, false],
    [12, true],
  ]) {
    const { physics } = await makeWorld({ floor: false });
    const rope = addRope(physics, line(v(), v(0, -1), 20));
    attach(physics, rope, { vertex: 0, breakForce: 10 * G });
    hang(physics, rope, 20, mass);
    const events = [];
    run(physics, 1, () => events.push(...eventsOf(physics)));
    expect(events.some(({ type }) => type === 'break')).toBe(breaks);
  }
});

test('a rope sleeps with its load, and wakes when struck', async () => {
  const { physics, rigid } = await makeWorld({ floor: false });
  const rope = addRope(physics, line(v(), v(0, -1), 20), { pinned: [0] });
  const body = addRigid(rigid, ColliderDesc.ball(0.1).setMass(10), v(0, -1.1));
  attach(physics, rope, { vertex: 20, body });
  run(physics, 3);
  expect(hasComponent(physics.world, rope, physics.components.Asleep)).toBe(true);
  applyImpulse(physics, rope, v(1), v(0, -0.9));
  run(physics, 0.4);
  expect(body.translation().x).toBeGreaterThan(0.01);
  expect(body.translation().y).toBeCloseTo(-1.1, 2);
});

test('a rope is profiled, holds its load under a budget, and comes back', async () => {
  const { physics } = await makeWorld({ floor: false, sleep: false });
  let time = 0;
  physics.schedule.now = () => (time += 0.1);
  const entity = addRope(physics, LEVEL, { pinned: [0] });
  hang(physics, entity, 10, 20);
  startProfiling(physics);
  const profileAfter = (seconds) => {
    run(physics, seconds, () => expect(lengthOf(getPositions(physics, entity))).toBeLessThan(1.02));
    return getProfile(physics).bodies[0];
  };
  expect(profileAfter(0.5)).toMatchObject({ entity, state: 'awake', level: 'full' });
  setBudget(physics, 0.01);
  expect(profileAfter(2).level).not.toBe('full');
  setBudget(physics, 100);
  expect(profileAfter(4).level).toBe('full');
});

test('runs repeat bit for bit, and the heap levels off', async () => {
  const { physics } = await makeWorld();
  const drop = () => {
    const rope = addRope(physics, line(v(0, 0.05), v(0.02, 1, 0.01), 40), { material: rodMaterials.rope });
    run(physics, 0.7);
    const positions = getPositions(physics, rope).slice();
    removeEntity(physics.world, rope);
    return { positions, bytes: getStats(physics).heapBytes };
  };
  const [, second, third] = [drop(), drop(), drop()];
  expect(largestDifference(second.positions, third.positions)).toBe(0);
  expect(third.bytes).toBe(second.bytes);
});

test.each([
  ['a rope', (physics, size) => addRope(physics, line(v(), v(0, -0.02 * size), size), { pinned: [0] })],
  ['hair', (physics, size) => addHair(physics, hairstyle(size, 16))],
])('%s of ten times the segments takes about ten times the heap', async (_, add) => {
  const bytes = [];
  for (const size of [100, 1000]) {
    const { physics } = await makeWorld({ floor: false });
    const empty = getStats(physics).heapBytes;
    add(physics, size);
    run(physics, 0.1);
    bytes.push(getStats(physics).heapBytes - empty);
  }
  expect(bytes[1] / bytes[0]).toBeGreaterThan(8);
  expect(bytes[1] / bytes[0]).toBeLessThan(11);
});
