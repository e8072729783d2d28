import { describe, expect, test } from 'vitest';
import { Cell, Refiner, TetNode } from '../geometry/refinement.js';
import { cross, dot, normalize, subtract } from '../geometry/vectors.js';
import { randomFrom, sum } from './fractureSupport.js';

function cellsOf(points: number[][], tets: number[][]): Cell[] {
  const nodes = points.map(([x, y, z]) => new TetNode(x, y, z, false));
  return tets.map(([a, b, c, d]) => {
    const cell = new Cell(nodes[a], nodes[b], nodes[c], nodes[d], 1);
    return cell.volume > 0 ? cell : new Cell(nodes[b], nodes[a], nodes[c], nodes[d], 1);
  });
}

const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7].map((c) => [c & 1, (c >> 1) & 1, c >> 2]);
const regular = () => cellsOf(CORNERS, [[0, 3, 5, 6]]);
const cube = () =>
  cellsOf(
    CORNERS,
    [1, 3, 2, 6, 4, 5].map((corner, i, ring) => [0, 7, corner, ring[(i + 1) % 6]]),
  );

const nodesOf = ({ a, b, c, d }: Cell) => [a, b, c, d];
const facesOf = ({ a, b, c, d }: Cell) => [
  [b, c, d],
  [a, d, c],
  [a, b, d],
  [a, c, b],
];
const normalOf = ([a, b, c]: TetNode[]) => cross(subtract(b, a), subtract(c, a));

function smallestAngle(cell: Cell): number {
  const normals = facesOf(cell).map((face) => normalize(normalOf(face)));
  const cosines = normals.flatMap((a, i) => normals.slice(i + 1).map((b) => -dot(a, b)));
  return (Math.acos(Math.max(...cosines)) * 180) / Math.PI;
}

function refineAll(refiner: Refiner, generation: number): void {
  for (let behind; (behind = refiner.cells.filter((cell) => cell.generation < generation)).length > 0;)
    for (const cell of behind) if (refiner.has(cell) && !refiner.advance(cell)) throw new Error('A step was refused.');
}

/** If the mesh conforms, the faces that only one cell has are its outside, and no more. */
function unmatchedArea(cells: Cell[]): number {
  const ids = new Map([...new Set(cells.flatMap(nodesOf))].map((node, id) => [node, id]));
  const open = new Map<number, TetNode[]>();
  for (const face of cells.flatMap(facesOf)) {
    const key = face
      .map((node) => ids.get(node))
      .sort((a, b) => a - b)
      .reduce((a, b) => 4096 * a + b);
    if (!open.delete(key)) open.set(key, face);
  }
  return sum([...open.values()].map((face) => Math.hypot(...Object.values(normalOf(face))) / 2));
}

describe('reversible refinement', () => {
  test.each([
    [
      'a regular tetrahedron',
      regular,
      1 / 3,
      [
        [21, 32, 35.26],
        [229, 748, 19.47],
      ],
    ],
    [
      'a cube of six',
      cube,
      1,
      [
        [64, 156, 26.57],
        [874, 3444, 16.38],
      ],
    ],
  ])('uniform cycles on %s give the counts and angles that the rules imply', (_, make, volume, cycles) => {
    const refiner = new Refiner(make());
    cycles.forEach(([nodeCount, cellCount, worst], cycle) => {
      refineAll(refiner, 5 * (cycle + 1));
      const { cells } = refiner;
      const angles = cells.map(smallestAngle);
      expect([new Set(cells.flatMap(nodesOf)).size, cells.length]).toEqual([nodeCount, cellCount]);
      expect(Math.abs(Math.min(...angles) - worst)).toBeLessThan(0.01);
      expect(sum(angles) / cells.length).toBeGreaterThan(40);
      expect(Math.abs(sum(cells.map((cell) => cell.volume)) - volume)).toBeLessThan(1e-12);
    });
  });

  test('1,000 local steps keep it conforming, and undoing them in another order gives back the first mesh', () => {
    const first = cube();
    const refiner = new Refiner(first);
    const random = randomFrom(5);
    const pick = (cells) => cells[Math.floor(random() * cells.length)];
    const check = (cells, isThorough) => {
      if (!cells.every(({ volume }) => volume > 0)) throw new Error('A cell is inside out.');
      if (Math.abs(sum(cells.map(({ volume }) => volume)) - 1) > 1e-12) throw new Error('The volume changed.');
      if (isThorough) expect(unmatchedArea(cells)).toBeCloseTo(6, 10);
    };
    for (let i = 0; i < 1000; i++) {
      const { cells } = refiner;
      check(cells, i < 40 || i % 40 === 0);
      // By then the second cycle may be complete.
      const cell = pick(cells.filter(({ generation }) => generation < 10));
      expect(
        cell
          ? refiner.advance(cell)
          : refiner.undo(cells.find((made) => made.step.after.every((one) => refiner.has(one)))),
      ).toBe(true);
    }
    expect(refiner.count).toBeGreaterThan(1500);
    for (let round = 0; refiner.count > 6; round++) {
      const { cells } = refiner;
      check(cells, round % 8 === 0);
      for (let i = 0; i < 50; i++) refiner.undo(pick(cells));
    }
    expect(first.every((cell) => refiner.has(cell))).toBe(true);
  });

  test('a flip that would turn a cell inside out is refused', () => {
    const points = [
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 0],
      [5, 0, 1],
      [5, 0, -1],
    ];
    const refiner = new Refiner(
      cellsOf(points, [
        [0, 1, 2, 3],
        [0, 1, 2, 4],
      ]),
    );
    refiner.refineAround(refiner.cells[0].a, 5, Infinity);
    expect(refiner.cells.some(({ generation }) => generation === 1)).toBe(true);
    expect(Math.min(...refiner.cells.map(({ volume }) => volume))).toBeGreaterThan(0);
  });

  test('a locked cell keeps its level, and the rest coarsen round it', () => {
    const refiner = new Refiner(cube());
    refineAll(refiner, 5);
    const [{ a, b, c, d, generation }, ...others] = refiner.cells;
    const locked = new Cell(a, b, c, d, 0.5, generation, 1);
    const cut = new Refiner([locked, ...others]);
    expect(cut.advance(locked)).toBe(false);
    cut.coarsen();
    expect(cut.has(locked)).toBe(true);
    expect(cut.count).toBeLessThan(100);
    expect(unmatchedArea(cut.cells)).toBeCloseTo(6, 10);
  });
});
