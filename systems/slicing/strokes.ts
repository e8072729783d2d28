// Follows a blade through a solid, until it has passed right through a cross-section.
import { MIN_DEPTH } from '../../geometry/slicing/divideShape.js';
import { incisionsThrough, isMeant } from '../../geometry/slicing/incision.js';
import { findSections } from '../../geometry/slicing/sections.js';
import { SweptSurface } from '../../geometry/slicing/sweptSurface.js';
import { type Vector, addScaled, length, pointAt, vector } from '../../geometry/vectors.js';
import { SolidLayout as Layout } from '../../kernels/generated.js';
import type { SolidPart } from '../solids/solidBody.js';
import type { Cut } from './cuts.js';
import { frameOf, readNodeVectors, toFrame, toWorld } from './frames.js';

/** In node spacings. A blade this near a section may still be in it. */
const NEAR = 2;

/** A blade outside a piece that is not heard of for more steps than this starts afresh, as the piece may have turned right round. */
const MAX_PAUSE = 4;

/** A blade that has cut off one leg may be half way through the next. */
export function inheritStroke(part: SolidPart, old: SolidPart): void {
  const [from, to] = [frameOf(old), frameOf(part)];
  const last = old.lastStroke;
  if (last) part.lastStroke = { ...last, stroke: last.stroke.moved((point) => toFrame(to, toWorld(from, point))) };
}

function strokeOf(part: SolidPart): SweptSurface {
  const { step } = part.body.layer.context.clock;
  const last = part.lastStroke;
  const goesOn = last && (step - last.step <= MAX_PAUSE || !last.stroke.isEmpty);
  const stroke = goesOn ? last.stroke : new SweptSurface(part.stored.spacing);
  part.lastStroke = { stroke, step };
  return stroke;
}

/** Returns the cuts that the blade has now finished, and their area, m². */
export function sweep(part: SolidPart, blade: Vector[]): { cuts: Cut[]; area: number } {
  const { piece, spacing, nodeCount } = part.stored;
  const stroke = strokeOf(part);
  const [frame, nodes, node] = [frameOf(part), readNodeVectors(part, part.address + Layout.nodes), vector()];
  let radius = 0;
  for (let i = 0; i < nodeCount; i++) radius = Math.max(radius, length(pointAt(nodes, i, node)));
  if (!stroke.advance(blade, (point) => toFrame(frame, point), radius)) {
    stroke.forget();
    return { cuts: [], area: 0 };
  }

  const heights = stroke.heightsOf(nodes);
  const met = findSections(piece, nodes, heights).filter(
    ({ depth, probes, outline }) =>
      depth > MIN_DEPTH * spacing &&
      probes.some((probe) => stroke.isBladeWithin(probe, NEAR * spacing)) &&
      !stroke.finished.some((meant) => isMeant(meant, outline)),
  );
  const through = met.filter(({ probes }) => probes.every((probe) => stroke.covers(probe)));
  const incisions = incisionsThrough(piece, through, heights, spacing);
  if (met.length === through.length) stroke.forget();
  else stroke.finished.push(...incisions.map(({ meant }) => meant));

  const probes = through.flatMap((section) => section.probes);
  const middle = probes.reduce((sum, probe) => addScaled(sum, probe, 1 / probes.length, sum), vector());
  return {
    cuts: incisions.map((incision) => ({ incision, cause: 'cut', point: toWorld(frame, middle) })),
    area: through.reduce((sum, section) => sum + section.area, 0),
  };
}
