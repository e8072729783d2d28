// A crack surface: a plane, with a field of heights over it.
import { AXES, type Vector, cross, normalize } from '../vectors.js';

export interface Crack {
  origin: Vector;
  /** A unit vector. */
  normal: Vector;
  /** Edges along the cut and across its faces are split until they are about this short. Default: none are. */
  spacing?: number;
  /** The most that it strays from the plane. Default 0. It needs a `spacing` of more than this. */
  depth?: number;
  /** Chooses the roughness. */
  seed?: number;
}

/** From −1 to 1, and the same on every machine. */
export function hashNoise(seed: number, i: number, j: number): number {
  let bits = Math.imul(i, 0x2c1b3c6d) ^ Math.imul(j, 0x297a2d39) ^ Math.imul(seed + 1, 0x61c88647);
  bits = Math.imul(bits ^ (bits >>> 15), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 13), 0x46ca68b5);
  return (bits ^ (bits >>> 16)) * 2 ** -31;
}

function valueNoise(seed: number, u: number, v: number): number {
  const i = Math.floor(u) | 0;
  const j = Math.floor(v) | 0;
  const s = u - i;
  const near = hashNoise(seed, i, j) * (1 - s) + hashNoise(seed, i + 1, j) * s;
  const far = hashNoise(seed, i, j + 1) * (1 - s) + hashNoise(seed, i + 1, j + 1) * s;
  return near + (far - near) * (v - j);
}

/** A crack in its own axes: u and v along the plane, and w along the normal. */
export class CrackFrame {
  readonly origin: Vector;
  readonly u: Vector;
  readonly v: Vector;
  readonly w: Vector;
  readonly spacing: number;
  readonly depth: number;
  readonly seed: number;

  constructor({ origin, normal, spacing = Infinity, depth = 0, seed = 0 }: Crack) {
    this.origin = origin;
    this.w = normal;
    this.u = normalize(cross(normal, AXES[Math.abs(normal.x) < 0.6 ? 0 : 1]));
    this.v = cross(normal, this.u);
    this.spacing = spacing;
    this.depth = depth;
    this.seed = seed | 0;
  }

  along(axis: Vector, x: number, y: number, z: number): number {
    const { origin } = this;
    return (x - origin.x) * axis.x + (y - origin.y) * axis.y + (z - origin.z) * axis.z;
  }

  heightAt(u: number, v: number): number {
    const { depth, spacing, seed } = this;
    if (depth === 0) return 0;
    const broad = valueNoise(seed, (0.4 * u) / spacing + 0.5, (0.4 * v) / spacing + 0.5);
    return depth * (0.6 * broad + 0.4 * valueNoise(~seed, (u + 0.5 * v) / spacing, (v - 0.5 * u) / spacing));
  }

  /** Signed, along the normal. */
  distanceTo(x: number, y: number, z: number): number {
    const w = this.along(this.w, x, y, z);
    if (this.depth === 0) return w;
    return w - this.heightAt(this.along(this.u, x, y, z), this.along(this.v, x, y, z));
  }
}
