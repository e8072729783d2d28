// Parts a single rod between steps. Each parted edge gets two new nodes, and all that is stored for the rod follows.
import { findEdges } from '../../geometry/edges.js';
import { castRayAtMesh } from '../../geometry/raycast.js';
import { type EdgePlace, partEdges, pick } from '../../geometry/rodEdits.js';
import { finish } from '../../geometry/slices.js';
import { type Vector, addScaled, length, normalize, subtract, vector } from '../../geometry/vectors.js';
import { RodLayout as Layout, SurfaceLayout, TreeLayout } from '../../kernels/generated.js';
import { storeTriangles } from '../particles/particleSurface.js';
import { followEdit } from './editedShape.js';
import { keepFrames } from './frames.js';
import type { RopeBody } from './ropeBody.js';
import { freeStrands, storeStrands } from './storedStrands.js';

/** A cut is moved to at least this share of an edge from its nodes. */
const MARGIN = 0.2;

/** Stores the nodes' own numbers and the collision surface, once the shape has been edited. */
function storeParticles(body: RopeBody, sources: number[]): void {
  const { arena, address, shape, nodeCount, row } = body;
  const { heap, components } = body.layer.context;
  const [surface, tree] = [Layout.surface, Layout.tree].map((field) => heap.getInt(address + field));
  body.nodeArrays.rearrange(sources);
  const write = (field: number, values: ArrayLike<number>): void =>
    heap.f32.set(values, heap.getInt(address + field) >> 2);
  const freedom = new Float64Array(nodeCount).fill(1);
  for (const node of shape.pinned) freedom[node] = 0;
  write(Layout.masses, shape.masses);
  write(Layout.freedom, freedom);
  write(
    Layout.inverseInertias,
    shape.masses.map((mass, node) => freedom[node] / mass),
  );
  heap.i32.set(shape.pinned, heap.getInt(address + Layout.pins) >> 2);
  heap.i32.set([...sources.keys()], heap.getInt(surface + SurfaceLayout.points) >> 2);
  const rests = heap.getInt(surface + SurfaceLayout.restPositions) >> 2;
  shape.rest.forEach((value, i) => (heap.f32[rests + i + Math.floor(i / 3)] = value - shape.rest[i % 3]));

  const owned = [surface + SurfaceLayout.edges, surface + SurfaceLayout.ownEdges, tree + TreeLayout.children];
  for (const field of [...owned, tree + TreeLayout.triangles, address + Layout.tree]) arena.free(heap.getInt(field));
  Object.assign(body.edges, finish(findEdges(shape.triangles)));
  heap.setInts(address, Layout, {
    nodeCount,
    treeIsCurrent: 0,
    tree: storeTriangles(arena, surface, shape, body.edges),
  });
  components.Particles.nodeCount[row] = nodeCount;
  components.Particles.nodeOffset[row] = heap.getInt(address + Layout.nodes);
}

/** The ends of a cut stay neighbours along the rod, or they would start by colliding. */
function storePieces(body: RopeBody): void {
  const { arena, address, rods } = body;
  const { heap } = arena;
  const circuit = heap.getFloat(address + Layout.circuit);
  freeStrands(body);
  storeStrands(body);
  heap.setFloat(address + Layout.circuit, circuit);
  const arcs = heap.getInt(address + Layout.arcs);
  for (let node = 0, arc = 0; node < body.nodeCount; arc += rods.restLengths[node++])
    heap.setFloat(arcs + 4 * node, arc);
}

/** Puts a new end a `share` of the way from one node to another, and gives it the velocity at `movingShare`. */
function placeEnd(
  { arena: { heap }, address }: RopeBody,
  end: number,
  nodes: number[],
  share: number,
  movingShare: number,
): void {
  for (const field of [Layout.nodes, Layout.startNodes, Layout.velocities]) {
    const first = heap.getInt(address + field);
    const [from, to] = nodes.map((node) => heap.getVector(first + 16 * node, vector()));
    heap.setVector(
      first + 16 * end,
      addScaled(from, subtract(to, from), field === Layout.velocities ? movingShare : share),
    );
  }
}

