// Soft bodies in shallow water. Each part is a hull, and has a load.
import { type Vector, addScaled, subtract, vector } from '../../geometry/vectors.js';
import { BodyLayout as Body, SolidLayout } from '../../kernels/generated.js';
import { LoadLayout as Load } from '../../kernels/shallow/generated.js';
import { type Part, type SoftBody, groupsInteract } from '../contact/types.js';
import type { GrainPiece } from '../grains/grainPiece.js';
import type { ParticleBody } from '../particles/particleBody.js';
import type { RodStuff } from '../rods/section.js';
import { Roster } from '../roster.js';
import { bound } from '../saving.js';
import type { SolidPart } from '../solids/solidBody.js';
import { allocateHull, grainCounts, hasLoadChanged, hullBytesFor, isStill } from './floats.js';
import { type KeptRecord, Records } from './records.js';
import type { ShallowWater } from './shallowWater.js';

/** Of cloth and springs, which have no volume of their own, over the water's. They float awash. */
const WET_CLOTH_DENSITY = 0.9;
/** Just before soft bodies start their step. */
const PUSH_ORDER = -1;

/** A piece of bonded grains has a solid's frame, but no elements for the water to bend. */
type Framed = SolidPart | GrainPiece;

const [origin, push, spin] = [vector(), vector(), vector()];

const isPinnedOrGone = (part: Framed): boolean =>
  ('model' in part ? part.model : part).isClamped || !(part.body as SoftBody).parts.includes(part);

export class SoftFloats {
  private readonly hulls: Records;
  readonly loads: Records;
  /** The parts that reach the water in this step, and their records. */
  private readonly parts = new Roster<Part>();
  private readonly hullOf = new Roster<number>();
  private readonly loadOf = new Roster<KeptRecord>();
  readonly release: () => void;

  constructor(private readonly water: ShallowWater) {
    this.hulls = new Records(water.arena);
    this.loads = new Records(water.arena);
    this.release = water.layer.context.schedule.add('solve', 'fluid loads', bound(this, this.push), PUSH_ORDER);
  }

  forgetAll(): void {
    this.hulls.clear();
    this.loads.clear();
    this.parts.count = 0;
  }

  gather(found: Roster<number>): void {
    const { bodies } = this.water.layer;
    this.hulls.startRound();
    this.loads.startRound();
    this.parts.count = this.hullOf.count = this.loadOf.count = 0;
    for (let i = 0; i < bodies.length; i++) {
      for (let k = 0; k < bodies[i].parts.length; k++) {
        const part = bodies[i].parts[k];
        if (this.reachesWater(part)) found.add(this.place(part));
      }
    }
  }

  /** Returns whether they are all still. */
  load(stirs: boolean): boolean {
    const { kernels, address, layer, immersed } = this.water;
    const { heap } = layer.context;
    let areAllStill = true;
    for (let i = 0; i < this.parts.count; i++) {
      const part = this.parts.items[i];
      const { body } = part;
      const load = this.loadOf.items[i].address;
      kernels.startLoad(load);
      if (this.isSolid(part)) this.loadSolid(i, stirs);
      else kernels.loadParticles(address, this.hullOf.items[i], part.address, load, Number(body.isAsleep));
      if (heap.getInt(load + Load.isWet)) immersed.touchSoft(body);
      if (hasLoadChanged(heap, load)) layer.sleep.wake(body);
      areAllStill &&= isStill(heap, load);
    }
    return areAllStill;
  }

  /** Whether one that was in the water has woken or gone, or another has come. */
  hasAnyStirred(): boolean {
    const { bodies } = this.water.layer;
    for (let i = 0; i < this.parts.count; i++) {
      const { isAsleep, isEnabled } = this.parts.items[i].body;
      if (!isAsleep || !isEnabled) return true;
    }
    for (let i = 0; i < bodies.length; i++) {
      for (let k = 0; k < bodies[i].parts.length && !bodies[i].isAsleep; k++)
        if (this.reachesWater(bodies[i].parts[k])) return true;
    }
    return false;
  }

  /** The contact layer would keep them awake, as it sees nothing hold them up. Returns false if any may not sleep. */
  lull(): boolean {
    const { sleep, context } = this.water.layer;
    const { items, count } = this.parts;
    for (let i = 0; i < count; i++) if (!context.components.SoftBody.canSleep[items[i].body.row]) return false;
    const bodies = new Set<SoftBody>(items.slice(0, count).map(({ body }) => body));
    for (const body of bodies) if (!body.isAsleep) sleep.putToSleep([body]);
    return true;
  }

