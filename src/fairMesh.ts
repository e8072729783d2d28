// Checks a mesh and its options, and smooths it by Willmore flow.
import { planFlow, runFlow } from '../geometry/fairing/flow.js';
import { smoothNormals } from '../geometry/fairing/normals.js';
import { splitPieces } from '../geometry/fairing/pieces.js';
import { joinSurface } from '../geometry/fairing/surface.js';
import { power } from '../geometry/portable.js';
import type { TriangleMesh } from '../geometry/triangles.js';
import { checkInteger, checkOptions, checkRange, refuse, show } from './checks.js';
import { type MeshData, checkIndices, checkLength } from './meshChecks.js';

export interface FairOptions {
  /**
   * The wavelength of the ripples to remove, as a share of the longest side of the mesh's bounds. Default 0.1. Shorter
   * ones vanish and longer ones stay. From about 0.3, limbs swell and the whole shape rounds off.
   */
  smoothing?: number;
  /** How many steps share the smoothing. Default 10. More follow the flow better when `smoothing` is high. */
  steps?: number;
  /** Vertices that stay where they are. Default none. */
  pinned?: ArrayLike<number>;
  /** Rings of vertices held at an open border. Default 2, which keeps its slope; 1 keeps its place, and 0 frees it. */
  borderRings?: number;
}

/** New arrays, in the vertex order of the mesh that was given. */
export interface FairedMesh {
  /** Packed x, y, z. */
  positions: Float32Array;
  /** Packed x, y, z, of unit length, and smooth across seams. */
  normals: Float32Array;
  indices: Uint32Array;
}

const CALL = 'fairMesh';
const MAX_TRIANGLES = 100_000;
/** Multiply-adds to factor every piece: a few times what an even mesh of the most triangles takes. */
const MAX_WORK = 5e9;
const LARGEST = 1e12;

const isList = (value: unknown): value is ArrayLike<number> =>
  typeof value === 'object' && value !== null && Number.isInteger((value as ArrayLike<number>).length);

function checkCount(name: string, values: ArrayLike<number>, stride: number, most: number, things: string): void {
  checkLength(CALL, name, values, stride, Infinity, '');
  if (values.length > stride * most)
    refuse(CALL, `mesh may have at most ${most} ${things}`, String(values.length / stride), 'Simplify it first.');
}

function checkVertices(name: string, vertices: ArrayLike<number>, count: number): Uint32Array {
  checkIndices(CALL, name, vertices, count);
  return new Uint32Array(vertices);
}

function checkMesh(mesh: MeshData): TriangleMesh {
  if (typeof mesh !== 'object' || mesh === null)
    refuse(CALL, 'mesh must be an object', show(mesh), 'Pass { positions, indices }.', TypeError);
  const { positions, indices } = mesh;
  if (indices) {
    checkCount('mesh.indices', indices, 3, MAX_TRIANGLES, 'triangles');
    checkCount('mesh.positions', positions, 3, 3 * MAX_TRIANGLES, 'vertices');
  } else checkCount('mesh.positions', positions, 9, MAX_TRIANGLES, 'triangles');
  for (let i = 0; i < positions.length; i++) {
    if (typeof positions[i] === 'number' && Math.abs(positions[i]) <= LARGEST) continue;
    const got = `${show(positions[i])} at index ${i}`;
    refuse(CALL, 'mesh.positions must be finite numbers, within ±1e12', got, 'Check how the mesh was loaded.');
  }
  const count = positions.length / 3;
  return {
    positions: new Float64Array(positions),
    indices: indices ? checkVertices('mesh.indices', indices, count) : new Uint32Array(count).map((_, v) => v),
  };
}

function checkSettings(options: FairOptions, vertexCount: number) {
  checkOptions(CALL, 'options', options, ['smoothing', 'steps', 'pinned', 'borderRings']);
  const { smoothing = 0.1, steps = 10, pinned = [], borderRings = 2 } = options;
  if (!isList(pinned))
    refuse(CALL, 'pinned must be an array of vertices', show(pinned), 'Pass one such as [0, 1, 2].', TypeError);
  return {
    smoothing: checkRange(CALL, 'smoothing', smoothing, 0, 10, "It is a share of the mesh's size: try 0.1."),
    steps: checkInteger(CALL, 'steps', steps, 1, 100, 'Try 10. To go further, fair the result again.'),
    pinned: checkVertices('pinned', pinned, vertexCount),
    borderRings: checkInteger(CALL, 'borderRings', borderRings, 0, 100, 'With 2, a border keeps its place and slope.'),
  };
}

/** Smooths a triangle mesh by Willmore flow, which does not shrink it. Needs no physics world, and leaves `mesh` alone. */
export function fairMesh(mesh: MeshData, options: FairOptions = {}): FairedMesh {
  const given = checkMesh(mesh);
  const { smoothing, steps, pinned, borderRings } = checkSettings(options, given.positions.length / 3);
  const surface = joinSurface(given);
  const { positions, siteOf, size } = surface;
  if (surface.indices.length === 0)
    refuse(CALL, 'mesh must have some area', 'only zero-area triangles', 'Check its positions and indices.');

  // A ripple of wavenumber k fades at about the rate k⁴.
  const h = power(smoothing / (2 * Math.PI), 4) / steps;
  const pieces = h > 0 ? splitPieces(surface, new Set(pinned.map((v) => siteOf[v])), borderRings) : [];
  let workLeft = MAX_WORK;
  const flows = pieces
    .filter(({ isHeld }) => isHeld.includes(0))
    .map((piece) => {
      const flow = planFlow(piece, h, workLeft);
      if ((workLeft -= flow.plan.work) >= 0) return flow;
      return refuse(
        CALL,
        'mesh must be a surface whose triangles join nearby vertices',
        `${given.indices.length / 3} triangles too tangled to solve in seconds`,
        'Check its indices, or simplify it.',
      );
    });

  const before = positions.slice();
  for (const flow of flows) {
    const faired = runFlow(flow, steps);
    flow.piece.sources.forEach((site, v) => positions.set(faired.subarray(3 * v, 3 * v + 3), 3 * site));
  }
  // Adding the movement, rather than scaling back, leaves held vertices exactly as they were.
  const moved = given.positions.map((value, i) => {
    const at = 3 * siteOf[Math.floor(i / 3)] + (i % 3);
    return positions[at] === before[at] ? value : value + size * (positions[at] - before[at]);
  });
  return { positions: new Float32Array(moved), normals: smoothNormals(surface, given.indices), indices: given.indices };
}
