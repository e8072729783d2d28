import { entityExists, observe, onRemove, removeEntity } from 'bitecs';
import {
  addSolid,
  addSystem,
  attach,
  getBodyState,
  getRigidPose,
  getStats,
  getSurface,
  grab,
  moveAttachment,
  movePins,
  setRigidity,
  step,
  teleport,
} from 'pliant';
import { describe, expect, test } from 'vitest';
import {
  CUBE,
  ColliderDesc,
  G,
  RigidBodyDesc,
  addCube,
  addRigid,
  blockTets,
  centreOf,
  distance,
  eventsOf,
  inSpace,
  makeWorld,
  peakSpeed,
  pointAt,
  run,
  sphereMesh,
  turn,
  v,
} from './support.js';

/** The middle of the cube's top face, and of its bottom face. */
const [TOP, BOTTOM] = [72, 52];
const vertexOf = (physics, entity, vertex) => pointAt(getSurface(physics, entity).positions, vertex);

describe.each([60, 144])('drawn at %i Hz', (rate) => {
  test.each([
    ['tets', { tets: CUBE }, [TOP, 70, 74, 22]],
    ['a mesh', { mesh: sphereMesh(0.15) }, [0, 140]],
  ])('vertices of %s attached to a body at 10 m/s stay within 0.1 mm of it', async (_, shape, vertices) => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const carrier = rigid.createRigidBody(RigidBodyDesc.kinematicVelocityBased().setLinvel(10, 0, 0));
    const body = addSolid(physics, { ...shape, material: { youngModulus: 1e6 } });
    const offsets = vertices.map((vertex) => vertexOf(physics, body, vertex));
    for (const vertex of vertices) attach(physics, body, { vertex, body: carrier });
    for (let frame = 0; frame < rate; frame++) {
      step(physics, 1 / rate);
      const { position } = getRigidPose(physics, carrier);
      vertices.forEach((vertex, i) => {
        expect(
          distance(vertexOf(physics, body, vertex), v(position.x + offsets[i].x, offsets[i].y, offsets[i].z)),
        ).toBeLessThan(1e-4);
      });
    }
  });
});

test.each([
  ['dynamic', () => RigidBodyDesc.dynamic().lockTranslations()],
  ['fixed', () => RigidBodyDesc.fixed()],
  ['kinematic', () => RigidBodyDesc.kinematicPositionBased()],
  ['sleeping', () => RigidBodyDesc.dynamic().lockTranslations().setSleeping(true)],
])('a solid hangs from a %s body, settles, and falls when that is removed', async (_, describeBody) => {
  const { physics, rigid } = await makeWorld({ floor: false });
  const hook = addRigid(rigid, ColliderDesc.ball(0.05).setMass(5), v(0, 0.3, 0), describeBody());
  const cube = addCube(physics, 1e7, { position: v(), drag: 1 });
  const attachment = attach(physics, cube, { vertex: TOP, body: hook });
  run(physics, 3, () => expect(centreOf(physics, cube).y).toBeLessThan(1e-5));
  expect(centreOf(physics, cube).y).toBeGreaterThan(-0.01);
  expect(physics.components.Attachment.force[attachment]).toBeCloseTo(27 * G, -1);
  expect(getStats(physics).awakeBodies).toBe(0);

  rigid.removeRigidBody(hook);
  rigid.createRigidBody(RigidBodyDesc.fixed());
  step(physics);
  expect(eventsOf(physics)).toEqual([{ type: 'break', attachment, entity: cube }]);
  expect(entityExists(physics.world, attachment)).toBe(false);
  run(physics, 0.5);
  expect(centreOf(physics, cube).y).toBeLessThan(-0.5);
});

test('an observer of a break may remove another attachment', async () => {
  const { physics, rigid } = await makeWorld({ floor: false });
  const hook = addRigid(rigid, ColliderDesc.ball(0.05), v(0, 0.3, 0), RigidBodyDesc.fixed());
  const cube = addCube(physics, 1e7, { position: v() });
  const other = attach(physics, cube, { vertex: BOTTOM });
  const attachment = attach(physics, cube, { vertex: TOP, body: hook });
  observe(physics.world, onRemove(physics.components.Attachment), (entity) => {
    if (entity === attachment) removeEntity(physics.world, other);
  });
  rigid.removeRigidBody(hook);
  step(physics);
  expect(eventsOf(physics)).toEqual([{ type: 'break', attachment, entity: cube }]);
  run(physics, 0.5);
  expect(centreOf(physics, cube).y).toBeLessThan(-0.5);
});

