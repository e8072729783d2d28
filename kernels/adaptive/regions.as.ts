// Rigid regions of a solid, after Mercier-Aubin, Kry, Winter and Levin 2022, "Adaptive Rigidification of Elastic Solids".
//
// A region's nodes keep the shape that they had when it formed. Its elements are not evaluated: their forces are
// constant in its axes, so they are kept from then.
import { Buffer } from '../host.as';
import { Bytes, Ints, Vectors, element, nothing } from '../math/arrays.as';
import { allX, allY, allZ, cross, higher, highestLane, splat, zero } from '../math/lanes.as';
import { Matrix, compose, fromRotationVector, matrixIn } from '../math/matrix.as';
import { Damper } from '../solids/dissipation.as';
import { addGradientOfBatches } from '../solids/elements.as';
import { Solid, cornersOf } from '../solids/model.as';
import { fitRotations } from '../solids/rotations.as';

@unmanaged
export class Region {
  /** Its pose within the solid's frame. The orientation starts as the identity. */
  centre: v128;
  orientation: v128;
  rotationX: v128; rotationY: v128; rotationZ: v128;
  /** In its own axes. */
  inverseInertiaX: v128; inverseInertiaY: v128; inverseInertiaZ: v128;
  /** Scratch for sums over its nodes. */
  linear: v128;
  angular: v128;
  mass: f32;
  /** A region that holds a pin cannot move. */
  isPinned: bool;

  @inline get rotation(): Matrix { return matrixIn(this, offsetof<Region>('rotationX')); }
  @inline get inverseInertia(): Matrix { return matrixIn(this, offsetof<Region>('inverseInertiaX')); }

  /** Turns a net impulse and moment, in `linear` and `angular`, into the move and turn that they cause. */
  answer(): void {
    const freedom = splat(this.isPinned ? 0 : 1);
    this.linear = (this.linear * freedom) / splat(this.mass);
    this.angular = this.rotation.times(this.inverseInertia.times(this.rotation.transposeTimes(this.angular))) * freedom;
  }
}

/** Region 0 means elastic. */
export const MAX_REGIONS = 31;
/** A tetrahedron may join a region after this many calm steps running (section 3.4). */
export const CALM_STEPS = 4;
/** Smaller regions, and fewer rigid tetrahedra than this share in all, cost more than they save. */
const MIN_REGION_TETS = 10;
export const MIN_RIGID_SHARE: f32 = 0.15;

@unmanaged
export class Regions {
  /** The strain rate above which a rigid element wakes, 1/s. At 0, nothing is rigid. */
  tolerance: f32;
  /** Whether the whole solid is to stay rigid whatever happens. */
  isForced: i32;
  count: i32;
  rigidTetCount: i32;
  /** Grows with every change. */
  version: i32;
  /** Steps until calm is looked for again, and steps running for which the whole shape has barely changed. */
  wait: i32;
  steadySteps: i32;
  /** Steps for which it stays wholly elastic, and how long it was last made to. */
  shyness: i32;
  lastShyness: i32;
  /** The tetrahedron across each face of each, or -1. */
  adjacency: Ints;
  list: Region;
  calmSteps: Bytes;
  ofTet: Bytes;
  ofNode: Bytes;
  /** 1 for a batch whose four tetrahedra are all rigid. */
  ofBatch: Bytes;
  /** 1 for four nodes in a row whose tetrahedra are all rigid. */
  ofGroup: Bytes;
  /** The most that a region can have turned since those nodes' rotations were fitted, rad. */
  turn: f32;
  /** Of each rigid node, in its region's axes: its place from the centre, and the gradient of those batches. */
  offsets: Vectors;
  gradients: Vectors;
  /** Of a wholly rigid solid: what its last passed review saw, and how much load it can bear without one. */
  reviewedLoads: Vectors;
  reviewedAcceleration: v128;
  wasLoaded: bool;
  stress: f32;
}

export function dissolveRegions(solid: Solid): void {
  const regions = solid.regions, model = solid.model;
  if (regions.count > 0) regions.version++;
  solid.hasRigidVertices = false;
  regions.count = 0;
  regions.rigidTetCount = 0;
  regions.ofTet.fill(0, model.tetCount);
  regions.ofNode.fill(0, model.nodeCount);
  regions.ofBatch.fill(0, model.batchCount);
}

const queueBuffer = changetype<Buffer>(memory.data(16, 16));
const VISITED = 255;

