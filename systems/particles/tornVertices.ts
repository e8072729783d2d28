// The drawn vertices of a mesh that tears. A vertex keeps its node and its place in the rest shape for good: corners
// that need others get new vertices, so a renderer only ever has to append.
//
// A cut follows edges. So that it does not look like a staircase, its vertices are drawn slid onto the blade.
import type { Cracks } from '../../geometry/cracks.js';
import { triangleOf } from '../../geometry/edges.js';
import { lengthen } from '../../geometry/lengthen.js';
import { type Vector, cross, dot, pointAt, subtract } from '../../geometry/vectors.js';
import type { ParticleShape } from './particleBody.js';

/** A vertex that is drawn at a point of a triangle's plane, with a weight for each corner. */
export interface SlidVertex {
  vertex: number;
  triangle: number;
  weights: number[];
}

interface Blend {
  vertices: number[];
  weights: number[];
}

export class TornVertices {
  readonly slid: SlidVertex[] = [];
  /** Where in the rest shape the nodes that have been slid are drawn. */
  private readonly places = new Map<number, Vector>();
  /** The caller's vertices that each slid one lies between. */
  private readonly blends = new Map<number, Blend>();
  private readonly givenCount: number;
  private readonly givenIndices: Uint32Array;
  /** Lists of the drawn triangles of each simulated one: the first, and the one after each, or −1. */
  private readonly firstDrawn: Int32Array;
  private readonly laterDrawn: Int32Array;
  /** Nodes whose corners need new vertices. */
  private readonly stale = new Set<number>();

  /** The mesh must be whole. */
  constructor(
    private readonly shape: ParticleShape,
    private readonly cracks: Cracks,
  ) {
    const { triangles, vertices } = shape;
    const { nodes, indices } = vertices;
    this.givenCount = nodes.length;
    this.givenIndices = indices.slice();
    this.firstDrawn = new Int32Array(triangles.length / 3).fill(-1);
    this.laterDrawn = new Int32Array(indices.length / 3);
    for (let at = 0; at < indices.length; at += 3) {
      const triangle = cracks.triangleWith(nodes[indices[at]], nodes[indices[at + 1]], nodes[indices[at + 2]]);
      if (triangle < 0) continue;
      this.laterDrawn[at / 3] = this.firstDrawn[triangle];
      this.firstDrawn[triangle] = at / 3;
    }
  }

  placeOf(node: number): Vector {
    return this.places.get(node) ?? pointAt(this.shape.rest, node);
  }

  slide(node: number, place: Vector): void {
    this.places.set(node, place);
    this.stale.add(node);
  }

  split(parent: number, node: number): void {
    this.stale.add(node);
    const place = this.places.get(parent);
    // The parent may have lost the triangle that it was drawn by.
    if (place) for (const each of [parent, node]) this.slide(each, place);
  }

  /** Appends to `shape.vertices`, and edits its indices. */
  follow(): void {
    const { vertices } = this.shape;
    if (this.stale.size > 0 && !vertices.sources) this.begin();
    for (const node of this.stale) this.redraw(node);
    this.stale.clear();
  }

  /** `values` has some numbers for each of the caller's vertices. */
  extend(values: ArrayLike<number>): Float32Array {
    const { sources = [] } = this.shape.vertices;
    const size = values.length / this.givenCount;
    const extended = new Float32Array(Math.max(size * sources.length, values.length));
    extended.set(values);
    for (let vertex = this.givenCount; vertex < sources.length; vertex++) {
      const { vertices, weights } = this.blends.get(vertex) ?? { vertices: [sources[vertex]], weights: [1] };
      for (let k = 0; k < size; k++) {
        let sum = 0;
        for (let i = 0; i < vertices.length; i++) sum += weights[i] * values[size * vertices[i] + k];
        extended[size * vertex + k] = sum;
      }
    }
    return extended;
  }

  private begin(): void {
    const { vertices } = this.shape;
    const { indices } = vertices;
    vertices.sources = new Uint32Array(this.givenCount).map((_, vertex) => vertex);
    // Triangles of no area are not simulated, and could come to span a tear.
    const isSimulated = new Uint8Array(this.laterDrawn.length);
    for (const first of this.firstDrawn)
      for (let drawn = first; drawn >= 0; drawn = this.laterDrawn[drawn]) isSimulated[drawn] = 1;
    for (let at = 0; at < indices.length; at += 3) if (!isSimulated[at / 3]) indices.fill(indices[at], at, at + 3);
  }

  private redraw(node: number): void {
    const { cracks, givenIndices } = this;
    const { vertices, triangles } = this.shape;
    const place = this.places.get(node);
    const corners = cracks.cornersAt(node);
    const bySource = new Map<number, number[]>();
    for (const corner of corners) {
      for (let drawn = this.firstDrawn[triangleOf(corner)]; drawn >= 0; drawn = this.laterDrawn[drawn]) {
        let at = 3 * drawn;
        while (vertices.nodes[givenIndices[at]] !== cracks.roots[node]) at++;
        bySource.set(givenIndices[at], [...(bySource.get(givenIndices[at]) ?? []), at]);
      }
    }
    const carrier = place && this.locate(place, corners, (at) => triangles[at]);
    for (const [source, drawnCorners] of bySource) {
      const vertex = vertices.nodes.length;
      (vertices.nodes = lengthen(vertices.nodes, vertex + 1))[vertex] = node;
      (vertices.sides = lengthen(vertices.sides, vertex + 1))[vertex] = vertices.sides[source];
      (vertices.sources = lengthen(vertices.sources!, vertex + 1))[vertex] = source;
      for (const at of drawnCorners) vertices.indices[at] = vertex;
      if (!carrier) continue;
      this.slid.push({ vertex, ...carrier });
      const { triangle, weights } = this.locate(place, drawnCorners, (at) => vertices.nodes[givenIndices[at]]);
      this.blends.set(vertex, { vertices: [0, 1, 2].map((k) => givenIndices[3 * triangle + k]), weights });
    }
  }

  /** Of the triangles with these corners, the one that a place is least outside. */
  private locate(place: Vector, corners: number[], nodeAt: (corner: number) => number): Omit<SlidVertex, 'vertex'> {
    const candidates = corners.map(triangleOf).map((triangle) => {
      const [a, b, c] = [0, 1, 2].map((k) => subtract(pointAt(this.shape.rest, nodeAt(3 * triangle + k)), place));
      const normal = cross(subtract(b, a), subtract(c, a));
      const weights = [cross(b, c), cross(c, a), cross(a, b)].map((part) => dot(part, normal) / dot(normal, normal));
      return { triangle, weights };
    });
    return candidates.reduce((best, each) => (Math.min(...each.weights) > Math.min(...best.weights) ? each : best));
  }
}
