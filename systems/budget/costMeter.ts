// Works out what each body costs. A clock is too dear to read for every kernel call, and in a browser too coarse, so
// it is read after each stretch of work, and the time is shared out by counts of what each body had done in it.
import { BodyLayout as Body, ConstraintLayout as Constraint, SideLayout as Side } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Part, SoftBody } from '../contact/types.js';
import { Roster } from '../roster.js';

/** Work is counted in passes over one node. Relaxing takes about this many, and so does solving one end of a contact. */
const RELAX_WORK = 4;
const CONTACT_WORK = 6;
const SUBSTEPS_WORK = 8;
/** Small islands are timed together until they come to this much work, which takes about 0.1 ms. */
const WORK_PER_READING = 2000;

export class CostMeter {
  /** What the layer's work on bodies came to in the last step, ms: the sum of their costs. */
  totalMs = 0;
  private readonly debtors = new Roster<SoftBody>();
  private readonly works = new Roster<number>();
  private totalWork = 0;
  private lastReading = 0;

  constructor(private readonly layer: ContactLayer) {}

  startStep(): void {
    const { bodies } = this.layer;
    for (let i = 0; i < bodies.length; i++) bodies[i].costMs = 0;
    this.totalMs = this.totalWork = this.debtors.count = this.works.count = 0;
    this.skip();
  }

  /** Charges nobody for the time since the last reading. */
  skip(): void {
    this.lastReading = this.layer.context.schedule.now();
  }

  countPass({ body, address }: Part): void {
    this.count(body, this.layer.context.heap.getInt(address + Body.nodeCount));
  }

  countSubsteps({ body, address }: Part): void {
    this.count(body, SUBSTEPS_WORK * this.layer.context.heap.getInt(address + Body.nodeCount));
  }

  /** Call it once the island is solved. */
  countIsland(root: number): void {
    const { layer } = this;
    const { i32 } = layer.context.heap;
    for (let at = root; at !== 0; at = i32[(at + Body.nextInIsland) >> 2]) {
      const { body } = layer.moverAt(at);
      // One more pass aimed it.
      if (body)
        this.count(body, (RELAX_WORK * i32[(at + Body.relaxations) >> 2] + 1) * i32[(at + Body.nodeCount) >> 2]);
    }
    // Constraints between one pair of bodies come in runs.
    let runA = 0;
    let runB = 0;
    let length = 0;
    for (let at = i32[(root + Body.firstConstraint) >> 2]; at !== 0; at = i32[(at + Constraint.next) >> 2]) {
      const a = i32[(at + Constraint.sides + Side.body) >> 2];
      const b = i32[(at + Constraint.sides + Side.byteLength + Side.body) >> 2];
      if (a !== runA || b !== runB) {
        this.countContacts(runA, runB, length);
        runA = a;
        runB = b;
        length = 0;
      }
      length++;
    }
    this.countContacts(runA, runB, length);
  }

  chargeIfDue(): void {
    if (this.totalWork >= WORK_PER_READING) this.charge();
  }

  /** Shares out the time since the last reading. */
  charge(): void {
    const { debtors, works, lastReading } = this;
    this.skip();
    if (this.totalWork === 0) return;
    const rate = (this.lastReading - lastReading) / this.totalWork;
    for (let i = 0; i < debtors.count; i++) debtors.items[i].costMs += rate * works.items[i];
    this.totalMs += this.lastReading - lastReading;
    this.totalWork = debtors.count = works.count = 0;
  }

  private countContacts(a: number, b: number, contacts: number): void {
    if (contacts === 0) return;
    this.countEnd(a, contacts);
    this.countEnd(b, contacts);
  }

  private countEnd(address: number, contacts: number): void {
    if (this.layer.context.heap.getInt(address + Body.surface) === 0) return;
    this.count(this.layer.moverAt(address).body!, CONTACT_WORK * contacts);
  }

  private count(body: SoftBody, work: number): void {
    this.debtors.add(body);
    this.works.add(work);
    this.totalWork += work;
  }
}
