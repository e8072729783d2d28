// Turns smoke into the texels of a volume, for any renderer.
import { type Vector, copy, isEqual, vector } from '../../geometry/vectors.js';
import type { ContactLayer } from '../contact/layer.js';
import type { SmokeFluid } from './smokeFluid.js';

/** It holds only the entity, and paints in the smoke's own memory, so that it outlasts a restore. */
export class SmokePainter {
  private readonly layer: ContactLayer;
  private readonly entity: number;
  private view = new Uint8Array(0) as Uint8Array;
  private restores = 0;
  /** What was last painted. A version of −1 is no smoke. */
  private version = -1;
  private blend = 1;
  private readonly sun = vector();

  /** `cellDepth` is the optical depth of a cell of the thickest smoke. */
  constructor(
    { layer, entity }: SmokeFluid,
    private readonly cellDepth: number,
  ) {
    this.layer = layer;
    this.entity = entity;
  }

  /** Four bytes a cell: the square root of the smoke's fraction, and the shares of the sun's and the sky's light that reach it. */
  get texels(): Uint8Array {
    const { smoke, view } = this;
    const { x, y, z } = smoke.settings.cells;
    const canvasBytes = 3 * smoke.fields.fieldBytes;
    const address = (smoke.canvas ||= smoke.arena.allocate(canvasBytes + 4 * x * y * z + 12)) + canvasBytes;
    const { buffer } = smoke.arena.heap.f32;
    if (view.buffer !== buffer || view.byteOffset !== address)
      this.view = new Uint8Array(buffer, address, 4 * x * y * z);
    return this.view;
  }

  /** `sun` is the way that the light shines. Returns whether the texels changed. */
  paint(sun: Vector): boolean {
    const { smoke } = this;
    const { clock, restores } = this.layer.context;
    if (restores !== this.restores) this.version = NaN;
    this.restores = restores;
    const version = smoke.isAsleep ? -1 : smoke.lastStep;
    const blend = version === clock.step ? clock.blend : 1;
    if (version === this.version && (version < 0 || (blend === this.blend && isEqual(sun, this.sun)))) return false;
    this.version = version;
    this.blend = blend;
    const { x, y, z } = copy(sun, this.sun);
    const { texels } = this;
    if (version < 0) texels.fill(0);
    else smoke.kernels.paint(smoke.fields.address, smoke.canvas, texels.byteOffset, blend, x, y, z, this.cellDepth);
    return true;
  }

  private get smoke(): SmokeFluid {
    const { others } = this.layer;
    let index = 0;
    while (others[index].entity !== this.entity) index++;
    return others[index] as SmokeFluid;
  }
}
