// The wind of one physics world, sampled at the nodes of each cloth and rod before a step.
import { type Vector, ZERO, dot, length, scale, set, vector } from '../../geometry/vectors.js';
import { BreezeLayout as Breeze, ParticlesLayout as Layout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { GAME_ORDER } from '../schedule.js';
import { ParticleBody } from './particleBody.js';

/** kg/m³. */
export const AIR_DENSITY = 1.2;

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

const [point, wind] = [vector(), vector()];

export class Wind {
  source: Gusts | Field | undefined;
  /** How far the wind has carried its eddies. */
  private readonly drift = vector();
  private seconds = 0;

  constructor(private readonly layer: ContactLayer) {
    // After the game's systems, which may set it.
    layer.context.schedule.add('beforeRigid', 'wind', () => this.blow(), GAME_ORDER + 1);
  }

  set(source: Gusts | Field | undefined): void {
    this.source = source;
    for (const body of this.layer.bodies) {
      if (!(body instanceof ParticleBody) || !body.catchesAir) continue;
      this.layer.sleep.wake(body);
      if (!source) body.leaveAir();
    }
  }

  private blow(): void {
    const { source, drift } = this;
    const { bodies, context } = this.layer;
    const { timestep } = context;
    this.seconds += timestep;
    if (!source) return;
    const isField = typeof source === 'function';
    if (!isField)
      set(
        drift,
        drift.x + source.velocity.x * timestep,
        drift.y + source.velocity.y * timestep,
        drift.z + source.velocity.z * timestep,
      );
    for (let i = 0; i < bodies.length; i++) {
      const body = bodies[i];
      if (!(body instanceof ParticleBody) || !body.catchesAir || body.isAsleep || !body.isEnabled) continue;
      body.enterAir();
      if (isField) this.sampleField(body, source);
      else this.sampleGusts(body, source);
      // Asleep, it would miss the next change.
      if (isField || source.gusts * length(source.velocity) > 0) body.quietSeconds = 0;
    }
  }

  private sampleField(body: ParticleBody, field: Field): void {
    const { heap } = this.layer.context;
    for (let node = 0; node < body.nodeCount; node++) {
      field(body.nodeAt(node, point), scale(ZERO, 0, wind), this.seconds);
      // The game may have removed it.
      if (!body.isEnabled) return;
      heap.setVector(heap.getInt(body.address + Layout.winds) + 16 * node, wind);
    }
  }

  private sampleGusts(body: ParticleBody, { velocity, gusts, gustSize }: Gusts): void {
    const { heap, kernels } = this.layer.context;
    const { f32 } = heap;
    const breeze = kernels.breezeAddress();
    heap.setVector(breeze + Breeze.mean, velocity);
    heap.getPosition(body.address + Layout.originX, point);
    for (let k = 0; k < WAVES.length; k++) {
      const { across, along, size } = WAVES[k];
      const turns = scale(across, 1 / (size * gustSize), wind);
      f32[((breeze + Breeze.phases) >> 2) + k] = (dot(turns, point) - dot(turns, this.drift) + size) % 1;
      f32[((breeze + Breeze.perX) >> 2) + k] = turns.x;
      f32[((breeze + Breeze.perY) >> 2) + k] = turns.y;
      f32[((breeze + Breeze.perZ) >> 2) + k] = turns.z;
      heap.setVector(breeze + Breeze.wave0 + 16 * k, scale(along, SPEEDS[k] * gusts * length(velocity), wind));
    }
    kernels.sampleBreeze(
      heap.getInt(body.address + Layout.nodes),
      body.nodeCount,
      heap.getInt(body.address + Layout.winds),
    );
  }
}
