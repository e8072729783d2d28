// The two stages of Hsu, Truong, Yuksel and Wu 2022, "A General Two-Stage Initialization for Sag-Free Deformable
// Simulations". The global stage finds forces of elements and contacts that balance every node, and the local stage gives
// each element the rest state that makes its own.
//
// Of the many such forces, the paper's eq. 7 takes the smallest. This takes those of least elastic energy, so stiff parts
// bear more, as they would. They are the stiffnesses times the strains of a fictitious move u, which minimises a convex
// energy. Newton's method finds it, with exact friction cones in place of the pyramids of eq. 11.
import { BlockMatrix } from '../../geometry/blockMatrix.js';
import { orderByMinimumDegree } from '../../geometry/ordering.js';
import { type Sliced, inSlices } from '../../geometry/slices.js';
import { type Vector, addScaled, dot, scale, vector } from '../../geometry/vectors.js';
import type { Elements } from '../prestress.js';
import { BALANCED, SLOWEST } from '../sagReport.js';
import type { Link } from './links.js';

/** Elements, with the number here of each of their piece's nodes, or −1 for one that is pinned. */
export interface Placed {
  elements: Elements;
  numbers: Int32Array;
}

/** What touches or holds each other. A rigid body is two nodes: one for its force, and one for its torque. */
export interface Structure {
  masses: number[];
  /** Packed. */
  weights: number[];
  placed: Placed[];
  links: Link[];
}

const TOLERANCE = 1e-5;
const [MAX_STEPS, MAX_PASSES] = [60, 6];
/** A step has stalled if it changes the residual by less than this share. */
const STALLED = 1e-3;
/** The masses times a rate, 1/s², keep the matrix definite. It is at least this, and this share of the fastest node's ω². */
const [LEAST_RATE, RATE_SHARE] = [1e-4, 1e-11];
/** The least ω² of a node on its link. */
const LINK_RATE = 1e3;
const ELEMENTS_PER_SLICE = 50;

const [one, other] = [vector(), vector()];

export class Balance {
  /** The net force on each node, packed. */
  readonly residuals: Float64Array;
  /** The mean square of the accelerations that the weights alone would give. */
  private readonly load: number;
  private readonly mass: number;
  private readonly move: Float64Array;
  private matrix!: BlockMatrix;
  /** The elements' part of the matrix. */
  private elastic!: Float64Array;
  private rate = LEAST_RATE;

  constructor(private readonly structure: Structure) {
    this.residuals = Float64Array.from(structure.weights);
    this.move = new Float64Array(this.residuals.length);
    this.mass = structure.masses.reduce((sum, mass) => sum + mass, 0);
    this.load = this.energyOf(structure.masses.keys()) / this.mass || 1;
  }

  /** The share of their load that some nodes are left with. */
  residualOf(nodes: number[]): number {
    const mass = nodes.reduce((sum, node) => sum + this.structure.masses[node], 0);
    return mass && Math.sqrt(this.energyOf(nodes) / mass / this.load);
  }

  /** An element that cannot make its forces keeps those that it can, and the next pass asks the others for the rest. */
  *solve(): Sliced {
    yield* this.plan();
    for (let pass = 0, last = Infinity; pass < MAX_PASSES; pass++) {
      const asked = yield* this.findForces();
      yield* this.forEachElement(({ elements }, element) => elements.invert(element));
      const made = yield* this.sumForces();
      if (made < Math.max(1.01 * asked, BALANCED / 10) || made > last) return;
      last = made;
    }
  }

  /** Whether the Hessian of the energy is positive definite, with the contacts that are pressed held as they are. */
  *isStable(): Sliced<boolean> {
    yield* this.assemble(true);
    yield* this.addLinksAndMasses(true, Math.max(this.rate, SLOWEST));
    return yield* this.matrix.factor();
  }

  private energyOf(nodes: Iterable<number>): number {
    const { residuals: r } = this;
    let sum = 0;
    for (const n of nodes) sum += (r[3 * n] ** 2 + r[3 * n + 1] ** 2 + r[3 * n + 2] ** 2) / this.structure.masses[n];
    return sum;
  }

  private *forEachElement(visit: (placed: Placed, element: number) => void): Sliced {
    for (const placed of this.structure.placed)
      yield* inSlices(placed.elements.count, ELEMENTS_PER_SLICE, (element) => visit(placed, element));
  }

