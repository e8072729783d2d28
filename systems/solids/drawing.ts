// A solid's positions, as a game reads them.
import { add, quaternion, rotate, setPoint, vector } from '../../geometry/vectors.js';
import { MessageLayout as Message, RegionsLayout, SolidLayout as Layout } from '../../kernels/generated.js';
import type { Surface } from '../gameBody.js';
import type { SolidBody } from './solidBody.js';

interface Drawing {
  surface: Surface;
  poseVersion: number;
  blend: number;
  restores: number;
}

const drawings = new WeakMap<SolidBody, Drawing>();
const nodePositions = new WeakMap<SolidBody, Float32Array>();
const [node, origin, rotation] = [vector(), vector(), quaternion()];

export class Skinner {
  /** Where the kernel writes, before the result is copied out of memory that may move. */
  private scratch = 0;
  private scratchLength = 0;

  /** Makes `surfaceOf` fill arrays that the game already has. */
  adopt(body: SolidBody, surface: Surface): void {
    drawings.set(body, { surface, poseVersion: -1, blend: 0, restores: 0 });
  }

  /** The surface between the last two steps, as far along as the clock says. */
  surfaceOf(body: SolidBody): Surface {
    const { heap, kernels, clock, restores } = body.layer.context;
    const length = (3 * body.shape.homes.length) / 2;
    let drawing = drawings.get(body);
    if (!drawing) {
      const traced = body.recipe.cut?.traced;
      const surface = {
        positions: new Float32Array(length),
        normals: new Float32Array(length),
        indices: body.shape.indices,
        ...(traced && { faces: traced.faces, outerIndexCount: traced.outerIndexCount }),
      };
      drawings.set(body, (drawing = { surface, poseVersion: -1, blend: 0, restores: 0 }));
    }
    const blend = body.parts[0].startedStep === clock.step ? clock.blend : 1;
    if (drawing.poseVersion === body.poseVersion && drawing.blend === blend && drawing.restores === restores)
      return drawing.surface;

    if (length > this.scratchLength) {
      const old = this.scratch;
      this.scratch = heap.allocate(8 * length);
      if (old) heap.release(old);
      this.scratchLength = length;
    }
    heap.f32[(kernels.messageAddress() + Message.u) >> 2] = blend;
    for (let i = 0; i < body.parts.length; i++) {
      kernels.skinSolid(body.parts[i].address, body.parts[i].stored.skin, this.scratch, this.scratch + 4 * length);
    }
    const first = this.scratch >> 2;
    drawing.surface.positions.set(heap.f32.subarray(first, first + length));
    drawing.surface.normals.set(heap.f32.subarray(first + length, first + 2 * length));
    drawing.poseVersion = body.poseVersion;
    drawing.blend = blend;
    drawing.restores = restores;
    return drawing.surface;
  }
}

/** The nodes at the end of the last step. A node that no tetrahedron uses is given as the first that is used. */
export function positionsOf(body: SolidBody): Float32Array {
  const { heap } = body.layer.context;
  const { shape } = body.shape;
  let positions = nodePositions.get(body);
  if (!positions) nodePositions.set(body, (positions = new Float32Array(3 * shape.nodeCount)));
  for (const { address, stored } of body.parts) {
    const nodes = heap.getInt(address + Layout.nodes);
    heap.getPosition(address + Layout.originX, origin);
    heap.getQuaternion(address + Layout.orientation, rotation);
    const place = (index: number, source: number): void =>
      setPoint(positions, source, add(origin, rotate(rotation, heap.getVector(nodes + 16 * index, node), node), node));
    const { sourceNodes, drawn } = stored.piece;
    if (shape.drawsNodes) drawn.vertices.forEach((vertex, i) => place(drawn.embedding.nodes[4 * i], vertex));
    else sourceNodes.forEach((source, index) => place(index, source));
  }
  return positions;
}

/**
 * If the body is one rigid piece, stores the 4 × 4 matrix, by columns, that places its frame as it is now drawn, and
 * returns a number that stays the same for as long as its shape does. Otherwise returns 0.
 */
export function rigidPlacementOf({ parts, layer }: SolidBody, matrix: Float64Array): number {
  const { heap, clock } = layer.context;
  const { address, startedStep } = parts[0];
  const regions = heap.getInt(address + Layout.regions);
  if (parts.length > 1 || heap.getInt(address + Layout.isRigid) === 0) return 0;
  const back = startedStep === clock.step ? 1 - clock.blend : 0;
  const { f32, f64 } = heap;
  for (let k = 0; k < 12; k++) {
    const end = f32[((address + Layout.rotationX) >> 2) + k];
    matrix[k] = end + (f32[((address + Layout.startRotationX) >> 2) + k] - end) * back;
  }
  for (let k = 0; k < 3; k++)
    matrix[12 + k] = f64[((address + Layout.originX) >> 3) + k] + f32[((address + Layout.lastOrigin) >> 2) + k] * back;
  matrix[15] = 1;
  return heap.getInt(regions + RegionsLayout.version);
}
