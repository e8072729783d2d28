// Cloth against Rapier's bodies and solids.
import fc from 'fast-check';
import { addCloth, attach, getBodyState, getPositions, getStats, movePins, step } from 'pliant';
import { describe, expect, test } from 'vitest';
import { UPRIGHT, borderOf, firstRow, sheetMesh, stretchOf } from './clothSupport.js';
import { SHAPES } from './everyShape.js';
import {
  ColliderDesc,
  G,
  RigidBodyDesc,
  addCube,
  addRigid,
  centreOf,
  distance,
  eventsOf,
  inSpace,
  largestDifference,
  lowest,
  makeWorld,
  peakSpeed,
  pointAt,
  pointsOf,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

const depthIn = (collider, positions) =>
  Math.max(
    0,
    ...pointsOf(positions)
      .map((point) => [point, collider.projectPoint(point, false)])
      .map(([point, on]) => (on.isInside ? distance(point, on.point) : 0)),
  );

test.each(Object.keys(SHAPES))('a sheet rests for 10 s on a %s', async (name) => {
  const { physics, rigid } = await makeWorld({ floor: false, sleep: false });
  const collider = rigid.createCollider(SHAPES[name]().setFriction(1));
  // A short one would slip down between the rails.
  const sheet = addCloth(physics, {
    mesh: name === 'pair of rails' ? sheetMesh(16, 0.7) : sheetMesh(8, 0.28),
    position: v(0.003, 0.06, 0.002),
    friction: 1,
  });
  run(physics, 5);
  const settled = centreOf(physics, sheet);
  run(physics, 5);
  expect(distance(centreOf(physics, sheet), settled)).toBeLessThan(3e-3);
  expect(settled.y).toBeGreaterThan(-0.12);
  if (name !== 'inside of a room') expect(depthIn(collider, getPositions(physics, sheet))).toBe(0);
});

test('a sheet drapes over a ball, stays on it and keeps out of it', async () => {
  const { physics, rigid } = await makeWorld({ floor: false });
  rigid.createCollider(ColliderDesc.ball(0.5));
  const mesh = sheetMesh(40, 2);
  const sheet = addCloth(physics, { mesh, position: v(0, 0.6, 0), drag: 1, selfCollision: false });
  let nearest = Infinity;
  run(
    physics,
    3,
    () => (nearest = Math.min(nearest, ...pointsOf(getPositions(physics, sheet)).map((point) => distance(point)))),
  );
  expect(nearest).toBeGreaterThan(0.498);
  expect(getPositions(physics, sheet)[3 * (20 * 40 + 20) + 1]).toBeCloseTo(0.505, 2);
  expect(stretchOf(physics, sheet, mesh).mean).toBeLessThan(0.003);
});

test('stiff cloth pulled tight over balls comes to rest', async () => {
  const { physics, rigid } = await makeWorld({ floor: false, sleep: false });
  for (const x of [-0.2, 0.2]) rigid.createCollider(ColliderDesc.ball(0.15).setTranslation(x, -0.16, x / 3));
  const sheet = addCloth(physics, { mesh: sheetMesh(21), pinned: borderOf(21), material: { stretch: 1e5 } });
  run(physics, 0.5, (i) => movePins(physics, sheet, { position: v(0, -0.002 * (i + 1), 0) }));
  run(physics, 3);
  expect(centreOf(physics, sheet).y).toBeGreaterThan(-0.05);
  expect(peakSpeed(physics, sheet, 1)).toBeLessThan(0.01);
});

test.each([
  [0.7, 0],
  [0.3, G * (Math.sin(Math.PI / 6) - 0.3 * Math.cos(Math.PI / 6))],
])('with friction %d on a slope of 30 degrees, a sheet gains %d m/s a second', async (friction, acceleration) => {
  const { physics, ground } = await makeWorld({ gravity: v(G / 2, -G * Math.cos(Math.PI / 6), 0), sleep: false });
  ground.setFriction(friction);
  const sheet = addCloth(physics, { mesh: sheetMesh(8), position: v(0, 0.005, 0), friction, drag: 0 });
  run(physics, 2);
  expect(Math.abs(getBodyState(physics, sheet).velocity.x / 2 - acceleration)).toBeLessThan(0.01 * acceleration + 1e-4);
  expect(Math.abs(centreOf(physics, sheet).x - 2 * acceleration)).toBeLessThan(0.02 * acceleration + 1e-3);
});

test('a coarse net catches small, fast balls wherever they hit', async () => {
  const across = fc.integer({ min: -70, max: 70 }).map((n) => n / 100);
  const catches = async (x, z, speed, mass, stretch) => {
    const { physics, rigid } = await inSpace();
    addCloth(physics, { mesh: sheetMesh(7, 2), pinned: borderOf(7), material: { stretch } });
    const ball = addRigid(
      rigid,
      ColliderDesc.ball(0.02).setMass(mass),
      v(x, 1, z),
      RigidBodyDesc.dynamic().setLinvel(1, -speed, 0),
    );
    run(physics, 0.5);
    // It bounces, or has all but stopped in the pocket that it made.
    expect(ball.linvel().y).toBeGreaterThan(-0.01 * speed);
    expect(Math.hypot(ball.linvel().x, ball.linvel().y, ball.linvel().z)).toBeLessThan(speed);
  };
  const cases = [
    across,
    across,
    fc.integer({ min: 10, max: 40 }),
    fc.constantFrom(0.01, 0.05, 0.2),
    fc.constantFrom(1e3, 2e4),
  ];
  await fc.assert(fc.asyncProperty(...cases, catches), { seed: 11, numRuns: 60 });
});

describe('a trampoline of 0.8 kg', () => {
  test.each([
    ['ball', () => ColliderDesc.ball(0.25)],
    ['box', () => ColliderDesc.cuboid(0.25, 0.25, 0.25)],
  ])('bounces a %s of 80 kg', async (_, shape) => {
    const { physics, rigid } = await makeWorld({ floor: false });
    addCloth(physics, { mesh: sheetMesh(17, 2), pinned: borderOf(17) });
    const body = addRigid(rigid, shape().setMass(80), v(0, 1.25, 0));
    const heights = [];
    run(physics, 1.6, () => heights.push(body.translation().y - 0.25));
    const bottom = heights.indexOf(Math.min(...heights.slice(0, 50)));
    expect(heights[bottom]).toBeGreaterThan(-0.8);
    expect(Math.max(...heights.slice(bottom))).toBeGreaterThan(0.4);
    expect(Math.max(...heights.slice(bottom))).toBeLessThan(1);
  });

  test('carries the whole weight at its edge, and falls asleep', async () => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const mesh = sheetMesh(13, 2);
    const mat = addCloth(physics, { mesh });
    // Springs, so that each one's stretch tells the direction of its pull.
    const holds = borderOf(13).map((vertex) => ({ vertex, entity: attach(physics, mat, { vertex, stiffness: 1e5 }) }));
    addRigid(
      rigid,
      ColliderDesc.cuboid(0.25, 0.25, 0.25).setMass(80),
      v(0, 0.26, 0),
      RigidBodyDesc.dynamic().setLinearDamping(3).setAngularDamping(3),
    );
    run(physics, 8);
    const positions = getPositions(physics, mat);
    const upward = holds.map(({ vertex, entity }) => {
      const now = pointAt(positions, vertex);
      return (
        (physics.components.Attachment.force[entity] * -now.y) / (distance(now, pointAt(mesh.positions, vertex)) || 1)
      );
    });
    expect(upward.reduce((sum, force) => sum + force) / (80.8 * G)).toBeCloseTo(1, 1);
    expect(getStats(physics).awakeBodies).toBe(0);
  });

  test.each([2e4, 1e6])('holds a solid of %d Pa', async (youngModulus) => {
    const { physics } = await makeWorld({ floor: false });
    const mat = addCloth(physics, { mesh: sheetMesh(17, 2), pinned: borderOf(17) });
    const cube = addCube(physics, youngModulus, { position: v(0, 0.4, 0), drag: 2 });
    run(physics, 4);
    const sag = lowest(getPositions(physics, mat));
    expect(sag).toBeLessThan(-0.1);
    expect(lowest(getPositions(physics, cube)) - sag).toBeGreaterThan(0);
    expect(lowest(getPositions(physics, cube)) - sag).toBeLessThan(0.04);
  });
});

