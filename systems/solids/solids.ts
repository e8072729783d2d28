// The solids of one physics world.
import { addEntity } from 'bitecs';
import { addRow, rowOf } from '../../components/rows.js';
import type { Components } from '../../components/index.js';
import { SurfaceLayout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { Skinner } from './drawing.js';
import { placeAtRest } from './placement.js';
import { Shared } from './sharing.js';
import { SolidBody, type SolidRecipe } from './solidBody.js';
import { SolidMaterial } from './solidMaterial.js';
import type { StoredShape } from './storedShape.js';

const SPARE_SHAPES = 4;

export class Solids {
  readonly shapes = new Shared<StoredShape>(SPARE_SHAPES);
  readonly skinner = new Skinner();
  private readonly material: SolidMaterial;

  constructor(private readonly layer: ContactLayer) {
    this.material = new SolidMaterial(layer.context);
  }

  /** `finish` runs once the body is in the layer, before a game's observers hear of it. */
  add(
    recipe: SolidRecipe,
    settings: Record<keyof Components['SoftBody'], number>,
    finish: (body: SolidBody) => void,
  ): number {
    const { layer } = this;
    const { world, components, heap, kernels } = layer.context;
    const entity = addEntity(world);
    const body = new SolidBody(layer, this.material, entity, rowOf(world, entity), recipe);
    placeAtRest(body, recipe);
    layer.add(body);
    const { shape } = recipe;
    for (const { address, stored } of shape.isMeasured ? [] : body.parts) {
      // With no gap to close, a body must fold by about its own radius to touch itself.
      heap.setFloat(stored.surface + SurfaceLayout.clearance, kernels.measureClearance(address, stored.radius));
    }
    shape.isMeasured = true;
    finish(body);
    addRow(world, entity, components.SoftBody, settings);
    const { tetCount, nodeCount } = shape.shape;
    addRow(world, entity, components.Solid, {
      mass: body.mass,
      tetCount,
      nodeCount,
      nodeOffset: body.nodes,
      pieceCount: body.parts.length,
    });
    return entity;
  }
}
