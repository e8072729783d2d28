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
import { findBody } from '../rapier/handles.js';
import type { Poses } from '../rapier/poses.js';
import { Roster } from '../roster.js';
import { bound } from '../saving.js';

/** What one other thing did to a breakable. Its vectors are in the frame of the breakable's body. */
export interface Contact {
  /** The handle of the other Rapier body, if that can move, or else the soft body, if it is one. */
  body: number | undefined;
  soft: SoftBody | undefined;
  /** Where it pushed, and with what impulse, N·s. */
  points: { point: Vector; impulse: Vector }[];
  /** How fast the two met, m/s. */
  speed: number;
}

/** Anything slower is resting or settling, m/s. It is that of a fall of 3 mm. */
export const GENTLE = 0.25;

/** A point of one of Rapier's manifolds. It is in the breakable's frame, and its normal in the world's. */
interface Touch {
  point: Vector;
  inwards: Vector;
  speed: number;
  gap: number;
  impulse: number;
}

type Meeting = [RigidBody | null, Touch[]];

/** Two bodies slower than this, in m/s and rad/s, can only meet gently. */
const SLOW = GENTLE / 4;
/** The rounding of a velocity in free flight, m/s. */
const FREE = 1e-5;
/** m. */
const TOUCHING = 0.002;

const isMeasured = (touches: Touch[]): boolean => touches.some(({ impulse }) => impulse > 0);

/** Gives the closest of some touches equal shares of an impulse, as far as it is along their normals. */
function shareOut(touches: Touch[], impulse: Vector): void {
  const pushing = touches.filter(({ inwards }) => dot(inwards, impulse) > 0);
  const least = pushing.reduce((gap, touch) => Math.min(gap, touch.gap), Infinity);
  const closest = pushing.filter(({ gap }) => gap < least + TOUCHING);
  for (const touch of closest) touch.impulse = dot(touch.inwards, impulse) / closest.length;
}

/** Rapier solves nothing between a kinematic body and a fixed one. The blow is taken as that which would get a free one moving. */
function blowOfHammer(body: RigidBody, touches: Touch[]): Vector {
  const { inwards, speed } = touches.reduce((a, b) => (b.speed > a.speed ? b : a));
  return scale(inwards, Math.max(0, speed) * body.mass());
}

const velocity = vector();

export class Impacts {
  /** The handles of the breakables' bodies that may have been struck, with what soft bodies did to them. */
  readonly struck = new Map<number, Contact[]>();
  private readonly neighbours = new Roster<RigidBody>();
  private readonly onNeighbour = bound(this, this.noteNeighbour);

  constructor(
    private readonly context: Context,
    private readonly poses: Poses,
    /** By the handle of the body. */
    private readonly breakables: ReadonlyMap<number, unknown>,
  ) {
    poses.keepsSpin = true;
  }

  notePush(soft: SoftBody, { collider, speed, point, normal }: Push, impulse: number): void {
    const body = speed > GENTLE ? this.context.rigid.getCollider(collider)?.parent() : undefined;
    if (!body || !this.breakables.has(body.handle)) return;
    const back = invert(body.rotation());
    const push = {
      point: rotate(back, subtract(point, body.translation())),
      impulse: rotate(back, scale(normal, -impulse)),
    };
    const contacts = this.note(body.handle);
    const known = contacts.find((contact) => contact.soft === soft);
    if (!known) contacts.push({ body: undefined, soft, points: [push], speed });
    else Object.assign(known, { points: [...known.points, push], speed: Math.max(known.speed, speed) });
  }

  /** Of two things that meet, one was moving. So bodies at rest cost next to nothing. */
  search(): void {
    const { rigid } = this.context;
    const { items, count } = this.poses.all;
    for (let i = 0; i < count; i++) {
      const { velocity: v, angularVelocity: w, isKinematic, handle } = items[i];
      const isSlow = v.x * v.x + v.y * v.y + v.z * v.z < SLOW * SLOW && w.x * w.x + w.y * w.y + w.z * w.z < SLOW * SLOW;
      const body = isSlow && !isKinematic ? undefined : findBody(rigid, handle);
      if (!body) continue;
      const jolt = isKinematic ? Number.MIN_VALUE : this.joltOf(body);
      if (jolt === 0) continue;
      if (jolt > GENTLE && this.breakables.has(handle)) this.note(handle);
      this.neighbours.count = 0;
      for (let k = 0, colliders = body.numColliders(); k < colliders; k++)
        rigid.contactPairsWith(body.collider(k), this.onNeighbour);
      // A heavy body hardly notices what it hits.
      for (let k = 0; k < this.neighbours.count; k++) {
        const neighbour = this.neighbours.items[k];
        if (jolt > GENTLE || (isKinematic && neighbour.isFixed()) || this.joltOf(neighbour) > GENTLE)
          this.note(neighbour.handle);
      }
    }
  }

