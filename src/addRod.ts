import { addComponent } from 'bitecs';
import { type RodShape, twistRods } from '../geometry/rodShape.js';
import { adding } from '../systems/containment/atomic.js';
import type { ParticleShape } from '../systems/particles/particleBody.js';
import { addReserve } from '../systems/rods/editedShape.js';
import { RopeBody } from '../systems/rods/ropeBody.js';
import { BODY_OPTIONS, type BodyOptions, checkBodyOptions } from './bodyOptions.js';
import { checkFlag, checkOptions, checkRange, refuse } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { checkFinite, checkLength, checkScale, scalePositions } from './meshChecks.js';
import { type RodMaterial, checkRodMaterial } from './rodMaterials.js';
import { checkWindable } from './ropes.js';
import { type SagFreeStrands, freeStrandsOfSag } from './sagFreeStrands.js';
import { checkRadii, strandShapeOf } from './strandShape.js';

export interface RodOptions extends BodyOptions {
  /** Its centre line, as packed x, y, z. They are the body's vertices. Pinning two in a row clamps the edge between them. */
  points: ArrayLike<number>;
  /** m, whatever the `scale`: one number, or one for each point. */
  radius: number | ArrayLike<number>;
  material: RodMaterial;
  /** Joins the last point to the first. Default false. */
  closed?: boolean;
  /** Whether it would be straight if let go, as a rope that is laid in a coil would. Default false: it is at rest as it is given. */
  straight?: boolean;
  /** The twist that it starts with, from end to end or once round, rad. Default 0. */
  twist?: number;
  /** Makes it hold the given shape under gravity, by its pins. See `getSagReport`. Default false. */
  sagFree?: SagFreeStrands;
  /** How much more is wound on a drum at its first point, for `setWinch` to pay out, m. The drum has its weight. Default 0. */
  reserve?: number;
}

const CALL = 'addRod';
const OPTIONS = ['points', 'radius', 'material', 'closed', 'straight', 'twist', 'sagFree', 'reserve', ...BODY_OPTIONS];
const MAX_POINTS = 20_000;
/** It stands in for still air. */
const DRAG = 0.5;

/** Returns how many segments it takes. They are about as long as the first. */
function checkReserve(reserve: number, shape: ParticleShape, rods: RodShape): number {
  if (reserve === 0) return 0;
  const [segment, room] = [rods.restLengths[0], MAX_POINTS - rods.radii.length];
  const wayOut = `It is in metres, and is made of segments like the first. A rod may have ${MAX_POINTS} points.`;
  checkRange(CALL, 'reserve', reserve, segment / 4, segment * room, wayOut);
  checkWindable(CALL, rods.strands[0].isClosed, shape.pinned.includes(1));
  return Math.max(Math.round(reserve / segment), 1);
}

/** Makes a rope, a cable or any other elastic rod, and returns its entity. */
export function addRod(physics: Physics, options: RodOptions): number {
  const { layer, attachments, world, components } = engineOf(CALL, physics);
  checkOptions(CALL, 'options', options, OPTIONS);
  const { points, closed = false, straight = false, twist = 0, reserve = 0 } = options;
  checkLength(CALL, 'points', points, 3, MAX_POINTS, 'Use fewer, or join several rods with attach.');
  checkFinite(CALL, 'points', points);
  const count = points.length / 3;
  const stuff = checkRodMaterial(CALL, options.material);
  const launch = checkBodyOptions(CALL, { ...options, drag: options.drag ?? DRAG }, points);
  const { shape, rods } = strandShapeOf(CALL, {
    points: scalePositions(points, checkScale(CALL, options.scale ?? 1)),
    radii: checkRadii(CALL, options.radius, count),
    strands: [{ first: 0, count, isClosed: checkFlag(CALL, 'closed', closed) }],
    pinned: launch.pinned,
    stuff,
  });
  if (checkFlag(CALL, 'straight', straight)) rods.restCurvatures.fill(0);
  twistRods(
    rods,
    checkRange(CALL, 'twist', twist, -2 * count, 2 * count, 'It is in radians. For more, use more points.'),
  );
  if (options.sagFree && (straight || twist))
    refuse(CALL, 'sagFree must not go with straight or twist', 'both', 'Each sets the rest shape, so choose one.');
  const report = freeStrandsOfSag(CALL, physics, options.sagFree, { shape, rods, stuff }, launch);
  const reserveCount = checkReserve(reserve, shape, rods);
  if (reserveCount > 0) addReserve(shape, rods, reserve, reserveCount);
  return adding(layer, () => {
    const body = new RopeBody(layer, shape, rods, stuff, attachments, reserveCount);
    if (report) body.sagReport = report;
    return body.enter(launch, (entity) => addComponent(world, entity, components.Rod));
  });
}
