// Decides how pinned vertices are held.
import { spreadOf } from '../../geometry/triangles.js';
import { type Vector, addScaled, pointAt, vector } from '../../geometry/vectors.js';
import type { StoredShape } from './storedShape.js';

export interface Pins {
  /** For each piece, the nodes taken out of its factor. This is exact and costs nothing, but stops all turning. */
  clampedNodes: number[][];
  /** Pins that leave their piece free to swing, being one point or one line. They are solved as attachments. */
  swinging: { vertex: number; rest: Vector }[];
}

/** Pins narrower than this share of the node spacing count as a line. */
const LINE_WIDTH = 0.05;

export function arrangePins({ pieces, homes, shape }: StoredShape, pinned: ArrayLike<number>): Pins {
  const held = pieces.map(() => ({ nodes: new Set<number>(), points: new Map<string, Pins['swinging'][number]>() }));
  for (const vertex of Array.from(pinned)) {
    const { positions, drawn } = pieces[homes[2 * vertex]].piece;
    const { nodes, points } = held[homes[2 * vertex]];
    const rest = vector();
    for (let at = 4 * homes[2 * vertex + 1], end = at + 4; at < end; at++) {
      addScaled(rest, pointAt(positions, drawn.embedding.nodes[at]), drawn.embedding.weights[at], rest);
      if (Math.abs(drawn.embedding.weights[at]) > 1e-6) nodes.add(drawn.embedding.nodes[at]);
    }
    // An unwelded mesh has several vertices at one place.
    points.set(Object.values(rest).map(Math.fround).join(), { vertex, rest });
  }

  const pins: Pins = { clampedNodes: [], swinging: [] };
  for (const { nodes, points } of held) {
    const list = [...points.values()];
    const packed = list.flatMap(({ rest }) => [rest.x, rest.y, rest.z]);
    const clamps = list.length >= 3 && spreadOf(packed, [...list.keys()])[1] > LINE_WIDTH * shape.spacing;
    pins.clampedNodes.push(clamps ? [...nodes].sort((a, b) => a - b) : []);
    if (!clamps) pins.swinging.push(...list);
  }
  return pins;
}
