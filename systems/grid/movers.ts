// Lays out the Rapier bodies that move through a staggered grid, and hands them what its solves did to them.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import {
  type Vector,
  ZERO,
  add,
  addScaled,
  compose,
  copy,
  invert,
  isEqual,
  length,
  quaternion,
  rotate,
  scale,
  set,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { ObstacleLayout } from '../../kernels/generated.js';
import type { GridLayout, MoverLayout } from '../../kernels/liquids/generated.js';
import type { Cause } from '../containment/faults.js';
import { isFinite } from '../containment/rigidFaults.js';
import type { Fluid } from '../fluids/fluid.js';
import type { Obstacles } from '../fluids/obstacles.js';
import type { Coupling } from '../rapier/coupling.js';
import { findBody } from '../rapier/handles.js';
import { inverseInertiaOf } from '../rapier/inertia.js';
import { Roster } from '../roster.js';

/** Of the binary that has the grid. */
export interface GridLayouts {
  Grid: typeof GridLayout;
  Mover: typeof MoverLayout;
}

/** A kinematic body that is faster than this has been put somewhere else, and pushed nothing on the way, m/s. */
const TELEPORT_SPEED = 50;

/** m/s gained in one step. */
const THROWING_SPEED = 5;
/** No sound solve gives a body this much in one step, m/s. */
const RUNAWAY_SPEED = 1e4;

const [scratch, centre, impulse] = [vector(), vector(), vector()];
const [turn, inverse] = [quaternion(), quaternion()];

export class Movers {
  private address = 0;
  private capacity = 0;
  private readonly handles = new Roster<number>();

  /** `origin` is where the grid measures from, in the world. */
  constructor(
    private readonly fluid: Fluid,
    private readonly layouts: GridLayouts,
    private readonly grid: number,
    private readonly origin: Vector,
  ) {}

  /** Gives the grid the obstacles of a search of the box from `low` to `high`, and their bodies. */
  store(obstacles: Obstacles, low: Vector, high: Vector): void {
    const { arena, layer } = this.fluid;
    const { heap } = layer.context;
    const { Grid, Mover } = this.layouts;
    const { movers } = obstacles;
    if (movers.count > this.capacity) {
      this.address = arena.replace(this.address, 2 * movers.count * Mover.byteLength);
      this.capacity = 2 * movers.count;
    }
    heap.setInt(this.grid + Grid.obstacles, obstacles.address);
    heap.setInt(this.grid + Grid.obstacleCount, obstacles.count);
    heap.setInt(this.grid + Grid.movers, this.address);
    heap.setInt(this.grid + Grid.moverCount, movers.count);
    if (obstacles.hasFixedChanged) heap.setInt(this.grid + Grid.hasFixedChanged, 1);
    heap.i32.fill(0, this.address >> 2, (this.address + movers.count * Mover.byteLength) >> 2);
    this.handles.count = 0;
    for (let m = 0; m < movers.count; m++) this.storeBody(movers.items[m], this.address + m * Mover.byteLength);
    this.measureVolumes(obstacles, low, high);
  }

  /**
   * A load far beyond a body's weight is borne by whatever the body leans on. If that has given way, Rapier has thrown the
   * body. It is put back to where the step found it. Call this before the search.
   */
  catchThrown(): void {
    const { immersed, layer } = this.fluid;
    for (let i = 0; i < immersed.all.length; i++) {
      const { force, torque } = immersed.all[i];
      const body = immersed.bodyOf(immersed.all[i]);
      const track = body?.isDynamic() ? (layer.rigidSide as Coupling).poses.trackOf(body) : undefined;
      if (!body || !track) continue;
      const mostGain = (length(force) * layer.context.timestep) / body.mass();
      if (!(mostGain > THROWING_SPEED)) continue;
      if (length(subtract(body.linvel(scratch), track.velocity, scratch)) < THROWING_SPEED) continue;
      body.setTranslation(track.position, true);
      body.setRotation(track.rotation, true);
      body.setLinvel(track.velocity, true);
      body.setAngvel(ZERO, true);
      layer.context.rigid.propagateModifiedBodyPositionsToColliders();
      copy(copy(ZERO, force), torque);
    }
  }

  /** What is wrong with the impulses that solves of so many seconds have left for the grid's movers, if anything is. */
  fault(seconds: number): Cause | undefined {
    const { heap } = this.fluid.layer.context;
    const { Grid, Mover } = this.layouts;
    for (let m = 0; m < heap.getInt(this.grid + Grid.moverCount); m++) {
      const at = heap.getInt(this.grid + Grid.movers) + m * Mover.byteLength;
      if (!heap.getInt(at + Mover.isDynamic)) continue;
      addScaled(
        heap.getVector(at + Mover.impulse, impulse),
        heap.getVector(at + Mover.borneForce, scratch),
        -seconds,
        impulse,
      );
      if (!isFinite(impulse) || !isFinite(heap.getVector(at + Mover.angularImpulse, scratch))) return 'non-finite';
      if (length(impulse) * heap.getFloat(at + Mover.inverseMass) > RUNAWAY_SPEED) return 'runaway';
    }
    return undefined;
  }

