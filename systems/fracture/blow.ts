// A blow, and the forces that it puts on a mesh.
import { root } from '../../geometry/portable.js';
import { type Vector, add, addScaled, dot, rotate, scale } from '../../geometry/vectors.js';
import type { Pose } from '../gameBody.js';
import type { Analysis } from './analysis.js';

/** In the coordinates of the mesh. */
export interface Load {
  point: Vector;
  /** N·s. */
  impulse: Vector;
}

export const inWorld = ({ position, rotation }: Pose, { point, impulse }: Load): Load => ({
  point: add(position, rotate(rotation, point)),
  impulse: rotate(rotation, impulse),
});

/** Its loads act as constant forces for its duration. */
export interface Blow {
  loads: Load[];
  /** s. */
  duration: number;
  /** Its impulse over its speed, kg. A lighter piece than this is knocked away by less. 0 for a blast, which follows it. */
  mass: number;
  /** For a blast: the most that it gives any area, N·s/m². */
  intensity?: number;
}

/** Hertz's, with the lever from the centre of mass for a radius, and without his constant (Koschier and others, eq. 1). */
export const contactTime = (mass: number, youngModulus: number, lever: number, speed: number): number =>
  root((mass * mass) / (youngModulus * youngModulus * lever * speed), 5);

/** In node spacings. A force on fewer nodes with each refinement would have a stress that grew without end. */
const PATCH_RADIUS = 1.15;

/** A blow's loads, each spread over the material near it. */
export class Patches {
  /** For each load: its reach squared, and the weight of its patch in the unbroken piece. */
  private readonly reaches: number[];
  private readonly totals: number[];

  constructor(
    private readonly blow: Blow,
    whole: Analysis,
    spacing: number,
  ) {
    const weights = new Float64Array(whole.nodes.length);
    this.reaches = blow.loads.map(() => PATCH_RADIUS * PATCH_RADIUS * spacing * spacing);
    this.totals = blow.loads.map((_, load) => {
      // A collider may be some way from the material.
      for (let tries = 0; tries < 20; tries++, this.reaches[load] *= 2) {
        const total = this.weigh(load, whole, weights);
        if (total > 0) return total;
      }
      return Infinity;
    });
  }

  /**
   * Sets the forces that give an analysis the impulses in this time, and returns the greatest share of any load that it bears. A piece bears that of the
   * patch that it has, but no more than `most`. With no `most` it is the unbroken piece, and bears all.
   */
  apply(analysis: Analysis, duration: number, most?: number): number {
    const { forces, setup } = analysis;
    const { plate } = setup;
    const weights = new Float64Array(analysis.nodes.length);
    let greatest = 0;
    forces.fill(0);
    this.blow.loads.forEach(({ impulse }, load) => {
      const total = this.weigh(load, analysis, weights);
      if (total === 0) return;
      const share = most === undefined ? 1 : Math.min(total / this.totals[load], most);
      greatest = Math.max(greatest, share);
      const across = plate ? scale(plate.normal, dot(impulse, plate.normal)) : impulse;
      const along = analysis.inPlaneShare;
      const { x, y, z } = scale(addScaled(scale(impulse, along), across, 1 - along), share / (total * duration));
      for (let node = 0; node < weights.length; node++) {
        forces[3 * node] += x * weights[node];
        forces[3 * node + 1] += y * weights[node];
        forces[3 * node + 2] += z * weights[node];
      }
    });
    return greatest;
  }

  private weigh(load: number, { nodes, volumes }: Analysis, weights: Float64Array): number {
    const { x, y, z } = this.blow.loads[load].point;
    const inverse = 1 / this.reaches[load];
    let total = 0;
    for (let n = 0; n < nodes.length; n++) {
      const node = nodes[n];
      const near =
        1 - ((node.x - x) * (node.x - x) + (node.y - y) * (node.y - y) + (node.z - z) * (node.z - z)) * inverse;
      weights[n] = near > 0 ? near * near * volumes[n] : 0;
      total += weights[n];
    }
    return total;
  }
}
