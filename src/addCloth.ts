import { addRow } from '../components/rows.js';
import { type Vector, length, normalize } from '../geometry/vectors.js';
import { chooseGrain, weave } from '../geometry/weave.js';
import { ClothBody } from '../systems/cloth/clothBody.js';
import { bound } from '../systems/saving.js';
import { prestressCloth } from '../systems/cloth/prestress.js';
import { adding } from '../systems/containment/atomic.js';
import { SagFreeStart } from '../systems/sag/sagFreeStart.js';
import { BODY_OPTIONS, type BodyOptions, checkBodyOptions } from './bodyOptions.js';
import { checkOptions, checkVector, refuse, show } from './checks.js';
import { type ClothMaterial, checkFabric } from './clothMaterials.js';
import { CheckedClothMeshes, type ClothMeshes } from './clothMeshes.js';
import { CheckedSkin, type ClothSkin } from './clothSkin.js';
import { checkSagFree } from './checkSagFree.js';
import { type Physics, engineOf } from './engine.js';
import { checkScale } from './meshChecks.js';
import { checkChamber, checkPressure } from './pressure.js';
import { sheetShapeOf } from './sheetShape.js';

export interface ClothOptions extends ClothMeshes, BodyOptions {
  /** Default: cotton. */
  material?: ClothMaterial;
  /** The direction of the warp, in the mesh's axes. Default: along the mesh's edges, and up if that is one of their directions. */
  grain?: Vector;
  /** The gap kept from other surfaces, m. Default 0.005, or a sixth of the vertex spacing if that is less. Thinner tangles sooner. */
  thickness?: number;
  /** Ties it to the bones of a character, which then give its size and pose. */
  skin?: ClothSkin;
  /** Fills a closed mesh with gas, at this many pascals above the air's while it has the mesh's volume. A party balloon has about 1,000. */
  pressure?: number;
  /** Makes it hold the shape that it is given, under gravity and against what it touches in its first step. See `getSagReport`. Default false. */
  sagFree?: boolean;
}

const CALL = 'addCloth';
const OPTIONS = [
  'mesh',
  'drawn',
  'targetTriangles',
  'material',
  'grain',
  'thickness',
  'skin',
  'pressure',
  'sagFree',
  ...BODY_OPTIONS,
];
/** It stands in for the losses in the threads, and for still air. */
const DRAG = 0.5;

function checkGrain(grain: Vector): Vector {
  if (length(checkVector(CALL, 'grain', grain)) === 0)
    refuse(CALL, 'grain must not be zero', show(grain), 'Leave it out to follow the edges of the mesh.');
  return normalize(grain);
}

/** Makes a cloth or a shell, and returns its entity. Remove it with bitECS's `removeEntity(physics.world, entity)`. */
export function addCloth(physics: Physics, options: ClothOptions): number {
  const engine = engineOf(CALL, physics);
  const { layer, world, components } = engine;
  checkOptions(CALL, 'options', options, OPTIONS);
  const fabric = checkFabric(CALL, options.material ?? {});
  const meshes = new CheckedClothMeshes(CALL, options, fabric.tearStrain);
  const { mesh } = meshes;
  const launch = checkBodyOptions(CALL, { ...options, drag: options.drag ?? DRAG }, mesh.positions);
  const grain = options.grain === undefined ? undefined : checkGrain(options.grain);
  const skin = options.skin === undefined ? undefined : new CheckedSkin(CALL, physics, options, mesh, launch.pinned);
  const scale = skin?.scale ?? checkScale(CALL, options.scale ?? 1);
  const pinned = skin?.pinned ?? launch.pinned;
  const shape = sheetShapeOf(CALL, {
    mesh: meshes.simulated(scale, pinned),
    scale,
    pinned,
    thickness: options.thickness,
    areaDensity: fabric.areaDensity,
  });
  const sagFree = (fabric.hasRestAngles = checkSagFree(CALL, options.sagFree, shape.masses.length));
  if (sagFree && (skin || options.pressure !== undefined))
    refuse(CALL, 'sagFree must not go with skin or pressure', 'both', 'Those hold a cloth in shape by themselves.');
  shape.drawn = meshes.riding(scale);
  const chamber = options.pressure === undefined ? undefined : checkChamber(CALL, shape);
  const pressure = chamber ? checkPressure(CALL, options.pressure!, shape, chamber) : 0;
  const rest = { positions: shape.rest, indices: shape.triangles };
  return adding(layer, () => {
    const body = new ClothBody(layer, shape, fabric, weave(rest, grain ?? chooseGrain(rest)));
    if (chamber) body.inflate(chamber, pressure);
    skin?.tie(body);
    return body.enter(launch, (entity) => {
      addRow(world, entity, components.Cloth, { pressure });
      skin?.addComponent(entity);
      if (!sagFree) return;
      const start = engine.subject(SagFreeStart);
      start.add(entity, prestressCloth);
      body.onTopologyChange.push(bound(start, start.restart, entity));
    });
  });
}
