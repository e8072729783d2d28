// The bodies that are in a fluid: the loads that it puts on Rapier's, and the events as they come and go.
//
// A load goes through Rapier's step as a force, so joints and contacts bear it, and stays until the fluid changes it.
// A fluid that then finds it should have been different applies the difference as an impulse.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { ZERO, copy } from '../../geometry/vectors.js';
import type { ContactLayer } from '../contact/layer.js';
import type { SoftBody } from '../contact/types.js';
import type { Context } from '../context.js';
import { BorneLoad } from '../rapier/borneLoad.js';
import { findBody, slotOf } from '../rapier/handles.js';

export class Bather extends BorneLoad {
  seenRound = -1;

  /** Exactly one of the two is set. */
  constructor(
    context: Context,
    readonly handle: number | undefined,
    readonly soft: SoftBody | undefined,
    readonly isAnnounced: boolean,
  ) {
    super(context);
  }
}

/** A body has left once it has been out for this many of the fluid's steps, so that one in the spray does not flicker. */
const ROUNDS_TO_LEAVE = 6;

export class Immersed {
  readonly all: Bather[] = [];
  /** For a fluid that puts loads of its own on soft bodies, to take them off. */
  onRelease?: () => void;
  private readonly bySlot: (Bather | undefined)[] = [];
  private readonly bySoftBody = new Map<SoftBody, Bather>();
  private round = 0;

  constructor(private readonly fluid: { readonly layer: ContactLayer; readonly entity: number }) {}

  find(body: { handle: number }): Bather | undefined {
    const bather = this.bySlot[slotOf(body)];
    return bather?.handle === body.handle ? bather : undefined;
  }

  /** Notes that a body is in it in this step. A gas passes false, as it has no surface to cross. */
  touch(body: RigidBody, isAnnounced = true): Bather {
    const bather = (this.bySlot[slotOf(body)] =
      this.find(body) ?? this.admit(new Bather(this.fluid.layer.context, body.handle, undefined, isAnnounced)));
    bather.seenRound = this.round;
    return bather;
  }

  touchSoft(body: SoftBody): void {
    if (!this.bySoftBody.has(body)) {
      // A solid that was cut hands its entity to a piece, which must not seem to leave after it has entered.
      const former = this.all.findIndex(({ soft }) => soft?.entity === body.entity);
      if (former >= 0) this.announce('leave', this.drop(former));
      this.bySoftBody.set(body, this.admit(new Bather(this.fluid.layer.context, undefined, body, true)));
    }
    this.bySoftBody.get(body)!.seenRound = this.round;
  }

  /** Ends a step of the fluid: bodies that were not touched in it lose their loads. */
  sweep(): void {
    const { all } = this;
    for (let i = all.length - 1; i >= 0; i--) {
      const { seenRound, force, torque } = all[i];
      if (seenRound === this.round) continue;
      force.x = force.y = force.z = torque.x = torque.y = torque.z = 0;
      if (this.round - seenRound >= ROUNDS_TO_LEAVE) this.announce('leave', this.drop(i));
    }
    this.round++;
  }

  unload(): void {
    for (const { force, torque } of this.all) copy(copy(ZERO, force), torque);
  }

  applyLoads(): void {
    for (let i = 0; i < this.all.length; i++) this.all[i].apply(this.bodyOf(this.all[i]));
  }

  withdrawLoads(): void {
    for (let i = 0; i < this.all.length; i++) this.all[i].withdraw(this.bodyOf(this.all[i]));
  }

  /** Lets go of every body, and wakes those that were afloat. */
  release(): void {
    this.withdrawLoads();
    this.onRelease?.();
    while (this.all.length > 0) {
      const bather = this.drop(this.all.length - 1);
      this.bodyOf(bather)?.wakeUp();
      if (bather.soft?.isEnabled) this.fluid.layer.sleep.wake(bather.soft);
    }
  }

  bodyOf({ handle }: Bather): RigidBody | undefined {
    return handle === undefined ? undefined : findBody(this.fluid.layer.context.rigid, handle);
  }

  private admit(bather: Bather): Bather {
    this.all.push(bather);
    this.announce('enter', bather);
    return bather;
  }

  private drop(index: number): Bather {
    const [bather] = this.all.splice(index, 1);
    if (bather.soft) this.bySoftBody.delete(bather.soft);
    else if (this.bySlot[slotOf(bather as { handle: number })] === bather)
      this.bySlot[slotOf(bather as { handle: number })] = undefined;
    return bather;
  }

  private announce(type: 'enter' | 'leave', { handle, soft, isAnnounced }: Bather): void {
    const { layer, entity } = this.fluid;
    if (isAnnounced) layer.touches.events.push({ type, entity, body: handle, other: soft?.entity });
  }
}
