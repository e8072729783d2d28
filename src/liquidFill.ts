// Turns a box or a mesh into the places of a liquid's particles: a lattice of two to a cell's side.
import { enclose } from '../geometry/enclose.js';
import { finish } from '../geometry/slices.js';
import { boundsOf } from '../geometry/triangles.js';
import {
  IDENTITY,
  type Quaternion,
  type Vector,
  ZERO,
  add,
  addScaled,
  cross,
  pointAt,
  rotate,
  setPoint,
  subtract,
  vector,
} from '../geometry/vectors.js';
import { INSIDE, voxelize } from '../geometry/voxelize.js';
import { weld } from '../geometry/weld.js';
import type { RigidFlow } from '../systems/liquids/liquid.js';
import type { Substance } from '../systems/liquids/substance.js';
import { checkOptions, checkRotation, checkVector, refuse, show } from './checks.js';
import { type Bounds, checkBounds } from './fluidOptions.js';
import { checkTemperature } from './fluids.js';
import { type LiquidMaterial, checkLiquidMaterial } from './liquidMaterials.js';
import { type MeshData, checkMesh, checkScale, scalePositions } from './meshChecks.js';

interface FillContents {
  /** Default: the liquid's own. */
  material?: LiquidMaterial;
  /** °C. Default: the material's. */
  temperature?: number;
  /** m/s, and rad/s about the middle of its bounds. */
  velocity?: Vector;
  angularVelocity?: Vector;
}

export interface MeshFill extends FillContents {
  /** It need not be closed. Parts thinner than half a cell are lost. */
  mesh: MeshData;
  /** Applied to the mesh in this order. */
  scale?: number | Vector;
  rotation?: Quaternion;
  position?: Vector;
}

/** What is outside the liquid's bounds, inside a collider or already wet is left out. */
export type LiquidFill = (Bounds & FillContents) | MeshFill;

export type Fills = LiquidFill | readonly LiquidFill[];

export interface CheckedFill {
  /** Packed, in half cells from the bounds' lowest corner. */
  sites: number[];
  flow: RigidFlow;
  substance: Substance | undefined;
  temperature: number | undefined;
}

/** The grid that is filled. */
export interface FillFrame {
  min: Vector;
  cells: Vector;
  cellSize: number;
}

const CONTENTS = ['material', 'temperature', 'velocity', 'angularVelocity'];
const MAX_TRIANGLES = 500_000;
/** A mesh's bounds may hold this many times the particles that there is room for. */
const MOST_SPARSE = 16;
const AXIS_NAMES = ['x', 'y', 'z'] as const;

function placeMesh(call: string, name: string, fill: MeshFill): { positions: Float64Array; indices: Uint32Array } {
  const mesh = checkMesh(call, `${name}.mesh`, fill.mesh, MAX_TRIANGLES, 'Simplify it first.');
  const positions = scalePositions(mesh.positions, checkScale(call, fill.scale ?? 1));
  const rotation = checkRotation(call, `${name}.rotation`, fill.rotation ?? IDENTITY);
  const position = checkVector(call, `${name}.position`, fill.position ?? ZERO);
  for (let v = 0; v < positions.length / 3; v++)
    setPoint(positions, v, add(position, rotate(rotation, pointAt(positions, v))));
  return { positions, indices: mesh.indices };
}

export function refuseOverfill(call: string, count: number, room: number): never {
  const [most, got] = [room, count].map((value) => value.toLocaleString('en-US'));
  return refuse(
    call,
    `the fill must take at most the ${most} particles that there is room for`,
    got,
    'There are 8 to a cell, so raise cellSize. A maxParticles of up to 2,000,000 gives more room.',
  );
}

