// The `skin` option of `addCloth`: its checks, and the ties that it gives the nodes.
import { addRow } from '../components/rows.js';
import { columnOf, determinantOf } from '../geometry/affine.js';
import { finish } from '../geometry/slices.js';
import { gather, vertexNormals } from '../geometry/triangles.js';
import { type Vector, addScaled, length, pointAt, subtract, vector } from '../geometry/vectors.js';
import { Garment, type Ties } from '../systems/characters/garment.js';
import type { Skeleton } from '../systems/characters/skeleton.js';
import { Skeletons } from '../systems/characters/skeletons.js';
import type { ParticleBody, ParticleShape } from '../systems/particles/particleBody.js';
import type { BodyOptions } from './bodyOptions.js';
import { checkOptions, checkRange, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { type CheckedMesh, checkFinite, scalePositions } from './meshChecks.js';
import { checkBone, checkInvertible, skeletonOf } from './skeleton.js';

/** One value, a value for each vertex, or a function of a vertex and its index. */
export type WeightMap = number | ArrayLike<number> | ((point: Vector, vertex: number) => number);

export interface ClothSkin {
  /** From `addSkeleton`. */
  skeleton: number;
  /** The same number of each for every vertex, from 1 to 8. A vertex's weights are scaled to add up to 1. */
  bones: ArrayLike<number>;
  weights: ArrayLike<number>;
  /** How far a vertex may leave its skinned place, m. 0 pins it. Default Infinity. */
  maxDistance?: WeightMap;
  /** How far a vertex may sink behind its skinned place, against its normal, m. Default Infinity. */
  backstop?: WeightMap;
  /** The shares of the character's travel and turning that the cloth feels, from 0 to 1. Default 1, as in life. */
  linearInertia?: number;
  angularInertia?: number;
  /** The hardest start or stop that the cloth feels, m/s². Default 100. It is carried through the rest. */
  maxAcceleration?: number;
  /** The vertices in the bind pose, if `mesh` was modelled in another. `mesh` must then be in metres. */
  positions?: ArrayLike<number>;
  /** The way out of the character at each vertex, in the bind pose. Default: the mesh's normals. */
  normals?: ArrayLike<number>;
}

export const FEEL_OPTIONS = ['linearInertia', 'angularInertia', 'maxAcceleration'] as const;
const OPTIONS = ['skeleton', 'bones', 'weights', 'maxDistance', 'backstop', ...FEEL_OPTIONS, 'positions', 'normals'];
export const MAX_INFLUENCES = 8;

export type Feel = Record<(typeof FEEL_OPTIONS)[number], number>;

export function checkFeel(
  call: string,
  { linearInertia = 1, angularInertia = 1, maxAcceleration = 100 }: Partial<Feel>,
): Feel {
  return {
    linearInertia: checkRange(call, 'linearInertia', linearInertia, 0, 1, 'The default is 1.'),
    angularInertia: checkRange(call, 'angularInertia', angularInertia, 0, 1, 'The default is 1.'),
    maxAcceleration: checkRange(call, 'maxAcceleration', maxAcceleration, 0, Infinity, 'The default is 100 m/s².'),
  };
}

/** The scale of a bone's axes. A mirror counts as a negative one along x. */
export function scaleOfBone(matrices: Float64Array, bone: number): Vector {
  const [x, y, z] = [0, 1, 2].map((axis) => length(columnOf(matrices, bone, axis)));
  return vector(Math.sign(determinantOf(matrices, bone)) * x, y, z);
}

/** Returns a value for each of the points. */
export function checkWeightMap(call: string, name: string, map: WeightMap, points: ArrayLike<number>): Float64Array {
  const count = points.length / 3;
  if (typeof map !== 'number' && typeof map !== 'function' && (typeof map !== 'object' || map?.length !== count)) {
    const rule = `${name} must be a number, a function, or an array with a number for each of the ${count} vertices`;
    refuse(call, rule, show(map), 'It is in metres.', TypeError);
  }
  return new Float64Array(count).map((_, vertex) => {
    const value =
      typeof map === 'number' ? map : typeof map === 'function' ? map(pointAt(points, vertex), vertex) : map[vertex];
    if (typeof value === 'number' && value >= 0) return value;
    const got = `${show(value)} at vertex ${vertex}`;
    return refuse(call, `${name} must be at least 0`, got, 'It is in metres. Infinity sets no limit.');
  });
}

function checkPerVertex(call: string, name: string, values: ArrayLike<number>, mesh: CheckedMesh): Float64Array {
  const count = mesh.positions.length;
  if (values?.length !== count)
    refuse(call, `${name} must have ${count} numbers, as mesh.positions has`, show(values), 'Or leave it out.');
  checkFinite(call, name, values);
  return Float64Array.from(values);
}

/** Returns copies in which each vertex's weights add up to 1, the heaviest first. */
export function checkInfluences(
  call: string,
  { bones, weights }: Pick<ClothSkin, 'bones' | 'weights'>,
  vertexCount: number,
  boneCount: number,
  [one, many] = ['vertex', 'vertices'],
): Pick<Ties, 'bones' | 'weights'> {
  const each = bones?.length / vertexCount;
  if (!Number.isInteger(each) || each < 1 || each > MAX_INFLUENCES) {
    const rule = `skin.bones must have from 1 to ${MAX_INFLUENCES} numbers for each of the ${vertexCount} ${many}`;
    refuse(call, rule, show(bones), 'Most renderers have four.');
  }
  if (weights?.length !== bones.length)
    refuse(call, `skin.weights must have ${bones.length} numbers, as skin.bones has`, show(weights), 'Pad with zeros.');
  const sorted = { bones: new Int32Array(bones.length), weights: new Float64Array(bones.length) };
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    const slots = Array.from({ length: each }, (_, k) => each * vertex + k);
    for (const at of slots) {
      checkRange(call, `each weight of ${one} ${vertex}`, weights[at], 0, Number.MAX_VALUE, 'Check skin.weights.');
      // Exporters leave any index in a slot that has no weight.
      if (weights[at] > 0) checkBone(call, `each bone of ${one} ${vertex}`, bones[at], boneCount);
    }
    const sum = slots.reduce((total, at) => total + weights[at], 0);
    if (!(sum > 0 && sum < Infinity))
      refuse(call, `each ${one} must have some weight`, `${sum} for ${one} ${vertex}`, 'Give it a weight of 1.');
    slots.sort((a, b) => weights[b] - weights[a]);
    slots.forEach((at, k) => {
      sorted.bones[each * vertex + k] = weights[at] > 0 ? bones[at] : 0;
      sorted.weights[each * vertex + k] = weights[at] / sum;
    });
  }
  return sorted;
}

