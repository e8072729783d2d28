// Fills a cross-section with triangles: ears are clipped, edges flipped towards Delaunay's, and long ones split.
//
// The triangles' border is the section's loops whatever their shape, even if they cross or have points in line. The
// usual libraries drop such points, which would open the piece.
import type { Sliced } from '../slices.js';
import type { Section } from './sections.js';

/** What lies across an edge of the border. Across a bridge to hole k, until both sides are known, it is `BRIDGE − k`. */
const BORDER = -1;
const BRIDGE = -2;
/** Four points this nearly on a circle are left as they are. Along a smooth rim most are, and a flip would gain nothing. */
const NEARLY_ROUND = 0.05;
const EARS_PER_SLICE = 20_000;

const next = (half: number): number => (half % 3 === 2 ? half - 2 : half + 1);

export class Cap {
  /** The u and v of each vertex: those of the loops in order, then any that were added. */
  readonly places: number[] = [];
  /** Half-edge h runs from `corners[h]` to the triangle's next corner. */
  readonly corners: number[] = [];
  private readonly twins: number[] = [];
  /** The ring that is left to fill. A bridge's ends are in it twice, so its nodes are not its vertices. */
  private readonly vertexOf: number[] = [];
  private readonly after: number[] = [];
  private readonly before: number[] = [];
  private readonly across: number[] = [];
  private readonly bridges: number[] = [];
  /** Twice an area that is no more than rounding. */
  private readonly flat: number;

  constructor(private readonly section: Section) {
    // A section that is inside out is mirrored, and so filled with triangles that are too.
    const mirror = section[0].area < 0 ? -1 : 1;
    let reach = 0;
    for (const { places, points } of section) {
      const first = this.vertexOf.length;
      for (let i = 0; i < points.length; i++) {
        this.places.push(mirror * places[2 * i], places[2 * i + 1]);
        this.addNode(first + i, first + ((i || points.length) - 1), first + ((i + 1) % points.length), BORDER);
        reach = Math.max(reach, Math.abs(places[2 * i] - places[0]), Math.abs(places[2 * i + 1] - places[1]));
      }
    }
    this.flat = 1e-12 * reach * reach;
  }

  *fill(spacing: number): Sliced {
    this.bridgeHoles();
    yield* this.clipEars();
    const doubtful: number[] = [];
    for (let half = 0; half < this.twins.length; half++) if (this.twins[half] > half) doubtful.push(half);
    this.flip(doubtful);
    if (spacing < Infinity && this.section[0].area > 0) yield* this.splitLongEdges(1.5 * spacing);
  }

  private addNode(vertex: number, before: number, after: number, across: number): number {
    this.before.push(before);
    this.after.push(after);
    this.across.push(across);
    return this.vertexOf.push(vertex) - 1;
  }

  /** Twice the signed area. */
  private area(a: number, b: number, c: number): number {
    const { places } = this;
    const u = places[2 * a];
    const v = places[2 * a + 1];
    return (places[2 * b] - u) * (places[2 * c + 1] - v) - (places[2 * b + 1] - v) * (places[2 * c] - u);
  }

  private squaredLength(a: number, b: number): number {
    const u = this.places[2 * a] - this.places[2 * b];
    const v = this.places[2 * a + 1] - this.places[2 * b + 1];
    return u * u + v * v;
  }

  private turnAt(node: number): number {
    const { vertexOf } = this;
    return this.area(vertexOf[this.before[node]], vertexOf[node], vertexOf[this.after[node]]);
  }

  /** Joins each hole's rightmost vertex to the ring, from right to left, so that no hole is in the way. */
  private bridgeHoles(): void {
    const { places, vertexOf, after, before, across, section } = this;
    const tips: number[] = [];
    for (let k = 1, first = section[0].points.length; k < section.length; first += section[k++].points.length) {
      let tip = first;
      for (let v = first; v < first + section[k].points.length; v++) if (places[2 * v] > places[2 * tip]) tip = v;
      tips.push(tip);
    }
    for (const tip of tips.sort((a, b) => places[2 * b] - places[2 * a])) {
      const ring = [0];
      for (let node = after[0]; node !== 0; node = after[node]) ring.push(node);
      ring.sort((a, b) => this.squaredLength(tip, vertexOf[a]) - this.squaredLength(tip, vertexOf[b]));
      const end = ring.find((node) => places[2 * vertexOf[node]] > places[2 * tip] && this.sees(node, tip, ring));
      const landing = end ?? ring[0];
      const bridge = BRIDGE - (this.bridges.push(BORDER) - 1);
      const tipAgain = this.addNode(tip, before[tip], vertexOf.length + 1, bridge);
      const landingAgain = this.addNode(vertexOf[landing], tipAgain, after[landing], across[landing]);
      after[before[tip]] = tipAgain;
      before[after[landing]] = landingAgain;
      after[landing] = tip;
      before[tip] = landing;
      across[landing] = bridge;
    }
  }

