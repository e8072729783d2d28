// A surface net: a vertex in each cube of the lattice that the surface crosses, and a quad round each edge that it crosses.
import { wholeNumbers } from '../grid/grid.as';
import { Ints } from '../math/arrays.as';
import { rowX, rowY, rowZ, rowW, splat, xyz, zero } from '../math/lanes.as';
import { FREE, LEVEL } from './field.as';
import { Brick, Mesher, VERTEX_BYTES, Vertex, intX, intY, intZ } from './mesher.as';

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

/** A mask of the edges from `a` to `b` that the surface crosses. @inline */
function crosses(a: v128, b: v128): v128 { return v128.xor(f32x4.gt(a, zero()), f32x4.gt(b, zero())); }

/** @inline */
function sums(a: v128, b: v128, c: v128, d: v128): v128 { return rowX(a, b, c, d) + rowY(a, b, c, d) + rowZ(a, b, c, d) + rowW(a, b, c, d); }

/** Puts a vertex at the mean of a cube's crossings. Returns a bit for each corner in the liquid: y counts 1, z 2 and x 4. @inline */
function placeVertex(vertex: Vertex, at: usize, corner: v128): i32 {
  const pairs = pairsAt(at, at + ROW, at + SLAB, at + SLAB + ROW), one = splat(1), odd = f32x4(0, 1, 0, 1), late = f32x4(0, 0, 1, 1);
  const lowX = f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(pairs, 16), 16)), highX = f32x4.convert_i32x4_s(i32x4.shr_s(pairs, 16));
  const lowY = v128.shuffle<f32>(lowX, highX, 0, 2, 4, 6), highY = v128.shuffle<f32>(lowX, highX, 1, 3, 5, 7);
  const lowZ = v128.shuffle<f32>(lowX, highX, 0, 1, 4, 5), highZ = v128.shuffle<f32>(lowX, highX, 2, 3, 6, 7);
  const onX = crosses(lowX, highX), onY = crosses(lowY, highY), onZ = crosses(lowZ, highZ);
  const fallX = lowX - highX, fallY = lowY - highY, fallZ = lowZ - highZ;
  const total = sums(
    v128.and(onX, lowX / fallX) + v128.and(onY, late) + v128.and(onZ, late),
    v128.and(onX, odd) + v128.and(onY, lowY / fallY) + v128.and(onZ, odd),
    v128.and(onX, late) + v128.and(onY, odd) + v128.and(onZ, lowZ / fallZ),
    v128.and(onX, one) + v128.and(onY, one) + v128.and(onZ, one));
  vertex.position = corner + xyz(total / v128.shuffle<f32>(total, total, 3, 3, 3, 3));
  vertex.normal = sums(fallX, fallY, fallZ, zero());
  return i32x4.bitmask(f32x4.gt(lowX, zero())) | (i32x4.bitmask(f32x4.gt(highX, zero())) << 4);
}

/** Joins a vertex to the one before it along an axis, if the surface crosses the face between them. Returns that one, or itself. @inline */
function link(links: Ints, index: i32, axis: i32, corners: i32, face: i32, owner: Brick, cube: i32): i32 {
  const inside = corners & face, before = owner.firstVertex + <i32>load<u16>(changetype<usize>(owner) + 2 * cube, FREE);
  const other = select(before, index, (inside != 0) & (inside != face));
  links[LINKS * index + axis] = other;
  links[LINKS * index + 3 + axis] = index;
  links[LINKS * other + 3 + axis] = index;
  return other;
}

/** Always writes the quad, as a branch would be a toss-up. Returns how many indices to keep. @inline */
function addQuad(indices: Ints, corners: i32, end: i32, own: i32, first: i32, opposite: i32, last: i32): i32 {
  const isInside = corners & 1, second = select(first, last, isInside), fourth = select(last, first, isInside);
  indices[0] = indices[3] = own;
  indices[1] = second;
  indices[2] = indices[4] = opposite;
  indices[5] = fourth;
  return 6 * (isInside ^ ((corners >> end) & 1));
}

function weaveBrick(mesher: Mesher, brick: Brick): void {
  const first = brick.firstVertex = mesher.vertexCount;
  mesher.vertices = changetype<Vertex>(mesher.vertexStore.extend(VERTEX_BYTES * (first + 512)));
  const links = changetype<Ints>(mesher.linkStore.extend(4 * LINKS * (first + 512)));
  const indices = changetype<Ints>(mesher.indexStore.extend(4 * (mesher.indexCount + 18 * 512)));
  let index = first, indexCount = mesher.indexCount;
  for (let z = 0; z < 8; z++) {
    for (let crossed = crossedCubes(z); crossed; crossed &= crossed - 1) {
      const cube = 64 * z + <i32>ctz(crossed), x = cube & 7, y = (cube >> 3) & 7;
      const corners = placeVertex(mesher.vertex(index), levels + SLAB * z + ROW * y + 2 * x, brick.corner + f32x4.convert_i32x4_s(i32x4(x, y, z, 0)));
      store<u16>(changetype<usize>(brick) + 2 * cube, index - first, FREE);
      const left = link(links, index, 0, corners, 0x0f, select(brick, brick.left, x), (cube & ~7) | ((cube - 1) & 7));
      const down = link(links, index, 1, corners, 0x55, select(brick, brick.down, y), (cube & ~56) | ((cube - 8) & 56));
      const back = link(links, index, 2, corners, 0x33, select(brick, brick.back, z), (cube - 64) & 511);
      indexCount += addQuad(indices.from(indexCount), corners, 4, index, down, links[LINKS * down + 2], back);
      indexCount += addQuad(indices.from(indexCount), corners, 1, index, back, links[LINKS * back], left);
      indexCount += addQuad(indices.from(indexCount), corners, 2, index, left, links[LINKS * left + 1], down);
      index++;
    }
  }
  brick.endVertex = mesher.vertexCount = index;
  mesher.indexCount = indexCount;
}

/** Bricks are in the order of their keys, so the cubes before each one already have their vertices. Normals are left unscaled. */
export function weaveNet(mesher: Mesher): void {
  mesher.vertexCount = mesher.indexCount = 0;
  for (let n = 1; n <= mesher.sparse.count; n++) {
    gatherLevels(mesher, mesher.numbered(n));
    weaveBrick(mesher, mesher.numbered(n));
  }
}
