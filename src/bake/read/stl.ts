// STL, as text or binary. Its normals are often zero or stale, and are left out.
import type { CheckedMesh } from '../../meshChecks.js';
import { Scanner, withoutMark } from './scanner.js';
import { checkTriangleCount, joinMeshes, meshOf, readTriple } from './surface.js';

const [COUNT_AT, HEADER_BYTES, TRIANGLE_BYTES] = [80, 84, 50];

function readBinary(scanner: Scanner): number[] {
  const positions: number[] = [];
  scanner.binary = { littleEndian: true };
  scanner.skipBytes(COUNT_AT, 'a header of 80 bytes');
  const count = scanner.count('triangles', TRIANGLE_BYTES, 'Uint32');
  checkTriangleCount(scanner, count);
  const spare = scanner.bytes.length - scanner.at - TRIANGLE_BYTES * count;
  if (spare >= TRIANGLE_BYTES)
    scanner.fail(`the file must hold only the ${count} triangles that it claims`, `${spare} more bytes`);
  for (let triangle = 0; triangle < count; triangle++) {
    scanner.skip(3, 'a normal', 'Float32');
    for (let k = 0; k < 9; k++) positions.push(scanner.real('a coordinate', 'Float32'));
    scanner.skipBytes(2, 'an attribute');
  }
  return positions;
}

function readText(scanner: Scanner): number[] {
  const positions: number[] = [];
  while (scanner.advance()) {
    scanner.expect('solid');
    scanner.skipLine();
    for (let word = scanner.keyword(); word !== 'endsolid'; word = scanner.keyword()) {
      if (word !== 'facet') scanner.reject('facet or endsolid', word);
      if (scanner.accept('normal')) scanner.skip(3, 'a normal');
      scanner.expect('outer');
      scanner.expect('loop');
      for (let corner = 0; corner < 3; corner++) {
        scanner.expect('vertex');
        positions.push(...readTriple(scanner, 'a coordinate'));
      }
      scanner.expect('endloop');
      scanner.expect('endfacet');
      checkTriangleCount(scanner, positions.length / 9);
    }
    scanner.skipLine();
  }
  return positions;
}

export function readStl(name: string, bytes: Uint8Array): CheckedMesh {
  // A binary header may start with "solid" too, but the count after it has a zero byte.
  const text = withoutMark(bytes);
  const isBinary = text.subarray(0, HEADER_BYTES).includes(0);
  const positions = isBinary ? readBinary(new Scanner(name, bytes)) : readText(new Scanner(name, text));
  return joinMeshes(name, [meshOf(positions)]);
}
