// The viscous operator: the full stress 2μD, weighted by the liquid's volume, after Batty and Bridson, "Accurate Viscous
// Free Surfaces for Buckling, Coiling, and Rotating Liquids". Normal stress is in the cells, and shear on their edges.
//
// A cell owns the three edges through its lowest corner. The one along an axis joins the faces across the other two.
import { OPENNESS, Quad, after, along, before, isPositive, middles, read, write } from '../grid/quad.as';
import { choose, higher, lower, splat, sumLanes, zero } from '../math/lanes.as';
import { Liquid, LiquidQuad, MASS, ROOM, WETNESS, wet } from './liquid.as';

@unmanaged
export class ViscousQuad extends LiquidQuad {
  /** Of the solve, on the faces. */
  solutionX: v128; solutionY: v128; solutionZ: v128;
  residualX: v128; residualY: v128; residualZ: v128;
  /** One over the diagonal, or zero on a face that is solid or empty. */
  inverseX: v128; inverseY: v128; inverseZ: v128;
  productX: v128; productY: v128; productZ: v128;
  directionX: v128; directionY: v128; directionZ: v128;
  /** μ·Δt/(ρ·h²) × volume, in the cells and on the edges. */
  stiffness: v128;
  edgeStiffnessX: v128; edgeStiffnessY: v128; edgeStiffnessZ: v128;
  normalX: v128; normalY: v128; normalZ: v128;
  shearX: v128; shearY: v128; shearZ: v128;
  /** What turns a difference at an edge into a slope: 2 at a wall, which is half a cell away, and 0 where the edge bears nothing. */
  gripX: v128; gripY: v128; gripZ: v128;
  /** A mask of the cells that do. */
  bearsLoad: v128;
}

export const SOLUTION = offsetof<ViscousQuad>('solutionX');
export const RESIDUAL = offsetof<ViscousQuad>('residualX');
export const INVERSE = offsetof<ViscousQuad>('inverseX');
export const PRODUCT = offsetof<ViscousQuad>('productX');
export const DIRECTION = offsetof<ViscousQuad>('directionX');
export const NORMAL = offsetof<ViscousQuad>('normalX');
export const SHEAR = offsetof<ViscousQuad>('shearX');
export const GRIP = offsetof<ViscousQuad>('gripX');
export const STIFFNESS = offsetof<ViscousQuad>('stiffness'), EDGE_STIFFNESS = offsetof<ViscousQuad>('edgeStiffnessX');
const ROOT_VISCOSITY = offsetof<LiquidQuad>('rootViscosity'), SHEAR_MODULUS = offsetof<LiquidQuad>('shearModulus');

/** A face that is less open than this moves with its solid. */
export const SOLID_OPENNESS: f32 = 0.499;
/** Stiffer than this, rounding in the velocities would outweigh gravity. */
const STIFFEST: f32 = 1e6;
/** A bulk viscosity, as a multiple of the shear's. Without it, this solve would squeeze what the next has to unsqueeze. */
export const BULK: f32 = 2;
const LEAST_MASS: f32 = 1e-4;

/** @inline */
export function viscous(quad: Quad): ViscousQuad { return changetype<ViscousQuad>(quad); }
/** @inline */
export function isSolid(openness: v128): v128 { return f32x4.lt(openness, splat(SOLID_OPENNESS)); }

/** The mass of a free face, Infinity for a solid one, and 0 for an empty one. It is kept in `product` while the stiffnesses are set. @inline */
function markFace(quad: Quad, axis: i32): void {
  // Particles beside a wall have given some of their mass to the faces inside it.
  const mass = read(quad, along(MASS, axis)) / higher(higher(wet(quad).room, before(quad, ROOM, axis)), splat(0.4));
  write(quad, along(MASS, axis), mass);
  write(quad, along(PRODUCT, axis), choose(isSolid(read(quad, along(OPENNESS, axis))), splat(Infinity), v128.and(mass, f32x4.gt(mass, splat(LEAST_MASS)))));
}

/** A mask of the sites whose faces have this least mass: none is empty, and not all are solid. @inline */
function bears(least: v128): v128 { return v128.and(isPositive(least), f32x4.lt(least, splat(Infinity))); }

/** As much of an elastic modulus as must be taken implicitly, for the lightest face of a site to stay stable. @inline */
function implicitPart(modulus: v128, leastMass: v128): v128 {
  return higher(modulus * splat(0.6) - leastMass * splat(1.0 / 24), zero());
}

