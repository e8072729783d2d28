// The frame budget. Before each solve it predicts the step and sets everyone's level; afterwards it learns what things
// cost, and spends the time that is left on the backlog.
import type { Vector } from '../../geometry/vectors.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Participant, SoftBody } from '../contact/types.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import { type Account, LAST_LEVEL, SMOOTHING } from './account.js';
import { BodyAccount } from './bodyAccount.js';
import { Ladder } from './ladder.js';
import type { BudgetReport } from './report.js';

/**
 * Accuracy is given up when the prediction passes the first share of the budget, which leaves room for its errors, and
 * taken back only if it would stay under the second. In between nothing changes, so nothing flickers.
 */
const CEILING = 0.85;
const COMFORT = 0.7;
/** The same for the guarded, who keep their accuracy for as long as the step fits at all. */
const GUARDED_CEILING = 1;
const GUARDED_COMFORT = 0.9;
/** A level is taken back after this many steps in a row with room for it. */
const RECOVERY_STEPS = 20;
/** The guarded give way after this many steps in a row that would not fit otherwise. */
const PATIENCE_STEPS = 60;
/** The share of the budget that is kept free while there is a backlog, and the share by which it must stop. */
const BACKLOG_SHARE = 0.1;
const BACKLOG_DEADLINE = 0.9;
/** The share at which a solve that can be cut short is. Contacts may yet be looked for twice more. */
const SWEEPING_DEADLINE = 0.4;
/**
 * A step that takes this many times what was expected, and what the one before took, is most likely the host's doing.
 * It is ignored, unless there was another within so many steps. Then it counts as this much and no more.
 */
const SURGE = 1.3;
const SURGE_MEMORY_STEPS = 10;
const STEPS_PER_SORT = 8;

export class Budget implements Participant {
  static readonly unsaved = ['viewer'];
  /** Undefined with no budget. */
  report: BudgetReport | undefined = undefined;
  /** The game's own object, which it may go on changing. */
  viewer: Vector | undefined = undefined;
  readonly ladder = new Ladder();
  private readonly bodyAccounts = new Map<SoftBody, BodyAccount>();
  private readonly levelCounts = new Int32Array(LAST_LEVEL + 1);
  private stops: (() => void)[] = [];
  /** Of everything that has no account: Rapier, the broad phase and plain systems. */
  private overheadMs = 0;
  private lastStepMs = 0;
  private strainedSteps = 0;
  private surgedStep = -Infinity;
  private plannedStep = -1;
  private sortedStep = -Infinity;
  private serials = 0;

  constructor(private readonly layer: ContactLayer) {}

  /** Removing the budget restores full accuracy, and finishes the backlog. */
  set(budgetMs: number | undefined): void {
    if (budgetMs === undefined) this.stop();
    else (this.report ?? this.start()).budgetMs = budgetMs;
  }

  currentReport(): BudgetReport | undefined {
    if (this.report) Object.assign(this.report, { pendingBodies: this.layer.context.backlog.size });
    return this.report;
  }

  /** Returns a function that takes it out again. */
  join(account: Account): () => void {
    account.serial = this.serials++;
    this.ladder.accounts.push(account);
    this.sortedStep = -Infinity;
    return bound(this, this.leave, account);
  }

  levelOf(body: SoftBody): number {
    return this.bodyAccounts.get(body)?.level ?? 0;
  }

  removed(body: SoftBody): void {
    const account = this.bodyAccounts.get(body);
    this.bodyAccounts.delete(body);
    if (account) this.leave(account);
  }

  private leave(account: Account): void {
    const index = this.ladder.accounts.indexOf(account);
    if (index >= 0) this.ladder.accounts.splice(index, 1);
  }

  private start(): BudgetReport {
    const { layer } = this;
    const { schedule, backlog } = layer.context;
    layer.measuresBodies++;
    layer.participants.push(this);
    backlog.isOpen = true;
    this.lastStepMs = Infinity;
    this.strainedSteps = 0;
    this.stops = [
      schedule.add('solve', 'budget', bound(this, this.plan), -1),
      schedule.add('solve', 'budget', bound(this, this.learn), GAME_ORDER + 1),
      schedule.add('solve', 'backlog', bound(this, this.workOnBacklog), GAME_ORDER + 1),
    ];
    const levels = { full: 0, thresholds: 0, tolerances: 0, rate: 0, frozen: 0 };
    return (this.report = { budgetMs: 0, predictedMs: 0, fits: true, levels, pendingBodies: 0 });
  }

  private stop(): void {
    const { layer } = this;
    if (this.report) {
      this.report = undefined;
      layer.measuresBodies--;
      layer.allowedMs = Infinity;
      layer.participants.splice(layer.participants.indexOf(this), 1);
      for (const stop of this.stops) stop();
      for (const account of this.ladder.accounts) {
        account.level = 0;
        account.apply();
      }
      for (const [body, account] of this.bodyAccounts) {
        this.removed(body);
        if (account.isMisshapen) layer.sleep.wake(body);
      }
    }
    layer.context.backlog.isOpen = false;
    layer.context.backlog.finishAll();
  }

