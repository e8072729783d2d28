// One spring network.
import { castRayAtMesh, type MeshHit } from '../../geometry/raycast.js';
import { castRayAtStrands, hasStrands } from '../../geometry/strands.js';
import { type Vector, length, subtract, vector } from '../../geometry/vectors.js';
import { MatrixLayout, SurfaceLayout } from '../../kernels/generated.js';
import { NetworkLayout as Layout } from '../../kernels/particles/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { particleKernels } from '../particles/kernels.js';
import { Pace } from '../particles/pace.js';
import { substepsAt } from '../particles/pace.js';
import { ParticleBody, type ParticleShape } from '../particles/particleBody.js';
import { INTEGRATORS, type Integrator, type Springs } from './stability.js';

export interface Stepping {
  integrator: Integrator;
  /** Substeps a second: those that it asks for, and those that not even the frame budget may take from it. */
  rate: number;
  stableRate: number;
  /** And those that it asks for while it may be hit. */
  companyRate: number;
  /** The count that the game has fixed, if it has. */
  substeps: number | undefined;
}

export const MAX_SUBSTEPS = 1000;

export class NetworkPace extends Pace {
  constructor(private readonly network: NetworkBody) {
    super(network);
  }

  override choose(): number {
    const { stepping, layer } = this.network;
    if (stepping.substeps !== undefined) return stepping.substeps;
    const stable = substepsAt(stepping.stableRate, layer.context.timestep);
    return Math.max(super.choose(), stable, stepping.integrator === 'explicit-euler' ? this.againstHumming() : 0);
  }

  /** Explicit Euler feeds the sideways vibration of a taut spring, which only drag damps: h·ω² must not exceed that. */
  private againstHumming(): number {
    const { address, layer, row } = this.network;
    const { heap, components, timestep } = layer.context;
    const kernels = particleKernels(layer.context);
    kernels.measureTautness(address);
    const rate = heap.f32[(address + Layout.tautness) >> 2] / components.SoftBody.drag[row] || 0;
    return Math.min(Math.ceil(rate * timestep), MAX_SUBSTEPS);
  }
}

export class NetworkBody extends ParticleBody {
  readonly kind = 'a spring network';
  override readonly pace: Pace = new NetworkPace(this);

  constructor(
    layer: ContactLayer,
    shape: ParticleShape,
    readonly springs: Springs,
    readonly stepping: Stepping,
  ) {
    super(layer, shape, Layout.byteLength);
    const { arena, address, nodeCount } = this;
    const { ends, stiffnesses, dampings, restLengths } = springs;
    const columns = [stiffnesses, dampings, restLengths];
    arena.heap.setInts(address, Layout, {
      springCount: stiffnesses.length,
      ends: arena.ints(ends),
      springs: arena.vectors(new Float32Array(3 * stiffnesses.length).map((_, i) => columns[i % 3][Math.floor(i / 3)])),
      impulses: this.allocateVectors(),
      work: arena.allocate(4 * 16 * nodeCount),
    });
    if (stepping.integrator === 'backward-euler') {
      arena.heap.setInts(address, Layout, {
        blocks: arena.allocate(16 * stiffnesses.length),
        preconditioner: arena.allocate(MatrixLayout.byteLength * nodeCount),
        corrections: this.allocateVectors(),
      });
    }
    // A hole between bare strands is wider than they are long, so a ball must be larger before it can ignore them.
    const longest = arena.heap.getInt(address + Layout.surface) + SurfaceLayout.longestEdge;
    if (hasStrands(shape.triangles)) arena.heap.setFloat(longest, 2 * arena.heap.getFloat(longest));
    particleKernels(layer.context).setIntegrator(address, INTEGRATORS.indexOf(stepping.integrator));
  }

  leastSubsteps(): number {
    return Math.max(substepsAt(this.stepping.rate, this.layer.context.timestep), 1);
  }

  override prepareStep(): void {
    const { heap, timestep } = this.layer.context;
    const { toleranceScale, holdsShape } = this.quality;
    const rate = toleranceScale > 1 || holdsShape ? 0 : this.stepping.companyRate;
    heap.setInt(this.address + Layout.companySubsteps, substepsAt(rate, timestep));
  }

  castRay(origin: Vector, direction: Vector, maxDistance: number): MeshHit | undefined {
    const surface = this.surface();
    const onFace = castRayAtMesh(surface, origin, direction, maxDistance);
    return (
      castRayAtStrands(surface, this.shape.thickness, origin, direction, onFace?.distance ?? maxDistance) ?? onFace
    );
  }

  /** The largest among the springs at each point. */
  override strains(): Float32Array {
    const { ends, restLengths } = this.springs;
    const strains = new Float32Array(this.nodeCount);
    const [here, there] = [vector(), vector()];
    ends.forEach((node, at) => {
      const size = length(subtract(this.nodeAt(node, here), this.nodeAt(ends[at ^ 1], there), here));
      if (restLengths[at >> 1] > 0) strains[node] = Math.max(strains[node], Math.abs(size / restLengths[at >> 1] - 1));
    });
    return strains;
  }
}
