// Cloth as a wall of no thickness. It shuts each face whose two cells it comes between, and takes on the liquid of that face:
// its mass, its momentum, its weight, and the difference of pressure across it. So even pressure does nothing to it, whereas
// it would crumple a wall that was thickened to a cell.
//
// Its nodes have those masses both in the pressure solve and in their own steps. There, a mass M is a drag M / h towards
// the last step's mean velocity, as it is in backward Euler: true inertia would ring within a step of a taut sheet. All other
// forces are taken to stay as they were in the last step, which makes the solve's sheet softer than the true one, and so is stable.
import { indexOf } from '../../grid/grid.as';
import { DISTANCE, GATE, INSIDE, OPENNESS, Quad, RESPONSE, SCRATCH, VELOCITY, along, valueAt } from '../../grid/quad.as';
import { Floats, Ints, Vectors, element, exists } from '../../math/arrays.as';
import { cross, dot, getX, getY, getZ, higher, highestLane, larger, length, lower, normalized, smaller, splat, unitAxis, xyz, zero } from '../../math/lanes.as';
import { Particles } from '../../particles/particles.as';
import { DENSITY, FILL, Liquid, MASS } from '../liquid.as';
import { addOnFace, cellAfter, cellBefore, cellHolding, componentOf, isBlank, nearerFace, onFace, setOnFace } from './cells.as';
import { kickIn } from './drag.as';
import { Form, Locker, Shelf, Swimmer, arrayIn, fitTree, isFace, shoalOf } from './swimmer.as';

/** A vertex's part in a shut face. */
@unmanaged
class Crossing {
  cell: usize;
  axis: i32;
  vertex: i32;
  /** Its weight among the face's vertices, and its share of the face's area. */
  weight: f32;
  share: f32;
  /** Whether it is the vertex nearest to where the face is crossed. */
  isMain: bool;
}

/** A node borrows this many times the mass that it carries. With less, a taut sheet would cushion the liquid too softly. */
const INERTIA: f32 = 2;
/** What is left of that after a step with less to carry. */
const FADING: f32 = 0.7;
/** With nodes closer than this, in cells, a face is shared by all that are near it, and not only by the three that it crosses. */
const FINE: f32 = 0.8;
const CROSSED_WEIGHT: f32 = 0.1;
/** The share of the difference in velocity along an edge a cell long that a step takes out. */
const SMOOTHING: f32 = 0.25;
/** A vertex that is further than this from where it was, in cells, has been put there rather than moved. */
const JUMP: f32 = 24;

// The sums of the faces' weights. Then, for a cell beside a sheet, how squarely it meets that, and its mended fill.
const WEIGHT = SCRATCH, SQUARENESS = along(SCRATCH, 3), MENDED = along(SCRATCH, 4);

const CROWD = offsetof<Quad>('crowd');

let crossingCount = 0;

/** @inline */
function sheetOf(swimmer: Swimmer): Particles { return changetype<Particles>(swimmer.body); }
/** @inline */
function crossingAt(liquid: Liquid, index: i32): Crossing { return element(changetype<Crossing>(shoalOf(liquid).locker(Locker.Crossings).start), index); }

/** Once a step. `followsOn` is whether its path starts where the liquid last saw it, and not where its own step began. */
export function placeSheet(liquid: Liquid, swimmer: Swimmer, followsOn: bool): void {
  const sheet = sheetOf(swimmer), count = swimmer.vertexCount = swimmer.nodeCount, at = swimmer.shelf(Shelf.Vertices).reserve(128 * count);
  const starts = swimmer.starts = arrayIn(at, count, 0), ends = swimmer.ends = arrayIn(at, count, 1), size = splat(liquid.cellSize);
  swimmer.places = arrayIn(at, count, 2);
  swimmer.lastPlaces = arrayIn(at, count, 3);
  swimmer.flows = arrayIn(at, count, 4);
  swimmer.pushes = arrayIn(at, count, 5);
  swimmer.work = arrayIn(at, count, 6);
  swimmer.carried = changetype<Floats>(arrayIn(at, count, 7));
  const isNew = swimmer.lastSeconds == 0, perCell = splat(1 / liquid.cellMass);
  let low = splat(Infinity), high = splat(-Infinity);
  for (let i = 0; i < count; i++) {
    const end = (swimmer.origin + sheet.nodes[i]) / size, w = sheet.inverseInertias[i], carried: f32 = isNew ? 0 : swimmer.carried[i];
    const velocity = (sheet.nodes[i] - sheet.startNodes[i]) / splat(shoalOf(liquid).timestep);
    const start = followsOn && !isNew && length(xyz(ends[i]) - end) < JUMP ? xyz(ends[i]) : (swimmer.origin + sheet.startNodes[i]) / size;
    starts[i] = start;
    ends[i] = end;
    low = lower(low, lower(start, end));
    high = higher(high, higher(start, end));
    const force = isNew || w == 0 ? zero() : (velocity - swimmer.lastVelocities[i]) * splat((1 / w + carried * liquid.cellMass) / swimmer.lastSeconds) - element(swimmer.wettings, i).force;
    swimmer.drives[i] = force * perCell;
    swimmer.flows[i] = swimmer.lastVelocities[i] = velocity;
    swimmer.pushes[i] = zero();
    swimmer.carried[i] = carried > 1e-5 ? FADING * carried : 0;
  }
  swimmer.low = low;
  swimmer.high = high;
  const edges = sheet.surface.edges;
  for (let e = 0; e < 4 * sheet.surface.edgeCount; e += 4) {
    if (edges[e + 2] != edges[e + 3]) continue;
    for (let k = 0; k < 2; k++) ends[edges[e + k]] = f32x4.replace_lane(ends[edges[e + k]], 3, 1);
  }
}

