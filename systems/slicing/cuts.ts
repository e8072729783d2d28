// The cuts and tears that the solids of one world are waiting for, and the work of putting pieces in a solid's place.
import { addComponent, addEntity, hasComponent } from 'bitecs';
import { addRow } from '../../components/rows.js';
import type { Sliced } from '../../geometry/slices.js';
import { type Division, divideShape } from '../../geometry/slicing/divideShape.js';
import type { Incision } from '../../geometry/slicing/incision.js';
import { type Vector, copy, copyQuaternion } from '../../geometry/vectors.js';
import type { Attachments } from '../contact/attachments.js';
import type { ContactLayer } from '../contact/layer.js';
import { SKIN } from '../contact/surfaces.js';
import type { PhysicsEvent, SplitEvent } from '../events.js';
import type { BodySettings } from '../gameBody.js';
import { bound } from '../saving.js';
import { attachPins } from '../solids/pins.js';
import type { SolidBody, SolidRecipe } from '../solids/solidBody.js';
import type { Solids } from '../solids/solids.js';
import { acquireMaterial } from '../solids/storedMaterial.js';
import { StoredShape } from '../solids/storedShape.js';
import { inheritMotion, inheritPins, inheritRestShapes, inheritStiffness } from './inheritance.js';
import { inheritStroke } from './strokes.js';

export interface Cut {
  incision: Incision;
  cause: SplitEvent['cause'];
  /** In the world. */
  point: Vector;
}

interface Order extends Cut {
  body: SolidBody;
  /** Whether it was made on a body that has been divided since. It may well miss this piece. */
  isInherited: boolean;
}

/** A piece's contacts start with no impulses. Under a budget, they may take this many steps to find them. */
const ROUGH_STEPS = 10;

export class Cuts {
  /** The first is being worked on. */
  private readonly queue: Order[] = [];
  /** Those that have yet to be reported. A cut can be made between steps, when no frame is collecting them. */
  private readonly events: PhysicsEvent[] = [];
  private isWorking = false;

  constructor(
    private readonly layer: ContactLayer,
    private readonly solids: Solids,
    private readonly attachments: Attachments,
  ) {
    // Before the solve, so that a game hears of a piece before it hears of what that touches.
    layer.context.schedule.add('solve', 'cuts', bound(this, this.report), -1);
  }

  private report(): void {
    if (this.events.length > 0) this.layer.touches.events.push(...this.events.splice(0));
  }

  /** A sag-free body has no settled rest shape to hand on until it has been balanced. */
  canCut(body: SolidBody): boolean {
    return body.isEnabled && !this.layer.awaitsBalance?.has(body.entity);
  }

  isWaiting(body: SolidBody): boolean {
    for (let i = 0; i < this.queue.length; i++) if (this.queue[i].body === body) return true;
    return false;
  }

  /** Makes them at once, or under a frame budget, when the backlog has time. */
  add(body: SolidBody, cuts: Cut[]): void {
    this.queue.push(...cuts.map((cut) => ({ ...cut, body, isInherited: false })));
    if (this.isWorking || this.queue.length === 0) return;
    const { backlog } = this.layer.context;
    const job = this.work();
    if (!backlog.begin(job)) backlog.add(this, job);
  }

  /** Work on a body that has been removed is dropped at its next slice. */
  private *work(): Sliced {
    const { queue, layer } = this;
    this.isWorking = true;
    try {
      while (queue.length > 0) {
        yield;
        const { body } = queue[0];
        const job = this.divide(queue[0]);
        try {
          while (layer.bodyOf(body.entity) === body && !job.next().done) yield;
        } finally {
          job.return();
          queue.shift();
        }
      }
    } finally {
      this.isWorking = false;
    }
  }

  private *divide({ body, incision, cause, point, isInherited }: Order): Sliced {
    const { recipe, entity } = body;
    const { shape, indices, normals } = body.shape;
    const event: SplitEvent = { type: 'split', entity, pieces: [], cause, point, area: 0 };
    const recipes: SolidRecipe[] = [];
    try {
      let division;
      try {
        division = yield* divideShape({ shape, indices, normals, cut: recipe.cut }, incision, recipe.pins.points, SKIN);
        if (!division && isInherited) return;
        if (!division) throw new RangeError('The cut does not reach deep enough into the solid.');
        for (let heir = 0; heir < division.heirs.length; heir++) yield* this.prepare(body, division, heir, recipes);
        // For the pieces' own arrays, as `replace` could not be left half done.
        body.arena.heap.makeRoom((2 + recipes.length) * body.arena.usedBytes + 2 ** 16);
      } catch (error) {
        // The body has not been touched so far.
        if (!(error instanceof RangeError)) throw error;
        this.events.push({ ...event, failed: error.message });
        return;
      }
      // A new material that it is waiting for would be set on the old body.
      this.layer.context.backlog.finish(entity);
      const pieces = this.replace(body, division, recipes.splice(0));
      const area = division.sections.reduce((sum, section) => sum + section.area, 0);
      this.events.push({ ...event, pieces: pieces.map((piece) => piece.entity), area });
      this.announce(body, pieces);
    } finally {
      for (const unused of recipes) unused.giveUpShape();
    }
  }

