// A thin, open, four-sided tube along each of some pairs of points.
import { addScaled, cross, normalize, pointAt, scale, setPoint, subtract, vector } from './vectors.js';

const SIDES = 4;
/** Wound as Babylon winds its own shapes. */
const QUAD = [0, 1, 2, 1, 3, 2];
/** A tube would roll suddenly as it passed through this direction, so it is one that no grid lies along. */
const ASKEW = normalize(vector(0.53, 0.67, 0.41));

const [start, end, span, first, second, out, corner] = Array.from({ length: 7 }, () => vector());

export class Tubes {
  readonly positions: Float32Array;
  readonly normals: Float32Array;
  readonly indices: Uint32Array;

  constructor(
    private readonly pairs: Uint32Array,
    private readonly radius: number,
  ) {
    this.positions = new Float32Array(3 * SIDES * pairs.length);
    this.normals = new Float32Array(this.positions.length);
    this.indices = new Uint32Array(3 * SIDES * pairs.length).map((_, at) => {
      const [tube, side] = [Math.floor(at / (6 * SIDES)), Math.floor(at / 6) % SIDES];
      return 2 * SIDES * tube + ((2 * side + QUAD[at % 6]) % (2 * SIDES));
    });
  }

  follow(points: Float32Array): void {
    const { pairs, positions, normals, radius } = this;
    for (let at = 0, vertex = 0; at < pairs.length; at += 2) {
      subtract(pointAt(points, pairs[at + 1], end), pointAt(points, pairs[at], start), span);
      normalize(cross(span, ASKEW, first), first);
      normalize(cross(span, first, second), second);
      for (let side = 0; side < SIDES; side++) {
        scale(side % 2 === 0 ? first : second, side < 2 ? 1 : -1, out);
        setPoint(normals, vertex, out);
        setPoint(positions, vertex++, addScaled(start, out, radius, corner));
        setPoint(normals, vertex, out);
        setPoint(positions, vertex++, addScaled(end, out, radius, corner));
      }
    }
  }
}
