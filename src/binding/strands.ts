// The meshes of rods, hair and spring networks, for any renderer.
import { Ribbons } from '../../geometry/ribbons.js';
import { type CentreLine, RodTube } from '../../geometry/rodTube.js';
import { Tubes } from '../../geometry/tubes.js';
import { ZERO, copy, isEqual, vector } from '../../geometry/vectors.js';
import type { Surface } from '../../systems/gameBody.js';
import { HairBody } from '../../systems/hair/hairBody.js';
import type { ParticleBody } from '../../systems/particles/particleBody.js';
import { RopeBody } from '../../systems/rods/ropeBody.js';
import { NetworkBody } from '../../systems/springs/networkBody.js';
import { checkInteger, checkOptions, checkRange, refuse } from '../checks.js';
import { type Physics, engineOf, softBodyOf } from '../engine.js';
import { ropeOf } from '../ropes.js';
import { fitBounds } from './bounds.js';
import { keepDrawing } from './drawing.js';
import { fingerprintOf } from './fingerprint.js';
import type { Attribute, Canvas, Easel } from './renderer.js';
import { turnedOver } from './winding.js';

export interface TubeOptions {
  /** Faces round the tube. Default 10. */
  sides?: number;
}

export interface RibbonOptions {
  /** At the root, m. Default: the strands' largest diameter. 0 draws lines, a pixel wide and unlit. */
  width?: number;
  /** The share of the width that is left at the tip, from 0 to 1. Default 0.3. */
  taper?: number;
}

export interface SpringLookOptions {
  /** Of the tubes, m. Default: the network's `radius`. 0 draws lines, a pixel wide and unlit. */
  radius?: number;
}

interface Strands<Body> {
  fits(body: unknown): boolean;
  /** How far the mesh reaches beyond the body's vertices, m. */
  margin: number;
  write(surface: Surface, body: Body, isRestored: boolean): void;
  /** Whether it must be written although the body has not moved. */
  isStale?(): boolean;
}

/** Wound clockwise. */
interface Strip {
  positions: Float32Array;
  normals: Float32Array;
  uvs?: Float32Array;
  indices: Uint32Array;
}

/** The curve between two points strays from the line by less than this share of their distance. */
const BULGE = 0.25;

function shapeStrip(canvas: Canvas<unknown>, { positions, normals, uvs, indices }: Strip, isClockwise: boolean): void {
  const attributes: Attribute[] = [
    { name: 'position', size: 3, values: positions },
    { name: 'normal', size: 3, values: normals },
  ];
  if (uvs) attributes.push({ name: 'uv', size: 2, values: uvs });
  canvas.shape(attributes, isClockwise ? indices : turnedOver(indices));
}

function shapeLines(canvas: Canvas<unknown>, points: Float32Array, ends: Uint32Array): void {
  canvas.shape([{ name: 'position', size: 3, values: points.slice() }], ends);
}

function updateStrip(canvas: Canvas<unknown>, { positions, normals }: Strip): void {
  canvas.update('position', positions);
  canvas.update('normal', normals);
}

function followStrands<Scene, Mesh, Body extends ParticleBody>(
  call: string,
  easel: Easel<Scene, Mesh>,
  physics: Physics,
  entity: number,
  canvas: Canvas<Mesh>,
  strands: Strands<Body>,
): Mesh {
  const engine = engineOf(call, physics);
  let drawnVersion = -1;
  const draw = (isRestored: boolean): void => {
    const body = engine.layer.bodyOf(entity) as Body;
    if (!isRestored && body.poseVersion === drawnVersion && !strands.isStale?.()) return;
    drawnVersion = body.startedStep === engine.clock.step ? -1 : body.poseVersion;
    const surface = body.surface();
    strands.write(surface, body, isRestored);
    fitBounds(canvas, surface.positions, strands.margin);
  };
  const fits = (): boolean => strands.fits(engine.layer.bodyOf(entity));
  return keepDrawing(call, easel, engine, entity, canvas.mesh, { fits, draw });
}

function traceRod(body: RopeBody, { positions, normals }: Surface, line: CentreLine): CentreLine {
  const { nodes } = body.drawing;
  for (let i = 0; i < positions.length; i++) {
    const at = 3 * nodes[Math.floor(i / 3)] + (i % 3);
    line.points[at] = positions[i];
    line.directors[at] = normals[i];
  }
  const { clock } = body.layer.context;
  line.marks.set(body.marks);
  line.first = body.wound;
  const blend = body.startedStep === clock.step ? clock.blend : 1;
  line.firstLength = body.lengthOf(line.first, blend);
  if (body.winch) line.marks[line.first] = body.markAtWinch(blend);
  return line;
}

