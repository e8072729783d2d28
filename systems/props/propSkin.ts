// The drawn mesh of a prop.
import type { PropShape } from '../../geometry/propShape.js';
import { type PrincipalFrame, alongAxes } from '../../geometry/shapeTerms.js';
import { ZERO } from '../../geometry/vectors.js';
import { PropSkinLayout as Layout } from '../../kernels/particles/generated.js';
import type { Surface } from '../gameBody.js';
import { DrawnSurface } from '../particles/drawnSurface.js';
import { particleKernels } from '../particles/kernels.js';
import type { ParticleBody } from '../particles/particleBody.js';
import { bound } from '../saving.js';

/** The caller's mesh, after `scale`. */
export interface DrawnMesh {
  positions: Float64Array;
  normals: Float32Array;
  indices: Uint32Array;
}

export class PropSkin {
  private readonly address: number;
  private readonly drawn: Surface;
  private readonly reader: DrawnSurface;

  constructor(
    body: ParticleBody,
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
    this.reader = new DrawnSurface(body, bound(this, this.draw, body));
    this.drawn = {
      positions: new Float32Array(positions.length),
      normals: new Float32Array(positions.length),
      indices,
    };
  }

  private draw(body: ParticleBody): number {
    return particleKernels(body.layer.context).drawProp(body.address, this.address);
  }

  surface(): Surface {
    return this.reader.readInto(this.drawn);
  }
}
