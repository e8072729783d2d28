// The part of a step that is on the shared grid: forces go onto its faces, and the flow without divergence comes back.
import { chunkCount, chunkOf, forQuadsWith } from '../grid/chunks.as';
import { Grid } from '../grid/grid.as';
import { kept } from '../grid/literals.as';
import { Vectors, element } from '../math/arrays.as';
import { allX, allY, allZ, choose, cross, getX, getY, getZ, higher, highestLane, lower, splat, xyz, zero } from '../math/lanes.as';
import { Mover } from '../grid/mover.as';
import { kickAcross, solvePressure } from '../grid/pressure.as';
import { OPENNESS, PRESSURE, Quad, RESPONSE, VELOCITY, along, read, write } from '../grid/quad.as';
import { imposeMotion, patchAt } from '../grid/solids.as';
import { Gas, GasQuad, WIND, facesInBounds, get, put } from './gas.as';

/** Thinner smoke, and less heat in kelvin, are dropped. They would end as subnormal numbers, which are slow. */
const TRACE: f32 = 1e-7;
/** Adding this and taking it away does the same for a velocity. */
const ROUNDER: f32 = 1.0 / 64.0;

/** @inline */
function blend(a: v128, b: v128, share: v128): v128 { return a + (b - a) * share; }

function interpolateWind(grid: Grid, first: Quad, end: Quad, argument: usize): void {
  const gas = changetype<Gas>(argument), row = gas.cornersX, slice = row * gas.cornersY, quarter = kept(0.25), lanes = f32x4(0.125, 0.375, 0.625, 0.875);
  for (let quad = first; quad != end; quad = grid.next(quad)) {
    const place = quad.corner * quarter, block = f32x4.floor(place), v = allY(place - block), w = allZ(place - block);
    const near = gas.winds.from(<i32>getX(block) + row * <i32>getY(block) + slice * <i32>getZ(block)), far = near.from(slice);
    const left = blend(blend(near[0], near[row], v), blend(far[0], far[row], v), w), rise = blend(blend(near[1], near[row + 1], v), blend(far[1], far[row + 1], v), w) - left;
    write(quad, WIND, allX(left) + allX(rise) * lanes);
    write(quad, along(WIND, 1), allY(left) + allY(rise) * lanes);
    write(quad, along(WIND, 2), allZ(left) + allZ(rise) * lanes);
  }
}

/** Interpolates `winds` to the quads. */
export function spreadWind(gas: Gas): void {
  forQuadsWith(gas.grid, interpolateWind, changetype<usize>(gas));
}

/** @inline */
function accelerateFaces(gas: Gas, quad: GasQuad, axis: i32, lift: v128, sinking: v128): void {
  const at = quad.offset, behind = at - gas.strideAlong(axis), swirl = gas.fieldOf(gas.scratch, axis), wind = read(quad, along(WIND, axis));
  const buoyancy = (get(gas.heat + at) + get(gas.heat + behind)) * lift + (get(gas.fraction + at) + get(gas.fraction + behind)) * sinking;
  const velocity = wind + get(gas.fieldOf(gas.disturbance, axis) + at) + get(swirl + at) + get(swirl + behind) + buoyancy;
  write(quad, along(VELOCITY, axis), choose(facesInBounds(quad, axis), velocity * read(quad, along(RESPONSE, axis)), wind));
}

function accelerateQuads(grid: Grid, first: Quad, end: Quad, argument: usize): void {
  const gas = changetype<Gas>(argument), lift = gas.lift * splat(0.5), sinking = gas.sinking * splat(0.5);
  for (let quad = first; quad != end; quad = grid.next(quad)) {
    accelerateFaces(gas, changetype<GasQuad>(quad), 0, allX(lift), allX(sinking));
    accelerateFaces(gas, changetype<GasQuad>(quad), 1, allY(lift), allY(sinking));
    accelerateFaces(gas, changetype<GasQuad>(quad), 2, allZ(lift), allZ(sinking));
  }
}

/** After `confine`. Sets the quads' velocities. */
export function accelerate(gas: Gas): void {
  forQuadsWith(gas.grid, accelerateQuads, changetype<usize>(gas));
}

/** @inline */
function within(value: v128, most: v128): v128 { return higher(-most, lower(most, value)); }

