// What lies behind the `Physics` object that a game holds.
import type * as Rapier from '@dimforge/rapier3d-compat';
import type { World } from 'bitecs';
import { type Components, createComponents } from '../components/index.js';
import { copy, vector } from '../geometry/vectors.js';
import type { Kernels } from '../kernels/generated.js';
import type { Heap } from '../kernels/heap.js';
import type { KernelInstance } from '../kernels/loader.js';
import { Births } from '../systems/births.js';
import { Backlog } from '../systems/budget/backlog.js';
import { Budget } from '../systems/budget/budget.js';
import type { BudgetReport } from '../systems/budget/report.js';
import type { Clock } from '../systems/clock.js';
import { Attachments } from '../systems/contact/attachments.js';
import { ContactLayer } from '../systems/contact/layer.js';
import { HeldErrors } from '../systems/containment/heldErrors.js';
import type { Context } from '../systems/context.js';
import type { GameBody } from '../systems/gameBody.js';
import { Coupling } from '../systems/rapier/coupling.js';
import { Schedule } from '../systems/schedule.js';
import { Watchers } from '../systems/watchers.js';
import { refuse, show } from './checks.js';

/** A Rapier world with soft bodies in it. Make one with `createPhysics`. */
export interface Physics {
  /** The bitECS world. Soft bodies and attachments are its entities. */
  readonly world: World;
  /** The Rapier world. */
  readonly rigid: Rapier.World;
  readonly components: Components;
}

export class Engine implements Physics, Context {
  static readonly unsaved = [
    'kernels',
    'kernelsOf',
    'instances',
    'threads',
    'rigid',
    'state',
    'restores',
    'saves',
    'restoreListeners',
  ];
  readonly components = createComponents();
  readonly schedule = new Schedule();
  readonly backlog = new Backlog();
  readonly watchers: Watchers;
  readonly births: Births;
  readonly errors: HeldErrors;
  readonly kernels: Kernels;
  readonly heap: Heap;
  readonly kernelsOf: KernelInstance['kernelsOf'];
  readonly instances: KernelInstance['instances'];
  readonly threads: KernelInstance['threads'];
  readonly layer: ContactLayer;
  readonly coupling: Coupling;
  readonly attachments: Attachments;
  readonly budget: Budget;
  readonly gravity = vector();
  timestep = 0;
  adaptiveTolerance = 0;
  /** `between` is after `beforeRigidStep` and before `afterRigidStep`. */
  state: 'idle' | 'stepping' | 'between' = 'idle';
  /** What the last frame's steps took, ms. */
  stepMs = 0;
  restores = 0;
  /** Once there has been one, a body that is removed may come back. */
  saves = 0;
  readonly restoreListeners: ((rigid: Rapier.World) => void)[] = [];
  readonly subjects = new Map<unknown, unknown>();

  constructor(
    readonly world: World,
    readonly RAPIER: typeof Rapier,
    public rigid: Rapier.World,
    readonly clock: Clock,
    instance: KernelInstance,
    allowSleep: boolean,
  ) {
    this.kernels = instance.kernels;
    this.heap = instance.heap;
    this.kernelsOf = instance.kernelsOf;
    this.instances = instance.instances;
    this.watchers = new Watchers(world);
    this.births = new Births(world, this.watchers, this.components);
    this.threads = instance.threads;
    this.errors = new HeldErrors(world);
    this.readRigidSettings();
    this.layer = new ContactLayer(this, allowSleep);
    this.coupling = new Coupling(this.layer);
    this.attachments = new Attachments(this.layer);
    this.budget = new Budget(this.layer);
  }

  /** Undefined with no budget. One object is rewritten in every step, so copy what you keep. */
  get budgetReport(): BudgetReport | undefined {
    return this.budget.currentReport();
  }

  readRigidSettings(): void {
    this.timestep = this.rigid.timestep;
    copy(this.rigid.gravity, this.gravity);
  }

  /** A material's systems are made when its first body is added, so a game ships and runs only those it uses. */
  subject<Subject>(Kind: new (layer: ContactLayer) => Subject): Subject {
    if (!this.subjects.has(Kind)) this.subjects.set(Kind, new Kind(this.layer));
    return this.subjects.get(Kind) as Subject;
  }
}

export function engineOf(call: string, physics: Physics): Engine {
  if (physics instanceof Engine) return physics;
  const got = physics instanceof Promise ? 'a promise' : show(physics);
  return refuse(
    call,
    'the first argument must come from createPhysics',
    got,
    'Use `const physics = await createPhysics({ RAPIER, rigid })`.',
    TypeError,
  );
}

/** A body that is pending is made at once. */
export function softBodyOf(call: string, physics: Physics, entity: number): GameBody {
  const { layer, backlog } = engineOf(call, physics);
  if (!layer.bodyOf(entity)) backlog.finish(entity);
  const body = layer.bodyOf(entity) as GameBody | undefined;
  if (body) return body;
  const isFluid = layer.otherOf(entity) !== undefined;
  return refuse(
    call,
    'the entity must be a soft body of this world',
    isFluid ? `${show(entity)}, which is a fluid` : show(entity),
    isFluid
      ? 'Read a fluid with sampleFluid, and stir it with an emitter or a collider.'
      : layer.rigidSurfaces?.has(entity)
        ? 'It is a Rapier body, which getFragment gives. To break it, use applyBlast.'
        : 'It may have been removed: forget an entity when you remove it.',
  );
}
