// A network's part in the sag-free start. Its springs start from the tensions that they were given, so a taut web stays taut.
import { NetworkLayout as Layout } from '../../kernels/particles/generated.js';
import { prestressParticles } from '../particles/prestress.js';
import { Lines, type Prestress } from '../prestress.js';
import type { NetworkBody } from './networkBody.js';

/** A spring may be squeezed to this share of its rest length. */
const SQUEEZED = 0.5;

class SpringLines extends Lines {
  constructor(
    private readonly body: NetworkBody,
    positions: Float64Array,
  ) {
    super(body.springs.stiffnesses.length, 2, positions);
  }

  measure(spring: number): void {
    const { ends, stiffnesses, restLengths } = this.body.springs;
    this.lay(spring, [ends[2 * spring], ends[2 * spring + 1]], [-1, 1]);
    this.stiffnesses[spring] = stiffnesses[spring];
    this.forces[spring] = stiffnesses[spring] * (this.lengths[spring] - restLengths[spring]);
  }

  invert(spring: number): void {
    const [stiffness, size] = [this.stiffnesses[spring], this.lengths[spring]];
    const longest = Math.max(size / SQUEEZED, this.body.springs.restLengths[spring]);
    this.forces[spring] = this.limit(spring, this.forces[spring], stiffness * (size - longest), stiffness * size);
  }

  store(spring: number): void {
    const { springs, arena, address } = this.body;
    if (this.stiffnesses[spring] === 0) return;
    springs.restLengths[spring] = this.lengths[spring] - this.forces[spring] / this.stiffnesses[spring];
    arena.heap.setFloat(arena.heap.getInt(address + Layout.springs) + 16 * spring + 8, springs.restLengths[spring]);
  }
}

export const prestressNetwork = (body: NetworkBody): Prestress[] =>
  prestressParticles(body, (positions) => [new SpringLines(body, positions)]);
