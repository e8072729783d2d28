// The stress at a solid's nodes. It is Biot's, Rᵀ·P: force over unstretched area, as handbooks give strengths, and in
// the axes of the rest shape, where a tear is laid out. The symbols are those of solids/elements.as.ts.
import { Floats, element } from '../math/arrays.as';
import { diagonalise } from '../math/eigen.as';
import { getX, higher, splat, zero } from '../math/lanes.as';
import { Matrix4, Symmetric4, polarRotation } from '../math/polar.as';
import { gatherDeformation } from '../solids/elements.as';
import { Solid, TetBatch, cornersOf } from '../solids/model.as';

/** A node has the six entries of a Symmetric4, then the sum of the weights in them, and one unused. */
export const STRESS_FLOATS = 8;

const f = changetype<Matrix4>(memory.data(144, 16)), r = changetype<Matrix4>(memory.data(144, 16));
const p = changetype<Matrix4>(memory.data(144, 16)), biot = changetype<Matrix4>(memory.data(144, 16));
const s = changetype<Symmetric4>(memory.data(96, 16));

/** Leaves the stress in `s`, times volume and h². A `barModulus` above 0 gives that many μ times the strain instead. */
function measureBatch(solid: Solid, batch: TetBatch, barModulus: f32): void {
  const mu = batch.mu, one = splat(1);
  gatherDeformation(f, batch, solid.nodes);
  s.setGram(f);
  const j = r.setCofactors(f), swelling = polarRotation(r, f, s, j) - splat(3);
  memory.copy(changetype<usize>(p), changetype<usize>(r), offsetof<Matrix4>());
  if (barModulus > 0) {
    p.blend(mu * splat(barModulus), f, mu * splat(-barModulus));
  } else if (solid.model.neoHookean) {
    p.setCofactors(f);
    p.blend(mu, f, (batch.lambda + mu) * (j - one) - mu);
  } else {
    p.blend(mu + mu, f, batch.lambda * swelling - mu - mu);
  }
  r.transpose();
  biot.setProduct(r, p);
  s.xx = biot.xx; s.yy = biot.yy; s.zz = biot.zz;
  s.xy = biot.xy; s.xz = biot.xz; s.yz = biot.yz;
}

/** Gershgorin's bound on the largest principal value. @inline */
function boundOf(m: Symmetric4): v128 {
  const xy = f32x4.abs(m.xy), xz = f32x4.abs(m.xz), yz = f32x4.abs(m.yz);
  return higher(m.xx + xy + xz, higher(m.yy + xy + yz, m.zz + xz + yz));
}

/** A mean is never larger than all that it is of, so most steps need no more than this. */
function mayBeOverloaded(solid: Solid, scales: Floats, barModulus: f32): bool {
  for (let n = 0; n < solid.model.batchCount; n++) {
    measureBatch(solid, element(solid.model.batches, n), barModulus);
    if (v128.any_true(f32x4.gt(boundOf(s), v128.load(changetype<usize>(scales) + (n << 4))))) return true;
  }
  return false;
}

/**
 * Returns the node whose largest principal stress is furthest past the strength, or −1 if none is past it. If there is
 * one, `stresses` has each node's mean stress over the strength. `scales` has each tetrahedron's volume times h² and the
 * strength, and 0 for a padding lane.
 */
export function findWorstNode(solid: Solid, scales: Floats, barModulus: f32, stresses: Floats): i32 {
  if (!mayBeOverloaded(solid, scales, barModulus)) return -1;
  const model = solid.model, entries = changetype<Floats>(s), count = model.nodeCount;
  memory.fill(changetype<usize>(stresses), 0, 4 * STRESS_FLOATS * count);
  for (let tet = 0; tet < model.tetCount; tet++) {
    const lane = tet & 3;
    if (lane == 0) measureBatch(solid, element(model.batches, tet >> 2), barModulus);
    const normal = f32x4(entries[lane], entries[4 + lane], entries[8 + lane], entries[12 + lane]);
    const rest = f32x4(entries[16 + lane], entries[20 + lane], scales[tet], 0);
    for (let k = 0; k < 4; k++) {
      const at = changetype<usize>(stresses) + 2 * cornersOf(model, tet)[k];
      v128.store(at, v128.load(at) + normal);
      v128.store(at, v128.load(at, 16) + rest, 16);
    }
  }

  let worst = -1, most: f32 = 1;
  for (let node = 0; node < count; node++) {
    const first = STRESS_FLOATS * node, total = stresses[first + 6];
    for (let k = 0; k < 6; k++) {
      stresses[first + k] = stresses[first + k] / total;
      v128.store(changetype<usize>(s) + (k << 4), stresses.splat(first + k));
    }
    if (!(getX(boundOf(s)) > most)) continue;
    diagonalise(s, p);
    const largest = getX(higher(higher(s.xx, s.yy), higher(s.zz, zero())));
    if (!(largest > most)) continue;
    most = largest;
    worst = node;
  }
  return worst;
}
