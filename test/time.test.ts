import {
  addSystem,
  afterRigidStep,
  beforeRigidStep,
  getPositions,
  getRigidPose,
  getStats,
  getSurface,
  step,
} from 'pliant';
import { expect, test } from 'vitest';
import {
  ColliderDesc,
  RigidBodyDesc,
  addCube,
  addRigid,
  centreOf,
  inSpace,
  makeWorld,
  run,
  turn,
  v,
} from './support.js';

async function busyScene() {
  const world = await makeWorld();
  const cubes = [0, 1, 2].map((i) =>
    addCube(world.physics, 10 ** (5 + i), { position: v(0.1 * i, 0.3 + 0.5 * i, 0), rotation: turn(v(1, 2, 3), i) }),
  );
  const ball = addRigid(
    world.rigid,
    ColliderDesc.ball(0.1).setMass(10),
    v(-1, 0.4, 0),
    RigidBodyDesc.dynamic().setLinvel(3, 0, 0),
  );
  const state = () => [
    ...cubes.flatMap((cube) => [...getPositions(world.physics, cube)]),
    ...Object.values(ball.translation()),
  ];
  return { ...world, state };
}

async function stateAfter90Steps(advance) {
  const scene = await busyScene();
  let state;
  addSystem(scene.physics, 'solve', () => getStats(scene.physics).steps === 90 && (state = scene.state()));
  while (!state) advance(scene);
  return state;
}

test.each([
  ['30 frames a second', ({ physics }) => step(physics, 1 / 30)],
  ['60 frames a second', ({ physics }) => step(physics, 1 / 60)],
  ['144 frames a second', ({ physics }) => step(physics, 1 / 144)],
  ['a tenth of full speed, with pauses', ({ physics }) => step(physics, 0.1 / 60) + step(physics, 0)],
  ['five seconds a frame', ({ physics }) => step(physics, 5)],
  [
    'two halves round a Rapier step',
    ({ physics, rigid }) => {
      beforeRigidStep(physics);
      rigid.step();
      afterRigidStep(physics);
    },
  ],
])('a run at %s has the same bits at the same step', async (_, advance) => {
  expect(await stateAfter90Steps(advance)).toEqual(await stateAfter90Steps(({ physics }) => step(physics)));
});

test('a long frame is caught up only so far', async () => {
  const { physics } = await makeWorld({ maxStepsPerFrame: 3 });
  expect(step(physics, 5)).toBe(3);
  expect(getStats(physics).droppedSeconds).toBeCloseTo(4.95, 1.5);
  expect(step(physics, 0)).toBe(0);
});

test('frames of 1/60 s take one step each for an hour', async () => {
  const { physics } = await inSpace();
  const counts = new Set(Array.from({ length: 216_000 }, () => physics.clock.advance(1 / 60, physics.rigid.timestep)));
  expect([...counts]).toEqual([1]);
});

test('soft and rigid bodies are drawn one step behind, moving evenly', async () => {
  const { physics, rigid } = await inSpace();
  const cube = addCube(physics, 1e6, { position: v(), velocity: v(3, 0, 0) });
  const ball = addRigid(rigid, ColliderDesc.ball(0.1), v(0, 2, 0), RigidBodyDesc.dynamic().setLinvel(3, 0, 0));
  for (let frame = 1; frame < 50; frame++) {
    step(physics, 1 / 144);
    const expected = 3 * Math.max(frame / 144 - 1 / 60, 0);
    expect(getSurface(physics, cube).positions[0] + 0.15).toBeCloseTo(expected, 4);
    expect(getRigidPose(physics, ball).position.x).toBeCloseTo(expected, 4);
  }
});

test("a game's systems run in their phases, are timed, and can be removed", async () => {
  const { physics } = await makeWorld();
  const calls = [];
  const removals = ['solve', 'beforeRigid', 'rigid'].map((phase) =>
    addSystem(physics, phase, () => calls.push(phase), `my ${phase}`),
  );
  step(physics);
  expect(calls).toEqual(['beforeRigid', 'rigid', 'solve']);
  expect(Object.keys(getStats(physics).systemMs)).toEqual(expect.arrayContaining(['rapier', 'solve', 'my rigid']));
  for (const remove of removals) remove();
  step(physics);
  expect(calls.length).toBe(3);
});

test('a change of timestep leaves a resting body as it was', async () => {
  const { physics, rigid } = await makeWorld({ sleep: false });
  const cube = addCube(physics, 1e5);
  run(physics, 2);
  const { y } = centreOf(physics, cube);
  rigid.timestep = 1 / 120;
  run(physics, 2);
  expect(centreOf(physics, cube).y).toBeCloseTo(y, 3.5);
});
