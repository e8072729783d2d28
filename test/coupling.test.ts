import { addSolid, getBodyState, getStats, step } from 'pliant';
import { expect, test } from 'vitest';
import {
  ColliderDesc,
  RAPIER,
  RigidBodyDesc,
  addCube,
  addRigid,
  blockTets,
  centreOf,
  distance,
  inSpace,
  makeWorld,
  peakSpeed,
  run,
  turn,
  v,
} from './support.js';

/** The furthest that a Rapier body strays, and its greatest speed, in the next two seconds. */
function shaking(physics, body) {
  const start = body.translation();
  let [strayed, speed] = [0, 0];
  run(physics, 2, () => {
    strayed = Math.max(strayed, distance(body.translation(), start));
    speed = Math.max(speed, distance(body.linvel()));
  });
  return { strayed, speed };
}

test.each([1e8, 1e9, 1e11])('a box of 100 times its mass comes to rest on a solid of %d Pa', async (youngModulus) => {
  const { physics, rigid } = await makeWorld({ sleep: false });
  const cube = addCube(physics, youngModulus);
  const box = addRigid(rigid, ColliderDesc.cuboid(0.25, 0.2, 0.25).setMass(2700), v(0.01, 0.55, 0.02));
  run(physics, 3);
  const squeeze = (2700 * 9.81 * 0.3) / (0.09 * youngModulus);
  expect(Math.abs(box.translation().y - (0.502 - squeeze))).toBeLessThan(1.5e-3);
  const { strayed, speed } = shaking(physics, box);
  expect(strayed).toBeLessThan(2e-4);
  expect(speed).toBeLessThan(3e-3);
  expect(peakSpeed(physics, cube, 1)).toBeLessThan(3e-3);
});

test.each([
  [1e5, 'the floor'],
  [1e9, 'the floor'],
  [1e5, 'two trestles'],
  [1e9, 'two trestles'],
])('a solid of %d Pa rests on a plank of a hundredth of its mass that lies on %s', async (youngModulus, support) => {
  const { physics, rigid } = await makeWorld({ sleep: false });
  const height = support === 'the floor' ? 0 : 0.3;
  for (const x of height ? [-0.4, 0.4] : [])
    rigid.createCollider(ColliderDesc.cuboid(0.05, 0.15, 0.4).setTranslation(x, 0.15, 0));
  const plank = addRigid(rigid, ColliderDesc.cuboid(0.5, 0.02, 0.25).setMass(0.27), v(0, height + 0.02, 0));
  const cube = addCube(physics, youngModulus, { position: v(0.05, height + 0.25, 0) });
  run(physics, 4);
  expect(Math.abs(plank.translation().y - height - 0.02)).toBeLessThan(2e-3);
  expect(Math.abs(centreOf(physics, cube).y - height - 0.19)).toBeLessThan(5e-3);
  const { strayed, speed } = shaking(physics, plank);
  expect(strayed).toBeLessThan(2e-4);
  expect(speed).toBeLessThan(3e-3);
  expect(peakSpeed(physics, cube, 1)).toBeLessThan(3e-3);
});

test.each([
  [1e4, 5],
  [1e6, 27],
  [1e9, 300],
])('a solid of %d Pa and a %d kg box keep their momentum in mid-air', async (youngModulus, mass) => {
  const { physics, rigid } = await inSpace();
  const cube = addCube(physics, youngModulus, { position: v(), velocity: v(1, 0, 0) });
  const description = RigidBodyDesc.dynamic()
    .setLinvel(-3, 0, 0.2)
    .setRotation(turn(v(1, 1, 0), 0.6));
  const box = addRigid(rigid, ColliderDesc.cuboid(0.1, 0.15, 0.2).setMass(mass), v(1, 0.05, 0), description);
  run(physics, 1);
  const [soft, hard] = [getBodyState(physics, cube).velocity, box.linvel()];
  const before = v(27 - 3 * mass, 0, 0.2 * mass);
  expect(soft.x).toBeLessThan(0.7);
  expect(
    distance(v(27 * soft.x + mass * hard.x, 27 * soft.y + mass * hard.y, 27 * soft.z + mass * hard.z), before) /
      distance(before),
  ).toBeLessThan(0.01);
});