test.each(['Rapier ball', 'solid'])('a %s that flies into a loose sheet shares its momentum with it', async (kind) => {
  const { physics, rigid } = await inSpace();
  const sheet = addCloth(physics, { mesh: sheetMesh(14), drag: 0 });
  const ball =
    kind !== 'solid' &&
    addRigid(rigid, ColliderDesc.ball(0.15).setMass(0.27), v(0, 0.4, 0), RigidBodyDesc.dynamic().setLinvel(0, -3, 0));
  const cube =
    !ball &&
    addCube(physics, 0, {
      material: { youngModulus: 1e4, density: 10 },
      position: v(0, 0.4, 0),
      velocity: v(0, -3, 0),
    });
  run(physics, 0.6);
  const [ours, theirs] = [
    getBodyState(physics, sheet).velocity.y,
    (ball ? ball.linvel() : getBodyState(physics, cube).velocity).y,
  ];
  expect(ours).toBeLessThan(-1);
  expect((0.2 * ours + 0.27 * theirs) / (0.27 * -3)).toBeCloseTo(1, 2);
});

test('a crate rests on a sheet on the floor, and both fall asleep', async () => {
  const { physics, rigid } = await makeWorld();
  const sheet = addCloth(physics, { mesh: sheetMesh(16), position: v(0, 0.01, 0) });
  const crate = addRigid(rigid, ColliderDesc.cuboid(0.2, 0.2, 0.2).setMass(50), v(0, 0.6, 0));
  run(physics, 2);
  expect(crate.translation().y).toBeCloseTo(0.21, 2);
  expect(lowest(getPositions(physics, sheet))).toBeGreaterThan(0.004);
  expect([getStats(physics).awakeBodies, crate.isSleeping()]).toEqual([0, true]);
});