  private sees(node: number, target: number, ring: number[]): boolean {
    const { vertexOf, after, before } = this;
    const from = vertexOf[node];
    const isLeftOfLast = this.area(vertexOf[before[node]], from, target) > 0;
    const isLeftOfNext = this.area(from, vertexOf[after[node]], target) > 0;
    if (!(this.turnAt(node) > 0 ? isLeftOfLast && isLeftOfNext : isLeftOfLast || isLeftOfNext)) return false;
    return ring.every((other) => {
      const a = vertexOf[other];
      const b = vertexOf[after[other]];
      if (a === from || b === from || this.area(from, target, a) > 0 === this.area(from, target, b) > 0) return true;
      return this.area(a, b, from) > 0 === this.area(a, b, target) > 0;
    });
  }

  private *clipEars(): Sliced {
    const ring = { node: 0, count: this.vertexOf.length, blockers: [] as number[] };
    for (let node = 0; node < ring.count; node++) if (this.turnAt(node) <= this.flat) ring.blockers.push(node);
    while (!this.clipSome(ring)) yield;
  }

  /** Returns whether the ring is filled. Only a vertex that is not convex can be inside an ear. */
  private clipSome(ring: { node: number; count: number; blockers: number[] }): boolean {
    const { after, before, flat } = this;
    const { blockers } = ring;
    let { node } = ring;
    for (let misses = 0, work = 0; ring.count > 3;) {
      if (work > EARS_PER_SLICE && misses === 0) break;
      const isConvex = this.turnAt(node) > flat;
      work += isConvex ? 20 + blockers.length : 2;
      if (!(isConvex && this.isEmpty(node, blockers))) {
        node = after[node];
        if (++misses < ring.count) continue;
        node = this.leastHarmful(node);
        this.unblock(node, blockers);
      }
      this.clip(node);
      ring.count--;
      misses = 0;
      if (this.turnAt(before[node]) > flat) this.unblock(before[node], blockers);
      if (this.turnAt(after[node]) > flat) this.unblock(after[node], blockers);
      // Skipping one keeps the triangles from fanning out of a single vertex.
      node = after[after[node]];
    }
    ring.node = node;
    if (ring.count > 3) return false;
    if (ring.count === 3) {
      const last = this.across[after[node]];
      this.link(this.clip(node), last);
    }
    return true;
  }

  private unblock(node: number, blockers: number[]): void {
    const at = blockers.indexOf(node);
    if (at < 0) return;
    blockers[at] = blockers[blockers.length - 1];
    blockers.pop();
  }

  private isEmpty(node: number, blockers: number[]): boolean {
    const { vertexOf, places, flat } = this;
    const a = vertexOf[this.before[node]];
    const b = vertexOf[node];
    const c = vertexOf[this.after[node]];
    const u = places[2 * a];
    const v = places[2 * a + 1];
    const alongU = u - places[2 * c];
    const alongV = v - places[2 * c + 1];
    for (let i = 0; i < blockers.length; i++) {
      const p = vertexOf[blockers[i]];
      if (alongU * (places[2 * p + 1] - v) - alongV * (places[2 * p] - u) < -flat) continue;
      if (p !== a && p !== b && p !== c && this.area(a, b, p) >= -flat && this.area(b, c, p) >= -flat) return false;
    }
    return true;
  }

  /** A ring that crosses itself may have no ear. The smallest triangle then covers least that it should not. */
  private leastHarmful(start: number): number {
    const { vertexOf, before, after } = this;
    const harm = (node: number): number =>
      Math.abs(this.turnAt(node)) + 0.1 * this.squaredLength(vertexOf[before[node]], vertexOf[after[node]]);
    let best = start;
    for (let node = after[start]; node !== start; node = after[node]) if (harm(node) < harm(best)) best = node;
    return best;
  }

