// The surface that one movement of a blade has swept, in the frame of the piece that it is passing through.
import {
  type Vector,
  ZERO,
  addScaled,
  cross,
  dot,
  isEqual,
  length,
  normalize,
  pointAt,
  scale,
  subtract,
  vector,
} from '../vectors.js';
import type { Incision } from './incision.js';

/** In node spacings. A narrower quad is widened by the next, so a blade that pauses or trembles adds nothing. */
const NARROW = 0.25;
/** In node spacings: how far beside the swept surface, and how far off it, a point still counts as swept. */
const [BESIDE, OFF] = [0.1, 0.75];
/** A blade that turns back more sharply than this cosine is sawing along its own cut. */
const REVERSAL = -0.8;
const MAX_QUADS = 128;

const [offset, point] = [vector(), vector()];

export class Facet {
  readonly normal: Vector;
  readonly area: number;
  private readonly sides: Vector[];
  private readonly inwards: Vector[];

  constructor(private readonly corners: Vector[]) {
    this.sides = corners.map((corner, k) => subtract(corners[(k + 1) % 3], corner));
    const twice = cross(this.sides[0], this.sides[1]);
    this.area = length(twice) / 2;
    this.normal = normalize(twice);
    this.inwards = this.sides.map((side) => cross(this.normal, side));
  }

  heightOf(at: Vector): number {
    return dot(subtract(at, this.corners[0], offset), this.normal);
  }

  /** The squared distance from the triangle to the foot of a point in its plane. */
  missOf(at: Vector): number {
    let least = Infinity;
    for (let k = 0; k < 3; k++) {
      const side = this.sides[k];
      if (dot(subtract(at, this.corners[k], offset), this.inwards[k]) >= 0) continue;
      addScaled(offset, side, -Math.min(Math.max(dot(offset, side) / dot(side, side), 0), 1), offset);
      addScaled(offset, this.normal, -dot(offset, this.normal), offset);
      least = Math.min(least, dot(offset, offset));
    }
    return least < Infinity ? least : 0;
  }
}

interface Quad {
  corners: Vector[];
  facets: Facet[];
  normal: Vector;
  /** How far the blade advanced, in node spacings. */
  width: number;
  /** −1 if its facets face the other way from the surface as a whole. */
  sign: number;
}

const between = (a: Vector, b: Vector, share: number): Vector => addScaled(a, subtract(b, a), share);

/**
 * Shortens a quad whose edge went from corners 0 and 1 to corners 3 and 2, if it passes close by the origin. The two
 * triangles of a long, twisted quad would make a step.
 */
function shorten([a, b, c, d]: Vector[], radius: number): Vector[] {
  let [first, last] = [1, 0];
  for (const [from, to] of [
    [a, b],
    [d, c],
  ]) {
    const edge = subtract(to, from);
    const nearest = -dot(from, edge) / dot(edge, edge);
    if (!(length(between(from, to, nearest)) < 2 * radius)) return [a, b, c, d];
    first = Math.min(first, Math.max(nearest - (2 * radius) / length(edge), 0));
    last = Math.max(last, Math.min(nearest + (2 * radius) / length(edge), 1));
  }
  return [between(a, b, first), between(a, b, last), between(d, c, last), between(d, c, first)];
}

/** Four corners, starting from an edge that a triangle or quad has. A triangle turns about the further end of that. */
function quadFrom(blade: Vector[], from: Vector, to: Vector): Vector[] | undefined {
  for (const corners of [blade, [...blade].reverse()]) {
    const at = corners.findIndex((corner, k) => isEqual(corner, from) && isEqual(corners[(k + 1) % blade.length], to));
    if (at < 0) continue;
    const [third, fourth] = [2, 3].map((k) => corners[(at + k) % blade.length]);
    const turnsAboutTo = blade.length === 3 && length(subtract(third, to)) > length(subtract(third, from));
    return turnsAboutTo ? [from, to, to, third] : [from, to, third, fourth];
  }
  return undefined;
}

export class SweptSurface {
  /** The cuts that it has made so far. Their faces may bulge back through it, and must not be shaved. */
  finished: Incision['meant'][] = [];
  private quads: Quad[] = [];
  /** The corners of the last blade: as they were given, and where the piece has carried them. */
  private given: Vector[] = [];
  private carried: Vector[] = [];

