// A sheet's tree, with bounds for both ends of its nodes' paths. Between them, the bounds move linearly. So two things
// that move together stay apart, however fast they go.
import { Buffer } from '../host.as';
import { Floats, Ints, Vectors, element } from '../math/arrays.as';
import { cross, dot, higher, highestLane, length, lower, lowestLane, rowX, rowY, rowZ, splat, xyz } from '../math/lanes.as';
import { Sheet, marksOf, nodes, valueAt } from './nodes.as';
import { reserveFor } from './storage.as';
import { Triple, tripleIn } from './triples.as';

/** A leaf of four triangles. In its masks, bit 4·k + lane stands for a triangle's corner k, or the edge that starts there. */
@unmanaged
export class Patch {
  centreX: v128; centreY: v128; centreZ: v128;
  moveX: v128; moveY: v128; moveZ: v128;
  restX: v128; restY: v128; restZ: v128;
  /** Unit normals at rest. Not set if the sheet is flat. */
  facingX: v128; facingY: v128; facingZ: v128;
  /** With the sheet's reach. */
  radius: v128;
  /** Four bits: the lanes that are not padding. */
  lanes: i32;
  /** What no other triangle answers for. */
  ownCorners: i32;
  ownEdges: i32;
  aimedCorners: i32;
  /** The address that `outlineOf` last gave, or 0. */
  outline: i32;
  sheet: Sheet;
  /** The leaf's entries in the body's own tree. */
  triangles: Ints;
  corners0: v128; corners1: v128; corners2: v128;

  @inline get centre(): Triple { return tripleIn(this, offsetof<Patch>('centreX')); }
  @inline get move(): Triple { return tripleIn(this, offsetof<Patch>('moveX')); }
  @inline get rest(): Triple { return tripleIn(this, offsetof<Patch>('restX')); }
  @inline get facing(): Triple { return tripleIn(this, offsetof<Patch>('facingX')); }
  @inline get corners(): Ints { return changetype<Ints>(changetype<usize>(this) + offsetof<Patch>('corners0')); }
  @inline radiusOf(lane: i32): v128 { return changetype<Floats>(changetype<usize>(this) + offsetof<Patch>('radius')).splat(lane); }
}

/** The boxes of four children. */
@unmanaged
export class Branch {
  /** The low and high corners at the start, and then at the end. */
  bounds0: v128; bounds1: v128; bounds2: v128; bounds3: v128; bounds4: v128; bounds5: v128;
  bounds6: v128; bounds7: v128; bounds8: v128; bounds9: v128; bounds10: v128; bounds11: v128;
  /** The address of a branch, or that of a patch plus 1, or 0. */
  children: v128;
  /** All ones if the child has a node with a new path. */
  aimed: v128;

  @inline get childList(): Ints { return changetype<Ints>(changetype<usize>(this) + offsetof<Branch>('children')); }
  @inline get aimedList(): Ints { return changetype<Ints>(changetype<usize>(this) + offsetof<Branch>('aimed')); }
}

/** Three corners and a unit normal at the start, and then at the end. */
const OUTLINE_TRIPLES = 8;

const branchStorage = changetype<Buffer>(memory.data(16, 16));
const patchStorage = changetype<Buffer>(memory.data(16, 16));
const outlineStorage = changetype<Buffer>(memory.data(16, 16));
const restOutline = changetype<Triple>(memory.data(192, 16));
let outlineCount = 0;

/** A flat sheet is within this many node spacings of its first triangle's plane. */
const FLAT: f32 = 0.01;

function isFlatAtRest(sheet: Sheet): bool {
  const rests = nodes.rests.from(sheet.firstNode >> 4), corners = sheet.body.tree.triangles, origin = rests[corners[0]];
  const area = cross(rests[corners[1]] - origin, rests[corners[2]] - origin), limit = FLAT * sheet.body.surface.spacing * length(area);
  for (let i = 0, count = sheet.body.nodeCount; i < count; i++) if (!(abs(dot(xyz(rests[i] - origin), area)) < limit)) return false;
  return true;
}

