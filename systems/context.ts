import type * as Rapier from '@dimforge/rapier3d-compat';
import type { World } from 'bitecs';
import type { Components } from '../components/index.js';
import type { KernelInstance } from '../kernels/loader.js';
import type { Births } from './births.js';
import type { Backlog } from './budget/backlog.js';
import type { Clock } from './clock.js';
import type { HeldErrors } from './containment/heldErrors.js';
import type { Schedule } from './schedule.js';
import type { Watchers } from './watchers.js';

/** What every system is given. */
export interface Context extends KernelInstance {
  readonly world: World;
  readonly components: Components;
  readonly schedule: Schedule;
  readonly watchers: Watchers;
  readonly births: Births;
  readonly errors: HeldErrors;
  readonly backlog: Backlog;
  readonly clock: Clock;
  readonly RAPIER: typeof Rapier;
  /** Read it afresh each time, and keep only handles into it: restoring a snapshot replaces it. */
  rigid: Rapier.World;
  /** Counts restores. Whatever is kept outside a snapshot is stale once this has changed. */
  readonly restores: number;
  /** The strain rate that wakes a rigid element, 1/s, or 0 to keep all of them elastic. */
  adaptiveTolerance: number;
  /** The length of the step in progress, s, and its gravity. */
  timestep: number;
  readonly gravity: Rapier.Vector;
}