/** Puts it where it is at each end of the substep that has just been counted. */
export function moveSheet(liquid: Liquid, swimmer: Swimmer): void {
  const shoal = shoalOf(liquid), share = splat(liquid.seconds / shoal.seconds), after = splat(shoal.elapsed / shoal.seconds);
  let reach: f32 = 0;
  for (let i = 0; i < swimmer.vertexCount; i++) {
    const path = xyz(swimmer.ends[i]) - swimmer.starts[i], place = swimmer.places[i] = swimmer.starts[i] + path * after;
    swimmer.lastPlaces[i] = place - path * share;
    reach = larger(reach, length(path * share));
  }
  swimmer.reach = reach;
  swimmer.tree = fitTree(swimmer, 0, swimmer.places);
  swimmer.lastTree = fitTree(swimmer, 1, swimmer.lastPlaces);
}

function addCrossing(liquid: Liquid, cell: usize, axis: i32, vertex: i32, weight: f32, isMain: bool = false): void {
  shoalOf(liquid).locker(Locker.Crossings).extend(32 * (crossingCount + 1));
  const crossing = crossingAt(liquid, crossingCount++);
  crossing.cell = cell;
  crossing.axis = axis;
  crossing.vertex = vertex;
  crossing.weight = weight;
  crossing.isMain = isMain;
  addOnFace(cell, WEIGHT, axis, weight);
}

/** A cell's fill counts particles on both sides of the sheet. This finds what it would be if all were as on its own. */
function noteFill(cell: usize, beyond: usize, distance: f32, squareness: f32): void {
  if (squareness <= valueAt(cell, SQUARENESS)) return;
  const fill = valueAt(cell, FILL), other = valueAt(beyond, GATE) > 0 && valueAt(beyond, DISTANCE) > 0 ? valueAt(beyond, FILL) : fill;
  const rest: f32 = 1 - distance, otherShare = (rest * rest) / 2;
  store<f32>(cell + SQUARENESS, squareness);
  // The particles beside a dry cell read it too, and would take themselves for spray.
  store<f32>(cell + MENDED, larger((fill - otherShare * other) / (1 - otherShare), smaller(fill, 0.45)));
}

/** Finds where a triangle cuts the lines that run along an axis through the middles of cells. */
function crossAxis(liquid: Liquid, corners: Ints, a: v128, u: v128, v: v128, low: v128, high: v128, axis: i32): void {
  const first = axis == 2 ? 0 : axis + 1, second = axis == 0 ? 2 : axis - 1;
  const lowI = componentOf(low, first), highI = componentOf(high, first), lowJ = componentOf(low, second), highJ = componentOf(high, second);
  if (lowI > highI || lowJ > highJ) return;
  const normal = cross(u, v), area = componentOf(normal, axis), squareness = abs(area) / length(normal);
  if (!(squareness > 1e-6)) return;
  const ai = componentOf(a, first), aj = componentOf(a, second), ui = componentOf(u, first), uj = componentOf(u, second), vi = componentOf(v, first), vj = componentOf(v, second);
  for (let j = lowJ; j <= highJ; j++) {
    for (let i = lowI; i <= highI; i++) {
      const s = ((i - ai) * vj - (j - aj) * vi) / area, t = (ui * (j - aj) - uj * (i - ai)) / area;
      if (smaller(smaller(s, t), 1 - s - t) < -1e-3) continue;
      const height = componentOf(a + u * splat(s) + v * splat(t), axis), above = height - floor(height);
      const cell = cellHolding(liquid, unitAxis(first) * splat(i) + unitAxis(second) * splat(j) + unitAxis(axis) * splat(floor(height) + 1) + splat(0.5));
      const before = cellBefore(cell, axis);
      if (isBlank(liquid, cell) || isBlank(liquid, before) || onFace(cell, OPENNESS, axis) == 0) continue;
      addCrossing(liquid, cell, axis, corners[0], CROSSED_WEIGHT * larger(1 - s - t, 0), 1 - s - t >= larger(s, t));
      addCrossing(liquid, cell, axis, corners[1], CROSSED_WEIGHT * larger(s, 0), s >= larger(1 - s - t, t));
      addCrossing(liquid, cell, axis, corners[2], CROSSED_WEIGHT * larger(t, 0), t >= larger(1 - s - t, s));
      noteFill(before, cellAfter(cell, axis), above * squareness, squareness);
      noteFill(cell, cellBefore(before, axis), (1 - above) * squareness, squareness);
    }
  }
}

