// What bodies and fluids that have gone wrong have in common: a count of their recent faults, and the event.
import type { FaultEvent } from '../events.js';

export type Cause = FaultEvent['cause'];

/** Faults are forgotten after this many steps without one. */
const STEPS_TO_FORGIVE = 60;
/** Whatever has gone wrong this often, by its own doing, is disabled. */
export const MOST_FAULTS = 3;

export class Strikes {
  private count = 0;
  private lastStep = -Infinity;

  /** Returns how many there have been of late. The count starts again once it has reached `MOST_FAULTS`. */
  add(step: number): number {
    const count = step - this.lastStep > STEPS_TO_FORGIVE ? 1 : this.count + 1;
    this.count = count % MOST_FAULTS;
    this.lastStep = step;
    return count;
  }
}

export const faultOf = (entity: number, cause: Cause, action: FaultEvent['action']): FaultEvent => ({
  type: 'fault',
  entity,
  body: undefined,
  cause,
  action,
});
