// The mesh of a liquid, for any renderer. Its counts change in every frame, so its buffers have room to spare.
import { add, vector } from '../../geometry/vectors.js';
import type { LiquidSurface } from '../../systems/liquids/drawing.js';
import { Liquid } from '../../systems/liquids/liquid.js';
import type { Substance } from '../../systems/liquids/substance.js';
import { checkOptions, refuse, show } from '../checks.js';
import { type Physics, engineOf } from '../engine.js';
import { fluidOf } from '../fluidOptions.js';
import { keepDrawing } from './drawing.js';
import { findFluid } from './findFluid.js';
import { CLEAR_OPACITY, paintGoo } from './goo.js';
import type { Canvas, Easel } from './renderer.js';

const LOOKS = ['auto', 'refracting', 'mesh'] as const;

export interface LiquidLookOptions {
  /**
   * Whether it refracts what is behind it, or is a plain mesh with a PBR material.
   * Default 'auto', which refracts while all that is in the liquid has an opacity of 0.5 or less.
   */
  look?: (typeof LOOKS)[number];
}

export interface LiquidLook {
  /** Called in each frame. Returns whether it will refract, which it may be unable to. */
  suit(substances: Substance[], shouldRefract: boolean): boolean;
  /** Gives the vertices their colours for when it refracts, from the surface's own. */
  tint(colors: Float32Array, out: Float32Array): void;
  /** Has the mesh give off light, by its UVs. */
  glow(): void;
  dispose(): void;
}

const CALL = 'drawLiquid';
const LEAST_VERTICES = 1024;
/** A closed mesh has about this many. */
const INDICES_A_VERTEX = 6;
const SIZES = { position: 3, normal: 3, color: 4, uv: 2 };

const [low, high] = [vector(), vector()];

class Buffers {
  position = new Float32Array(0);
  normal = new Float32Array(0);
  color = new Float32Array(0);
  uv = new Float32Array(0);
  private indices = new Uint32Array(0);

  constructor(private readonly canvas: Canvas<unknown>) {}

  write({ positions, normals, indices }: LiquidSurface): void {
    const { canvas } = this;
    const wanted = Math.max(positions.length / 3, indices.length / INDICES_A_VERTEX, LEAST_VERTICES);
    const room = this.position.length / 3;
    if (wanted > room || 4 * wanted < room) this.resize(Math.ceil(1.4 * wanted));
    this.position.set(positions);
    this.normal.set(normals);
    this.indices.set(indices);
    canvas.update('position', this.position);
    canvas.update('normal', this.normal);
    canvas.updateIndices(this.indices.fill(0, indices.length), indices.length);
  }

  private resize(count: number): void {
    const attributes = (Object.keys(SIZES) as (keyof typeof SIZES)[]).map((name) => ({
      name,
      size: SIZES[name],
      values: (this[name] = new Float32Array(SIZES[name] * count)),
    }));
    this.canvas.shape(attributes, (this.indices = new Uint32Array(INDICES_A_VERTEX * count)));
  }
}

export function bindLiquid<Scene, Mesh>(
  easel: Easel<Scene, Mesh>,
  Look: new (mesh: Mesh, cellSize: number) => LiquidLook,
  physics: Physics,
  entity: number,
  scene: Scene,
  options: LiquidLookOptions,
): Mesh {
  const engine = engineOf(CALL, physics);
  const { cellSize } = fluidOf(CALL, physics, entity, Liquid, 'a liquid');
  easel.checkScene(CALL, scene);
  checkOptions(CALL, 'options', options, ['look']);
  const { look: wanted = 'auto' } = options;
  if (!LOOKS.includes(wanted))
    refuse(CALL, "look must be 'auto', 'refracting' or 'mesh'", show(wanted), 'Leave it out to go by opacity.');

  const canvas = easel.createCanvas('liquid', scene);
  const [buffers, look] = [new Buffers(canvas), new Look(canvas.mesh, cellSize)];
  let [drawnVersion, didRefract, isGlowing] = [-1, false, false];

  const draw = (isRestored: boolean): void => {
    const { drawing, origin } = findFluid(engine, entity, Liquid)!;
    const surface = drawing.surface();
    const { substances } = drawing;
    const isClear = substances.every(({ opacity }) => opacity <= CLEAR_OPACITY);
    const refracts = look.suit(substances, wanted === 'refracting' || (wanted === 'auto' && isClear));
    if (!isRestored && drawing.version === drawnVersion && refracts === didRefract) return;
    drawnVersion = drawing.version;
    didRefract = refracts;
    buffers.write(surface);
    canvas.bound(add(origin, drawing.low, low), add(origin, drawing.high, high));
    if (refracts) look.tint(surface.colors, buffers.color);
    else if (paintGoo(surface, buffers.color, buffers.uv) && !isGlowing) {
      isGlowing = true;
      look.glow();
    }
    canvas.update('color', buffers.color);
    if (isGlowing) canvas.update('uv', buffers.uv);
  };
  const fits = (): boolean => findFluid(engine, entity, Liquid) !== undefined;
  return keepDrawing(CALL, easel, engine, entity, canvas.mesh, { fits, draw, dispose: () => look.dispose() });
}
