// Reads and writes what a piece of a solid holds in its own frame.
import { type Vector, add, invert, quaternion, rotate, subtract, vector } from '../../geometry/vectors.js';
import { SolidLayout as Layout } from '../../kernels/generated.js';
import type { Pose } from '../gameBody.js';
import type { SolidPart } from '../solids/solidBody.js';

export function frameOf({ body, address }: SolidPart): Pose {
  const { heap } = body.arena;
  return {
    position: heap.getPosition(address + Layout.originX, vector()),
    rotation: heap.getQuaternion(address + Layout.orientation, quaternion()),
  };
}

export const toFrame = ({ position, rotation }: Pose, point: Vector): Vector =>
  rotate(invert(rotation), subtract(point, position));
export const toWorld = ({ position, rotation }: Pose, point: Vector): Vector => add(position, rotate(rotation, point));

/** Packed x, y, z. `field` is the address of a pointer to a vector for each node. */
export function readNodeVectors({ body, stored }: SolidPart, field: number): Float64Array {
  const { f32, i32 } = body.arena.heap;
  const values = new Float64Array(3 * stored.nodeCount);
  for (let node = 0, from = i32[field >> 2] >> 2; node < stored.nodeCount; node++, from += 4)
    for (let k = 0; k < 3; k++) values[3 * node + k] = f32[from + k];
  return values;
}

export function writeNodeVectors({ body, stored }: SolidPart, field: number, values: Float64Array): void {
  const { f32, i32 } = body.arena.heap;
  for (let node = 0, to = i32[field >> 2] >> 2; node < stored.nodeCount; node++, to += 4)
    for (let k = 0; k < 3; k++) f32[to + k] = values[3 * node + k];
}
