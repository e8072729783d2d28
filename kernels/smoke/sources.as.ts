// Emitters and drains. Each is a ball with an edge one cell soft, less what is in a solid. Lengths and volumes are in cells.
import { MARGIN } from '../grid/grid.as';
import { Quad, RESPONSE, VELOCITY, along, middles, read, withinUnit, write } from '../grid/quad.as';
import { allX, allY, allZ, getX, getY, getZ, higher, larger, lower, smaller, splat, sumLanes, zero } from '../math/lanes.as';
import { Gas, GasQuad, get, put } from './gas.as';

/** A smaller ball could fall between the cells. */
const LEAST_RADIUS: f32 = 0.8;

@unmanaged
export class Source {
  centre: v128;
  /** m/s. */
  velocity: v128;
  radius: f32;
  /** Of the thickest smoke, to give or take in this step. */
  volume: f32;
  /** K above the air. */
  heat: f32;
  isDrain: i32;
}

/** At the middles of a quad's cells, or with an axis, of its faces across that. @inline */
function weightsOf(source: Source, quad: Quad, axis: i32): v128 {
  const centre = source.centre + f32x4(axis == 0 ? 0.5 : 0, axis == 1 ? 0.5 : 0, axis == 2 ? 0.5 : 0, 0);
  const x = middles(quad, 0) - allX(centre), y = middles(quad, 1) - allY(centre), z = middles(quad, 2) - allZ(centre);
  return withinUnit(splat(larger(source.radius, LEAST_RADIUS) + 0.5) - f32x4.sqrt(x * x + y * y + z * z));
}

/** @inline */
function blow(source: Source, quad: Quad, axis: i32, wanted: v128): void {
  const velocity = read(quad, along(VELOCITY, axis));
  write(quad, along(VELOCITY, axis), velocity + (wanted - velocity) * weightsOf(source, quad, axis) * read(quad, along(RESPONSE, axis)));
}

/** Returns the sum of the weights: of the room for an emitter, and of the smoke for a drain. With a `share` of each, it also acts. */
function visit(gas: Gas, source: Source, share: f32): f32 {
  const grid = gas.grid, sparse = grid.sparse, reach = splat(larger(source.radius, LEAST_RADIUS) + 1), margin = splat(<f32>MARGIN);
  const low = higher(source.centre - reach, margin), high = lower(source.centre + reach, margin + f32x4(<f32>gas.cellsX, <f32>gas.cellsY, <f32>gas.cellsZ, 0));
  if (i32x4.bitmask(f32x4.gt(low, high)) & 7) return 0;
  const hottest = splat(source.heat), velocity = source.velocity;
  let sum = zero();
  for (let z = <i32>getZ(low); z <= <i32>getZ(high); z++) {
    for (let y = <i32>getY(low); y <= <i32>getY(high); y++) {
      for (let x = <i32>getX(low) >> 2; x <= <i32>getX(high) >> 2; x++) {
        const quad = changetype<GasQuad>(grid.numbered(sparse.numbers[sparse.keyOf(x, y, z)])), at = quad.offset, smoke = get(gas.fraction + at), heat = get(gas.heat + at);
        const weights = v128.and(weightsOf(source, quad, -1) * withinUnit(quad.distance + splat(0.5)), quad.inside), part = lower(weights * splat(share), splat(1));
        sum += source.isDrain ? weights * smoke : weights;
        if (share == 0) continue;
        if (source.isDrain) {
          put(gas.fraction + at, smoke - smoke * part);
          put(gas.heat + at, heat - heat * part);
          continue;
        }
        put(gas.fraction + at, lower(smoke + part, splat(1)));
        put(gas.heat + at, higher(lower(heat + hottest * part, higher(heat, hottest)), lower(heat, hottest)));
        if (!v128.any_true(velocity)) continue;
        blow(source, quad, 0, allX(velocity));
        blow(source, quad, 1, allY(velocity));
        blow(source, quad, 2, allZ(velocity));
      }
    }
  }
  return sumLanes(sum);
}

/** Between `accelerate` and `project`. */
export function applySource(gas: Gas, source: Source): void {
  const sum = visit(gas, source, 0);
  if (sum > 0) visit(gas, source, smaller(source.volume / sum, 1e6));
  gas.coldest = smaller(gas.coldest, source.heat);
  gas.hottest = larger(gas.hottest, source.heat);
}
