// Which mesh of a cloth is simulated, and which is drawn.
import { coarsen } from '../geometry/coarsen.js';
import { finish } from '../geometry/slices.js';
import { boundsOf, vertexNormals } from '../geometry/triangles.js';
import { type Vector, length, subtract } from '../geometry/vectors.js';
import type { DrawnMesh } from '../systems/particles/ridingMesh.js';
import { checkInteger, refuse } from './checks.js';
import { type CheckedMesh, type MeshData, checkMesh, scalePositions } from './meshChecks.js';

export interface ClothMeshes {
  /** Any triangle mesh, in its rest shape: flat or curved, open or closed. Vertices at one place are sewn together. */
  mesh: MeshData;
  /** A finer mesh in the same frame, which rides on `mesh`. `getSurface`, `castRay`, `grab` and `attach` then count its vertices. It cannot tear. */
  drawn?: MeshData;
  /** Simulates a copy of `mesh` with about this many triangles, if it has more, and lets `mesh` ride on that. It cannot tear. */
  targetTriangles?: number;
}

const MAX_SIMULATED = 100_000;
const MAX_DRAWN = 500_000;
/** The bounds of the two meshes may differ by this share of their size. */
const MAX_MISFIT = 0.5;

export class CheckedClothMeshes {
  readonly mesh: CheckedMesh;
  private readonly drawn: CheckedMesh | undefined;
  private readonly target: number | undefined;

  constructor(
    private readonly call: string,
    { mesh, drawn, targetTriangles }: ClothMeshes,
    tearStrain: number,
  ) {
    if (drawn !== undefined && targetTriangles !== undefined)
      refuse(
        call,
        'at most one of drawn and targetTriangles may be given',
        'both',
        'With drawn, mesh is simulated as it is.',
        TypeError,
      );
    if ((drawn ?? targetTriangles) !== undefined && tearStrain < Infinity)
      refuse(
        call,
        'a cloth that tears must be drawn as it is simulated',
        `tearStrain with ${drawn ? 'drawn' : 'targetTriangles'}`,
        'Leave out one of them.',
        TypeError,
      );
    if (targetTriangles === undefined) {
      this.mesh = checkMesh(call, 'mesh', mesh, MAX_SIMULATED, 'Simplify the mesh first, or set targetTriangles.');
      if (drawn !== undefined) this.drawn = this.checkDrawn(drawn);
      return;
    }
    this.target = checkInteger(call, 'targetTriangles', targetTriangles, 8, MAX_SIMULATED, 'A cape needs about 1,000.');
    this.mesh = checkMesh(call, 'mesh', mesh, MAX_DRAWN, 'Simplify the mesh first.');
    if (this.mesh.indices.length > 3 * this.target) this.drawn = this.mesh;
  }

  /** It has the vertices of `mesh`, though its triangles may not use them all. */
  simulated(scale: Vector, pinned: number[]): CheckedMesh {
    const { mesh } = this;
    if (this.drawn !== mesh) return mesh;
    const scaled = { positions: scalePositions(mesh.positions, scale), indices: mesh.indices };
    return { ...mesh, indices: coarsen(scaled, this.target!, pinned) };
  }

  riding(scale: Vector): DrawnMesh | undefined {
    const { drawn } = this;
    if (!drawn) return undefined;
    const inverses = [1 / scale.x, 1 / scale.y, 1 / scale.z];
    return {
      positions: scalePositions(drawn.positions, scale),
      normals: (drawn.normals ?? finish(vertexNormals(drawn))).map((value, i) => value * inverses[i % 3]),
      indices: drawn.indices,
      isMesh: drawn === this.mesh,
    };
  }

  private checkDrawn(given: MeshData): CheckedMesh {
    const drawn = checkMesh(this.call, 'drawn', given, MAX_DRAWN, 'Simplify it first.');
    const [own, other] = [this.mesh, drawn].map(({ positions, indices }) => boundsOf(positions, indices));
    const misfit = Math.max(length(subtract(own.low, other.low)), length(subtract(own.high, other.high)));
    if (!(misfit <= MAX_MISFIT * own.size))
      refuse(
        this.call,
        'drawn must lie along mesh',
        `bounds that differ by ${misfit.toPrecision(3)}`,
        'Give both in the same frame and units.',
      );
    return drawn;
  }
}