  /** The recipe is listed as soon as it holds any of the heap. */
  private *prepare(old: SolidBody, division: Division, heir: number, recipes: SolidRecipe[]): Sliced {
    const { heap, timestep } = this.layer.context;
    const { shape: own, indices, normals, cut } = division.heirs[heir];
    const shape = new StoredShape(heap, own, indices, normals);
    const recipe = {
      ...old.recipe,
      shape,
      cut,
      elasticity: old.elasticity,
      stiffnessScales: inheritStiffness(old, division.heirs[heir]),
      pins: inheritPins(old, division, heir),
      giveUpShape: bound(shape, shape.release),
    };
    recipes.push(recipe);
    yield;
    yield* shape.build();
    // The last one given up is kept, so the body will find it.
    shape.materials.giveUp(yield* acquireMaterial(heap, recipe, recipe.elasticity, timestep));
    yield* this.solids.measureClearance(recipe);
    yield;
  }

  /** The first piece takes over the entity. */
  private replace(old: SolidBody, { heirs, follow }: Division, recipes: SolidRecipe[]): SolidBody[] {
    const { layer, attachments, queue } = this;
    const { world, births } = layer.context;
    layer.sleep.disturb(old);
    const pieces = recipes.map((recipe, heir) => {
      const entity = heir === 0 ? old.entity : addEntity(world);
      births.enrol(entity, births.familyOf(old.entity));
      const body = this.solids.build(entity, { ...recipe, elasticity: old.elasticity });
      copy(old.pinPosition, body.pinPosition);
      copyQuaternion(old.pinRotation, body.pinRotation);
      body.isEnabled = old.isEnabled;
      body.roughUntil = layer.context.clock.step + ROUGH_STEPS;
      heirs[heir].descents.forEach((descent, index) => {
        const [part, from] = [body.parts[index], old.parts[descent.piece]];
        inheritRestShapes(part, from, descent);
        inheritMotion(part, from, descent);
        inheritStroke(part, from);
      });
      return body;
    });
    // Each piece has arranged its pins afresh.
    for (const pin of attachments.links.filter(({ body, entity }) => body === old && entity === undefined))
      attachments.remove(pin);
    old.parts.forEach((part, index) =>
      attachments.rehome(part, ({ nodes, weights }) => {
        const { heir, piece, ...point } = follow({ piece: index, nodes, weights });
        return { part: pieces[heir].parts[piece], ...point };
      }),
    );
    this.events.push(...layer.touches.endTouchesOf(old));
    layer.remove(old);
    for (const body of pieces) {
      layer.add(body);
      attachPins(body, attachments);
    }
    for (const order of queue.splice(1))
      queue.push(...(order.body === old ? pieces.map((body) => ({ ...order, body, isInherited: true })) : [order]));
    return pieces;
  }

  /** Gives the pieces their components. A game's observers hear of each as it does, and may remove it. */
  private announce(old: SolidBody, pieces: SolidBody[]): void {
    const { layer, solids } = this;
    const { world, components } = layer.context;
    const columns = Object.entries(components.SoftBody);
    const settings = Object.fromEntries(columns.map(([name, column]) => [name, column[old.row]])) as BodySettings;
    const mode = components.Rigidity.mode[old.row];
    const isDisabled = hasComponent(world, old.entity, components.Disabled);
    for (const body of pieces) {
      const share = body.mass / old.mass;
      const [forceX, forceY, forceZ] = [settings.forceX * share, settings.forceY * share, settings.forceZ * share];
      addRow(world, body.entity, components.SoftBody, { ...settings, forceX, forceY, forceZ });
      if (layer.bodyOf(body.entity) !== body) continue;
      if (isDisabled) addComponent(world, body.entity, components.Disabled);
      solids.announce(body);
      components.Rigidity.mode[body.row] = mode;
    }
  }
}
