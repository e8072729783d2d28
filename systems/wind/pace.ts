// How many lattice steps a step is worth. Air may cross only a small part of a cell in each.

/** In cells a lattice step: the speed that the wind outside and the walls may have, and that the air anywhere may. */
const DRIVING_SPEED = 0.15;
const PEAK_SPEED = 0.3;
/** In cells² a lattice step, which makes τ 1. */
const MOST_VISCOSITY = 1 / 6;
/** The pace slows once it has had this much to spare for this many steps. */
const SLACK = 1.15;
const PATIENCE = 20;

export class Pace {
  /** Lattice steps to a step. */
  count = 1;
  private slackSteps = 0;

  /** The speeds are in cells a step, and the viscosity in cells² a step. */
  update(driving: number, peak: number, viscosity: number): void {
    const flow = Math.max(driving / DRIVING_SPEED, peak / PEAK_SPEED);
    const needed = Math.ceil(Math.max(flow, viscosity / MOST_VISCOSITY, 1) - 1e-4);
    const ample = Math.max(Math.ceil(SLACK * flow), needed);
    this.slackSteps = ample < this.count ? this.slackSteps + 1 : 0;
    if (needed > this.count) this.count = needed;
    else if (this.slackSteps >= PATIENCE) this.count = Math.max(ample, Math.ceil(0.75 * this.count) - 1);
  }
}
