// The look of a landscape and of what is in it: ground with a heightfield to match, trees, cottages and boats.
import { Color3, Matrix, Mesh, MeshBuilder, Quaternion, Vector3, VertexData } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { smoothStep } from '../worlds/world.js';
import type { Kit } from './kit.js';

const [SAND, GRASS, ROCK] = ['#c9b382', '#5c8a3e', '#8b8578'].map((hex) => Color3.FromHexString(hex).toLinearSpace());

export interface Land {
  /** m, round the origin, and how many squares the ground has to a metre. */
  length: number;
  width: number;
  detail: number;
  heightAt(x: number, z: number): number;
  /** From 0 to 1. */
  sandAt(x: number, z: number): number;
}

export function addLand(kit: Kit, { length, width, detail, heightAt, sandAt }: Land): void {
  const [columns, rows] = [length * detail, width * detail];
  const [positions, normals, colors, indices]: number[][] = [[], [], [], []];
  for (let column = 0; column <= columns; column++) {
    for (let row = 0; row <= rows; row++) {
      const [x, z] = [column / detail - length / 2, row / detail - width / 2];
      const y = heightAt(x, z);
      const normal = new Vector3(y - heightAt(x + 0.01, z), 0.01, y - heightAt(x, z + 0.01)).normalize();
      const turf = Color3.Lerp(ROCK, GRASS, smoothStep(0.6, 0.8, normal.y));
      const here = positions.push(x, y, z) / 3 - 1;
      normals.push(...normal.asArray());
      colors.push(...Color3.Lerp(turf, SAND, sandAt(x, z)).asArray(), 1);
      if (row > 0 && column > 0)
        indices.push(here, here - rows - 1, here - 1, here - 1, here - rows - 1, here - rows - 2);
    }
  }
  const mesh = new Mesh('land', kit.scene);
  Object.assign(new VertexData(), { positions, normals, colors, indices }).applyToMesh(mesh);
  Object.assign(kit.paint(mesh, '#ffffff', 'matte').material!, { roughness: 1, backFaceCulling: false });
  const heights = Float32Array.from(positions.filter((_, i) => i % 3 === 1));
  kit.rigid.createCollider(RAPIER.ColliderDesc.heightfield(rows, columns, heights, { x: length, y: 1, z: width }));
}

export function addTrees(kit: Kit, places: Vector3[]): void {
  const tree = MeshBuilder.CreateCylinder('tree', {
    diameterTop: 0,
    diameterBottom: 0.4,
    height: 0.8,
    tessellation: 7,
  });
  for (const [i, { x, y, z }] of places.entries()) {
    const size = 0.7 + 0.15 * (i % 4);
    tree.thinInstanceAdd(Matrix.Scaling(size, size, size).multiply(Matrix.Translation(x, y + 0.35 * size, z)));
  }
  kit.paint(tree, '#27663a', 'matte');
}

export function addCottage(kit: Kit, place: Vector3, angle: number): void {
  const walls = kit.paint(
    MeshBuilder.CreateBox('cottage', { width: 0.6, height: 0.8, depth: 0.4 }),
    '#f4ecdc',
    'matte',
  );
  const roof = kit.paint(
    MeshBuilder.CreateCylinder('roof', { diameter: 0.6, height: 0.7, tessellation: 3 }),
    '#c8452f',
  );
  roof.convertToFlatShadedMesh();
  Object.assign(roof, { parent: walls, position: new Vector3(0, 0.48, 0), rotation: new Vector3(0, 0, Math.PI / 2) });
  roof.scaling.x = 0.6;
  Object.assign(walls, { position: place, rotation: new Vector3(0, angle, 0) });
  kit.addRigid(walls, RAPIER.RigidBodyDesc.fixed(), RAPIER.ColliderDesc.cuboid(0.3, 0.4, 0.2));
}

/** Its collider is the solid shape of its hull, as light as a hollow one. Ballast keeps it upright. */
export function addBoat(kit: Kit, place: Vector3, colour: string): void {
  const outline = [
    [0.45, 0],
    [0.22, 0.15],
    [-0.1, 0.18],
    [-0.35, 0.14],
    [-0.35, -0.14],
    [-0.1, -0.18],
    [0.22, -0.15],
  ];
  const ring = (size: number, y: number): Vector3[] => outline.map(([x, z]) => new Vector3(size * x, y, size * z));
  const pathArray = [
    ring(0, -0.07),
    ring(0.8, -0.07),
    ring(1, 0.08),
    ring(0.88, 0.08),
    ring(0.85, 0.05),
    ring(0, 0.05),
  ];
  const hull = MeshBuilder.CreateRibbon('boat', { pathArray, closePath: true, sideOrientation: Mesh.DOUBLESIDE });
  kit.paint(hull.convertToFlatShadedMesh(), colour).position = place;
  const cabin = kit.paint(MeshBuilder.CreateBox('cabin', { width: 0.26, height: 0.14, depth: 0.18 }), '#ffffff');
  const funnel = kit.paint(MeshBuilder.CreateCylinder('funnel', { diameter: 0.07, height: 0.12 }), '#2b3040');
  Object.assign(cabin, { parent: hull, position: new Vector3(-0.04, 0.12, 0) });
  Object.assign(funnel, { parent: hull, position: new Vector3(-0.08, 0.24, 0) });
  const points = Float32Array.from([...pathArray[1], ...pathArray[2]].flatMap((point) => point.asArray()));
  const ballast = RAPIER.RigidBodyDesc.dynamic().setAdditionalMassProperties(
    4,
    { x: 0, y: -0.15, z: 0 },
    Vector3.Zero(),
    Quaternion.Identity(),
  );
  kit.addRigid(hull, ballast, RAPIER.ColliderDesc.convexHull(points)!.setDensity(150).setFriction(0.1));
}
