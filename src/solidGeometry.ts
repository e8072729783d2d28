// Checks the mesh, tetrahedra or asset of a solid, and builds its shape.
import { cube } from '../geometry/portable.js';
import { scaleShape, turnedOver } from '../geometry/scaleShape.js';
import { type Sliced, finish, inSlices } from '../geometry/slices.js';
import { type SolidShape, shapeFromMesh, shapeFromTets } from '../geometry/solidShape.js';
import { boundaryOf, signedVolume } from '../geometry/tets.js';
import { boundsOf, spreadOf, vertexNormals } from '../geometry/triangles.js';
import { type Vector, isEqual, normalize, pointAt, set, setPoint, vector } from '../geometry/vectors.js';
import { cornersWithArea, weld } from '../geometry/weld.js';
import { ASSET, checkBytes } from './asset/container.js';
import { readSolid } from './asset/solidAsset.js';
import { checkInteger, refuse } from './checks.js';
import {
  type MeshData,
  checkFinite,
  checkIndices,
  checkLength,
  checkNormals,
  checkScale,
  checkSize,
  scalePositions,
} from './meshChecks.js';

export interface TetData {
  /** Packed x, y, z. */
  positions: ArrayLike<number>;
  /** Four vertices a tetrahedron, in either handedness. */
  indices: ArrayLike<number>;
}

/** Our own copy of what the caller gave. */
export interface SolidGeometry {
  /** What errors name. */
  call: string;
  kind: 'mesh' | 'tets' | 'asset';
  positions: Float64Array;
  indices: Uint32Array;
  normals: Float32Array | undefined;
  scale: Vector;
  targetTets: number;
  /** Of an asset. Its drawn mesh is above. */
  baked?: { file: Uint8Array; shape: SolidShape };
}

interface GeometryOptions {
  mesh?: MeshData;
  tets?: TetData;
  asset?: unknown;
  scale?: number | Vector;
  targetTets?: number;
}

export const MAX_TRIANGLES = 500_000;
export const MAX_TETS = 20_000;
const MAX_PIECES = 500;
const DEFAULT_TETS = 1000;
/** The least thickness, as a share of the length. */
const FLAT = 1e-3;
const UNSCALED = vector(1, 1, 1);

export const checkTargetTets = (call: string, count: number): number =>
  checkInteger(call, 'targetTets', count, 5, MAX_TETS, 'From 300 to 3000 suits most models.');

function checkAsset(call: string, options: GeometryOptions): SolidGeometry {
  const clash = (['mesh', 'tets', 'targetTets'] as const).find((name) => options[name] !== undefined);
  if (clash) refuse(call, 'an asset has its mesh and tetrahedra already', `${clash} too`, 'Leave it out.', TypeError);
  const file = checkBytes(call, ASSET, options.asset);
  const { shape, ...drawn } = readSolid(call, file);
  const scale = checkScale(call, options.scale ?? 1);
  return { call, kind: 'asset', ...drawn, scale, targetTets: shape.tetCount, baked: { file, shape } };
}

export function checkGeometry(call: string, options: GeometryOptions): SolidGeometry {
  if (options.asset !== undefined) return checkAsset(call, options);
  const { mesh, tets, scale = 1, targetTets = DEFAULT_TETS } = options;
  if (!mesh === !tets)
    refuse(
      call,
      'exactly one of mesh and tets is needed',
      mesh ? 'both' : 'neither',
      'Pass mesh: { positions, indices }.',
      TypeError,
    );
  const kind = mesh ? 'mesh' : 'tets';
  const { positions, indices: given } = (mesh ?? tets)!;
  const [corners, most, wayOut] = mesh
    ? [3, MAX_TRIANGLES, 'Simplify the mesh first.']
    : [4, MAX_TETS, 'Use coarser tetrahedra, or pass the surface as mesh.'];
  checkLength(
    call,
    `${kind}.positions`,
    positions,
    given || tets ? 3 : 9,
    given || tets ? corners * most : most,
    wayOut,
  );
  const vertexCount = positions.length / 3;
  const indices = given ?? (mesh && new Uint32Array(vertexCount).map((_, vertex) => vertex));
  checkLength(call, `${kind}.indices`, indices, corners, most, wayOut);
  const copied = { positions: new Float64Array(positions), indices: new Uint32Array(indices) };
  checkFinite(call, `${kind}.positions`, copied.positions);
  checkIndices(call, `${kind}.indices`, indices, vertexCount);
  const normals = mesh && checkNormals(call, 'mesh', mesh);
  if (tets && options.targetTets !== undefined)
    refuse(call, 'targetTets applies only to a mesh', 'it with tets', 'Leave it out.', TypeError);
  return {
    call,
    kind,
    ...copied,
    normals,
    scale: checkScale(call, scale),
    targetTets: checkTargetTets(call, targetTets),
  };
}

