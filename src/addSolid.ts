import { type Sliced, finish, inSlices } from '../geometry/slices.js';
import type { SolidShape } from '../geometry/solidShape.js';
import {
  IDENTITY,
  type Quaternion,
  type Vector,
  ZERO,
  add,
  addScaled,
  pointAt,
  rotate,
  setPoint,
  vector,
} from '../geometry/vectors.js';
import type { Surface } from '../systems/solids/drawing.js';
import { PendingSolid } from '../systems/solids/pendingSolid.js';
import { arrangePins } from '../systems/solids/pins.js';
import { type Pose, launch } from '../systems/solids/placement.js';
import { type Key, isSameKey } from '../systems/solids/sharing.js';
import type { SolidRecipe } from '../systems/solids/solidBody.js';
import { Solids } from '../systems/solids/solids.js';
import { acquireMaterial } from '../systems/solids/storedMaterial.js';
import { StoredShape } from '../systems/solids/storedShape.js';
import { checkPriority } from './budget.js';
import {
  checkFlag,
  checkInteger,
  checkOptions,
  checkRange,
  checkRotation,
  checkVector,
  refuse,
  show,
} from './checks.js';
import { type Engine, type Physics, engineOf } from './engine.js';
import { type SolidMaterial, checkMaterial } from './materials.js';
import {
  type MeshData,
  type SolidGeometry,
  type TetData,
  buildShape,
  checkGeometry,
  checkShape,
  drawnMeshOf,
} from './solidGeometry.js';

export interface SolidOptions {
  /** Any triangle mesh that is not flat. It may be open, unwelded, inside out or in many parts. */
  mesh?: MeshData;
  /** Ready-made tetrahedra, in place of `mesh`. */
  tets?: TetData;
  material: SolidMaterial;
  /** About how many tetrahedra to fill `mesh` with, from 5 to 20,000. Default 1000. More bend more finely, and cost more. */
  targetTets?: number;
  /** Applied to the mesh first. Default 1. Use 0.01 for a model in centimetres. */
  scale?: number | Vector;
  /** Where the mesh's origin goes, and how the mesh is turned about it. Bodies that differ only in these share their data. */
  position?: Vector;
  rotation?: Quaternion;
  /** m/s and rad/s. */
  velocity?: Vector;
  angularVelocity?: Vector;
  /** Vertices that stay where they start, until `movePins`: their indices, or a test of a vertex as given, before `scale`. */
  pinned?: ArrayLike<number> | ((vertex: Vector) => boolean);
  /** Multiplies Young's modulus, by 0.001 to 1000: a number for each of `tets`, or a function of a point of the mesh as given. */
  stiffnessScale?: ArrayLike<number> | ((point: Vector) => number);
  /** Default 0.5. Averaged with the other surface's, unless a Rapier collider has another combine rule. */
  friction?: number;
  /** Slows all motion, as air would, 1/s. Default 0. */
  drag?: number;
  /** Default 1. */
  gravityScale?: number;
  /** As Rapier's: memberships in the high 16 bits, filter in the low 16. Default all. 0 collides with nothing. */
  collisionGroups?: number;
  /** Default true. It costs nothing until the body bends far enough to reach itself. */
  selfCollision?: boolean;
  /** Default true. */
  canSleep?: boolean;
  /** Under a frame budget, bodies of lower priority give up accuracy first. Default 0. */
  priority?: number;
}

const CALL = 'addSolid';
const OPTIONS = [
  'mesh',
  'tets',
  'material',
  'targetTets',
  'scale',
  'position',
  'rotation',
  'velocity',
  'angularVelocity',
  'pinned',
  'stiffnessScale',
  'friction',
  'drag',
  'gravityScale',
  'collisionGroups',
  'selfCollision',
  'canSleep',
  'priority',
];

