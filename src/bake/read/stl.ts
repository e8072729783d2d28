// STL, as text or binary, through three.js.
import { STLLoader } from 'three/addons/loaders/STLLoader.js';
import type { CheckedMesh } from '../../meshChecks.js';
import { Scanner, withoutMark } from './scanner.js';
import { checkTriangleCount, joinMeshes, meshOf, readTriple } from './surface.js';

const [COUNT_AT, HEADER_BYTES, TRIANGLE_BYTES] = [80, 84, 50];

function checkBinary(scanner: Scanner): Uint8Array {
  scanner.binary = { littleEndian: true };
  scanner.skipBytes(COUNT_AT, 'a header of 80 bytes');
  const count = scanner.count('triangles', TRIANGLE_BYTES, 'Uint32');
  checkTriangleCount(scanner, count);
  const spare = scanner.bytes.length - scanner.at - TRIANGLE_BYTES * count;
  if (spare >= TRIANGLE_BYTES)
    scanner.fail(`the file must hold only the ${count} triangles that it claims`, `${spare} more bytes`);
  for (let triangle = 0; triangle < count; triangle++) {
    scanner.skip(3, 'a normal', 'Float32');
    for (let k = 0; k < 9; k++) scanner.real('a coordinate', 'Float32');
    scanner.skipBytes(2, 'an attribute');
  }
  return new Uint8Array(scanner.bytes.subarray(0, scanner.at));
}

function checkText(scanner: Scanner): Uint8Array {
  const facets: string[] = [];
  while (scanner.advance()) {
    scanner.expect('solid');
    scanner.skipLine();
    for (let word = scanner.keyword(); word !== 'endsolid'; word = scanner.keyword()) {
      if (word !== 'facet') scanner.reject('facet or endsolid', word);
      if (scanner.accept('normal')) scanner.skip(3, 'a normal');
      scanner.expect('outer');
      scanner.expect('loop');
      const corners = [0, 1, 2].map(() => {
        scanner.expect('vertex');
        return `vertex ${readTriple(scanner, 'a coordinate')}`;
      });
      scanner.expect('endloop');
      scanner.expect('endfacet');
      checkTriangleCount(scanner, facets.push(`facet normal 0 0 0 ${corners.join(' ')} endfacet`));
    }
    scanner.skipLine();
  }
  // The library looks for a binary header first, and so needs that many bytes.
  return new TextEncoder().encode(`solid\n${facets.join('\n')}\nendsolid`.padEnd(HEADER_BYTES));
}

export function readStl(name: string, bytes: Uint8Array): CheckedMesh {
  // A binary header may start with "solid" too, but the count after it has a zero byte.
  const text = withoutMark(bytes);
  const isBinary = text.subarray(0, HEADER_BYTES).includes(0);
  const plain = isBinary ? checkBinary(new Scanner(name, bytes)) : checkText(new Scanner(name, text));
  // Normals in STL files are often zero or stale.
  return joinMeshes(name, [{ ...meshOf(new STLLoader().parse(plain.buffer)), normals: undefined }]);
}
