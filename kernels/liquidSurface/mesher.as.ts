// What a liquid's mesh is made in: a lattice of two nodes to a cell's side, kept in bricks of 8³ round the particles.
// Lengths are in nodes. A fresh fill has one particle on each.
import { Obstacle } from '../fluids/obstacle.as';
import { Sparse, newSparse } from '../grid/sparse.as';
import { Store, Stores } from '../grid/store.as';
import { Liquid } from '../liquids/liquid.as';
import { Ints, Vectors, element } from '../math/arrays.as';
import { boxesOverlap, getX, getY, getZ, higher, larger, lower, smaller, splat, xyz } from '../math/lanes.as';

export const MESHER_STORES: i32 = 14;
/** Where the liquid's origin is. It leaves an empty brick on the low sides. */
const ORIGIN: f32 = 7.5;

/** Its fields follow it. Each has a 16-bit number a node, so that a row along x is a vector. Rows go by y, then z. */
@unmanaged
export class Brick {
  /** Its first node. */
  corner: v128;
  /** Where there is no neighbour, it is the blank brick, which is all zeros. */
  left: Brick; down: Brick; back: Brick;
  right: Brick; up: Brick; front: Brick;
  firstVertex: i32;
  endVertex: i32;
  /** Its range of the mesher's `loose`. */
  firstLoose: i32;
  endLoose: i32;
}

export const FIELD_BYTES: usize = 1024;
export const FIELD_A: usize = 64, FIELD_B = FIELD_A + FIELD_BYTES, FIELD_C = FIELD_B + FIELD_BYTES;
export const BRICK_BYTES = <i32>(FIELD_C + FIELD_BYTES);

@unmanaged
export class Vertex {
  position: v128;
  normal: v128;

  @inline set(position: v128, normal: v128): void {
    this.position = position;
    this.normal = normal;
  }
}

export const VERTEX_BYTES = 32;

/** The box in which an obstacle may be near a vertex. */
@unmanaged
export class Zone {
  low: v128;
  high: v128;
  obstacle: Obstacle;
  /** How far particles keep from it. */
  padding: f32;

  @inline isNear(brick: Brick): bool { return boxesOverlap(brick.corner - splat(1), brick.corner + splat(9), this.low, this.high); }
}

@unmanaged
export class Mesher {
  /** The liquid's, in the world, m. */
  origin: v128;
  /** What a velocity is multiplied by to take a particle back to where it is drawn, in cells. */
  rewind: v128;
  /** Of the drawn particles, in cells. */
  low: v128;
  high: v128;

  liquid: Liquid;
  /** s. */
  lag: f32;
  /** Red, green, blue and opacity, for each of the liquid's kinds. */
  palette: Vectors;
  /** A bit for each kind that there is any of. */
  kindsPresent: i32;
  obstacles: Obstacle;
  obstacleCount: i32;
  zones: Zone;
  zoneCount: i32;

  /** For each particle, its brick's key, then 3 bits each for the z, y and x of the node below it there. */
  codes: Ints;
  /** Tallies are numbered from 1, as they are opened. */
  tallyCount: i32;
  tallyBytes: i32;
  layerCount: i32;
  /** For each brick of the box, where its tally is in their store. It is zero between uses. */
  tallyOffsets: Ints;
  sparse: Sparse;
  blank: Brick;
  vertexCount: i32;
  indexCount: i32;
  vertices: Vertex;
  /** For each vertex, the address of the lowest node of its cube, less that of a field. */
  cubes: Ints;
  /** The vertices of the net that were not laid on a wall at once. */
  loose: Ints;
  looseCount: i32;
  /** What is smoothed: for each vertex p with p · n in its last lane, and n. A second copy follows, for every other pass. */
  means: Vertex;
  /** What is handed out. */
  positions: usize;
  normals: usize;
  colors: Vectors;
  temperatures: usize;
  indices: Ints;

  /** Some serve again later on, while they are still in the cache. */
  brickStore: Store;
  codeStore: Store;
  tallyStore: Store;
  cubeStore: Store;
  looseStore: Store;
  vertexStore: Store;
  spareStore: Store;
  linkStore: Store;
  indexStore: Store;
  zoneStore: Store;

  @inline numbered(n: i32): Brick { return changetype<Brick>(changetype<usize>(this.blank) + n * BRICK_BYTES); }
  @inline tally(n: i32): usize { return this.tallyStore.start + n * this.tallyBytes; }
  @inline vertex(index: i32): Vertex { return element(this.vertices, index); }

  @inline makeRoomFor(vertexCount: i32): void {
    this.vertices = changetype<Vertex>(this.vertexStore.extend(VERTEX_BYTES * vertexCount));
    this.cubes = changetype<Ints>(this.cubeStore.extend(4 * vertexCount));
  }

  @inline numberAt(x: i32, y: i32, z: i32): i32 { return this.sparse.numbers[this.sparse.keyOf(x >> 3, y >> 3, z >> 3)]; }

  /** The address of a node, less that of a field. */
  @inline nodeAt(x: i32, y: i32, z: i32): usize {
    return changetype<usize>(this.numbered(this.numberAt(x, y, z))) + ((x & 7) << 1) + ((y & 7) << 4) + ((z & 7) << 7);
  }

  /** Where a particle is drawn. */
  @inline place(particle: i32): v128 {
    const liquid = this.liquid;
    return xyz(keptNodes(liquid.positions[particle] + liquid.velocities[particle] * this.rewind, liquid.keptLow, liquid.keptHigh));
  }
}

/** Turns cells into nodes in every lane, after bringing them within a range. @inline */
export function keptNodes(cells: v128, low: v128, high: v128): v128 {
  const kept = lower(high, higher(low, cells));
  return kept + kept + splat(ORIGIN);
}

/** @inline */
export function toNodes(cells: v128): v128 { return xyz(cells + cells + splat(ORIGIN)); }
/** @inline */
export function toCells(nodes: v128): v128 { return xyz((nodes - splat(ORIGIN)) * splat(0.5)); }

/** Goes from 0 to 1 as `value` goes from one to the other. @inline */
export function ramp(value: f32, from: f32, to: f32): f32 { return smaller(larger((value - from) * (1 / (to - from)), 0), 1); }

/** @inline */
export function intX(v: v128): i32 { return i32x4.extract_lane(v, 0); }
/** @inline */
export function intY(v: v128): i32 { return i32x4.extract_lane(v, 1); }
/** @inline */
export function intZ(v: v128): i32 { return i32x4.extract_lane(v, 2); }

export function startMesher(mesher: Mesher, stores: Stores, liquid: Liquid): void {
  stores.rewind();
  mesher.liquid = liquid;
  const size = toNodes(liquid.keptHigh) * splat(0.125) + splat(3);
  const sparse = mesher.sparse = newSparse(stores, <i32>getX(size), <i32>getY(size), <i32>getZ(size));
  mesher.tallyOffsets = changetype<Ints>(stores.fixed(4 * sparse.sizeX * sparse.sizeY * sparse.sizeZ));
  mesher.brickStore = stores.take();
  mesher.codeStore = stores.take();
  mesher.tallyStore = stores.take();
  mesher.cubeStore = stores.take();
  mesher.looseStore = stores.take();
  mesher.vertexStore = stores.take();
  mesher.spareStore = stores.take();
  mesher.linkStore = stores.take();
  mesher.indexStore = stores.take();
  mesher.zoneStore = stores.take();
}
