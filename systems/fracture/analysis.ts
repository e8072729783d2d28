// The stress analysis of one state of one piece's mesh, in the kernels' heap.
import { SYMMETRIC, findPrincipalAxes } from '../../geometry/principalAxes.js';
import type { Cell, TetNode } from '../../geometry/refinement.js';
import { type Sliced, inRanges } from '../../geometry/slices.js';
import { type Vector, ZERO, pointAt } from '../../geometry/vectors.js';
import {
  AnalysisLayout as Layout,
  BlockLayout,
  KERNELS,
  type Kernels,
  ModelLayout,
  SHAPE_DOUBLES,
  TrioLayout,
} from '../../kernels/fracture/generated.js';
import { Arena } from '../../kernels/arena.js';
import type { KernelInstance } from '../../kernels/loader.js';
import { constant } from '../saving.js';
import type { Plate } from './cellMesh.js';

export interface Elastic {
  youngModulus: number;
  poissonRatio: number;
  density: number;
}

export interface Setup {
  material: Elastic;
  plate: Plate | undefined;
  /** Whether pinned nodes are held. */
  isPinned: boolean;
  /** The time step, s. */
  h: number;
  /** Rayleigh's β, as a share of the step. */
  damping: number;
}

/** Packed displacements, then velocities. */
export interface NodeMotion {
  nodes: readonly TetNode[];
  values: Float64Array;
}

/** The two greatest principal stresses at a node, Pa, and how fast the first is rising, Pa/s. */
export interface NodeStress {
  tension: number;
  direction: Vector;
  secondTension: number;
  secondDirection: Vector;
  rate: number;
}

/** One layer of linear tetrahedra shows about a third of the stress that bending causes at its faces. */
const PLATE_LOCKING = 3;
/** About 0.1 ms of factoring, in products of blocks. */
const PRODUCTS_PER_SLICE = 12_000;

const [tensor, axes] = [new Float64Array(9), new Float64Array(9)];

export class Analysis {
  readonly nodes: TetNode[] = [];
  /** What a force in a plate's plane is scaled by, so that its stress comes out true after `gain`. */
  readonly inPlaneShare: number;
  /** After the last step, J. */
  strainEnergy = 0;
  private readonly kernels: Kernels;
  private readonly arena: Arena;
  private readonly address: number;
  /** From the stress of the thickened plate to that of the real one. */
  private readonly gain: number;

  /** It must be factored before it is stepped, and released afterwards. */
  constructor(
    instance: KernelInstance,
    readonly cells: readonly Cell[],
    readonly setup: Setup,
  ) {
    this.kernels = instance.kernelsOf(KERNELS);
    this.arena = new Arena(instance.heap);
    const { nodes } = this;
    for (const part of [nodes, cells]) constant(part);
    const stamp = {};
    const number = (node: TetNode): void => {
      if (node.stamp === stamp) return;
      node.stamp = stamp;
      node.slot = nodes.push(node) - 1;
    };
    for (const { a, b, c, d } of cells) {
      number(a);
      number(b);
      number(c);
      number(d);
    }
    const stretch = setup.plate?.stretch ?? 1;
    this.gain = setup.plate ? PLATE_LOCKING * stretch * stretch : 1;
    this.inPlaneShare = stretch / this.gain;
    this.address = this.allocate(nodes.length, cells.length);
    this.store(stretch, setup.plate?.normal ?? ZERO);
    this.kernels.measureCells(this.address);
  }

  /** Each node's share of the material, m³. A plate's are of the thickened one. Like `forces`, it is good until the heap next grows. */
  get volumes(): Float64Array {
    return this.doubles(Layout.volumes, 1);
  }

  /** Packed, N. */
  get forces(): Float64Array {
    return this.doubles(Layout.forces, 3);
  }

  /** Each node's greatest principal stress after the last step, Pa. */
  tensions(): Float64Array {
    const tensions = this.doubles(Layout.tensions, 1).slice();
    for (let node = 0; node < tensions.length; node++) tensions[node] *= this.gain;
    return tensions;
  }

  /** For each node, the highest of its hot spot, or −1. They are in the regions that passed the strength in the last step. */
  hotSpots(strength: number): Int32Array {
    this.kernels.findHotSpots(this.address, this.gain, strength);
    const at = this.field(Layout.tops) >> 2;
    return this.arena.heap.i32.slice(at, at + this.nodes.length);
  }

