// Makes the nodes of rods from a caller's points.
import { type RodShape, type Strand, linkStrands, shapeRods } from '../geometry/rodShape.js';
import { strandsAlong } from '../geometry/strands.js';
import { boundsOf } from '../geometry/triangles.js';
import { length, pointAt, subtract, vector } from '../geometry/vectors.js';
import type { ParticleShape } from '../systems/particles/particleBody.js';
import { type RodStuff, massesOf } from '../systems/rods/section.js';
import { checkRange, refuse, show } from './checks.js';

export interface StrandOrder {
  /** Packed, and already scaled. */
  points: Float64Array;
  /** One for each point. */
  radii: Float64Array;
  /** Of points. */
  strands: Strand[];
  pinned: number[];
  stuff: RodStuff;
}

/** Neighbours nearer than this share of the whole body's size are one node, as f32 could not tell their direction. */
const WELD_SHARE = 1e-5;
const MAX_SIZE = 1000;

/** One radius for all points, or one for each. */
export function checkRadii(call: string, radius: number | ArrayLike<number>, count: number): Float64Array {
  const check = (name: string, value: unknown): number =>
    checkRange(call, name, value, 1e-6, 10, 'It is in metres, whatever the scale: a rope has about 0.005.');
  if (typeof radius !== 'object' || radius === null) return new Float64Array(count).fill(check('radius', radius));
  if (radius.length !== count)
    refuse(call, `radius must be a number, or have one for each of the ${count} points`, show(radius), 'Try 0.005.');
  return Float64Array.from(radius, (value) => check('each radius', value));
}

/** Repeated points become one node. Returns the point that each node is, and the node of each point. */
function weldStrands({ points, strands }: StrandOrder, least: number) {
  const [here, there] = [vector(), vector()];
  const areApart = (a: number, b: number): boolean =>
    length(subtract(pointAt(points, a, here), pointAt(points, b, there), here)) > least;
  const sources: number[] = [];
  const nodes = new Int32Array(points.length / 3);
  const welded = strands.map(({ first, count, isClosed }) => {
    const start = sources.length;
    let end = first + count;
    while (isClosed && end > first + 1 && !areApart(end - 1, first)) nodes[--end] = start;
    for (let point = first; point < end; point++) {
      if (point === first || areApart(point, sources.at(-1)!)) sources.push(point);
      nodes[point] = sources.length - 1;
    }
    return { first: start, count: sources.length - start, isClosed };
  });
  return { sources, nodes, welded };
}

/** It throws before anything is stored. */
export function strandShapeOf(call: string, order: StrandOrder): { shape: ParticleShape; rods: RodShape } {
  const { points, radii, stuff } = order;
  const vertices = new Uint32Array(radii.length).map((_, vertex) => vertex);
  const { size } = boundsOf(points, vertices);
  if (size > MAX_SIZE)
    refuse(call, `points must be at most ${MAX_SIZE} m across`, `${size} m`, 'Use scale: 0.01 for centimetres.');
  const { sources, nodes, welded } = weldStrands(order, Math.max(WELD_SHARE * size, 1e-9));
  if (!welded.some(({ count }) => count > 1))
    refuse(call, 'a strand must have at least two distinct points', 'only one', 'Check that they are packed x, y, z.');
  if (welded.some(({ count, isClosed }) => isClosed && count < 3))
    refuse(call, 'a closed rod must have at least three distinct points', 'two', 'Add points, or leave it open.');

  const rest = new Float64Array(3 * sources.length).map((_, i) => points[3 * sources[Math.floor(i / 3)] + (i % 3)]);
  const rods = shapeRods(
    rest,
    Float64Array.from(sources, (point) => radii[point]),
    welded,
  );
  const triangles = strandsAlong(rods.next);
  const shape = {
    rest,
    masses: massesOf(rods, stuff),
    triangles,
    pinned: [...new Set(order.pinned.map((point) => nodes[point]))],
    vertices: {
      nodes,
      sides: new Float32Array(nodes.length).fill(1),
      indices: strandsAlong(linkStrands(radii.length, order.strands).next),
    },
    spacing: (3 * rods.restLengths.reduce((sum, each) => sum + each)) / triangles.length,
    thickness: rods.radii.reduce((most, radius) => Math.max(most, radius)),
  };
  return { shape, rods };
}
