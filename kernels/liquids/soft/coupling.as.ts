// The soft bodies' part in each stage of a liquid's step. The stages that its kernels call need a shoal.
import { Body } from '../../contact/body.as';
import { FluidLoad, Wetting } from '../../contact/fluidLoad.as';
import { Obstacle } from '../../fluids/obstacle.as';
import { Grid } from '../../grid/grid.as';
import { Mover } from '../../grid/mover.as';
import { Row } from '../../grid/multigrid.as';
import { setYielding } from '../../grid/pressure.as';
import { PRESSURE, VELOCITY, valueAt } from '../../grid/quad.as';
import { Vectors, element, exists } from '../../math/arrays.as';
import { boxesOverlap, dot, larger, splat, xyz, zero } from '../../math/lanes.as';
import { messageAddress } from '../../message.as';
import { Particles } from '../../particles/particles.as';
import { Solid } from '../../solids/model.as';
import { FILL, Liquid } from '../liquid.as';
import { addWobbleToFaces, bendSolid, linkSolid, loadNodes, noteWobble } from './bending.as';
import { cellHolding, quadOf } from './cells.as';
import { dragLiquid, wetNodes } from './drag.as';
import { loadHull, placeHull } from './hulls.as';
import { driveSheet, imposeSheets, linkSheet, loadSheet, moveSheet, placeSheet } from './sheets.as';
import { Form, Locker, Shelf, Swimmer, arrayIn, shoalOf } from './swimmer.as';

/** The share of its velocity that a body keeps in each step that a frozen liquid holds it. */
const FROZEN_DRAG: f32 = 0.8;

/** Whether a body whose origin is the message's u may meet the box from v to w. All are in metres from the grid's origin. */
export function isInReach(body: Body): bool {
  const message = messageAddress(), travel = f32x4.abs(body.travel);
  return boxesOverlap(message.u + body.low - travel, message.u + body.high + travel, message.v, message.w);
}

/** Whether any of its nodes is within a cell of a particle. Its origin is the message's u. */
export function isDipping(liquid: Liquid, body: Body): bool {
  const origin = messageAddress().u, size = splat(liquid.cellSize);
  for (let i = 0; i < body.nodeCount; i++) if (valueAt(cellHolding(liquid, (origin + body.rotation.times(body.nodes[i])) / size), FILL) > 0) return true;
  return false;
}

export function startSwimming(swimmer: Swimmer): void {
  swimmer.next = swimmer.body.fluidLoad;
  swimmer.body.fluidLoad = swimmer;
}

export function stopSwimming(swimmer: Swimmer): void {
  const body = swimmer.body;
  if (body.fluidLoad == changetype<FluidLoad>(swimmer)) body.fluidLoad = swimmer.next;
  for (let load = body.fluidLoad; exists(load); load = load.next) if (load.next == changetype<FluidLoad>(swimmer)) load.next = swimmer.next;
  if (swimmer.size > 0) body.isStill = 0;
}

/** A body that has torn keeps its nodes' numbers, so their loads are kept too. */
function fitNodes(swimmer: Swimmer): void {
  const count = swimmer.body.nodeCount, kept = 48 * min(count, swimmer.nodeCount);
  if (count == swimmer.nodeCount) return;
  const at = swimmer.shelf(Shelf.Nodes).extend(96 * count);
  memory.fill(at + kept, 0, 96 * count - kept);
  swimmer.wettings = changetype<Wetting>(at);
  swimmer.impulses = changetype<Vectors>(at);
  swimmer.lastVelocities = arrayIn(at, count, 3);
  swimmer.drives = arrayIn(at, count, 4);
  swimmer.nodeWork = arrayIn(at, count, 5);
  swimmer.nodeCount = count;
  swimmer.count = min(swimmer.count, count);
  swimmer.lastSeconds = 0;
}

