// Sizes the grid on which strands meet.
import { RootSearch, measureArcs } from '../../geometry/guides.js';
import type { RodShape } from '../../geometry/rodShape.js';
import { pointAt } from '../../geometry/vectors.js';

/** A cell spans this many edges, and this many gaps between roots unless that is over this share of a strand. */
const [EDGES, GAPS, STRAND_SHARE] = [1.5, 2, 0.25];
/** All that the strands can reach has no more cells than this for each node, plus the spare. */
const [CELLS_PER_NODE, SPARE_CELLS] = [16, 4096];
const SAMPLED_ROOTS = 64;

export function sizeGrid(rods: RodShape): { cellSize: number; cellLimit: number } {
  const { positions, strands } = rods;
  const arcs = measureArcs(rods);
  const lengths = strands.map(({ first, count }) => arcs[first + count - 1]);
  const total = lengths.reduce((sum, each) => sum + each);
  const search = new RootSearch(rods);
  const gaps = strands
    .filter((_, index) => index % Math.ceil(strands.length / SAMPLED_ROOTS) === 0)
    .map(({ first }) => Math.sqrt(search.nearest(pointAt(positions, first), 2).at(-1)!.squared))
    .sort((a, b) => a - b);
  let cellSize = Math.max(
    (EDGES * total) / (arcs.length - strands.length),
    Math.min(GAPS * gaps[gaps.length >> 1], (STRAND_SHARE * total) / strands.length),
  );

  const spans = [0, 1, 2].map((axis) => {
    const reach = (sign: number): number =>
      strands.reduce(
        (most, { first }, i) => Math.max(most, sign * positions[3 * first + axis] + lengths[i]),
        -Infinity,
      );
    return reach(1) + reach(-1);
  });
  const allowed = CELLS_PER_NODE * arcs.length + SPARE_CELLS;
  while (spans.reduce((cells, span) => cells * (span / cellSize + 3), 1) > allowed) cellSize *= 1.1;
  // Skinned roots move apart.
  return { cellSize, cellLimit: 4 * allowed };
}
