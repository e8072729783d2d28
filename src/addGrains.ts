import type { Sliced } from '../geometry/slices.js';
import type { Vector } from '../geometry/vectors.js';
import { adding } from '../systems/containment/atomic.js';
import type { Lineage } from '../systems/fragments/fragment.js';
import { Fragments } from '../systems/fragments/fragments.js';
import type { GrainRecipe } from '../systems/grains/grainBody.js';
import { Grains } from '../systems/grains/grains.js';
import { BODY_OPTIONS, type BodyOptions, checkBodyOptions, checkPinned } from './bodyOptions.js';
import { checkInteger, checkOptions } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { type GrainMaterial, checkGrainMaterial } from './grainMaterials.js';
import { type GrainShape, type GrainShapeOptions, checkGrainShape } from './grainShape.js';
import { checkScale } from './meshChecks.js';

/** A pinned grain is also held from turning. A function given as `pinned` is asked about the grains' centres as well as the vertices. */
export interface GrainsOptions extends BodyOptions, GrainShapeOptions {
  material: GrainMaterial;
  /** Chooses the bonds' strengths and the shapes of the crumbs. Default 0. */
  seed?: number;
}

const OPTIONS = ['mesh', 'centers', 'targetGrains', 'grainRadius', 'material', 'seed', ...BODY_OPTIONS];

/** The caller's vertices and then the grains, of which a list can name only the first. */
function checkPins(
  call: string,
  pinned: BodyOptions['pinned'],
  { vertices, centres }: GrainShape,
  scale: Vector,
): number[] {
  const factors = [scale.x, scale.y, scale.z];
  const asked = typeof pinned === 'function' ? centres.map((value, at) => value / factors[at % 3]) : [];
  return checkPinned(call, pinned, [...Array.from(vertices), ...asked]);
}

/** As `addGrains`, and also gives what its fragments will have in common. */
export function addGrainsAs(call: string, physics: Physics, options: GrainsOptions): Lineage {
  const engine = engineOf(call, physics);
  checkOptions(call, 'options', options, OPTIONS);
  const material = checkGrainMaterial(call, options.material);
  const seed = checkInteger(call, 'seed', options.seed ?? 0, 0, 2 ** 31 - 1, 'Any will do.');
  const scale = checkScale(call, options.scale ?? 1);
  const { settings, position, rotation, velocity, angularVelocity } = checkBodyOptions(
    call,
    { ...options, pinned: [] },
    [],
  );
  const shape = checkGrainShape(call, options, scale, seed);
  const pins = checkPins(call, options.pinned, shape, scale);
  const { friction, collisionGroups, gravityScale } = settings;
  const { density } = material;
  const lineage = {
    entity: -1,
    family: 0,
    source: shape.source,
    density,
    friction,
    restitution: 0,
    collisionGroups,
    gravityScale,
  };

  function* prepare(): Sliced<GrainRecipe> {
    const model = yield* shape.modelling;
    const { vertexGrains, volumes } = model;
    const isPinned = new Uint8Array(volumes.length);
    for (const pin of pins) isPinned[vertexGrains[pin] ?? pin - vertexGrains.length] = 1;
    return { model, material, isPinned, seed, lineage, attachments: engine.attachments, position, rotation };
  }
  const fragments = engine.subject(Fragments);
  const order = { preparing: prepare(), settings, velocity, angularVelocity, fragments };
  lineage.entity = adding(engine.layer, () => engine.subject(Grains).add(order));
  lineage.family = engine.births.familyOf(lineage.entity);
  return lineage;
}

/**
 * Makes a body of bonded grains, which bends, and then snaps or crumbles, and returns its entity. What breaks off becomes
 * fragments, and the entity is removed when nothing else is left. Under a frame budget it is `Pending` for some steps.
 */
export function addGrains(physics: Physics, options: GrainsOptions): number {
  return addGrainsAs('addGrains', physics, options).entity;
}
