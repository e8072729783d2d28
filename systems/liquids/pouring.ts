// A liquid's emitters and drains.
import { AXES, addScaled, cross, dot, length, normalize, scale, set, vector } from '../../geometry/vectors.js';
import { LiquidLayout as Layout, MessageLayout, PARTICLES_PER_CELL } from '../../kernels/liquids/generated.js';
import type { Emitter } from '../fluids/fluid.js';
import type { Liquid } from './liquid.js';

/** The steps of a sequence that spreads points evenly over a cube: powers of the root of x⁴ = x + 1, inverted. */
const SPREAD = vector(0.8191725133961645, 0.6710436067037893, 0.5497004779019703);

const [centre, velocity, along, across, third, point, own] = Array.from({ length: 7 }, () => vector());

export class Pouring {
  /** In the cube from −1 to 1. */
  private readonly spread = vector();

  private nozzles = 0;

  constructor(private readonly liquid: Liquid) {}

  /** Whether any emitter is running. */
  get isFlowing(): boolean {
    const { emitters, layer } = this.liquid;
    const { rate } = layer.context.components.Emitter;
    for (let i = 0; i < emitters.length; i++)
      if (!emitters[i].isDrain && !emitters[i].isStalled && rate[emitters[i].row] > 0) return true;
    return false;
  }

  run(seconds: number): void {
    const { emitters, layer, cellSize, kernels, address } = this.liquid;
    const { Emitter: settings } = layer.context.components;
    const before = this.liquid.particles.count;
    let nozzleCount = 0;
    for (let i = 0; i < emitters.length; i++) {
      const emitter = emitters[i];
      const { row } = emitter;
      const owed =
        emitter.backlog + (settings.rate[row] * seconds * PARTICLES_PER_CELL) / (cellSize * cellSize * cellSize);
      const count = Math.min(Math.floor(owed), this.liquid.particles.most);
      emitter.backlog = owed - count < 1 ? owed - count : 0;
      this.liquid.toCells(set(centre, settings.x[row], settings.y[row], settings.z[row]), centre);
      if (this.isJet(emitter)) this.listNozzle(row, nozzleCount++);
      if (count === 0) continue;
      if (emitter.isDrain) this.drain(settings.radius[row] / cellSize, count);
      else this.emit(emitter, count, seconds);
    }
    layer.context.heap.setInt(address + Layout.nozzleCount, nozzleCount);
    if (this.liquid.particles.count > before) kernels.loseBuried(address);
  }

  private isJet({ row, isStalled }: Emitter): boolean {
    const { rate, velocityX, velocityY, velocityZ } = this.liquid.layer.context.components.Emitter;
    return length(set(velocity, velocityX[row], velocityY[row], velocityZ[row])) > 0 && rate[row] > 0 && !isStalled;
  }

  /** Takes its place in `centre`, and its velocity in `velocity`. */
  private listNozzle(row: number, index: number): void {
    const { arena, address, emitters, cellSize, layer } = this.liquid;
    const { heap } = arena;
    if (index === 0 && heap.sizeOf(this.nozzles) < 32 * emitters.length) {
      heap.setInt(address + Layout.nozzles, (this.nozzles = arena.replace(this.nozzles, 64 * emitters.length)));
    }
    heap.setVector(this.nozzles + 32 * index, centre);
    heap.setFloat(this.nozzles + 32 * index + 12, layer.context.components.Emitter.radius[row] / cellSize);
    heap.setVector(this.nozzles + 32 * index + 16, velocity);
  }

  private drain(radius: number, most: number): void {
    const { kernels, layer, address } = this.liquid;
    const { heap } = layer.context;
    const ball = kernels.messageAddress() + MessageLayout.u;
    heap.setVector(ball, centre);
    heap.setFloat(ball + 12, radius);
    if (kernels.drainParticles(address, most) > 0) this.liquid.quietSeconds = 0;
  }

  /** A jet leaves a disc, and is as long as it goes in the step. With no velocity, liquid wells up in a ball. */
  private emit(emitter: Emitter, wanted: number, seconds: number): void {
    const { particles, cellSize, layer } = this.liquid;
    const { Emitter: settings } = layer.context.components;
    const { row, material } = emitter;
    const count = Math.min(wanted, particles.most - particles.count);
    if (count < wanted && !emitter.isStalled) this.liquid.report('capacity', emitter);
    // It starts again only once there is room to spare, or a drain would have it report in every step.
    emitter.isStalled = count < wanted || (emitter.isStalled && particles.count > 0.98 * particles.most);
    if (emitter.isStalled && count === wanted) return;

    const radius = settings.radius[row] / cellSize;
    const given = settings.temperature[row];
    const temperature = Number.isNaN(given) ? particles.substances[material].temperature : given;
    const isJet = length(set(velocity, settings.velocityX[row], settings.velocityY[row], settings.velocityZ[row])) > 0;
    normalize(isJet ? velocity : AXES[1], along);
    scale(normalize(cross(along, AXES[Math.abs(along.x) < 0.5 ? 0 : 1], across), across), radius, across);
    cross(along, across, third);
    scale(along, isJet ? (length(velocity) * seconds) / (2 * cellSize) : radius, along);
    if (isJet) addScaled(centre, along, 1, centre);
    for (let k = 0; k < count; k++) {
      const { x, y, z } = this.nextPoint(isJet);
      addScaled(addScaled(addScaled(centre, across, x, point), third, y, point), along, z, point);
      // Those further along left sooner and have fallen for longer, or each step's worth would draw away from the next.
      addScaled(velocity, layer.context.gravity, isJet ? (z * seconds) / 2 : 0, own);
      particles.add(point, own, material, temperature);
    }
  }

  private nextPoint(isInCylinder: boolean): typeof point {
    const { spread } = this;
    do {
      addScaled(spread, SPREAD, 2, spread);
      set(spread, ((spread.x + 1) % 2) - 1, ((spread.y + 1) % 2) - 1, ((spread.z + 1) % 2) - 1);
    } while (dot(spread, spread) - (isInCylinder ? spread.z * spread.z : 0) > 1);
    return spread;
  }
}
