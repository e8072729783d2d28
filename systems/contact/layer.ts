// The one contact layer. It finds what touches what, and solves materials and constraints together, island by island.
import { SpatialHash } from '../../geometry/spatialHash.js';
import { BodyLayout as Body, PairLayout, SurfaceLayout } from '../../kernels/generated.js';
import type { Kernels as ParticleKernels } from '../../kernels/particles/generated.js';
import { CostMeter } from '../budget/costMeter.js';
import { Containment } from '../containment/containment.js';
import type { Cause } from '../containment/faults.js';
import type { Context } from '../context.js';
import type { Pose, Surface } from '../gameBody.js';
import { Roster } from '../roster.js';
import { bound, constant } from '../saving.js';
import { Sleep } from './sleep.js';
import { Touches } from './touches.js';
import {
  type Costed,
  type Mover,
  type Part,
  type Participant,
  type RigidSide,
  type SoftBody,
  groupsInteract,
} from './types.js';

/** How often contacts are looked for in one step, when the solve keeps sending surfaces somewhere new. */
const MAX_ROUNDS = 3;
/** Of the kernels' `Outcome`. */
const [UNTOUCHED, CUT_SHORT] = [0, 2];
/** By the kernels' `Heading`. */
const SURPRISING = 1;
const CAUSES = [undefined, undefined, 'runaway', 'non-finite'] as const;

export class ContactLayer {
  /** In the order they were added, which is the order they are solved in. */
  readonly bodies: SoftBody[] = [];
  /** The fluids, which are counted and profiled as bodies but have no part in this solve. */
  readonly others: Costed[] = [];
  /** Meshes that Rapier's bodies carry, by entity, for `getSurface`. */
  rigidSurfaces?: ReadonlyMap<number, { body: number; surfaceAt(pose: Pose): Surface }>;
  /** The entities whose sag-free start has yet to be worked out. */
  awaitsBalance?: { has(entity: number): boolean };
  readonly participants: Participant[] = [];
  readonly hash = new SpatialHash();
  /** The parts of enabled bodies, in the order of their boxes in `hash`. */
  readonly parts = new Roster<Part>();
  /** Everything else in this step's solve. */
  readonly movers = new Roster<Mover>();
  readonly sleep: Sleep;
  readonly touches: Touches;
  readonly containment = new Containment(this);
  rigidSide!: RigidSide;
  /** What an `add*` call is making, until it is in the world. */
  unfinished: { discard(): void } | undefined = undefined;
  /** Set by the first body of particles, so that a game with none ships no code for them. */
  particles: ParticleKernels | undefined = undefined;
  /** How many want each body's `costMs`. Each adds one, and takes it away when it is done. */
  measuresBodies = 0;
  /** How far into a step an island that can be cut short may go on sweeping. A budget sets it. */
  allowedMs = Infinity;
  readonly costs = new CostMeter(this);
  /** `costs`, in a step that is measured. */
  private meter: CostMeter | undefined = undefined;
  private readonly bodiesByEntity = new Map<number, SoftBody>();
  private readonly moversByAddress = new Map<number, Mover>();
  /** The parts in this round's islands. */
  private readonly solved = new Roster<Part>();
  private readonly starting = new Roster<SoftBody>();
  private readonly queuedRoots = new Roster<number>();
  private readonly roots = new Roster<number>();
  private lastId = 0;
  /** The last step whose solve an error cut short, and whether an island has been dropped from the solve in progress. */
  private abandonedStep = -1;
  private hasDroppedIsland = false;

  constructor(
    readonly context: Context,
    allowSleep: boolean,
  ) {
    this.sleep = new Sleep(this, allowSleep);
    this.touches = new Touches(this);
    // All in one phase, so that no game's system can meet a body half way through its step.
    context.schedule.add('solve', 'predict', bound(this, this.attempt, 'predict'));
    context.schedule.add('solve', 'solve', bound(this, this.attempt, 'solve'));
    context.schedule.add('solve', 'finish', bound(this, this.finish));
    context.schedule.add('solve', 'finish', bound(this.containment, this.containment.judge));
  }

