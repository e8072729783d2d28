import { addSolid, getBodyState, getPositions, getStats, getSurface } from 'pliant';
import { describe, expect, test } from 'vitest';
import { engines } from '../bench/adapters/pliant.mjs';
import { measures } from '../bench/measures.mjs';
import { scenes } from '../bench/scenes.mjs';
import {
  CUBE,
  ColliderDesc,
  G,
  RAPIER,
  addCube,
  blockTets,
  boxMesh,
  centreOf,
  distance,
  inSpace,
  lowest,
  makeWorld,
  merged,
  peakSpeed,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
  volumeOf,
} from './support.js';

describe.each([1e6, 1e9])('a block of %d Pa on a 30° slope', (youngModulus) => {
  async function onSlope(friction, describeSlope = (slope) => slope.setFriction(friction)) {
    const { physics, rigid } = await makeWorld({ floor: false, sleep: false });
    const rotation = turn(v(0, 0, 1), -Math.PI / 6);
    const above = (height) => v(height * Math.sin(Math.PI / 6), height * Math.cos(Math.PI / 6), 0);
    rigid.createCollider(
      describeSlope(
        ColliderDesc.cuboid(50, 0.5, 5)
          .setRotation(rotation)
          .setTranslation(...Object.values(above(-0.5))),
      ),
    );
    const block = addSolid(physics, {
      tets: blockTets([5, 2, 4]),
      material: { youngModulus },
      position: above(0.076),
      rotation,
      friction,
    });
    run(physics, 0.5);
    return { physics, block };
  }

  async function acceleration(...slope) {
    const { physics, block } = await onSlope(...slope);
    const before = distance(getBodyState(physics, block).velocity);
    run(physics, 1);
    return distance(getBodyState(physics, block).velocity) - before;
  }

  test('holds when friction is 0.7', async () => {
    const { physics, block } = await onSlope(0.7);
    const start = centreOf(physics, block);
    run(physics, 5);
    expect(distance(centreOf(physics, block), start)).toBeLessThan(1e-3);
  });

  test.each([0, 0.3, 0.5])('slides at g(sin θ − μ cos θ) when friction is %d', async (friction) => {
    expect((await acceleration(friction)) / (G * (0.5 - friction * Math.cos(Math.PI / 6)))).toBeCloseTo(1, 1.3);
  });

  test("follows the collider's friction combine rule", async () => {
    const icy = (slope) => slope.setFriction(0).setFrictionCombineRule(RAPIER.CoefficientCombineRule.Min);
    expect(await acceleration(2, icy)).toBeCloseTo(G / 2, 1);
  });
});

async function runScene(name, changes = {}) {
  const scene = { ...scenes[name](), ...changes };
  const simulation = await engines[0].create(scene);
  const samples = [];
  for (let frame = 1; frame <= scene.frames; frame++) {
    simulation.step();
    if (frame % 5 !== 0) continue;
    samples.push({
      frame,
      soft: simulation.positions().map((body) => body.slice()),
      rigid: simulation.rigidPositions(),
      awake: simulation.awakeCount(),
    });
  }
  return measures[scene.measure](scene, samples);
}

test('a heap of jelly cubes does not overlap, leaves no gaps, keeps its volume and falls asleep', async () => {
  const result = await runScene('jelly-pile');
  expect(result['peak overlap mm']).toBeLessThan(10);
  expect(result['final overlap mm']).toBeLessThan(2);
  expect(result['resting gap mm']).toBeLessThan(10);
  expect(Math.abs(result['volume %'] - result['expected %'])).toBeLessThan(1);
  expect(result.awake).toBe(0);
});

test('cubes that never sleep stay where they stand until a ball strikes them', async () => {
  const result = await runScene('poke-field-awake', { softBodies: scenes['poke-field']().softBodies.slice(40, 110) });
  expect(result['far drift mm']).toBeLessThan(0.5);
  expect(result['cubes pushed']).toBeGreaterThan(1);
  expect(result['in ball mm']).toBeLessThan(10);
});

test.each([1e6, 1e8, 1e10])('three cubes of %d Pa stand squarely on each other', async (youngModulus) => {
  const { physics } = await makeWorld();
  const cubes = [0, 1, 2].map((i) => addCube(physics, youngModulus, { position: v(0, 0.16 + 0.32 * i, 0) }));
  run(physics, 6);
  const top = centreOf(physics, cubes[2]);
  // Each height shortens by the weight above it over E.
  const shortening = (1000 * G * (0.9 * 0.75 - 0.75 ** 2 / 2)) / youngModulus;
  expect(Math.abs(top.y - (0.755 - shortening))).toBeLessThan(0.003 + 0.15 * shortening);
  expect(Math.hypot(top.x, top.z)).toBeLessThan(0.01);
  expect(getStats(physics).awakeBodies).toBe(0);
});

