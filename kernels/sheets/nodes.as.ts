// The nodes of an island's linked sheets, copied into one frame, and the paths along which their contacts were looked for.
// Everywhere in this folder a node is named by its byte offset in these arrays.
import { Constraint } from '../contact/constraint.as';
import { Buffer } from '../host.as';
import { Vectors, element } from '../math/arrays.as';
import { dot, larger, splat, xyz, zero } from '../math/lanes.as';
import { Particles } from '../particles/particles.as';

@unmanaged
export class Sheet {
  /** From the body's origin to the common one. */
  shift: v128;
  body: Particles;
  firstNode: i32;
  /** How far a node may stray from its path before it is given another, and how far from that path contacts are kept, m. */
  slack: f32;
  reach: f32;
  /** The root of its tree of moving boxes, and the number of edges in the sheets before it. */
  root: usize;
  firstEdge: i32;
  /** Of its edges, in this step. */
  crossingCount: i32;
  /** Whether its rest shape lies in one plane. */
  isFlat: bool;
}

/** Two sheets that may touch, or one twice. */
@unmanaged
export class SheetPair {
  /** Sums over its pushes, each times its size. */
  normal: v128;
  point: v128;
  pressure: f32;
  /** The most that a contact closed by in a substep, m. */
  closing: f32;
  isClose: bool;
  a: Sheet;
  b: Sheet;
  link: Constraint;
  friction: f32;
  /** The gap to keep, m. */
  thickness: f32;
}

@unmanaged
export class Marks {
  /** Whether it has just been given a path, and whether it is at a crossing. */
  isAimed: i32;
  isTangled: i32;
  isOwned: i32;
}

@unmanaged
class Nodes {
  /** As `Particles.points`, and where those were at the start of the substep. */
  points: Vectors;
  starts: Vectors;
  /** A path: where it ends with the step, and its move in each substep. */
  ends: Vectors;
  paces: Vectors;
  rests: Vectors;
  /** Where they were at the start of the step. */
  origins: Vectors;
  marks: Marks;
  count: i32;
  sheets: Sheet;
  sheetCount: i32;
}

export const nodes = changetype<Nodes>(memory.data(48, 16));

/** A share of the node spacing, or of the skin. */
const SLACK: f32 = 0.15;
const SKIN_SLACK: f32 = 0.5;
/** Straying may use up this share of the skin. */
const SKIN_ALLOWANCE: f32 = 0.6;
const LEAST_MARGIN: f32 = 0.25;
/** Once one node has strayed, those that have used this share of their slack go with it. */
const NEARLY: f32 = 0.8;

const storage = changetype<Buffer>(memory.data(16, 16));

/** @inline */
export function valueAt(values: Vectors, node: i32): v128 {
  return v128.load(changetype<usize>(values) + node);
}

/** @inline */
export function marksOf(node: i32): Marks {
  return changetype<Marks>(changetype<usize>(nodes.marks) + node);
}

/** Moves a node by its share of an impulse. `point` is its present value. @inline */
export function pushNode(node: i32, point: v128, impulse: v128): void {
  v128.store(changetype<usize>(nodes.points) + node, point + impulse * v128.shuffle<f32>(point, point, 3, 3, 3, 3));
}

