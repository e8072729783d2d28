// Where cracks start. Two filters keep a hot spot from turning to dust: one crack a region, and none where the stress is
// falling away (Koschier, Lipponer and Bender, "Adaptive Tetrahedral Meshes for Brittle Fracture Simulation", section 3).
import { hashNoise } from '../../geometry/cut/crack.js';
import type { TetNode } from '../../geometry/refinement.js';
import { type Vector, addScaled, normalize, scale } from '../../geometry/vectors.js';
import type { Analysis, NodeStress } from './analysis.js';

export interface Peak extends NodeStress {
  node: TetNode;
}

/** The paper's k: a crack does not start where the stress falls by more than this share of the strength in a step. */
const FALLING = 0.1;

export class HotSpots {
  private readonly tensions: Float64Array;
  /** For each node, the highest of its hot spot, or −1. */
  private readonly tops: Int32Array;

  /** Those after the analysis's last step, in the regions that pass the strength (eq. 7). */
  constructor(
    private readonly analysis: Analysis,
    private readonly strength: number,
  ) {
    this.tensions = analysis.tensions();
    this.tops = analysis.hotSpots(strength);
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
