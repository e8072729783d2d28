// A lattice in the heap, and its step.
import { type Vector, scale, vector } from '../../geometry/vectors.js';
import { BreezeLayout } from '../../kernels/particles/generated.js';
import type { Arena } from '../../kernels/arena.js';
import {
  BorderCellLayout,
  DirectionLayout,
  type Kernels,
  LatticeLayout as Layout,
  WATCH_STRIDE,
} from '../../kernels/wind/generated.js';

/** The cells along each axis with the border's, from those without. `flatAxis` is −1 in three dimensions. */
export const withBorder = ({ x, y, z }: Vector, flatAxis: number): number[] =>
  [x, y, z].map((count, axis) => (axis === flatAxis ? 1 : count + 2));

const product = (counts: number[]): number => counts.reduce((all, count) => all * count);
const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

/** Each direction starts this much later in a 4 kB page than the last, so that they do not fight for one set of the cache. */
const STAGGER_BYTES = 192;

export class Lattice {
  readonly address: number;
  /** Of the bounds, m. */
  readonly size: Vector;
  readonly cellCount: number;
  readonly borderCount: number;
  /** The middles of the border's cells, and the wind outside each. */
  readonly borderPoints: number;
  readonly borderWinds: number;
  private readonly populations: number;

  constructor(
    private readonly arena: Arena,
    private readonly kernels: Kernels,
    cells: Vector,
    readonly cellSize: number,
    flatAxis: number,
  ) {
    const { heap } = arena;
    const counts = withBorder(cells, flatAxis);
    const strides = [1, counts[0], counts[0] * counts[1]].map((stride, axis) => (axis === flatAxis ? 0 : stride));
    const margin = roundUp(strides[0] + strides[1] + strides[2], 16);
    const directionCount = flatAxis < 0 ? 19 : 9;
    const cellCount = (this.cellCount = roundUp(product(counts), 4));
    const bytes = roundUp(4 * (cellCount + 2 * margin), 4096) + STAGGER_BYTES;
    this.size = scale(cells, cellSize);
    this.borderCount = product(counts) - product(counts.map((count) => Math.max(count - 2, 1)));
    this.borderPoints = arena.allocate(16 * this.borderCount);
    this.borderWinds = arena.allocate(16 * this.borderCount);
    const address = (this.address = arena.allocate(Layout.byteLength));
    heap.setInts(address, Layout, {
      strideX: strides[0],
      strideY: strides[1],
      strideZ: strides[2],
      cellCount,
      margin,
      directionCount,
      directions: arena.allocate(directionCount * DirectionLayout.byteLength),
      cells: arena.allocate(cellCount + 2 * margin) + margin,
      flows: arena.allocate(16 * cellCount),
      watched: arena.allocate(16 * Math.ceil(cellCount / WATCH_STRIDE)),
      breeze: arena.allocate(BreezeLayout.byteLength),
      borderCount: this.borderCount,
      border: arena.allocate(this.borderCount * BorderCellLayout.byteLength),
      fixedLinks: arena.allocate(16),
      movingLinks: arena.allocate(16),
      movingCells: arena.allocate(16),
    });
    heap.setVector(address + Layout.size, this.size);
    heap.setVector(address + Layout.counts, vector(...counts));
    heap.setFloat(address + Layout.cellSize, cellSize);
    heap.setFloat(address + Layout.unitSpeed, 1);
    heap.setFloat(address + Layout.rescale, 1);
    this.populations = arena.allocate(directionCount * bytes);
    kernels.prepareLattice(address, flatAxis, this.populations, bytes);
    kernels.listBorder(address, this.borderPoints);
  }

  get flows(): number {
    return this.arena.heap.getInt(this.address + Layout.flows);
  }

  /** Fill it and `launch` it afterwards. */
  clear(): void {
    const { heap } = this.arena;
    for (const field of [this.populations, this.flows]) heap.i32.fill(0, field >> 2, (field + heap.sizeOf(field)) >> 2);
    heap.setFloat(this.address + Layout.peakSpeed, 0);
  }

  /** Starts every cell at the equilibrium of its velocity. */
  launch(): void {
    this.kernels.collideAndStream(this.address, 1);
    this.kernels.bounceBack(this.address);
  }

  /** If the border's winds are not `varied`, the first stands for all. */
  step(isVaried: boolean): void {
    const { kernels, address } = this;
    kernels.holdBorder(address, this.borderWinds, Number(isVaried));
    kernels.collideAndStream(address, 0);
    kernels.bounceBack(address);
  }
}
