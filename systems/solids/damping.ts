// A material's law of damping, as the kernels read it.
import type { Arena } from '../../kernels/arena.js';
import { DissipationLayout as Layout } from '../../kernels/generated.js';

/** In the order of the kernels' `Law`. */
export const DAMPING_MODELS = ['strain-rate', 'rayleigh', 'principal-strain'] as const;

export interface Dissipation {
  model: (typeof DAMPING_MODELS)[number];
  exponent: number;
  rate: number;
  /** Strains in rising order, each with its share of the damping, which is at most 1. */
  curve: [number, number][];
}

/** Steffen 1990, "A simple method for monotonic interpolation in one dimension": it never overshoots its points. */
function slopesOf(curve: [number, number][]): number[] {
  const widths = curve.slice(1).map(([x], i) => x - curve[i][0]);
  const chords = widths.map((width, i) => (curve[i + 1][1] - curve[i][1]) / width);
  return curve.map((_, i) => {
    if (i === 0 || i === widths.length || chords[i - 1] * chords[i] <= 0) return 0;
    const parabola = (chords[i - 1] * widths[i] + chords[i] * widths[i - 1]) / (widths[i - 1] + widths[i]);
    return Math.sign(parabola) * Math.min(Math.abs(parabola), 2 * Math.abs(chords[i - 1]), 2 * Math.abs(chords[i]));
  });
}

export function storeDissipation(
  arena: Arena,
  { model, exponent, rate, curve }: Dissipation,
  timestep: number,
): number {
  const address = arena.allocate(Layout.byteLength);
  const slopes = slopesOf(curve);
  arena.heap.setInts(address, Layout, {
    law: DAMPING_MODELS.indexOf(model),
    knotCount: curve.length,
    knots: curve.length && arena.vectors(curve.flatMap(([strain, share], i) => [1 + strain, share, slopes[i]])),
  });
  arena.heap.setFloat(address + Layout.exponent, exponent);
  arena.heap.setFloat(address + Layout.knee, rate * timestep);
  return address;
}
