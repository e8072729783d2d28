// The reversible refinement of Koschier, Lipponer and Bender, "Adaptive Tetrahedral Meshes for Brittle Fracture
// Simulation", section 4. No node ever moves, and the mesh conforms after every step.
//
// A cell's state is its generation mod 5, and the order of its nodes says what each is. With g and h the centres of
// old cells or of a boundary face, a, b and c old corners, and p and q thirds of old edges:
//   1: g a b c    2: g h a b    3: g h a p    4: g a p q
// The paper packs what an inverse step needs into seven bits of each cell. Here a cell points to the step that made
// it instead. Cells then never change, so all the pieces of a body, and all bodies of one shape, can share them.
import type { Vector } from './vectors.js';

export class TetNode implements Vector {
  /** Scratch, for numbering the nodes of a list of cells. */
  slot = 0;
  stamp: object | undefined = undefined;

  constructor(
    readonly x: number,
    readonly y: number,
    readonly z: number,
    readonly isPinned: boolean,
    /** It is at their mean. None for a node of the first mesh. */
    readonly parents: readonly TetNode[] = [],
  ) {}
}

interface Step {
  before: Cell[];
  after: Cell[];
}

function volumeOf(a: Vector, b: Vector, c: Vector, d: Vector): number {
  const x = (c.y - a.y) * (d.z - a.z) - (c.z - a.z) * (d.y - a.y);
  const y = (c.z - a.z) * (d.x - a.x) - (c.x - a.x) * (d.z - a.z);
  const z = (c.x - a.x) * (d.y - a.y) - (c.y - a.y) * (d.x - a.x);
  return ((b.x - a.x) * x + (b.y - a.y) * y + (b.z - a.z) * z) / 6;
}

export class Cell {
  /** What made it. */
  step: Step | undefined = undefined;

  constructor(
    readonly a: TetNode,
    readonly b: TetNode,
    readonly c: TetNode,
    readonly d: TetNode,
    /** The share of it that is material. */
    readonly fill: number,
    readonly generation = 0,
    /** Bits for the parts of it that cracks have taken. A cell with any is locked: neither refined nor coarsened. */
    readonly lost = 0,
    readonly volume = volumeOf(a, b, c, d),
  ) {}

  has(node: TetNode): boolean {
    return this.a === node || this.b === node || this.c === node || this.d === node;
  }
}

export const STEPS_PER_CYCLE = 5;

function meanOf(...parents: TetNode[]): TetNode {
  let [x, y, z, isPinned] = [0, 0, 0, true];
  for (const parent of parents) {
    x += parent.x;
    y += parent.y;
    z += parent.z;
    isPinned &&= parent.isPinned;
  }
  return new TetNode(x / parents.length, y / parents.length, z / parents.length, isPinned, parents);
}

const isFaceCentre = (node: TetNode): boolean => node.parents.length === 3;

function meanFill(cells: Cell[]): number {
  let [material, volume] = [0, 0];
  for (const cell of cells) {
    material += cell.fill * cell.volume;
    volume += cell.volume;
  }
  return material / volume;
}

export class Refiner {
  count = 0;
  private readonly around = new Map<TetNode, Cell[]>();
  /** Scratch. An array that grew by itself would have room for many more. */
  private readonly found: Cell[] = [];

  constructor(cells: readonly Cell[]) {
    for (const cell of cells) this.insert(cell);
  }

  get cells(): Cell[] {
    const cells: Cell[] = [];
    this.around.forEach((list, node) => {
      for (const cell of list) if (cell.a === node) cells.push(cell);
    });
    return cells;
  }

  has(cell: Cell): boolean {
    return this.cellsAt(cell.a).includes(cell);
  }

  /** Takes the cells at a node through whole cycles, up to a generation, or until there are `most` cells. */
  refineAround(node: TetNode, generation: number, most: number): void {
    const refused: Cell[] = [];
    const nextAt = (at: TetNode, limit: number): Cell | undefined =>
      this.cellsAt(at).find((cell) => cell.generation < limit && !refused.includes(cell));
    for (let limit = STEPS_PER_CYCLE; limit <= generation; limit += STEPS_PER_CYCLE) {
      for (let cell = nextAt(node, limit); cell && this.count < most; cell = nextAt(node, limit)) {
        if (cell.generation % STEPS_PER_CYCLE === 0) {
          if (!this.advance(cell)) refused.push(cell);
          continue;
        }
        const centre = isFaceCentre(cell.a) ? cell.b : cell.a;
        for (let part = nextAt(centre, limit); part; part = nextAt(centre, limit))
          if (!this.advance(part)) refused.push(part);
      }
    }
  }

