// Draws what a world from samples/worlds has made.
import { Color3, Material, Mesh, MeshBuilder, Quaternion, TransformNode, Vector3, VertexData } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { hasComponent } from 'bitecs';
import { type Vector, getSurface } from 'pliant';
import type { World } from '../worlds/world.js';
import type { Finish, Kit } from './kit.js';

/** `colourAt` is given each vertex of the mesh at rest. */
export function drawSolid(
  kit: Kit,
  { entity, mesh: { positions } }: World['solids'][0],
  finish: Finish,
  colourAt: (point: Vector) => string,
): Mesh {
  const { physics } = kit;
  const mesh = new Mesh('solid', kit.scene);
  const colors = Array.from({ length: positions.length / 3 }, (_, v) =>
    Color3.FromHexString(colourAt(Vector3.FromArray(positions, 3 * v)))
      .toLinearSpace()
      .toColor4()
      .asArray(),
  ).flat();
  Object.assign(new VertexData(), getSurface(physics, entity), { colors }).applyToMesh(mesh, true);
  mesh.sideOrientation = Material.CounterClockWiseSideOrientation;

  let wasAsleep = false;
  const drawing = kit.scene.onBeforeRenderObservable.add(() => {
    const isAsleep = hasComponent(physics.world, entity, physics.components.Asleep);
    if (isAsleep && wasAsleep) return;
    wasAsleep = isAsleep;
    const surface = getSurface(physics, entity);
    mesh.updateVerticesData('position', surface.positions, true);
    mesh.updateVerticesData('normal', surface.normals);
  });
  mesh.onDisposeObservable.add(() => drawing.remove());
  return kit.paint(mesh, '#ffffff', finish);
}

function meshOf({ shape }: RAPIER.Collider): Mesh {
  if (shape instanceof RAPIER.Ball) return MeshBuilder.CreateSphere('ball', { diameter: 2 * shape.radius });
  if (shape instanceof RAPIER.Cylinder)
    return MeshBuilder.CreateCylinder('cylinder', { diameter: 2 * shape.radius, height: 2 * shape.halfHeight });
  const { x, y, z } = (shape as RAPIER.Cuboid).halfExtents;
  return MeshBuilder.CreateBox('box', { width: 2 * x, height: 2 * y, depth: 2 * z });
}

/** A Rapier body of balls, cylinders and boxes. Returns the node that follows it. */
export function drawBody(kit: Kit, { handle }: { handle: number }, colour: string, finish?: Finish): TransformNode {
  const body = kit.rigid.getRigidBody(handle);
  const node = new TransformNode('body', kit.scene);
  for (let i = 0; i < body.numColliders(); i++) {
    const mesh = Object.assign(meshOf(body.collider(i)), { parent: node, rotationQuaternion: new Quaternion() });
    body.collider(i).translationWrtParent(mesh.position);
    body.collider(i).rotationWrtParent(mesh.rotationQuaternion);
  }
  kit.follow(node, body);
  return kit.paint(node, colour, finish);
}
