/** Rapier rounds its timestep to f32, so a frame of exactly 1/60 s falls short of it by a hair. */
const ROUNDING = 1e-4;

/** Turns frame times into fixed steps. */
export class Clock {
  static readonly unsaved = ['maxStepsPerFrame'];
  /** The number of the step in progress, or else of the last one. */
  step = 0;
  /** How far drawing is from the start of the last step (0) to its end (1). */
  blend = 1;
  /** Time given up because frames were too long, s. */
  droppedSeconds = 0;
  /** Whether the step in progress is the first of its frame. */
  startsFrame = true;
  private owedSteps = 0;
  private lastStepOfFrame = 0;

  constructor(readonly maxStepsPerFrame: number) {}

  /** The time that the frame in progress, or else the last, has brought the game to, in steps. */
  get time(): number {
    return this.blend === 1 ? this.step : this.lastStepOfFrame + this.blend;
  }

  /** Returns how many steps a frame of this length brings due. */
  advance(seconds: number, timestep: number): number {
    const owed = this.owedSteps + seconds / timestep;
    const due = Math.floor(owed + ROUNDING);
    this.owedSteps = Math.max(owed - due, 0);
    this.blend = this.owedSteps;
    const steps = Math.min(due, this.maxStepsPerFrame);
    this.droppedSeconds += (due - steps) * timestep;
    this.lastStepOfFrame = this.step + steps;
    return steps;
  }
}
