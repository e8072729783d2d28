// Abuse that the solver cannot resolve exactly. It must still add no speed, and leave the body whole.
import { addSolid, attach, getPositions, getSurface, materials } from 'pliant';
import { describe, expect, test } from 'vitest';
import {
  CUBE,
  ColliderDesc,
  RigidBodyDesc,
  addCube,
  addRigid,
  blockTets,
  boxMesh,
  centreOf,
  distance,
  pointsOf,
  makeWorld,
  peakSpeed,
  run,
  v,
  volumeOf,
} from './support.js';

describe.each([
  [2e4, 0.45],
  [1e5, 0.3],
  [1e6, 0.47],
])('a cube of %d Pa and Poisson ratio %d', (youngModulus, poissonRatio) => {
  const material = { youngModulus, poissonRatio };

  test.each([
    [
      'run over by a 500 kg ball',
      {},
      (rigid) =>
        void addRigid(
          rigid,
          ColliderDesc.ball(0.3).setMass(500),
          v(-1, 0.3, 0.05),
          RigidBodyDesc.dynamic()
            .setLinvel(4, 0, 0)
            .setAngvel(v(0, 0, -13)),
        ),
    ],
    [
      'thrown at the floor at 15 m/s',
      { position: v(0, 1, 0), velocity: v(3, -15, 0), angularVelocity: v(3, 2, 5) },
      () => {},
    ],
    [
      'pressed to a tenth of its height',
      {},
      (rigid) => {
        const press = addRigid(
          rigid,
          ColliderDesc.cuboid(2, 0.2, 2),
          v(0, 0.6, 0),
          RigidBodyDesc.kinematicPositionBased(),
        );
        return (i) => press.setNextKinematicTranslation(v(0, 0.23 + Math.max(0, Math.abs(i - 50) - 13) / 100, 0));
      },
    ],
  ])('recovers from being %s', async (_, options, arrange) => {
    const { physics, rigid } = await makeWorld();
    const cube = addCube(physics, 0, { material, ...options });
    run(physics, 2, arrange(rigid));
    run(physics, 4);
    expect(peakSpeed(physics, cube, 0.2)).toBeLessThan(1);
    expect(centreOf(physics, cube).y).toBeGreaterThan(0.1);
    expect(volumeOf(CUBE.indices, getPositions(physics, cube)) / 0.027).toBeGreaterThan(0.85);
  });
});

test('a stack far too soft to bear its own weight slumps, and does not burst', async () => {
  const { physics } = await makeWorld();
  const cubes = [0, 1, 2, 3].map((i) =>
    addCube(physics, 1e3, { position: v(0.03 * i, 0.3 + 0.45 * i, 0), angularVelocity: v(i % 2, 1, 0) }),
  );
  expect(peakSpeed(physics, cubes[1], 2)).toBeLessThan(12);
  for (const cube of cubes) expect(Math.abs(centreOf(physics, cube).y)).toBeLessThan(0.7);
});

test('a floppy beam swinging from one end gains no energy', async () => {
  const { physics } = await makeWorld({ floor: false });
  const beam = addSolid(physics, { tets: blockTets([24, 2, 2], 0.05), material: { youngModulus: 1e5 } });
  attach(physics, beam, { vertex: 0 });
  run(physics, 2);
  const heights = [];
  run(physics, 6, () => heights.push(centreOf(physics, beam).y));
  expect(Math.max(...heights.slice(240))).toBeLessThan(Math.max(...heights.slice(0, 120)));
  expect(Math.max(...heights)).toBeLessThan(-0.2);
});

describe.each(['jelly', 'rubber'])('a %s mesh gets its shape back', (name) => {
  const mesh = boxMesh(v(0.3, 0.3, 0.3));

  function expectWhole(physics, entity) {
    run(physics, 8);
    const corners = pointsOf(getSurface(physics, entity).positions);
    const rest = pointsOf(mesh.positions);
    corners.forEach((corner, i) =>
      expect(Math.abs(distance(corner, corners[0]) - distance(rest[i], rest[0]))).toBeLessThan(0.03),
    );
    expect(Math.min(...corners.map(({ y }) => y))).toBeGreaterThan(-0.005);
  }

  test.each([0.02, 0])('after a press has closed to %d m', async (gap) => {
    const { physics, rigid } = await makeWorld();
    const cube = addSolid(physics, { mesh, material: materials[name], targetTets: 200, position: v(0, 0.152, 0) });
    const press = addRigid(rigid, ColliderDesc.cuboid(1, 0.1, 1), v(0, 0.5, 0), RigidBodyDesc.kinematicPositionBased());
    run(physics, 2, (i) =>
      press.setNextKinematicTranslation(v(0, 0.5 - (0.4 - gap) * Math.sin((i / 120) * Math.PI), 0)),
    );
    rigid.removeRigidBody(press);
    expectWhole(physics, cube);
  });

  test('after hitting the floor at 50 m/s', async () => {
    const { physics } = await makeWorld();
    const options = { position: v(0, 1, 0), velocity: v(0, -50, 0), angularVelocity: v(1, 2, 3), drag: 0.5 };
    expectWhole(physics, addSolid(physics, { mesh, material: materials[name], targetTets: 200, ...options }));
  });
});
