// Paints smoke into a volume texture, with the light that reaches each cell. Light is swept through the fields a layer at a
// time, which costs far less than a march towards it from every sample of every pixel.
import { MARGIN } from '../grid/grid.as';
import { kept } from '../grid/literals.as';
import { higher, lower, splat, zero } from '../math/lanes.as';
import { Gas, GasQuad, get, put } from './gas.as';

/** Light that has been scattered goes deeper than a beam would. So a shadow is cast by this share of the smoke. */
const SHADOW_SHARE: f32 = 0.6;
const SKY_SHARE: f32 = 0.25;

/** Of three fields: the smoke as it is drawn, and how much of the sun's and the sky's light is lost on the way to each cell. */
const SMOKE = 0, SUN = 1, SKY = 2;

/** The share of light that an optical depth takes away: 1 − exp(−depth), near enough. @inline */
function dimming(depth: v128, one: v128, half: v128): v128 { return one - one / (one + depth + depth * depth * half); }

/** What a cell's smoke takes from the light is counted in full for the next, and by half for itself. */
function castShadows(gas: Gas, canvas: usize, to: usize, x: f32, y: f32, z: f32, cellDepth: f32): void {
  const smoke = gas.fieldOf(canvas, SMOKE), longest = max(abs(x), max(abs(y), abs(z))), isAlongZ = abs(z) > abs(y);
  // Rows are swept whole, so light that runs mostly along x skips cells, up to a limit.
  const lead = max(abs(isAlongZ ? z : y), longest / 2), slantX = x / lead, slantOther = (isAlongZ ? y : z) / lead;
  const isRising = (isAlongZ ? z : y) > 0, layer = <i32>(isAlongZ ? gas.sliceBytes : gas.rowBytes), row = <i32>(isAlongZ ? gas.rowBytes : gas.sliceBytes);
  const layers = isAlongZ ? gas.cellsZ : gas.cellsY, rows = isAlongZ ? gas.cellsY : gas.cellsZ;
  const back = (isRising ? -layer : layer) + 4 * <i32>floor(-slantX) + row * <i32>floor(-slantOther);
  const u = splat(-slantX - floor(-slantX)), v = splat(-slantOther - floor(-slantOther));
  const one = kept(1), half = kept(0.5), depth = splat((cellDepth * sqrt(slantX * slantX + slantOther * slantOther + 1)) / 2);
  for (let i = 0; i < layers; i++) {
    for (let j = 0; j < rows; j++) {
      const first = gas.runAt(0) + 4 * MARGIN + <usize>(layer * (isRising ? i : layers - 1 - i) + row * j);
      for (let at = first, end = first + 4 * gas.cellsX; at < end; at += 16) {
        const before = blendOfFour(to + at + back, row, u, v), between = blendOfFour(smoke + at + back, row, u, v) + get(smoke + at);
        put(to + at, before + (one - before) * dimming(between * depth, one, half));
      }
      put(to + first + 4 * gas.cellsX, zero());
    }
  }
}

/** @inline */
function blendOfFour(at: usize, row: i32, u: v128, v: v128): v128 {
  const near = get(at) + (get(at + 4) - get(at)) * u, far = get(at + row) + (get(at + row + 4) - get(at + row)) * u;
  return near + (far - near) * v;
}

/**
 * `canvas` is three fields of zeros at first, and `texels` has four bytes for each cell of the bounds and room for three more.
 * The smoke is drawn `blend` of the way through the last step. Sunlight runs along (x, y, z), and the sky's straight down.
 */
export function paint(gas: Gas, canvas: usize, texels: usize, blend: f32, x: f32, y: f32, z: f32, cellDepth: f32): void {
  const grid = gas.grid, smoke = gas.fieldOf(canvas, SMOKE), sun = gas.fieldOf(canvas, SUN), sky = gas.fieldOf(canvas, SKY);
  const one = kept(1), share = splat(blend), solidFraction = splat(3 / cellDepth);
  // Solids cast shadows as very thick smoke would.
  for (let quad = grid.first; quad != grid.end; quad = grid.next(quad)) {
    const at = changetype<GasQuad>(quad).offset, last = get(gas.lastFraction + at);
    const solid = v128.and(lower(one, higher(zero(), -quad.distance)), changetype<GasQuad>(quad).isInBounds);
    put(smoke + at, last + (get(gas.fraction + at) - last) * share + solid * solidFraction);
  }
  castShadows(gas, canvas, sun, x, y, z, SHADOW_SHARE * cellDepth);
  castShadows(gas, canvas, sky, 0, -1, 0, SKY_SHARE * cellDepth);
  const full = kept(255), whole = kept(8388608), lowByte = i32x4.splat(255);
  for (let k = 0, to = texels; k < gas.cellsZ; k++) {
    for (let j = 0; j < gas.cellsY; j++, to += 4 * gas.cellsX) {
      const first = gas.runAt(k) + 4 * MARGIN + gas.rowBytes * j;
      for (let i: usize = 0; i < <usize>(4 * gas.cellsX); i += 16) {
        const at = first + i, last = get(gas.lastFraction + at), fraction = higher(zero(), last + (get(gas.fraction + at) - last) * share);
        // Adding 2²³ leaves a number's whole part in its low bits.
        const red = v128.and(f32x4.sqrt(fraction) * full + whole, lowByte);
        const green = v128.and((one - get(sun + at)) * full + whole, lowByte), blue = v128.and((one - get(sky + at)) * full + whole, lowByte);
        put(to + i, v128.or(red, v128.or(i32x4.shl(green, 8), i32x4.shl(blue, 16))));
      }
    }
  }
}
