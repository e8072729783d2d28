// A liquid's particles, materials and grid. Positions are in cells, velocities in m/s, and masses relative to a cell
// full of the liquid's first material.
import { Obstacle } from '../fluids/obstacle.as';
import { Grid, MARGIN, startGrid } from '../grid/grid.as';
import { Level } from '../grid/multigrid.as';
import { Quad } from '../grid/quad.as';
import { Store, Stores } from '../grid/store.as';
import { Bytes, Floats, Ints, Vectors, element } from '../math/arrays.as';
import { splat } from '../math/lanes.as';
import { Block, MOST_BLOCKS } from './blocks.as';

export const PARTICLES_PER_CELL: i32 = 8;
export const MOST_KINDS: i32 = 32;

/** A material. The scalars are as the game gave them, in SI units, and `prepareKinds` fills in the rest. */
@unmanaged
export class Kind {
  /** Relative density, the fourth root of its viscosity, shear modulus and surface tension: when molten, and when set. */
  molten: v128;
  set: v128;
  /** 1, 0, diffusivity and cooling. */
  thermal: v128;
  density: f32;
  viscosity: f32;
  solidViscosity: f32;
  shearModulus: f32;
  surfaceTension: f32;
  yieldStrain: f32;
  creepRate: f32;
  /** −Infinity if it is always molten. */
  meltingPoint: f32;
  meltingRange: f32;
  thermalDiffusivity: f32;
  coolingRate: f32;
  /** What is left after a step of strain beyond the yield, and of a particle's difference from its cell's temperature. */
  creepKept: f32;
  heatKept: f32;
  /** Where the liquid is thinner than this a particle flies free, and over how much more the grid takes hold of it. */
  sprayWetness: f32;
  gripPerWetness: f32;
}

@unmanaged
export class LiquidQuad extends Quad {
  massX: v128; massY: v128; massZ: v128;
  /** What pressure has added to the velocities, and has yet to be passed on to the faces beside the liquid. */
  changeX: v128; changeY: v128; changeZ: v128;
  /** The particles near a cell's middle, as a share of those in a full one, and the share of that space that is free of solids. */
  fill: v128;
  room: v128;
  /** The one over the other. The surface is where it is a half. */
  wetness: v128;
  /** The means of its particles' materials, as in `Kind.molten`. */
  density: v128;
  rootViscosity: v128;
  shearModulus: v128;
  surfaceTension: v128;
  /** Only in a liquid with heat or with several materials. */
  particleCount: v128;
  temperature: v128;
}

export const MASS = offsetof<LiquidQuad>('massX');
export const CHANGE = offsetof<LiquidQuad>('changeX');
export const FILL = offsetof<LiquidQuad>('fill');
export const ROOM = offsetof<LiquidQuad>('room');
export const WETNESS = offsetof<LiquidQuad>('wetness');
export const PARTICLE_COUNT = offsetof<LiquidQuad>('particleCount');
export const TEMPERATURE = offsetof<LiquidQuad>('temperature');
export const DENSITY = offsetof<LiquidQuad>('density');

@unmanaged
export class Liquid extends Grid {
  /** What gravity added in the last step, which spray has yet to get. */
  lastFall: v128;
  /** Of the particles. */
  low: v128;
  high: v128;
  /** Particles that cross an open side are removed here. */
  keptLow: v128;
  keptHigh: v128;

  count: i32;
  /** Those before this are on the grid. The rest are new, and have velocities of their own. */
  settledCount: i32;
  /** Lane 3 of a position is how far the grid had hold of it, and of a velocity how far it surely is from fixed solids. */
  positions: Vectors;
  velocities: Vectors;
  /** Three a particle: the change of its velocity over a cell along x, y and z. */
  slopes: Vectors;
  /** The cell that each is in. */
  homes: Ints;
  kindOf: Bytes;
  temperatures: Floats;
  /** Two a particle, in a liquid that has goo: xx, yy, zz, then yz, xz, xy. */
  strains: Vectors;
  /** How many are marked to be removed. */
  lostCount: i32;

  kinds: Kind;
  kindCount: i32;
  isViscous: i32;
  isElastic: i32;
  /** Whether temperatures differ, or may come to. */
  hasHeat: i32;
  airTemperature: f32;
  /** A bit for each side whose wall does not grip. */
  slipperySides: i32;
  /** Colliders that have a temperature, and for each record that temperature and whether it is a sensor. */
  heaters: Obstacle;
  heaterCount: i32;
  heats: Floats;
  /** Two for each jet that is running: the middle and the radius of its disc, then its velocity. */
  nozzles: Vectors;
  nozzleCount: i32;
  /** The error that a solve may leave in the flow, m/s. */
  tolerance: f32;

  /** Of the last step: m/s, °C a second, and how many particles were held to the top speed. */
  meanSpeed: f32;
  topSpeed: f32;
  topWarming: f32;
  speedingCount: i32;
  viscousIterations: i32;

  /** For each quad of the box, which of its cells have particles. It is zero between uses. */
  occupied: Bytes;
  bundles: usize;
  blocks: Block;
  /** While particles move, how many obstacles do. */
  movingCount: i32;
  bundleStore: Store;
  hitStore: Store;
  sumStore: Store;
  /** Of the viscous solve's cycles, once it has needed them. */
  levelsX: Level; levelsY: Level; levelsZ: Level;
  lumpStore: Store;
  memberStore: Store;
  sledStore: Store;
  /** The soft bodies near it, or 0. */
  shoal: usize;

  @inline kindAt(particle: i32): Kind { return element(this.kinds, this.kindOf[particle]); }
}

/** @inline */
export function wet(quad: Quad): LiquidQuad { return changetype<LiquidQuad>(quad); }

export function startLiquid(liquid: Liquid, stores: Stores, cellsX: i32, cellsY: i32, cellsZ: i32, openSides: i32): void {
  liquid.quadBytes = offsetof<LiquidQuad>();
  startGrid(liquid, stores, cellsX, cellsY, cellsZ, openSides);
  const sparse = liquid.sparse;
  liquid.occupied = changetype<Bytes>(stores.fixed(sparse.sizeX * sparse.sizeY * sparse.sizeZ));
  liquid.kinds = changetype<Kind>(stores.fixed(MOST_KINDS * ((<i32>offsetof<Kind>() + 15) & ~15)));
  liquid.blocks = changetype<Block>(stores.fixed(MOST_BLOCKS * <i32>offsetof<Block>()));
  // The bundles have been used by the time that the grid is laid out.
  liquid.bundleStore = liquid.keptStore;
  liquid.hitStore = stores.take();
  liquid.sumStore = stores.take();
  liquid.lumpStore = stores.take();
  liquid.memberStore = stores.take();
  liquid.sledStore = stores.take();
  liquid.keptLow = splat(<f32>MARGIN);
  liquid.keptHigh = f32x4(<f32>cellsX, <f32>cellsY, <f32>cellsZ, 0) + liquid.keptLow;
}
