// Puts a cloth's hinges on the heap: those that are flat at rest in the quadratic model, and the others by their angles.
import { type Hinges, findHinges } from '../../geometry/hinges.js';
import { CurvedHingeBatchLayout as Curved, FlatHingeLayout as Flat } from '../../kernels/particles/generated.js';
import { type Pattern, SPARE, mostOf, sharedInverseMasses } from './fabric.js';

export interface StoredBending {
  /** Of the kernels' Cloth. */
  fields: Record<'flatHingeCount' | 'flatHinges' | 'flatHingeLimits' | 'curvedBatchCount' | 'curvedBatches', number>;
  /** The substeps a second that it needs to have its full stiffness. */
  rate: number;
}

/** The most that the bound on (ω·h)² may be. */
const STABLE = 1.2;
/** A hinge bent by less than this many radians is flat. */
const FLAT = 1e-3;

function storeFlat({ arena }: Pattern, { nodes, weights }: Hinges, chosen: number[], mobilities: Float64Array) {
  const flatHinges = arena.allocate(chosen.length * Flat.byteLength);
  const flatHingeLimits = arena.floats(chosen.map((hinge) => STABLE / mobilities[hinge]));
  const { f32, i32 } = arena.heap;
  chosen.forEach((hinge, index) => {
    for (let k = 0, at = flatHinges + index * Flat.byteLength; k < 4; k++, at += 4) {
      i32[(at + Flat.nodes) >> 2] = 16 * nodes[4 * hinge + k];
      f32[(at + Flat.c) >> 2] = weights[4 * hinge + k];
    }
  });
  return { flatHingeCount: chosen.length, flatHinges, flatHingeLimits };
}

function storeCurved({ arena, fabric }: Pattern, hinges: Hinges, chosen: number[], mobilities: Float64Array) {
  const { nodes, bends, aspects, leastAreas } = hinges;
  const curvedBatchCount = Math.ceil(chosen.length / 4);
  const curvedBatches = arena.allocate(curvedBatchCount * Curved.byteLength);
  const { f32, i32 } = arena.heap;
  for (let slot = 0; slot < 4 * curvedBatchCount; slot++) {
    const at = curvedBatches + (slot >> 2) * Curved.byteLength + 4 * (slot & 3);
    const hinge = chosen[slot] as number | undefined;
    for (let k = 0; k < 4; k++)
      i32[((at + Curved.nodes0) >> 2) + 4 * k] = hinge === undefined ? SPARE : 16 * nodes[4 * hinge + k];
    f32[(at + Curved.leastArea) >> 2] = hinge === undefined ? 1 : 2 * leastAreas[hinge] ** 2;
    if (hinge === undefined) continue;
    f32[(at + Curved.restCosine) >> 2] = bends[2 * hinge];
    f32[(at + Curved.restSine) >> 2] = bends[2 * hinge + 1];
    f32[(at + Curved.stiffness) >> 2] = fabric.bending * aspects[hinge];
    f32[(at + Curved.limit) >> 2] = (STABLE * aspects[hinge]) / mobilities[hinge];
  }
  return { curvedBatchCount, curvedBatches };
}

export function storeBending(pattern: Pattern): StoredBending {
  const { fabric, mesh, edges, masses } = pattern;
  const hinges = findHinges(mesh, edges);
  const { nodes, weights, bends } = hinges;
  const shares = sharedInverseMasses(nodes, masses);
  const mobilities = new Float64Array(hinges.count);
  nodes.forEach((node, at) => (mobilities[at >> 2] += shares[node] * weights[at] ** 2));
  // The bound is tight for long, thin wings, which would leave no room for the membrane.
  hinges.aspects.forEach((aspect, hinge) => (mobilities[hinge] *= Math.min(Math.max(aspect / 3, 1), 2.5)));
  const [flat, curved]: number[][] = [[], []];
  for (let hinge = 0; hinge < hinges.count; hinge++)
    (!fabric.hasRestAngles && bends[2 * hinge] > 0 && Math.abs(bends[2 * hinge + 1]) < FLAT ? flat : curved).push(
      hinge,
    );
  return {
    fields: { ...storeFlat(pattern, hinges, flat, mobilities), ...storeCurved(pattern, hinges, curved, mobilities) },
    rate: Math.sqrt((fabric.bending * mostOf(mobilities)) / STABLE),
  };
}
