// Calls that every kind of fluid answers: samples, emitters and drains.
import { type Vector, ZERO, copy, length, vector } from '../geometry/vectors.js';
import { adding } from '../systems/containment/atomic.js';
import type { Fluid, FluidSample } from '../systems/fluids/fluid.js';
import { type EmitterSettings, Fluids } from '../systems/fluids/fluids.js';
import { checkOptions, checkRange, checkVector, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { fluidOf } from './fluidOptions.js';
import type { LiquidMaterial } from './liquidMaterials.js';

/** The fluid at a point of the world, after the last step. Outside its bounds, everything is 0. */
export function sampleFluid(physics: Physics, entity: number, point: Vector, out?: FluidSample): FluidSample {
  const fluid = fluidOf('sampleFluid', physics, entity);
  checkVector('sampleFluid', 'point', point);
  const sample = out ?? { depth: 0, velocity: vector(), pressure: 0, temperature: 0, fraction: 0 };
  sample.depth = sample.pressure = sample.temperature = sample.fraction = 0;
  copy(ZERO, sample.velocity);
  fluid.sample(point, sample);
  return sample;
}

const POURED_FLUIDS = 'Use a liquid, shallow water or smoke.';

/** How much there is of a liquid, shallow water or smoke, m³. Smoke counts as what it would fill at its thickest. */
export function getFluidVolume(physics: Physics, entity: number): number {
  const fluid = fluidOf('getFluidVolume', physics, entity);
  return fluid.volume?.() ?? refuse('getFluidVolume', 'the fluid must have a volume', fluid.kind, POURED_FLUIDS);
}

export interface DrainOptions {
  position: Vector;
  /** m. */
  radius: number;
  /** m³/s. 0 turns it off. Default: for a drain, all that reaches it, and for an emitter, its area times its speed, or times 1 m/s if it has none. */
  rate?: number;
}

export interface EmitterOptions extends DrainOptions {
  /** Of what comes out, m/s. Default zero. */
  velocity?: Vector;
  /** Of what comes out, °C. Default: the fluid's or the material's own. */
  temperature?: number;
  /** For a liquid. Default: the liquid's own. */
  material?: LiquidMaterial;
}

const DRAIN_OPTIONS = ['position', 'radius', 'rate'];
const EMITTER_OPTIONS = [...DRAIN_OPTIONS, 'velocity', 'temperature', 'material'];

export const checkTemperature = (call: string, name: string, value: unknown): number =>
  checkRange(call, name, value, -273.15, 1e4, 'It is in °C.');

function checkEmitter(call: string, options: EmitterOptions, isDrain: boolean): EmitterSettings {
  const { x, y, z } = checkVector(call, 'position', options.position);
  const radius = checkRange(call, 'radius', options.radius, 1e-4, 1e4, 'It is in metres: try two cells.');
  const velocity = checkVector(call, 'velocity', options.velocity ?? ZERO);
  checkRange(call, 'the length of velocity', length(velocity), 0, 1e3, 'It is in m/s.');
  const rate = options.rate ?? (isDrain ? Infinity : Math.PI * radius * radius * (length(velocity) || 1));
  return {
    x,
    y,
    z,
    radius,
    velocityX: velocity.x,
    velocityY: velocity.y,
    velocityZ: velocity.z,
    rate: checkRange(call, 'rate', rate, 0, isDrain ? Infinity : 1e12, 'It is in m³/s: a tap gives 0.0002.'),
    temperature: options.temperature === undefined ? NaN : checkTemperature(call, 'temperature', options.temperature),
  };
}

function materialOf(call: string, fluid: Fluid, material: unknown): number {
  if (!fluid.isPoured) refuse(call, 'the fluid must be one that can be poured', fluid.kind, POURED_FLUIDS);
  if (fluid.emitterMaterial) return fluid.emitterMaterial(call, material);
  if (material === undefined) return 0;
  return refuse(
    call,
    `material must be left out for ${fluid.kind}`,
    show(material),
    'Only a liquid has several.',
    TypeError,
  );
}

function add(call: string, physics: Physics, entity: number, options: EmitterOptions, isDrain: boolean): number {
  const fluid = fluidOf(call, physics, entity);
  checkOptions(call, 'options', options, isDrain ? DRAIN_OPTIONS : EMITTER_OPTIONS);
  const settings = checkEmitter(call, options, isDrain);
  const material = materialOf(call, fluid, options.material);
  const fluids = engineOf(call, physics).subject(Fluids);
  return adding(fluid.layer, () => fluids.addEmitter(fluid, settings, isDrain, material).entity);
}

/** Pours into a liquid, shallow water or smoke. Returns an entity, which is removed with its fluid. */
export function addEmitter(physics: Physics, fluid: number, options: EmitterOptions): number {
  return add('addEmitter', physics, fluid, options, false);
}

/** Takes fluid out of a ball. Returns an entity, which is removed with its fluid. */
export function addDrain(physics: Physics, fluid: number, options: DrainOptions): number {
  return add('addDrain', physics, fluid, options, true);
}

/** Changes an emitter or a drain. What is left out stays as it is. */
export function setEmitter(physics: Physics, entity: number, changes: Partial<EmitterOptions>): void {
  const call = 'setEmitter';
  const engine = engineOf(call, physics);
  const fluid =
    engine.subject(Fluids).ownerOf(entity) ??
    refuse(call, 'the entity must be an emitter or a drain of this world', show(entity), 'It may have been removed.');
  const emitter = fluid.emitters.find((one) => one.entity === entity)!;
  checkOptions(call, 'changes', changes, emitter.isDrain ? DRAIN_OPTIONS : EMITTER_OPTIONS);
  const { row } = emitter;
  const old = engine.components.Emitter;
  const settings = checkEmitter(
    call,
    {
      position: changes.position ?? vector(old.x[row], old.y[row], old.z[row]),
      radius: changes.radius ?? old.radius[row],
      rate: changes.rate ?? old.rate[row],
      velocity: changes.velocity ?? vector(old.velocityX[row], old.velocityY[row], old.velocityZ[row]),
      temperature: changes.temperature ?? (Number.isNaN(old.temperature[row]) ? undefined : old.temperature[row]),
    },
    emitter.isDrain,
  );
  if (changes.material !== undefined) emitter.material = materialOf(call, fluid, changes.material);
  for (const [field, value] of Object.entries(settings)) old[field as keyof EmitterSettings][row] = value;
  fluid.wake();
}
