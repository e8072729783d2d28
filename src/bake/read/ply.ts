// PLY, as text or binary.
import type { CheckedMesh } from '../../meshChecks.js';
import type { BinaryType, Scanner } from './scanner.js';
import { checkTriangleCount, joinMeshes, meshOf } from './surface.js';

// prettier-ignore
const TYPES = new Map<string, BinaryType>(Object.entries({
  char: 'Int8', uchar: 'Uint8', short: 'Int16', ushort: 'Uint16', int: 'Int32', uint: 'Uint32',
  int8: 'Int8', uint8: 'Uint8', int16: 'Int16', uint16: 'Uint16', int32: 'Int32', uint32: 'Uint32',
  float: 'Float32', double: 'Float64', float32: 'Float32', float64: 'Float64',
} as const));
const FORMATS = ['ascii', 'binary_little_endian', 'binary_big_endian'];
const VERTEX_FIELDS = ['x', 'y', 'z', 'nx', 'ny', 'nz'];
const CORNER_FIELDS = ['vertex_indices', 'vertex_index'];

interface Element {
  name: string;
  count: number;
  /** A list has the type of its length too. */
  properties: { name: string; type: BinaryType; lengthType: BinaryType | undefined }[];
}

function readType(scanner: Scanner): BinaryType {
  const word = scanner.keyword();
  return TYPES.get(word) ?? scanner.reject('a type of number', word);
}

function readHeader(scanner: Scanner): Element[] {
  const elements: Element[] = [];
  let format = '';
  scanner.expect('ply');
  for (let word = scanner.keyword(); word !== 'end_header'; word = scanner.keyword()) {
    if (word === 'format') {
      format = scanner.keyword();
    } else if (word === 'element') {
      const name = scanner.keyword();
      elements.push({ name, count: scanner.count(`${name} elements`, 1), properties: [] });
    } else if (word === 'property' && elements.length > 0) {
      const lengthType = scanner.accept('list') ? readType(scanner) : undefined;
      elements.at(-1)!.properties.push({ lengthType, type: readType(scanner), name: scanner.keyword() });
    } else if (!/^(comment|obj_info)/.test(word)) scanner.reject('a line of the header, or end_header', word);
    scanner.skipLine();
  }
  if (!FORMATS.includes(format)) scanner.fail(`the format must be one of ${FORMATS.join(', ')}`, format || 'none');
  scanner.skipLine();
  if (format !== 'ascii') scanner.binary = { littleEndian: format === 'binary_little_endian' };
  return elements;
}

export function readPly(scanner: Scanner): CheckedMesh {
  const elements = readHeader(scanner);
  const vertex = elements.find(({ name }) => name === 'vertex');
  const isWanted = ({ name, lengthType }: Element['properties'][number]): boolean =>
    !lengthType && VERTEX_FIELDS.includes(name);
  const fields = vertex?.properties.filter(isWanted).map(({ name }) => name) ?? [];
  if (!vertex || !['x', 'y', 'z'].every((axis) => fields.includes(axis)))
    scanner.fail('the header must list vertices with x, y and z', fields.join(', ') || 'none');

  const [values, indices]: number[][] = [[], []];
  for (const element of elements) {
    for (let i = 0; i < element.count; i++) {
      for (const property of element.properties) {
        const { name, type, lengthType } = property;
        const what = `${name} of ${element.name} ${i}`;
        const length = lengthType ? scanner.count(`values in ${what}`, 1, lengthType) : 1;
        if (element === vertex && isWanted(property)) values.push(scanner.real(what, type));
        else if (element.name === 'face' && CORNER_FIELDS.includes(name)) {
          const corners = Array.from({ length }, () => scanner.integer(what, type, 0, vertex.count - 1));
          for (let k = 2; k < length; k++) indices.push(corners[0], corners[k - 1], corners[k]);
          checkTriangleCount(scanner, indices.length / 3);
        } else scanner.skip(length, what, type);
      }
    }
  }
  if (!scanner.binary && scanner.advance()) scanner.reject('no more than the header lists', scanner.wordOnLine());

  const pick = (names: string[]): number[] | undefined => {
    const columns = names.map((name) => fields.indexOf(name));
    if (columns.includes(-1)) return undefined;
    return Array.from(
      { length: 3 * vertex.count },
      (_, at) => values[fields.length * Math.floor(at / 3) + columns[at % 3]],
    );
  };
  return joinMeshes(scanner.name, [meshOf(pick(VERTEX_FIELDS.slice(0, 3))!, pick(VERTEX_FIELDS.slice(3)), indices)]);
}