function checkExtent({ call, kind }: SolidGeometry, positions: ArrayLike<number>, indices: ArrayLike<number>): void {
  checkSize(call, kind, positions, indices);
  const isUsed = new Uint8Array(positions.length / 3);
  const used: number[] = [];
  for (let i = 0; i < indices.length; i++) {
    if (!isUsed[indices[i]]) used.push(indices[i]);
    isUsed[indices[i]] = 1;
  }
  const [length, , thickness] = spreadOf(positions, used);
  if (thickness < FLAT * length) {
    refuse(
      call,
      `${kind} must not be flat: a solid is at least ${FLAT} of its length thick`,
      `${thickness.toPrecision(2)} m in ${length.toPrecision(2)} m`,
      'Give it thickness.',
    );
  }
}

/** Turns every tetrahedron the same way round. */
function* orientTets(positions: Float64Array, { call, indices }: SolidGeometry): Sliced<Uint32Array> {
  const tets = indices.slice();
  const corners = new Uint32Array(4);
  yield* inSlices(tets.length / 4, 200, (tet) => {
    for (let k = 0; k < 4; k++) corners[k] = tets[4 * tet + k];
    const volume = signedVolume(positions, tets, tet);
    if (!(Math.abs(volume) > 1e-7 * cube(boundsOf(positions, corners).size))) {
      refuse(
        call,
        'every tetrahedron must have some volume',
        `a flat one at index ${tet}`,
        'Remove it, or pass the surface as mesh.',
      );
    }
    if (volume < 0) [tets[4 * tet], tets[4 * tet + 1]] = [corners[1], corners[0]];
  });
  return tets;
}

const scaledPositions = ({ positions, scale }: SolidGeometry): Float64Array => scalePositions(positions, scale);

/** Finds out now what `buildShape` would refuse later, as far as that takes no meshing. */
export function checkShape(geometry: SolidGeometry): void {
  const { kind, indices } = geometry;
  const positions = scaledPositions(geometry);
  checkExtent(geometry, positions, kind === 'mesh' ? finish(cornersWithArea({ positions, indices })) : indices);
  if (kind === 'tets') finish(orientTets(positions, geometry));
}

/** The mesh as it is drawn, after `scale`. */
interface DrawnMesh {
  positions: Float64Array;
  indices: Uint32Array;
  normals: Float32Array;
}

export function* drawnMeshOf(geometry: SolidGeometry): Sliced<DrawnMesh> {
  const { kind, scale } = geometry;
  const positions = scaledPositions(geometry);
  if (kind === 'tets') {
    const indices = yield* boundaryOf(yield* orientTets(positions, geometry));
    return { positions, indices, normals: yield* vertexNormals({ positions, indices }) };
  }
  const normals = geometry.normals?.slice() ?? (yield* vertexNormals(geometry));
  const isMirroredTets = geometry.baked?.shape.drawsNodes && scale.x * scale.y * scale.z < 0;
  const indices = isMirroredTets ? turnedOver(geometry.indices, 3) : geometry.indices.slice();
  const normal = vector();
  yield* inSlices(normals.length / 3, 600, (v) => {
    pointAt(normals, v, normal);
    setPoint(normals, v, normalize(set(normal, normal.x / scale.x, normal.y / scale.y, normal.z / scale.z), normal));
  });
  return { positions, indices, normals };
}

/** The costly part. It throws before anything is stored. */
export function* buildShape(geometry: SolidGeometry, fill = shapeFromMesh): Sliced<DrawnMesh & { shape: SolidShape }> {
  const { call, kind, targetTets, baked, scale } = geometry;
  // Baking has checked it at this size.
  if (baked && isEqual(scale, UNSCALED))
    return { ...geometry, indices: geometry.indices.slice(), normals: geometry.normals!, shape: baked.shape };
  if (kind !== 'mesh') checkExtent(geometry, scaledPositions(geometry), geometry.indices);
  const drawn = yield* drawnMeshOf(geometry);
  const { positions } = drawn;
  let shape;
  if (baked) {
    shape = scaleShape(baked.shape, scale);
  } else if (kind === 'tets') {
    if (drawn.indices.length === 0)
      refuse(call, 'tets must have an outside', 'every face twice', 'Remove the repeated tetrahedra.');
    shape = yield* shapeFromTets({ positions, tets: yield* orientTets(positions, geometry) });
  } else {
    const welded = yield* weld(drawn);
    yield;
    checkExtent(geometry, welded.positions, welded.indices);
    yield;
    shape = yield* fill(welded, positions, targetTets);
  }
  const { length } = shape.pieces;
  if (length > MAX_PIECES)
    refuse(
      call,
      `${kind} may have at most ${MAX_PIECES} unconnected pieces`,
      String(length),
      'Join them, or make several solids.',
    );
  return { ...drawn, shape };
}
