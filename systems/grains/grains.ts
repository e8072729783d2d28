// The bodies of bonded grains in one world: makes them, tests their bonds after each solve, and parts what has broken.
import { addComponent, addEntity, hasComponent, removeComponent, removeEntity } from 'bitecs';
import { addRow, rowOf } from '../../components/rows.js';
import { type Sliced, finish } from '../../geometry/slices.js';
import { type Vector, dot } from '../../geometry/vectors.js';
import { GrainPieceLayout as Layout } from '../../kernels/grains/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Participant, SoftBody } from '../contact/types.js';
import type { Blast } from '../fracture/blast.js';
import type { Fragments } from '../fragments/fragments.js';
import type { BodySettings } from '../gameBody.js';
import { bound } from '../saving.js';
import { Crack, peakOf, setsOf } from './crack.js';
import { GrainBody, type GrainRecipe } from './grainBody.js';
import { type GrainPiece, buildPiece } from './grainPiece.js';
import { blastLoadsOn, kickPiece } from './kicks.js';
import { fitRigidly, motionOf, placesOf } from './motion.js';
import { heldGrains, partPiece } from './parting.js';

/** A loose piece becomes a fragment once it has been at rest, or only moving, for this long, s, with bonds that use under this share of their strength. */
const [REST_SECONDS, SLACK_SECONDS, SLACK_USAGE] = [0.25, 2, 0.3];
/** It must also be within this many grain radii of its rest shape, which is the one that a fragment has. */
const MAX_MISFIT = 0.5;
/** Contacts that close no faster than this many times what gravity adds in a step are at rest. */
const RESTING = 1.1;

export interface GrainOrder {
  preparing: Sliced<GrainRecipe>;
  settings: BodySettings;
  velocity: Vector;
  angularVelocity: Vector;
  fragments: Fragments;
}

export class Grains implements Participant {
  private readonly bodies: GrainBody[] = [];
  /** The share of this step's impulses that each island is to get back, by its root. */
  private readonly refunds = new Map<number, number>();
  private fragments!: Fragments;

  constructor(private readonly layer: ContactLayer) {
    const { watchers, components, backlog, schedule } = layer.context;
    // Before Rapier's bodies are handed their impulses.
    layer.participants.unshift(this);
    schedule.add('solve', 'grains', bound(this, this.partPieces), 2);
    watchers.onRemove(components.SoftBody, bound(backlog, backlog.cancel));
  }

  /** Under a frame budget the entity is `Pending` until the backlog has made its body. */
  add(order: GrainOrder): number {
    const { world, components, backlog } = this.layer.context;
    const entity = addEntity(world);
    this.layer.context.births.enrol(entity);
    const job = this.make(entity, order);
    this.fragments = order.fragments;
    if (backlog.isOpen) {
      backlog.add(entity, job);
      addComponent(world, entity, components.Pending);
    } else {
      finish(job);
    }
    addRow(world, entity, components.SoftBody, order.settings);
    return entity;
  }

  removed(body: SoftBody): void {
    if (body instanceof GrainBody) this.bodies.splice(this.bodies.indexOf(body), 1);
  }

  blasted(blast: Blast): void {
    for (const body of this.bodies) {
      for (const piece of body.isEnabled ? body.parts : []) {
        const loads = blastLoadsOn(piece, blast);
        if (loads.length === 0) continue;
        this.layer.sleep.wake(body);
        kickPiece(piece, loads);
      }
    }
  }

  solved(): void {
    const { bodies, refunds } = this;
    const { step } = this.layer.context.clock;
    for (let i = 0; i < bodies.length; i++) {
      const { parts } = bodies[i];
      for (let k = 0; k < parts.length; k++) if (parts[k].startedStep === step) this.testBonds(parts[k]);
    }
    if (refunds.size === 0) return;
    for (const [root, share] of refunds) if (!bodies[0].kernels.refundImpulses(root, share)) refunds.delete(root);
    for (const { parts, kernels } of bodies) {
      for (const piece of parts)
        if (piece.startedStep === step) piece.keptSpeed = 1 - (refunds.get(kernels.islandOf(piece.address)) ?? 0);
    }
    refunds.clear();
  }

  private testBonds(piece: GrainPiece): void {
    const { address, body, kick } = piece;
    piece.kick = undefined;
    const { kernels } = body;
    const { heap, gravity, timestep, backlog } = this.layer.context;
    kernels.measureImpact(address, RESTING * Math.sqrt(dot(gravity, gravity)) * timestep * timestep);
    const blow = heap.f32[(address + Layout.blow) >> 2];
    if (piece.fate) return this.refund(piece, 0);
    // One that the budget has frozen is still broken by a blow.
    if (body.quality.holdsShape && blow === 0) return;

    const before = heap.f32[(address + Layout.energy) >> 2];
    kernels.followLoads(address);
    piece.usage = kernels.rateBonds(address);
    const energy = heap.f32[(address + Layout.energy) >> 2];
    const stored = Math.min(before, energy);
    if (!(piece.usage * Math.max(1, peakOf(energy, stored, blow)) >= 1)) return;
    const crack = (piece.fate = new Crack(piece, stored, blow, kick));
    if (!backlog.isOpen) finish(crack.run());
    this.refund(piece, crack.spent);
  }

