// Gives a mesh that has no bones those of the nearest point of one that has.
import { moveBetween, transform } from '../geometry/affine.js';
import { finish } from '../geometry/slices.js';
import { addScaled, dot, normalize, pointAt, setPoint, vector } from '../geometry/vectors.js';
import { Arena } from '../kernels/arena.js';
import type { KernelInstance } from '../kernels/loader.js';
import { particleKernels } from '../systems/particles/kernels.js';
import { allocateTree, storeTopology } from '../systems/contact/surfaces.js';
import { MAX_INFLUENCES } from './clothSkin.js';

interface Vertices {
  positions: ArrayLike<number>;
  normals: ArrayLike<number>;
}

/** In the bind pose, with `MAX_INFLUENCES` bones a vertex. */
export interface SkinnedVertices extends Vertices {
  bones: ArrayLike<number>;
  weights: ArrayLike<number>;
}

type SkinnedMesh = SkinnedVertices & { indices: ArrayLike<number> };

const IDENTITY = Float64Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1);

function blendBones({ bones, weights }: SkinnedVertices, vertex: number, matrices: Float64Array): Float64Array {
  const blend = new Float64Array(16);
  for (let at = MAX_INFLUENCES * vertex; at < MAX_INFLUENCES * (vertex + 1); at++)
    for (let i = 0; i < 16 && weights[at] > 0; i++) blend[i] += weights[at] * matrices[16 * bones[at] + i];
  const total = blend[15];
  return blend.map((value) => value / total);
}

/** For each point, the weights of three corners of the body, and the index of their triangle. */
function findNearest(
  { heap, kernels, kernelsOf }: KernelInstance,
  body: SkinnedMesh,
  matrices: Float64Array,
  points: ArrayLike<number>,
): Float32Array {
  const posed = new Float64Array(body.positions.length);
  for (let vertex = 0; vertex < posed.length / 3; vertex++)
    setPoint(posed, vertex, transform(blendBones(body, vertex, matrices), 0, pointAt(body.positions, vertex), 1));
  const nearOrigin = (values: ArrayLike<number>): Float64Array =>
    Float64Array.from(values, (value, i) => value - points[i % 3]);
  const arena = new Arena(heap);
  try {
    const tree = allocateTree(arena, finish(storeTopology(arena, posed, body.indices)));
    const found = arena.vectors(nearOrigin(points));
    kernels.refitTree(tree, arena.vectors(nearOrigin(posed)));
    particleKernels({ kernelsOf }).findNearestOnMesh(tree, found, points.length / 3);
    return heap.f32.slice(found >> 2, (found >> 2) + (4 * points.length) / 3);
  } finally {
    arena.release();
  }
}

/** `garment` is in the world, on the body as `matrices` pose it. The result's normals face out of the body. */
export function transferSkin(
  instance: KernelInstance,
  garment: Vertices,
  body: SkinnedMesh,
  matrices: Float64Array,
): SkinnedVertices {
  const count = garment.positions.length / 3;
  const found = findNearest(instance, body, matrices, garment.positions);
  const skinned = {
    positions: new Float64Array(3 * count),
    normals: new Float64Array(3 * count),
    bones: new Float64Array(MAX_INFLUENCES * count),
    weights: new Float64Array(MAX_INFLUENCES * count),
  };
  const toBindPose = new Float64Array(16);
  const agreements = new Float64Array(count).map((_, vertex) => {
    const shares = new Map<number, number>();
    const outward = vector();
    for (let k = 0; k < 3; k++) {
      const [corner, share] = [body.indices[3 * found[4 * vertex + 3] + k], Math.max(found[4 * vertex + k], 0)];
      addScaled(outward, pointAt(body.normals, corner), share, outward);
      for (let at = MAX_INFLUENCES * corner; at < MAX_INFLUENCES * (corner + 1); at++)
        shares.set(body.bones[at], (shares.get(body.bones[at]) ?? 0) + share * body.weights[at]);
    }
    const heaviest = [...shares].sort((a, b) => b[1] - a[1]).slice(0, MAX_INFLUENCES);
    heaviest.forEach(([bone, weight], k) => {
      skinned.bones[MAX_INFLUENCES * vertex + k] = bone;
      skinned.weights[MAX_INFLUENCES * vertex + k] = weight;
    });

    moveBetween(blendBones(skinned, vertex, matrices), IDENTITY, 0, toBindPose);
    const normal = normalize(transform(toBindPose, 0, pointAt(garment.normals, vertex), 0));
    setPoint(skinned.positions, vertex, transform(toBindPose, 0, pointAt(garment.positions, vertex), 1));
    setPoint(skinned.normals, vertex, normal);
    return dot(normal, normalize(outward));
  });

  // A hem may be nearest to a foot, so a one-sided mesh is turned as a whole. In a two-sided one the mean is zero.
  const mean = agreements.reduce((sum, agreement) => sum + agreement) / count;
  skinned.normals = skinned.normals.map((value, i) => (agreements[Math.floor(i / 3)] + 4 * mean < 0 ? -value : value));
  return skinned;
}