export function bindRod<Scene, Mesh>(
  easel: Easel<Scene, Mesh>,
  physics: Physics,
  entity: number,
  scene: Scene,
  options: TubeOptions,
): Mesh {
  const call = 'drawRod';
  const given = ropeOf(call, physics, entity);
  easel.checkScene(call, scene);
  checkOptions(call, 'options', options, ['sides']);
  const sides = checkInteger(call, 'sides', options.sides ?? 10, 3, 64, 'Try 6 for a far rope, or 16 for a near one.');
  const canvas = easel.createCanvas('rod', scene);
  let [tube, line, print]: [RodTube?, CentreLine?, number?] = [];

  const reshape = ({ rods: { strands, radii, restLengths }, nodeCount }: RopeBody): void => {
    const spans = strands.flatMap(({ first, count, isClosed }) => [first, count, Number(isClosed)]);
    const now = fingerprintOf(Uint32Array.from(spans), radii, restLengths);
    if (now === print) return;
    print = now;
    tube = new RodTube(
      strands.map((strand) => ({ ...strand })),
      radii.slice(),
      restLengths.slice(),
      sides,
    );
    shapeStrip(canvas, tube, easel.isClockwise);
    const [points, directors] = [new Float32Array(3 * nodeCount), new Float32Array(3 * nodeCount)];
    line = { points, directors, marks: new Float64Array(nodeCount), first: 0, firstLength: 0 };
  };
  const write = (surface: Surface, body: RopeBody, isRestored: boolean): void => {
    const mayDiffer = isRestored || line?.marks.length !== body.nodeCount;
    if (mayDiffer) reshape(body);
    tube!.follow(traceRod(body, surface, line!));
    updateStrip(canvas, tube!);
    if (mayDiffer || body.winch) canvas.update('uv', tube!.uvs);
  };
  const longest = given.rods.restLengths.reduce((most, length) => Math.max(most, length));
  const margin = 1.5 * given.shape.thickness + BULGE * longest;
  return followStrands(call, easel, physics, entity, canvas, {
    fits: (body) => body instanceof RopeBody,
    margin,
    write,
  });
}

export function bindHair<Scene, Mesh>(
  easel: Easel<Scene, Mesh>,
  physics: Physics,
  entity: number,
  scene: Scene,
  options: RibbonOptions,
): Mesh {
  const call = 'drawHair';
  const given = softBodyOf(call, physics, entity);
  if (!(given instanceof HairBody))
    refuse(call, 'the entity must be hair', given.kind, 'Pass what addHair or addHairTo returned.', TypeError);
  easel.checkScene(call, scene);
  checkOptions(call, 'options', options, ['width', 'taper']);
  const width = checkRange(call, 'width', options.width ?? 2 * given.shape.thickness, 0, 20, 'It is in metres.');
  const taper = checkRange(call, 'taper', options.taper ?? 0.3, 0, 1, 'It is the share that is left at the tip.');

  const { vertexCount } = given;
  const { positions: points, indices } = given.surface();
  const ribbons = width > 0 ? new Ribbons(indices, points.length / 3, width, taper) : undefined;
  const canvas = easel.createCanvas('hair', scene, !ribbons);
  if (ribbons) shapeStrip(canvas, ribbons, easel.isClockwise);
  else
    shapeLines(
      canvas,
      points,
      indices.filter((_, at) => at % 3 < 2),
    );

  const eye = vector();
  return followStrands(call, easel, physics, entity, canvas, {
    fits: (body) => body instanceof HairBody && body.vertexCount === vertexCount,
    margin: width / 2,
    isStale: () => ribbons !== undefined && !isEqual(easel.eyeOf(scene) ?? ZERO, eye),
    write: ({ positions }) => {
      if (!ribbons) return canvas.update('position', positions);
      ribbons.follow(positions, copy(easel.eyeOf(scene) ?? ZERO, eye));
      updateStrip(canvas, ribbons);
    },
  });
}

export function bindSprings<Scene, Mesh>(
  easel: Easel<Scene, Mesh>,
  physics: Physics,
  entity: number,
  scene: Scene,
  options: SpringLookOptions,
): Mesh {
  const call = 'drawSprings';
  const given = softBodyOf(call, physics, entity);
  if (!(given instanceof NetworkBody))
    refuse(call, 'the entity must be a spring network', given.kind, 'Pass what addSprings returned.', TypeError);
  easel.checkScene(call, scene);
  checkOptions(call, 'options', options, ['radius']);
  const radius = checkRange(call, 'radius', options.radius ?? given.shape.thickness, 0, 1, 'It is in metres.');

  const [ends, { vertexCount }] = [given.springs.ends.slice(), given];
  const tubes = radius > 0 ? new Tubes(ends, radius) : undefined;
  const canvas = easel.createCanvas('springs', scene, !tubes);
  if (tubes) shapeStrip(canvas, tubes, easel.isClockwise);
  else shapeLines(canvas, given.surface().positions, ends);

  return followStrands(call, easel, physics, entity, canvas, {
    fits: (body) => body instanceof NetworkBody && body.vertexCount === vertexCount,
    margin: radius,
    write: ({ positions }) => {
      if (!tubes) return canvas.update('position', positions);
      tubes.follow(positions);
      updateStrip(canvas, tubes);
    },
  });
}
