// One cloth.
import type { Weave } from '../../geometry/weave.js';
import { ClothLayout as Layout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { ParticleBody, type ParticleShape } from '../particles/particleBody.js';
import type { Fabric } from './fabric.js';
import { inverseInertiasOf } from './pinInertia.js';
import { storeBending } from './storedBending.js';
import { storeMembrane } from './storedMembrane.js';

/** Substeps a second. Past the most, shear and bending are softened to what that many can bear. */
const [LEAST_RATE, GREATEST_RATE] = [480, 1920];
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
  private readonly rate: number;

  constructor(layer: ContactLayer, shape: ParticleShape, fabric: Fabric, weave: Weave) {
    super(layer, shape, Layout.byteLength);
    const { arena, address, edges } = this;
    const pattern = {
      arena,
      fabric,
      edges,
      masses: shape.masses,
      mesh: { positions: shape.rest, indices: shape.triangles },
    };
    const [membrane, bending] = [storeMembrane(pattern, weave), storeBending(pattern)];
    this.rate = Math.min(Math.max(LEAST_RATE, membrane.rate, bending.rate), GREATEST_RATE);
    arena.heap.setInts(address, Layout, { ...membrane.fields, ...bending.fields, impulses: this.allocateVectors() });
    arena.heap.f32.set(inverseInertiasOf(shape, this.rate), arena.heap.getInt(address + Layout.inverseInertias) >> 2);
    this.nodeArrays.follow(16, address + Layout.impulses);
    arena.heap.setFloat(address + Layout.bending, fabric.bending);
    layer.context.kernels.setClothHooks(address);
  }

  leastSubsteps(): number {
    // Rapier rounds its timestep to f32.
    return Math.ceil(this.rate * this.layer.context.timestep - 1e-3);
  }

  override substepsForAccuracy(): number {
    const { f32, i32 } = this.layer.context.heap;
    return (
      i32[(this.address + Layout.substeps) >> 2] *
      Math.sqrt(f32[(this.address + Layout.fibreError) >> 2] / FIBRE_TOLERANCE)
    );
  }
}
