// Draws each particle that is too far from others to show in the field as a drop of its own volume: an icosahedron.
import { wholeNumbers } from '../grid/grid.as';
import { Ints } from '../math/arrays.as';
import { higher, lower, splat, xyz } from '../math/lanes.as';
import { DENSITY, DROP_DENSITY } from './field.as';
import { Mesher, VERTEX_BYTES, Vertex, intX, intY, intZ, toNodes } from './mesher.as';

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

function addDrop(mesher: Mesher, point: v128): void {
  const first = mesher.vertexCount, radius = splat(RADIUS), liquid = mesher.liquid;
  const centre = xyz(lower(toNodes(liquid.wallHigh) - radius, higher(toNodes(liquid.wallLow) + radius, point)));
  mesher.vertices = changetype<Vertex>(mesher.vertexStore.extend(VERTEX_BYTES * (first + CORNERS)));
  const indices = changetype<Ints>(mesher.indexStore.extend(4 * (mesher.indexCount + INDICES))).from(mesher.indexCount);
  for (let k = 0; k < CORNERS; k++) {
    const vertex = mesher.vertex(first + k), normal = vertex.normal = cornerOf(k);
    vertex.position = centre + normal * radius;
  }
  for (let k = 0; k < INDICES; k++) indices[k] = first + <i32>load<u8>(FACES + k);
  mesher.vertexCount += CORNERS;
  mesher.indexCount += INDICES;
}

export function addDrops(mesher: Mesher): void {
  for (let i = 0, count = mesher.liquid.count, nodes = mesher.nodes; i < count; i++) {
    // The node below it is quicker to find than the nearest, and rules out nearly all.
    if (<i32>load<u16>(nodes[i], DENSITY) > 5 * DROP_DENSITY) continue;
    const point = mesher.place(i), node = wholeNumbers(point);
    if (<i32>load<u16>(mesher.nodeAt(intX(node), intY(node), intZ(node)), DENSITY) < DROP_DENSITY) addDrop(mesher, point);
  }
}
