// Checks the shape that `addGrains` is given, and places its grains.
import { type DrawnSource, closeMesh } from '../geometry/cut/closedMesh.js';
import { massPropertiesOf } from '../geometry/cut/mass.js';
import { beadSource, modelOfBeads, visitNear } from '../geometry/grains/beads.js';
import { type GrainModel, modelOfMesh } from '../geometry/grains/model.js';
import { packGrains, radiusFor } from '../geometry/grains/packing.js';
import { Voronoi } from '../geometry/grains/voronoi.js';
import { Winding } from '../geometry/grains/winding.js';
import { type Sliced, finish } from '../geometry/slices.js';
import { boundsOf } from '../geometry/triangles.js';
import type { Vector } from '../geometry/vectors.js';
import { cornersWithArea } from '../geometry/weld.js';
import { checkInteger, checkRange, refuse, show } from './checks.js';
import { type MeshData, checkFinite, checkLength, checkMesh, checkSize, scalePositions } from './meshChecks.js';

/** Give `mesh` or `centers`. */
export interface GrainShapeOptions {
  /** Any triangle mesh that is not flat. It may be open, unwelded, inside out or in many parts. */
  mesh?: MeshData;
  /** Packed x, y, z of grains that you have placed, with a `grainRadius`. Those within 2.2 radii are bonded, and they are drawn as beads. */
  centers?: ArrayLike<number>;
  /** About how many grains to pack into the mesh, from 8 to 2000. Default 300. More give finer cracks, and cost much more. */
  targetGrains?: number;
  /** m, after `scale`. In place of `targetGrains`. */
  grainRadius?: number;
}

export interface GrainShape {
  /** The caller's vertices, before `scale`. */
  vertices: ArrayLike<number>;
  /** After it. */
  centres: Float64Array;
  source: DrawnSource;
  /** The rest of the work. */
  modelling: Sliced<GrainModel>;
}

const MAX_TRIANGLES = 100_000;
const [MAX_TARGET, MAX_GRAINS] = [2000, 3000];
/** A mesh with less than this share of the volume of a cube round it is flat. */
const FLAT = 1e-7;

const checkRadius = (call: string, radius: unknown): number =>
  checkRange(call, 'grainRadius', radius, 1e-4, 100, 'It is in metres.');

function checkBeads(call: string, { centers, grainRadius }: GrainShapeOptions, scale: Vector): GrainShape {
  checkLength(call, 'centers', centers, 3, MAX_GRAINS, 'Use fewer, larger grains.');
  checkFinite(call, 'centers', centers);
  const radius = checkRadius(call, grainRadius);
  const centres = scalePositions(centers, scale);
  const grains = Array.from({ length: centres.length / 3 }, (_, grain) => grain);
  const { size } = boundsOf(centres, grains);
  if (size > 1e4 * radius)
    refuse(call, 'centers must lie within 10,000 radii of each other', `${size} m`, 'Make a body of each group.');
  for (const a of grains) {
    visitNear(centres, a, radius, (b) =>
      refuse(
        call,
        'centers must be more than grainRadius apart',
        `grains ${a} and ${b}`,
        'Grains touch at twice that.',
      ),
    );
  }
  const source = beadSource(centres, radius);
  return { vertices: centers, centres, source, modelling: modelOfBeads(centres, radius, source) };
}

export function checkGrainShape(call: string, options: GrainShapeOptions, scale: Vector, seed: number): GrainShape {
  const { mesh, centers, grainRadius, targetGrains = 300 } = options;
  if ((mesh === undefined) === (centers === undefined))
    refuse(
      call,
      'one of mesh and centers must be given',
      mesh ? 'both' : 'neither',
      'Pass mesh: { positions, indices }.',
      TypeError,
    );
  if (options.targetGrains !== undefined && (grainRadius ?? centers) !== undefined)
    refuse(call, 'targetGrains goes with a mesh and no grainRadius', show(targetGrains), 'Leave one out.', TypeError);
  if (centers !== undefined) return checkBeads(call, options, scale);

  checkInteger(call, 'targetGrains', targetGrains, 8, MAX_TARGET, 'From 100 to 500 suits most things.');
  if (grainRadius !== undefined) checkRadius(call, grainRadius);
  const given = checkMesh(call, 'mesh', mesh!, MAX_TRIANGLES, 'Simplify the mesh first.');
  const factors = [scale.x, scale.y, scale.z];
  const drawn = {
    positions: scalePositions(given.positions, scale),
    indices: given.indices,
    normals: given.normals?.map((value, at) => value / factors[at % 3]),
  };
  checkSize(call, 'mesh', drawn.positions, finish(cornersWithArea(drawn)));
  const closed = finish(closeMesh(drawn));
  const { volume } = finish(massPropertiesOf(closed.mesh));
  const { size } = boundsOf(closed.mesh.positions, closed.mesh.indices);
  if (!(volume > FLAT * size * size * size))
    refuse(call, 'mesh must have some volume', 'a flat one', 'Give it a thickness, or use addCloth.');

  if (grainRadius !== undefined && 4 * grainRadius > size)
    refuse(
      call,
      `grainRadius must be at most a quarter of the mesh's size of ${size.toPrecision(3)} m`,
      show(grainRadius),
      'It is in metres, after scale.',
    );

  const radius = grainRadius ?? radiusFor(closed.mesh, volume, targetGrains);
  const winding = new Winding(closed.mesh);
  const packing =
    packGrains(closed.mesh, winding, radius, MAX_GRAINS) ??
    refuse(
      call,
      `mesh must take at most ${MAX_GRAINS} grains`,
      `more, of radius ${radius} m`,
      'Raise grainRadius, or lower targetGrains.',
    );
  const modelling = modelOfMesh(closed, packing, new Voronoi(packing, seed), winding);
  return { vertices: given.positions, centres: packing.centres, source: closed.source, modelling };
}
