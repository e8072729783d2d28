// Reads a renderer's skinned meshes: their bones, and their bind pose.
import type { Vector } from '../../geometry/vectors.js';
import { refuse, show } from '../checks.js';
import { MAX_INFLUENCES } from '../clothSkin.js';
import { checkMatrices } from '../skeleton.js';
import type { SkinnedVertices } from '../skinTransfer.js';
import { normalsOf } from './gather.js';
import type { Joint, Rig, Skins } from './renderer.js';

/** The first joint with several children, which in a figure is the hips. Those above it often stand still. */
function rootOf(joints: Joint<unknown>[]): number {
  const parents = new Map(joints.map(({ index, parent }) => [index, parent]));
  const depthOf = (index: number): number => (index < 0 ? 0 : 1 + depthOf(parents.get(index) ?? -1));
  const forks = joints.filter(({ index }) => joints.filter(({ parent }) => parent === index).length > 1);
  return (forks.sort((a, b) => depthOf(a.index) - depthOf(b.index))[0] ?? joints[0]).index;
}

export class BoneRig<Node, Mesh extends Node, Bone> implements Rig<Node> {
  readonly root: number;
  readonly matrices: Float64Array;
  readonly read: () => void;
  private readonly joints: Joint<Bone>[];

  constructor(
    private readonly call: string,
    skins: Skins<Node, Mesh, Bone>,
    readonly node: Mesh,
  ) {
    ({ joints: this.joints, matrices: this.matrices, read: this.read } = skins.bonesOf(node));
    if (this.joints.length === 0)
      refuse(call, 'the skeleton must have bones', `none on "${skins.nameOf(node)}"`, 'Add them first.');
    this.root = rootOf(this.joints);
    this.read();
    checkMatrices(call, this.matrices, this.root);
  }

  find(wanted: Bone | string): Joint<Bone> {
    const { joints } = this;
    return (
      joints.find(({ bone, name }) => bone === wanted || name === wanted) ??
      refuse(
        this.call,
        "each bone must be one of the body's skeleton",
        show((wanted as { name?: string })?.name ?? wanted),
        `They are ${joints.map(({ name }) => name).join(', ')}.`,
      )
    );
  }

  /** A bone's joint, or a point as it is. */
  locate(end: Bone | string | Vector): Vector {
    const isBone = typeof end === 'string' || (end as { name?: string })?.name !== undefined;
    return isBone ? this.find(end as Bone | string).locate() : (end as Vector);
  }
}

/** Whether one set of matrices takes both from their bind pose to the world. */
export function sharesBones<Node, Mesh extends Node>(
  skins: Skins<Node, Mesh, unknown>,
  mesh: Mesh,
  first: Mesh,
): boolean {
  const skeleton = skins.skeletonOf(mesh);
  return skeleton !== undefined && skeleton === skins.skeletonOf(first) && skins.isBoundAlike(mesh, first);
}

/** The first skinned mesh that a node is or holds, and the others that share its bones. */
export function skinnedMeshesOf<Node, Mesh extends Node>(
  call: string,
  skins: Skins<Node, Mesh, unknown>,
  body: Node,
): Mesh[] {
  const all = skins.meshesUnder(body);
  const meshes = all?.filter((mesh) => skins.skeletonOf(mesh)) ?? [];
  if (meshes.length === 0) {
    const got = all ? `"${skins.nameOf(body)}"` : show(body);
    refuse(call, 'body must be or hold a mesh with a skeleton and weights', got, skins.loadingAdvice, TypeError);
  }
  return meshes.filter((mesh) => sharesBones(skins, mesh, meshes[0]));
}

/** As one mesh. */
export function readBindPose<Node, Mesh extends Node>(
  skins: Skins<Node, Mesh, unknown>,
  meshes: Mesh[],
): SkinnedVertices & { indices: number[] } {
  const poses = meshes.map((mesh) => skins.bindPoseOf(mesh));
  const count = poses.reduce((sum, { positions }) => sum + positions.length / 3, 0);
  const whole = {
    positions: new Float32Array(3 * count),
    normals: new Float32Array(3 * count),
    bones: new Float32Array(MAX_INFLUENCES * count),
    weights: new Float32Array(MAX_INFLUENCES * count),
    indices: [] as number[],
  };
  let first = 0;
  for (const pose of poses) {
    whole.positions.set(pose.positions, 3 * first);
    whole.normals.set(normalsOf(pose), 3 * first);
    for (const vertex of pose.corners) whole.indices.push(first + vertex);
    pose.influences.forEach(({ bones, weights }, half) => {
      for (let i = 0; i < weights.length; i++) {
        const at = MAX_INFLUENCES * (first + (i >> 2)) + 4 * half + (i & 3);
        whole.bones[at] = bones[i];
        whole.weights[at] = weights[i];
      }
    });
    first += pose.positions.length / 3;
  }
  return whole;
}
