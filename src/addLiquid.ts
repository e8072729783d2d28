// Calls that make, fill and heat liquids.
import { addRow } from '../components/rows.js';
import { MARGIN, MOST_KINDS, PARTICLES_PER_CELL } from '../kernels/liquids/generated.js';
import { adding } from '../systems/containment/atomic.js';
import { Fluids } from '../systems/fluids/fluids.js';
import { Liquid } from '../systems/liquids/liquid.js';
import type { Substance } from '../systems/liquids/substance.js';
import { Temperatures } from '../systems/liquids/temperatures.js';
import { findCollider } from '../systems/rapier/handles.js';
import { checkInteger, checkOptions, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import {
  FLUID_OPTIONS,
  type FluidOptions,
  type Side,
  checkCellCount,
  checkFluidOptions,
  checkSides,
  fluidOf,
} from './fluidOptions.js';
import { checkTemperature } from './fluids.js';
import { type CheckedFill, type Fills, checkFills, refuseOverfill } from './liquidFill.js';
import { type LiquidMaterial, checkLiquidMaterial } from './liquidMaterials.js';

export interface LiquidOptions extends FluidOptions {
  /** What is full at the start: a box, a mesh, or several. Default: nothing. */
  fill?: Fills;
  /** Default water. Fills and emitters may bring others. */
  material?: LiquidMaterial;
  /** The sides of `bounds` that are not walls. Liquid that crosses one is gone. Default none. */
  open?: readonly Side[];
  /** The walls that viscous liquid slides along, rather than sticks to. Default none. */
  slippery?: readonly Side[];
  /** What its surface cools towards, °C. Default 20. */
  airTemperature?: number;
  /** Emitters stop at this many. There are 8 to a full cell. Default 200,000, or what the fill takes if that is more, and at most what fills the bounds. */
  maxParticles?: number;
}

const OPTIONS = [...FLUID_OPTIONS, 'fill', 'material', 'open', 'slippery', 'airTemperature', 'maxParticles'];
const MAX_CELLS = 2 ** 24;
/** Positions are f32, in cells. */
const MAX_SIDE = 2048;
const MAX_PARTICLES = 2_000_000;
const DEFAULT_PARTICLES = 200_000;

function checkKinds(call: string, substances: (Substance | undefined)[]): void {
  const { size } = new Set(substances.filter(Boolean).map((substance) => JSON.stringify(substance)));
  if (size > MOST_KINDS)
    refuse(
      call,
      `a liquid must have at most ${MOST_KINDS} materials`,
      show(size),
      'Reuse one: each that differs in any field counts.',
    );
}

export function admitMaterial({ particles }: Liquid, call: string, material: unknown): number {
  const substance = checkLiquidMaterial(call, material as LiquidMaterial);
  checkKinds(call, [...particles.substances, substance]);
  return particles.admit(substance);
}

/** For each fill, its packed points in cells, without those that a particle or an earlier fill is already at. */
function freePoints({ particles, cells, layer }: Liquid, fills: CheckedFill[]): number[][] {
  const { f32 } = layer.context.heap;
  const keyOf = (x: number, y: number, z: number): number => x + 2 * cells.x * (y + 2 * cells.y * z);
  const siteOf = (at: number): number => Math.floor(2 * (f32[at] - MARGIN));
  const taken = new Set<number>();
  for (let i = 0, at = particles.array('positions') >> 2; i < particles.count; i++, at += 4)
    taken.add(keyOf(siteOf(at), siteOf(at + 1), siteOf(at + 2)));
  return fills.map(({ sites }, index) => {
    const points: number[] = [];
    for (let i = 0; i < sites.length; i += 3) {
      const key = keyOf(sites[i], sites[i + 1], sites[i + 2]);
      if (taken.has(key)) continue;
      if (index < fills.length - 1) taken.add(key);
      for (let axis = 0; axis < 3; axis++) points.push(MARGIN + (sites[i + axis] + 0.5) / 2);
    }
    return points;
  });
}

function pour(call: string, liquid: Liquid, fills: CheckedFill[]): void {
  const { particles } = liquid;
  const points = freePoints(liquid, fills);
  const count = points.reduce((sum, { length }) => sum + length / 3, 0);
  if (count > particles.most - particles.count) refuseOverfill(call, count, particles.most - particles.count);
  checkKinds(call, [...particles.substances, ...fills.map(({ substance }) => substance)]);
  // All that may find the heap full comes before the first particle.
  particles.reserve(particles.count + count);
  const kinds = fills.map(({ substance }) => (substance ? particles.admit(substance) : 0));
  fills.forEach(({ flow, temperature }, index) => {
    const kind = kinds[index];
    liquid.addParticles(points[index], flow, kind, temperature ?? particles.substances[kind].temperature);
  });
}

/** Adds water, goo or wax, in a box of the world. Returns its entity. */
export function addLiquid(physics: Physics, options: LiquidOptions): number {
  const call = 'addLiquid';
  const engine = engineOf(call, physics);
  checkOptions(call, 'options', options, OPTIONS);
  const { bounds, cells, cellSize, settings } = checkFluidOptions(call, options);
  checkCellCount(call, cells.x * cells.y * cells.z, MAX_CELLS);
  if (Math.max(cells.x, cells.y, cells.z) > MAX_SIDE)
    refuse(
      call,
      `the grid must have at most ${MAX_SIDE} cells a side`,
      show(cells),
      'Raise cellSize, or shrink bounds.',
    );
  const substance = checkLiquidMaterial(call, options.material ?? {});
  const openSides = checkSides(call, 'open', options.open ?? []);
  const slipperySides = checkSides(call, 'slippery', options.slippery ?? []);
  const airTemperature = checkTemperature(call, 'airTemperature', options.airTemperature ?? 20);
  const most = checkInteger(
    call,
    'maxParticles',
    options.maxParticles ?? MAX_PARTICLES,
    1,
    MAX_PARTICLES,
    'There are 8 to a full cell.',
  );
  const frame = { min: bounds.min, cells, cellSize };
  const fills = checkFills(call, options.fill ?? [], frame, most);
  const filled = fills.reduce((sum, { sites }) => sum + sites.length / 3, 0);
  checkKinds(call, [substance, ...fills.map((fill) => fill.substance)]);

  const wanted = options.maxParticles ?? Math.max(DEFAULT_PARTICLES, filled);
  const maxParticles = Math.min(wanted, PARTICLES_PER_CELL * cells.x * cells.y * cells.z);
  return adding(engine.layer, () => {
    const liquid = new Liquid(
      engine.layer,
      { ...frame, openSides, slipperySides, substance, airTemperature, maxParticles, admit: admitMaterial },
      engine.subject(Temperatures),
    );
    return engine.subject(Fluids).add(liquid, settings, engine.budget, () => {
      addRow(engine.world, liquid.entity, engine.components.Liquid, { particleCount: 0 });
      pour(call, liquid, fills);
    });
  });
}

/** Adds boxes or meshes of liquid at once, as `fill` does at the start. */
export function fillLiquid(physics: Physics, entity: number, fill: Fills): void {
  const call = 'fillLiquid';
  const liquid = fluidOf(call, physics, entity, Liquid, 'a liquid');
  const { origin, cells, cellSize, particles } = liquid;
  const min = { x: origin.x + MARGIN * cellSize, y: origin.y + MARGIN * cellSize, z: origin.z + MARGIN * cellSize };
  pour(call, liquid, checkFills(call, fill, { min, cells, cellSize }, particles.most));
}

/**
 * Holds a Rapier collider at a temperature, °C. A solid one heats or cools the liquid that touches it, and a sensor the
 * liquid inside it, as a flame would. With `undefined`, it exchanges no heat, as at the start.
 */
export function setColliderTemperature(
  physics: Physics,
  collider: { handle: number },
  temperature: number | undefined,
): void {
  const call = 'setColliderTemperature';
  const engine = engineOf(call, physics);
  if (!(collider instanceof engine.RAPIER.Collider) || !findCollider(engine.rigid, collider.handle))
    refuse(
      call,
      'collider must be a collider in this Rapier world',
      show(collider),
      'For a rigid body, pass body.collider(0).',
    );
  if (temperature !== undefined) checkTemperature(call, 'temperature', temperature);
  const temperatures = engine.subject(Temperatures);
  if (temperatures.byCollider.get(collider.handle) === temperature) return;
  temperatures.set(collider.handle, temperature);
  for (const fluid of engine.subject(Fluids).all) if (fluid instanceof Liquid) fluid.wake();
}
