// Finds the edges that pass through faces, and draws them back out.
//
// Where crossings cut a part of a sheet off from the rest, the smaller part is on the wrong side, as in Baraff, Witkin and
// Kass 2003, "Untangling Cloth", and its rim is pushed back through. Elsewhere the line of the crossing is shortened, by
// Volino and Magnenat-Thalmann 2006, "Resolving Surface Collisions through Intersection Contour Minimization".
import { Buffer } from '../host.as';
import { Bytes, Floats, Ints, Vectors, element } from '../math/arrays.as';
import { cross, dot, larger, length, normalized, smaller, splat, xyz, zero } from '../math/lanes.as';
import { inverseMassOf } from '../particles/particles.as';
import { Sheet, marksOf, nodes, pushNode, valueAt } from './nodes.as';
import { Patch } from './patches.as';
import { reserveFor } from './storage.as';

@unmanaged
class Crossing {
  /** The face's unit normal, towards the edge's first end. */
  normal: v128;
  /** The move of the edge that shortens the line fastest, and later the direction that it is drawn in. */
  direction: v128;
  /** The edge's two nodes and then the face's three, and their weights. */
  node0: i32; node1: i32; node2: i32; node3: i32; node4: i32;
  weight0: f32; weight1: f32; weight2: f32; weight3: f32; weight4: f32;
  sheet: Sheet;
  edge: i32;
  /** How far it is drawn in this step, m. */
  travel: f32;

  @inline get nodeList(): Ints { return changetype<Ints>(changetype<usize>(this) + offsetof<Crossing>('node0')); }
  @inline get weightList(): Floats { return changetype<Floats>(changetype<usize>(this) + offsetof<Crossing>('weight0')); }

  @inline spanIn(values: Vectors): v128 {
    let span = zero();
    for (let k = 0; k < 5; k++) span = span + valueAt(values, this.nodeList[k]) * this.weightList.splat(k);
    return xyz(span);
  }
}

/** What is known of a node's two sets. The sums are kept at their roots. */
@unmanaged
class Member {
  /** Of its strip: the nodes along one side of a line of crossings. */
  gradient: v128;
  strip: i32;
  /** The size of the smallest region that the strip's edges cut off. */
  smallestCut: i32;
  /** Of its region: the nodes that it can reach without passing through a face. */
  region: i32;
  size: i32;
}

/** In node spacings: the most that a crossing is drawn in a step, and the reach and the height of a seam. */
const MAX_TRAVEL: f32 = 0.3;
const SEAM_REACH: f32 = 0.25;
const SEAM_HEIGHT: f32 = 0.01;
/** Nor is it drawn faster than this, m/s, or a coarse sheet would leap. */
const MAX_SPEED: f32 = 0.6;
/** A crossing in the rest shape that has not come out after this long, s, is taken to be meant. */
const PATIENCE: f32 = 2;
/** A knot cannot come out, and pulling at it would walk the sheet away. After `EFFORT` s with no progress, it is left for `RESPITE` s. */
const EFFORT: f32 = 1;
const RESPITE: f32 = 3;
/** A gradient much below this moves nothing. */
const FLAT_GRADIENT: f32 = 0.02;
/** A pin counts as this many nodes, so that the other side gives way. */
const PIN_SIZE = 1000;
const UNCUT = i32.MAX_VALUE;
const MAX_CROSSINGS_PER_NODE = 4;

const crossingStorage = changetype<Buffer>(memory.data(16, 16));
const memberStorage = changetype<Buffer>(memory.data(16, 16));
const cutStorage = changetype<Buffer>(memory.data(16, 16));
let crossingCount = 0;

/** @inline */
function crossingAt(index: i32): Crossing {
  return element(changetype<Crossing>(crossingStorage.address), index);
}

/** @inline */
function memberOf(node: i32): Member {
  return element(changetype<Member>(memberStorage.address), node >> 4);
}

export function forgetCrossings(): void {
  crossingCount = 0;
}

export function hasCrossings(): bool {
  return crossingCount > 0;
}

/** Their G = R − (E·R)/(E·N)·N, where R runs along the line, into the triangle on edge E that has this wing. */
function gradientOf(edge: v128, wing: v128, normal: v128): v128 {
  const rise = dot(edge, normal), along = normalized(wing - edge * splat(dot(wing, normal) / rise));
  return along - normal * splat(dot(edge, along) / rise);
}

