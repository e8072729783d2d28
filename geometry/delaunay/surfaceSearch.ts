// Finds the nearest point of a triangle mesh, and whether a point is inside it.
import { orient2d } from 'robust-predicates';
import { finish } from '../slices.js';
import { buildTree } from '../triangleTree.js';
import { type TriangleMesh, areaNormal } from '../triangles.js';
import { type Vector, addScaled, copy, cross, dot, pointAt, subtract, vector } from '../vectors.js';

interface Box {
  /** The least x, y and z, then the greatest. */
  bounds: number[];
  children: Box[];
  /** Of a box with no children. */
  triangle: number;
}

export interface Nearest {
  point: Vector;
  distance: number;
  triangle: number;
}

const [a, b, c, normal, side, offset, foot] = Array.from({ length: 7 }, () => vector());

function around(children: Box[]): Box {
  const bounds = [...children[0].bounds];
  for (const child of children)
    for (let k = 0; k < 6; k++) bounds[k] = (k < 3 ? Math.min : Math.max)(bounds[k], child.bounds[k]);
  return { bounds, children, triangle: -1 };
}

function squaredDistanceTo({ bounds }: Box, { x, y, z }: Vector): number {
  const dx = Math.max(bounds[0] - x, x - bounds[3], 0);
  const dy = Math.max(bounds[1] - y, y - bounds[4], 0);
  const dz = Math.max(bounds[2] - z, z - bounds[5], 0);
  return dx * dx + dy * dy + dz * dz;
}

/** Which side of an edge a point is on, seen from +z. A point on the line is nudged, alike for every edge. */
const sideOf = (from: Vector, to: Vector, { x, y }: Vector): number =>
  Math.sign(-orient2d(from.x, from.y, to.x, to.y, x, y) || from.y - to.y || to.x - from.x);

export class SurfaceSearch {
  private readonly root: Box;
  private readonly found = { point: vector(), squared: 0, triangle: 0 };

  /** It needs at least one triangle. One with a repeated corner stands for an edge. */
  constructor(private readonly mesh: TriangleMesh) {
    const { children, triangles } = finish(buildTree(mesh.positions, mesh.indices));
    const ofTriangle = (triangle: number): Box => {
      this.load(triangle);
      const bounds = [Math.min, Math.max].flatMap((end) => [
        end(a.x, b.x, c.x),
        end(a.y, b.y, c.y),
        end(a.z, b.z, c.z),
      ]);
      return { bounds, children: [], triangle };
    };
    const ofLeaf = (leaf: number): Box =>
      around([...new Set([3, 7, 11, 15].map((at) => triangles[16 * leaf + at]))].map(ofTriangle));
    const ofNode = (node: number): Box =>
      around(
        children
          .slice(4 * node, 4 * node + 4)
          .filter((child) => child !== 0)
          .map((child) => (child < 0 ? ofLeaf(~child) : ofNode(child))),
      );
    this.root = ofNode(0);
  }

  nearest(point: Vector): Nearest {
    const { found } = this;
    found.squared = Infinity;
    // The last answer is often close, and then rules out most boxes.
    this.tryTriangle(found.triangle, point);
    this.search(this.root, point);
    return { point: copy(found.point), distance: Math.sqrt(found.squared), triangle: found.triangle };
  }

  /** By winding number, so parts may overlap. The triangles must face out. */
  contains(point: Vector): boolean {
    return this.windingAbove(this.root, point) > 0;
  }

  private load(triangle: number): void {
    const { positions, indices } = this.mesh;
    pointAt(positions, indices[3 * triangle], a);
    pointAt(positions, indices[3 * triangle + 1], b);
    pointAt(positions, indices[3 * triangle + 2], c);
  }

  private loadNormal(triangle: number): void {
    const { positions, indices } = this.mesh;
    areaNormal(positions, indices[3 * triangle], indices[3 * triangle + 1], indices[3 * triangle + 2], normal);
  }

  private search(box: Box, point: Vector): void {
    if (box.triangle >= 0) return this.tryTriangle(box.triangle, point);
    for (const child of box.children)
      if (squaredDistanceTo(child, point) < this.found.squared) this.search(child, point);
  }

  private tryTriangle(triangle: number, point: Vector): void {
    this.load(triangle);
    this.loadNormal(triangle);
    const ab = this.tryEdge(triangle, a, b, point);
    const bc = this.tryEdge(triangle, b, c, point);
    const ca = this.tryEdge(triangle, c, a, point);
    if (ab || bc || ca) return;
    addScaled(point, normal, -dot(normal, subtract(point, a, offset)) / dot(normal, normal), foot);
    this.tryFoot(triangle, point);
  }

  /** Returns whether the point is beyond this edge. */
  private tryEdge(triangle: number, from: Vector, to: Vector, point: Vector): boolean {
    subtract(to, from, side);
    subtract(point, from, offset);
    if (dot(cross(side, offset, foot), normal) > 0) return false;
    addScaled(from, side, Math.min(Math.max(dot(offset, side) / dot(side, side) || 0, 0), 1), foot);
    this.tryFoot(triangle, point);
    return true;
  }

  private tryFoot(triangle: number, point: Vector): void {
    const { found } = this;
    const squared = dot(subtract(point, foot, offset), offset);
    if (!(squared < found.squared)) return;
    found.squared = squared;
    found.triangle = triangle;
    copy(foot, found.point);
  }

  private windingAbove({ bounds, children, triangle }: Box, point: Vector): number {
    const { x, y, z } = point;
    if (x < bounds[0] || y < bounds[1] || x > bounds[3] || y > bounds[4] || z > bounds[5]) return 0;
    let winding = 0;
    for (const child of children) winding += this.windingAbove(child, point);
    if (triangle < 0) return winding;
    this.load(triangle);
    const facing = sideOf(a, b, point);
    if (sideOf(b, c, point) !== facing || sideOf(c, a, point) !== facing) return 0;
    this.loadNormal(triangle);
    return facing * dot(normal, subtract(a, point, offset)) > 0 ? facing : 0;
  }
}
