// Describes every Rapier shape as rounded cores that the kernels can collide with.
import type * as Rapier from '@dimforge/rapier3d-compat';
import { asOneShell } from '../../geometry/chamber.js';
import { wingedEdges } from '../../geometry/edges.js';
import { finish } from '../../geometry/slices.js';
import { boxMesh, frustumMesh, heightfieldMesh, voxelMesh } from '../../geometry/primitives.js';
import { type TriangleMesh, areaNormal, boundsOf } from '../../geometry/triangles.js';
import {
  IDENTITY,
  type Quaternion,
  type Vector,
  ZERO,
  add,
  addScaled,
  compose,
  copy,
  dot,
  length,
  normalize,
  pointAt,
  rotate,
  set,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { weld } from '../../geometry/weld.js';

/** The kernels' `Core`. */
export const CORES = { box: 0, cylinder: 1, cone: 2, halfSpace: 3, solidMesh: 4, twoSidedMesh: 5 } as const;

export interface CoreShape {
  core: number;
  size: Vector;
  radius: number;
  mesh: TriangleMesh;
  /** The sharp edges, as `wingedEdges` lists them. */
  edges: number[];
  /** Of a two-sided mesh that has an outside, and faces it: how many of the edges, which come first, are sharp from there. */
  outerEdgeCount?: number;
  /** Of a solid mesh that is not convex: across its thinnest part, m. */
  thickness?: number;
  /** Within the collider. */
  position: Vector;
  rotation: Quaternion;
}

/** What can be changed on a collider without its `shape` being replaced. */
export interface Dimensions {
  size: Vector;
  radius: number;
}

/** About three degrees. Even a finely rounded hull must have edges, or it would pass between a body's vertices. */
const SHARP_COSINE = 0.9986;

const sharpEdgesOf = (mesh: TriangleMesh, twoSided: boolean): number[] =>
  finish(wingedEdges(mesh, SHARP_COSINE, twoSided)).sharp;

/** Reads a primitive's present dimensions, or zeros for any other shape. */
export function readDimensions({ ShapeType }: typeof Rapier, collider: Rapier.Collider, out: Dimensions): Dimensions {
  const { type } = collider.shape;
  const isRound = type === ShapeType.RoundCuboid || type === ShapeType.RoundCylinder || type === ShapeType.RoundCone;
  set(out.size, 0, 0, 0);
  out.radius = isRound ? collider.roundRadius() : 0;
  if (type === ShapeType.Cuboid || type === ShapeType.RoundCuboid) {
    collider.halfExtents(out.size);
  } else if (type === ShapeType.Ball || type === ShapeType.Capsule) {
    out.radius = collider.radius();
    if (type === ShapeType.Capsule) out.size.y = collider.halfHeight();
  } else if (isRound || type === ShapeType.Cylinder || type === ShapeType.Cone) {
    set(out.size, collider.radius(), collider.halfHeight(), 0);
  }
  return out;
}

/** The dimensions that a shape was made with. */
function dimensionsOf(shape: Rapier.Shape): Dimensions {
  const {
    halfExtents,
    radius = 0,
    halfHeight = 0,
    borderRadius = 0,
  } = shape as Partial<Rapier.RoundCuboid & Pick<Rapier.Cone, 'radius' | 'halfHeight'>>;
  return { size: copy(halfExtents ?? vector(radius, halfHeight, 0)), radius: borderRadius };
}

/** A hull made from points keeps only the points, so Rapier is asked for the faces. */
function hullMesh(RAPIER: typeof Rapier, shape: Rapier.Shape): TriangleMesh {
  const world = new RAPIER.World(vector());
  const collider = world.createCollider(new RAPIER.ColliderDesc(shape));
  const mesh = { positions: collider.vertices(), indices: collider.indices()! };
  world.free();
  return mesh;
}

const meshOfHeightfield = ({ nrows, ncols, heights, scale }: Rapier.Heightfield): TriangleMesh =>
  heightfieldMesh(nrows, ncols, heights, scale);

const packed = (...points: Vector[]): Float64Array => Float64Array.from(points.flatMap(({ x, y, z }) => [x, y, z]));

/** `current` is a collider's present dimensions. The children of a compound have only their own. */
function coresOf(RAPIER: typeof Rapier, shape: Rapier.Shape, current?: Dimensions): CoreShape[] {
  const { ShapeType } = RAPIER;
  const made = dimensionsOf(shape);
  const { size, radius } = current ?? made;
  const placed = { position: ZERO, rotation: IDENTITY };
  const surface = (core: number, mesh: TriangleMesh, rounding: number, thickness?: number): CoreShape[] => {
    const welded = finish(weld(mesh, 1e-7));
    if (welded.indices.length === 0) return [];
    const common = { core, size: copy(size), radius: rounding, thickness, ...placed };
    const shell = core === CORES.twoSidedMesh && asOneShell(welded);
    if (!shell) return [{ ...common, mesh: welded, edges: sharpEdgesOf(welded, core === CORES.twoSidedMesh) }];
    const outer = sharpEdgesOf(shell, false);
    const inner = sharpEdgesOf({ positions: shell.positions, indices: shell.indices.slice().reverse() }, false);
    return [{ ...common, mesh: shell, edges: outer.concat(inner), outerEdgeCount: outer.length / 4 }];
  };
  const lines = (
    core: number,
    positions: TriangleMesh['positions'],
    ends: ArrayLike<number>,
    extents = ZERO,
    rounding = 0,
  ): CoreShape[] => {
    const pairs = Array.from({ length: ends.length / 2 }, (_, i) => [ends[2 * i], ends[2 * i + 1]]);
    const mesh = { positions, indices: Uint32Array.from(pairs.flatMap(([a, b]) => [a, b, b])) };
    return [{ core, size: extents, radius: rounding, mesh, edges: pairs.flatMap(([a, b]) => [a, b, a, a]), ...placed }];
  };

  switch (shape.type) {
    case ShapeType.Ball:
      return lines(CORES.box, packed(ZERO), [0, 0], ZERO, current ? radius : size.x);
    case ShapeType.Capsule: {
      const top = vector(0, size.y, 0);
      return lines(CORES.box, packed(top, vector(0, -size.y, 0)), [0, 1], top, current ? radius : size.x);
    }
    case ShapeType.Cuboid:
    case ShapeType.RoundCuboid: {
      // Not welded, so that a box with no thickness keeps its edges.
      const mesh = boxMesh(size);
      return [
        {
          core: CORES.box,
          size: copy(size),
          radius,
          mesh,
          edges: finish(wingedEdges(boxMesh(vector(1, 1, 1)), SHARP_COSINE)).sharp,
          ...placed,
        },
      ];
    }
    case ShapeType.Cylinder:
    case ShapeType.RoundCylinder:
      return surface(CORES.cylinder, frustumMesh(size.x, size.x, size.y), radius);
    case ShapeType.Cone:
    case ShapeType.RoundCone:
      return surface(CORES.cone, frustumMesh(size.x, 0, size.y), radius);
    case ShapeType.HalfSpace:
      return lines(CORES.halfSpace, packed(ZERO), [], normalize((shape as Rapier.HalfSpace).normal));
    case ShapeType.ConvexPolyhedron:
    case ShapeType.RoundConvexPolyhedron:
      return surface(CORES.solidMesh, hullMesh(RAPIER, shape), made.radius);
    case ShapeType.HeightField:
      return surface(CORES.solidMesh, meshOfHeightfield(shape as Rapier.Heightfield), 0, Infinity);
    case ShapeType.Voxels: {
      const { data, voxelSize } = shape as Rapier.Voxels;
      const cell = [voxelSize.x, voxelSize.y, voxelSize.z];
      const coordinates =
        data instanceof Int32Array ? data : Int32Array.from(data, (value, i) => Math.floor(value / cell[i % 3]));
      return surface(CORES.solidMesh, voxelMesh(coordinates, vector(...cell)), 0, Math.min(...cell));
    }
    case ShapeType.TriMesh: {
      const { vertices, indices } = shape as Rapier.TriMesh;
      return surface(CORES.twoSidedMesh, { positions: vertices, indices }, 0);
    }
    case ShapeType.Triangle:
    case ShapeType.RoundTriangle: {
      const { a, b, c } = shape as Rapier.Triangle;
      return surface(CORES.twoSidedMesh, { positions: packed(a, b, c), indices: Uint32Array.of(0, 1, 2) }, made.radius);
    }
    case ShapeType.Segment:
      return lines(CORES.twoSidedMesh, packed((shape as Rapier.Segment).a, (shape as Rapier.Segment).b), [0, 1]);
    case ShapeType.Polyline: {
      const { vertices, indices } = shape as Rapier.Polyline;
      const strip = Array.from({ length: 2 * (vertices.length / 3 - 1) }, (_, i) => (i + 1) >> 1);
      return lines(CORES.twoSidedMesh, vertices, indices?.length ? indices : strip);
    }
    case ShapeType.Compound:
      return [...eachCoreOf(RAPIER, shape)];
    default:
      return [];
  }
}

/** As `coresOf`, but a compound's children are worked out only as they are asked for. */
export function* eachCoreOf(RAPIER: typeof Rapier, shape: Rapier.Shape, current?: Dimensions): Generator<CoreShape> {
  if (shape.type !== RAPIER.ShapeType.Compound) return yield* coresOf(RAPIER, shape, current);
  const { shapes, positions, rotations } = shape as Rapier.Compound;
  for (const [i, child] of shapes.entries()) {
    for (const core of eachCoreOf(RAPIER, child)) {
      const position = add(positions[i], rotate(rotations[i], core.position));
      yield Object.assign(core, { position, rotation: compose(rotations[i], core.rotation) });
    }
  }
}

const meshRadii = new WeakMap<Rapier.Shape, number>();
const dimensions: Dimensions = { size: vector(), radius: 0 };

function measureShape(RAPIER: typeof Rapier, shape: Rapier.Shape): number {
  if (shape.type === RAPIER.ShapeType.Compound) {
    const { shapes, positions } = shape as Rapier.Compound;
    return shapes.reduce((most, child, i) => Math.max(most, measureShape(RAPIER, child) + length(positions[i])), 0);
  }
  const { vertices: listed, borderRadius = 0 } = shape as Partial<Rapier.RoundConvexPolyhedron>;
  const isHeightfield = shape.type === RAPIER.ShapeType.HeightField;
  const vertices = isHeightfield ? meshOfHeightfield(shape as Rapier.Heightfield).positions : listed;
  // Where the vertices are to hand, the faces and edges need not be worked out.
  const cores = vertices
    ? [{ core: CORES.solidMesh, mesh: { positions: vertices }, position: ZERO, radius: borderRadius }]
    : coresOf(RAPIER, shape);
  const point = vector();
  let farthest = 0;
  for (const { core, mesh, position, radius } of cores) {
    if (core === CORES.halfSpace) return 1e6;
    for (let v = 0; v < mesh.positions.length / 3; v++)
      farthest = Math.max(farthest, length(pointAt(mesh.positions, v, point)) + length(position) + radius);
  }
  return farthest;
}

/** How far a collider reaches from its own position. */
export function boundingRadius(RAPIER: typeof Rapier, collider: Rapier.Collider): number {
  const { size, radius } = readDimensions(RAPIER, collider, dimensions);
  if (length(size) + radius > 0) return length(size) + radius;
  const { shape } = collider;
  if (!meshRadii.has(shape)) meshRadii.set(shape, measureShape(RAPIER, shape));
  return meshRadii.get(shape)!;
}

/** Stands for the extent of a half-space, m. */
const BOUNDLESS = 1e15;

/** In the core's own axes, before rounding. */
export function boundsOfCore({ core, mesh }: CoreShape): { middle: Vector; half: Vector } {
  if (core === CORES.halfSpace) return { middle: vector(), half: vector(BOUNDLESS, BOUNDLESS, BOUNDLESS) };
  const { low, high } = boundsOf(mesh.positions, mesh.indices);
  return { middle: addScaled(ZERO, add(low, high), 0.5), half: addScaled(ZERO, subtract(high, low), 0.5) };
}

/** Across its thinnest part, m. That of a hull is taken through the mean of its vertices. */
export function thicknessOf({ core, size, radius, mesh, thickness }: CoreShape): number {
  if (thickness !== undefined) return thickness;
  if (core === CORES.halfSpace) return Infinity;
  if (core === CORES.twoSidedMesh) return 2 * radius;
  if (core === CORES.box) return 2 * (radius + Math.min(size.x, size.y, size.z));
  const { positions, indices } = mesh;
  const middle = vector();
  for (let v = 0; v < positions.length / 3; v++) addScaled(middle, pointAt(positions, v), 3 / positions.length, middle);
  let depth = Infinity;
  for (let t = 0; t < indices.length; t += 3) {
    const normal = areaNormal(positions, indices[t], indices[t + 1], indices[t + 2]);
    const height = Math.abs(dot(normal, subtract(pointAt(positions, indices[t]), middle))) / length(normal);
    if (height < depth) depth = height;
  }
  return 2 * (radius + depth);
}