  constructor(private readonly spacing: number) {}

  get isEmpty(): boolean {
    return this.quads.length === 0;
  }

  /**
   * A blade that shares an edge with the last carries on from where the piece has taken that edge. Any other starts afresh.
   * Returns whether it comes within `radius` of the frame's origin.
   */
  advance(blade: Vector[], toFrame: (point: Vector) => Vector, radius: number): boolean {
    const { given, carried, quads } = this;
    const shared = (k: number): Vector[] | undefined =>
      given.length === 0 || isEqual(given[k], given[(k + 1) % 4])
        ? undefined
        : quadFrom(blade, given[(k + 1) % 4], given[k]);
    const edge = [2, 0, 1, 3].find(shared);
    this.given = edge === undefined ? [0, 1, 2, 3].map((k) => blade[k % blade.length]) : shared(edge)!;
    this.carried = this.given.map((corner) => toFrame(corner));
    if (edge === undefined) {
      this.forget();
    } else {
      const widens = edge === 2 && quads.length > 0 && quads.at(-1)!.width < NARROW;
      if (widens) quads.pop();
      this.carried.splice(0, 2, ...(widens ? carried.slice(0, 2) : [carried[(edge + 1) % 4], carried[edge]]));
    }
    this.add(shorten(this.carried, radius));
    return this.isBladeWithin(ZERO, radius);
  }

  /** Drops what has been swept. The next blade may still carry on from the last. */
  forget(): void {
    this.quads = [];
    this.finished = [];
  }

  /** The same surface, seen from another frame. */
  moved(move: (point: Vector) => Vector): SweptSurface {
    const surface = new SweptSurface(this.spacing);
    surface.given = this.given;
    surface.finished = [...this.finished];
    surface.carried = this.carried.map((corner) => move(corner));
    for (const { corners } of this.quads) surface.add(corners.map((corner) => move(corner)));
    return surface;
  }

  /** For each packed point, its height above the nearest facets. Past their rim, the surface goes straight on. */
  heightsOf(points: Float64Array): Float64Array {
    const softening = (BESIDE * this.spacing) ** 2;
    return new Float64Array(points.length / 3).map((_, index) => {
      pointAt(points, index, point);
      let [sum, total] = [0, 0];
      for (const { facets, width, sign } of this.quads) {
        for (const facet of facets) {
          const height = facet.heightOf(point);
          const nearness = softening / (height * height + facet.missOf(point) + softening);
          const weight = Math.min(width * width, NARROW * NARROW) * nearness * nearness * nearness * nearness;
          sum += sign * height * weight;
          total += weight;
        }
      }
      return sum / total;
    });
  }

  covers(at: Vector): boolean {
    const [beside, off] = [BESIDE * this.spacing, OFF * this.spacing];
    return this.quads.some(({ facets }) =>
      facets.some((facet) => Math.abs(facet.heightOf(at)) < off && facet.missOf(at) < beside * beside),
    );
  }

  /** Whether the last blade came within a distance of a point. */
  isBladeWithin(at: Vector, distance: number): boolean {
    const facets = this.quads.at(-1)?.facets ?? [];
    return facets.some((facet) => facet.heightOf(at) ** 2 + facet.missOf(at) < distance * distance);
  }

  private add(corners: Vector[]): void {
    const { quads, spacing } = this;
    const [a, b, c, d] = corners;
    const facets = [new Facet([a, b, c]), new Facet([a, c, d])].filter(({ area }) => area > 1e-9 * spacing * spacing);
    const area = facets.reduce((sum, facet) => sum + facet.area, 0);
    const longest = Math.max(...corners.map((corner, k) => length(subtract(corner, corners[(k + 1) % 4]))));
    const facing = normalize(cross(subtract(c, a), subtract(d, b)));
    const last = quads.at(-1);
    const sign = (last?.sign ?? 1) * (last && last.sign * dot(facing, last.normal) < REVERSAL ? -1 : 1);
    if (area === 0 && !last) return;
    quads.push({ corners, facets, normal: scale(facing, sign), width: area / (longest * spacing || 1), sign });
    if (quads.length > MAX_QUADS) quads.shift();
  }
}
