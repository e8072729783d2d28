// Rapier's side of the contact layer: finds the colliders near each soft part, and collides with their mirrors.
import type { Collider } from '@dimforge/rapier3d-compat';
import type { Sliced } from '../../geometry/slices.js';
import { type Vector, set, vector } from '../../geometry/vectors.js';
import { BodyLayout as Body } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import {
  type Mover,
  type Part,
  type Participant,
  type RigidSide,
  type SoftBody,
  groupsInteract,
} from '../contact/types.js';
import { Roster } from '../roster.js';
import { bound } from '../saving.js';
import { type BodyMirror, BodyMirrors } from './bodyMirrors.js';
import { createBoxQuery } from './boxQuery.js';
import { Characters } from './characters.js';
import { type ColliderMirror, ColliderMirrors } from './colliderMirrors.js';
import { findBody, findCollider } from './handles.js';
import { Lull } from './lull.js';
import { Poses, type Track } from './poses.js';
import { Supports } from './supports.js';

export class Surroundings {
  /** The colliders found by the last search. */
  readonly nearby = new Roster<ColliderMirror>();
  /** How far the fastest body that approached in `reachStep` moved, m. */
  reach = 0;
  reachStep = -1;
  /** The last step in which it was searched, and the last in which that found a sensor. */
  sensedStep = -1;
  sensorStep = -2;
}

/** Covers the fall that a mirror adds to Rapier's, and what our solve may then do to the body, m. */
const SEARCH_MARGIN = 0.01;

const STEPS_PER_STILL_SEARCH = 16;
const STEPS_PER_SLEEPING_SEARCH = 60;

const centre = vector();
const half = vector();

export class Coupling implements Participant, RigidSide {
  static readonly unsaved = ['queryBox'];
  readonly poses: Poses;
  private readonly bodies: BodyMirrors;
  private readonly colliders: ColliderMirrors;
  private readonly supports: Supports;
  private readonly characters: Characters;
  private readonly lull: Lull;
  private queryBox: ReturnType<typeof createBoxQuery> | undefined = undefined;
  private colliderCount = 0;
  /** Rapier cannot be called from inside its own query, so results wait here. */
  private readonly found = new Roster<Collider>();
  private readonly isVisited = bound(this, this.hasNewcomer);

  constructor(private readonly layer: ContactLayer) {
    this.poses = new Poses(layer);
    this.bodies = new BodyMirrors(layer, this.poses);
    this.colliders = new ColliderMirrors(layer, this.bodies);
    this.supports = new Supports(layer, this.bodies);
    this.characters = new Characters(layer, this.poses);
    this.lull = new Lull(layer.context, this.poses);
    layer.participants.push(this, this.characters);
    layer.rigidSide = this;
  }

  wakeDisturbed(): void {
    this.colliders.checkForChanges();
    const { bodies, context } = this.layer;
    const count = context.rigid.colliders.len();
    const hasMore = count > this.colliderCount;
    this.colliderCount = count;
    for (let i = 0; i < bodies.length; i++) {
      // Rapier does not say when a collider is made or put somewhere else, so sleepers also look now and then.
      const isDue = bodies[i].isAsleep && (hasMore || (context.clock.step + i) % STEPS_PER_SLEEPING_SEARCH === 0);
      if (isDue && bodies[i].parts.some(this.isVisited)) this.layer.sleep.wake(bodies[i]);
    }
  }

  private hasNewcomer(part: Part): boolean {
    const groups = this.layer.context.components.SoftBody.collisionGroups[part.body.row];
    const { nearby } = this.surroundingsOf(part);
    // Only inside its bounds, which are within those that `nearby` was found in.
    this.search(part, 0);
    for (let k = 0; k < this.found.count; k++) {
      const collider = this.found.items[k];
      let known = 0;
      while (known < nearby.count && nearby.items[known].handle !== collider.handle) known++;
      if (known === nearby.count && collider.isEnabled() && groupsInteract(groups, collider.collisionGroups()))
        return true;
    }
    return false;
  }

