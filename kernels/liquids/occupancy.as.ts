// Finds the quads that a liquid's particles need.
import { MAGIC, indexOf } from '../grid/grid.as';
import { kept } from '../grid/literals.as';
import { Ints, element } from '../math/arrays.as';
import { higher, lower, splat } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { blockCount, blockStart } from './blocks.as';
import { Liquid } from './liquid.as';

/** The cells that a block has listed, by a hash of ten bits. One that is forgotten is only listed again. */
const seen = changetype<Ints>(memory.data(4096, 16));

/** Leaves each particle's cell in `homes`, and lists those cells from the block's own place in the list. */
function findHomes(b: i32, argument: usize): void {
  const liquid = changetype<Liquid>(argument), block = element(liquid.blocks, b), positions = liquid.positions, homes = liquid.homes, strides = liquid.strides;
  const first = blockStart(liquid, b), list = changetype<Ints>(liquid.bundleStore.start).from(first), magic = kept(MAGIC);
  let listed = 0, low = splat(Infinity), high = splat(-Infinity);
  memory.fill(changetype<usize>(seen), 255, 4096);
  const end = blockStart(liquid, b + 1);
  for (let i = first; i < end; i++) {
    homes[i] = indexOf(positions[i], strides, magic);
    low = lower(low, positions[i]);
    high = higher(high, positions[i]);
  }
  for (let i = first; i < end; i++) {
    const index = homes[i], hash = (index * 0x61c88647) >>> 22;
    list[listed] = index;
    listed += i32(seen[hash] != index);
    seen[hash] = index;
  }
  block.low = low;
  block.high = high;
  block.listedCount = listed;
}

/** Marks the quads with a cell within one of a particle's. It leaves the bounds of each block's places. */
export function markOccupied(liquid: Liquid): void {
  // The bundles have been used by now.
  const sparse = liquid.sparse, occupied = liquid.occupied, list = changetype<Ints>(liquid.bundleStore.reserve(4 * liquid.count + 4)), blocks = blockCount(liquid);
  forEach(findHomes, blocks, liquid);
  let listed = 0, low = splat(Infinity), high = splat(-Infinity);
  for (let b = 0; b < blocks; b++) {
    const block = element(liquid.blocks, b);
    for (let k = blockStart(liquid, b), end = k + block.listedCount; k < end; k++) {
      const index = list[k], lanes = occupied[index >> 2];
      list[listed] = index >> 2;
      listed += i32(lanes == 0);
      occupied[index >> 2] = lanes | (1 << (index & 3));
    }
    low = lower(low, block.low);
    high = higher(high, block.high);
  }
  liquid.low = low;
  liquid.high = high;
  const row = sparse.sizeX, slice = row * sparse.sizeY;
  for (let k = 0; k < listed; k++) {
    const key = list[k], lanes = occupied[key], first = key - (lanes & 1), last = key + (lanes >> 3), run = <u64>((2 << (last - first)) - 1);
    occupied[key] = 0;
    sparse.cover(first - row - slice);
    sparse.cover(last + row + slice);
    for (let z = first - slice; z <= first + slice; z += slice) {
      sparse.markRun(z - row, run);
      sparse.markRun(z, run);
      sparse.markRun(z + row, run);
    }
  }
}
