// Finds the Rapier colliders in a fluid's reach, and lays them out for its kernels.
import type { Collider, RigidBody } from '@dimforge/rapier3d-compat';
import {
  AXES,
  type Vector,
  ZERO,
  add,
  addScaled,
  compose,
  copy,
  copyQuaternion,
  invert,
  isEqual,
  quaternion,
  rotate,
  scale,
  set,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { ObstacleLayout as Layout } from '../../kernels/generated.js';
import { groupsInteract } from '../contact/types.js';
import { isFinitePose, isSoundBody } from '../containment/rigidFaults.js';
import type { ColliderMirror, StoredCore } from '../rapier/colliderMirrors.js';
import type { Coupling } from '../rapier/coupling.js';
import { slotOf } from '../rapier/handles.js';
import { Roster } from '../roster.js';
import type { Fluid } from './fluid.js';

/** How a collider was when it was last counted as changed. */
export class Sighting {
  round = -1;
  cores: StoredCore[] | undefined;
  readonly position = vector();
  readonly rotation = quaternion();

  constructor(readonly handle: number) {}
}

const [centre, half, position, corePosition, scratch] = [vector(), vector(), vector(), vector(), vector()];
const [rotation, coreRotation, inverse] = [quaternion(), quaternion(), quaternion()];

export const isSolid = (collider: Collider): boolean =>
  !collider.isSensor() && groupsInteract(-1, collider.solverGroups());

/** Adds it if it is not there. */
function placeIn(bodies: Roster<RigidBody>, body: RigidBody): number {
  for (let i = bodies.count - 1; i >= 0; i--) if (bodies.items[i] === body) return i;
  bodies.add(body);
  return bodies.count - 1;
}

export class Obstacles {
  /** Of `count` Obstacle records. A compound collider has several. */
  address = 0;
  count = 0;
  /** For each record, its collider. */
  readonly colliders = new Roster<Collider>();
  /** The dynamic bodies among them. Like the colliders, they are good only for this step. */
  readonly bodies = new Roster<RigidBody>();
  /** Those and the kinematic ones. */
  readonly movers = new Roster<RigidBody>();
  /** Whether a fixed collider has come, gone, moved or changed shape since the last search, and whether any other has. */
  hasFixedChanged = false;
  hasMovingChanged = false;
  private capacity = 0;
  private round = 0;
  private fixedCount = 0;
  private movingCount = 0;
  private readonly sightings: (Sighting | undefined)[] = [];

  /** `origin` is what the kernels measure from. A body that has crept less than `stillness`, m, has not changed. */
  constructor(
    private readonly fluid: Fluid,
    private readonly origin: Vector,
    private readonly stillness: number,
    private readonly admits: (collider: Collider) => boolean = isSolid,
  ) {}

  /** The box is measured from the origin. Rapier's queries miss colliders made since its last step, so a caller may list its own. */
  search(low: Vector, high: Vector, candidates?: Roster<Collider>): void {
    const coupling = this.fluid.layer.rigidSide as Coupling;
    const groups = this.fluid.collisionGroups;
    addScaled(add(this.origin, low, centre), scale(subtract(high, low, half), 0.5, half), 1, centre);
    const found = candidates ?? coupling.collidersIn(centre, half);
    this.count = this.colliders.count = this.bodies.count = this.movers.count = 0;
    this.hasFixedChanged = this.hasMovingChanged = false;
    this.round++;
    let [fixedCount, movingCount] = [0, 0];
    // If the search is cut short, the next finds everything changed.
    const lastFixedCount = this.fixedCount;
    const lastMovingCount = this.movingCount;
    this.forget();
    for (let i = 0; i < found.count; i++) {
      const collider = found.items[i];
      if (!collider.isEnabled() || !groupsInteract(groups, collider.collisionGroups()) || !this.admits(collider))
        continue;
      const mirror = coupling.shapeOf(collider);
      const parent = collider.parent();
      const body = parent?.isFixed() ? null : parent;
      if (body && !isSoundBody(body)) coupling.poses.mend(body);
      if (!isFinitePose(collider.translation(position), collider.rotation(rotation))) continue;
      const hasChanged = this.hasChanged(mirror, body?.isDynamic() ? this.stillness : 0);
      if (body) movingCount++;
      else fixedCount++;
      if (body) this.hasMovingChanged ||= hasChanged;
      else this.hasFixedChanged ||= hasChanged;
      for (let k = 0; k < mirror.cores.length; k++) this.store(collider, mirror.cores[k], body, low, high);
    }
    this.hasFixedChanged ||= fixedCount !== lastFixedCount;
    this.hasMovingChanged ||= movingCount !== lastMovingCount;
    this.fixedCount = fixedCount;
    this.movingCount = movingCount;
  }

  forget(): void {
    this.fixedCount = this.movingCount = -1;
  }

  private hasChanged(mirror: ColliderMirror, tolerance: number): boolean {
    const slot = slotOf(mirror);
    if (this.sightings[slot]?.handle !== mirror.handle) this.sightings[slot] = new Sighting(mirror.handle);
    const last = this.sightings[slot];
    const wasThere = last.round === this.round - 1 && last.cores === mirror.cores;
    last.round = this.round;
    if (wasThere && isEqual(position, last.position) && isEqual(rotation, last.rotation)) return false;
    const shift = largestOf(subtract(position, last.position, scratch));
    const swing = 2 * largestOf(subtract(rotation, last.rotation, scratch)) * mirror.reach;
    if (wasThere && shift + swing < tolerance) return false;
    last.cores = mirror.cores;
    copy(position, last.position);
    copyQuaternion(rotation, last.rotation);
    return true;
  }

  private store(collider: Collider, core: StoredCore, body: RigidBody | null, low: Vector, high: Vector): void {
    const { heap } = this.fluid.layer.context;
    if (this.count === this.capacity) this.grow();
    const at = this.address + this.count * Layout.byteLength;
    compose(rotation, core.rotation, coreRotation);
    subtract(add(position, rotate(rotation, core.position, scratch), corePosition), this.origin, corePosition);
    heap.setVector(
      at + Layout.localOrigin,
      scale(rotate(invert(coreRotation, inverse), corePosition, scratch), -1, scratch),
    );
    copy(ZERO, half);
    for (let axis = 0; axis < 3; axis++) {
      heap.setVector(at + Layout.rotationX + 16 * axis, rotate(coreRotation, AXES[axis], scratch));
      const extent = core.radius + (axis === 0 ? core.half.x : axis === 1 ? core.half.y : core.half.z);
      addScaled(half, set(scratch, Math.abs(scratch.x), Math.abs(scratch.y), Math.abs(scratch.z)), extent, half);
    }
    const { x, y, z } = add(corePosition, rotate(coreRotation, core.middle, scratch), scratch);
    heap.setVector(
      at + Layout.low,
      set(scratch, Math.max(x - half.x, low.x), Math.max(y - half.y, low.y), Math.max(z - half.z, low.z)),
    );
    heap.setVector(
      at + Layout.high,
      set(scratch, Math.min(x + half.x, high.x), Math.min(y + half.y, high.y), Math.min(z + half.z, high.z)),
    );
    heap.setVector(at + Layout.centre, body ? subtract(body.worldCom(scratch), this.origin, scratch) : ZERO);
    heap.setVector(at + Layout.velocity, body ? body.linvel(scratch) : ZERO);
    heap.setVector(at + Layout.spin, body ? body.angvel(scratch) : ZERO);
    heap.setInt(at + Layout.shape, core.address);
    heap.setInt(at + Layout.isFixed, body ? 0 : 1);
    heap.setInt(at + Layout.body, body?.isDynamic() ? placeIn(this.bodies, body) : -1);
    heap.setInt(at + Layout.mover, body ? placeIn(this.movers, body) : -1);
    heap.setFloat(at + Layout.thickness, core.thickness);
    heap.setInt(at + Layout.index, this.count++);
    this.colliders.add(collider);
  }

  private grow(): void {
    const { arena } = this.fluid;
    const old = this.address;
    this.address = arena.allocate((2 * this.capacity + 8) * Layout.byteLength);
    this.capacity = 2 * this.capacity + 8;
    if (!old) return;
    arena.heap.i32.copyWithin(this.address >> 2, old >> 2, (old + this.count * Layout.byteLength) >> 2);
    arena.free(old);
  }
}

const largestOf = ({ x, y, z }: Vector): number => Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
