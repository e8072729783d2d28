// Turns smoke into the texels of a volume, for any renderer. It holds none of the heap between calls, which a restore would take back.
import { type Vector, copy, isEqual, vector } from '../../geometry/vectors.js';
import type { SmokeFluid } from './smokeFluid.js';

/** The kernel writes four texels at a time. */
const SPARE_BYTES = 16;

export class SmokePainter {
  /** Four bytes a cell: the square root of the smoke's fraction, and the shares of the sun's and the sky's light that reach it. */
  readonly texels: Uint8Array;
  /** What was last painted. A version of −1 is no smoke. */
  private version = -1;
  private blend = 1;
  private readonly sun = vector();

  /** `cellDepth` is the optical depth of a cell of the thickest smoke. */
  constructor(
    cells: Vector,
    private readonly cellDepth: number,
  ) {
    this.texels = new Uint8Array(4 * cells.x * cells.y * cells.z);
  }

  /** `sun` is the way that the light shines. Returns whether the texels changed. */
  paint(smoke: SmokeFluid, sun: Vector, isForced = false): boolean {
    const { texels } = this;
    const { clock, heap } = smoke.layer.context;
    const version = smoke.isAsleep ? -1 : smoke.lastStep;
    const blend = version === clock.step ? clock.blend : 1;
    const isSame = version === this.version && (version < 0 || (blend === this.blend && isEqual(sun, this.sun)));
    if (isSame && !isForced) return false;
    this.version = version;
    this.blend = blend;
    const { x, y, z } = copy(sun, this.sun);
    if (version < 0) {
      texels.fill(0);
      return true;
    }
    const canvasBytes = 3 * smoke.fields.fieldBytes;
    const canvas = heap.allocate(canvasBytes + texels.length + SPARE_BYTES);
    smoke.kernels.paint(smoke.fields.address, canvas, canvas + canvasBytes, blend, x, y, z, this.cellDepth);
    texels.set(new Uint8Array(heap.f32.buffer, canvas + canvasBytes, texels.length));
    heap.release(canvas);
    return true;
  }
}
