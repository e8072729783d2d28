import { getPositions } from 'pliant';
import { distance, pointAt } from './support.js';

/** A level square of n × n vertices about the origin. Vertex n·i + j is i rows along z and j along x. `jitter` is in cells. */
export function sheetMesh(n, size = 1, jitter = 0) {
  const positions = [];
  const indices = [];
  let seed = 1;
  const nudge = () => jitter * ((seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const isInner = i > 0 && j > 0 && i < n - 1 && j < n - 1;
      const along = (index) => size * ((index + (isInner ? nudge() : 0)) / (n - 1) - 0.5);
      positions.push(along(j), 0, along(i));
      const [a, b, c, d] = [i * n + j, i * n + j + 1, (i + 1) * n + j, (i + 1) * n + j + 1];
      if (i < n - 1 && j < n - 1) indices.push(...((i + j) & 1 ? [a, c, b, b, c, d] : [a, c, d, a, d, b]));
    }
  }
  return { positions, indices };
}

export const firstRow = (n) => [...Array(n).keys()];
export const borderOf = (n) =>
  [...Array(n * n).keys()].filter((i) => i < n || i >= n * n - n || i % n === 0 || i % n === n - 1);

/** Turns a sheet upright, with its first row on top. */
export const UPRIGHT = { x: Math.SQRT1_2, y: 0, z: 0, w: Math.SQRT1_2 };

/** The mean and the worst stretch of a sheet's rows and columns. */
export function stretchOf(physics, entity, { positions: rest }) {
  const n = Math.sqrt(rest.length / 3);
  const now = getPositions(physics, entity);
  const stretches = [...Array(n * n).keys()].flatMap((a) =>
    [a % n < n - 1 ? a + 1 : Infinity, a + n]
      .filter((b) => b < n * n)
      .map((b) =>
        Math.max(distance(pointAt(now, a), pointAt(now, b)) / distance(pointAt(rest, a), pointAt(rest, b)) - 1, 0),
      ),
  );
  return { mean: stretches.reduce((sum, stretch) => sum + stretch) / stretches.length, worst: Math.max(...stretches) };
}

/** A level net of n × n knots. */
export function netOf(n, size) {
  const pairs = [...Array(n * n).keys()].flatMap((a) => [
    ...(a % n < n - 1 ? [a, a + 1] : []),
    ...(a + n < n * n ? [a, a + n] : []),
  ]);
  return { points: sheetMesh(n, size).positions, pairs, stiffness: 3000, mass: 1 };
}