/** `room` is how many more particles the liquid may have. */
function checkFill(call: string, name: string, fill: LiquidFill, frame: FillFrame, room: number): CheckedFill {
  const isMesh = typeof fill === 'object' && fill !== null && 'mesh' in fill;
  checkOptions(call, name, fill, [
    ...(isMesh ? ['scale', 'rotation', 'position'] : ['min', 'max']),
    'mesh',
    ...CONTENTS,
  ]);
  const mesh = isMesh ? placeMesh(call, name, fill) : undefined;
  const box = mesh && boundsOf(mesh.positions, mesh.indices);
  const { min, max } = box
    ? { min: box.low, max: box.high }
    : checkBounds(call, name, { min: (fill as Bounds).min, max: (fill as Bounds).max });
  const velocity = checkVector(call, `${name}.velocity`, fill.velocity ?? ZERO);
  const spin = checkVector(call, `${name}.angularVelocity`, fill.angularVelocity ?? ZERO);
  const substance = fill.material === undefined ? undefined : checkLiquidMaterial(call, fill.material);
  const temperature =
    fill.temperature === undefined ? undefined : checkTemperature(call, `${name}.temperature`, fill.temperature);

  const step = frame.cellSize / 2;
  const [first, end] = [min, max].map((corner) =>
    AXIS_NAMES.map((axis) =>
      Math.min(Math.max(Math.round((corner[axis] - frame.min[axis]) / step), 0), 2 * frame.cells[axis]),
    ),
  );
  if (
    AXIS_NAMES.some(
      (axis) => max[axis] < frame.min[axis] || min[axis] > frame.min[axis] + frame.cells[axis] * frame.cellSize,
    )
  )
    refuse(
      call,
      `${name} must overlap the liquid's bounds`,
      `one from ${show(min)} to ${show(max)}`,
      'Both are in world space, in metres.',
    );
  // A box that is thinner than a particle still gets a layer of them.
  AXIS_NAMES.forEach((axis, k) => {
    first[k] = Math.min(first[k], 2 * frame.cells[axis] - 1);
    end[k] = Math.max(end[k], first[k] + 1);
  });
  const counts = first.map((from, axis) => end[axis] - from);
  const total = counts[0] * counts[1] * counts[2];
  if (total > (mesh ? MOST_SPARSE : 1) * room) refuseOverfill(call, total, room);

  const isInside = mesh && insideTest(mesh, { min, max }, frame.min, step, call, name);
  const sites: number[] = [];
  for (let z = first[2]; z < end[2]; z++)
    for (let y = first[1]; y < end[1]; y++)
      for (let x = first[0]; x < end[0]; x++) if (!isInside || isInside(x, y, z)) sites.push(x, y, z);
  if (sites.length / 3 > room) refuseOverfill(call, sites.length / 3, room);
  if (sites.length === 0)
    refuse(
      call,
      `${name}.mesh must hold at least half a cell`,
      `one of ${show(subtract(max, min))} m`,
      'Lower cellSize, or raise its scale.',
    );
  const middle = addScaled(min, subtract(max, min), 0.5);
  return {
    sites,
    flow: { velocityAt: (point) => add(velocity, cross(spin, subtract(point, middle))), spin },
    substance,
    temperature,
  };
}

export function checkFills(call: string, fills: Fills, frame: FillFrame, room: number): CheckedFill[] {
  if (!Array.isArray(fills)) return [checkFill(call, 'fill', fills as LiquidFill, frame, room)];
  return fills.map((fill, index) => {
    const checked = checkFill(call, `fill[${index}]`, fill, frame, room);
    room -= checked.sites.length / 3;
    return checked;
  });
}

const MAX_VOXELS = 2 ** 26;

/** For a site, given in steps from `origin`. */
function insideTest(
  mesh: { positions: Float64Array; indices: Uint32Array },
  { min, max }: Bounds,
  origin: Vector,
  step: number,
  call: string,
  name: string,
): (x: number, y: number, z: number) => boolean {
  const first = AXIS_NAMES.map((axis) => Math.floor((min[axis] - origin[axis]) / step) - 1);
  const counts = AXIS_NAMES.map((axis, k) => Math.ceil((max[axis] - origin[axis]) / step) + 1 - first[k]);
  if (counts[0] * counts[1] * counts[2] > MAX_VOXELS)
    refuse(
      call,
      `${name}.mesh must span at most ${(MAX_VOXELS / 8).toLocaleString('en-US')} cells`,
      `one of ${show(subtract(max, min))} m`,
      'For a model in centimetres, pass scale: 0.01.',
    );
  const { x, y, z } = addScaled(origin, vector(...first), step);
  const closed = finish(enclose(finish(weld(mesh, 1e-6))));
  const voxels = finish(voxelize(closed, { low: [x, y, z], step: [step, step, step], counts }));
  return (i, j, k) => (voxels[((i - first[0]) * counts[1] + j - first[1]) * counts[2] + k - first[2]] & INSIDE) !== 0;
}
