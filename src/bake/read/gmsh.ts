// Gmsh's .msh, versions 2 and 4.1 as text or binary, and 4.0 as text.
import type { TetData } from '../../solidGeometry.js';
import type { BinaryType, Scanner } from './scanner.js';
import { ONLY_TETS, TetList } from './tetList.js';

/** The number of nodes of each type of element: tetrahedra, and then points, lines, triangles and quadrangles. */
const TETS: Record<number, number> = { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56 };
// prettier-ignore
const FLAT: Record<number, number> = {
  15: 1, 1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21,
  3: 4, 16: 8, 10: 9, 36: 16, 37: 25, 38: 36,
};
const SAVE_AS = 'Save it from Gmsh as version 2.2 or 4.1.';

interface Format {
  version: number;
  binary: Scanner['binary'];
  /** Of counts and labels, in binary. */
  size: BinaryType;
}

function readFormat(scanner: Scanner): Format {
  const version = scanner.real('the version');
  if (Math.floor(version) !== 2 && version !== 4 && version !== 4.1)
    scanner.fail('the version must be 2, 4.0 or 4.1', String(version), SAVE_AS);
  const isBinary = scanner.integer('the file type', 'Int32', 0, 1) === 1;
  const size = scanner.integer('the data size') === 8 && version === 4.1 ? 'BigUint64' : 'Int32';
  if (!isBinary) return { version, binary: undefined, size };
  if (version === 4) scanner.fail('a file of version 4.0 must be text', 'binary', SAVE_AS);
  scanner.skipLine();
  // The number one follows, to show the order of bytes.
  const binary = { littleEndian: scanner.bytes[scanner.at] === 1 };
  scanner.binary = binary;
  scanner.integer('the mark of byte order', 'Int32', 1, 1);
  scanner.binary = undefined;
  return { version, binary, size };
}

function readType(scanner: Scanner): number {
  const type = scanner.integer('the type of an element');
  if (!TETS[type] && !FLAT[type])
    scanner.fail('every volume element must be a tetrahedron, of order 5 at most', `type ${type}`, ONLY_TETS);
  return type;
}

function readElement(scanner: Scanner, list: TetList, type: number, { size }: Format): void {
  if (TETS[type]) list.readTet(scanner, TETS[type], size);
  else scanner.skip(FLAT[type], 'a node number', size);
  scanner.endRecord();
}

/** In version 2 the count is a line of text, even in a binary file. */
function readCount2(scanner: Scanner, things: string, { binary }: Format): number {
  scanner.advance();
  const count = scanner.count(things, 4);
  if (binary) scanner.skipLine();
  else scanner.endRecord();
  scanner.binary = binary;
  return count;
}

function readNodes2(scanner: Scanner, list: TetList, format: Format, isParametric = false): void {
  for (let left = readCount2(scanner, 'nodes', format); left > 0; left--) {
    list.readNode(scanner, scanner.integer('a node number'));
    if (isParametric) {
      const dimension = scanner.integer('a dimension', 'Int32', 0, 3);
      scanner.integer('an entity');
      scanner.skip(dimension % 3, 'a parametric coordinate');
    }
    scanner.endRecord();
  }
}

function readElements2(scanner: Scanner, list: TetList, format: Format): void {
  for (let left = readCount2(scanner, 'elements', format); left > 0;) {
    // Binary elements come in runs of one type. In text, each has its own.
    if (!format.binary) scanner.integer('an element number');
    const type = readType(scanner);
    const run = format.binary ? scanner.integer('the length of a run of elements', 'Int32', 1, left) : 1;
    const tags = scanner.count('tags', 1);
    for (let i = 0; i < run; i++, left--) {
      scanner.skip(tags + (format.binary ? 1 : 0), 'a tag', 'Int32');
      readElement(scanner, list, type, format);
    }
  }
}

/** Version 4 has a block of nodes or elements for each entity of the model. */
function readBlocks(scanner: Scanner, things: string, format: Format, read: (dimension: number) => number): void {
  const { version, binary, size } = format;
  if (binary) scanner.skipLine();
  else scanner.advance();
  scanner.binary = binary;
  const blocks = scanner.count('blocks', 4, size);
  const total = scanner.count(things, 2, size);
  if (version === 4.1) scanner.skip(2, 'the range of numbers', size);
  scanner.endRecord();
  let found = 0;
  for (let block = 0; block < blocks; block++) {
    const entity = [scanner.integer('the header of a block'), scanner.integer('the header of a block')];
    found += read(entity[version === 4.1 ? 0 : 1]);
  }
  if (found !== total)
    scanner.fail(`the blocks must hold the ${total} ${things} that the section claims`, String(found));
}

function readNodes4(scanner: Scanner, list: TetList, format: Format): void {
  const readLabel = (): number => scanner.integer('a node number', format.size);
  readBlocks(scanner, 'nodes', format, (dimension) => {
    const parameters = scanner.integer('the parametric flag', 'Int32', 0, 1) * Math.max(dimension, 0);
    const count = scanner.count('nodes', 4, format.size);
    scanner.endRecord();
    const labels = [];
    while (format.version === 4.1 && labels.length < count) {
      labels.push(readLabel());
      if (!format.binary) scanner.advance();
    }
    for (let i = 0; i < count; i++) {
      list.readNode(scanner, labels[i] ?? readLabel());
      scanner.skip(parameters, 'a parametric coordinate');
      scanner.endRecord();
    }
    return count;
  });
}

function readElements4(scanner: Scanner, list: TetList, format: Format): void {
  readBlocks(scanner, 'elements', format, () => {
    const type = readType(scanner);
    const count = scanner.count('elements', 2, format.size);
    scanner.endRecord();
    for (let i = 0; i < count; i++) {
      scanner.integer('an element number', format.size);
      readElement(scanner, list, type, format);
    }
    return count;
  });
}

/** It may be binary, so this looks for its end and not at its words. */
function skipSection(scanner: Scanner, end: string): void {
  const { bytes } = scanner;
  for (let at = bytes.indexOf(36, scanner.at); at >= 0; at = bytes.indexOf(36, at + 1)) {
    scanner.at = at;
    if (String.fromCharCode(...bytes.subarray(at, at + end.length)).toLowerCase() === end) return;
  }
  scanner.at = bytes.length;
}

export function readGmsh(scanner: Scanner): TetData {
  const list = new TetList();
  let format: Format | undefined;
  scanner.keepsToLine = true;
  for (let word = scanner.keyword(); word !== '' || !format; word = scanner.keyword()) {
    const end = `$end${word.slice(1)}`;
    if (word === '$meshformat') {
      scanner.advance();
      format = readFormat(scanner);
    } else if (!format && word !== '$comments') scanner.reject('$MeshFormat', word, SAVE_AS);
    else if (word === '$nodes') (format!.version < 4 ? readNodes2 : readNodes4)(scanner, list, format!);
    else if (word === '$parametricnodes') readNodes2(scanner, list, format!, true);
    else if (word === '$elements') (format!.version < 4 ? readElements2 : readElements4)(scanner, list, format!);
    else if (word.startsWith('$')) skipSection(scanner, end);
    else scanner.reject('a section', word);
    scanner.expect(end);
    scanner.binary = undefined;
  }
  return list.finish(scanner);
}