  /** Takes one step, and first any that its neighbours need. Returns false if a lock or a bad shape forbids it. */
  advance(cell: Cell): boolean {
    const state = cell.generation % STEPS_PER_CYCLE;
    for (;;) {
      const { a, b, c, d } = cell;
      let partners: Cell[];
      if (state === 0) partners = [cell];
      else if (state === 1) partners = this.cellsWith(b, c, d);
      else if (state === 2) partners = this.cellsWith(c, d, d);
      else partners = this.cellsWith(a, b, state === 3 ? c : b);
      let lagging: Cell | undefined;
      let other: Cell | undefined;
      for (const partner of partners) {
        if (partner.lost !== 0 || partner.generation > cell.generation) return false;
        if (partner.generation < cell.generation) lagging ??= partner;
        if (partner !== cell) other ??= partner;
      }
      if (lagging) {
        if (!this.advance(lagging)) return false;
        continue;
      }
      let after: Cell[] | undefined;
      if (state === 0) after = splitCell(cell);
      else if (state === 1) after = flipOldFace(cell, other);
      else if (state === 2) after = trisectEdge(c, d, partners);
      // Where a crack has taken a partner away, these two cannot be done.
      else if (state === 3) after = other && flipAtFaceCorner(cell, other);
      else if (partners.length === 3) after = flipAtCorner(cell, other!, meanFill(partners));
      if (!after) return false;
      const step = { before: partners, after };
      for (const made of after) made.step = step;
      this.replace(partners, after);
      return true;
    }
  }

  /** Takes back the step that made a cell, unless some of what it made is gone: refined further, locked or cut away. */
  undo({ step }: Cell): boolean {
    if (!step || !step.after.every((made) => this.has(made))) return false;
    this.replace(step.after, step.before);
    return true;
  }

  /** Undoes all that can be. */
  coarsen(): void {
    const waiting = this.cells;
    for (let cell = waiting.pop(); cell; cell = waiting.pop()) if (this.undo(cell)) waiting.push(...cell.step!.before);
  }

  private cellsAt(node: TetNode): Cell[] {
    let list = this.around.get(node);
    if (!list) this.around.set(node, (list = []));
    return list;
  }

  private cellsWith(a: TetNode, b: TetNode, c: TetNode): Cell[] {
    const { found } = this;
    let count = 0;
    for (const cell of this.cellsAt(a)) if (cell.has(b) && cell.has(c)) found[count++] = cell;
    return found.slice(0, count);
  }

  private takeFrom(node: TetNode, cell: Cell): void {
    const list = this.cellsAt(node);
    const last = list.pop()!;
    if (last === cell) return;
    let at = 0;
    while (list[at] !== cell) at++;
    list[at] = last;
  }

  private insert(cell: Cell): void {
    this.cellsAt(cell.a).push(cell);
    this.cellsAt(cell.b).push(cell);
    this.cellsAt(cell.c).push(cell);
    this.cellsAt(cell.d).push(cell);
    this.count++;
  }

  private replace(old: Cell[], made: Cell[]): void {
    for (const cell of old) {
      this.takeFrom(cell.a, cell);
      this.takeFrom(cell.b, cell);
      this.takeFrom(cell.c, cell);
      this.takeFrom(cell.d, cell);
    }
    this.count -= old.length;
    for (const cell of made) this.insert(cell);
  }
}

/** Step A. */
function splitCell({ a, b, c, d, fill, generation }: Cell): Cell[] {
  const g = meanOf(a, b, c, d);
  const part = (p: TetNode, q: TetNode, r: TetNode): Cell => new Cell(g, p, q, r, fill, generation + 1);
  return [part(b, c, d), part(a, d, c), part(a, b, d), part(a, c, b)];
}

/** Step B, or B* on the boundary. */
function flipOldFace(cell: Cell, other: Cell | undefined): Cell[] | undefined {
  const { a: g, b: a, c: b, d: c, generation } = cell;
  const h = other ? other.a : meanOf(a, b, c);
  const fill = other ? meanFill([cell, other]) : cell.fill;
  const part = (p: TetNode, q: TetNode): Cell => new Cell(g, h, p, q, fill, generation + 1);
  const after = [part(a, b), part(b, c), part(c, a)];
  // Their shares of the volume are where gh crosses the face. This flip needs each above 0, and step D below ⅔.
  const total = after[0].volume + after[1].volume + after[2].volume;
  return after.every(({ volume }) => volume > 1e-3 * total && volume < 0.666 * total) ? after : undefined;
}

/** Step C. */
function trisectEdge(from: TetNode, to: TetNode, cells: Cell[]): Cell[] {
  const nearFrom = meanOf(from, from, to);
  const nearTo = meanOf(from, to, to);
  const after: Cell[] = [];
  for (const { a: g, b: h, c: a, d: b, fill, generation } of cells) {
    const p = a === from ? nearFrom : nearTo;
    const q = a === from ? nearTo : nearFrom;
    after.push(
      new Cell(g, h, p, q, fill, generation + 3),
      new Cell(g, h, a, p, fill, generation + 1),
      new Cell(h, g, b, q, fill, generation + 1),
    );
  }
  return after;
}

/** Step D. In D*, one centre is on the boundary, and the cell that it would have is flat. */
function flipAtFaceCorner(cell: Cell, other: Cell): Cell[] {
  const { a: g, b: h, c: a, d: p, generation } = cell;
  const q = other.d;
  const fill = meanFill([cell, other]);
  const after = [new Cell(g, h, q, p, fill, generation + 2)];
  if (!isFaceCentre(g)) after.push(new Cell(g, a, p, q, fill, generation + 1));
  if (!isFaceCentre(h)) after.push(new Cell(h, a, q, p, fill, generation + 1));
  return after;
}

/** Step E. */
function flipAtCorner(cell: Cell, other: Cell, fill: number): Cell[] {
  const { a: g, b: a, c: p, d: q, generation } = cell;
  const r = cell.has(other.c) ? other.d : other.c;
  return [new Cell(g, p, q, r, fill, generation + 1), new Cell(a, p, r, q, fill, generation + 1)];
}
