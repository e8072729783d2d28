// Turns the solved contacts of each step into events.
import { add, scale, vector } from '../../geometry/vectors.js';
import { BodyLayout as Body, TouchLayout } from '../../kernels/generated.js';
import type { BreakEvent, ContactEvent, PhysicsEvent, SnapEvent, TearEvent } from '../events.js';
import { constant } from '../saving.js';
import type { ContactLayer } from './layer.js';
import type { SoftBody } from './types.js';

/** A soft body or a collider. */
export interface Owner {
  body: SoftBody | undefined;
  collider: number | undefined;
}

interface Touch {
  body: SoftBody;
  other: Owner;
  sensor: boolean;
  began: ContactEvent;
  beganStep: number;
  seenStep: number;
}

/** The normal is towards the soft body. */
export type Push = Pick<ContactEvent, 'speed' | 'point' | 'normal'> & { collider: number };

const push: Push = { collider: 0, speed: 0, point: vector(), normal: vector() };

export class Touches {
  /** The events of this frame. */
  events: PhysicsEvent[] = [];
  /** Breaks that have yet to be reported. One can happen between steps, when no frame is collecting events. */
  readonly breaks: (BreakEvent | TearEvent | SnapEvent)[] = [];
  /** Told when a soft body pushes on a collider, with the impulse, N·s. */
  onPush: ((body: SoftBody, push: Push, impulse: number) => void) | undefined = undefined;
  private readonly owners = new Map<number, Owner>();
  private readonly all: Touch[] = [];

  constructor(private readonly layer: ContactLayer) {}

  name(id: number, owner: Owner): void {
    this.owners.set(id, owner);
  }

  forget(id: number): void {
    this.owners.delete(id);
  }

  recordSensor(body: SoftBody, other: Owner): void {
    (this.find(body, other) ?? this.begin(body, other, true)).seenStep = this.layer.context.clock.step;
  }

  /** A touch begins with the first push, and lasts while the surfaces stay close. */
  recordContacts(): void {
    const { kernels, heap, clock } = this.layer.context;
    const summary = kernels.touchAddress();
    for (let index = 0, count = kernels.constraintCount(); index < count;) {
      index = kernels.summariseTouch(index);
      if (heap.getInt(summary + TouchLayout.isClose) === 0) continue;
      const first = this.owners.get(heap.getInt(summary + TouchLayout.firstId))!;
      const second = this.owners.get(heap.getInt(summary + TouchLayout.secondId))!;
      if (first.body === second.body) continue;
      const isSwapped = !first.body || (second.body !== undefined && second.body.parts[0].id < first.body.parts[0].id);
      const body = isSwapped ? second.body! : first.body!;
      const other = isSwapped ? first : second;
      const isPushing = heap.f32[(summary + TouchLayout.pressure) >> 2] > 0;
      const touch = this.find(body, other) ?? (isPushing ? this.begin(body, other, false) : undefined);
      if (!touch) continue;
      touch.seenStep = clock.step;
      if (isPushing && touch.beganStep === clock.step) this.describe(touch.began, summary, isSwapped);
      if (isPushing && this.onPush && other.collider !== undefined) {
        push.collider = other.collider;
        push.speed = -Infinity;
        this.describe(push, summary, isSwapped);
        this.onPush(body, push, heap.getFloat(summary + TouchLayout.pressure) / this.layer.context.timestep);
      }
    }
  }

  endStaleTouches(): void {
    const { all } = this;
    for (let i = all.length - 1; i >= 0; i--) {
      const touch = all[i];
      const { body, other } = touch;
      if (touch.seenStep === this.layer.context.clock.step || (body.isAsleep && (other.body?.isAsleep ?? true)))
        continue;
      this.events.push(this.end(i));
    }
  }

  /** For a body whose entity goes on as another. Returns the events, which must come before any of that one's. */
  endTouchesOf(body: SoftBody): ContactEvent[] {
    const ends: ContactEvent[] = [];
    for (let i = this.all.length - 1; i >= 0; i--)
      if (this.all[i].body === body || this.all[i].other.body === body) ends.push(this.end(i));
    return ends;
  }

  private end(index: number): ContactEvent {
    const [touch] = this.all.splice(index, 1);
    const list = touch.body.touches;
    list.splice(list.indexOf(touch), 1);
    return { ...touch.began, type: 'end', speed: 0, point: vector(), normal: vector() };
  }

  private find(body: SoftBody, other: Owner): Touch | undefined {
    const list = body.touches as Touch[];
    for (let i = 0; i < list.length; i++) {
      if (list[i].other.body === other.body && list[i].other.collider === other.collider) return list[i];
    }
    return undefined;
  }

  private begin(body: SoftBody, other: Owner, sensor: boolean): Touch {
    const { step } = this.layer.context.clock;
    const { entity } = body;
    const began: ContactEvent = {
      type: 'begin',
      entity,
      other: other.body?.entity,
      collider: other.collider,
      sensor,
      speed: 0,
      point: vector(),
      normal: vector(),
    };
    const touch = { body, other, sensor, began: constant(began), beganStep: step, seenStep: step };
    body.touches.push(touch);
    this.all.push(touch);
    this.events.push(began);
    return touch;
  }

  /** A pair's contacts come in several runs. The fastest describes it. */
  private describe(event: Omit<Push, 'collider'>, summary: number, isSwapped: boolean): void {
    const { heap, timestep } = this.layer.context;
    const speed = heap.getFloat(summary + TouchLayout.closing) / timestep;
    if (speed >= event.speed) {
      event.speed = speed;
      const body = heap.getInt(summary + TouchLayout.body);
      add(
        heap.getPosition(body + Body.originX, event.point),
        heap.getVector(body + Body.travel, vector()),
        event.point,
      );
      add(event.point, heap.getVector(summary + TouchLayout.point, vector()), event.point);
      scale(heap.getVector(summary + TouchLayout.normal, event.normal), isSwapped ? -1 : 1, event.normal);
    }
  }
}
