// The `skin` option of `addClothMesh`.
import { type Vector, ZERO, add, pointAt, rotate, setPoint } from '../../geometry/vectors.js';
import { type ClothOptions, addCloth } from '../addCloth.js';
import { checkPinned } from '../bodyOptions.js';
import { checkOptions, checkRange, refuse, show } from '../checks.js';
import {
  type ClothSkin,
  FEEL_OPTIONS,
  MAX_INFLUENCES,
  type WeightMap,
  checkInfluences,
  checkWeightMap,
} from '../clothSkin.js';
import type { Engine } from '../engine.js';
import { transferSkin } from '../skinTransfer.js';
import { BoneRig, readBindPose, sharesBones, skinnedMeshesOf } from './bones.js';
import { addOnSkeleton } from './followSkeleton.js';
import type { Gathered } from './gather.js';
import type { Skins } from './renderer.js';

/** A channel of the mesh's vertex colours, which runs from 0 m to `max`. */
export interface PaintedMap {
  channel: 'r' | 'g' | 'b' | 'a';
  max: number;
}

export interface SkinOf<Node, Bone> extends Pick<ClothSkin, (typeof FEEL_OPTIONS)[number]> {
  /** A skinned mesh, or a node that holds one. Each vertex takes the bones of its nearest point. Default: the cloth's own bones. */
  body?: Node;
  /** Only the parts of `body` that these bones move most are searched, so that a skirt is not tied to a hand. Default: all. */
  bones?: (Bone | string)[];
  /** As `addCloth`'s. A function gets points in world space, as the mesh now stands. */
  maxDistance?: WeightMap | PaintedMap;
  backstop?: WeightMap | PaintedMap;
}

const CALL = 'addClothMesh';
const CHANNELS = ['r', 'g', 'b', 'a'];

function readPaint<Node, Mesh extends Node>(
  skins: Skins<Node, Mesh, unknown>,
  name: string,
  map: PaintedMap,
  meshes: Mesh[],
): number[] {
  checkOptions(CALL, name, map, ['channel', 'max']);
  const channel = CHANNELS.indexOf(map.channel);
  if (channel < 0) refuse(CALL, `${name}.channel must be "r", "g", "b" or "a"`, show(map.channel), 'Use one letter.');
  const max = checkRange(CALL, `${name}.max`, map.max, 0, Number.MAX_VALUE, 'It is what full colour means, in metres.');
  return meshes.flatMap((mesh) => {
    const { values: colours, count } = skins.colorsOf(mesh);
    const stride = colours.length / count;
    if (channel >= stride) {
      const rule = `${name} needs vertex colours with the channel ${map.channel}`;
      refuse(CALL, rule, `none in "${skins.nameOf(mesh)}"`, 'Export the model with its vertex colours.');
    }
    return Array.from({ length: count }, (_, vertex) => max * colours[stride * vertex + channel]);
  });
}

function checkOwnBones<Node, Mesh extends Node>(skins: Skins<Node, Mesh, unknown>, meshes: Mesh[]): Mesh {
  const [first] = meshes;
  const stray = meshes.find((mesh) => !sharesBones(skins, mesh, first));
  const wayOut = "Give skin.body, the character's mesh, to take bones from that.";
  if (stray && !skins.skeletonOf(stray))
    refuse(CALL, 'a worn mesh must have a skeleton', `none on "${skins.nameOf(stray)}"`, wayOut, TypeError);
  if (stray) {
    const rule = 'the meshes must all be skinned to one skeleton, in one frame';
    refuse(CALL, rule, `"${skins.nameOf(stray)}"`, wayOut, TypeError);
  }
  skins.checkOwnBones?.(CALL, first, wayOut);
  return first;
}

/** Those whose corners all have one of the allowed bones as their heaviest. */
function keepTriangles(indices: number[], bones: Int32Array, allowed: Set<number>): number[] {
  const isAllowed = (at: number): boolean => allowed.has(bones[MAX_INFLUENCES * indices[at]]);
  const kept = indices.filter((_, at) => [0, 1, 2].every((k) => isAllowed(at - (at % 3) + k)));
  if (kept.length === 0)
    refuse(CALL, 'skin.bones must move some triangle of the body', 'none that does', 'List more bones.');
  return kept;
}

/** Adds the cloth, and a skeleton that lasts as long as it does. */
export function wear<Node, Mesh extends Node, Bone>(
  skins: Skins<Node, Mesh, Bone>,
  engine: Engine,
  { members, placed: { mesh, position, rotation } }: Gathered<Mesh>,
  options: Omit<ClothOptions, 'mesh' | 'skin'>,
  skin: SkinOf<Node, Bone>,
): number {
  const meshes = members.map((member) => member.mesh);
  checkOptions(CALL, 'skin', skin, ['body', 'bones', 'maxDistance', 'backstop', ...FEEL_OPTIONS]);
  const { body, bones: wanted, maxDistance = Infinity, backstop = Infinity, ...feel } = skin;
  if (wanted !== undefined && (body === undefined || !Array.isArray(wanted)))
    refuse(CALL, 'skin.bones must be an array, given with skin.body', show(wanted), 'Or leave it out.', TypeError);
  const placeAll = (values: Float32Array, shift: Vector): Float64Array => {
    const placed = new Float64Array(values.length);
    for (let i = 0; i < values.length / 3; i++) setPoint(placed, i, add(shift, rotate(rotation, pointAt(values, i))));
    return placed;
  };
  const positions = placeAll(mesh.positions, position);
  const readMap = (name: string, map: WeightMap | PaintedMap): Float64Array => {
    const isPainted = typeof map === 'object' && map !== null && !('length' in map);
    return checkWeightMap(CALL, name, isPainted ? readPaint(skins, name, map, meshes) : map, positions);
  };
  const maps = { maxDistance: readMap('maxDistance', maxDistance), backstop: readMap('backstop', backstop) };
  const pinned = checkPinned(CALL, options.pinned, positions);

  const sources = body === undefined ? meshes : skinnedMeshesOf(CALL, skins, body);
  const rig = new BoneRig(CALL, skins, body === undefined ? checkOwnBones(skins, meshes) : sources[0]);
  const source = readBindPose(skins, sources);
  const allowed = wanted && new Set(wanted.map((bone) => rig.find(bone).index));
  const { bones, weights } = checkInfluences(CALL, source, source.positions.length / 3, rig.matrices.length / 16);
  const bound =
    body === undefined
      ? { bones, weights }
      : transferSkin(
          engine,
          { positions, normals: placeAll(mesh.normals, ZERO) },
          {
            ...source,
            bones,
            weights,
            indices: allowed ? keepTriangles(source.indices, bones, allowed) : source.indices,
          },
          rig.matrices,
        );

  return addOnSkeleton(CALL, skins, engine, rig, (skeleton) =>
    addCloth(engine, {
      ...options,
      pinned,
      mesh: body === undefined ? source : mesh,
      skin: { ...feel, ...maps, ...bound, skeleton },
    }),
  );
}