/** Returns the speeds before they were limited. @inline */
function finishFaces(gas: Gas, quad: GasQuad, axis: i32, fastest: v128, rounder: v128): v128 {
  const wanted = read(quad, along(VELOCITY, axis)) + kickAcross(quad, PRESSURE, axis), velocity = within(wanted, fastest) + rounder - rounder, at = gas.fieldOf(quad.offset, axis);
  put(gas.velocity + at, velocity);
  put(gas.disturbance + at, velocity - within(read(quad, along(WIND, axis)), fastest));
  put(gas.flow + at, velocity * read(quad, along(OPENNESS, axis)) * read(quad, along(RESPONSE, axis)));
  return f32x4.abs(wanted);
}

/** @inline */
function addFlow(gas: Gas, quad: Quad, axis: i32, flow: v128, fastest: v128): void {
  const at = gas.fieldOf(gas.flow, axis) + changetype<GasQuad>(quad).offset;
  put(at, within(get(at) + v128.and(flow, facesInBounds(quad, axis)), fastest));
}

/** A moving solid flows like a lump of clear air. So it pushes smoke aside, where it would otherwise swallow it. */
function addSolidFlow(gas: Gas, mover: Mover, fastest: v128): void {
  const lanes = f32x4(0, 1, 2, 3), spin = mover.spin;
  for (let k = mover.firstPatch; k < mover.endPatch; k++) {
    const patch = patchAt(gas.grid, k), quad = patch.quad, first = mover.velocity + cross(spin, xyz(quad.corner - mover.centre));
    addFlow(gas, quad, 0, patch.shareX * allX(first), fastest);
    addFlow(gas, quad, 1, patch.shareY * (allY(first) + allZ(spin) * lanes), fastest);
    addFlow(gas, quad, 2, patch.shareZ * (allZ(first) - allY(spin) * lanes), fastest);
  }
}

/** A chunk's highest speeds, fractions and heats. @inline */
function peaksAt(grid: Grid, chunk: i32): Vectors { return changetype<Vectors>(grid.chunkStore.start + 64 * chunk); }

function fillFields(grid: Grid, first: Quad, end: Quad, argument: usize): void {
  const gas = changetype<Gas>(argument), peaks = peaksAt(grid, chunkOf(grid, first)), smokeKept = gas.smokeKept, heatKept = gas.heatKept;
  const fastest = splat(gas.mostSpeed), rounder = kept(ROUNDER), trace = kept(TRACE);
  let speeds = zero(), fractions = zero(), heats = zero();
  for (let each = first; each != end; each = grid.next(each)) {
    const quad = changetype<GasQuad>(each), at = quad.offset, smoke = get(gas.fraction + at) * splat(smokeKept), heat = get(gas.heat + at) * splat(heatKept);
    speeds = higher(higher(speeds, finishFaces(gas, quad, 0, fastest, rounder)), higher(finishFaces(gas, quad, 1, fastest, rounder), finishFaces(gas, quad, 2, fastest, rounder)));
    put(gas.fraction + at, v128.and(smoke, v128.and(quad.isInBounds, f32x4.gt(smoke, trace))));
    put(gas.heat + at, v128.and(heat, v128.and(quad.isInBounds, f32x4.gt(f32x4.abs(heat), trace))));
    fractions = higher(fractions, smoke);
    heats = higher(heats, f32x4.abs(heat));
  }
  peaks[0] = speeds;
  peaks[1] = fractions;
  peaks[2] = heats;
}

/** Removes the divergence, fills the fields from the result, and keeps these shares of the smoke and heat that are in bounds. */
export function project(gas: Gas, tolerance: f32, mostIterations: i32, mostSpeed: f32, smokeKept: f32, heatKept: f32): void {
  const grid = gas.grid, fastest = splat(mostSpeed);
  for (let m = 0; m < grid.moverCount; m++) imposeMotion(grid, element(grid.movers, m), element(grid.movers, m).velocity, element(grid.movers, m).spin, VELOCITY, 1e-9);
  solvePressure(grid, PRESSURE, tolerance, mostIterations);
  gas.mostSpeed = mostSpeed;
  gas.smokeKept = smokeKept;
  gas.heatKept = heatKept;
  grid.chunkStore.reserve(64 * chunkCount(grid));
  forQuadsWith(grid, fillFields, changetype<usize>(gas));
  let speeds = zero(), fractions = zero(), heats = zero();
  for (let chunk = 0; chunk < chunkCount(grid); chunk++) {
    const peaks = peaksAt(grid, chunk);
    speeds = higher(speeds, peaks[0]);
    fractions = higher(fractions, peaks[1]);
    heats = higher(heats, peaks[2]);
  }
  for (let m = 0; m < grid.moverCount; m++) addSolidFlow(gas, element(grid.movers, m), fastest);
  gas.peakSpeed = highestLane(speeds);
  gas.peakFraction = highestLane(fractions);
  gas.peakHeat = highestLane(heats);
}
