// The TypeScript side of rigid regions: their storage, their settings, and what a game can read of them.
import { addRow } from '../../components/rows.js';
import { type Piece, cornerVolumeOf } from '../../geometry/solidShape.js';
import { faceNeighboursOf } from '../../geometry/tets.js';
import type { Arena } from '../../kernels/arena.js';
import { ModelLayout, RegionLayout, RegionsLayout as Regions, SolidLayout as Layout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { bound } from '../saving.js';
import { chooseSurface } from './coarseSurface.js';
import { allocatePacked } from './packedStruct.js';
import type { SolidBody, SolidPart } from './solidBody.js';

/** The values of the `Rigidity` component's `mode` and `state`, in order. */
export const MODES = ['adaptive', 'rigid', 'elastic'] as const;
const STATES = ['elastic', 'mixed', 'rigid'] as const;
const [FORCED_RIGID, FORCED_ELASTIC] = [MODES.indexOf('rigid'), MODES.indexOf('elastic')];

/** The kernels' `MAX_REGIONS`, and region 0. */
const REGION_SLOTS = 32;

/** A solid that tears at a small strain must wake sooner, or it would not feel its load: at this many of that strain a second. */
const TEARING_RATE = 1;

const adjacencies = new WeakMap<Piece, Int32Array>();

export function allocateRegions(arena: Arena, piece: Piece): number {
  if (!adjacencies.has(piece)) adjacencies.set(piece, faceNeighboursOf(piece.tets));
  const [tetCount, nodeCount] = [piece.sourceTets.length, piece.sourceNodes.length];
  const address = allocatePacked(arena, Regions, {
    list: REGION_SLOTS * RegionLayout.byteLength,
    offsets: 16 * nodeCount,
    gradients: 16 * nodeCount,
    reviewedLoads: 16 * nodeCount,
    calmSteps: tetCount,
    ofTet: 4 * Math.ceil(tetCount / 4),
    ofNode: nodeCount,
    ofBatch: Math.ceil(tetCount / 4),
    ofGroup: Math.ceil(nodeCount / 4),
  });
  arena.heap.setInt(address + Regions.adjacency, arena.ints(adjacencies.get(piece)!, true));
  return address;
}

const regionsOf = ({ address, body }: SolidPart): number => body.layer.context.heap.getInt(address + Layout.regions);

export function rigidTetCountOf({ parts, layer }: SolidBody): number {
  let count = 0;
  for (let i = 0; i < parts.length; i++)
    count += layer.context.heap.getInt(regionsOf(parts[i]) + Regions.rigidTetCount);
  return count;
}

export class Rigidity {
  constructor(private readonly layer: ContactLayer) {
    layer.context.watchers.onAdd(layer.context.components.Solid, bound(this, this.addComponent));
  }

  private addComponent(entity: number): void {
    const { world, components } = this.layer.context;
    addRow(world, entity, components.Rigidity, { mode: 0, state: 0, fraction: 0 });
  }

  /** Before a part's step. Returns whether its settings have changed. */
  configure(part: SolidPart): boolean {
    const { heap, components, adaptiveTolerance } = this.layer.context;
    const { row, quality, elasticity } = part.body;
    const allowed = Math.min(adaptiveTolerance, (TEARING_RATE * elasticity.tensileStrength) / elasticity.youngModulus);
    const mode = components.Rigidity.mode[row];
    const regions = regionsOf(part);
    const tolerance = Math.fround(mode === FORCED_ELASTIC || part.compliant ? 0 : allowed * quality.thresholdScale);
    const isForced = mode === FORCED_RIGID || quality.holdsShape ? 1 : 0;
    const isChanged =
      tolerance !== heap.f32[(regions + Regions.tolerance) >> 2] ||
      isForced !== heap.getInt(regions + Regions.isForced);
    heap.f32[(regions + Regions.tolerance) >> 2] = tolerance;
    heap.setInt(regions + Regions.isForced, isForced);
    if (!part.model.isClamped)
      chooseSurface(part, !part.needsDetail && this.layer.context.kernels.isFirmlyRigid(part.address) !== 0);
    return isChanged;
  }

  /** After a body's step. */
  report(body: SolidBody): void {
    const { state, fraction } = this.layer.context.components.Rigidity;
    const rigid = rigidTetCountOf(body);
    const { tetCount } = body.shape.shape;
    const now = rigid === 0 ? 0 : rigid < tetCount ? 1 : 2;
    fraction[body.row] = rigid / tetCount;
    if (now === state[body.row]) return;
    state[body.row] = now;
    this.layer.touches.events.push({ type: 'rigidity', entity: body.entity, state: STATES[now] });
  }
}

/** Calls `read` with each drawn vertex's heaviest node, and stores what it returns. */
function perVertex<Values extends Int32Array | Float32Array>(
  body: SolidBody,
  values: Values,
  read: (part: SolidPart, index: number) => (node: number) => number,
): Values {
  body.parts.forEach((part, index) => {
    const valueAt = read(part, index);
    const { vertices, embedding } = part.stored.piece.drawn;
    vertices.forEach((vertex, i) => (values[vertex] = valueAt(embedding.nodes[4 * i])));
  });
  return values;
}

export function regionsOfVertices(body: SolidBody): Int32Array {
  const { heap } = body.layer.context;
  return perVertex(body, new Int32Array(body.shape.homes.length / 2), (part, index) => {
    const ofNode = new Uint8Array(heap.i32.buffer, heap.getInt(regionsOf(part) + Regions.ofNode));
    return (node) => ofNode[node] && index * (REGION_SLOTS - 1) + ofNode[node];
  });
}

/** The mean, over the tetrahedra at each vertex's node, of the norm of their Green strain. */
export function strainsOfVertices(body: SolidBody): Float32Array {
  const { heap, kernels } = body.layer.context;
  return perVertex(body, new Float32Array(body.shape.homes.length / 2), ({ address, model, stored }) => {
    const squares = heap.allocate(16 * heap.getInt(model.address + ModelLayout.batchCount));
    kernels.measureStrainChanges(model.address, stored.restNodes, heap.getInt(address + Layout.nodes), squares, 0);
    const sums = new Float32Array(stored.nodeCount);
    stored.piece.tets.forEach(
      (node, at) => (sums[node] += Math.sqrt(heap.f32[(squares >> 2) + (at >> 2)]) * cornerVolumeOf(stored.piece, at)),
    );
    heap.release(squares);
    return (node) => sums[node] / stored.nodeVolumes[node];
  });
}