  /** After solves that took `seconds` in all. */
  handBack(seconds: number): void {
    const { immersed, layer } = this.fluid;
    const { heap, rigid } = layer.context;
    const { Grid, Mover } = this.layouts;
    const mass = heap.getFloat(this.grid + Grid.cellMass);
    const size = heap.getFloat(this.grid + Grid.cellSize);
    for (let m = 0; m < this.handles.count; m++) {
      // The grid's owner may have moved the list, to add movers of its own.
      const at = heap.getInt(this.grid + Grid.movers) + m * Mover.byteLength;
      const body = findBody(rigid, this.handles.items[m]);
      if (!body) continue;
      const bather = heap.getInt(at + Mover.isWet) ? immersed.touch(body, this.fluid.hasSurface) : undefined;
      if (!body.isDynamic()) continue;
      scale(heap.getVector(at + Mover.impulse, impulse), mass, impulse);
      if (bather) scale(impulse, 1 / seconds, bather.force);
      addScaled(impulse, heap.getVector(at + Mover.borneForce, scratch), -mass * seconds, impulse);
      if (!isEqual(impulse, ZERO)) body.applyImpulse(impulse, true);
      scale(heap.getVector(at + Mover.angularImpulse, impulse), mass * size, impulse);
      if (bather) scale(impulse, 1 / seconds, bather.torque);
      addScaled(impulse, heap.getVector(at + Mover.borneTorque, scratch), -mass * size * seconds, impulse);
      if (!isEqual(impulse, ZERO)) body.applyTorqueImpulse(impulse, true);
    }
  }

  private storeBody(body: RigidBody, at: number): void {
    const { heap } = this.fluid.layer.context;
    const { Grid, Mover } = this.layouts;
    const mass = heap.getFloat(this.grid + Grid.cellMass);
    const size = heap.getFloat(this.grid + Grid.cellSize);
    this.handles.add(body.handle);
    heap.setVector(at + Mover.centre, scale(subtract(body.worldCom(centre), this.origin, scratch), 1 / size, scratch));
    if (!body.isDynamic() && length(body.linvel(scratch)) > TELEPORT_SPEED) return;
    heap.setVector(at + Mover.velocity, body.linvel(scratch));
    heap.setVector(at + Mover.spin, scale(body.angvel(scratch), size, scratch));
    this.storePath(body, at);
    if (!body.isDynamic()) return;
    heap.setInt(at + Mover.isDynamic, 1);
    heap.setInt(at + Mover.takesBallast, 1);
    heap.setVector(at + Mover.inverseMass, scale(body.effectiveInvMass(scratch), mass, scratch));
    const e = inverseInertiaOf(body);
    const unit = mass * size * size;
    heap.setVector(at + Mover.inverseInertiaX, scale(set(scratch, e[0], e[1], e[2]), unit, scratch));
    heap.setVector(at + Mover.inverseInertiaY, scale(set(scratch, e[1], e[3], e[4]), unit, scratch));
    heap.setVector(at + Mover.inverseInertiaZ, scale(set(scratch, e[2], e[4], e[5]), unit, scratch));
    const borne = this.fluid.immersed.find(body);
    if (!borne) return;
    heap.setVector(at + Mover.borneForce, scale(borne.force, 1 / mass, scratch));
    heap.setVector(at + Mover.borneTorque, scale(borne.torque, 1 / (mass * size), scratch));
  }

  /** Takes the centre of mass in `centre`. */
  private storePath(body: RigidBody, at: number): void {
    const { context, rigidSide } = this.fluid.layer;
    const { heap, timestep } = context;
    const track = (rigidSide as Coupling).poses.trackOf(body);
    if (!track) return;
    heap.setVector(at + this.layouts.Mover.gained, subtract(body.linvel(scratch), track.velocity, scratch));
    add(track.position, rotate(track.rotation, body.localCom(scratch), scratch), scratch);
    heap.setVector(at + this.layouts.Mover.travel, scale(subtract(centre, scratch, scratch), 1 / timestep, scratch));
    compose(body.rotation(turn), invert(track.rotation, inverse), turn);
    // The angle is near enough 6·sin(θ/2) / (2 + cos(θ/2)).
    const perSine = (turn.w < 0 ? -6 : 6) / (2 + Math.abs(turn.w));
    heap.setVector(at + this.layouts.Mover.turn, scale(copy(turn, scratch), perSine / timestep, scratch));
  }

  private measureVolumes(obstacles: Obstacles, low: Vector, high: Vector): void {
    const { heap } = this.fluid.layer.context;
    const { Grid, Mover } = this.layouts;
    const size = heap.getFloat(this.grid + Grid.cellSize);
    const { colliders } = obstacles;
    for (let i = 0; i < obstacles.count; i++) {
      const at = obstacles.address + i * ObstacleLayout.byteLength;
      if (heap.getInt(at + ObstacleLayout.body) < 0) continue;
      const volume = this.address + heap.getInt(at + ObstacleLayout.mover) * Mover.byteLength + Mover.volume;
      const from = subtract(heap.getVector(at + ObstacleLayout.low, scratch), low, scratch);
      const to = subtract(high, heap.getVector(at + ObstacleLayout.high, centre), centre);
      const isCutOff = Math.min(from.x, from.y, from.z, to.x, to.y, to.z) < size / 100;
      // The grid sees only the skin of a mesh.
      if (isCutOff || heap.getFloat(at + ObstacleLayout.thickness) === 0) heap.setFloat(volume, -Infinity);
      else if (i === 0 || colliders.items[i] !== colliders.items[i - 1])
        heap.f32[volume >> 2] += colliders.items[i].volume() / (size * size * size);
    }
  }
}
