// Joins the meshes under a node into one.
import { columnOf, transform } from '../../geometry/affine.js';
import { powerOfTwoBelow } from '../../geometry/portable.js';
import { finish } from '../../geometry/slices.js';
import { vertexNormals } from '../../geometry/triangles.js';
import { type Vector, add, invert, pointAt, rotate, setPoint, vector } from '../../geometry/vectors.js';
import type { Pose } from '../../systems/gameBody.js';
import { chain, identity, invertMatrix, transformBack } from './matrices.js';
import type { ReadMesh, ReadNode } from './renderer.js';

/** A mesh, and where it starts in the whole. */
export interface Member<Mesh> {
  mesh: Mesh;
  name: string;
  firstVertex: number;
  vertexCount: number;
  firstIndex: number;
  indexCount: number;
}

/** What the node gives of a body's options. */
export interface Placed extends Pose {
  /** In the node's frame, with all scaling applied, so that copies placed elsewhere come out equal and share their data. */
  mesh: { positions: Float32Array; normals: Float32Array; indices: Uint32Array };
}

export interface Gathered<Mesh> {
  members: Member<Mesh>[];
  placed: Placed;
  /** What is left of the node's world matrix once its pose is taken out. */
  stretch: Float64Array;
}

/** If an option is a function of points in the world, makes it one of points in the mesh. */
export const inWorld = <Given, Result>(
  { position, rotation }: Placed,
  given: Given | ((point: Vector) => Result),
): Given | ((point: Vector) => Result) =>
  typeof given === 'function'
    ? (point: Vector) => (given as (point: Vector) => Result)(add(position, rotate(rotation, point)))
    : given;

export const normalsOf = ({
  positions,
  normals,
  corners,
}: Pick<ReadMesh<unknown>, 'positions' | 'normals' | 'corners'>): ArrayLike<number> =>
  normals ?? finish(vertexNormals({ positions: Float32Array.from(positions), indices: corners }));

/** Rounded, to remove the noise that the rotation leaves. */
function stretchOf({ world, rotation }: ReadNode<unknown>): Float64Array {
  const axes = [0, 1, 2].map((k) => rotate(invert(rotation), columnOf(world, 0, k)));
  const values = axes.flatMap(({ x, y, z }) => [x, y, z, 0]);
  const unit = powerOfTwoBelow(Math.max(...values.map(Math.abs))) / 2 ** 16;
  const stretch = identity();
  // Adding zero turns −0 into 0.
  stretch.set(values.map((value) => Math.round(value / unit) * unit + 0));
  return stretch;
}

export function gather<Mesh>(node: ReadNode<Mesh>): Gathered<Mesh> {
  const { meshes, position, rotation } = node;
  const stretch = stretchOf(node);
  const total = (field: 'positions' | 'corners'): number => meshes.reduce((sum, read) => sum + read[field].length, 0);
  const [positions, normals] = [new Float32Array(total('positions')), new Float32Array(total('positions'))];
  const indices = new Uint32Array(total('corners'));

  let [firstVertex, firstIndex] = [0, 0];
  const point = vector();
  const members = meshes.map((read) => {
    const { mesh, name, corners } = read;
    const [toNode, ownNormals] = [chain(read.toNode, stretch), normalsOf(read)];
    const fromNode = invertMatrix(toNode);
    const vertexCount = read.positions.length / 3;
    for (let v = 0; v < vertexCount; v++) {
      setPoint(positions, firstVertex + v, transform(toNode, 0, pointAt(read.positions, v, point), 1, point));
      setPoint(normals, firstVertex + v, transformBack(fromNode, pointAt(ownNormals, v, point), point));
    }
    for (let at = 0; at < corners.length; at++) indices[firstIndex + at] = firstVertex + corners[at];
    const member = { mesh, name, firstVertex, vertexCount, firstIndex, indexCount: corners.length };
    firstVertex += vertexCount;
    firstIndex += corners.length;
    return member;
  });
  return { members, stretch, placed: { mesh: { positions, normals, indices }, position, rotation } };
}
