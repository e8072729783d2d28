// Strands meet as a continuum on a grid, after Petrovic, Henne and Anderson 2005, "Volumetric Methods for Simulation and
// Rendering of Hair". Friction draws a node's velocity towards the mean around it. Pressure resists crowding beyond that of
// the rest shape. It acts on the grid, as in Hu and others 2018, "A Moving Least Squares Material Point Method", and
// each corner's force is shared out by mass. So neither changes the momentum.
import { Buffer } from '../host.as';
import { Vectors } from '../math/arrays.as';
import { allW, allX, allY, allZ, getX, getY, getZ, higher, larger, lower, splat, xyz } from '../math/lanes.as';
import { conjugate, rotate } from '../math/matrix.as';
import { Hook, Particles, advanceUnder } from '../particles/particles.as';
import { Hair } from './hair.as';

/** The cells that a wave of pressure crosses in a step of 1/60 s or more. Pressure is explicit, so this is below 1. */
const WAVE_SPEED: f32 = 0.5;
/** Hair may be this much denser than at rest before it pushes back, as the grid's measure varies with a strand's place. */
const LEEWAY: f32 = 1.15;
/** The rate at which a friction of 1 evens out velocities, 1/s. */
const FRICTION_RATE: f32 = 20;

const scratch = changetype<Buffer>(memory.data(16, 16));
const gridScratch = changetype<Buffer>(memory.data(16, 16));
/** For each node: where it is within its cell, from 0 to 1, with the cell's index as the bits of the fourth lane. */
let spots = changetype<Vectors>(0);
/** At each corner: the velocity, with the mass in the fourth lane, and the force. */
let flows = changetype<Vectors>(0);
let pushes = changetype<Vectors>(0);
let row = 0;
let layer = 0;

/** @inline */
function spreadAlongX(at: Vectors, spot: v128, value: v128): void {
  const far = value * allX(spot);
  at[0] = at[0] + (value - far);
  at[1] = at[1] + far;
}

/** Adds a value to the corners of a cell, by trilinear weights. @inline */
function spread(grid: Vectors, spot: v128, value: v128): void {
  const at = grid.from(i32x4.extract_lane(spot, 3)), back = value * allZ(spot), front = value - back, frontTop = front * allY(spot), backTop = back * allY(spot);
  spreadAlongX(at, spot, front - frontTop);
  spreadAlongX(at.from(row), spot, frontTop);
  spreadAlongX(at.from(layer), spot, back - backTop);
  spreadAlongX(at.from(layer + row), spot, backTop);
}

/** @inline */
function mix(a: v128, b: v128, share: v128): v128 {
  return a + (b - a) * share;
}

/** @inline */
function sample(grid: Vectors, spot: v128): v128 {
  const at = grid.from(i32x4.extract_lane(spot, 3)), back = at.from(layer), x = allX(spot), y = allY(spot);
  return mix(mix(mix(at[0], at[1], x), mix(at[row], at[row + 1], x), y), mix(mix(back[0], back[1], x), mix(back[row], back[row + 1], x), y), allZ(spot));
}

/** Pushes a cell's corners away from a node, each by its weight times its offset. Those add up to nothing. */
function pushCorners(spot: v128, pressure: f32): void {
  const at = pushes.from(i32x4.extract_lane(spot, 3)), near = xyz(spot);
  for (let k = 0; k < 8; k++) {
    const corner = f32x4(<f32>(k & 1), <f32>((k >> 1) & 1), <f32>(k >> 2), 0), offset = corner - near, weights = splat(1) - f32x4.abs(offset);
    const index = (k & 1) + ((k >> 1) & 1) * row + (k >> 2) * layer;
    at[index] = at[index] + offset * allX(weights) * allY(weights) * allZ(weights) * splat(pressure);
  }
}