  addMovingBoxes(): void {
    const { hash } = this.layer;
    const { moved } = this.poses;
    this.poses.measureMoves();
    for (let i = 0; i < moved.count; i++) {
      const { position, endPosition, radius } = moved.items[i];
      const at = hash.addBox();
      const { boxes } = hash;
      boxes[at] = Math.min(position.x, endPosition.x) - radius;
      boxes[at + 1] = Math.min(position.y, endPosition.y) - radius;
      boxes[at + 2] = Math.min(position.z, endPosition.z) - radius;
      boxes[at + 3] = Math.max(position.x, endPosition.x) + radius;
      boxes[at + 4] = Math.max(position.y, endPosition.y) + radius;
      boxes[at + 5] = Math.max(position.z, endPosition.z) + radius;
    }
  }

  /** Rapier's queries see a body only where it ended, so the part's search widens by how far it came. */
  approach(index: number, part: Part): void {
    const track = this.poses.moved.items[index];
    const around = this.surroundingsOf(part);
    const { step } = this.layer.context.clock;
    around.reach = around.reachStep === step ? Math.max(around.reach, track.reach) : track.reach;
    around.reachStep = step;
    if (part.body.isAsleep && this.isReachedBy(part, track)) this.layer.sleep.wake(part.body);
  }

  mirror(handle: number): Mover | undefined {
    const body = findBody(this.layer.context.rigid, handle);
    if (!body?.isEnabled()) return undefined;
    const mirror = this.bodies.of(body);
    this.supports.follow(mirror);
    return mirror;
  }

  meet(part: Part, handle: number): void {
    const { rigid, components } = this.layer.context;
    const collider = findCollider(rigid, handle);
    if (collider && groupsInteract(components.SoftBody.collisionGroups[part.body.row], collider.collisionGroups()))
      this.collide(part, this.colliders.of(collider));
  }

  /** The colliders whose bounds overlap a box. The list is reused by the next search. */
  collidersIn(middle: Vector, extents: Vector): Roster<Collider> {
    this.found.count = 0;
    this.queryBox ??= createBoxQuery(this.layer.context, bound(this, this.keepFound));
    this.queryBox(middle, extents);
    return this.found;
  }

  shapeOf(collider: Collider): ColliderMirror {
    return this.colliders.shapeOf(collider);
  }

  prepareFor(handle: number): Sliced {
    return this.colliders.prepareFor(handle);
  }

  putToSleep(mover: Mover): void {
    this.lull.putToSleep((mover as BodyMirror).handle);
  }

  constrain(): void {
    const { parts, context } = this.layer;
    const { collisionGroups } = context.components.SoftBody;
    for (let i = 0; i < parts.count; i++) {
      const part = parts.items[i];
      if (part.body.isAsleep) continue;
      const around = this.surroundingsOf(part);
      if (!part.isSurprised && !this.isDueSearch(part, around)) continue;
      around.nearby.count = 0;
      part.needsDetail = false;
      if (collisionGroups[part.body.row] === 0) continue;
      this.search(part);
      for (let k = 0; k < this.found.count; k++) {
        const collider = this.found.items[k];
        if (!collider.isEnabled()) continue;
        const mirror = this.colliders.of(collider);
        around.nearby.add(mirror);
        if (!groupsInteract(collisionGroups[part.body.row], mirror.collisionGroups)) continue;
        if (!mirror.isSensor) this.collide(part, mirror);
        else if (around.sensedStep !== context.clock.step) this.sense(part, mirror);
      }
      around.sensedStep = context.clock.step;
    }
    this.addSupports();
  }

  addSupports(): void {
    this.supports.constrain();
  }

  solved(): void {
    this.bodies.handBack();
  }

  fellAsleep(body: SoftBody): void {
    for (const mirror of this.collidersNear(body)) this.colliders.watch(mirror, body);
  }

