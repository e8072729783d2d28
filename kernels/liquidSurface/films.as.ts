// Redraws shallow liquid on a floor as a puddle of its own volume.
//
// A film's particles all lie at one height, however many there are, so no level of their density encloses the right volume.
// But the density summed up a column of nodes is the depth there, and the field is rewritten to cross zero at that depth.
import { probe } from '../contact/probe.as';
import { wholeNumbers } from '../grid/grid.as';
import { element } from '../math/arrays.as';
import { boxesOverlap, choose, getY, larger, lower, smaller, splat } from '../math/lanes.as';
import { DENSITY, LEVEL } from './field.as';
import { Brick, Mesher, intX, intZ, ramp, toNodes } from './mesher.as';
import { FULL } from './scatter.as';
import { GAP, distanceTo } from './zones.as';

/** A puddle ends at this depth, which a lone particle does not quite reach. It is drawn at least `LIP` deep, to make up for what is cut off. */
const RIM: f32 = 0.15, LIP: f32 = 0.35;
/** A column whose centre of mass is this far above where particles stop is a film, and from this far it is left alone. */
const LOW: f32 = 1.5, HIGH: f32 = 2.2;
/** The y of a floor's normal is at least this. It counts in full from `LEVEL_ENOUGH`. */
const STEEP: f32 = 0.4, LEVEL_ENOUGH: f32 = 0.7;
/** How far a film's densest node may be above where particles stop. */
const REACH: f32 = 3.5;
/** The column is summed from this far below where particles stop, over this many nodes. */
const BELOW: f32 = 2.5, COLUMN = 10;
/** A film holds a node only if it is thicker than this, so it goes on into the floor, to be laid on it later. */
const LEAST_SPAN: f32 = 1.1;
/** Of the field, a node: about as at the surface of deep liquid. It is steeper at the rim and underneath, to leave the top to the depth alone. */
const SLOPE: f32 = <f32>FULL / 3, SHARPER: f32 = 4;

/** What a column stands on. */
@unmanaged
class Floor {
  height: f32;
  /** How far above that particles stop, and how far below there a surface is still on this side of the solid. */
  padding: f32;
  footing: f32;
  /** The y of its normal. */
  levelness: f32;
  /** How much of the blur round the column is clear of the obstacles beside it. */
  openness: f32;
}

const floor = changetype<Floor>(memory.data(offsetof<Floor>(), 16));

/** It is 0 where the liquid might be on the wall's other side. @inline */
function opennessAt(gap: f32): f32 { return gap < 0.2 ? 0 : smaller(0.5 + 0.37 * gap, 1); }

function findFloor(mesher: Mesher, point: v128): void {
  floor.height = getY(toNodes(mesher.liquid.wallLow));
  floor.padding = 0;
  floor.footing = LEAST_SPAN - RIM;
  floor.levelness = 1;
  floor.openness = 1;
  for (let k = 0; k < mesher.zoneCount; k++) {
    const zone = element(mesher.zones, k), padding = zone.padding;
    if (!boxesOverlap(point - f32x4(0, 1.5, 0, 0), point, zone.low, zone.high)) continue;
    const distance = distanceTo(mesher, zone.obstacle, point, REACH + padding), levelness = getY(probe.normal);
    if (distance > REACH + padding) continue;
    if (levelness < STEEP) floor.openness *= opennessAt(distance - padding);
    else if (getY(point) - distance / levelness > floor.height) {
      floor.height = getY(point) - distance / levelness;
      floor.padding = padding / levelness;
      floor.footing = smaller(zone.obstacle.thickness / mesher.liquid.cellSize + padding - 0.35, LEAST_SPAN - RIM);
      floor.levelness = levelness;
    }
  }
}

function sumColumn(mesher: Mesher, x: i32, first: i32, z: i32): i32 {
  let sum = 0;
  for (let y = first; y < first + COLUMN; y++) sum += <i32>load<u16>(mesher.nodeAt(x, y, z), DENSITY);
  return sum;
}

/** What the blur has carried through the sides of the bounds, from the columns that mirror this one. */
function sumMirrored(mesher: Mesher, point: v128, first: i32, toLow: v128, toHigh: v128): i32 {
  const near = i32x4.bitmask(f32x4.lt(lower(toLow, toHigh), splat(2))), shift = choose(f32x4.lt(toLow, toHigh), -toLow, toHigh);
  const node = wholeNumbers(point), image = wholeNumbers(point + shift + shift);
  let sum = 0;
  if (near & 1) sum += sumColumn(mesher, intX(image), first, intZ(node));
  if (near & 4) sum += sumColumn(mesher, intX(node), first, intZ(image));
  if ((near & 5) == 5) sum += sumColumn(mesher, intX(image), first, intZ(image));
  return sum;
}

