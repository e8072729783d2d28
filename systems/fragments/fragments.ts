// The fragments of one world: their entities, their Rapier bodies and the limit on their number. It knows nothing of
// why anything broke.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { addEntity, removeEntity } from 'bitecs';
import { addRow } from '../../components/rows.js';
import { IDENTITY, type Vector, ZERO, add, rotate, scale, subtract } from '../../geometry/vectors.js';
import type { ContactLayer } from '../contact/layer.js';
import type { FractureEvent } from '../events.js';
import type { Pose } from '../gameBody.js';
import { findBody } from '../rapier/handles.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import { Fragment, type Lineage } from './fragment.js';
import { type FragmentShape } from './shape.js';

/** The pose of a mesh's coordinates in the world, and the motion of a piece's centre of mass. */
export interface Motion extends Pose {
  velocity: Vector;
  angularVelocity: Vector;
}

export interface PlaceOptions {
  /** In place of the density times the volume, kg. */
  mass?: number;
  isFixed?: boolean;
  /** For a thing that is yet to break: the entity that it already has. It is not debris. */
  entity?: number;
}

const DEFAULT_DEBRIS_LIMIT = 500;
/** Each step looks at this many fragments, to see whether the game has removed their bodies. */
const CHECKS_PER_STEP = 4;

export class Fragments {
  /** The most loose pieces that there may be. */
  limit = DEFAULT_DEBRIS_LIMIT;
  /** Oldest first. */
  readonly all: Fragment[] = [];
  private readonly byEntity = new Map<number, Fragment>();
  private readonly unsent: FractureEvent[] = [];
  private debrisCount = 0;
  private checked = 0;

  constructor(private readonly layer: ContactLayer) {
    const { watchers, components, schedule } = layer.context;
    watchers.onRemove(components.Fragment, bound(this, this.remove));
    watchers.onAdd(components.Disabled, bound(this, this.setEnabled, false));
    watchers.onRemove(components.Disabled, bound(this, this.setEnabled, true));
    schedule.add('solve', 'fragments', bound(this, this.tidy), GAME_ORDER - 1);
    layer.rigidSurfaces = this.byEntity;
  }

  of(entity: number): Fragment | undefined {
    return this.byEntity.get(entity);
  }

  /** Nothing if the game has removed it. */
  bodyOf(fragment: Fragment): RigidBody | undefined {
    return findBody(this.layer.context.rigid, fragment.body);
  }

  /** Returns its entity. */
  place(lineage: Lineage, shape: FragmentShape, motion: Motion, options: PlaceOptions = {}): number {
    const entity = this.adopt(this.buildBody(lineage, shape, options, true), lineage, shape, motion, options);
    this.layer.context.rigid.propagateModifiedBodyPositionsToColliders();
    return entity;
  }

  /**
   * The dear half of `place`. A body that is not enabled may wait for `adopt` over several steps; if that never comes,
   * the caller removes it.
   */
  buildBody(lineage: Lineage, shape: FragmentShape, options: PlaceOptions, isEnabled: boolean): RigidBody {
    const { rigid, RAPIER } = this.layer.context;
    const { mass = lineage.density * shape.volume } = options;
    const description = options.isFixed ? RAPIER.RigidBodyDesc.fixed() : RAPIER.RigidBodyDesc.dynamic();
    // The hulls are not the shape. And a collider's mass would not count until the step after its body was enabled.
    const moments = scale(shape.moments, mass / shape.volume);
    description.setAdditionalMassProperties(mass, subtract(shape.centre, shape.origin), moments, shape.frame);
    const body = rigid.createRigidBody(description.setGravityScale(lineage.gravityScale).setEnabled(isEnabled));
    const hulls = shape.hulls.map((points) => new RAPIER.ConvexPolyhedron(points, null));
    // One compound costs Rapier a fraction of what a collider for each hull would.
    const collider =
      hulls.length === 1
        ? new RAPIER.ColliderDesc(hulls[0])
        : RAPIER.ColliderDesc.compound(
            hulls,
            hulls.map(() => ZERO),
            hulls.map(() => IDENTITY),
          );
    collider.setDensity(0).setFriction(lineage.friction).setRestitution(lineage.restitution);
    rigid.createCollider(collider.setCollisionGroups(lineage.collisionGroups), body);
    return body;
  }

  /** Sets a built body going, and returns its entity. Its colliders follow when Rapier next propagates poses. */
  adopt(body: RigidBody, lineage: Lineage, shape: FragmentShape, motion: Motion, options: PlaceOptions): number {
    const { world, components } = this.layer.context;
    const { mass = lineage.density * shape.volume, isFixed = false, entity = addEntity(world) } = options;
    body.setEnabled(true);
    body.setTranslation(add(motion.position, rotate(motion.rotation, shape.origin)), true);
    body.setRotation(motion.rotation, true);
    body.recomputeMassPropertiesFromColliders();
    if (!isFixed) {
      body.setLinvel(motion.velocity, true);
      body.setAngvel(motion.angularVelocity, true);
    }

    const isWhole = options.entity !== undefined;
    const fragment = new Fragment(entity, lineage, shape, body.handle, mass, !isFixed && !isWhole, isWhole);
    this.layer.context.births.enrol(entity, lineage.family);
    this.all.push(fragment);
    this.byEntity.set(entity, fragment);
    this.debrisCount += Number(fragment.isDebris);
    addRow(world, entity, components.Fragment, { body: body.handle, origin: lineage.entity, mass });
    return entity;
  }

  /** The event is sent at the end of the step in progress, or else of the next. */
  announce(event: Omit<FractureEvent, 'type'>): void {
    this.unsent.push({ type: 'fracture', ...event });
  }

  /** Sends the events that are waiting, for work that ends after this subject's own system. */
  flush(): void {
    this.trim();
    for (const event of this.unsent.splice(0)) {
      event.fragments = event.fragments.filter((entity) => this.of(entity));
      this.layer.touches.events.push(event);
    }
  }

  /** Of the older half of the debris, the lightest goes first. */
  private trim(): void {
    if (this.debrisCount <= this.limit) return;
    const excess = this.debrisCount - this.limit;
    const older = this.all.filter(({ isDebris }) => isDebris).slice(0, excess + (this.limit >> 1));
    for (const { entity } of older.sort((a, b) => a.mass - b.mass).slice(0, excess))
      removeEntity(this.layer.context.world, entity);
  }

  private tidy(): void {
    const { all } = this;
    for (let i = 0; i < CHECKS_PER_STEP && all.length > 0; i++) {
      const fragment = all[(this.checked = (this.checked + 1) % all.length)];
      if (!this.bodyOf(fragment)) removeEntity(this.layer.context.world, fragment.entity);
    }
    if (this.unsent.length > 0 || this.debrisCount > this.limit) this.flush();
  }

  private setEnabled(isEnabled: boolean, entity: number): void {
    const fragment = this.of(entity);
    if (fragment) this.bodyOf(fragment)?.setEnabled(isEnabled);
  }

  private remove(entity: number): void {
    const fragment = this.of(entity);
    if (!fragment) return;
    this.byEntity.delete(entity);
    this.all.splice(this.all.indexOf(fragment), 1);
    this.debrisCount -= Number(fragment.isDebris);
    const body = this.bodyOf(fragment);
    if (body) this.layer.context.rigid.removeRigidBody(body);
  }
}
