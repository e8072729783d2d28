// A lattice of cells around a mesh, five tetrahedra a cell. Each cell is sampled by finer voxels. Where they show
// separate lumps of material, such as two fingers, the cell is repeated for each, and the copies share no nodes.
import { DisjointSets } from './disjointSets.js';
import type { EnclosedMesh } from './enclose.js';
import { cube } from './portable.js';
import { type Sliced, inSlices } from './slices.js';
import { type Embedding, type TetMesh, barycentric, signedVolume } from './tets.js';
import { boundsOf } from './triangles.js';
import { type Vector, pointAt, vector } from './vectors.js';
import { type Grid, INSIDE, voxelize } from './voxelize.js';

export interface Lattice extends TetMesh {
  /** The share of each tetrahedron that lies inside the mesh. */
  fill: Float64Array;
  /** The length of a cell, m. */
  spacing: number;
  /** Finds the tetrahedron that carries each of a list of packed points. */
  embed(points: ArrayLike<number>): Sliced<Embedding>;
}

const TETS_PER_CELL = 5;
/** Corners are numbered x + 2y + 4z. Every other cell is mirrored in x, so that the diagonals of faces match. */
const CELL_TETS = [
  [0, 3, 5, 6],
  [1, 0, 3, 5],
  [2, 0, 3, 6],
  [4, 0, 5, 6],
  [7, 3, 5, 6],
];
const MAX_SAMPLES_ACROSS = 8;
const MAX_VOXELS = 4e6;
const SIZING_ATTEMPTS = 5;

interface Cells {
  counts: number[];
  /** Voxels along each side of a cell. */
  samples: number;
  grid: Grid;
  /** The copy that each voxel belongs to, or -1. */
  owners: Int32Array;
  /** The x, y and z index of each copy's cell. */
  copies: number[][];
  /** How many voxels inside the mesh each tetrahedron has. */
  insideCounts: number[];
}

const isMirrored = ([i, j, k]: number[]): number => (i + j + k) & 1;

/** Which of a cell's tetrahedra holds each of its voxels, for a plain and a mirrored cell. */
function* tetsOfVoxels(samples: number): Sliced<Uint8Array[]> {
  const tables = [0, 1].map(() => new Uint8Array(cube(samples)));
  for (const mirror of [0, 1]) {
    yield* inSlices(cube(samples), 100, (n) => {
      const voxel = [Math.floor(n / samples ** 2), Math.floor(n / samples) % samples, n % samples];
      const distanceTo = (corner: number): number =>
        voxel.reduce(
          (sum, index, axis) => sum + Math.abs((index + 0.5) / samples - (((corner ^ mirror) >> axis) & 1)),
          0,
        );
      tables[mirror][n] = Math.max(
        0,
        CELL_TETS.findIndex(([apex], tet) => tet > 0 && distanceTo(apex) < 1),
      );
    });
  }
  return tables;
}

