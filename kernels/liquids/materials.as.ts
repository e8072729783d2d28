// Gives each cell the mean of its particles' materials.
import { forQuads } from '../grid/chunks.as';
import { Quad, SCRATCH, along, isPositive, write } from '../grid/quad.as';
import { Vectors, element } from '../math/arrays.as';
import { allW, allX, allY, allZ, larger, rowW, rowX, rowY, rowZ, smaller, splat } from '../math/lanes.as';
import { extend, marksOf } from './extend.as';
import { DENSITY, Kind, Liquid, LiquidQuad, PARTICLE_COUNT, TEMPERATURE, wet } from './liquid.as';
import { ViscousQuad } from './stress.as';

/** Viscosity matters once ν·Δt/h² is above this. */
const LEAST_STIFFNESS: f32 = 1e-3;
/** Differences within a cell fade at about π² times the diffusivity over the square of its size. */
const SUBCELL_DIFFUSION: f32 = 10;

/** For the step's length. */
export function prepareKinds(liquid: Liquid): void {
  const seconds = liquid.seconds, area = liquid.cellSize * liquid.cellSize;
  for (let k = 0; k < liquid.kindCount; k++) {
    const kind = element(liquid.kinds, k), density = kind.density / liquid.kinds.density, melts = kind.meltingPoint > -Infinity;
    kind.molten = f32x4(density, sqrt(sqrt(kind.viscosity)), melts ? 0 : kind.shearModulus, kind.surfaceTension);
    kind.set = f32x4(density, sqrt(sqrt(kind.solidViscosity)), kind.shearModulus, 0);
    kind.thermal = f32x4(1, 0, kind.thermalDiffusivity, kind.coolingRate);
    kind.creepKept = Mathf.exp(-kind.creepRate * seconds);
    kind.heatKept = Mathf.exp((-SUBCELL_DIFFUSION * kind.thermalDiffusivity * seconds) / area);
    const stiffness = (kind.viscosity * seconds) / (kind.density * area), holdsTogether = melts || kind.shearModulus > 0 || stiffness > 0.02;
    // A thread of honey is as thin as spray, but must stay in the viscous solve.
    kind.sprayWetness = holdsTogether ? 0.04 : 0.2;
    kind.gripPerWetness = holdsTogether ? 14 : 4;
    if (holdsTogether || stiffness > LEAST_STIFFNESS) liquid.isViscous = 1;
  }
  liquid.quadBytes = liquid.isViscous ? offsetof<ViscousQuad>() : offsetof<LiquidQuad>();
}

/** How much its viscosity and elasticity outweigh its mass in a step. @inline */
export function stiffnessOf(liquid: Liquid, quad: LiquidQuad): v128 {
  const root = quad.rootViscosity * quad.rootViscosity;
  return (root * root + quad.shearModulus * splat(liquid.seconds)) * splat((liquid.seconds * liquid.cellSize) / liquid.cellMass);
}

/** From 0 when molten to 1 when set. @inline */
export function solidityOf(kind: Kind, temperature: f32): f32 {
  return smaller(larger((kind.meltingPoint - temperature) / kind.meltingRange, 0), 1);
}

/** The place of a particle's cell among those in use. @inline */
export function placeOf(liquid: Liquid, particle: i32): i32 {
  const index = liquid.homes[particle];
  return (liquid.sparse.numbers[index >> 2] << 2) + (index & 3);
}

// What `averageMaterials` leaves for the heat to use.
export const DIFFUSIVITY = along(SCRATCH, 3), COOLING = along(SCRATCH, 4);

function takeOnlyMaterial(liquid: Liquid, first: Quad, end: Quad): void {
  const material = liquid.kinds.molten;
  for (let quad = wet(first); quad != end; quad = wet(liquid.next(quad))) {
    quad.density = allX(material);
    quad.rootViscosity = allY(material);
    quad.shearModulus = allZ(material);
    quad.surfaceTension = allW(material);
  }
}

export function averageMaterials(liquid: Liquid): void {
  if (liquid.kindCount == 1 && !liquid.hasHeat) {
    forQuads(liquid, takeOnlyMaterial);
    return;
  }
  // The bundles are free until the step ends.
  let sums = changetype<Vectors>(liquid.bundles);
  sums.clear(8 * (liquid.sparse.count + 1));
  for (let i = 0, count = liquid.count; i < count; i++) {
    const kind = liquid.kindAt(i), temperature = liquid.temperatures[i], at = 2 * placeOf(liquid, i);
    sums[at] = sums[at] + kind.molten + (kind.set - kind.molten) * splat(solidityOf(kind, temperature));
    sums[at + 1] = sums[at + 1] + f32x4.replace_lane(kind.thermal, 1, temperature);
  }
  for (let quad = wet(liquid.first); quad != liquid.end; quad = wet(liquid.next(quad))) {
    sums = sums.from(8);
    const a = sums[0], b = sums[2], c = sums[4], d = sums[6], e = sums[1], f = sums[3], g = sums[5], h = sums[7];
    const count = rowX(e, f, g, h), isKnown = isPositive(count), each = v128.and(splat(1) / count, isKnown);
    quad.density = rowX(a, b, c, d) * each + v128.andnot(splat(1), isKnown);
    quad.rootViscosity = rowY(a, b, c, d) * each;
    quad.shearModulus = rowZ(a, b, c, d) * each;
    quad.surfaceTension = rowW(a, b, c, d) * each;
    write(quad, PARTICLE_COUNT, count);
    write(quad, TEMPERATURE, rowY(e, f, g, h) * each);
    write(quad, DIFFUSIVITY, rowZ(e, f, g, h) * each);
    write(quad, COOLING, rowW(e, f, g, h) * each);
    write(quad, SCRATCH, marksOf(isKnown, i32x4.splat(-1)));
  }
  extend(liquid, DENSITY, 4, SCRATCH, 2);
}
