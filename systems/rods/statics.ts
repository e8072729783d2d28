// The forces on one strand in the pose that it is given in, as functions of its rest shape.
// Equations are those of Takahashi and Batty 2025, "Rest Shape Optimization for Sag-Free Discrete Elastic Rods".
//
// A node has four rows: its position, and the angle of its edge. It has six rest values: its edge's length over its rest
// length, in which the tension is linear, and its joint's four curvatures and twist.
import { Band } from '../../geometry/band.js';
import { type RodShape, type Strand, edgeOf } from '../../geometry/rodShape.js';
import {
  AXES,
  type Vector,
  add,
  addScaled,
  cross,
  dot,
  length,
  normalize,
  pointAt,
  scale,
  set,
  setPoint,
  vector,
} from '../../geometry/vectors.js';
import { type RodStuff, inertiaOf, jointFactor, stretchOf } from './section.js';

/** A node's rest values act on this many rows, from the node before it to the second after. Its joint acts on fewer. */
export const WINDOW = 15;
export const JOINT_WINDOW = 11;

export interface LoadedRods {
  rods: RodShape;
  stuff: RodStuff;
  masses: Float64Array;
  isPinned: Uint8Array;
  /** In the mesh's axes, m/s². */
  gravity: Vector;
}

/** An edge's tangent and first director. */
export interface Frame {
  tangent: Vector;
  director: Vector;
}

const [binormal, axis, one, other] = [vector(), vector(), vector(), vector()];

/** Writes a joint's four curvatures, and the gradients of those and of its twist in a turn of edge b. */
export function measureJoint(a: Frame, b: Frame, curvatures: Float64Array, gradients: Float64Array): void {
  const overChi = 1 / (1 + dot(a.tangent, b.tangent));
  scale(cross(a.tangent, b.tangent, binormal), 2 * overChi, binormal);
  for (let k = 0; k < 4; k++) {
    const { tangent, director } = k < 2 ? a : b;
    const along = k & 1 ? cross(tangent, director, axis) : director;
    curvatures[k] = dot(binormal, along);
    addScaled(cross(along, a.tangent, one), a.tangent, -curvatures[k] / 2, one);
    scale(cross(b.tangent, one, one), 2 * overChi, one);
    setPoint(gradients, k, k < 2 ? one : add(one, cross(along, binormal, other), one));
  }
  setPoint(gradients, 4, scale(add(a.tangent, b.tangent, one), overChi, one));
}

const [curvatures, gradients] = [new Float64Array(4), new Float64Array(15)];

export class StrandStatics {
  readonly count: number;
  readonly frames: Frame[] = [];
  readonly lengths: Float64Array;
  /** The window of node i starts at 4i. A row that is fixed, or past an end, is −1. */
  readonly rows: Int32Array;
  readonly masses: Float64Array;
  readonly weights: Float64Array;
  readonly band: Band;
  /** The rest values with which it has no stress. */
  readonly strains: Float64Array;
  /** Their gradients, a window each. The first is that of the edge's length. */
  readonly gradients: Float64Array;

  /** These follow `restAt`: the net force on each row, and the force or moment for a unit of each rest value. */
  readonly forces: Float64Array;
  readonly stiffnesses: Float64Array;
  /** Of the forces in the rest values, a window each. */
  readonly jacobian: Float64Array;

  constructor(
    readonly loaded: LoadedRods,
    readonly strand: Strand,
  ) {
    const count = (this.count = strand.count);
    this.lengths = new Float64Array(count);
    this.rows = new Int32Array(4 * count + WINDOW).fill(-1);
    this.masses = new Float64Array(4 * count).fill(1);
    this.weights = new Float64Array(4 * count);
    this.forces = new Float64Array(4 * count);
    this.band = new Band(4 * count, strand.isClosed ? 2 * WINDOW - 3 : WINDOW - 1);
    this.strains = new Float64Array(6 * count);
    this.stiffnesses = new Float64Array(6 * count);
    this.gradients = new Float64Array(6 * WINDOW * count);
    this.jacobian = new Float64Array(6 * WINDOW * count);
    for (let i = 0; i < this.edgeCount; i++) {
      const edge = edgeOf(loaded.rods, strand.first + i);
      this.lengths[i] = length(edge);
      this.frames.push({ tangent: normalize(edge, edge), director: pointAt(loaded.rods.directors, strand.first + i) });
    }
    for (let i = 0; i < count; i++) this.strains[6 * i] = 1;
    this.numberRows();
    for (let i = 0; i < this.edgeCount; i++) this.measure(i);
  }

  get edgeCount(): number {
    return this.strand.isClosed ? this.count : this.count - 1;
  }

  before(i: number): number {
    return (i || this.count) - 1;
  }

  bends(i: number): boolean {
    return (i > 0 || this.strand.isClosed) && i < this.edgeCount && !this.loaded.rods.hinges[this.strand.first + i];
  }

  /** How edge i turns for a unit of a row, counted from the first of its own node. */
  turnOf(i: number, row: number, out: Vector): Vector {
    const { tangent } = this.frames[i];
    if (row < 0 || row > 6) return set(out, 0, 0, 0);
    if (row === 3) return scale(tangent, 1, out);
    return scale(cross(tangent, AXES[row & 3], out), (row < 3 ? -1 : 1) / this.lengths[i], out);
  }

