// The fluids of one world, with their entities, emitters, systems and accounts.
import { addEntity, removeEntity } from 'bitecs';
import type { Components } from '../../components/index.js';
import { addRow, rowOf } from '../../components/rows.js';
import { copy, isEqual, vector } from '../../geometry/vectors.js';
import type { Budget } from '../budget/budget.js';
import type { ContactLayer } from '../contact/layer.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import type { Emitter, Fluid } from './fluid.js';
import { FluidAccount } from './fluidAccount.js';

export type FluidSettings = Record<keyof Components['Fluid'], number>;
export type EmitterSettings = Record<keyof Components['Emitter'], number>;

/** After the contact layer, and before a game's systems. */
const FLUID_ORDER = 10;

export class Fluids {
  /** In the order that they were added, which is the order that they step in. */
  readonly all: Fluid[] = [];
  private readonly stops = new Map<Fluid, (() => void)[]>();
  private readonly emitterOwners = new Map<number, Fluid>();
  private readonly gravity = vector();

  constructor(private readonly layer: ContactLayer) {
    const { watchers, components, schedule } = layer.context;
    watchers.onRemove(components.Fluid, bound(this, this.remove));
    watchers.onAdd(components.Asleep, bound(this, this.setAsleep, true));
    watchers.onRemove(components.Asleep, bound(this, this.setAsleep, false));
    watchers.onAdd(components.Disabled, bound(this, this.setEnabled, false));
    watchers.onRemove(components.Disabled, bound(this, this.setEnabled, true));
    watchers.onRemove(components.Emitter, bound(this, this.removeEmitter));
    schedule.add('beforeRigid', 'fluid loads', bound(this, this.applyLoads), GAME_ORDER + 2);
    schedule.add('solve', 'fluid loads', bound(this, this.withdrawLoads), -2);
  }

  of(entity: number): Fluid | undefined {
    return this.all.find((fluid) => fluid.entity === entity);
  }

  ownerOf(emitter: number): Fluid | undefined {
    return this.emitterOwners.get(emitter);
  }

  /** Returns its entity. If `fill` throws, it is removed again. */
  add(fluid: Fluid, settings: FluidSettings, budget: Budget, fill?: () => void): number {
    const { world, components, schedule } = this.layer.context;
    this.layer.unfinished = undefined;
    fluid.entity = addEntity(world);
    this.layer.context.births.enrol(fluid.entity);
    fluid.row = rowOf(world, fluid.entity);
    this.all.push(fluid);
    this.layer.others.push(fluid);
    const account = new FluidAccount(fluid, budget);
    this.stops.set(fluid, [
      schedule.add('solve', fluid.kind, bound(account, account.run), FLUID_ORDER),
      budget.join(account),
    ]);
    addRow(world, fluid.entity, components.Fluid, settings);
    try {
      if (fluid.isEnabled) fill?.();
    } catch (error) {
      removeEntity(world, fluid.entity);
      throw error;
    }
    return fluid.entity;
  }

  addEmitter(fluid: Fluid, settings: EmitterSettings, isDrain: boolean, material: number): Emitter {
    const { world, components } = this.layer.context;
    const entity = addEntity(world);
    addRow(world, entity, components.Emitter, settings);
    const emitter = { entity, row: rowOf(world, entity), isDrain, material, backlog: 0, isStalled: false };
    fluid.emitters.push(emitter);
    this.emitterOwners.set(entity, fluid);
    fluid.wake();
    return emitter;
  }

  private removeEmitter(entity: number): void {
    const emitters = this.ownerOf(entity)?.emitters;
    this.emitterOwners.delete(entity);
    emitters?.splice(
      emitters.findIndex((emitter) => emitter.entity === entity),
      1,
    );
  }

  private setAsleep(isAsleep: boolean, entity: number): void {
    const fluid = this.of(entity);
    if (!fluid) return;
    fluid.isAsleep = isAsleep;
    if (!isAsleep) fluid.quietSeconds = 0;
  }

  private setEnabled(isEnabled: boolean, entity: number): void {
    const fluid = this.of(entity);
    if (!fluid) return;
    fluid.isEnabled = isEnabled;
    if (!isEnabled) fluid.immersed.release();
  }

  private remove(entity: number): void {
    const fluid = this.of(entity);
    if (!fluid) return;
    const { others, context } = this.layer;
    this.all.splice(this.all.indexOf(fluid), 1);
    others.splice(others.indexOf(fluid), 1);
    for (const stop of this.stops.get(fluid)!) stop();
    this.stops.delete(fluid);
    for (const emitter of fluid.emitters.slice()) removeEntity(context.world, emitter.entity);
    fluid.isEnabled = false;
    fluid.release();
  }

  private applyLoads(): void {
    const { all } = this;
    const { gravity } = this.layer.context;
    for (let i = 0; i < all.length; i++) {
      if (!isEqual(gravity, this.gravity)) all[i].wake();
      all[i].immersed.applyLoads();
    }
    copy(gravity, this.gravity);
  }

  private withdrawLoads(): void {
    for (let i = this.all.length - 1; i >= 0; i--) this.all[i].immersed.withdrawLoads();
  }
}
