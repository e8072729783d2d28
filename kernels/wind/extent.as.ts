// How large an obstacle is, which decides whether the lattice can see it.
import { Core } from '../contact/collider.as';
import { Obstacle } from '../fluids/obstacle.as';
import { getX, getY, getZ, highestLane, larger, lowestLane, smaller, splat, xyz, zero } from '../math/lanes.as';

/** Half its size along its own axes, before rounding. */
export function halfSizeOf(obstacle: Obstacle): v128 {
  const shape = obstacle.shape, size = shape.size;
  if (shape.core == Core.Box) return xyz(size);
  if (shape.core == Core.HalfSpace) return f32x4(1e9, 1e9, 1e9, 0);
  if (shape.core < Core.HalfSpace) return f32x4(getX(size), getY(size), getX(size), 0);
  if (shape.tree.nodeCount == 0) return zero();
  const root = shape.tree.nodes;
  return f32x4(highestLane(root.highX) - lowestLane(root.lowX), highestLane(root.highY) - lowestLane(root.lowY), highestLane(root.highZ) - lowestLane(root.lowZ), 0) * splat(0.5);
}

/** The middle one of its three sizes, m: small for a pole, and large for a wall. */
export function widthOf(obstacle: Obstacle): f32 {
  const half = halfSizeOf(obstacle), x = getX(half), y = getY(half);
  return 2 * (obstacle.shape.radius + larger(smaller(x, y), smaller(larger(x, y), getZ(half))));
}