/** `point` is the densest node of a thin layer. */
function levelColumn(mesher: Mesher, point: v128): void {
  const toLow = point - toNodes(mesher.liquid.wallLow), toHigh = toNodes(mesher.liquid.wallHigh) - point;
  if (i32x4.bitmask(lower(toLow, toHigh)) & 5) return;
  findFloor(mesher, point);
  const rest = floor.height + floor.padding;
  if (floor.openness == 0 || abs(getY(point) - rest) > REACH) return;
  const node = wholeNumbers(point), x = intX(node), z = intZ(node), first = <i32>(rest - BELOW);
  let sum = 0, moment = 0;
  for (let k = 0; k < COLUMN; k++) {
    const density = <i32>load<u16>(mesher.nodeAt(x, first + k, z), DENSITY);
    sum += density;
    moment += density * k;
  }
  const weight = ramp(<f32>first + <f32>moment / <f32>sum - rest, HIGH, LOW) * ramp(floor.levelness, STEEP, LEVEL_ENOUGH);
  if (weight == 0) return;
  sum += sumMirrored(mesher, point, first, toLow, toHigh);
  const depth = <f32>sum / (<f32>FULL * floor.openness), bottom = rest - floor.footing, top = larger(floor.height + GAP + larger(depth, LIP), bottom + LEAST_SPAN);
  // Scaling the column leaves its top where it is. Depth dies away like a bell curve, so its root puts the rim more smoothly.
  const pastRim = SHARPER * (sqrt(depth) - sqrt(RIM)), scale = smaller(pastRim, 1);
  for (let y = first; y < first + COLUMN; y++) {
    const at = mesher.nodeAt(x, y, z), old = <f32>load<i16>(at, LEVEL);
    // There may be no bricks round a node that no particle reaches.
    if (load<u16>(at, DENSITY) == 0) continue;
    const inside = larger(smaller(top - <f32>y, SHARPER * (<f32>y - bottom)), -2);
    store<i16>(at, <i32>(old + (SLOPE * (pastRim > 0 ? scale * inside : pastRim) - old) * weight), LEVEL);
  }
}

/** The densities of a row of a slab, or of the next brick's above or below. @inline */
function rowAt(brick: Brick, slab: usize, y: i32): v128 {
  return v128.load(changetype<usize>(y < 0 ? brick.down : y > 7 ? brick.up : brick) + slab + 16 * (y & 7), DENSITY);
}

/** A mask of the nodes of a row that are denser than those above and below, and far denser than those four nodes away. @inline */
function crestsOf(brick: Brick, slab: usize, y: i32): v128 {
  const here = rowAt(brick, slab, y), far = i16x8.add(rowAt(brick, slab, y - 4), rowAt(brick, slab, y + 4));
  const rival = i16x8.max_s(rowAt(brick, slab, y + 1), i16x8.add(i16x8.add(far, far), i16x8.splat(<i16>(FULL / 100))));
  return v128.andnot(i16x8.gt_s(here, rival), i16x8.gt_s(rowAt(brick, slab, y - 1), here));
}

/** A bit for each node of two rows. @inline */
function crestBits(brick: Brick, slab: usize, y: i32): i64 {
  return <i64>i8x16.bitmask(i8x16.narrow_i16x8_s(crestsOf(brick, slab, y), crestsOf(brick, slab, y + 1))) << (8 * y);
}

export function levelFilms(mesher: Mesher): void {
  for (let n = 1; n <= mesher.sparse.count; n++) {
    const brick = mesher.numbered(n);
    for (let z = 0; z < 8; z++) {
      const slab = <usize>(128 * z);
      for (let crests = crestBits(brick, slab, 0) | crestBits(brick, slab, 2) | crestBits(brick, slab, 4) | crestBits(brick, slab, 6); crests; crests &= crests - 1) {
        const node = <i32>ctz(crests);
        levelColumn(mesher, brick.corner + f32x4.convert_i32x4_s(i32x4(node & 7, node >> 3, z, 0)));
      }
    }
  }
}
