import { addSolid, getPositions, getSurface } from 'pliant';
import { describe, expect, test } from 'vitest';
import { SHAPES, meshOf } from './everyShape.js';
import {
  ColliderDesc,
  RAPIER,
  RigidBodyDesc,
  addCube,
  addRigid,
  blockTets,
  boxMesh,
  centreOf,
  distance,
  inSpace,
  makeWorld,
  pointsOf,
  run,
  v,
} from './support.js';

describe.each([1e5, 1e9])('a cube of %d Pa', (youngModulus) => {
  test.each(Object.keys(SHAPES))('rests for 10 s on a %s', async (name) => {
    const { physics, rigid } = await makeWorld({ floor: false, sleep: false });
    const collider = rigid.createCollider(SHAPES[name]().setFriction(1));
    const cube = addCube(physics, youngModulus, { position: v(0.003, 0.2, 0.002), friction: 1 });
    run(physics, 4);
    const settled = centreOf(physics, cube);
    run(physics, 6);
    expect(distance(centreOf(physics, cube), settled)).toBeLessThan(2e-3);
    expect(settled.y).toBeGreaterThan(0.07);

    // Rapier's own projection says how far the nearest vertex is, and on which side.
    const gaps = pointsOf(getPositions(physics, cube)).map((point) => {
      const projection = collider.projectPoint(point, false);
      return distance(point, projection.point) * (projection.isInside && !name.includes('room') ? -1 : 1);
    });
    expect(Math.min(...gaps)).toBeGreaterThan(-1e-3);
    expect(Math.min(...gaps)).toBeLessThan(/rails|compound/.test(name) ? 0.03 : 3e-3);
  });
});

test('a body thrown hard into the corner of a room stays inside', async () => {
  const { physics, rigid } = await makeWorld({ floor: false });
  rigid.createCollider(ColliderDesc.trimesh(...meshOf(boxMesh(v(3, 3, 3)))));
  const cube = addCube(physics, 1e6, { position: v(), velocity: v(20, -19, 21), angularVelocity: v(3, 1, 2) });
  run(physics, 3, () => expect(Math.max(...getSurface(physics, cube).positions.map(Math.abs))).toBeLessThan(1.52));
});

const SMALL = {
  ball: () => ColliderDesc.ball(0.02),
  box: () => ColliderDesc.cuboid(0.02, 0.02, 0.02),
  capsule: () => ColliderDesc.capsule(0.02, 0.01),
  cylinder: () => ColliderDesc.cylinder(0.02, 0.02),
  cone: () => ColliderDesc.cone(0.02, 0.02),
  hull: () => ColliderDesc.convexHull(meshOf(boxMesh(v(0.04, 0.04, 0.04)))[0]),
};

describe.each([2, 80])('at %i m/s', (speed) => {
  test.each(Object.keys(SMALL))('a small %s is caught by the face of a coarse body', async (name) => {
    const { physics, rigid } = await inSpace();
    addSolid(physics, { tets: blockTets([1, 1, 1], 0.5), material: { youngModulus: 1e6 } });
    const pellet = addRigid(rigid, SMALL[name](), v(-1, 0.1, -0.05), RigidBodyDesc.dynamic().setLinvel(speed, 0, 0));
    run(physics, 0.6, () => expect(pellet.translation().x).toBeLessThan(-0.2));
  });
});

test('a fast body does not pass through a thin wall, nor catch on one that it only passes', async () => {
  const { physics, rigid } = await inSpace();
  rigid.createCollider(ColliderDesc.cuboid(0.005, 1, 1).setTranslation(3, 0, 0));
  const hits = addCube(physics, 1e8, { position: v(), velocity: v(60, 0, 0) });
  const passes = addCube(physics, 1e8, { position: v(0, 1.17, 0), velocity: v(60, 0, 0) });
  run(physics, 0.2);
  expect(centreOf(physics, hits).x).toBeLessThan(3);
  expect(distance(centreOf(physics, passes), v(12, 1.17, 0))).toBeLessThan(1e-3);
});

test('a collider that is resized or reshaped is felt as it now is', async () => {
  const { physics, ground } = await makeWorld();
  const cube = addCube(physics, 1e7);
  run(physics, 1);
  ground.setHalfExtents(v(50, 0.3, 50));
  run(physics, 1.5);
  expect(centreOf(physics, cube).y).toBeCloseTo(-0.05, 2);
  ground.setShape(new RAPIER.Cylinder(0.1, 5));
  run(physics, 1.5);
  expect(centreOf(physics, cube).y).toBeCloseTo(-0.25, 2);
});
