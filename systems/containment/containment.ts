// Keeps a soft body that has gone wrong from harming the rest.
//
// A NaN crosses an island within a solve, so the whole island is rolled back, and nothing then tells whose it was. For the
// next step those bodies pass through each other. One that fails again, alone, has only itself to blame.
import { addComponent, hasComponent } from 'bitecs';
import { IDENTITY, ZERO, add, copy, subtract, vector } from '../../geometry/vectors.js';
import { BodyLayout as Body } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import type { SoftBody } from '../contact/types.js';
import type { FaultEvent } from '../events.js';
import type { GameBody } from '../gameBody.js';
import { type Cause, MOST_FAULTS, Strikes, faultOf } from './faults.js';

interface Fault {
  cause: Cause;
  isAlone: boolean;
}

/** For the first, second and third fault of a body's own. */
const ACTIONS = ['rolled-back', 'reset', 'disabled'] as const;

export class Containment {
  /** Those that are to meet no other soft body in this step. */
  readonly isolated = new Set<SoftBody>();
  private readonly faults = new Map<SoftBody, Fault>();
  /** Those that are left out of the solve in progress. */
  private readonly benched: SoftBody[] = [];
  private readonly strikes = new Map<SoftBody, { own: Strikes; shared: Strikes }>();

  constructor(private readonly layer: ContactLayer) {}

  keepsApart(a: SoftBody, b: SoftBody): boolean {
    return this.isolated.size > 0 && a !== b && (this.isolated.has(a) || this.isolated.has(b));
  }

  /** For a body that has gone wrong outside a solve, and so has harmed nothing else. */
  blame(body: SoftBody, cause: Cause): void {
    this.faults.set(body, { cause, isAlone: true });
    this.rollBack(body);
  }

  /** As `blame`, for a body that has yet to be solved. */
  bench(body: SoftBody, cause: Cause): void {
    this.blame(body, cause);
    body.isEnabled = false;
    this.benched.push(body);
  }

  /** Its bodies are rolled back when the solve ends. */
  dropIsland(root: number, cause: Cause): void {
    const { layer } = this;
    const { heap, kernels } = layer.context;
    const bodies = new Set<SoftBody | undefined>();
    for (let address = root; address !== 0; address = heap.getInt(address + Body.nextInIsland))
      bodies.add(layer.moverAt(address).body);
    bodies.delete(undefined);
    for (const body of bodies)
      this.faults.set(body!, { cause, isAlone: bodies.size === 1 || this.isolated.has(body!) });
    kernels.dropIsland(root);
  }

  endSolve(): void {
    if (this.faults.size === 0) return;
    const { world, components } = this.layer.context;
    for (const body of this.benched.splice(0)) body.isEnabled = !hasComponent(world, body.entity, components.Disabled);
    for (const body of this.faults.keys()) this.rollBack(body);
  }

  /** For a solve that an error has cut short. It is nobody's fault. */
  abandonStep(): void {
    this.layer.context.kernels.forgetConstraints();
    for (const body of this.layer.bodies) this.rollBack(body);
    this.endSolve();
  }

  /** After the step, as it may call the game. */
  judge(): void {
    const { faults, isolated, layer } = this;
    if (isolated.size > 0) isolated.clear();
    if (faults.size === 0) return;
    const { step } = layer.context.clock;
    let hasScapegoat = false;
    // Of bodies that keep failing together, the lightest is given up.
    for (const [body, { cause, isAlone }] of [...faults].sort(([a], [b]) => a.parts[0].mass - b.parts[0].mass)) {
      faults.delete(body);
      if (layer.bodyOf(body.entity) !== body) continue;
      if (!this.strikes.has(body)) this.strikes.set(body, { own: new Strikes(), shared: new Strikes() });
      const { own, shared } = this.strikes.get(body)!;
      const isScapegoat: boolean = !isAlone && shared.add(step) === MOST_FAULTS && !hasScapegoat;
      hasScapegoat ||= isScapegoat;
      const strike = isScapegoat || cause === 'crushed' ? MOST_FAULTS : isAlone ? own.add(step) : 1;
      this.act(body as GameBody, cause, ACTIONS[strike - 1]);
    }
  }

  forget(body: SoftBody): void {
    this.strikes.delete(body);
    this.isolated.delete(body);
  }

  private act(body: GameBody, cause: Cause, action: FaultEvent['action']): void {
    const { layer } = this;
    const { world, components, kernels } = layer.context;
    const isWhole = body.parts.every(({ address }) => kernels.hasFiniteNodes(address));
    if (!isWhole || action === 'reset') this.reset(body);
    layer.touches.events.push(faultOf(body.entity, cause, isWhole || action === 'disabled' ? action : 'reset'));
    if (action === 'disabled') addComponent(world, body.entity, components.Disabled);
    else this.isolated.add(body);
  }

  /** Leaves a body that this step has started where the step found it, at a standstill. */
  rollBack(body: SoftBody): void {
    const { layer } = this;
    const { kernels, clock } = layer.context;
    const started = body.parts.filter(({ startedStep }) => startedStep === clock.step);
    if (started.length === 0) return;
    for (const part of started) {
      kernels.rollBackBody(part.address);
      part.material.rollBack(part);
      part.isQuiet = part.isIdle = false;
    }
    layer.hold(body, true);
  }

  /** Gives it its rest shape: on its pins, or else where it last was. */
  private reset(body: GameBody): void {
    const [{ address, surfaceOrigin }] = body.parts;
    const last = copy(surfaceOrigin);
    if (body.hasPins || body.wearer) {
      body.placeAtRest({ position: copy(body.pinPosition), rotation: { ...body.pinRotation } });
    } else {
      body.placeAtRest({ position: ZERO, rotation: IDENTITY });
      const shift = subtract(last, this.layer.context.heap.getPosition(address + Body.originX, vector()));
      body.moveRigidly(({ position, rotation }) => ({ position: add(position, shift), rotation }));
    }
    this.layer.hold(body, true);
  }
}
