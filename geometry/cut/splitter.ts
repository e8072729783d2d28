// Splits a mesh's triangles along a crack. Only signs decide what joins what, and a point on the crack counts as in
// front of it, so rounding cannot open the mesh.
import { lengthen } from '../lengthen.js';
import type { ClosedMesh } from './closedMesh.js';
import type { CrackFrame } from './crack.js';

/** A cut keeps this share of an edge away from its ends, so that one through a vertex makes no two points alike. */
const END_MARGIN = 1e-3;

/** A splitter's arrays. Those of the last cut are used again, as a break makes dozens and they are dear to allocate. */
class Workspace {
  positions = new Float64Array(0);
  distances = new Float64Array(0);
  links = new Int32Array(0);
  triangles = new Int32Array(1024);
  readonly scratch: Int32Array[] = [];
}

let spare: Workspace | undefined;
/** One for more points than this is let go. */
const LARGEST_KEPT = 50_000;

export class Splitter {
  positions: Float64Array;
  /** From the crack, or where that leaves no doubt of the side, from its plane. */
  distances: Float64Array;
  pointCount: number;
  /** The mesh's own points come first. */
  readonly givenCount: number;
  /** Three points and a face each. */
  triangles: Int32Array;
  triangleCount = 0;
  /**
   * Pairs of points: the edges of the cut, anticlockwise about the normal round the material. They are the points
   * behind the crack. Each is followed by its twin in front.
   */
  readonly rim: number[] = [];
  /** The points made on edges, listed under the edge's lower end: its first, then each one's next and far end. */
  private links: Int32Array;
  /** Long edges within this distance are halved. */
  private readonly band: number;
  private readonly longestSquared: number;
  private readonly workspace: Workspace;

  constructor(
    private readonly mesh: ClosedMesh,
    private readonly crack: CrackFrame,
  ) {
    this.pointCount = this.givenCount = mesh.positions.length / 3;
    const room = this.pointCount + (this.pointCount >> 1) + 256;
    const workspace = (this.workspace = spare ?? new Workspace());
    spare = undefined;
    const isRoomy = workspace.distances.length >= room;
    this.positions = isRoomy ? workspace.positions : new Float64Array(3 * room);
    this.distances = isRoomy ? workspace.distances : new Float64Array(room);
    this.links = isRoomy ? workspace.links.fill(0, 0, 3 * this.pointCount) : new Int32Array(3 * room);
    this.triangles = workspace.triangles.length >= 8 * room ? workspace.triangles : new Int32Array(8 * room);
    this.positions.set(mesh.positions);
    // Not a round number, which a model's vertices might lie exactly at.
    this.band = crack.spacing < Infinity ? 1.0137 * Math.max(crack.depth, 0.1 * crack.spacing) : 0;
    this.longestSquared = crack.spacing * crack.spacing;
  }

  /** It must not be used afterwards. */
  release(): void {
    const { positions, distances, links, triangles } = this;
    if (distances.length <= LARGEST_KEPT)
      spare = Object.assign(this.workspace, { positions, distances, links, triangles });
  }

  /** One of a few arrays to work in, holding anything at all. */
  scratch(which: number, length: number): Int32Array {
    const { scratch } = this.workspace;
    if (!(scratch[which]?.length >= length)) scratch[which] = new Int32Array(length + (length >> 1));
    return scratch[which];
  }

  measure(from: number, to: number): void {
    const { positions, distances, crack } = this;
    const { depth } = crack;
    const { x: originX, y: originY, z: originZ } = crack.origin;
    const { x, y, z } = crack.w;
    for (let p = from; p < to; p++) {
      const at = 3 * p;
      const w = (positions[at] - originX) * x + (positions[at + 1] - originY) * y + (positions[at + 2] - originZ) * z;
      distances[p] = Math.abs(w) > depth ? w : this.distanceOf(p);
    }
  }

  split(from: number, to: number): void {
    const { indices, faces } = this.mesh;
    const clear = this.band + this.crack.depth;
    for (let t = from; t < to; t++) {
      const { distances } = this;
      const a = indices[3 * t];
      const b = indices[3 * t + 1];
      const c = indices[3 * t + 2];
      const isClear =
        distances[a] > clear
          ? distances[b] > clear && distances[c] > clear
          : distances[a] < -clear && distances[b] < -clear && distances[c] < -clear;
      if (isClear) this.addTriangle(a, b, c, faces[t]);
      else this.divide(a, b, c, faces[t]);
    }
  }

  addPoint(x: number, y: number, z: number, distance: number): number {
    const point = this.pointCount++;
    if (point === this.distances.length) {
      this.positions = lengthen(this.positions, 6 * point);
      this.distances = lengthen(this.distances, 2 * point);
      this.links = lengthen(this.links, 6 * point);
    }
    this.positions[3 * point] = x;
    this.positions[3 * point + 1] = y;
    this.positions[3 * point + 2] = z;
    this.distances[point] = distance;
    this.links[3 * point] = 0;
    return point;
  }