  private *plan(): Sliced {
    const neighbours = this.structure.masses.map((): number[] => []);
    const join = (a: number, b: number): void => {
      if (a >= 0 && b >= 0 && a !== b && !neighbours[a].includes(b)) neighbours[a].push(b);
    };
    yield* this.forEachElement(({ elements: { nodes, arity }, numbers }, element) => {
      for (let a = arity * element; a < arity * (element + 1); a++)
        for (let b = arity * element; b < arity * (element + 1); b++) join(numbers[nodes[a]], numbers[nodes[b]]);
    });
    yield* this.forEachLink(({ terms }) => terms.forEach((a) => terms.forEach((b) => join(a.node, b.node))));
    this.matrix = new BlockMatrix(yield* orderByMinimumDegree(neighbours));
  }

  private *forEachLink(visit: (link: Link) => void): Sliced {
    const { links } = this.structure;
    yield* inSlices(links.length, 10, (index) => visit(links[index]));
  }

  /** Either the elements' whole Hessian, or the stiffness of those modes that may still change. */
  private *assemble(isWhole: boolean): Sliced {
    const { matrix } = this;
    const { values } = matrix;
    values.fill(0);
    yield* this.forEachElement(({ elements, numbers }, element) => {
      const { arity, modeCount, nodes, gradients: g, stiffnesses, isAtLimit } = elements;
      for (let a = 0; a < arity; a++) {
        for (let b = 0; b < arity; b++) {
          const row = numbers[nodes[arity * element + a]];
          const column = numbers[nodes[arity * element + b]];
          const at = row < 0 || column < 0 ? -1 : matrix.find(row, column);
          if (at < 0) continue;
          if (isWhole) matrix.addToDiagonal(at, elements.tautness(element, a, b));
          for (let i = 0; i < 3; i++) {
            let x = 0;
            let y = 0;
            let z = 0;
            for (let mode = modeCount * element, end = mode + modeCount; mode < end; mode++) {
              if (!isWhole && isAtLimit[mode]) continue;
              const scaled = stiffnesses[mode] * g[3 * (arity * mode + a) + i];
              const j = 3 * (arity * mode + b);
              x += scaled * g[j];
              y += scaled * g[j + 1];
              z += scaled * g[j + 2];
            }
            values[at + 3 * i] += x;
            values[at + 3 * i + 1] += y;
            values[at + 3 * i + 2] += z;
          }
        }
      }
    });
  }

  /** A link is as stiff as the softest node in it, so that contacts share a load much as hard ones would. */
  private tune(): void {
    const { matrix } = this;
    const { masses, links } = this.structure;
    const own = masses.map((mass, node) => {
      const at = matrix.find(node, node);
      const stiffness = matrix.values[at] + matrix.values[at + 4] + matrix.values[at + 8];
      this.rate = Math.max(this.rate, (RATE_SHARE * stiffness) / mass);
      return stiffness && Math.max(stiffness, LINK_RATE * mass);
    });
    const stiffest = own.reduce((most, stiffness) => Math.max(most, stiffness), LINK_RATE * this.mass);
    for (const link of links)
      link.stiffness ||= link.terms.reduce((least, { node }) => Math.min(least, own[node] || least), stiffest);
  }

  private *addLinksAndMasses(sticks: boolean, rate: number): Sliced {
    const { matrix } = this;
    this.structure.masses.forEach((mass, node) => matrix.addToDiagonal(matrix.find(node, node), rate * mass));
    yield* this.forEachLink((link) => {
      for (const b of link.terms) {
        for (let j = 0; j < 3; j++) {
          link.answer(b.columns[j], sticks, one);
          for (const a of link.terms) {
            const at = matrix.find(a.node, b.node);
            for (let i = 0; i < 3 && at >= 0; i++)
              matrix.values[at + 3 * i + j] += link.stiffness * dot(a.columns[i], one);
          }
        }
      }
    });
  }

