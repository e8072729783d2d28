// One blow on one breakable, from the step that it landed in to the pieces that it leaves.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { removeEntity } from 'bitecs';
import type { Sliced } from '../../geometry/slices.js';
import { ZERO, add, cross, length, rotate, scale, subtract } from '../../geometry/vectors.js';
import { inheritSettings } from '../fragments/inherit.js';
import { type FragmentShape, shapeFragment, traceShape } from '../fragments/shape.js';
import type { GameBody } from '../gameBody.js';
import { findBody } from '../rapier/handles.js';
import { type Blow, type Load, inWorld } from './blow.js';
import { type Breakable, latticeOf, meshPoseOf, wholeOf } from './breakable.js';
import type { Breakables } from './breakables.js';
import type { CellMesh } from './cellMesh.js';
import { exchange, limitedTo, resultantOf } from './exchange.js';
import { type Contact, GENTLE } from './impacts.js';
import { type Perforation, carryThrough, perforationOf } from './perforation.js';
import { type Loose, pushThrough, shareBlast, sweep, swell } from './scatter.js';
import { type Shard, coarsen } from './shard.js';
import { Shatter } from './shatter.js';

/** A piece keeps the cells that it was cut with if it has this many. Otherwise it gets about as many new ones as this. */
const ENOUGH_CELLS = 30;
const FRAGMENT_TETS = 80;
/** New pieces are about to meet what broke them, and that blow is spent. They are spared for this long, s. */
const GRACE = 0.15;
/** After a cut has failed, s. */
const RESPITE = 0.5;

export class Strike {
  /** Once the coarse analysis has decided. */
  breaks: boolean | undefined = undefined;
  readonly work: Sliced;
  private overload = 0;
  /** What the projectiles lost, J, and the impulse that they gave, N·s. */
  private energy = 0;
  private given = 0;
  /** For the projectiles that go right through. */
  private readonly holes = new Map<Contact, Perforation>();
  /** Bodies that wait for the rest to be built. */
  private readonly built: RigidBody[] = [];

  /** `contacts` have their points in the coordinates of the mesh. A blast has none. */
  constructor(
    private readonly breakables: Breakables,
    readonly breakable: Breakable,
    private readonly blowOn: (lattice: CellMesh) => Sliced<Blow>,
    readonly contacts: Contact[],
  ) {
    this.work = this.run();
  }

  /** The moving bodies that it touched. */
  get others(): RigidBody[] {
    const { rigid } = this.breakables.context;
    return this.contacts.flatMap(({ body }) => (body === undefined ? [] : (findBody(rigid, body) ?? [])));
  }

  /** Those of them that hit it. */
  get projectiles(): RigidBody[] {
    return this.others.filter(({ handle }) =>
      this.contacts.some(({ body, speed }) => body === handle && speed > GENTLE),
    );
  }

  /**
   * The body gave way when the force reached its strength, so each thing that hit it gives only that share of its
   * impulse. Rapier's bodies have been put back as they were before the step. A soft one cannot be, so it is refunded.
   */
  giveWay(body: RigidBody): void {
    const pose = meshPoseOf(this.breakable.fragment, body);
    const share = 1 / this.overload;
    const { others } = this;
    for (const contact of this.contacts) {
      if (contact.speed <= GENTLE) continue;
      const { point, impulse } = inWorld(pose, resultantOf(contact.points));
      const borne = { impulse: share * length(impulse), energy: (share * length(impulse) * contact.speed) / 2 };
      if (contact.soft) {
        // A piece that is pinched passes the impulse on to what is behind it, and can return only what set itself moving.
        const taken = limitedTo(contact.speed, body, { point, impulse });
        // Nor can the soft body have lost more than a bounce would take. Wedged, it is pushed far harder, but from all sides.
        const soft = contact.soft as GameBody;
        const lost = Math.min(1, (2 * soft.mass * contact.speed) / length(taken));
        // Only the soft body's front may have been stopped. Spread over all of it, more than half could add energy.
        const refund = scale(taken, (lost * (1 - share)) / 2);
        soft.pushEvenly(refund);
        body.applyImpulseAtPoint(scale(refund, -1), point, true);
        this.given += borne.impulse;
        this.energy += borne.energy;
      } else {
        const other = others.find(({ handle }) => handle === contact.body);
        const hole = other && perforationOf(this.breakable, body, other, resultantOf(contact.points).point);
        if (hole) this.holes.set(contact, hole);
        const load = { point, impulse: hole ? scale(hole.direction, hole.impulse) : scale(impulse, share) };
        // Neither a kinematic body nor a fixed one can be slowed.
        const exchanged = body.isDynamic() || other?.isDynamic() ? exchange(other, body, load) : borne;
        this.given += exchanged.impulse;
        this.energy += exchanged.energy;
      }
    }
  }