/** Gives a vertex a trilinear part in the shut faces round it, so that its load does not jump as it moves. @inline */
function shareFaces(liquid: Liquid, vertex: i32, place: v128, axis: i32): void {
  const shifted = place - splat(0.5) + unitAxis(axis) * splat(0.5), far = shifted - f32x4.floor(shifted), near = splat(1) - far;
  const first = liquid.cellAt(indexOf(shifted, liquid.strides));
  for (let row = 0; row < 4; row++) {
    const above = row & 1 ? cellAfter(first, 1) : first, cell = row & 2 ? cellAfter(above, 2) : above, next = cellAfter(cell, 0);
    const weight = getY(row & 1 ? far : near) * getZ(row & 2 ? far : near);
    if (onFace(cell, WEIGHT, axis) > 0) addCrossing(liquid, cell, axis, vertex, weight * getX(near));
    if (onFace(next, WEIGHT, axis) > 0) addCrossing(liquid, next, axis, vertex, weight * getX(far));
  }
}

function findCrossings(liquid: Liquid, swimmer: Swimmer): void {
  // Measured from the first cell's middle, and a little askew: a flat sheet is apt to be put exactly through the middles.
  const tree = swimmer.tree, places = swimmer.places, middle = f32x4(0.5013, 0.5021, 0.5017, 0), margin = splat(1e-3);
  const gridLow = liquid.low - splat(3), gridHigh = liquid.high + splat(2);
  for (let t = 0, end = 4 * swimmer.leafCount; t < end; t++) {
    if (!isFace(tree, t)) continue;
    const corners = tree.triangles.from(4 * t), a = places[corners[0]] - middle, b = places[corners[1]] - middle, c = places[corners[2]] - middle;
    const low = f32x4.ceil(higher(lower(a, lower(b, c)) - margin, gridLow)), high = f32x4.floor(lower(higher(a, higher(b, c)) + margin, gridHigh));
    for (let axis = 0; axis < 3; axis++) crossAxis(liquid, corners, a, b - a, c - a, low, high, axis);
  }
  if (swimmer.body.surface.spacing > FINE * liquid.cellSize) return;
  for (let i = 0; i < swimmer.vertexCount; i++) {
    if (isBlank(liquid, cellHolding(liquid, places[i]))) continue;
    for (let axis = 0; axis < 3; axis++) shareFaces(liquid, i, places[i], axis);
  }
}

/** @inline */
function mendFill(cell: usize): void {
  if (valueAt(cell, SQUARENESS) > 0) store<f32>(cell + FILL, valueAt(cell, MENDED));
  store<f32>(cell + SQUARENESS, 0);
  store<f32>(cell + MENDED, 0);
}

/** Shuts the faces that sheets cross. The scratch fields must be zero, and are left so. */
export function cutWithSheets(liquid: Liquid): void {
  crossingCount = 0;
  for (let swimmer = shoalOf(liquid).first; exists(swimmer); swimmer = swimmer.nextSwimmer) {
    swimmer.firstCrossing = crossingCount;
    if (swimmer.form == Form.Sheet) findCrossings(liquid, swimmer);
    swimmer.endCrossing = crossingCount;
  }
  for (let k = 0; k < crossingCount; k++) {
    const crossing = crossingAt(liquid, k);
    crossing.weight /= onFace(crossing.cell, WEIGHT, crossing.axis);
    crossing.share = crossing.weight * onFace(crossing.cell, OPENNESS, crossing.axis);
  }
  for (let k = 0; k < crossingCount; k++) {
    const cell = crossingAt(liquid, k).cell, axis = crossingAt(liquid, k).axis;
    setOnFace(cell, WEIGHT, axis, 0);
    setOnFace(cell, OPENNESS, axis, 0);
    mendFill(cell);
    mendFill(cellBefore(cell, axis));
  }
}

