// Reads a step's constraints, and sorts the sag-free pieces and whatever bears on them into separate structures.
import {
  AXES,
  type Vector,
  ZERO,
  addScaled,
  cross,
  invert,
  normalize,
  rotate,
  scale,
  vector,
} from '../../geometry/vectors.js';
import {
  BodyLayout as Body,
  ConstraintLayout as Constraint,
  EmbeddingLayout as Embedding,
  SideLayout as Side,
} from '../../kernels/generated.js';
import type { Heap } from '../../kernels/heap.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Part, SoftBody } from '../contact/types.js';
import type { GameBody } from '../gameBody.js';
import type { Prestress } from '../prestress.js';
import type { BodyMirror } from '../rapier/bodyMirrors.js';
import type { Structure } from './balance.js';
import { Link, type Term } from './links.js';

/** A structure, with each of its sag-free pieces and the numbers of their nodes in it. */
export interface Group extends Structure {
  pieces: Map<Prestress, Int32Array>;
}

/** Of the kernels' `Kind` and `Grip`. */
const [CONTACT, LOCK_ACROSS, ORIENTATION] = [0, 2, 3];
/** Skins that are further apart than this do not touch, m. */
const TOUCHING = 0.002;
/** A contact may use this share of its friction, so that it does not start on the verge of sliding. It is cos(π/8), as in the paper. */
const GRIP = 0.924;

export const keyOf = ({ i32 }: Heap, constraint: number): string =>
  i32.subarray((constraint + Constraint.key) >> 2, ((constraint + Constraint.key) >> 2) + 4).join();

const sidesOf = (constraint: number): number[] =>
  [0, 1].map((k) => constraint + Constraint.sides + k * Side.byteLength);

class Survey {
  private readonly heap: Heap;
  /** These three are by the address of a kernel Body. */
  private readonly pieces = new Map<number, Prestress>();
  private readonly constraints = new Map<number, number[]>();
  private readonly numbers = new Map<number, Int32Array>();

  constructor(
    private readonly layer: ContactLayer,
    pieces: Prestress[],
  ) {
    const { heap, kernels } = layer.context;
    this.heap = heap;
    for (const piece of pieces) this.pieces.set(piece.part.address, piece);
    for (let index = 0, count = kernels.constraintCount(); index < count; index++) {
      const constraint = kernels.constraintAt(index);
      const bodies = this.bodiesOf(constraint);
      const isOpen = kernels.locateConstraint(constraint) > TOUCHING && this.kindOf(constraint) === CONTACT;
      // Particles that are not sag-free will move, so they can be counted on neither to hold nor to weigh.
      if (isOpen || bodies.some((body) => heap.getInt(body + Body.isSubstepped) && !this.pieces.has(body))) continue;
      for (const body of bodies) this.constraintsOf(body).push(constraint);
    }
  }

  groups(): Group[] {
    return [...this.pieces.keys()].flatMap((body) => (this.numbers.has(body) ? [] : [this.groupFrom(body)]));
  }

  private constraintsOf(body: number): number[] {
    if (!this.constraints.has(body)) this.constraints.set(body, []);
    return this.constraints.get(body)!;
  }

  private kindOf(constraint: number): number {
    return this.heap.getInt(constraint + Constraint.kind);
  }

  private bodiesOf(constraint: number): number[] {
    return sidesOf(constraint).map((side) => this.heap.getInt(side + Side.body));
  }

  /** The inverse masses of a body along each axis, and then its inverse inertias about each. */
  private mobilitiesOf(body: number): number[][] {
    return [
      [0, 4, 8].map((k) => this.heap.getFloat(body + Body.inverseMass + k)),
      [0, 20, 40].map((k) => this.heap.getFloat(body + Body.inverseInertiaX + k)),
    ];
  }

  private canMove(body: number): boolean {
    return this.pieces.has(body) || this.mobilitiesOf(body).some((each) => Math.max(...each) > 0);
  }

  private groupFrom(first: number): Group {
    const group: Group = { masses: [], weights: [], placed: [], links: [], pieces: new Map() };
    const [bodies, constraints] = [new Set([first]), new Set<number>()];
    for (const body of bodies) {
      const piece = this.pieces.get(body);
      this.numbers.set(body, piece ? this.addPiece(group, piece) : this.addRigid(group, body));
      for (const constraint of this.constraintsOf(body)) {
        constraints.add(constraint);
        for (const other of this.bodiesOf(constraint)) if (this.canMove(other)) bodies.add(other);
      }
    }
    group.links = [...constraints].map((constraint) => this.linkOf(constraint));
    return group;
  }

  private addNode({ masses, weights }: Group, mass: number, acceleration: Vector): number {
    weights.push(mass * acceleration.x, mass * acceleration.y, mass * acceleration.z);
    return masses.push(mass) - 1;
  }