  /** A number that names one owner of constraints. */
  newId(): number {
    return ++this.lastId;
  }

  bodyOf(entity: number): SoftBody | undefined {
    return this.bodiesByEntity.get(entity);
  }

  otherOf(entity: number): Costed | undefined {
    const { others } = this;
    for (let i = 0; i < others.length; i++) if (others[i].entity === entity) return others[i];
    return undefined;
  }

  moverAt(address: number): Mover {
    return this.moversByAddress.get(address)!;
  }

  register(mover: Mover): void {
    this.moversByAddress.set(mover.address, mover);
  }

  unregister(mover: Mover): void {
    this.moversByAddress.delete(mover.address);
  }

  add(body: SoftBody): void {
    this.bodies.push(body);
    this.bodiesByEntity.set(body.entity, body);
    for (const part of body.parts) this.admit(part);
    this.hold(body, false);
  }

  discardUnfinished(): void {
    this.unfinished?.discard();
    this.unfinished = undefined;
  }

  /** Between solves, puts other parts, or none, in the place of one of a body's. */
  replacePart(part: Part, others: Part[]): void {
    const { body } = part;
    this.sleep.disturb(body);
    for (const participant of this.participants) participant.replaced?.(part);
    this.unregister(part);
    this.touches.forget(part.id);
    body.parts.splice(body.parts.indexOf(part), 1, ...others);
    for (const other of others) {
      this.admit(other);
      other.material.hold(other, false);
      other.startedStep = part.startedStep;
      this.aim(other);
    }
  }

  private admit(part: Part): void {
    this.register(part);
    this.touches.name(part.id, constant({ body: part.body, collider: undefined }));
  }

  remove(body: SoftBody): void {
    this.bodies.splice(this.bodies.indexOf(body), 1);
    this.bodiesByEntity.delete(body.entity);
    body.isEnabled = false;
    this.containment.forget(body);
    this.sleep.disturb(body);
    for (const participant of this.participants) participant.removed?.(body);
    for (const part of body.parts) {
      this.unregister(part);
      this.touches.forget(part.id);
    }
    body.release();
  }

  /** Places a body's surface and bounds where it is, and forgets the step that brought it there. */
  hold(body: SoftBody, stop: boolean): void {
    for (const part of body.parts) {
      part.material.hold(part, stop);
      part.startedStep = -1;
      this.aim(part);
    }
  }

  setFriction(friction: number): void {
    this.context.heap.f32[(this.context.kernels.pairAddress() + PairLayout.friction) >> 2] = friction;
  }

  private aim(part: Part): void {
    this.takeHeading(part, this.context.kernels.aimSurface(part.address));
  }

  /** Returns what is wrong with where the part is heading, if anything is. */
  private takeHeading(part: Part, heading = this.context.heap.getInt(part.address + Body.heading)): Cause | undefined {
    part.isSurprised = heading === SURPRISING;
    if (heading <= SURPRISING) this.context.heap.getPosition(part.address + Body.originX, part.surfaceOrigin);
    part.boxOffset = -1;
    return CAUSES[heading];
  }

  /** If one stage of a step throws, as when the heap is full, the bodies are rolled back and the other stages are left out. */
  private attempt(stage: 'predict' | 'solve' | 'finishInKernels'): void {
    const { step } = this.context.clock;
    if (this.abandonedStep === step) return;
    try {
      if (stage === 'predict') this.predict();
      else if (stage === 'solve') this.solve();
      else this.finishInKernels();
    } catch (error) {
      this.abandonedStep = step;
      this.roots.count = 0;
      this.containment.abandonStep();
      throw error;
    }
  }

  private predict(): void {
    const { participants } = this;
    this.context.kernels.clearQueue();
    this.context.kernels.clearPairs();
    for (let i = 0; i < participants.length; i++) participants[i].wakeDisturbed?.();
    this.sleep.wakeIfGravityChanged();
    this.meter = this.measuresBodies > 0 ? this.costs : undefined;
    this.meter?.startStep();
    this.startAwakeBodies();
    this.meter?.charge();
  }

