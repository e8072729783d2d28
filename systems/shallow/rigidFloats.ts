// Rapier's bodies in shallow water. Each collider is a hull, and each dynamic body has a load.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import { set, vector } from '../../geometry/vectors.js';
import { ColliderLayout, ObstacleLayout } from '../../kernels/generated.js';
import { HullLayout, LoadLayout as Load } from '../../kernels/shallow/generated.js';
import type { StoredCore } from '../rapier/colliderMirrors.js';
import type { Coupling } from '../rapier/coupling.js';
import { inverseInertiaOf } from '../rapier/inertia.js';
import { Roster } from '../roster.js';
import { allocateHull, grainCounts, hasLoadChanged, isStill } from './floats.js';
import { type KeptRecord, Records } from './records.js';
import type { ShallowWater } from './shallowWater.js';

const scratch = vector();

export class RigidFloats {
  private readonly hulls: Records;
  readonly loads: Records;
  /** For each obstacle, the address of its hull if that reaches the water, or else 0. */
  private readonly hullOf = new Roster<number>();
  /** For each dynamic body, its load if it has such a hull. */
  private readonly loadOf = new Roster<KeptRecord | undefined>();
  /** Takes the loads of kinematic bodies. */
  private readonly unheeded: number;

  constructor(private readonly water: ShallowWater) {
    this.hulls = new Records(water.arena);
    this.loads = new Records(water.arena);
    this.unheeded = water.arena.allocate(Load.byteLength);
  }

  forgetAll(): void {
    this.hulls.clear();
    this.loads.clear();
  }

  gather(found: Roster<number>): void {
    const { kernels, address, obstacles, arena } = this.water;
    const { heap } = arena;
    this.hulls.startRound();
    this.hullOf.count = 0;
    kernels.clearSeals();
    for (let i = 0; i < obstacles.count; i++) {
      const obstacle = obstacles.address + i * ObstacleLayout.byteLength;
      const isNear = !heap.getInt(obstacle + ObstacleLayout.isFixed) && kernels.reachesWater(address, obstacle) !== 0;
      const hull = isNear ? this.hullFor(i, heap.getInt(obstacle + ObstacleLayout.shape)) : 0;
      this.hullOf.add(hull);
      if (!hull) continue;
      kernels.placeHull(address, hull, obstacle);
      found.add(hull);
      if (heap.getInt(obstacle + ObstacleLayout.body) < 0) kernels.findSeals(address, obstacle);
    }
  }

  /** Returns whether they are all still. */
  load(stirs: boolean): boolean {
    const { kernels, address, obstacles, arena, immersed } = this.water;
    const { heap } = arena;
    const { loadOf, unheeded } = this;
    const { bodies } = obstacles;
    this.loads.startRound();
    loadOf.count = 0;
    for (let b = 0; b < bodies.count; b++) loadOf.add(undefined);
    for (let i = 0; i < obstacles.count; i++) {
      const hull = this.hullOf.items[i];
      if (!hull) continue;
      const obstacle = obstacles.address + i * ObstacleLayout.byteLength;
      const b = heap.getInt(obstacle + ObstacleLayout.body);
      if (b < 0) kernels.startLoad(unheeded);
      const load = b < 0 ? unheeded : (loadOf.items[b] ??= this.startLoad(bodies.items[b])).address;
      kernels.loadHull(address, hull, obstacle, load, Number(stirs));
      if (b < 0 && heap.getInt(load + Load.isWet)) immersed.touch(obstacles.colliders.items[i].parent()!);
    }
    let areAllStill = true;
    for (let b = 0; b < bodies.count; b++) {
      const load = loadOf.items[b];
      if (load && !this.handOver(bodies.items[b], load)) areAllStill = false;
    }
    return areAllStill;
  }

  private hullFor(obstacle: number, shape: number): number {
    const { layer, obstacles, arena } = this.water;
    const id = arena.heap.getInt(shape + ColliderLayout.id);
    const known = this.hulls.find(id);
    if (known) return known.address;
    const { cores, isDetailed } = (layer.rigidSide as Coupling).shapeOf(obstacles.colliders.items[obstacle]);
    return this.createHull(
      cores.find((core) => core.id === id)!,
      isDetailed,
    );
  }

  private createHull({ id, address, middle, half, radius }: StoredCore, isDetailed: boolean): number {
    const { kernels, arena, grid } = this.water;
    const sides = [half.x, half.y, half.z].map((extent) => 2 * (extent + radius));
    const [x, y, z] = grainCounts(sides, !isDetailed && radius === 0, grid.cellSize);
    const hull = allocateHull(arena.heap, this.hulls, id, x * y * z);
    arena.heap.setVector(hull.address + HullLayout.size, vector(...sides));
    kernels.shapeHull(hull.address, address, middle.x, middle.y, middle.z, x, y, z);
    return hull.address;
  }

  private startLoad({ handle }: RigidBody): KeptRecord {
    const load = this.loads.find(handle) ?? this.loads.create(handle, Load.byteLength);
    this.water.kernels.startLoad(load.address);
    return load;
  }

  /** Returns whether it is still. */
  private handOver(body: RigidBody, record: KeptRecord): boolean {
    const { kernels, address, arena, immersed } = this.water;
    const { heap } = arena;
    const load = record.address;
    const elements = inverseInertiaOf(body);
    heap.setVector(load + Load.inverseMass, body.effectiveInvMass(scratch));
    heap.setVector(load + Load.inverseInertiaX, set(scratch, elements[0], elements[1], elements[2]));
    heap.setVector(load + Load.inverseInertiaY, set(scratch, elements[1], elements[3], elements[4]));
    heap.setVector(load + Load.inverseInertiaZ, set(scratch, elements[2], elements[4], elements[5]));
    kernels.solveLoad(address, load, Number(this.loads.isContinuing(record)));
    if (!heap.getInt(load + Load.isWet)) return true;

    const { force, torque } = immersed.touch(body);
    heap.getVector(load + Load.force, force);
    heap.getVector(load + Load.torque, torque);
    // Rapier would put a body to sleep that is drifting slowly, and would never see that the water has risen.
    const isBodyStill = isStill(heap, load);
    if (hasLoadChanged(heap, load) || !isBodyStill) body.wakeUp();
    return isBodyStill;
  }
}
