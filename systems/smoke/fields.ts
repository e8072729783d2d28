// A box of gas in the heap: the shared grid, and the plain fields beside it.
import { type Vector, vector } from '../../geometry/vectors.js';
import type { Arena } from '../../kernels/arena.js';
import {
  GasLayout as Layout,
  GridLayout,
  type Kernels,
  MARGIN,
  STORE_COUNT,
  StoresLayout,
} from '../../kernels/smoke/generated.js';

/** The cells of a field along each axis, from those of the bounds. Rows are whole quads. */
export const withMargins = ({ x, y, z }: Vector): Vector =>
  vector(4 * Math.ceil((x + 2 * MARGIN) / 4), y + 2 * MARGIN, z + 2 * MARGIN);

/** The members of a Gas that are fields, and how many each is. */
const FIELDS = { velocity: 3, disturbance: 3, flow: 3, fraction: 1, lastFraction: 1, heat: 1, scratch: 3 };
const FIELD_COUNT = Object.values(FIELDS).reduce((sum, count) => sum + count);
/** Each field starts this much later in a 4 kB page than the last, so that they do not fight for one set of the cache. */
const STAGGER_BYTES = 320;

export class Fields {
  readonly address: number;
  readonly grid: number;
  readonly fieldBytes: number;
  private readonly first: number;

  constructor(
    private readonly arena: Arena,
    kernels: Kernels,
    cells: Vector,
    cellSize: number,
    openSides: number,
  ) {
    const { heap } = arena;
    const { x, y, z } = withMargins(cells);
    const [rowBytes, sliceBytes] = [4 * x, 4 * x * y];
    // A stencil on the last faces reaches one slice past the margin.
    const fieldBytes = (this.fieldBytes = 4096 * Math.ceil((sliceBytes * (z + 1)) / 4096) + STAGGER_BYTES);
    const address = (this.address = arena.allocate(Layout.byteLength));
    const grid = (this.grid = arena.allocate(GridLayout.byteLength));
    let next = (this.first = arena.allocate(FIELD_COUNT * fieldBytes));
    for (const [name, count] of Object.entries(FIELDS)) {
      heap.setInt(address + Layout[name as keyof typeof FIELDS], next);
      next += count * fieldBytes;
    }
    const sizes = { cellsX: cells.x, cellsY: cells.y, cellsZ: cells.z, rowBytes, sliceBytes, fieldBytes };
    heap.setInts(address, Layout, { grid, ...sizes });
    heap.setFloat(grid + GridLayout.cellSize, cellSize);
    const stores = arena.allocate(StoresLayout.byteLength);
    heap.setInt(stores + StoresLayout.first, arena.stores(STORE_COUNT));
    kernels.startGas(address, stores, openSides);
  }

  /** Remembers the smoke as it is, for drawing between steps. */
  keepFraction(): void {
    const { heap } = this.arena;
    const from = heap.getInt(this.address + Layout.fraction);
    heap.i32.copyWithin(heap.getInt(this.address + Layout.lastFraction) >> 2, from >> 2, (from + this.fieldBytes) >> 2);
  }

  /** It holds until the heap grows. */
  view(name: keyof typeof FIELDS): Float32Array {
    const { heap } = this.arena;
    return heap.floatsAt(heap.getInt(this.address + Layout[name]), (FIELDS[name] * this.fieldBytes) / 4);
  }

  /** A step leaves no smoke in the margins. */
  sumFraction(): number {
    return this.view('fraction').reduce((sum, fraction) => sum + fraction, 0);
  }

  /** Leaves clear air at rest. */
  clear(): void {
    const { heap } = this.arena;
    heap.i32.fill(0, this.first >> 2, (this.first + FIELD_COUNT * this.fieldBytes) >> 2);
    heap.setFloat(this.address + Layout.peakSpeed, 0);
  }
}
