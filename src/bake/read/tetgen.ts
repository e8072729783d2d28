// TetGen's pair of files: .node and .ele. Each has a header line, and then a line for each item.
import type { TetData } from '../../solidGeometry.js';
import type { Scanner } from './scanner.js';
import { TetList } from './tetList.js';

/** Later fields of a header may be left out. */
const optional = (scanner: Scanner, what: string, fallback: number, least: number, most: number): number =>
  scanner.hasMoreOnLine() ? scanner.integer(what, 'Int32', least, most) : fallback;

function readRecords(scanner: Scanner, count: number, extras: number, read: (label: number) => void): void {
  scanner.endRecord();
  for (let i = 0; i < count; i++) {
    read(scanner.integer(`item ${i + 1} of ${count}`));
    for (let k = 0; k < extras; k++) scanner.real('an attribute or marker');
    scanner.skipLine();
    scanner.advance();
  }
  if (scanner.advance()) scanner.reject(`the end of the file after ${count} items`, scanner.wordOnLine());
}

export function readTetGen(nodes: Scanner, elements: Scanner): TetData {
  const list = new TetList();
  for (const scanner of [nodes, elements]) {
    scanner.keepsToLine = true;
    scanner.advance();
  }
  const nodeCount = nodes.count('nodes', 4);
  optional(nodes, 'the dimension', 3, 3, 3);
  const extras =
    optional(nodes, 'the number of attributes', 0, 0, Infinity) + optional(nodes, 'the marker flag', 0, 0, 1);
  readRecords(nodes, nodeCount, extras, (label) => list.readNode(nodes, label));

  const tetCount = elements.count('tetrahedra', 5);
  const order = optional(elements, 'the number of nodes in a tetrahedron', 4, 4, 10);
  const attributes = optional(elements, 'the number of attributes', 0, 0, Infinity);
  readRecords(elements, tetCount, attributes, () => list.readTet(elements, order));
  return list.finish(elements);
}
