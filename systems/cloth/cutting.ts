// Cuts a cloth with a blade.
import { type Crossing, type Path, Stroke } from '../../geometry/stroke.js';
import {
  type Vector,
  ZERO,
  add,
  addScaled,
  cross,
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

/** A cloth that has moved by more than this many node spacings since the last sweep was most likely teleported. */
const MAX_DRIFT = 8;

interface Sweep {
  stroke: Stroke;
  blade: Vector[];
  /** The nodes that it passed, and where they were. */
  marks: { node: number; place: Vector }[];
}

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
    // Where three sheets meet, to slide along one would leave the others.
    if (cracks.spokesAt(node).some(({ corners }) => corners.length > 2)) continue;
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

/** How far the cloth has moved where the last sweep ended. The next must start from there, or the cut would be saw-toothed. */
function driftAt(body: ClothBody, { marks }: Sweep, [from, to]: Vector[]): Vector {
  if (marks.length === 0) return ZERO;
  const distanceOf = (place: Vector): number => length(cross(subtract(place, from), subtract(to, from)));
  const { node, place } = marks.reduce((best, mark) => (distanceOf(mark.place) < distanceOf(best.place) ? mark : best));
  const drift = subtract(body.nodeAt(node, vector()), place);
  return length(drift) < MAX_DRIFT * body.shape.spacing ? drift : ZERO;
}

/** `blade` is a triangle or a quad in the world. Returns the length that it opened, m. */
export function cut(body: ClothBody, blade: Vector[]): number {
  if (!isNear(body, blade)) return 0;
  body.makeRoomToPart();
  const { tearing } = body;
  const last = body.lastSweep as Sweep | undefined;
  const heel = blade.filter((corner) => last?.blade.some((old) => isEqual(old, corner)));
  const stroke = heel.length >= 2 ? last!.stroke : new Stroke(tearing.cracks, body.shape.spacing);
  const drift = heel.length === 2 ? driftAt(body, last!, heel) : ZERO;
  const swept = blade.map((corner) => (heel.includes(corner) ? add(corner, drift) : corner));
  const marks: Sweep['marks'] = [];
  body.lastSweep = { stroke, blade, marks } satisfies Sweep;
  for (let k = 2; k < swept.length; k++) {
    const path = stroke.trace(body.nodePositions(), [swept[0], swept[k - 1], swept[k]]);
    for (const { node } of path.crossings) marks.push({ node, place: body.nodeAt(node, vector()) });
    slideOntoBlade(body, path);
    stroke.advance(path);
    tearing.open(path.edges);
  }
  const opened = tearing.finish();
  if (opened > 0) body.layer.sleep.disturb(body);
  return opened;
}
