// What each level means for a soft body, and what it is expected to cost.
import { power } from '../../geometry/portable.js';
import { type Vector, dot, subtract, vector } from '../../geometry/vectors.js';
import type { ContactLayer } from '../contact/layer.js';
import type { SoftBody } from '../contact/types.js';
import { Account, SMOOTHING } from './account.js';

const [THRESHOLDS, TOLERANCES, RATE, FROZEN] = [1, 2, 3, 4];
const THRESHOLD_SCALE = 10;
const TOLERANCE_SCALE = 4;
/** At a lowered rate, a body deforms in one step of this many. */
const PERIOD = 3;
/** Guesses at the cost of a step that deforms, at each level, and of one that does not, as shares of the full cost. */
const DEFORMING_SHARES = [1, 0.9, 0.7, 0.9];
const HOLDING_SHARE = 0.25;
/** One that fell asleep misshapen is woken once there has been room for this many steps: four times as many each time. */
const WAKING_STEPS = 60;

/** One that is this slow at a lowered rate, m/s, is given this many steps to fall asleep as it is. */
const SLOW = 0.3;
const SETTLING_STEPS = 300;

const offset = vector();

export class BodyAccount extends Account {
  override readonly isBody = true;
  /** Of a step at full accuracy, ms. */
  fullMs = 0;
  /** Of a step that holds its shape, ms, or -1 if it has not done so of late. */
  private holdingMs = -1;
  private isMeasured = false;
  /** Whether its last step was at a level that may have left it dented. */
  isMisshapen = false;
  private waitedSteps = 0;
  private wakings = 0;
  private slowSteps = 0;

  constructor(
    readonly body: SoftBody,
    private readonly layer: ContactLayer,
    private readonly view: { viewer: Vector | undefined },
    guessMs: number,
  ) {
    super();
    this.fullMs = guessMs;
  }

  appraise(): void {
    const { priority, visible } = this.layer.context.components.SoftBody;
    const { row, parts } = this.body;
    const { viewer } = this.view;
    // A game writes these unchecked, and NaN would spoil the order of all.
    this.priority = priority[row] || 0;
    this.isVisible = visible[row] !== 0;
    this.distanceSquared = viewer ? dot(subtract(parts[0].surfaceOrigin, viewer, offset), offset) || 0 : 0;
  }

  forecast(): void {
    const { body, costs, fullMs, holdingMs } = this;
    this.isActive = body.isEnabled && !body.isAsleep;
    if (!this.isActive) return;
    const holding = holdingMs < 0 ? fullMs * HOLDING_SHARE : holdingMs;
    const meanMs = (fullMs * DEFORMING_SHARES[RATE] + (PERIOD - 1) * holding) / PERIOD;
    for (let level = 0; level < RATE; level++) costs[level] = Math.max(fullMs * DEFORMING_SHARES[level], holding);
    costs[RATE] = Math.max(Math.min(meanMs, costs[TOLERANCES]), holding);
    costs[FROZEN] = holding;
  }

  apply(): void {
    const { level } = this;
    const { quality } = this.body;
    quality.thresholdScale = level >= THRESHOLDS ? THRESHOLD_SCALE : 1;
    quality.toleranceScale = level >= TOLERANCES ? TOLERANCE_SCALE : 1;
    this.slowSteps = level >= RATE && this.isActive && this.isSlow() ? this.slowSteps + 1 : 0;
    const isOffBeat = (this.layer.context.clock.step + this.serial) % PERIOD !== 0;
    quality.holdsShape = level === FROZEN || (level === RATE && (isOffBeat || this.isBestLeft()));
    if (this.body.isAsleep) {
      this.wakeIfMisshapen();
    } else if (this.waitedSteps > 0) {
      // Whoever woke it, as a heap wakes together and must back off together.
      this.waitedSteps = 0;
      this.wakings++;
    }
  }

  /** Letting a body sag a little at a time would keep a heap from ever sleeping, and so from costing nothing. */
  override isBestLeft(): boolean {
    return this.slowSteps > 0 && this.slowSteps < SETTLING_STEPS;
  }

  private isSlow(): boolean {
    const { layer, body } = this;
    const part = body.parts[0];
    const canSleep = layer.sleep.isAllowed && layer.context.components.SoftBody.canSleep[body.row] !== 0;
    return canSleep && dot(part.material.velocityOf(part, offset), offset) < SLOW * SLOW;
  }

  learn(trust: number): void {
    const { body, level } = this;
    this.spentMs = body.costMs;
    if (body.parts[0].startedStep !== this.layer.context.clock.step) return;
    this.isMisshapen = level >= RATE;
    const spent = trust * body.costMs;
    if (body.quality.holdsShape) {
      this.holdingMs = this.holdingMs < 0 ? spent : this.holdingMs + SMOOTHING * (spent - this.holdingMs);
      this.fullMs -= this.forgetting * Math.max(this.fullMs - this.holdingMs / HOLDING_SHARE, 0);
    } else {
      this.fullMs += (this.isMeasured ? SMOOTHING : 1) * (spent / DEFORMING_SHARES[level] - this.fullMs);
      this.isMeasured = true;
      if (level < RATE) this.holdingMs = -1;
    }
  }

  private wakeIfMisshapen(): void {
    if (!this.isMisshapen) this.wakings = 0;
    this.waitedSteps = this.isMisshapen && this.level === 0 ? this.waitedSteps + 1 : 0;
    // In turns, or they would all be frozen again.
    if (this.waitedSteps < WAKING_STEPS * power(4, this.wakings) + (this.serial % WAKING_STEPS)) return;
    this.layer.sleep.wake(this.body);
  }
}
