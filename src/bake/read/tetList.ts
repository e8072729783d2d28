// Gathers the nodes and tetrahedra of a file, whose nodes may have any labels.
import { MAX_TETS, type TetData } from '../../solidGeometry.js';
import type { BinaryType, Scanner } from './scanner.js';

export const ONLY_TETS = 'Mesh it again with tetrahedra only, or export its surface.';
/** Enough for the most tetrahedra that a solid may have, even of a high order. */
const MAX_NODES = 50 * MAX_TETS;

export class TetList {
  private readonly positions: number[] = [];
  private readonly indices: number[] = [];
  private readonly nodes = new Map<number, number>();

  /** `type` is that of a binary coordinate. */
  readNode(scanner: Scanner, label: number, type?: BinaryType): void {
    if (this.nodes.has(label)) scanner.fail('each node must have a number of its own', `${label} again`);
    if (this.nodes.size === MAX_NODES)
      scanner.fail(`a file may have at most ${MAX_NODES} nodes`, 'more', 'Make it coarser.');
    this.nodes.set(label, this.nodes.size);
    for (let k = 0; k < 3; k++) this.positions.push(scanner.real('a coordinate', type));
  }

  /** Reads a tetrahedron of `nodeCount` nodes, of which the first four are its corners. */
  readTet(scanner: Scanner, nodeCount: number, type?: BinaryType): void {
    for (let k = 0; k < nodeCount; k++) {
      const label = scanner.integer('a node number', type);
      if (k < 4) this.addCorner(scanner, label);
    }
  }

  addCorner(scanner: Scanner, label: number): void {
    const { indices } = this;
    const node = this.nodes.get(label);
    if (node === undefined)
      scanner.fail(`a tetrahedron must use the ${this.nodes.size} nodes listed before it`, `node ${label}`);
    if (indices.includes(node, indices.length - (indices.length % 4)))
      scanner.fail('a tetrahedron must have four different corners', `node ${label} twice`);
    if (indices.push(node) > 4 * MAX_TETS)
      scanner.fail(`a solid may have at most ${MAX_TETS} tetrahedra`, 'more', 'Make it coarser, or bake its surface.');
  }

  /** Nodes keep the order that the file has them in, used or not. */
  finish(scanner: Scanner): TetData {
    if (this.indices.length === 0) scanner.fail('the file must hold tetrahedra', 'none', ONLY_TETS);
    return { positions: new Float64Array(this.positions), indices: new Uint32Array(this.indices) };
  }
}
