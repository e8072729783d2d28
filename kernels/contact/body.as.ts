// What the contact layer knows of a body: where its surface is going, and how its points answer an impulse.
//
// An "impulse" in these kernels is force × h², in kg·m, so that impulse / mass is a displacement over the step.
import { Bytes, Floats, Ints, Vectors, element, exists } from '../math/arrays.as';
import { allW, allX, allY, allZ, cross, dot, higher, highestLane, length, lower, splat, xyz, zero } from '../math/lanes.as';
import { Matrix, compose, fromRotationVector, matrixIn } from '../math/matrix.as';
import { Constraint } from './constraint.as';
import { FluidLoad } from './fluidLoad.as';
import { Tree } from './tree.as';

/** A point fixed in the material: a weighted sum of four nodes, the heaviest first. */
@unmanaged
export class Embedding {
  weights: v128;
  node0: i32;
  node1: i32;
  node2: i32;
  node3: i32;

  @inline interpolate(values: Vectors): v128 {
    const w = this.weights;
    return values[this.node0] * allX(w) + values[this.node1] * allY(w) + values[this.node2] * allZ(w) + values[this.node3] * allW(w);
  }
}

/** A collision surface, shared by identical bodies. */
@unmanaged
export class Surface {
  vertexCount: i32;
  /** The body point that each vertex is. */
  points: Ints;
  restPositions: Vectors;
  restNormals: Vectors;
  /** Four vertices an edge: its two ends, then the far corner of the triangle on each side. Sharp edges come first. */
  edges: Ints;
  edgeCount: i32;
  sharpEdgeCount: i32;
  /** Distance between neighbouring nodes, m. */
  spacing: f32;
  /** Radius of the rest shape, m. */
  radius: f32;
  /** Gap kept from other surfaces, m. */
  skin: f32;
  /** A vertex cannot touch the surface until two points have moved this far relative to each other, m, and the least. */
  clearances: Floats;
  clearance: f32;
  /** A sheet has no inside. For each of its triangles, `ownEdges` has three edges, or −1 for one that another lists. */
  isSheet: i32;
  ownEdges: Ints;
  /** Of a sheet at rest, m. */
  longestEdge: f32;
}

/** A soft body, or the mirror of a Rapier body, which has no nodes. Vectors are in world axes unless they say otherwise. */
@unmanaged
export class Body {
  /** The frame at the start of the step, and the best estimate of it at the end. */
  startOrientation: v128;
  orientation: v128;
  startRotationX: v128; startRotationY: v128; startRotationZ: v128;
  rotationX: v128; rotationY: v128; rotationZ: v128;
  inverseInertiaX: v128; inverseInertiaY: v128; inverseInertiaZ: v128;
  /** Per axis, as Rapier can lock each. */
  inverseMass: v128;
  /** How far the frame moves and turns in this step. */
  travel: v128;
  spin: v128;
  /** The rigid answer to impulses that `travel` and `spin` do not hold yet. */
  pendingTravel: v128;
  pendingSpin: v128;
  /** All the impulses of this step, and their moment about the origin. */
  impulse: v128;
  angularImpulse: v128;
  /** Bounds of the surface at the start of the step, and of everything it may touch during it, from the origin. */
  startLow: v128;
  startHigh: v128;
  low: v128;
  high: v128;
  /** Every vertex moves within `moveSpread` of this. */
  meanMove: v128;
  /** The centre of mass at the start of the step. Everything else is relative to it, which keeps f32 accurate. */
  originX: f64;
  originY: f64;
  originZ: f64;
  moveSpread: f32;
  /** How far a vertex may stray from its assumed move before contacts must be looked for again, m. */
  slack: f32;
  /** The largest relative movement of two points since rest, m. */
  distortion: f32;
  /** Multiplies the tolerances of its solve. */
  toleranceScale: f32;
  /** How much its shape changed in the last turn of the solve, m. */
  unresolved: f32;

  id: i32;
  /** Whether impulses can move or deform it. */
  movable: i32;
  /** Counts the changes that sweeps have made to its pending response in this round. */
  pushes: i32;
  /** Whether its material has yet to answer the latest loads in full. */
  unsettled: i32;

