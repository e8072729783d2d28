// What was built in the level: the gates and their walls, the posts of the bridge, the slime's pipe and the goal.
import { Material, Mesh, MeshBuilder, type PBRMaterial, Quaternion, Vector3, VertexData } from '@babylonjs/core';
import { observe, onRemove, query } from 'bitecs';
import { getFragment, getRigidPose } from 'pliant';
import { BRIDGE, type Level, PENNANTS } from '../../worlds/level.js';
import { GOAL, PIT } from '../../worlds/level/land.js';
import { SPOUT, SPOUT_RADIUS } from '../../worlds/level/slime.js';
import { MASONRY, WALL_MESH } from '../../worlds/level/walls.js';
import { seededRandom } from '../../worlds/world.js';
import type { Kit } from '../kit.js';
import { paintBricks } from '../rubble.js';
import { createSoftBox } from '../shapes.js';
import { addSpout } from '../wetProps.js';
import { onGround } from './country.js';
import { Scatter, linear } from './scatter.js';

const STONES = ['#d9cbb0', '#c9bba2', '#e3d6bd', '#b9b39c'];
/** The size of the picture of bricks, m. */
const BRICKS = { width: 3.6, height: 2.6 };

function drawStonework(kit: Kit): void {
  const random = seededRandom();
  const stones = new Scatter(createSoftBox(kit.scene, Vector3.One(), 0.08, Infinity));
  const addStone = (at: Vector3, size: number[], turn = 0): void =>
    stones.add(at, size, STONES[Math.floor(4 * random())], 0.75 + 0.2 * random(), turn);
  const layCourses = ({ size, position }: (typeof MASONRY)[0]): void => {
    const courses = Math.round(size.y / 0.4);
    for (let course = 0; course < courses; course++) {
      const count = Math.max(Math.round(size.z / 0.75), 1) + (course % 2);
      for (let i = 0; i < count; i++) {
        const [y, z] = [size.y * ((course + 0.5) / courses - 0.5), size.z * ((i + 0.5) / count - 0.5)];
        const at = new Vector3(position.x, position.y + y, position.z + z);
        addStone(at, [size.x + 0.07 * random(), (1.02 * size.y) / courses, (1.02 * size.z) / count]);
      }
    }
  };
  MASONRY.forEach(layCourses);
  for (const { size, position } of MASONRY.filter((block) => block.position.z === 0))
    for (const z of [-1.5, -0.5, 0.5, 1.5])
      addStone(new Vector3(position.x, position.y + size.y / 2 + 0.17, z), [0.8, 0.36, 0.56]);

  const ring = (x: number, z: number, radius: number, count: number, size: number[]): void => {
    for (let i = 0; i < count; i++) {
      const angle = (2 * Math.PI * i) / count;
      addStone(onGround(x + radius * Math.sin(angle), z + radius * Math.cos(angle)), size, angle);
    }
  };
  ring(PIT.x, PIT.z, PIT.radius + 0.12, 22, [0.48, 0.08, 0.36]);
  ring(GOAL.x, GOAL.z, 1.15, 14, [0.52, 0.07, 0.42]);
  ring(GOAL.x, GOAL.z, 0.68, 9, [0.46, 0.07, 0.42]);
  stones.show(kit);
}

function drawTimber(kit: Kit): void {
  const addPole = (x: number, z: number, bottom: number, top: number, radius: number): void => {
    const pole = MeshBuilder.CreateCapsule('pole', { height: top - bottom, radius, tessellation: 10 });
    kit.paint(pole, '#6e4522', 'matte').position.set(x, (top + bottom) / 2, z);
  };
  for (const x of [-1, 1])
    for (const z of [-1, 1])
      addPole(x * (BRIDGE.span / 2 + 0.07), (z * BRIDGE.width) / 2, -0.5, BRIDGE.rail + 0.25, 0.09);
  for (const { x, y, z } of PENNANTS) addPole(x, z, y - 1.7, y + 0.4, 0.03);
}

