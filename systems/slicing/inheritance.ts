// What the pieces of a solid take over from it: its shape and motion, its dents, its stiffer parts and its pins.
import { fitAngularVelocity, fitRotation, weightedMean } from '../../geometry/fitting.js';
import type { Descent, Division, Heir } from '../../geometry/slicing/divideShape.js';
import type { ShapePoint } from '../../geometry/solidShape.js';
import { gather } from '../../geometry/triangles.js';
import {
  AXES,
  IDENTITY,
  type Vector,
  add,
  addScaled,
  compose,
  cross,
  invert,
  normalizeQuaternion,
  rotate,
  scale,
  subtract,
  vector,
} from '../../geometry/vectors.js';
import {
  Matrix4Layout,
  MessageLayout as Message,
  RestShapesLayout as Rest,
  SolidLayout as Layout,
} from '../../kernels/generated.js';
import { type Pins, holdPoints } from '../solids/pins.js';
import { restOf, setRestShapes } from '../solids/restShapes.js';
import type { SolidBody, SolidPart } from '../solids/solidBody.js';
import { frameOf, readNodeVectors, toWorld, writeNodeVectors } from './frames.js';

/** A source or a node with less weight than this does not decide whether a new vertex is pinned. */
const SLIGHT = 0.01;

/** In the axes of its frame. A kick changes a free piece's angular momentum, and leaves its angular velocity to the next step. */
function spinOf(part: SolidPart): Vector {
  const { heap } = part.body.arena;
  const read = (field: number): Vector => heap.getVector(part.address + field, vector());
  const back = invert(frameOf(part).rotation);
  if (part.model.isClamped) return rotate(back, read(Layout.angularVelocity));
  const { x, y, z } = rotate(back, read(Layout.angularMomentum));
  const spin = scale(read(Layout.localInverseInertiaX), x);
  return addScaled(addScaled(spin, read(Layout.localInverseInertiaY), y), read(Layout.localInverseInertiaZ), z);
}

/** Adds to each packed vector a linear map of the one at its place in `from`. This cannot be sliced, so it makes no objects. */
function addMapped(to: Float64Array, from: Float64Array, map: (axis: Vector) => Vector): Float64Array {
  const [u, v, w] = AXES.map(map);
  for (let at = 0; at < to.length; at += 3) {
    to[at] += u.x * from[at] + v.x * from[at + 1] + w.x * from[at + 2];
    to[at + 1] += u.y * from[at] + v.y * from[at + 1] + w.y * from[at + 2];
    to[at + 2] += u.z * from[at] + v.z * from[at + 1] + w.z * from[at + 2];
  }
  return to;
}

function takeFromEach(values: Float64Array, { x, y, z }: Vector): Float64Array {
  for (let at = 0; at < values.length; at += 3) {
    values[at] -= x;
    values[at + 1] -= y;
    values[at + 2] -= z;
  }
  return values;
}

/** A clamped piece goes on in the frame of its pins. A free one gets the frame, and the rigid motion, that fit it best. */
export function inheritMotion(part: SolidPart, old: SolidPart, { nodes: sources }: Descent): void {
  const { address, stored, body, model } = part;
  const { heap, kernels, timestep } = body.layer.context;
  const [frame, oldSpin, { isClamped }] = [frameOf(old), spinOf(old), model];
  const places = gather(readNodeVectors(old, old.address + Layout.nodes), sources, 3);
  const speeds = gather(readNodeVectors(old, old.address + Layout.velocities), sources, 3);
  addMapped(speeds, places, (axis) => cross(oldSpin, axis));

  const masses = stored.nodeVolumes;
  const centre = isClamped ? subtract(stored.centre, old.stored.centre) : weightedMean(places, masses);
  const drift = isClamped ? cross(oldSpin, centre) : weightedMean(speeds, masses);
  const spin = isClamped ? oldSpin : fitAngularVelocity(places, speeds, masses);
  const turn = isClamped ? IDENTITY : fitRotation(stored.piece.positions, places, masses, IDENTITY);
  const turnedBack = (values: Float64Array): Float64Array =>
    addMapped(new Float64Array(values.length), values, (axis) => rotate(invert(turn), axis));
  const levers = takeFromEach(places, centre);
  const wobbles = turnedBack(addMapped(takeFromEach(speeds, drift), levers, (axis) => cross(axis, spin)));
  for (let at = 0; at < wobbles.length; at++) wobbles[at] *= heap.f32[(model.freedom >> 2) + Math.floor(at / 3)];

  heap.setPosition(address + Layout.originX, toWorld(frame, centre));
  heap.setQuaternion(address + Layout.orientation, normalizeQuaternion(compose(frame.rotation, turn)));
  writeNodeVectors(part, address + Layout.nodes, turnedBack(levers));
  kernels.holdSolid(address);
  // For the angular momentum.
  heap.setVector(kernels.messageAddress() + Message.v, rotate(frame.rotation, spin));
  kernels.launchSolid(address);
  heap.setVector(
    address + Layout.velocity,
    add(heap.getVector(old.address + Layout.velocity, vector()), rotate(frame.rotation, drift)),
  );
  heap.setVector(address + Layout.angularVelocity, rotate(frame.rotation, spin));
  writeNodeVectors(part, address + Layout.velocities, wobbles);
  writeNodeVectors(
    part,
    address + Layout.lastChanges,
    wobbles.map((speed) => speed * timestep),
  );
}

