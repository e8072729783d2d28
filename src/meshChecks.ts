// Checks of a caller's mesh.
import { boundsOf } from '../geometry/triangles.js';
import { type Vector, vector } from '../geometry/vectors.js';
import { checkVector, refuse, show } from './checks.js';

export interface MeshData {
  /** Packed x, y, z. */
  positions: ArrayLike<number>;
  /** Three vertices a triangle. Default: the vertices in threes. */
  indices?: ArrayLike<number>;
  /** Packed x, y, z. Default: worked out from the triangles, counter-clockwise being the front. */
  normals?: ArrayLike<number>;
}

export function checkLength(
  call: string,
  name: string,
  values: ArrayLike<number> | undefined,
  stride: number,
  most: number,
  wayOut: string,
): asserts values {
  if (
    typeof values !== 'object' ||
    values === null ||
    !(values.length > 0) ||
    values.length % stride !== 0 ||
    typeof values[0] === 'object'
  ) {
    refuse(
      call,
      `${name} must be a flat array of numbers in groups of ${stride}, and not empty`,
      show(values),
      'Pass a typed array, as a renderer or loader gives.',
    );
  }
  if (values.length > stride * most)
    refuse(call, `${name} may hold at most ${most} groups of ${stride}`, String(values.length / stride), wayOut);
}

export function checkFinite(call: string, name: string, values: ArrayLike<number>): void {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i]))
      refuse(
        call,
        `${name} must be finite numbers`,
        `${show(values[i])} at index ${i}`,
        'Check how the mesh was loaded.',
      );
  }
}

export function checkIndices(call: string, name: string, indices: ArrayLike<number>, vertexCount: number): void {
  let i = 0;
  while (i < indices.length && indices[i] >>> 0 === indices[i] && indices[i] < vertexCount) i++;
  if (i === indices.length) return;
  refuse(
    call,
    `${name} must be whole numbers from 0 to ${vertexCount - 1}`,
    `${show(indices[i])} at index ${i}`,
    'They count vertices, from zero.',
  );
}

export function checkScale(call: string, scale: number | Vector): Vector {
  const factors = checkVector(call, 'scale', typeof scale === 'number' ? vector(scale, scale, scale) : scale);
  if (factors.x * factors.y * factors.z === 0)
    refuse(call, 'scale must not be zero', show(scale), 'For a model in centimetres, use 0.01.');
  return factors;
}

export function scalePositions(positions: ArrayLike<number>, scale: Vector): Float64Array {
  const factors = [scale.x, scale.y, scale.z];
  const scaled = new Float64Array(positions.length);
  for (let i = 0; i < scaled.length; i++) scaled[i] = positions[i] * factors[i % 3];
  return scaled;
}

/** Returns a copy, if the mesh has any. */
export function checkNormals(call: string, name: string, { positions, normals }: MeshData): Float32Array | undefined {
  if (!normals) return undefined;
  if (normals.length !== positions.length)
    refuse(
      call,
      `${name}.normals must have ${positions.length} numbers, as positions has`,
      show(normals),
      'Or leave them out.',
    );
  checkFinite(call, `${name}.normals`, normals);
  return new Float32Array(normals);
}

/** `indices` are those of the elements that are not degenerate. */
export function checkSize(call: string, name: string, positions: ArrayLike<number>, indices: ArrayLike<number>): void {
  if (indices.length === 0)
    refuse(call, `${name} must have some area`, 'only zero-area triangles', 'Check its positions and indices.');
  const { size } = boundsOf(positions, indices);
  if (!(size >= 1e-3 && size <= 1000)) {
    refuse(
      call,
      `${name} must be from 0.001 to 1000 m across`,
      `${size} m`,
      'Use scale: 0.01 for centimetres, or 0.001 for millimetres.',
    );
  }
}

export interface CheckedMesh {
  positions: Float64Array;
  indices: Uint32Array;
  normals: Float32Array | undefined;
}

/** Returns a copy. */
export function checkMesh(
  call: string,
  name: string,
  mesh: MeshData,
  maxTriangles: number,
  wayOut: string,
): CheckedMesh {
  if (typeof mesh !== 'object' || mesh === null)
    refuse(call, `${name} must be an object`, show(mesh), `Pass ${name}: { positions, indices }.`, TypeError);
  const { positions, indices: given } = mesh;
  checkLength(call, `${name}.positions`, positions, given ? 3 : 9, given ? 3 * maxTriangles : maxTriangles, wayOut);
  const indices = given ?? new Uint32Array(positions.length / 3).map((_, vertex) => vertex);
  checkLength(call, `${name}.indices`, indices, 3, maxTriangles, wayOut);
  checkFinite(call, `${name}.positions`, positions);
  checkIndices(call, `${name}.indices`, indices, positions.length / 3);
  return {
    positions: new Float64Array(positions),
    indices: new Uint32Array(indices),
    normals: checkNormals(call, name, mesh),
  };
}
