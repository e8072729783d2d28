// Cuts a cloth with a blade.
import { type Crossing, type Path, Stroke } from '../../geometry/stroke.js';
import {
  type Vector,
  add,
  addScaled,
  dot,
  isEqual,
  length,
  normalize,
  pointAt,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { BodyLayout } from '../../kernels/generated.js';
import type { ClothBody } from './clothBody.js';

/** A vertex is not slid by less than this many node spacings. */
const LEAST_SLIDE = 0.01;

const strokes = new WeakMap<ClothBody, { stroke: Stroke; blade: Vector[] }>();

/** Each node of a new cut is drawn where the blade passed nearest. One on a border stays on it. */
function slideOntoBlade(body: ClothBody, { edges, crossings }: Path): void {
  const { cracks, vertices } = body.tearing;
  const { rest, spacing } = body.shape;
  const onCut = new Set(edges.filter((edge) => !cracks.isOpen(edge)).flatMap((edge) => cracks.endsOf(edge)));
  const distanceOf = ({ node, towards, share }: Crossing): number =>
    Math.abs(share) * length(subtract(pointAt(rest, towards), pointAt(rest, node)));
  for (const crossing of crossings.slice().sort((a, b) => distanceOf(a) - distanceOf(b))) {
    const { edge, node, towards, share } = crossing;
    if (!cracks.isOpen(edge) && cracks.spokesAt(node).some((spoke) => cracks.isOpen(spoke.edge))) continue;
    if (!onCut.delete(node) || distanceOf(crossing) < LEAST_SLIDE * spacing) continue;
    const place = addScaled(pointAt(rest, node), subtract(pointAt(rest, towards), pointAt(rest, node)), share);
    if (cracks.isOpen(edge)) {
      // An earlier cut may have slid the border.
      const from = vertices.placeOf(node);
      const border = normalize(subtract(vertices.placeOf(towards), from));
      addScaled(from, border, dot(subtract(place, from), border), place);
    }
    vertices.slide(node, place);
  }
}

function isNear({ arena, address, surfaceOrigin }: ClothBody, blade: Vector[]): boolean {
  const [low, high] = [BodyLayout.low, BodyLayout.high].map((field) =>
    add(surfaceOrigin, arena.heap.getVector(address + field, vector())),
  );
  return (['x', 'y', 'z'] as const).every(
    (axis) => blade.some((corner) => corner[axis] >= low[axis]) && blade.some((corner) => corner[axis] <= high[axis]),
  );
}

/** `blade` is a triangle or a quad in the world. Returns the length that it opened, m. */
export function cut(body: ClothBody, blade: Vector[]): number {
  if (!isNear(body, blade)) return 0;
  const { tearing } = body;
  const last = strokes.get(body);
  const isSameStroke = last && blade.filter((corner) => last.blade.some((old) => isEqual(old, corner))).length >= 2;
  const stroke = isSameStroke ? last.stroke : new Stroke(tearing.cracks, body.shape.spacing);
  strokes.set(body, { stroke, blade });
  for (let k = 2; k < blade.length; k++) {
    const path = stroke.trace(body.nodePositions(), [blade[0], blade[k - 1], blade[k]]);
    slideOntoBlade(body, path);
    stroke.advance(path);
    tearing.open(path.edges);
  }
  const opened = tearing.finish();
  if (opened > 0) body.layer.sleep.disturb(body);
  return opened;
}