/** Whether to leave a sheet's crossing with itself, because its rest shape has one there. */
function isAsMade(crossing: Crossing, sheet: Sheet): bool {
  const rests = nodes.rests, corner = valueAt(rests, crossing.node2), spacing = sheet.body.surface.spacing;
  if (!(length(crossing.spanIn(rests)) < SEAM_REACH * spacing)) return false;
  if (sheet.body.age > PATIENCE) return true;
  // An edge that ends on the face, as across a tear or an unwelded seam, has no right side.
  const normal = normalized(cross(valueAt(rests, crossing.node3) - corner, valueAt(rests, crossing.node4) - corner));
  const height = smaller(abs(dot(valueAt(rests, crossing.node0) - corner, normal)), abs(dot(valueAt(rests, crossing.node1) - corner, normal)));
  return height < SEAM_HEIGHT * spacing;
}

/** Records the crossing, if there is one, of edge `k` of a triangle with another triangle. */
export function testCrossing(patch: Patch, lane: i32, k: i32, facePatch: Patch, faceLane: i32): void {
  const first = patch.corners[4 * k + lane], second = patch.corners[4 * ((k + 1) % 3) + lane], face = facePatch.corners.from(faceLane), starts = nodes.starts;
  for (let c = 0; c < 12; c += 4) if (face[c] == first || face[c] == second) return;
  const p = valueAt(starts, first), a = valueAt(starts, face[0]), edge = xyz(valueAt(starts, second) - p), from = xyz(p - a);
  const u = xyz(valueAt(starts, face[4]) - a), v = xyz(valueAt(starts, face[8]) - a), area = cross(u, v), rise = dot(edge, area), turn = cross(from, edge);
  const along = -dot(from, area) / rise, s = -dot(v, turn) / rise, t = dot(u, turn) / rise;
  if (!(along >= 0 && along <= 1 && s >= 0 && t >= 0 && s + t <= 1) || crossingCount >= MAX_CROSSINGS_PER_NODE * nodes.count) return;

  reserveFor<Crossing>(crossingStorage, crossingCount + 1);
  const crossing = crossingAt(crossingCount), sheet = patch.sheet, surface = sheet.body.surface;
  crossing.node0 = first; crossing.node1 = second; crossing.node2 = face[0]; crossing.node3 = face[4]; crossing.node4 = face[8];
  crossing.weight0 = 1 - along; crossing.weight1 = along; crossing.weight2 = s + t - 1; crossing.weight3 = -s; crossing.weight4 = -t;
  if (sheet == facePatch.sheet && isAsMade(crossing, sheet)) return;
  const index = surface.ownEdges[3 * patch.triangles[4 * lane + 3] + k], normal = normalized(rise < 0 ? area : -area);
  const left = sheet.firstNode + (surface.edges[4 * index + 2] << 4), right = sheet.firstNode + (surface.edges[4 * index + 3] << 4);
  crossing.normal = normal;
  crossing.direction = gradientOf(edge, xyz(valueAt(starts, left) - p), normal);
  if (right != left) crossing.direction = crossing.direction + gradientOf(edge, xyz(valueAt(starts, right) - p), normal);
  crossing.sheet = sheet;
  crossing.edge = index;
  crossing.travel = smaller(MAX_SPEED * sheet.body.timestep, MAX_TRAVEL * smaller(surface.spacing, facePatch.sheet.body.surface.spacing));
  for (let n = 0; n < 5; n++) marksOf(crossing.nodeList[n]).isTangled = 1;
  crossingCount++;
  sheet.crossingCount++;
}

function stripOf(node: i32): Member {
  while (memberOf(node).strip != node) node = memberOf(node).strip = memberOf(memberOf(node).strip).strip;
  return memberOf(node);
}

function regionOf(node: i32): Member {
  while (memberOf(node).region != node) node = memberOf(node).region = memberOf(memberOf(node).region).region;
  return memberOf(node);
}

function findRegions(): void {
  let edgeCount = 0;
  for (let s = 0; s < nodes.sheetCount; s++) {
    element(nodes.sheets, s).firstEdge = edgeCount;
    edgeCount += element(nodes.sheets, s).body.surface.edgeCount;
  }
  const isCut = changetype<Bytes>(cutStorage.reserve(edgeCount));
  isCut.fill(0, edgeCount);
  for (let i = 0; i < crossingCount; i++) isCut[crossingAt(i).sheet.firstEdge + crossingAt(i).edge] = 1;
  for (let s = 0; s < nodes.sheetCount; s++) {
    const sheet = element(nodes.sheets, s), surface = sheet.body.surface;
    for (let e = 0; e < surface.edgeCount; e++) {
      if (isCut[sheet.firstEdge + e]) continue;
      const a = regionOf(sheet.firstNode + (surface.edges[4 * e] << 4)), b = regionOf(sheet.firstNode + (surface.edges[4 * e + 1] << 4));
      if (a == b) continue;
      const root = a.size < b.size ? b : a;
      root.size = a.size + b.size;
      a.region = b.region = root.region;
    }
  }
}

