// Where cracks start. Two filters keep a hot spot from turning to dust: one crack a region, and none where the stress is
// falling away (Koschier, Lipponer and Bender, "Adaptive Tetrahedral Meshes for Brittle Fracture Simulation", section 3).
import { hashNoise } from '../../geometry/cut/crack.js';
import { DisjointSets } from '../../geometry/disjointSets.js';
import type { TetNode } from '../../geometry/refinement.js';
import { type Vector, addScaled, normalize, scale } from '../../geometry/vectors.js';
import type { Analysis, NodeStress } from './analysis.js';

export interface Peak extends NodeStress {
  node: TetNode;
}

/** The paper's γ: a hot spot reaches down to this share of its region's greatest stress. */
const HOT = 0.8;
/** The paper's k: a crack does not start where the stress falls by more than this share of the strength in a step. */
const FALLING = 0.1;

/**
 * Floods the nodes that are above their floor, and returns the highest node of each one's region, or −1. The flood
 * passes through any cell that has one, as on a lattice the stress is high at every other node.
 */
function flood(corners: Int32Array, tensions: Float64Array, floors: Float64Array): Int32Array {
  const regions = new DisjointSets(tensions.length);
  for (let at = 0; at < corners.length; at += 4) {
    const a = corners[at];
    const b = corners[at + 1];
    const c = corners[at + 2];
    const d = corners[at + 3];
    if (tensions[a] <= floors[a] && tensions[b] <= floors[b] && tensions[c] <= floors[c] && tensions[d] <= floors[d])
      continue;
    const root = regions.find(a);
    if (regions.find(b) !== root) regions.join(a, b);
    if (regions.find(c) !== root) regions.join(a, c);
    if (regions.find(d) !== root) regions.join(a, d);
  }
  const highest = new Int32Array(tensions.length).fill(-1);
  for (let node = 0; node < tensions.length; node++) {
    if (!(tensions[node] > floors[node])) continue;
    const region = regions.find(node);
    if (highest[region] < 0 || tensions[node] > tensions[highest[region]]) highest[region] = node;
  }
  const tops = new Int32Array(tensions.length);
  for (let node = 0; node < tops.length; node++)
    tops[node] = tensions[node] > floors[node] ? highest[regions.find(node)] : -1;
  return tops;
}

export class HotSpots {
  private readonly tensions: Float64Array;
  /** For each node, the highest of its hot spot, or −1. */
  private readonly tops: Int32Array;

  /** Those after the analysis's last step, in the regions that pass the strength (eq. 7). */
  constructor(
    private readonly analysis: Analysis,
    private readonly strength: number,
  ) {
    const { corners } = analysis;
    const tensions = (this.tensions = analysis.tensions());
    const floors = new Float64Array(tensions.length).fill(HOT * strength);
    flood(corners, tensions, floors).forEach((top, node) => {
      floors[node] = top >= 0 && tensions[top] > strength ? HOT * tensions[top] : Infinity;
    });
    this.tops = flood(corners, tensions, floors);
  }

  /** Hottest first. */
  nodes(): TetNode[] {
    return this.sorted((node) => this.tops[node] >= 0).map((node) => this.analysis.nodes[node]);
  }

  /** Highest first, and only those that are not unloading (eq. 8). */
  peaks(): Peak[] {
    const { analysis, tensions, strength } = this;
    const tops = this.sorted((node) => this.tops[node] === node && tensions[node] > strength);
    return analysis
      .describe(tops)
      .map((stress, i) => Object.assign(stress, { node: analysis.nodes[tops[i]] }))
      .filter(({ rate }) => rate * analysis.setup.h >= -FALLING * strength);
  }

  private sorted(isWanted: (node: number) => boolean): number[] {
    const nodes: number[] = [];
    for (let node = 0; node < this.tops.length; node++) if (isWanted(node)) nodes.push(node);
    return nodes.sort((a, b) => this.tensions[b] - this.tensions[a]);
  }
}

/**
 * Where a second principal stress passes the strength too, as under a blow on a pane, one crack does not relieve the peak.
 * More then start from it, and more the greater that stress. Returns their normals, spread round half a turn.
 */
export function raysOf(peak: Peak, strength: number, most: number, seed: number): Vector[] {
  const count = Math.min(most, Math.ceil(1.2 * Math.sqrt(Math.max(0, peak.secondTension / strength - 1))));
  return Array.from({ length: count }, (_, i) => {
    const along = 1 - (2 * (i + 1 + 0.3 * hashNoise(seed, i, 7))) / (count + 1);
    return normalize(addScaled(scale(peak.direction, along), peak.secondDirection, 1 - Math.abs(along)));
  });
}
