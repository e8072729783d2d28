// Keeps a game's node, and then its pieces, where a body is. It lasts while the node is in its scene or any piece is left,
// and then as a spare, so that a restore can bring the body back.
import { removeEntity } from 'bitecs';
import { refuse } from '../checks.js';
import type { Engine } from '../engine.js';
import { type Gathered, type Member, gather } from './gather.js';
import type { Pieces } from './pieces.js';
import type { Nodes, Stop } from './renderer.js';
import { Tie, type Tied } from './tie.js';

const FROM_THE_NODE = ['mesh', 'drawn', 'tets', 'scale', 'position', 'rotation'] as const;

export type FromTheNode = (typeof FROM_THE_NODE)[number];

/** How a node is drawn while its body is whole. */
export interface Whole {
  /** Whether the body is of the kind and size that the node was given to. */
  fits(): boolean;
  draw(): void;
  /** The body has been removed. */
  settle?(): void;
  /** Whether the node is hidden then, with its children. */
  vanishes?: boolean;
}

/** The last binding of each mesh. */
const holders = new WeakMap<object, { readonly tie: Tie; giveUp(): void }>();

/** Reads the meshes under a node that follows no body yet. */
export function claimNode<Node, Mesh extends Node>(
  call: string,
  nodes: Nodes<Node, Mesh, never>,
  node: Node,
  options: object | undefined,
  isRigid = false,
): Gathered<Mesh> {
  const read = nodes.read(call, node, isRigid);
  const misplaced = FROM_THE_NODE.find((name) => options && name in options);
  if (misplaced) {
    const wayOut = "Set the node's position, rotation or scale first.";
    refuse(call, 'the shape and pose come from the node', `the option ${misplaced}`, wayOut, TypeError);
  }
  const taken = read.meshes.find(({ mesh }) => holders.get(mesh as object)?.tie.refresh());
  if (taken) {
    const wayOut = 'Remove the first body, or use a clone made beforehand.';
    refuse(call, 'a mesh can follow only one body', `"${taken.name}" again`, wayOut);
  }
  return gather(read);
}

export class NodeBinding<Node, Mesh extends Node, Material> implements Tied {
  readonly tie: Tie;
  private readonly stopDrawing: Stop;
  private readonly stopWatching: Stop;
  /** These undo the hiding of the node. */
  private shows: Stop[] = [];
  /** False once the game has disposed of it, or given it to another body. */
  private hasNode = true;

  constructor(
    engine: Engine,
    private readonly nodes: Nodes<Node, Mesh, Material>,
    private readonly node: Node,
    private readonly members: Member<Mesh>[],
    entity: number,
    private readonly whole: Whole,
    private readonly pieces?: Pieces<Node, Mesh, Material>,
  ) {
    for (const { mesh } of members) {
      holders.get(mesh as object)?.giveUp();
      holders.set(mesh as object, this);
    }
    this.tie = new Tie(engine, entity, 'node', this);
    this.stopDrawing = nodes.onFrame(node, () => this.draw());
    this.stopWatching = nodes.onDispose(node, () => {
      if (this.tie.refresh()) removeEntity(engine.world, entity);
      this.letGo();
      this.tidy();
    });
    if (pieces) pieces.onDisposal = () => this.tidy();
  }

  fits(): boolean {
    return this.whole.fits();
  }

  /** The game may dispose of the node, or remove the first piece, before a frame is drawn. */
  joined(entity: number): void {
    if (!this.hasNode || !this.pieces) return;
    if (this.whole.vanishes) this.pieces.begin();
    else if (entity !== this.tie.entity) this.giveWay(this.pieces);
  }

  left(): void {
    const { whole, nodes, node } = this;
    whole.settle?.();
    if (whole.vanishes) this.shows.push(nodes.hide(node));
    // It may never have been in one, and then no frame would come to end this.
    if (!nodes.isInScene(node) && !this.pieces?.hasBegun) this.tie.keepAsSpare();
  }

  returned(): void {
    if (this.whole.vanishes) this.show();
  }

  dropped(): void {
    this.letGo();
    this.stopDrawing();
    this.pieces?.clear();
  }

  /** Hands the node back as it was, and goes on drawing any pieces. */
  giveUp(): void {
    this.show();
    this.letGo();
    this.tidy();
  }

  draw(): void {
    const { tie, pieces, nodes } = this;
    if (tie.refresh()) {
      if (pieces?.shapeOf(tie.entity)) this.giveWay(pieces);
      else {
        if (this.shows.length > 0) this.show();
        this.whole.draw();
      }
    } else if (this.hasNode && !nodes.isInScene(this.node) && tie.kin.length === 0) {
      if (!tie.mayReturn) return this.giveUp();
      tie.keepAsSpare();
    }
    if (this.hasNode || pieces?.hasBegun) pieces?.draw(tie);
    if (!this.hasNode) this.tidy();
  }

  private giveWay(pieces: Pieces<Node, Mesh, Material>): void {
    pieces.begin();
    if (this.shows.length === 0) this.shows = this.members.map(({ mesh }) => this.nodes.hideAlone(mesh));
  }

  private show(): void {
    for (const show of this.shows.splice(0).reverse()) show();
  }

  private letGo(): void {
    if (!this.hasNode) return;
    this.hasNode = false;
    this.stopWatching();
    this.tie.cut();
  }

  private tidy(): void {
    const { tie, pieces } = this;
    pieces?.prune(tie);
    if (!this.hasNode && (!pieces?.hasBegun || tie.kin.length === 0)) tie.drop();
  }
}
