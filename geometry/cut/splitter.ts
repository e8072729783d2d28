// Splits a mesh's triangles along a crack. Only signs decide what joins what, and a point on the crack counts as in
// front of it, so rounding cannot open the mesh.
import { lengthen } from '../lengthen.js';
import type { ClosedMesh } from './closedMesh.js';
import type { CrackFrame } from './crack.js';

/** A cut keeps this share of an edge away from its ends, so that one through a vertex makes no two points alike. */
const END_MARGIN = 1e-3;

export class Splitter {
  positions: Float64Array;
  /** From the crack. */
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

  constructor(
    private readonly mesh: ClosedMesh,
    private readonly crack: CrackFrame,
  ) {
    this.pointCount = this.givenCount = mesh.positions.length / 3;
    const room = this.pointCount + (this.pointCount >> 1) + 256;
    this.positions = new Float64Array(3 * room);
    this.positions.set(mesh.positions);
    this.distances = new Float64Array(room);
    this.links = new Int32Array(3 * room);
    this.triangles = new Int32Array(8 * room);
    // Not a round number, which a model's vertices might lie exactly at.
    this.band = crack.spacing < Infinity ? 1.0137 * Math.max(crack.depth, 0.1 * crack.spacing) : 0;
    this.longestSquared = crack.spacing * crack.spacing;
  }

  measure(from: number, to: number): void {
    const { positions, distances, crack } = this;
    for (let p = from; p < to; p++)
      distances[p] = crack.distanceTo(positions[3 * p], positions[3 * p + 1], positions[3 * p + 2]);
  }

  split(from: number, to: number): void {
    const { indices, faces } = this.mesh;
    for (let t = from; t < to; t++) this.divide(indices[3 * t], indices[3 * t + 1], indices[3 * t + 2], faces[t]);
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

  private divide(a: number, b: number, c: number, face: number): void {
    const { distances, band } = this;
    const clear = band + this.crack.depth;
    const da = distances[a];
    const db = distances[b];
    const dc = distances[c];
    if ((da > clear && db > clear && dc > clear) || (da < -clear && db < -clear && dc < -clear))
      return this.addTriangle(a, b, c, face);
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
    const { positions, distances } = this;
    const t = isCrossing
      ? Math.min(1 - END_MARGIN, Math.max(END_MARGIN, distances[a] / (distances[a] - distances[b])))
      : 0.5;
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