  /** Gives what is hitting a piece all of its speed back, but for an energy. It meets the new pieces in a later step. */
  private refund({ address, body }: GrainPiece, spent: number): void {
    const share = body.kernels.refundFor(address, spent);
    if (!(share > 0)) return;
    const root = body.kernels.islandOf(address);
    this.refunds.set(root, Math.min(share, this.refunds.get(root) ?? 1));
  }

  private partPieces(): void {
    const { bodies } = this;
    const { backlog, clock } = this.layer.context;
    for (let i = bodies.length - 1; i >= 0; i--) {
      const body = bodies[i];
      // One that was rolled back may still have a crack to run.
      if (!body || (body.parts[0].startedStep !== clock.step && !body.parts.some(hasFate))) continue;
      let isDue = false;
      for (let k = 0; k < body.parts.length; k++) {
        if (body.parts[k].isLoose && !body.parts[k].fate) this.timeQuiet(body.parts[k]);
        isDue ||= body.parts[k].fate !== undefined;
      }
      this.report(body);
      if (!isDue || backlog.has(body.entity)) continue;
      backlog.add(body.entity, this.partAll(body));
      if (!backlog.isOpen) backlog.finish(body.entity);
    }
  }

  private timeQuiet(piece: GrainPiece): void {
    const { heap, timestep } = this.layer.context;
    // A fragment's colliders fit less closely, and would prise a pinned piece apart.
    const isFree = !piece.isClamped && heap.getInt(piece.address + Layout.isLodged) === 0;
    const isSlack = isFree && piece.usage < SLACK_USAGE;
    piece.slackSeconds = isSlack ? piece.slackSeconds + timestep : 0;
    piece.restSeconds = isSlack && piece.isQuiet ? piece.restSeconds + timestep : 0;
    const isDue = piece.restSeconds >= REST_SECONDS || piece.slackSeconds >= SLACK_SECONDS;
    if (!isDue && !(isFree && piece.body.isHurried)) return;
    piece.restSeconds = piece.slackSeconds = 0;
    const { misfit } = fitRigidly(piece, [...piece.grains.keys()], placesOf(piece), motionOf(piece));
    if (misfit < MAX_MISFIT * piece.body.recipe.model.radius && heldGrains(piece).length === 0) piece.fate = 'fragment';
  }

  private *partAll(body: GrainBody): Sliced {
    for (let piece; this.bodies.includes(body) && (piece = body.parts.find(hasFate));) {
      yield* partPiece(piece, this.fragments);
      if (this.bodies.includes(body)) this.recount(body);
    }
  }

  private report(body: GrainBody): void {
    const { usage, solves } = this.layer.context.components.Grains;
    const { parts, row } = body;
    usage[row] = 0;
    for (let k = 0; k < parts.length; k++) usage[row] = Math.max(usage[row], parts[k].usage);
    solves[row] = body.solves;
    body.solves = 0;
  }

  private recount(body: GrainBody): void {
    const { Grains: facts } = this.layer.context.components;
    for (const [name, value] of Object.entries(countsOf(body))) facts[name as keyof typeof facts][body.row] = value;
  }

  private *make(entity: number, { preparing, velocity, angularVelocity }: GrainOrder): Sliced {
    const { layer } = this;
    const { world, components } = layer.context;
    let body;
    const made: GrainPiece[] = [];
    try {
      body = new GrainBody(layer, yield* preparing);
      const all = [...body.recipe.isPinned.keys()];
      for (const members of setsOf(all, body)) yield* buildPiece(body, members, made);
      body.parts.push(...made.splice(0));
      body.takeStock();
      body.placeAtRest(body.recipe);
      body.launch(velocity, angularVelocity);
    } catch (error) {
      body?.release();
      removeEntity(world, entity);
      throw error;
    } finally {
      for (const piece of made) piece.release();
    }
    body.entity = body.recipe.lineage.entity = entity;
    body.row = rowOf(world, entity);
    body.isEnabled = !hasComponent(world, entity, components.Disabled);
    layer.add(body);
    this.bodies.push(body);
    if (hasComponent(world, entity, components.Asleep)) layer.sleep.putToSleep([body]);
    addRow(world, entity, components.Grains, {
      ...countsOf(body),
      grainRadius: body.recipe.model.radius,
      usage: 0,
      solves: 0,
    });
    if (layer.bodyOf(entity) === body) removeComponent(world, entity, components.Pending);
  }
}

const hasFate = ({ fate }: GrainPiece): boolean => fate !== undefined;

const countsOf = ({ mass, parts, isBroken }: GrainBody) => ({
  mass,
  grainCount: parts.reduce((sum, { grains }) => sum + grains.length, 0),
  pieceCount: parts.length,
  brokenBonds: isBroken.reduce((sum, flag) => sum + flag, 0),
});
