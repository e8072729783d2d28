// Parts a mesh along its edges. No triangle is added or divided: a node is split wherever cracks leave the triangles
// round it in more than one fan.
import { type EdgeTable, nextCorner, previousCorner, triangleOf } from './edges.js';

/** An edge, as seen from one of its ends. */
export interface Spoke {
  edge: number;
  /** The node at its far end. */
  tip: number;
  /** The corners beside it at the near end. */
  corners: number[];
}

export class Cracks {
  /** For each node, the one of the whole mesh that it came from. */
  readonly roots: number[];
  /** Lists of the corners at each root: the first, and the one after each, or −1. */
  private readonly firstCorners: Int32Array;
  private readonly laterCorners: Int32Array;
  private readonly isCracked: Uint8Array;

  /** It edits `triangles` and `edges` in place. */
  constructor(
    readonly triangles: Uint32Array,
    readonly edges: EdgeTable,
    nodeCount: number,
  ) {
    this.roots = Array.from({ length: nodeCount }, (_, node) => node);
    this.firstCorners = new Int32Array(nodeCount).fill(-1);
    this.laterCorners = new Int32Array(triangles.length);
    this.isCracked = new Uint8Array(triangles.length);
    for (let corner = triangles.length - 1; corner >= 0; corner--) {
      this.laterCorners[corner] = this.firstCorners[triangles[corner]];
      this.firstCorners[triangles[corner]] = corner;
    }
  }

  /** Those of the node, and of every other with its root. */
  cornersAtRootOf(node: number): number[] {
    const corners = [];
    for (let corner = this.firstCorners[this.roots[node]]; corner >= 0; corner = this.laterCorners[corner])
      corners.push(corner);
    return corners;
  }

  cornersAt(node: number): number[] {
    return this.cornersAtRootOf(node).filter((corner) => this.triangles[corner] === node);
  }

  /** The one whose corners are these three nodes, in any order, or −1. */
  triangleWith(a: number, b: number, c: number): number {
    const { triangles, laterCorners } = this;
    for (let corner = this.firstCorners[this.roots[a]]; corner >= 0; corner = laterCorners[corner]) {
      const next = triangles[nextCorner(corner)];
      const last = triangles[previousCorner(corner)];
      if (triangles[corner] === a && ((next === b && last === c) || (next === c && last === b)))
        return triangleOf(corner);
    }
    return -1;
  }

  spokesAt(node: number): Spoke[] {
    const spokes: Spoke[] = [];
    const note = (corner: number, half: number, far: number): void => {
      const edge = this.edges.edgeOf[half];
      const known = spokes.find((spoke) => spoke.edge === edge);
      if (known) known.corners.push(corner);
      else spokes.push({ edge, tip: this.triangles[far], corners: [corner] });
    };
    for (const corner of this.cornersAt(node)) {
      note(corner, corner, nextCorner(corner));
      note(corner, previousCorner(corner), previousCorner(corner));
    }
    return spokes;
  }

  endsOf(edge: number): [number, number] {
    const half = this.edges.first[edge];
    return [this.triangles[half], this.triangles[nextCorner(half)]];
  }

  /** Whether it holds no triangles together. */
  isOpen(edge: number): boolean {
    return this.edges.uses[edge] === 1 || this.isCracked[edge] === 1;
  }

  isNotched(node: number): boolean {
    const { edgeOf } = this.edges;
    return this.cornersAt(node).some(
      (corner) => this.isCracked[edgeOf[corner]] || this.isCracked[edgeOf[previousCorner(corner)]],
    );
  }

  /** Nothing parts until `separate` is called for its ends. */
  crack(edge: number): void {
    this.isCracked[edge] = 1;
  }

  /**
   * Leaves the node with the largest of its fans, and gives each other a new one, numbered on from the last. `onSplit`
   * is told what share of the node's corners each takes.
   */
  separate(node: number, onSplit: (share: number) => void): void {
    const spokes = this.spokesAt(node);
    let fans = this.cornersAt(node).map((corner) => [corner]);
    let left = fans.length;
    for (const { edge, corners } of spokes) {
      if (this.isOpen(edge)) continue;
      const joined = fans.filter((fan) => corners.some((corner) => fan.includes(corner)));
      fans = [joined.flat(), ...fans.filter((fan) => !joined.includes(fan))];
    }
    if (fans.length < 2) return;
    for (const fan of fans.sort((a, b) => b.length - a.length).slice(1)) {
      for (const corner of fan) this.triangles[corner] = this.roots.length;
      this.roots.push(this.roots[node]);
      onSplit(fan.length / left);
      left -= fan.length;
    }
    for (const spoke of spokes) this.divide(spoke);
  }

  /** Makes an edge for each node that a spoke's corners now have. */
  private divide({ edge, corners }: Spoke): void {
    const { edges, triangles } = this;
    const byNode = new Map<number, number>();
    edges.uses[edge] = 0;
    for (const corner of corners) {
      const half = edges.edgeOf[corner] === edge ? corner : previousCorner(corner);
      const own = byNode.get(triangles[corner]) ?? (byNode.size === 0 ? edge : edges.count++);
      byNode.set(triangles[corner], own);
      this.isCracked[own] = this.isCracked[edge];
      edges.edgeOf[half] = own;
      if (edges.uses[own]++ === 0) edges.first[own] = half;
      edges.last[own] = half;
    }
  }
}
