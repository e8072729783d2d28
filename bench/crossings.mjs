// Counts where a triangle mesh passes through itself, from its positions alone.
import { bounds, distance, groups, point, segmentCrossesTriangle, uniqueEdges } from './geometry.mjs';

/** Calls `visit` with a key for each cell of a grid that a box meets. Cells far apart may share one. */
function forEachCell({ min, max }, size, visit) {
  const [low, high] = [min, max].map((corner) => corner.map((value) => Math.floor(value / size)));
  for (let x = low[0]; x <= high[0]; x++)
    for (let y = low[1]; y <= high[1]; y++) for (let z = low[2]; z <= high[2]; z++) visit(x + 1024 * (y + 1024 * z));
}

const overlap = (a, b) => a.min.every((value, axis) => value <= b.max[axis] && a.max[axis] >= b.min[axis]);

/** The number of edges that pierce a triangle with which they share no vertex. */
export function countCrossings(positions, indices) {
  const edges = [...groups(uniqueEdges(indices, 3), 2)];
  const cellSize = edges.reduce((sum, [a, b]) => sum + distance(positions, a, b), 0) / edges.length;
  const cells = new Map();
  for (const vertices of groups(indices, 3)) {
    const corners = vertices.map((i) => point(positions, i));
    const triangle = { vertices, corners, box: bounds(corners.flat()) };
    forEachCell(triangle.box, cellSize, (key) => cells.get(key)?.push(triangle) ?? cells.set(key, [triangle]));
  }
  return edges.filter(([a, b]) => {
    const [p, q] = [point(positions, a), point(positions, b)];
    const reach = bounds([...p, ...q]);
    const isPierced = ({ vertices, corners, box }) =>
      !vertices.includes(a) && !vertices.includes(b) && overlap(box, reach) && segmentCrossesTriangle(p, q, corners);
    let pierces = false;
    forEachCell(reach, cellSize, (key) => (pierces ||= cells.get(key)?.some(isPierced) ?? false));
    return pierces;
  }).length;
}
