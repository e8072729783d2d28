import { ColliderDesc, RAPIER, boxMesh, turn, v } from './support.js';

export const meshOf = ({ positions, indices }) => [new Float32Array(positions), new Uint32Array(indices)];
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
export const SHAPES = {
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
