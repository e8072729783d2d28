// The solids of one physics world.
import { addComponent, addEntity, hasComponent, removeComponent, removeEntity } from 'bitecs';
import { addRow, rowOf } from '../../components/rows.js';
import type { Sliced } from '../../geometry/slices.js';
import { SurfaceLayout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { BodySettings } from '../gameBody.js';
import { bound } from '../saving.js';
import { Skinner } from './drawing.js';
import type { PendingSolid } from './pendingSolid.js';
import { placeAtRest } from './placement.js';
import { Shared } from './sharing.js';
import { SolidBody, type SolidRecipe } from './solidBody.js';
import { SolidMaterial } from './solidMaterial.js';
import type { StoredShape } from './storedShape.js';

/** In node spacings. Looking further would make a fine body slow to measure. */
const MAX_CLEARANCE = 6;
const SPARE_SHAPES = 4;
const VERTICES_PER_SLICE = 20;

export class Solids {
  readonly shapes = new Shared<StoredShape>(SPARE_SHAPES);
  readonly skinner = new Skinner();
  readonly pending = new Map<number, PendingSolid>();
  /** What cuts solids and what tears them, if the game has asked for those. */
  cuts: object | undefined = undefined;
  tearing: object | undefined = undefined;
  private readonly material: SolidMaterial;

  constructor(private readonly layer: ContactLayer) {
    this.material = new SolidMaterial(layer);
    layer.context.watchers.onRemove(layer.context.components.SoftBody, bound(this, this.forget));
  }

  private forget(entity: number): void {
    this.layer.context.backlog.cancel(entity);
    this.pending.delete(entity);
  }

  /**
   * Makes a body of the recipe that `preparing` returns. Under a frame budget, if that yields, `standIn` takes its place
   * until the backlog has done so. `finish` runs once the body is in the layer, before a game's observers hear of it.
   */
  add(
    preparing: Sliced<SolidRecipe>,
    settings: BodySettings,
    standIn: PendingSolid,
    finish: (body: SolidBody) => void,
  ): number {
    const { world, components, backlog } = this.layer.context;
    const ticket: { entity?: number } = {};
    const job = this.prepare(preparing, ticket, finish);
    const ready = backlog.begin(job);
    const entity = (ticket.entity = addEntity(world));
    this.layer.context.births.enrol(entity);
    if (ready) {
      const body = this.create(entity, ready.value, finish);
      addRow(world, entity, components.SoftBody, settings);
      this.announce(body);
    } else {
      this.pending.set(entity, standIn);
      backlog.add(entity, job);
      addComponent(world, entity, components.Pending);
      addRow(world, entity, components.SoftBody, settings);
    }
    return entity;
  }

  /** Finds how far each piece of a new shape must fold to touch itself. That takes a body, which never joins the layer. */
  *measureClearance(recipe: SolidRecipe): Sliced {
    const { layer } = this;
    const { heap, kernels } = layer.context;
    const body = new SolidBody(layer, this.material, this.skinner, -1, -1, { ...recipe, giveUpShape: () => {} });
    try {
      placeAtRest(body, recipe);
      layer.hold(body, false);
      for (const { address, stored } of body.parts) {
        const count = heap.getInt(stored.surface + SurfaceLayout.vertexCount);
        // With no gap to close, a body must fold by about its own radius to touch itself.
        const limit = Math.min(stored.radius, MAX_CLEARANCE * stored.spacing);
        let clearance = limit;
        for (let first = 0; first < count; first += VERTICES_PER_SLICE) {
          yield;
          const end = Math.min(first + VERTICES_PER_SLICE, count);
          clearance = Math.min(clearance, kernels.measureClearance(address, limit, first, end));
        }
        heap.setFloat(stored.surface + SurfaceLayout.clearance, clearance);
      }
      recipe.shape.isMeasured = true;
    } finally {
      body.release();
    }
  }

  /** If the ticket has an entity by the end, the work has been waiting in the backlog. */
  private *prepare(
    preparing: Sliced<SolidRecipe>,
    ticket: { entity?: number },
    finish: (body: SolidBody) => void,
  ): Sliced<SolidRecipe> {
    let recipe;
    try {
      recipe = yield* preparing;
    } catch (error) {
      if (ticket.entity !== undefined) removeEntity(this.layer.context.world, ticket.entity);
      throw error;
    }
    if (ticket.entity !== undefined) this.arrive(ticket.entity, recipe, finish);
    return recipe;
  }

  /** Puts a body in the place of its stand-in, and catches up with what the game has done to that. */
  private arrive(entity: number, recipe: SolidRecipe, finish: (body: SolidBody) => void): void {
    const { layer } = this;
    const { world, components } = layer.context;
    const standIn = this.pending.get(entity);
    // The game's `stiffnessScale` may have removed it.
    if (!standIn) return recipe.giveUpShape();
    this.pending.delete(entity);
    const body = this.create(entity, recipe, finish);
    if (standIn.surface) this.skinner.adopt(body, standIn.surface);
    body.isEnabled = !hasComponent(world, entity, components.Disabled);
    if (hasComponent(world, entity, components.Asleep)) layer.sleep.putToSleep([body]);
    for (const command of standIn.commands) command(body);
    this.announce(body);
    if (layer.bodyOf(entity) === body) removeComponent(world, entity, components.Pending);
  }

  /** The body has yet to be placed, to join the layer and to be announced. */
  build(entity: number, recipe: SolidRecipe): SolidBody {
    const { layer } = this;
    return new SolidBody(layer, this.material, this.skinner, entity, rowOf(layer.context.world, entity), recipe);
  }

  private create(entity: number, recipe: SolidRecipe, finish: (body: SolidBody) => void): SolidBody {
    const { layer } = this;
    let body;
    try {
      body = this.build(entity, recipe);
      placeAtRest(body, recipe);
      layer.add(body);
      finish(body);
      return body;
    } catch (error) {
      if (body) layer.remove(body);
      else recipe.giveUpShape();
      removeEntity(layer.context.world, entity);
      throw error;
    }
  }

  announce(body: SolidBody): void {
    const { world, components } = this.layer.context;
    const { tetCount, nodeCount } = body.shape.shape;
    addRow(world, body.entity, components.Solid, {
      mass: body.mass,
      tetCount,
      nodeCount,
      nodeOffset: body.nodes,
      pieceCount: body.parts.length,
    });
  }
}