function checkSettings(options: SolidOptions) {
  const {
    friction = 0.5,
    drag = 0,
    gravityScale = 1,
    collisionGroups = 0xffffffff,
    selfCollision = true,
    canSleep = true,
    priority = 0,
  } = options;
  return {
    friction: checkRange(CALL, 'friction', friction, 0, 100, 'Ice is about 0.05, rubber 1.'),
    drag: checkRange(CALL, 'drag', drag, 0, 1000, 'It is in 1/s: try 0.1.'),
    gravityScale: checkRange(CALL, 'gravityScale', gravityScale, -1000, 1000, 'The default is 1.'),
    collisionGroups: checkInteger(
      CALL,
      'collisionGroups',
      collisionGroups,
      -(2 ** 31),
      2 ** 32 - 1,
      'Use (memberships << 16) | filter.',
    ),
    selfCollision: Number(checkFlag(CALL, 'selfCollision', selfCollision)),
    canSleep: Number(checkFlag(CALL, 'canSleep', canSleep)),
    priority: checkPriority(CALL, priority),
    visible: 1,
    forceX: 0,
    forceY: 0,
    forceZ: 0,
  };
}

function checkPinned(pinned: SolidOptions['pinned'] = [], { positions }: SolidGeometry): number[] {
  const count = positions.length / 3;
  if (typeof pinned === 'function') {
    const chosen = Array.from({ length: count }, (_, v) => v).filter((v) => pinned(pointAt(positions, v)));
    if (chosen.length === 0)
      refuse(CALL, 'a pinned function must choose some vertex', 'none', 'Check its units and axes, or leave it out.');
    return chosen;
  }
  if (typeof pinned?.length !== 'number')
    refuse(CALL, 'pinned must be an array or a function', show(pinned), 'For one vertex, use [vertex].', TypeError);
  return Array.from(pinned, (vertex) =>
    checkInteger(CALL, 'each pinned vertex', vertex, 0, count - 1, 'They count vertices, from zero.'),
  );
}

const checkStiffness = (factor: number): number =>
  checkRange(CALL, 'each stiffnessScale', factor, 1e-3, 1e3, 'It multiplies youngModulus: 1 leaves it as it is.');

type StiffnessScale = Float32Array | ((point: Vector) => number) | undefined;

/** Returns a copy of an array. A function can only be checked once there are tetrahedra. */
function checkStiffnessScale(given: SolidOptions['stiffnessScale'], { kind, indices }: SolidGeometry): StiffnessScale {
  if (given === undefined || typeof given === 'function') return given;
  if (kind === 'mesh' || given?.length !== indices.length / 4) {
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
  const giveUpShape = (): void => shapes.giveUp(shape);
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
  const engine = engineOf(CALL, physics);
  checkOptions(CALL, 'options', options, OPTIONS);
  const geometry = checkGeometry(options);
  const elasticity = checkMaterial(CALL, options.material);
  const settings = checkSettings(options);
  const position = checkVector(CALL, 'position', options.position ?? ZERO);
  const rotation = checkRotation(CALL, 'rotation', options.rotation ?? IDENTITY);
  const velocity = checkVector(CALL, 'velocity', options.velocity ?? ZERO);
  const angularVelocity = checkVector(CALL, 'angularVelocity', options.angularVelocity ?? ZERO);
  const pinned = checkPinned(options.pinned, geometry);
  const stiffnessScale = checkStiffnessScale(options.stiffnessScale, geometry);

  const { kind, targetTets, scale, indices, positions, normals } = geometry;
  const shapeKey = [kind, targetTets, scale.x, scale.y, scale.z, positions, indices, normals];
  const order = { geometry, shapeKey, elasticity, stiffnessScale, pinned, position, rotation };
  const standIn = new PendingSolid(shapeKey, () => drawAtRest(geometry, order));
  return engine.subject(Solids).add(prepareRecipe(engine, order), settings, standIn, (body) => {
    launch(body, velocity, angularVelocity);
    for (const { vertex, rest } of body.recipe.pins.swinging) {
      engine.attachments.add(body.pointOf(vertex), { kind: 'world', point: add(position, rotate(rotation, rest)) });
    }
  });
}
