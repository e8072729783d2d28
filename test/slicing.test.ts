// Making and refactoring bodies under a budget, on a clock that moves only when it is read.
import { addComponent, entityExists, hasComponent, query, removeEntity } from 'bitecs';
import {
  addSolid,
  applyImpulse,
  attach,
  getBodyState,
  getStats,
  getSurface,
  setBudget,
  setForce,
  setMaterial,
  setVelocity,
  step,
} from 'pliant';
import { describe, expect, test, vi } from 'vitest';
import { Solids } from '../systems/solids/solids.js';
import { CUBE, addCube, boxMesh, inSpace, largestDifference, makeWorld, run, sphereMesh, turn, v } from './support.js';

const BALL = { mesh: sphereMesh(0.2, 8), material: { youngModulus: 1e5 }, targetTets: 200 };
const TICK_MS = 0.05;

async function budgeted(make = inSpace) {
  const world = await make({ budgetMs: 4 });
  let time = 0;
  world.physics.schedule.now = () => (time += TICK_MS);
  return world;
}

const isPending = (physics, entity) => hasComponent(physics.world, entity, physics.components.Pending);

/** Returns the time of each step that it took. */
function drain(physics) {
  const times = [];
  while (getStats(physics).budget.pendingBodies > 0) times.push((step(physics), getStats(physics).stepMs));
  return times;
}

describe('a body made under a budget', () => {
  test.each([
    ['a mesh', BALL],
    ['tets', { tets: CUBE, material: BALL.material }],
  ])('from %s waits, within the budget, and is then the same to the bit', async (_, shape) => {
    const options = { ...shape, position: v(0, 0.3, 0), rotation: turn(v(1, 2, 3), 1), scale: v(1, 0.8, 1) };
    const { physics } = await budgeted(makeWorld);
    const entity = addSolid(physics, options);
    const { SoftBody, Solid, Pending } = physics.components;
    const has = () => [SoftBody, Pending, Solid].map((component) => hasComponent(physics.world, entity, component));
    const surface = getSurface(physics, entity);
    const waiting = structuredClone(surface);
    expect(has()).toEqual([true, true, false]);

    const times = drain(physics);
    expect(times.length).toBeGreaterThan(1);
    expect(Math.max(...times)).toBeLessThanOrEqual(4);
    expect(has()).toEqual([true, false, true]);
    expect(getSurface(physics, entity).positions).toBe(surface.positions);
    expect(surface.indices).toEqual(waiting.indices);
    expect(largestDifference(surface.positions, waiting.positions)).toBeLessThan(1e-5);
    expect(largestDifference(surface.normals, waiting.normals)).toBeLessThan(1e-3);

    const plain = (await makeWorld()).physics;
    const twin = addSolid(plain, options);
    for (const world of [physics, plain]) run(world, 0.5);
    expect(getSurface(physics, entity)).toEqual(getSurface(plain, twin));
  });

  test('is meshed once for a burst, and is ready at once if its like exists', async () => {
    const steps = [];
    for (const count of [1, 10]) {
      const { physics } = await budgeted();
      for (let i = 0; i < count; i++) addSolid(physics, { ...BALL, position: v(i, 0, 0) });
      steps.push(drain(physics).length);
      expect(isPending(physics, addSolid(physics, { ...BALL, position: v(0, 2, 0) }))).toBe(false);
      expect(isPending(physics, addSolid(physics, { ...BALL, material: { youngModulus: 1e6 } }))).toBe(true);
    }
    expect(steps[1]).toBeLessThanOrEqual(steps[0] + 1);
  });

  test('is made even when the budget never fits', async () => {
    const { physics } = await budgeted();
    setBudget(physics, 0.001);
    const entity = addCube(physics);
    for (let i = 0; i < 1000 && isPending(physics, entity); i++) step(physics);
    expect([getStats(physics).budget.fits, isPending(physics, entity)]).toEqual([false, false]);
  });

  test('keeps what was asked of it while it waited', async () => {
    const { physics } = await budgeted();
    const [entity, disabled, light] = [0, 1, 2].map((x) => addCube(physics, 1e5, { position: v(x, 0, 0) }));
    const given = v(1, 0, 0);
    setVelocity(physics, entity, given);
    given.x = 27;
    applyImpulse(physics, entity, given);
    setForce(physics, entity, v(0, 5, 0));
    setMaterial(physics, light, { youngModulus: 1e5, density: 500 });
    addComponent(physics.world, disabled, physics.components.Disabled);
    physics.components.SoftBody.friction[entity] = 2;
    expect(query(physics.world, [physics.components.Pending]).length).toBe(3);
    drain(physics);
    expect(getBodyState(physics, entity).velocity.x).toBeCloseTo(2, 3);
    expect(physics.components.SoftBody).toMatchObject({ forceY: { [entity]: 5 }, friction: { [entity]: 2 } });
    expect(physics.components.Solid.mass[light]).toBeCloseTo(13.5);
    expect(getStats(physics).awakeBodies).toBe(2);
  });

  test('arrives asleep if it was tagged so', async () => {
    const { physics } = await budgeted();
    addComponent(physics.world, addCube(physics), physics.components.Asleep);
    drain(physics);
    expect(getStats(physics)).toMatchObject({ bodies: 1, awakeBodies: 0 });
  });

  test('is finished at once by a call that needs it, or by removing the budget', async () => {
    const { physics } = await budgeted();
    const [first, second, third] = [0, 1, 2].map((x) => addSolid(physics, { ...BALL, position: v(x, 0, 0) }));
    step(physics);
    attach(physics, second, { vertex: 0 });
    expect([first, second, third].map((entity) => isPending(physics, entity))).toEqual([true, false, true]);
    setBudget(physics, undefined);
    const shapes = physics.layer.bodies.map(({ shape }) => shape);
    expect([shapes.length, new Set(shapes).size]).toEqual([3, 1]);
  });

  test('leaves nothing behind, at whichever slice it is removed', async () => {
    const { physics } = await budgeted();
    const { backlog, heap, world } = physics;
    const { shapes } = physics.subject(Solids);
    // The kernels keep the scratch memory that a first body makes them take.
    const first = addCube(physics);
    drain(physics);
    removeEntity(world, first);
    shapes.releaseAll();
    const before = heap.usedBytes;
    for (let slices = 0, isReady = false; !isReady; slices += 3) {
      const entity = addCube(physics);
      for (let i = 0; i < slices && backlog.size > 0; i++) backlog.advance();
      isReady = backlog.size === 0;
      removeEntity(world, entity);
      expect(shapes.entries.filter(({ users }) => users !== 0)).toEqual([]);
      shapes.releaseAll();
      expect([backlog.size, heap.usedBytes]).toEqual([0, before]);
    }
  });

  test.each([
    [{ mesh: boxMesh(v(1, 1e-5, 1)) }, /must not be flat/],
    [{ mesh: boxMesh(), scale: 1e4 }, /must be from 0.001 to 1000 m across/],
    [{ mesh: { positions: [0, 0, 0, 1, 1, 1, 2, 2, 2] } }, /must have some area/],
    [{ tets: { ...CUBE, indices: [...CUBE.indices, 0, 1, 2, 3] } }, /every tetrahedron must have some volume/],
    [{ tets: CUBE, stiffnessScale: new Float32Array(CUBE.indices.length / 4) }, /each stiffnessScale/],
  ])('is refused by the call itself for bad input %#', async (options, message) => {
    const { physics } = await budgeted();
    expect(() => addSolid(physics, { material: BALL.material, ...options })).toThrow(message);
    expect([getStats(physics).budget.pendingBodies, query(physics.world, []).length]).toEqual([0, 0]);
  });

  test('is removed, and `step` throws, if only meshing can show that it is bad', async () => {
    const { physics } = await budgeted();
    const stiffnessScale = vi.fn(() => -1);
    const [bad, good] = [addSolid(physics, { ...BALL, stiffnessScale }), addSolid(physics, BALL)];
    expect(stiffnessScale).not.toHaveBeenCalled();
    expect(() => drain(physics)).toThrow(/^addSolid: each stiffnessScale/);
    expect(entityExists(physics.world, bad)).toBe(false);
    drain(physics);
    expect(isPending(physics, good)).toBe(false);
  });
});

