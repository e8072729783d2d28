import { addSolid, getPositions, getSurface } from 'pliant';
import { describe, expect, test } from 'vitest';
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
  turn,
  v,
} from './support.js';

const meshOf = ({ positions, indices }) => [new Float32Array(positions), new Uint32Array(indices)];
const SLAB = meshOf(boxMesh(v(2, 1, 2)));
const lying = turn(v(0, 0, 1), Math.PI / 2);
const upsideDown = turn(v(0, 0, 1), Math.PI);
const bumps = Float32Array.from({ length: 9 * 13 }, (_, i) => 0.04 * Math.sin(2.1 * i));
const voxels = Int32Array.from(
  { length: 3 * 64 },
  (_, i) => [(Math.floor(i / 3) % 8) - 4, -1, Math.floor(i / 24) - 4][i % 3],
);
const noTurn = turn(v(1, 0, 0), 0);

/** Each has its top at about y = 0. */
const SHAPES = {
  ball: () => ColliderDesc.ball(2).setTranslation(0, -2, 0),
  box: () => ColliderDesc.cuboid(1, 0.5, 1).setTranslation(0, -0.5, 0),
  capsule: () => ColliderDesc.capsule(1, 1).setRotation(lying).setTranslation(0, -1, 0),
  cylinder: () => ColliderDesc.cylinder(0.5, 1).setTranslation(0, -0.5, 0),
  'cylinder on its side': () => ColliderDesc.cylinder(1, 1).setRotation(lying).setTranslation(0, -1, 0),
  cone: () => ColliderDesc.cone(0.5, 1).setRotation(upsideDown).setTranslation(0, -0.5, 0),
  'tip of a blunt cone': () => ColliderDesc.cone(0.05, 2).setTranslation(0, -0.05, 0),
  'round box': () => ColliderDesc.roundCuboid(1, 0.4, 1, 0.1).setTranslation(0, -0.5, 0),
  'round cylinder': () => ColliderDesc.roundCylinder(0.4, 1, 0.1).setTranslation(0, -0.5, 0),
  'round cone': () => ColliderDesc.roundCone(0.4, 1, 0.1).setRotation(upsideDown).setTranslation(0, -0.5, 0),
  hull: () => ColliderDesc.convexHull(SLAB[0]).setTranslation(0, -0.5, 0),
  'round hull': () => ColliderDesc.roundConvexHull(SLAB[0], 0.1).setTranslation(0, -0.6, 0),
  'triangle mesh': () => ColliderDesc.trimesh(...SLAB).setTranslation(0, -0.5, 0),
  'inside of a room': () => ColliderDesc.trimesh(...SLAB).setTranslation(0.84, 0.5, 0.84),
  triangle: () => ColliderDesc.triangle(v(-2, 0, -2), v(2, 0, -2), v(0, 0, 2)),
  'round triangle': () =>
    ColliderDesc.roundTriangle(v(-2, 0, -2), v(2, 0, -2), v(0, 0, 2), 0.1).setTranslation(0, -0.1, 0),
  heightfield: () => ColliderDesc.heightfield(8, 12, bumps, v(3, 1, 2)).setTranslation(0, -0.04, 0),
  voxels: () => ColliderDesc.voxels(voxels, v(0.2, 0.2, 0.2)),
  'half-space': () => new ColliderDesc(new RAPIER.HalfSpace(v(0, 1, 0))),
  'pair of rails': () =>
    ColliderDesc.polyline(Float32Array.of(-1, 0, 0.1, 1, 0, 0.1, -1, 0, -0.1, 1, 0, -0.1), Uint32Array.of(0, 1, 2, 3)),
  compound: () =>
    new ColliderDesc(
      new RAPIER.Compound(
        [new RAPIER.Capsule(1, 0.05), new RAPIER.Cuboid(1, 0.05, 0.05)],
        [v(0, -0.05, 0.1), v(0, -0.05, -0.1)],
        [lying, noTurn],
      ),
    ),
};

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
