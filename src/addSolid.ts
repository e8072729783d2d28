import { type Sliced, finish, inSlices } from '../geometry/slices.js';
import type { SolidShape } from '../geometry/solidShape.js';
import { type Vector, add, addScaled, pointAt, rotate, setPoint, vector } from '../geometry/vectors.js';
import { adding } from '../systems/containment/atomic.js';
import type { Pose, Surface } from '../systems/gameBody.js';
import { bound } from '../systems/saving.js';
import { PendingSolid } from '../systems/solids/pendingSolid.js';
import { arrangePins, attachPins } from '../systems/solids/pins.js';
import { type Key, isSameKey } from '../systems/solids/sharing.js';
import type { SolidRecipe } from '../systems/solids/solidBody.js';
import { Solids } from '../systems/solids/solids.js';
import { acquireMaterial } from '../systems/solids/storedMaterial.js';
import { StoredShape } from '../systems/solids/storedShape.js';
import { prestressSolid, skipStages } from '../systems/solids/prestress.js';
import { SagFreeStart } from '../systems/sag/sagFreeStart.js';
import { BODY_OPTIONS, type BodyOptions, checkBodyOptions } from './bodyOptions.js';
import { checkOptions, checkRange, refuse, show } from './checks.js';
import { checkSagFree } from './checkSagFree.js';
import { type Engine, type Physics, engineOf } from './engine.js';
import type { MeshData } from './meshChecks.js';
import { type SolidMaterial, checkMaterial } from './materials.js';
import {
  type SolidGeometry,
  type TetData,
  buildShape,
  checkGeometry,
  checkShape,
  drawnMeshOf,
} from './solidGeometry.js';

export interface SolidOptions extends BodyOptions {
  /** Any triangle mesh that is not flat. It may be open, unwelded, inside out or in many parts. */
  mesh?: MeshData;
  /** Ready-made tetrahedra, in place of `mesh`. */
  tets?: TetData;
  /** The bytes of a file made by `pliant bake`, in place of `mesh`. */
  asset?: ArrayBuffer | Uint8Array;
  material: SolidMaterial;
  /** About how many tetrahedra to fill `mesh` with, from 5 to 20,000. Default 1000. More bend more finely, and cost more. */
  targetTets?: number;
  /** Multiplies Young's modulus, by 0.001 to 1000: a number for each of `tets`, or a function of a point of the mesh as given. */
  stiffnessScale?: ArrayLike<number> | ((point: Vector) => number);
  /** Makes it hold the shape that it is given, under gravity and against what it touches in its first step. See `getSagReport`. Default false. */
  sagFree?: boolean;
}

const CALL = 'addSolid';
const OPTIONS = ['mesh', 'tets', 'asset', 'material', 'targetTets', 'stiffnessScale', 'sagFree', ...BODY_OPTIONS];

const checkStiffness = (factor: number): number =>
  checkRange(CALL, 'each stiffnessScale', factor, 1e-3, 1e3, 'It multiplies youngModulus: 1 leaves it as it is.');

type StiffnessScale = Float32Array | ((point: Vector) => number) | undefined;

/** Returns a copy of an array. A function can only be checked once there are tetrahedra. */
function checkStiffnessScale(
  given: SolidOptions['stiffnessScale'],
  { kind, indices, baked }: SolidGeometry,
): StiffnessScale {
  if (given === undefined || typeof given === 'function') return given;
  const hasOwnTets = baked?.shape.drawsNodes ?? kind === 'tets';
  if (!hasOwnTets || given?.length !== (baked?.shape.tetCount ?? indices.length / 4)) {
    refuse(
      CALL,
      'stiffnessScale must be a function, or have a number for each of tets',
      show(given),
      'With a mesh, pass (point) => factor.',
    );
  }
  return Float32Array.from(given, checkStiffness);
}

function* sampleStiffness(given: (point: Vector) => number, scale: Vector, shape: SolidShape): Sliced<Float32Array> {
  const scales = new Float32Array(Math.max(...shape.pieces.map(({ sourceTets }) => sourceTets.at(-1)!)) + 1).fill(1);
  for (const { positions, tets, sourceTets } of shape.pieces) {
    yield* inSlices(sourceTets.length, 100, (tet) => {
      const { x, y, z } = tets
        .subarray(4 * tet, 4 * tet + 4)
        .reduce((sum, node) => addScaled(sum, pointAt(positions, node), 1 / 4), vector());
      scales[sourceTets[tet]] = checkStiffness(given(vector(x / scale.x, y / scale.y, z / scale.z)));
    });
  }
  return scales;
}

