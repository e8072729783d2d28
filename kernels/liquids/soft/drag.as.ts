// What is finer than the grid: the drag on rods and along sheets, and the push of the pressure's slope on a rod.
import { MAGIC } from '../../grid/grid.as';
import { DENSITY, Liquid, LiquidQuad, MASS } from '../liquid.as';
import { OPENNESS, PRESSURE, RESPONSE, VELOCITY, valueAt } from '../../grid/quad.as';
import { element } from '../../math/arrays.as';
import { dot, larger, length, normalized, smaller, splat, unitAxis, xyz, zero } from '../../math/lanes.as';
import { Particles } from '../../particles/particles.as';
import { interpolate, lowestNodes } from '../bundles.as';
import { addOnFace, cellAfter, cellBefore, cellHolding, componentOf, isBlank, nearerFace, onFace } from './cells.as';
import { Form, Swimmer, shoalOf } from './swimmer.as';

/** A cylinder's drag coefficient across the flow, and what is left of that along it. */
const CYLINDER_DRAG: f32 = 1.1;
const ROD_FRICTION: f32 = 0.03;
/** In creeping flow, a slender rod's drag over viscosity × length × speed. It is half that along the rod. */
const STOKES_DRAG: f32 = 4;
/** A sheet's friction coefficient, which stands in for ripples finer than a cell, and the rate at which its borrowed mass takes up the flow, 1/s. */
const SHEET_FRICTION: f32 = 0.05;
const MIXING_RATE: f32 = 2;
/** A node goes from dry to wet between these wetnesses, which are about this many cells apart. */
const DRY: f32 = 0.2, WET: f32 = 0.8, SHORE: f32 = 0.7;

const slopes = memory.data(48, 16);

/** @inline */
function nodeInCells(liquid: Liquid, swimmer: Swimmer, node: i32): v128 {
  return (swimmer.origin + swimmer.body.nodes[node]) / splat(liquid.cellSize);
}

/** Zero for a node that is not a rod's. */
function tangentAt(swimmer: Swimmer, node: i32): v128 {
  const body = swimmer.body;
  if (!body.isRod) return zero();
  const next = swimmer.nexts[node];
  const edge = body.nodes[<u32>next < <u32>body.nodeCount ? next : max(node - 1, 0)] - body.nodes[node];
  // The nodes on a drum are at one place, but for rounding.
  return length(edge) > 1e-9 ? normalized(edge) : zero();
}

/** What the pressure added to the liquid's velocity in a cell. Along an axis that it did not act on, it is taken to bear the weight. */
export function kickIn(liquid: Liquid, cell: usize): v128 {
  let kick = zero();
  for (let axis = 0; axis < 3; axis++) {
    const after = cellAfter(cell, axis), low = onFace(cell, RESPONSE, axis), high = onFace(after, RESPONSE, axis), own = valueAt(cell, PRESSURE);
    const count = <f32>(i32(low > 0) + i32(high > 0)), sum = (valueAt(cellBefore(cell, axis), PRESSURE) - own) * low + (own - valueAt(after, PRESSURE)) * high;
    kick = kick + unitAxis(axis) * (count > 0 ? splat(sum / count) : -liquid.fall);
  }
  return kick;
}

