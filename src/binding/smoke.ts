// The volume of a smoke, for any renderer.
import { type Vector, copy, isEqual } from '../../geometry/vectors.js';
import { SmokeFluid } from '../../systems/smoke/smokeFluid.js';
import { SmokePainter } from '../../systems/smoke/smokePainter.js';
import { checkOptions, checkRange } from '../checks.js';
import { type Engine, type Physics, engineOf } from '../engine.js';
import { fluidOf } from '../fluidOptions.js';
import { findFluid } from './findFluid.js';

export interface SmokeLookOf<Light> {
  /** From 0 to 1, as a colour picker gives it. The object is read in every frame, so it may be changed. Default: light grey. */
  color?: { r: number; g: number; b: number };
  /** The optical depth of a metre of the thickest smoke. 1 is a haze. Default 15. */
  extinction?: number;
  /** What lights it and casts its shadows. Default: the scene's first light that is not ambient or hemispheric. */
  light?: Light;
}

export const CALL = 'drawSmoke';
/** What an environment texture is taken to give, and a scene with no light at all. */
export const ENVIRONMENT_LIGHT = 0.45;

/** GLSL. Points are in the box, which is the unit cube. */
export const SMOKE_DEFINITIONS = `
// The square root of the smoke's fraction, and the shares of the sun's and the sky's light that reach it.
uniform highp sampler3D volume;
uniform vec3 cells;
// For each of the low and high sides, 1 if it is open.
uniform vec3 lowOpen;
uniform vec3 highOpen;
// Optical depth of a cell of the thickest smoke.
uniform float cellDepth;
uniform vec3 sunDirection;
uniform vec3 sunColor;
uniform vec3 skyColor;

// Smoke fades out over this many cells at an open side, which would otherwise show as a cut.
const float FADE_CELLS = 4.0;
// Henyey and Greenstein's g: smoke is brighter against the light.
const float FORWARDNESS = 0.2;
// The share of the sky's light that comes from the sides, and so is never shadowed.
const float LEAST_SKY = 0.35;

// The share of what is behind it that a path of so many cells hides.
float smokeCover(vec3 point, vec3 texel, float pathCells) {
  vec3 fades = smoothstep(0.0, FADE_CELLS, min(point + 1e3 * (1.0 - lowOpen), 1.0 - point + 1e3 * (1.0 - highOpen)) * cells);
  return 1.0 - exp(-cellDepth * pathCells * texel.r * texel.r * fades.x * fades.y * fades.z);
}

vec3 smokeLight(vec3 ray, vec2 shares) {
  float facing = -dot(normalize(ray * cells), sunDirection);
  float phase = (1.0 - FORWARDNESS * FORWARDNESS) / pow(1.0 + FORWARDNESS * (FORWARDNESS - 2.0 * facing), 1.5);
  return sunColor * phase * shares.x + skyColor * mix(shares.y, 1.0, LEAST_SKY);
}

// Each pixel starts a different part of a step in, which turns bands into a fine grain.
float smokeJitter() {
  return fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715))));
}`;

export class SmokeVolume {
  readonly engine: Engine;
  readonly color: { r: number; g: number; b: number };
  readonly centre: Vector;
  readonly cells: Vector;
  readonly cellSize: number;
  readonly cellDepth: number;
  readonly lowOpen: number[];
  readonly highOpen: number[];
  readonly painter: SmokePainter;

  /** Checks all the options but `light`. */
  constructor(
    physics: Physics,
    private readonly entity: number,
    options: SmokeLookOf<unknown>,
  ) {
    this.engine = engineOf(CALL, physics);
    const { centre, settings } = fluidOf(CALL, physics, entity, SmokeFluid, 'smoke');
    checkOptions(CALL, 'options', options, ['color', 'extinction', 'light']);
    const { color = { r: 0.85, g: 0.85, b: 0.87 }, extinction = 15 } = options;
    for (const part of ['r', 'g', 'b'] as const)
      checkRange(CALL, `color.${part}`, color?.[part], 0, 1, 'Pass { r, g, b }.');
    checkRange(CALL, 'extinction', extinction, 1e-3, 1e4, 'It is per metre: try 15.');
    [this.color, this.centre, this.cells] = [color, copy(centre), copy(settings.cells)];
    this.cellSize = settings.cellSize;
    this.cellDepth = extinction * settings.cellSize;
    [this.lowOpen, this.highOpen] = [0, 1].map((bit) =>
      [0, 2, 4].map((side) => (settings.openSides >> (side + bit)) & 1),
    );
    this.painter = new SmokePainter(this.cells, this.cellDepth);
  }

  fits(): boolean {
    const smoke = findFluid(this.engine, this.entity, SmokeFluid);
    return smoke !== undefined && isEqual(smoke.settings.cells, this.cells) && isEqual(smoke.centre, this.centre);
  }

  /** `sun` is the way that the light shines. Returns whether the painter's texels changed. */
  paint(sun: Vector, isRestored: boolean): boolean {
    return this.painter.paint(findFluid(this.engine, this.entity, SmokeFluid)!, sun, isRestored);
  }
}
