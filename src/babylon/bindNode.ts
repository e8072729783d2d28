import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { type Vector, add, rotate } from '../../geometry/vectors.js';
import { refuse, show } from '../checks.js';
import { type Physics, engineOf } from '../engine.js';
import { type Following, followBody, holdMeshes, softMeshes } from './followBody.js';
import { type Gathered, type Member, gatherMeshes } from './gather.js';

const FROM_THE_NODE = ['mesh', 'drawn', 'tets', 'scale', 'position', 'rotation'] as const;

export type FromTheNode = (typeof FROM_THE_NODE)[number];

/** What the node gives of a body's options. */
export type Placed = Pick<Gathered, 'position' | 'rotation'> & {
  mesh: Pick<Gathered, 'positions' | 'normals' | 'indices'>;
};

/** If an option is a function of points in the world, makes it one of points in the mesh. */
export const inWorld = <Given, Result>(
  { position, rotation }: Placed,
  given: Given | ((point: Vector) => Result),
): Given | ((point: Vector) => Result) =>
  typeof given === 'function'
    ? (point: Vector) => (given as (point: Vector) => Result)(add(position, rotate(rotation, point)))
    : given;

/** Reads the meshes under a node that follows no body yet. `hold` marks them as taken, until its result is called. */
export function claimNode(
  call: string,
  node: TransformNode,
  options: object | undefined,
  isRigid = false,
): { placed: Placed; members: Member[]; hold: () => () => void } {
  if (typeof node?.getChildMeshes !== 'function') {
    refuse(
      call,
      'node must be a Babylon mesh or transform node',
      show(node),
      'After ImportMeshAsync, pass result.meshes[0].',
      TypeError,
    );
  }
  const misplaced = FROM_THE_NODE.find((name) => options && name in options);
  if (misplaced)
    refuse(
      call,
      'the shape and pose come from the node',
      `the option ${misplaced}`,
      "Set the node's position, rotation or scaling first.",
      TypeError,
    );
  const { members, positions, normals, indices, position, rotation } = gatherMeshes(call, node, isRigid);
  const taken = members.find(({ mesh }) => softMeshes.has(mesh));
  if (taken)
    refuse(
      call,
      'a mesh can follow only one body',
      `"${taken.mesh.name}" again`,
      'Remove the first body, or use a clone made beforehand.',
    );
  return {
    placed: { mesh: { positions, normals, indices }, position, rotation },
    members,
    hold: () => holdMeshes(members),
  };
}

/** Reads the meshes under a node, has `add` make a body of them, and keeps them following it. */
export function bindNode(
  call: string,
  physics: Physics,
  node: TransformNode,
  options: object | undefined,
  addBody: (placed: Placed, meshes: Mesh[]) => number,
  then?: (following: Following) => void,
): number {
  engineOf(call, physics);
  const { placed, members } = claimNode(call, node, options);
  const entity = addBody(
    placed,
    members.map(({ mesh }) => mesh),
  );
  const following = followBody(call, physics, node, members, entity);
  then?.(following);
  return entity;
}
