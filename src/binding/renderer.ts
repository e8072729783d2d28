// What the bindings ask of a renderer. Matrices are sixteen numbers, with the translation in the last four.
import type { Vector } from '../../geometry/vectors.js';
import type { Pose } from '../../systems/gameBody.js';

export type Stop = () => void;

export interface Attribute {
  name: string;
  /** Numbers for each vertex. */
  size: number;
  values: Float32Array;
  /** Set for those that cannot be blended, such as the numbers of bones. */
  isDiscrete?: boolean;
}

/** The life of a renderer's nodes. */
export interface Stage<Node> {
  /** Runs before each frame of the node's scene, after a game's own work, and goes on once the node has been disposed of. */
  onFrame(node: Node, run: () => void): Stop;
  /** Also when a parent or its scene is disposed of. */
  onDispose(node: Node, run: () => void): Stop;
  isInScene(node: Node): boolean;
  /** These count its children too. `hide` returns what undoes it. */
  isShown(node: Node): boolean;
  hide(node: Node): Stop;
  /** Only for a mesh that the bindings made. It may have been disposed of already. */
  dispose(node: Node): void;
}

/** The buffers of one mesh. */
export interface Canvas<Mesh> {
  readonly mesh: Mesh;
  /** Replaces these attributes, and the indices if they are given. It may keep the arrays. */
  shape(attributes: Attribute[], indices?: Uint32Array): void;
  /** With as many values as it was shaped with. */
  update(name: string, values: Float32Array): void;
  /** Those from `count` on are zeros. */
  updateIndices(indices: Uint32Array, count: number): void;
  /** In the mesh's frame. */
  bound(low: Vector, high: Vector): void;
}

/** A mesh that follows a soft body. It has lost its bones, morphs and tangents, and shares its buffers with no other. */
export interface SoftCanvas<Mesh> extends Canvas<Mesh> {
  readonly hasNormals: boolean;
  readonly vertexCount: number;
  readonly isDisposed: boolean;
  /** Not if it has children, as they would be carried along only while the body was rigid. */
  readonly canCarry: boolean;
  /** All but positions and normals. */
  attributes(): Attribute[];
  /** Its world matrix, brought up to date. */
  world(): ArrayLike<number>;
  /** Draws it with this world matrix, whatever its own transform, until it is put down. */
  carry(world: Float64Array): void;
  putDown(): void;
  /** Whether it is in a camera's view. What hides behind other things still counts as seen. */
  isSeen(): boolean;
}

/** A mesh under a node, as it is now posed. */
export interface ReadMesh<Mesh> {
  mesh: Mesh;
  name: string;
  /** From the mesh's frame to the node's. */
  toNode: ArrayLike<number>;
  positions: ArrayLike<number>;
  normals: ArrayLike<number> | undefined;
  /** Three vertices a triangle, whether the mesh has indices or not. */
  corners: Uint32Array;
}

export interface ReadNode<Mesh> extends Pose {
  world: ArrayLike<number>;
  meshes: ReadMesh<Mesh>[];
}

/** A run of triangles that has one material. */
export interface Run {
  material: number;
  firstIndex: number;
  indexCount: number;
}

/** Makes meshes that look like some others. It outlives those. */
export interface Imitator<Mesh> {
  /** For each of the others: the first index of each of its materials, in order. One more material follows all these, for crack faces. */
  readonly starts: number[][];
  /** For each of the others: its UVs, and its colours as `color`. */
  readonly attributes: Attribute[][];
  /** Its name is the first of the others', and then `suffix`. */
  make(suffix: string, attributes: Attribute[], indices: Uint32Array, runs: Run[]): Mesh;
  /** Frees what it holds in the scene. It may still be used. */
  rest(): void;
}

/** The meshes that a game hands over. */
export interface Nodes<Node, Mesh extends Node, Material> extends Stage<Node> {
  /** The vertices of a node that `isRigid` are only read, so they may be shared. */
  read(call: string, node: Node, isRigid: boolean): ReadNode<Mesh>;
  checkMaterial(call: string, material: Material): void;
  soften(mesh: Mesh): SoftCanvas<Mesh>;
  /** Hides a mesh from cameras and rays, but not its children. Returns what undoes that. */
  hideAlone(mesh: Mesh): Stop;
  /** Returns what moves a node to a pose in the world. `stretch` is the rest of its world matrix, which it keeps. */
  harden(node: Node, stretch: Float64Array): (pose: Pose) => void;
  /** For a mesh from an imitator. */
  place(mesh: Mesh, pose: Pose): void;
  imitate(meshes: Mesh[], innerMaterial: Material | undefined, node: Node): Imitator<Mesh>;
}

/** The meshes that the bindings make from nothing, in world space. */
export interface Easel<Scene, Mesh> extends Stage<Mesh> {
  /** Whether the front of a triangle is the side from which it runs clockwise, in a right-handed frame. */
  readonly isClockwise: boolean;
  checkScene(call: string, scene: Scene): void;
  createCanvas(name: string, scene: Scene, isLines?: boolean): Canvas<Mesh>;
  /** Where the camera is, if there is one. */
  eyeOf(scene: Scene): Vector | undefined;
}

/** The matrices that take a mesh from its bind pose to the world. */
export interface Rig<Node> {
  readonly node: Node;
  readonly root: number;
  readonly matrices: Float64Array;
  /** Brings `matrices` up to date. */
  read(): void;
}

export interface Joint<Bone> {
  bone: Bone;
  name: string;
  /** Among the rig's matrices. */
  index: number;
  /** That of the nearest joint above it, or −1. */
  parent: number;
  /** Where it is among the mesh's vertices. */
  locate(): Vector;
}

export interface Skins<Node, Mesh extends Node, Bone> extends Stage<Node> {
  /** For errors: what a node is, and where to get one. */
  readonly nodeKind: string;
  readonly loadingAdvice: string;
  /** Those that it is or holds. Nothing if it is no node. */
  meshesUnder(node: Node): Mesh[] | undefined;
  nameOf(node: Node): string;
  worldOf(node: Node): ArrayLike<number>;
  /** Nothing unless it has weights too. */
  skeletonOf(mesh: Mesh): object | undefined;
  /** Whether one set of matrices takes two meshes of one skeleton to the world. */
  isBoundAlike(mesh: Mesh, other: Mesh): boolean;
  /** Refuses a mesh whose own bones cannot be read once it is soft. */
  checkOwnBones?(call: string, mesh: Mesh, wayOut: string): void;
  bonesOf(mesh: Mesh): { joints: Joint<Bone>[]; matrices: Float64Array; read(): void };
  /** Each set of influences has four bones and four weights for a vertex. */
  bindPoseOf(mesh: Mesh): Omit<ReadMesh<Mesh>, 'mesh' | 'name' | 'toNode'> & {
    influences: { bones: ArrayLike<number>; weights: ArrayLike<number> }[];
  };
  colorsOf(mesh: Mesh): { values: ArrayLike<number>; count: number };
}
