// Measures of tetrahedral meshes.
import { type Sliced, inSlices } from './slices.js';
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
export function* boundaryOf(tets: Uint32Array): Sliced<Uint32Array> {
  const index = new TupleIndex(tets.length);
  const faces: (number[] | undefined)[] = [];
  yield* inSlices(tets.length / 4, 100, (tet) => {
    for (const face of FACES) {
      const [a, b, c] = face.map((corner) => tets[4 * tet + corner]);
      const id = index.indexOfFace(a, b, c);
      faces[id] = id === faces.length ? [a, b, c] : undefined;
    }
  });
  const boundary: number[] = [];
  yield* inSlices(faces.length, 1000, (id) => faces[id] && boundary.push(...faces[id]));
  return Uint32Array.from(boundary);
}

/** The nodes that share a tetrahedron with each node. */
export function* neighboursOf(tets: Uint32Array, nodeCount: number): Sliced<number[][]> {
  const neighbours = Array.from({ length: nodeCount }, (): number[] => []);
  yield* inSlices(tets.length, 800, (at) => {
    const list = neighbours[tets[at]];
    for (let k = 1; k < 4; k++) if (!list.includes(tets[at ^ k])) list.push(tets[at ^ k]);
  });
  return neighbours;
}

/** Embeds points that are themselves nodes. */
export function embedNodes(nodes: ArrayLike<number>): Embedding {
  const embedding = { nodes: new Int32Array(4 * nodes.length), weights: new Float64Array(4 * nodes.length) };
  for (let i = 0; i < nodes.length; i++) {
    embedding.nodes.fill(nodes[i], 4 * i, 4 * i + 4);
    embedding.weights[4 * i] = 1;
  }
  return embedding;
}

/** The tetrahedron across each face of each, or -1. */
export function faceNeighboursOf(tets: Uint32Array): Int32Array {
  const index = new TupleIndex(tets.length);
  const firstUses: number[] = [];
  const neighbours = new Int32Array(tets.length).fill(-1);
  for (let at = 0; at < tets.length; at++) {
    const face = index.indexOfFace(tets[at ^ 1], tets[at ^ 2], tets[at ^ 3]);
    const other = (firstUses[face] ??= at);
    if (other === at) continue;
    neighbours[at] = other >> 2;
    neighbours[other] = at >> 2;
  }
  return neighbours;
}
