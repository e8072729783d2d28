// The vertices of a body of particles, as a game reads them.
import { nextCorner } from '../../geometry/edges.js';
import { length, pointAt, setPoint, subtract, vector } from '../../geometry/vectors.js';
import { DrawingLayout, MessageLayout as Message } from '../../kernels/generated.js';
import type { Surface } from '../gameBody.js';
import type { ParticleBody } from './particleBody.js';

/** The caller's mesh. */
export interface DrawnVertices {
  /** The node of each vertex. */
  nodes: Int32Array;
  /** −1 where a vertex's normal is opposite to that of its node's triangles, or else 1. */
  sides: Float32Array;
  indices: Uint32Array;
}

const [here, there] = [vector(), vector()];

export class ParticleDrawing {
  private readonly address: number;
  private readonly drawn: Surface;
  private readonly latest: Float32Array;
  private poseVersion = -1;
  private blend = 0;

  constructor(private readonly body: ParticleBody) {
    const { arena, shape } = body;
    const { nodes, sides, indices } = shape.vertices;
    this.address = arena.allocate(DrawingLayout.byteLength);
    arena.heap.setInts(this.address, DrawingLayout, {
      triangleCount: shape.triangles.length / 3,
      triangles: arena.ints(shape.triangles),
      vertexCount: nodes.length,
      nodes: arena.ints(nodes),
      sides: arena.floats(sides),
    });
    this.drawn = {
      positions: new Float32Array(3 * nodes.length),
      normals: new Float32Array(3 * nodes.length),
      indices,
    };
    this.latest = new Float32Array(3 * nodes.length);
  }

  surface(): Surface {
    const { body, drawn } = this;
    const { heap, kernels, clock } = body.layer.context;
    const blend = body.startedStep === clock.step ? clock.blend : 1;
    if (this.poseVersion === body.poseVersion && this.blend === blend) return drawn;
    this.poseVersion = body.poseVersion;
    this.blend = blend;
    body.wearer?.prepareDrawing(blend);
    heap.f32[(kernels.messageAddress() + Message.u) >> 2] = blend;
    const first = kernels.drawParticles(body.address, this.address) >> 2;
    const count = drawn.positions.length;
    drawn.positions.set(heap.f32.subarray(first, first + count));
    drawn.normals.set(heap.f32.subarray(first + count + 1, first + 2 * count + 1));
    return drawn;
  }

  positions(): Float32Array {
    const { body, latest } = this;
    const { nodes } = body.shape.vertices;
    for (let vertex = 0; vertex < nodes.length; vertex++) setPoint(latest, vertex, body.nodeAt(nodes[vertex], here));
    return latest;
  }

  /** The largest change of length among the edges at each vertex. */
  strains(): Float32Array {
    const { body } = this;
    const { rest, triangles, vertices } = body.shape;
    const strains = new Float32Array(body.nodeCount);
    triangles.forEach((a, half) => {
      const b = triangles[nextCorner(half)];
      const restLength = length(subtract(pointAt(rest, a, here), pointAt(rest, b, there), here));
      const strain =
        Math.abs(length(subtract(body.nodeAt(a, here), body.nodeAt(b, there), here)) / restLength - 1) || 0;
      strains[a] = Math.max(strains[a], strain);
      strains[b] = Math.max(strains[b], strain);
    });
    return Float32Array.from(vertices.nodes, (node) => strains[node]);
  }
}
