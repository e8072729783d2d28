// Puts a cloth's stretch and shear on the heap. Each direction of each triangle goes to one of three solvers: a thread
// if it lies along an edge, an explicit force if it is soft enough, and otherwise a fibre.
import { batchDisjoint } from '../../geometry/batches.js';
import { nextCorner } from '../../geometry/edges.js';
import { type Thread, traceThreads } from '../../geometry/threads.js';
import { dot, pointAt, subtract, vector } from '../../geometry/vectors.js';
import type { Weave } from '../../geometry/weave.js';
import {
  FibreBatchLayout as Fibre,
  ThreadsLayout,
  TriangleBatchLayout as Triangle,
} from '../../kernels/particles/generated.js';
import { GREATEST_RATE, LEAST_RATE, type Pattern, SPARE, mostOf, sharedInverseMasses } from './fabric.js';
import { type Strand, layThreads } from './knots.js';

export interface StoredMembrane {
  /** Of the kernels' Cloth. */
  fields: Record<'triangleBatchCount' | 'triangleBatches' | 'threads' | 'fibreBatchCount' | 'fibreBatches', number>;
  /** The substeps a second that its explicit forces need to have their full stiffness. */
  shearRate: number;
  stretchRate: number;
}

/** The most that the bound on (ω·h)² may be, for shear alone and with stretch. All forces together are stable to 2.67. */
const [STABLE_SHEAR, STABLE_STRETCH] = [2.6, 1.6];
/** The bound is loose for a well-shaped triangle, which leaves room for the hinges, and tight for a sliver. */
const SLIVER_MARGIN = 0.8;
/** Stretch that needs more substeps a second than this is not left to explicit forces. */
const MAX_EXPLICIT_RATE = 3840;
/** A fibre resists compression with this many times the shear stiffness at most, or a mesh with no straight lines could not fold. */
const SLACK_STIFFNESS = 10;

const [from, to] = [vector(), vector()];

function storeThreads({ arena, fabric, mesh, edges, masses }: Pattern, { areas, sides }: Weave): number {
  const { positions, indices } = mesh;
  const endOf = (edge: number, end: number): number => indices[end ? nextCorner(edges.first[edge]) : edges.first[edge]];
  const squaredLength = (edge: number): number =>
    dot(subtract(pointAt(positions, endOf(edge, 1), to), pointAt(positions, endOf(edge, 0), from), to), to);
  const stiffnesses = new Float64Array(edges.count);
  const families: number[][] = [[], []];
  sides.forEach((side, at) => {
    if (side < 0) return;
    const edge = edges.edgeOf[3 * (at >> 1) + side];
    if (stiffnesses[edge] === 0) families[at & 1].push(edge);
    stiffnesses[edge] += ((at & 1 ? fabric.weft : fabric.warp) * areas[at >> 1]) / squaredLength(edge);
  });
  const [warp, weft] = families.map((family) => {
    const ends = new Int32Array(2 * family.length).map((_, at) => endOf(family[at >> 1], at & 1));
    const threads = traceThreads(positions, ends).sort((a, b) => b.edges.length - a.edges.length);
    for (const thread of threads) thread.edges = thread.edges.map((edge) => family[edge]);
    return threads;
  });
  // Borders go first. Solving a taut one last would stretch the threads that end on it; this way they only bend it.
  const isBorder = (thread: Thread): boolean =>
    2 * thread.edges.filter((edge) => edges.uses[edge] === 1).length > thread.edges.length;
  const batches = [true, false].flatMap((borders) =>
    [weft, warp].flatMap((threads) =>
      batchDisjoint(
        threads.filter((thread) => isBorder(thread) === borders),
        ({ nodes }) => nodes,
        masses.length,
      ),
    ),
  );

  const strandsOf = ({ nodes, edges: run }: Thread): Strand[] =>
    run.map((edge, i) => ({
      from: nodes[i],
      to: nodes[i + 1],
      restLength: Math.sqrt(squaredLength(edge)),
      compliance: 1 / stiffnesses[edge],
      tension: 0,
    }));
  const address = arena.allocate(ThreadsLayout.byteLength);
  layThreads(
    arena,
    address,
    batches.map((batch) => batch.map(strandsOf)),
  );
  return address;
}

/** A fibre is named by twice its triangle, plus 1 for the weft. */
function storeFibres({ arena, fabric, mesh, masses }: Pattern, { areas, axes }: Weave, fibres: number[]) {
  const cornersOf = (fibre: number): Uint32Array => mesh.indices.subarray(3 * (fibre >> 1), 3 * (fibre >> 1) + 3);
  const batches = batchDisjoint(fibres, cornersOf, masses.length);
  const fibreBatches = arena.allocate(batches.length * Fibre.byteLength);
  const { f32, i32 } = arena.heap;
  for (let slot = 0; slot < 4 * batches.length; slot++) {
    const fibre = batches[slot >> 2][slot & 3] as number | undefined;
    const at = fibreBatches + (slot >> 2) * Fibre.byteLength + 4 * (slot & 3);
    for (let k = 0; k < 3; k++)
      i32[((at + Fibre.nodes0) >> 2) + 4 * k] = fibre === undefined ? SPARE : 16 * cornersOf(fibre)[k];
    f32[(at + Fibre.compliance) >> 2] = f32[(at + Fibre.slackCompliance) >> 2] = 1;
    if (fibre === undefined) continue;
    const stiffness = fibre & 1 ? fabric.weft : fabric.warp;
    f32[(at + Fibre.b1) >> 2] = axes[2 * fibre];
    f32[(at + Fibre.b2) >> 2] = axes[2 * fibre + 1];
    f32[(at + Fibre.compliance) >> 2] = 1 / (stiffness * areas[fibre >> 1]);
    f32[(at + Fibre.slackCompliance) >> 2] =
      1 / (Math.min(stiffness, SLACK_STIFFNESS * fabric.shear) * areas[fibre >> 1]);
  }
  return { fibreBatchCount: batches.length, fibreBatches };
}