  *factor(): Sliced {
    const { kernels, address, arena } = this;
    const { heap } = arena;
    const count = this.nodes.length;
    yield* inRanges(count, Math.ceil(60_000 / count), (from, to) => kernels.eliminateNodes(address, from, to));
    const pattern = this.field(Layout.pattern);
    const starts = heap.getInt(pattern + ModelLayout.columnStarts) >> 2;
    const blockCount = heap.i32[starts + count];
    const blocks = arena.allocate(blockCount * (BlockLayout.byteLength + 4));
    heap.setInt(address + Layout.blocks, blocks);
    heap.setInt(pattern + ModelLayout.rows, blocks + blockCount * BlockLayout.byteLength);
    kernels.listPattern(address);
    yield* inRanges(this.cells.length, 600, (from, to) => kernels.assemble(address, from, to));
    for (let from = 0, to = 0; from < count; from = to) {
      for (let products = 0; to < count && products < PRODUCTS_PER_SLICE; to++) {
        const height = heap.i32[starts + to + 1] - heap.i32[starts + to];
        products += (height * height) / 2;
      }
      if (!kernels.factorRange(address, from, to)) throw new RangeError('Its tetrahedra are too flat to analyse.');
      yield;
    }
  }

  /** Takes a step under `load` times the forces, and returns the greatest tension, Pa. */
  advance(load: number): number {
    const { kernels, address } = this;
    kernels.advance(address, load);
    this.strainEnergy = kernels.averageStress(address, this.field(Layout.displacements)) / 2;
    return this.gain * kernels.findTensions(address);
  }

  /** Once a step. */
  describe(nodes: number[]): NodeStress[] {
    const tensors = this.doubles(Layout.tensors, 6);
    const stresses = nodes.map((node) => {
      SYMMETRIC.forEach((entry, k) => (tensor[k] = tensors[6 * node + entry]));
      findPrincipalAxes(tensor, axes);
      const [first, second] = [0, 1, 2].sort((a, b) => tensor[4 * b] - tensor[4 * a]);
      return {
        tension: this.gain * tensor[4 * first],
        direction: pointAt(axes, first),
        secondTension: this.gain * tensor[4 * second],
        secondDirection: pointAt(axes, second),
        rate: 0,
      };
    });
    this.kernels.averageStress(this.address, this.field(Layout.velocities));
    stresses.forEach((stress, i) => {
      const { x, y, z } = stress.direction;
      const [xx, yy, zz, xy, xz, yz] = tensors.subarray(6 * nodes[i]);
      stress.rate = this.gain * (xx * x * x + yy * y * y + zz * z * z + 2 * (xy * x * y + xz * x * z + yz * y * z));
    });
    return stresses;
  }

  motion(): NodeMotion {
    return { nodes: this.nodes, values: this.doubles(Layout.displacements, 6).slice() };
  }

  /** Takes over the motion of another mesh of the same body, or with none, comes to rest. New nodes follow their parents. */
  resume(motion: NodeMotion | undefined): void {
    const own = this.doubles(Layout.displacements, 6).fill(0);
    if (!motion) return;
    const { nodes, values } = motion;
    const stamp = {};
    nodes.forEach((node, slot) => {
      node.stamp = stamp;
      node.slot = slot;
    });
    const follow = (node: TetNode, to: number, weight: number): void => {
      if (node.stamp !== stamp) {
        for (const parent of node.parents) follow(parent, to, weight / node.parents.length);
        return;
      }
      for (let k = 0; k < 3; k++) {
        own[to + k] += weight * values[3 * node.slot + k];
        own[own.length / 2 + to + k] += weight * values[values.length / 2 + 3 * node.slot + k];
      }
    };
    this.nodes.forEach((node, slot) => follow(node, 3 * slot, 1));
  }

  release(): void {
    this.arena.release();
  }

  private field(offset: number): number {
    return this.arena.heap.getInt(this.address + offset);
  }

  private doubles(offset: number, perNode: number): Float64Array {
    const at = this.field(offset) >> 3;
    return this.arena.heap.f64.subarray(at, at + perNode * this.nodes.length);
  }