  /** One behind the crack, which is returned, and one in front. */
  addTwins(x: number, y: number, z: number): number {
    this.addPoint(x, y, z, -Number.MIN_VALUE);
    return this.addPoint(x, y, z, 0) - 1;
  }

  addTriangle(a: number, b: number, c: number, face: number): void {
    const at = 4 * this.triangleCount++;
    if (at === this.triangles.length) this.triangles = lengthen(this.triangles, 2 * at);
    const { triangles } = this;
    triangles[at] = a;
    triangles[at + 1] = b;
    triangles[at + 2] = c;
    triangles[at + 3] = face;
  }

  private distanceOf(point: number): number {
    const { positions } = this;
    return this.crack.distanceTo(positions[3 * point], positions[3 * point + 1], positions[3 * point + 2]);
  }

  private divide(a: number, b: number, c: number, face: number): void {
    const { distances, band } = this;
    const da = distances[a];
    const db = distances[b];
    const dc = distances[c];
    if (band > 0) {
      // Whether an edge is halved depends on it alone, so the triangles on its two sides agree.
      const ab = this.lengthInBand(a, b);
      const bc = this.lengthInBand(b, c);
      const ca = this.lengthInBand(c, a);
      if (ab > this.longestSquared && ab >= bc && ab >= ca) return this.halve(a, b, c, face);
      if (bc > this.longestSquared && bc >= ca) return this.halve(b, c, a, face);
      if (ca > this.longestSquared) return this.halve(c, a, b, face);
    }
    if (da < 0 === db < 0 && db < 0 === dc < 0) this.addTriangle(a, b, c, face);
    else if (db < 0 === dc < 0) this.cutOff(a, b, c, face);
    else if (dc < 0 === da < 0) this.cutOff(b, c, a, face);
    else this.cutOff(c, a, b, face);
  }

  /** Squared. It goes by the plane: by the rough surface, the halving need never end. */
  private lengthInBand(a: number, b: number): number {
    const squared = this.squaredLength(a, b);
    if (squared <= this.longestSquared) return 0;
    const { positions, crack, band } = this;
    const from = crack.along(crack.w, positions[3 * a], positions[3 * a + 1], positions[3 * a + 2]);
    const to = crack.along(crack.w, positions[3 * b], positions[3 * b + 1], positions[3 * b + 2]);
    return Math.min(from, to) > band || Math.max(from, to) < -band ? 0 : squared;
  }

  private squaredLength(a: number, b: number): number {
    const { positions } = this;
    const x = positions[3 * a] - positions[3 * b];
    const y = positions[3 * a + 1] - positions[3 * b + 1];
    const z = positions[3 * a + 2] - positions[3 * b + 2];
    return x * x + y * y + z * z;
  }

  private halve(a: number, b: number, c: number, face: number): void {
    const middle = this.pointOn(a, b, false);
    this.divide(a, middle, c, face);
    this.divide(middle, b, c, face);
  }

  /** The crack parts corner `a` from the other two. */
  private cutOff(a: number, b: number, c: number, face: number): void {
    const p = this.pointOn(a, b, true);
    const q = this.pointOn(a, c, true);
    const own = this.distances[a] < 0 ? 0 : 1;
    const other = 1 - own;
    this.addTriangle(a, p + own, q + own, face);
    if (this.squaredLength(p, c) < this.squaredLength(q, b)) {
      this.addTriangle(p + other, b, c, face);
      this.addTriangle(p + other, c, q + other, face);
    } else {
      this.addTriangle(p + other, b, q + other, face);
      this.addTriangle(q + other, b, c, face);
    }
    if (own) this.rim.push(p, q);
    else this.rim.push(q, p);
  }

  /** The middle of an edge, or where it meets the crack. No edge is asked for both. */
  private pointOn(from: number, to: number, isCrossing: boolean): number {
    const a = Math.min(from, to);
    const b = Math.max(from, to);
    for (let made = this.links[3 * a]; made !== 0; made = this.links[3 * made + 1])
      if (this.links[3 * made + 2] === b) return made;
    const { positions } = this;
    let t = 0.5;
    if (isCrossing) {
      const start = this.distanceOf(a);
      t = Math.min(1 - END_MARGIN, Math.max(END_MARGIN, start / (start - this.distanceOf(b)) || 0));
    }
    const x = positions[3 * a] + t * (positions[3 * b] - positions[3 * a]);
    const y = positions[3 * a + 1] + t * (positions[3 * b + 1] - positions[3 * a + 1]);
    const z = positions[3 * a + 2] + t * (positions[3 * b + 2] - positions[3 * a + 2]);
    const made = isCrossing ? this.addTwins(x, y, z) : this.addPoint(x, y, z, this.crack.distanceTo(x, y, z));
    const { links } = this;
    links[3 * made + 1] = links[3 * a];
    links[3 * made + 2] = b;
    links[3 * a] = made;
    return made;
  }
}
