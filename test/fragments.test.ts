import { addComponent, query, removeComponent, removeEntity } from 'bitecs';
import { getEvents, getFragment, getSurface, setDebrisLimit, step } from 'pliant';
import { describe, expect, test } from 'vitest';
import { cutMesh } from '../geometry/cut/cutMesh.js';
import { finish } from '../geometry/slices.js';
import { IDENTITY, normalize } from '../geometry/vectors.js';
import type { Engine } from '../src/engine.js';
import { Fragments } from '../systems/fragments/fragments.js';
import { shapeFragment } from '../systems/fragments/shape.js';
import { CUP, RING, closed, enclosedVolume } from './fractureSupport.js';
import { RAPIER, boxMesh, distance, inSpace, lowest, makeWorld, run, v } from './support.js';

const AT_REST = { position: v(), rotation: IDENTITY, velocity: v(), angularVelocity: v() };
const SETTINGS = {
  entity: 0,
  family: 0,
  density: 2000,
  friction: 0.5,
  restitution: 0,
  collisionGroups: -1,
  gravityScale: 1,
};

function pipelineOf(physics, drawn) {
  const { mesh, source } = closed(drawn);
  const fragments = (physics as Engine).subject(Fragments);
  const lineage = { ...SETTINGS, source };
  const add = (piece = mesh, motion = {}, options = {}) =>
    fragments.place(lineage, finish(shapeFragment(piece, options)), { ...AT_REST, ...motion }, options);
  return { mesh, fragments, add };
}

describe('fragments', () => {
  test('a body has the mass and inertia of its mesh, and is drawn where it is', async () => {
    const { physics } = await inSpace();
    const { mesh, add } = pipelineOf(physics, boxMesh(v(1, 2, 3), v(5, 0, 0)));
    const entity = add(mesh, { position: v(0, 10, 0), velocity: v(0, 6, 0) });
    const { body } = getFragment(physics, entity);
    expect(body.mass()).toBeCloseTo(12_000, 1);
    expect(distance(body.worldCom(), v(5, 10, 0))).toBeLessThan(1e-5);
    step(physics);
    expect(lowest(getSurface(physics, entity).positions)).toBeCloseTo(9.1, 5);
    body.applyTorqueImpulse(v(13_000, 0, 5000), true);
    expect(distance(body.angvel(), v(1, 0, 1))).toBeLessThan(1e-4);
  });

  test.each([
    ['a cup', CUP, v(0, 1, 0), 0.98],
    ['a ring', RING, v(0, 1, 0), undefined],
  ])('colliders leave the hollow of %s open', async (_, drawn, from, depth) => {
    for (const isWhole of [true, false]) {
      const { physics, rigid } = await inSpace();
      const { mesh, add } = pipelineOf(physics, drawn);
      add(mesh, {}, { isWhole });
      step(physics);
      const hit = rigid.castRay(new RAPIER.Ray(v(0.01, from.y, 0.01), v(0, -1, 0)), 9, true)?.timeOfImpact;
      if (depth) expect(hit).toBeGreaterThan(depth - (isWhole ? 0.02 : 0.15));
      else expect(hit).toBeUndefined();
    }
  });

  test('pieces born along a rough crack stay as they are', async () => {
    const { physics } = await inSpace();
    const { mesh, add } = pipelineOf(physics, boxMesh());
    const crack = { origin: v(), normal: normalize(v(1, 2, 0.5)), spacing: 0.15, depth: 0.05 };
    const bodies = finish(cutMesh(mesh, crack)).map((piece) => {
      const { x, y, z } = crack.normal;
      const facets = [{ ...crack, normal: v(-piece.side * x, -piece.side * y, -piece.side * z) }];
      const { body, volume } = getFragment(physics, add(piece, {}, { facets }));
      expect(volume).toBeCloseTo(enclosedVolume(piece), 9);
      return { body, start: body.translation() };
    });
    run(physics, 0.5);
    for (const { body, start } of bodies) expect(distance(body.translation(), start)).toBeLessThan(1e-4);
  });

  test('500 pieces a second, with touching ones cleared away, leave Rapier stepping and level', async () => {
    const { physics, rigid } = await makeWorld();
    const { mesh, add } = pipelineOf(physics, boxMesh(v(0.1, 0.1, 0.1)));
    setDebrisLimit(physics, 60);
    let count = 0;
    run(physics, 1, () => {
      expect(rigid.bodies.len()).toBe(Math.min(count, 60));
      for (let i = 0; i < 9; i++, count++)
        add(mesh, { position: v(0.1 * (count % 7), 0.05 + 0.1 * (count % 2), 0.1 * (count % 5)) });
    });
    step(physics);
    expect([query(physics.world, [physics.components.Fragment]).length, rigid.colliders.len()]).toEqual([60, 61]);
  });

  test('the entity and the body go together, and Disabled holds it still', async () => {
    const { physics, rigid } = await makeWorld({ floor: false });
    const { add, fragments } = pipelineOf(physics, boxMesh());
    const [first, second, third] = [add(), add(), add()];
    removeEntity(physics.world, first);
    rigid.removeRigidBody(getFragment(physics, second).body);
    addComponent(physics.world, third, physics.components.Disabled);
    fragments.announce({ entity: 0, fragments: [first, third], point: v(), energy: 1 });
    step(physics);
    expect(getEvents(physics)).toMatchObject([{ type: 'fracture', fragments: [third] }]);
    expect([...query(physics.world, [physics.components.Fragment])]).toEqual([third]);
    expect(getFragment(physics, third).body.translation().y).toBe(0);
    removeComponent(physics.world, third, physics.components.Disabled);
    step(physics);
    expect(getFragment(physics, third).body.translation().y).toBeLessThan(0);
    expect(() => getFragment(physics, first)).toThrow(/getFragment: the entity must be a breakable or a fragment/);
  });
});