  /** Whether its shape is changing so fast that `angularImpulse` must be tallied about where its points end up. */
  isFlexing: bool;
  /** Whether this step is by TR-BDF2, whose end needs the final `loads` instead. */
  isStaged: i32;
  /** If so, the sum of the sizes of the impulses that particles ended it with. */
  substeppedLoad: f32;

  /** Whether its material may yield, and so give far more than its response columns say. */
  isPlastic: i32;

  /** Whether contacts push on it, and the sum of the sizes of all its constraints' impulses. */
  isPressed: bool;
  loadSum: f32;
  /** Whether it has moved since its island was last solved. */
  hasChanged: bool;
  /** Whether it is where it was in the last step and will stay there, and no constraint has been put on it. */
  isStill: i32;
  /** Whether its nodes are being held to its frame. Its material is asked again once `loadSum` passes the allowance. */
  isRigid: i32;
  loadAllowance: f32;
  isDueReview: bool;
  /** Whether it has just stopped being rigid, under impulses far from those that it will now get. */
  isJolted: bool;
  /** While rigid or among particles: about how far a point would yield per impulse, and whether it must not even seem to. */
  give: f32;
  holdsShape: bool;

  /** Whether it is a body of particles, which solves its own constraints in substeps, and has yet to in this step. */
  isSubstepped: i32;
  awaitsSubsteps: bool;
  /** Whether it is a `Rod`, which takes its constraints into its own solve. */
  isRod: i32;
  /** How many constraints with particles bear on it, and how many are locks. */
  particleLoads: i32;
  particleLocks: i32;
  /** How many of rods' holds bear on it in this substep. */
  rodHolds: i32;
  /** Of a Rapier body: Σ impulse × lever of its locks with particles in the last step, and the inertia that this adds in the present one. */
  tautness: f32;
  addedInertia: f32;
  /** Whether they have put anything in its `response`. */
  isDented: bool;

  nodeCount: i32;
  /** In the frame's axes, as are `loads`. */
  startNodes: Vectors;
  nodes: Vectors;
  /** The sum of the constraint impulses on each node. The fourth lane sums the sizes of those from contacts. */
  loads: Vectors;
  /** How far the material has moved each node since constraints last did. */
  relaxation: Vectors;
  /** 0 for a pinned node, otherwise 1. */
  freedom: Floats;
  /** A Matrix a node: how its neighbourhood has turned from rest, within the frame. */
  nodeRotations: Matrix;
  /** Points below `nodeCount` are the nodes; point `nodeCount + i` is embedding i. */
  embeddings: Embedding;
  /** For each point, the address of its response column, or 0 until `provideColumn` fills it in. */
  columns: Ints;
  /** The deformation that impulses have caused and `nodes` do not hold yet: packed x, y, z, in rest axes. */
  response: usize;
  responseBytes: i32;

  surface: Surface;
  tree: Tree;
  /** Of each surface vertex: position and normal at the start, and move over the step. */
  starts: Vectors;
  normals: Vectors;
  moves: Vectors;
  assumedMoves: Vectors;
  treeIsCurrent: i32;
  /** How far a solid's furthest vertex starts from the origin, or 0 until that is needed. */
  outerRadius: f32;
  /** Whether part of it moves as one rigid region, and if so, 1 for each vertex in that part. */
  hasRigidVertices: bool;
  rigidVertices: Bytes;

  fluidLoad: FluidLoad;

  /** Whether it is a `Solid` that any thread can relax, and how often it has been relaxed in this round. */
  isPlainSolid: i32;
  relaxations: i32;
  /** What `aimSurface` last said of it, whether its step ended soundly, and of an island's root, an `Outcome`. */
  heading: i32;
  isSound: i32;
  outcome: i32;
  /** Which piece of a large island it was last in. It keeps the body on one thread, and changes no result. */
  domain: i32;

  islandParent: Body;
  nextInIsland: Body;
  firstConstraint: Constraint;
  lastConstraint: Constraint;

