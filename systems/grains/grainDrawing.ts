// The drawn surface of a body of grains: the caller's own vertices, and then its cells' shells and cracked walls.
import { type TracedSurface, blendVertexData, traceSurface } from '../../geometry/cut/trace.js';
import { boundaryOf } from '../../geometry/grains/boundary.js';
import { finish } from '../../geometry/slices.js';
import { gather } from '../../geometry/triangles.js';
import { length, pointAt, vector } from '../../geometry/vectors.js';
import {
  BondLayout as Bond,
  CarriageLayout as Carriage,
  GrainPieceLayout as Layout,
} from '../../kernels/grains/generated.js';
import { Arena } from '../../kernels/arena.js';
import { storeEmbeddings } from '../contact/surfaces.js';
import type { Surface } from '../gameBody.js';
import type { GrainBody } from './grainBody.js';
import type { Anchor } from './pieceNodes.js';

/** 1 for each wall that has come apart. One that no bond crosses goes with the bonds round it. */
function findCrackedWalls({ recipe, isBroken, pieceOf }: GrainBody): Uint8Array {
  const { bonds, cells } = recipe.model;
  const neighbours = cells.shells.map((): number[] => []);
  const isCracked = new Uint8Array(cells.walls.length);
  const isCrossed = new Uint8Array(cells.walls.length);
  const isDamaged = new Uint8Array(cells.shells.length);
  bonds.forEach(({ a, b, wall }, index) => {
    isCrossed[wall] = 1;
    if (isBroken[index]) return void (isCracked[wall] = isDamaged[a] = isDamaged[b] = 1);
    neighbours[a].push(b);
    neighbours[b].push(a);
  });
  const isBridged = (a: number, b: number): boolean => neighbours[a].some((other) => neighbours[b].includes(other));
  cells.walls.forEach(({ a, b }, wall) => {
    if (pieceOf[a] !== pieceOf[b] || (!isCrossed[wall] && (isDamaged[a] || isDamaged[b]) && !isBridged(a, b)))
      isCracked[wall] = 1;
  });
  return isCracked;
}

/** It is made when first asked for, and again after each crack. */
export class GrainDrawing {
  readonly arena: Arena;
  /** In the mesh's coordinates, without the caller's own vertices. */
  readonly traced: TracedSurface;
  /** The grains that each vertex follows, four each. */
  private readonly grains: Int32Array;
  private readonly rest: Float32Array;
  private readonly drawn: Surface;
  private readonly stored: Record<'carriages' | 'skins' | 'rests' | 'normals' | 'out', number>;
  private drawnVersion = -1;
  private drawnBlend = -1;

  constructor(private readonly body: GrainBody) {
    const { cells, source, centres, vertices, vertexGrains, plainCells } = body.recipe.model;
    const living = body.parts.flatMap(({ grains }) => [...grains]);
    const boundary = finish(boundaryOf(cells, living, findCrackedWalls(body)));
    const traced = (this.traced = finish(traceSurface(boundary, source)));
    const given = vertexGrains.length;
    const count = given + traced.points.length;
    const weights = new Float64Array(4 * count);
    this.grains = new Int32Array(4 * count);
    const rest = (this.rest = new Float32Array(3 * count));
    rest.set(vertices);
    rest.set(traced.positions, 3 * given);
    for (let v = 0; v < count; v++) {
      let members = v < given ? [vertexGrains[v]] : boundary.members[traced.points[v - given]].slice(0, 4);
      if (!body.pieceOf[members[0]]) {
        members = [living[0]];
        rest.set(centres.subarray(3 * living[0], 3 * living[0] + 3), 3 * v);
      }
      this.grains.fill(members[0], 4 * v, 4 * v + 4).set(members, 4 * v);
      weights.fill(1 / members.length, 4 * v, 4 * v + members.length);
    }
    const normals = new Float32Array(3 * count);
    if (!plainCells) normals.set(source.normals);
    normals.set(traced.normals, 3 * given);

    const arena = (this.arena = new Arena(body.layer.context.heap));
    this.stored = arena.allOrNothing(() => {
      const carriages = arena.allocate((centres.length / 3) * Carriage.byteLength);
      for (const grain of living)
        arena.heap.setVector(carriages + grain * Carriage.byteLength + Carriage.rest, pointAt(centres, grain));
      return {
        carriages,
        skins: storeEmbeddings(arena, { nodes: this.grains, weights }),
        rests: arena.vectors(rest),
        normals: arena.vectors(normals),
        out: arena.allocate(24 * count + 4),
      };
    });
    const indices = traced.indices.map((v) => v + given);
    this.drawn = { positions: rest.slice(), normals, indices, outerIndexCount: traced.outerIndexCount };
  }

  get vertexCount(): number {
    return this.rest.length / 3;
  }

  anchorOf(vertex: number): Anchor {
    return { grain: this.grains[4 * vertex], rest: pointAt(this.rest, vertex) };
  }

  surface(): Surface {
    const { body, drawn, vertexCount } = this;
    const { carriages, skins, rests, normals, out } = this.stored;
    const { kernels, parts, layer } = body;
    const { heap, clock } = layer.context;
    if (this.drawnVersion === body.poseVersion && this.drawnBlend === clock.blend) return drawn;
    this.drawnVersion = body.poseVersion;
    this.drawnBlend = clock.blend;
    const { x, y, z } = parts[0].surfaceOrigin;
    for (let k = 0; k < parts.length; k++) kernels.carryGrains(parts[k].address, carriages, clock.blend, x, y, z);
    kernels.skinVertices(carriages, skins, rests, normals, vertexCount, out, x, y, z);
    drawn.positions.set(heap.f32.subarray(out >> 2, (out >> 2) + 3 * vertexCount));
    drawn.normals.set(heap.f32.subarray((out >> 2) + 3 * vertexCount, (out >> 2) + 6 * vertexCount));
    return drawn;
  }

  /** Carries data from the caller's vertices to all. A bead takes that of its grain, and the inside of a crack face gets zeros. */
  extend(values: ArrayLike<number>): Float32Array {
    const { vertexGrains, plainCells } = this.body.recipe.model;
    const stride = values.length / vertexGrains.length;
    const extended = new Float32Array(stride * this.vertexCount);
    const followed = this.grains.filter((_, at) => at % 4 === 0).subarray(vertexGrains.length);
    extended.set(values);
    extended.set(
      plainCells ? gather(values, followed, stride) : blendVertexData(this.traced, values, stride),
      values.length,
    );
    return extended;
  }

  /** For each vertex, the largest strain at the rim of any bond of its grain. */
  strains(): Float32Array {
    const { heap } = this.arena;
    const { model } = this.body.recipe;
    const ofGrains = new Float32Array(model.volumes.length);
    const load = vector();
    for (const { address, bonds, grains } of this.body.parts) {
      bonds.forEach(({ index, a, b }, k) => {
        const loads = heap.getInt(address + Layout.bondLoads) + 32 * k;
        const stiffness = (heap.getInt(address + Layout.bonds) + k * Bond.byteLength + Bond.stiffness) >> 2;
        const stretch = length(heap.getVector(loads, load)) / heap.f32[stiffness];
        const bend = (model.bonds[index].radius * length(heap.getVector(loads + 16, load))) / heap.f32[stiffness + 3];
        for (const grain of [grains[a], grains[b]]) ofGrains[grain] = Math.max(ofGrains[grain], stretch + bend || 0);
      });
    }
    return new Float32Array(this.vertexCount).map((_, v) => ofGrains[this.grains[4 * v]]);
  }
}
