// The arrays of a liquid's particles, and its list of materials.
import { AXES, type Vector, cross } from '../../geometry/vectors.js';
import type { Arena } from '../../kernels/arena.js';
import { KindLayout as Kind, LiquidLayout as Layout } from '../../kernels/liquids/generated.js';
import type { Substance } from './substance.js';

const BYTES_EACH = { positions: 16, velocities: 16, slopes: 48, homes: 4, kindOf: 1, temperatures: 4, strains: 32 };
const KIND_FIELDS = [
  'density',
  'viscosity',
  'solidViscosity',
  'shearModulus',
  'surfaceTension',
  'yieldStrain',
  'creepRate',
  'meltingPoint',
  'meltingRange',
  'thermalDiffusivity',
  'coolingRate',
] as const;

export class Particles {
  /** In the order of the kernels' kinds. */
  readonly substances: Substance[] = [];
  private capacity = 0;
  private firstTemperature = NaN;

  constructor(
    private readonly arena: Arena,
    private readonly address: number,
    readonly most: number,
  ) {}

  get count(): number {
    return this.arena.heap.getInt(this.address + Layout.count);
  }

  /** The address of one of the arrays. */
  array(name: keyof typeof BYTES_EACH): number {
    return this.arena.heap.getInt(this.address + Layout[name]);
  }

  /** −1 if it is new. */
  private indexOf(substance: Substance): number {
    const text = JSON.stringify(substance);
    return this.substances.findIndex((known) => JSON.stringify(known) === text);
  }

  /** Returns its index. */
  admit(substance: Substance): number {
    if (this.indexOf(substance) >= 0) return this.indexOf(substance);
    const { heap } = this.arena;
    if (substance.shearModulus > 0 && !heap.getInt(this.address + Layout.isElastic)) {
      this.resize('strains', this.capacity);
      heap.setInt(this.address + Layout.isElastic, 1);
    }
    if (substance.meltingPoint > -Infinity || substance.coolingRate > 0) heap.setInt(this.address + Layout.hasHeat, 1);
    heap.setInt(this.address + Layout.kindCount, this.substances.push(substance));
    this.storeKinds();
    return this.substances.length - 1;
  }

  storeKinds(): void {
    const { heap } = this.arena;
    this.substances.forEach((substance, index) => {
      const at = heap.getInt(this.address + Layout.kinds) + index * Kind.byteLength;
      for (const field of KIND_FIELDS) heap.setFloat(at + Kind[field], substance[field]);
    });
  }

  /** Makes room for exactly this many in all, if there is less. */
  reserve(count: number): void {
    if (count <= this.capacity) return;
    for (const name of Object.keys(BYTES_EACH) as (keyof typeof BYTES_EACH)[])
      if (name !== 'strains' || this.array(name)) this.resize(name, count);
    this.capacity = count;
  }

  /** The position is in cells. There must be fewer than `most`. */
  add(position: Vector, velocity: Vector, kind: number, temperature: number): void {
    const { heap } = this.arena;
    const i = this.count;
    if (i === this.capacity) this.reserve(Math.min(Math.ceil(1.25 * i) + 1024, this.most));
    heap.setVector(this.array('positions') + 16 * i, position);
    heap.setVector(this.array('velocities') + 16 * i, velocity);
    heap.setFloat(this.array('temperatures') + 4 * i, temperature);
    const slopes = this.array('slopes') + 48 * i;
    const strains = this.array('strains');
    const kinds = this.array('kindOf') + i;
    heap.f32.fill(0, slopes >> 2, (slopes + 48) >> 2);
    if (strains) heap.f32.fill(0, (strains + 32 * i) >> 2, (strains + 32 * i + 32) >> 2);
    const shift = 8 * (kinds & 3);
    heap.i32[kinds >> 2] = (heap.i32[kinds >> 2] & ~(255 << shift)) | (kind << shift);
    if (Number.isNaN(this.firstTemperature)) this.firstTemperature = temperature;
    if (temperature !== this.firstTemperature) heap.setInt(this.address + Layout.hasHeat, 1);
    heap.setInt(this.address + Layout.count, i + 1);
  }

  /** Has the last one added turn with the flow round it: `spin` is in m/s for each cell of lever. */
  turnLast(spin: Vector): void {
    const slopes = this.array('slopes') + 48 * (this.count - 1);
    AXES.forEach((axis, k) => this.arena.heap.setVector(slopes + 16 * k, cross(spin, axis)));
  }

  private resize(name: keyof typeof BYTES_EACH, capacity: number): void {
    const { arena } = this;
    const old = this.array(name);
    const address = arena.allocate(capacity * BYTES_EACH[name]);
    arena.heap.setInt(this.address + Layout[name], address);
    if (!old) return;
    arena.heap.i32.copyWithin(address >> 2, old >> 2, (old + this.count * BYTES_EACH[name] + 3) >> 2);
    arena.free(old);
  }
}
