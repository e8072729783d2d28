// Finds the tetrahedra of a parted lattice that carry given points. Its two sides overlap, so a place alone is not enough.
import { type Embedding, barycentric } from '../tets.js';
import type { Vector } from '../vectors.js';
import { sideOf } from './sections.js';
import type { Parted } from './virtualNodes.js';

/** A least weight: above the first a point is inside, and below the second a walk has lost its way. */
const [INSIDE, LOST] = [-1e-6, -0.5];
/** Taken off the least weight of a tetrahedron on the other side of the cut, and added for each node that it shares. */
const [WRONG_SIDE, SHARED_NODE] = [10, 0.2];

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

  /**
   * Goes from a neighbour's nodes towards a place, through tetrahedra that are joined. If none holds it, one that shares
   * those nodes is preferred to a nearer one, which may be of another limb.
   */
  walk(neighbour: number, place: Vector, side: number, into: Embedding, point: number): void {
    const { positions, tets, elements, islands } = this.lattice;
    const { visits } = this;
    const visit = ++this.visit;
    const start = [...into.nodes.subarray(4 * neighbour, 4 * neighbour + 4)];
    let [nearest, most, chosen, best] = [-1, -Infinity, -1, -Infinity];
    for (let nodes = start, last = -2; nearest !== last; nodes = elements[nearest].nodes) {
      last = nearest;
      for (const node of nodes) {
        for (const tet of this.tetsAt[node]) {
          if (visits[tet] === visit) continue;
          visits[tet] = visit;
          const least = barycentric(positions, tets, tet, place, this.weights);
          if (least > INSIDE) return this.embed(tet, place, into, point);
          if (least > most) [nearest, most] = [tet, least];
          const score = least + SHARED_NODE * elements[tet].nodes.filter((corner) => start.includes(corner)).length;
          if (score > best) [chosen, best] = [tet, score];
        }
      }
    }
    if (most > LOST) this.embed(chosen, place, into, point);
    else this.search(place, side, (island) => island === islands[start[0]], into, point);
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
