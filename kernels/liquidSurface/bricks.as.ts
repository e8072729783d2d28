// Lays bricks wherever the blur will carry the tallies' sums, and hands the sums over.
import { splat, zero } from '../math/lanes.as';
import { BRICK_BYTES, Brick, FIELD_BYTES, Mesher } from './mesher.as';
import { FIRST_LAYER, LAYER_BYTES, LAYER_SLAB } from './scatter.as';

/** The bits of all of three rows along y. @inline */
function merged(row: usize): v128 { return v128.or(v128.load(row), v128.or(v128.load(row, 16), v128.load(row, 32))); }

/**
 * A bit for each of the 3³ bricks round a layer that it reaches. A node has a part in the cubes from three before it to two
 * after, so the first third of the nine along an axis reaches the brick before, and the last third the one after.
 */
function reachOf(layer: usize): i32 {
  let reach = 0;
  for (let z = 0; z < 3; z++) {
    for (let y = 0; y < 3; y++) {
      const row = layer + 3 * LAYER_SLAB * z + 48 * y, sums = v128.or(merged(row), v128.or(merged(row + LAYER_SLAB), merged(row + 2 * LAYER_SLAB)));
      const nodes = i16x8.bitmask(i16x8.ne(sums, zero())), alongX = i32((nodes & 7) != 0) | (i32(nodes != 0) << 1) | (i32(nodes > 63) << 2);
      const alongY = (alongX << 3) | (alongX << (3 * y));
      reach |= (alongY << 9) | (alongY << (9 * z));
    }
  }
  return reach;
}

function markBricks(mesher: Mesher): void {
  const sparse = mesher.sparse;
  for (let n = 1; n <= mesher.tallyCount; n++) {
    const tally = mesher.tally(n);
    let reach = 0;
    for (let k = 0; k < mesher.layerCount; k++) reach |= reachOf(tally + FIRST_LAYER + LAYER_BYTES * k);
    for (; reach; reach &= reach - 1) {
      const way = <u32>ctz(reach), key = load<i32>(tally) + sparse.keyOf((way % 3) - 1, ((way / 3) % 3) - 1, way / 9 - 1);
      sparse.mark(key);
      sparse.cover(key);
    }
  }
}

export function layBricks(mesher: Mesher): void {
  const sparse = mesher.sparse, numbers = sparse.numbers, row = sparse.sizeX, slice = row * sparse.sizeY;
  markBricks(mesher);
  sparse.renumber();
  const blank = mesher.blank = changetype<Brick>(mesher.brickStore.reserve((sparse.count + 1) * BRICK_BYTES));
  blank.left = blank.down = blank.back = blank.right = blank.up = blank.front = blank;
  for (let n = 1; n <= sparse.count; n++) {
    const brick = mesher.numbered(n), key = sparse.keys[n];
    brick.corner = f32x4(<f32>(key % row), <f32>((key % slice) / row), <f32>(key / slice), 0) * splat(8);
    brick.left = mesher.numbered(numbers[key - 1]);
    brick.right = mesher.numbered(numbers[key + 1]);
    brick.down = mesher.numbered(numbers[key - row]);
    brick.up = mesher.numbered(numbers[key + row]);
    brick.back = mesher.numbered(numbers[key - slice]);
    brick.front = mesher.numbered(numbers[key + slice]);
  }
}

/** @inline */
function addRow(to: usize, from: usize): void { v128.store(to, i16x8.add_sat_u(v128.load(to), v128.load(from))); }

/** @inline */
function addFourRows(to: usize, from: usize): void {
  addRow(to, from);
  v128.store(to, i16x8.add_sat_u(v128.load(to, 16), v128.load(from, 16)), 16);
  v128.store(to, i16x8.add_sat_u(v128.load(to, 32), v128.load(from, 32)), 32);
  v128.store(to, i16x8.add_sat_u(v128.load(to, 48), v128.load(from, 48)), 48);
}

/** The ninth row goes to the brick above. `slab` is where in a brick. @inline */
function addSlab(brick: Brick, slab: usize, from: usize): void {
  addFourRows(changetype<usize>(brick) + slab, from);
  addFourRows(changetype<usize>(brick) + slab + 64, from + 64);
  addRow(changetype<usize>(brick.up) + slab, from + 128);
}

/** `memory.fill` calls the host, which costs more than this. @inline */
function clearField(first: usize): void {
  for (let at = first, none = zero(); at < first + FIELD_BYTES; at += 64) {
    v128.store(at, none);
    v128.store(at, none, 16);
    v128.store(at, none, 32);
    v128.store(at, none, 48);
  }
}

/** Sets a field to the sum of a range of the tallies' layers. */
export function sumLayers(mesher: Mesher, first: i32, end: i32, field: usize): void {
  for (let n = 1; n <= mesher.sparse.count; n++) clearField(changetype<usize>(mesher.numbered(n)) + field);
  for (let n = 1; n <= mesher.tallyCount; n++) {
    const tally = mesher.tally(n), brick = mesher.numbered(mesher.sparse.numbers[load<i32>(tally)]);
    for (let k = first; k < end; k++) {
      const layer = tally + FIRST_LAYER + LAYER_BYTES * k;
      for (let z: usize = 0; z < 8; z++) addSlab(brick, field + 128 * z, layer + LAYER_SLAB * z);
      addSlab(brick.front, field, layer + 8 * LAYER_SLAB);
    }
  }
}
