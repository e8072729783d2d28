// A wind in the open, which knows nothing of what is in its way: steady, gusty, or a game's own function.
import {
  type Vector,
  ZERO,
  add,
  addScaled,
  copy,
  dot,
  isEqual,
  length,
  scale,
  vector,
} from '../../geometry/vectors.js';
import { BreezeLayout as Breeze } from '../../kernels/particles/generated.js';
import type { Context } from '../context.js';
import { particleKernels } from './kernels.js';

export interface Gusts {
  velocity: Vector;
  /** The gusts' root-mean-square speed, as a share of the wind's, and the size of the largest, m. */
  gusts: number;
  gustSize: number;
}

/** Writes the wind at a point into `out`. */
export type Field = (point: Vector, out: Vector, seconds: number) => void;

/**
 * Eddies that the wind carries along: waves whose velocity is square to their direction, so that they compress nothing.
 * Their lengths share no period, and their speeds go as the cube root of those, as Kolmogorov found.
 */
const WAVES = [
  { across: vector(0.8, 0, 0.6), along: vector(0.6, 0, -0.8), size: 1 },
  { across: vector(-0.36, 0.48, 0.8), along: vector(0.48, -0.64, 0.6), size: 0.43 },
  { across: vector(0.8, 0.48, -0.36), along: vector(0.6, -0.64, 0.48), size: 0.17 },
  { across: vector(0.48, -0.6, 0.64), along: vector(0.36, 0.8, 0.48), size: 0.071 },
];
/** The cube roots of those sizes, scaled so that the waves' mean square is 1. */
const SPEEDS = [0.96, 0.72, 0.53, 0.4];

const STILL: Gusts = { velocity: ZERO, gusts: 0, gustSize: 1 };

/** Points in the heap, measured from `origin`, and where the wind at each is to go. */
export interface WindProbes {
  readonly origin: Vector;
  points: number;
  winds: number;
  count: number;
  /** A game's function may remove it, and its memory with it. */
  owner: { readonly isEnabled: boolean };
}

const [point, wind] = [vector(), vector()];

export class Weather {
  /** With none, there is no air. */
  source: Gusts | Field | undefined;
  private seconds = 0;
  /** How far the wind has carried its eddies. */
  private readonly drift = vector();

  constructor(private readonly context: Context) {}

  /** A function counts as still. */
  get gusts(): Gusts {
    return typeof this.source === 'object' ? this.source : STILL;
  }

  get isSteady(): boolean {
    return typeof this.source !== 'function' && this.gusts.gusts * length(this.gusts.velocity) === 0;
  }

  /** Returns whether that changed anything. */
  set(source: Gusts | Field | undefined): boolean {
    const old = this.source;
    this.source = source;
    if (typeof old !== 'object' || typeof source !== 'object') return old !== source;
    return !isEqual(old.velocity, source.velocity) || old.gusts !== source.gusts || old.gustSize !== source.gustSize;
  }

  advanceTo(seconds: number): void {
    this.seconds = seconds;
    addScaled(this.drift, this.gusts.velocity, this.context.timestep, this.drift);
  }

  sample(probes: WindProbes): void {
    const { source } = this;
    const { heap, errors } = this.context;
    const kernels = particleKernels(this.context);
    if (typeof source !== 'function') {
      this.describe(kernels.breezeAddress(), probes.origin);
      kernels.sampleBreeze(probes.points, probes.count, probes.winds);
      return;
    }
    try {
      for (let i = 0; i < probes.count && probes.owner.isEnabled; i++) {
        source(
          add(heap.getVector(probes.points + 16 * i, point), probes.origin, point),
          copy(ZERO, wind),
          this.seconds,
        );
        if (probes.owner.isEnabled) heap.setVector(probes.winds + 16 * i, wind);
      }
    } catch (error) {
      // The air is then still.
      if (probes.owner.isEnabled) heap.f32.fill(0, probes.winds >> 2, (probes.winds >> 2) + 4 * probes.count);
      errors.hold(error);
    }
  }

  /** Fills in a kernel's Breeze, for points that are measured from `origin`. */
  describe(breeze: number, origin: Vector): void {
    const { velocity, gusts, gustSize } = this.gusts;
    const { heap } = this.context;
    const { f32 } = heap;
    heap.setVector(breeze + Breeze.mean, velocity);
    for (let k = 0; k < WAVES.length; k++) {
      const { across, along, size } = WAVES[k];
      const turns = scale(across, 1 / (size * gustSize), wind);
      f32[((breeze + Breeze.phases) >> 2) + k] = (dot(turns, origin) - dot(turns, this.drift) + size) % 1;
      f32[((breeze + Breeze.perX) >> 2) + k] = turns.x;
      f32[((breeze + Breeze.perY) >> 2) + k] = turns.y;
      f32[((breeze + Breeze.perZ) >> 2) + k] = turns.z;
      heap.setVector(breeze + Breeze.wave0 + 16 * k, scale(along, SPEEDS[k] * gusts * length(velocity), wind));
    }
  }
}
