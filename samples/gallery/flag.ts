// A flag on a pole.
import { DynamicTexture, MeshBuilder, type PBRMaterial, type Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import type { ClothMaterial } from 'pliant';
import { addClothMesh } from 'pliant/babylon';
import type { Kit } from './kit.js';

export interface Flag {
  /** The top of its pole, and its length and height, m. */
  top: Vector3;
  size: [number, number];
  /** The share of its height that is left at the far end. */
  taper?: number;
  material: ClothMaterial;
  /** On a picture that is 3 wide and 2 high. */
  paint(fill: (colour: string, path: string) => void): void;
}

const CELL = 0.06;
/** Air that leaves a flag's waves standing for longer than a flat plate's would. */
const FLUTTERING = { airDrag: 0.8, airLift: 0.4 };

function addPole(kit: Kit, { x, y, z }: Vector3): void {
  const pole = kit.paint(MeshBuilder.CreateCylinder('pole', { diameter: 0.045, height: y }), '#e8ebf2', 'metal');
  pole.position.set(x, y / 2, z);
  kit.addRigid(pole, RAPIER.RigidBodyDesc.fixed(), RAPIER.ColliderDesc.capsule(y / 2, 0.02));
  kit.paint(MeshBuilder.CreateSphere('knob', { diameter: 0.1 }), '#ffc233', 'metal').position.set(x, y + 0.03, z);
  const foot = MeshBuilder.CreateCylinder('foot', { diameterTop: 0.2, diameterBottom: 0.34, height: 0.1 });
  kit.paint(foot, '#2a2e3c').position.set(x, 0.05, z);
}

export function addFlag(kit: Kit, { top, size: [width, height], taper = 1, material, paint }: Flag): void {
  addPole(kit, top);
  const [subdivisionsX, subdivisionsY] = [width, height].map((side) => Math.round(side / CELL));
  const flag = MeshBuilder.CreateGround('flag', { width, height, subdivisionsX, subdivisionsY, updatable: true });
  flag.updateMeshPositions((points) => {
    for (let at = 0; at < points.length; at += 3) points[at + 2] *= 1 + (taper - 1) * (points[at] / width + 0.5);
  });
  flag.rotation.x = -Math.PI / 2;
  flag.position.set(top.x + 0.03 + width / 2, top.y - 0.05 - height / 2, top.z);

  const albedoTexture = new DynamicTexture('design', { width: 1024, height: 1024 }, kit.scene, true);
  const pen = albedoTexture.getContext() as CanvasRenderingContext2D;
  pen.scale(1024 / 3, 1024 / 2);
  paint((colour, path) => {
    pen.fillStyle = colour;
    // oxlint-disable-next-line unicorn/no-array-fill-with-reference-type -- This is a canvas, not an array.
    pen.fill(new Path2D(path));
  });
  albedoTexture.update();
  const look = kit.paint(flag, '#ffffff', 'matte').material as PBRMaterial;
  Object.assign(look, { albedoTexture, backFaceCulling: false, twoSidedLighting: true, roughness: 0.42 });
  addClothMesh(kit.physics, flag, { material: { ...material, ...FLUTTERING }, pinned: ({ x }) => x < top.x + 0.04 });
}