/** Floods each cell's material, face to face, into copies. */
function* findCopies(
  mesh: EnclosedMesh,
  low: number[],
  extents: number[],
  counts: number[],
  samples: number,
): Sliced<Cells> {
  const grid = {
    low,
    counts: counts.map((count) => count * samples),
    step: extents.map((extent, axis) => extent / counts[axis] / samples),
  };
  const voxels = yield* voxelize(mesh, grid);
  const [strideX, strideY] = [grid.counts[1] * grid.counts[2], grid.counts[2]];
  const cells: Cells = {
    counts,
    samples,
    grid,
    owners: new Int32Array(voxels.length).fill(-1),
    copies: [],
    insideCounts: [],
  };
  const { owners, copies, insideCounts } = cells;
  const tetTables = yield* tetsOfVoxels(samples);
  // A voxel's place in its cell is packed as x, y and z of four bits each.
  const stack = new Int32Array(cube(samples));
  let [depth, base] = [0, 0];
  const visit = (x: number, y: number, z: number): void => {
    const voxel = base + x * strideX + y * strideY + z;
    if (voxels[voxel] === 0 || owners[voxel] >= 0) return;
    owners[voxel] = copies.length;
    stack[depth++] = (x << 8) | (y << 4) | z;
  };
  const flood = (cell: number[]): void => {
    const tetOf = tetTables[isMirrored(cell)];
    const first = insideCounts.push(0, 0, 0, 0, 0) - TETS_PER_CELL;
    while (depth > 0) {
      const packed = stack[--depth];
      const x = packed >> 8;
      const y = (packed >> 4) & 15;
      const z = packed & 15;
      if (voxels[base + x * strideX + y * strideY + z] & INSIDE)
        insideCounts[first + tetOf[(x * samples + y) * samples + z]]++;
      if (x > 0) visit(x - 1, y, z);
      if (y > 0) visit(x, y - 1, z);
      if (z > 0) visit(x, y, z - 1);
      if (x < samples - 1) visit(x + 1, y, z);
      if (y < samples - 1) visit(x, y + 1, z);
      if (z < samples - 1) visit(x, y, z + 1);
    }
    copies.push(cell);
  };
  yield* inSlices(counts[0] * counts[1] * counts[2], Math.ceil(1000 / cube(samples)), (n) => {
    const cell = [Math.floor(n / (counts[1] * counts[2])), Math.floor(n / counts[2]) % counts[1], n % counts[2]];
    base = samples * (cell[0] * strideX + cell[1] * strideY + cell[2]);
    for (let x = 0; x < samples; x++) {
      for (let y = 0; y < samples; y++) {
        for (let z = 0; z < samples; z++) {
          visit(x, y, z);
          if (depth > 0) flood(cell);
        }
      }
    }
  });
  return cells;
}

/** The cell counts that come nearest to `targetTets`, found by trying coarse samplings. */
function* chooseCounts(mesh: EnclosedMesh, low: number[], extents: number[], targetTets: number): Sliced<number[]> {
  const target = targetTets / TETS_PER_CELL;
  const countsFor = (size: number): number[] => extents.map((extent) => Math.max(1, Math.round(extent / size)));
  const total = (counts: number[]): number => counts[0] * counts[1] * counts[2];
  let size = Math.max(...extents);
  while (total(countsFor(size)) < target) size *= 0.98;
  let best = { counts: countsFor(size / 0.98), miss: Infinity };
  for (let attempt = 0; attempt < SIZING_ATTEMPTS && best.miss > 1.1; attempt++) {
    const counts = countsFor(size);
    if (8 * total(counts) > MAX_VOXELS) break;
    const ratio = (yield* findCopies(mesh, low, extents, counts, 2)).copies.length / target;
    const miss = Math.max(ratio, 1 / ratio);
    if (miss < best.miss) best = { counts, miss };
    // Between a shell's square root and a block's cube root.
    const fourthRoot = Math.sqrt(Math.sqrt(ratio));
    size *= fourthRoot * Math.sqrt(fourthRoot);
  }
  return best.counts;
}

/** Joins the corners of copies whose material meets across a face. Corner c of copy n is member 8n + c. */
function* joinCorners({ counts, samples, grid, owners, copies }: Cells): Sliced<DisjointSets> {
  const corners = new DisjointSets(8 * copies.length);
  const strides = [grid.counts[1] * grid.counts[2], grid.counts[2], 1];
  yield* inSlices(copies.length, 10, (copy) => {
    const cell = copies[copy];
    const base = samples * (cell[0] * strides[0] + cell[1] * strides[1] + cell[2]);
    for (let axis = 0; axis < 3; axis++) {
      if (cell[axis] === counts[axis] - 1) continue;
      for (let n = 0, joined = -1; n < samples * samples; n++) {
        const voxel =
          base +
          (samples - 1) * strides[axis] +
          (n % samples) * strides[(axis + 1) % 3] +
          Math.floor(n / samples) * strides[(axis + 2) % 3];
        const neighbour = owners[voxel + strides[axis]];
        if (owners[voxel] !== copy || neighbour < 0 || neighbour === joined) continue;
        joined = neighbour;
        for (let c = 0; c < 8; c++) if (c & (1 << axis)) corners.join(8 * copy + c, 8 * neighbour + c - (1 << axis));
      }
    }
  });
  return corners;
}

