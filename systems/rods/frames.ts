// The material frames of a body's edges, between steps.
import { edgeOf } from '../../geometry/rodShape.js';
import { type Quaternion, type Vector, dot, normalize, pointAt, rotate, set, vector } from '../../geometry/vectors.js';
import { EdgeFrameLayout as Frame, RodLayout as Layout } from '../../kernels/generated.js';
import type { RodBody } from './rodBody.js';

const scratch = vector();

/** The index in the heap's f64 of a node's lane of its Frame. */
export function frameOf({ arena: { heap }, address }: RodBody, node: number): number {
  const place = heap.getInt(heap.getInt(address + Layout.places) + 4 * node);
  return (heap.getInt(address + Layout.frames) + (place >> 1) * Frame.byteLength) / 8 + (place & 1);
}

/** A ring's first joint is solved after its last edge. */
function jointOf(body: RodBody, node: number): number {
  const previous = body.rods.previous[node];
  return previous > node ? frameOf(body, previous) + Frame.byteLength / 8 : frameOf(body, node);
}

const read = (f64: Float64Array, at: number): Vector => set(scratch, f64[at], f64[at + 2], f64[at + 4]);

function write(f64: Float64Array, at: number, { x, y, z }: Vector): void {
  [f64[at], f64[at + 2], f64[at + 4]] = [x, y, z];
}

function forEachEdge(body: RodBody, visit: (f64: Float64Array, at: number, node: number) => void): void {
  body.rods.next.forEach((next, node) => next >= 0 && visit(body.arena.heap.f64, frameOf(body, node), node));
}

/** Gives them the directions that they were given, turned by a rotation, and leaves them still and slack. */
export function resetFrames(body: RodBody, rotation: Quaternion): void {
  const { rods } = body;
  forEachEdge(body, (f64, at, node) => {
    write(f64, at + Frame.tx / 8, rotate(rotation, normalize(edgeOf(rods, node, scratch), scratch), scratch));
    write(f64, at + Frame.dx / 8, rotate(rotation, pointAt(rods.directors, node, scratch), scratch));
    f64[at + Frame.turn / 8] = f64[at + Frame.spin / 8] = f64[at + Frame.tension / 8] = 0;
    f64[jointOf(body, node) + Frame.twist / 8] = rods.twists[node];
  });
}

export function turnFrames(body: RodBody, rotation: Quaternion): void {
  forEachEdge(body, (f64, at) => {
    for (const field of [Frame.tx, Frame.dx]) write(f64, at + field / 8, rotate(rotation, read(f64, at + field / 8)));
  });
}

/** Sets each edge turning about itself as it would in a rigid motion. */
export function spinFrames(body: RodBody, angularVelocity: Vector): void {
  forEachEdge(body, (f64, at) => (f64[at + Frame.spin / 8] = dot(angularVelocity, read(f64, at + Frame.tx / 8))));
}

/** Returns a function that puts the frames back once the strands have been stored afresh, given the old node of each new one. */
export function keepFrames(body: RodBody): (sources: number[]) => void {
  const { heap } = body.arena;
  const fieldCount = Frame.byteLength / 16;
  const kept = new Float64Array(2 * fieldCount * body.nodeCount);
  // Those that the last step began with are still drawn.
  const forEachNumber = (visit: (at: number, node: number, index: number) => void): void => {
    const earlier = (heap.getInt(body.address + Layout.nextFrames) - heap.getInt(body.address + Layout.frames)) / 8;
    forEachEdge(body, (_, at, node) => {
      for (let field = 0; field < fieldCount; field++) {
        const now = (16 * field === Frame.twist ? jointOf(body, node) : at) + 2 * field;
        visit(now, node, field);
        visit(now + earlier, node, fieldCount + field);
      }
    });
  };
  forEachNumber((at, node, index) => (kept[2 * fieldCount * node + index] = heap.f64[at]));
  return (sources) => forEachNumber((at, node, index) => (heap.f64[at] = kept[2 * fieldCount * sources[node] + index]));
}
