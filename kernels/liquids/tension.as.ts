// Surface tension, as the pressure σκ just under the surface. The curvature is that of the wetness, blurred.
import { forQuads, forQuadsThen } from '../grid/chunks.as';
import { INSIDE, Quad, RESPONSE, SCRATCH, VELOCITY, add, after, along, before, read, sumAround, write } from '../grid/quad.as';
import { choose, higher, lower, splat } from '../math/lanes.as';
import { CHANGE, Liquid, LiquidQuad, WETNESS, wet } from './liquid.as';
import { DEPTH } from './surface.as';

const NORMAL = SCRATCH, BLURRED = along(SCRATCH, 3), CURVATURE = along(SCRATCH, 4);
const TENSION = offsetof<LiquidQuad>('surfaceTension');
/** σ·Δt²/(ρ·h³) is held to this, above which the shortest ripples would grow. */
const STIFFEST: f32 = 0.25;

/** @inline */
function slopeAlong(quad: Quad, axis: i32): v128 { return before(quad, BLURRED, axis) - after(quad, BLURRED, axis); }

/** @inline */
function curvatureAt(quad: Quad): v128 {
  const x = after(quad, NORMAL, 0) - before(quad, NORMAL, 0), y = after(quad, along(NORMAL, 1), 1) - before(quad, along(NORMAL, 1), 1);
  return (x + y + after(quad, along(NORMAL, 2), 2) - before(quad, along(NORMAL, 2), 2)) * splat(0.5);
}

/** @inline */
function pullAcross(quad: Quad, axis: i32, scale: v128, most: v128): void {
  const isOtherInside = before(quad, INSIDE, axis), isSurface = v128.xor(quad.inside, isOtherInside);
  if (!v128.any_true(isSurface)) return;
  const own = f32x4.abs(read(quad, DEPTH)), other = f32x4.abs(before(quad, DEPTH, axis));
  const curvature = (read(quad, CURVATURE) * other + before(quad, CURVATURE, axis) * own) / higher(own + other, splat(1e-6));
  const tension = lower(choose(quad.inside, wet(quad).surfaceTension, -before(quad, TENSION, axis)) * scale, most);
  const kick = v128.and(higher(tension, -most) * curvature * read(quad, along(RESPONSE, axis)), isSurface);
  add(quad, along(VELOCITY, axis), kick);
  add(quad, along(CHANGE, axis), kick);
}

function blur(liquid: Liquid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) write(quad, BLURRED, wet(quad).wetness + wet(quad).wetness + sumAround(quad, WETNESS));
}

function findNormals(liquid: Liquid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    const x = slopeAlong(quad, 0), y = slopeAlong(quad, 1), z = slopeAlong(quad, 2), inverse = splat(1) / f32x4.sqrt(x * x + y * y + z * z + splat(1e-3));
    write(quad, NORMAL, x * inverse);
    write(quad, along(NORMAL, 1), y * inverse);
    write(quad, along(NORMAL, 2), z * inverse);
  }
}

function findCurvatures(liquid: Liquid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) write(quad, CURVATURE, curvatureAt(quad));
}

function pull(liquid: Liquid, first: Quad, end: Quad): void {
  const size = liquid.cellSize, scale = splat((liquid.seconds * size) / liquid.cellMass), most = splat((STIFFEST * size) / liquid.seconds);
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    pullAcross(quad, 0, scale, most);
    pullAcross(quad, 1, scale, most);
    pullAcross(quad, 2, scale, most);
  }
}

export function pullSurface(liquid: Liquid): void {
  forQuads(liquid, blur);
  forQuads(liquid, findNormals);
  forQuadsThen(liquid, findCurvatures, pull);
}
