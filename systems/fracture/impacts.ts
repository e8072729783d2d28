// Finds what struck a breakable in the step just taken. Rapier's event queue is the game's, so this goes by which bodies
// changed speed, and only then reads their contacts.
import type { Collider, RigidBody, TempContactManifold } from '@dimforge/rapier3d-compat';
import {
  type Vector,
  ZERO,
  add,
  addScaled,
  copy,
  cross,
  dot,
  invert,
  length,
  rotate,
  scale,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import type { Push } from '../contact/touches.js';
import type { SoftBody } from '../contact/types.js';
import type { Context } from '../context.js';
import type { Poses } from '../rapier/poses.js';

/** What one other thing did to a breakable. Its vectors are in the frame of the breakable's body. */
export interface Contact {
  /** The handle of the other Rapier body, if that is dynamic, or else the soft body, if it is one. */
  body: number | undefined;
  soft: SoftBody | undefined;
  /** Where it pushed, and with what impulse, N·s. */
  points: { point: Vector; impulse: Vector }[];
  /** How fast the two met, m/s. */
  speed: number;
}

/** Anything slower is resting or settling, m/s. It is that of a fall of 3 mm. */
export const GENTLE = 0.25;

const velocity = vector();

export class Impacts {
  /** The handles of the breakables' bodies that may have been struck, with what soft bodies did to them. */
  readonly struck = new Map<number, Contact[]>();
  private readonly jolted: RigidBody[] = [];

  constructor(
    private readonly context: Context,
    private readonly poses: Poses,
    private readonly isBreakable: (body: number) => boolean,
  ) {
    poses.keepsSpin = true;
  }

  readonly notePush = (soft: SoftBody, { collider, speed, point, normal }: Push, impulse: number): void => {
    const body = speed > GENTLE ? this.context.rigid.getCollider(collider)?.parent() : undefined;
    if (!body || !this.isBreakable(body.handle)) return;
    const back = invert(body.rotation());
    const push = {
      point: rotate(back, subtract(point, body.translation())),
      impulse: rotate(back, scale(normal, -impulse)),
    };
    const contacts = this.note(body.handle);
    const known = contacts.find((contact) => contact.soft === soft);
    if (!known) contacts.push({ body: undefined, soft, points: [push], speed });
    else Object.assign(known, { points: [...known.points, push], speed: Math.max(known.speed, speed) });
  };

  search(): void {
    const { rigid } = this.context;
    rigid.forEachActiveRigidBody(this.noteActive);
    for (let body = this.jolted.pop(); body; body = this.jolted.pop()) {
      if (this.isBreakable(body.handle)) this.note(body.handle);
      for (let k = 0, count = body.numColliders(); k < count; k++)
        rigid.contactPairsWith(body.collider(k), this.noteNeighbour);
    }
  }

  /** What Rapier's bodies and colliders did to one. */
  contactsOf(body: RigidBody): Contact[] {
    const { rigid } = this.context;
    const contacts = new Map<number, Contact>();
    const back = invert(this.poses.trackOf(body)?.rotation ?? body.rotation());
    for (let k = 0, count = body.numColliders(); k < count; k++) {
      const own = body.collider(k);
      const read = (neighbour: Collider, manifold: TempContactManifold, flipped: boolean): void => {
        for (let i = 0; i < manifold.numContacts(); i++) {
          const impulse = manifold.contactImpulse(i);
          if (!(impulse > 0)) continue;
          const other = neighbour.parent();
          const key = other?.handle ?? -1;
          if (!contacts.has(key))
            contacts.set(key, { body: other?.isDynamic() ? key : undefined, soft: undefined, points: [], speed: 0 });
          const contact = contacts.get(key)!;
          const point = (flipped ? manifold.localContactPoint2(i) : manifold.localContactPoint1(i))!;
          const inwards = scale(manifold.normal(), flipped ? 1 : -1);
          const place = this.placeBefore(body, point);
          const closing = subtract(this.velocityBefore(other, place), this.velocityBefore(body, place));
          contact.speed = Math.max(contact.speed, dot(closing, inwards));
          contact.points.push({ point: copy(point), impulse: rotate(back, scale(inwards, impulse)) });
        }
      };
      rigid.contactPairsWith(own, (neighbour) =>
        rigid.contactPair(own, neighbour, (manifold, flipped) => read(neighbour, manifold, flipped)),
      );
    }
    return [...contacts.values()];
  }

  /** Puts a body back as it was when the step began. */
  rewind(body: RigidBody): void {
    const track = this.poses.trackOf(body);
    if (!track || !body.isDynamic()) return;
    body.setTranslation(track.position, true);
    body.setRotation(track.rotation, true);
    body.setLinvel(track.velocity, true);
    body.setAngvel(track.angularVelocity, true);
  }

  private placeBefore(body: RigidBody, local: Vector): Vector {
    const track = this.poses.trackOf(body);
    return add(track?.position ?? body.translation(), rotate(track?.rotation ?? body.rotation(), local));
  }

  private velocityBefore(body: RigidBody | null, place: Vector): Vector {
    const track = body && this.poses.trackOf(body);
    if (!track) return ZERO;
    // A body that is moved by its pose only has a velocity once it has been stepped.
    if (track.isKinematic) return body.velocityAtPoint(place);
    return add(track.velocity, cross(track.angularVelocity, subtract(place, this.placeBefore(body, body.localCom()))));
  }

  private note(handle: number): Contact[] {
    if (!this.struck.has(handle)) this.struck.set(handle, []);
    return this.struck.get(handle)!;
  }

  private readonly noteActive = (body: RigidBody): void => {
    const track = this.poses.trackOf(body);
    if (!track || track.isKinematic) return;
    subtract(body.linvel(velocity), track.velocity, velocity);
    if (dot(velocity, velocity) < GENTLE * GENTLE) return;
    if (length(addScaled(velocity, this.context.gravity, -this.context.timestep, velocity)) > GENTLE / 2)
      this.jolted.push(body);
  };

  private readonly noteNeighbour = (collider: Collider): void => {
    const handle = collider.parent()?.handle;
    if (handle !== undefined && this.isBreakable(handle)) this.note(handle);
  };
}
