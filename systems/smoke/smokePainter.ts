// Turns smoke into the texels of a volume, for any renderer.
import { type Vector, copy, isEqual, vector } from '../../geometry/vectors.js';
import { Arena } from '../../kernels/heap.js';
import type { SmokeFluid } from './smokeFluid.js';

export class SmokePainter {
  private readonly arena: Arena;
  private readonly canvas: number;
  private readonly address: number;
  private readonly bytes: number;
  private view = new Uint8Array(0) as Uint8Array;
  /** What was last painted. A version of −1 is no smoke. */
  private version = -1;
  private blend = 1;
  private readonly sun = vector();

  /** `cellDepth` is the optical depth of a cell of the thickest smoke. */
  constructor(
    private readonly smoke: SmokeFluid,
    private readonly cellDepth: number,
  ) {
    const { x, y, z } = smoke.settings.cells;
    this.arena = new Arena(smoke.arena.heap);
    this.bytes = 4 * x * y * z;
    this.canvas = this.arena.allocate(3 * smoke.fields.fieldBytes);
    this.address = this.arena.allocate(this.bytes + 12);
  }

  /** Four bytes a cell: the square root of the smoke's fraction, and the shares of the sun's and the sky's light that reach it. */
  get texels(): Uint8Array {
    const { buffer } = this.arena.heap.f32;
    if (this.view.buffer !== buffer) this.view = new Uint8Array(buffer, this.address, this.bytes);
    return this.view;
  }

  /** `sun` is the way that the light shines. Returns whether the texels changed. */
  paint(sun: Vector): boolean {
    const { smoke } = this;
    const { clock } = smoke.layer.context;
    const version = smoke.isAsleep ? -1 : smoke.lastStep;
    const blend = version === clock.step ? clock.blend : 1;
    if (version === this.version && (version < 0 || (blend === this.blend && isEqual(sun, this.sun)))) return false;
    this.version = version;
    this.blend = blend;
    const { x, y, z } = copy(sun, this.sun);
    if (version < 0) this.texels.fill(0);
    else smoke.kernels.paint(smoke.fields.address, this.canvas, this.address, blend, x, y, z, this.cellDepth);
    return true;
  }

  release(): void {
    this.arena.release();
  }
}
