// glTF and GLB, through glTF Transform: the triangles of the default scene, where its nodes put them.
import { dirname, resolve } from 'node:path';
import { type Accessor, Logger, type Node, NodeIO, type Primitive } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import draco from 'draco3dgltf';
import { MeshoptDecoder } from 'meshoptimizer/decoder';
import { columnOf, determinantOf, transform } from '../../../geometry/affine.js';
import { turnedOver } from '../../../geometry/scaleShape.js';
import { cross, normalize, pointAt, scale, setPoint, addScaled } from '../../../geometry/vectors.js';
import { refuse } from '../../checks.js';
import { type CheckedMesh, checkFinite, checkIndices } from '../../meshChecks.js';
import { readBytes } from '../files.js';
import { unpackGltf } from './gltfFile.js';
import { CALL, EXPORT_AGAIN } from './scanner.js';
import { joinMeshes } from './surface.js';

const [TRIANGLES, STRIP, FAN] = [4, 5, 6];
const UNMOVED = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

/** Undoes any quantisation. */
function triplesOf(accessor: Accessor): Float64Array {
  const values = new Float64Array(3 * accessor.getCount());
  for (let i = 0; i < accessor.getCount(); i++) values.set(accessor.getElement(i, []).slice(0, 3), 3 * i);
  return values;
}

function trianglesOf(mode: number, corners: Uint32Array): Uint32Array {
  if (mode === TRIANGLES) return corners.subarray(0, corners.length - (corners.length % 3));
  return new Uint32Array(3 * Math.max(corners.length - 2, 0)).map((_, at) => {
    const i = Math.floor(at / 3);
    return corners[(mode === FAN ? [i + 1, i + 2, 0] : [i, i + 1 + (i % 2), i + 2 - (i % 2)])[at % 3]];
  });
}

function readPrimitive(place: string, primitive: Primitive, matrix: number[]): CheckedMesh {
  const positions = triplesOf(primitive.getAttribute('POSITION')!);
  checkFinite(CALL, `${place}: positions`, positions);
  const count = positions.length / 3;
  const corners = new Uint32Array(
    primitive.getIndices()?.getArray() ?? new Uint32Array(count).map((_, vertex) => vertex),
  );
  checkIndices(CALL, `${place}: indices`, corners, count);
  for (let v = 0; v < count; v++) setPoint(positions, v, transform(matrix, 0, pointAt(positions, v), 1));

  const side = Math.sign(determinantOf(matrix, 0));
  const given = primitive.getAttribute('NORMAL');
  const normals = given?.getCount() === count ? new Float32Array(triplesOf(given)) : undefined;
  // Normals go by the inverse transpose, which is these cofactors over the determinant.
  const [a, b, c] = [1, 2, 0].map((k) => scale(cross(columnOf(matrix, 0, k), columnOf(matrix, 0, (k + 1) % 3)), side));
  for (let v = 0; normals && v < count; v++) {
    const { x, y, z } = pointAt(normals, v);
    setPoint(normals, v, normalize(addScaled(addScaled(scale(a, x), b, y), c, z)));
  }
  const indices = trianglesOf(primitive.getMode(), corners);
  return { positions, normals, indices: side < 0 ? turnedOver(indices, 3) : indices };
}

/** Its own meshes and then its children's, as Babylon orders them. A skinned mesh ignores its node, as glTF says. */
const meshesUnder = (name: string, node: Node): CheckedMesh[] => [
  ...(node.getMesh()?.listPrimitives() ?? [])
    .filter((primitive) => [TRIANGLES, STRIP, FAN].includes(primitive.getMode()) && primitive.getAttribute('POSITION'))
    .map((primitive) =>
      readPrimitive(`${name}, node "${node.getName()}"`, primitive, node.getSkin() ? UNMOVED : node.getWorldMatrix()),
    ),
  ...node.listChildren().flatMap((child) => meshesUnder(name, child)),
];

export async function readGltf(name: string, bytes: Uint8Array): Promise<CheckedMesh> {
  const unpacked = unpackGltf(name, bytes, (uri) => readBytes(resolve(dirname(name), uri)));
  const isDraco = unpacked.json.extensionsUsed?.includes('KHR_draco_mesh_compression');
  await MeshoptDecoder.ready;
  const io = new NodeIO()
    .setLogger(new Logger(Logger.Verbosity.SILENT))
    .registerExtensions(ALL_EXTENSIONS)
    .registerDependencies({
      'draco3d.decoder': isDraco && (await draco.createDecoderModule()),
      'meshopt.decoder': MeshoptDecoder,
    });
  const document = await io
    .readJSON(unpacked)
    .catch((error) => refuse(CALL, `${name} must be valid glTF 2`, `the error "${error?.message}"`, EXPORT_AGAIN));
  const root = document.getRoot();
  const scene = root.getDefaultScene() ?? root.listScenes().at(0);
  const nodes = scene?.listChildren() ?? root.listNodes().filter((node) => !node.getParentNode());
  return joinMeshes(
    name,
    nodes.flatMap((node) => meshesUnder(name, node)),
  );
}