  /** Returns the new half-edge. */
  private clip(node: number): number {
    const { vertexOf, before, after, across, corners } = this;
    const last = before[node];
    const half = corners.length;
    corners.push(vertexOf[last], vertexOf[node], vertexOf[after[node]]);
    this.twins.push(BORDER, BORDER, BORDER);
    this.link(half, across[last]);
    this.link(half + 1, across[node]);
    across[last] = half + 2;
    after[last] = after[node];
    before[after[node]] = last;
    return half + 2;
  }

  private link(half: number, other: number): void {
    let twin = other;
    if (other <= BRIDGE) {
      twin = this.bridges[BRIDGE - other];
      this.bridges[BRIDGE - other] = half;
    }
    this.twins[half] = twin;
    if (twin >= 0) this.twins[twin] = half;
  }

  /** Whether d is inside the circle through the anticlockwise a, b and c, by enough to matter. */
  private isInCircle(a: number, b: number, c: number, d: number): boolean {
    const { places } = this;
    const au = places[2 * a] - places[2 * d];
    const av = places[2 * a + 1] - places[2 * d + 1];
    const bu = places[2 * b] - places[2 * d];
    const bv = places[2 * b + 1] - places[2 * d + 1];
    const cu = places[2 * c] - places[2 * d];
    const cv = places[2 * c + 1] - places[2 * d + 1];
    const first = (au * au + av * av) * (bu * cv - bv * cu);
    const second = (bu * bu + bv * bv) * (cu * av - cv * au);
    const third = (cu * cu + cv * cv) * (au * bv - av * bu);
    return first + second + third > NEARLY_ROUND * (Math.abs(first) + Math.abs(second) + Math.abs(third));
  }

  private flip(doubtful: number[]): void {
    const { corners, twins, flat } = this;
    for (let left = 20 * corners.length; left > 0 && doubtful.length > 0; left--) {
      const ab = doubtful.pop()!;
      const ba = twins[ab];
      if (ba < 0) continue;
      const bc = next(ab);
      const ca = next(bc);
      const ad = next(ba);
      const db = next(ad);
      const a = corners[ab];
      const b = corners[bc];
      const c = corners[ca];
      const d = corners[db];
      if (!this.isInCircle(a, b, c, d) || this.area(c, a, d) <= flat || this.area(d, b, c) <= flat) continue;
      corners[ab] = d;
      corners[ba] = c;
      const acrossCa = twins[ca];
      this.link(ab, twins[db]);
      this.link(ba, acrossCa);
      this.link(ca, db);
      doubtful.push(ab, bc, ba, ad);
    }
  }

  private *splitLongEdges(longest: number): Sliced {
    const { corners, twins, places, flat } = this;
    let left = Math.ceil((4 * this.section[0].area) / (longest * longest));
    for (let isSplitting = true; isSplitting;) {
      isSplitting = false;
      for (let ab = 0; ab < corners.length && left > 0; ab++) {
        const ba = twins[ab];
        if (ba < ab || this.squaredLength(corners[ab], corners[ba]) <= longest * longest) continue;
        const [a, b, bc, ad] = [corners[ab], corners[ba], next(ab), next(ba)];
        const [c, d] = [corners[next(bc)], corners[next(ad)]];
        if (this.area(a, b, c) <= flat || this.area(b, a, d) <= flat) continue;
        const m = places.push((places[2 * a] + places[2 * b]) / 2, (places[2 * a + 1] + places[2 * b + 1]) / 2) / 2 - 1;
        const added = corners.length;
        corners[bc] = corners[ad] = m;
        corners.push(m, b, c, m, a, d);
        twins.push(BORDER, BORDER, BORDER, BORDER, BORDER, BORDER);
        this.link(added + 1, twins[bc]);
        this.link(added + 4, twins[ad]);
        this.link(added, ba);
        this.link(added + 3, ab);
        this.link(added + 2, bc);
        this.link(added + 5, ad);
        this.flip([added + 1, added + 4, next(bc), next(ad)]);
        isSplitting = true;
        if (--left % 100 === 0) yield;
      }
    }
  }
}