test('a moving platform carries a body along by friction', async () => {
  const { physics, rigid } = await makeWorld({ floor: false });
  const platform = addRigid(
    rigid,
    ColliderDesc.cuboid(1, 0.1, 1),
    v(0, -0.1, 0),
    RigidBodyDesc.kinematicVelocityBased(),
  );
  const cube = addCube(physics, 1e6);
  run(physics, 1.5);
  expect(getStats(physics).awakeBodies).toBe(0);
  run(physics, 2, (i) => platform.setLinvel(v(i / 60, i / 120, 0), true));
  expect(
    distance(centreOf(physics, cube), v(platform.translation().x, platform.translation().y + 0.25, 0)),
  ).toBeLessThan(0.01);
});

test('a stack of Rapier boxes rests on a solid, and all fall asleep together', async () => {
  const { physics, rigid } = await makeWorld();
  addSolid(physics, { tets: blockTets([6, 2, 6], 0.1), material: { youngModulus: 1e6 }, position: v(0, 0.101, 0) });
  const boxes = [0, 1, 2].map((i) =>
    addRigid(rigid, ColliderDesc.cuboid(0.12, 0.1, 0.12).setMass(10), v(0, 0.31 + 0.205 * i, 0)),
  );
  run(physics, 5);
  expect(distance(boxes[2].translation(), v(0, 0.7, 0))).toBeLessThan(0.006);
  expect(getStats(physics).awakeBodies).toBe(0);
  expect(boxes.map((box) => box.isSleeping())).toEqual([true, true, true]);
});

test.each([
  [0.5, false],
  [-0.5, true],
])('a light seesaw on a hinge answers where a heavy solid lands (x = %d)', async (x, tipsLeft) => {
  const { physics, rigid } = await makeWorld();
  const pivot = rigid.createRigidBody(RigidBodyDesc.fixed().setTranslation(0, 0.2, 0));
  const plank = addRigid(rigid, ColliderDesc.cuboid(1, 0.02, 0.3).setMass(1).setFriction(1), v(0, 0.2, 0));
  rigid.createImpulseJoint(RAPIER.JointData.revolute(v(), v(), v(0, 0, 1)), pivot, plank, true);
  const cube = addCube(physics, 1e6, { position: v(x, 0.4, 0), friction: 1 });
  run(physics, 3, () => expect(distance(plank.translation(), v(0, 0.2, 0))).toBeLessThan(3e-3));
  expect(plank.rotation().z * (tipsLeft ? 1 : -1)).toBeCloseTo(0.09, 1.7);
  expect(peakSpeed(physics, cube, 1)).toBeLessThan(5e-3);
});

test('a heavy crate holds against a light solid that leans on it', async () => {
  const { physics, rigid } = await makeWorld({ sleep: false });
  const crate = addRigid(rigid, ColliderDesc.cuboid(0.3, 0.3, 0.3).setMass(200), v(0.46, 0.3, 0));
  const cube = addCube(physics, 1e6, { friction: 0 });
  physics.components.SoftBody.forceX[cube] = 300;
  run(physics, 2);
  expect(shaking(physics, crate).strayed).toBeLessThan(1e-3);
});

function addCharacter(rigid, position) {
  const body = addRigid(rigid, ColliderDesc.capsule(0.5, 0.25), position, RigidBodyDesc.kinematicPositionBased());
  const controller = rigid.createCharacterController(0.01);
  controller.setApplyImpulsesToDynamicBodies(true);
  const move = (desired) => {
    controller.computeColliderMovement(body.collider(0), desired);
    const [from, by] = [body.translation(), controller.computedMovement()];
    body.setNextKinematicTranslation(v(from.x + by.x, from.y + by.y, from.z + by.z));
  };
  return { body, controller, move };
}