/** @inline */
function cutOf(crossing: Crossing): i32 {
  const a = regionOf(crossing.node0), b = regionOf(crossing.node1);
  return a == b ? UNCUT : min(a.size, b.size);
}

function findStrips(): void {
  for (let i = 0; i < crossingCount; i++) {
    const own = crossingAt(i).nodeList;
    for (let k = 0; k < 4; k++) if (k != 1) stripOf(own[k]).strip = stripOf(own[k + 1]).strip;
  }
  for (let i = 0; i < crossingCount; i++) {
    const crossing = crossingAt(i), edgeSide = stripOf(crossing.node0), faceSide = stripOf(crossing.node2);
    edgeSide.gradient = edgeSide.gradient + crossing.direction;
    faceSide.gradient = faceSide.gradient - crossing.direction;
    edgeSide.smallestCut = min(edgeSide.smallestCut, cutOf(crossing));
  }
}

/** Aims a crossing at taking the end in the smaller region back through the face. */
function retract(crossing: Crossing): void {
  const a = regionOf(crossing.node0), b = regionOf(crossing.node1), isFirst = a.size < b.size || (a.size == b.size && a.region < b.region);
  crossing.direction = isFirst ? -crossing.normal : crossing.normal;
  crossing.weight0 = isFirst ? 1 : 0;
  crossing.weight1 = isFirst ? 0 : 1;
  crossing.travel = smaller(crossing.travel, crossing.sheet.body.surface.skin - dot(crossing.spanIn(nodes.starts), crossing.direction));
}

/** Notes, for each sheet, whether its crossings have grown fewer. */
export function trackProgress(): void {
  for (let s = 0; s < nodes.sheetCount; s++) {
    const count = element(nodes.sheets, s).crossingCount, body = element(nodes.sheets, s).body;
    body.stuckSeconds += body.timestep;
    if (count >= body.fewestCrossings && body.fewestCrossings > 0 && body.stuckSeconds < EFFORT + RESPITE) continue;
    body.fewestCrossings = count;
    body.stuckSeconds = 0;
  }
}

/** Chooses the way in which each crossing is drawn out. */
export function planUntangling(): void {
  reserveFor<Member>(memberStorage, nodes.count);
  for (let node = 0; node < nodes.count << 4; node += 16) {
    const member = memberOf(node);
    member.gradient = zero();
    member.strip = member.region = node;
    member.smallestCut = UNCUT;
    member.size = inverseMassOf(valueAt(nodes.points, node)) > 0 ? 1 : PIN_SIZE;
  }
  findRegions();
  findStrips();
  for (let i = 0; i < crossingCount; i++) {
    const crossing = crossingAt(i), edgeSide = stripOf(crossing.node0), faceSide = stripOf(crossing.node2);
    if (crossing.sheet.body.stuckSeconds > EFFORT) {
      crossing.travel = 0;
    } else if (faceSide.smallestCut < edgeSide.smallestCut || (faceSide.smallestCut == edgeSide.smallestCut && faceSide.smallestCut != UNCUT && faceSide.strip < edgeSide.strip)) {
      // If both sides are cut in two, they might pull against each other. Only one is asked.
      crossing.travel = 0;
    } else if (cutOf(crossing) != UNCUT) {
      retract(crossing);
    } else {
      const gradient = edgeSide == faceSide ? crossing.direction : edgeSide.gradient - faceSide.gradient, size = length(gradient);
      crossing.direction = normalized(gradient);
      crossing.travel *= size / (size + FLAT_GRADIENT);
    }
  }
}

/** Sees that each crossing makes its share of the step's travel in this substep. */
export function untangle(substeps: i32): void {
  const points = nodes.points;
  for (let i = 0; i < crossingCount; i++) {
    const crossing = crossingAt(i), own = crossing.nodeList, weights = crossing.weightList;
    if (!(crossing.travel > 0)) continue;
    // A push that grew with the resistance would wind up a stiff sheet until it burst.
    const stride = crossing.travel / <f32>substeps, lag = smaller(stride - dot(crossing.spanIn(points) - crossing.spanIn(nodes.starts), crossing.direction), stride);
    if (!(lag > 0)) continue;
    let mobility: f32 = 0, lightest: f32 = 1e-20;
    for (let k = 0; k < 5; k++) {
      const inverseMass = inverseMassOf(valueAt(points, own[k]));
      mobility += weights[k] * weights[k] * inverseMass;
      lightest = larger(lightest, inverseMass);
    }
    const impulse = crossing.direction * splat(lag / larger(mobility, 0.1 * lightest));
    for (let k = 0; k < 5; k++) pushNode(own[k], valueAt(points, own[k]), impulse * weights.splat(k));
  }
}