/** Algorithm 2: a breadth-first search across faces, which leaves out a tetrahedron with a node in another region. */
function growRegion(solid: Solid, seed: i32, queue: Ints): void {
  const regions = solid.regions, model = solid.model, id = regions.count + 1;
  const ofTet = regions.ofTet, ofNode = regions.ofNode, calmSteps = regions.calmSteps, adjacency = regions.adjacency;
  let queued = 1, size = 0;
  queue[0] = seed;
  ofTet[seed] = VISITED;
  for (let next = 0; next < queued; next++) {
    const tet = queue[next], corners = cornersOf(model, tet);
    // Its own nodes are not marked until it is known to be large enough.
    if (id > 1 && (ofNode[corners[0] >> 4] | ofNode[corners[1] >> 4] | ofNode[corners[2] >> 4] | ofNode[corners[3] >> 4])) continue;
    queue[size++] = tet;
    for (let k = 0; k < 4; k++) {
      const neighbour = adjacency[4 * tet + k];
      if (neighbour < 0 || ofTet[neighbour] != 0 || calmSteps[neighbour] < CALM_STEPS) continue;
      ofTet[neighbour] = VISITED;
      queue[queued++] = neighbour;
    }
  }
  if (size < min(MIN_REGION_TETS, model.tetCount)) return;
  for (let i = 0; i < size; i++) {
    const corners = cornersOf(model, queue[i]);
    ofTet[queue[i]] = id;
    for (let k = 0; k < 4; k++) ofNode[corners[k] >> 4] = id;
  }
  regions.count = id;
  regions.rigidTetCount += size;
}

function measureRegions(solid: Solid): void {
  const regions = solid.regions, model = solid.model, nodes = solid.nodes;
  memory.fill(changetype<usize>(regions.list), 0, changetype<usize>(element(regions.list, regions.count + 1)) - changetype<usize>(regions.list));
  for (let i = 0; i < model.nodeCount; i++) {
    const region = element(regions.list, regions.ofNode[i]);
    region.mass += model.masses[i];
    region.centre = region.centre + nodes[i] * model.masses.splat(i);
    if (solid.freedom[i] == 0) region.isPinned = true;
  }
  for (let r = 1; r <= regions.count; r++) element(regions.list, r).centre = element(regions.list, r).centre / splat(element(regions.list, r).mass);
  for (let i = 0; i < model.nodeCount; i++) {
    const region = element(regions.list, regions.ofNode[i]), offset = nodes[i] - region.centre;
    const moments = region.inverseInertia, weighted = offset * model.masses.splat(i);
    regions.offsets[i] = offset;
    moments.set(moments.x + weighted * allX(offset), moments.y + weighted * allY(offset), moments.z + weighted * allZ(offset));
  }
  for (let r = 1; r <= regions.count; r++) {
    const region = element(regions.list, r);
    region.inverseInertia.invertSecondMoments();
    region.orientation = f32x4(0, 0, 0, 1);
    region.rotation.setFromQuaternion(region.orientation);
  }
}

/** Tells the contact layer which vertices the heaviest region carries. */
function markRigidVertices(solid: Solid): void {
  const regions = solid.regions, surface = solid.surface, ofNode = regions.ofNode;
  let id = 1;
  for (let r = 2; r <= regions.count; r++) if (element(regions.list, r).mass > element(regions.list, id).mass) id = r;
  // A coarse surface numbers its vertices otherwise, and is never tested against itself.
  solid.hasRigidVertices = surface.clearance < Infinity;
  for (let v = 0; v < surface.vertexCount; v++) {
    const point = surface.points[v], e = element(solid.embeddings, point - solid.nodeCount);
    const isInside = point < solid.nodeCount ? ofNode[point] == id : ofNode[e.node0] == id && ofNode[e.node1] == id && ofNode[e.node2] == id && ofNode[e.node3] == id;
    solid.rigidVertices[v] = i32(isInside);
  }
}

/** Forms regions afresh from the calm tetrahedra, in the shape that they now have. */
export function buildRegions(solid: Solid): void {
  const regions = solid.regions, model = solid.model, queue = changetype<Ints>(queueBuffer.reserve(4 * model.tetCount));
  dissolveRegions(solid);
  for (let tet = 0; tet < model.tetCount && regions.count < MAX_REGIONS; tet++) {
    if (regions.ofTet[tet] == 0 && regions.calmSteps[tet] >= CALM_STEPS) growRegion(solid, tet, queue);
  }
  if (<f32>regions.rigidTetCount < MIN_RIGID_SHARE * <f32>model.tetCount) {
    regions.count = 0;
    dissolveRegions(solid);
    return;
  }
  regions.version++;
  regions.ofBatch.fill(1, model.batchCount);
  regions.ofGroup.fill(1, (model.nodeCount + 3) >> 2);
  for (let tet = 0, count = model.tetCount, ofTet = regions.ofTet; tet < count; tet++) {
    if (ofTet[tet] != 0 && ofTet[tet] != VISITED) continue;
    ofTet[tet] = 0;
    regions.ofBatch[tet >> 2] = 0;
    for (let k = 0; k < 4; k++) regions.ofGroup[cornersOf(model, tet)[k] >> 6] = 0;
  }
  regions.turn = Infinity;
  measureRegions(solid);
  markRigidVertices(solid);
  regions.gradients.clear(model.nodeCount);
  addGradientOfBatches(model, solid.nodes, regions.gradients, nothing<Damper>(), regions.ofBatch, 1);
}

