// The rest shapes of one body's tetrahedra, where they are not those of the mesh. They need not fit together.
//
// Such a body has a copy of the Model, with batches of its own. Masses, volumes and the factor stay those of the mesh.
import { Vectors, element, exists } from '../math/arrays.as';
import { splat, zero } from '../math/lanes.as';
import { Matrix4 } from '../math/polar.as';
import { Model, TetBatch } from './model.as';

@unmanaged
export class RestShapes {
  /** For each batch, its shape functions' gradients before any dent, as columns. */
  undented: Matrix4;
  /** For each batch, Fp⁻ᵀ, with Fp the plastic deformation. It turns those gradients into the present ones. */
  dents: Matrix4;
  /** For each batch, how much further it may flow. */
  room: Vectors;
  /** For each batch, 1 where it may flow at all, and otherwise 0. */
  yielding: Vectors;
  /** A shape that is known not to be tangled: the mesh's, or the last that it was dented into. */
  soundNodes: Vectors;
  /** Norms of deviatoric strain: the elastic one at which it yields, and the largest plastic one. */
  yieldStrain: f32;
  limit: f32;
  /** The share of the strain beyond yield that becomes plastic in a step. At 0 it takes no new dents. */
  creep: f32;
}

/** @inline */
function gradientsOf(batch: TetBatch): Matrix4 {
  return changetype<Matrix4>(changetype<usize>(batch) + offsetof<TetBatch>('b1x'));
}

/** @inline */
export function soundNodesOf(model: Model): Vectors {
  return exists(model.rest) ? model.rest.soundNodes : model.restNodes;
}

/** @inline */
export function applyDent(model: Model, batch: i32): void {
  gradientsOf(element(model.batches, batch)).setProduct(element(model.rest.dents, batch), element(model.rest.undented, batch));
}

/** The norm of the plastic strain: Σ sinh²(ln σ) over the singular values, whose product is 1. */
export function measureDent(dent: Matrix4): v128 {
  const inverse = changetype<Matrix4>(memory.data(144, 16));
  inverse.setCofactors(dent);
  return f32x4.sqrt(f32x4.pmax((dent.normSquared() + inverse.normSquared() - splat(6)) * splat(0.25), zero()));
}

/** Brings the batches up to date with `rest`. */
export function applyRestShapes(model: Model): void {
  const rest = model.rest;
  for (let n = 0; n < model.batchCount; n++) {
    applyDent(model, n);
    rest.room[n] = f32x4.pmax(splat(rest.limit) * rest.yielding[n] - measureDent(element(rest.dents, n)), zero());
  }
}

export function clearDents(model: Model): void {
  for (let n = 0; n < model.batchCount; n++) element(model.rest.dents, n).setIdentity();
  model.rest.soundNodes.copy(model.restNodes, model.nodeCount);
  applyRestShapes(model);
}
