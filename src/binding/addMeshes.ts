// The calls that make a body of a node, for any renderer.
import { type Vector, vector } from '../../geometry/vectors.js';
import type { GameBody } from '../../systems/gameBody.js';
import type { GrainBody } from '../../systems/grains/grainBody.js';
import { SolidBody } from '../../systems/solids/solidBody.js';
import { type BreakableOptions, addBreakable } from '../addBreakable.js';
import { type ClothOptions, addCloth } from '../addCloth.js';
import { type GrainsOptions, addGrainsAs } from '../addGrains.js';
import { type PropOptions, addProp } from '../addProp.js';
import { type SolidOptions, addSolidOf } from '../addSolid.js';
import { type Engine, type Physics, engineOf } from '../engine.js';
import { checkGeometry } from '../solidGeometry.js';
import { fitAsset } from './fitAsset.js';
import { Follower } from './follower.js';
import { type Gathered, inWorld } from './gather.js';
import { type FragmentLook, takeLook } from './look.js';
import { type FromTheNode, NodeBinding, claimNode } from './nodeBinding.js';
import { Pieces, fragmentOf, poseOf } from './pieces.js';
import type { Nodes, Skins } from './renderer.js';
import { type SkinOf, wear } from './wear.js';

/** As `addSolid`'s, less what the node gives. Functions given as `pinned` or `stiffnessScale` get points in world space. */
export type SoftOptionsOf<Mesh, Material> = Omit<SolidOptions, FromTheNode> & FragmentLook<Mesh, Material>;

/** As `addCloth`'s, less what the node gives. A function given as `pinned` gets points in world space. */
export interface ClothOptionsOf<Node, Bone> extends Omit<ClothOptions, FromTheNode | 'skin'> {
  /** Ties it to the bones of a character, and keeps it following them. */
  skin?: SkinOf<Node, Bone>;
}

/** As `addProp`'s, less what the node gives. A function given as `pinned` gets points in world space. */
export type PropMeshOptions = Omit<PropOptions, FromTheNode>;

/** As `addBreakable`'s, less what the node gives. A function given as `pinned` gets points in world space. */
export type BreakableOptionsOf<Mesh, Material> = Omit<BreakableOptions, FromTheNode> & FragmentLook<Mesh, Material>;

/** As `addGrains`'s, less what the node gives. A function given as `pinned` gets points in world space. */
export type GrainsOptionsOf<Mesh, Material> = Omit<GrainsOptions, FromTheNode | 'centers'> &
  FragmentLook<Mesh, Material>;

/** A body that is pending is given the benefit of the doubt. */
function isMadeOf(engine: Engine, entity: number, { placed }: Gathered<unknown>): boolean {
  const body = engine.layer.bodyOf(entity) as GameBody | undefined;
  if (!body) return !fragmentOf(engine, entity);
  const source = body instanceof SolidBody ? body.recipe.cut?.source : undefined;
  const count = placed.mesh.positions.length / 3;
  return source ? source.positions.length === 3 * count : body.vertexCount === count || body.givenVertexCount === count;
}

function followSoftly<Node, Mesh extends Node, Material>(
  call: string,
  engine: Engine,
  nodes: Nodes<Node, Mesh, Material>,
  node: Node,
  gathered: Gathered<Mesh>,
  entity: number,
  pieces?: Pieces<Node, Mesh, Material>,
): number {
  const follower = new Follower(call, engine, entity, gathered.members, nodes.soften);
  const whole = {
    fits: () => isMadeOf(engine, entity, gathered),
    draw: () => follower.draw(),
    settle: () => follower.settle(),
  };
  new NodeBinding(engine, nodes, node, gathered.members, entity, whole, pieces).draw();
  return entity;
}

/** If an option is a function of points after `scale`, makes it one of points before. */
const beforeScale = <Given, Result>(
  scale: Vector | undefined,
  given: Given | ((point: Vector) => Result),
): Given | ((point: Vector) => Result) =>
  scale && typeof given === 'function'
    ? ({ x, y, z }: Vector) => (given as (point: Vector) => Result)(vector(x * scale.x, y * scale.y, z * scale.z))
    : given;

