// Chooses where an overstrained cloth tears. A node is split across the thread that pulls on it, as in Müller,
// Heidelberger, Hennix and Ratcliff, "Position Based Dynamics". A thread has much the same tension all along it and
// must break only once, so a crack runs on from the worst node for as long as it meets overloads, and shelters
// whatever is up or down the threads from it.
import type { Cracks, Spoke } from '../../geometry/cracks.js';
import { nextCorner, previousCorner } from '../../geometry/edges.js';
import {
  type Vector,
  add,
  addScaled,
  dot,
  normalize,
  pointAt,
  scale,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import { OverloadLayout as Layout } from '../../kernels/particles/generated.js';
import { particleKernels } from '../particles/kernels.js';
import type { ClothBody } from './clothBody.js';

interface Overload {
  node: number;
  /** In the rest shape: the node, and the unit direction of the pull. */
  place: Vector;
  direction: Vector;
  severity: number;
}

/** A crack that is there already is this much the likelier to grow. */
const NOTCH = 2;
/** A break shelters nodes pulled within 45 degrees of its own direction, this many spacings to the side of it, and this much more for each along. */
const SAME_PULL = 0.7;
const SHELTER_WIDTH = 2.5;
const SHELTER_SPREAD = 0.5;
/** No more cracks than this start in one step. */
const MAX_CRACKS = 16;

const scratch = vector();

/** The worst at each node. To split a pinned one would relieve nothing. */
function readOverloads(body: ClothBody, count: number): Map<number, Overload> {
  const { heap } = body.layer.context;
  const kernels = particleKernels(body.layer.context);
  const { rest, pinned } = body.shape;
  const pins = new Set(pinned);
  const overloads = new Map<number, Overload>();
  for (let i = 0, at = kernels.overloadsAddress(); i < count; i++, at += Layout.byteLength) {
    const nodes = [Layout.node0, Layout.node1, Layout.node2].map((field) => heap.getInt(at + field));
    const places = nodes.map((node) => pointAt(rest, node));
    const direction = scale(subtract(places[1], places[0], scratch), heap.getFloat(at + Layout.b1));
    addScaled(direction, subtract(places[2], places[0], scratch), heap.getFloat(at + Layout.b2), direction);
    const severity = heap.getFloat(at + Layout.stretch);
    nodes.forEach((node, k) => {
      if (!pins.has(node) && severity > (overloads.get(node)?.severity ?? 0))
        overloads.set(node, { node, place: places[k], direction, severity });
    });
  }
  return overloads;
}

/** The edges to crack: two that part a whole fan, or else the one that best carries on from where it is open. */
function spokesAcross(cracks: Cracks, rest: Float64Array, { node, place, direction }: Overload): Spoke[] {
  const towards = (other: number): Vector => subtract(pointAt(rest, other), place);
  const isAhead = (corner: number): boolean =>
    dot(
      add(towards(cracks.triangles[nextCorner(corner)]), towards(cracks.triangles[previousCorner(corner)])),
      direction,
    ) > 0;
  const spokes = cracks.spokesAt(node);
  const open = spokes.filter(({ edge }) => cracks.isOpen(edge));
  const across = spokes.filter(
    ({ edge, corners }) => !cracks.isOpen(edge) && corners.some((corner) => isAhead(corner) !== isAhead(corners[0])),
  );
  if (open.length === 0) return across;
  const opening = open.reduce((sum, { tip }) => add(sum, normalize(towards(tip))), vector());
  const backwards = ({ tip }: Spoke): number => dot(normalize(towards(tip)), opening);
  return across.sort((a, b) => backwards(a) - backwards(b)).slice(0, 1);
}

function shelters(broken: Overload, { place, direction }: Overload, spacing: number): boolean {
  if (Math.abs(dot(broken.direction, direction)) < SAME_PULL) return false;
  const along = Math.abs(dot(subtract(place, broken.place, scratch), broken.direction));
  const reach = SHELTER_WIDTH * spacing + SHELTER_SPREAD * along;
  return dot(scratch, scratch) - along * along < reach * reach;
}

/** After a step. */
export function rip(body: ClothBody): void {
  const count = particleKernels(body.layer.context).findOverloads(body.address);
  if (count === 0) return;
  body.makeRoomToPart();
  const overloads = readOverloads(body, count);
  const { tearing, shape } = body;
  const { cracks } = tearing;
  for (const overload of overloads.values()) if (cracks.isNotched(overload.node)) overload.severity *= NOTCH;
  const broken: Overload[] = [];
  let started = 0;
  for (const seed of [...overloads.values()].sort((a, b) => b.severity - a.severity)) {
    if (broken.some((each) => shelters(each, seed, shape.spacing))) continue;
    const before = broken.length;
    const front = [seed];
    for (const overload of front) {
      const spokes = overloads.delete(overload.node) ? spokesAcross(cracks, shape.rest, overload) : [];
      if (spokes.length === 0) continue;
      tearing.open(spokes.map(({ edge }) => edge));
      broken.push(overload);
      for (const { tip } of spokes) {
        const next = overloads.get(tip);
        if (next && Math.abs(dot(next.direction, overload.direction)) > SAME_PULL) front.push(next);
      }
    }
    if (broken.length > before && ++started === MAX_CRACKS) break;
  }
  tearing.finish();
}
