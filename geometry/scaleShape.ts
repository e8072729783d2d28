// Stretches a solid's shape along its axes. That leaves every embedding as it is.
import type { SolidShape } from './solidShape.js';
import type { Vector } from './vectors.js';

/** Swaps the first two corners of each triangle or tetrahedron. */
export const turnedOver = (indices: Uint32Array, corners: number): Uint32Array =>
  indices.map((_, at) => indices[at + (at % corners === 0 ? 1 : at % corners === 1 ? -1 : 0)]);

export function scaleShape(shape: SolidShape, { x, y, z }: Vector): SolidShape {
  const factors = [x, y, z];
  const stretch = (positions: ArrayLike<number>): Float64Array =>
    new Float64Array(positions).map((value, i) => value * factors[i % 3]);
  const swell = (volumes: Float64Array): Float64Array => volumes.map((volume) => volume * Math.abs(x * y * z));
  const rewind = (indices: Uint32Array, corners: number): Uint32Array =>
    x * y * z < 0 ? turnedOver(indices, corners) : indices;
  return {
    ...shape,
    spacing: shape.spacing * Math.max(...factors.map(Math.abs)),
    pieces: shape.pieces.map(({ surface, ...piece }) => ({
      ...piece,
      positions: stretch(piece.positions),
      tets: rewind(piece.tets, 4),
      massVolumes: swell(piece.massVolumes),
      stiffnessVolumes: swell(piece.stiffnessVolumes),
      surface: { ...surface, positions: stretch(surface.positions), indices: rewind(surface.indices, 3) },
    })),
  };
}
