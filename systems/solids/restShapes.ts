// Gives a piece of a solid rest shapes of its own, in place of those that like bodies share.
import { finish } from '../../geometry/slices.js';
import { volumesOf } from '../../geometry/solidShape.js';
import {
  Matrix4Layout,
  ModelLayout as Model,
  RestShapesLayout as Rest,
  SolidLayout,
  TetBatchLayout as Batch,
} from '../../kernels/generated.js';
import type { SolidPart } from './solidBody.js';
import { resetStages } from './stages.js';

const batchCountOf = ({ stored }: SolidPart): number => Math.ceil(stored.piece.sourceTets.length / 4);

export const restOf = ({ body, ownModel }: SolidPart): number => body.arena.heap.getInt(ownModel + Model.rest);

/** Stores the mesh's shape function gradients, turned by the transposes of `deformations` if there are any. */
function storeUndented(part: SolidPart, deformations: ArrayLike<number> | undefined): void {
  const { heap } = part.body.arena;
  const { f32 } = heap;
  const shared = heap.getInt(part.model.address + Model.batches);
  const undented = heap.getInt(restOf(part) + Rest.undented);
  for (let tet = 0; tet < 4 * batchCountOf(part); tet++) {
    const from = ((shared + (tet >> 2) * Batch.byteLength + Batch.b1x) >> 2) + (tet & 3);
    const to = ((undented + (tet >> 2) * Matrix4Layout.byteLength) >> 2) + (tet & 3);
    const isGiven = deformations !== undefined && 9 * tet < deformations.length;
    for (let corner = 0; corner < 3; corner++) {
      for (let column = 0; column < 3; column++) {
        let sum = 0;
        for (let row = 0; row < 3; row++) {
          const entry = isGiven ? deformations[9 * tet + 3 * column + row] : Number(row === column);
          sum += f32[from + 4 * (3 * corner + row)] * entry;
        }
        f32[to + 4 * (3 * corner + column)] = sum;
      }
    }
  }
}

/** A share of the fullest tetrahedron's filling. */
const NEARLY_EMPTY = 0.25;

/** A nearly empty cell of the lattice stays elastic. If it flowed, it would be crushed flat and never stop trembling. */
function yieldingOf(piece: SolidPart['stored']['piece']): Float64Array {
  const fills = finish(volumesOf(piece)).map((volume, tet) => piece.stiffnessVolumes[tet] / volume);
  const fullest = fills.reduce((most, fill) => Math.max(most, fill));
  return fills.map((fill) => Number(fill >= NEARLY_EMPTY * fullest));
}

function allocateOwnModel(part: SolidPart): void {
  const { arena, layer } = part.body;
  const batchCount = batchCountOf(part);
  const rest = arena.allocate(Rest.byteLength);
  arena.heap.setInts(rest, Rest, {
    undented: arena.allocate(batchCount * Matrix4Layout.byteLength),
    dents: arena.allocate(batchCount * Matrix4Layout.byteLength),
    room: arena.allocate(16 * batchCount),
    yielding: arena.floats(yieldingOf(part.stored.piece)),
    soundNodes: arena.allocate(16 * part.stored.nodeCount),
  });
  const { nodeCount, restNodes } = part.stored;
  const batches = arena.allocate(batchCount * Batch.byteLength);
  part.ownModel = arena.allocate(Model.byteLength);
  arena.heap.setInts(part.ownModel, Model, { rest, batches, batchCount, nodeCount, restNodes });
  storeUndented(part, undefined);
  layer.context.kernels.clearDents(part.ownModel);
}

/** Call it once a part has a new shared model. If it has rest shapes of its own, or is plastic, it gets a copy of that. */
export function followSharedModel(part: SolidPart): void {
  const { heap, kernels } = part.body.layer.context;
  const { plasticity, poissonRatio } = part.body.elasticity;
  if (plasticity && !part.ownModel) part.body.arena.allOrNothing(() => allocateOwnModel(part));
  const { ownModel, model } = part;
  if (!ownModel) return;
  const [rest, batches] = [restOf(part), heap.getInt(ownModel + Model.batches)];
  const copy = (to: number, from: number, bytes: number): void =>
    void heap.i32.copyWithin(to >> 2, from >> 2, (from + bytes) >> 2);
  copy(ownModel, model.address, Model.byteLength);
  copy(batches, heap.getInt(model.address + Model.batches), batchCountOf(part) * Batch.byteLength);
  heap.setInts(ownModel, Model, { rest, batches });
  heap.setInts(part.address, SolidLayout, { model: ownModel, isPlastic: plasticity ? 1 : 0 });

  // The material's strains are those along a bar that is pulled or squeezed.
  const { yieldStrain = 0, limit = 0, creepRate = 0 } = plasticity ?? {};
  heap.setFloat(rest + Rest.yieldStrain, Math.sqrt(2 / 3) * (1 + poissonRatio) * yieldStrain);
  heap.setFloat(rest + Rest.limit, Math.sqrt(3 / 2) * limit);
  heap.setFloat(rest + Rest.creep, 1 / (1 + 1 / (creepRate * part.body.stored.timestep)));
  kernels.applyRestShapes(ownModel);
}

/**
 * Pre-stresses a piece, between steps. `deformations` has nine numbers for each tetrahedron of `part.stored.piece`: by
 * columns, in the mesh's axes, the deformation gradient F that it has when the body is in the shape of the mesh. Its
 * energy is then Ψ(F) times the volume that it had before, and its mass is unchanged. Without `deformations`, the mesh
 * is the rest shape again. They last through a change of material or timestep, and through a reset.
 */
export function setRestShapes(part: SolidPart, deformations?: ArrayLike<number>): void {
  if (!part.ownModel) part.body.arena.allOrNothing(() => allocateOwnModel(part));
  storeUndented(part, deformations);
  followSharedModel(part);
  resetStages(part);
  part.body.layer.context.kernels.wakeAll(part.address);
}
