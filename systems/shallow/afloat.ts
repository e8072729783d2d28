// The bodies in shallow water, through a step: found, pressed into it, and then loaded by it.
import { Roster } from '../roster.js';
import { RigidFloats } from './rigidFloats.js';
import type { ShallowWater } from './shallowWater.js';
import { SoftFloats } from './softFloats.js';

export class Afloat {
  /** The addresses of the hulls that reach the water in this step. */
  private readonly hulls = new Roster<number>();
  private readonly rigid: RigidFloats;
  readonly soft: SoftFloats;

  constructor(private readonly water: ShallowWater) {
    this.rigid = new RigidFloats(water);
    this.soft = new SoftFloats(water);
  }

  /** After steps in which it was disabled, what the bodies last did says nothing of what they are doing. */
  forgetLastStep(): void {
    this.rigid.loads.startRound();
    this.soft.loads.startRound();
  }

  /** Every body is then measured afresh. */
  forgetAll(): void {
    this.rigid.forgetAll();
    this.soft.forgetAll();
  }

  gather(): void {
    this.hulls.count = 0;
    this.rigid.gather(this.hulls);
    this.soft.gather(this.hulls);
  }

  displace(): void {
    const { kernels, address } = this.water;
    const { items, count } = this.hulls;
    kernels.clearLift(address);
    for (let i = 0; i < count; i++) kernels.settleHull(address, items[i]);
    for (let i = 0; i < count; i++) kernels.pressHull(address, items[i]);
    kernels.finishLift(address);
  }

  /** Returns whether they are all still. The water is dragged along if it `flows`. */
  load(flows: boolean): boolean {
    const areRigidStill = this.rigid.load(flows);
    return this.soft.load(flows) && areRigidStill;
  }
}