/** For each triangle, a bound on ω² for a stiffness × area of 1. */
function measureMobilities({ mesh, masses }: Pattern, { areas, axes }: Weave): Float64Array {
  const shares = sharedInverseMasses(mesh.indices, masses);
  return areas.map((_, triangle) => {
    const [u1, u2, v1, v2] = [
      axes[4 * triangle],
      axes[4 * triangle + 1],
      axes[4 * triangle + 2],
      axes[4 * triangle + 3],
    ];
    const share = (corner: number): number => shares[mesh.indices[3 * triangle + corner]];
    const trace = (u1 + u2) ** 2 + (v1 + v2) ** 2 + u1 * u1 + v1 * v1 + u2 * u2 + v2 * v2;
    // 1 for an equilateral triangle, 0.75 for half a square, and 0 for a sliver.
    const roundness = (12 * (u1 * v2 - u2 * v1) ** 2) / (trace * trace);
    return (
      (1 + SLIVER_MARGIN * Math.max(1 - roundness / 0.7, 0)) *
      (share(0) * ((u1 + u2) ** 2 + (v1 + v2) ** 2) + share(1) * (u1 * u1 + v1 * v1) + share(2) * (u2 * u2 + v2 * v2))
    );
  });
}

/** Quadratic bending also acts in the cloth's plane, so the stiffer it is, the less of what is stable is left for the membrane. */
function shareBeside(bendingRate: number, shearRate: number): number {
  const ratio = bendingRate / Math.min(Math.max(shearRate, LEAST_RATE), GREATEST_RATE);
  return 1 - Math.min(Math.max(ratio - 0.45, 0), 0.4);
}

export function storeMembrane(pattern: Pattern, weave: Weave, bendingRate: number): StoredMembrane {
  const { arena, fabric, mesh } = pattern;
  const { areas, axes, sides } = weave;
  const mobilities = measureMobilities(pattern, weave);
  const typical = mostOf(mobilities.map((mobility, triangle) => mobility * areas[triangle]));
  const rateFor = (stiffness: number, stable: number): number => Math.sqrt((stiffness * typical) / stable);
  const share = shareBeside(bendingRate, rateFor(fabric.shear, STABLE_SHEAR));
  // The bound is loose for shear only while much stiffer threads hold the triangles.
  const usableShear = Math.min(fabric.shear, (GREATEST_RATE ** 2 * STABLE_SHEAR) / typical);
  const shearLimit =
    (share * STABLE_SHEAR) / (1 + Math.min((2 * usableShear) / Math.min(fabric.warp, fabric.weft), 0.6));
  // Shear beyond that of a film adds to stretch.
  const stretchLimit =
    (share * STABLE_STRETCH) / Math.min(Math.max(0.5 + fabric.shear / Math.max(fabric.warp, fabric.weft), 1), 1.5);

  const triangleBatchCount = Math.ceil(areas.length / 4);
  const triangleBatches = arena.allocate(triangleBatchCount * Triangle.byteLength);
  const { f32, i32 } = arena.heap;
  const fibres: number[] = [];
  let stiffest = 0;
  for (let triangle = 0; triangle < 4 * triangleBatchCount; triangle++) {
    const at = triangleBatches + (triangle >> 2) * Triangle.byteLength + 4 * (triangle & 3);
    const isReal = triangle < areas.length;
    for (let k = 0; k < 3; k++)
      i32[((at + Triangle.nodes0) >> 2) + 4 * k] = isReal ? 16 * mesh.indices[3 * triangle + k] : SPARE;
    if (!isReal) continue;
    for (let k = 0; k < 4; k++) f32[((at + Triangle.u1) >> 2) + 4 * k] = axes[4 * triangle + k];
    f32[(at + Triangle.shear) >> 2] = fabric.shear * areas[triangle];
    f32[(at + Triangle.limit) >> 2] = shearLimit / mobilities[triangle];
    for (let fibre = 2 * triangle; fibre < 2 * triangle + 2; fibre++) {
      const stiffness = fibre & 1 ? fabric.weft : fabric.warp;
      if (sides[fibre] >= 0) continue;
      if (rateFor(stiffness, stretchLimit) > MAX_EXPLICIT_RATE) {
        fibres.push(fibre);
        continue;
      }
      f32[(at + (fibre & 1 ? Triangle.weft : Triangle.warp)) >> 2] = stiffness * areas[triangle];
      f32[(at + Triangle.limit) >> 2] = stretchLimit / mobilities[triangle];
      stiffest = Math.max(stiffest, stiffness);
    }
  }
  return {
    fields: {
      triangleBatchCount,
      triangleBatches,
      threads: storeThreads(pattern, weave),
      ...storeFibres(pattern, weave, fibres),
    },
    shearRate: rateFor(fabric.shear, stiffest > 0 ? stretchLimit : shearLimit),
    stretchRate: rateFor(stiffest, stretchLimit),
  };
}
