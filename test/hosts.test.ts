import { addComponent, addEntity, createEntityIndex, createWorld, query, removeEntity, withVersioning } from 'bitecs';
import { addSolid, attach, getBodyState, getPositions, getStats, getSurface, setForce, step } from 'pliant';
import { expect, test } from 'vitest';
import { ColliderDesc, addCube, addRigid, blockTets, centreOf, makeWorld, run, sphereMesh, v } from './support.js';

test("bodies live in the game's own world, where it can query them and write their settings", async () => {
  const world = createWorld();
  const player = addEntity(world);
  const { physics } = await makeWorld({ world, floor: false });
  const cube = addCube(physics);
  const { SoftBody, Solid } = physics.components;
  expect(physics.world).toBe(world);
  expect([...query(world, [SoftBody, Solid])]).toEqual([cube]);
  expect([Solid.tetCount[cube], Solid.nodeCount[cube], Math.round(Solid.mass[cube])]).toEqual([320, 125, 27]);
  SoftBody.gravityScale[cube] = -1;
  removeEntity(world, player);
  run(physics, 1);
  expect(getBodyState(physics, cube).velocity.y).toBeCloseTo(9.81, 3);
});

test.each([
  ['plain', () => createWorld()],
  ['versioned', () => createWorld(createEntityIndex(withVersioning(8)))],
])('a reused %s id inherits nothing', async (_, makeEcsWorld) => {
  const [used, fresh] = [await makeWorld({ world: makeEcsWorld() }), await makeWorld()];
  const old = addCube(used.physics, 1e4, { friction: 0, drag: 3, pinned: [0] });
  setForce(used.physics, old, v(100, 0, 0));
  run(used.physics, 0.5);
  addComponent(used.physics.world, old, used.physics.components.Disabled);
  removeEntity(used.physics.world, old);
  const [a, b] = [used, fresh].map(({ physics }) =>
    addCube(physics, 1e5, { position: v(0, 0.4, 0), velocity: v(1, 0, 0) }),
  );
  // Stepped in turns, so that anything the two worlds shared would show.
  run(used.physics, 1, () => step(fresh.physics));
  expect(getPositions(used.physics, a)).toEqual(getPositions(fresh.physics, b));
});

test('adding and removing 10,000 bodies, colliders and attachments leaves the heap level', async () => {
  const { physics, rigid } = await makeWorld();
  const cycle = (i) => {
    const tets = blockTets([1 + (i % 2), 1, 1], 0.1 + 0.01 * (i % 7));
    const body = addSolid(physics, {
      tets,
      material: { youngModulus: 1e5 * (1 + (i % 3)) },
      position: v(0, 0.06, 0),
      pinned: i % 5 ? [] : [0],
    });
    const ball = addRigid(rigid, ColliderDesc.ball(0.05), v(0, 0.16, 0));
    attach(physics, body, { vertex: 1, body: ball });
    step(physics);
    getSurface(physics, body);
    removeEntity(physics.world, body);
    rigid.removeRigidBody(ball);
  };
  const footprint = () => [
    getStats(physics).heapBytes,
    physics.heap.reservedBytes,
    rigid.colliders.len(),
    query(physics.world, []).length,
  ];
  // The cycles repeat every 210, and 550 is a whole number of repeats before 10,000.
  for (let i = 0; i < 550; i++) cycle(i);
  const early = footprint();
  for (let i = 550; i < 10_000; i++) cycle(i);
  expect(footprint()).toEqual(early);
});

test('a 1,000-tet body that has rolled all over takes under 2 MB, and a copy of it far less', async () => {
  const { physics } = await makeWorld();
  const options = { mesh: sphereMesh(0.25, 50), material: { youngModulus: 1e6 }, position: v(0, 0.26, 0) };
  const empty = getStats(physics).heapBytes;
  const ball = addSolid(physics, options);
  run(physics, 8, (i) => setForce(physics, ball, v(150 * Math.cos(i / 70), 0, 150 * Math.sin(i / 45))));
  getSurface(physics, ball);
  const one = getStats(physics).heapBytes - empty;
  expect(one).toBeLessThan(2e6);
  addSolid(physics, { ...options, position: v(9, 1, 9) });
  expect(getStats(physics).heapBytes - empty - one).toBeLessThan(one / 10);
});

test('a mesh that is changed after use makes a new shape, and leaves the first as it was', async () => {
  const { physics } = await makeWorld();
  const tets = blockTets([2, 2, 2], 0.1);
  const small = addSolid(physics, { tets, material: { youngModulus: 1e8 }, position: v(0, 0.3, 0) });
  tets.positions.forEach((value, i) => (tets.positions[i] = 2 * value));
  const large = addSolid(physics, { tets, material: { youngModulus: 1e8 }, position: v(2, 0.3, 0) });
  run(physics, 1);
  expect(centreOf(physics, small).y).toBeCloseTo(0.1, 2);
  expect(centreOf(physics, large).y).toBeCloseTo(0.2, 2);
});