/** Each place is on another edge that `canPart`, by a share of its present length. One that `hasSnapped` is already open. */
export function part(body: RopeBody, places: EdgePlace[], hasSnapped = false): void {
  const { rods, shape, winch, wound, layer, nodeCount } = body;
  body.makeRoomToPart();
  const missing = rods.restLengths[wound] - body.lengthOf(wound);
  // A winch's edge is not as long as it was made, so each is measured from its far end.
  const cuts = places.map(({ node, share }) => {
    const [next, made, whole] = [rods.next[node], rods.restLengths[node], body.lengthOf(node)];
    const beyond = Math.min(Math.max(1 - share, MARGIN) * whole, (1 - MARGIN) * Math.min(whole, made));
    const span = length(subtract(body.nodeAt(next, vector()), body.nodeAt(node, vector())));
    return { node, next, share: 1 - beyond / made, beyond, whole, span: hasSnapped ? Math.max(span, whole) : whole };
  });
  const restoreFrames = keepFrames(body);
  const edit = partEdges(rods, shape.masses, cuts);
  const { sources, numbers } = edit;
  body.arena.heap.setInt(body.address + Layout.wound, 0);
  body.reserve = Math.min(body.reserve, rods.strands[0].count - 2);
  body.marks = pick(body.marks, nodeCount, sources);
  body.stubs = pick(body.stubs, nodeCount, sources);
  followEdit(shape, rods, edit, body.reserve);
  storeParticles(body, sources);
  storePieces(body);
  restoreFrames(sources);
  body.attachments.renumber(body, numbers);
  body.drawing.follow([]);

  for (const { node, next, beyond, whole, span } of cuts) {
    const [a, b] = [numbers[node], numbers[next]];
    const share = 1 - beyond / whole;
    placeEnd(body, a + 1, [a, b], (whole - beyond) / span, hasSnapped ? 0 : share);
    placeEnd(body, b - 1, [a, b], 1 - beyond / span, hasSnapped ? 1 : share);
    body.marks[a + 1] = body.marks[b - 1] = body.marks[a] + rods.restLengths[a];
    body.stubs[a] = body.stubs[b - 1] = 1;
    const vertices: [number, number] = [body.drawing.nodes.lastIndexOf(a + 1), body.drawing.nodes.lastIndexOf(b - 1)];
    layer.touches.breaks.push({ type: 'snap', entity: body.entity, point: body.nodeAt(a + 1, vector()), vertices });
  }
  body.storeStrengths();
  winch?.store();
  winch?.seat(wound, missing);
  body.poseVersion++;
  body.isQuiet = false;
}

/** Where a triangle or a quad in the world crosses it. */
export function placesOnBlade(body: RopeBody, blade: Vector[]): EdgePlace[] {
  const mesh = {
    positions: Float64Array.from(blade.flatMap(({ x, y, z }) => [x, y, z])),
    indices: Uint32Array.of(0, 1, 2, 0, 2, 3).slice(0, 3 * blade.length - 6),
  };
  const [from, span, direction] = [vector(), vector(), vector()];
  const places: EdgePlace[] = [];
  body.rods.next.forEach((next, node) => {
    if (!body.canPart(node)) return;
    subtract(body.nodeAt(next, span), body.nodeAt(node, from), span);
    const hit = castRayAtMesh(mesh, from, normalize(span, direction), (1 + 1e-6) * length(span));
    const share = hit && hit.distance / length(span);
    // A blade through a node meets both of its edges.
    const isRepeat = places.some((place) => place.node === body.rods.previous[node] && place.share - share! > 0.99);
    if (share !== undefined && !isRepeat) places.push({ node, share });
  });
  return places;
}

/** The place that is `distance` metres of material from the first node, unless that is too near an earlier cut. */
export function placesAlong(body: RopeBody, distance: number): EdgePlace[] {
  const mark = body.markAtWinch() + distance;
  const shareOf = (node: number): number =>
    1 - (body.marks[node] + body.rods.restLengths[node] - mark) / body.lengthOf(node);
  const node = body.marks.findIndex((_, each) => body.canPart(each) && Math.abs(shareOf(each) - 0.5) < 0.5 + 1e-9);
  return node < 0 ? [] : [{ node, share: shareOf(node) }];
}
