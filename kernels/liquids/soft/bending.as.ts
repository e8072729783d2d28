// A solid's deformation in the pressure solve.
//
// Two backward Euler steps, one taken from the other, give the nodes' next velocities with no need of the elastic forces:
//   v⁺ = γ·v + A⁻¹·(M·((2 − γ)·v − v⁻) + h·(F⁺ − F))     A = M + (1 + β)·h²·K, γ = β / (1 + β)
// The solid has A factored. So the solve knows how it will answer its next load, F⁺, however light or stiff it is.
import { findNearest, nearest } from '../../contact/tree.as';
import { OPENNESS, VELOCITY, middleOf } from '../../grid/quad.as';
import { touchAt } from '../../grid/solids.as';
import { Vectors, element, exists } from '../../math/arrays.as';
import { length, splat } from '../../math/lanes.as';
import { removeNetImpulse, removeRigidMotion, solveFactor } from '../../solids/factor.as';
import { Solid } from '../../solids/model.as';
import { Liquid } from '../liquid.as';
import { addOnFace, cellAfter, componentOf, isBlank, onFace } from './cells.as';
import { Swimmer, shoalOf } from './swimmer.as';

/** A solid counts as rigid until its wet cells' worth of liquid is this share of the mass that its weakest node seems to have. */
const PLIANT: f32 = 0.02;
/** How far a cell at its surface may be from that, in cells. */
const REACH: f32 = 3;

/** @inline */
function solidOf(swimmer: Swimmer): Solid { return changetype<Solid>(swimmer.body); }

/** @inline */
function dampedShare(solid: Solid): f32 { return solid.model.damping / (1 + solid.model.damping); }

/** Once a step. */
export function noteWobble(swimmer: Swimmer): void {
  const solid = solidOf(swimmer), share = splat(2 - dampedShare(solid));
  for (let i = 0; i < swimmer.nodeCount; i++) {
    const velocity = solid.isRigid ? splat(0) : solid.velocities[i];
    swimmer.drives[i] = (velocity * share - (swimmer.lastSeconds > 0 ? swimmer.lastVelocities[i] : velocity)) * solid.model.masses.splat(i);
    swimmer.lastVelocities[i] = velocity;
  }
}

/** Ties each wet cell at its surface to the nearest point of that, if it is soft enough to matter. */
export function linkSolid(liquid: Liquid, swimmer: Swimmer): void {
  const mover = element(liquid.movers, swimmer.mover), obstacle = element(liquid.obstacles, swimmer.obstacle), solid = solidOf(swimmer), size = liquid.cellSize;
  if (solid.model.give * liquid.cellMass * <f32>(mover.endTouch - mover.firstTouch) > PLIANT) swimmer.isPliant = 1;
  if (!swimmer.isPliant || swimmer.isAsleep || solid.regions.isForced) return;
  for (let k = mover.firstTouch; k < mover.endTouch; k++) {
    const touch = touchAt(liquid, k);
    if (!findNearest(swimmer.tree, obstacle.toLocal(middleOf(touch.cell) * splat(size)), REACH * size, null)) continue;
    swimmer.addLink(touch.cell, nearest.corners[0], touch.push * splat(1 - nearest.u - nearest.v));
    swimmer.addLink(touch.cell, nearest.corners[1], touch.push * splat(nearest.u));
    swimmer.addLink(touch.cell, nearest.corners[2], touch.push * splat(nearest.v));
  }
}

/** Leaves impulses on the vertices, times `scale`, on the nodes: in `into`, and in the frame's axes. */
function spreadOnNodes(swimmer: Swimmer, impulses: Vectors, scale: f32, into: Vectors): void {
  const solid = solidOf(swimmer);
  into.clear(swimmer.nodeCount);
  for (let v = 0; v < swimmer.vertexCount; v++) solid.addAtPoint(into, swimmer.points[v], solid.rotation.transposeTimes(impulses[v]) * splat(scale));
}

/** Replaces impulses on the vertices with the velocities that they cause, or with those of the next step in full. */
export function bendSolid(liquid: Liquid, swimmer: Swimmer, values: Vectors, isInFull: bool): void {
  const solid = solidOf(swimmer), model = solid.model, count = swimmer.nodeCount, work = swimmer.nodeWork, shoal = shoalOf(liquid);
  spreadOnNodes(swimmer, values, liquid.cellMass, work);
  const borne = splat(swimmer.count > 0 ? shoal.elapsed / (shoal.timestep * shoal.timestep) : 0), kept = splat(dampedShare(solid));
  for (let i = 0; isInFull && i < count; i++) work[i] = work[i] + swimmer.drives[i] - swimmer.impulses[i] * borne;
  removeNetImpulse(model, solid.nodes, solid.localInverseInertia, work);
  for (let i = 0; i < count; i++) work[i] = element(solid.nodeRotations, i).transposeTimes(work[i]);
  solveFactor(model, work);
  for (let i = 0; i < count; i++) work[i] = element(solid.nodeRotations, i).times(work[i]);
  removeRigidMotion(model, solid.nodes, solid.localInverseInertia, work);
  for (let i = 0; isInFull && i < count; i++) work[i] = work[i] + swimmer.lastVelocities[i] * kept;
  for (let v = 0; v < swimmer.vertexCount; v++) values[v] = solid.rotation.times(solid.pointValue(work, swimmer.points[v]));
}

/** Adds the deformation's velocity to the shut faces of the wet cells, which so far have the frame's. */
export function addWobbleToFaces(liquid: Liquid, swimmer: Swimmer): void {
  for (let k = 0; k < swimmer.linkCount; k += 3) {
    const cell = element(swimmer.links, k).cell;
    let push = splat(0), flow = splat(0);
    for (let corner = 0; corner < 3; corner++) {
      const link = element(swimmer.links, k + corner);
      push = push + link.push;
      flow = flow + swimmer.flows[link.vertex] * f32x4.abs(link.push);
    }
    for (let axis = 0; axis < 3; axis++) {
      const outward = componentOf(push, axis), face = outward > 0 ? cellAfter(cell, axis) : cell;
      if (abs(outward) > 0.01 && onFace(face, OPENNESS, axis) == 0 && !isBlank(liquid, face)) addOnFace(face, VELOCITY, axis, componentOf(flow, axis) / abs(outward));
    }
  }
}

/** Makes the step's pressures the nodes' next load. */
export function loadNodes(liquid: Liquid, swimmer: Swimmer): void {
  const solid = solidOf(swimmer), shoal = shoalOf(liquid), impulses = swimmer.impulses;
  if (!swimmer.isPliant || swimmer.isAsleep || (solid.regions.isForced && swimmer.isWet)) return;
  spreadOnNodes(swimmer, swimmer.pushes, (liquid.cellMass * shoal.timestep * shoal.timestep) / shoal.seconds, impulses);
  removeNetImpulse(solid.model, solid.nodes, solid.localInverseInertia, impulses);
  let size: f32 = 0;
  for (let i = 0; i < swimmer.nodeCount; i++) size += length(impulses[i]) * solid.freedom[i];
  if (size + swimmer.size > 0) solid.isStill = 0;
  // The solve has counted on a backward Euler step.
  if (size > 0 && exists(solid.model.staged)) solid.stages.plainSteps = max(solid.stages.plainSteps, 2);
  swimmer.size = size;
  swimmer.count = size > 0 ? swimmer.nodeCount : 0;
}
