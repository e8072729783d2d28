// The linear and quadratic functions of position that a set of point masses can tell apart.
import { weightedMean } from './fitting.js';
import { type Vector, addScaled, cross, dot, pointAt, scale, set, setPoint, subtract, vector } from './vectors.js';

export interface PrincipalFrame {
  centre: Vector;
  /** Right-handed, the widest first. */
  axes: Vector[];
  /** The root mean square distance from the centre along each, m. The last is 0 for flat points. */
  extents: number[];
}

export interface ShapeTerms {
  /** Nine a point: three linear, then six quadratic. Each has a mean of 0 and a mean square of 1, or else is 0. */
  values: Float64Array;
  /** Ten a term: its factors of 1, x, y, z, x², y², z², xy, yz and zx, along the principal axes. */
  polynomials: Float64Array;
  /** For each term, the least extent among the axes that it varies along, m. */
  widths: number[];
}

const SWEEPS = 8;
/** The least thickness, as a share of the width. */
const FLAT = 1e-3;
/** A term is dropped if those before it leave less than this share of it, as they do of z² on a sphere. */
const DEPENDENT = 0.02;
/** The axes that each monomial multiplies, 3 being none. */
const MONOMIALS = ['33', '03', '13', '23', '00', '11', '22', '01', '12', '20'].map((pair) => [...pair].map(Number));

/** By Jacobi rotations. `shares` are the masses over their sum. */
export function principalFrameOf(points: Float64Array, shares: Float64Array): PrincipalFrame {
  const centre = weightedMean(points, shares);
  const offsets = Array.from(shares, (_, i) => subtract(pointAt(points, i), centre));
  const moment = (a: Vector, b: Vector): number =>
    offsets.reduce((sum, offset, i) => sum + shares[i] * dot(offset, a) * dot(offset, b), 0);
  const axes = [vector(1, 0, 0), vector(0, 1, 0), vector(0, 0, 1)];
  for (let turn = 0; turn < 3 * SWEEPS; turn++) {
    const [a, b] = [axes[turn % 3], axes[(turn + 1) % 3]];
    const [mixed, half] = [moment(a, b), (moment(a, a) - moment(b, b)) / 2];
    const tangent = mixed / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + mixed * mixed)) || 0;
    const cosine = 1 / Math.sqrt(1 + tangent * tangent);
    axes[turn % 3] = scale(addScaled(a, b, tangent), cosine);
    axes[(turn + 1) % 3] = scale(addScaled(b, a, -tangent), cosine);
  }
  axes.sort((a, b) => moment(b, b) - moment(a, a));
  axes[2] = cross(axes[0], axes[1]);
  const extents = axes.map((axis) => Math.sqrt(moment(axis, axis)));
  if (extents[2] < FLAT * extents[1]) extents[2] = 0;
  return { centre, axes, extents };
}

/** Packed vectors, along the frame's axes and measured from `origin`. */
export function alongAxes(packed: ArrayLike<number>, { axes }: PrincipalFrame, origin: Vector): Float64Array {
  const turned = new Float64Array(packed.length);
  const p = vector();
  for (let i = 0; i < packed.length / 3; i++) {
    subtract(pointAt(packed, i, p), origin, p);
    setPoint(turned, i, set(p, dot(p, axes[0]), dot(p, axes[1]), dot(p, axes[2])));
  }
  return turned;
}

/** Gram-Schmidt on the monomials, under the masses. `places` are along the principal axes. */
export function shapeTermsOf(places: Float64Array, shares: Float64Array, extents: number[]): ShapeTerms {
  const widths = MONOMIALS.map((pair) => Math.min(...pair.map((axis) => extents[axis] ?? Infinity)));
  const mean = (a: Float64Array, b: Float64Array): number =>
    shares.reduce((sum, share, i) => sum + share * a[i] * b[i], 0);
  const terms: { values: Float64Array; factors: Float64Array }[] = [];
  MONOMIALS.forEach((pair, m) => {
    let values = shares.map((_, i) =>
      pair.reduce((product, axis) => product * (axis < 3 ? places[3 * i + axis] : 1), 1),
    );
    let factors = Float64Array.from(MONOMIALS, (_, other) => Number(other === m));
    const whole = Math.sqrt(mean(values, values));
    for (const earlier of terms) {
      const overlap = mean(values, earlier.values);
      values = values.map((value, i) => value - overlap * earlier.values[i]);
      factors = factors.map((factor, i) => factor - overlap * earlier.factors[i]);
    }
    const left = Math.sqrt(mean(values, values));
    const unit = left > DEPENDENT * whole && widths[m] > 0 ? 1 / left : 0;
    terms.push({ values: values.map((value) => value * unit), factors: factors.map((factor) => factor * unit) });
  });
  const varying = terms.slice(1);
  return {
    values: new Float64Array(9 * shares.length).map((_, at) => varying[at % 9].values[Math.floor(at / 9)]),
    polynomials: Float64Array.from(varying.flatMap(({ factors }) => [...factors])),
    widths: widths.slice(1),
  };
}
