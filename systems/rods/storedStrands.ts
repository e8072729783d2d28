// Lays a body's strands out in the kernels' batches.
import { type RodShape, type Strand, edgeOf } from '../../geometry/rodShape.js';
import { normalize, pointAt } from '../../geometry/vectors.js';
import {
  BatchLayout as Batch,
  ClampLayout as Clamp,
  EdgeFrameLayout as Frame,
  RodLayout as Layout,
  SlotLayout as Slot,
} from '../../kernels/generated.js';
import type { RodBody } from './rodBody.js';
import { inertiaOf, jointFactor, stretchOf } from './section.js';

/** As the kernels'. */
const IMMOVABLE = 1e20;
/** No element may vibrate faster than the root of this, rad/s, or its mass would be lost in the rounding of f64. */
const MAX_RATE_SQUARED = 1e15;

const slotCountOf = ({ count, isClosed }: Strand): number => count + (isClosed ? 2 : 0);

/** `at` is the index of a lane in the heap's f64. */
function storeSlot(body: RodBody, isPinned: Uint8Array, strand: Strand, index: number, at: number): void {
  const { rods, stuff, shape } = body;
  const { f64 } = body.arena.heap;
  const node = strand.first + (index % strand.count);
  const isLast = index === slotCountOf(strand) - 1;
  const isRepeated = strand.isClosed && index % strand.count < 2;
  const mass = shape.masses[node];
  if (!isPinned[node]) f64[at + Slot.mass / 8] = isRepeated ? mass / 2 : mass;
  if (isLast) return;
  const restLength = (f64[at + Slot.restLength / 8] = rods.restLengths[node]);
  const inertia = inertiaOf(rods, shape.masses, node);
  if (!isPinned[node] || !isPinned[rods.next[node]])
    f64[at + Slot.inertia / 8] = isRepeated && node === strand.first ? inertia / 2 : inertia;
  if (index < strand.count)
    f64[at + Slot.stretch / 8] = Math.min(stretchOf(rods, stuff, node), MAX_RATE_SQUARED * mass);
  if (index === 0) return;
  const factor = jointFactor(rods, node);
  f64[at + Slot.bend / 8] = Math.min(stuff.bendModulus * factor, MAX_RATE_SQUARED * mass * restLength ** 2);
  f64[at + Slot.twist / 8] = Math.min(2 * stuff.twistModulus * factor, MAX_RATE_SQUARED * mass * restLength ** 2);
  for (let k = 0; k < 4; k++) f64[at + Slot.curvature0 / 8 + 2 * k] = rods.restCurvatures[4 * node + k];
  f64[at + Slot.restTwist / 8] = rods.restTwists[node];
}

function storeClamps({ arena, address, rods }: RodBody, isPinned: Uint8Array): void {
  const { heap } = arena;
  const nodes = [...isPinned.keys()].filter((node) => isPinned[node] && isPinned[rods.next[node]]);
  const clamps = arena.allocate(nodes.length * Clamp.byteLength);
  nodes.forEach((node, index) => {
    const at = clamps + index * Clamp.byteLength;
    heap.setVector(at + Clamp.restTangent, normalize(edgeOf(rods, node)));
    heap.setVector(at + Clamp.restDirector, pointAt(rods.directors, node));
    heap.setInt(at + Clamp.node, node);
  });
  heap.setInts(address, Layout, { clampCount: nodes.length, clamps });
}

function arcsOf({ strands, restLengths }: RodShape): Float64Array {
  const arcs = new Float64Array(restLengths.length);
  for (const { first, count } of strands)
    for (let node = first + 1; node < first + count; node++) arcs[node] = arcs[node - 1] + restLengths[node - 1];
  return arcs;
}

/** Strands of like length share a batch. A single rod's first is alone, as a winch may shorten it. */
function batchesOf({ rods, rodKind }: RodBody): Strand[][] {
  const batches = rodKind.isHair ? [] : [[rods.strands[0]]];
  const rest = rods.strands.slice(batches.length).sort((a, b) => b.count - a.count);
  for (let at = 0; at < rest.length; at += 2) batches.push(rest.slice(at, at + 2));
  return batches;
}

const STORED = ['batches', 'slots', 'frames', 'nextFrames', 'places', 'nexts', 'radii', 'arcs', 'clamps'] as const;

export function freeStrands({ arena, address }: RodBody): void {
  for (const field of STORED) arena.free(arena.heap.getInt(address + Layout[field]));
}

/** A ring must be a body's only strand. The frames are left blank. */
export function storeStrands(body: RodBody): void {
  const { arena, address, rods, nodeCount } = body;
  const { heap } = arena;
  const isPinned = new Uint8Array(nodeCount);
  for (const node of body.shape.pinned) isPinned[node] = 1;
  const pairs = batchesOf(body);
  const batchCount = pairs.length;
  const slotCount = pairs.reduce((sum, [longer]) => sum + slotCountOf(longer) + 1, 0);
  const [batches, slots] = [arena.allocate(batchCount * Batch.byteLength), arena.allocate(slotCount * Slot.byteLength)];
  const places = new Int32Array(nodeCount);

  for (let b = 0, first = 0; b < batchCount; b++) {
    const batch = batches + b * Batch.byteLength;
    const lanes = pairs[b];
    const count = slotCountOf(lanes[0]);
    heap.setInts(batch, Batch, { first, count, ringLength: lanes[0].isClosed ? lanes[0].count : 0, rod: address });
    for (let index = 0; index <= count; index++) {
      const at = slots + (first + index) * Slot.byteLength;
      heap.setInt(at + Slot.batch, batch);
      for (let lane = 0; lane < 2; lane++) {
        const strand = lanes[lane];
        const isReal = strand !== undefined && index < slotCountOf(strand);
        heap.f64[(at + Slot.mass) / 8 + lane] = heap.f64[(at + Slot.inertia) / 8 + lane] = IMMOVABLE;
        heap.setInt(at + Slot.node0 + 4 * lane, isReal ? strand.first + (index % strand.count) : -1);
        if (isReal) storeSlot(body, isPinned, strand, index, at / 8 + lane);
        if (isReal && index < strand.count) places[strand.first + index] = 2 * (first + index) + lane;
      }
    }
    first += count + 1;
  }

  heap.setInts(address, Layout, {
    batchCount,
    batches,
    slots,
    frames: arena.allocate(slotCount * Frame.byteLength),
    nextFrames: arena.allocate(slotCount * Frame.byteLength),
    places: arena.ints(places),
    nexts: arena.ints(rods.next),
    radii: arena.floats(rods.radii),
    arcs: arena.floats(arcsOf(rods)),
  });
  const circuit = rods.strands[0].isClosed ? rods.restLengths.reduce((sum, each) => sum + each) : Infinity;
  heap.setFloat(address + Layout.circuit, circuit);
  storeClamps(body, isPinned);
}