  disturbed(body: SoftBody): void {
    for (const mirror of this.collidersNear(body)) {
      mirror.sleepers.delete(body);
      const parent = findCollider(this.layer.context.rigid, mirror.handle)?.parent();
      if (parent?.isDynamic()) parent.wakeUp();
    }
  }

  /** A part that is rigid and pinned in place is never surprised, but what is round it may still change. */
  private isDueSearch(part: Part, around: Surroundings): boolean {
    const { step } = this.layer.context.clock;
    if (around.sensedStep === step) return false;
    return (
      around.reachStep === step || around.sensorStep === step - 1 || (step + part.id) % STEPS_PER_STILL_SEARCH === 0
    );
  }

  private collidersNear(body: SoftBody): ColliderMirror[] {
    return body.parts
      .map((part) => this.surroundingsOf(part).nearby)
      .flatMap(({ items, count }) => items.slice(0, count));
  }

  private surroundingsOf(part: Part): Surroundings {
    return (part.surroundings ??= new Surroundings()) as Surroundings;
  }

  private search(part: Part, extra = SEARCH_MARGIN): void {
    const { heap, clock } = this.layer.context;
    const around = this.surroundingsOf(part);
    const margin = extra + (around.reachStep === clock.step ? around.reach : 0);
    const low = heap.getVector(part.address + Body.low, centre);
    const high = heap.getVector(part.address + Body.high, half);
    const { x, y, z } = part.surfaceOrigin;
    set(half, (high.x - low.x) / 2, (high.y - low.y) / 2, (high.z - low.z) / 2);
    set(centre, x + low.x + half.x, y + low.y + half.y, z + low.z + half.z);
    set(half, half.x + margin, half.y + margin, half.z + margin);
    this.collidersIn(centre, half);
  }

  private keepFound(collider: Collider): boolean {
    if (collider && !this.characters.isStandIn(collider)) this.found.add(collider);
    return true;
  }

  private isReachedBy(part: Part, track: Track): boolean {
    const groups = this.layer.context.components.SoftBody.collisionGroups[part.body.row];
    this.search(part);
    for (let k = 0; k < this.found.count; k++) {
      const collider = this.found.items[k];
      if (collider.parent()?.handle === track.handle && groupsInteract(groups, collider.collisionGroups())) return true;
    }
    return false;
  }

  private collide(part: Part, mirror: ColliderMirror): void {
    const { kernels, heap, components, RAPIER } = this.layer.context;
    // A soft body is in every solver group.
    if (!groupsInteract(-1, mirror.solverGroups)) return;
    const ours = components.SoftBody.friction[part.body.row];
    const theirs = mirror.friction;
    const rules = RAPIER.CoefficientCombineRule;
    if (mirror.frictionRule === rules.Min) this.layer.setFriction(Math.min(ours, theirs));
    else if (mirror.frictionRule === rules.Max) this.layer.setFriction(Math.max(ours, theirs));
    else this.layer.setFriction(mirror.frictionRule === rules.Multiply ? ours * theirs : (ours + theirs) / 2);
    part.needsDetail ||= mirror.isDetailed;
    const before = kernels.constraintCount();
    const isRod = heap.getInt(part.address + Body.isRod) !== 0;
    for (let i = 0; i < mirror.cores.length; i++) {
      kernels.collideWithRigid(part.address, mirror.cores[i].address);
      if (isRod) this.layer.particles!.collideRodEdges(part.address, mirror.cores[i].address);
    }
    if (kernels.constraintCount() > before) this.supports.follow(mirror.parent);
  }

  private sense(part: Part, mirror: ColliderMirror): void {
    this.surroundingsOf(part).sensorStep = this.layer.context.clock.step;
    for (let i = 0; i < mirror.cores.length; i++) {
      if (this.layer.context.kernels.overlapsSensor(part.address, mirror.cores[i].address))
        this.layer.touches.recordSensor(part.body, mirror.owner);
    }
  }
}