/** Returns the number of corners, or 0 if the hair has been pulled out too far for a grid. */
function fillGrid(hair: Hair): i32 {
  const count = hair.nodeCount, toGrid = conjugate(hair.gridRotation), scale = splat(1 / hair.cellSize);
  let low = splat(Infinity), high = splat(-Infinity);
  spots = changetype<Vectors>(scratch.reserve(count << 4));
  for (let i = 0; i < count; i++) {
    const place = rotate(toGrid, hair.nodes[i] - hair.gridPosition) * scale;
    spots[i] = place;
    low = lower(low, place);
    high = higher(high, place);
  }
  low = f32x4.floor(low);
  const size = f32x4.floor(high) - low + splat(2);
  if (!(getX(size) * getY(size) * getZ(size) <= <f32>hair.cellLimit)) return 0;
  row = <i32>getX(size);
  layer = row * <i32>getY(size);
  const corners = layer * <i32>getZ(size);
  flows = changetype<Vectors>(gridScratch.reserve(corners << 5));
  pushes = flows.from(corners);
  flows.clear(corners);
  for (let i = 0; i < count; i++) {
    const floor = f32x4.floor(spots[i]), cell = i32x4.trunc_sat_f32x4_s(floor - low);
    const spot = i32x4.replace_lane(spots[i] - floor, 3, i32x4.extract_lane(cell, 0) + i32x4.extract_lane(cell, 1) * row + i32x4.extract_lane(cell, 2) * layer);
    spots[i] = spot;
    spread(flows, spot, f32x4.replace_lane(hair.velocities[i], 3, 1) * hair.masses.splat(i));
  }
  for (let c = 0; c < corners; c++) {
    const sum = flows[c], mass = f32x4.extract_lane(sum, 3);
    if (mass > 0) flows[c] = f32x4.replace_lane(sum / allW(sum), 3, mass);
  }
  return corners;
}

/** Takes the hair as it is to be at rest. Where that is sparse, it may still crowd as closely as it does on average. */
export function measureRestVolume(hair: Hair): void {
  if (fillGrid(hair) == 0) return;
  let sum: f64 = 0;
  for (let i = 0; i < hair.nodeCount; i++) sum += hair.capacities[i] = f32x4.extract_lane(sample(flows, spots[i]), 3);
  for (let i = 0; i < hair.nodeCount; i++) hair.capacities[i] = LEEWAY * larger(hair.capacities[i], <f32>(sum / hair.nodeCount));
}

/** Finds the forces between strands for a step that has just started. */
export function pressStrands(hair: Hair): void {
  const corners = fillGrid(hair), forces = hair.forces, masses = hair.masses, rate = FRICTION_RATE * hair.friction;
  hair.isPressing = corners;
  if (corners == 0) return;
  // The mean of weight × offset² along an axis is a sixth.
  const friction = splat(rate / (1 + rate * hair.timestep)), wave = WAVE_SPEED / larger(hair.timestep, 1.0 / 60.0), stiffness: f32 = <f32>6 * wave * wave * hair.cellSize;
  let isCrowded = false;
  for (let i = 0, count = hair.nodeCount; i < count; i++) {
    const flow = sample(flows, spots[i]), mass = f32x4.extract_lane(flow, 3);
    forces[i] = (xyz(flow) - hair.velocities[i]) * friction * masses.splat(i);
    if (mass <= hair.capacities[i]) continue;
    if (!isCrowded) pushes.clear(corners);
    isCrowded = true;
    pushCorners(spots[i], stiffness * masses[i] * (1 - hair.capacities[i] / mass));
  }
  if (!isCrowded) return;
  for (let c = 0; c < corners; c++) if (f32x4.extract_lane(flows[c], 3) > 0) pushes[c] = rotate(hair.gridRotation, pushes[c] / allW(flows[c]));
  for (let i = 0, count = hair.nodeCount; i < count; i++) forces[i] = forces[i] + sample(pushes, spots[i]) * masses.splat(i);
}

export function advanceHair(body: Particles): void {
  const hair = changetype<Hair>(body), h2 = splat(hair.substepSeconds * hair.substepSeconds);
  for (let i = 0, count = hair.isPressing ? hair.nodeCount : 0; i < count; i++) hair.impulses[i] = hair.impulses[i] + hair.forces[i] * h2;
  advanceUnder(hair, hair.impulses);
}

export function setHairHooks(hair: Hair): void {
  hair.advance = Hook.AdvanceHair;
}
