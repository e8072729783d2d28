// The soft bodies near a liquid. Each meets it at vertices: those of a solid's collision surface, or its own nodes.
//
// Impulses are in the grid's units: cells' worth of liquid × m/s.
import { Body } from '../../contact/body.as';
import { FluidLoad } from '../../contact/fluidLoad.as';
import { Tree, TreeLeaf, TreeNode, refitTree } from '../../contact/tree.as';
import { Store } from '../../grid/store.as';
import { Floats, Ints, Vectors, element } from '../../math/arrays.as';
import { Liquid } from '../liquid.as';

export const enum Form {
  /** Closed, so that it displaces liquid: with a frame, or of particles. */
  Solid,
  Prop,
  /** A wall of no thickness. */
  Sheet,
  /** Too thin to block anything. */
  Strands,
}

/** A swimmer's stores. */
export const enum Shelf { Nodes, Vertices, Trees, Planes, Links, Count }
export const SHELF_COUNT: i32 = Shelf.Count;

/** The flow out of a cell for a unit of a vertex's velocity, and so the push of a unit of its pressure on that vertex. */
@unmanaged
export class Link {
  push: v128;
  cell: usize;
  /** Its lane of its row in the pressure solve. */
  equation: usize;
  vertex: i32;
}

/** It is its body's `fluidLoad`. */
@unmanaged
export class Swimmer extends FluidLoad {
  /** The body's, from the grid's, m. */
  origin: v128;
  /** What the liquid's last step left a closed body with, m/s. */
  leftVelocity: v128;
  /** Of a sheet in this step, and how far any vertex moves in this substep, in cells. */
  low: v128;
  high: v128;
  reach: f32;
  body: Body;
  form: Form;
  /** For each kilogram of it: what it displaces, m³, or 0 if that is unknown, and what the liquid rubs on, m². */
  volumePerMass: f32;
  areaPerMass: f32;
  /** Whether it has a `Model` with a factor, and whether the liquid can bend it. */
  hasFactor: i32;
  isPliant: i32;
  isAsleep: i32;
  isWet: i32;
  /** Of its fastest node, m/s. */
  speed: f32;
  /** Since `lastVelocities` were noted. */
  lastSeconds: f32;
  shelves: Store;
  nextSwimmer: Swimmer;

  nodeCount: i32;
  lastVelocities: Vectors;
  /** What a solid's nodes would be given by their inertia, or a sheet's by all but the liquid in each second. */
  drives: Vectors;
  nodeWork: Vectors;

  vertexCount: i32;
  points: Ints;
  /** Their velocities, the impulses that they have had in this step, and room for more of either. */
  flows: Vectors;
  pushes: Vectors;
  work: Vectors;
  /** Where they are after this substep, with a tree: in metres for a closed body, and in cells for a sheet. */
  places: Vectors;
  tree: Tree;
  leafCount: i32;
  links: Link;
  linkCount: i32;
  /** Of a closed body, among the grid's. */
  obstacle: i32;
  mover: i32;

  /** Of a sheet: where its vertices were before this substep, and are at each end of the step. Lane 3 of `ends` is 1 on its rim. */
  lastPlaces: Vectors;
  lastTree: Tree;
  starts: Vectors;
  ends: Vectors;
  /** The inertia that each vertex borrows. */
  carried: Floats;
  firstCrossing: i32;
  endCrossing: i32;

  /** Of a rod: its own. */
  nexts: Ints;
  radii: Floats;

  @inline shelf(which: Shelf): Store { return element(this.shelves, which); }
  @inline get isClosed(): bool { return this.form <= Form.Prop; }

  addLink(cell: usize, vertex: i32, push: v128): void {
    this.links = changetype<Link>(this.shelf(Shelf.Links).extend(32 * (this.linkCount + 1)));
    const link = element(this.links, this.linkCount++);
    link.push = push;
    link.cell = cell;
    link.vertex = vertex;
  }
}

/** A shoal's stores. */
export const enum Locker { Obstacles, Movers, Crossings, Count }
export const LOCKER_COUNT: i32 = Locker.Count;

/** All of one liquid's swimmers. */
@unmanaged
export class Shoal {
  first: Swimmer;
  lockers: Store;
  /** Of the liquid's whole step and of a body's, and how much of the former has been taken, s. */
  seconds: f32;
  timestep: f32;
  elapsed: f32;

  @inline locker(which: Locker): Store { return element(this.lockers, which); }
}

/** @inline */
export function shoalOf(liquid: Liquid): Shoal { return changetype<Shoal>(liquid.shoal); }

/** The `index`th of some arrays of `count` vectors that lie end to end. @inline */
export function arrayIn(at: usize, count: i32, index: i32): Vectors { return changetype<Vectors>(at).from(count * index); }

function leafCountOf(tree: Tree): i32 {
  let count = 0;
  for (let k = 0; k < 4 * tree.nodeCount; k++) count += i32(tree.children[k] < 0);
  return count;
}

/** Whether an entry of a tree's `triangles` has an area, and is not a repeat that pads its leaf. @inline */
export function isFace(tree: Tree, index: i32): bool {
  const corners = tree.triangles.from(4 * index);
  return corners[1] != corners[2] && ((index & 3) == 0 || corners[3] != corners[-1]);
}

/** The `index`th of two trees like the body's, fitted to some places. */
export function fitTree(swimmer: Swimmer, index: i32, places: Vectors): Tree {
  const like = swimmer.body.tree, leafCount = swimmer.leafCount = leafCountOf(like);
  const nodeBytes = like.nodeCount * <i32>offsetof<TreeNode>(), bytes = 32 + nodeBytes + leafCount * <i32>offsetof<TreeLeaf>();
  const at = swimmer.shelf(Shelf.Trees).reserve(2 * bytes) + index * bytes, tree = changetype<Tree>(at);
  tree.nodeCount = like.nodeCount;
  tree.children = like.children;
  tree.triangles = like.triangles;
  tree.nodes = changetype<TreeNode>(at + 32);
  tree.leaves = changetype<TreeLeaf>(at + 32 + nodeBytes);
  refitTree(tree, places);
  return tree;
}
