// Tanks, glass and blocks for the scenes with liquids.
import { Color3, type Mesh, MeshBuilder, PBRMaterial, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import type { Vector } from 'pliant';
import { drawLiquid } from 'pliant/babylon';
import type { Finish, Kit } from './kit.js';
import { createSoftBox } from './shapes.js';

const { ColliderDesc, RigidBodyDesc } = RAPIER;

/** Draws a liquid, and lets it cast a shadow whenever it is drawn as a mesh. */
export const showLiquid = (kit: Kit, liquid: number): Mesh => kit.paint(drawLiquid(kit.physics, liquid, kit.scene));

export function glaze(kit: Kit, mesh: Mesh): Mesh {
  mesh.material = Object.assign(new PBRMaterial('glass', kit.scene), {
    albedoColor: new Color3(0.7, 0.85, 0.9),
    metallic: 0,
    roughness: 0.05,
    alpha: 0.16,
  });
  return mesh;
}

/** It is fixed unless it is given a density, kg/m³. */
export function addBlock(
  kit: Kit,
  size: Vector3,
  position: Vector3,
  colour: string,
  { finish = 'matte', density }: { finish?: Finish; density?: number } = {},
): RAPIER.RigidBody {
  const rounding = Math.min(0.012, 0.3 * Math.min(...size.asArray()));
  const block = kit.paint(Object.assign(createSoftBox(kit.scene, size, rounding), { position }), colour, finish);
  const collider = ColliderDesc.cuboid(size.x / 2, size.y / 2, size.z / 2).setDensity(density ?? 0);
  return kit.addRigid(block, density ? RigidBodyDesc.dynamic() : RigidBodyDesc.fixed(), collider);
}

/** A frame `height` tall round a liquid's bounds, with unseen walls that keep bodies in as the bounds do the liquid. */
export function addTank(kit: Kit, { min, max }: { min: Vector; max: Vector }, height: number): void {
  const [x, z, length, width] = [(min.x + max.x) / 2, (min.z + max.z) / 2, max.x - min.x, max.z - min.z];
  const BAR = 0.018;
  const addBar = (size: number[], at: number[]): void => {
    const bar = MeshBuilder.CreateBox('bar', { width: size[0], height: size[1], depth: size[2] }, kit.scene);
    kit.paint(bar, '#39435a', 'metal').position.fromArray(at);
  };
  for (const side of [-1, 1]) {
    const [outX, outZ] = [x + (side * (length + BAR)) / 2, z + (side * (width + BAR)) / 2];
    for (const y of [BAR / 2, height]) {
      addBar([length + 2 * BAR, BAR, BAR], [x, y, outZ]);
      addBar([BAR, BAR, width], [outX, y, z]);
    }
    for (const end of [-1, 1]) addBar([BAR, height, BAR], [outX, height / 2, z + (end * (width + BAR)) / 2]);
    for (const wall of [
      ColliderDesc.cuboid(0.1, height / 2, width / 2).setTranslation(x + side * (length / 2 + 0.1), height / 2, z),
      ColliderDesc.cuboid(length / 2, height / 2, 0.1).setTranslation(x, height / 2, z + side * (width / 2 + 0.1)),
    ])
      kit.rigid.createCollider(wall.setFriction(0.1));
  }
}

/** A pipe that ends at `mouth`, and comes from the opposite of `direction`. */
export function addSpout(kit: Kit, mouth: Vector3, direction: Vector3, radius: number, length: number): Mesh {
  const path = [0, 0.001, 0.5 * radius, 0.501 * radius, length].map((back) => mouth.subtract(direction.scale(back)));
  const radiusFunction = (ring: number): number => radius * [1.05, 1.4, 1.4, 1.25, 1.25][ring];
  const spout = MeshBuilder.CreateTube('spout', { path, radiusFunction, tessellation: 32, cap: 3 }, kit.scene);
  return kit.paint(spout, '#d9a066', 'metal');
}
