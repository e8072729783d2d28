// Calls that change a soft body.
import {
  type Quaternion,
  type Vector,
  ZERO,
  add,
  compose,
  copy,
  copyQuaternion,
  invert,
  isEqual,
  normalizeQuaternion,
  rotate,
  subtract,
} from '../geometry/vectors.js';
import type { GameBody, Pose } from '../systems/gameBody.js';
import { refactor } from '../systems/solids/refactoring.js';
import { SolidBody } from '../systems/solids/solidBody.js';
import { Solids } from '../systems/solids/solids.js';
import { checkFlag, checkOptions, checkRotation, checkVector, refuse } from './checks.js';
import { type Physics, engineOf, softBodyOf } from './engine.js';
import { type SolidMaterial, checkMaterial } from './materials.js';

type Commander<Body> = (command: (body: Body) => void) => void;

/** Returns a function that runs a command on the body: at once, or if it is pending, when it is ready. */
function commanderOf(call: string, physics: Physics, entity: number): Commander<GameBody> {
  const standIn = engineOf(call, physics).subject(Solids).pending.get(entity);
  if (standIn) return (command) => standIn.commands.push(command);
  const body = softBodyOf(call, physics, entity);
  return (command) => command(body);
}

export function solidCommanderOf(call: string, physics: Physics, entity: number): Commander<SolidBody> {
  const body = engineOf(call, physics).layer.bodyOf(entity) as GameBody | undefined;
  if (body && !(body instanceof SolidBody))
    refuse(call, 'the entity must be a solid', body.kind, 'To change this one, remove it and add another.', TypeError);
  return commanderOf(call, physics, entity) as Commander<SolidBody>;
}

/** Gives an impulse, N·s: at a point of the world, which also spins and dents the body, or else evenly. */
export function applyImpulse(physics: Physics, entity: number, impulse: Vector, point?: Vector): void {
  const whenReady = commanderOf('applyImpulse', physics, entity);
  const kick = checkVector('applyImpulse', 'impulse', impulse);
  const at = point === undefined ? undefined : checkVector('applyImpulse', 'point', point);
  whenReady((body) => {
    body.layer.sleep.wake(body);
    if (!at) return body.pushEvenly(kick);
    const part = body.partNearest(at);
    part.material.kick(part, kick, at);
  });
}

/** Sets a steady force, N, spread over the body's mass. It acts until it is set again. */
export function setForce(physics: Physics, entity: number, force: Vector): void {
  const whenReady = commanderOf('setForce', physics, entity);
  const { x, y, z } = checkVector('setForce', 'force', force);
  whenReady((body) => {
    const { forceX, forceY, forceZ } = physics.components.SoftBody;
    const { row } = body;
    if (forceX[row] !== Math.fround(x) || forceY[row] !== Math.fround(y) || forceZ[row] !== Math.fround(z))
      body.layer.sleep.wake(body);
    forceX[row] = x;
    forceY[row] = y;
    forceZ[row] = z;
  });
}

/** Replaces all of the body's motion, wobble included. The angular velocity is about its centre of mass, and defaults to none. */
export function setVelocity(physics: Physics, entity: number, velocity: Vector, angularVelocity: Vector = ZERO): void {
  const whenReady = commanderOf('setVelocity', physics, entity);
  const linear = checkVector('setVelocity', 'velocity', velocity);
  const angular = checkVector('setVelocity', 'angularVelocity', angularVelocity);
  whenReady((body) => {
    body.layer.sleep.wake(body);
    body.launch(linear, angular);
  });
}

/**
 * The first body to use a material with its mesh pays for a new factor, so do not call this every frame. Under a frame
 * budget that takes some steps, in which the body keeps its old material.
 */
export function setMaterial(physics: Physics, entity: number, material: SolidMaterial): void {
  const whenReady = solidCommanderOf('setMaterial', physics, entity);
  const { tearing } = engineOf('setMaterial', physics).subject(Solids);
  const elasticity = checkMaterial('setMaterial', material, tearing !== undefined);
  whenReady((body) =>
    refactor(body, elasticity, () => {
      body.layer.hold(body, false);
      physics.components.Solid.mass[body.row] = body.mass;
      body.layer.sleep.wake(body);
    }),
  );
}

