import { Mesh, MeshBuilder, Vector3, VertexData } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { type LiquidFill, addLiquid, addSystem } from 'pliant';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';
import { glaze, showLiquid } from '../gallery/wetProps.js';
import { type Outline, lathe } from '../worlds/lathe.js';
import { turnAbout } from '../worlds/world.js';

const [FOOT, LIP, HEIGHT, WALL, APART] = [0.16, 0.21, 0.46, 0.025, 0.36];
const SECONDS_A_POUR = 6;
const DRINKS = [
  { color: { r: 1, g: 0.25, b: 0.4 }, opacity: 0.12 },
  { color: { r: 1, g: 0.85, b: 0.1 }, opacity: 0.12 },
];

const ease = (value: number, from: number, to: number): number =>
  (1 - Math.cos(Math.PI * Math.min(Math.max((value - from) / (to - from), 0), 1))) / 2;

function addCup(kit: Kit, x: number): RAPIER.RigidBody {
  const outline: Outline = [
    [0, 0],
    [FOOT, 0],
    [LIP, HEIGHT],
    [LIP - WALL, HEIGHT],
    [FOOT - WALL, WALL],
    [0, WALL],
  ];
  const cup = glaze(kit, new Mesh('cup', kit.scene));
  const { positions, indices } = lathe(
    outline.flatMap((point) => [point, point]),
    48,
  );
  const normals: number[] = [];
  VertexData.ComputeNormals(positions, indices.reverse(), normals);
  Object.assign(new VertexData(), { positions, indices, normals }).applyToMesh(cup);
  for (const [radius, y] of [outline[1], outline[2]]) {
    const ring = MeshBuilder.CreateTorus(
      'ring',
      { diameter: 2 * radius, thickness: 0.012, tessellation: 48 },
      kit.scene,
    );
    Object.assign(kit.paint(ring, '#d9a066', 'metal'), { parent: cup, position: new Vector3(0, y, 0) });
  }
  cup.position.x = x;
  const coarse = lathe(outline, 20);
  const collider = RAPIER.ColliderDesc.trimesh(Float32Array.from(coarse.positions), Uint32Array.from(coarse.indices));
  return kit.addRigid(cup, RAPIER.RigidBodyDesc.kinematicPositionBased(), collider);
}

/** Lifts a cup's lip to above the other cup, tips it about the lip, and puts it back. */
function pour(cup: RAPIER.RigidBody, side: number, seconds: number): void {
  const lift = ease(seconds, 0, 1.5) - ease(seconds, 4.6, 6);
  const reach = ease(seconds, 0.8, 1.9) - ease(seconds, 4.3, 5.3);
  const tilt = 0.9 * ease(seconds, 0.7, 2) + 1.05 * ease(seconds, 1.6, 3.8) - 1.95 * ease(seconds, 4.2, 5.6);
  const [x, y] = [APART - LIP - 0.34 * reach, HEIGHT + 0.24 * lift];
  const [cosine, sine] = [Math.cos(tilt), Math.sin(tilt)];
  cup.setNextKinematicTranslation({
    x: side * (x + LIP * cosine + HEIGHT * sine),
    y: y + LIP * sine - HEIGHT * cosine,
    z: 0,
  });
  cup.setNextKinematicRotation(turnAbout('z', side * tilt));
}

export const cups: Sample = {
  title: 'Pouring',
  blurb: 'Two thin cups, each a triangle mesh on a kinematic body, pour two drinks back and forth.',
  view: { distance: 2.7, height: 0.48, tilt: 1.3 },

  build(kit) {
    const sides = [-1, 1];
    const pair = sides.map((side) => addCup(kit, side * APART));
    const mesh = lathe(
      [
        [0, WALL],
        [FOOT - WALL, WALL],
        [FOOT - 0.005, 0.2],
        [0, 0.2],
      ],
      20,
    );
    const fill = sides.map((side, i): LiquidFill => ({
      mesh,
      position: { x: side * APART, y: 0, z: 0 },
      material: DRINKS[i],
    }));
    const bounds = { min: { x: -1.2, y: 0, z: -0.7 }, max: { x: 1.2, y: 1.3, z: 0.7 } };
    showLiquid(kit, addLiquid(kit.physics, { bounds, cellSize: 0.025, fill, open: ['-x', '+x', '-z', '+z'] }));

    let seconds = 0;
    addSystem(kit.physics, 'beforeRigid', () => {
      seconds += kit.rigid.timestep;
      const turn = Math.floor(seconds / SECONDS_A_POUR) % 2;
      pour(pair[turn], sides[turn], seconds % SECONDS_A_POUR);
    });
  },
};
