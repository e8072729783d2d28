// The triangle mesh of a liquid, which is made when it is asked for.
import { addScaled, scale, vector } from '../../geometry/vectors.js';
import {
  KERNELS,
  type Kernels,
  MESHER_STORES,
  MesherLayout as Layout,
  StoresLayout,
} from '../../kernels/liquidSurface/generated.js';
import { MOST_KINDS } from '../../kernels/liquids/generated.js';
import { Obstacles } from '../fluids/obstacles.js';
import type { Surface } from '../gameBody.js';
import type { Liquid } from './liquid.js';
import type { Substance } from './substance.js';

export type LiquidSurface = Surface & Required<Pick<Surface, 'colors' | 'temperatures'>>;

/** The mesh is within this many cells of the particles, and so is any wall that it is laid on. */
const REACH = vector(2.5, 2.5, 2.5);
/** How many numbers a vertex has in each array. */
const WIDTHS = { positions: 3, normals: 3, colors: 4, temperatures: 1 };
const VERTEX_ARRAYS = Object.keys(WIDTHS) as (keyof typeof WIDTHS)[];

/** Returns the first `length` numbers of an array's buffer, or of a larger one. */
function resized<Values extends Float32Array | Uint32Array>(values: Values, length: number): Values {
  if (values.length === length) return values;
  const Kind = values.constructor as new (buffer: ArrayBufferLike, offset: number, length: number) => Values;
  return new Kind(values.buffer.byteLength >= 4 * length ? values.buffer : new ArrayBuffer(8 * length), 0, length);
}

export class LiquidDrawing {
  /** Grows whenever the mesh has been remade. */
  version = 0;
  /** They bound the mesh, from the liquid's origin, m. */
  readonly low = vector();
  readonly high = vector();
  private readonly kernels: Kernels;
  private readonly address: number;
  private readonly palette: number;
  private readonly obstacles: Obstacles;
  private readonly mesh: LiquidSurface = {
    positions: new Float32Array(0),
    normals: new Float32Array(0),
    indices: new Uint32Array(0),
    colors: new Float32Array(0),
    temperatures: new Float32Array(0),
  };
  private readonly stores: number;
  private madeVersion = -1;
  private madeLag = 0;

  constructor(private readonly liquid: Liquid) {
    const { arena, origin } = liquid;
    const { heap, kernelsOf } = liquid.layer.context;
    this.kernels = kernelsOf(KERNELS);
    this.address = arena.allocate(Layout.byteLength);
    this.palette = arena.allocate(16 * MOST_KINDS);
    const stores = (this.stores = arena.allocate(StoresLayout.byteLength));
    heap.setInt(stores + StoresLayout.first, arena.stores(MESHER_STORES));
    heap.setInt(this.address + Layout.palette, this.palette);
    heap.setVector(this.address + Layout.origin, origin);
    this.kernels.startMesher(this.address, stores, liquid.address);
    // The solver's own list may name shapes that have been freed since it last stepped.
    this.obstacles = new Obstacles(liquid, origin, 0);
  }

  /** The materials that there was any of when the mesh was made, or all that it has been given if it was empty. */
  get substances(): Substance[] {
    const kinds = this.liquid.arena.heap.getInt(this.address + Layout.kindsPresent);
    return this.liquid.particles.substances.filter((_, kind) => kinds === 0 || kinds & (1 << kind));
  }

  surface(): LiquidSurface {
    const { version, lag } = this.liquid;
    if (version === this.madeVersion && lag === this.madeLag) return this.mesh;
    try {
      this.remake(lag);
    } catch (error) {
      this.kernels.startMesher(this.address, this.stores, this.liquid.address);
      throw error;
    }
    this.copyOut();
    this.madeVersion = version;
    this.madeLag = lag;
    this.version++;
    return this.mesh;
  }

  private remake(lag: number): void {
    const { address, kernels, obstacles } = this;
    const { particles, arena } = this.liquid;
    const { heap } = arena;
    particles.substances.forEach(({ color, opacity }, kind) =>
      heap.f32.set([color.r, color.g, color.b, opacity], (this.palette >> 2) + 4 * kind),
    );
    heap.setFloat(address + Layout.lag, lag);
    kernels.spreadParticles(address);
    if (particles.count > 0) this.findObstacles();
    heap.setInt(address + Layout.obstacles, obstacles.address);
    heap.setInt(address + Layout.obstacleCount, particles.count > 0 ? obstacles.count : 0);
    kernels.makeSurface(address);
  }

  private findObstacles(): void {
    const { address, low, high } = this;
    const { cellSize, arena } = this.liquid;
    scale(addScaled(arena.heap.getVector(address + Layout.low, low), REACH, -1, low), cellSize, low);
    scale(addScaled(arena.heap.getVector(address + Layout.high, high), REACH, 1, high), cellSize, high);
    this.obstacles.search(low, high);
  }

  /** Views of the heap would be emptied whenever it grew. */
  private copyOut(): void {
    const { mesh, address } = this;
    const { heap } = this.liquid.arena;
    for (const name of VERTEX_ARRAYS) {
      const first = heap.getInt(address + Layout[name]) >> 2;
      mesh[name] = resized(mesh[name], WIDTHS[name] * heap.getInt(address + Layout.vertexCount));
      mesh[name].set(heap.f32.subarray(first, first + mesh[name].length));
    }
    mesh.indices = resized(mesh.indices, heap.getInt(address + Layout.indexCount));
    mesh.indices.set(new Uint32Array(heap.i32.buffer, heap.getInt(address + Layout.indices), mesh.indices.length));
  }
}
