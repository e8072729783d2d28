// Finds the tetrahedra of a parted lattice that carry given points. Its two sides overlap, so a place alone is not enough.
import { type Embedding, barycentric } from '../tets.js';
import type { Vector } from '../vectors.js';
import { sideOf } from './sections.js';
import type { Parted } from './virtualNodes.js';

/** A least weight: above the first a point is inside, and below the second a walk has lost its way. */
const [INSIDE, LOST] = [-1e-9, -0.5];
/** Taken off the least weight of a tetrahedron on the other side of the cut. */
const WRONG_SIDE = 10;

export class Carrier {
  private readonly tetsAt: number[][];
  private readonly visits: Int32Array;
  private visit = 0;
  private readonly weights = new Float64Array(4);

  constructor(readonly lattice: Parted) {
    this.tetsAt = Array.from(lattice.origins, () => []);
    lattice.tets.forEach((node, at) => this.tetsAt[node].push(at >> 2));
    this.visits = new Int32Array(lattice.elements.length);
  }

  /** Gives a point the nodes and weights that it had, or their copies for its side. Returns its island, or −1 if they are gone. */
  inherit(from: Embedding, old: number, side: number, into: Embedding, point: number): number {
    const { copies, heights, islands } = this.lattice;
    let [isBeside, isStranded] = [false, false];
    for (let k = 0; k < 4; k++) {
      const node = from.nodes[4 * old + k];
      const isAcross = sideOf(heights[node]) !== side;
      isBeside ||= copies[node] >= 0;
      isStranded ||= isAcross && copies[node] < 0;
      into.nodes[4 * point + k] = isAcross && copies[node] >= 0 ? copies[node] : node;
      into.weights[4 * point + k] = from.weights[4 * old + k];
    }
    const island = islands[into.nodes[4 * point]];
    for (let k = 1; k < 4; k++) if (islands[into.nodes[4 * point + k]] !== island) return -1;
    return isBeside && isStranded ? -1 : island;
  }

  /** Goes from a node towards a place, through tetrahedra that are joined. */
  walk(start: number, place: Vector, side: number, into: Embedding, point: number): void {
    const { positions, tets, elements, islands } = this.lattice;
    const { visits } = this;
    const visit = ++this.visit;
    let [best, most] = [-1, -Infinity];
    for (let nodes = [start], last = -2; best !== last && most < INSIDE; nodes = elements[best].nodes) {
      last = best;
      for (const node of nodes) {
        for (const tet of this.tetsAt[node]) {
          if (visits[tet] === visit || most >= INSIDE) continue;
          visits[tet] = visit;
          const least = barycentric(positions, tets, tet, place, this.weights);
          if (least > most) [best, most] = [tet, least];
        }
      }
    }
    if (most > LOST) this.embed(best, place, into, point);
    else this.search(place, side, (island) => island === islands[start], into, point);
  }

  /** Tries every tetrahedron of the islands that are allowed. Returns the island. */
  search(place: Vector, side: number, isAllowed: (island: number) => boolean, into: Embedding, point: number): number {
    const { positions, tets, elements, islands } = this.lattice;
    let [best, most] = [-1, -Infinity];
    elements.forEach((element, tet) => {
      if (!isAllowed(islands[element.nodes[0]])) return;
      const score =
        barycentric(positions, tets, tet, place, this.weights) - (element.side === 1 - side ? WRONG_SIDE : 0);
      if (score > most) [best, most] = [tet, score];
    });
    this.embed(best, place, into, point);
    return islands[tets[4 * best]];
  }

  private embed(tet: number, place: Vector, into: Embedding, point: number): void {
    const { positions, tets, elements } = this.lattice;
    barycentric(positions, tets, tet, place, into.weights.subarray(4 * point, 4 * point + 4));
    into.nodes.set(elements[tet].nodes, 4 * point);
  }
}
