// Shares the cells of a breakable between the pieces that a crack makes.
import type { ClosedMesh } from '../../geometry/cut/closedMesh.js';
import { Cell } from '../../geometry/refinement.js';
import { type Vector, pointAt, scale, vector } from '../../geometry/vectors.js';

/** Twenty points spread through a cell, four weights each. A crack's cut is kept as which of them it took. */
const SAMPLES = new Float64Array(
  Array.from({ length: 64 }, (_, n) => [n & 3, (n >> 2) & 3, n >> 4])
    .filter(([i, j, k]) => i + j + k <= 3)
    .flatMap(([i, j, k]) => [i, j, k, 3 - i - j - k].map((steps) => (steps + 0.25) / 4)),
);
const SAMPLE_COUNT = SAMPLES.length / 4;
const ALL_SAMPLES = 2 ** SAMPLE_COUNT - 1;

function keptCount(lost: number): number {
  const pairs = lost - ((lost >> 1) & 0x55555);
  const fours = (pairs & 0x33333) + ((pairs >> 2) & 0x33333);
  return SAMPLE_COUNT - (Math.imul((fours + (fours >> 4)) & 0xf0f0f, 0x1010101) >> 24);
}

/** Of the material in some cells. */
export function centreOf(cells: readonly Cell[], out = vector()): Vector {
  let x = 0;
  let y = 0;
  let z = 0;
  let total = 0;
  for (const { a, b, c, d, fill, volume, lost } of cells) {
    let wa = lost === 0 ? 1 : 0;
    let wb = wa;
    let wc = wa;
    let wd = wa;
    for (let s = 0; lost !== 0 && s < SAMPLE_COUNT; s++) {
      if ((lost >> s) & 1) continue;
      wa += SAMPLES[4 * s];
      wb += SAMPLES[4 * s + 1];
      wc += SAMPLES[4 * s + 2];
      wd += SAMPLES[4 * s + 3];
    }
    const weight = (fill * volume) / (wa + wb + wc + wd);
    x += weight * (wa * a.x + wb * b.x + wc * c.x + wd * d.x);
    y += weight * (wa * a.y + wb * b.y + wc * c.y + wd * d.y);
    z += weight * (wa * a.z + wb * b.z + wc * c.z + wd * d.z);
    total += fill * volume;
  }
  out.x = x;
  out.y = y;
  out.z = z;
  return scale(out, 1 / total, out);
}

/** Where a plane passes through some cells. It makes no new ones, as many a crack is tried and given up. */
export interface Crossing {
  cells: Cell[];
  /** For each cell, bits for its samples that are in front. */
  fronts: number[];
  /** The share of the material that is on the side with less. */
  lesserShare: number;
}

export function crossingOf(cells: Cell[], origin: Vector, { x, y, z }: Vector): Crossing {
  const level = origin.x * x + origin.y * y + origin.z * z;
  const fronts = Array<number>(cells.length);
  let total = 0;
  let totalInFront = 0;
  for (let i = 0; i < cells.length; i++) {
    const { a, b, c, d, lost, fill, volume } = cells[i];
    const da = a.x * x + a.y * y + a.z * z - level;
    const db = b.x * x + b.y * y + b.z * z - level;
    const dc = c.x * x + c.y * y + c.z * z - level;
    const dd = d.x * x + d.y * y + d.z * z - level;
    const cornersBehind = Number(da < 0) + Number(db < 0) + Number(dc < 0) + Number(dd < 0);
    let inFront = cornersBehind === 0 ? ALL_SAMPLES : 0;
    for (let s = 0; cornersBehind % 4 !== 0 && s < SAMPLE_COUNT; s++) {
      const distance =
        da * SAMPLES[4 * s] + db * SAMPLES[4 * s + 1] + dc * SAMPLES[4 * s + 2] + dd * SAMPLES[4 * s + 3];
      inFront |= Number(distance >= 0) << s;
    }
    fronts[i] = inFront;
    total += fill * volume;
    totalInFront += (fill * volume * keptCount(lost | (inFront ^ ALL_SAMPLES))) / keptCount(lost);
  }
  return { cells, fronts, lesserShare: Math.min(totalInFront, total - totalInFront) / total };
}

/** What is left of a cell without these samples, if anything. A cut one is locked, and has its share of the material. */
function without(cell: Cell, samples: number): Cell | undefined {
  const { a, b, c, d, fill, generation, lost, volume } = cell;
  const gone = lost | samples;
  if (gone === ALL_SAMPLES) return undefined;
  if (gone === lost) return cell;
  return new Cell(a, b, c, d, (fill / keptCount(lost)) * keptCount(gone), generation, gone, volume);
}

const POINTS_TRIED = 50;

/** Which of some meshes has a point nearest to this one, and that point. Only a few of each mesh's are tried. */
export function nearestOf(meshes: readonly ClosedMesh[], { x, y, z }: Vector, out = vector()): number {
  let least = Infinity;
  let nearest = 0;
  for (let i = 0; i < meshes.length; i++) {
    const { positions: p } = meshes[i];
    for (let at = 0, stride = 3 * Math.ceil(p.length / 3 / POINTS_TRIED); at < p.length; at += stride) {
      const squared = (p[at] - x) * (p[at] - x) + (p[at + 1] - y) * (p[at + 1] - y) + (p[at + 2] - z) * (p[at + 2] - z);
      if (squared >= least) continue;
      least = squared;
      nearest = i;
      pointAt(p, at / 3, out);
    }
  }
  return nearest;
}

/** Gives each piece of the mesh its cells. Where the crack stopped short of a cell that its plane cuts, that stays whole. */
export function shareCells({ cells, fronts }: Crossing, pieces: (ClosedMesh & { side: number })[]): Cell[][] {
  const shares = pieces.map((): Cell[] => []);
  const centre = vector();
  const [shareBehind, shareInFront] = [1, -1].map((otherSide) => {
    const candidates = pieces.filter(({ side }) => side !== otherSide);
    const own = shares.filter((_, i) => pieces[i].side !== otherSide);
    return (cell: Cell): Cell[] | undefined =>
      own[own.length > 1 ? nearestOf(candidates, centreOf([cell], centre), centre) : 0];
  });
  for (let i = 0; i < cells.length; i++) {
    const behind = without(cells[i], fronts[i]);
    const inFront = without(cells[i], fronts[i] ^ ALL_SAMPLES);
    const first = behind && shareBehind(behind);
    const second = inFront && shareInFront(inFront);
    if (first === second) first?.push(cells[i]);
    else {
      first?.push(behind!);
      second?.push(inFront!);
    }
  }
  return shares;
}