/** A field in the cell diagonally across the edge that joins the faces across axes a and b. b must not be x. @inline */
function beyond(quad: Quad, field: usize, a: i32, b: i32): v128 { return before(b == 1 ? quad.down : quad.back, field, a); }

/** A mask of the edges that lie in a slippery wall across an axis. @inline */
function slipsAcross(liquid: Liquid, quad: Quad, axis: i32): v128 {
  const place = middles(quad, axis) - splat(0.5), at = changetype<usize>(liquid) + 4 * axis, sides = liquid.slipperySides >> (2 * axis);
  const low = v128.and(f32x4.le(place, v128.load32_splat(at + offsetof<Liquid>('wallLow'))), i32x4.splat(-(sides & 1)));
  return v128.or(low, v128.and(f32x4.ge(place, v128.load32_splat(at + offsetof<Liquid>('wallHigh'))), i32x4.splat(-((sides >> 1) & 1))));
}

/** @inline */
function setEdge(liquid: Liquid, quad: Quad, axis: i32, a: i32, b: i32, scale: v128, elasticScale: v128): void {
  const first = read(quad, along(PRODUCT, a)), second = before(quad, along(PRODUCT, a), b), third = read(quad, along(PRODUCT, b)), fourth = before(quad, along(PRODUCT, b), a);
  const least = lower(lower(first, second), lower(third, fourth)), isAtWall = f32x4.eq(higher(higher(first, second), higher(third, fourth)), splat(Infinity));
  const bearsLoad = v128.andnot(bears(least), v128.or(slipsAcross(liquid, quad, a), slipsAcross(liquid, quad, b)));
  const grip = v128.and(choose(isAtWall, splat(2), splat(1)), bearsLoad);
  // The geometric mean, Carlson's eq. 58, lets melt run down a solid side.
  const viscosity = wet(quad).rootViscosity * before(quad, ROOT_VISCOSITY, a) * before(quad, ROOT_VISCOSITY, b) * beyond(quad, ROOT_VISCOSITY, a, b);
  const volume = lower((wet(quad).wetness + before(quad, WETNESS, a) + before(quad, WETNESS, b) + beyond(quad, WETNESS, a, b)) * splat(0.25), splat(1));
  const modulus = higher(higher(wet(quad).shearModulus, before(quad, SHEAR_MODULUS, a)), higher(before(quad, SHEAR_MODULUS, b), beyond(quad, SHEAR_MODULUS, a, b)));
  write(quad, along(GRIP, axis), grip);
  write(quad, along(EDGE_STIFFNESS, axis), grip * (lower(viscosity * scale, splat(STIFFEST)) * volume + implicitPart(modulus * elasticScale, least)));
}

/** @inline */
function leastAcross(quad: Quad, axis: i32): v128 { return lower(read(quad, along(PRODUCT, axis)), after(quad, along(PRODUCT, axis), axis)); }

/** What the stress adds to the diagonal of the faces across an axis. @inline */
export function stiffnessAt(quad: Quad, axis: i32, a: i32, b: i32): v128 {
  const edges = read(quad, along(EDGE_STIFFNESS, a)) + after(quad, along(EDGE_STIFFNESS, a), b) + read(quad, along(EDGE_STIFFNESS, b)) + after(quad, along(EDGE_STIFFNESS, b), a);
  return edges + (read(quad, STIFFNESS) + before(quad, STIFFNESS, axis)) * splat(2 + BULK);
}

/** @inline */
function setInverse(quad: Quad, axis: i32, a: i32, b: i32): void {
  const mass = read(quad, along(PRODUCT, axis));
  write(quad, along(INVERSE, axis), v128.and(splat(1) / (mass + stiffnessAt(quad, axis, a, b)), isPositive(mass)));
  write(quad, along(PRODUCT, axis), zero());
}

