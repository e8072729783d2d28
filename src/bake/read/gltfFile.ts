// Splits a glTF or GLB file into its JSON and buffers, and checks that each holds what the JSON claims. The library
// would read past the end of a view, or of the file.
import { Accessor, GLB_BUFFER, type GLTF, type JSONDocument } from '@gltf-transform/core';
import { refuse } from '../../checks.js';
import { MAX_TRIANGLES } from '../../solidGeometry.js';
import { CALL, EXPORT_AGAIN, Scanner, withoutMark } from './scanner.js';
import { SIMPLIFY } from './surface.js';

const GLB_MAGIC = 'glTF';
const BINARY_CHUNK = 0x004e4942;

interface Range {
  buffer: number;
  byteOffset?: number;
  byteLength: number;
}

function splitGlb(scanner: Scanner): { text: Uint8Array; binary?: Uint8Array } {
  const { bytes } = scanner;
  scanner.binary = { littleEndian: true };
  scanner.skipBytes(GLB_MAGIC.length, 'a header');
  scanner.integer('the version', 'Uint32', 2, 2);
  const length = scanner.integer('the length', 'Uint32');
  if (length > bytes.length)
    scanner.fail(`the file must hold the ${length} bytes that it claims`, String(bytes.length));
  const chunks = [];
  do {
    const size = scanner.count('bytes of a chunk', 1, 'Uint32');
    const type = scanner.integer('the type of a chunk', 'Uint32');
    scanner.skipBytes(size, 'a chunk');
    chunks.push({ type, data: bytes.subarray(scanner.at - size, scanner.at) });
  } while (scanner.at < length);
  return { text: chunks[0].data, binary: chunks.find(({ type }) => type === BINARY_CHUNK)?.data };
}

function parseJson(name: string, bytes: Uint8Array): GLTF.IGLTF {
  const text = new TextDecoder().decode(withoutMark(bytes));
  let json;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const at = /position (\d+)/.exec(message)?.[1] ?? (/end of JSON/.test(message) ? text.length : undefined);
    const place = at === undefined ? name : `${name}, line ${text.slice(0, Number(at)).split('\n').length}`;
    refuse(CALL, `${place}: expected JSON`, `the error "${message.replace(/\p{C}/gu, '?')}"`, EXPORT_AGAIN);
  }
  if (!json?.asset?.version) refuse(CALL, `${name} must be glTF`, 'JSON with no asset.version', EXPORT_AGAIN);
  return json;
}

function checkSizes(name: string, { buffers = [], bufferViews = [], accessors = [] }: GLTF.IGLTF): void {
  const checkFit = (part: string, needed: number, holder: string, held = 0): void => {
    if (!(needed <= held))
      refuse(
        CALL,
        `${name}, ${part}: ${holder} must hold the ${needed} bytes that it needs`,
        String(held),
        EXPORT_AGAIN,
      );
  };
  bufferViews.forEach((view, i) => {
    const { EXT_meshopt_compression: packed = view } = (view.extensions ?? {}) as Record<string, Range>;
    for (const { buffer, byteOffset = 0, byteLength } of [view, packed])
      checkFit(`bufferViews[${i}]`, byteOffset + byteLength, `buffers[${buffer}]`, buffers[buffer]?.byteLength);
  });
  accessors.forEach(({ bufferView, byteOffset = 0, count, type, componentType }, i) => {
    if (bufferView !== undefined) {
      const size = Accessor.getElementSize(type) * Accessor.getComponentSize(componentType);
      const { byteLength, byteStride = size } = bufferViews[bufferView] ?? {};
      checkFit(
        `accessors[${i}]`,
        byteOffset + (count - 1) * byteStride + size,
        `bufferViews[${bufferView}]`,
        byteLength,
      );
    }
    if (!(count <= 3 * MAX_TRIANGLES))
      refuse(CALL, `${name}, accessors[${i}]: count must be at most ${3 * MAX_TRIANGLES}`, String(count), SIMPLIFY);
  });
}

/** Images are left unread, so they may be missing. */
export function unpackGltf(name: string, bytes: Uint8Array, readBeside: (uri: string) => Uint8Array): JSONDocument {
  const isGlb = String.fromCharCode(...bytes.subarray(0, GLB_MAGIC.length)) === GLB_MAGIC;
  const { text, binary } = isGlb ? splitGlb(new Scanner(name, bytes)) : { text: bytes, binary: undefined };
  const json = parseJson(name, text);
  const resources: JSONDocument['resources'] = { image: new Uint8Array() };
  json.images = json.images?.map(() => ({ uri: 'image' }));
  json.buffers?.forEach((buffer, i) => {
    const { uri, byteLength, extensions } = buffer;
    // The stand-in for what meshopt will unpack has no data.
    if (uri === undefined && extensions) return;
    const data =
      uri === undefined
        ? (binary ?? new Uint8Array())
        : uri.startsWith('data:')
          ? Buffer.from(uri.slice(uri.indexOf(',') + 1), 'base64')
          : readBeside(decodeURIComponent(uri));
    if (!(byteLength <= data.length))
      refuse(
        CALL,
        `${name}, buffers[${i}]: it must hold the ${byteLength} bytes that it claims`,
        String(data.length),
        EXPORT_AGAIN,
      );
    if (uri !== undefined) buffer.uri = `buffer${i}`;
    resources[buffer.uri ?? GLB_BUFFER] = new Uint8Array(data);
  });
  checkSizes(name, json);
  return { json, resources };
}
