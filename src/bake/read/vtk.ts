// VTK's legacy .vtk, as text or binary: an unstructured grid, with its cells in the old form or in that of version 5.
import type { TetData } from '../../solidGeometry.js';
import type { BinaryType, Scanner } from './scanner.js';
import { ONLY_TETS, TetList } from './tetList.js';

/** Types of cell: linear, quadratic, Lagrange and Bézier tetrahedra; and points, lines and faces, which are ignored. */
const TETS = [10, 24, 71, 78];
const FLAT = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 21, 22, 23, 28, 30, 34, 35, 36, 68, 69, 70, 75, 76, 77];
const SAVE_AS = 'Save it as a legacy unstructured grid.';
const TYPES: [RegExp, BinaryType][] = [
  [/^(float|vtktypefloat32)$/, 'Float32'],
  [/^(double|vtktypefloat64)$/, 'Float64'],
  [/^((unsigned_)?long|vtktypeu?int64)$/, 'BigInt64'],
  [/^((unsigned_)?int|vtktypeu?int32|vtkidtype)$/, 'Int32'],
  [/^((unsigned_)?short|vtktypeu?int16)$/, 'Int16'],
  [/^((un)?signed_char|char|vtktypeu?int8)$/, 'Int8'],
];

/** Where each cell's nodes start in the file, and how many it has. They are read once its type is known. */
interface Cells {
  starts: number[];
  sizes: number[];
  type: BinaryType;
}

class VtkReader {
  readonly list = new TetList();

  constructor(
    private readonly scanner: Scanner,
    private readonly isBinary: boolean,
  ) {}

  readPoints(): void {
    const count = this.scanner.count('points', 3);
    const type = this.readType();
    this.inData(() => {
      for (let node = 0; node < count; node++) this.list.readNode(this.scanner, node, type);
    });
  }

  readCells(): Cells {
    const { scanner } = this;
    const [count, total] = [scanner.count('cells', 1), scanner.count('cell numbers', 1)];
    const cells: Cells = { starts: [], sizes: [], type: 'Int32' };
    const passCell = (size: number): void => {
      cells.starts.push(scanner.at);
      cells.sizes.push(size);
      for (let k = 0; k < size; k++) scanner.integer('a node number', cells.type);
    };
    let used = 0;
    if (scanner.accept('OFFSETS')) {
      const [type, offsets] = [this.readType(), [] as number[]];
      this.inData(() => {
        while (offsets.length < count)
          offsets.push((used = scanner.integer('an offset', type, used, offsets.length && total)));
      });
      scanner.expect('CONNECTIVITY');
      cells.type = this.readType();
      this.inData(() => offsets.slice(1).forEach((offset, cell) => passCell(offset - offsets[cell])));
    } else {
      this.inData(() => {
        for (let cell = 0; cell < count; cell++) passCell(scanner.count('nodes in a cell', 1));
      });
      used = cells.sizes.reduce((sum, size) => sum + size, count);
    }
    if (used !== total) scanner.fail(`the cells must hold the ${total} numbers that CELLS claims`, String(used));
    return cells;
  }

  readCellTypes({ starts, sizes, type }: Cells): void {
    const { scanner } = this;
    scanner.integer('the number of cell types', 'Int32', sizes.length, sizes.length);
    this.inData(() =>
      sizes.forEach((size, cell) => {
        const kind = scanner.integer('the type of a cell');
        // Or a tetrahedron's 10, cut short, would pass for a point.
        if (FLAT.includes(kind) && (kind !== 1 || size === 1) && (kind !== 2 || scanner.at < scanner.bytes.length))
          return;
        if (!TETS.includes(kind) || size < 4)
          scanner.fail('every volume cell must be a tetrahedron', `type ${kind} with ${size} nodes`, ONLY_TETS);
        const { at } = scanner;
        scanner.at = starts[cell];
        this.list.readTet(scanner, 4, type);
        scanner.at = at;
      }),
    );
  }

  /** Arrays that belong to the whole grid, such as its time, may come before its points. */
  skipField(): void {
    const { scanner } = this;
    scanner.keyword();
    for (let left = scanner.count('arrays', 4); left > 0; left--) {
      scanner.keyword();
      const count = scanner.count('components', 0) * scanner.count('tuples', 1);
      const type = this.readType();
      this.inData(() => scanner.skip(count, 'a value', type));
    }
  }

  private readType(): BinaryType {
    const word = this.scanner.keyword();
    return TYPES.find(([pattern]) => pattern.test(word))?.[1] ?? this.scanner.reject('a type of number', word);
  }

  /** An array may be followed by metadata, which is not needed. */
  private inData(read: () => void): void {
    const { scanner } = this;
    if (this.isBinary) {
      scanner.skipLine();
      scanner.binary = { littleEndian: false };
    }
    read();
    scanner.binary = undefined;
    if (!scanner.accept('METADATA')) return;
    scanner.skipLine();
    while (scanner.line() !== '');
  }
}

export function readVtk(scanner: Scanner): TetData {
  let first = scanner.line();
  while (scanner.at < scanner.bytes.length && /^(#(?!\s*vtk\s+datafile)|$)/i.test(first)) first = scanner.line();
  if (!/^#\s*vtk\s+datafile/i.test(first)) scanner.reject('"# vtk DataFile"', first, SAVE_AS);
  // A title comes next, and may be anything.
  let encoding;
  do {
    encoding = /^(ascii|binary)\s*(#|$)/i.exec(scanner.line())?.[1].toLowerCase();
    if (scanner.at === scanner.bytes.length) scanner.reject('ASCII or BINARY, and then DATASET', '');
  } while (!(encoding && scanner.accept('DATASET')));
  scanner.expect('UNSTRUCTURED_GRID', SAVE_AS);

  const reader = new VtkReader(scanner, encoding === 'binary');
  if (scanner.accept('FIELD')) reader.skipField();
  scanner.expect('POINTS');
  reader.readPoints();
  scanner.expect('CELLS');
  const cells = reader.readCells();
  scanner.expect('CELL_TYPES');
  reader.readCellTypes(cells);
  return reader.list.finish(scanner);
}
