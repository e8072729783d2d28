// The drawn mesh of a prop.
import type { PropShape } from '../../geometry/propShape.js';
import { type PrincipalFrame, alongAxes } from '../../geometry/shapeTerms.js';
import { ZERO } from '../../geometry/vectors.js';
import { MessageLayout as Message, PropSkinLayout as Layout } from '../../kernels/generated.js';
import type { Surface } from '../gameBody.js';
import type { ParticleBody } from '../particles/particleBody.js';

/** The caller's mesh, after `scale`. */
export interface DrawnMesh {
  positions: Float64Array;
  normals: Float32Array;
  indices: Uint32Array;
}

export class PropSkin {
  private readonly address: number;
  private readonly drawn: Surface;
  private poseVersion = -1;
  private blend = 0;

  constructor(
    private readonly body: ParticleBody,
    { positions, normals, indices }: DrawnMesh,
    { surface, nodes, weights }: PropShape,
    frame: PrincipalFrame,
    polynomials: Float64Array,
  ) {
    const { arena } = body;
    this.address = arena.allocate(Layout.byteLength);
    arena.heap.setInts(this.address, Layout, {
      polynomials: arena.floats(polynomials),
      nodePlaces: arena.vectors(alongAxes(surface.positions, frame, frame.centre)),
      vertexCount: positions.length / 3,
      places: arena.vectors(alongAxes(positions, frame, frame.centre)),
      normals: arena.vectors(alongAxes(normals, frame, ZERO)),
      nodes: arena.ints(nodes),
      weights: arena.vectors(weights),
    });
    this.drawn = {
      positions: new Float32Array(positions.length),
      normals: new Float32Array(positions.length),
      indices,
    };
  }

  surface(): Surface {
    const { body, drawn } = this;
    const { heap, kernels, clock } = body.layer.context;
    const blend = body.startedStep === clock.step ? clock.blend : 1;
    if (this.poseVersion === body.poseVersion && this.blend === blend) return drawn;
    this.poseVersion = body.poseVersion;
    this.blend = blend;
    heap.f32[(kernels.messageAddress() + Message.u) >> 2] = blend;
    const first = kernels.drawProp(body.address, this.address) >> 2;
    const count = drawn.positions.length;
    drawn.positions.set(heap.f32.subarray(first, first + count));
    drawn.normals.set(heap.f32.subarray(first + count + 1, first + 2 * count + 1));
    return drawn;
  }
}
