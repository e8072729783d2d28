import { addComponent, hasComponent, removeComponent, removeEntity } from 'bitecs';
import {
  applyImpulse,
  getBodyState,
  getPositions,
  getStats,
  grab,
  moveAttachment,
  movePins,
  setForce,
  setMaterial,
  step,
  teleport,
} from 'pliant';
import { expect, test } from 'vitest';
import {
  ColliderDesc,
  RigidBodyDesc,
  addCube,
  addRigid,
  centreOf,
  distance,
  eventsOf,
  inSpace,
  largestDifference,
  makeWorld,
  peakSpeed,
  run,
  turn,
  v,
} from './support.js';

async function sleepingStack(options = {}) {
  const world = await makeWorld();
  const lower = addCube(world.physics, 1e6, options);
  const upper = addCube(world.physics, 1e6, { position: v(0, 0.455, 0) });
  const far = addCube(world.physics, 1e6, { position: v(3, 0.151, 0) });
  run(world.physics, 2);
  expect(getStats(world.physics).awakeBodies).toBe(0);
  const isAsleep = (entity) => hasComponent(world.physics.world, entity, world.physics.components.Asleep);
  return { ...world, lower, upper, far, isAsleep };
}

test.each([
  ['it is lifted', ({ physics, lower }) => moveAttachment(physics, grab(physics, lower, 0), v(0, 1, 0))],
  ['its material changes', ({ physics, lower }) => setMaterial(physics, lower, { youngModulus: 1e5 })],
  ['it is struck', ({ physics, lower }) => applyImpulse(physics, lower, v(5, 0, 0))],
  ['a force is set', ({ physics, lower }) => setForce(physics, lower, v(500, 0, 0))],
  ['its tag is removed', ({ physics, lower }) => removeComponent(physics.world, lower, physics.components.Asleep)],
  [
    'a Rapier body arrives',
    ({ rigid }) =>
      addRigid(rigid, ColliderDesc.ball(0.05), v(-0.4, 0.15, 0), RigidBodyDesc.dynamic().setLinvel(30, 0, 0)),
  ],
  [
    'a soft body arrives',
    ({ physics }) => addCube(physics, 1e6, { position: v(-0.35, 0.16, 0), velocity: v(5, 0, 0) }),
  ],
])('a sleeping body and its neighbour wake on the next step when %s', async (_, disturb) => {
  const stack = await sleepingStack();
  disturb(stack);
  step(stack.physics);
  expect([stack.lower, stack.upper, stack.far].map(stack.isAsleep)).toEqual([false, false, true]);
});

test.each([
  ['the floor is removed', ({ rigid, ground }) => rigid.removeCollider(ground, false)],
  ['the floor is disabled', ({ ground }) => ground.setEnabled(false)],
  ['the floor is moved', ({ ground }) => ground.setTranslation(v(0, -3, 0))],
  ['gravity changes', ({ rigid }) => (rigid.gravity = v(0, 9.81, 0))],
])('every sleeper moves on the next step when %s', async (_, disturb) => {
  const stack = await sleepingStack();
  disturb(stack);
  step(stack.physics);
  expect(getStats(stack.physics).awakeBodies).toBe(3);
  expect(Math.abs(getBodyState(stack.physics, stack.far).velocity.y)).toBeGreaterThan(0.1);
});

test('moving its pins wakes a sleeper', async () => {
  const { physics, lower, isAsleep } = await sleepingStack({ pinned: ({ y }) => y < -0.14 });
  movePins(physics, lower, { position: v(0, 0.151, 0) });
  expect(isAsleep(lower)).toBe(true);
  movePins(physics, lower, { position: v(0, 0.16, 0) });
  expect(isAsleep(lower)).toBe(false);
});

test.each([
  ['removed', (physics, entity) => removeEntity(physics.world, entity)],
  ['disabled', (physics, entity) => addComponent(physics.world, entity, physics.components.Disabled)],
  ['teleported', (physics, entity) => teleport(physics, entity, { position: v(-3, 0.151, 0) })],
])('what sleeps on a body falls when that is %s', async (_, takeAway) => {
  const { physics, rigid, lower, upper } = await sleepingStack();
  const box = addRigid(rigid, ColliderDesc.cuboid(0.1, 0.1, 0.1).setMass(3), v(0, 0.72, 0));
  run(physics, 2.5);
  expect(box.isSleeping()).toBe(true);
  takeAway(physics, lower);
  run(physics, 2);
  expect(centreOf(physics, upper).y).toBeCloseTo(0.15, 2);
  expect(box.translation().y).toBeLessThan(0.41);
});

test.each([
  [{ sleep: false }, {}],
  [{}, { canSleep: false }],
])('sleep can be turned off with %o and %o', async (ofWorld, ofBody) => {
  const { physics } = await makeWorld(ofWorld);
  addCube(physics, 1e6, ofBody);
  run(physics, 2);
  expect(getStats(physics).awakeBodies).toBe(1);
});

test('a disabled body stays where it is, and carries on as it was when enabled', async () => {
  const paths = [];
  for (const pauses of [false, true]) {
    const { physics } = await makeWorld({ floor: false });
    const cube = addCube(physics, 1e5, { velocity: v(1, 2, 0), angularVelocity: v(0, 1, 2) });
    run(physics, 0.5);
    if (pauses) {
      addComponent(physics.world, cube, physics.components.Disabled);
      expect(peakSpeed(physics, cube, 1)).toBe(0);
      removeComponent(physics.world, cube, physics.components.Disabled);
    }
    run(physics, 0.5);
    paths.push(getPositions(physics, cube));
  }
  expect(largestDifference(...paths)).toBeLessThan(1e-4);
});

test.each([
  ['a face', ({ y }) => y > 0.14],
  ['a point', [72]],
])('a body hanging by %s is teleported and reset with no whip', async (_, pinned) => {
  const { physics } = await makeWorld({ floor: false, sleep: false });
  const cube = addCube(physics, 1e6, { position: v(), pinned, drag: 3 });
  run(physics, 3);
  teleport(physics, cube, { position: v(100, 5, -40), rotation: turn(v(0, 1, 0), 2) });
  expect(peakSpeed(physics, cube, 1)).toBeLessThan(0.01);
  expect(distance(centreOf(physics, cube), v(100, 5, -40))).toBeLessThan(0.02);
  teleport(physics, cube, { position: v(1, 1, 1), reset: true });
  expect(distance(centreOf(physics, cube), v(1, 1, 1))).toBeLessThan(1e-5);
  expect(peakSpeed(physics, cube, 1)).toBeLessThan(0.3);
});

test('a sleeper wakes when its floor turns to ice, and when a sensor appears over it', async () => {
  const { physics, rigid, ground, far, isAsleep } = await sleepingStack();
  ground.setFriction(0);
  step(physics);
  expect(isAsleep(far)).toBe(false);
  run(physics, 2);
  expect(isAsleep(far)).toBe(true);
  rigid.createCollider(ColliderDesc.ball(0.5).setTranslation(3, 0, 0).setSensor(true));
  step(physics);
  expect(eventsOf(physics)).toMatchObject([{ type: 'begin', entity: far, sensor: true }]);
});

test('a body that a faint force has only begun to move does not fall asleep', async () => {
  const { physics } = await inSpace();
  const cube = addCube(physics, 1e6, { position: v() });
  setForce(physics, cube, v(27 * 0.005, 0, 0));
  run(physics, 4);
  expect(centreOf(physics, cube).x).toBeCloseTo(0.04, 2);
});
