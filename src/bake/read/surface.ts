// What the readers of surfaces share.
import { finish } from '../../../geometry/slices.js';
import { vertexNormals } from '../../../geometry/triangles.js';
import { refuse } from '../../checks.js';
import type { CheckedMesh } from '../../meshChecks.js';
import { MAX_TRIANGLES } from '../../solidGeometry.js';
import { CALL, type Scanner } from './scanner.js';

export const SIMPLIFY = 'Simplify the mesh first.';

export function checkTriangleCount(scanner: Scanner, count: number): void {
  if (count > MAX_TRIANGLES) scanner.fail(`a mesh may have at most ${MAX_TRIANGLES} triangles`, 'more', SIMPLIFY);
}

export const readTriple = (scanner: Scanner, what: string): number[] => [0, 1, 2].map(() => scanner.real(what));

/** Rounded to f32, as a renderer that loads the same file has them. With no `indices`, the vertices go in threes. */
export function meshOf(positions: number[], normals?: number[], indices?: number[]): CheckedMesh {
  return {
    positions: Float64Array.from(positions, Math.fround),
    normals: normals && Float32Array.from(normals),
    indices: indices ? Uint32Array.from(indices) : new Uint32Array(positions.length / 3).map((_, vertex) => vertex),
  };
}

/** Vertices are numbered mesh after mesh. */
export function joinMeshes(name: string, meshes: CheckedMesh[]): CheckedMesh {
  const total = (field: 'positions' | 'indices'): number => meshes.reduce((sum, mesh) => sum + mesh[field].length, 0);
  if (total('indices') === 0)
    refuse(CALL, `${name} must hold triangles`, 'none', 'Points and lines make no solid: export faces.');
  const [positions, normals] = [new Float64Array(total('positions')), new Float32Array(total('positions'))];
  const indices = new Uint32Array(total('indices'));
  let [first, firstIndex] = [0, 0];
  for (const mesh of meshes) {
    positions.set(mesh.positions, 3 * first);
    normals.set(mesh.normals ?? finish(vertexNormals(mesh)), 3 * first);
    for (const vertex of mesh.indices) indices[firstIndex++] = first + vertex;
    first += mesh.positions.length / 3;
  }
  return { positions, normals, indices };
}