/** The copy that owns the voxel at a point, or else one close by, or else the one whose cell is nearest. */
function copyAt({ grid, owners, copies, samples }: Cells, point: Vector): number {
  const { counts, low, step } = grid;
  const voxel = (value: number, axis: number): number =>
    Math.max(0, Math.min(counts[axis] - 1, Math.floor((value - low[axis]) / step[axis])));
  const x = voxel(point.x, 0);
  const y = voxel(point.y, 1);
  const z = voxel(point.z, 2);
  for (let reach = 0; reach <= 3; reach++) {
    for (let i = Math.max(0, x - reach); i <= Math.min(counts[0] - 1, x + reach); i++) {
      for (let j = Math.max(0, y - reach); j <= Math.min(counts[1] - 1, y + reach); j++) {
        for (let k = Math.max(0, z - reach); k <= Math.min(counts[2] - 1, z + reach); k++) {
          const owner = owners[(i * counts[1] + j) * counts[2] + k];
          if (owner >= 0) return owner;
        }
      }
    }
  }
  const distance = ([i, j, k]: number[]): number =>
    Math.abs((i + 0.5) * samples - x) + Math.abs((j + 0.5) * samples - y) + Math.abs((k + 0.5) * samples - z);
  return copies.reduce((nearest, cell, copy) => (distance(cell) < distance(copies[nearest]) ? copy : nearest), 0);
}

function* embedPoints(cells: Cells, { positions, tets }: TetMesh, points: ArrayLike<number>): Sliced<Embedding> {
  const embedding = {
    nodes: new Int32Array((4 * points.length) / 3),
    weights: new Float64Array((4 * points.length) / 3),
  };
  const [point, weights] = [vector(), new Float64Array(4)];
  yield* inSlices(points.length / 3, 50, (v) => {
    const first = TETS_PER_CELL * copyAt(cells, pointAt(points, v, point));
    for (let tet = first, best = -Infinity; tet < first + TETS_PER_CELL && best < 0; tet++) {
      const least = barycentric(positions, tets, tet, point, weights);
      if (least <= best) continue;
      best = least;
      embedding.weights.set(weights, 4 * v);
      for (let k = 0; k < 4; k++) embedding.nodes[4 * v + k] = tets[4 * tet + k];
    }
  });
  return embedding;
}

/** The lattice fits the mesh's bounds exactly, so a box fills every cell. */
export function* buildLattice(mesh: EnclosedMesh, targetTets: number): Sliced<Lattice> {
  const bounds = boundsOf(mesh.positions, mesh.indices);
  const low = [bounds.low.x, bounds.low.y, bounds.low.z];
  const extents = [bounds.high.x - low[0], bounds.high.y - low[1], bounds.high.z - low[2]];
  const counts = yield* chooseCounts(mesh, low, extents, targetTets);
  let samples = MAX_SAMPLES_ACROSS;
  while (samples > 2 && counts[0] * counts[1] * counts[2] * cube(samples) > MAX_VOXELS) samples--;
  const cells = yield* findCopies(mesh, low, extents, counts, samples);

  const { labels, count } = (yield* joinCorners(cells)).label();
  const positions = new Float64Array(3 * count);
  const tets = new Uint32Array(4 * TETS_PER_CELL * cells.copies.length);
  const fill = new Float64Array(tets.length / 4);
  const [holders] = yield* tetsOfVoxels(samples);
  const voxelCounts = CELL_TETS.map((_, tet) => holders.filter((holder) => holder === tet).length);
  yield* inSlices(cells.copies.length, 10, (copy) => {
    const cell = cells.copies[copy];
    for (let c = 0; c < 8; c++) {
      for (let axis = 0; axis < 3; axis++) {
        positions[3 * labels[8 * copy + c] + axis] =
          low[axis] + ((cell[axis] + ((c >> axis) & 1)) * extents[axis]) / counts[axis];
      }
    }
    CELL_TETS.forEach((corners, k) => {
      const tet = TETS_PER_CELL * copy + k;
      tets.set(
        corners.map((c) => labels[8 * copy + (c ^ isMirrored(cell))]),
        4 * tet,
      );
      if (signedVolume(positions, tets, tet) < 0) tets.subarray(4 * tet, 4 * tet + 2).reverse();
      fill[tet] = cells.insideCounts[tet] / voxelCounts[k];
    });
  });
  const spacing = Math.max(...extents.map((extent, axis) => extent / counts[axis]));
  return { positions, tets, fill, spacing, embed: (points) => embedPoints(cells, { positions, tets }, points) };
}
