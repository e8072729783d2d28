import { set, vector } from '../../geometry/vectors.js';
import type { Canvas } from './renderer.js';

const [low, high] = [vector(), vector()];

/** To packed points, and `margin` beyond them. */
export function fitBounds(canvas: Canvas<unknown>, points: Float32Array, margin = 0): void {
  set(low, Infinity, Infinity, Infinity);
  set(high, -Infinity, -Infinity, -Infinity);
  for (let at = 0; at < points.length; at += 3) {
    const x = points[at];
    const y = points[at + 1];
    const z = points[at + 2];
    if (x < low.x) low.x = x;
    if (y < low.y) low.y = y;
    if (z < low.z) low.z = z;
    if (x > high.x) high.x = x;
    if (y > high.y) high.y = y;
    if (z > high.z) high.z = z;
  }
  set(low, low.x - margin, low.y - margin, low.z - margin);
  canvas.bound(low, set(high, high.x + margin, high.y + margin, high.z + margin));
}
