// Makes bodies sag-free in their first step, which is when the layer first knows what they rest on. Those that start in
// one step are balanced together.
//
// Under a frame budget that step only finds their contacts. They are put back, and wait outside the simulation while the
// backlog does the work.
import { hasComponent } from 'bitecs';
import { type Sliced, inSlices } from '../../geometry/slices.js';
import { type Vector, scale } from '../../geometry/vectors.js';
import { MessageLayout as Message } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { Participant } from '../contact/types.js';
import type { BodyState, GameBody } from '../gameBody.js';
import type { Prestress } from '../prestress.js';
import { BALANCED, type Verdict, reportOf } from '../sagReport.js';
import { bound } from '../saving.js';
import { Balance } from './balance.js';
import { type Group, keyOf, survey } from './survey.js';

/** The most free nodes that are balanced together. */
export const MAX_SAG_FREE_NODES = 20_000;
/** The backlog's jobs go by entity, and this one is for several. */
const JOB = -1;
const LEFT_PLAIN: Verdict = { residual: 1, isUnstable: false, isLimited: true };

interface Order {
  describe(body: GameBody): Prestress[];
  beforeStep?(body: GameBody): void;
}

export class SagFreeStart implements Participant {
  /** By entity. A solid may still be pending. */
  private readonly waiting = new Map<number, Order>();
  /** Those that are being worked on. */
  private batch: GameBody[] = [];
  /** Those that this has taken out of the simulation. */
  private readonly held = new Set<GameBody>();
  /** As they were before this step. */
  private readonly states = new Map<GameBody, BodyState>();
  /** What the constraints are to start from, by their keys, N. */
  private readonly forces = new Map<string, Vector>();
  private surveyedStep = -1;

  constructor(private readonly layer: ContactLayer) {
    const { watchers, components, schedule } = layer.context;
    layer.participants.push(this);
    layer.awaitsBalance = this.waiting;
    // Before the budget plans the step, and after the layer has finished it.
    schedule.add('solve', 'sagFree', bound(this, this.admit), -2);
    schedule.add('solve', 'sagFree', bound(this, this.putBack), 1);
    watchers.onRemove(components.SoftBody, bound(this, this.forget));
  }

  private forget(entity: number): void {
    this.waiting.delete(entity);
    this.restart(entity);
  }

  /** `beforeStep` is called before the step in which `describe` will be. */
  add<Body extends GameBody>(
    entity: number,
    describe: (body: Body) => Prestress[],
    beforeStep?: (body: Body) => void,
  ): void {
    this.waiting.set(entity, { describe, beforeStep });
  }

  /** If a body is being worked on, drops that work. The next step begins it again. */
  restart(entity: number): void {
    if (!this.batch.some((body) => body.entity === entity)) return;
    this.layer.context.backlog.cancel(JOB);
    this.batch = [];
  }

  constrain(): void {
    const { step } = this.layer.context.clock;
    if (this.surveyedStep === step) return;
    this.surveyedStep = step;
    if (this.states.size > 0) this.begin();
    if (this.forces.size > 0) this.preload();
  }

  private admit(): void {
    const { layer, waiting, held, states } = this;
    if (waiting.size + held.size === 0) return;
    const { world, components } = layer.context;
    const bodies = [...waiting.keys()].map((entity) => layer.bodyOf(entity) as GameBody | undefined);
    const mustWait = this.batch.length > 0 || bodies.includes(undefined);
    for (const body of held) {
      if (mustWait && (waiting.has(body.entity) || this.batch.includes(body))) continue;
      held.delete(body);
      if (layer.bodyOf(body.entity) === body) body.isEnabled = !hasComponent(world, body.entity, components.Disabled);
    }
    for (const body of bodies) {
      if (body && mustWait) this.hold(body);
      else if (body?.isEnabled) states.set(body, body.state());
    }
    for (const body of states.keys()) waiting.get(body.entity)!.beforeStep?.(body);
  }

  private hold(body: GameBody): void {
    body.isEnabled = false;
    this.held.add(body);
  }

  /** One that was added asleep goes on waiting. */
  private begin(): void {
    const { layer } = this;
    const { backlog, clock } = layer.context;
    this.batch = [...this.states.keys()].filter(({ parts }) => parts[0].startedStep === clock.step);
    if (this.batch.length === 0) return;
    const pieces = this.batch.map((body) => this.waiting.get(body.entity)!.describe(body));
    const job = this.prepare(pieces, survey(layer, pieces.flat()));
    if (!backlog.begin(job)) backlog.add(JOB, job);
  }

  private putBack(): void {
    if (this.states.size === 0) return;
    for (const body of this.batch) {
      const state = this.states.get(body)!;
      body.placeAtRest(state);
      this.layer.hold(body, true);
      body.launch(state.velocity, state.angularVelocity);
      this.hold(body);
    }
    this.states.clear();
  }

  private *prepare(pieces: Prestress[][], groups: Group[]): Sliced {
    const verdicts = new Map<Prestress, Verdict>();
    yield;
    for (const group of groups) yield* judge(group, verdicts);
    for (const [index, body] of this.batch.entries()) {
      for (const piece of pieces[index]) if (verdicts.get(piece) !== LEFT_PLAIN) yield* piece.commit();
      body.sagReport = reportOf(pieces[index].map((piece) => verdicts.get(piece)!));
      this.waiting.delete(body.entity);
    }
    for (const { links, pieces: members } of groups)
      if ([...members.keys()].every((piece) => verdicts.get(piece)!.residual <= BALANCED))
        for (const { key, force } of links) this.forces.set(key, force);
    this.batch = [];
  }

  /** Otherwise a body would spring out of shape while its contacts took up their loads. */
  private preload(): void {
    const { heap, kernels, timestep } = this.layer.context;
    for (let index = 0, count = kernels.constraintCount(); index < count; index++) {
      const constraint = kernels.constraintAt(index);
      const force = this.forces.get(keyOf(heap, constraint));
      if (!force) continue;
      heap.setVector(kernels.messageAddress() + Message.u, scale(force, timestep * timestep));
      kernels.preloadConstraint(constraint);
    }
    this.forces.clear();
  }
}

/** A piece that reaches a limit and still does not balance is left plain, as its rest states would only distort it. */
function* judge(group: Group, verdicts: Map<Prestress, Verdict>): Sliced {
  for (const piece of group.pieces.keys()) verdicts.set(piece, LEFT_PLAIN);
  if (group.masses.length > MAX_SAG_FREE_NODES) return;
  for (const { elements } of group.placed) yield* inSlices(elements.count, 50, (element) => elements.measure(element));
  const balance = new Balance(group);
  yield* balance.solve();
  const residuals = [...group.pieces.values()].map((numbers) => balance.residualOf([...numbers].filter((n) => n >= 0)));
  const isUnstable = residuals.every((residual) => residual <= BALANCED) && !(yield* balance.isStable());
  [...group.pieces.keys()].forEach((piece, index) => {
    const residual = residuals[index];
    const isLimited = piece.elements.some(({ isAtLimit }) => isAtLimit.includes(1));
    if (residual <= (isLimited ? BALANCED : Infinity))
      verdicts.set(piece, { residual, isUnstable, isLimited, stiffening: piece.stiffening() });
  });
}
