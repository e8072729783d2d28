// Real models from a folder beside the project, read by real loaders. Tests that need them are skipped without it.
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import draco from 'draco3dgltf';
import { MeshoptDecoder } from 'meshoptimizer';
import { Box3, Matrix4, Vector3 } from 'three';
import { OBJLoader } from 'three/addons/loaders/OBJLoader.js';
import { PLYLoader } from 'three/addons/loaders/PLYLoader.js';
import { STLLoader } from 'three/addons/loaders/STLLoader.js';

export const FOLDER = fileURLToPath(new URL('../../shared/meshes/', import.meta.url));
const NOT_SOLIDS = /skirt|SimpleSparseAccessor|NegativeScaleTest/;

export const hasSharedMeshes = existsSync(FOLDER);

export const SURFACE_MESHES = (hasSharedMeshes ? ['gltf', 'obj', 'ply', 'stl'] : [])
  .flatMap((kind) => readdirSync(FOLDER + kind).map((file) => `${kind}/${file}`))
  .filter((path) => /\.(glb|gltf|obj|ply|stl)$/i.test(path) && !NOT_SOLIDS.test(path));

async function readGltf(path) {
  const decoders = { 'draco3d.decoder': await draco.createDecoderModule(), 'meshopt.decoder': MeshoptDecoder };
  const document = await new NodeIO().registerExtensions(ALL_EXTENSIONS).registerDependencies(decoders).read(path);
  return document
    .getRoot()
    .listNodes()
    .flatMap((node) =>
      (node.getMesh()?.listPrimitives() ?? []).map((primitive) => {
        const attribute = primitive.getAttribute('POSITION');
        const toWorld = new Matrix4().fromArray(node.getWorldMatrix());
        const points = Array.from({ length: attribute.getCount() }, (_, i) =>
          new Vector3(...attribute.getElement(i, [])).applyMatrix4(toWorld),
        );
        return { points, indices: primitive.getIndices()?.getArray() };
      }),
    );
}

function readOther(path) {
  const bytes = new Uint8Array(readFileSync(path));
  const geometries = path.endsWith('.obj')
    ? new OBJLoader().parse(new TextDecoder().decode(bytes)).children.map((child) => child.geometry)
    : [new (path.endsWith('.ply') ? PLYLoader : STLLoader)().parse(bytes.buffer)];
  return geometries.map(({ attributes: { position }, index }) => ({
    points: Array.from({ length: position.count }, (_, i) => new Vector3().fromBufferAttribute(position, i)),
    indices: index?.array,
  }));
}

/** The model as one mesh. */
export async function loadSharedMeshAsModelled(name) {
  const parts = await (name.startsWith('gltf') ? readGltf : readOther)(FOLDER + name);
  let first = 0;
  const indices = parts.flatMap((part) => {
    const offset = (first += part.points.length) - part.points.length;
    return Array.from(part.indices ?? part.points.keys(), (index) => index + offset);
  });
  return { positions: parts.flatMap((part) => part.points.flatMap((point) => point.toArray())), indices };
}

/** The same, 0.5 m across and centred on the origin. */
export async function loadSharedMesh(name) {
  const { positions, indices } = await loadSharedMeshAsModelled(name);
  const box = new Box3().setFromArray(positions);
  const [centre, size] = [box.getCenter(new Vector3()).toArray(), Math.max(...box.getSize(new Vector3()))];
  return { positions: positions.map((value, i) => (value - centre[i % 3]) * (0.5 / size)), indices };
}

/** A TressFX file, or an OBJ of lines. */
export function loadSharedHair(name) {
  const bytes = readFileSync(`${FOLDER}hair/${name}`);
  if (name.endsWith('.tfx')) {
    const [strands, size, start] = [4, 8, 12].map((at) => bytes.readUInt32LE(at));
    const read = (_, i) => bytes.readFloatLE(start + 16 * Math.floor(i / 3) + 4 * (i % 3));
    return { points: Array.from({ length: 3 * strands * size }, read), strandSizes: Array(strands).fill(size) };
  }
  const rows = bytes
    .toString()
    .split('\n')
    .map((row) => row.trim().split(/\s+/));
  const [vertices, lines] = ['v', 'l'].map((kind) =>
    rows.filter(([first]) => first === kind).map((row) => row.slice(1).map(Number)),
  );
  return {
    points: lines.flat().flatMap((index) => vertices[index - 1]),
    strandSizes: lines.map((each) => each.length),
  };
}
