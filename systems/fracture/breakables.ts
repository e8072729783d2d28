// The breakables of one world. After each step it turns what struck them into strikes, decides those at once, and
// leaves the cutting to the backlog.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { addComponent } from 'bitecs';
import { type Sliced, finish } from '../../geometry/slices.js';
import { add, invert, length, rotate, subtract } from '../../geometry/vectors.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Context } from '../context.js';
import type { Fragment } from '../fragments/fragment.js';
import { Fragments } from '../fragments/fragments.js';
import type { Poses } from '../rapier/poses.js';
import { bound } from '../saving.js';
import { type Blast, blastLoads } from './blast.js';
import { type Blow, type Load, contactTime, inWorld } from './blow.js';
import { type Breakable, meshPoseOf } from './breakable.js';
import { resultantOf } from './exchange.js';
import { type Contact, GENTLE, Impacts } from './impacts.js';
import { Passages } from './passage.js';
import { isTooSmall, strengthOf } from './shard.js';
import { SpareAnalyses } from './spareAnalyses.js';
import { Strike } from './strike.js';

/** What a world has besides its context. */
export interface Host extends Context {
  coupling: { poses: Poses };
  state: string;
  subject(type: typeof Fragments): Fragments;
  budgetReport: { budgetMs: number } | undefined;
}

/** After the contact layer, and before fluids and a game's systems. */
const ORDER = 5;
/** Once a step has taken this share of its budget, blows after the first are decided in the backlog. */
const DECIDING_SHARE = 0.6;

/** The bound below allows for a thin neck. Pieces seldom have one, and a heap of them is knocked hundreds of times a second. */
const PIECE_SHARE = 0.05;

/** More than the stress that the cells will show, Pa. It turns away light knocks without an analysis. */
function stressBound({ volume, radius }: Fragment['shape'], force: number): number {
  const area = volume / (2 * radius);
  const thickness = area / (2 * radius);
  return force * Math.max((40 * radius) / (area * Math.sqrt(area)), 4 / (thickness * thickness));
}

/** The hardest contact sets the duration for all. */
function blowOf({ brittle, fragment: { shape } }: Breakable, contacts: Contact[], timestep: number): Blow {
  const sizes = contacts.map(({ points, speed }) => (speed > GENTLE ? length(resultantOf(points).impulse) : -1));
  const { points, speed, soft } = contacts[sizes.indexOf(Math.max(...sizes))];
  // The paper takes the body's own mass, which would make a bullet's blow on a wall last as long as the wall's on the ground.
  const mass = Math.max(...sizes, 1e-9) / speed;
  const lever = Math.max(length(subtract(resultantOf(points).point, shape.centre)), shape.radius / 4);
  const softness = soft && ((soft as { elasticity?: { youngModulus: number } }).elasticity?.youngModulus ?? 1);
  const modulus = Math.min(brittle.youngModulus, softness ?? Infinity);
  // The impulse is that of one step, even if the touch lasts longer.
  const duration = Math.min(timestep, brittle.contactTimeScale * contactTime(mass, modulus, lever, speed));
  return { loads: contacts.flatMap((contact) => contact.points), duration, mass };
}

function* known(blow: Blow): Sliced<Blow> {
  yield;
  return blow;
}

export class Breakables {
  readonly context: Host;
  readonly spares = new SpareAnalyses();
  readonly passages: Passages;
  readonly fragments: Fragments;
  /** Those to go off in the next step. */
  readonly blasts: Blast[] = [];
  /** By the handle of the body. */
  private readonly byBody = new Map<number, Breakable>();
  private readonly byEntity = new Map<number, Breakable>();
  /** The entities whose job in the backlog is a strike. */
  private readonly pending = new Set<number>();
  private readonly impacts: Impacts;

  constructor(private readonly layer: ContactLayer) {
    this.context = layer.context as Host;
    const { watchers, components, schedule, coupling } = this.context;
    this.fragments = this.context.subject(Fragments);
    this.passages = new Passages(this.context);
    this.impacts = new Impacts(this.context, coupling.poses, this.byBody);
    layer.touches.onPush = bound(this.impacts, this.impacts.notePush);
    watchers.onRemove(components.Breakable, bound(this, this.remove));
    watchers.onAdd(components.Disabled, bound(this, this.cancelStrike));
    schedule.add('solve', 'fracture', bound(this, this.run), ORDER);
  }

  add(breakable: Breakable): void {
    const { entity, body, shape } = breakable.fragment;
    if (isTooSmall(breakable.brittle, shape.volume)) return;
    const { DEFAULT, KINEMATIC_FIXED } = this.context.RAPIER.ActiveCollisionTypes;
    if (breakable.isPinned)
      this.fragments
        .bodyOf(breakable.fragment)
        ?.collider(0)
        .setActiveCollisionTypes(DEFAULT | KINEMATIC_FIXED);
    this.byBody.set(body, breakable);
    this.byEntity.set(entity, breakable);
    addComponent(this.context.world, entity, this.context.components.Breakable);
  }

  of(entity: number): Breakable | undefined {
    return this.byEntity.get(entity);
  }

  /** Gives a fragment some loads in the coordinates of its mesh. */
  push(fragment: Fragment, loads: Load[]): void {
    const body = this.fragments.bodyOf(fragment);
    if (!body) return;
    const pose = meshPoseOf(fragment, body);
    for (const { point, impulse } of loads.map((load) => inWorld(pose, load)))
      body.applyImpulseAtPoint(impulse, point, true);
  }

  /** The backlog runs after events are sent, or, when a budget is lifted, between steps. */
  report(): void {
    if (this.context.state === 'stepping') this.fragments.flush();
  }

