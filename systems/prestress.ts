// What a material gives the sag-free start: the forces that its elements can make, and a way to make them.
import type { Sliced } from '../geometry/slices.js';
import { type Quaternion, addScaled, length, pointAt, scale, setPoint, vector } from '../geometry/vectors.js';
import type { Part } from './contact/types.js';

/**
 * Elements of one kind. Each has a few modes of strain, and its forces on its nodes are minus the sum of each mode's
 * force times its gradient. So they have no net force or torque.
 */
export abstract class Elements {
  readonly nodes: Int32Array;
  /** By element, mode, node and axis. */
  readonly gradients: Float64Array;
  /** These three are by element and mode. */
  readonly stiffnesses: Float64Array;
  readonly forces: Float64Array;
  readonly isAtLimit: Uint8Array;

  constructor(
    readonly count: number,
    readonly arity: number,
    readonly modeCount: number,
  ) {
    this.nodes = new Int32Array(count * arity);
    this.gradients = new Float64Array(3 * count * arity * modeCount);
    this.stiffnesses = new Float64Array(count * modeCount);
    this.forces = new Float64Array(count * modeCount);
    this.isAtLimit = new Uint8Array(count * modeCount);
  }

  /** Fills in an element. */
  abstract measure(element: number): void;

  /** The local stage: finds the rest state that gives an element its forces, or changes them to the nearest that one does. */
  abstract invert(element: number): void;

  /** The stiffness along every axis that its forces give a pair of its nodes, as tension does a string. */
  abstract tautness(element: number, a: number, b: number): number;

  protected limit(mode: number, value: number, least: number, most: number): number {
    if (value < least || value > most) this.isAtLimit[mode] = 1;
    return Math.min(Math.max(value, least), most);
  }
}

const line = vector();
const scratch = vector();

/** Elements that resist the stretch of one line, which is a weighted sum of their nodes. */
export abstract class Lines extends Elements {
  protected readonly weights: Float64Array;
  protected readonly lengths: Float64Array;

  constructor(
    count: number,
    arity: number,
    private readonly positions: Float64Array,
  ) {
    super(count, arity, 1);
    this.weights = new Float64Array(count * arity);
    this.lengths = new Float64Array(count);
  }

  tautness(element: number, a: number, b: number): number {
    const { weights, arity, lengths } = this;
    const product = weights[arity * element + a] * weights[arity * element + b];
    return lengths[element] && (this.forces[element] * product) / lengths[element];
  }

  protected lay(element: number, nodes: number[], weights: number[]): void {
    const at = this.arity * element;
    this.nodes.set(nodes, at);
    this.weights.set(weights, at);
    scale(line, 0, line);
    nodes.forEach((node, k) => addScaled(line, pointAt(this.positions, node, scratch), weights[k], line));
    const size = (this.lengths[element] = length(line));
    weights.forEach((weight, k) => setPoint(this.gradients, at + k, scale(line, size && weight / size, scratch)));
  }
}

/** One piece of a body, as it is at the start of a step. */
export interface Prestress {
  part: Part;
  masses: Float64Array;
  /** From the axes of its elements to the world's. */
  rotation: Quaternion;
  elements: Elements[];
  /** The most that any element has been stiffened by. */
  stiffening(): number;
  /** Gives the body the rest states that were found. */
  commit(): Sliced;
}
