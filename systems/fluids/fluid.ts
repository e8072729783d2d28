// What liquids, shallow water, smoke and wind have in common.
import { addComponent, removeComponent } from 'bitecs';
import type { Vector } from '../../geometry/vectors.js';
import { Arena } from '../../kernels/arena.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Costed } from '../contact/types.js';
import { type Cause, MOST_FAULTS, Strikes, faultOf } from '../containment/faults.js';
import type { FluidLimitEvent } from '../events.js';
import type { Surface } from '../gameBody.js';
import { Immersed } from './immersed.js';

/** A fluid at a point. What a kind of fluid does not have is 0. */
export interface FluidSample {
  /** How far the point is under the surface of a liquid or of shallow water, m. 0 if it is dry. */
  depth: number;
  /** m/s. */
  velocity: Vector;
  /** Above the air's, Pa. */
  pressure: number;
  /** °C. */
  temperature: number;
  /** The share of the space there that it fills, from 0 to 1. For smoke, how thick it is. */
  fraction: number;
}

/** A source or a drain. Its settings are in the `Emitter` component. */
export interface Emitter {
  readonly entity: number;
  readonly row: number;
  readonly isDrain: boolean;
  /** What its fluid made of the `material` option. */
  material: number;
  /** For its fluid to keep: what it owes from earlier steps, and whether it has said that it is at a limit. */
  backlog: number;
  isStalled: boolean;
}

export abstract class Fluid implements Costed {
  /** What errors and profiles call it, such as "liquid". */
  abstract readonly kind: string;
  /** Of the middle of its bounds, for the budget to tell how far it is from the viewer. */
  abstract readonly centre: Vector;
  /** Whether bodies are said to enter and leave it. */
  readonly hasSurface: boolean = false;
  /** Whether it takes emitters and drains. */
  readonly isPoured: boolean = true;
  entity = -1;
  row = -1;
  isAsleep = false;
  isEnabled = true;
  costMs = 0;
  /** The budget's level in this step: see `step`. */
  level = 0;
  /** For it to count up while it is still. Waking sets it to 0. */
  quietSeconds = 0;
  readonly arena: Arena;
  /** In the order that they were added. */
  readonly emitters: Emitter[] = [];
  readonly immersed: Immersed;
  private readonly strikes = new Strikes();

  constructor(readonly layer: ContactLayer) {
    this.arena = new Arena(layer.context.heap);
    this.immersed = new Immersed(this);
    layer.unfinished = this;
  }

  /**
   * Takes a step, after Rapier and the soft bodies have. `level` is 0 without a budget. Levels 1 and 2 loosen tolerances,
   * 3 works in only some steps, and 4 leaves the fluid as it is. None may cost more than the one before.
   */
  abstract step(): void;
  /** Leaves it still and fit to step, whatever has gone wrong, and without allocating. `isSpoilt` unless its step was only cut short. */
  protected abstract recover(isSpoilt: boolean): void;
  /** `out` starts at zero. */
  abstract sample(point: Vector, out: FluidSample): void;

  /** Views of where it is and how it moves, for the state hash. They must not hold what drawing leaves behind. */
  abstract stateFields(): Float32Array[];

  /** What `getSurface` gives, for a fluid that has one: between the last two steps, as far along as the clock says. */
  surface?(): Surface;

  /** What `getPositions` gives, for a fluid that has particles. */
  positions?(): Float32Array;

  /** What `getFluidVolume` gives, m³, for a fluid that does not simply fill its box. */
  volume?(): number;

  /** Asked in each step while it sleeps. */
  isDisturbed(): boolean {
    return false;
  }

  /** Checks an emitter's `material` option, and returns a number for it. Only a fluid with materials has this. */
  emitterMaterial?(call: string, material: unknown): number;

  /** Whether the world and its settings let it sleep. */
  get canSleep(): boolean {
    return this.layer.sleep.isAllowed && this.layer.context.components.Fluid.canSleep[this.row] !== 0;
  }

  get collisionGroups(): number {
    return this.layer.context.components.Fluid.collisionGroups[this.row];
  }

  stepAt(level: number): void {
    this.level = level;
    if (!this.isEnabled) return;
    if (this.isAsleep && this.isDisturbed()) this.wake();
    if (!this.isAsleep) this.attempt(this.step);
  }

  sleep(): void {
    const { world, components } = this.layer.context;
    if (!this.isAsleep) addComponent(world, this.entity, components.Asleep);
  }

  wake(): void {
    const { world, components } = this.layer.context;
    this.quietSeconds = 0;
    if (this.isAsleep) removeComponent(world, this.entity, components.Asleep);
  }

  /** Call it once when a limit is met, not in every step that it lasts. */
  report(limit: FluidLimitEvent['limit'], emitter?: Emitter): void {
    this.layer.touches.events.push({ type: 'limit', entity: this.entity, limit, emitter: emitter?.entity });
  }

  /** For a step that has gone wrong. It must then end at once. */
  contain(cause: Cause = 'non-finite'): void {
    const { world, components, clock } = this.layer.context;
    const action = this.strikes.add(clock.step) < MOST_FAULTS ? 'reset' : 'disabled';
    this.immersed.unload();
    this.recover(true);
    this.layer.touches.events.push(faultOf(this.entity, cause, action));
    if (action === 'disabled') addComponent(world, this.entity, components.Disabled);
  }

  /** Does work that leaves it in disorder if it throws, as when the heap is full. */
  attempt(work: (this: this) => void): void {
    try {
      work.call(this);
    } catch (error) {
      // Unless a callback has removed it.
      if (this.arena.usedBytes > 0) this.recover(false);
      throw error;
    }
  }

  discard(): void {
    this.arena.release();
  }

  release(): void {
    this.immersed.release();
    this.arena.release();
  }
}
