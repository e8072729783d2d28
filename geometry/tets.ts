// Measures of tetrahedral meshes.
import { areaNormal } from './triangles.js';
import { TupleIndex } from './tupleIndex.js';
import { type Vector, dot, pointAt, subtract, vector } from './vectors.js';

export interface TetMesh {
  /** Packed x, y, z of the nodes. */
  positions: Float64Array;
  /** Four nodes a tetrahedron, in an order that makes its signed volume positive. */
  tets: Uint32Array;
}

/** Points fixed in a tetrahedral mesh: four nodes and four weights each. */
export interface Embedding {
  nodes: Int32Array;
  weights: Float64Array;
}

/** The face opposite each corner, wound to face out. */
const FACES = [
  [1, 2, 3],
  [0, 3, 2],
  [0, 1, 3],
  [0, 2, 1],
];

const normal = vector();
const offset = vector();
const apex = vector();

/** Six times the volume between a point and the face opposite a corner, positive on the tetrahedron's side. */
function depthBehindFace(
  positions: ArrayLike<number>,
  tets: ArrayLike<number>,
  tet: number,
  corner: number,
  point: Vector,
): number {
  const face = FACES[corner];
  areaNormal(positions, tets[4 * tet + face[0]], tets[4 * tet + face[1]], tets[4 * tet + face[2]], normal);
  return dot(normal, subtract(pointAt(positions, tets[4 * tet + face[0]], offset), point, offset));
}

export function signedVolume(positions: ArrayLike<number>, tets: ArrayLike<number>, tet: number): number {
  return depthBehindFace(positions, tets, tet, 0, pointAt(positions, tets[4 * tet], apex)) / 6;
}

/** Stores a point's four weights and returns the least, which is negative outside the tetrahedron. */
export function barycentric(
  positions: Float64Array,
  tets: Uint32Array,
  tet: number,
  point: Vector,
  weights: Float64Array,
): number {
  for (let k = 0; k < 4; k++) weights[k] = depthBehindFace(positions, tets, tet, k, point);
  const total = weights[0] + weights[1] + weights[2] + weights[3];
  for (let k = 0; k < 4; k++) weights[k] /= total;
  return Math.min(weights[0], weights[1], weights[2], weights[3]);
}

/** Stores the gradients of the four corners' weights, packed, and returns the volume. */
export function shapeGradients({ positions, tets }: TetMesh, tet: number, gradients: Float64Array): number {
  const volume = signedVolume(positions, tets, tet);
  FACES.forEach(([a, b, c], k) => {
    areaNormal(positions, tets[4 * tet + a], tets[4 * tet + b], tets[4 * tet + c], normal);
    gradients[3 * k] = normal.x / (-6 * volume);
    gradients[3 * k + 1] = normal.y / (-6 * volume);
    gradients[3 * k + 2] = normal.z / (-6 * volume);
  });
  return volume;
}

/** The triangles that only one tetrahedron has, facing out. */
export function boundaryOf(tets: Uint32Array): Uint32Array {
  const index = new TupleIndex(tets.length);
  const faces: (number[] | undefined)[] = [];
  for (let at = 0; at < tets.length; at += 4) {
    for (const face of FACES) {
      const [a, b, c] = face.map((corner) => tets[at + corner]);
      const id = index.indexOfFace(a, b, c);
      faces[id] = id === faces.length ? [a, b, c] : undefined;
    }
  }
  return Uint32Array.from(faces.flatMap((face) => face ?? []));
}

/** The nodes that share a tetrahedron with each node. */
export function neighboursOf(tets: Uint32Array, nodeCount: number): number[][] {
  const neighbours = Array.from({ length: nodeCount }, () => new Set<number>());
  for (let at = 0; at < tets.length; at++) {
    for (let k = 1; k < 4; k++) neighbours[tets[at]].add(tets[at ^ k]);
  }
  return neighbours.map((set) => [...set]);
}

/** Embeds points that are themselves nodes. */
export function embedNodes(nodes: ArrayLike<number>): Embedding {
  return {
    nodes: Int32Array.from({ length: 4 * nodes.length }, (_, i) => nodes[i >> 2]),
    weights: Float64Array.from({ length: 4 * nodes.length }, (_, i) => (i % 4 === 0 ? 1 : 0)),
  };
}
