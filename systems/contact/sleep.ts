// Bodies sleep and wake in groups: all those whose bounds overlap, or that constraints join.
import { addComponent, removeComponent } from 'bitecs';
import { DisjointSets } from '../../geometry/disjointSets.js';
import { copy, isEqual, vector } from '../../geometry/vectors.js';
import { BodyLayout as Body } from '../../kernels/generated.js';
import { Roster } from '../roster.js';
import { bound } from '../saving.js';
import type { ContactLayer } from './layer.js';
import type { SoftBody } from './types.js';

/** A body is quiet while no point of it is faster than this, m/s, for each metre of its radius. */
export const QUIET_SPEED = 0.02;
const SECONDS_TO_SLEEP = 0.5;
const NONE: SoftBody[] = [];

export class Sleep {
  private readonly gravity = vector();
  private readonly awake = new Roster<SoftBody>();
  private readonly groups = new DisjointSets();
  private readonly restlessGroups = new Roster<boolean>();

  constructor(
    private readonly layer: ContactLayer,
    readonly isAllowed: boolean,
  ) {
    const { watchers, components } = layer.context;
    watchers.onRemove(components.SoftBody, bound(this, this.remove));
    watchers.onAdd(components.Asleep, bound(this, this.setAsleep, true));
    watchers.onRemove(components.Asleep, bound(this, this.setAsleep, false));
    watchers.onAdd(components.Disabled, bound(this, this.setEnabled, false));
    watchers.onRemove(components.Disabled, bound(this, this.setEnabled, true));
  }

  wake(body: SoftBody): void {
    body.quietSeconds = 0;
    if (body.isAsleep) this.rouse(body, true);
  }

  /** Wakes the body, and whatever rests on it, before it is changed. */
  disturb(body: SoftBody): void {
    if (body.isAsleep) this.wake(body);
    else for (const participant of this.layer.participants) participant.disturbed?.(body);
    body.quietSeconds = 0;
  }

  wakeIfGravityChanged(): void {
    const { gravity } = this.layer.context;
    if (isEqual(gravity, this.gravity)) return;
    copy(gravity, this.gravity);
    for (const body of this.layer.bodies) this.wake(body);
  }

  /** `roots` are the islands of the step just solved. */
  update(roots: Roster<number>): void {
    if (!this.isAllowed) return;
    const { awake, groups, restlessGroups } = this;
    if (!this.countQuietTime()) return;
    groups.reset(awake.count);
    this.joinNeighbours();
    for (let i = 0; i < roots.count; i++) this.joinIsland(roots.items[i]);

    restlessGroups.count = 0;
    for (let i = 0; i < awake.count; i++) restlessGroups.add(false);
    for (let i = 0; i < awake.count; i++) {
      if (awake.items[i].quietSeconds < SECONDS_TO_SLEEP) restlessGroups.items[groups.find(i)] = true;
    }
    for (let i = 0; i < awake.count; i++) {
      if (groups.find(i) === i && !restlessGroups.items[i]) this.putGroupToSleep(i, roots);
    }
  }

  /** Lists the awake bodies, and returns whether any has been quiet for long enough. */
  private countQuietTime(): boolean {
    const { bodies, context } = this.layer;
    let isAnyReady = false;
    this.awake.count = 0;
    for (let i = 0; i < bodies.length; i++) {
      const body = bodies[i];
      if (body.isAsleep || !body.isEnabled) continue;
      let isQuiet = context.components.SoftBody.canSleep[body.row] !== 0;
      for (let k = 0; k < body.parts.length && !body.isLulled; k++) isQuiet &&= body.parts[k].isQuiet;
      body.quietSeconds = isQuiet ? body.quietSeconds + context.timestep : 0;
      isAnyReady ||= body.quietSeconds >= SECONDS_TO_SLEEP;
      body.awakeIndex = this.awake.count;
      this.awake.add(body);
    }
    return isAnyReady;
  }

  private joinNeighbours(): void {
    const { hash, parts } = this.layer;
    for (let pair = 0; pair < hash.pairCount; pair++) {
      if (hash.pairs[2 * pair + 1] >= parts.count) continue;
      const a = parts.items[hash.pairs[2 * pair]].body;
      const b = parts.items[hash.pairs[2 * pair + 1]].body;
      if (!a.isAsleep && !b.isAsleep && this.layer.canCollide(a, b)) this.groups.join(a.awakeIndex, b.awakeIndex);
    }
  }

  private joinIsland(root: number): void {
    const { heap } = this.layer.context;
    let first: SoftBody | undefined;
    let isQuiet = true;
    for (let address = root; address !== 0; address = heap.getInt(address + Body.nextInIsland)) {
      const mover = this.layer.moverAt(address);
      isQuiet &&= mover.isQuiet;
      first ??= mover.body;
      if (first && mover.body) this.groups.join(first.awakeIndex, mover.body.awakeIndex);
    }
    if (first && !isQuiet) first.quietSeconds = 0;
  }

  private putGroupToSleep(group: number, roots: Roster<number>): void {
    const { layer, awake, groups } = this;
    const members = awake.items.filter((_, i) => i < awake.count && groups.find(i) === group);
    for (const root of roots.items.slice(0, roots.count)) {
      const island = [];
      for (let address = root; address !== 0; address = layer.context.heap.getInt(address + Body.nextInIsland))
        island.push(layer.moverAt(address));
      if (!island.some(({ body }) => body && groups.find(body.awakeIndex) === group)) continue;
      for (const mover of island) if (!mover.body) layer.rigidSide.putToSleep(mover);
    }
    this.putToSleep(members);
  }

  putToSleep(members: SoftBody[]): void {
    const { layer } = this;
    for (const body of members) {
      body.isAsleep = true;
      body.sleepsWith = members;
      layer.hold(body, true);
      for (const participant of layer.participants) participant.fellAsleep?.(body);
      addComponent(layer.context.world, body.entity, layer.context.components.Asleep);
    }
  }

  /** `hasTag` is false when bitECS is already removing this body's tag. */
  private rouse(sleeper: SoftBody, hasTag: boolean): void {
    const { layer } = this;
    for (const body of sleeper.sleepsWith) {
      body.isAsleep = false;
      body.sleepsWith = NONE;
      body.quietSeconds = 0;
      for (const participant of layer.participants) participant.disturbed?.(body);
      const isPresent = layer.bodyOf(body.entity) === body;
      if (isPresent && (hasTag || body !== sleeper))
        removeComponent(layer.context.world, body.entity, layer.context.components.Asleep);
    }
  }

  private remove(entity: number): void {
    const body = this.layer.bodyOf(entity);
    if (body) this.layer.remove(body);
  }

  private setAsleep(isAsleep: boolean, entity: number): void {
    const body = this.layer.bodyOf(entity);
    if (!body || body.isAsleep === isAsleep) return;
    if (isAsleep) this.putToSleep([body]);
    else this.rouse(body, false);
  }

  private setEnabled(isEnabled: boolean, entity: number): void {
    const body = this.layer.bodyOf(entity);
    if (!body) return;
    if (!isEnabled) {
      this.disturb(body);
      this.layer.hold(body, false);
    }
    body.isEnabled = isEnabled;
  }
}