export interface PoseOptions {
  /** Of the mesh's origin, as in `addSolid`. Default: as it is. */
  position?: Vector;
  rotation?: Quaternion;
}

export interface TeleportOptions extends PoseOptions {
  /** Also returns the body to its rest shape, at a standstill. Default false, which keeps its shape and velocity. */
  reset?: boolean;
}

const checkPose = (
  call: string,
  { position, rotation }: PoseOptions,
  present: Required<PoseOptions>,
): Required<PoseOptions> => ({
  position: checkVector(call, 'position', position ?? present.position),
  rotation: checkRotation(call, 'rotation', rotation ?? present.rotation),
});

/** The rigid move that takes one pose to another, as a function of poses. */
function moveBetween(from: Pose, to: Pose): (pose: Pose) => Pose {
  const turn = compose(to.rotation, invert(from.rotation));
  return ({ position, rotation }) => ({
    position: add(to.position, rotate(turn, subtract(position, from.position))),
    rotation: normalizeQuaternion(compose(turn, rotation)),
  });
}

function refuseIfWorn(call: string, body: GameBody, { position, rotation }: PoseOptions): void {
  if (!body.wearer || (position ?? rotation) === undefined) return;
  const rule = `the pose of ${body.kind} on a parent comes from its bones or its rigid body`;
  refuse(call, rule, 'a position or rotation', 'Use setBones, or move that body.', TypeError);
}

/** Moves a body at once, with its pins and its attachments to the world. */
export function teleport(physics: Physics, entity: number, options: TeleportOptions): void {
  const body = softBodyOf('teleport', physics, entity);
  checkOptions('teleport', 'options', options, ['position', 'rotation', 'reset']);
  const reset = checkFlag('teleport', 'reset', options.reset ?? false);
  refuseIfWorn('teleport', body, options);
  const from = body.state();
  const to = checkPose('teleport', options, from);
  const { attachments, layer } = engineOf('teleport', physics);
  layer.sleep.disturb(body);
  const move = moveBetween(from, to);
  const pins = { position: body.pinPosition, rotation: body.pinRotation };
  const newPins = reset ? to : move(pins);
  copy(newPins.position, body.pinPosition);
  copyQuaternion(newPins.rotation, body.pinRotation);
  if (reset) body.placeAtRest(to);
  else body.moveRigidly(move);
  layer.hold(body, reset);
  for (const link of attachments.links) {
    if (link.body !== body || !link.carrier) continue;
    attachments.place(
      link,
      reset ? attachments.locate(link.point) : move({ position: link.goal, rotation: to.rotation }).position,
    );
  }
}

/** Carries the pinned vertices, over the next step, to where they would be with the mesh at this pose. */
export function movePins(physics: Physics, entity: number, pose: PoseOptions): void {
  const body = softBodyOf('movePins', physics, entity);
  checkOptions('movePins', 'pose', pose, ['position', 'rotation']);
  refuseIfWorn('movePins', body, pose);
  const { position, rotation } = checkPose('movePins', pose, {
    position: body.pinPosition,
    rotation: body.pinRotation,
  });
  if (!body.hasPins) {
    refuse(
      'movePins',
      'the body must have pins',
      'one with none',
      'Give it some pinned vertices when you add it, or use teleport.',
    );
  }
  const { attachments, layer } = engineOf('movePins', physics);
  if (!isEqual(position, body.pinPosition) || (pose.rotation && !isEqual(rotation, body.pinRotation)))
    layer.sleep.wake(body);
  body.pinsMovedStep = layer.context.clock.step + 1;
  copy(position, body.pinPosition);
  copyQuaternion(rotation, body.pinRotation);
  const links = attachments.links.filter((link) => link.body === body && link.entity === undefined);
  links.forEach((link, i) => attachments.move(link, add(position, rotate(rotation, body.attachedPins[i].rest))));
}
