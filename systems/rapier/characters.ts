// Rapier's character controller sees only Rapier colliders. So while the world has a controller, each soft part near a
// kinematic body gets a stand-in: a triangle mesh that only queries can find.
import type { CharacterCollision, Collider, KinematicCharacterController } from '@dimforge/rapier3d-compat';
import { areaNormal } from '../../geometry/triangles.js';
import {
  type Vector,
  add,
  dot,
  length,
  normalize,
  pointAt,
  scale,
  setPoint,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { BodyLayout as Body, SurfaceLayout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Part, Participant, SoftBody } from '../contact/types.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import { findCollider } from './handles.js';
import type { Poses } from './poses.js';

/** A part gets its stand-in when a kinematic body is this close, m. */
const NOTICE = 0.75;
/** For a controller that was given no mass, kg. */
const DEFAULT_MASS = 70;
/** A character pushes with at most its weight, here or on Earth if that is more, m/s². */
const MIN_PUSH = 9.81;

/** The cosine of the steepest cloth that a character stands on. */
const LEVEL = 0.8;

const scratch = vector();
const other = vector();

/** The triangles that are level enough to stand on, and lower than a point. */
function footingOf(vertices: Float32Array, triangles: Uint32Array, point: Vector, down: Vector): Uint32Array {
  const kept: number[] = [];
  for (let at = 0; at < triangles.length; at += 3) {
    const normal = areaNormal(vertices, triangles[at], triangles[at + 1], triangles[at + 2], scratch);
    const depth = dot(subtract(pointAt(vertices, triangles[at], other), point, other), down);
    if (depth > 0 && Math.abs(dot(normal, down)) > LEVEL * length(normal))
      kept.push(triangles[at], triangles[at + 1], triangles[at + 2]);
  }
  return Uint32Array.from(kept);
}

export class Characters implements Participant {
  static readonly unsaved = ['collision'];
  private readonly standIns = new Map<Part, { handle: number; vertices: Float32Array; step: number }>();
  private readonly partsByHandle = new Map<number, Part>();
  /** A fingerprint of each controller's last collisions. They stay readable after the game has stopped moving it. */
  private readonly lastSeen: number[] = [];
  private collision: CharacterCollision | undefined;

  constructor(
    private readonly layer: ContactLayer,
    private readonly poses: Poses,
  ) {
    layer.context.schedule.add('beforeRigid', 'characters', bound(this, this.update), GAME_ORDER + 2);
  }

  isStandIn(collider: Collider): boolean {
    return this.standIns.size > 0 && this.partsByHandle.has(collider.handle);
  }

  removed(body: SoftBody): void {
    for (const part of body.parts) this.removeStandIn(part);
  }

  replaced(part: Part): void {
    this.removeStandIn(part);
  }

  private update(): void {
    const { characterControllers } = this.layer.context.rigid;
    if (characterControllers.size === 0 && this.standIns.size === 0) return;
    let index = 0;
    for (const controller of characterControllers) this.applyPushes(controller, index++);
    for (const body of this.layer.bodies) {
      for (const part of body.parts) {
        // A character must not trip over its own clothes.
        const character = body.isEnabled && !body.wearer && characterControllers.size > 0 && this.characterNear(part);
        if (character) this.placeStandIn(part, character);
        else this.removeStandIn(part);
      }
    }
  }

  /** Where the nearest kinematic body is, if any is within reach. */
  private characterNear(part: Part): Vector | undefined {
    const { heap } = this.layer.context;
    const { all } = this.poses;
    const reach =
      NOTICE +
      Math.max(
        length(heap.getVector(part.address + Body.low, scratch)),
        length(heap.getVector(part.address + Body.high, scratch)),
      );
    let nearest: Vector | undefined;
    let least = reach;
    for (let i = 0; i < all.count; i++) {
      const { isKinematic, position, radius } = all.items[i];
      const distance = isKinematic ? length(subtract(position, part.surfaceOrigin, scratch)) - radius : Infinity;
      if (distance >= least) continue;
      least = distance;
      nearest = position;
    }
    return nearest;
  }

  private placeStandIn(part: Part, character: Vector): void {
    const { heap, rigid, RAPIER, components, clock, gravity } = this.layer.context;
    const standIn = this.standIns.get(part);
    let collider = standIn && findCollider(rigid, standIn.handle);
    if (collider && part.body.isAsleep && !part.body.isLimp && standIn!.step === -1) return;

    const count = heap.getInt(heap.getInt(part.address + Body.surface) + SurfaceLayout.vertexCount);
    const vertices = standIn?.vertices.length === 3 * count ? standIn.vertices : new Float32Array(3 * count);
    const [starts, moves] = [heap.getInt(part.address + Body.starts), heap.getInt(part.address + Body.moves)];
    for (let v = 0; v < count; v++)
      setPoint(
        vertices,
        v,
        add(heap.getVector(starts + 16 * v, scratch), heap.getVector(moves + 16 * v, other), scratch),
      );
    const triangles = part.body.isLimp
      ? footingOf(vertices, part.triangles, subtract(character, part.surfaceOrigin), normalize(gravity))
      : part.triangles;
    if (triangles.length === 0) return this.removeStandIn(part);
    const shape = new RAPIER.TriMesh(vertices, triangles);
    if (collider) {
      collider.setShape(shape);
    } else {
      this.removeStandIn(part);
      collider = rigid.createCollider(
        new RAPIER.ColliderDesc(shape).setSolverGroups(0).setActiveCollisionTypes(0 as never),
      );
      this.partsByHandle.set(collider.handle, part);
    }
    collider.setTranslation(part.surfaceOrigin);
    collider.setCollisionGroups(components.SoftBody.collisionGroups[part.body.row]);
    this.standIns.set(part, { handle: collider.handle, vertices, step: part.body.isAsleep ? -1 : clock.step });
  }

  private removeStandIn(part: Part): void {
    const standIn = this.standIns.get(part);
    if (!standIn) return;
    const { rigid } = this.layer.context;
    const collider = findCollider(rigid, standIn.handle);
    if (collider) rigid.removeCollider(collider, false);
    this.standIns.delete(part);
    this.partsByHandle.delete(standIn.handle);
  }

  /** As Rapier does for dynamic bodies: the movement that a part blocked becomes an inelastic hit on it. */
  private applyPushes(controller: KinematicCharacterController, index: number): void {
    const { timestep, gravity, RAPIER } = this.layer.context;
    if (!controller.applyImpulsesToDynamicBodies()) return;
    const collision = (this.collision ??= new RAPIER.CharacterCollision());
    const count = controller.numComputedCollisions();
    let fingerprint = 0;
    for (let i = 0; i < count; i++) {
      const { witness1, translationDeltaRemaining } = controller.computedCollision(i, collision)!;
      fingerprint += dot(witness1, witness1) + dot(translationDeltaRemaining, translationDeltaRemaining);
    }
    if (fingerprint === this.lastSeen[index]) return;
    this.lastSeen[index] = fingerprint;

    const mass = controller.characterMass() ?? DEFAULT_MASS;
    let spare = mass * Math.max(length(gravity), MIN_PUSH) * timestep;
    for (let i = 0; i < count; i++) {
      const { collider, normal1, witness1, translationDeltaRemaining } = controller.computedCollision(i, collision)!;
      const part = collider && this.partsByHandle.get(collider.handle);
      if (!part) continue;
      const closing =
        dot(part.material.velocityOf(part, scratch), normal1) - dot(translationDeltaRemaining, normal1) / timestep;
      const impulse = Math.min((closing * mass * part.mass) / (mass + part.mass), spare);
      if (!(impulse > 0)) continue;
      spare -= impulse;
      this.layer.sleep.wake(part.body);
      part.material.kick(part, scale(normal1, -impulse, other), witness1);
    }
  }
}