test('an attachment pulls both ways', async () => {
  const { physics, rigid } = await inSpace();
  const ball = addRigid(rigid, ColliderDesc.ball(0.1).setMass(9), v(0, 0.3, 0));
  const cube = addCube(physics, 1e6, { position: v(), velocity: v(0, -2, 0) });
  attach(physics, cube, { vertex: TOP, body: ball });
  run(physics, 1);
  expect(ball.linvel().y).toBeCloseTo(-1.5, 2);
  expect(getBodyState(physics, cube).velocity.y).toBeCloseTo(-1.5, 2);
});

test.each([
  [1.2, true],
  [0.8, false],
])('an attachment of %d times the weight holds: %s', async (share, holds) => {
  const { physics } = await makeWorld({ floor: false });
  const cube = addCube(physics, 1e9, { position: v() });
  attach(physics, cube, { vertex: TOP, breakForce: share * 27 * G });
  const breaks = [];
  run(physics, 1, () => breaks.push(...eventsOf(physics)));
  expect(breaks.length).toBe(holds ? 0 : 1);
  expect(centreOf(physics, cube).y > -0.01).toBe(holds);
});

test('a springy attachment stretches by weight over stiffness', async () => {
  const { physics } = await makeWorld({ floor: false, sleep: false });
  const cube = addCube(physics, 1e10, { position: v(), drag: 5 });
  attach(physics, cube, { vertex: TOP, stiffness: 2000 });
  run(physics, 4);
  expect(centreOf(physics, cube).y).toBeCloseTo((-27 * G) / 2000, 3);
});

test.each([0, 1])('a solid whose vertex 0 is attached to its vertex %i falls as it would have', async (vertex) => {
  const { physics } = await makeWorld({ floor: false });
  const [tied, free] = [0, 2].map((x) => addCube(physics, 1e5, { position: v(x, 0, 0) }));
  attach(physics, tied, { vertex: 0, other: { entity: tied, vertex } });
  run(physics, 0.3);
  expect(getBodyState(physics, tied).velocity.y).toBeCloseTo(getBodyState(physics, free).velocity.y, 2);
});

test('one solid hangs from another, until the attachment is removed', async () => {
  const { physics } = await makeWorld({ floor: false });
  const upper = addCube(physics, 1e8, { position: v(), pinned: [TOP] });
  const lower = addCube(physics, 1e8, { position: v(0, -0.35, 0) });
  const attachment = attach(physics, lower, { vertex: TOP, other: { entity: upper, vertex: BOTTOM } });
  run(physics, 2);
  expect(distance(centreOf(physics, lower), v(0, -0.35, 0))).toBeLessThan(2e-3);
  removeEntity(physics.world, attachment);
  run(physics, 0.5);
  expect(centreOf(physics, lower).y).toBeLessThan(-1);
  expect(distance(centreOf(physics, upper))).toBeLessThan(2e-3);
});

test('removing a solid removes its attachments', async () => {
  const { physics } = await makeWorld();
  const [a, b] = [0, 1].map((x) => addCube(physics, 1e6, { position: v(x, 0.151, 0) }));
  const attachments = [attach(physics, a, { vertex: 0, other: { entity: b, vertex: 0 } }), grab(physics, b, 3)];
  removeEntity(physics.world, b);
  run(physics, 0.2);
  expect(attachments.map((attachment) => entityExists(physics.world, attachment))).toEqual([false, false]);
});

