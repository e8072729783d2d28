// Chooses how many substeps a body of particles takes.
import { ParticlesLayout as Layout } from '../../kernels/generated.js';
import type { ParticleBody } from './particleBody.js';

/** Loads may raise the count to this many node updates a step, within these bounds. */
const MAX_WORK = 150_000;
const [LEAST_LIMIT, GREATEST_LIMIT] = [32, 160];
/** The count falls by this share a step, and only once it is this much too high: each change jolts a loaded body a little. */
const EASING = 0.03;
const SLACK = 1.25;
/** What the frame budget leaves when it relaxes tolerances, as a share, and when it would hold a solid's shape. */
const RELAXED_SHARE = 0.6;
const FEWEST = 3;
const STEPS_HELD_BACK = 4;

/** Rapier rounds its timestep to f32. */
export const substepsAt = (rate: number, timestep: number): number => Math.ceil(rate * timestep - 1e-3);

export class Pace {
  private count = 0;
  private heldBackStep = -Infinity;

  constructor(private readonly body: ParticleBody) {}

  choose(): number {
    const { body } = this;
    const { heap, clock } = body.layer.context;
    const least = body.leastSubsteps();
    const limit = Math.min(Math.max(MAX_WORK / body.nodeCount, LEAST_LIMIT), GREATEST_LIMIT);
    const forLoads = Math.min(heap.f32[(body.address + Layout.loadSubsteps) >> 2] || 0, limit);
    const needed = Math.max(least, forLoads, Math.min(body.substepsForAccuracy() || 0, limit));
    if (needed > this.count) this.count = needed;
    else if (needed === least || SLACK * needed < this.count) this.count = Math.max(needed, (1 - EASING) * this.count);

    if (body.quality.holdsShape) this.heldBackStep = clock.step;
    const relaxed = body.quality.toleranceScale > 1 ? RELAXED_SHARE * this.count : this.count;
    const allowed = clock.step - this.heldBackStep < STEPS_HELD_BACK ? Math.min(FEWEST, this.count) : relaxed;
    // With fewer than these it would drop its load, or blow up.
    return Math.ceil(Math.max(allowed, forLoads, body.stableSubsteps()));
  }
}