test('a crumpled sheet over a box falls asleep, and wakes when the box goes', async () => {
  const { physics, rigid } = await makeWorld();
  const box = rigid.createCollider(ColliderDesc.cuboid(0.2, 0.2, 0.2).setTranslation(0.01, 0.2, 0.02));
  const sheet = addCloth(physics, { mesh: sheetMesh(24, 1.2), position: v(0, 0.55, 0), selfCollision: false });
  run(physics, 6);
  expect(getStats(physics).awakeBodies).toBe(0);
  expect(depthIn(box, getPositions(physics, sheet))).toBe(0);
  rigid.removeCollider(box, true);
  expect(peakSpeed(physics, sheet, 1 / 60)).toBeGreaterThan(0.05);
});

test('a sensor changes nothing, and is entered once', async () => {
  const [plain, sensed] = [await makeWorld(), await makeWorld()];
  const sensor = sensed.rigid.createCollider(ColliderDesc.cuboid(2, 0.3, 2).setSensor(true));
  const [a, b] = [plain, sensed].map(({ physics }) =>
    addCloth(physics, { mesh: sheetMesh(8), position: v(0, 1, 0), rotation: turn(v(1, 0, 0), 0.4) }),
  );
  const events = [];
  run(plain.physics, 1.5);
  run(sensed.physics, 1.5, () => events.push(...eventsOf(sensed.physics)));
  expect(largestDifference(getPositions(plain.physics, a), getPositions(sensed.physics, b))).toBe(0);
  expect(events.map(({ type, collider }) => [type, collider])).toEqual([
    ['begin', sensor.handle],
    ['begin', sensed.ground.handle],
  ]);
});

