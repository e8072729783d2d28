// Meshes for the worlds, turned from outlines.
import type { Vector } from 'pliant';

export interface Shape {
  positions: number[];
  indices: number[];
}

/** A radius and a height, m. */
export type Outline = [number, number][];

/** Turns an outline about y. It runs upwards on the outside. Repeat a point to make a sharp edge there. */
export function lathe(outline: Outline, sides: number): Shape {
  const shape: Shape = { positions: [], indices: [] };
  outline.forEach(([radius, y], ring) => {
    const isRepeat = ring === 0 || String(outline[ring - 1]) === String(outline[ring]);
    for (let side = 0; side < sides; side++) {
      const angle = (2 * Math.PI * side) / sides;
      shape.positions.push(radius * Math.sin(angle), y, radius * Math.cos(angle));
      if (isRepeat) continue;
      const [here, next] = [ring * sides + side, ring * sides + ((side + 1) % sides)];
      shape.indices.push(here - sides, next - sides, next, here - sides, next, here);
    }
  });
  return shape;
}

/** Part of a circle about a point of an outline. Angles are in quarter turns, anticlockwise from straight out. */
export function arc([x, y]: Outline[number], radius: number, from: number, to: number, segments: number): Outline {
  return Array.from({ length: segments + 1 }, (_, i) => {
    const angle = (Math.PI / 2) * (from + ((to - from) * i) / segments);
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
}

export function moved({ positions, indices }: Shape, move: (point: Vector) => Vector): Shape {
  const shape: Shape = { positions: [], indices };
  for (let at = 0; at < positions.length; at += 3) {
    const { x, y, z } = move({ x: positions[at], y: positions[at + 1], z: positions[at + 2] });
    shape.positions.push(x, y, z);
  }
  return shape;
}

export function joined(shapes: Shape[]): Shape {
  return shapes.reduce((whole, { positions, indices }) => ({
    positions: [...whole.positions, ...positions],
    indices: [...whole.indices, ...indices.map((index) => index + whole.positions.length / 3)],
  }));
}

/** A grid of points, in rows. Both shares go from 0 to 1. */
export function sheet(rows: number, columns: number, at: (down: number, across: number) => Vector): Shape {
  const shape: Shape = { positions: [], indices: [] };
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const { x, y, z } = at(row / (rows - 1), column / (columns - 1));
      const here = shape.positions.push(x, y, z) / 3 - 1;
      if (row > 0 && column > 0)
        shape.indices.push(here, here - 1, here - columns, here - 1, here - columns - 1, here - columns);
    }
  }
  return shape;
}
