// Removes slivers by flips and by moving nodes, each step raising the worst quality that it touches. After Freitag and
// Ollivier-Gooch's swapping and smoothing. The result is no longer strictly Delaunay.
import type { TetMesh } from '../tets.js';
import { areaNormal } from '../triangles.js';
import { type Vector, addScaled, dot, length, normalize, pointAt, setPoint, subtract, vector } from '../vectors.js';
import { qualityOf } from './quality.js';
import { seededRandom } from './samples.js';

/** Qualities, as sines of 25, 12 and 0.3 degrees: worth improving, worth leaving the surface for, and unusable. */
const POOR = 0.42;
const SLIVER = 0.21;
const UNUSABLE = 0.005;
const PASSES = 9;
/** From this pass, the nodes of a sliver may leave the surface. */
const LAST_RESORT = 5;
const LARGEST_RING = 7;
/** An edge of the surface is flipped only if its faces are within 40 degrees of flat. */
const FLAT_COSINE = 0.766;
/** Nor may the new edge be further from the mesh by more than this share of its length, except to be rid of a sliver. */
const DENT = 0.01;
const MOVES_TRIED = 24;
/** How far a node may stray from where it started, as a share of the mean length of its edges. */
const LEASH = 0.4;

/** Each edge, and then the other two corners, in an order that keeps the volume's sign. */
const EDGES = [
  [0, 1, 2, 3],
  [0, 2, 3, 1],
  [0, 3, 1, 2],
  [1, 2, 0, 3],
  [1, 3, 2, 0],
  [2, 3, 0, 1],
];

type Tet = number[];

interface Filling {
  tets: Tet[];
  quality: number;
}

/** The surface that the tetrahedra are fitted to. */
export interface Mould {
  /** The nearest place to a point at which a node would still be on its face, crease or corner. */
  confine(node: number, point: Vector): Vector;
  distanceTo(point: Vector): number;
  /** How far a node may leave it, as a last resort. */
  slack: number;
}

class Improver {
  readonly tets = new Set<Tet>();
  /** The surface may be dented to be rid of a tetrahedron of lower quality than this. */
  dentsBelow = UNUSABLE;
  private readonly stars: Set<Tet>[];
  private readonly homes: Float64Array;
  private readonly random = seededRandom();

  constructor(
    private readonly positions: Float64Array,
    tets: Uint32Array,
    private readonly mould: Mould,
  ) {
    this.homes = positions.slice();
    this.stars = Array.from({ length: positions.length / 3 }, () => new Set());
    for (let at = 0; at < tets.length; at += 4) this.replace([], [[...tets.subarray(at, at + 4)]]);
  }

  worstOf(tets: Iterable<Tet>, giveUpAt = -Infinity): number {
    let worst = Infinity;
    for (const tet of tets) if ((worst = Math.min(worst, qualityOf(this.positions, tet))) <= giveUpAt) break;
    return worst;
  }

  /** Returns whether the tetrahedron is gone. */
  flip(tet: Tet): boolean {
    return (
      EDGES.some(([i, j]) => this.removeEdge(tet[i], tet[j])) ||
      tet.some((_, k) => this.removeFace(tet, k)) ||
      this.removeCap(tet)
    );
  }

  /** A random search, whose steps shorten while they fail. */
  move(node: number, isConfined: boolean): void {
    const { positions, random } = this;
    const goal = isConfined ? POOR : SLIVER;
    const star = this.stars[node];
    const home = pointAt(this.homes, node);
    let reach = 0;
    for (const tet of star)
      for (const other of tet) reach += (LEASH * length(subtract(pointAt(positions, other), home))) / (3 * star.size);
    let [best, quality] = [pointAt(positions, node), this.worstOf(star)];
    for (let tried = 0, step = reach / (isConfined ? 2 : 6); tried < MOVES_TRIED && quality < goal; tried++) {
      const free = addScaled(best, normalize(vector(random() - 0.5, random() - 0.5, random() - 0.5)), step);
      const point = this.place(node, free, isConfined ? 0 : this.mould.slack);
      setPoint(positions, node, point);
      const result = length(subtract(point, home)) < reach ? this.worstOf(star, quality) : -Infinity;
      if (result > quality) [best, quality] = [point, result];
      else step *= 0.9;
    }
    setPoint(positions, node, best);
  }

  /** As near to `wanted` as the node may be, within `slack` of where it belongs. */
  private place(node: number, wanted: Vector, slack: number): Vector {
    const confined = this.mould.confine(node, wanted);
    const offset = subtract(wanted, confined);
    return addScaled(confined, offset, slack && Math.min(slack / length(offset), 1));
  }

  private replace(old: Tet[], fresh: Tet[]): true {
    for (const tet of old) {
      this.tets.delete(tet);
      for (const node of tet) this.stars[node].delete(tet);
    }
    for (const tet of fresh) {
      this.tets.add(tet);
      for (const node of tet) this.stars[node].add(tet);
    }
    return true;
  }

  private around(a: number, b: number): Tet[] {
    return [...this.stars[a]].filter((tet) => tet.includes(b));
  }

