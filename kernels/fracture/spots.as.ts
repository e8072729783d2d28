// The hot spots of Koschier, Lipponer and Bender, "Adaptive Tetrahedral Meshes for Brittle Fracture Simulation", eq. 7.
import { Ints } from '../math/arrays.as';
import { Analysis } from './analysis.as';

/** The paper's γ: a hot spot reaches down to this share of its region's greatest stress. */
const HOT = 0.8;

/** @inline */
function regionOf(regions: Ints, start: i32): i32 {
  let node = start;
  while (regions[node] != node) {
    regions[node] = regions[regions[node]];
    node = regions[node];
  }
  return node;
}

/**
 * Floods the nodes whose top is not −1, and sets it to the highest node of each one's region. The flood passes through any
 * cell that has one, as on a lattice the stress is high at every other node.
 */
function flood(analysis: Analysis): void {
  const tops = analysis.tops, regions = analysis.regions, tensions = analysis.tensions, count = analysis.nodeCount, highest = regions.from(count);
  for (let node = 0; node < count; node++) {
    regions[node] = node;
    highest[node] = -1;
  }
  for (let cell = 0; cell < analysis.cellCount; cell++) {
    const corners = analysis.corners.from(4 * cell);
    if ((tops[corners[0]] & tops[corners[1]] & tops[corners[2]] & tops[corners[3]]) < 0) continue;
    let root = regionOf(regions, corners[0]);
    for (let k = 1; k < 4; k++) {
      const other = regionOf(regions, corners[k]);
      regions[max(root, other)] = min(root, other);
      root = min(root, other);
    }
  }
  for (let node = 0; node < count; node++) {
    if (tops[node] < 0) continue;
    const region = regionOf(regions, node);
    if (highest[region] < 0 || tensions[node] > tensions[highest[region]]) highest[region] = node;
  }
  for (let node = 0; node < count; node++) if (tops[node] >= 0) tops[node] = highest[regionOf(regions, node)];
}

/** Fills `tops`, for the regions where `gain` times the tension passes the strength. */
export function findHotSpots(analysis: Analysis, gain: f64, strength: f64): void {
  const tops = analysis.tops, tensions = analysis.tensions;
  for (let node = 0; node < analysis.nodeCount; node++) tops[node] = gain * tensions[node] > HOT * strength ? node : -1;
  flood(analysis);
  for (let node = 0; node < analysis.nodeCount; node++) {
    if (tops[node] < 0) continue;
    const top = gain * tensions[tops[node]];
    if (!(top > strength && gain * tensions[node] > HOT * top)) tops[node] = -1;
  }
  flood(analysis);
}