/** Starts a step, once the grid has Rapier's obstacles and movers. Both lists move, to make room for more. */
export function placeSwimmers(liquid: Liquid): void {
  const shoal = shoalOf(liquid), obstacleBytes = (<i32>offsetof<Obstacle>() + 15) & ~15, moverBytes = (<i32>offsetof<Mover>() + 15) & ~15;
  let hulls = 0;
  for (let swimmer = shoal.first; exists(swimmer); swimmer = swimmer.nextSwimmer) hulls += i32(swimmer.isClosed);
  const obstacles = shoal.locker(Locker.Obstacles).reserve((liquid.obstacleCount + hulls) * obstacleBytes);
  const movers = shoal.locker(Locker.Movers).reserve((liquid.moverCount + hulls) * moverBytes);
  memory.copy(obstacles, changetype<usize>(liquid.obstacles), liquid.obstacleCount * obstacleBytes);
  memory.copy(movers, changetype<usize>(liquid.movers), liquid.moverCount * moverBytes);
  liquid.obstacles = changetype<Obstacle>(obstacles);
  liquid.movers = changetype<Mover>(movers);
  liquid.yielding = 1;
  shoal.elapsed = 0;
  for (let swimmer = shoal.first; exists(swimmer); swimmer = swimmer.nextSwimmer) {
    fitNodes(swimmer);
    if (swimmer.isClosed) placeHull(liquid, swimmer);
    if (swimmer.form == Form.Sheet) placeSheet(liquid, swimmer, shoal.seconds > 1.5 * shoal.timestep);
    if (swimmer.hasFactor) noteWobble(swimmer);
    swimmer.lastSeconds = shoal.seconds;
    swimmer.isWet = 0;
  }
}

/** Starts a substep. */
export function moveSwimmers(liquid: Liquid): void {
  const shoal = shoalOf(liquid);
  shoal.elapsed += liquid.seconds;
  for (let swimmer = shoal.first; exists(swimmer); swimmer = swimmer.nextSwimmer) if (swimmer.form == Form.Sheet) moveSheet(liquid, swimmer);
}

/** While the faces have only the particles' velocities. */
export function meetSwimmers(liquid: Liquid): void {
  for (let swimmer = shoalOf(liquid).first; exists(swimmer); swimmer = swimmer.nextSwimmer) {
    swimmer.linkCount = 0;
    if (swimmer.form == Form.Sheet) linkSheet(liquid, swimmer);
    if (!swimmer.isClosed) dragLiquid(liquid, swimmer);
  }
}

/** @inline */
function respond(liquid: Liquid, swimmer: Swimmer, values: Vectors, isInFull: bool): void {
  if (swimmer.form == Form.Sheet) driveSheet(liquid, swimmer, values, isInFull);
  else bendSolid(liquid, swimmer, values, isInFull);
}

/** Adds the push of the quads' pressures to impulses on the vertices. */
function addPressures(swimmer: Swimmer, impulses: Vectors): void {
  for (let k = 0; k < swimmer.linkCount; k++) {
    const link = element(swimmer.links, k);
    impulses[link.vertex] = impulses[link.vertex] + link.push * splat(valueAt(link.cell, PRESSURE));
  }
}

/** Adds the flow out of each linked cell that the velocities in `work` cause, to a field of the rows. Returns that times their directions. @inline */
function addOutflow(swimmer: Swimmer, field: usize, sign: f32): f32 {
  let sum: f32 = 0;
  for (let k = 0; k < swimmer.linkCount; k++) {
    const link = element(swimmer.links, k), outflow = dot(link.push, swimmer.work[link.vertex]);
    store<f32>(link.equation + field, load<f32>(link.equation + field) + sign * outflow);
    sum += outflow * valueAt(link.equation, offsetof<Row>('direction'));
  }
  return sum;
}

setYielding(yieldToPressure);

