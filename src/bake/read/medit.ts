// MEDIT's .mesh, as text: keywords, each followed by a count and that many items, laid out freely.
import type { TetData } from '../../solidGeometry.js';
import type { Scanner } from './scanner.js';
import { ONLY_TETS, TetList } from './tetList.js';

const TET_NODES = new Map([
  ['tetrahedra', 4],
  ['tetrahedrap2', 10],
  ['tetrahedrap3', 20],
  ['tetrahedrap4', 35],
]);
const OTHER_VOLUMES = /^(hexa+hedra|prisms|pentahedra|pyramids)([pq]\d)?$/;

export function readMedit(scanner: Scanner): TetData {
  const list = new TetList();
  scanner.expect('MeshVersionFormatted', 'A .mesh file must be in the text form of MEDIT.');
  scanner.integer('the version', 'Int32', 0, 4);
  // Numbers after an unknown keyword are skipped. Those after a known one mean that its count was too low.
  let isSkipping = false;
  for (let word = scanner.keyword(); word !== 'end' && word !== ''; word = scanner.keyword()) {
    if (!/^[a-z"]/.test(word)) {
      if (!isSkipping) scanner.reject('a keyword', word);
      continue;
    }
    isSkipping = false;
    if (word === 'dimension') {
      scanner.integer('the dimension', 'Int32', 3, 3);
    } else if (word === 'vertices') {
      for (let node = 1, count = scanner.count('vertices', 4); node <= count; node++) {
        list.readNode(scanner, node);
        scanner.integer('a reference');
      }
    } else if (TET_NODES.has(word)) {
      for (let left = scanner.count('tetrahedra', 5); left > 0; left--) {
        list.readTet(scanner, TET_NODES.get(word)!);
        scanner.integer('a reference');
      }
    } else if (OTHER_VOLUMES.test(word)) {
      if (scanner.count(word, 1) > 0) scanner.fail('every volume element must be a tetrahedron', word, ONLY_TETS);
    } else {
      isSkipping = true;
    }
  }
  return list.finish(scanner);
}
