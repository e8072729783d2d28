// A smooth, capped tube round the strands of a rod.
import { cosineOfTurns, sineOfTurns } from './portable.js';
import type { Strand } from './rodShape.js';
import {
  type Vector,
  addScaled,
  copy,
  cross,
  dot,
  length,
  normalize,
  pointAt,
  scale,
  setPoint,
  subtract,
  vector,
} from './vectors.js';

/** Rings to a segment. */
const RINGS = 3;
/** Of each ring of a cap, from its rim: the share of the radius across and beyond the end, and its normal's lean. */
const CAP = [
  [0.8, 0.3, 0.75],
  [0, 0.45, 1],
];

/** Each has an entry for each node. Those before `first` are drawn as that one. */
export interface CentreLine {
  points: Float32Array;
  directors: Float32Array;
  /** How far along the material each is, m. */
  marks: Float64Array;
  first: number;
  /** The rest length of that node's edge, which a winch changes, m. */
  firstLength: number;
}

const [a, b, span, before, startSlope, endSlope, centre, tangent, director, other, out] = Array.from(
  { length: 11 },
  () => vector(),
);

const ringCountOf = ({ count, isClosed }: Strand): number =>
  isClosed ? RINGS * count + 1 : RINGS * (count - 1) + 1 + 2 * CAP.length;

export class RodTube {
  readonly positions: Float32Array;
  readonly normals: Float32Array;
  /** u goes once round it. v goes along its material, and grows by 1 for each girth, so that a texture stays square. */
  readonly uvs: Float32Array;
  readonly indices: Uint32Array;
  /** A cosine and a sine for each vertex of a ring, whose last repeats its first. */
  private readonly circle: Float64Array;
  private readonly girth: number;
  private vertex = 0;

  /** `lengths` are those of the edges at rest. */
  constructor(
    private readonly strands: Strand[],
    private readonly radii: Float64Array,
    private readonly lengths: Float64Array,
    private readonly sides: number,
  ) {
    const indices: number[] = [];
    let count = 0;
    for (const strand of strands) {
      for (let ring = 1; ring < ringCountOf(strand); ring++, count += sides + 1) {
        // Wound as Babylon winds its own shapes.
        for (let at = count; at < count + sides; at++)
          indices.push(at, at + sides + 1, at + 1, at + sides + 1, at + sides + 2, at + 1);
      }
      count += sides + 1;
    }
    [this.positions, this.normals, this.uvs] = [3, 3, 2].map((size) => new Float32Array(size * count));
    this.indices = Uint32Array.from(indices);
    this.circle = new Float64Array(2 * sides + 2).map((_, i) =>
      (i & 1 ? sineOfTurns : cosineOfTurns)((i >> 1) / sides),
    );
    this.girth = 2 * Math.PI * radii.reduce((most, radius) => Math.max(most, radius));
  }

  follow(line: CentreLine): void {
    this.vertex = 0;
    for (const strand of this.strands) {
      const { count, isClosed } = strand;
      const [first, edgeEnd] = [Math.max(strand.first, line.first), strand.first + (isClosed ? count : count - 1)];
      let mark = line.marks[first];
      for (let node = first; node < edgeEnd; node++) {
        const next = strand.first + ((node + 1 - strand.first) % count);
        const rise = node === line.first ? line.firstLength : this.lengths[node];
        subtract(pointAt(line.points, next, b), pointAt(line.points, node, a), span);
        slopeAt(line.points, node > first ? node - 1 : isClosed ? edgeEnd - 1 : -1, a, -1, startSlope);
        slopeAt(
          line.points,
          node + 1 < edgeEnd || isClosed ? strand.first + ((next + 1 - strand.first) % count) : -1,
          b,
          1,
          endSlope,
        );
        for (let ring = node === first ? 0 : 1; ring <= RINGS; ring++) {
          const share = ring / RINGS;
          const radius = this.radii[node] + share * (this.radii[next] - this.radii[node]);
          aim(line.directors, node, next, share);
          if (ring === 0 && !isClosed) {
            for (let k = CAP.length - 1; k >= 0; k--) this.addCapRing(k, radius, mark, -1);
            for (let k = RINGS * (first - strand.first); k > 0; k--) this.addRing(radius, 0, 0, mark);
          }
          this.addRing(radius, 0, 0, mark + share * rise);
        }
        mark += rise;
      }
      for (let k = 0; !isClosed && k < CAP.length; k++) this.addCapRing(k, this.radii[edgeEnd], mark, 1);
    }
  }

  private addCapRing(index: number, radius: number, mark: number, sign: number): void {
    const beyond = sign * radius * CAP[index][1];
    this.addRing(radius * CAP[index][0], beyond, sign * CAP[index][2], mark + beyond);
  }

  /** About `centre`, in the frame that `aim` left. */
  private addRing(radius: number, beyond: number, lean: number, mark: number): void {
    const { circle, sides, positions, normals, uvs } = this;
    const upright = Math.sqrt(1 - lean * lean);
    addScaled(centre, tangent, beyond, before);
    for (let side = 0; side <= sides; side++) {
      const at = this.vertex++;
      addScaled(scale(director, circle[2 * side], out), other, circle[2 * side + 1], out);
      positions[3 * at] = before.x + radius * out.x;
      positions[3 * at + 1] = before.y + radius * out.y;
      positions[3 * at + 2] = before.z + radius * out.z;
      setPoint(normals, at, addScaled(scale(out, upright, out), tangent, lean, out));
      uvs[2 * at] = side / sides;
      uvs[2 * at + 1] = mark / this.girth;
    }
  }
}

/** The slope of the parabola through `span` and the node beyond one of its ends, or −1, as long as `span`. */
function slopeAt(points: Float32Array, beyond: number, end: Vector, sign: number, slope: Vector): void {
  copy(span, slope);
  if (beyond < 0) return;
  scale(subtract(pointAt(points, beyond, before), end, before), sign, before);
  // A fold is left sharp.
  if (dot(before, span) < -0.5 * length(before) * length(span)) return;
  addScaled(scale(span, dot(before, before), slope), before, dot(span, span), slope);
  scale(normalize(slope, slope), length(span), slope);
}

/** Finds the place and the frame a share of the way along Hermite's cubic from `a` to `b`. */
function aim(directors: Float32Array, node: number, next: number, share: number): void {
  const rest = 1 - share;
  addScaled(a, span, share * share * (3 - 2 * share), centre);
  addScaled(addScaled(centre, startSlope, share * rest * rest, centre), endSlope, -share * share * rest, centre);
  addScaled(scale(span, 6 * share * rest, tangent), startSlope, rest * (1 - 3 * share), tangent);
  normalize(addScaled(tangent, endSlope, share * (3 * share - 2), tangent), tangent);
  addScaled(
    scale(pointAt(directors, node, director), rest, director),
    pointAt(directors, next, other),
    share,
    director,
  );
  normalize(addScaled(director, tangent, -dot(director, tangent), director), director);
  cross(tangent, director, other);
}
