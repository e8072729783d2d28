// A pinned tetrahedral solid's equilibrium under gravity, and its slowest vibration: corotated linear FEM in double precision.
import { add, cross, dot, groups, point, scale, sub, tetVolume } from './geometry.mjs';
import { lameParameters } from './material.mjs';

// A 3 x 3 matrix is an array of its three columns.
const apply = (m, v) => add(add(scale(m[0], v[0]), scale(m[1], v[1])), scale(m[2], v[2]));

function inverseTranspose([a, b, c]) {
  return [cross(b, c), cross(c, a), cross(a, b)].map((column) => scale(column, 1 / dot(a, cross(b, c))));
}

function polarRotation(f) {
  let r = f;
  for (let i = 0; i < 8; i++) r = inverseTranspose(r).map((column, c) => scale(add(column, r[c]), 0.5));
  return r;
}

/** A symmetric positive definite band matrix, which its first solve replaces with its Cholesky factor. */
class BandMatrix {
  constructor(size, band) {
    Object.assign(this, { size, band, values: new Float64Array(size * (band + 1)) });
  }

  at(row, column) {
    return row * (this.band + 1) + row - column;
  }

  add(row, column, value) {
    if (column <= row) this.values[this.at(row, column)] += value;
  }

  solve(x) {
    const { size, band, values } = this;
    for (let i = 0; i < size; i++) {
      const first = Math.max(0, i - band);
      for (let j = first; j <= i && !this.isFactored; j++) {
        let sum = values[this.at(i, j)];
        for (let k = first; k < j; k++) sum -= values[this.at(i, k)] * values[this.at(j, k)];
        values[this.at(i, j)] = i === j ? Math.sqrt(sum) : sum / values[this.at(j, j)];
      }
      for (let k = first; k < i; k++) x[i] -= values[this.at(i, k)] * x[k];
      x[i] /= values[this.at(i, i)];
    }
    this.isFactored = true;
    for (let i = size - 1; i >= 0; i--) {
      x[i] /= values[this.at(i, i)];
      for (let k = Math.max(0, i - band); k < i; k++) x[k] -= values[this.at(i, k)] * x[i];
    }
    return x;
  }
}

/** The stiffness and the net force at positions x. */
function linearise(body, x, gravity) {
  const { mu, lambda } = lameParameters(body);
  const pinned = new Set(body.pinned);
  const elements = [...groups(body.tets, 4)].map((tet) => {
    const [origin, ...others] = tet.map((i) => point(body.positions, i));
    const g = inverseTranspose(others.map((p) => sub(p, origin)));
    return { tet, volume: tetVolume(body.positions, tet), gradients: [apply(g, [-1, -1, -1]), ...g] };
  });
  const band = 3 * Math.max(...elements.map(({ tet }) => Math.max(...tet) - Math.min(...tet))) + 2;
  const stiffness = new BandMatrix(x.length, band);
  const force = x.map((_, i) => (i % 3 === 1 && !pinned.has((i - 1) / 3) ? -gravity * body.masses[(i - 1) / 3] : 0));
  for (const i of pinned) for (let r = 0; r < 3; r++) stiffness.add(3 * i + r, 3 * i + r, 1);

  for (const { tet, volume, gradients } of elements) {
    const f = [0, 1, 2].map((c) => tet.map((i, n) => scale(point(x, i), gradients[n][c])).reduce(add));
    const rotation = polarRotation(f);
    const dilation = dot(rotation[0], f[0]) + dot(rotation[1], f[1]) + dot(rotation[2], f[2]) - 3;
    const stress = f.map((column, c) =>
      add(scale(sub(column, rotation[c]), 2 * mu), scale(rotation[c], lambda * dilation)),
    );
    const turned = gradients.map((g) => apply(rotation, g));
    tet.forEach((i, m) => {
      if (pinned.has(i)) return;
      apply(stress, gradients[m]).forEach((value, r) => (force[3 * i + r] -= volume * value));
      tet.forEach((j, n) => {
        if (pinned.has(j)) return;
        const p = turned[m],
          q = turned[n];
        for (let r = 0; r < 3; r++)
          for (let c = 0; c < 3; c++) {
            stiffness.add(
              3 * i + r,
              3 * j + c,
              volume * (lambda * p[r] * q[c] + mu * p[c] * q[r] + (r === c ? mu * dot(p, q) : 0)),
            );
          }
      });
    });
  }
  return { stiffness, force };
}

/** Returns the equilibrium positions; throws unless the last correction is under a nanometre. */
export function staticEquilibrium(body, gravity) {
  const x = Float64Array.from(body.positions);
  for (let iteration = 0; iteration < 50; iteration++) {
    const { stiffness, force } = linearise(body, x, gravity);
    const correction = stiffness.solve(force);
    correction.forEach((value, i) => (x[i] += value));
    if (correction.every((value) => Math.abs(value) < 1e-9)) return x;
  }
  throw new Error('The reference solve did not converge');
}

/** The slowest mode that gravity excites, by inverse iteration: its frequency in Hz, and its shape times the masses. */
export function firstMode(body) {
  let { stiffness, force: weights } = linearise(body, Float64Array.from(body.positions), 1);
  let frequency;
  for (let iteration = 0; iteration < 12; iteration++) {
    const shape = stiffness.solve(weights.slice());
    const product = (values) => values.reduce((sum, value, i) => sum + value * shape[i], 0);
    const work = product(weights);
    weights = shape.map((value, i) => value * body.masses[Math.floor(i / 3)]);
    frequency = Math.sqrt(work / product(weights)) / (2 * Math.PI);
  }
  return { frequency, weights };
}