/** @inline */
function isInside(cell: usize): bool { return load<i32>(cell + INSIDE) != 0; }

/** On the faces nearest to a point, before the solve. */
function velocityNear(liquid: Liquid, point: v128): v128 {
  const cell = cellHolding(liquid, point);
  return f32x4(onFace(nearerFace(cell, point, 0), VELOCITY, 0), onFace(nearerFace(cell, point, 1), VELOCITY, 1), onFace(nearerFace(cell, point, 2), VELOCITY, 2), 0);
}

/** So that the liquid mends its level there, as it does beside a solid. Any earlier, the sheet would seem to take up room. @inline */
function markAsShore(liquid: Liquid, cell: usize): void {
  if (isBlank(liquid, cell)) return;
  store<f32>(cell + DISTANCE, smaller(valueAt(cell, DISTANCE), 0.4));
  store<f32>(cell + CROWD, larger(valueAt(cell, CROWD), 1));
}

/** Hands a sheet the liquid of its faces, before gravity has acted on that, and links it to the cells on either side. */
export function linkSheet(liquid: Liquid, swimmer: Swimmer): void {
  const masses = swimmer.work, pushes = swimmer.pushes, flows = swimmer.flows, carried = swimmer.carried;
  masses.clear(swimmer.vertexCount);
  for (let k = swimmer.firstCrossing; k < swimmer.endCrossing; k++) {
    const crossing = crossingAt(liquid, k), cell = crossing.cell, axis = crossing.axis, before = cellBefore(cell, axis), vertex = crossing.vertex;
    const push = unitAxis(axis) * splat(crossing.share);
    // Under the surface, this is the mass that makes hydrostatic pressure balance exactly.
    const mass = isInside(cell) && isInside(before) ? (valueAt(cell, DENSITY) + valueAt(before, DENSITY)) / 2 : onFace(cell, MASS, axis);
    masses[vertex] = masses[vertex] + push * splat(isInside(cell) || isInside(before) ? larger(mass, 0.5) : mass);
    pushes[vertex] = pushes[vertex] + push * splat(mass) * (splat(onFace(cell, VELOCITY, axis)) + liquid.fall - flows[vertex]);
    if (isInside(before)) swimmer.addLink(before, vertex, push);
    if (isInside(cell)) swimmer.addLink(cell, vertex, -push);
    if (mass > 0.1) swimmer.isWet = 1;
    for (let across = 0; crossing.isMain && across < 3; across++) {
      markAsShore(liquid, cellBefore(cell, across));
      markAsShore(liquid, cellAfter(cell, across));
      markAsShore(liquid, cellBefore(before, across));
      markAsShore(liquid, cellAfter(before, across));
    }
  }
  for (let i = 0; i < swimmer.vertexCount; i++) {
    const had = carried[i], inertia = INERTIA * highestLane(masses[i]);
    if (inertia <= had) continue;
    // The rest of what it gains must bring the liquid's momentum too, or a light sheet would land as a heavy one.
    const gain = xyz(higher(splat(inertia - had / FADING) - masses[i], zero()));
    if (v128.any_true(gain)) pushes[i] = pushes[i] + gain * (velocityNear(liquid, swimmer.places[i]) - flows[i]);
    carried[i] = inertia;
  }
}

/** Replaces impulses on the vertices with the velocities that they cause, or with those after this substep in full. */
export function driveSheet(liquid: Liquid, swimmer: Swimmer, values: Vectors, isInFull: bool): void {
  const inverses = sheetOf(swimmer).inverseInertias, unit: f32 = swimmer.isAsleep ? 0 : liquid.cellMass, elapsed = splat(shoalOf(liquid).elapsed);
  for (let i = 0; i < swimmer.vertexCount; i++) {
    const own = splat(inverses[i] * unit), w = own / (splat(1) + own * swimmer.carried.splat(i));
    values[i] = isInFull ? swimmer.lastVelocities[i] + (values[i] + swimmer.drives[i] * elapsed) * w : values[i] * w;
  }
}

/** Particles also read the faces of a dry cell across a sheet, where nothing would stop them from falling. */
function holdDryCell(liquid: Liquid, cell: usize, field: usize, velocity: v128): void {
  for (let side = 0; side < 6; side++) {
    const axis = side >> 1, face = side & 1 ? cellAfter(cell, axis) : cell;
    if (!isBlank(liquid, face) && onFace(face, OPENNESS, axis) > 0 && onFace(face, RESPONSE, axis) == 0) setOnFace(face, field, axis, componentOf(velocity, axis));
  }
}