export function layOutNodes(sheets: Sheet, sheetCount: i32): void {
  let count = 0;
  for (let s = 0; s < sheetCount; s++) {
    const sheet = element(sheets, s), body = sheet.body, skin = body.surface.skin;
    sheet.shift = sheets.body.offsetTo(body);
    sheet.firstNode = count << 4;
    sheet.crossingCount = 0;
    sheet.slack = larger(SLACK * body.surface.spacing, SKIN_SLACK * skin);
    sheet.reach = skin + larger(sheet.slack - SKIN_ALLOWANCE * skin, LEAST_MARGIN * skin);
    count += body.nodeCount;
  }
  nodes.sheets = sheets;
  nodes.sheetCount = sheetCount;
  nodes.count = count;
  nodes.points = changetype<Vectors>(storage.reserve(7 * 16 * count));
  nodes.starts = nodes.points.from(count);
  nodes.ends = nodes.points.from(2 * count);
  nodes.paces = nodes.points.from(3 * count);
  nodes.rests = nodes.points.from(4 * count);
  nodes.origins = nodes.points.from(6 * count);
  nodes.marks = changetype<Marks>(nodes.points.from(5 * count));
  changetype<Vectors>(nodes.marks).clear(count);
  for (let s = 0; s < sheetCount; s++) {
    const sheet = element(sheets, s);
    nodes.rests.from(sheet.firstNode >> 4).copy(sheet.body.surface.restPositions, sheet.body.nodeCount);
  }
}

/** Copies the nodes in, with `left` substeps to follow this one. Returns whether any is off its path by `laxity` slacks. */
export function readNodes(left: i32, laxity: f32): bool {
  const remaining = splat(<f32>left);
  let strays = zero();
  for (let s = 0; s < nodes.sheetCount; s++) {
    const sheet = element(nodes.sheets, s), body = sheet.body, first = sheet.firstNode >> 4, shift = sheet.shift, slack = splat(laxity * sheet.slack);
    const points = nodes.points.from(first), starts = nodes.starts.from(first), ends = nodes.ends.from(first), paces = nodes.paces.from(first);
    const own = body.points, advanced = body.advanced, strides = body.strides;
    for (let i = 0, count = body.nodeCount; i < count; i++) {
      const point = own[i] + shift;
      points[i] = point;
      starts[i] = advanced[i] - strides[i] + shift;
      strays = v128.or(strays, f32x4.gt(f32x4.abs(point + paces[i] * remaining - ends[i]), slack));
    }
  }
  return v128.any_true(xyz(strays));
}

/** Gives every node a path, in the step's first substep. Its velocity is a better guide than its stride, which no constraint has checked yet. */
export function aimAllNodes(left: i32): void {
  const remaining = splat(<f32>left), points = nodes.points, ends = nodes.ends, paces = nodes.paces;
  nodes.origins.copy(nodes.starts, nodes.count);
  for (let s = 0; s < nodes.sheetCount; s++) {
    const sheet = element(nodes.sheets, s), first = sheet.firstNode >> 4, velocities = sheet.body.velocities, h = splat(sheet.body.substepSeconds);
    for (let i = first, end = first + sheet.body.nodeCount; i < end; i++) {
      paces[i] = velocities[i - first] * h;
      ends[i] = points[i] + paces[i] * remaining;
    }
  }
}

/** Gives new paths to the nodes that have strayed. */
export function aimStrayNodes(left: i32): void {
  const remaining = splat(<f32>left), points = nodes.points, ends = nodes.ends, paces = nodes.paces;
  for (let s = 0; s < nodes.sheetCount; s++) {
    const sheet = element(nodes.sheets, s), first = sheet.firstNode >> 4, strides = sheet.body.strides, slack = NEARLY * sheet.slack;
    for (let i = first, end = first + sheet.body.nodeCount; i < end; i++) {
      const stray = xyz(points[i] + paces[i] * remaining - ends[i]), isAimed = dot(stray, stray) > slack * slack;
      marksOf(i << 4).isAimed = <i32>isAimed;
      if (!isAimed) continue;
      paces[i] = strides[i - first];
      ends[i] = points[i] + paces[i] * remaining;
    }
  }
}

/** Hands the bodies what has moved their nodes, and none of the rounding of the shift. */
export function writeNodes(): void {
  for (let s = 0; s < nodes.sheetCount; s++) {
    const sheet = element(nodes.sheets, s), own = sheet.body.points, points = nodes.points.from(sheet.firstNode >> 4), shift = sheet.shift;
    for (let i = 0, count = sheet.body.nodeCount; i < count; i++) own[i] = own[i] + (points[i] - (own[i] + shift));
  }
}