  /** Returns whether there were any that had not started. */
  private startAwakeBodies(): boolean {
    const { bodies, starting } = this;
    const { kernels, clock } = this.context;
    starting.count = 0;
    for (let i = 0; i < bodies.length; i++) {
      const { parts, isAsleep, isEnabled } = bodies[i];
      if (isAsleep || !isEnabled || parts[0].startedStep === clock.step) continue;
      starting.add(bodies[i]);
      for (let k = 0; k < parts.length; k++) {
        parts[k].startedStep = clock.step;
        this.context.heap.f32[(parts[k].address + Body.toleranceScale) >> 2] = bodies[i].quality.toleranceScale;
        parts[k].material.predict(parts[k]);
        if (!parts[k].isIdle) kernels.queueAim(parts[k].address);
      }
    }
    kernels.runQueue();
    for (let i = 0; i < starting.count; i++) {
      const { parts } = starting.items[i];
      let cause: Cause | undefined;
      for (let k = 0; k < parts.length; k++) {
        if (parts[k].isIdle) parts[k].isSurprised = false;
        else cause = this.takeHeading(parts[k]) ?? cause;
        this.meter?.countPass(parts[k]);
      }
      if (cause) this.containment.bench(starting.items[i], cause);
    }
    return starting.count > 0;
  }