/** Sets the stiffnesses, the grips and the inverses. */
export function prepareStress(liquid: Liquid): void {
  const first = liquid.first, end = liquid.end, scale = splat((liquid.seconds * liquid.cellSize) / liquid.cellMass), elasticScale = scale * splat(liquid.seconds);
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    markFace(quad, 0);
    markFace(quad, 1);
    markFace(quad, 2);
  }
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    const cell = wet(quad), root = cell.rootViscosity * cell.rootViscosity, least = lower(leastAcross(quad, 0), lower(leastAcross(quad, 1), leastAcross(quad, 2)));
    const stiffness = lower(root * root * scale, splat(STIFFEST)) * lower(cell.wetness, splat(1)) + implicitPart(cell.shearModulus * elasticScale, least);
    viscous(quad).bearsLoad = bears(least);
    write(quad, STIFFNESS, v128.and(stiffness, bears(least)));
    setEdge(liquid, quad, 0, 2, 1, scale, elasticScale);
    setEdge(liquid, quad, 1, 0, 2, scale, elasticScale);
    setEdge(liquid, quad, 2, 0, 1, scale, elasticScale);
  }
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    setInverse(quad, 0, 1, 2);
    setInverse(quad, 1, 0, 2);
    setInverse(quad, 2, 0, 1);
  }
}

/** How a field's component along an axis changes across each cell. @inline */
export function stretchOf(quad: Quad, field: usize, axis: i32): v128 { return after(quad, along(field, axis), axis) - read(quad, along(field, axis)); }
/** How its component along a changes along b, at the edges that join the two. @inline */
export function skewOf(quad: Quad, field: usize, a: i32, b: i32): v128 { return read(quad, along(field, a)) - before(quad, along(field, a), b); }

/** @inline */
function putStress(quad: Quad, field: usize, value: v128, isAdded: bool): void { write(quad, field, isAdded ? read(quad, field) + value : value); }

/** The viscous stress of a field of velocities replaces the quad's stress, or is added to it. @inline */
export function findStress(quad: Quad, field: usize, isAdded: bool): void {
  const x = stretchOf(quad, field, 0), y = stretchOf(quad, field, 1), z = stretchOf(quad, field, 2);
  const stiffness = read(quad, STIFFNESS), twice = stiffness + stiffness, bulk = (x + y + z) * stiffness * splat(BULK);
  putStress(quad, NORMAL, x * twice + bulk, isAdded);
  putStress(quad, along(NORMAL, 1), y * twice + bulk, isAdded);
  putStress(quad, along(NORMAL, 2), z * twice + bulk, isAdded);
  putStress(quad, SHEAR, (skewOf(quad, field, 1, 2) + skewOf(quad, field, 2, 1)) * read(quad, EDGE_STIFFNESS), isAdded);
  putStress(quad, along(SHEAR, 1), (skewOf(quad, field, 0, 2) + skewOf(quad, field, 2, 0)) * read(quad, along(EDGE_STIFFNESS, 1)), isAdded);
  putStress(quad, along(SHEAR, 2), (skewOf(quad, field, 0, 1) + skewOf(quad, field, 1, 0)) * read(quad, along(EDGE_STIFFNESS, 2)), isAdded);
}

/** The impulse of the stress on the faces across an axis. It is minus the transpose of the strain, so momentum is kept. @inline */
export function forceAt(quad: Quad, axis: i32, a: i32, b: i32): v128 {
  const normal = along(NORMAL, axis), first = along(SHEAR, a), second = along(SHEAR, b);
  return read(quad, normal) - before(quad, normal, axis) + (after(quad, first, b) - read(quad, first)) + (after(quad, second, a) - read(quad, second));
}

/** The masses of the faces that are solved for. @inline */
export function freeMass(quad: Quad, axis: i32): v128 {
  return v128.and(read(quad, along(MASS, axis)), isPositive(read(quad, along(INVERSE, axis))));
}

/** @inline */
function multiplyAcross(quad: Quad, axis: i32, a: i32, b: i32): v128 {
  const direction = read(quad, along(DIRECTION, axis)), product = freeMass(quad, axis) * direction - forceAt(quad, axis, a, b);
  write(quad, along(PRODUCT, axis), product);
  return direction * product;
}

/** product ← (M + K)·direction, on solid faces too. Returns direction·product. */
export function multiplyStress(liquid: Liquid): f32 {
  const first = liquid.first, end = liquid.end, stride = liquid.stride;
  let sum = zero();
  for (let at = changetype<usize>(first); at != changetype<usize>(end); at += stride) findStress(changetype<Quad>(at), DIRECTION, false);
  for (let at = changetype<usize>(first); at != changetype<usize>(end); at += stride) {
    const quad = changetype<Quad>(at);
    sum = sum + multiplyAcross(quad, 0, 1, 2) + multiplyAcross(quad, 1, 0, 2) + multiplyAcross(quad, 2, 0, 1);
  }
  return sumLanes(sum);
}
