// The open sides. A border cell is held at the outside pressure and the outside wind, which lets sound leave rather than
// echo. Where that wind blows outwards it follows the cell within instead, so that eddies leave too.
import { Vectors, element } from '../math/arrays.as';
import { choose, dot, higher, length, lower, normalized, smaller, splat, xyz, zero } from '../math/lanes.as';
import { forEach } from '../threads.as';
import { Cell, Lattice } from './lattice.as';

/** How much of a leaving eddy the border follows. The rest keeps the flow from drifting away from the wind outside. */
const FOLLOWING: f32 = 0.9;
/** That share is reached when the wind's heading has this much of an outward part. */
const FULLY_OUTWARD: f32 = 0.3;

@unmanaged
export class BorderCell {
  outward: v128;
  cell: i32;
  inner: i32;
}

/** Marks and lists the border, and writes the middle of each of its cells to `points`. */
export function listBorder(lattice: Lattice, points: Vectors): void {
  const cells = lattice.cells, one = splat(1), innermost = lattice.counts - splat(2), end = lattice.cellAt(lattice.counts - one) + 1;
  memory.fill(changetype<usize>(cells) - lattice.margin, <u8>Cell.Border, lattice.cellCount + 2 * lattice.margin);
  for (let cell = 0, count = 0; cell < end; cell++) {
    const place = lattice.placeOf(cell), within = choose(lattice.deep, higher(one, lower(place, innermost)), place), inner = lattice.cellAt(within);
    if (inner == cell) {
      cells[cell] = Cell.Air;
      continue;
    }
    const entry = element(changetype<BorderCell>(lattice.border), count);
    entry.outward = normalized(place - within); entry.cell = cell; entry.inner = inner;
    points[count++] = lattice.pointAt(place);
  }
}

const CELLS_AN_ITEM = 512;

@unmanaged
class Holding {
  lattice: Lattice;
  winds: Vectors;
  stride: i32;
}

const ownHolding = changetype<Holding>(memory.data(16, 16));

function holdCells(item: i32, argument: usize): void {
  const holding = changetype<Holding>(argument), lattice = holding.lattice, winds = holding.winds, stride = holding.stride, first = item * CELLS_AN_ITEM;
  const cells = lattice.cells, flows = lattice.flows, rescale = splat(lattice.rescale), push = lattice.push;
  let outside = zero(), heading = outside;
  for (let i = first, end = min(first + CELLS_AN_ITEM, lattice.borderCount); i < end; i++) {
    if (i == first || stride) {
      outside = lattice.flowOf(winds[i * stride]);
      heading = outside * splat(FOLLOWING / FULLY_OUTWARD / (length(outside) + 1e-12));
    }
    const entry = element(changetype<BorderCell>(lattice.border), i);
    if (cells[entry.cell] != Cell.Border) continue;
    const share = dot(heading, entry.outward);
    let flow = outside;
    if (share > 0) {
      const inner = xyz(flows[entry.inner]) * rescale + push;
      // Following air that is coming back in would feed it.
      flow += (inner - entry.outward * lower(splat(dot(inner, entry.outward)), zero()) - outside) * splat(smaller(share, FOLLOWING));
    }
    flows[entry.cell] = flow;
  }
}

/** `winds` is the wind outside, m/s: one for each border cell, or with a `stride` of 0, one for all. */
export function holdBorder(lattice: Lattice, winds: Vectors, stride: i32): void {
  ownHolding.lattice = lattice;
  ownHolding.winds = winds;
  ownHolding.stride = stride;
  forEach(holdCells, (lattice.borderCount + CELLS_AN_ITEM - 1) / CELLS_AN_ITEM, ownHolding);
}