/** Dents, and the rest shapes of a sag-free start. */
export function inheritRestShapes(part: SolidPart, old: SolidPart, { nodes, tets }: Descent): void {
  if (!old.ownModel) return;
  const { heap, kernels } = part.body.layer.context;
  setRestShapes(part);
  const laneOf = (owner: SolidPart, field: number, tet: number): number =>
    ((heap.getInt(restOf(owner) + field) + (tet >> 2) * Matrix4Layout.byteLength) >> 2) + (tet & 3);
  tets.forEach((source, tet) => {
    for (const field of [Rest.undented, Rest.dents]) {
      const [from, to] = [laneOf(old, field, source), laneOf(part, field, tet)];
      for (let entry = 0; entry < 9; entry++) heap.f32[to + 4 * entry] = heap.f32[from + 4 * entry];
    }
  });
  const sound = gather(readNodeVectors(old, restOf(old) + Rest.soundNodes), nodes, 3);
  const { centre, nodeVolumes } = part.stored;
  const middle = part.model.isClamped ? subtract(centre, old.stored.centre) : weightedMean(sound, nodeVolumes);
  writeNodeVectors(part, restOf(part) + Rest.soundNodes, takeFromEach(sound, middle));
  kernels.applyRestShapes(part.ownModel);
}

export function inheritStiffness(old: SolidBody, { descents, shape }: Heir): Float32Array | undefined {
  const { stiffnessScales } = old.recipe;
  if (!stiffnessScales) return undefined;
  const scales = new Float32Array(shape.tetCount);
  descents.forEach(({ piece, tets }, index) => {
    const { sourceTets } = old.parts[piece].stored.piece;
    tets.forEach((source, tet) => (scales[shape.pieces[index].sourceTets[tet]] = stiffnessScales[sourceTets[source]]));
  });
  return scales;
}

/** The old pins go where their material does. Where a cut crosses a face that was clamped, its new vertices are pinned too. */
export function inheritPins({ recipe: { pins } }: SolidBody, division: Division, heir: number): Pins {
  const { shape, descents, cut } = division.heirs[heir];
  const points: ShapePoint[] = pins.points.map(division.follow).filter((point) => point.heir === heir);
  const given = new Set(pins.vertices);
  const wasClamped = descents.map(({ piece, nodes }) => {
    const clamped = new Set(pins.clampedNodes[piece]);
    return (node: number): boolean => clamped.has(nodes[node]);
  });
  const { sources, weights: shares, outerVertexCount } = cut.traced;
  shape.pieces.forEach(({ drawn: { vertices, embedding } }, piece) => {
    if (pins.clampedNodes[descents[piece].piece].length === 0) return;
    vertices.forEach((vertex, i) => {
      const corners = [3 * vertex, 3 * vertex + 1, 3 * vertex + 2];
      if (vertex >= outerVertexCount || corners.some((at) => shares[at] > SLIGHT && !given.has(sources[at]))) return;
      const [nodes, weights] = [embedding.nodes, embedding.weights].map((values) => values.subarray(4 * i, 4 * i + 4));
      if (nodes.every((node, k) => weights[k] < SLIGHT || wasClamped[piece](node)))
        points.push({ piece, nodes, weights });
    });
  });
  const held = holdPoints(shape, points, pins.vertices);
  return { ...held, clampedNodes: held.clampedNodes.map((nodes, piece) => nodes.filter(wasClamped[piece])) };
}