/** Writes the sheets' velocities into a field, on their faces and on those of the dry cells across them. */
export function imposeSheets(liquid: Liquid, field: usize): void {
  for (let pass = 0; pass < 2; pass++) {
    for (let swimmer = shoalOf(liquid).first; exists(swimmer); swimmer = swimmer.nextSwimmer) {
      for (let k = swimmer.firstCrossing; k < swimmer.endCrossing; k++) {
        const crossing = crossingAt(liquid, k), cell = crossing.cell, axis = crossing.axis, before = cellBefore(cell, axis), flow = swimmer.flows[crossing.vertex];
        setOnFace(cell, field, axis, pass == 0 ? 0 : onFace(cell, field, axis) + crossing.weight * componentOf(flow, axis));
        if (pass == 0 && crossing.isMain && isInside(cell) != isInside(before)) holdDryCell(liquid, isInside(cell) ? before : cell, field, flow);
      }
    }
  }
}

/** Leaves them in `work`, at any length. */
function sumNormals(swimmer: Swimmer): void {
  const tree = swimmer.body.tree, places = swimmer.places, normals = swimmer.work;
  normals.clear(swimmer.vertexCount);
  for (let t = 0, end = 4 * swimmer.leafCount; t < end; t++) {
    const corners = tree.triangles.from(4 * t), a = places[corners[0]], normal = cross(places[corners[1]] - a, places[corners[2]] - a);
    for (let k = 0; k < 3; k++) normals[corners[k]] = normals[corners[k]] + normal;
  }
}

/** Along the sheet no pressure acts on what a node has borrowed, which would hold it back. So that gains the speed of the liquid beside it. */
function slideAt(liquid: Liquid, swimmer: Swimmer, vertex: i32): v128 {
  const cell = cellHolding(liquid, swimmer.places[vertex]);
  if (!isInside(cell)) return zero();
  const gain = (kickIn(liquid, cell) + liquid.fall) * splat(shoalOf(liquid).seconds / liquid.seconds), normal = normalized(swimmer.work[vertex]), tilt = f32x4.abs(normal);
  // The steps of a tilted sheet's faces have pushed their own part of it.
  return (gain - normal * splat(dot(gain, normal))) * (splat(1) - tilt / splat(INERTIA * highestLane(tilt) + 1e-20));
}

/** Evens out the coasting velocities in `flows` along its edges, keeping momentum. The liquid has no motion finer than a cell. */
function smoothCoasting(liquid: Liquid, swimmer: Swimmer): void {
  const surface = swimmer.body.surface, edges = surface.edges, flows = swimmer.flows, carried = swimmer.carried;
  const fineness = liquid.cellSize / surface.spacing, share = smaller(SMOOTHING * fineness * fineness, 1);
  for (let e = 0; e < 4 * surface.edgeCount; e += 4) {
    const a = edges[e], b = edges[e + 1], massA = carried[a], massB = carried[b];
    if (massA * massB == 0) continue;
    const difference = (flows[b] - flows[a]) * splat(share / (massA + massB));
    flows[a] = flows[a] + difference * splat(massB);
    flows[b] = flows[b] - difference * splat(massA);
  }
}

/** Makes the step's impulses its next load, and adds what it carries to the drag that it has been given. */
export function loadSheet(liquid: Liquid, swimmer: Swimmer): void {
  const perSecond = splat(liquid.cellMass / shoalOf(liquid).seconds);
  swimmer.flows.copy(swimmer.lastVelocities, swimmer.vertexCount);
  // At half rate, it may have torn since it was placed.
  if (swimmer.isWet && swimmer.body.nodeCount == swimmer.vertexCount) {
    sumNormals(swimmer);
    for (let i = 0; i < swimmer.vertexCount; i++) swimmer.flows[i] = swimmer.flows[i] + slideAt(liquid, swimmer, i);
    smoothCoasting(liquid, swimmer);
  }
  for (let i = 0; i < swimmer.vertexCount; i++) {
    const wetting = element(swimmer.wettings, i), inertia = swimmer.carried.splat(i) * perSecond, whole = inertia + splat(wetting.across);
    wetting.force = swimmer.pushes[i] * perSecond;
    wetting.current = (wetting.current * splat(wetting.across) + swimmer.flows[i] * inertia) / (whole + splat(1e-20));
    wetting.across = getX(whole);
  }
}
