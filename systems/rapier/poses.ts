// Where each of Rapier's moving bodies was before its step: for contacts to sweep from, and for drawing to blend from.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import {
  type Quaternion,
  type Vector,
  ZERO,
  copy,
  copyQuaternion,
  dot,
  isEqual,
  length,
  quaternion,
  set,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import type { ContactLayer } from '../contact/layer.js';
import { isFinite, isFinitePose, mendBody } from '../containment/rigidFaults.js';
import type { Context } from '../context.js';
import { Roster } from '../roster.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import { slotOf } from './handles.js';
import { boundingRadius } from './shapes.js';

export class Track {
  step = -1;
  readonly position: Vector = vector();
  readonly rotation: Quaternion = quaternion();
  readonly velocity: Vector = vector();
  /** Only if the poses `keepsSpin`. */
  readonly angularVelocity: Vector = vector();
  readonly endPosition: Vector = vector();
  /** How far any point of it moved in Rapier's step, m. */
  reach = 0;
  /** Of its colliders about its translation, m. */
  radius = 0;
  radiusStep = -Infinity;
  colliderCount = 0;
  isKinematic = false;
  /** Whether it was asleep when it was last read, and whether that was before this step. */
  isAsleep = false;
  isOld = false;

  constructor(readonly handle: number) {}
}

/** Colliders can be resized without notice, so a body's radius is measured again this often. */
const STEPS_PER_RADIUS = 60;
/** Less than this is the jitter of a resting body, m. */
const STILL = 2e-5;

/** A body whose rotation changed by less in the last step is taken not to spin, which saves asking. */
const UNTURNED = 1e-5;

/** A body that was put to sleep farther than this from where its motion says that it woke has been moved since, m. */
const MOVED_ASLEEP = 0.01;

const scratch = vector();
const endRotation = quaternion();

export class Poses {
  /** The bodies that can move and are not fast asleep, and those of them that did in this step. */
  readonly all = new Roster<Track>();
  readonly moved = new Roster<Track>();
  keepsSpin = false;
  private readonly tracks: (Track | undefined)[] = [];
  private measuredStep = -1;
  private readonly onStart = bound(this, this.recordBody);
  private readonly onEnd = bound(this, this.measureMove);
  private readonly context: Context;

  constructor(private readonly layer: ContactLayer) {
    const context = (this.context = layer.context);
    context.schedule.add('beforeRigid', 'poses', bound(this, this.record), GAME_ORDER + 1);
  }

  /** Nothing for a fixed body, one that slept through the last step, or one made since that began. */
  trackOf(body: RigidBody): Track | undefined {
    const track = this.tracks[slotOf(body)];
    if (track?.handle !== body.handle || track.step !== this.context.clock.step) return undefined;
    if (!track.isOld) return track;
    if (body.isSleeping()) return undefined;
    const position = body.translation();
    const reach = 2 * this.context.timestep * length(body.velocityAtPoint(position));
    return length(subtract(position, track.position, position)) <= reach + MOVED_ASLEEP ? track : undefined;
  }

  /** For a body whose pose or motion is not finite. */
  mend(body: RigidBody): void {
    const track = this.tracks[slotOf(body)];
    mendBody(this.layer, body, track?.handle === body.handle ? track : undefined);
  }

  /** Fills in `moved`, once a step. */
  measureMoves(): void {
    const { clock, rigid } = this.context;
    if (this.measuredStep === clock.step) return;
    this.measuredStep = clock.step;
    this.moved.count = 0;
    rigid.bodies.forEach(this.onEnd);
  }

  private record(): void {
    this.all.count = 0;
    this.context.rigid.bodies.forEach(this.onStart);
  }

  private recordBody(body: RigidBody): void {
    const slot = slotOf(body);
    const known = this.tracks[slot];
    const isNew = known?.handle !== body.handle;
    // Every call to Rapier costs about the same, and most of a level is asleep.
    if (!isNew && known.isAsleep && body.isSleeping()) {
      known.step = this.context.clock.step;
      known.isOld = true;
      return;
    }
    const type = body.bodyType();
    const { Fixed, Dynamic } = this.context.RAPIER.RigidBodyType;
    if (type === Fixed) return;
    if (isNew) this.tracks[slot] = new Track(body.handle);
    const track = this.tracks[slot]!;
    track.step = this.context.clock.step;
    track.isKinematic = type !== Dynamic;
    const { x, y, z } = track.rotation;
    if (
      !isFinitePose(body.translation(scratch), body.rotation(endRotation)) ||
      !isFinite(body.linvel(track.velocity))
    ) {
      mendBody(this.layer, body, isNew ? undefined : track);
      body.translation(scratch);
      body.rotation(endRotation);
      body.linvel(track.velocity);
    }
    copy(scratch, track.position);
    copyQuaternion(endRotation, track.rotation);
    track.isAsleep = !track.isKinematic && isEqual(track.velocity, ZERO) && body.isSleeping();
    track.isOld = false;
    if (this.keepsSpin) {
      const { rotation } = track;
      const hasTurned =
        isNew || Math.abs(rotation.x - x) + Math.abs(rotation.y - y) + Math.abs(rotation.z - z) > UNTURNED;
      if (hasTurned) body.angvel(track.angularVelocity);
      else set(track.angularVelocity, 0, 0, 0);
    }
    this.all.add(track);
  }

  private measureMove(body: RigidBody): void {
    const track = this.trackOf(body);
    if (!track) return;
    this.measureRadius(body, track);
    body.rotation(endRotation);
    const sign = dot(endRotation, track.rotation) + endRotation.w * track.rotation.w < 0 ? -1 : 1;
    const dx = endRotation.x - sign * track.rotation.x;
    const dy = endRotation.y - sign * track.rotation.y;
    const dz = endRotation.z - sign * track.rotation.z;
    const dw = endRotation.w - sign * track.rotation.w;
    const swing = 2 * track.radius * Math.sqrt(dx * dx + dy * dy + dz * dz + dw * dw);
    track.reach = length(subtract(body.translation(track.endPosition), track.position, scratch)) + swing;
    if (track.reach > STILL && track.reach < Infinity) this.moved.add(track);
  }

  private measureRadius(body: RigidBody, track: Track): void {
    const { step } = this.context.clock;
    const count = body.numColliders();
    if (count === track.colliderCount && step - track.radiusStep < STEPS_PER_RADIUS) return;
    track.colliderCount = count;
    track.radiusStep = step;
    track.radius = 0;
    for (let i = 0; i < count; i++) {
      const collider = body.collider(i);
      track.radius = Math.max(
        track.radius,
        boundingRadius(this.context.RAPIER, collider) + length(collider.translationWrtParent(scratch)!),
      );
    }
  }
}
