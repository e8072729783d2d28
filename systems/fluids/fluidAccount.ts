// Runs a fluid's step at the level that the budget allows, and ranks it among the bodies.
import { type Vector, dot, subtract, vector } from '../../geometry/vectors.js';
import { LEVELS } from '../budget/account.js';
import { SystemAccount } from '../budget/systemAccount.js';
import { bound } from '../saving.js';
import type { Fluid } from './fluid.js';

const offset = vector();

export class FluidAccount extends SystemAccount {
  override readonly isBody = true;

  constructor(
    private readonly fluid: Fluid,
    private readonly view: { viewer: Vector | undefined },
  ) {
    super(fluid.layer.context.schedule, bound(fluid, fluid.stepAt), LEVELS.length, 0);
  }

  override run(): void {
    super.run();
    this.fluid.costMs = this.spentMs;
  }

  override appraise(): void {
    const { row, centre, layer } = this.fluid;
    const { priority, visible } = layer.context.components.Fluid;
    const { viewer } = this.view;
    this.priority = priority[row] || 0;
    this.isVisible = visible[row] !== 0;
    this.distanceSquared = viewer ? dot(subtract(centre, viewer, offset), offset) || 0 : 0;
  }

  override forecast(): void {
    this.isActive = this.fluid.isEnabled && !this.fluid.isAsleep;
    super.forecast();
  }

  override learn(trust: number): void {
    if (this.isActive) super.learn(trust);
  }
}
