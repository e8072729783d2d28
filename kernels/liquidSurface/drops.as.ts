// Draws each particle that is too far from others to show in the field as a drop of its own volume: an icosahedron.
import { probe } from '../contact/probe.as';
import { wholeNumbers } from '../grid/grid.as';
import { Ints, element } from '../math/arrays.as';
import { boxesOverlap, higher, lower, splat, xyz } from '../math/lanes.as';
import { DENSITY, DROP_DENSITY, LEAST_LEVEL, LEVEL } from './field.as';
import { BRICK_BYTES, Mesher, intX, intY, intZ, toNodes } from './mesher.as';
import { distanceTo } from './zones.as';

const CORNERS = 12, INDICES = 60;
/** Of the corners of an icosahedron whose volume is 1. */
const RADIUS: f32 = 0.7333;
const SHORT: f32 = 0.5257311, LONG: f32 = 0.8506508;

/** Corners 4k to 4k + 3 are those of a golden rectangle across axis k. Bit 0 negates its short side, and bit 1 its long one. @inline */
function cornerOf(index: i32): v128 {
  const short = index & 1 ? -SHORT : SHORT, long = index & 2 ? -LONG : LONG;
  return index < 4 ? f32x4(0, short, long, 0) : index < 8 ? f32x4(long, 0, short, 0) : f32x4(short, long, 0, 0);
}

const FACES = memory.data<u8>([
  0, 1, 4, 0, 6, 1, 0, 4, 8, 0, 9, 6, 0, 8, 9, 1, 10, 4, 1, 6, 11, 1, 11, 10, 2, 5, 3, 2, 3, 7,
  2, 8, 5, 2, 7, 9, 2, 9, 8, 3, 5, 10, 3, 11, 7, 3, 10, 11, 4, 5, 8, 4, 10, 5, 6, 9, 7, 6, 7, 11,
]);

/** Particles come nearer to a solid than a drop's radius. */
function clearOfSolids(mesher: Mesher, point: v128): v128 {
  for (let k = 0; k < mesher.zoneCount; k++) {
    const zone = element(mesher.zones, k);
    if (!boxesOverlap(point, point, zone.low, zone.high)) continue;
    const distance = distanceTo(mesher, zone.obstacle, point, RADIUS);
    if (abs(distance) < RADIUS) point = point + probe.normal * splat(RADIUS - distance);
  }
  const radius = splat(RADIUS);
  return xyz(lower(toNodes(mesher.liquid.wallHigh) - radius, higher(toNodes(mesher.liquid.wallLow) + radius, point)));
}

function addDrop(mesher: Mesher, point: v128, cube: usize): void {
  const first = mesher.vertexCount, radius = splat(RADIUS), centre = clearOfSolids(mesher, point);
  mesher.makeRoomFor(first + CORNERS);
  const indices = changetype<Ints>(mesher.indexStore.extend(4 * (mesher.indexCount + INDICES))).from(mesher.indexCount);
  for (let k = 0; k < CORNERS; k++) {
    const vertex = mesher.vertex(first + k), normal = vertex.normal = cornerOf(k);
    vertex.position = centre + normal * radius;
    mesher.cubes[first + k] = <i32>cube;
  }
  for (let k = 0; k < INDICES; k++) indices[k] = first + <i32>load<u8>(FACES + k);
  mesher.vertexCount += CORNERS;
  mesher.indexCount += INDICES;
}

/** Returns the first particle from `i` on that may be a drop. The node below it is quicker to find than the nearest, and rules out nearly all. */
function nextLoner(mesher: Mesher, i: i32): i32 {
  const count = mesher.liquid.count, codes = mesher.codes, numbers = mesher.sparse.numbers, blank = changetype<usize>(mesher.blank);
  while (i < count && <i32>load<u16>(blank + BRICK_BYTES * numbers[codes[i] >> 9] + 2 * (codes[i] & 511), DENSITY) > 3 * DROP_DENSITY) i++;
  return i;
}

export function addDrops(mesher: Mesher): void {
  for (let i = nextLoner(mesher, 0); i < mesher.liquid.count; i = nextLoner(mesher, i + 1)) {
    const point = mesher.place(i), node = wholeNumbers(point), x = intX(node), y = intY(node), z = intZ(node), nearest = mesher.nodeAt(x, y, z);
    if (<i32>load<u16>(nearest, DENSITY) >= DROP_DENSITY) continue;
    // A film too thin to be that dense is drawn already, at or under the particle.
    const level = max<i32>(load<i16>(nearest, LEVEL), load<i16>(mesher.nodeAt(x, y - 1, z), LEVEL));
    if (level <= DROP_DENSITY - LEAST_LEVEL) addDrop(mesher, point, nearest);
  }
}
