// Puts on the heap a fine mesh that is drawn in place of a body's own.
import { pointAt, subtract, vector } from '../../geometry/vectors.js';
import { RiderLayout as Rider, RidingLayout, SeatLayout } from '../../kernels/particles/generated.js';
import { particleKernels } from './kernels.js';
import type { ParticleBody } from './particleBody.js';

/** In the frame of the body's rest shape. */
export interface DrawnMesh {
  positions: Float64Array;
  normals: Float32Array;
  indices: Uint32Array;
  /** Whether it is the caller's `mesh`, of which the body has only some vertices. */
  isMesh: boolean;
}

/** Returns the address of the kernels' Riding, and the nearest node to each vertex. */
export function storeRiding(
  body: ParticleBody,
  { positions, normals }: DrawnMesh,
): { address: number; nodes: Int32Array } {
  const { arena, triangles, shape } = body;
  const { heap } = body.layer.context;
  const kernels = particleKernels(body.layer.context);
  const [triangleCount, riderCount] = [triangles.length / 3, positions.length / 3];
  const address = arena.allocate(RidingLayout.byteLength);
  const riders = arena.allocate(riderCount * Rider.byteLength);
  const seats = arena.allocate(triangleCount * SeatLayout.byteLength);
  heap.setInts(address, RidingLayout, { triangleCount, triangles: arena.ints(triangles), seats, riderCount, riders });
  const [firstNode, point] = [pointAt(shape.rest, 0), vector()];
  for (let vertex = 0, at = riders; vertex < riderCount; vertex++, at += Rider.byteLength) {
    heap.setVector(at + Rider.place, subtract(pointAt(positions, vertex, point), firstNode, point));
    heap.setVector(at + Rider.normal, pointAt(normals, vertex, point));
  }
  kernels.seatRiders(body.address, address);
  const nodes = new Int32Array(riderCount).map((_, vertex) => {
    const at = riders + vertex * Rider.byteLength;
    const { x, y, z } = heap.getVector(at + Rider.weights, point);
    return heap.getInt(at + (x >= y && x >= z ? Rider.node0 : y >= z ? Rider.node1 : Rider.node2));
  });
  return { address, nodes };
}