test('a stiff rod on one pin swings with the period of a compound pendulum', async () => {
  const { physics } = await makeWorld({ floor: false, sleep: false });
  // Vertex 4 is the middle of the end at -x.
  const rod = addSolid(physics, {
    tets: blockTets([20, 2, 2], 0.05),
    material: { youngModulus: 1e10 },
    rotation: turn(v(0, 0, 1), 0.1 - Math.PI / 2),
    pinned: [4],
  });
  const pin = vertexOf(physics, rod, 4);
  const crossings = [];
  let before = 1;
  run(physics, 6, (i) => {
    const side = centreOf(physics, rod).x - pin.x;
    if (side * before < 0) crossings.push(i / 60);
    before = side;
  });
  expect((crossings[6] - crossings[0]) / 3 / (2 * Math.PI * Math.sqrt(2 / (3 * G)))).toBeCloseTo(1, 1.5);
  expect(distance(vertexOf(physics, rod, 4), pin)).toBeLessThan(1e-4);
});

test.each([
  ['a face', ({ y }) => y > 0.14],
  ['a point', [TOP]],
])('moving pins on %s carry the body, and hold their place exactly', async (_, pinned) => {
  const { physics } = await makeWorld({ floor: false });
  const cube = addCube(physics, 1e6, { position: v(), pinned, drag: 2 });
  let time = 0;
  addSystem(physics, 'beforeRigid', () =>
    movePins(physics, cube, {
      position: v(Math.min((time += 1 / 60), 1), 0, 0),
      rotation: turn(v(0, 1, 0), Math.min(time, 1)),
    }),
  );
  run(physics, 6, () =>
    expect(distance(vertexOf(physics, cube, TOP), v(Math.min(time, 1), 0.15, 0))).toBeLessThan(1e-4),
  );
  expect(distance(centreOf(physics, cube), v(1, 0, 0))).toBeLessThan(0.03);
});

test.each([3e4, 1e9])(
  'a grab lifts a body of %d Pa to the hand, and cannot drag it through the floor',
  async (youngModulus) => {
    const { physics } = await makeWorld();
    const cube = addSolid(physics, {
      mesh: sphereMesh(0.15),
      targetTets: 400,
      material: { youngModulus },
      position: v(0, 0.16, 0),
      drag: 2,
    });
    const hand = grab(physics, cube, 0);
    moveAttachment(physics, hand, v(0.5, 1, 0));
    run(physics, 4);
    expect(distance(vertexOf(physics, cube, 0), v(0.5, 1, 0))).toBeLessThan(0.03);
    moveAttachment(physics, hand, v(0, -3, 0));
    expect(peakSpeed(physics, cube, 2)).toBeLessThan(30);
    expect(centreOf(physics, cube).y).toBeGreaterThan(0);
  },
);

test('what is attached to a teleported body is reeled in, not flung', async () => {
  const { physics, rigid } = await inSpace();
  const cube = addCube(physics, 2e6, { position: v(), pinned: ({ y }) => y < -0.1 });
  const ball = addRigid(rigid, ColliderDesc.ball(0.05).setMass(1), v(0, 0.3, 0));
  attach(physics, cube, { vertex: TOP, body: ball });
  teleport(physics, cube, { position: v(0, -10, 0) });
  run(physics, 4, () => expect(distance(ball.linvel())).toBeLessThan(5));
  expect(distance(ball.translation(), v(0, -9.7, 0))).toBeLessThan(0.02);
});

test('an attachment breaks when the soft body at its far end is removed', async () => {
  const { physics } = await makeWorld();
  const [a, b] = [0, 1].map((x) => addCube(physics, 1e6, { position: v(x, 0.151, 0) }));
  const attachment = attach(physics, a, { vertex: 0, other: { entity: b, vertex: 0 } });
  removeEntity(physics.world, b);
  step(physics);
  expect(eventsOf(physics)).toContainEqual({ type: 'break', attachment, entity: a });
});

test.each(['adaptive', 'rigid', 'elastic'])(
  'an attachment that is pulled away from a pinned steel body breaks, when that is %s',
  async (mode) => {
    const { physics } = await makeWorld({ floor: false });
    const cube = addCube(physics, 2e11, { position: v(), pinned: ({ y }) => y < -0.1 });
    setRigidity(physics, cube, mode);
    const attachment = attach(physics, cube, { vertex: TOP, breakForce: 100 });
    run(physics, 0.3);
    expect(entityExists(physics.world, attachment)).toBe(true);
    moveAttachment(physics, attachment, v(3, 0, 0));
    run(physics, 0.1);
    expect(entityExists(physics.world, attachment)).toBe(false);
  },
);