test('two soft bodies that collide keep their momentum', async () => {
  const { physics } = await inSpace();
  const a = addCube(physics, 1e5, { position: v(-0.5, 0.05, 0), velocity: v(4, 0, 0) });
  const b = addCube(physics, 1e8, { position: v(0.2, 0, 0.1), rotation: turn(v(1, 2, 3), 1) });
  run(physics, 1);
  const [first, second] = [a, b].map((body) => getBodyState(physics, body).velocity);
  expect(second.x).toBeGreaterThan(1);
  expect(distance(v(first.x + second.x, first.y + second.y, first.z + second.z), v(4, 0, 0))).toBeLessThan(0.004);
});

test('two bars that cross edge to edge meet between their vertices', async () => {
  const { physics } = await makeWorld({ floor: false });
  const bar = { tets: blockTets([1, 1, 1], 1), scale: v(1, 0.1, 0.1), material: { youngModulus: 1e9 } };
  const onEdge = turn(v(1, 0, 0), Math.PI / 4);
  addSolid(physics, { ...bar, rotation: onEdge, pinned: () => true });
  const across = addSolid(physics, {
    ...bar,
    scale: v(0.1, 0.1, 1),
    rotation: turn(v(0, 0, 1), Math.PI / 4),
    position: v(0, 0.2, 0),
  });
  run(physics, 0.3);
  expect(centreOf(physics, across).y).toBeCloseTo(0.1 * Math.SQRT2, 2);
});

test.each([true, false])(
  'with selfCollision %s, the upper jaw of a soft clamp stops at the lower one or does not',
  async (selfCollision) => {
    const { physics } = await makeWorld({ floor: false });
    const jaw = (y) => boxMesh(v(0.8, 0.08, 0.2), v(0.4, y, 0));
    const mesh = merged(jaw(0), jaw(0.2), boxMesh(v(0.08, 0.28, 0.2), v(0.04, 0.1, 0)));
    const clamp = addSolid(physics, {
      mesh,
      material: { youngModulus: 2e5 },
      pinned: ({ y }) => y < 0,
      stiffnessScale: ({ y }) => (y < 0.07 ? 1000 : 1),
      selfCollision,
      drag: 3,
    });
    run(physics, 3);
    const tip = Math.min(
      ...pointsOf(getSurface(physics, clamp).positions)
        .slice(24, 48)
        .map(({ y }) => y),
    );
    if (selfCollision) expect(tip).toBeGreaterThan(0.02);
    else expect(tip).toBeLessThan(-0.05);
  },
);

test('a round mesh rests on its drawn surface, not on its lattice', async () => {
  const { physics } = await makeWorld();
  const ball = addSolid(physics, {
    mesh: sphereMesh(0.25, 24),
    material: { youngModulus: 1e8 },
    position: v(0, 0.3, 0),
    rotation: turn(v(1, 0, 1), 1),
    drag: 2,
  });
  run(physics, 2);
  expect(Math.abs(lowest(getSurface(physics, ball).positions))).toBeLessThan(0.006);
  expect(lowest(getPositions(physics, ball))).toBeLessThan(-0.01);
});

test('collision groups are honoured against Rapier and between soft bodies', async () => {
  const { physics, ground } = await makeWorld();
  ground.setCollisionGroups(0x0001_0003);
  const stays = addCube(physics, 1e6, { collisionGroups: 0x0002_0001 });
  const joins = addCube(physics, 1e6, { collisionGroups: 0x0002_0001, position: v(0, 0.6, 0) });
  const falls = addCube(physics, 1e6, { collisionGroups: 0x0004_ffff, position: v(0, 1, 0) });
  run(physics, 1.5);
  expect(centreOf(physics, stays).y).toBeCloseTo(0.15, 2);
  expect(centreOf(physics, joins).y).toBeCloseTo(0.15, 2);
  expect(centreOf(physics, falls).y).toBeLessThan(-5);
});

test.each([1e5, 1e9])(
  'a body of %d Pa made inside the floor or another body comes out gently',
  async (youngModulus) => {
    const { physics } = await makeWorld();
    const sunk = addCube(physics, youngModulus, { position: v(0, 0.05, 0) });
    const [left, right] = [2, 2.27].map((x) =>
      addCube(physics, youngModulus, { position: v(x, 0.151, x - 2 ? 0.03 : 0), friction: 0 }),
    );
    expect(peakSpeed(physics, sunk, 3)).toBeLessThan(1.5);
    expect(lowest(getPositions(physics, sunk))).toBeGreaterThan(-1e-3);
    expect(distance(centreOf(physics, left), centreOf(physics, right))).toBeGreaterThan(0.295);
    expect(volumeOf(CUBE.indices, getPositions(physics, left))).toBeGreaterThan(0.026);
  },
);