  private remove(entity: number): void {
    const breakable = this.of(entity);
    if (!breakable) return;
    this.cancel(entity);
    this.byEntity.delete(entity);
    this.byBody.delete(breakable.fragment.body);
    if (this.byEntity.size === 0) this.spares.release();
  }

  private cancelStrike(entity: number): void {
    if (this.pending.has(entity)) this.cancel(entity);
  }

  private cancel(entity: number): void {
    this.context.backlog.cancel(entity);
    this.pending.delete(entity);
  }

  private run(): void {
    const { impacts, blasts } = this;
    if (this.byBody.size > 0) impacts.search();
    if (impacts.struck.size === 0 && blasts.length === 0) return;
    const { schedule, backlog } = this.context;
    const deadline =
      schedule.now() + DECIDING_SHARE * (this.context.budgetReport?.budgetMs ?? Infinity) - schedule.stepMs;
    for (const entity of this.pending) if (!backlog.has(entity)) this.pending.delete(entity);
    const strikes = new Map<Breakable, Strike>();
    for (const blast of blasts.splice(0)) this.setOff(blast, strikes);
    impacts.struck.forEach((pushes, handle) => {
      const breakable = this.byBody.get(handle);
      const strike = breakable && !strikes.has(breakable) && this.strikeOn(breakable, pushes);
      if (strike) strikes.set(breakable, strike);
    });
    impacts.struck.clear();

    let isFirst = true;
    for (const strike of strikes.values()) {
      // Its cells may still be in the making.
      backlog.cancel(strike.breakable.fragment.entity);
      // Nothing waits on a blast, and a piece with no cells yet is too small to stop a projectile for long.
      const isUrgent: boolean = isFirst && strike.contacts.length > 0 && strike.breakable.meshing.lattice !== undefined;
      while (strike.breaks === undefined && (isUrgent || schedule.now() < deadline)) strike.work.next();
      isFirst &&= !isUrgent;
    }
    const live = [...strikes.values()].filter(({ breaks }) => breaks !== false);
    this.giveWay(live.filter(({ breaks, contacts }) => breaks && contacts.length > 0));
    for (const strike of live) this.carryOn(strike);
  }

  /** Takes the impacts back, and lets each happen again only as far as the strength allows. */
  private giveWay(strikes: Strike[]): void {
    const bodies = strikes.map(({ breakable }) => this.fragments.bodyOf(breakable.fragment)!);
    strikes.forEach(({ contacts, others }, i) => {
      if (contacts.some(({ soft }) => soft)) return;
      for (const body of [bodies[i], ...others]) this.impacts.rewind(body);
    });
    strikes.forEach((strike, i) => {
      strike.giveWay(bodies[i]);
      if (this.context.backlog.isOpen)
        this.passages.open(strike.breakable.fragment.entity, bodies[i], strike.projectiles);
    });
    if (strikes.length > 0) this.context.rigid.propagateModifiedBodyPositionsToColliders();
  }

  private carryOn(strike: Strike): void {
    const { backlog } = this.context;
    const { entity } = strike.breakable.fragment;
    // An earlier strike's pieces may have pushed it out as debris.
    if (this.of(entity) !== strike.breakable) strike.work.return();
    else if (!backlog.isOpen) finish(strike.work);
    else {
      backlog.add(entity, strike.work);
      this.pending.add(entity);
    }
  }

  private strikeOn(breakable: Breakable, pushes: Contact[]): Strike | undefined {
    const { fragment, brittle } = breakable;
    const { clock, timestep } = this.context;
    const body: RigidBody | undefined = this.fragments.bodyOf(fragment);
    if (!body || clock.step < breakable.fromStep || this.pending.has(fragment.entity)) return undefined;
    const contacts = [...pushes, ...this.impacts.contactsOf(body)];
    if (!contacts.some(({ speed }) => speed > GENTLE)) return undefined;
    for (const { points } of contacts) for (const { point } of points) add(point, fragment.shape.origin, point);
    const blow = blowOf(breakable, contacts, timestep);
    const force = blow.loads.reduce((sum, { impulse }) => sum + length(impulse), 0) / blow.duration;
    const share = breakable.facets.length > 0 ? PIECE_SHARE : 1;
    if (!(share * stressBound(fragment.shape, force) > strengthOf(brittle, fragment.shape.volume))) return undefined;
    return new Strike(this, breakable, () => known(blow), contacts);
  }

  private setOff(blast: Blast, strikes: Map<Breakable, Strike>): void {
    for (const participant of this.layer.participants) participant.blasted?.(blast);
    for (const fragment of this.fragments.all) {
      const body = this.fragments.bodyOf(fragment);
      const { mesh, radius } = fragment.shape;
      if (!body?.isEnabled() || length(subtract(body.worldCom(), blast.center)) > blast.radius + 1.1 * radius) continue;
      const { position, rotation } = meshPoseOf(fragment, body);
      const local = { ...blast, center: rotate(invert(rotation), subtract(blast.center, position)) };
      const breakable = this.of(fragment.entity);
      if (!breakable || strikes.has(breakable) || this.pending.has(fragment.entity)) {
        this.push(fragment, finish(blastLoads(mesh, local, radius)));
        continue;
      }
      const blowOn = function* ({ spacing }: { spacing: number }): Sliced<Blow> {
        const loads = yield* blastLoads(mesh, local, spacing);
        return { loads, duration: blast.duration, mass: 0, intensity: blast.impulse };
      };
      strikes.set(breakable, new Strike(this, breakable, blowOn, []));
    }
  }
}