describe('attachments', () => {
  const addCurtain = (physics) =>
    addCloth(physics, { mesh: sheetMesh(9), pinned: firstRow(9), rotation: UPRIGHT, drag: 2 });

  test.each([0.1, 1, 10])(
    'a weight of %d kg hangs still from cloth, pulls with its weight, and lets go when removed',
    async (mass) => {
      const { physics, rigid } = await makeWorld({ floor: false, sleep: false });
      const curtain = addCurtain(physics);
      const weight = addRigid(
        rigid,
        ColliderDesc.ball(0.05).setMass(mass),
        v(0, -0.6, 0),
        RigidBodyDesc.dynamic().setLinvel(0.2, 0, 0.2).setLinearDamping(2).setAngularDamping(2),
      );
      const link = attach(physics, curtain, { vertex: 76, body: weight });
      run(physics, 7);
      // Rapier's damping takes its share of each step's fall.
      expect(physics.components.Attachment.force[link] / ((mass * G) / (1 + 2 / 60))).toBeCloseTo(1, 1);
      expect(peakSpeed(physics, curtain, 0.5)).toBeLessThan(0.01);
      expect(weight.translation().y).toBeCloseTo(-0.6 - (mass * G) / 2500, 1);
      rigid.removeRigidBody(weight);
      step(physics);
      expect(eventsOf(physics)).toContainEqual({ type: 'break', attachment: link, entity: curtain });
    },
  );

  test.each(['fixed', 'sleeping'])(
    'a sheet hangs still from a %s body, and falls when that is removed',
    async (kind) => {
      const { physics, rigid } = await makeWorld({ floor: false, sleep: false });
      rigid.createCollider(ColliderDesc.cuboid(1, 0.1, 1).setTranslation(0, 0.7, 0));
      const description = kind === 'fixed' ? RigidBodyDesc.fixed() : RigidBodyDesc.dynamic().setSleeping(true);
      const body = addRigid(rigid, ColliderDesc.cuboid(0.6, 0.1, 0.3).setMass(20), v(0, 0.9, 0), description);
      const sheet = addCloth(physics, { mesh: sheetMesh(9), rotation: UPRIGHT, drag: 2 });
      for (const vertex of firstRow(9)) attach(physics, sheet, { vertex, body });
      run(physics, 2);
      expect(peakSpeed(physics, sheet, 0.5)).toBeLessThan(0.01);
      expect(distance(centreOf(physics, sheet))).toBeLessThan(0.005);
      rigid.removeRigidBody(body);
      run(physics, 0.5);
      expect(centreOf(physics, sheet).y).toBeLessThan(-0.5);
    },
  );

  test('a sheet held by a fast kinematic body keeps up with it', async () => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const sheet = addCloth(physics, { mesh: sheetMesh(9), rotation: UPRIGHT });
    const bar = rigid.createRigidBody(RigidBodyDesc.kinematicVelocityBased().setLinvel(0, 0, 10));
    for (const vertex of [0, 8]) attach(physics, sheet, { vertex, body: bar });
    run(physics, 0.5);
    run(physics, 1, () =>
      expect(distance(pointAt(getPositions(physics, sheet), 0), v(-0.5, 0.5, bar.translation().z))).toBeLessThan(1e-4),
    );
  });

  test.each([
    [1, true],
    [8, false],
  ])('one that bears %d N breaks under a sheet of 2 N: %s', async (breakForce, breaks) => {
    const { physics } = await makeWorld({ floor: false });
    const sheet = addCloth(physics, { mesh: sheetMesh(9), rotation: UPRIGHT, drag: 3 });
    attach(physics, sheet, { vertex: 4, breakForce });
    run(physics, 2);
    expect(centreOf(physics, sheet).y < -2).toBe(breaks);
  });

  test('cloth hangs from cloth, and a solid from that', async () => {
    const { physics } = await makeWorld({ floor: false });
    const top = addCurtain(physics);
    const bottom = addCloth(physics, { mesh: sheetMesh(9), rotation: UPRIGHT, position: v(0, -1.05, 0), drag: 2 });
    for (const vertex of firstRow(9)) attach(physics, bottom, { vertex, other: { entity: top, vertex: 72 + vertex } });
    const cube = addCube(physics, 0, {
      material: { youngModulus: 1e5, density: 20 },
      position: v(0, -1.75, 0),
      drag: 2,
    });
    attach(physics, cube, { vertex: 72, other: { entity: bottom, vertex: 76 } });
    run(physics, 4);
    expect(distance(centreOf(physics, cube), v(0, -1.75, 0))).toBeLessThan(0.03);
    expect(getStats(physics).awakeBodies).toBe(0);
  });
});

test("Rapier's character controller stands on taut cloth", async () => {
  const { physics, rigid } = await makeWorld({ floor: false });
  addCloth(physics, { mesh: sheetMesh(9, 2), pinned: borderOf(9) });
  const controller = rigid.createCharacterController(0.02);
  const body = addRigid(rigid, ColliderDesc.capsule(0.3, 0.2), v(0, 0.8, 0), RigidBodyDesc.kinematicPositionBased());
  run(physics, 1, () => {
    controller.computeColliderMovement(body.collider(0), v(0, -0.03, 0));
    body.setNextKinematicTranslation(v(0, body.translation().y + controller.computedMovement().y, 0));
  });
  expect(body.translation().y).toBeGreaterThan(0.3);
  expect(body.translation().y).toBeLessThan(0.55);
});

