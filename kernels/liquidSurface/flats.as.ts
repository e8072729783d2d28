// Lays the vertices that are flat against a wall of the bounds on it at once. In a tank they are many, and they need no smoothing.
import { Ints, element } from '../math/arrays.as';
import { boxesOverlap, choose, higher, lower, splat, xyz } from '../math/lanes.as';
import { Brick, Mesher, VERTEX_BYTES, Vertex, toNodes } from './mesher.as';
import { CLEAR, GAP, TOUCHING } from './zones.as';

/** The least cosine of the unsmoothed normal with the wall's. */
const FLAT: f32 = 0.98;

function sortBrick(mesher: Mesher, brick: Brick, low: v128, high: v128): void {
  let busyLow = splat(Infinity), busyHigh = splat(-Infinity), looseCount = mesher.looseCount;
  for (let k = 0; k < mesher.zoneCount; k++) {
    const zone = element(mesher.zones, k);
    if (!zone.isNear(brick)) continue;
    busyLow = lower(busyLow, zone.low);
    busyHigh = higher(busyHigh, zone.high);
  }
  const loose = mesher.loose, means = mesher.means, spare = element(means, mesher.vertexCount), vertices = mesher.vertices;
  for (let i = brick.firstVertex, end = brick.endVertex; i < end; i++) {
    const vertex = element(vertices, i), position = vertex.position, normal = vertex.normal;
    element(means, i).set(position, normal);
    const toLow = position - low, toHigh = high - position, gaps = lower(toLow, toHigh), isLow = f32x4.lt(toLow, toHigh), outward = choose(isLow, splat(-1), splat(1));
    const isFlat = v128.and(f32x4.le(gaps, splat(TOUCHING)), f32x4.gt(normal * outward, splat(FLAT))), flat = i32x4.bitmask(isFlat);
    if (flat != 0 && flat == (i32x4.bitmask(f32x4.lt(gaps, splat(CLEAR))) & 7) && !boxesOverlap(position, position, busyLow, busyHigh)) {
      element(spare, i).set(position, normal);
      vertex.position = xyz(choose(isFlat, choose(isLow, low, high) - outward * splat(GAP), position));
      vertex.normal = v128.and(isFlat, outward);
    } else loose[looseCount++] = i;
  }
  mesher.looseCount = looseCount;
}

/** Lists the rest as loose, and fills `means`. */
export function layFlats(mesher: Mesher): void {
  const count = mesher.vertexCount, low = toNodes(mesher.liquid.wallLow), high = toNodes(mesher.liquid.wallHigh);
  mesher.means = changetype<Vertex>(mesher.spareStore.reserve(2 * VERTEX_BYTES * count));
  mesher.loose = changetype<Ints>(mesher.looseStore.reserve(4 * count));
  mesher.looseCount = 0;
  for (let n = 1; n <= mesher.sparse.count; n++) {
    const brick = mesher.numbered(n);
    brick.firstLoose = mesher.looseCount;
    if (brick.endVertex > brick.firstVertex) sortBrick(mesher, brick, low, high);
    brick.endLoose = mesher.looseCount;
  }
}
