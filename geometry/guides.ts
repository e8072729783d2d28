// Finds the guide strands that each drawn strand of hair follows.
import type { Strand } from './rodShape.js';
import { type Vector, addScaled, dot, length, pointAt, subtract, vector } from './vectors.js';

export interface Strands {
  /** Packed x, y, z. */
  positions: Float64Array;
  strands: Strand[];
}

/** For each drawn point, three guides' edges, the likest first. */
export interface Guidance {
  /** The node that an edge starts from, the share of the way along it, and its weight. */
  nodes: Int32Array;
  shares: Float64Array;
  weights: Float64Array;
  /** From the weighted sum to the point, packed. */
  offsets: Float64Array;
}

/** Guides are chosen among this many with the nearest roots, by how near they stay at these shares of a strand's length. */
const CANDIDATES = 6;
const PROBES = [0, 0.5, 1];

const [here, there, scratch] = [vector(), vector(), vector()];

/** Finds the strands whose roots are nearest a point, by a sweep along the axis on which they spread most. */
export class RootSearch {
  private readonly axis: 'x' | 'y' | 'z';
  private readonly roots: (Vector & { strand: Strand })[];

  constructor({ positions, strands }: Strands) {
    const roots = strands.map((strand) => ({ ...pointAt(positions, strand.first), strand }));
    const spread = (axis: 'x' | 'y' | 'z'): number =>
      roots.reduce((sum, root) => sum + Math.abs(root[axis] - roots[0][axis]), 0);
    const axis = (this.axis = (['x', 'y', 'z'] as const).reduce((a, b) => (spread(b) > spread(a) ? b : a)));
    this.roots = roots.sort((a, b) => a[axis] - b[axis]);
  }

  /** The nearest first. */
  nearest(point: Vector, count: number): { strand: Strand; squared: number }[] {
    const { roots, axis } = this;
    let above = 0;
    for (let end = roots.length; above < end;) {
      const middle = (above + end) >> 1;
      if (roots[middle][axis] < point[axis]) above = middle + 1;
      else end = middle;
    }
    const found: { strand: Strand; squared: number }[] = [];
    for (let below = above - 1; below >= 0 || above < roots.length;) {
      const goesUp =
        below < 0 || (above < roots.length && roots[above][axis] - point[axis] < point[axis] - roots[below][axis]);
      const root = roots[goesUp ? above++ : below--];
      const worst = found[count - 1]?.squared ?? Infinity;
      if ((root[axis] - point[axis]) ** 2 >= worst) break;
      const squared = dot(subtract(root, point, scratch), scratch);
      if (squared >= worst) continue;
      found[Math.min(found.length, count - 1)] = { strand: root.strand, squared };
      found.sort((a, b) => a.squared - b.squared);
    }
    return found;
  }
}

/** The distance of each point along its strand. */
export function measureArcs({ positions, strands }: Strands): Float64Array {
  const arcs = new Float64Array(positions.length / 3);
  for (const { first, count } of strands)
    for (let i = first + 1; i < first + count; i++)
      arcs[i] = arcs[i - 1] + length(subtract(pointAt(positions, i, here), pointAt(positions, i - 1, there), here));
  return arcs;
}

/** Walks to the point at a distance along a strand. */
class Walker {
  node = 0;
  share = 0;
  readonly point = vector();
  private readonly arcs: Float64Array;

  constructor(private readonly of: Strands) {
    this.arcs = measureArcs(of);
  }

  arcAt(point: number): number {
    return this.arcs[point];
  }

  lengthOf({ first, count }: Strand): number {
    return this.arcs[first + count - 1];
  }

  goTo({ first, count }: Strand, arc: number): Vector {
    const { arcs, of } = this;
    let node = first;
    for (let last = first + count - 2; node < last;) {
      const middle = (node + last + 1) >> 1;
      if (arcs[middle] <= arc) node = middle;
      else last = middle - 1;
    }
    this.node = node;
    this.share = (arc - arcs[node]) / (arcs[node + 1] - arcs[node]) || 0;
    subtract(pointAt(of.positions, node + 1, there), pointAt(of.positions, node, here), there);
    return addScaled(here, there, this.share, this.point);
  }
}

/** A strand follows the guides that run alike, so none is drawn across a parting. One that is longer is spread along them. */
export function findGuides(guides: Strands, drawn: Strands): Guidance {
  const search = new RootSearch({ ...guides, strands: guides.strands.filter(({ count }) => count > 1) });
  const [onGuide, onDrawn] = [new Walker(guides), new Walker(drawn)];
  const size = drawn.positions.length;
  const [nodes, shares, weights] = [new Int32Array(size), new Float64Array(size), new Float64Array(size)];
  const offsets = drawn.positions.slice();
  for (const strand of drawn.strands) {
    const own = onDrawn.lengthOf(strand);
    const chosen = search
      .nearest(pointAt(drawn.positions, strand.first), CANDIDATES)
      .map(({ strand: guide }) => {
        const pace = Math.min(onGuide.lengthOf(guide) / own, 1);
        const gapAt = (arc: number): number =>
          length(subtract(onGuide.goTo(guide, arc * pace), onDrawn.goTo(strand, arc), scratch));
        return { guide, pace, weight: 1 / PROBES.reduce((sum, share) => sum + gapAt(share * own) ** 2, 1e-18) };
      })
      .sort((a, b) => b.weight - a.weight)
      .slice(0, 3);
    const total = chosen.reduce((sum, { weight }) => sum + weight, 0);
    for (let i = strand.first; i < strand.first + strand.count; i++) {
      for (let k = 0; k < 3; k++) {
        const { guide, pace, weight } = chosen[k] ?? { ...chosen[0], weight: 0 };
        const { x, y, z } = onGuide.goTo(guide, onDrawn.arcAt(i) * pace);
        const share = (weights[3 * i + k] = weight / total);
        nodes[3 * i + k] = onGuide.node;
        shares[3 * i + k] = onGuide.share;
        offsets[3 * i] -= share * x;
        offsets[3 * i + 1] -= share * y;
        offsets[3 * i + 2] -= share * z;
      }
    }
  }
  return { nodes, shares, weights, offsets };
}