  private isSolid({ address }: Part): boolean {
    return this.water.arena.heap.getInt(address + Body.isSubstepped) === 0;
  }

  private originOf({ address }: Part): Vector {
    const { arena, grid } = this.water;
    return subtract(arena.heap.getPosition(address + Body.originX, origin), grid.origin, origin);
  }

  private reachesWater(part: Part): boolean {
    const { kernels, address, layer, collisionGroups } = this.water;
    const { isEnabled, row } = part.body;
    if (!isEnabled || !groupsInteract(collisionGroups, layer.context.components.SoftBody.collisionGroups[row]))
      return false;
    const { x, y, z } = this.originOf(part);
    return kernels.softReachesWater(address, part.address, x, y, z) !== 0;
  }

  /** Returns its hull. */
  private place(part: Part): number {
    const hull = this.isSolid(part) ? this.placeSolid(part as Framed) : this.placeParticles(part as ParticleBody);
    this.parts.add(part);
    this.hullOf.add(hull);
    this.loadOf.add(this.loads.find(part.id) ?? this.loads.create(part.id, Load.byteLength));
    return hull;
  }

  private placeSolid(part: Framed): number {
    const { kernels, address } = this.water;
    const hull = this.hulls.find(part.id)?.address ?? this.shapeSolid(part);
    const { x, y, z } = this.originOf(part);
    kernels.placeSolid(address, hull, part.address, x, y, z);
    return hull;
  }

  private shapeSolid(part: Framed): number {
    const { id, address } = part;
    const { kernels, arena, grid } = this.water;
    const size = arena.heap.getVector(kernels.measureSolid(address), vector());
    const [x, y, z] = grainCounts([size.x, size.y, size.z], false, grid.cellSize);
    const hull = allocateHull(arena.heap, this.hulls, id, x * y * z).address;
    const volume = 'volume' in part ? part.volume : part.mass / part.body.elasticity.density;
    kernels.shapeSolid(hull, address, volume, x, y, z);
    return hull;
  }

  private placeParticles(body: ParticleBody & { stuff?: RodStuff }): number {
    const { kernels, address, arena, grid } = this.water;
    const { id, mass, shape, stuff, nodeCount } = body;
    const known = this.hulls.find(id);
    // A body that tears gains nodes.
    const hull = known?.bytes === hullBytesFor(nodeCount) ? known : allocateHull(arena.heap, this.hulls, id, nodeCount);
    const volume = shape.volume || mass / (stuff?.density ?? WET_CLOTH_DENSITY * grid.density);
    const { x, y, z } = this.originOf(body);
    kernels.placeParticles(address, hull.address, body.address, x, y, z, mass, volume, shape.volume ? 1 : 0);
    return hull.address;
  }

  private loadSolid(index: number, stirs: boolean): void {
    const { kernels, address, layer } = this.water;
    const part = this.parts.items[index];
    const hull = this.hullOf.items[index];
    const record = this.loadOf.items[index];
    const load = record.address;
    const { x, y, z } = this.originOf(part);
    const { isAsleep } = part.body;
    kernels.loadSolid(address, hull, part.address, x, y, z, load, Number(stirs));
    kernels.solveLoad(address, load, Number(this.loads.isContinuing(record) && !isAsleep));
    if (!isAsleep && 'elasticity' in part.body && kernels.bendSolid(address, hull, part.address, x, y, z))
      layer.context.kernels.wakeAll(part.address);
  }

  private push(): void {
    const { heap, timestep } = this.water.layer.context;
    for (let i = 0; i < this.parts.count && this.water.isEnabled; i++) {
      const part = this.parts.items[i] as Framed;
      if (!part.body.isEnabled || part.body.isAsleep || !this.isSolid(part) || isPinnedOrGone(part)) continue;
      const load = this.loadOf.items[i].address;
      addScaled(part.buoyancy, heap.getVector(load + Load.force, push), 1 / part.mass, part.buoyancy);
      const momentum = part.address + SolidLayout.angularMomentum;
      heap.getVector(load + Load.torque, push);
      heap.setVector(momentum, addScaled(heap.getVector(momentum, spin), push, timestep, spin));
    }
  }
}