/** The bone that holds the most of these vertices, and their centre. */
export function findAnchor(
  { points, bones, weights }: Pick<Ties, 'points' | 'bones' | 'weights'>,
  held: number[],
  boneCount: number,
): Pick<Ties, 'anchor' | 'pivot'> {
  const each = (3 * bones.length) / points.length;
  const totals = new Float64Array(boneCount);
  const pivot = vector();
  for (const vertex of held) {
    addScaled(pivot, pointAt(points, vertex), 1 / held.length, pivot);
    for (let at = each * vertex; at < each * (vertex + 1); at++) totals[bones[at]] += weights[at];
  }
  return { anchor: totals.indexOf(Math.max(...totals)), pivot };
}

/** A skin that has passed its checks. Its ties are still those of the mesh's vertices. */
export class CheckedSkin {
  /** What the cloth's shape is made with. */
  readonly scale = vector(1, 1, 1);
  readonly pinned: number[];
  private readonly skeleton: Skeleton;
  private readonly ties: Ties;
  private readonly feel: Feel;

  constructor(
    private readonly call: string,
    private readonly physics: Physics,
    options: BodyOptions & { skin?: ClothSkin },
    private readonly mesh: CheckedMesh,
    pinned: number[],
  ) {
    const skin = options.skin!;
    checkOptions(call, 'skin', skin, OPTIONS);
    const misplaced = (['scale', 'position', 'rotation'] as const).find((name) => options[name] !== undefined);
    if (misplaced) {
      const wayOut = 'Put it in the bone matrices.';
      refuse(call, "a skinned cloth's size and pose come from its bones", `the option ${misplaced}`, wayOut, TypeError);
    }
    const { latest, boneCount } = (this.skeleton = skeletonOf(call, physics, skin.skeleton));
    this.feel = checkFeel(call, skin);

    const vertices = Array.from({ length: mesh.positions.length / 3 }, (_, vertex) => vertex);
    const points = checkPerVertex(call, 'skin.positions', skin.positions ?? mesh.positions, mesh);
    const normals =
      skin.normals ??
      (skin.positions ? undefined : mesh.normals) ??
      finish(vertexNormals({ positions: points, indices: mesh.indices }));
    const ties = {
      points,
      normals: checkPerVertex(call, 'skin.normals', normals, mesh),
      maxDistances: checkWeightMap(call, 'maxDistance', skin.maxDistance ?? Infinity, mesh.positions),
      backstops: checkWeightMap(call, 'backstop', skin.backstop ?? Infinity, mesh.positions),
      ...checkInfluences(call, skin, vertices.length, boneCount),
    };
    for (const vertex of pinned) ties.maxDistances[vertex] = 0;
    this.pinned = vertices.filter((vertex) => ties.maxDistances[vertex] === 0);
    this.ties = { ...ties, ...findAnchor(ties, this.pinned.length > 0 ? this.pinned : vertices, boneCount) };

    const { anchor } = this.ties;
    checkInvertible(call, 'the bone that holds the cloth', latest, anchor);
    if (!skin.positions) this.scale = scaleOfBone(latest, anchor);
  }

  /** Before the body enters the world. */
  tie(body: ParticleBody): void {
    const garment = new Garment(body, this.skeleton, this.tiesOfNodes(body.shape));
    engineOf(this.call, this.physics).subject(Skeletons).addGarment(garment);
  }

  addComponent(entity: number): void {
    addRow(this.physics.world, entity, this.physics.components.Garment, this.feel);
  }

  /** Of vertices that are sewn together, the one that is held closest speaks for all. */
  private tiesOfNodes({ rest, vertices, spacing }: ParticleShape): Ties {
    const { ties } = this;
    const scaled = scalePositions(this.mesh.positions, this.scale);
    const chosen = new Int32Array(rest.length / 3).fill(-1);
    vertices.nodes.forEach((node, vertex) => {
      // A vertex that no triangle uses is drawn at node 0, wherever it was.
      if (node === 0 && length(subtract(pointAt(scaled, vertex), pointAt(rest, 0))) > 0.01 * spacing) return;
      if (chosen[node] < 0 || ties.maxDistances[vertex] < ties.maxDistances[chosen[node]]) chosen[node] = vertex;
    });
    const pick = (values: ArrayLike<number>): Float64Array =>
      gather(values, chosen, values.length / vertices.nodes.length);
    return {
      ...ties,
      points: pick(ties.points),
      normals: pick(ties.normals),
      maxDistances: pick(ties.maxDistances),
      backstops: pick(ties.backstops),
      bones: Int32Array.from(pick(ties.bones)),
      weights: pick(ties.weights),
    };
  }
}