  @inline get startRotation(): Matrix { return matrixIn(this, offsetof<Body>('startRotationX')); }
  @inline get rotation(): Matrix { return matrixIn(this, offsetof<Body>('rotationX')); }
  @inline get inverseInertia(): Matrix { return matrixIn(this, offsetof<Body>('inverseInertiaX')); }

  @inline pointValue(values: Vectors, point: i32): v128 {
    return point < this.nodeCount ? values[point] : element(this.embeddings, point - this.nodeCount).interpolate(values);
  }

  @inline mainNode(point: i32): i32 {
    return point < this.nodeCount ? point : element(this.embeddings, point - this.nodeCount).node0;
  }

  /** Reads a point's value from a packed array such as `response`. The fourth lane is junk. */
  @inline packedValue(packed: usize, point: i32): v128 {
    if (point < this.nodeCount) return v128.load(packed + point * 12);
    const e = element(this.embeddings, point - this.nodeCount), w = e.weights;
    return v128.load(packed + e.node0 * 12) * allX(w) + v128.load(packed + e.node1 * 12) * allY(w)
      + v128.load(packed + e.node2 * 12) * allZ(w) + v128.load(packed + e.node3 * 12) * allW(w);
  }

  /** Shares a value among the nodes of a point. */
  @inline addAtPoint(values: Vectors, point: i32, value: v128): void {
    if (point < this.nodeCount) {
      values[point] = values[point] + value;
    } else {
      const e = element(this.embeddings, point - this.nodeCount), w = e.weights;
      values[e.node0] = values[e.node0] + value * allX(w);
      values[e.node1] = values[e.node1] + value * allY(w);
      values[e.node2] = values[e.node2] + value * allZ(w);
      values[e.node3] = values[e.node3] + value * allW(w);
    }
  }

  /** The share of a point that rests on unpinned nodes. */
  pointFreedom(point: i32): f32 {
    const freedom = this.freedom;
    if (point < this.nodeCount) return freedom[point];
    const e = element(this.embeddings, point - this.nodeCount);
    return dot(e.weights, f32x4(freedom[e.node0], freedom[e.node1], freedom[e.node2], freedom[e.node3]));
  }

  @inline pushRigidly(impulse: v128, moment: v128): void {
    this.pendingTravel = this.pendingTravel + impulse * this.inverseMass;
    this.pendingSpin = this.pendingSpin + this.inverseInertia.times(moment);
    this.impulse = this.impulse + impulse;
    this.angularImpulse = this.angularImpulse + moment;
  }

  /** Where the other body's origin is, from this one's. */
  @inline offsetTo(other: Body): v128 {
    return f32x4(<f32>(other.originX - this.originX), <f32>(other.originY - this.originY), <f32>(other.originZ - this.originZ), 0);
  }

  /** To first order, how far the frame carries the point at `lever` in this step. */
  @inline rigidMove(lever: v128): v128 {
    return this.travel + cross(this.spin, lever);
  }

  /** Starts a step from the frame's present orientation. */
  clearStep(): void {
    this.startOrientation = this.orientation;
    this.startRotation.setFromQuaternion(this.orientation);
    this.rotation.setFromQuaternion(this.orientation);
    this.unresolved = 0;
    this.loadSum = 0;
    this.isDueReview = false;
    this.isPressed = false;
    this.travel = zero();
    this.spin = zero();
    this.impulse = zero();
    this.angularImpulse = zero();
    this.pendingTravel = zero();
    this.pendingSpin = zero();
  }

  turnBy(turn: v128): void {
    this.spin = this.spin + turn;
    this.orientation = compose(fromRotationVector(turn), this.orientation);
    this.rotation.setFromQuaternion(this.orientation);
  }

  absorbRigidResponse(): void {
    this.travel = this.travel + this.pendingTravel;
    this.turnBy(this.pendingSpin);
    this.pendingTravel = zero();
    this.pendingSpin = zero();
  }

