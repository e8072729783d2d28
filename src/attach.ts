import { IDENTITY, type Vector } from '../geometry/vectors.js';
import type { Target } from '../systems/contact/attachments.js';
import type { MaterialPoint } from '../systems/contact/types.js';
import { adding } from '../systems/containment/atomic.js';
import type { GameBody } from '../systems/gameBody.js';
import { findBody } from '../systems/rapier/handles.js';
import { checkFlag, checkInteger, checkOptions, checkRange, checkVector, refuse, show } from './checks.js';
import { type Physics, engineOf, softBodyOf } from './engine.js';
import { checkRigidBody } from './rigidBody.js';

/** Give at most one of `body`, `other` and `point`. With none, the vertex is held to the world where it is. */
export interface AttachOptions {
  /** A vertex of the entity's mesh or tets. */
  vertex: number;
  /** A Rapier rigid body. Each pulls on the other. */
  body?: { handle: number };
  /** Where on `body`, in its own frame. Default: where the vertex is now. */
  anchor?: Vector;
  /** A vertex of a soft body. The two keep the offset that they have now. */
  other?: { entity: number; vertex: number };
  /** A point of the world, which `moveAttachment` can move. */
  point?: Vector;
  /** Also holds a rod from bending or twisting there, so that it passes torque both ways. Not with `other`. Default false. */
  clamp?: boolean;
  /** N/m. Default Infinity, which is rigid. */
  stiffness?: number;
  /** It gives way above this force, but stays attached, N. Default Infinity. */
  maxForce?: number;
  /** It breaks above this force, N, with a 'break' event. Default Infinity. */
  breakForce?: number;
}

const OPTIONS = ['vertex', 'body', 'anchor', 'other', 'point', 'clamp', 'stiffness', 'maxForce', 'breakForce'];
/** A grab is a spring that would swing the whole body at this rate, rad/s, and that can give it this acceleration, m/s². */
const GRAB_RATE = 25;
const GRAB_ACCELERATION = 60;

function pointOf(call: string, physics: Physics, entity: number, vertex: number): MaterialPoint {
  const body = softBodyOf(call, physics, entity);
  return body.pointOf(
    checkInteger(call, 'vertex', vertex, 0, body.vertexCount - 1, 'It counts the vertices of the mesh, from zero.'),
  );
}

function checkTarget(physics: Physics, from: MaterialPoint, { body, anchor, other, point }: AttachOptions): Target {
  const engine = engineOf('attach', physics);
  if ([body, other, point].filter((given) => given !== undefined).length > 1) {
    refuse(
      'attach',
      'at most one of body, other and point may be given',
      'several',
      'Make an attachment for each.',
      TypeError,
    );
  }
  if (anchor !== undefined && body === undefined)
    refuse('attach', 'anchor needs a body', 'none', 'For a point of the world, use point.', TypeError);
  if (other !== undefined) return { kind: 'soft', point: pointOf('attach', physics, other?.entity, other?.vertex) };
  if (body === undefined)
    return {
      kind: 'world',
      point: point === undefined ? engine.attachments.locate(from) : checkVector('attach', 'point', point),
    };
  checkRigidBody('attach', engine, body);
  return { kind: 'rigid', handle: body.handle, anchor: anchor && checkVector('attach', 'anchor', anchor) };
}

/** Holds a vertex to something, and returns the attachment's entity. Remove that entity to let go. */
export function attach(physics: Physics, entity: number, options: AttachOptions): number {
  checkOptions('attach', 'options', options, OPTIONS);
  const point = pointOf('attach', physics, entity, options.vertex);
  const { stiffness = Infinity, maxForce = Infinity, breakForce = Infinity } = options;
  const strength = {
    stiffness: checkRange(
      'attach',
      'stiffness',
      stiffness,
      1e-6,
      Infinity,
      'It is in N/m. Leave it out for a rigid attachment.',
    ),
    maxForce: checkRange('attach', 'maxForce', maxForce, 0, Infinity, 'It is in newtons.'),
    breakForce: checkRange('attach', 'breakForce', breakForce, 1e-6, Infinity, 'It is in newtons.'),
  };
  const target = checkTarget(physics, point, options);
  const body = point.part.body as GameBody;
  const clamps = checkFlag('attach', 'clamp', options.clamp ?? false);
  if (clamps && !body.clamp)
    refuse('attach', 'clamp is for rods', body.kind, 'Attach three vertices instead.', TypeError);
  if (clamps && target.kind === 'soft')
    refuse('attach', 'clamp needs a body or a point', 'other', 'Attach two vertices instead.', TypeError);
  const { attachments, rigid } = engineOf('attach', physics);
  return adding(body.layer, () => {
    const link = attachments.add(point, target, strength);
    if (clamps)
      body.clamp!(link.address, target.kind === 'rigid' ? rigid.getRigidBody(target.handle).rotation() : IDENTITY);
    return link.entity!;
  });
}

/** Takes hold of a vertex with a spring that suits the mass of the body and of what is attached to it, as a mouse or a hand would. Returns the attachment's entity. */
export function grab(physics: Physics, entity: number, vertex: number): number {
  const point = pointOf('grab', physics, entity, vertex);
  const { attachments, rigid, layer } = engineOf('grab', physics);
  let { mass } = point.part;
  for (const handle of new Set(
    attachments.links.filter(({ body }) => body === point.part.body).map((link) => link.handle),
  )) {
    const load = handle === undefined ? undefined : findBody(rigid, handle);
    if (load?.isDynamic()) mass += load.mass();
  }
  const strength = {
    stiffness: mass * GRAB_RATE * GRAB_RATE,
    maxForce: mass * GRAB_ACCELERATION,
    breakForce: Infinity,
  };
  const target: Target = { kind: 'world', point: attachments.locate(point) };
  return adding(layer, () => attachments.add(point, target, strength).entity!);
}

/** Carries a grab, or an attachment to the world, to a new point over the next step. */
export function moveAttachment(physics: Physics, attachment: number, point: Vector): void {
  const { attachments } = engineOf('moveAttachment', physics);
  const link = attachment === undefined ? undefined : attachments.linkOf(attachment);
  if (!link)
    refuse(
      'moveAttachment',
      'the entity must be an attachment of this world',
      show(attachment),
      'It may have broken or been removed.',
    );
  if (!link.carrier)
    refuse(
      'moveAttachment',
      'the attachment must be to a point of the world',
      'one to a body',
      'Move that body instead.',
    );
  attachments.move(link, checkVector('moveAttachment', 'point', point));
}
