// Every skeleton of a world, with the cloth that it wears and the colliders on its bones.
import { addEntity, hasComponent, removeEntity } from 'bitecs';
import { addRow } from '../../components/rows.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Participant, SoftBody } from '../contact/types.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import { BoneCollider, type BoneShape } from './boneCollider.js';
import type { Garment } from './garment.js';
import { Skeleton } from './skeleton.js';

/** After a game's systems, which may pose bones, and before the poses of Rapier's bodies are noted. */
export const BONES_ORDER = GAME_ORDER + 0.5;

export class Skeletons implements Participant {
  private readonly byEntity = new Map<number, Skeleton>();
  private readonly collidersByEntity = new Map<number, BoneCollider>();
  private readonly skeletons: Skeleton[] = [];
  private readonly colliders: BoneCollider[] = [];
  private readonly garments: Garment[] = [];
  /** By a body's entity: that of a skeleton which is removed with it. */
  readonly ownedBy = new Map<number, number>();
  /** The last step whose poses are settled. */
  advancedStep = -1;

  constructor(private readonly layer: ContactLayer) {
    const { watchers, components, schedule } = layer.context;
    layer.participants.push(this);
    schedule.add('beforeRigid', 'bones', bound(this, this.advance), BONES_ORDER);
    watchers.onRemove(components.Skeleton, bound(this, this.removeSkeleton));
    watchers.onRemove(components.BoneCollider, bound(this, this.removeCollider));
  }

  skeletonOf(entity: number): Skeleton | undefined {
    return this.byEntity.get(entity);
  }

  addSkeleton(matrices: ArrayLike<number>, root: number): number {
    const { world, components, clock } = this.layer.context;
    const skeleton = new Skeleton(clock, matrices, root, bound(this, this.redraw));
    const entity = addEntity(world);
    this.byEntity.set(entity, skeleton);
    this.skeletons.push(skeleton);
    this.layer.context.births.enrol(entity);
    addRow(world, entity, components.Skeleton, { boneCount: skeleton.boneCount });
    return entity;
  }

  addCollider(skeleton: Skeleton, shape: BoneShape): number {
    const { world, components } = this.layer.context;
    const collider = new BoneCollider(this.layer.context, skeleton, shape);
    const entity = addEntity(world);
    this.collidersByEntity.set(entity, collider);
    this.colliders.push(collider);
    this.wakeClothBeside(collider);
    addRow(world, entity, components.BoneCollider, { body: collider.bodyHandle });
    return entity;
  }

  addGarment(garment: Garment): void {
    this.garments.push(garment);
  }

  wakeDisturbed(): void {
    const { garments, colliders } = this;
    for (let i = 0; i < garments.length; i++) if (garments[i].body.isEnabled) garments[i].wakeIfMoved();
    for (let i = 0; i < colliders.length; i++) if (colliders[i].isMoving) this.wakeClothBeside(colliders[i]);
  }

  /** Rapier's queries cannot find the colliders that are for cloth only. */
  constrain(): void {
    const { parts, rigidSide } = this.layer;
    const { colliders } = this;
    for (let i = 0; i < parts.count; i++) {
      const part = parts.items[i];
      if (part.body.isAsleep || !part.isSurprised || !this.isWearable(part.body)) continue;
      for (let k = 0; k < colliders.length; k++) {
        if (colliders[k].shape.clothOnly && colliders[k].mayTouch(part)) rigidSide.meet(part, colliders[k].handle);
      }
    }
  }

  removed(body: SoftBody): void {
    const index = this.garments.findIndex((garment) => garment.body === body);
    if (index >= 0) this.garments.splice(index, 1);
    const owned = this.ownedBy.get(body.entity);
    // It may be the skeleton's removal that is removing the body.
    if (this.ownedBy.delete(body.entity) && this.byEntity.has(owned!)) removeEntity(this.layer.context.world, owned!);
  }

  private advance(): void {
    const { skeletons, colliders } = this;
    for (let i = 0; i < this.garments.length; i++) this.garments[i].checkSettings();
    this.advancedStep = this.layer.context.clock.step;
    for (let i = 0; i < skeletons.length; i++) skeletons[i].advance();
    for (let i = 0; i < colliders.length; i++) colliders[i].drive();
  }

  /** Has what a skeleton wears drawn afresh. */
  private redraw(skeleton: Skeleton): void {
    const { garments } = this;
    for (let i = 0; i < garments.length; i++) if (garments[i].skeleton === skeleton) garments[i].body.poseVersion++;
  }

  private isWearable({ entity }: SoftBody): boolean {
    const { world, components } = this.layer.context;
    return hasComponent(world, entity, components.Cloth) || hasComponent(world, entity, components.Rod);
  }

  private wakeClothBeside(collider: BoneCollider): void {
    const { bodies, sleep } = this.layer;
    for (let i = 0; i < bodies.length; i++) {
      if (bodies[i].isAsleep && collider.mayTouch(bodies[i].parts[0]) && this.isWearable(bodies[i]))
        sleep.wake(bodies[i]);
    }
  }

  private removeSkeleton(entity: number): void {
    const { world } = this.layer.context;
    const skeleton = this.byEntity.get(entity);
    if (!skeleton) return;
    this.byEntity.delete(entity);
    this.skeletons.splice(this.skeletons.indexOf(skeleton), 1);
    for (const { body } of this.garments.filter((garment) => garment.skeleton === skeleton))
      removeEntity(world, body.entity);
    for (const [owned, collider] of this.collidersByEntity)
      if (collider.skeleton === skeleton) removeEntity(world, owned);
  }

  private removeCollider(entity: number): void {
    const collider = this.collidersByEntity.get(entity);
    if (!collider) return;
    this.collidersByEntity.delete(entity);
    this.colliders.splice(this.colliders.indexOf(collider), 1);
    this.wakeClothBeside(collider);
    collider.release();
  }
}
