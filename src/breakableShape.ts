// Checks the mesh of a breakable, and makes what all breakables of that mesh share.
import { type ClosedMesh, type DrawnSource, closeMesh } from '../geometry/cut/closedMesh.js';
import { cube } from '../geometry/portable.js';
import { finish } from '../geometry/slices.js';
import { boundaryOf, signedVolume } from '../geometry/tets.js';
import { boundsOf } from '../geometry/triangles.js';
import { type Vector, pointAt, setPoint, vector } from '../geometry/vectors.js';
import { cornersWithArea } from '../geometry/weld.js';
import type { Meshing } from '../systems/fracture/breakable.js';
import { cellsFromTets } from '../systems/fracture/cellMesh.js';
import { type Support, sampleSupport } from '../systems/fracture/support.js';
import { type FragmentShape, shapeFragment } from '../systems/fragments/shape.js';
import { type Key, isSameKey } from '../systems/solids/sharing.js';
import type { BreakableOptions } from './addBreakable.js';
import { checkInteger, refuse, show } from './checks.js';
import {
  type CheckedMesh,
  checkFinite,
  checkIndices,
  checkLength,
  checkMesh,
  checkScale,
  checkSize,
  scalePositions,
} from './meshChecks.js';
import type { TetData } from './solidGeometry.js';

export interface BreakableShape {
  shape: FragmentShape;
  source: DrawnSource;
  meshing: Meshing;
  support: Support | undefined;
  /** Of its box, m. */
  size: number;
}

const CALL = 'addBreakable';
const MAX_TRIANGLES = 200_000;
const MAX_TETS = 5000;
const DEFAULT_TETS = 500;
/** The least volume, as a share of the cube of its size. */
const FLAT = 1e-6;
/** A vertex this close to a face of the box is on it, as a share of the box. */
const ON_THE_BOX = 2e-3;
/** A function is asked about this many steps along each side of the box. */
const PIN_STEPS = 32;
const MOST_KEPT = 16;

function checkTets(tets: TetData, scale: Vector): { positions: Float64Array; tets: Uint32Array } {
  const wayOut = 'A few hundred are enough, as they are refined where it matters.';
  checkLength(CALL, 'tets.positions', tets?.positions, 3, 4 * MAX_TETS, wayOut);
  checkLength(CALL, 'tets.indices', tets.indices, 4, MAX_TETS, wayOut);
  checkFinite(CALL, 'tets.positions', tets.positions);
  checkIndices(CALL, 'tets.indices', tets.indices, tets.positions.length / 3);
  const [positions, corners] = [scalePositions(tets.positions, scale), new Uint32Array(tets.indices)];
  const { size } = boundsOf(positions, corners);
  for (let t = 0; t < corners.length / 4; t++) {
    const volume = signedVolume(positions, corners, t);
    if (Math.abs(volume) <= 1e-12 * cube(size))
      refuse(
        CALL,
        'each tetrahedron must have some volume',
        `a flat one at index ${t}`,
        'Remove it, or pass only a mesh.',
      );
    if (volume < 0) corners.subarray(4 * t, 4 * t + 2).reverse();
  }
  return { positions, tets: corners };
}

function scaled({ positions, indices, normals }: CheckedMesh, scale: Vector): CheckedMesh {
  // Mirroring turns the triangles over. They are drawn as they were, so they are turned back.
  for (let at = 0; scale.x * scale.y * scale.z < 0 && at < indices.length; at += 3)
    indices.subarray(at, at + 3).reverse();
  for (let v = 0; normals && v < normals.length / 3; v++) {
    const { x, y, z } = pointAt(normals, v);
    setPoint(normals, v, vector(x / scale.x, y / scale.y, z / scale.z));
  }
  return { positions: scalePositions(positions, scale), indices, normals };
}

function supportOf(pinned: BreakableOptions['pinned'], mesh: ClosedMesh, scale: Vector): Support | undefined {
  if (pinned === undefined) return undefined;
  const { low, high } = boundsOf(mesh.positions, mesh.indices);
  const names = ['x', 'y', 'z'] as const;
  const stationsAt = (shares: number[]): number[][] =>
    names.map((axis) => shares.map((share) => (1 - share) * low[axis] + share * high[axis]));
  if (typeof pinned === 'function') {
    const test = ({ x, y, z }: Vector): boolean => pinned(vector(x / scale.x, y / scale.y, z / scale.z));
    const held = Array.from({ length: mesh.positions.length / 3 }, (_, p) => pointAt(mesh.positions, p)).filter(test);
    if (held.length === 0)
      refuse(CALL, 'a pinned function must choose some vertex', 'none', 'Check its units and axes, or leave it out.');
    return sampleSupport(stationsAt(Array.from({ length: PIN_STEPS + 1 }, (_, i) => i / PIN_STEPS)), test, held);
  }
  const stations = stationsAt([0, 2 * ON_THE_BOX, 1 - 2 * ON_THE_BOX, 1]);
  if (pinned === 'base') return sampleSupport(stations, ({ y }) => y === low.y, []);
  if (pinned !== 'edges')
    refuse(CALL, 'pinned must be "base", "edges" or a function', show(pinned), 'A wall stands on its base.', TypeError);
  const [, ...wide] = names.slice().sort((a, b) => high[a] - low[a] - (high[b] - low[b]));
  return sampleSupport(stations, (at) => wide.some((axis) => at[axis] === low[axis] || at[axis] === high[axis]), []);
}

/** The shapes that one world made last. None holds anything but plain data. */
export class BreakableShapes {
  private readonly kept: { key: Key; made: BreakableShape }[] = [];

  of(options: BreakableOptions): BreakableShape {
    const scale = checkScale(CALL, options.scale ?? 1);
    const tets = options.tets === undefined ? undefined : checkTets(options.tets, scale);
    const { targetTets = tets ? tets.tets.length / 4 : DEFAULT_TETS } = options;
    checkInteger(CALL, 'targetTets', targetTets, tets ? 1 : 5, MAX_TETS, 'From 200 to 1000 suits most models.');
    const drawn =
      tets && options.mesh === undefined
        ? { positions: tets.positions, indices: finish(boundaryOf(tets.tets)), normals: undefined }
        : scaled(checkMesh(CALL, 'mesh', options.mesh!, MAX_TRIANGLES, 'Simplify it first.'), scale);
    const { positions, indices, normals } = drawn;
    // A function may give other answers another time, so nothing that depends on one is shared.
    const pins = typeof options.pinned === 'function' ? {} : options.pinned;
    const key = [targetTets, pins, positions, indices, normals, tets?.positions, tets?.tets];
    const found = this.kept.find((entry) => isSameKey(key, entry.key));
    if (found) return found.made;

    const corners = finish(cornersWithArea(drawn));
    checkSize(CALL, 'mesh', positions, corners);
    const { size } = boundsOf(positions, corners);
    const { mesh, source } = finish(closeMesh(drawn));
    const shape = mesh.faces.length > 0 ? finish(shapeFragment(mesh, { isWhole: true })) : undefined;
    if (!shape || !(shape.volume > FLAT * cube(size)))
      refuse(
        CALL,
        'mesh must enclose some volume',
        'a flat one',
        'Give a pane its thickness: use a thin box, not a plane.',
      );
    const support = supportOf(options.pinned, mesh, scale);
    const meshing = { targetTets, lattice: tets && finish(cellsFromTets(tets, mesh, support)) };
    const made = { shape, source, meshing, support, size };
    if (this.kept.push({ key, made }) > MOST_KEPT) this.kept.shift();
    return made;
  }
}
