// The mesh of shallow water, for any renderer.
import { type Vector, add, copy, isEqual, vector } from '../../geometry/vectors.js';
import { ShallowWater } from '../../systems/shallow/shallowWater.js';
import { shallowWaterOf } from '../addShallowWater.js';
import { checkOptions, checkRange } from '../checks.js';
import { type Physics, engineOf } from '../engine.js';
import { keepDrawing } from './drawing.js';
import { findFluid } from './findFluid.js';
import type { Easel, Stop } from './renderer.js';
import { FLOW } from './waterShading.js';

export interface WaterLookOptions {
  /** The depth at which the bed can no longer be seen, m. Default 1.5. */
  visibility?: number;
  /** Of the drawn ripples and flecks of foam, m. Default: one and a half cells. */
  rippleSize?: number;
}

/** The values of the uniforms that waterShading.ts names. They are rewritten before each frame. */
export interface WaterUniforms {
  waterLook: [x: number, z: number, visibility: number, rippleSize: number];
  waterCycle: [phase: number, seconds: number];
}

const CALL = 'drawShallowWater';
/** A pattern is carried along for this long before it fades into a fresh one, s, for each √m of ripple. */
const CYCLE_SECONDS = 2;

/** `dress` gives the mesh its material, and returns what disposes of that. */
export function bindShallowWater<Scene, Mesh>(
  easel: Easel<Scene, Mesh>,
  dress: (mesh: Mesh, uniforms: WaterUniforms) => Stop,
  physics: Physics,
  entity: number,
  scene: Scene,
  options: WaterLookOptions,
): Mesh {
  const engine = engineOf(CALL, physics);
  const given = shallowWaterOf(CALL, physics, entity);
  const { columns, rows, cellSize, height } = given.grid;
  const origin: Vector = copy(given.grid.origin);
  easel.checkScene(CALL, scene);
  checkOptions(CALL, 'options', options, ['visibility', 'rippleSize']);
  const { visibility = 1.5, rippleSize = 1.5 * cellSize } = options;
  checkRange(CALL, 'visibility', visibility, 1e-3, 1e4, 'It is in metres.');
  checkRange(CALL, 'rippleSize', rippleSize, 1e-3, 1e4, 'It is in metres.');

  const canvas = easel.createCanvas('shallow water', scene);
  const count = (columns + 1) * (rows + 1);
  const attributes = Object.entries({ position: 3, normal: 3, [FLOW]: 4 });
  canvas.shape(
    attributes.map(([name, size]) => ({ name, size, values: new Float32Array(size * count) })),
    given.drawing.surface().indices.slice(),
  );
  const low = vector(origin.x, origin.y - cellSize, origin.z);
  const high = add(low, vector(columns * cellSize, 2 * height + cellSize, rows * cellSize));
  const cycle = CYCLE_SECONDS * Math.sqrt(rippleSize);
  const uniforms: WaterUniforms = { waterLook: [origin.x, origin.z, visibility, rippleSize], waterCycle: [0, cycle] };

  let drawnVersion = -1;
  const draw = (isRestored: boolean): void => {
    const { drawing } = findFluid(engine, entity, ShallowWater)!;
    uniforms.waterCycle[0] = ((engine.clock.time * engine.timestep) / cycle) % 8;
    const { positions, normals } = drawing.surface();
    if (!isRestored && drawing.version === drawnVersion) return;
    drawnVersion = drawing.version;
    canvas.update('position', positions);
    canvas.update('normal', normals);
    canvas.update(FLOW, drawing.flows());
    canvas.bound(low, high);
  };
  const fits = (): boolean => {
    const grid = findFluid(engine, entity, ShallowWater)?.grid;
    return grid?.columns === columns && grid.rows === rows && isEqual(grid.origin, origin);
  };
  return keepDrawing(CALL, easel, engine, entity, canvas.mesh, { fits, draw, dispose: dress(canvas.mesh, uniforms) });
}
