import { removeEntity } from 'bitecs';
import { addSolid, castRay, getPositions, setVelocity, step } from 'pliant';
import { expect, test } from 'vitest';
import {
  ColliderDesc,
  G,
  RAPIER,
  RigidBodyDesc,
  addCube,
  addRigid,
  distance,
  eventsOf,
  inSpace,
  makeWorld,
  run,
  sphereMesh,
  v,
} from './support.js';

function collect(physics, seconds) {
  const events = [];
  run(physics, seconds, () => events.push(...eventsOf(physics)));
  return events;
}

test('landing gives one begin event, with its speed, and leaving gives one end', async () => {
  const { physics, ground } = await makeWorld();
  const cube = addCube(physics, 1e9, { position: v(1, 0.2, 2), velocity: v(0, -6, 0) });
  const [landing, ...others] = collect(physics, 2);
  expect(others).toEqual([]);
  expect(landing).toMatchObject({
    type: 'begin',
    entity: cube,
    collider: ground.handle,
    other: undefined,
    sensor: false,
  });
  expect(landing.speed).toBeCloseTo(6 + G / 60, 2);
  expect(distance(landing.point, v(1, 0, 2))).toBeLessThan(0.01);
  expect(distance(landing.normal, v(0, 1, 0))).toBeLessThan(1e-4);
  setVelocity(physics, cube, v(0, 5, 0));
  expect(collect(physics, 0.3)).toMatchObject([{ type: 'end', entity: cube, collider: ground.handle }]);
});

test('two soft bodies report their touch once, and its end when one is removed', async () => {
  const { physics } = await makeWorld({ floor: false });
  const lower = addCube(physics, 1e7, { position: v(), pinned: ({ y }) => y < -0.1 });
  const upper = addCube(physics, 1e7, { position: v(0.03, 0.35, 0.02) });
  const events = collect(physics, 2);
  expect(events).toMatchObject([{ type: 'begin', entity: lower, other: upper, collider: undefined }]);
  expect(events[0].normal.y).toBeLessThan(-0.99);
  removeEntity(physics.world, upper);
  expect(collect(physics, 0.1)).toMatchObject([{ type: 'end', entity: lower, other: upper }]);
});

test.each([
  ['a box that overlaps the floor', () => ColliderDesc.cuboid(1, 0.4, 1), ['begin']],
  ['a thin sheet', () => ColliderDesc.cuboid(1, 0.001, 1).setTranslation(0, 0.7, 0), ['begin', 'end']],
  ['a speck', () => ColliderDesc.ball(0.005).setTranslation(0.02, 0.7, 0.01), ['begin', 'end']],
])('falling through a sensor, %s, leaves the path as it was', async (_, describeSensor, types) => {
  const [plain, sensed] = [await makeWorld(), await makeWorld()];
  const sensor = sensed.rigid.createCollider(describeSensor().setSensor(true));
  const [a, b] = [plain, sensed].map(({ physics }) => addCube(physics, 1e6, { position: v(0, 1.2, 0) }));
  run(plain.physics, 2);
  const events = collect(sensed.physics, 2).filter((event) => event.sensor);
  expect(getPositions(sensed.physics, b)).toEqual(getPositions(plain.physics, a));
  expect(events).toMatchObject(types.map((type) => ({ type, entity: b, collider: sensor.handle })));
});

test.each([true, false])(
  "none of the game's Rapier events is lost in catch-up, with autoDrain %s",
  async (autoDrain) => {
    const eventsAt = async (frameSeconds) => {
      const eventQueue = new RAPIER.EventQueue(autoDrain);
      const { physics, rigid } = await makeWorld({ eventQueue });
      const { COLLISION_EVENTS, CONTACT_FORCE_EVENTS } = RAPIER.ActiveEvents;
      for (let i = 0; i < 8; i++)
        addRigid(
          rigid,
          ColliderDesc.ball(0.1).setActiveEvents(COLLISION_EVENTS | CONTACT_FORCE_EVENTS),
          v(i, 0.2 + 0.05 * i, 0),
        );
      const [collisions, forces] = [[], []];
      for (let steps = 0; steps < 32;) {
        steps += step(physics, frameSeconds);
        eventQueue.drainCollisionEvents((...event) => collisions.push(event));
        eventQueue.drainContactForceEvents((event) =>
          forces.push([event.collider2(), event.totalForce().y, event.maxForceMagnitude()]),
        );
      }
      return { collisions, forces };
    };
    const everyStep = await eventsAt(undefined);
    expect(everyStep.collisions.length).toBe(8);
    expect(await eventsAt(4 / 60)).toEqual(everyStep);
  },
);

test('our own events are kept across the steps of a frame', async () => {
  const { physics } = await makeWorld();
  addCube(physics, 1e8);
  expect(step(physics, 4 / 60)).toBe(4);
  expect(eventsOf(physics)).toMatchObject([{ type: 'begin' }]);
});

test("the game's Rapier hooks run, with or without a queue", async () => {
  const hooks = { filterContactPair: () => null, filterIntersectionPair: () => true };
  const { physics, rigid } = await makeWorld({ hooks });
  const ball = addRigid(
    rigid,
    ColliderDesc.ball(0.1).setActiveHooks(RAPIER.ActiveHooks.FILTER_CONTACT_PAIRS),
    v(0, 0.2, 0),
    RigidBodyDesc.dynamic(),
  );
  run(physics, 1);
  expect(ball.translation().y).toBeLessThan(-3);
});

test('a ray hits the nearest drawn surface, even after a long journey', async () => {
  const { physics } = await inSpace();
  const options = {
    mesh: sphereMesh(0.25, 32),
    targetTets: 200,
    material: { youngModulus: 1e6 },
    velocity: v(300, 0, 0),
  };
  const near = addSolid(physics, { ...options, collisionGroups: 0x0001_0001 });
  const far = addSolid(physics, { ...options, position: v(0, 0, 2) });
  run(physics, 3);
  const hit = castRay(physics, v(900, 0, -5), v(0, 0, 10));
  expect(hit.entity).toBe(near);
  expect(hit.distance).toBeCloseTo(4.75, 2);
  expect(hit.normal.z).toBeLessThan(-0.99);
  expect(options.mesh.positions[3 * hit.vertex + 2]).toBeCloseTo(-0.25, 2);
  expect(castRay(physics, v(900, 0, -5), v(0, 0, 1), { collisionGroups: 0x0002_0002 }).entity).toBe(far);
  expect(castRay(physics, v(900, 0, -5), v(0, 0, 1), { maxDistance: 4 })).toBeUndefined();
  expect(castRay(physics, v(0, 0, -5), v(0, 0, 1))).toBeUndefined();
  // A short ray reaches the skin without reaching the middle, and one from inside leaves the middle behind.
  expect(castRay(physics, v(900, 0, -5), v(0, 0, 1), { maxDistance: 4.76 }).entity).toBe(near);
  expect(castRay(physics, v(900, 0, 0.2), v(0, 0, 1)).distance).toBeCloseTo(0.05, 2);
  expect(castRay(physics, v(900, 0, 0.3), v(0, 0, 1)).entity).toBe(far);
});
