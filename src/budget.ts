// Calls that set the frame budget, and tell it what matters.
import type { Vector } from '../geometry/vectors.js';
import { LEVELS } from '../systems/budget/account.js';
import { SystemAccount } from '../systems/budget/systemAccount.js';
import { completing } from '../systems/containment/atomic.js';
import { GAME_ORDER, type Phase } from '../systems/schedule.js';
import { checkInteger, checkOptions, checkRange, checkVector, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { checkSystem } from './step.js';

export function checkBudget(call: string, budgetMs: number | undefined): void {
  if (budgetMs === undefined || (typeof budgetMs === 'number' && budgetMs > 0 && budgetMs < Infinity)) return;
  refuse(
    call,
    'budgetMs must be a finite number above 0',
    show(budgetMs),
    'It is the milliseconds that a step may take: try 4. For no budget, pass undefined.',
  );
}

export const checkPriority = (call: string, priority: number): number =>
  checkRange(call, 'priority', priority, -1e6, 1e6, 'The default is 0. Higher keeps its accuracy longer.');

/** Changes what a fixed step may take, ms. `undefined` restores full accuracy, and finishes all pending bodies at once. */
export function setBudget(physics: Physics, budgetMs: number | undefined): void {
  const engine = engineOf('setBudget', physics);
  checkBudget('setBudget', budgetMs);
  completing(engine.layer, () => engine.budget.set(budgetMs));
}

/**
 * Bodies far from this point give up accuracy before near ones. The object is kept and read as it changes, so pass a
 * camera's position once, such as Babylon's `camera.globalPosition`. With `undefined`, distance does not count.
 */
export function setViewer(physics: Physics, position: Vector | undefined): void {
  const engine = engineOf('setViewer', physics);
  if (position !== undefined) checkVector('setViewer', 'position', position);
  engine.budget.viewer = position;
}

export interface BudgetedSystem {
  /** Does one step's work. Level 0 is its best, and each after that must be cheaper. With no budget it is always 0. */
  run(physics: Physics, level: number): void;
  /** How many levels it has, from 2 to 5. */
  levels: number;
  /** Ranks it among bodies and other systems, as a visible body at the viewer would be. Default 0. */
  priority?: number;
  /** For `getStats`. Default "game". */
  name?: string;
}

/** As `addSystem`, for a system that can do a cheaper job when time is short. Returns a function that removes it. */
export function addBudgetedSystem(physics: Physics, phase: Phase, system: BudgetedSystem): () => void {
  const call = 'addBudgetedSystem';
  const { schedule, budget } = engineOf(call, physics);
  checkOptions(call, 'system', system, ['run', 'levels', 'priority', 'name']);
  checkSystem(call, phase, 'system.run', system.run);
  const account = new SystemAccount(
    schedule,
    (level) => system.run(physics, level),
    checkInteger(call, 'levels', system.levels, 2, LEVELS.length, 'For a system with one level, use addSystem.'),
    checkPriority(call, system.priority ?? 0),
  );
  const stop = schedule.add(phase, system.name ?? 'game', () => account.run(), GAME_ORDER);
  const leave = budget.join(account);
  return () => {
    stop();
    leave();
  };
}