  /** What Rapier's bodies and colliders did to one. */
  contactsOf(body: RigidBody): Contact[] {
    const meetings = [...this.meetingsOf(body)];
    // The momentum that it gained, less what has been accounted for.
    const unexplained = this.momentumGained(body);
    // Where a pair has several manifolds, as with a triangle mesh or a compound, Rapier keeps their impulses to itself.
    // They are then told from the change of momentum: the other body's if it has any, and otherwise what is left of this one's.
    const rank = ([other, touches]: Meeting): number => (isMeasured(touches) ? 0 : other?.isDynamic() ? 1 : 2);
    const back = invert(this.poses.trackOf(body)?.rotation ?? body.rotation());
    const contacts: Contact[] = [];
    for (const [other, touches] of meetings.sort((a, b) => rank(a) - rank(b))) {
      const isDynamic = other?.isDynamic() === true;
      if (other?.isKinematic() && !body.isDynamic()) shareOut(touches, blowOfHammer(body, touches));
      else if (!isMeasured(touches))
        shareOut(touches, isDynamic ? scale(this.momentumGained(other!), -1) : unexplained);
      const pushing = touches.filter(({ impulse }) => impulse > 0);
      for (const { inwards, impulse } of pushing) addScaled(unexplained, inwards, -impulse, unexplained);
      if (pushing.length === 0) continue;
      contacts.push({
        body: other && !other.isFixed() ? other.handle : undefined,
        soft: undefined,
        points: pushing.map(({ point, inwards, impulse }) => ({
          point,
          impulse: rotate(back, scale(inwards, impulse)),
        })),
        speed: pushing.reduce((most, { speed }) => Math.max(most, speed), 0),
      });
    }
    return contacts;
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

  private meetingsOf(body: RigidBody): Map<RigidBody | null, Touch[]> {
    const { rigid, timestep } = this.context;
    const meetings = new Map<RigidBody | null, Touch[]>();
    const read = (other: RigidBody | null, manifold: TempContactManifold, flipped: boolean): void => {
      const inwards = scale(manifold.normal(), flipped ? 1 : -1);
      for (let i = 0; i < manifold.numContacts(); i++) {
        const point = copy((flipped ? manifold.localContactPoint2(i) : manifold.localContactPoint1(i))!);
        const place = this.placeBefore(body, point);
        const speed = dot(subtract(this.velocityBefore(other, place), this.velocityBefore(body, place)), inwards);
        const [gap, impulse] = [manifold.contactDist(i), manifold.contactImpulse(i)];
        if (!(impulse > 0) && gap > speed * timestep + TOUCHING) continue;
        if (!meetings.has(other)) meetings.set(other, []);
        meetings.get(other)!.push({ point, inwards, speed, gap, impulse });
      }
    };
    for (let k = 0, count = body.numColliders(); k < count; k++) {
      const own = body.collider(k);
      rigid.contactPairsWith(own, (neighbour) =>
        rigid.contactPair(own, neighbour, (manifold, flipped) => read(neighbour.parent(), manifold, flipped)),
      );
    }
    return meetings;
  }

  /** In this step, from anything but gravity. */
  private momentumGained(body: RigidBody): Vector {
    const { gravity, timestep } = this.context;
    const track = this.poses.trackOf(body);
    if (!track) return vector();
    return scale(
      addScaled(subtract(body.linvel(), track.velocity), gravity, -timestep * body.gravityScale()),
      body.mass(),
    );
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

  /** How far its velocity is from both what it was and what a fall would have made it, m/s. 0 if it touched nothing. */
  private joltOf(body: RigidBody): number {
    const track = this.poses.trackOf(body);
    if (!track) return 0;
    const change = length(subtract(body.linvel(velocity), track.velocity, velocity));
    const beyondFall = length(addScaled(velocity, this.context.gravity, -this.context.timestep, velocity));
    return beyondFall < FREE ? 0 : Math.min(Math.max(change, FREE), 2 * beyondFall);
  }

  private noteNeighbour(collider: Collider): void {
    const body = collider.parent();
    if (body && this.breakables.has(body.handle)) this.neighbours.add(body);
  }
}
