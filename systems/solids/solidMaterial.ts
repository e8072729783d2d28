// How a piece of a solid takes part in the contact layer.
import { type Vector, ZERO, add, copy, isEqual, rotate, set, subtract, vector } from '../../geometry/vectors.js';
import { MessageLayout as Message, SolidLayout as Layout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { QUIET_SPEED } from '../contact/sleep.js';
import type { Material } from '../contact/types.js';
import type { Cause } from '../containment/faults.js';
import type { Context } from '../context.js';
import { isCrushed } from './crushing.js';
import { refactorForTimestep } from './refactoring.js';
import { Rigidity } from './rigidity.js';
import type { SolidPart } from './solidBody.js';

/** An impulse at a point is shared by the nodes within this many node spacings. */
const KICK_REACH = 2;

const scratch = vector();
const origin = vector();

export class SolidMaterial implements Material {
  private readonly context: Context;
  private readonly rigidity: Rigidity;

  constructor(layer: ContactLayer) {
    this.context = layer.context;
    this.rigidity = new Rigidity(layer);
  }

  predict(part: SolidPart): void {
    const { heap, kernels, components, gravity, timestep } = this.context;
    const { address, body } = part;
    const { row } = body;
    const { drag, gravityScale, forceX, forceY, forceZ } = components.SoftBody;
    if (body.stored.timestep !== timestep) refactorForTimestep(body);
    set(
      scratch,
      gravity.x * gravityScale[row] + forceX[row] / body.mass,
      gravity.y * gravityScale[row] + forceY[row] / body.mass,
      gravity.z * gravityScale[row] + forceZ[row] / body.mass,
    );
    add(scratch, part.buoyancy, scratch);
    copy(ZERO, part.buoyancy);
    const isReconfigured = this.rigidity.configure(part);
    const at = (address + Layout.acceleration) >> 2;
    const { f32 } = heap;
    const isSameForce =
      f32[at] === Math.fround(scratch.x) &&
      f32[at + 1] === Math.fround(scratch.y) &&
      f32[at + 2] === Math.fround(scratch.z);
    part.isIdle =
      heap.getInt(address + Layout.isStill) !== 0 &&
      isSameForce &&
      !isReconfigured &&
      body.pinsMovedStep < this.context.clock.step;
    if (part.isIdle) return;
    heap.setVector(address + Layout.acceleration, scratch);
    heap.f32[(address + Layout.drag) >> 2] = drag[row];
    heap.f32[(address + Layout.timestep) >> 2] = timestep;
    if (part.model.isClamped) {
      add(body.pinPosition, rotate(body.pinRotation, part.stored.centre, scratch), scratch);
      heap.setVector(
        address + Layout.pinTravel,
        subtract(scratch, heap.getPosition(address + Layout.originX, origin), scratch),
      );
      heap.setQuaternion(address + Layout.pinOrientation, body.pinRotation);
    }
    part.model.trimNewColumns(this.context.clock.step);
    if (!part.compliant) return kernels.queuePrediction(address);
    kernels.predictSolid(address);
    part.compliant.start();
  }

  relax(part: SolidPart): void {
    if (part.compliant?.isStepping) part.compliant.relax();
    else this.context.kernels.relaxSolid(part.address);
  }

  provideColumn(part: SolidPart, point: number): void {
    if (part.compliant) return part.compliant.provideColumn(point);
    const { heap, kernels } = this.context;
    const slot = heap.getInt(part.address + Layout.isStaged) ? part.stored.pointCount + point : point;
    // Two threads may have asked.
    if (heap.getInt(part.model.columns + 4 * slot) === 0)
      kernels.fillColumn(part.address, point, part.model.allocateColumn(slot));
  }

  estimateGive(part: SolidPart): void {
    this.context.kernels.estimateGive(part.address);
  }

  queueFinish(part: SolidPart): void {
    if (part.isIdle) return;
    part.compliant?.end();
    this.context.kernels.queueFinish(part.address);
  }

  finish(part: SolidPart): Cause | undefined {
    const { heap } = this.context;
    if (part.isIdle) {
      if (part.body.parts.length > 1 && part === part.body.parts.at(-1)) this.rigidity.report(part.body);
      return undefined;
    }
    if (heap.getInt(part.address + Layout.isSound) === 0) return 'non-finite';
    const { f32 } = heap;
    // However slowly it has started, a body with a force on it and nothing to hold it is not at rest.
    const isHeld =
      part.model.isClamped ||
      f32[(part.address + Layout.loadSum) >> 2] > 0 ||
      isEqual(heap.getVector(part.address + Layout.acceleration, scratch), ZERO);
    const isTangled = heap.getInt(part.address + Layout.tangle) > 0;
    part.isQuiet = isHeld && !isTangled && f32[(part.address + Layout.speed) >> 2] < QUIET_SPEED * part.stored.radius;
    part.body.poseVersion++;
    if (part === part.body.parts.at(-1)) this.rigidity.report(part.body);
    return isCrushed(part) ? 'crushed' : undefined;
  }

  rollBack(part: SolidPart): void {
    this.context.kernels.wakeAll(part.address);
    copy(ZERO, part.buoyancy);
  }

  hold(part: SolidPart, stop: boolean): void {
    if (stop) {
      this.context.kernels.stopSolid(part.address);
      part.model.trimColumns();
      part.compliant?.forget();
    }
    this.context.kernels.holdSolid(part.address);
    part.body.poseVersion++;
  }

  restored({ address }: SolidPart): void {
    this.context.heap.setInt(address + Layout.treeIsCurrent, 0);
  }

  kick(part: SolidPart, impulse: Vector, point: Vector): void {
    const { heap, kernels } = this.context;
    const message = kernels.messageAddress();
    heap.setVector(message + Message.u, impulse);
    heap.setVector(
      message + Message.v,
      subtract(point, heap.getPosition(part.address + Layout.originX, origin), origin),
    );
    heap.setFloat(message + Message.w, KICK_REACH * part.body.shape.shape.spacing);
    kernels.kickSolid(part.address);
  }

  velocityOf(part: SolidPart, out: Vector): Vector {
    return this.context.heap.getVector(part.address + Layout.velocity, out);
  }
}
