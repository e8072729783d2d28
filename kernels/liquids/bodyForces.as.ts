// Gravity, and the friction of the ground.
import { forQuads } from '../grid/chunks.as';
import { OPENNESS, Quad, after, along, read, withinUnit } from '../grid/quad.as';
import { allX, allY, allZ, higher, length, normalized, splat, zero } from '../math/lanes.as';
import { Liquid } from './liquid.as';

/**
 * No grid resolves water's turbulent layer over the ground, and without it a tank would slosh for minutes. The cells that
 * lie on fixed ground, or beside a fixed collider, lose speed at this rate, as a share of √(g/h).
 */
const BED_FRICTION: f32 = 0.07;

/** How much more open the cells are on the side that gravity points away from. @inline */
function supportAcross(quad: Quad, axis: i32, down: v128): v128 {
  return higher((read(quad, along(OPENNESS, axis)) - after(quad, along(OPENNESS, axis), axis)) * down, zero());
}

function accelerate(liquid: Liquid, first: Quad, end: Quad): void {
  const fall = liquid.fall, down = normalized(fall), friction = splat(BED_FRICTION * sqrt((length(fall) * liquid.seconds) / liquid.cellSize));
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    let kept = splat(1);
    if (v128.any_true(quad.crowd)) {
      const support = supportAcross(quad, 0, allX(down)) + supportAcross(quad, 1, allY(down)) + supportAcross(quad, 2, allZ(down));
      const isOnFixed = f32x4.ge(quad.distance, f32x4.pmin(quad.fixedDistance, splat(1.5)));
      kept = kept / (kept + higher(v128.and(support, isOnFixed), withinUnit(splat(1.2) - quad.fixedDistance) * splat(2)) * friction);
    }
    quad.velocityX = quad.velocityX * kept + allX(fall);
    quad.velocityY = quad.velocityY * kept + allY(fall);
    quad.velocityZ = quad.velocityZ * kept + allZ(fall);
  }
}

export function addBodyForces(liquid: Liquid): void {
  forQuads(liquid, accelerate);
}
