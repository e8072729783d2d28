// Reads a body's drawn vertices from a kernel, unless they are as they were when last read.
import { MessageLayout as Message } from '../../kernels/generated.js';
import type { Surface } from '../gameBody.js';
import type { ParticleBody } from './particleBody.js';

export class DrawnSurface {
  private poseVersion = -1;
  private blend = 0;

  /** `draw` returns the address of packed positions, followed by one spare float and packed normals. */
  constructor(
    private readonly body: ParticleBody,
    private readonly draw: () => number,
  ) {}

  invalidate(): void {
    this.poseVersion = -1;
  }

  /** Between the last two steps, as far along as the clock says. */
  readInto(surface: Surface): Surface {
    const { body } = this;
    const { heap, kernels, clock } = body.layer.context;
    const blend = body.startedStep === clock.step ? clock.blend : 1;
    if (this.poseVersion === body.poseVersion && this.blend === blend) return surface;
    this.poseVersion = body.poseVersion;
    this.blend = blend;
    body.wearer?.prepareDrawing(blend);
    heap.f32[(kernels.messageAddress() + Message.u) >> 2] = blend;
    const first = this.draw() >> 2;
    const count = surface.positions.length;
    surface.positions.set(heap.f32.subarray(first, first + count));
    surface.normals.set(heap.f32.subarray(first + count + 1, first + 2 * count + 1));
    return surface;
  }
}
