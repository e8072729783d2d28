import { addComponent } from 'bitecs';
import type { Strand } from '../geometry/rodShape.js';
import { RodBody, type RodKind } from '../systems/rods/rodBody.js';
import { sagReports } from '../systems/sagReport.js';
import { BODY_OPTIONS, type BodyOptions, checkBodyOptions } from './bodyOptions.js';
import { checkInteger, checkOptions, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { checkFinite, checkLength, checkScale, scalePositions } from './meshChecks.js';
import { type RodMaterial, checkRodMaterial, rodMaterials } from './rodMaterials.js';
import { type SagFreeStrands, freeStrandsOfSag } from './sagFreeStrands.js';
import { checkRadii, strandShapeOf } from './strandShape.js';

export interface HairOptions extends Omit<BodyOptions, 'pinned'> {
  /** Packed x, y, z, strand after strand, each from its root. They are the body's vertices. */
  points: ArrayLike<number>;
  /** How many points a strand has: one number, or one for each strand. */
  strandSizes: number | ArrayLike<number>;
  /** m, whatever the `scale`: one number, or one for each point. Default 0.00025, for a lock of a few dozen hairs. */
  radius?: number | ArrayLike<number>;
  /** Default: hair. */
  material?: RodMaterial;
  /** Makes it hold the given shape under gravity, by its roots. See `getSagReport`. Default false. */
  sagFree?: SagFreeStrands;
}

const CALL = 'addHair';
const OPTIONS = [
  'points',
  'strandSizes',
  'radius',
  'material',
  'sagFree',
  ...BODY_OPTIONS.filter((name) => name !== 'pinned'),
];
const MAX_POINTS = 200_000;
const RADIUS = 2.5e-4;
/** It stands in for still air. */
const DRAG = 1;
const HAIR: RodKind = { name: 'hair', isHair: true, rate: 60, tolerance: 1e-3, swing: 0.25 };

function checkStrands(sizes: HairOptions['strandSizes'], pointCount: number): Strand[] {
  const check = (size: unknown): number =>
    checkInteger(CALL, 'each of strandSizes', size, 2, MAX_POINTS, 'It counts points, not segments.');
  const isList = typeof sizes === 'object' && sizes !== null;
  const counts = isList ? Array.from(sizes, check) : Array<number>(Math.floor(pointCount / check(sizes))).fill(sizes);
  let total = 0;
  const strands = counts.map((count) => ({ first: (total += count) - count, count, isClosed: false }));
  if (total !== pointCount)
    refuse(CALL, `strandSizes must add up to the ${pointCount} points`, show(sizes), 'It counts points, not segments.');
  return strands;
}

/** Makes one body of many strands, such as hair, fur or grass, and returns its entity. Each strand is clamped at its root. */
export function addHair(physics: Physics, options: HairOptions): number {
  const { layer, world, components } = engineOf(CALL, physics);
  checkOptions(CALL, 'options', options, OPTIONS);
  const { points } = options;
  checkLength(CALL, 'points', points, 3, MAX_POINTS, 'Simulate fewer strands.');
  checkFinite(CALL, 'points', points);
  const strands = checkStrands(options.strandSizes, points.length / 3);
  const stuff = checkRodMaterial(CALL, options.material ?? rodMaterials.hair);
  const launch = checkBodyOptions(CALL, { ...options, drag: options.drag ?? DRAG }, points);
  const { shape, rods } = strandShapeOf(CALL, {
    points: scalePositions(points, checkScale(CALL, options.scale ?? 1)),
    radii: checkRadii(CALL, options.radius ?? RADIUS, points.length / 3),
    strands,
    pinned: [],
    stuff,
  });
  shape.pinned = rods.strands.flatMap(({ first, count }) => (count > 1 ? [first, first + 1] : [first]));
  const report = freeStrandsOfSag(CALL, physics, options.sagFree, { shape, rods, stuff }, launch);
  const body = new RodBody(layer, shape, rods, stuff, HAIR);
  if (report) sagReports.set(body, report);
  return body.enter(launch, (entity) => addComponent(world, entity, components.Rod));
}