test.each([false, true])(
  'a coarse sheet stays outside a fine, lumpy triangle mesh (inside out: %s)',
  async (isFlipped) => {
    const { physics, rigid } = await makeWorld();
    const { positions, indices } = sphereMesh(0.3, 32);
    const lumpy = pointsOf(positions).flatMap(({ x, y, z }) => {
      const swell = 1 + 0.2 * Math.sin(25 * x) * Math.sin(25 * z);
      return [swell * x, swell * y + 0.3, swell * z];
    });
    const collider = ColliderDesc.trimesh(
      Float32Array.from(lumpy),
      Uint32Array.from(isFlipped ? indices.toReversed() : indices),
    );
    rigid.createCollider(collider);
    const sheet = addCloth(physics, {
      mesh: sheetMesh(16, 1),
      position: v(0, 1.2, 0),
      selfCollision: false,
      friction: 1,
    });
    run(physics, 1.5);
    for (const { x, y, z } of pointsOf(getPositions(physics, sheet))) {
      const radius = Math.hypot(x, y - 0.3, z);
      const [unitX, unitZ] = [x, z].map((value) => (0.3 * value) / radius);
      expect(radius).toBeGreaterThan(0.3 * (1 + 0.2 * Math.sin(25 * unitX) * Math.sin(25 * unitZ)) - 0.005);
    }
    expect(physics.components.Particles.substeps[sheet]).toBeLessThan(30);
  },
);

// The gap once grew by metres a second. Light corners still yield by some centimetres.
test('a small ball hangs on long arms from a canopy', async () => {
  const { physics, rigid } = await makeWorld({ floor: false });
  const pinned = ({ x, z }) => Math.abs(x) < 0.7 && Math.abs(z) < 0.7;
  const canopy = addCloth(physics, { mesh: sheetMesh(11, 2), position: v(0, 2, 0), pinned });
  const body = addRigid(rigid, ColliderDesc.ball(0.1).setMass(1), v());
  const corners = [0, 10, 110, 120];
  for (const vertex of corners) attach(physics, canopy, { vertex, body });
  run(physics, 3);
  const height = corners.reduce((sum, vertex) => sum + pointAt(getPositions(physics, canopy), vertex).y / 4, 0);
  expect(Math.abs(height - body.translation().y - 2)).toBeLessThan(0.1);
});

test('under a budget that nothing fits, a hammock holds its load and a hard ball keeps its gas', async () => {
  const { physics, rigid } = await makeWorld({ budgetMs: 1e-3 });
  addCloth(physics, { mesh: sheetMesh(13), pinned: borderOf(13), position: v(0, 1, 0) });
  const load = addRigid(rigid, ColliderDesc.ball(0.15).setMass(10), v(0, 1.3, 0));
  const ball = addCloth(physics, { mesh: sphereMesh(0.15, 6), position: v(6, 0.2, 0), pressure: 5000 });
  run(physics, 2);
  expect(load.translation().y).toBeGreaterThan(0.8);
  for (const point of pointsOf(getPositions(physics, ball))) expect(distance(point, v(6, 0.15, 0))).toBeLessThan(0.5);
});

test('a character walks through a curtain, and stands on a trampoline', async () => {
  const { physics, rigid } = await makeWorld();
  addCloth(physics, { mesh: sheetMesh(9, 1.6), rotation: UPRIGHT, position: v(0, 1.6, -0.8), pinned: firstRow(9) });
  addCloth(physics, { mesh: sheetMesh(9, 6), position: v(0, 0.5, 0), pinned: borderOf(9) });
  const walker = addRigid(rigid, ColliderDesc.capsule(0.5, 0.25), v(0, 1.3, 0), RigidBodyDesc.kinematicPositionBased());
  const controller = rigid.createCharacterController(0.02);
  run(physics, 0.1);
  run(physics, 2, () => {
    controller.computeColliderMovement(walker.collider(0), v(0, -0.02, -0.02));
    const [{ x, y, z }, move] = [walker.translation(), controller.computedMovement()];
    walker.setNextKinematicTranslation(v(x + move.x, y + move.y, z + move.z));
  });
  expect(walker.translation().z).toBeLessThan(-2);
  expect(walker.translation().y).toBeGreaterThan(1);
});