  private solve(): void {
    const { kernels } = this.context;
    const { participants, movers } = this;
    kernels.resetConstraints();
    kernels.setColumnStamp(this.context.clock.step);
    movers.count = 0;
    this.hasDroppedIsland = false;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      do this.findPairs();
      while (this.startAwakeBodies());

      const firstNew = kernels.constraintCount();
      this.collideSoftBodies();
      for (let i = 0; i < participants.length; i++) participants[i].constrain?.();
      this.rigidSide.addSupports();
      kernels.stopWarmStarting();
      this.meter?.charge();
      if (!this.solveIslands(firstNew) || this.hasDroppedIsland) break;
    }
    for (let i = 0; i < this.roots.count; i++) kernels.tallyMoments(this.roots.items[i]);
    this.containment.endSolve();
    this.touches.recordContacts();
    for (let i = 0; i < participants.length; i++) participants[i].solved?.();
  }

  /** The broad phase. It wakes whatever an awake body may reach. */
  private findPairs(): void {
    const { bodies, parts, hash } = this;
    const { f32 } = this.context.heap;
    parts.count = 0;
    hash.clear();
    for (let i = 0; i < bodies.length; i++) {
      if (!bodies[i].isEnabled) continue;
      for (let k = 0; k < bodies[i].parts.length; k++) {
        const part = bodies[i].parts[k];
        const at = hash.addBox();
        parts.add(part);
        if (part.boxOffset === at && (part.isIdle || bodies[i].isAsleep)) continue;
        part.boxOffset = at;
        for (let corner = 0; corner < 2; corner++) {
          const from = (part.address + (corner === 0 ? Body.low : Body.high)) >> 2;
          hash.boxes[at + 3 * corner] = part.surfaceOrigin.x + f32[from];
          hash.boxes[at + 3 * corner + 1] = part.surfaceOrigin.y + f32[from + 1];
          hash.boxes[at + 3 * corner + 2] = part.surfaceOrigin.z + f32[from + 2];
        }
      }
    }
    if (parts.count > 0) this.rigidSide.addMovingBoxes();
    hash.findPairs(parts.count);
    for (let pair = 0; pair < hash.pairCount; pair++) {
      const a = parts.items[hash.pairs[2 * pair]];
      const second = hash.pairs[2 * pair + 1];
      if (second >= parts.count) {
        this.rigidSide.approach(second - parts.count, a);
        continue;
      }
      const b = parts.items[second];
      if (a.body.isAsleep !== b.body.isAsleep && this.canCollide(a.body, b.body))
        this.sleep.wake(a.body.isAsleep ? a.body : b.body);
    }
  }

  canCollide(a: SoftBody, b: SoftBody): boolean {
    const { collisionGroups, selfCollision } = this.context.components.SoftBody;
    return a === b
      ? selfCollision[a.row] !== 0 && collisionGroups[a.row] !== 0
      : groupsInteract(collisionGroups[a.row], collisionGroups[b.row]) && !this.containment.keepsApart(a, b);
  }

  private collideSoftBodies(): void {
    const { parts, hash } = this;
    const { kernels, components } = this.context;
    const { friction } = components.SoftBody;
    for (let pair = 0; pair < hash.pairCount; pair++) {
      if (hash.pairs[2 * pair + 1] >= parts.count) continue;
      const a = parts.items[hash.pairs[2 * pair]];
      const b = parts.items[hash.pairs[2 * pair + 1]];
      if (a.body.isAsleep || b.body.isAsleep || !(a.isSurprised || b.isSurprised) || !this.canCollide(a.body, b.body))
        continue;
      this.setFriction((friction[a.body.row] + friction[b.body.row]) / 2);
      this.collide(a.address, b.address);
      this.meter?.countPass(a);
      this.meter?.countPass(b);
    }
    kernels.collideQueued();
    for (let i = 0; i < parts.count; i++) {
      const { body, address, isSurprised } = parts.items[i];
      if (body.isAsleep || !isSurprised) continue;
      // For this, and for the Rapier colliders that it is about to be tested against.
      this.meter?.countPass(parts.items[i]);
      if (!this.canCollide(body, body)) continue;
      this.setFriction(friction[body.row]);
      this.collide(address, address);
    }
    kernels.collideQueued();
  }

  private collide(a: number, b: number): void {
    const { kernels, heap } = this.context;
    if (!this.isSheet(a) || !this.isSheet(b)) return kernels.queuePair(a, b);
    // Contacts keep the order of their pairs.
    const friction = heap.getInt(kernels.pairAddress() + PairLayout.friction);
    kernels.collideQueued();
    heap.setInt(kernels.pairAddress() + PairLayout.friction, friction);
    this.particles!.collideParticles(a, b);
  }

  /** A rod counts as one. */
  private isSheet(address: number): boolean {
    const { heap } = this.context;
    return heap.getInt(heap.getInt(address + Body.surface) + SurfaceLayout.isSheet) !== 0;
  }

  /** Returns whether any part ended up surprised. */
  private solveIslands(firstNewConstraint: number): boolean {
    const { kernels, heap } = this.context;
    const { movers, parts, roots, solved } = this;
    roots.count = 0;
    solved.count = 0;
    for (let i = 0; i < parts.count; i++) {
      const part = parts.items[i];
      part.isIdle &&= heap.getInt(part.address + Body.isStill) !== 0;
      if (part.body.isAsleep || part.isIdle) continue;
      solved.add(part);
      part.isSurprised = false;
      kernels.startIsland(part.address);
    }
    for (let i = 0; i < movers.count; i++) kernels.startIsland(movers.items[i].address);
    kernels.joinIslands();
    for (let i = 0; i < solved.count + movers.count; i++) {
      const mover = i < solved.count ? solved.items[i] : movers.items[i - solved.count];
      if (kernels.enrolInIsland(mover.address)) roots.add(mover.address);
    }

    this.settleIslands(firstNewConstraint);
    let isAnySurprised = false;
    for (let i = 0; i < roots.count; i++) {
      const outcome = heap.getInt(roots.items[i] + Body.outcome);
      if (outcome === CUT_SHORT) this.cutShort(roots.items[i]);
      if (outcome !== UNTOUCHED) isAnySurprised = this.takeHeadings(roots.items[i]) || isAnySurprised;
    }
    this.meter?.charge();
    return isAnySurprised;
  }

  /** Settles and aims the islands that are due. */
  private settleIslands(firstNewConstraint: number): void {
    const { kernels, threads } = this.context;
    const { roots, queuedRoots, meter } = this;
    queuedRoots.count = 0;
    for (let i = 0; i < roots.count; i++) {
      const root = roots.items[i];
      if (kernels.isIslandDue(root, firstNewConstraint) === 0) continue;
      const mayCutShort = Number(this.allowedMs < Infinity && this.mayCutShort(root));
      if (threads.workers && !mayCutShort && kernels.queueIsland(root) !== 0) {
        queuedRoots.add(root);
        continue;
      }
      kernels.settleIsland(root, mayCutShort);
      if (kernels.hasParticles(root) !== 0) {
        this.substepIsland(root);
        kernels.settleIsland(root, mayCutShort);
      }
      kernels.aimIsland();
      meter?.countIsland(root);
      meter?.chargeIfDue();
    }
    kernels.runQueue();
    for (let i = 0; meter && i < queuedRoots.count; i++) meter.countIsland(queuedRoots.items[i]);
  }

  private mayCutShort(root: number): boolean {
    for (let address = root; address !== 0; address = this.context.heap.getInt(address + Body.nextInIsland)) {
      const { body } = this.moverAt(address);
      if (body && (body.roughUntil ?? 0) <= this.context.clock.step) return false;
    }
    return true;
  }

  private cutShort(root: number): void {
    for (let address = root; address !== 0; address = this.context.heap.getInt(address + Body.nextInIsland)) {
      const part = this.moverAt(address) as Part;
      if (part.body) part.material.cutShort?.(part);
    }
  }

  /** Steps the particles against the motion of the other bodies, which then settle under the loads that this finds. */
  private substepIsland(root: number): void {
    const { heap } = this.context;
    for (let address = root; address !== 0; address = heap.getInt(address + Body.nextInIsland)) {
      const part = this.moverAt(address) as Part;
      if (!part.body) continue;
      part.material.estimateGive?.(part);
      if (heap.getInt(address + Body.isSubstepped) !== 0) this.meter?.countSubsteps(part);
    }
    this.particles!.runSubsteps(root);
  }

  /** Returns whether any of its parts is surprised. Those of an island that was not solved again cannot be. */
  private takeHeadings(root: number): boolean {
    const { heap } = this.context;
    let isAnySurprised = false;
    let cause: Cause | undefined;
    for (let address = root; address !== 0; address = heap.getInt(address + Body.nextInIsland)) {
      const mover = this.moverAt(address);
      if (!mover.body) continue;
      const part = mover as Part;
      cause = this.takeHeading(part) ?? cause;
      isAnySurprised ||= part.isSurprised;
    }
    if (cause) this.containment.dropIsland(root, cause);
    this.hasDroppedIsland ||= cause !== undefined;
    return isAnySurprised;
  }

  private finish(): void {
    const { bodies } = this;
    const { step } = this.context.clock;
    this.meter?.skip();
    this.attempt('finishInKernels');
    if (this.abandonedStep === step) return;
    for (let i = 0; i < bodies.length; i++) if (bodies[i].parts[0].startedStep === step) this.finishBody(bodies[i]);
    this.meter?.charge();
    this.touches.endStaleTouches();
    this.sleep.update(this.roots);
  }

  private finishInKernels(): void {
    const { bodies } = this;
    const { kernels, clock } = this.context;
    for (let i = 0; i < bodies.length; i++) {
      const { parts } = bodies[i];
      if (parts[0].startedStep !== clock.step) continue;
      for (let k = 0; k < parts.length; k++) parts[k].material.queueFinish?.(parts[k]);
    }
    kernels.runQueue();
  }

  private finishBody(body: SoftBody): void {
    const { parts } = body;
    try {
      for (let k = 0; k < parts.length; k++) {
        const cause = parts[k].material.finish(parts[k]);
        if (cause) return this.containment.blame(body, cause);
        this.meter?.countPass(parts[k]);
      }
    } catch (error) {
      this.containment.rollBack(body);
      this.context.errors.hold(error);
    }
  }
}
