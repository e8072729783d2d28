// The rigid pose and motion that best fit a set of point masses.
import {
  AXES,
  type Quaternion,
  type Vector,
  addScaled,
  compose,
  copyQuaternion,
  cross,
  dot,
  length,
  normalizeQuaternion,
  rotate,
  scale,
  subtract,
  vector,
} from './vectors.js';

const MAX_TURNS = 60;

export function weightedMean(values: ArrayLike<number>, masses: Float64Array): Vector {
  let [total, x, y, z] = [0, 0, 0, 0];
  for (let i = 0; i < masses.length; i++) total += masses[i];
  for (let i = 0; i < masses.length; i++) {
    const share = masses[i] / total;
    x += values[3 * i] * share;
    y += values[3 * i + 1] * share;
    z += values[3 * i + 2] * share;
  }
  return vector(x, y, z);
}

/** The columns of Σ m·(a − ā)·(b − b̄)ᵀ. */
function covariance(a: ArrayLike<number>, b: ArrayLike<number>, masses: Float64Array): Vector[] {
  const [meanA, meanB] = [weightedMean(a, masses), weightedMean(b, masses)];
  return [meanB.x, meanB.y, meanB.z].map((mean, k) => {
    let [x, y, z] = [0, 0, 0];
    for (let i = 0; i < masses.length; i++) {
      const weight = masses[i] * (b[3 * i + k] - mean);
      x += (a[3 * i] - meanA.x) * weight;
      y += (a[3 * i + 1] - meanA.y) * weight;
      z += (a[3 * i + 2] - meanA.z) * weight;
    }
    return vector(x, y, z);
  });
}

const sumOverAxes = (term: (axis: Vector, k: number) => Vector): Vector =>
  AXES.reduce((sum, axis, k) => addScaled(sum, term(axis, k), 1, sum), vector());

/** Müller, Bender, Chentanez and Macklin 2016, "A Robust Method to Extract the Rotational Part of Deformations". */
export function fitRotation(
  rest: ArrayLike<number>,
  now: ArrayLike<number>,
  masses: Float64Array,
  guess: Quaternion,
): Quaternion {
  const columns = covariance(now, rest, masses);
  const size = columns.reduce((sum, column) => sum + length(column), 1e-30);
  let rotation = copyQuaternion(guess);
  for (let turn = 0; turn < MAX_TURNS; turn++) {
    const torque = sumOverAxes((axis, k) => cross(rotate(rotation, axis), columns[k]));
    if (length(torque) < 1e-8 * size) break;
    rotation = normalizeQuaternion(compose({ ...scale(torque, 0.5 / size), w: 1 }, rotation));
  }
  return rotation;
}

/** The spin that would have the same angular momentum. Points in one line have none about it. */
export function fitAngularVelocity(
  positions: ArrayLike<number>,
  velocities: ArrayLike<number>,
  masses: Float64Array,
): Vector {
  const mixed = covariance(velocities, positions, masses);
  const momentum = sumOverAxes((axis, k) => cross(axis, mixed[k]));
  const moments = covariance(positions, positions, masses);
  const trace = (moments[0].x + moments[1].y + moments[2].z) * (1 + 1e-9);
  const [x, y, z] = AXES.map((axis, k) => subtract(scale(axis, trace), moments[k]));
  const [yz, zx, xy] = [cross(y, z), cross(z, x), cross(x, y)];
  return scale(vector(dot(yz, momentum), dot(zx, momentum), dot(xy, momentum)), 1 / (dot(x, yz) || 1));
}
