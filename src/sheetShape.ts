// Makes the nodes of a body of particles from the vertices of a caller's mesh.
import { finish } from '../geometry/slices.js';
import { vertexNormals } from '../geometry/triangles.js';
import { type Vector, dot, pointAt, set, vector } from '../geometry/vectors.js';
import { vertexAreas } from '../geometry/vertexAreas.js';
import { weld } from '../geometry/weld.js';
import type { ParticleShape } from '../systems/particles/particleBody.js';
import { checkRange, refuse } from './checks.js';
import { type CheckedMesh, checkSize, scalePositions } from './meshChecks.js';

export interface SheetOrder {
  mesh: CheckedMesh;
  scale: Vector;
  /** Vertices of the mesh. */
  pinned: number[];
  /** As the caller gave it. */
  thickness: number | undefined;
  /** kg/m². */
  areaDensity: number;
}

/** The default thickness is this many metres, or this share of the node spacing if that is less. */
const THICKNESS = 0.005;
const THICKNESS_SHARE = 0.16;
/** A node of slivers alone is given this share of the mean mass, so that nothing flings it. */
const LEAST_MASS = 0.05;

const [given, found] = [vector(), vector()];

/** Vertices at one place become one node. It throws before anything is stored. */
export function sheetShapeOf(call: string, { mesh, scale, pinned, thickness, areaDensity }: SheetOrder): ParticleShape {
  const welded = finish(weld({ positions: scalePositions(mesh.positions, scale), indices: mesh.indices }));
  const rest = welded.positions as Float64Array;
  const triangles = welded.indices;
  checkSize(call, 'mesh', rest, triangles);
  const nodeAreas = vertexAreas(welded);
  const area = nodeAreas.reduce((sum, share) => sum + share, 0);
  const spacing = Math.sqrt((6 * area) / triangles.length);

  const nodes = new Int32Array(mesh.positions.length / 3).map((_, vertex) => welded.weldedOf(vertex));
  const pinnedNodes = [...new Set(pinned.map((vertex) => nodes[vertex]))].filter((node) => node >= 0);
  if (pinned.length > 0 && pinnedNodes.length === 0)
    refuse(
      call,
      'some pinned vertex must be a corner of a triangle',
      'only unused ones',
      'Check which vertices the mesh draws.',
    );

  const nodeNormals = finish(vertexNormals(welded));
  const normals = mesh.normals ?? finish(vertexNormals(mesh));
  const sides = Float32Array.from(nodes, (node, vertex) => {
    const { x, y, z } = pointAt(normals, vertex, given);
    return dot(set(given, x / scale.x, y / scale.y, z / scale.z), pointAt(nodeNormals, node, found)) < 0 ? -1 : 1;
  });
  return {
    rest,
    triangles,
    masses: nodeAreas.map((share) => areaDensity * Math.max(share, (LEAST_MASS * area) / nodeAreas.length)),
    pinned: pinnedNodes,
    vertices: { nodes: nodes.map((node) => Math.max(node, 0)), sides, indices: mesh.indices },
    spacing,
    thickness: checkRange(
      call,
      'thickness',
      thickness ?? Math.min(THICKNESS, THICKNESS_SHARE * spacing),
      1e-6,
      1,
      'It is in metres: try 0.005.',
    ),
  };
}
