// Runs a crack as far as one step's load will drive it.
//
// The paper breaks every overloaded bond once a step, with steps of 0.1 ms. A game's step is hundreds of times longer, and may
// overload every bond at once. So only the worst break, their load goes to the rest, and that is repeated.
import { DisjointSets } from '../../geometry/disjointSets.js';
import type { Sliced } from '../../geometry/slices.js';
import { GrainPieceLayout as Layout } from '../../kernels/grains/generated.js';
import type { GrainPiece } from './grainPiece.js';

/** A piece with fewer grains than this is grit, and goes straight to Rapier. */
export const GRIT = 8;
/** The share of a blow's energy that reaches the bonds. The rest is lost to the other body, to crushing and to friction. */
const ELASTIC_SHARE = 0.25;
/** A crack takes, for its area, the energy that this depth of material holds at its strength, m: 120 J/m² in plaster, 7,000 in wood. */
const PROCESS_DEPTH = 0.06;
const RECOIL_SHARE = 0.05;
/** Bonds within this share of the worst break with it. */
const TOGETHER = 0.85;
const MAX_ROUNDS = 40;
const MAX_ITERATIONS = 20;
/** Of the squared residual. What is left is carried into the next round. */
const TOLERANCE = 0.003;
/** A crack stops once it has chipped off this share of the grains. */
const MOST_CHIPPED = 0.15;

/** The piece's grains in the sets that unbroken bonds join, by their numbers in the body, largest first. */
export function setsOf(members: ArrayLike<number>, { isBroken, recipe }: GrainPiece['body']): number[][] {
  const joined = new DisjointSets(recipe.isPinned.length);
  recipe.model.bonds.forEach(({ a, b }, index) => isBroken[index] || joined.join(a, b));
  const sets = new Map<number, number[]>();
  for (const grain of Int32Array.from(members).sort()) {
    if (!sets.has(joined.find(grain))) sets.set(joined.find(grain), []);
    sets.get(joined.find(grain))!.push(grain);
  }
  return [...sets.values()].sort((a, b) => b.length - a.length);
}

/** How many times its present stress a piece's bonds reach, if at the peak of a blow they hold that as well as `stored`. */
export const peakOf = (energy: number, stored: number, blow: number): number =>
  Math.sqrt((stored + ELASTIC_SHARE * Math.max(blow, 0)) / energy);

/** Energies are in the kernels' units, joules × h². */
export class Crack {
  /** What it has taken from the blow so far. */
  spent: number;
  /** What the bonds held when they broke. */
  released = 0;
  /** The grain of the piece at which it began, once it has. */
  start = -1;

  constructor(
    private readonly piece: GrainPiece,
    private readonly stored: number,
    private readonly blow: number,
    /** The wobble that a kick gave the piece, if that was part of the blow. */
    readonly kick: Float32Array | undefined,
  ) {
    const { address, usage, arena } = piece;
    this.spent = this.costOf(arena.heap.getFloat(address + Layout.energy) / (usage * usage));
  }

  /** What the pieces may spring apart with. It has been paid for. */
  get recoil(): number {
    return RECOIL_SHARE * Math.min(this.spent, this.blow);
  }

  /** Of the blow's speed. */
  get unspentShare(): number {
    return Math.sqrt(Math.max(1 - this.spent / this.blow, 0));
  }

  private costOf(energy: number): number {
    return Math.max(energy - this.stored, 0) / ELASTIC_SHARE;
  }

  /** Returns what that takes. */
  private breakBond(index: number): number {
    const { body, timestep } = this.piece;
    const { youngModulus, tensileStrength, shearStrength, hydrostaticStrength } = body.recipe.material;
    const { radius } = body.recipe.model.bonds[index];
    const strength = Math.min(tensileStrength, shearStrength, hydrostaticStrength);
    body.isBroken[index] = 1;
    return (Math.PI * radius * radius * PROCESS_DEPTH * strength * strength * timestep * timestep) / (2 * youngModulus);
  }

  /** Does nothing the second time. */
  *run(): Sliced {
    if (this.start >= 0) return;
    const { address, bonds, grains, body, arena } = this.piece;
    const { kernels } = body;
    const { heap } = arena;
    let [lost, mainCount] = [0, grains.length];
    kernels.startRelief(address);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const worst = kernels.rateBonds(address);
      const energy = heap.getFloat(address + Layout.energy);
      // Once a chip has given way, the step's mean force no longer has to be borne.
      const peak = Math.max(peakOf(energy, this.stored, this.blow - lost), Number(mainCount === grains.length));
      if (round > 0 && !(worst * peak >= 1)) return void (this.spent = Math.max(this.spent, this.blow));
      const atBreaking = energy / (worst * worst);
      this.released = Math.max(this.released, atBreaking);

      const usage = heap.f32.subarray(heap.getInt(address + Layout.usage) >> 2);
      const threshold = Math.min(Math.max(TOGETHER * worst, 1 / peak), worst);
      const failing = [...bonds.keys()].filter((k) => usage[k] >= threshold);
      if (round === 0) this.start = bonds[usage.indexOf(worst)].a;
      for (const k of failing) lost += this.breakBond(bonds[k].index);
      this.spent = Math.max(this.spent, lost + this.costOf(atBreaking));
      const [main, ...chips] = setsOf(grains, body);
      if (chips[0]?.length >= GRIT || main.length < (1 - MOST_CHIPPED) * grains.length) return;
      if (main.length < mainCount && (lost = this.spent) >= this.blow) return;
      mainCount = main.length;
      this.release(failing, new Set(chips.flat()));
      yield* this.relieve();
    }
  }

  /** A chip is still caught between the piece and what broke it off, so it passes on its load as before. */
  private release(failing: number[], chipped: Set<number>): void {
    const { address, bonds, grains, body } = this.piece;
    const isChipped = (k: number): boolean => chipped.has(grains[bonds[k].a]) || chipped.has(grains[bonds[k].b]);
    for (let k = 0; k < bonds.length && chipped.size > 0; k++) if (isChipped(k)) body.kernels.dropBond(address, k);
    for (const k of failing) body.kernels.releaseBond(address, k);
  }

  private *relieve(): Sliced {
    const { address, body } = this.piece;
    const first = body.kernels.relieve(address, Infinity);
    for (let i = 1, size = first; i < MAX_ITERATIONS && size > TOLERANCE * first; i++) {
      yield;
      size = body.kernels.relieve(address, size);
    }
    yield;
  }
}
