// A field that is positive in the liquid: the particles' blurred density, less a level that is lower where the liquid is thin.
//
// At a level of a half, a body of liquid keeps its volume, but sheets and threads never get that dense and would vanish.
// So the level is at most 11/16 of the highest density within two nodes.
import { sumLayers } from './bricks.as';
import { Filter, filter } from './filter.as';
import { FIELD_A, FIELD_B, FIELD_BYTES, FIELD_C, Mesher } from './mesher.as';
import { FULL } from './scatter.as';

/** A lone particle reaches 0.053 of that, and is too small for the lattice to draw steadily. */
export const LEAST_LEVEL: i32 = FULL * 6 / 100;
/** Where the density is under this, a particle is drawn as a drop. It overlaps the least level, so that none goes missing. */
export const DROP_DENSITY: i32 = FULL * 8 / 100;

/** What `makeField` leaves. */
export const DENSITY = FIELD_A, LEVEL = FIELD_B, FREE = FIELD_C;

export function makeField(mesher: Mesher): void {
  sumLayers(mesher, 0, mesher.layerCount, FREE);
  filter(mesher, Filter.Mean, FREE, DENSITY);
  filter(mesher, Filter.Highest, DENSITY, LEVEL);
  const half = i16x8.splat(<i16>(FULL / 2)), least = i16x8.splat(<i16>LEAST_LEVEL), full = i16x8.splat(<i16>FULL);
  for (let n = 1; n <= mesher.sparse.count; n++) {
    for (let at = changetype<usize>(mesher.numbered(n)), end = at + FIELD_BYTES; at < end; at += 16) {
      const peak = v128.load(at, LEVEL), share = i16x8.sub(peak, i16x8.add(i16x8.shr_u(peak, 2), i16x8.shr_u(peak, 4)));
      v128.store(at, i16x8.sub(i16x8.min_u(v128.load(at, DENSITY), full), i16x8.max_u(i16x8.min_u(share, half), least)), LEVEL);
    }
  }
}