  private *run(): Sliced {
    const { breakables, breakable } = this;
    const { context, fragments } = breakables;
    const { fragment, brittle } = breakable;
    const { lineage, entity } = fragment;
    let shatter: Shatter | undefined;
    let blow: Blow | undefined;
    let isCut = false;
    try {
      const lattice = yield* latticeOf(breakable);
      blow = yield* this.blowOn(lattice);
      shatter = new Shatter(context, brittle, lattice, wholeOf(breakable, lattice), blow, breakables.spares);
      this.overload = blow.loads.length > 0 ? yield* shatter.judge() : 0;
      this.breaks = this.overload > 1;
      if (!this.breaks) return this.withstand(blow);
      yield;

      const shards = yield* shatter.run();
      shatter.release();
      if (shards.length < 2) throw new RangeError('No crack could part it.');
      const shapes: FragmentShape[] = [];
      for (const shard of shards) {
        const made = yield* shapeFragment(shard.mesh, { facets: shard.facets, slack: brittle.crackSpacing / 2 });
        // So that the frame that first draws them has less to do.
        if (context.backlog.isOpen) yield* traceShape(made, lineage.source);
        if (shard.cells.length >= ENOUGH_CELLS) yield* coarsen(shard);
        shapes.push(made);
        this.built.push(fragments.buildBody(lineage, made, { isFixed: shard.isPinned }, !context.backlog.isOpen));
        yield;
      }
      isCut = true;
      this.replace(shards, shapes, lattice, blow);
    } catch (error) {
      // From then on, it is a game's own observer that has thrown.
      if (isCut) throw error;
      this.breaks = false;
      breakable.fromStep = context.clock.step + RESPITE / context.timestep;
      const body = fragments.bodyOf(fragment);
      const point = body && blow ? inWorld(meshPoseOf(fragment, body), resultantOf(blow.loads)).point : ZERO;
      fragments.announce({ entity, fragments: [], point, energy: this.energy, failed: (error as Error).message });
      breakables.report();
    } finally {
      shatter?.release();
      for (const body of this.built) context.rigid.removeRigidBody(body);
      breakables.passages.close(entity);
    }
  }

  /** Rapier has already dealt with an impact. A blast is yet to push. */
  private withstand({ loads }: Blow): void {
    if (this.contacts.length === 0) this.breakables.push(this.breakable.fragment, loads);
  }

  private replace(shards: Shard[], shapes: FragmentShape[], lattice: CellMesh, blow: Blow): void {
    const { breakables, breakable, contacts } = this;
    const { context, fragments } = breakables;
    const { fragment, brittle } = breakable;
    const parent = fragments.bodyOf(fragment);
    if (!parent) return;
    const pose = meshPoseOf(fragment, parent);
    const [velocity, angularVelocity] = [parent.linvel(), parent.angvel()];
    const bodies = this.built.splice(0);
    breakables.passages.close(fragment.entity);
    inheritSettings(parent, bodies);
    const loose: Loose[] = [];
    const entities = shards.map(({ cells, facets, isPinned, seed }, i) => {
      const lever = rotate(pose.rotation, subtract(shapes[i].centre, fragment.shape.centre));
      const motion = { ...pose, velocity: add(velocity, cross(angularVelocity, lever)), angularVelocity };
      const entity = fragments.adopt(bodies[i], fragment.lineage, shapes[i], motion, { isFixed: isPinned });
      const meshing = {
        lattice: cells.length >= ENOUGH_CELLS ? { ...lattice, cells, period: undefined } : undefined,
        targetTets: FRAGMENT_TETS,
      };
      const fromStep = isPinned ? 0 : context.clock.step + GRACE / context.timestep;
      breakables.add({ fragment: fragments.of(entity)!, brittle, meshing, facets, isPinned, seed, fromStep });
      if (!isPinned) loose.push({ body: bodies[i], shape: shapes[i] });
      return entity;
    });

    const hits = contacts.filter(({ speed }) => speed > GENTLE);
    const main: Load = resultantOf(contacts.length > 0 ? hits.flatMap(({ points }) => points) : blow.loads);
    const speed = Math.max(0, ...hits.map((hit) => hit.speed));
    if (contacts.length === 0) shareBlast(loose, shapes, blow, pose);
    else if (!breakable.isPinned) swell(loose, fragment.shape.centre, pose.rotation, { energy: this.energy, speed });
    else {
      const impulse = scale(main.impulse, this.given / (length(main.impulse) || 1));
      pushThrough(loose, { point: main.point, impulse }, pose, lattice.spacing, { energy: this.energy, speed });
    }
    for (const projectile of this.projectiles) {
      const hit = hits.find(({ body }) => body === projectile.handle)!;
      const hole = this.holes.get(hit);
      if (hole) carryThrough(context.rigid, projectile, [parent, ...bodies], hole);
      else sweep(loose, projectile, resultantOf(hit.points), pose, lattice.spacing / 2);
    }

    fragments.announce({
      entity: fragment.entity,
      fragments: entities,
      point: inWorld(pose, main).point,
      energy: this.energy,
    });
    removeEntity(context.world, fragment.entity);
    context.rigid.propagateModifiedBodyPositionsToColliders();
    breakables.report();
  }
}
