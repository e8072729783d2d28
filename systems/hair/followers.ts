// The strands that are drawn between a body's guides.
import { type Strands, findGuides } from '../../geometry/guides.js';
import { edgeOf } from '../../geometry/rodShape.js';
import { ZERO, normalize, pointAt, setPoint, vector } from '../../geometry/vectors.js';
import {
  FollowerLayout as Follower,
  FollowersLayout as Layout,
  MessageLayout as Message,
} from '../../kernels/generated.js';
import type { Surface } from '../gameBody.js';
import type { RodBody } from '../rods/rodBody.js';

export class Followers {
  /** The node that stands for each drawn point. */
  readonly nodes: Int32Array;
  private readonly address: number;
  private readonly drawn: Surface;
  private poseVersion = -1;
  private blend = 0;

  /** `strands` are in the mesh's frame, scaled. */
  constructor(
    private readonly body: RodBody,
    strands: Strands,
  ) {
    const { arena, rods } = body;
    const { heap } = arena;
    const { nodes, shares, weights, offsets } = findGuides(rods, strands);
    const count = offsets.length / 3;
    const points = arena.allocate(count * Follower.byteLength);
    const [{ f32, i32 }, offset] = [heap, vector()];
    this.nodes = new Int32Array(count).map((_, i) => nodes[3 * i] + Math.round(shares[3 * i]));
    for (let i = 0; i < count; i++) {
      const at = points + i * Follower.byteLength;
      for (let k = 0; k < 3; k++) {
        f32[((at + Follower.near) >> 2) + k] = weights[3 * i + k] * (1 - shares[3 * i + k]);
        f32[((at + Follower.far) >> 2) + k] = weights[3 * i + k] * shares[3 * i + k];
        i32[((at + Follower.node0) >> 2) + k] = nodes[3 * i + k];
      }
      f32[((at + Follower.far) >> 2) + 3] = shares[3 * i];
      heap.setVector(at + Follower.offset, pointAt(offsets, i, offset));
    }
    const tangents = new Float64Array(rods.positions.length);
    rods.next.forEach((next, node) => setPoint(tangents, node, next < 0 ? ZERO : normalize(edgeOf(rods, node))));
    this.address = arena.allocate(Layout.byteLength);
    heap.setInts(this.address, Layout, {
      count,
      points,
      restTangents: arena.vectors(tangents),
      restDirectors: arena.vectors(rods.directors),
    });

    const indices = new Uint32Array(3 * (count - strands.strands.length));
    let at = 0;
    for (const { first, count: size } of strands.strands)
      for (let i = first + 1; i < first + size; i++, at += 3) indices.fill(i, at, at + 3)[at] = i - 1;
    this.drawn = { positions: new Float32Array(3 * count), normals: new Float32Array(3 * count), indices };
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
    const first = kernels.drawFollowers(body.address, this.address) >> 2;
    const count = drawn.positions.length;
    drawn.positions.set(heap.f32.subarray(first, first + count));
    drawn.normals.set(heap.f32.subarray(first + count + 1, first + 2 * count + 1));
    return drawn;
  }
}