  /** Works out `residuals`, and returns their share of the load. */
  private *sumForces(): Sliced<number> {
    const { residuals } = this;
    residuals.set(this.structure.weights);
    yield* this.forEachElement(({ elements: { arity, modeCount, nodes, gradients, forces }, numbers }, element) => {
      for (let a = 0; a < arity; a++) {
        const node = numbers[nodes[arity * element + a]];
        for (let mode = modeCount * element; node >= 0 && mode < modeCount * (element + 1); mode++)
          for (let i = 0; i < 3; i++) residuals[3 * node + i] -= forces[mode] * gradients[3 * (arity * mode + a) + i];
      }
    });
    yield* this.forEachLink(({ terms, force }) => {
      for (const { node, columns } of terms)
        for (let i = 0; i < 3; i++) residuals[3 * node + i] += dot(columns[i], force);
    });
    return Math.sqrt(this.energyOf(this.structure.masses.keys()) / this.mass / this.load);
  }

  /** The global stage. Returns the residual. */
  private *findForces(): Sliced<number> {
    const { matrix, move } = this;
    const { links } = this.structure;
    yield* this.assemble(false);
    this.tune();
    this.elastic = matrix.values.slice();
    let residual = yield* this.sumForces();
    let factored: number[] | undefined;
    for (let step = 0, stalls = 0; step < MAX_STEPS && residual > TOLERANCE && stalls < 2; step++) {
      const regimes = links.map((link) => link.regime());
      if (!factored?.every((regime, index) => regime === regimes[index])) {
        matrix.values.set(this.elastic);
        yield* this.addLinksAndMasses(false, this.rate);
        if (!(yield* matrix.factor())) break;
        factored = regimes;
      }
      move.set(this.residuals);
      yield* matrix.solve(move);
      const share = yield* this.search();
      yield* this.forEachStrain((elements, mode, strain) => {
        elements.forces[mode] += share * elements.stiffnesses[mode] * strain;
      });
      for (const link of links) link.project(addScaled(link.trial, link.change, share, link.trial), link.force);
      const last = residual;
      residual = yield* this.sumForces();
      stalls = share > 0.5 && Math.abs(residual - last) < STALLED * last ? stalls + 1 : 0;
    }
    return residual;
  }

  /** Of `move`, in each mode that may still change. */
  private *forEachStrain(visit: (elements: Elements, mode: number, strain: number) => void): Sliced {
    const { move } = this;
    yield* this.forEachElement(({ elements, numbers }, element) => {
      const { arity, modeCount, nodes, gradients: g } = elements;
      for (let mode = modeCount * element; mode < modeCount * (element + 1); mode++) {
        let strain = 0;
        for (let a = 0, at = 3 * arity * mode; a < arity; a++, at += 3) {
          const node = numbers[nodes[arity * element + a]];
          if (node >= 0)
            strain += g[at] * move[3 * node] + g[at + 1] * move[3 * node + 1] + g[at + 2] * move[3 * node + 2];
        }
        if (!elements.isAtLimit[mode]) visit(elements, mode, strain);
      }
    });
  }

  /** The share of `move`, up to all of it, at which the energy is least. Only the links make that energy other than quadratic. */
  private *search(): Sliced<number> {
    const { move, residuals } = this;
    const { links, masses } = this.structure;
    if (links.length === 0) return 1;
    let [descent, curvature] = [0, 0];
    move.forEach((value, at) => {
      descent += value * residuals[at];
      curvature += this.rate * masses[Math.floor(at / 3)] * value * value;
    });
    yield* this.forEachStrain((elements, mode, strain) => (curvature += elements.stiffnesses[mode] * strain * strain));
    yield* this.forEachLink(({ terms, change, stiffness }) => {
      scale(change, 0, change);
      for (const { node, columns } of terms)
        for (let i = 0; i < 3; i++) addScaled(change, columns[i], -stiffness * move[3 * node + i], change);
    });
    const gained = (link: Link, share: number): Vector =>
      addScaled(link.project(addScaled(link.trial, link.change, share, other), other), link.force, -1, other);
    const isPast = (share: number): boolean =>
      links.reduce((sum, link) => sum + dot(gained(link, share), link.change) / link.stiffness, share * curvature) >
      descent * (1 + 1e-6);
    if (!isPast(1)) return 1;
    // A body that has lifted off all its contacts is sent very far, so this bisects the logarithm.
    let [low, high] = [1e-15, 1];
    while (high > 1.0001 * low) {
      const middle = Math.sqrt(low * high);
      if (isPast(middle)) high = middle;
      else low = middle;
      yield;
    }
    return high;
  }
}
