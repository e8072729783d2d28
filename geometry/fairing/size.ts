// The bending energy ignores scale, so nothing in it stops a piece from swelling or shrinking.
import { cube, root } from '../portable.js';
import { areaNormal } from '../triangles.js';
import { type Vector, addScaled, dot, pointAt, setPoint, subtract, vector } from '../vectors.js';
import type { Piece } from './pieces.js';

/** Given where a step starts, makes a function that resizes its outcome in place, and says whether it could. */
export type SizeKeeper = (start: Float64Array) => (positions: Float64Array) => boolean;

/** Below this share of its radius cubed, a volume is too slight to measure a piece by. */
const LEAST_VOLUME = 1e-3;
/** No step may take the radius beyond this multiple of what it was at first. */
const MOST_GROWTH = 2;
const VOLUME_TOLERANCE = 1e-8;
const NEWTON_ITERATIONS = 8;

const point = vector();
const normal = vector();

/** The radius is a root mean square. */
function extentOf(positions: Float64Array, masses: Float64Array): { centre: Vector; radius: number } {
  const centre = vector();
  const mass = masses.reduce((sum, share) => sum + share);
  masses.forEach((share, v) => addScaled(centre, pointAt(positions, v, point), share / mass, centre));
  let squares = 0;
  masses.forEach((share, v) => (squares += share * dot(subtract(pointAt(positions, v, point), centre, point), point)));
  return { centre, radius: Math.sqrt(squares / mass) };
}

/** Of a closed surface. Also writes its gradient, if asked. */
function volumeOf(positions: Float64Array, indices: Uint32Array, gradient?: Float64Array): number {
  gradient?.fill(0);
  let volume = 0;
  for (let t = 0; t < indices.length; t += 3) {
    areaNormal(positions, indices[t], indices[t + 1], indices[t + 2], normal);
    volume += dot(pointAt(positions, indices[t], point), normal) / 6;
    for (let h = t; gradient && h < t + 3; h++)
      setPoint(gradient, indices[h], addScaled(pointAt(gradient, indices[h], point), normal, 1 / 6, point));
  }
  return volume;
}

/**
 * A free piece is scaled back to its volume, or to its radius if it encloses none, which leaves its energy alone.
 * A closed piece with pins cannot be scaled, and moves as a pressure would move it: `respond` turns forces into that.
 * A piece that is held at a border, or mostly pinned, takes its size from what holds it.
 */
export function sizeKeeper(piece: Piece, masses: Float64Array, respond: (forces: Float64Array) => void): SizeKeeper {
  const { indices, isHeld, isClosed } = piece;
  const rest = extentOf(piece.positions, masses);
  const volume = volumeOf(piece.positions, indices);
  const hasVolume = isClosed && Math.abs(volume) > LEAST_VOLUME * cube(rest.radius);
  const heldCount = isHeld.reduce((sum, held) => sum + held, 0);

  const isInBounds = (positions: Float64Array): boolean =>
    extentOf(positions, masses).radius < MOST_GROWTH * rest.radius;

  const byScaling: SizeKeeper = () => (positions) => {
    const { centre, radius } = extentOf(positions, masses);
    const factor = hasVolume ? root(volume / volumeOf(positions, indices), 3) : rest.radius / radius;
    for (let v = 0; v < masses.length; v++) {
      subtract(pointAt(positions, v, point), centre, point);
      setPoint(positions, v, addScaled(rest.centre, point, factor, point));
    }
    return factor > 0 && isInBounds(positions);
  };

  const byPressure: SizeKeeper = (start) => {
    const swelling = new Float64Array(start.length);
    const gradient = new Float64Array(start.length);
    volumeOf(start, indices, swelling);
    respond(swelling);
    return (positions) => {
      for (let iteration = 0; iteration < NEWTON_ITERATIONS; iteration++) {
        const excess = volumeOf(positions, indices, gradient) - volume;
        if (Math.abs(excess / volume) < VOLUME_TOLERANCE) return isInBounds(positions);
        const slope = gradient.reduce((sum, value, i) => sum + value * swelling[i], 0);
        for (let i = 0; i < positions.length; i++) positions[i] -= (excess / slope) * swelling[i];
      }
      return false;
    };
  };

  if (heldCount === 0) return byScaling;
  return hasVolume && 2 * heldCount < isHeld.length ? byPressure : () => isInBounds;
}