function layOutPatch(patch: Patch, sheet: Sheet, triangles: Ints): void {
  const ownEdges = sheet.body.surface.ownEdges, corners = patch.corners, rests = nodes.rests, third = splat(1.0 / 3);
  let lanes = 0, cornerMask = 0, edgeMask = 0;
  for (let lane = 0; lane < 4; lane++) {
    const label = triangles[4 * lane + 3], isReal = <i32>(lane == 0 || label != triangles[4 * lane - 1]);
    lanes |= isReal << lane;
    for (let k = 0; k < 3; k++) {
      const node = sheet.firstNode + (triangles[4 * lane + k] << 4), marks = marksOf(node), bit = 4 * k + lane;
      corners[bit] = node;
      cornerMask |= (marks.isOwned ^ 1) << bit;
      marks.isOwned = 1;
      edgeMask |= (isReal & <i32>(ownEdges[3 * label + k] >= 0)) << bit;
    }
  }
  patch.rest.putEach(sumOfCorners(rests, corners) * third, sumOfCorners(rests, corners.from(1)) * third, sumOfCorners(rests, corners.from(2)) * third, sumOfCorners(rests, corners.from(3)) * third);
  if (!sheet.isFlat) {
    const normal = element(restOutline, 3);
    drawOutline(corners, rests, restOutline);
    patch.facing.put(normal.x, normal.y, normal.z);
  }
  patch.lanes = lanes;
  patch.ownCorners = cornerMask;
  patch.ownEdges = edgeMask;
  patch.sheet = sheet;
  patch.triangles = triangles;
}

/** @inline */
function sumOfCorners(values: Vectors, corners: Ints): v128 {
  return valueAt(values, corners[0]) + valueAt(values, corners[4]) + valueAt(values, corners[8]);
}

/** Copies the shape of each sheet's tree. Nothing is kept from step to step, so a body is free to change its mesh. */
export function layOutPatches(): void {
  let branchCount = 0, patchCount = 0;
  for (let s = 0; s < nodes.sheetCount; s++) {
    const tree = element(nodes.sheets, s).body.tree;
    branchCount += tree.nodeCount;
    for (let i = 0; i < 4 * tree.nodeCount; i++) patchCount += <i32>(tree.children[i] < 0);
  }
  let branches = reserveFor<Branch>(branchStorage, branchCount);
  let patch = reserveFor<Patch>(patchStorage, patchCount);
  reserveFor<Triple>(outlineStorage, patchCount * OUTLINE_TRIPLES);
  for (let s = 0; s < nodes.sheetCount; s++) {
    const sheet = element(nodes.sheets, s), tree = sheet.body.tree;
    sheet.root = changetype<usize>(branches);
    sheet.isFlat = isFlatAtRest(sheet);
    for (let i = 0; i < 4 * tree.nodeCount; i++) {
      const child = tree.children[i];
      element(branches, i >> 2).childList[i & 3] = child < 0 ? changetype<i32>(patch) + 1 : child > 0 ? changetype<i32>(element(branches, child)) : 0;
      if (child >= 0) continue;
      layOutPatch(patch, sheet, tree.triangles.from(16 * ~child));
      patch = element(patch, 1);
    }
    branches = element(branches, tree.nodeCount);
  }
}

/** The low and high corners at the start, and then at the end, of each of a branch's children. */
const boxes = changetype<Vectors>(memory.data(256, 16));

/** Stores the patch's box at `box[0]` and `box[4]`, and its triangles' centres in `centre`. @inline */
function boundCorners(corners: Ints, values: Vectors, box: Vectors, reach: v128, centre: Triple, patch: Patch, isStart: bool): void {
  const a0 = valueAt(values, corners[0]), b0 = valueAt(values, corners[4]), c0 = valueAt(values, corners[8]);
  const a1 = valueAt(values, corners[1]), b1 = valueAt(values, corners[5]), c1 = valueAt(values, corners[9]);
  const a2 = valueAt(values, corners[2]), b2 = valueAt(values, corners[6]), c2 = valueAt(values, corners[10]);
  const a3 = valueAt(values, corners[3]), b3 = valueAt(values, corners[7]), c3 = valueAt(values, corners[11]);
  box[0] = lower(lower(lower(a0, lower(b0, c0)), lower(a1, lower(b1, c1))), lower(lower(a2, lower(b2, c2)), lower(a3, lower(b3, c3)))) - reach;
  box[4] = higher(higher(higher(a0, higher(b0, c0)), higher(a1, higher(b1, c1))), higher(higher(a2, higher(b2, c2)), higher(a3, higher(b3, c3)))) + reach;
  const third = splat(1.0 / 3), m0 = (a0 + b0 + c0) * third, m1 = (a1 + b1 + c1) * third, m2 = (a2 + b2 + c2) * third, m3 = (a3 + b3 + c3) * third;
  centre.putEach(m0, m1, m2, m3);
  if (!isStart) return;
  patch.radius = reach + f32x4.sqrt(higher(squares(a0 - m0, a1 - m1, a2 - m2, a3 - m3), higher(squares(b0 - m0, b1 - m1, b2 - m2, b3 - m3), squares(c0 - m0, c1 - m1, c2 - m2, c3 - m3))));
}