/** Inside a region, a node's rotation is out of date only once that has turned by this much, rad. */
const STALE_TURN: f32 = 0.002;

/** Brings the nodes' rotations up to date. */
export function refreshRotations(solid: Solid): void {
  const regions = solid.regions, keepsRigid = regions.count > 0 && regions.turn < STALE_TURN;
  fitRotations(solid.model, solid.nodes, solid.nodeRotations, keepsRigid ? regions.ofGroup : nothing<Bytes>());
  if (!keepsRigid) regions.turn = 0;
}

/** Adds the kept gradient of the rigid batches, turned with their regions. */
export function addRigidGradient(solid: Solid, gradient: Vectors): void {
  const regions = solid.regions;
  for (let i = 0, count = solid.nodeCount; i < count; i++) {
    const id = regions.ofNode[i];
    if (id != 0) gradient[i] = gradient[i] + element(regions.list, id).rotation.times(regions.gradients[i]);
  }
}

/** @inline */
function clearSums(regions: Regions): void {
  for (let r = 0; r <= regions.count; r++) element(regions.list, r).linear = element(regions.list, r).angular = zero();
}

/**
 * With G the map from regions' velocities to their nodes' (eq. 8), this is Π = G·(GᵀMG)⁻¹·GᵀM for moves, and Πᵀ for
 * impulses. So minimising through them solves the mixed system GᵀAG (eq. 11) without forming it.
 */
export function projectOnRegions(solid: Solid, values: Vectors, areImpulses: bool): void {
  const regions = solid.regions, masses = solid.model.masses, nodes = solid.nodes, count = solid.nodeCount;
  clearSums(regions);
  for (let i = 0; i < count; i++) {
    const id = regions.ofNode[i];
    if (id == 0) continue;
    const region = element(regions.list, id), impulse = areImpulses ? values[i] : values[i] * masses.splat(i);
    region.linear = region.linear + impulse;
    region.angular = region.angular + cross(nodes[i] - region.centre, impulse);
  }
  for (let r = 1; r <= regions.count; r++) element(regions.list, r).answer();
  for (let i = 0; i < count; i++) {
    const id = regions.ofNode[i];
    if (id == 0) continue;
    const region = element(regions.list, id), move = region.linear + cross(region.angular, nodes[i] - region.centre);
    values[i] = areImpulses ? move * masses.splat(i) : move;
  }
}

/**
 * Moves each region to the pose that best fits its nodes, which keeps their momentum, and stores where it would put
 * them. Returns the furthest that any is from there, m.
 */
export function fitRegions(solid: Solid, fitted: Vectors): f32 {
  const regions = solid.regions, masses = solid.model.masses, nodes = solid.nodes, count = solid.nodeCount;
  for (let pass = 0; pass < 4; pass++) {
    clearSums(regions);
    for (let i = 0; i < count; i++) {
      const id = regions.ofNode[i];
      if (id == 0) continue;
      const region = element(regions.list, id), lever = region.rotation.times(regions.offsets[i]);
      const pull = (nodes[i] - region.centre - lever) * masses.splat(i);
      region.linear = region.linear + pull;
      region.angular = region.angular + cross(lever, pull);
    }
    let largestTurn = zero();
    for (let r = 1; r <= regions.count; r++) {
      const region = element(regions.list, r);
      region.answer();
      region.centre = region.centre + region.linear;
      region.orientation = compose(fromRotationVector(region.angular), region.orientation);
      region.rotation.setFromQuaternion(region.orientation);
      largestTurn = higher(largestTurn, f32x4.abs(region.angular));
    }
    regions.turn += highestLane(largestTurn);
    if (highestLane(largestTurn) < 0.01) break;
  }
  let stray = zero();
  for (let i = 0; i < count; i++) {
    const id = regions.ofNode[i], region = element(regions.list, id);
    const place = id == 0 ? nodes[i] : region.centre + region.rotation.times(regions.offsets[i]);
    stray = higher(stray, f32x4.abs(nodes[i] - place));
    fitted[i] = place;
  }
  return highestLane(stray);
}
