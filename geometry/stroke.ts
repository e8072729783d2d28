// Finds the path of edges that a blade cuts along. Each edge that it crosses is taken to be crossed at its nearer end,
// so the path is unbroken and strays from the blade by at most half an edge.
import type { Cracks } from './cracks.js';
import { nextCorner } from './edges.js';
import { type Vector, addScaled, cross, dot, normalize, pointAt, subtract, vector } from './vectors.js';

/** The blade met an edge `share` of the way from the node on the path to `towards`. */
export interface Crossing {
  edge: number;
  node: number;
  towards: number;
  share: number;
}

export interface Path {
  edges: number[];
  crossings: Crossing[];
}

/** In node spacings. Nearer than this is on the blade, and a tie goes to one side of it, whatever rounding says. */
const ROUNDING = 1e-3;
/** A cloth that moves between two sweeps leaves a gap in the cut. One of up to this many edges is closed. */
const MAX_GAP = 3;

const scratch = vector();

/** Whether any of a segment in the plane of a triangle is inside it. */
function overlaps(corners: Vector[], normal: Vector, [from, to]: Vector[]): boolean {
  let [first, last] = [0, 1];
  for (let k = 0; k < 3; k++) {
    const inward = cross(normal, subtract(corners[(k + 1) % 3], corners[k]));
    const [start, end] = [from, to].map((point) => dot(subtract(point, corners[k], scratch), inward));
    if (start < 0 && end < 0) return false;
    if (start < 0) first = Math.max(first, start / (start - end));
    if (end < 0) last = Math.min(last, start / (start - end));
  }
  return first <= last;
}

/** One unbroken movement of a blade, as the triangles that it sweeps. */
export class Stroke {
  /** The roots of the nodes on its path so far. */
  private readonly reached = new Set<number>();
  /** For each edge that it has crossed, by the roots of its ends: the root that the path went through. */
  private readonly choices = new Map<number, number>();

  constructor(
    private readonly cracks: Cracks,
    private readonly spacing: number,
  ) {}

  hasReached(node: number): boolean {
    return this.reached.has(this.cracks.roots[node]);
  }

  /** `positions` are those of the nodes. Follow it with `advance`. */
  trace(positions: Float64Array, blade: Vector[]): Path {
    const { triangles, edges } = this.cracks;
    const normal = normalize(cross(subtract(blade[1], blade[0]), subtract(blade[2], blade[0])));
    if (dot(normal, normal) === 0) return { edges: [], crossings: [] };
    const level = dot(blade[0], normal) - ROUNDING * this.spacing;
    const heights = new Float64Array(positions.length / 3);
    for (let node = 0; node < heights.length; node++)
      heights[node] = dot(pointAt(positions, node, scratch), normal) - level;
    const isCrossed = (half: number): boolean =>
      heights[triangles[half]] < 0 !== heights[triangles[nextCorner(half)]] < 0;

    const path = new Set<number>();
    const toggle = (half: number): unknown => path.delete(edges.edgeOf[half]) || path.add(edges.edgeOf[half]);
    const crossings: Crossing[] = [];
    const met: number[][] = [];
    for (let first = 0; first < triangles.length; first += 3) {
      if (!isCrossed(first) && !isCrossed(first + 1)) continue;
      const halves = [first, first + 1, first + 2];
      const crossed = halves.filter(isCrossed);
      const points = crossed.map((half) => {
        const [a, b] = [triangles[half], triangles[nextCorner(half)]];
        const start = pointAt(positions, a);
        return addScaled(start, subtract(pointAt(positions, b), start), heights[a] / (heights[a] - heights[b]));
      });
      if (!overlaps(blade, normal, points)) continue;
      const [enters, leaves] = crossed.map((half) => this.crossingOf(half, heights));
      crossings.push(enters, leaves);
      met.push(halves);
      if (enters.node === leaves.node) continue;
      // An edge that the path goes out and back along is not part of it.
      const isEnd = (corner: number): boolean => triangles[corner] === enters.node || triangles[corner] === leaves.node;
      toggle(halves.find((half) => isEnd(half) && isEnd(nextCorner(half)))!);
    }
    // Nor is a loop round one triangle.
    for (const halves of met) if (halves.every((half) => path.has(edges.edgeOf[half]))) halves.forEach(toggle);
    return { edges: [...new Set([...path, ...this.closeGaps(path, crossings)])], crossings };
  }

  advance({ edges, crossings }: Path): void {
    const { cracks } = this;
    for (const node of [...crossings.map((crossing) => crossing.node), ...edges.flatMap((edge) => cracks.endsOf(edge))])
      this.reached.add(cracks.roots[node]);
  }

  private crossingOf(half: number, heights: Float64Array): Crossing {
    const { triangles, edges, roots } = this.cracks;
    const [below, above] = [triangles[half], triangles[nextCorner(half)]].sort((a, b) => heights[a] - heights[b]);
    const key = Math.min(roots[below], roots[above]) * triangles.length + Math.max(roots[below], roots[above]);
    const root = this.choices.get(key) ?? roots[-heights[below] < heights[above] ? below : above];
    this.choices.set(key, root);
    const [node, towards] = roots[below] === root ? [below, above] : [above, below];
    const share = (heights[node] - ROUNDING * this.spacing) / (heights[node] - heights[towards]);
    return { edge: edges.edgeOf[half], node, towards, share };
  }

  /** The edges that join each piece of a path to the stroke so far, if it is near. */
  private closeGaps(path: Set<number>, crossings: Crossing[]): number[] {
    const { cracks } = this;
    const unvisited = new Set(this.reached.size > 0 ? crossings.map(({ node }) => node) : []);
    const bridges: number[] = [];
    for (const start of unvisited) {
      const routes = new Map<number, number[]>([[start, []]]);
      for (const node of routes.keys()) {
        unvisited.delete(node);
        for (const { edge, tip } of cracks.spokesAt(node)) if (path.has(edge)) routes.set(tip, []);
      }
      for (const [node, route] of routes) {
        if (this.hasReached(node)) {
          bridges.push(...route);
          break;
        }
        if (route.length === MAX_GAP) continue;
        for (const { edge, tip } of cracks.spokesAt(node)) if (!routes.has(tip)) routes.set(tip, [...route, edge]);
      }
    }
    return bridges;
  }
}
