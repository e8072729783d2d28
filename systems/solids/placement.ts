// Reads and sets the pose and motion of a whole solid, across its pieces.
import {
  type Vector,
  ZERO,
  add,
  addScaled,
  cross,
  invert,
  length,
  quaternion,
  rotate,
  scale,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { MessageLayout as Message, SolidLayout as Layout } from '../../kernels/generated.js';
import type { BodyState, Pose } from '../gameBody.js';
import type { SolidBody, SolidPart } from './solidBody.js';

const originOf = ({ body, address }: SolidPart): Vector =>
  body.layer.context.heap.getPosition(address + Layout.originX, vector());

/** A clamped piece if there is one, or else the heaviest. */
const mainPartOf = ({ parts }: SolidBody): SolidPart =>
  parts.find((part) => part.model.isClamped) ??
  parts.reduce((heaviest, part) => (part.mass > heaviest.mass ? part : heaviest));

/** The pose of the mesh that goes with the main piece's frame. */
function poseOf(body: SolidBody): Pose {
  const part = mainPartOf(body);
  const rotation = body.layer.context.heap.getQuaternion(part.address + Layout.orientation, quaternion());
  return { position: subtract(originOf(part), rotate(rotation, part.stored.centre)), rotation };
}

/** The mass-weighted mean of the nodes' positions and velocities. */
function centreOf(body: SolidBody): { position: Vector; velocity: Vector } {
  const { heap } = body.layer.context;
  const [position, velocity, node] = [vector(), vector(), vector()];
  for (const part of body.parts) {
    const { address, stored } = part;
    const meanOf = (field: number): Vector => {
      const first = heap.getInt(address + field);
      const mean = stored.nodeVolumes.reduce(
        (sum, volume, i) => addScaled(sum, heap.getVector(first + 16 * i, node), volume / stored.volume, sum),
        vector(),
      );
      return rotate(heap.getQuaternion(address + Layout.orientation, quaternion()), mean);
    };
    const frameVelocity = heap.getVector(address + Layout.velocity, vector());
    // A free piece's frame is its centre of mass already.
    const { isClamped } = part.model;
    addScaled(position, add(originOf(part), isClamped ? meanOf(Layout.nodes) : ZERO), part.mass / body.mass, position);
    addScaled(
      velocity,
      add(frameVelocity, isClamped ? meanOf(Layout.velocities) : ZERO),
      part.mass / body.mass,
      velocity,
    );
  }
  return { position, velocity };
}

export function stateOf(body: SolidBody): BodyState {
  const { position: centerOfMass, velocity } = centreOf(body);
  const angularVelocity = body.layer.context.heap.getVector(
    mainPartOf(body).address + Layout.angularVelocity,
    vector(),
  );
  return { ...poseOf(body), centerOfMass, velocity, angularVelocity, mass: body.mass };
}

/** Gives the body the shape of its mesh at a pose, with no dents. */
export function placeAtRest(body: SolidBody, { position, rotation }: Pose): void {
  const { heap, kernels } = body.layer.context;
  for (const { address, stored, ownModel } of body.parts) {
    kernels.wakeAll(address);
    if (ownModel) kernels.clearDents(ownModel);
    heap.i32.copyWithin(
      heap.getInt(address + Layout.nodes) >> 2,
      stored.restNodes >> 2,
      (stored.restNodes >> 2) + 4 * stored.nodeCount,
    );
    heap.setPosition(address + Layout.originX, add(position, rotate(rotation, stored.centre)));
    heap.setQuaternion(address + Layout.orientation, rotation);
  }
}

/** Moves the body as it is, deformation and all. */
export function moveRigidly(body: SolidBody, move: (pose: Pose) => Pose): void {
  const { heap } = body.layer.context;
  for (const part of body.parts) {
    const { position, rotation } = move({
      position: originOf(part),
      rotation: heap.getQuaternion(part.address + Layout.orientation, quaternion()),
    });
    heap.setPosition(part.address + Layout.originX, position);
    heap.setQuaternion(part.address + Layout.orientation, rotation);
  }
}

/** Replaces all motion with a rigid one about the centre of mass. */
export function launch(body: SolidBody, velocity: Vector, angularVelocity: Vector): void {
  const { heap, kernels } = body.layer.context;
  const centre = centreOf(body).position;
  const message = kernels.messageAddress();
  for (const part of body.parts) {
    heap.setVector(message + Message.u, add(velocity, cross(angularVelocity, subtract(originOf(part), centre))));
    heap.setVector(message + Message.v, angularVelocity);
    kernels.launchSolid(part.address);
  }
}

/** Spreads an impulse over the body's mass. */
export function pushEvenly(body: SolidBody, impulse: Vector): void {
  const { heap, kernels } = body.layer.context;
  const change = scale(impulse, 1 / body.mass);
  const scratch = vector();
  const addTo = (address: number, value: Vector): void =>
    heap.setVector(address, add(heap.getVector(address, scratch), value, scratch));
  for (const { address, model, stored } of body.parts) {
    if (!model.isClamped) {
      addTo(address + Layout.velocity, change);
      continue;
    }
    const local = rotate(invert(heap.getQuaternion(address + Layout.orientation, quaternion())), change);
    kernels.wakeAll(address);
    for (let i = 0; i < stored.nodeCount; i++) {
      if (heap.getFloat(model.freedom + 4 * i) > 0) addTo(heap.getInt(address + Layout.velocities) + 16 * i, local);
    }
  }
}

/** The piece whose bounding sphere is nearest a point. */
export function partNearest({ parts }: SolidBody, point: Vector): SolidPart {
  const distanceTo = (part: SolidPart): number => length(subtract(originOf(part), point)) - part.stored.radius;
  return parts.reduce((nearest, part) => (distanceTo(part) < distanceTo(nearest) ? part : nearest));
}