function yieldToPressure(grid: Grid, isStarting: bool): f32 {
  const liquid = changetype<Liquid>(grid);
  let sum: f32 = 0;
  for (let swimmer = shoalOf(liquid).first; exists(swimmer); swimmer = swimmer.nextSwimmer) {
    if (isStarting && swimmer.hasFactor) linkSolid(liquid, swimmer);
    if (swimmer.linkCount == 0) continue;
    const work = swimmer.work;
    if (isStarting) work.copy(swimmer.pushes, swimmer.vertexCount);
    else work.clear(swimmer.vertexCount);
    for (let k = 0; k < swimmer.linkCount; k++) {
      const link = element(swimmer.links, k);
      if (isStarting) link.equation = quadOf(link.cell).row + (link.cell & 15);
      else work[link.vertex] = work[link.vertex] + link.push * splat(valueAt(link.equation, offsetof<Row>('direction')));
    }
    if (isStarting) addPressures(swimmer, work);
    respond(liquid, swimmer, work, isStarting);
    if (isStarting) addOutflow(swimmer, offsetof<Row>('residual'), -1);
    else sum += addOutflow(swimmer, offsetof<Row>('product'), 1);
  }
  return sum;
}

/** After the projection: takes its pressures, and gives the faces at the swimmers their velocities. */
export function pushSwimmers(liquid: Liquid): void {
  for (let swimmer = shoalOf(liquid).first; exists(swimmer); swimmer = swimmer.nextSwimmer) {
    if (swimmer.linkCount == 0 && swimmer.form != Form.Sheet) continue;
    addPressures(swimmer, swimmer.pushes);
    swimmer.flows.copy(swimmer.pushes, swimmer.vertexCount);
    respond(liquid, swimmer, swimmer.flows, true);
    if (swimmer.hasFactor) addWobbleToFaces(liquid, swimmer);
  }
  imposeSheets(liquid, VELOCITY);
}

/** Ends a step. A body that is asleep keeps the load that it had. */
export function loadSwimmers(liquid: Liquid): void {
  for (let swimmer = shoalOf(liquid).first; exists(swimmer); swimmer = swimmer.nextSwimmer) {
    swimmer.speed = swimmer.form == Form.Solid ? changetype<Solid>(swimmer.body).speed : changetype<Particles>(swimmer.body).speed;
    if (swimmer.isClosed) {
      loadHull(liquid, swimmer);
      if (swimmer.hasFactor) loadNodes(liquid, swimmer);
      continue;
    }
    wetNodes(liquid, swimmer);
    if (swimmer.form == Form.Sheet && !swimmer.isAsleep) loadSheet(liquid, swimmer);
    swimmer.count = swimmer.isWet || swimmer.endCrossing > swimmer.firstCrossing ? swimmer.nodeCount : 0;
  }
}

/** For a liquid that the budget has frozen. Its last loads would speed a body up for ever, so it only bears the weight, and brakes. */
export function holdSwimmer(swimmer: Swimmer, timestep: f32): void {
  if (!swimmer.isWet) return;
  swimmer.torque = zero();
  if (swimmer.form == Form.Solid) {
    const solid = changetype<Solid>(swimmer.body);
    swimmer.force = xyz(solid.acceleration * splat(-solid.model.mass));
    solid.velocity = solid.velocity * splat(FROZEN_DRAG);
    solid.angularMomentum = solid.angularMomentum * splat(FROZEN_DRAG);
    return;
  }
  const body = changetype<Particles>(swimmer.body);
  swimmer.force = zero();
  for (let i = 0, count = min(swimmer.count, body.nodeCount); i < count; i++) {
    const wetting = element(swimmer.wettings, i);
    if (!swimmer.isClosed && wetting.across == 0) continue;
    wetting.force = body.acceleration * splat(-body.masses[i]);
    wetting.current = zero();
    wetting.across = larger(wetting.across, (body.masses[i] * (1 / FROZEN_DRAG - 1)) / timestep);
  }
}