  /** The nodes round an edge, in turn. At the surface the ring is open, and has one more than there are tetrahedra. */
  private ringOf(a: number, b: number, tets: Tet[]): number[] | undefined {
    const next = new Map<number, number>();
    for (const tet of tets) {
      const [i, j] = [tet.indexOf(a), tet.indexOf(b)];
      const [, , c, d] = EDGES.find((edge) => edge[0] === Math.min(i, j) && edge[1] === Math.max(i, j))!;
      next.set(tet[i < j ? c : d], tet[i < j ? d : c]);
    }
    const [starts, ends] = [[...next.keys()], [...next.values()]];
    const loose = starts.filter((node) => !ends.includes(node));
    if (loose.length > 1) return undefined;
    const ring = [loose[0] ?? starts[0]];
    while (ring.length < tets.length + loose.length) ring.push(next.get(ring.at(-1)!)!);
    return ring;
  }

  /** Whether the surface can have an edge from c to d in place of that from a to b. */
  private canTurnSurface(a: number, b: number, c: number, d: number, isPeeled: boolean): boolean {
    const normals = [areaNormal(this.positions, a, b, c), areaNormal(this.positions, b, a, d)];
    if (dot(normalize(normals[0]), normalize(normals[1])) < FLAT_COSINE) return false;
    const others = this.around(c, d);
    return isPeeled ? this.ringOf(c, d, others)?.length === others.length : others.length === 0;
  }

  private wouldDent(a: number, b: number, c: number, d: number): boolean {
    const [p, q, r, s] = [a, b, c, d].map((node) => pointAt(this.positions, node));
    const missOf = (from: Vector, to: Vector): number =>
      this.mould.distanceTo(addScaled(from, subtract(to, from), 0.5));
    return missOf(r, s) > missOf(p, q) + DENT * length(subtract(r, s));
  }

  /** Cuts the ring into the best triangles, and joins each to both ends of the edge. */
  private removeEdge(a: number, b: number): boolean {
    const old = this.around(a, b);
    const ring = old.length <= LARGEST_RING && this.ringOf(a, b, old);
    if (!ring) return false;
    const toBeat = this.worstOf(old);
    if (ring.length > old.length) {
      const [c, d] = [ring[0], ring.at(-1)!];
      if (!this.canTurnSurface(a, b, c, d, old.length === 1)) return false;
      if (toBeat > this.dentsBelow && this.wouldDent(a, b, c, d)) return false;
    }
    const fill = (i: number, k: number): Filling => {
      let best: Filling = { tets: [], quality: k === i + 1 ? Infinity : toBeat };
      for (let j = i + 1; j < k; j++) {
        const pair = [
          [a, ring[i], ring[j], ring[k]],
          [b, ring[i], ring[k], ring[j]],
        ];
        const own = this.worstOf(pair, best.quality);
        if (own <= best.quality) continue;
        const [left, right] = [fill(i, j), fill(j, k)];
        const quality = Math.min(own, left.quality, right.quality);
        if (quality > best.quality) best = { tets: [...pair, ...left.tets, ...right.tets], quality };
      }
      return best;
    };
    const { tets, quality } = fill(0, ring.length - 1);
    return quality > Math.max(toBeat, 0) && this.replace(old, tets);
  }

  /** Two tetrahedra become three, round an edge through the face that they shared. */
  private removeFace(tet: Tet, k: number): boolean {
    const face = tet.filter((_, corner) => corner !== k);
    const other = this.around(face[0], face[1]).find((each) => each !== tet && each.includes(face[2]));
    if (!other) return false;
    const apex = other.find((node) => !face.includes(node))!;
    const fresh = face.map((lost) => tet.map((node) => (node === lost ? apex : node)));
    const toBeat = Math.max(this.worstOf([tet, other]), 0);
    return this.worstOf(fresh, toBeat) > toBeat && this.replace([tet, other], fresh);
  }

  /** A sliver with a node to itself lies on the surface, and holds nothing together. */
  private removeCap(tet: Tet): boolean {
    const lone = tet.filter((node) => this.stars[node].size === 1);
    if (lone.length !== 1 || this.worstOf([tet]) > SLIVER) return false;
    const [a, b, c] = tet.filter((node) => node !== lone[0]);
    const base = areaNormal(this.positions, a, b, c);
    const rise = dot(normalize(base), subtract(pointAt(this.positions, lone[0]), pointAt(this.positions, a)));
    // Not a thorn, which is thin but is the tip of something.
    return Math.abs(rise) < SLIVER * Math.sqrt(length(base)) && this.replace([tet], []);
  }
}

/** Moves the nodes in place. Some may be left unused. `onPass` is told what share of the work is done. */
export function removeSlivers({ positions, tets }: TetMesh, mould: Mould, onPass: (share: number) => void): TetMesh {
  const improver = new Improver(positions, tets, mould);
  const below = (limit: number): Tet[] => [...improver.tets].filter((tet) => improver.worstOf([tet]) < limit);
  for (let pass = 0; pass < PASSES; pass++) {
    const limit = pass < LAST_RESORT - 1 ? POOR : SLIVER;
    if (pass === LAST_RESORT - 1) improver.dentsBelow = SLIVER;
    for (const tet of below(limit)) if (improver.tets.has(tet)) improver.flip(tet);
    for (const node of new Set(below(limit).flat())) improver.move(node, true);
    if (pass >= LAST_RESORT) for (const node of new Set(below(SLIVER).flat())) improver.move(node, false);
    onPass((pass + 1) / PASSES);
  }
  const usable = [...improver.tets].filter((tet) => improver.worstOf([tet]) > UNUSABLE);
  return { positions, tets: new Uint32Array(usable.flat()) };
}
