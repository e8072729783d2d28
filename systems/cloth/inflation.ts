// Keeps count of the gas in a closed shell, and lets it out through holes.
import type { Chamber } from '../../geometry/chamber.js';
import { nextCorner } from '../../geometry/edges.js';
import { length, pointAt, subtract, vector } from '../../geometry/vectors.js';
import { ClothLayout, GasLayout } from '../../kernels/particles/generated.js';
import type { ParticleShape } from '../particles/particleBody.js';
import { AIR_DENSITY } from '../particles/wind.js';
import { bound } from '../saving.js';
import type { ClothBody } from './clothBody.js';

/** A shell that is squashed further gains no more pressure. */
const LEAST_VOLUME = 0.25;
/** A substep keeps tension × substep² / (mass per area × spacing²) below this. */
const TAUTNESS = 0.2;
/** A tear gapes by this share of the square of its rim. A round hole would have 0.08. */
const GAPE = 0.02;
/** With holes of this share of its area a shell has burst. What is left of it encloses no volume that means anything. */
const BURST = 0.1;
const DISCHARGE_COEFFICIENT = 0.6;
/** Pa. */
const EMPTY = 0.01;

/** The substeps a second that a pressure needs. The tension is that of a sphere with the same volume per area. */
export function rateForPressure(
  { masses, spacing }: ParticleShape,
  { volume, area }: Chamber,
  pressure: number,
): number {
  const areaDensity = masses.reduce((sum, mass) => sum + mass, 0) / area;
  return Math.sqrt((1.5 * pressure * Math.abs(volume)) / area / (TAUTNESS * areaDensity * spacing * spacing));
}

export class Inflation {
  /** The substeps a second that it needs. */
  rate = 0;
  private readonly address: number;
  private holeArea = 0;

  constructor(
    private readonly body: ClothBody,
    readonly chamber: Chamber,
  ) {
    const { arena } = body;
    this.address = arena.allocate(GasLayout.byteLength);
    arena.heap.setInt(body.address + ClothLayout.gas, this.address);
    arena.heap.setFloat(this.address + GasLayout.facing, Math.sign(chamber.volume));
    arena.heap.setFloat(this.address + GasLayout.leastVolume, LEAST_VOLUME * Math.abs(chamber.volume));
    body.onTopologyChange.push(bound(this, this.measureHoles));
  }

  /** `pressure` is what the gas would have at the mesh's own volume. */
  fill(pressure: number): void {
    const { heap } = this.body.arena;
    if (this.hasBurst) pressure = 0;
    heap.setFloat(this.address + GasLayout.energy, pressure * Math.abs(this.chamber.volume));
    heap.setFloat(this.address + GasLayout.pressure, pressure);
    this.rate = rateForPressure(this.body.shape, this.chamber, pressure);
  }

  /** Gas leaves at the speed that Bernoulli's law gives. */
  finishStep(): void {
    const { body, address } = this;
    const { heap, timestep, components } = body.layer.context;
    const pressure = (components.Cloth.pressure[body.row] = heap.f32[(address + GasLayout.pressure) >> 2]);
    if (this.holeArea === 0 || pressure === 0) return;
    body.isQuiet = false;
    const outflow = DISCHARGE_COEFFICIENT * this.holeArea * Math.sqrt((2 * pressure) / AIR_DENSITY) * timestep;
    const energy = heap.f32[(address + GasLayout.energy) >> 2];
    heap.f32[(address + GasLayout.energy) >> 2] = energy / (1 + (outflow * pressure) / energy);
    if (pressure < EMPTY) this.fill(0);
  }

  private get hasBurst(): boolean {
    return this.holeArea > BURST * this.chamber.area;
  }

  private measureHoles(): void {
    const { edges, shape } = this.body;
    const [from, to] = [vector(), vector()];
    const rim = shape.triangles.reduce((sum, node, half) => {
      if (edges.uses[edges.edgeOf[half]] > 1) return sum;
      return (
        sum +
        length(
          subtract(pointAt(shape.rest, node, from), pointAt(shape.rest, shape.triangles[nextCorner(half)], to), to),
        )
      );
    }, 0);
    this.holeArea = GAPE * rim * rim;
    this.body.arena.heap.setInt(this.address + GasLayout.isLeaking, Number(rim > 0));
    if (this.hasBurst) this.fill(0);
  }
}