/** All that `addSolid` was given, checked and copied. */
interface Order extends Pick<SolidRecipe, 'elasticity' | 'position' | 'rotation'> {
  geometry: SolidGeometry;
  shapeKey: Key;
  stiffnessScale: StiffnessScale;
  pinned: number[];
}

function* makeShape(engine: Engine, { geometry, shapeKey }: Order): Sliced<StoredShape> {
  const { shapes, pending } = engine.subject(Solids);
  if (engine.backlog.isOpen && ![...pending.values()].some((other) => isSameKey(shapeKey, other.shapeKey)))
    checkShape(geometry);
  yield;
  // One ahead of it in the backlog may have had the same mesh.
  const found = shapes.find(shapeKey);
  if (found) return found;
  const { shape, indices, normals } = yield* buildShape(geometry);
  const stored = new StoredShape(engine.heap, shape, indices, normals);
  return yield* shapes.add(shapeKey, stored, stored.build());
}

/** It does not yield for a body like one that exists, unless it has a function to sample. */
function* prepareRecipe(engine: Engine, order: Order): Sliced<SolidRecipe> {
  const solids = engine.subject(Solids);
  const { shapes } = solids;
  const { stiffnessScale, elasticity, position, rotation } = order;
  const shape = shapes.find(order.shapeKey) ?? (yield* makeShape(engine, order));
  const giveUpShape = bound(shapes, shapes.giveUp, shape);
  let isHandedOn = false;
  try {
    const stiffnessScales =
      typeof stiffnessScale === 'function'
        ? yield* sampleStiffness(stiffnessScale, order.geometry.scale, shape.shape)
        : stiffnessScale;
    const pins = arrangePins(shape, order.pinned);
    const recipe = { shape, elasticity, stiffnessScales, pins, position, rotation, giveUpShape };
    // The last one given up is kept, so the body will find it.
    shape.materials.giveUp(yield* acquireMaterial(engine.heap, recipe, elasticity, engine.timestep));
    if (!shape.isMeasured) yield* solids.measureClearance(recipe);
    isHandedOn = true;
    return recipe;
  } finally {
    if (!isHandedOn) giveUpShape();
  }
}

function drawAtRest(geometry: SolidGeometry, { position, rotation }: Pose): Surface {
  const { positions: rest, normals, indices } = finish(drawnMeshOf(geometry));
  const positions = new Float32Array(rest.length);
  const point = vector();
  for (let v = 0; v < rest.length / 3; v++) {
    setPoint(positions, v, add(position, rotate(rotation, pointAt(rest, v, point), point), point));
    setPoint(normals, v, rotate(rotation, pointAt(normals, v, point), point));
  }
  return { positions, normals, indices };
}

/**
 * Makes a soft solid and returns its entity. Remove it with bitECS's `removeEntity(physics.world, entity)`.
 * Under a frame budget, the first body of a mesh or material is `Pending` for some steps.
 */
export function addSolid(physics: Physics, options: SolidOptions): number {
  return addSolidOf(physics, options);
}

/** As `addSolid`. A caller that has had to read the geometry passes it as `checked`. */
export function addSolidOf(physics: Physics, options: SolidOptions, checked?: SolidGeometry): number {
  const engine = engineOf(CALL, physics);
  checkOptions(CALL, 'options', options, OPTIONS);
  const geometry = checked ?? checkGeometry(CALL, options);
  const elasticity = checkMaterial(CALL, options.material, engine.subject(Solids).tearing !== undefined);
  const { settings, position, rotation, velocity, angularVelocity, pinned } = checkBodyOptions(
    CALL,
    options,
    geometry.positions,
  );
  const stiffnessScale = checkStiffnessScale(options.stiffnessScale, geometry);
  const sagFree = checkSagFree(CALL, options.sagFree);

  const { kind, targetTets, scale, indices, positions, normals, baked } = geometry;
  const shapeKey = [
    kind,
    targetTets,
    scale.x,
    scale.y,
    scale.z,
    ...(baked ? [baked.file] : [positions, indices, normals]),
  ];
  const order = { geometry, shapeKey, elasticity, stiffnessScale, pinned, position, rotation };
  const standIn = new PendingSolid(shapeKey, () => drawAtRest(geometry, order));
  return adding(engine.layer, () => {
    const entity = engine.subject(Solids).add(prepareRecipe(engine, order), settings, standIn, (body) => {
      body.launch(velocity, angularVelocity);
      attachPins(body, engine.attachments);
    });
    if (sagFree) engine.subject(SagFreeStart).add(entity, prestressSolid, skipStages);
    return entity;
  });
}
