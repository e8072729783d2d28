// The Voronoi diagram of a packing, as far as it matters near the grains.
import { hashNoise } from '../cut/crack.js';
import { type Sliced, inSlices } from '../slices.js';
import {
  type Vector,
  AXES,
  addScaled,
  cross,
  normalize,
  pointAt,
  squaredDistance,
  subtract,
  vector,
} from '../vectors.js';
import type { Packing } from './packing.js';

/** A corner of a convex polygon, with the site whose cell lies beyond the edge that starts at it, or −1. */
export interface Corner extends Vector {
  beyond: number;
}

/** The polygon between the cells of two sites, anticlockwise as seen from b. a is below b. */
export interface Facet {
  a: number;
  b: number;
  corners: Corner[];
}

/** In radii. Sites stray from the grains by up to this along each axis, so that cracks are rough and no five cells meet. */
const JITTER = 0.25;
/** No point of a packed mesh is further than this from a site, in radii. */
const REACH = 3.5;

export class Voronoi {
  readonly sites: Vector[];
  readonly facets: Facet[] = [];
  /** For each site, those that it shares a facet with. */
  readonly adjacent: number[][];
  /** For each site, all that it might, nearest first. */
  private readonly near: number[][] = [];
  private readonly reach: number;
  private lastFound = 0;

  constructor({ centres, radius }: Packing, seed: number) {
    this.reach = REACH * radius;
    this.sites = Array.from({ length: centres.length / 3 }, (_, i) => {
      const stray = vector(hashNoise(seed, i, -1), hashNoise(seed, i, -2), hashNoise(seed, i, -3));
      return addScaled(pointAt(centres, i), stray, JITTER * radius);
    });
    this.adjacent = this.sites.map(() => []);
  }

  *build(): Sliced {
    yield* inSlices(this.sites.length, 1, (site) => this.addFacets(site));
  }

  nearest(point: Vector): number {
    const { sites, reach } = this;
    let least = squaredDistance(sites[this.lastFound], point);
    for (const site of (least < reach * reach && this.near[this.lastFound]) || sites.keys()) {
      const squared = squaredDistance(sites[site], point);
      if (squared >= least) continue;
      least = squared;
      this.lastFound = site;
    }
    return this.lastFound;
  }

  /** The part of a convex polygon that is nearer to `site` than to `other`. */
  clip(corners: Corner[], site: number, other: number): Corner[] {
    const { x, y, z } = this.sites[site];
    const far = this.sites[other];
    const nx = far.x - x;
    const ny = far.y - y;
    const nz = far.z - z;
    const level = (nx * (far.x + x) + ny * (far.y + y) + nz * (far.z + z)) / 2;
    const heightOf = (corner: Vector): number => corner.x * nx + corner.y * ny + corner.z * nz - level;
    let outside = 0;
    for (let i = 0; i < corners.length; i++) if (heightOf(corners[i]) > 0) outside++;
    if (outside === 0) return corners;
    const kept: Corner[] = [];
    for (let i = 0; i < corners.length && outside < corners.length; i++) {
      const from = corners[i];
      const to = corners[(i + 1) % corners.length];
      const start = heightOf(from);
      const end = heightOf(to);
      if (start <= 0) kept.push(from);
      if (start <= 0 === end <= 0) continue;
      const t = start / (start - end);
      kept.push({
        x: from.x + t * (to.x - from.x),
        y: from.y + t * (to.y - from.y),
        z: from.z + t * (to.z - from.z),
        beyond: start <= 0 ? other : from.beyond,
      });
    }
    return kept;
  }

  private addFacets(a: number): void {
    const { sites, reach } = this;
    const distances = new Float64Array(sites.length);
    const near: number[] = (this.near[a] = []);
    for (let b = 0; b < sites.length; b++)
      if (b !== a && (distances[b] = squaredDistance(sites[a], sites[b])) < 4 * reach * reach) near.push(b);
    near.sort((first, second) => distances[first] - distances[second]);
    for (const b of near) {
      if (b < a) continue;
      let corners = this.squareBetween(a, b);
      for (let k = 0; k < near.length && corners.length > 0; k++)
        if (near[k] !== b) corners = this.clip(corners, a, near[k]);
      if (corners.length === 0) continue;
      this.facets.push({ a, b, corners });
      this.adjacent[a].push(b);
      this.adjacent[b].push(a);
    }
  }

  private squareBetween(a: number, b: number): Corner[] {
    const span = subtract(this.sites[b], this.sites[a]);
    const middle = addScaled(this.sites[a], span, 0.5);
    const normal = normalize(span);
    const u = normalize(cross(normal, AXES[Math.abs(normal.x) < 0.6 ? 0 : 1]));
    const v = cross(normal, u);
    return [0, 1, 2, 3].map((k) => {
      const corner = addScaled(middle, k % 2 ? v : u, (k < 2 ? 1.5 : -1.5) * this.reach);
      return { x: corner.x, y: corner.y, z: corner.z, beyond: -1 };
    });
  }
}