  /** Gives the shape these rest values, and works out the forces and their Jacobian. */
  restAt(values: Float64Array): void {
    const { rods, stuff } = this.loaded;
    const { edgeCount, lengths, stiffnesses, strains, jacobian, forces, rows } = this;
    const { first } = this.strand;
    for (let i = 0; i < edgeCount; i++) {
      // A trial may stray far past the limits.
      rods.restLengths[first + i] = lengths[i] / Math.max(values[6 * i], 0.5);
      for (let k = 0; k < 4; k++) rods.restCurvatures[4 * (first + i) + k] = values[6 * i + 1 + k];
      rods.restTwists[first + i] = values[6 * i + 5];
    }
    forces.set(this.weights);
    for (let i = 0; i < edgeCount; i++) {
      const factor = jointFactor(rods, first + i);
      stiffnesses[6 * i] = stretchOf(rods, stuff, first + i) * rods.restLengths[first + i];
      for (let k = 1; k < 5; k++) stiffnesses[6 * i + k] = (stuff.bendModulus * factor) / 2;
      stiffnesses[6 * i + 5] = 2 * stuff.twistModulus * factor;
      // Eqs. 24, 26 and 28.
      for (let value = 6 * i; value < 6 * i + 6; value++) {
        const stiffness = value === 6 * i ? -stiffnesses[value] : stiffnesses[value];
        for (let at = WINDOW * value; at < WINDOW * (value + 1); at++) jacobian[at] = stiffness * this.gradients[at];
      }
    }
    for (let i = 0; i < edgeCount; i++) {
      const before = this.before(i);
      const [restBefore, rest] = [rods.restLengths[first + before], rods.restLengths[first + i]];
      const bends = this.bends(i);
      for (let p = 0; p < JOINT_WINDOW; p++) {
        let ofJoint = 0;
        for (let value = 6 * i + 1; value < 6 * i + 6; value++)
          ofJoint += jacobian[WINDOW * value + p] * (values[value] - strains[value]);
        const ofEdge = stiffnesses[6 * i] * (1 - values[6 * i]) * this.gradients[6 * WINDOW * i + p];
        if (rows[4 * i + p] >= 0) forces[rows[4 * i + p]] += ofJoint + ofEdge;
        if (!bends) continue;
        // Eqs. 25 and 27: a joint is stiffer between shorter edges.
        const slope = ofJoint / (restBefore + rest);
        jacobian[6 * WINDOW * i + p] += (slope * rest ** 2) / lengths[i];
        jacobian[6 * WINDOW * before + 4 + p] += (slope * restBefore ** 2) / lengths[before];
      }
    }
  }

  /** The square of the norm of eq. 20. */
  energyOf(forces: Float64Array): number {
    let sum = 0;
    for (let row = 0; row < forces.length; row++) sum += forces[row] ** 2 / this.masses[row];
    return sum;
  }

  /** Adds to the band at two places in the window of node i. In a small ring they may be one row. */
  addEntry(i: number, p: number, q: number, value: number): void {
    const a = this.rows[4 * i + p];
    const b = this.rows[4 * i + q];
    this.band.add(a, b, a === b && p !== q ? 2 * value : value);
  }

  /** Adds `least` times the masses to the band, or more if that would be lost in rounding. */
  addMasses(least: number): void {
    const { band, masses } = this;
    let rate = least;
    for (let row = 0; row < band.size; row++) rate = Math.max(rate, (1e-14 * band.diagonal(row)) / masses[row]);
    for (let row = 0; row < band.size; row++) band.add(row, row, rate * masses[row]);
  }

  private numberRows(): void {
    const { rods, masses, isPinned, gravity } = this.loaded;
    const { first, count, isClosed } = this.strand;
    const fall = [gravity.x, gravity.y, gravity.z, 0];
    for (let index = isClosed ? -1 : 0; index < (isClosed ? count + 2 : count); index++) {
      const i = (index + count) % count;
      const [node, next] = [first + i, rods.next[first + i]];
      // A ring's two sides take turns, which keeps it banded.
      const place = isClosed ? Math.min(2 * i, 2 * (count - i) - 1) : i;
      for (let k = 0; k < 4; k++) {
        if (k < 3 ? isPinned[node] : next < 0 || (isPinned[node] && isPinned[next])) continue;
        const row = (this.rows[4 * (index + 1) + k] = 4 * place + k);
        this.masses[row] = k < 3 ? masses[node] : inertiaOf(rods, masses, node);
        this.weights[row] = masses[node] * fall[k];
      }
    }
  }

  private measure(i: number): void {
    const at = 6 * WINDOW * i;
    for (let k = 0; k < 3; k++) {
      const along = dot(this.frames[i].tangent, AXES[k]);
      this.gradients[at + 4 + k] = -along;
      this.gradients[at + 8 + k] = along;
    }
    if (!this.bends(i)) return;
    measureJoint(this.frames[this.before(i)], this.frames[i], curvatures, gradients);
    this.strains.set(curvatures, 6 * i + 1);
    this.strains[6 * i + 5] = this.loaded.rods.twists[this.strand.first + i];
    for (let p = 0; p < JOINT_WINDOW; p++) {
      const turn = addScaled(this.turnOf(i, p - 4, one), this.turnOf(this.before(i), p, other), -1, one);
      for (let k = 0; k < 5; k++) this.gradients[at + WINDOW * (k + 1) + p] = dot(turn, pointAt(gradients, k, other));
    }
  }
}
