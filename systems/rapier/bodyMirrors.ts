// Brings Rapier's bodies into our solve, and hands back what the solve did to them.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { IDENTITY, ZERO, copy, dot, length, quaternion, scale, set, subtract, vector } from '../../geometry/vectors.js';
import { BodyLayout as Body, MessageLayout as Message } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Mover } from '../contact/types.js';
import { isFinite, isFinitePose } from '../containment/rigidFaults.js';
import { findBody, slotOf } from './handles.js';
import { inverseInertiaOf } from './inertia.js';
import { type JointLoad, JointLoads } from './jointLoads.js';
import type { Poses } from './poses.js';

export class BodyMirror implements Mover {
  readonly body = undefined;
  isQuiet = true;
  isDynamic = false;
  /** The last step it took part in, and the last in which its own contacts and joints did. */
  step = -1;
  linkedStep = -1;
  /** The last step in which it was found to be on a joint that we cannot mirror in full. */
  jointedStep = -1;
  jointLoad: JointLoad | undefined;
  /** The last step in which Rapier applied that load, and the impulses that take it back. */
  borneStep = -1;
  readonly borneImpulse = vector();
  readonly borneAngularImpulse = vector();
  readonly localCentre = vector();

  constructor(
    readonly handle: number,
    readonly address: number,
  ) {}
}

/** A body is quiet below these speeds, m/s and rad/s. */
const QUIET_SPEED = 0.01;
const QUIET_SPIN = 0.04;

const NO_INERTIA = new Float32Array(6);

const scratch = vector();
const velocity = vector();
const rotation = quaternion();

/** A small body may spin faster, so long as its surface is slow: Rapier never quite stops grit from trembling. */
export function isBodyQuiet(body: RigidBody, poses: Poses): boolean {
  const quietSpin = Math.max(QUIET_SPIN, QUIET_SPEED / (poses.trackOf(body)?.radius || Infinity));
  return length(body.linvel(scratch)) < QUIET_SPEED && length(body.angvel(scratch)) < quietSpin;
}

export class BodyMirrors {
  /** Stands for the parent of every collider that has none. */
  readonly ground: BodyMirror;
  private readonly mirrors: (BodyMirror | undefined)[] = [];
  private readonly jointLoads: JointLoads;

  constructor(
    private readonly layer: ContactLayer,
    private readonly poses: Poses,
  ) {
    const { heap, kernels } = layer.context;
    this.ground = new BodyMirror(NaN, heap.allocate(Body.byteLength));
    heap.setQuaternion(this.ground.address + Body.orientation, IDENTITY);
    kernels.clearBodyStep(this.ground.address);
    this.jointLoads = new JointLoads(layer.context);
  }

  /** A mirror is kept for each slot that was ever used, and reused by whichever body takes the slot. */
  of(body: RigidBody | null): BodyMirror {
    if (!body) return this.ground;
    const { layer, mirrors } = this;
    const slot = slotOf(body);
    let mirror = mirrors[slot];
    if (mirror?.handle !== body.handle) {
      mirror = mirrors[slot] = new BodyMirror(
        body.handle,
        mirror?.address ?? layer.context.heap.allocate(Body.byteLength),
      );
      layer.context.heap.setInt(mirror.address + Body.id, layer.newId());
      layer.register(mirror);
    }
    if (mirror.step !== layer.context.clock.step) this.begin(mirror, body);
    return mirror;
  }

  /** Corrects the pose and velocity of each body that the solve pushed. */
  handBack(): void {
    const { movers, context } = this.layer;
    const { heap, kernels, rigid, timestep } = context;
    const message = kernels.messageAddress();
    for (let i = 0; i < movers.count; i++) {
      const mirror = movers.items[i] as BodyMirror;
      const { address } = mirror;
      const body = findBody(rigid, mirror.handle)!;
      // Soft bodies drop a step that overflowed, and Rapier's keep the one that Rapier gave them.
      if (!this.isSound(mirror)) {
        mirror.isQuiet = false;
        continue;
      }
      const isPushed = this.wasPushed(mirror);
      if (isPushed && mirror.jointedStep === context.clock.step) this.jointLoads.keep(mirror);
      if (isPushed || mirror.borneStep === context.clock.step) {
        heap.setVector(message + Message.v, mirror.localCentre);
        kernels.endRigid(address);
        body.setTranslation(heap.getPosition(message + Message.x, scratch), true);
        body.setRotation(heap.getQuaternion(address + Body.orientation, rotation), true);
        if (mirror.borneStep === context.clock.step) {
          body.applyImpulse(mirror.borneImpulse, true);
          body.applyTorqueImpulse(mirror.borneAngularImpulse, true);
        }
        body.applyImpulse(scale(heap.getVector(address + Body.impulse, scratch), 1 / timestep, scratch), true);
        body.applyTorqueImpulse(
          scale(heap.getVector(address + Body.angularImpulse, scratch), 1 / timestep, scratch),
          true,
        );
      }
      mirror.isQuiet = isBodyQuiet(body, this.poses);
    }
    if (movers.count > 0) rigid.propagateModifiedBodyPositionsToColliders();
  }

