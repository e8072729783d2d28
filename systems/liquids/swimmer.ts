// One part of a soft body, as a liquid meets it.
import type { Vector } from '../../geometry/vectors.js';
import { Arena } from '../../kernels/arena.js';
import { BodyLayout as Body, RodLayout, SurfaceLayout } from '../../kernels/generated.js';
import { SHELF_COUNT, SwimmerLayout as Layout } from '../../kernels/liquids/generated.js';
import type { Part } from '../contact/types.js';
import type { Context } from '../context.js';
import type { ParticleBody } from '../particles/particleBody.js';
import type { RodBody } from '../rods/rodBody.js';
import type { SolidBody } from '../solids/solidBody.js';

/** Of the kernels' `Form`. */
const [SOLID, PROP, SHEET, STRANDS] = [0, 1, 2, 3];
/** Of bare springs, which have no volume of their own, kg/m³. */
const SPRING_DENSITY = 1200;

export class Swimmer {
  readonly arena: Arena;
  readonly address: number;
  seenRound = -1;

  constructor(
    readonly part: Part,
    private readonly context: Context,
  ) {
    const { heap } = context;
    this.arena = new Arena(heap);
    const [address, shelves] = this.arena.allOrNothing(() => [
      this.arena.allocate(Layout.byteLength),
      this.arena.stores(SHELF_COUNT),
    ]);
    this.address = address;
    const form = heap.getInt(part.address + Body.isSubstepped) ? this.describeParticles() : SOLID;
    heap.setInts(this.address, Layout, { form, body: part.address, shelves });
  }

  get isWet(): boolean {
    return this.context.heap.getInt(this.address + Layout.isWet) !== 0;
  }

  /** Before each of the liquid's steps. `origin` is the part's, from the grid's. */
  update(origin: Vector): void {
    const { heap, kernels } = this.context;
    const { address, part } = this;
    heap.setVector(address + Layout.origin, origin);
    heap.setInt(address + Layout.isAsleep, Number(part.body.isAsleep));
    if (heap.getInt(part.address + Body.isRod)) {
      heap.setInt(address + Layout.nexts, heap.getInt(part.address + RodLayout.nexts));
      heap.setInt(address + Layout.radii, heap.getInt(part.address + RodLayout.radii));
    }
    // A solid that is not of finite elements displaces what its surface encloses, and the liquid does not bend it.
    const { elasticity } = part.body as Partial<SolidBody>;
    if (!elasticity) return;
    heap.setInt(address + Layout.hasFactor, 1);
    heap.f32[(address + Layout.volumePerMass) >> 2] = 1 / elasticity.density;
    kernels.estimateGive(part.address);
  }

  /** Returns its form. */
  private describeParticles(): number {
    const { heap } = this.context;
    const { address, mass, shape, triangles, nodeCount, stuff } = this.part as ParticleBody & Partial<RodBody>;
    const isClosed = !heap.getInt(heap.getInt(address + Body.surface) + SurfaceLayout.isSheet);
    // Triangles with an area come before strands.
    const form = isClosed ? PROP : triangles[1] === triangles[2] ? STRANDS : SHEET;
    const volume = isClosed ? (shape.volume ?? 0) : mass / (stuff?.density ?? SPRING_DENSITY);
    const area = nodeCount * shape.spacing * (form === SHEET ? shape.spacing : 2 * shape.thickness);
    heap.setFloat(this.address + Layout.volumePerMass, volume / mass);
    heap.setFloat(this.address + Layout.areaPerMass, area / mass);
    return form;
  }
}
