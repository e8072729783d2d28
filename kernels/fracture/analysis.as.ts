import { Block, Trio } from '../compliant/blocks.as';
import { Floats, Ints } from '../math/arrays.as';
import { Doubles } from '../math/doubles.as';
import { Model } from '../solids/model.as';

/** Linear finite elements on one state of one piece's mesh. All in f64, as its drift dwarfs its strain. */
@unmanaged
export class Analysis {
  lambda: f64;
  mu: f64;
  density: f64;
  /** The time step, and Rayleigh's damping βK. */
  h: f64;
  beta: f64;
  /** Of a plate, whose stress is kept to its plane. Otherwise zero. */
  normalX: f64; normalY: f64; normalZ: f64;

  nodeCount: i32;
  cellCount: i32;
  /** Four nodes a cell, and the share of it that is material. */
  corners: Ints;
  fills: Doubles;
  /** For each cell: the gradients of its four shape functions, then its volume of material. */
  shapes: Doubles;

  /** Three for each node. */
  positions: Doubles;
  displacements: Doubles;
  velocities: Doubles;
  forces: Doubles;
  /** For each node: 1 if it is held still, its share of the material's volume, and its greatest principal stress. */
  pinned: Ints;
  volumes: Doubles;
  tensions: Doubles;
  /** Six for each node: xx, yy, zz, xy, xz, yz. */
  tensors: Doubles;
  /** For each node, the highest of its hot spot, or −1. Then two for each to find them with. */
  tops: Ints;
  regions: Ints;

  /** Each node's neighbours as a row of bits, with one row to spare, and their count. */
  graph: usize;
  degrees: Ints;
  /** Once the pattern is listed, a node's row has the ranks in its column. This has the first block of each word of that. */
  firstBlocks: Ints;
  /** The nodes in the order that they are eliminated, and each one's place in it. What follows is in that order. */
  order: Ints;
  ranks: Ints;
  /** Only its count of nodes and the pattern of its factor are used. */
  pattern: Model;
  freedom: Floats;
  diagonal: Block;
  blocks: Block;
  unknowns: Trio;
}
