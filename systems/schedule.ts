import { bound } from './saving.js';

/**
 * The parts of a fixed step, in order:
 * - `beforeRigid`: drive kinematic bodies, pins and forces here.
 * - `rigid`: Rapier steps, unaware of soft bodies.
 * - `solve`: materials, contacts and attachments are solved together, and Rapier's bodies corrected.
 *
 * A game's systems run after ours in each phase, so those in `solve` see the finished step.
 */
export const PHASES = ['beforeRigid', 'rigid', 'solve'] as const;
export type Phase = (typeof PHASES)[number];

export interface System {
  name: string;
  run: () => void;
  /** Lower runs first within a phase. */
  order: number;
  /** The schedule's `round` when it last ran, the time then, and what it took. */
  lastRound: number;
  startMs: number;
  milliseconds: number;
}

/** Where a game's systems go. Ours run before them, apart from those that must see what the game did. */
export const GAME_ORDER = 100;

export class Schedule {
  static readonly unsaved = ['now', 'round'];
  /** The clock that all work is timed by, ms. Tests replace it. */
  now = (): number => performance.now();
  /** What the systems of the step in progress have taken so far, or else those of the last step, ms. */
  stepMs = 0;
  /** Counts the steps that have been started. */
  round = 0;
  /** Replaced rather than changed, so that a system may add or remove others while its phase runs. */
  readonly phases: System[][] = PHASES.map(() => []);

  private systemStartMs = 0;

  /** `stepMs`, and what the running system has taken so far. */
  elapsedMs(): number {
    return this.stepMs + this.now() - this.systemStartMs;
  }

  /** Returns a function that removes the system. One that is `bound` is part of a snapshot, and any other is the host's. */
  add(phase: Phase, name: string, run: () => void, order = 0): () => void {
    const index = PHASES.indexOf(phase);
    const system = { name, run, order, lastRound: 0, startMs: 0, milliseconds: 0 };
    this.phases[index] = [...this.phases[index], system].sort((a, b) => a.order - b.order);
    return bound(this, this.remove, index, system);
  }

  private remove(index: number, system: System): void {
    this.phases[index] = this.phases[index].filter((other) => other !== system);
  }

  /** A system that throws does not stop the rest. */
  run(first: Phase, last: Phase, errors: { hold(error: unknown): void }): void {
    let time = this.now();
    if (first === PHASES[0]) {
      this.stepMs = 0;
      this.round++;
    }
    for (let index = PHASES.indexOf(first); index <= PHASES.indexOf(last); index++) {
      const systems = this.phases[index];
      for (let i = 0; i < systems.length; i++) {
        this.systemStartMs = time;
        try {
          systems[i].run();
        } catch (error) {
          errors.hold(error);
        }
        const now = this.now();
        systems[i].lastRound = this.round;
        systems[i].startMs = time;
        systems[i].milliseconds = now - time;
        this.stepMs += now - time;
        time = now;
      }
    }
  }

  /** What each system took when it last ran, ms. Systems of one name are summed. */
  timings(): Record<string, number> {
    const timings: Record<string, number> = {};
    for (const { name, milliseconds } of this.phases.flat()) timings[name] = (timings[name] ?? 0) + milliseconds;
    return timings;
  }
}
