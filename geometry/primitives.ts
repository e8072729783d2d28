// Triangle meshes of Rapier's shapes, facing out.
import { cosineOfTurns, sineOfTurns } from './portable.js';
import type { TriangleMesh } from './triangles.js';
import type { Vector } from './vectors.js';

const meshOf = (positions: number[], indices: number[]): TriangleMesh => ({
  positions: Float64Array.from(positions),
  indices: Uint32Array.from(indices),
});

/** The corners (x + 2y + 4z) of a box's faces, in the order -x, +x, -y, +y, -z, +z. */
const BOX_FACES = [
  [0, 4, 6, 2],
  [1, 3, 7, 5],
  [0, 1, 5, 4],
  [2, 6, 7, 3],
  [0, 2, 3, 1],
  [4, 5, 7, 6],
];
const quad = ([a, b, c, d]: number[]): number[] => [a, b, c, a, c, d];

export function boxMesh({ x, y, z }: Vector): TriangleMesh {
  const corners = Array.from({ length: 8 }, (_, c) => [c & 1 ? x : -x, c & 2 ? y : -y, c & 4 ? z : -z]);
  return meshOf(corners.flat(), BOX_FACES.flatMap(quad));
}

const SIDES = 32;

/** A cylinder about y, or a cone when `topRadius` is 0, in which case it needs welding. */
export function frustumMesh(bottomRadius: number, topRadius: number, halfHeight: number): TriangleMesh {
  const ring = Array.from({ length: SIDES }, (_, side) => [cosineOfTurns(side / SIDES), sineOfTurns(side / SIDES)]);
  const positions = ring.flatMap(([x, z]) => [
    bottomRadius * x,
    -halfHeight,
    bottomRadius * z,
    topRadius * x,
    halfHeight,
    topRadius * z,
  ]);
  const indices = ring.flatMap((_, i) => {
    const [here, next] = [2 * i, 2 * ((i + 1) % ring.length)];
    return [...quad([here, here + 1, next + 1, next]), 0, here, next, 1, next + 1, here + 1];
  });
  return meshOf(positions, indices);
}

/** Heights are in Rapier's order: down each column (along z), then across (along x). `rows` and `columns` count cells. */
export function heightfieldMesh(rows: number, columns: number, heights: ArrayLike<number>, size: Vector): TriangleMesh {
  const positions: number[] = [];
  const indices: number[] = [];
  for (let column = 0; column <= columns; column++) {
    for (let row = 0; row <= rows; row++) {
      const here = column * (rows + 1) + row;
      const across = here + rows + 1;
      positions.push((column / columns - 0.5) * size.x, heights[here] * size.y, (row / rows - 0.5) * size.z);
      if (row < rows && column < columns) indices.push(here, here + 1, across, here + 1, across + 1, across);
    }
  }
  return meshOf(positions, indices);
}

/** The exposed faces of voxels, given by packed integer coordinates. It needs welding. */
export function voxelMesh(coordinates: ArrayLike<number>, size: Vector): TriangleMesh {
  const voxels = Array.from({ length: coordinates.length / 3 }, (_, n) => [
    coordinates[3 * n],
    coordinates[3 * n + 1],
    coordinates[3 * n + 2],
  ]);
  const filled = new Set(voxels.map(String));
  const positions: number[] = [];
  const indices: number[] = [];
  for (const voxel of voxels) {
    BOX_FACES.forEach((corners, face) => {
      if (filled.has(String(voxel.map((index, axis) => (axis === face >> 1 ? index + (face & 1 ? 1 : -1) : index)))))
        return;
      const [x, y, z] = voxel;
      indices.push(
        ...quad(
          corners.map(
            (c) =>
              positions.push((x + (c & 1)) * size.x, (y + ((c >> 1) & 1)) * size.y, (z + (c >> 2)) * size.z) / 3 - 1,
          ),
        ),
      );
    });
  }
  return meshOf(positions, indices);
}
