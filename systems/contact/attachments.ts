// Attachments: a point of a soft body held to a point of the world, of a Rapier body or of another soft body.
import { addEntity, removeEntity } from 'bitecs';
import { addRow, rowOf } from '../../components/rows.js';
import {
  IDENTITY,
  type Vector,
  add,
  addScaled,
  copy,
  dot,
  invert,
  isEqual,
  quaternion,
  rotate,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { AttachmentEndLayout as End, AttachmentLayout as Layout, BodyLayout as Body } from '../../kernels/generated.js';
import { findBody } from '../rapier/handles.js';
import { bound } from '../saving.js';
import type { ContactLayer } from './layer.js';
import type { MaterialPoint, Part, Participant, SoftBody } from './types.js';

export type Target =
  | { kind: 'world'; point: Vector }
  /** `anchor` is in the body's own frame. */
  | { kind: 'rigid'; handle: number; anchor: Vector | undefined }
  | { kind: 'soft'; point: MaterialPoint };

export interface Strength {
  stiffness: number;
  maxForce: number;
  breakForce: number;
}

export interface Link {
  /** Pins have no entity, and are as strong as need be. */
  readonly entity: number | undefined;
  readonly row: number;
  readonly address: number;
  readonly point: MaterialPoint;
  body: SoftBody;
  otherBody: SoftBody | undefined;
  /** The Rapier body and the anchor in its frame. */
  readonly handle: number | undefined;
  readonly anchor: Vector;
  /** For a point of the world: a kernel Body that carries it, and where it is to be at the end of the next step. */
  readonly carrier: number | undefined;
  readonly goal: Vector;
  addedStep: number;
}

const FIRST_END = Layout.ends;
const SECOND_END = Layout.ends + End.byteLength;
const RECORD_BYTES = SECOND_END + End.byteLength;

/** m/s. */
const REEL_SPEED = 4;
/** rad/s. */
const QUIET_TWIST = 0.02;

const scratch = vector();
const scratchRotation = quaternion();
const position = vector();

export class Attachments implements Participant {
  readonly links: Link[] = [];

  constructor(private readonly layer: ContactLayer) {
    const { watchers, components } = layer.context;
    // First, so that the Rapier bodies it brings into the solve get their own contacts and joints mirrored.
    layer.participants.unshift(this);
    layer.context.schedule.add('solve', 'attachments', bound(this, this.breakOverloaded));
    watchers.onRemove(components.Attachment, bound(this, this.releaseLinkOf));
  }

  private releaseLinkOf(entity: number): void {
    const link = this.linkOf(entity);
    if (link) this.release(link);
  }

  linkOf(entity: number): Link | undefined {
    return this.links.find((link) => link.entity === entity);
  }

  /** Where a material point is in the world. */
  locate({ part, nodes, weights }: MaterialPoint): Vector {
    const { heap } = this.layer.context;
    const local = vector();
    for (let k = 0; k < 4; k++)
      addScaled(
        local,
        heap.getVector(heap.getInt(part.address + Body.nodes) + 16 * nodes[k], scratch),
        weights[k],
        local,
      );
    rotate(heap.getQuaternion(part.address + Body.orientation, scratchRotation), local, local);
    return add(local, heap.getPosition(part.address + Body.originX, scratch));
  }

  /** Without a strength it is a pin. */
  add(point: MaterialPoint, target: Target, strength?: Strength): Link {
    const { layer } = this;
    const { heap, world, components, kernels, rigid } = layer.context;
    const here = this.locate(point);
    const address = heap.allocate(RECORD_BYTES + (target.kind === 'world' ? Body.byteLength : 0));
    const entity = strength && addEntity(world);
    const link: Link = {
      entity,
      row: entity === undefined ? -1 : rowOf(world, entity),
      address,
      point,
      body: point.part.body,
      otherBody: target.kind === 'soft' ? target.point.part.body : undefined,
      handle: target.kind === 'rigid' ? target.handle : undefined,
      anchor: vector(),
      carrier: target.kind === 'world' ? address + RECORD_BYTES : undefined,
      goal: copy(target.kind === 'world' ? target.point : here),
      addedStep: -1,
    };
    heap.setInt(address + Layout.id, layer.newId());
    this.storeEnd(address + FIRST_END, point);
    if (target.kind === 'soft') {
      this.storeEnd(address + SECOND_END, target.point);
      heap.setVector(address + Layout.separation, subtract(this.locate(target.point), here));
      kernels.fixSeparation(address);
      layer.sleep.wake(target.point.part.body);
    } else if (target.kind === 'rigid') {
      const body = rigid.getRigidBody(target.handle);
      copy(target.anchor ?? rotate(invert(body.rotation()), subtract(here, body.translation())), link.anchor);
      body.wakeUp();
    } else {
      const carrier = link.carrier!;
      heap.setInt(address + SECOND_END + End.body, carrier);
      heap.setQuaternion(carrier + Body.orientation, IDENTITY);
      kernels.clearBodyStep(carrier);
      this.place(link, link.goal);
    }
    this.links.push(link);
    layer.sleep.wake(link.body);
    if (strength) addRow(world, entity!, components.Attachment, { ...strength, force: 0 });
    return link;
  }

  /** Carries a point of the world to `goal` over the next step. */
  move(link: Link, goal: Vector): void {
    if (!isEqual(goal, link.goal)) this.layer.sleep.wake(link.body);
    copy(goal, link.goal);
  }

  /** Puts a point of the world at `goal` at once. */
  place(link: Link, goal: Vector): void {
    this.layer.context.heap.setPosition(link.carrier! + Body.originX, copy(goal, link.goal));
  }

  /** Follows a part whose nodes have been given new numbers. */
  renumber(part: Part, numbers: ArrayLike<number>): void {
    const { heap } = this.layer.context;
    for (const { address, point } of this.links) {
      for (const end of [address + FIRST_END, address + SECOND_END]) {
        if (heap.getInt(end + End.body) !== part.address) continue;
        for (let at = end + End.nodes; at < end + End.nodes + 16; at += 4) heap.setInt(at, numbers[heap.getInt(at)]);
      }
      if (point.part === part) point.nodes = Array.from(point.nodes, (node) => numbers[node]);
    }
  }

  /** Follows a part that others have replaced, in its own body or in new ones. An attachment to a point with no new home breaks. */
  rehome(part: Part, homeOf: (point: MaterialPoint) => MaterialPoint | undefined): void {
    const { heap } = this.layer.context;
    const homeless = new Set<Link>();
    for (const link of this.links) {
      for (const end of [link.address + FIRST_END, link.address + SECOND_END]) {
        if (heap.getInt(end + End.body) !== part.address) continue;
        const [nodes, weights] = [(end + End.nodes) >> 2, (end + End.weights) >> 2];
        const home = homeOf({
          part,
          nodes: heap.i32.slice(nodes, nodes + 4),
          weights: heap.f32.slice(weights, weights + 4),
        });
        if (!home) {
          homeless.add(link);
          continue;
        }
        this.storeEnd(end, home);
        if (end === link.address + FIRST_END) link.body = Object.assign(link.point, home).part.body;
        else link.otherBody = home.part.body;
      }
    }
    for (const link of homeless) this.snap(link);
  }

  /** The lowest node of a part, above `after`, that an attachment holds, or else `limit`. */
  nextHeld(part: Part, after: number, limit: number): number {
    const { heap } = this.layer.context;
    for (let i = 0; i < 2 * this.links.length; i++) {
      const end = this.links[i >> 1].address + (i & 1 ? SECOND_END : FIRST_END);
      const node = heap.getInt(end + End.nodes);
      if (heap.getInt(end + End.body) === part.address && node > after && node < limit) limit = node;
    }
    return limit;
  }

  wakeDisturbed(): void {
    const { links, layer } = this;
    for (let i = links.length - 1; i >= 0; i--) {
      const link = links[i];
      // A game that hears of one break may remove other attachments.
      if (!link) continue;
      if (link.handle === undefined) {
        if (
          link.otherBody &&
          link.otherBody.isAsleep !== link.body.isAsleep &&
          link.otherBody.isEnabled &&
          link.body.isEnabled
        ) {
          layer.sleep.wake(link.body.isAsleep ? link.body : link.otherBody);
        }
        continue;
      }
      const body = findBody(layer.context.rigid, link.handle);
      if (!body) {
        this.snap(link);
        continue;
      }
      // Here `goal` is where the anchor was when the soft body last moved with it.
      add(rotate(body.rotation(scratchRotation), link.anchor, position), body.translation(scratch), position);
      const hasMoved = link.body.isAsleep && dot(subtract(position, link.goal, scratch), scratch) > 1e-10;
      // A rod that is being twisted may not move at all.
      const isClamp = layer.context.heap.getInt(link.address + Layout.clamps) !== 0;
      if (hasMoved || (isClamp && dot(body.angvel(scratch), scratch) > QUIET_TWIST * QUIET_TWIST))
        layer.sleep.wake(link.body);
    }
  }

  constrain(): void {
    const { links, layer } = this;
    const { heap, kernels, clock, timestep, components, rigid } = layer.context;
    for (let i = 0; i < links.length; i++) {
      const link = links[i];
      const { address, row, carrier, handle } = link;
      if (link.addedStep === clock.step || !isActive(link.body) || (link.otherBody && !isActive(link.otherBody)))
        continue;
      if (link.otherBody && layer.containment.keepsApart(link.body, link.otherBody)) continue;
      if (handle !== undefined) {
        const mirror = layer.rigidSide.mirror(handle);
        if (!mirror) continue;
        heap.setInt(address + SECOND_END + End.body, mirror.address);
        heap.setVector(
          address + SECOND_END + End.weights,
          subtract(link.anchor, rigid.getRigidBody(handle).localCom(scratch), scratch),
        );
      } else if (carrier) {
        heap.setVector(
          carrier + Body.travel,
          subtract(link.goal, heap.getPosition(carrier + Body.originX, scratch), scratch),
        );
      }
      const { stiffness, maxForce, breakForce } = components.Attachment;
      // Held to its breaking force, so that it cannot give one enormous tug before it breaks.
      heap.f32[(address + Layout.maxImpulse) >> 2] =
        row < 0 ? Infinity : Math.min(maxForce[row], 1.01 * breakForce[row]) * timestep * timestep;
      heap.f32[(address + Layout.compliance) >> 2] = row < 0 ? 0 : 1 / (stiffness[row] * timestep * timestep);
      heap.f32[(address + Layout.reel) >> 2] = REEL_SPEED * timestep;
      link.addedStep = clock.step;
      kernels.addAttachment(address);
    }
  }

  /** After the step, as breaking one removes an entity and so may call the game. */
  private breakOverloaded(): void {
    const { links } = this;
    const { heap, kernels, clock, timestep, components } = this.layer.context;
    for (let i = links.length - 1; i >= 0; i--) {
      const link = links[i];
      if (link?.addedStep !== clock.step) continue;
      if (link.carrier) this.place(link, link.goal);
      if (link.row < 0) continue;
      kernels.measurePull(link.address);
      components.Attachment.force[link.row] = heap.f32[(link.address + Layout.pull) >> 2] / (timestep * timestep);
      if (components.Attachment.force[link.row] > components.Attachment.breakForce[link.row]) this.snap(link);
    }
    const { events, breaks } = this.layer.touches;
    if (breaks.length > 0) events.push(...breaks.splice(0));
  }

  fellAsleep(body: SoftBody): void {
    for (const link of this.links) {
      if (link.body !== body || link.handle === undefined) continue;
      const rigidBody = findBody(this.layer.context.rigid, link.handle);
      if (rigidBody) add(rotate(rigidBody.rotation(), link.anchor), rigidBody.translation(), link.goal);
    }
  }

  disturbed(body: SoftBody): void {
    for (const link of this.links) {
      if (link.body === body) this.wakeRigidEnd(link);
    }
  }

  removed(body: SoftBody): void {
    for (const link of this.links.filter((candidate) => candidate.body === body || candidate.otherBody === body)) {
      if (link.body === body) this.remove(link);
      else this.snap(link);
    }
  }

  remove(link: Link): void {
    if (link.entity === undefined) this.release(link);
    else removeEntity(this.layer.context.world, link.entity);
  }

  private snap(link: Link): void {
    this.layer.touches.breaks.push({ type: 'break', attachment: link.entity!, entity: link.body.entity });
    this.remove(link);
  }

  private wakeRigidEnd({ handle }: Link): void {
    if (handle !== undefined) findBody(this.layer.context.rigid, handle)?.wakeUp();
  }

  private release(link: Link): void {
    const { layer } = this;
    this.links.splice(this.links.indexOf(link), 1);
    layer.sleep.wake(link.body);
    if (link.otherBody) layer.sleep.wake(link.otherBody);
    this.wakeRigidEnd(link);
    layer.context.heap.release(link.address);
  }

  private storeEnd(address: number, { part, nodes, weights }: MaterialPoint): void {
    const { heap } = this.layer.context;
    heap.f32.set(weights, (address + End.weights) >> 2);
    heap.i32.set(nodes, (address + End.nodes) >> 2);
    heap.setInt(address + End.body, part.address);
  }
}

const isActive = (body: SoftBody): boolean => body.isEnabled && !body.isAsleep;