  /** New bodies are at the end of the layer's list. Until it is measured, each is taken to be like the others. */
  private admitBodies(): void {
    const { bodyAccounts, layer } = this;
    let totalMs = 0;
    for (const { fullMs } of bodyAccounts.values()) totalMs += fullMs;
    const guessMs = totalMs / Math.max(bodyAccounts.size, 1);
    for (const body of layer.bodies.slice(bodyAccounts.size)) {
      const account = new BodyAccount(body, layer, this, guessMs);
      bodyAccounts.set(body, account);
      this.join(account);
    }
  }

  private plan(): void {
    const { ladder, layer, overheadMs } = this;
    const report = this.report!;
    const { clock, backlog } = layer.context;
    this.plannedStep = clock.step;
    if (layer.bodies.length > this.bodyAccounts.size) this.admitBodies();
    if (clock.step >= this.sortedStep + STEPS_PER_SORT) {
      ladder.sort();
      this.sortedStep = clock.step;
    }
    ladder.forecast();

    const { budgetMs } = report;
    layer.allowedMs = SWEEPING_DEADLINE * budgetMs;
    const fixedMs = overheadMs + (backlog.size > 0 ? BACKLOG_SHARE * budgetMs : 0);
    const roomy = ladder.pressureFor(COMFORT * budgetMs - fixedMs, GUARDED_COMFORT * budgetMs - overheadMs, false);
    this.recover(roomy);
    const needed = ladder.pressureFor(CEILING * budgetMs - fixedMs, GUARDED_CEILING * budgetMs - overheadMs, true);
    this.strainedSteps = needed > ladder.guardedPressure ? this.strainedSteps + 1 : 0;
    this.giveWay(this.strainedSteps > PATIENCE_STEPS ? needed : Math.min(needed, ladder.guardedPressure));

    const accountsMs = ladder.costAt(0, true);
    report.predictedMs = fixedMs + accountsMs;
    report.fits = overheadMs + accountsMs <= budgetMs;
  }

  private recover(pressure: number): void {
    const { ladder } = this;
    let least = 0;
    for (let i = ladder.accounts.length - 1; i >= 0; i--) {
      const account = ladder.accounts[i];
      const level = ladder.levelAt(pressure, account);
      const isGuarded = ladder.isGuarded(account);
      // As ranks change, none may stay better off than a more important one that is not recovering.
      if (account.level < least && !isGuarded) account.changeLevel(least, this.plannedStep);
      if (account.isActive && account.level <= level) least = account.level;
      account.roomySteps = level < account.level ? account.roomySteps + 1 : 0;
      // A sleeper cannot be seen to flicker, and should wake at a level that there is room for.
      if (!account.isActive) account.level = isGuarded ? Math.min(level, account.level) : level;
      else if (account.roomySteps >= RECOVERY_STEPS && !account.isBestLeft())
        account.changeLevel(isGuarded ? level : account.level - 1, this.plannedStep);
    }
  }

  private giveWay(pressure: number): void {
    const { ladder, levelCounts } = this;
    levelCounts.fill(0);
    for (let i = 0; i < ladder.accounts.length; i++) {
      const account = ladder.accounts[i];
      const level = ladder.levelAt(pressure, account);
      if (level > account.level) account.changeLevel(level, this.plannedStep);
      account.apply();
      if (account.isActive && account.isBody) levelCounts[account.level]++;
    }
    const { levels } = this.report!;
    levels.full = levelCounts[0];
    levels.thresholds = levelCounts[1];
    levels.tolerances = levelCounts[2];
    levels.rate = levelCounts[3];
    levels.frozen = levelCounts[4];
  }

  private learn(): void {
    const { schedule, clock } = this.layer.context;
    const { accounts } = this.ladder;
    if (!this.report || this.plannedStep !== clock.step) return;
    const { stepMs } = schedule;
    const believableMs = SURGE * Math.max(this.lastStepMs, this.report.predictedMs);
    const weight = this.lastStepMs === Infinity ? 1 : SMOOTHING;
    this.lastStepMs = stepMs;
    let trust = 1;
    if (stepMs > believableMs) {
      const isAlone = clock.step > this.surgedStep + SURGE_MEMORY_STEPS;
      this.surgedStep = clock.step;
      if (isAlone) return;
      trust = believableMs / stepMs;
    }
    let overheadMs = stepMs;
    for (let i = 0; i < accounts.length; i++) {
      accounts[i].learn(trust);
      overheadMs -= accounts[i].spentMs;
    }
    this.overheadMs += weight * (trust * Math.max(overheadMs, 0) - this.overheadMs);
  }

  /** It always gets one slice, and in a world that does not fit its share as well, or nothing would ever be made. */
  private workOnBacklog(): void {
    const { report } = this;
    const { schedule, backlog } = this.layer.context;
    if (!report || backlog.size === 0) return;
    const { budgetMs, fits } = report;
    const spareMs = Math.max(BACKLOG_DEADLINE * budgetMs - schedule.stepMs, fits ? 0 : BACKLOG_SHARE * budgetMs);
    const deadline = schedule.now() + spareMs;
    do backlog.advance();
    while (backlog.size > 0 && schedule.now() < deadline);
  }
}