export function bindSolid<Node, Mesh extends Node, Material>(
  nodes: Nodes<Node, Mesh, Material>,
  physics: Physics,
  node: Node,
  options: SoftOptionsOf<Mesh, Material>,
): number {
  const call = 'addSoftMesh';
  const engine = engineOf(call, physics);
  const gathered = claimNode(call, nodes, node, options);
  const { placed, members } = gathered;
  const { look, rest } = takeLook(call, nodes, options);
  const baked = rest.asset === undefined ? undefined : fitAsset(checkGeometry(call, rest), placed.mesh);
  const pinned = beforeScale(baked?.scale, inWorld(placed, rest.pinned));
  const stiffnessScale = beforeScale(baked?.scale, inWorld(placed, rest.stiffnessScale));
  const entity = addSolidOf(physics, { ...rest, ...placed, pinned, stiffnessScale }, baked);
  const pieces = new Pieces(call, engine, nodes, node, members, look, (body) => {
    const cut = body instanceof SolidBody ? body.recipe.cut : undefined;
    return cut && isMadeOf(engine, body.entity, gathered) ? cut.traced : undefined;
  });
  return followSoftly(call, engine, nodes, node, gathered, entity, pieces);
}

export function bindCloth<Node, Mesh extends Node, Material, Bone>(
  nodes: Nodes<Node, Mesh, Material>,
  skins: Skins<Node, Mesh, Bone>,
  physics: Physics,
  node: Node,
  options: ClothOptionsOf<Node, Bone>,
): number {
  const call = 'addClothMesh';
  const engine = engineOf(call, physics);
  const gathered = claimNode(call, nodes, node, options);
  const { placed } = gathered;
  const { skin, ...rest } = options ?? {};
  const entity =
    skin === undefined
      ? addCloth(physics, { ...rest, ...placed, pinned: inWorld(placed, rest.pinned) })
      : wear(skins, engine, gathered, rest, skin);
  return followSoftly(call, engine, nodes, node, gathered, entity);
}

export function bindProp<Node, Mesh extends Node, Material>(
  nodes: Nodes<Node, Mesh, Material>,
  physics: Physics,
  node: Node,
  options: PropMeshOptions,
): number {
  const call = 'addPropMesh';
  const engine = engineOf(call, physics);
  const gathered = claimNode(call, nodes, node, options);
  const { placed } = gathered;
  const entity = addProp(physics, { ...options, ...placed, pinned: inWorld(placed, options?.pinned) });
  return followSoftly(call, engine, nodes, node, gathered, entity);
}

export function bindBreakable<Node, Mesh extends Node, Material>(
  nodes: Nodes<Node, Mesh, Material>,
  physics: Physics,
  node: Node,
  options: BreakableOptionsOf<Mesh, Material>,
): number {
  const call = 'addBreakableMesh';
  const engine = engineOf(call, physics);
  const { placed, members, stretch } = claimNode(call, nodes, node, options, true);
  const { look, rest } = takeLook(call, nodes, options);
  const entity = addBreakable(physics, { ...rest, ...placed, pinned: inWorld(placed, rest.pinned) });
  const { length } = placed.mesh.positions;
  const place = nodes.harden(node, stretch);
  const fits = (): boolean => {
    const fragment = fragmentOf(engine, entity);
    return fragment !== undefined && fragment.isWhole && fragment.lineage.source.positions.length === length;
  };
  const draw = (): void => {
    const pose = poseOf(engine, fragmentOf(engine, entity)!);
    if (pose) place(pose);
  };
  const pieces = new Pieces(call, engine, nodes, node, members, look);
  new NodeBinding(engine, nodes, node, members, entity, { fits, draw, vanishes: true }, pieces).draw();
  return entity;
}

export function bindGrains<Node, Mesh extends Node, Material>(
  nodes: Nodes<Node, Mesh, Material>,
  physics: Physics,
  node: Node,
  options: GrainsOptionsOf<Mesh, Material>,
): number {
  const call = 'addGrainsMesh';
  const engine = engineOf(call, physics);
  const gathered = claimNode(call, nodes, node, options);
  const { placed, members } = gathered;
  const { look, rest } = takeLook(call, nodes, options);
  const { entity } = addGrainsAs(call, physics, { ...rest, ...placed, pinned: inWorld(placed, rest.pinned) });
  const pieces = new Pieces(call, engine, nodes, node, members, look, (body) =>
    isMadeOf(engine, body.entity, gathered) ? (body as Partial<GrainBody>).drawing?.traced : undefined,
  );
  // While it is pending, the node stands in for it.
  const whole = { fits: () => isMadeOf(engine, entity, gathered), draw: () => {}, vanishes: true };
  const binding = new NodeBinding(engine, nodes, node, members, entity, whole, pieces);
  if (nodes.isInScene(node)) binding.draw();
  return entity;
}