describe('a new factor under a budget', () => {
  async function standingCube() {
    const world = await budgeted(makeWorld);
    const entity = addCube(world.physics);
    drain(world.physics);
    return { ...world, entity, body: world.physics.layer.bodyOf(entity) };
  }

  test('waits for setMaterial, of which the last call wins', async () => {
    const { physics, entity } = await standingCube();
    const mass = () => Math.round(getBodyState(physics, entity).mass);
    setMaterial(physics, entity, { youngModulus: 1e6, density: 3000 });
    physics.backlog.advance();
    setMaterial(physics, entity, { youngModulus: 1e6, density: 2000 });
    expect(mass()).toBe(27);
    drain(physics);
    expect(mass()).toBe(54);

    setMaterial(physics, entity, { youngModulus: 1e7 });
    setMaterial(physics, entity, { youngModulus: 1e6, density: 2000 });
    expect([getStats(physics).budget.pendingBodies, mass()]).toEqual([0, 54]);
    setMaterial(physics, entity, { youngModulus: 1e7 });
    removeEntity(physics.world, entity);
    expect(getStats(physics).budget.pendingBodies).toBe(0);
  });

  test.each([1 / 30, 1 / 240])('waits for a timestep of %f, and the old one serves meanwhile', async (timestep) => {
    const { physics, rigid, entity, body } = await standingCube();
    setBudget(physics, 1);
    rigid.timestep = timestep;
    step(physics);
    expect(body.stored.timestep).toBeCloseTo(1 / 60, 6);
    expect(drain(physics).length).toBeGreaterThan(2);
    expect(body.stored.timestep).toBe(rigid.timestep);
    expect(getBodyState(physics, entity).centerOfMass.y).toBeCloseTo(0.145, 1);
  });
});
