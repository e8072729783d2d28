// What spring networks and props share with every other body.
import { hasComponent } from 'bitecs';
import { addCloth, addProp, addSprings, applyImpulse, attach, getPositions, getSurface, setBudget } from 'pliant';
import { getProfile, startProfiling } from 'pliant/profiler';
import { describe, expect, test } from 'vitest';
import { borderOf, netOf, sheetMesh } from './clothSupport.js';
import {
  ColliderDesc,
  G,
  RigidBodyDesc,
  addCube,
  addRigid,
  boxMesh,
  centreOf,
  distance,
  lowest,
  makeWorld,
  pointAt,
  run,
  v,
} from './support.js';

const addNet = (physics, options) => addSprings(physics, { ...netOf(6, 0.25), stiffness: 300, ...options });
const addBox = (physics, options) => addProp(physics, { mesh: boxMesh(v(0.25, 0.1, 0.25)), mass: 1, ...options });

describe.each([
  ['a network of 1 kg', addNet],
  ['a prop of 1 kg', addBox],
])('%s', (_, add) => {
  test.each([
    ['a solid', (physics) => addCube(physics, 1e5)],
    [
      'a cloth',
      (physics) => addCloth(physics, { mesh: sheetMesh(9, 0.6), pinned: borderOf(9), position: v(0, 0.3, 0) }),
    ],
    [
      'a Rapier box',
      (physics) => addRigid(physics.rigid, ColliderDesc.cuboid(0.2, 0.15, 0.2).setMass(5), v(0, 0.15, 0)),
    ],
    ['a prop', (physics) => addProp(physics, { mesh: boxMesh(v(0.3, 0.3, 0.3)), position: v(0, 0.151, 0) })],
    [
      'a network',
      (physics) => addSprings(physics, { ...netOf(9, 0.6), pinned: borderOf(9), position: v(0.02, 0.3, 0.01) }),
    ],
  ])('lands on %s, and is held there', async (_name, addSupport) => {
    const { physics } = await makeWorld();
    addSupport(physics);
    const body = add(physics, { position: v(0, 0.42, 0), drag: 2 });
    run(physics, 2);
    expect(lowest(getPositions(physics, body))).toBeGreaterThan(0.2);
  });

  test('sleeps on a solid, and wakes when struck', async () => {
    const { physics } = await makeWorld();
    addCube(physics, 1e5);
    const body = add(physics, { position: v(0, 0.42, 0), drag: 2 });
    run(physics, 5);
    expect(hasComponent(physics.world, body, physics.components.Asleep)).toBe(true);
    const { y } = centreOf(physics, body);
    applyImpulse(physics, body, v(0, 3, 0));
    run(physics, 0.1);
    expect(centreOf(physics, body).y).toBeGreaterThan(y + 0.1);
  });

  test('hangs its whole weight on an attachment, and goes with the body at its other end', async () => {
    const { physics, rigid } = await makeWorld({ floor: false, sleep: false });
    const body = add(physics, { drag: 5 });
    const crane = rigid.createRigidBody(RigidBodyDesc.kinematicVelocityBased());
    const hook = attach(physics, body, { vertex: 0, body: crane });
    const start = pointAt(getSurface(physics, body).positions, 0);
    run(physics, 3);
    expect(physics.components.Attachment.force[hook] / G).toBeCloseTo(1, 1);
    crane.setLinvel(v(2, 0, 0), true);
    run(physics, 0.5);
    expect(distance(pointAt(getSurface(physics, body).positions, 0), { ...start, x: start.x + 1 })).toBeLessThan(0.01);
  });

  test('is profiled, gives way to a frame budget, and comes back', async () => {
    const { physics } = await makeWorld({ sleep: false });
    // A clock that moves only when it is read.
    let time = 0;
    physics.schedule.now = () => (time += 0.1);
    const entity = add(physics, { position: v(0, 0.1, 0) });
    startProfiling(physics);
    const profileAfter = (seconds) => {
      run(physics, seconds);
      expect(lowest(getPositions(physics, entity))).toBeGreaterThan(-0.005);
      return getProfile(physics).bodies[0];
    };
    const profile = profileAfter(0.5);
    expect(profile).toMatchObject({ entity, state: 'awake', level: 'full' });
    expect(Math.min(profile.ms.mean, profile.heapBytes)).toBeGreaterThan(0);
    setBudget(physics, 0.01);
    expect(profileAfter(2).level).not.toBe('full');
    setBudget(physics, 100);
    expect(profileAfter(4).level).toBe('full');
  });
});