  private accelerationOf(body: SoftBody): Vector {
    const { gravity, components } = this.layer.context;
    const { gravityScale, forceX, forceY, forceZ } = components.SoftBody;
    const { row, mass } = body as GameBody;
    return addScaled(scale(gravity, gravityScale[row]), vector(forceX[row], forceY[row], forceZ[row]), 1 / mass);
  }

  private addPiece(group: Group, piece: Prestress): Int32Array {
    const { part, masses, rotation, elements } = piece;
    const acceleration = rotate(invert(rotation), this.accelerationOf(part.body));
    const freedom = this.heap.getInt(part.address + Body.freedom);
    const numbers = new Int32Array(masses.length).map((_, node) =>
      this.heap.getFloat(freedom + 4 * node) && masses[node] ? this.addNode(group, masses[node], acceleration) : -1,
    );
    group.pieces.set(piece, numbers);
    group.placed.push(...elements.map((each) => ({ elements: each, numbers })));
    return numbers;
  }

  /** A Rapier body, or a free solid that is not sag-free. */
  private addRigid(group: Group, body: number): Int32Array {
    const { rigid, gravity } = this.layer.context;
    const mover = this.layer.moverAt(body);
    const { x, y, z } = mover.body
      ? this.accelerationOf(mover.body)
      : scale(gravity, rigid.getRigidBody((mover as BodyMirror).handle).gravityScale());
    return Int32Array.from(this.mobilitiesOf(body), (each, isTurn) => {
      const acceleration = isTurn ? ZERO : vector(each[0] && x, each[1] && y, each[2] && z);
      // A solid's mobility depends on its integrator.
      const mass = mover.body && !isTurn ? (mover as Part).mass : 1 / Math.max(...each);
      return Math.max(...each) > 0 ? this.addNode(group, mass, acceleration) : -1;
    });
  }

  private linkOf(constraint: number): Link {
    const { heap } = this;
    const kind = this.kindOf(constraint);
    const terms = sidesOf(constraint).flatMap((side, isSecond) => this.termsOf(side, isSecond ? -1 : 1));
    return new Link(
      keyOf(heap, constraint),
      terms.filter(({ node }) => node >= 0),
      kind === CONTACT || kind === LOCK_ACROSS
        ? normalize(heap.getVector(constraint + Constraint.axis, vector()))
        : ZERO,
      kind === CONTACT ? GRIP * heap.getFloat(constraint + Constraint.friction) : undefined,
    );
  }

  private termsOf(side: number, sign: number): Term[] {
    const { heap } = this;
    const body = heap.getInt(side + Side.body);
    const [piece, numbers] = [this.pieces.get(body), this.numbers.get(body)];
    if (!numbers) return [];
    if (piece) {
      const axes = AXES.map((axis) => rotate(piece.rotation, axis));
      return [...this.sharesOf(side, body)].map(([node, share]) => ({
        node: numbers[node],
        columns: axes.map((axis) => scale(axis, sign * share)),
      }));
    }
    const lever = heap.getVector(side + Side.lever, vector());
    const isTurn = heap.getInt(side + Side.grip) === ORIENTATION;
    const moves = [
      AXES.map((axis) => (isTurn ? ZERO : axis)),
      AXES.map((axis) => (isTurn ? axis : cross(axis, lever))),
    ];
    return this.mobilitiesOf(body).map((each, k) => ({
      node: numbers[k],
      columns: moves[k].map((move, axis) => scale(move, each[axis] && sign)),
    }));
  }

  /** The weight of each node in a side's point. */
  private sharesOf(side: number, body: number): Map<number, number> {
    const { heap } = this;
    const shares = new Map<number, number>();
    const share = (node: number, weight: number): unknown =>
      weight && shares.set(node, (shares.get(node) ?? 0) + weight);
    for (let k = 0; k < heap.getInt(side + Side.pointCount); k++) {
      const [point, weight] = [heap.getInt(side + Side.points + 4 * k), heap.getFloat(side + Side.weights + 4 * k)];
      const embedded = point - heap.getInt(body + Body.nodeCount);
      const at = heap.getInt(body + Body.embeddings) + embedded * Embedding.byteLength;
      if (embedded < 0) share(point, weight);
      for (let n = 0; n < 4 && embedded >= 0; n++)
        share(heap.getInt(at + Embedding.node0 + 4 * n), weight * heap.getFloat(at + Embedding.weights + 4 * n));
    }
    return shares;
  }
}

/** Call it once the step's constraints have been found. What it returns refers to none of them. */
export const survey = (layer: ContactLayer, pieces: Prestress[]): Group[] => new Survey(layer, pieces).groups();
