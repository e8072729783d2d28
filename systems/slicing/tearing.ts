// Watches the solids whose material has a strength, and tears those that are pulled past it.
import { SYMMETRIC } from '../../geometry/principalAxes.js';
import { chooseTear } from '../../geometry/slicing/tearLine.js';
import { vector } from '../../geometry/vectors.js';
import { SolidLayout as Layout } from '../../kernels/generated.js';
import { KERNELS, type Kernels, STRESS_FLOATS } from '../../kernels/tearing/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { bound } from '../saving.js';
import { SolidBody, type SolidPart } from '../solids/solidBody.js';
import type { Elasticity, PieceModel } from '../solids/storedMaterial.js';
import type { Cut, Cuts } from './cuts.js';
import { frameOf, toWorld } from './frames.js';

/** It must be overloaded after this many steps running, so that the error of one solve does not tear it. */
const OVERLOADED_STEPS = 2;
/** A new piece is still stretched as the whole was, and has this long to spring back, s. So has one that was too small to tear. */
const RESPITE = 0.15;

interface Watch {
  /** What `scales` were worked out for. */
  model: PieceModel | undefined;
  elasticity: Elasticity | undefined;
  /** Heap addresses. */
  scales: number;
  stresses: number;
  /** Whether it was within its strength when last measured. It stays so for as long as it is rigid. */
  isSound: boolean;
  overloadedSteps: number;
  /** The step from which it is watched. */
  from: number;
}

export class Tearing {
  private readonly kernels: Kernels;

  constructor(
    private readonly layer: ContactLayer,
    private readonly cuts: Cuts,
  ) {
    this.kernels = layer.context.kernelsOf(KERNELS);
    // Before the step, so that the pieces are drawn moving through it as the whole would have been.
    layer.context.schedule.add('beforeRigid', 'tearing', bound(this, this.update));
  }

  private update(): void {
    const { bodies } = this.layer;
    // Backwards, as a body that tears leaves the list and its pieces join the end.
    for (let i = bodies.length - 1; i >= 0; i--) {
      const body = bodies[i];
      if (!(body instanceof SolidBody) || body.elasticity.tensileStrength === Infinity || body.isAsleep) continue;
      if (!this.cuts.canCut(body) || this.cuts.isWaiting(body)) continue;
      let tear: Cut | undefined;
      for (let k = 0; k < body.parts.length && !tear; k++) tear = this.inspect(body.parts[k]);
      if (tear) this.cuts.add(body, [tear]);
    }
  }

  private inspect(part: SolidPart): Cut | undefined {
    const { heap, clock } = this.layer.context;
    const { address, body } = part;
    const watch = this.watchOf(part);
    if (clock.step < watch.from || (watch.isSound && heap.getInt(address + Layout.isRigid))) return undefined;
    // An incompressible solid's pressure is not in its strain. A bar's stress is, so it is judged as one.
    const barModulus = part.compliant ? 2 * (1 + body.elasticity.poissonRatio) : 0;
    const node = this.kernels.findWorstNode(address, watch.scales, barModulus, watch.stresses);
    watch.isSound = node < 0;
    watch.overloadedSteps = watch.isSound ? 0 : watch.overloadedSteps + 1;
    if (watch.overloadedSteps < OVERLOADED_STEPS) return undefined;
    watch.from = this.endOfRespite();
    return this.tearAt(part, node, watch.stresses);
  }

  private tearAt(part: SolidPart, node: number, first: number): Cut | undefined {
    const { heap } = this.layer.context;
    const { nodeCount, piece, spacing } = part.stored;
    const stresses = Array.from({ length: nodeCount }, (_, i) =>
      SYMMETRIC.map((entry) => heap.f32[(first >> 2) + STRESS_FLOATS * i + entry]),
    );
    const incision = chooseTear(piece, node, stresses, spacing);
    const place = heap.getVector(heap.getInt(part.address + Layout.nodes) + 16 * node, vector());
    return incision && { incision, cause: 'tear', point: toWorld(frameOf(part), place) };
  }

  private endOfRespite(): number {
    const { clock, timestep } = this.layer.context;
    return clock.step + Math.ceil(RESPITE / timestep);
  }

  private watchOf(part: SolidPart): Watch {
    const { arena, elasticity, stored, recipe } = part.body;
    const { stiffnessVolumes } = part.stored.piece;
    let watch = part.watch as Watch | undefined;
    if (!watch) {
      watch = {
        model: undefined,
        elasticity: undefined,
        scales: arena.allocate(4 * stiffnessVolumes.length),
        stresses: arena.allocate(4 * STRESS_FLOATS * part.stored.nodeCount),
        isSound: false,
        overloadedSteps: 0,
        from: recipe.cut ? this.endOfRespite() : 0,
      };
      part.watch = watch;
    }
    if (watch.model === part.model && watch.elasticity === elasticity) return watch;
    const factor = elasticity.tensileStrength * stored.timestep * stored.timestep;
    for (let tet = 0; tet < stiffnessVolumes.length; tet++)
      arena.heap.setFloat(watch.scales + 4 * tet, factor * stiffnessVolumes[tet]);
    return Object.assign(watch, { model: part.model, elasticity, isSound: false });
  }
}
