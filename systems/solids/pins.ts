// Decides how pinned vertices are held.
import type { ShapePoint, SolidShape } from '../../geometry/solidShape.js';
import { spreadOf } from '../../geometry/triangles.js';
import { type Vector, add, addScaled, pointAt, rotate, vector } from '../../geometry/vectors.js';
import type { Attachments } from '../contact/attachments.js';
import type { SolidBody } from './solidBody.js';
import type { StoredShape } from './storedShape.js';

export interface Pins {
  /** Of the mesh that the game gave. */
  vertices: number[];
  /** No two are at one place. */
  points: ShapePoint[];
  /** For each piece, the nodes taken out of its factor. This is exact and costs nothing, but stops all turning. */
  clampedNodes: number[][];
  /** Pins that leave their piece free to swing, being one point or one line. They are solved as attachments. */
  swinging: (ShapePoint & { rest: Vector })[];
}

/** Pins narrower than this share of the node spacing count as a line. */
const LINE_WIDTH = 0.05;

export function holdPoints({ pieces, spacing }: SolidShape, pinned: ShapePoint[], vertices: number[]): Pins {
  const held = pieces.map(() => ({ nodes: new Set<number>(), points: new Map<string, Pins['swinging'][number]>() }));
  for (const point of pinned) {
    const { nodes, points } = held[point.piece];
    const rest = vector();
    for (let k = 0; k < 4; k++) {
      addScaled(rest, pointAt(pieces[point.piece].positions, point.nodes[k]), point.weights[k], rest);
      if (Math.abs(point.weights[k]) > 1e-6) nodes.add(point.nodes[k]);
    }
    // An unwelded mesh has several vertices at one place.
    points.set(Object.values(rest).map(Math.fround).join(), { ...point, rest });
  }

  const pins: Pins = { vertices, points: [], clampedNodes: [], swinging: [] };
  for (const { nodes, points } of held) {
    const list = [...points.values()];
    const packed = list.flatMap(({ rest }) => [rest.x, rest.y, rest.z]);
    const clamps = list.length >= 3 && spreadOf(packed, [...list.keys()])[1] > LINE_WIDTH * spacing;
    pins.points = pins.points.concat(list);
    pins.clampedNodes.push(clamps ? [...nodes].sort((a, b) => a - b) : []);
    if (!clamps) pins.swinging.push(...list);
  }
  return pins;
}

export function arrangePins(shape: StoredShape, vertices: number[]): Pins {
  return holdPoints(
    shape.shape,
    vertices.map((vertex) => shape.pointOf(vertex)),
    vertices,
  );
}

/** Holds the pins that swing. */
export function attachPins({ recipe, parts, pinPosition, pinRotation }: SolidBody, attachments: Attachments): void {
  for (const { piece, nodes, weights, rest } of recipe.pins.swinging)
    attachments.add(
      { part: parts[piece], nodes, weights },
      { kind: 'world', point: add(pinPosition, rotate(pinRotation, rest)) },
    );
}