/** @inline */
function squares(a: v128, b: v128, c: v128, d: v128): v128 {
  const x = rowX(a, b, c, d), y = rowY(a, b, c, d), z = rowZ(a, b, c, d);
  return x * x + y * y + z * z;
}

/** @inline */
function fitPatch(patch: Patch, box: Vectors, reach: v128, aimsAll: bool): bool {
  const corners = patch.corners;
  boundCorners(corners, nodes.starts, box, reach, patch.centre, patch, true);
  boundCorners(corners, nodes.ends, box.from(8), reach, patch.move, patch, false);
  patch.move.put(patch.moveX - patch.centreX, patch.moveY - patch.centreY, patch.moveZ - patch.centreZ);
  let aimed = 0xfff;
  if (!aimsAll) for (let bit = aimed = 0; bit < 12; bit++) aimed |= marksOf(corners[bit]).isAimed << bit;
  patch.aimedCorners = aimed;
  patch.outline = 0;
  return aimed != 0;
}

/** @inline */
function boundBranch(branch: Branch, box: Vectors): bool {
  for (let end = 0; end < 2; end++) {
    const from = changetype<Vectors>(branch).from(6 * end);
    box[8 * end] = f32x4(lowestLane(from[0]), lowestLane(from[1]), lowestLane(from[2]), 0);
    box[8 * end + 4] = f32x4(highestLane(from[3]), highestLane(from[4]), highestLane(from[5]), 0);
  }
  return v128.any_true(branch.aimed);
}

export function fitPatches(aimsAll: bool): void {
  outlineCount = 0;
  for (let s = 0; s < nodes.sheetCount; s++) {
    const sheet = element(nodes.sheets, s), reach = splat(sheet.reach);
    for (let n = sheet.body.tree.nodeCount - 1; n >= 0; n--) {
      const branch = element(changetype<Branch>(sheet.root), n);
      for (let lane = 0; lane < 4; lane++) {
        const child = branch.childList[lane], box = boxes.from(lane);
        let isAimed = false;
        if (child & 1) isAimed = fitPatch(changetype<Patch>(child - 1), box, reach, aimsAll);
        else if (child) isAimed = boundBranch(changetype<Branch>(child), box);
        else for (let k = 0; k < 4; k++) box[4 * k] = splat(k & 1 ? -Infinity : Infinity);
        branch.aimedList[lane] = -<i32>isAimed;
      }
      for (let k = 0; k < 4; k++) element(tripleIn(branch, 0), k).putEach(boxes[4 * k], boxes[4 * k + 1], boxes[4 * k + 2], boxes[4 * k + 3]);
    }
  }
}

function drawOutline(corners: Ints, values: Vectors, a: Triple): void {
  const b = element(a, 1), c = element(a, 2);
  for (let k = 0; k < 3; k++) element(a, k).gather(values, corners[4 * k], corners[4 * k + 1], corners[4 * k + 2], corners[4 * k + 3]);
  const ux = b.x - a.x, uy = b.y - a.y, uz = b.z - a.z, vx = c.x - a.x, vy = c.y - a.y, vz = c.z - a.z;
  const x = uy * vz - uz * vy, y = uz * vx - ux * vz, z = ux * vy - uy * vx, scale = splat(1) / f32x4.sqrt(x * x + y * y + z * z + splat(1e-30));
  element(a, 3).put(x * scale, y * scale, z * scale);
}

/** The patch's `OUTLINE_TRIPLES`, which most patches never need. @inline */
export function outlineOf(patch: Patch): Triple {
  if (!patch.outline) {
    const first = element(changetype<Triple>(outlineStorage.address), OUTLINE_TRIPLES * outlineCount++);
    drawOutline(patch.corners, nodes.starts, first);
    drawOutline(patch.corners, nodes.ends, element(first, 4));
    patch.outline = changetype<i32>(first);
  }
  return changetype<Triple>(patch.outline);
}
