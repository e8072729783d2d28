// The meshes of the pieces that a node has come apart into. They are found from the simulation's data when a frame is
// drawn, so a piece that a rollback removes and then makes again keeps its mesh.
import { removeEntity } from 'bitecs';
import type { TracedSurface } from '../../geometry/cut/trace.js';
import { ZERO, quaternion, vector } from '../../geometry/vectors.js';
import type { Fragment } from '../../systems/fragments/fragment.js';
import type { GameBody, Pose } from '../../systems/gameBody.js';
import { findBody } from '../../systems/rapier/handles.js';
import type { Engine } from '../engine.js';
import { getRigidPose } from '../queries.js';
import { fingerprintOf } from './fingerprint.js';
import { Follower } from './follower.js';
import type { Member } from './gather.js';
import { type FragmentLook, Look } from './look.js';
import type { Nodes, Stop } from './renderer.js';
import type { Tie } from './tie.js';

/** How a soft body is drawn in place of its node, if it is. */
export type TracedOf = (body: GameBody) => TracedSurface | undefined;

type Shape = Fragment | TracedSurface;

interface Piece<Mesh> {
  mesh: Mesh;
  /** Only compared, to save working out the fingerprint again. */
  shape: Shape;
  print: number;
  follower: Follower<Mesh> | undefined;
  stopWatching: Stop;
}

const pose: Pose = { position: vector(), rotation: quaternion() };

const isFragment = (shape: Shape): shape is Fragment => 'lineage' in shape;

const printOf = (shape: Shape): number =>
  isFragment(shape) ? fingerprintOf(shape.shape.mesh.positions) : fingerprintOf(shape.positions, shape.indices);

export const fragmentOf = ({ layer }: Engine, entity: number): Fragment | undefined =>
  layer.rigidSurfaces?.get(entity) as Fragment | undefined;

/** Nothing if the game has removed its Rapier body. The object is reused. */
export function poseOf(engine: Engine, fragment: Fragment): Pose | undefined {
  const body = findBody(engine.rigid, fragment.body);
  return body && getRigidPose(engine, body, pose);
}

export class Pieces<Node, Mesh extends Node, Material> {
  /** Told when the game has disposed of a piece's mesh, which removes the piece. */
  onDisposal = (): void => {};
  private look: Look<Mesh> | undefined;
  private readonly drawn = new Map<number, Piece<Mesh>>();
  private readonly vertexCount: number;

  constructor(
    private readonly call: string,
    private readonly engine: Engine,
    private readonly nodes: Nodes<Node, Mesh, Material>,
    private readonly node: Node,
    private readonly members: Member<Mesh>[],
    private readonly options: FragmentLook<Mesh, Material>,
    private readonly tracedOf?: TracedOf,
  ) {
    this.vertexCount = members.reduce((sum, { vertexCount }) => sum + vertexCount, 0);
  }

  get hasBegun(): boolean {
    return this.look !== undefined;
  }

  /** Takes the node's look while it is still there to take. */
  begin(): Look<Mesh> {
    const { members } = this;
    const meshes = members.map(({ mesh }) => mesh);
    return (this.look ??= new Look(this.nodes.imitate(meshes, this.options.innerMaterial, this.node), members));
  }

  /** Nothing for a body that is still drawn by its node. */
  shapeOf(entity: number): Shape | undefined {
    const fragment = fragmentOf(this.engine, entity);
    if (fragment)
      return !fragment.isWhole && fragment.lineage.source.positions.length === 3 * this.vertexCount
        ? fragment
        : undefined;
    const body = this.engine.layer.bodyOf(entity) as GameBody | undefined;
    return body && this.tracedOf?.(body);
  }

  draw(tie: Tie): void {
    const { drawn } = this;
    if (drawn.size > 0) this.prune(tie);
    for (const entity of tie.kin) {
      const made = drawn.get(entity);
      if (made) this.follow(entity, made);
      else this.make(tie, entity);
    }
  }

  /** Disposes of the meshes whose pieces have gone, or have changed shape. */
  prune(tie: Tie): void {
    for (const [entity, piece] of this.drawn) if (!this.matches(tie, entity, piece)) this.discard(entity, piece);
  }

  clear(): void {
    for (const [entity, piece] of this.drawn) this.discard(entity, piece);
  }

  private matches(tie: Tie, entity: number, piece: Piece<Mesh>): boolean {
    const shape = this.shapeOf(entity);
    if (shape === piece.shape) return true;
    if (!shape || !tie.isKin(entity) || printOf(shape) !== piece.print) return false;
    piece.shape = shape;
    return true;
  }

  private make(tie: Tie, entity: number): void {
    const { engine, nodes } = this;
    const shape = this.shapeOf(entity);
    // A game's `onFragment` may have removed it since the family was counted.
    if (!shape || !tie.isKin(entity)) return;
    let [mesh, follower]: [Mesh?, Follower<Mesh>?] = [];
    if (isFragment(shape)) mesh = this.begin().meshOf(shape.localSurface(), shape.shape.origin);
    else {
      const [vertexCount, indexCount] = [shape.positions.length / 3, shape.indices.length];
      // A body of grains has the caller's own vertices first, and no triangle uses them.
      const firstVertex = (engine.layer.bodyOf(entity) as GameBody).vertexCount - vertexCount;
      mesh = this.begin().meshOf(shape, ZERO, firstVertex > 0 ? 'grains' : 'fragment');
      const member = { mesh, name: 'a piece', firstVertex, vertexCount, firstIndex: 0, indexCount };
      follower = new Follower(this.call, engine, entity, [member], nodes.soften);
    }
    const stopWatching = nodes.onDispose(mesh, () => {
      this.discard(entity, piece);
      if (this.matches(tie, entity, piece)) removeEntity(engine.world, entity);
      this.onDisposal();
    });
    const piece: Piece<Mesh> = { mesh, shape, print: printOf(shape), follower, stopWatching };
    this.drawn.set(entity, piece);
    this.follow(entity, piece);
    this.options.onFragment?.(mesh, entity);
  }

  private follow(entity: number, { mesh, follower }: Piece<Mesh>): void {
    const { engine } = this;
    const fragment = fragmentOf(engine, entity);
    const placed = fragment && poseOf(engine, fragment);
    if (placed) this.nodes.place(mesh, placed);
    else if (engine.layer.bodyOf(entity)) follower?.draw();
  }

  private discard(entity: number, { mesh, stopWatching }: Piece<Mesh>): void {
    stopWatching();
    this.drawn.delete(entity);
    this.nodes.dispose(mesh);
    if (this.drawn.size === 0) this.look!.imitator.rest();
  }
}
