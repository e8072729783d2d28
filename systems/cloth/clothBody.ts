// One cloth.
import type { Chamber } from '../../geometry/chamber.js';
import type { Weave } from '../../geometry/weave.js';
import { ClothLayout as Layout } from '../../kernels/particles/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { particleKernels } from '../particles/kernels.js';
import { substepsAt } from '../particles/pace.js';
import { ParticleBody, type ParticleShape } from '../particles/particleBody.js';
import { AIR_DENSITY } from '../particles/wind.js';
import { type Fabric, GREATEST_RATE, LEAST_RATE } from './fabric.js';
import { Inflation } from './inflation.js';
import { inverseInertiasOf } from './pinInertia.js';
import { rip } from './ripping.js';
import { storeBending } from './storedBending.js';
import { storeMembrane } from './storedMembrane.js';
import { Tearing } from './tearing.js';

/** The substeps a second that contact with itself needs, and the most that fibres may ask for. */
const [SELF_CONTACT_RATE, GREATEST_FIBRE_RATE] = [480, 2880];
/** The mean strain that fibres may have beyond their material's. */
const FIBRE_TOLERANCE = 0.003;

export class ClothBody extends ParticleBody {
  readonly kind = 'a cloth';
  /**
   * Called between steps once it has torn or been cut, with the node that each new node was split from. The new ones
   * are the last. By then `shape`, `edges`, the collision surface and all of `nodeArrays` have followed. Triangles keep
   * their numbers, and only their corners change.
   */
  readonly onTopologyChange: ((parents: number[]) => void)[] = [];
  /** What cutting keeps of the last blade. */
  lastSweep: object | undefined = undefined;
  inflation: Inflation | undefined = undefined;
  /** Of the surface, before it tore. */
  readonly givenVertexCount = this.vertexCount;
  private readonly rate: number;
  private torn: Tearing | undefined;

  constructor(
    layer: ContactLayer,
    shape: ParticleShape,
    private readonly fabric: Fabric,
    private readonly weave: Weave,
  ) {
    super(layer, shape, Layout.byteLength);
    const { arena, address, edges } = this;
    const pattern = {
      arena,
      fabric,
      edges,
      masses: shape.masses,
      mesh: { positions: shape.rest, indices: shape.triangles },
    };
    const bending = storeBending(pattern);
    const membrane = storeMembrane(pattern, weave, bending.rate);
    this.rate = Math.max(
      LEAST_RATE,
      membrane.stretchRate,
      Math.min(Math.max(membrane.shearRate, bending.rate), GREATEST_RATE),
    );
    arena.heap.setInts(address, Layout, { ...membrane.fields, ...bending.fields, impulses: this.allocateVectors() });
    arena.heap.f32.set(inverseInertiasOf(shape, this.rate), arena.heap.getInt(address + Layout.inverseInertias) >> 2);
    arena.heap.setFloat(address + Layout.tearStrain, fabric.tearStrain);
    this.nodeArrays.follow(16, address + Layout.impulses);
    arena.heap.setFloat(address + Layout.bending, fabric.bending);
    arena.heap.setFloat(address + Layout.bendingRate, bending.rate);
    arena.heap.setFloat(address + Layout.areaDensity, fabric.areaDensity);
    arena.heap.setFloat(address + Layout.airDrag, (AIR_DENSITY * fabric.airDrag) / 2);
    arena.heap.setFloat(address + Layout.airLift, (AIR_DENSITY * fabric.airLift) / 2);
    this.catchesAir = fabric.airDrag + fabric.airLift > 0;
    particleKernels(layer.context).setClothHooks(address);
  }

  get tearing(): Tearing {
    return (this.torn ??= new Tearing(this, this.weave));
  }

  leastSubsteps(): number {
    const { components, timestep } = this.layer.context;
    const forContact = components.SoftBody.selfCollision[this.row] ? SELF_CONTACT_RATE : 0;
    return substepsAt(Math.max(this.rate, forContact, this.inflation?.rate ?? 0), timestep);
  }

  override stableSubsteps(): number {
    return (this.inflation?.rate ?? 0) * this.layer.context.timestep - 1e-3;
  }

  override get isLimp(): boolean {
    return !this.inflation?.rate;
  }

  override finishStep(): void {
    this.inflation?.finishStep();
    if (this.fabric.tearStrain < Infinity) rip(this);
  }

  override dropStep(): void {
    super.dropStep();
    particleKernels(this.layer.context).slackenCloth(this.address);
  }

  inflate(chamber: Chamber, pressure: number): void {
    (this.inflation ??= new Inflation(this, chamber)).fill(pressure);
  }

  override substepsForAccuracy(): number {
    const { heap, timestep } = this.layer.context;
    const excess = heap.f32[(this.address + Layout.fibreError) >> 2] / FIBRE_TOLERANCE;
    return Math.min(
      heap.getInt(this.address + Layout.substeps) * Math.sqrt(excess),
      GREATEST_FIBRE_RATE * timestep - 1e-3,
    );
  }
}