test("Rapier's character controller stands on a soft body", async () => {
  const { physics, rigid } = await makeWorld();
  addSolid(physics, { tets: blockTets([8, 3, 8], 0.15), material: { youngModulus: 2e5 }, position: v(0, 0.226, 0) });
  const { body, controller, move } = addCharacter(rigid, v(0.02, 1.6, 0.03));
  step(physics);
  run(physics, 3, () => move(v(0, -0.03, 0)));
  expect(controller.computedGrounded()).toBe(true);
  expect(body.translation().y - 0.75).toBeGreaterThan(0.38);
  expect(body.translation().y - 0.75).toBeLessThan(0.46);
});

test("Rapier's character controller pushes a soft body, and leaves no collider behind", async () => {
  const { physics, rigid } = await makeWorld();
  const block = addSolid(physics, {
    tets: blockTets([4, 4, 4], 0.15),
    material: { youngModulus: 2e5, density: 100 },
    position: v(0, 0.301, 0),
    friction: 0.2,
  });
  const { body, controller, move } = addCharacter(rigid, v(-1, 0.77, 0));
  step(physics);
  run(physics, 3, () => move(v(1 / 60, -0.002, 0)));
  expect(centreOf(physics, block).x).toBeGreaterThan(1);
  expect(centreOf(physics, block).x - body.translation().x).toBeGreaterThan(0.45);
  rigid.removeCharacterController(controller);
  step(physics);
  expect(rigid.colliders.len()).toBe(2);
});

const UP = v(0, 1, 0);

test.each([
  [
    'spring',
    (rigid, ...ends) => rigid.createImpulseJoint(RAPIER.JointData.spring(0, 3000, 100, v(), v()), ...ends, true),
    1 - (29 * 9.81) / 3000,
  ],
  [
    'limit',
    (rigid, ...ends) =>
      rigid.createImpulseJoint(RAPIER.JointData.prismatic(v(), v(), UP), ...ends, true).setLimits(-0.1, 0.1),
    0.9,
  ],
  [
    'multibody link',
    (rigid, ...ends) =>
      rigid.createMultibodyJoint(RAPIER.JointData.fixed(v(), turn(UP, 0), v(), turn(UP, 0)), ...ends, true),
    1,
  ],
])('a light platform on a %s carries a heavy solid at the right height', async (_, join, height) => {
  const { physics, rigid } = await makeWorld();
  const platform = addRigid(
    rigid,
    ColliderDesc.cuboid(0.4, 0.02, 0.4).setMass(2),
    UP,
    RigidBodyDesc.dynamic().lockRotations(),
  );
  join(rigid, rigid.createRigidBody(RigidBodyDesc.fixed().setTranslation(0, 1, 0)), platform);
  addCube(physics, 1e6, { position: v(0, 1.172, 0) });
  run(physics, 8);
  expect(Math.abs(platform.translation().y - height)).toBeLessThan(0.005);
  expect(distance(platform.linvel())).toBeLessThan(0.02);
  expect(distance(platform.userForce())).toBe(0);
});

test("a step that overflows leaves Rapier's bodies where Rapier put them, and the next goes on", async () => {
  const { physics, rigid } = await makeWorld();
  const cube = addCube(physics);
  const box = addRigid(rigid, ColliderDesc.cuboid(0.05, 0.05, 0.05), v(0, 0.36, 0));
  run(physics, 0.3);
  const before = box.translation();
  physics.components.SoftBody.forceY[cube] = 1e25;
  run(physics, 1 / 60);
  expect(distance(box.translation(), before)).toBeLessThan(0.01);
  physics.components.SoftBody.forceY[cube] = 0;
  run(physics, 0.5);
  expect(distance(box.translation(), before)).toBeLessThan(0.01);
});