  /** All in one range, as there are dozens of analyses to a break. */
  private allocate(nodeCount: number, cellCount: number): number {
    // Offsets and sizes. The velocities come straight after the displacements, and the pattern's starts after it.
    const arrays: [number, number][] = [
      [Layout.pattern, ModelLayout.byteLength + 4 * (nodeCount + 1)],
      [Layout.corners, 16 * cellCount],
      [Layout.fills, 8 * cellCount],
      [Layout.shapes, 8 * SHAPE_DOUBLES * cellCount],
      [Layout.positions, 24 * nodeCount],
      [Layout.displacements, 48 * nodeCount],
      [Layout.forces, 24 * nodeCount],
      [Layout.pinned, 4 * nodeCount],
      [Layout.volumes, 8 * nodeCount],
      [Layout.tensions, 8 * nodeCount],
      [Layout.tensors, 48 * nodeCount],
      [Layout.tops, 4 * nodeCount],
      [Layout.regions, 8 * nodeCount],
      [Layout.graph, 8 * Math.ceil(nodeCount / 64) * (nodeCount + 1)],
      [Layout.degrees, 4 * nodeCount],
      [Layout.firstBlocks, 4 * Math.ceil(nodeCount / 64) * nodeCount],
      [Layout.order, 4 * nodeCount],
      [Layout.ranks, 4 * nodeCount],
      [Layout.freedom, 4 * nodeCount],
      [Layout.diagonal, BlockLayout.byteLength * nodeCount],
      [Layout.unknowns, TrioLayout.byteLength * nodeCount],
    ];
    const { heap } = this.arena;
    const address = this.arena.allocate(arrays.reduce<number>((sum, array) => sum + array[1] + 16, Layout.byteLength));
    let next = address + Layout.byteLength;
    for (const array of arrays) {
      heap.setInt(address + array[0], next);
      next += (array[1] + 15) & ~15;
    }
    const pattern = heap.getInt(address + Layout.pattern);
    heap.setInt(pattern + ModelLayout.nodeCount, nodeCount);
    heap.setInt(pattern + ModelLayout.columnStarts, pattern + ModelLayout.byteLength);
    heap.setInt(address + Layout.velocities, heap.getInt(address + Layout.displacements) + 24 * nodeCount);
    heap.setInt(address + Layout.nodeCount, nodeCount);
    heap.setInt(address + Layout.cellCount, cellCount);
    return address;
  }

  private store(stretch: number, normal: Vector): void {
    const { address, nodes, cells } = this;
    const { heap } = this.arena;
    const { f64, i32 } = heap;
    const { material, h, isPinned, damping } = this.setup;
    const { poissonRatio } = material;
    const mu = material.youngModulus / (2 * (1 + poissonRatio) * stretch * stretch * stretch);
    f64[(address + Layout.mu) >> 3] = mu;
    f64[(address + Layout.lambda) >> 3] = (2 * mu * poissonRatio) / (1 - 2 * poissonRatio);
    f64[(address + Layout.density) >> 3] = material.density / stretch;
    f64[(address + Layout.h) >> 3] = h;
    f64[(address + Layout.beta) >> 3] = damping * h;
    heap.setPosition(address + Layout.normalX, normal);

    const positions = this.field(Layout.positions) >> 3;
    const pinned = this.field(Layout.pinned) >> 2;
    for (let n = 0; n < nodes.length; n++) {
      const { x, y, z } = nodes[n];
      const lift = (stretch - 1) * (x * normal.x + y * normal.y + z * normal.z);
      f64[positions + 3 * n] = x + lift * normal.x;
      f64[positions + 3 * n + 1] = y + lift * normal.y;
      f64[positions + 3 * n + 2] = z + lift * normal.z;
      i32[pinned + n] = Number(isPinned && nodes[n].isPinned);
    }
    const corners = this.field(Layout.corners) >> 2;
    const fills = this.field(Layout.fills) >> 3;
    for (let t = 0; t < cells.length; t++) {
      const { a, b, c, d, fill } = cells[t];
      i32[corners + 4 * t] = a.slot;
      i32[corners + 4 * t + 1] = b.slot;
      i32[corners + 4 * t + 2] = c.slot;
      i32[corners + 4 * t + 3] = d.slot;
      f64[fills + t] = fill;
    }
  }
}
