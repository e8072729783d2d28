import { addComponent } from 'bitecs';
import type { Strand } from '../geometry/rodShape.js';
import { adding } from '../systems/containment/atomic.js';
import { Followers } from '../systems/hair/followers.js';
import { HairBody } from '../systems/hair/hairBody.js';
import { BODY_OPTIONS, type BodyOptions, checkBodyOptions } from './bodyOptions.js';
import { checkInteger, checkOptions, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { type HairParent, checkParent } from './hairParent.js';
import { checkFinite, checkLength, checkScale, scalePositions } from './meshChecks.js';
import { type RodMaterial, checkRodMaterial, rodMaterials } from './rodMaterials.js';
import { type SagFreeStrands, freeStrandsOfSag } from './sagFreeStrands.js';
import { checkRadii, strandShapeOf } from './strandShape.js';

export interface HairStrands {
  /** Packed x, y, z, strand after strand, each from its root. */
  points: ArrayLike<number>;
  /** How many points a strand has: one number, or one for each strand. */
  strandSizes: number | ArrayLike<number>;
}

export interface HairOptions extends HairStrands, HairParent, Omit<BodyOptions, 'pinned'> {
  /** Strands to draw in place of the simulated ones, which then guide them. Their points become the body's vertices. */
  drawn?: HairStrands;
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
  'drawn',
  'skin',
  'body',
  'radius',
  'material',
  'sagFree',
  ...BODY_OPTIONS.filter((name) => name !== 'pinned'),
];
const [MAX_POINTS, MAX_DRAWN] = [200_000, 1_000_000];
const RADIUS = 2.5e-4;
/** It stands in for still air. */
const DRAG = 1;

/** `prefix` goes before the names in errors. */
export function checkStrands(call: string, { points, strandSizes: sizes }: HairStrands, prefix = ''): Strand[] {
  checkLength(call, `${prefix}points`, points, 3, prefix ? MAX_DRAWN : MAX_POINTS, 'Use fewer strands.');
  checkFinite(call, `${prefix}points`, points);
  const pointCount = points.length / 3;
  const check = (size: unknown): number =>
    checkInteger(call, `each of ${prefix}strandSizes`, size, 2, MAX_POINTS, 'It counts points, not segments.');
  const isList = typeof sizes === 'object' && sizes !== null;
  const counts = isList ? Array.from(sizes, check) : Array<number>(Math.floor(pointCount / check(sizes))).fill(sizes);
  let total = 0;
  const strands = counts.map((count) => ({ first: (total += count) - count, count, isClosed: false }));
  if (total !== pointCount)
    refuse(
      call,
      `${prefix}strandSizes must add up to the ${pointCount} points`,
      show(sizes),
      'It counts points, not segments.',
    );
  return strands;
}

/** Makes one body of many strands, such as hair, fur or grass, and returns its entity. Each strand is clamped at its root. */
export function addHair(physics: Physics, options: HairOptions): number {
  const engine = engineOf(CALL, physics);
  const { layer, world, components } = engine;
  checkOptions(CALL, 'options', options, OPTIONS);
  const { points, drawn } = options;
  const strands = checkStrands(CALL, options);
  if (drawn !== undefined) checkOptions(CALL, 'drawn', drawn, ['points', 'strandSizes']);
  const drawnStrands = drawn && checkStrands(CALL, drawn, 'drawn.');
  const stuff = checkRodMaterial(CALL, options.material ?? rodMaterials.hair);
  if (stuff.tensileStrength < Infinity)
    refuse(
      CALL,
      'material must have no tensileStrength',
      show(stuff.tensileStrength),
      'Only what addRod makes can snap.',
    );
  const launch = checkBodyOptions(CALL, { ...options, drag: options.drag ?? DRAG }, points);
  const parent = checkParent(CALL, engine, options, strands);
  if (parent) launch.rotation = parent.rotation;
  const scale = parent?.scale ?? checkScale(CALL, options.scale ?? 1);
  const { shape, rods } = strandShapeOf(CALL, {
    points: scalePositions(points, scale),
    radii: checkRadii(CALL, options.radius ?? RADIUS, points.length / 3),
    strands,
    pinned: [],
    stuff,
  });
  shape.pinned = rods.strands.flatMap(({ first, count }) => (count > 1 ? [first, first + 1] : [first]));
  const report = freeStrandsOfSag(CALL, physics, options.sagFree, { shape, rods, stuff }, launch);
  return adding(layer, () => {
    const body = new HairBody(layer, shape, rods, stuff, parent?.boneScale);
    if (report) body.sagReport = report;
    if (drawnStrands)
      body.followers = new Followers(body, { positions: scalePositions(drawn.points, scale), strands: drawnStrands });
    parent?.tie(body);
    return body.enter(launch, (entity) => {
      addComponent(world, entity, components.Rod);
      parent?.addComponent(entity);
    });
  });
}
