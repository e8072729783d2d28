// The `skin` and `body` options of `addHair`: their checks, and the ties that they give the nodes.
import { addRow } from '../components/rows.js';
import { rotationOf } from '../geometry/affine.js';
import type { Strand } from '../geometry/rodShape.js';
import { type Quaternion, type Vector, pointAt, quaternion, setPoint } from '../geometry/vectors.js';
import { Garment, type Ties } from '../systems/characters/garment.js';
import { Mounts, matrixOf } from '../systems/characters/mounts.js';
import { Skeletons } from '../systems/characters/skeletons.js';
import type { ParticleBody } from '../systems/particles/particleBody.js';
import type { BodyOptions } from './bodyOptions.js';
import { checkOptions, refuse } from './checks.js';
import { FEEL_OPTIONS, type Feel, checkFeel, checkInfluences, findAnchor, scaleOfBone } from './clothSkin.js';
import type { Engine } from './engine.js';
import { checkScale } from './meshChecks.js';
import { checkRigidBody } from './rigidBody.js';
import { checkBone, checkInvertible, skeletonOf } from './skeleton.js';

/** The inertias and `maxAcceleration` are as a cloth's. */
export interface HairSkin extends Partial<Feel> {
  /** From `addSkeleton`. */
  skeleton: number;
  /** One bone for all the roots, or from 1 to 8 for each strand, with as many weights. */
  bones: number | ArrayLike<number>;
  weights?: ArrayLike<number>;
}

/** Give at most one. With neither, `movePins` carries the roots. */
export interface HairParent {
  /** Roots it on the bones of a character. The points are then in the bind pose. */
  skin?: HairSkin;
  /** Roots it on a Rapier rigid body, which does not feel it. The points are then in that body's frame. */
  body?: { handle: number };
}

export interface CheckedParent {
  /** What the shape is made with, and what takes the bind pose to the shape. */
  scale: Vector;
  boneScale: Vector;
  rotation: Quaternion;
  /** Before the body enters the world. */
  tie(body: ParticleBody): void;
  addComponent(entity: number): void;
}

type Influences = Pick<Ties, 'bones' | 'weights'>;

const onOneBone = (bone: number, strands: Strand[]): Influences => ({
  bones: new Int32Array(strands.length).fill(bone),
  weights: new Float64Array(strands.length).fill(1),
});

/** Every node has the bones of its root. */
function tiesOf(
  { shape }: ParticleBody,
  strands: Strand[],
  roots: Influences,
  boneScale: Vector,
  boneCount: number,
): Ties {
  const count = shape.masses.length;
  const each = roots.bones.length / strands.length;
  const { x, y, z } = boneScale;
  const ties = {
    points: shape.rest.map((value, i) => value / [x, y, z][i % 3]),
    normals: new Float64Array(3 * count),
    maxDistances: new Float64Array(count).fill(Infinity),
    backstops: new Float64Array(count).fill(Infinity),
    bones: new Int32Array(each * count),
    weights: new Float64Array(each * count),
  };
  strands.forEach(({ first, count: size }, strand) => {
    for (const node of shape.vertices.nodes.subarray(first, first + size)) {
      ties.bones.set(roots.bones.subarray(each * strand, each * (strand + 1)), each * node);
      ties.weights.set(roots.weights.subarray(each * strand, each * (strand + 1)), each * node);
    }
  });
  const held = strands.map(({ first }) => shape.vertices.nodes[first]);
  return { ...ties, ...findAnchor(ties, held, boneCount) };
}

function refuseOwnPose(call: string, options: BodyOptions, names: (keyof BodyOptions)[], parent: string): void {
  const given = names.find((name) => options[name] !== undefined);
  if (given)
    refuse(call, `hair takes its ${given} from its ${parent}`, `the option ${given}`, 'Leave it out.', TypeError);
}

function checkSkin(call: string, engine: Engine, skin: HairSkin, points: ArrayLike<number>, strands: Strand[]) {
  checkOptions(call, 'skin', skin, ['skeleton', 'bones', 'weights', ...FEEL_OPTIONS]);
  const skeleton = skeletonOf(call, engine, skin.skeleton);
  const { latest, boneCount } = skeleton;
  const { bones, weights } = skin;
  const roots =
    typeof bones === 'number'
      ? onOneBone(checkBone(call, 'skin.bones', bones, boneCount), strands)
      : checkInfluences(call, { bones, weights: weights! }, strands.length, boneCount, ['strand', 'strands']);
  const places = new Float64Array(3 * strands.length);
  strands.forEach(({ first }, strand) => setPoint(places, strand, pointAt(points, first)));
  const { anchor } = findAnchor({ ...roots, points: places }, [...strands.keys()], boneCount);
  checkInvertible(call, 'the bone that holds the hair', latest, anchor);
  const scale = scaleOfBone(latest, anchor);
  return {
    scale,
    boneScale: scale,
    rotation: rotationOf(latest, anchor, quaternion()),
    tie: (body: ParticleBody) =>
      engine.subject(Skeletons).addGarment(new Garment(body, skeleton, tiesOf(body, strands, roots, scale, boneCount))),
  };
}

function checkMount(call: string, engine: Engine, parent: { handle: number }, scale: Vector, strands: Strand[]) {
  checkRigidBody(call, engine, parent);
  const pose = { position: parent.translation(), rotation: parent.rotation() };
  const boneScale = { x: 1, y: 1, z: 1 };
  return {
    scale,
    boneScale,
    rotation: pose.rotation,
    tie: (body: ParticleBody) =>
      engine
        .subject(Mounts)
        .add(body, parent.handle, matrixOf(pose), tiesOf(body, strands, onOneBone(0, strands), boneScale, 1)),
  };
}

/** `strands` are of the caller's points. */
export function checkParent(
  call: string,
  engine: Engine,
  options: HairParent & BodyOptions & { points: ArrayLike<number> },
  strands: Strand[],
): CheckedParent | undefined {
  const { skin, body, points, scale = 1 } = options;
  if (skin === undefined && body === undefined) return undefined;
  if (skin !== undefined && body !== undefined)
    refuse(call, 'at most one of skin and body may be given', 'both', 'Choose what the roots follow.', TypeError);
  if (body === undefined) refuseOwnPose(call, options, ['scale', 'position', 'rotation'], 'bones');
  else refuseOwnPose(call, options, ['position', 'rotation'], 'body');
  const parent =
    body === undefined
      ? checkSkin(call, engine, skin!, points, strands)
      : checkMount(call, engine, body, checkScale(call, scale), strands);
  const feel = checkFeel(call, skin ?? {});
  return { ...parent, addComponent: (entity) => addRow(engine.world, entity, engine.components.Garment, feel) };
}
