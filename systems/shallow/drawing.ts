// The mesh of shallow water. Nothing is allocated for it until it is first asked for.
import { DrawingLayout as Layout, WALL } from '../../kernels/shallow/generated.js';
import type { Surface } from '../gameBody.js';
import { fieldBytesOf } from './grid.js';
import type { ShallowWater } from './shallowWater.js';

/** Two triangles a cell, anticlockwise from above. */
function gridIndices(columns: number, rows: number): Uint32Array {
  const indices = new Uint32Array(6 * columns * rows);
  for (let cell = 0; cell < columns * rows; cell++) {
    const near = cell + Math.floor(cell / columns);
    const far = near + columns + 1;
    indices.set([near, far, near + 1, near + 1, far, far + 1], 6 * cell);
  }
  return indices;
}

/** The kernels write four vertices at a time. */
const SPARE_VERTICES = 4;

export class WaterDrawing {
  /** Grows whenever the surface is drawn anew. */
  version = 0;
  private address = 0;
  private drawn: Surface | undefined;
  private drawnFlows: Float32Array | undefined;
  private drawnStep = NaN;
  private drawnBlend = NaN;
  private foamSeconds = 0;

  constructor(private readonly water: ShallowWater) {}

  private get vertexCount(): number {
    return (this.water.grid.columns + 1) * (this.water.grid.rows + 1);
  }

  surface(): Surface {
    const { water } = this;
    const { clock } = water.layer.context;
    const blend = water.movedStep === clock.step ? clock.blend : 1;
    const drawn = (this.drawn ??= water.arena.allOrNothing(this.allocate.bind(this)));
    if (water.movedStep === this.drawnStep && blend === this.drawnBlend) return drawn;
    this.drawnStep = water.movedStep;
    this.drawnBlend = blend;
    this.version++;
    water.kernels.drawSurface(water.address, this.address, blend);
    this.copyOut(Layout.positions, drawn.positions);
    this.copyOut(Layout.normals, drawn.normals);
    return drawn;
  }

  /** For each vertex of the last `surface`: the velocity along x and z, the depth, and the foam from 0 to 1. */
  flows(): Float32Array {
    const { water, vertexCount } = this;
    const { arena } = water;
    if (!this.drawnFlows) {
      const [foam, spareFoam] = [0, 1].map(() => arena.allocate(fieldBytesOf(water.grid)));
      const flows = arena.allocate(16 * (vertexCount + SPARE_VERTICES));
      arena.heap.setInts(this.address, Layout, { foam, spareFoam, flows });
      this.drawnFlows = new Float32Array(4 * vertexCount);
    }
    water.kernels.drawFlows(water.address, this.address, water.seconds - this.foamSeconds);
    this.foamSeconds = water.seconds;
    this.copyOut(Layout.flows, this.drawnFlows);
    return this.drawnFlows;
  }

  private allocate(): Surface {
    const { vertexCount } = this;
    const { arena, grid } = this.water;
    const [columns, levels] = [0, 1].map(() => arena.allocate(fieldBytesOf(grid)));
    const [positions, normals] = [0, 1].map(() => arena.allocate(12 * (vertexCount + SPARE_VERTICES)));
    arena.heap.f32.fill(-WALL, levels >> 2, (levels + fieldBytesOf(grid)) >> 2);
    this.address = arena.allocate(Layout.byteLength);
    arena.heap.setInts(this.address, Layout, { columns, levels, positions, normals });
    arena.heap.setVector(this.address + Layout.origin, grid.origin);
    return {
      positions: new Float32Array(3 * vertexCount),
      normals: new Float32Array(3 * vertexCount),
      indices: gridIndices(grid.columns, grid.rows),
    };
  }

  private copyOut(field: number, out: Float32Array): void {
    const { heap } = this.water.arena;
    const first = heap.getInt(this.address + field) >> 2;
    out.set(heap.f32.subarray(first, first + out.length));
  }
}
