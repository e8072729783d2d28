// The strands that are drawn between a body's guides.
import { type Strands, findGuides } from '../../geometry/guides.js';
import { edgeOf, linkStrands } from '../../geometry/rodShape.js';
import { strandsAlong } from '../../geometry/strands.js';
import { ZERO, normalize, pointAt, setPoint, vector } from '../../geometry/vectors.js';
import { FollowerLayout as Follower, FollowersLayout as Layout } from '../../kernels/particles/generated.js';
import type { Surface } from '../gameBody.js';
import { DrawnSurface } from '../particles/drawnSurface.js';
import { particleKernels } from '../particles/kernels.js';
import type { RodBody } from '../rods/rodBody.js';
import { bound } from '../saving.js';

export class Followers {
  /** The node that stands for each drawn point. */
  readonly nodes: Int32Array;
  private readonly address: number;
  private readonly drawn: Surface;
  private readonly reader: DrawnSurface;

  /** `strands` are in the mesh's frame, scaled. */
  constructor(body: RodBody, strands: Strands) {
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

    const indices = strandsAlong(linkStrands(count, strands.strands).next);
    this.reader = new DrawnSurface(body, bound(this, this.draw, body));
    this.drawn = { positions: new Float32Array(3 * count), normals: new Float32Array(3 * count), indices };
  }

  private draw(body: RodBody): number {
    return particleKernels(body.layer.context).drawFollowers(body.address, this.address);
  }

  surface(): Surface {
    return this.reader.readInto(this.drawn);
  }
}