  /** Moves the frame and the nodes by the pending response. Returns the largest change of shape since it last did, m. */
  absorbResponse(): f32 {
    this.absorbRigidResponse();
    if (this.isRigid) return 0;
    const nodes = this.nodes, response = this.response, rotations = this.nodeRotations, relaxation = this.relaxation;
    let largest = zero();
    for (let i = 0, count = this.nodeCount; i < count; i++) {
      const change = element(rotations, i).times(v128.load(response + i * 12));
      nodes[i] = nodes[i] + change;
      largest = higher(largest, f32x4.abs(change + relaxation[i]));
      relaxation[i] = zero();
    }
    memory.fill(response, 0, this.responseBytes);
    return highestLane(largest);
  }
}

/** Works out where the surface starts. Call it once `startNodes`, `nodeRotations` and the start frame are set. */
export function placeSurface(body: Body): void {
  const surface = body.surface, rotation = body.startRotation;
  let low = splat(Infinity), high = splat(-Infinity);
  for (let v = 0; v < surface.vertexCount; v++) {
    const point = surface.points[v];
    const start = rotation.times(body.pointValue(body.startNodes, point));
    body.starts[v] = start;
    body.normals[v] = rotation.times(element(body.nodeRotations, body.mainNode(point)).times(surface.restNormals[v]));
    low = lower(low, start);
    high = higher(high, start);
  }
  body.startLow = low;
  body.startHigh = high;
  body.treeIsCurrent = 0;
  body.outerRadius = 0;
  body.slack = -1;
}

const RESTING_SLACK: f32 = 0.05; // of the node spacing
const MOVING_SLACK: f32 = 0.3; // of the largest move

/** Takes a point of a rigid body, as it starts the step, to its move about the origin. */
const swing = changetype<Matrix>(memory.data(48, 16));
const turned = changetype<Matrix>(memory.data(48, 16));

function measureSwing(body: Body): void {
  const start = body.startRotation, end = body.rotation;
  turned.set(end.x - start.x, end.y - start.y, end.z - start.z);
  swing.setTranspose(start);
  swing.setProduct(turned, swing);
}

/** No sound body moves this far in a step, m. */
const RUNAWAY: f32 = 1000;

export const enum Heading {
  Foreseen,
  Surprising,
  Runaway,
  NotFinite,
}

/**
 * Works out where the surface is now heading. If that is sound, but not where contacts were last looked for, it becomes
 * the new assumption and the bounds follow.
 */
export function aimSurface(body: Body): Heading {
  const surface = body.surface, moves = body.moves, count = surface.vertexCount;
  if (!exists(surface) || (body.isStill && body.slack >= 0)) return Heading.Foreseen;
  const rotation = body.rotation, travel = body.travel;
  let low = splat(Infinity), high = splat(-Infinity), surprise = zero(), sum = zero();
  const isRigid = body.isRigid != 0;
  if (isRigid) measureSwing(body);
  for (let v = 0; v < count; v++) {
    const move = travel + (isRigid ? swing.times(body.starts[v]) : rotation.times(body.pointValue(body.nodes, surface.points[v])) - body.starts[v]);
    moves[v] = move;
    sum = sum + move;
    low = lower(low, move);
    high = higher(high, move);
    surprise = higher(surprise, f32x4.abs(move - body.assumedMoves[v]));
  }
  if (!(length(sum) < Infinity)) return length(sum) == Infinity ? Heading.Runaway : Heading.NotFinite;
  if (highestLane(higher(high, -low)) > RUNAWAY) return Heading.Runaway;
  if (highestLane(surprise) <= body.slack) return Heading.Foreseen;

  body.assumedMoves.copy(moves, count);
  body.meanMove = (low + high) * splat(0.5);
  body.moveSpread = length(high - low) / 2;
  body.slack = RESTING_SLACK * surface.spacing + MOVING_SLACK * min(highestLane(higher(high, -low)), 2 * surface.spacing);
  const margin = xyz(splat(body.slack + surface.skin));
  body.low = body.startLow + lower(low, zero()) - margin;
  body.high = body.startHigh + higher(high, zero()) + margin;
  return Heading.Surprising;
}

export function clearBodyStep(body: Body): void {
  body.clearStep();
}
