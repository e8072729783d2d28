// The Delaunay tetrahedra of a growing set of points, by Bowyer and Watson's method. The predicates are exact, so
// points that share a plane or a sphere, as those of any box do, need no care.
import { insphere, orient3d } from 'robust-predicates';
import type { TetMesh } from '../tets.js';
import type { Vector } from '../vectors.js';

/** The first points are the corners of a tetrahedron so large that the rest of the mesh has their convex hull. */
const FAR_CORNERS = [-1, -1, -1, 3, -1, -1, -1, 3, -1, -1, -1, 3];
const FAR = 2 ** 60;
const FAR_COUNT = 4;
const DEAD = -1;

export class Triangulation {
  private readonly points: number[];
  private readonly tets = [0, 1, 2, 3];
  /** Face 4t + k is opposite corner k of tetrahedron t. This holds the face that each is glued to, or −1. */
  private readonly twins = [-1, -1, -1, -1];
  private readonly spare: number[] = [];
  private latest = 0;

  /** No coordinate will be much further from zero than `reach`. */
  constructor(reach: number) {
    this.points = FAR_CORNERS.map((value) => value * FAR * reach);
  }

  /** Points are numbered from zero as they are inserted. One that is there already is used by no tetrahedron. */
  insert(point: Vector): void {
    const { tets, twins } = this;
    const node = this.points.push(point.x, point.y, point.z) / 3 - 1;
    const first = this.locate(node);
    if (!this.encircles(first, node)) return;
    const cavity = new Set([first]);
    const walls: { corners: number[]; k: number; outer: number }[] = [];
    for (const tet of cavity) {
      for (let k = 0; k < 4; k++) {
        const outer = twins[4 * tet + k];
        if (outer >= 0 && (cavity.has(outer >> 2) || this.encircles(outer >> 2, node))) cavity.add(outer >> 2);
        else walls.push({ corners: tets.slice(4 * tet, 4 * tet + 4), k, outer });
      }
    }
    for (const tet of cavity) {
      tets[4 * tet] = DEAD;
      this.spare.push(tet);
    }

    const unglued = new Map<number, number>();
    for (const { corners, k, outer } of walls) {
      const tet = (this.latest = this.spare.pop() ?? tets.length / 4);
      for (let j = 0; j < 4; j++) [tets[4 * tet + j], twins[4 * tet + j]] = [j === k ? node : corners[j], -1];
      if (outer >= 0) this.glue(4 * tet + k, outer);
      for (let step = 1; step < 4; step++) {
        // This face holds the new point and one edge of the wall.
        const [a, b] = [corners[k ^ ((step % 3) + 1)], corners[k ^ (((step + 1) % 3) + 1)]];
        const edge = Math.min(a, b) * node + Math.max(a, b);
        if (unglued.has(edge)) this.glue(4 * tet + (k ^ step), unglued.get(edge)!);
        else unglued.set(edge, 4 * tet + (k ^ step));
      }
    }
  }

  toMesh(): TetMesh {
    const { tets } = this;
    const kept: number[] = [];
    for (let at = 0; at < tets.length; at += 4) {
      if (Math.min(tets[at], tets[at + 1], tets[at + 2], tets[at + 3]) < FAR_COUNT) continue;
      for (let k = 0; k < 4; k++) kept.push(tets[at + k] - FAR_COUNT);
    }
    return { positions: new Float64Array(this.points.slice(3 * FAR_COUNT)), tets: new Uint32Array(kept) };
  }

  private glue(face: number, other: number): void {
    this.twins[face] = other;
    this.twins[other] = face;
  }

  /** Walks towards the point. Trying the faces in a changing order keeps the walk from going round in circles. */
  private locate(node: number): number {
    let tet = this.latest;
    for (let seed = node, tried = 0; tried < 4;) {
      const k = ((seed >>> 30) + tried++) & 3;
      if (!this.isBeyond(tet, k, node)) continue;
      tet = this.twins[4 * tet + k] >> 2;
      seed = Math.imul(seed, 1664525) + 1013904223;
      tried = 0;
    }
    return tet;
  }

  private isBeyond(tet: number, k: number, node: number): boolean {
    const { points: p, tets } = this;
    const a = 3 * (k === 0 ? node : tets[4 * tet]);
    const b = 3 * (k === 1 ? node : tets[4 * tet + 1]);
    const c = 3 * (k === 2 ? node : tets[4 * tet + 2]);
    const d = 3 * (k === 3 ? node : tets[4 * tet + 3]);
    // prettier-ignore
    return 0 < orient3d(
      p[a], p[a + 1], p[a + 2], p[b], p[b + 1], p[b + 2], p[c], p[c + 1], p[c + 2], p[d], p[d + 1], p[d + 2],
    );
  }

  /** Strictly, which is what keeps a new tetrahedron from being flat. */
  private encircles(tet: number, node: number): boolean {
    const { points: p, tets } = this;
    const [a, b, c, d] = [3 * tets[4 * tet], 3 * tets[4 * tet + 1], 3 * tets[4 * tet + 2], 3 * tets[4 * tet + 3]];
    // prettier-ignore
    return 0 < insphere(
      p[a], p[a + 1], p[a + 2], p[b], p[b + 1], p[b + 2], p[c], p[c + 1], p[c + 2], p[d], p[d + 1], p[d + 2],
      p[3 * node], p[3 * node + 1], p[3 * node + 2],
    );
  }
}
