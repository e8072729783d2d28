// A surface net: a vertex in each cube of the lattice that the surface crosses, and a quad round each edge that it crosses.
import { wholeNumbers } from '../grid/grid.as';
import { Ints } from '../math/arrays.as';
import { zero } from '../math/lanes.as';
import { FREE, LEVEL } from './field.as';
import { Brick, Mesher, intX, intY, intZ } from './mesher.as';
import { placeVertices } from './vertices.as';

/** A vertex's neighbours along −x, −y, −z, x, y and z. Where it has none, it is its own. */
export const LINKS = 6;

/** One brick's levels with the first nodes of the next ones: 9 × 9 rows. And for each row, a bit for each node in the liquid. */
const ROW = 32, SLAB = 9 * ROW;
const levels = memory.data(2592, 16), insides = memory.data(162, 16);

/** @inline */
function copyRow(row: i32, own: usize, next: usize): void {
  const values = v128.load(own, LEVEL), last = <i32>load<i16>(next, LEVEL);
  v128.store(levels + ROW * row, values);
  store<i16>(levels + ROW * row, last, 16);
  store<u16>(insides + 2 * row, i16x8.bitmask(i16x8.gt_s(values, zero())) | (i32(last > 0) << 8));
}

function gatherLevels(mesher: Mesher, brick: Brick): void {
  const corner = wholeNumbers(brick.corner), x = intX(corner), y = intY(corner);
  for (let k = 0; k < 9; k++) {
    const z = intZ(corner) + k, own = mesher.nodeAt(x, y, z), next = mesher.nodeAt(x + 8, y, z);
    for (let j = 0; j < 8; j++) copyRow(9 * k + j, own + 16 * j, next + 16 * j);
    copyRow(9 * k + 8, mesher.nodeAt(x, y + 8, z), mesher.nodeAt(x + 8, y + 8, z));
  }
}

/** Two nodes from each of four rows. @inline */
function pairsAt(a: usize, b: usize, c: usize, d: usize): v128 {
  return v128.load32_lane(d, v128.load32_lane(c, v128.load32_lane(b, v128.load32_zero(a), 1), 2), 3);
}

/** A bit for each cube of a slab that has corners on both sides of the surface. @inline */
function crossedCubes(z: i32): i64 {
  const at = insides + 18 * z, a = v128.load(at), b = v128.load(at, 2), c = v128.load(at, 18), d = v128.load(at, 20);
  const any = v128.or(v128.or(a, b), v128.or(c, d)), all = v128.and(v128.and(a, b), v128.and(c, d));
  const rows = v128.and(v128.andnot(v128.or(any, i16x8.shr_u(any, 1)), v128.and(all, i16x8.shr_u(all, 1))), i16x8.splat(255));
  return i64x2.extract_lane(i8x16.narrow_i16x8_u(rows, rows), 0);
}

/** Joins a vertex to the one before it along an axis, if the surface crosses the face between them. @inline */
function link(links: Ints, index: i32, axis: i32, corners: i32, face: i32, owner: Brick, cube: i32): void {
  const inside = corners & face, before = owner.firstVertex + <i32>load<u16>(changetype<usize>(owner) + 2 * cube, FREE);
  const other = select(before, index, (inside != 0) & (inside != face));
  links[LINKS * index + axis] = other;
  links[LINKS * index + 3 + axis] = index;
  links[LINKS * other + 3 + axis] = index;
}

/**
 * Notes the edge from a cube's lowest corner to corner `end` as its vertex, then 2 bits each for the other two axes, in the order that
 * faces its quad outwards. It is always written, as a branch would be a toss-up. Returns 1 if the surface crosses it. @inline
 */
function noteEdge(edges: Ints, index: i32, corners: i32, end: i32, first: i32, last: i32): i32 {
  edges[0] = (index << 4) | select(4 * first + last, 4 * last + first, corners & 1);
  return (corners ^ (corners >> end)) & 1;
}

/** Returns how many edges are noted after it. */
function weaveBrick(mesher: Mesher, brick: Brick, edgeCount: i32): i32 {
  const first = brick.firstVertex = mesher.vertexCount;
  // They are placed in fours.
  mesher.makeRoomFor(first + 512 + 3);
  const links = changetype<Ints>(mesher.linkStore.extend(4 * LINKS * (first + 512))), edges = changetype<Ints>(mesher.looseStore.extend(4 * (edgeCount + 3 * 512)));
  let index = first;
  for (let z = 0; z < 8; z++) {
    for (let crossed = crossedCubes(z); crossed; crossed &= crossed - 1) {
      const cube = 64 * z + <i32>ctz(crossed), x = cube & 7, y = (cube >> 3) & 7, at = levels + SLAB * z + ROW * y + 2 * x, vertex = mesher.vertex(index);
      // A bit for each corner in the liquid: x counts 1, y 2 and z 4.
      const eight = pairsAt(at, at + ROW, at + SLAB, at + SLAB + ROW), corners = i16x8.bitmask(i16x8.gt_s(eight, zero()));
      vertex.position = brick.corner + f32x4.convert_i32x4_s(i32x4(x, y, z, 0));
      vertex.normal = eight;
      mesher.cubes[index] = changetype<i32>(brick) + 2 * cube;
      store<u16>(changetype<usize>(brick) + 2 * cube, index - first, FREE);
      link(links, index, 0, corners, 0x55, select(brick, brick.left, x), (cube & ~7) | ((cube - 1) & 7));
      link(links, index, 1, corners, 0x33, select(brick, brick.down, y), (cube & ~56) | ((cube - 8) & 56));
      link(links, index, 2, corners, 0x0f, select(brick, brick.back, z), (cube - 64) & 511);
      edgeCount += noteEdge(edges.from(edgeCount), index, corners, 1, 1, 2);
      edgeCount += noteEdge(edges.from(edgeCount), index, corners, 2, 2, 0);
      edgeCount += noteEdge(edges.from(edgeCount), index, corners, 4, 0, 1);
      index++;
    }
  }
  brick.endVertex = mesher.vertexCount = index;
  return edgeCount;
}

function addQuads(mesher: Mesher, edgeCount: i32): void {
  const links = changetype<Ints>(mesher.linkStore.start), edges = changetype<Ints>(mesher.looseStore.start);
  mesher.indexCount = 6 * edgeCount;
  for (let k = 0, quad = changetype<Ints>(mesher.indexStore.reserve(24 * edgeCount)); k < edgeCount; k++, quad = quad.from(6)) {
    const edge = edges[k], own = edge >> 4, next = links[LINKS * own + ((edge >> 2) & 3)], opposite = links[LINKS * next + (edge & 3)];
    quad[0] = own;
    quad[1] = next;
    quad[2] = opposite;
    quad[3] = own;
    quad[4] = opposite;
    quad[5] = links[LINKS * own + (edge & 3)];
  }
}

/** Bricks are in the order of their keys, so the cubes before each one already have their vertices. */
export function weaveNet(mesher: Mesher): void {
  let edgeCount = mesher.vertexCount = 0;
  for (let n = 1; n <= mesher.sparse.count; n++) {
    gatherLevels(mesher, mesher.numbered(n));
    edgeCount = weaveBrick(mesher, mesher.numbered(n), edgeCount);
  }
  addQuads(mesher, edgeCount);
  placeVertices(mesher);
}
