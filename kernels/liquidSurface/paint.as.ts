// Gives each vertex the mean colour and temperature of the particles near it.
import { wholeNumbers } from '../grid/grid.as';
import { Floats, Ints } from '../math/arrays.as';
import { allX, getY, splat } from '../math/lanes.as';
import { sumLayers } from './bricks.as';
import { Filter, filter } from './filter.as';
import { Brick, FIELD_A, FIELD_BYTES, FIELD_C, Mesher, intX, intY, intZ } from './mesher.as';

/** A brick's 4³ spots take the place of its first two fields. Each has a sum of colours, and one of weights and temperatures. */
const COLOR = FIELD_A, HEAT = FIELD_A + FIELD_BYTES;

const spots = changetype<Ints>(memory.data(32, 16)), weights = changetype<Floats>(memory.data(32, 16));

/** Lists the four spots at one x, from the `k`th on. @inline */
function listSpots(k: i32, brick: Brick, x: i32, y: i32, z: i32): void {
  const front = select(brick.front, brick, z == 3), low = (x << 4) + (y << 6), high = (x << 4) + (((y + 1) & 3) << 6), near = z << 8, far = ((z + 1) & 3) << 8;
  spots[k] = changetype<i32>(brick) + low + near;
  spots[k + 1] = changetype<i32>(select(brick.up, brick, y == 3)) + high + near;
  spots[k + 2] = changetype<i32>(front) + low + far;
  spots[k + 3] = changetype<i32>(select(front.up, front, y == 3)) + high + far;
}

/** Lists the eight spots round a point, and their weights. @inline */
function findSpots(mesher: Mesher, point: v128): void {
  const scaled = point * splat(0.5), floored = f32x4.floor(scaled), far = scaled - floored, near = splat(1) - far, spot = wholeNumbers(floored);
  const rows = v128.shuffle<f32>(near, far, 1, 5, 1, 5) * v128.shuffle<f32>(near, far, 2, 2, 6, 6);
  v128.store(changetype<usize>(weights), rows * allX(near));
  v128.store(changetype<usize>(weights), rows * allX(far), 16);
  const x = intX(spot), y = intY(spot), z = intZ(spot), brick = mesher.numbered(mesher.numberAt(2 * x, 2 * y, 2 * z));
  listSpots(0, brick, x & 3, y & 3, z & 3);
  listSpots(4, select(brick.right, brick, (x & 3) == 3), (x + 1) & 3, y & 3, z & 3);
}

/** By way of every second node. Temperatures need more than the 16 bits of a tally. */
function blendParticles(mesher: Mesher): void {
  const liquid = mesher.liquid, temperatures = changetype<Floats>(mesher.temperatures);
  for (let n = 1; n <= mesher.sparse.count; n++) memory.fill(changetype<usize>(mesher.numbered(n)) + COLOR, 0, 2 * FIELD_BYTES);
  for (let i = 0; i < liquid.count; i++) {
    const color = mesher.palette[liquid.kindOf[i]], heat = f32x4(1, liquid.temperatures[i], 0, 0);
    findSpots(mesher, mesher.place(i));
    for (let k = 0; k < 8; k++) {
      const at = <usize>spots[k], weight = weights.splat(k);
      v128.store(at, v128.load(at, COLOR) + color * weight, COLOR);
      v128.store(at, v128.load(at, HEAT) + heat * weight, HEAT);
    }
  }
  // A trace of the last vertex's values serves one that has no particle in reach.
  let color = mesher.palette[liquid.kindOf[0]], heat = f32x4(1, liquid.temperatures[0], 0, 0);
  for (let i = 0; i < mesher.vertexCount; i++) {
    color = color * splat(1e-6);
    heat = heat * splat(1e-6);
    findSpots(mesher, mesher.vertex(i).position);
    for (let k = 0; k < 8; k++) {
      const at = <usize>spots[k], weight = weights.splat(k);
      color = color + v128.load(at, COLOR) * weight;
      heat = heat + v128.load(at, HEAT) * weight;
    }
    mesher.colors[i] = color = color / allX(heat);
    heat = heat / allX(heat);
    temperatures[i] = getY(heat);
  }
}

/** By the blurred density of each kind, whose total is above zero in any cube that has a vertex. */
function blendLayers(mesher: Mesher): void {
  const count = mesher.vertexCount, cubes = mesher.cubes, colors = mesher.colors, totals = changetype<Floats>(mesher.temperatures);
  for (let kinds = mesher.kindsPresent, layer = 0; kinds; kinds &= kinds - 1, layer++) {
    sumLayers(mesher, layer, layer + 1, FIELD_C);
    filter(mesher, Filter.CubeMean, FIELD_C, FIELD_A);
    const color = mesher.palette[ctz(kinds)];
    for (let i = 0; i < count; i++) {
      const density = <f32>load<u16>(cubes[i], FIELD_A);
      if (layer == 0) {
        totals[i] = density + 1e-6;
        colors[i] = color;
        continue;
      }
      const total = totals[i] + density;
      colors[i] = colors[i] + (color - colors[i]) * splat(density / total);
      totals[i] = total;
    }
  }
}

/** Writes over the fields. */
export function paintVertices(mesher: Mesher): void {
  const kinds = mesher.kindsPresent, count = mesher.vertexCount, colors = mesher.colors, temperatures = changetype<Floats>(mesher.temperatures);
  if (kinds == 0) return;
  if (mesher.liquid.hasHeat || popcnt(kinds) > mesher.layerCount) return blendParticles(mesher);
  if (mesher.layerCount > 1) blendLayers(mesher);
  else for (let i = 0, color = mesher.palette[ctz(kinds)]; i < count; i++) colors[i] = color;
  for (let i = 0, temperature = mesher.liquid.temperatures[0]; i < count; i++) temperatures[i] = temperature;
}
