// The vertices of a body of particles, as a game reads them.
import { nextCorner } from '../../geometry/edges.js';
import { lengthen } from '../../geometry/lengthen.js';
import { length, pointAt, setPoint, subtract, vector } from '../../geometry/vectors.js';
import { DrawingLayout, SlideLayout as Slide } from '../../kernels/particles/generated.js';
import type { Surface } from '../gameBody.js';
import { bound } from '../saving.js';
import { DrawnSurface } from './drawnSurface.js';
import type { ParticleBody } from './particleBody.js';
import { storeRiding } from './ridingMesh.js';
import type { SlidVertex } from './tornVertices.js';

/** The caller's mesh. */
export interface DrawnVertices {
  /** The node of each vertex. */
  nodes: Int32Array;
  /** −1 where a vertex's normal is opposite to that of its node's triangles, or else 1. */
  sides: Float32Array;
  indices: Uint32Array;
  /** As a Surface's. */
  sources?: Uint32Array;
}

const [here, there] = [vector(), vector()];

export class ParticleDrawing {
  /** The node that stands for each vertex of the surface. */
  nodes: Int32Array;
  /** Of the kernels' Drawing, or their Riding if the shape has a mesh to draw in place of its own. */
  private readonly address: number;
  private readonly drawn: Surface;
  private latest: Float32Array;
  private readonly reader: DrawnSurface;

  constructor(private readonly body: ParticleBody) {
    const { vertices, drawn } = body.shape;
    const riding = drawn && storeRiding(body, drawn);
    this.nodes = (riding ?? vertices).nodes;
    this.address = riding?.address ?? body.arena.allocate(DrawingLayout.byteLength);
    if (!riding) this.store([]);
    this.reader = new DrawnSurface(body, bound(this, this.draw, body));
    this.drawn = {
      positions: new Float32Array(3 * this.nodes.length),
      normals: new Float32Array(3 * this.nodes.length),
      indices: (drawn ?? vertices).indices,
    };
    this.latest = new Float32Array(3 * vertices.nodes.length);
  }

  private draw(body: ParticleBody): number {
    return body.draw(this.address);
  }

  /** Once the shape's triangles and vertices have changed. */
  follow(slid: SlidVertex[]): void {
    const { drawn, address } = this;
    const { arena, shape } = this.body;
    const { nodes, indices, sources } = shape.vertices;
    for (const field of ['triangles', 'nodes', 'sides', 'slides'] as const)
      arena.free(arena.heap.getInt(address + DrawingLayout[field]));
    this.store(slid);
    this.nodes = nodes;
    this.latest = lengthen(this.latest, 3 * nodes.length);
    drawn.positions = lengthen(drawn.positions, 3 * nodes.length);
    drawn.normals = lengthen(drawn.normals, 3 * nodes.length);
    drawn.indices = indices;
    drawn.sources = sources;
    this.reader.invalidate();
  }

  surface(): Surface {
    return this.reader.readInto(this.drawn);
  }

  positions(): Float32Array {
    const { body, latest } = this;
    const { nodes } = body.shape.drawn?.isMesh ? this : body.shape.vertices;
    for (let vertex = 0; vertex < nodes.length; vertex++) setPoint(latest, vertex, body.nodeAt(nodes[vertex], here));
    return latest;
  }

  /** The largest change of length among the edges at each vertex. */
  strains(): Float32Array {
    const { body } = this;
    const { rest, triangles } = body.shape;
    const strains = new Float32Array(body.nodeCount);
    triangles.forEach((a, half) => {
      const b = triangles[nextCorner(half)];
      const restLength = length(subtract(pointAt(rest, a, here), pointAt(rest, b, there), here));
      const strain =
        Math.abs(length(subtract(body.nodeAt(a, here), body.nodeAt(b, there), here)) / restLength - 1) || 0;
      strains[a] = Math.max(strains[a], strain);
      strains[b] = Math.max(strains[b], strain);
    });
    return Float32Array.from(this.nodes, (node) => strains[node]);
  }

  private store(slid: SlidVertex[]): void {
    const { arena, shape } = this.body;
    const { heap } = arena;
    const { nodes, sides } = shape.vertices;
    const slides = arena.allocate(slid.length * Slide.byteLength);
    slid.forEach(({ vertex, triangle, weights }, index) => {
      const at = slides + index * Slide.byteLength;
      heap.f32.set(weights, (at + Slide.weights) >> 2);
      heap.setInt(at + Slide.vertex, vertex);
      heap.setInt(at + Slide.triangle, triangle);
    });
    heap.setInts(this.address, DrawingLayout, {
      triangleCount: shape.triangles.length / 3,
      triangles: arena.ints(shape.triangles),
      vertexCount: nodes.length,
      nodes: arena.ints(nodes),
      sides: arena.floats(sides),
      slideCount: slid.length,
      slides,
    });
  }
}
