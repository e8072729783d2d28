// What the wind does to dynamic bodies. All loads here are over the air's density.
import { Core } from '../contact/collider.as';
import { Obstacle } from '../fluids/obstacle.as';
import { Floats, element } from '../math/arrays.as';
import { cross, dot, higher, length, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { halfSizeOf } from './extent.as';
import { Lattice } from './lattice.as';
import { influenceAt, windAt } from './sampling.as';
import { MovingLink } from './solids.as';

/** Coefficients of drag, of a face that is square to the wind, a cylinder across it, and a sphere. */
const FLAT_DRAG: f32 = 1.1;
const CYLINDER_DRAG: f32 = 1;
const SPHERE_DRAG: f32 = 0.47;
/** Any other shape meets this share of the drag of its bounding box. */
const BOX_SHARE: f32 = 0.7;

@unmanaged
export class WindLoad {
  force: v128;
  torque: v128;
  /** How fast the force and the torque can change with the body's velocity and spin. */
  damping: f32;
  spinDamping: f32;
  /** Whether the lattice has any of it. */
  isResolved: i32;

  @inline add(arm: v128, force: v128, damping: f32): void {
    this.force += force;
    this.torque += cross(arm, force);
    this.damping += damping;
    this.spinDamping += damping * dot(arm, arm);
  }
}

/** A rounded box, as flat faces, quarter cylinders and a sphere. A face is pushed along its normal, so a plate has lift. */
function addDrag(lattice: Lattice, obstacle: Obstacle, exposure: f32, load: WindLoad): void {
  const point = (obstacle.low + obstacle.high) * splat(0.5), influence = exposure * influenceAt(lattice, point);
  if (!(influence > 0)) return;
  const flow = obstacle.rotation.transposeTimes(windAt(lattice, point) - obstacle.velocityAt(point)), speed = length(flow);
  const half = halfSizeOf(obstacle), radius = obstacle.shape.radius, share: f32 = obstacle.shape.core == Core.Box ? 1 : BOX_SHARE;
  const faces = v128.shuffle<f32>(half, half, 1, 2, 0, 3) * v128.shuffle<f32>(half, half, 2, 0, 1, 3) * splat(4 * FLAT_DRAG * share * speed);
  const edges = half * f32x4.sqrt(higher(splat(speed * speed) - flow * flow, zero())) * splat(4 * CYLINDER_DRAG * radius);
  const resistance = xyz(faces + splat(sumLanes(edges) + SPHERE_DRAG * Mathf.PI * radius * radius * speed) - edges) * splat(influence / 2);
  const force = obstacle.rotation.times(resistance * flow);
  load.add(point - obstacle.centre, force, length(force) / (speed + 1e-9));
}

/**
 * The momentum that the links have passed in `steps` lattice steps, which stand for `seconds`, measured in each wall's own frame, and drag for the
 * obstacles that have none. A flat lattice's slice stands for the whole depth of an obstacle. `exposures` has the share of each that is not under water.
 */
export function sumLoads(lattice: Lattice, obstacles: Obstacle, exposures: Floats, count: i32, steps: i32, seconds: f32, loads: WindLoad, bodyCount: i32): void {
  memory.fill(changetype<usize>(loads), 0, changetype<usize>(element(loads, bodyCount)) - changetype<usize>(loads));
  const unit = lattice.unitSpeed, size = lattice.cellSize, perExchange = (unit * unit) / <f32>steps;
  for (let i = 0, k = 0; i < count; i++) {
    const obstacle = element(obstacles, i), firstLink = k, links = changetype<MovingLink>(lattice.movingLinks.address);
    while (k < lattice.movingLinkCount && element(links, k).obstacle == i) k++;
    if (obstacle.body < 0) continue;
    const load = element(loads, obstacle.body);
    if (k == firstLink) addDrag(lattice, obstacle, exposures[i], load);
    else load.isResolved = 1;
    const area = exposures[i] * size * (lattice.directionCount == 19 ? size : sumLanes(v128.andnot(obstacle.high - obstacle.low, lattice.deep)));
    for (let j = firstLink; j < k; j++) {
      const link = element(links, j), direction = lattice.direction(link.code & 31);
      const force = direction.vector * splat(link.exchanged * perExchange) - link.velocity * splat(link.kick) + link.swallowed * splat(size / seconds);
      load.add(v128.and(link.point - obstacle.centre, lattice.deep), force * splat(area), 2 * direction.weight * area * unit);
    }
  }
}
