// Colliders as the grid sees them.
import { Collider, Core, probeCollider } from '../contact/collider.as';
import { probe, probeMesh } from '../contact/probe.as';
import { Obstacle } from '../fluids/obstacle.as';
import { higher, rowX, rowZ, splat, xyz, zero } from '../math/lanes.as';

const thickened = changetype<Collider>(memory.data(offsetof<Collider>(), 16));

/** Its shape, but if that is a box, thick enough for the cells whose middles are in it to make a wall with no gap. */
export function sealingShape(obstacle: Obstacle, cellSize: f32): Collider {
  const shape = obstacle.shape;
  if (shape.core != Core.Box) return shape;
  const alongX = rowX(obstacle.rotationX, obstacle.rotationY, obstacle.rotationZ, zero());
  const alongZ = rowZ(obstacle.rotationX, obstacle.rotationY, obstacle.rotationZ, zero());
  const least = higher(f32x4.abs(alongX), f32x4.abs(alongZ)) * splat(0.501 * cellSize) - splat(shape.radius);
  thickened.size = xyz(higher(shape.size, least));
  thickened.radius = shape.radius;
  return thickened;
}

/** From a point in its own axes, negative inside. Any mesh is taken to be solid behind its faces, so a hull needs no deck. */
export function distanceTo(shape: Collider, point: v128): f32 {
  if (shape.core < Core.SolidMesh) probeCollider(shape, point, 0);
  else if (probeMesh(shape.tree, shape.vertices, point, 1e15, false, null)) probe.distance -= shape.radius;
  else return Infinity;
  return probe.distance;
}
