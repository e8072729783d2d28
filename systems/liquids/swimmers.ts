// The soft bodies near a liquid: which they are, their events, and how they and it wake and sleep together.
import { type Vector, subtract, vector } from '../../geometry/vectors.js';
import { BodyLayout as Body } from '../../kernels/generated.js';
import {
  LOCKER_COUNT,
  LiquidLayout,
  MessageLayout as Message,
  ShoalLayout as Shoal,
  SwimmerLayout as Layout,
} from '../../kernels/liquids/generated.js';
import { type Part, type Participant, type SoftBody, groupsInteract } from '../contact/types.js';
import { bound } from '../saving.js';
import type { Liquid } from './liquid.js';
import { Swimmer } from './swimmer.js';

/** A wet body is still while no node is faster than this, in cells a second. */
const QUIET_SPEED = 0.2;

const origin = vector();

export class Swimmers implements Participant {
  /** In the order that they came near. */
  private readonly all: Swimmer[] = [];
  private readonly byPart = new Map<Part, Swimmer>();
  private readonly shoal: number;
  private round = 0;

  /** The box, in metres from the grid's origin, is kept up to hold all that the liquid may reach. */
  constructor(
    private readonly liquid: Liquid,
    private readonly box: { readonly low: Vector; readonly high: Vector },
  ) {
    const { arena, immersed, layer } = liquid;
    this.shoal = arena.allocate(Shoal.byteLength);
    arena.heap.setInt(this.shoal + Shoal.lockers, arena.stores(LOCKER_COUNT));
    immersed.onRelease = bound(this, this.dropAll);
    layer.participants.push(this);
  }

  /** Whether every wet body has been still in the last step. */
  get areStill(): boolean {
    const { cellSize, arena } = this.liquid;
    for (let i = 0; i < this.all.length; i++) {
      const { isWet, address } = this.all[i];
      if (isWet && arena.heap.f32[(address + Layout.speed) >> 2] > QUIET_SPEED * cellSize) return false;
    }
    return true;
  }

  get areAsleep(): boolean {
    for (let i = 0; i < this.all.length; i++) if (this.all[i].isWet && !this.all[i].part.body.isAsleep) return false;
    return true;
  }

  /** Whether a body has woken in a sleeping liquid, left it, or come into it. */
  isDisturbing(): boolean {
    const { layer, kernels, address } = this.liquid;
    for (let i = 0; i < this.all.length; i++) {
      const { isWet, part } = this.all[i];
      if (isWet && !(part.body.isAsleep && this.meets(part.body))) return true;
    }
    for (let i = 0; i < layer.bodies.length; i++) {
      const body = layer.bodies[i];
      for (let k = 0; k < body.parts.length && !body.isAsleep && this.meets(body); k++)
        if (this.isInReach(body.parts[k]) && kernels.isDipping(address, body.parts[k].address)) return true;
    }
    return false;
  }

  /** Starts a step of so many seconds, once the grid has Rapier's bodies. */
  place(seconds: number): void {
    const { layer, kernels, address } = this.liquid;
    const { heap, timestep } = layer.context;
    let count = 0;
    this.round++;
    for (let i = 0; i < layer.bodies.length; i++) {
      const body = layer.bodies[i];
      for (let k = 0; k < body.parts.length && this.meets(body); k++) {
        if (!this.isInReach(body.parts[k])) continue;
        const swimmer = this.byPart.get(body.parts[k]) ?? this.admit(body.parts[k]);
        swimmer.update(origin);
        swimmer.seenRound = this.round;
        count++;
      }
    }
    if (count < this.all.length) this.dropUnseen();
    if (count === 0) return;
    heap.f32[(this.shoal + Shoal.seconds) >> 2] = seconds;
    heap.f32[(this.shoal + Shoal.timestep) >> 2] = timestep;
    kernels.placeSwimmers(address);
  }

  /** Ends a step. */
  handBack(): void {
    const { all, liquid } = this;
    if (all.length > 0) liquid.kernels.loadSwimmers(liquid.address);
    for (let i = 0; i < all.length; i++) if (all[i].isWet) liquid.immersed.touchSoft(all[i].part.body);
  }

  /** The wet bodies stay awake while the liquid moves. Once it is quiet, they sleep along with whatever they touch. */
  settle(isQuiet: boolean): void {
    const { all } = this;
    for (let i = 0; i < all.length; i++) all[i].part.body.isLulled = false;
    for (let i = 0; i < all.length; i++) {
      const { body } = all[i].part;
      if (all[i].isWet && isQuiet) body.isLulled = true;
      else if (all[i].isWet) this.liquid.layer.sleep.wake(body);
    }
  }

  hold(): void {
    const { kernels, layer } = this.liquid;
    for (let i = 0; i < this.all.length; i++) kernels.holdSwimmer(this.all[i].address, layer.context.timestep);
  }

  disturbed(body: SoftBody): void {
    if (this.byPart.has(body.parts[0])) body.isLulled = false;
  }

  removed(body: SoftBody): void {
    if (this.all.some(({ part, isWet }) => part.body === body && isWet)) this.liquid.wake();
    this.dropWhere(({ part }) => part.body === body);
  }

  replaced(part: Part): void {
    if (this.byPart.has(part)) this.dropWhere((swimmer) => swimmer.part === part);
  }

  release(): void {
    const { participants } = this.liquid.layer;
    participants.splice(participants.indexOf(this), 1);
  }

  dropAll(): void {
    this.dropWhere(() => true);
  }

  private dropUnseen(): void {
    this.dropWhere(({ seenRound }) => seenRound !== this.round);
  }

  private meets({ isEnabled, row }: SoftBody): boolean {
    const { collisionGroups, layer } = this.liquid;
    return isEnabled && groupsInteract(collisionGroups, layer.context.components.SoftBody.collisionGroups[row]);
  }

  /** Leaves the part's origin in `origin` and in the kernels' message. */
  private isInReach({ address }: Part): boolean {
    const { kernels, arena } = this.liquid;
    const { heap } = arena;
    const message = kernels.messageAddress();
    subtract(heap.getPosition(address + Body.originX, origin), this.liquid.origin, origin);
    heap.setVector(message + Message.u, origin);
    heap.setVector(message + Message.v, this.box.low);
    heap.setVector(message + Message.w, this.box.high);
    return kernels.isInReach(address) !== 0;
  }

  private admit(part: Part): Swimmer {
    const swimmer = new Swimmer(part, this.liquid.layer.context);
    this.liquid.kernels.startSwimming(swimmer.address);
    this.byPart.set(part, swimmer);
    this.all.push(swimmer);
    this.link();
    return swimmer;
  }

  private dropWhere(isGone: (swimmer: Swimmer) => boolean): void {
    for (const swimmer of this.all.filter(isGone)) {
      this.liquid.kernels.stopSwimming(swimmer.address);
      this.all.splice(this.all.indexOf(swimmer), 1);
      this.byPart.delete(swimmer.part);
      swimmer.part.body.isLulled = false;
      swimmer.arena.release();
    }
    this.link();
  }

  /** With no swimmers the kernels have no shoal, and pass over all of this. */
  private link(): void {
    const { address, arena } = this.liquid;
    const { all, shoal } = this;
    arena.heap.setInts(address, LiquidLayout, all.length > 0 ? { shoal } : { shoal: 0, yielding: 0 });
    arena.heap.setInt(shoal + Shoal.first, all[0]?.address ?? 0);
    all.forEach((swimmer, i) => arena.heap.setInt(swimmer.address + Layout.nextSwimmer, all[i + 1]?.address ?? 0));
  }
}