/** Keeps a mesh for each wall, or each piece of one. */
function drawWalls(kit: Kit): void {
  const { physics, scene } = kit;
  const { Fragment } = physics.components;
  const model = kit.paint(new Mesh('bricks', scene).setVerticesData('position', [0, 0, 0]), '#ffffff', 'matte');
  const material = Object.assign(model.material as PBRMaterial, { albedoTexture: paintBricks(kit), roughness: 0.9 });
  model.dispose();

  const meshOf = (entity: number): Mesh => {
    const { positions, normals, indices, sources, weights, outerVertexCount } = getFragment(physics, entity).mesh;
    const uvs = new Float32Array((2 * positions.length) / 3);
    for (let at = 0; at < 3 * outerVertexCount; at++) {
      const [vertex, [, y, z]] = [Math.floor(at / 3), WALL_MESH.positions.slice(3 * sources[at])];
      uvs[2 * vertex] += weights[at] * (0.5 + z / BRICKS.width);
      uvs[2 * vertex + 1] += weights[at] * (0.5 + y / BRICKS.height);
    }
    // Crack faces have the colour of the middle of a brick.
    uvs.fill(0.475, 2 * outerVertexCount);
    const mesh = new Mesh('wall', scene);
    Object.assign(new VertexData(), { positions, normals, indices, uvs }).applyToMesh(mesh);
    const sideOrientation = Material.CounterClockWiseSideOrientation;
    return kit.paint(Object.assign(mesh, { material, sideOrientation, rotationQuaternion: new Quaternion() }));
  };

  const meshes = new Map<number, Mesh>();
  observe(physics.world, onRemove(Fragment), (entity) => {
    meshes.get(entity)?.dispose();
    meshes.delete(entity);
  });
  kit.onDraw(() => {
    for (const entity of query(physics.world, [Fragment])) {
      if (!meshes.has(entity)) meshes.set(entity, meshOf(entity));
      const { position, rotationQuaternion } = meshes.get(entity)!;
      getRigidPose(physics, getFragment(physics, entity).body, { position, rotation: rotationQuaternion! });
    }
  });
}

function drawPipe(kit: Kit): void {
  const mouth = new Vector3(SPOUT.x, SPOUT.y, SPOUT.z);
  addSpout(kit, mouth, new Vector3(0, -0.3, 0.7).normalize(), SPOUT_RADIUS, 1.5);
  const vat = MeshBuilder.CreateCapsule('vat', { radius: 0.75, height: 3.8, tessellation: 24 });
  kit.paint(vat, '#2f9c92').position.set(SPOUT.x, 1.2, SPOUT.z - 1.9);
  for (const y of [-0.8, 0.1, 1.15]) {
    const hoop = MeshBuilder.CreateTorus('hoop', { diameter: 1.52, thickness: 0.09, tessellation: 24 });
    Object.assign(kit.paint(hoop, '#d9a066', 'metal'), { parent: vat }).position.y = y;
  }
}

function drawGoal(kit: Kit, level: Level): void {
  const gem = kit.paint(MeshBuilder.CreatePolyhedron('goal', { type: 1, size: 0.2, sizeY: 0.3 }), '#ffc21f');
  (gem.material as PBRMaterial).emissiveColor = linear('#c77a00');
  const sparks = Array.from({ length: 12 }, () => gem.clone());
  kit.onDraw(() => {
    const seconds = level.seconds + kit.blend * kit.rigid.timestep;
    gem.position.set(GOAL.x, 1.5 + 0.1 * Math.sin(2 * seconds) + 1.6 * Math.tanh(3 * level.cheered), GOAL.z);
    gem.rotation.y = 1.5 * seconds;
    sparks.forEach((spark, i) => {
      const [angle, out] = [(Math.PI * i) / 6 - seconds, 0.6 + 1.2 * level.cheered];
      spark.scaling.setAll(0.14);
      spark.position
        .set(out * Math.cos(angle), 0.15 * Math.sin(3 * angle), out * Math.sin(angle))
        .addInPlace(gem.position);
    });
  });
}

export function drawRuins(kit: Kit, level: Level): void {
  drawStonework(kit);
  drawTimber(kit);
  drawWalls(kit);
  drawPipe(kit);
  drawGoal(kit, level);
}