  private isSound({ address }: BodyMirror): boolean {
    const { heap } = this.layer.context;
    const linear = length(heap.getVector(address + Body.impulse, scratch));
    return linear + length(heap.getVector(address + Body.angularImpulse, scratch)) < 1e15;
  }

  private wasPushed({ address }: BodyMirror): boolean {
    const { f32 } = this.layer.context.heap;
    for (let k = 0; k < 3; k++) {
      if (f32[((address + Body.impulse) >> 2) + k] !== 0 || f32[((address + Body.angularImpulse) >> 2) + k] !== 0)
        return true;
    }
    return false;
  }

  private begin(mirror: BodyMirror, body: RigidBody): void {
    const { heap, kernels, clock } = this.layer.context;
    const { address } = mirror;
    const message = kernels.messageAddress();
    const track = this.poses.trackOf(body);
    mirror.step = clock.step;
    mirror.isDynamic = body.isDynamic();
    if (!isFinite(body.linvel(velocity)) || !isFinitePose(body.translation(scratch), body.rotation(rotation))) {
      this.poses.mend(body);
      body.linvel(velocity);
      body.translation(scratch);
      body.rotation(rotation);
    }
    heap.setPosition(message + Message.x, scratch);
    heap.setQuaternion(message + Message.u, rotation);
    heap.setPosition(address + Body.originX, track?.position ?? scratch);
    heap.setQuaternion(address + Body.orientation, track?.rotation ?? rotation);
    heap.setVector(message + Message.v, body.localCom(mirror.localCentre));
    if (track && mirror.isDynamic) this.measureMissingFall(subtract(velocity, track.velocity, scratch));
    else copy(ZERO, scratch);
    heap.setVector(message + Message.w, scratch);
    kernels.beginRigid(address);

    heap.setInt(address + Body.movable, mirror.isDynamic ? 1 : 0);
    heap.setVector(address + Body.inverseMass, mirror.isDynamic ? body.effectiveInvMass(scratch) : ZERO);
    const elements = mirror.isDynamic ? inverseInertiaOf(body) : NO_INERTIA;
    heap.setVector(address + Body.inverseInertiaX, set(scratch, elements[0], elements[1], elements[2]));
    heap.setVector(address + Body.inverseInertiaY, set(scratch, elements[1], elements[3], elements[4]));
    heap.setVector(address + Body.inverseInertiaZ, set(scratch, elements[2], elements[4], elements[5]));
    if (mirror.isDynamic) this.layer.movers.add(mirror);
    if (mirror.isDynamic && mirror.jointLoad?.step === clock.step) this.takeBackLoad(mirror, mirror.jointLoad);
    if (heap.f32[(address + Body.tautness) >> 2] + heap.f32[(address + Body.addedInertia) >> 2] > 0)
      kernels.steadyRigid(address);
  }

  /** The solve will apply the whole load again, so its prediction must be without it. */
  private takeBackLoad(mirror: BodyMirror, { force, torque }: JointLoad): void {
    const { heap, kernels, clock, timestep } = this.layer.context;
    const message = kernels.messageAddress();
    mirror.borneStep = clock.step;
    heap.setVector(message + Message.u, scale(scale(force, -timestep, mirror.borneImpulse), timestep, scratch));
    heap.setVector(message + Message.v, scale(scale(torque, -timestep, mirror.borneAngularImpulse), timestep, scratch));
    kernels.displaceRigid(mirror.address);
  }

  /**
   * Rapier spreads gravity over n substeps, so its bodies fall (n − 1)/2n·h·Δv less than one whole step would have
   * them. Our impulses act for the whole step. Without this distance, left in `scratch`, a body resting on a soft one
   * would keep a downward velocity.
   */
  private measureMissingFall(velocityChange: typeof scratch): void {
    const { gravity, timestep, rigid } = this.layer.context;
    const substeps = rigid.numSolverIterations;
    const share = Math.min(Math.max(dot(velocityChange, gravity) / (dot(gravity, gravity) * timestep || 1), 0), 4);
    scale(gravity, (share * timestep * timestep * (substeps - 1)) / (2 * substeps), scratch);
  }
}