/** Reads the finished flow at each node. */
export function wetNodes(liquid: Liquid, swimmer: Swimmer): void {
  const body = changetype<Particles>(swimmer.body), size = liquid.cellSize, unitDensity = liquid.cellMass / (size * size * size), strides = liquid.strides;
  const isSheet = swimmer.form == Form.Sheet, gravity = length(liquid.fall) / liquid.seconds, seconds = shoalOf(liquid).seconds;
  for (let i = 0, count = min(swimmer.nodeCount, body.nodeCount); i < count; i++) {
    const wetting = element(swimmer.wettings, i), point = nodeInCells(liquid, swimmer, i), cell = cellHolding(liquid, point), hadAlong = wetting.along, had = body.isRod ? wetting.across : hadAlong;
    const density = valueAt(cell, DENSITY) * unitDensity;
    let flow = zero();
    if (!isBlank(liquid, cell)) {
      const whole = f32x4.floor(point), lowered = point - splat(0.5), shifted = f32x4.floor(lowered);
      flow = interpolate(liquid.bundles, liquid.sparse.numbers, lowestNodes(whole, shifted, strides, splat(MAGIC)), point - whole, lowered - shifted, slopes);
    }
    const share = smaller(larger((f32x4.extract_lane(flow, 3) - DRY) / (WET - DRY), 0), 1);
    if (share > 0) swimmer.isWet = 1;
    if (swimmer.isAsleep) continue;
    if (!isSheet) wetting.force = zero();
    wetting.across = wetting.along = 0;
    if (share == 0) continue;

    const root = valueAt(cell, offsetof<LiquidQuad>('rootViscosity')), viscosity = root * root * root * root;
    const slip = xyz(flow) - body.velocities[i], speed = length(slip), volume = body.masses[i] * swimmer.volumePerMass;
    let across: f32, along: f32;
    if (body.isRod) {
      const radius = swimmer.radii[i], span = volume / (Mathf.PI * radius * radius), tangent = tangentAt(swimmer, i), bluff = density * CYLINDER_DRAG * radius;
      across = span * (bluff * length(slip - tangent * splat(dot(slip, tangent))) + STOKES_DRAG * viscosity);
      along = span * (bluff * ROD_FRICTION * speed + (STOKES_DRAG / 2) * viscosity);
    } else {
      const friction = isSheet ? SHEET_FRICTION : CYLINDER_DRAG / 2;
      across = along = body.masses[i] * swimmer.areaPerMass * (density * friction * speed + (2 * viscosity) / size) + (isSheet ? swimmer.carried[i] * liquid.cellMass * MIXING_RATE : 0);
    }
    // At the surface the lift is a spring, which a light node could not take explicitly without this much damping.
    const bobbing = share < 1 ? (density * volume * gravity * seconds) / (SHORE * size) : 0;
    across = across * share + bobbing;
    along = along * share + bobbing;
    // A light node's slip is its load over these, so without the mean they would seesaw.
    wetting.across = had > 0 ? (across + had) / 2 : across;
    wetting.along = had > 0 ? (along + hadAlong) / 2 : along;
    wetting.current = xyz(flow);
    if (!isSheet) wetting.force = kickIn(liquid, cell) * splat((share * density * volume) / liquid.seconds);
  }
}

/** Gives the nearest faces the reaction to each node's drag. It is implicit, so a thick tuft can stop the flow but not reverse it. */
export function dragLiquid(liquid: Liquid, swimmer: Swimmer): void {
  const body = changetype<Particles>(swimmer.body), scale = liquid.seconds / liquid.cellMass;
  for (let i = 0, count = min(swimmer.count, body.nodeCount); i < count; i++) {
    const wetting = element(swimmer.wettings, i);
    // A sheet's `across` has its inertia in it too.
    const along = wetting.along, across = body.isRod ? wetting.across : along;
    if (along == 0) continue;
    const point = nodeInCells(liquid, swimmer, i), cell = cellHolding(liquid, point), tangent = tangentAt(swimmer, i);
    const x = nearerFace(cell, point, 0), y = nearerFace(cell, point, 1), z = nearerFace(cell, point, 2);
    const slip = body.velocities[i] - f32x4(onFace(x, VELOCITY, 0), onFace(y, VELOCITY, 1), onFace(z, VELOCITY, 2), 0);
    const impulse = (slip * splat(across) + tangent * splat(dot(slip, tangent) * (along - across))) * splat(scale);
    for (let axis = 0; axis < 3; axis++) {
      const face = axis == 0 ? x : axis == 1 ? y : z, mass = onFace(face, MASS, axis);
      if (mass > 0 && onFace(face, OPENNESS, axis) > 0) addOnFace(face, VELOCITY, axis, componentOf(impulse, axis) / (mass + larger(across, along) * scale));
    }
  }
}
