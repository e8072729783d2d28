// A soft solid in the water. Its hull is cut from its surface, and rides on its nodes.
import { visibleMove } from '../adaptive/switching.as';
import { Collider, Core } from '../contact/collider.as';
import { refitTree } from '../contact/tree.as';
import { Buffer } from '../host.as';
import { Vectors, element } from '../math/arrays.as';
import { cross, dot, getX, getY, getZ, higher, length, lower, splat, xyz, zero } from '../math/lanes.as';
import { removeRigidMotion } from '../solids/factor.as';
import { Solid } from '../solids/model.as';
import { feel, feeling, stir } from './forces.as';
import { Hull, crestUnder, shapeHull, turnHull, volumeOf } from './hull.as';
import { Load } from './load.as';
import { Water } from './water.as';

const scratch = changetype<Buffer>(memory.data(16, 16));
/** The surface of the solid that was last measured, in its frame's axes. */
const outline = changetype<Collider>(memory.data(offsetof<Collider>(), 16));
let middle = f32x4(0, 0, 0, 0);

/** Returns the address of the sides of its box. `shapeSolid` comes next. */
export function measureSolid(solid: Solid): usize {
  const surface = solid.surface, vertices = changetype<Vectors>(scratch.reserve(16 * surface.vertexCount));
  let low = splat(Infinity), high = splat(-Infinity);
  for (let v = 0; v < surface.vertexCount; v++) {
    vertices[v] = xyz(solid.pointValue(solid.nodes, surface.points[v]));
    low = lower(low, vertices[v]);
    high = higher(high, vertices[v]);
  }
  refitTree(solid.tree, vertices);
  solid.treeIsCurrent = 0;
  outline.core = Core.SolidMesh;
  outline.tree = solid.tree;
  outline.vertices = vertices;
  outline.size = high - low;
  middle = (low + high) * splat(0.5);
  return changetype<usize>(outline) + offsetof<Collider>('size');
}

function nearestNode(solid: Solid, point: v128): i32 {
  let nearest = 0, least: f32 = Infinity;
  for (let i = 0; i < solid.nodeCount; i++) {
    const away = xyz(point - solid.nodes[i]), distance = dot(away, away);
    if (distance >= least) continue;
    least = distance;
    nearest = i;
  }
  return nearest;
}

/** The surface is a simplified one, so the volumes are scaled to add up to the true `volume`. */
export function shapeSolid(hull: Hull, solid: Solid, volume: f32, countX: i32, countY: i32, countZ: i32): void {
  hull.size = outline.size;
  shapeHull(hull, outline, getX(middle), getY(middle), getZ(middle), countX, countY, countZ);
  for (let i = 0; i < hull.count; i++) {
    const point = hull.restPoints[i], node = nearestNode(solid, point);
    const offset = element(solid.nodeRotations, node).transposeTimes(xyz(point - solid.nodes[node]));
    hull.carriers[i] = node;
    hull.restPoints[i] = f32x4.replace_lane(offset, 3, volumeOf(point) * volume / hull.volume);
  }
  if (hull.count > 0) hull.grainVolume *= volume / hull.volume;
  hull.volume = volume;
}

/** (x, y, z) is its origin. */
export function placeSolid(water: Water, hull: Hull, solid: Solid, x: f32, y: f32, z: f32): void {
  const origin = f32x4(x, y, z, 0);
  let low = origin, high = origin;
  turnHull(hull, solid.rotation);
  for (let i = 0; i < hull.count; i++) {
    const rest = hull.restPoints[i], node = hull.carriers[i];
    const point = origin + solid.rotation.times(solid.nodes[node] + element(solid.nodeRotations, node).times(rest));
    hull.points[i] = v128.shuffle<f32>(point, rest, 0, 1, 2, 7);
    low = lower(low, point);
    high = higher(high, point);
  }
  hull.crest = crestUnder(water, low, high);
}

/** @inline */
function velocityOf(solid: Solid, node: i32, lever: v128): v128 {
  return solid.velocity + cross(solid.angularVelocity, lever) + (solid.isRigid ? zero() : solid.rotation.times(solid.velocities[node]));
}

/** Sums the load that moves its frame. */
export function loadSolid(water: Water, hull: Hull, solid: Solid, x: f32, y: f32, z: f32, load: Load, stirs: bool): void {
  const centre = f32x4(x, y, z, 0);
  for (let i = 0; i < hull.count; i++) {
    const point = hull.points[i], velocity = velocityOf(solid, hull.carriers[i], xyz(point) - centre);
    if (!feel(water, hull, point, velocity)) continue;
    load.addFeeling(centre, velocity);
    if (stirs) stir(water);
  }
  load.endHull(water, hull);
  load.velocity = solid.velocity;
  load.spin = solid.angularVelocity;
  load.inverseMass = solid.model.clamped ? zero() : xyz(splat(1 / solid.model.mass));
  load.inverseInertia.setRotated(solid.rotation, solid.localInverseInertia);
}

/**
 * Gives each node the water's force on it, less what would move the whole. A rigid solid knows nothing of these forces, so one
 * that they may visibly bend is kept from going rigid. Returns whether it already has, and must be woken.
 */
export function bendSolid(water: Water, hull: Hull, solid: Solid, x: f32, y: f32, z: f32): bool {
  const model = solid.model, rotation = solid.rotation, count = solid.nodeCount, kicks = changetype<Vectors>(scratch.reserve(16 * count));
  const centre = f32x4(x, y, z, 0), h = splat(water.timestep), perMass = hull.volume / model.mass;
  // A node that would bob within a step is eased. All are eased alike, as a jump at the waterline would keep the solid trembling.
  const bobbing = water.density * perMass * abs(getY(water.gravity)) * water.timestep * water.timestep / hull.grainHeight;
  for (let i = 0; i < count; i++) {
    const lever = rotation.times(solid.nodes[i]), mass = model.masses[i];
    kicks[i] = zero();
    if (!feel(water, hull, f32x4.replace_lane(centre + lever, 3, mass * perMass), velocityOf(solid, i, lever))) continue;
    const kick = feeling.pressure / splat(mass + mass * bobbing) + (feeling.force - feeling.pressure) / (splat(mass) + feeling.resistances * h);
    kicks[i] = rotation.transposeTimes(kick * h) * solid.freedom.splat(i);
  }
  removeRigidMotion(model, solid.nodes, solid.localInverseInertia, kicks);
  let impulses: f32 = 0;
  for (let i = 0; i < count; i++) {
    impulses += model.masses[i] * length(kicks[i]);
    if (!solid.isRigid) solid.velocities[i] = solid.velocities[i] + kicks[i];
  }
  const isSeen = impulses * water.timestep * model.give * model.lag > visibleMove(solid);
  if (isSeen) solid.isCalm = false;
  return isSeen && solid.isRigid != 0 && !solid.regions.isForced;
}
