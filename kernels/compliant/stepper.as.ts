// The regularised stepper of Servin, Lacoursière and Melin, "Interactive Simulation of Elastic Deformable Materials",
// eq. 20, with the multipliers eliminated:
//   (M + θ·h²·Jᵀα⁻¹J)·d = M·h·v + h²·f − h²·Jᵀα⁻¹φ
//   d  the move over the step, h·v⁺     φ  each tetrahedron's Green strain, times the root of its volume
//   J  ∂φ/∂x     α  the compliance     θ  ½ + damping / h     F  deformation gradient     g  shape gradients at rest
//
// Two things are added. A row on det F takes over the bulk modulus near Poisson's ratio 0.5, where the trace of Green
// strain keeps volume only while it is small, and resists crushing, which Green strain cannot see. And the matrix gains
// the derivative of J times the last step's multipliers, without which a thin part under tension shakes itself apart
// (Tournier, Nesme, Gilles and Faure 2015, "Stable Constrained Dynamics").
import { Floats, Ints, element } from '../math/arrays.as';
import { Model, TetBatch, cornersOf, laneOf } from '../solids/model.as';
import { Block, Trio, addBlock, addOuter, addSkew, addTo, clear, factorBlocks, inner, setCross, setProduct, setTrio, solveBlocks, widen } from './blocks.as';

/** Green strain bears Lamé's λ up to this many shear moduli, a Poisson's ratio of 0.4. The volume row bears the rest. */
const MAX_GREEN_LAMBDA: f64 = 4;
/** The floor on compliance: λ is at most this many shear moduli, and nothing is more than this much stiffer than its inertia. */
const MAX_LAMBDA: f64 = 1e4;
const MAX_STIFFNESS: f64 = 1e12;
/** Green strain's stress peaks at 0.58 of the rest length. Below this share of its volume, a tetrahedron gains `crush`. */
const CRUSHED: f64 = 0.65;

/** One tetrahedron's rows. */
@unmanaged
export class StrainRows {
  /** Its nodes, ascending, and the blocks of the six pairs: 1 0, 2 0, 2 1, 3 0... */
  nodes: v128;
  slots0: v128; slots1: v128;
  /** A Trio for each node. */
  g0: v128; g1: v128; g2: v128; g3: v128; g4: v128; g5: v128; g6: v128; g7: v128;
  /** φ + θ·J·d of the last step, which is its multipliers times −α: the Green strain, and det F. */
  xx: f64; yy: f64; zz: f64; xy: f64; xz: f64; yz: f64;
  volume: f64;

  @inline node(corner: i32): i32 { return changetype<Ints>(this)[corner]; }
  @inline get slots(): Ints { return changetype<Ints>(this).from(4); }
  @inline gradient(corner: i32): Trio { return element(changetype<Trio>(changetype<usize>(this) + offsetof<StrainRows>('g0')), corner); }
}

@unmanaged
export class Stepper {
  theta: f64;
  /** Lamé's λ over μ, which may be infinite. */
  lambdaOverMu: f64;
  model: Model;
  freedom: Floats;
  rows: StrainRows;
  /** For each node: where it starts, h²·Jᵀα⁻¹φ, and d. */
  shape: Trio;
  forces: Trio;
  moves: Trio;
  diagonal: Block;
  blocks: Block;
  /** Whether `rows` hold the last step's multipliers. If not, those of a body at rest in `shape` are used. */
  hasMultipliers: i32;
  /** For this many more steps, compression is kept from softening the matrix. */
  bracedSteps: i32;
  /** For this many more, θ is at least 1 as well. */
  warySteps: i32;
  /** The shape that the response columns were made for. */
  columnShape: Trio;

  @inline get weight(): f64 { return this.warySteps > 0 ? max(this.theta, 1) : this.theta; }
}

/** How long the matrix stays braced once it has been found indefinite. */
const BRACED_STEPS = 4;

// Of the tetrahedron in hand: the columns of F, of its cofactors and of ∇d, and F·g and cof F·g for each corner.
const F = memory.data(96, 16), COFACTORS = memory.data(96, 16), CHANGE = memory.data(96, 16);
const TURNED = memory.data(128, 16), AREAS = memory.data(128, 16), SPARE = memory.data(96, 16);
const STRETCH = memory.data(80, 16), STRESS = memory.data(80, 16), LAST_STRESS = memory.data(80, 16);

/** @inline */
function at(address: usize, index: i32): Trio { return element(changetype<Trio>(address), index); }
/** @inline */
function blockAt(address: usize): Block { return changetype<Block>(address); }

function rankOf(corners: Ints, corner: i32): i32 {
  let rank = 0;
  for (let other = 0; other < 4; other++) rank += i32(corners[other] < corners[corner]);
  return rank;
}

/** Stores the columns of the gradient of a field over a tetrahedron. @inline */
function differentiate(columns: usize, rows: StrainRows, field: Trio): void {
  const origin = element(field, rows.node(0)), edge = at(SPARE, 0);
  for (let k = 0; k < 3; k++) setTrio(at(columns, k), 0, 0, 0);
  for (let corner = 1; corner < 4; corner++) {
    const value = element(field, rows.node(corner)), g = rows.gradient(corner);
    setTrio(edge, value.x - origin.x, value.y - origin.y, value.z - origin.z);
    addTo(at(columns, 0), g.x, edge);
    addTo(at(columns, 1), g.y, edge);
    addTo(at(columns, 2), g.z, edge);
  }
}

/** Stores the cofactors of F, and returns its determinant. @inline */
function findCofactors(): f64 {
  setCross(at(COFACTORS, 0), at(F, 1), at(F, 2));
  setCross(at(COFACTORS, 1), at(F, 2), at(F, 0));
  setCross(at(COFACTORS, 2), at(F, 0), at(F, 1));
  return inner(at(F, 0), at(COFACTORS, 0));
}

/** v ← columns · weights. @inline */
function combine(v: Trio, columns: usize, weights: Trio): void {
  setTrio(v, 0, 0, 0);
  addTo(v, weights.x, at(columns, 0));
  addTo(v, weights.y, at(columns, 1));
  addTo(v, weights.z, at(columns, 2));
}

/** @inline */
function setStress(s: Block, mu: f64, lambda: f64, xx: f64, yy: f64, zz: f64, xy: f64, xz: f64, yz: f64): void {
  const pressure = lambda * (xx + yy + zz), twice = 2 * mu;
  s.x = f64x2(twice * xx + pressure, twice * xy);
  s.y = f64x2(twice * xy, twice * yy + pressure);
  s.z = f64x2(twice * xz, twice * yz);
  s.zx = twice * xz; s.zy = twice * yz; s.zz = twice * zz + pressure;
}

/** Gershgorin's bound on how far a stress's least principal value is below zero. @inline */
function compressionOf(s: Block): f64 {
  const xy = abs(f64x2.extract_lane(s.x, 1)), xz = abs(s.zx), yz = abs(s.zy);
  return max(max(xy + xz - f64x2.extract_lane(s.x, 0), xy + yz - f64x2.extract_lane(s.y, 1)), max(xz + yz - s.zz, 0));
}

/** Finds each tetrahedron's blocks, and its gradients in f64, so that the rest nodes have no strain at all. */
export function prepareStepper(stepper: Stepper): void {
  const model = stepper.model;
  for (let tet = 0; tet < model.tetCount; tet++) {
    const rows = element(stepper.rows, tet), nodes = changetype<Ints>(rows);
    const corners = cornersOf(model, tet);
    for (let corner = 0; corner < 4; corner++) nodes[rankOf(corners, corner)] = corners[corner] >> 4;
    widen(at(SPARE, 0), model.restNodes[nodes[0]]);
    for (let a = 1, pair = 0; a < 4; a++) {
      widen(at(F, a - 1), model.restNodes[nodes[a]]);
      addTo(at(F, a - 1), -1, at(SPARE, 0));
      for (let b = 0; b < a; b++) {
        let slot = model.columnStarts[nodes[b]];
        while (model.rows[slot] != nodes[a] << 4) slot++;
        rows.slots[pair++] = slot;
      }
    }
    const inverse = 1 / findCofactors();
    clear(rows.gradient(0), 4);
    for (let a = 1; a < 4; a++) {
      addTo(rows.gradient(a), inverse, at(COFACTORS, a - 1));
      addTo(rows.gradient(0), -1, rows.gradient(a));
    }
  }
}

/** Takes the gradients of a body that has rest shapes of its own, such as dents from an earlier material. */
export function followRestShapes(stepper: Stepper): void {
  const model = stepper.model;
  for (let tet = 0; tet < model.tetCount; tet++) {
    const rows = element(stepper.rows, tet), corners = cornersOf(model, tet), origin = rows.gradient(rankOf(corners, 0));
    setTrio(origin, 0, 0, 0);
    for (let corner = 1; corner < 4; corner++) {
      const g = rows.gradient(rankOf(corners, corner)), field = offsetof<TetBatch>('b1x') + 48 * (corner - 1);
      setTrio(g, laneOf(model, tet, field), laneOf(model, tet, field + 16), laneOf(model, tet, field + 32));
      addTo(origin, -1, g);
    }
  }
}

/** Adds one tetrahedron to the forces and the matrix, and returns h² times its energy. */
function addTetrahedron(stepper: Stepper, tet: i32): f64 {
  const model = stepper.model, rows = element(stepper.rows, tet), theta = stepper.weight;
  differentiate(F, rows, stepper.shape);
  const x = at(F, 0), y = at(F, 1), z = at(F, 2), volume = findCofactors();
  const xx = (inner(x, x) - 1) / 2, yy = (inner(y, y) - 1) / 2, zz = (inner(z, z) - 1) / 2;
  const xy = inner(x, y) / 2, xz = inner(x, z) / 2, yz = inner(y, z) / 2;
  if (!stepper.hasMultipliers) {
    rows.xx = xx; rows.yy = yy; rows.zz = zz; rows.xy = xy; rows.xz = xz; rows.yz = yz;
    rows.volume = volume;
  }

  let ceiling: f64 = 0;
  for (let a = 0; a < 4; a++) {
    const g = rows.gradient(a);
    combine(at(TURNED, a), F, g);
    combine(at(AREAS, a), COFACTORS, g);
    ceiling = max(ceiling, inner(g, g) / model.masses[rows.node(a)]);
  }
  ceiling = MAX_STIFFNESS / (ceiling * theta);
  const mu = min<f64>(laneOf(model, tet, offsetof<TetBatch>('mu')), ceiling), lambda = mu * min(stepper.lambdaOverMu, MAX_GREEN_LAMBDA);
  const bulk = min(mu * min(stepper.lambdaOverMu, MAX_LAMBDA) - lambda, ceiling);
  const crush = volume < CRUSHED ? min<f64>(laneOf(model, tet, offsetof<TetBatch>('crush')), 12 * ceiling) : 0;
  const tension = bulk * (volume - 1) + crush * (volume - CRUSHED);
  const stress = blockAt(STRESS), lastStress = blockAt(LAST_STRESS), stretch = blockAt(STRETCH);
  setStress(stress, mu, lambda, xx, yy, zz, xy, xz, yz);
  setStress(lastStress, mu, lambda, rows.xx, rows.yy, rows.zz, rows.xy, rows.xz, rows.yz);
  clear(stretch, 1);
  for (let k = 0; k < 3; k++) addOuter(stretch, 1, at(F, k), at(F, k));

  // In bending, the geometric stiffness of the two faces cancels. Bracing spoils that, and so drags.
  const isBraced = stepper.bracedSteps > 0, geometric = min(theta, 1);
  const lastTension = bulk * (rows.volume - 1) + crush * min(rows.volume - CRUSHED, 0);
  const brace = isBraced ? compressionOf(lastStress) + abs(lastTension) : 0;
  const traction = at(SPARE, 0), lastTraction = at(SPARE, 1), spare = at(SPARE, 2);
  for (let a = 0, pair = 0; a < 4; a++) {
    const node = rows.node(a), g = rows.gradient(a), turned = at(TURNED, a), area = at(AREAS, a), force = element(stepper.forces, node);
    setProduct(traction, stress, g);
    combine(spare, F, traction);
    addTo(force, 1, spare);
    addTo(force, tension, area);
    setProduct(lastTraction, lastStress, g);
    for (let b = 0; b <= a; b++) {
      const block = b == a ? element(stepper.diagonal, node) : element(stepper.blocks, rows.slots[pair++]);
      if (stepper.freedom[node] == 0 || stepper.freedom[rows.node(b)] == 0) continue;
      const other = rows.gradient(b), overlap = inner(g, other);
      addBlock(block, theta * mu * overlap, stretch, geometric * (inner(lastTraction, other) + brace * overlap));
      addOuter(block, theta * mu, at(TURNED, b), turned);
      addOuter(block, theta * lambda, turned, at(TURNED, b));
      if (bulk + crush == 0) continue;
      addOuter(block, theta * (bulk + crush), area, at(AREAS, b));
      if (isBraced || b == a) continue;
      setCross(traction, other, g);
      combine(spare, F, traction);
      addSkew(block, geometric * lastTension, spare);
    }
  }
  const trace = xx + yy + zz, squares = xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz);
  return mu * squares + (lambda * trace * trace + bulk * (volume - 1) * (volume - 1) + crush * (volume - CRUSHED) * (volume - CRUSHED)) / 2;
}

function assemble(stepper: Stepper): f64 {
  const model = stepper.model, count = model.nodeCount;
  clear(stepper.forces, count);
  clear(stepper.diagonal, count);
  clear(stepper.blocks, model.columnStarts[count]);
  for (let i = 0; i < count; i++) addBlock(element(stepper.diagonal, i), 0, element(stepper.diagonal, i), model.masses[i]);
  let energy: f64 = 0;
  for (let tet = 0; tet < model.tetCount; tet++) energy += addTetrahedron(stepper, tet);
  return energy;
}

/** Linearises the constraints at `shape`, and factors. Returns h² times the elastic energy. */
export function factorStepper(stepper: Stepper): f64 {
  const model = stepper.model;
  let energy = assemble(stepper);
  if (factorBlocks(model, stepper.freedom, stepper.diagonal, stepper.blocks)) return energy;
  stepper.bracedSteps = BRACED_STEPS;
  energy = assemble(stepper);
  // Only a shape that is beyond f64 can fail again. With no factor, it keeps that shape for a step.
  if (!factorBlocks(model, stepper.freedom, stepper.diagonal, stepper.blocks)) {
    clear(stepper.diagonal, model.nodeCount);
    clear(stepper.blocks, model.columnStarts[model.nodeCount]);
  }
  return energy;
}

/** Turns `moves` from M·h·v + h²·f into d. */
export function solveStepper(stepper: Stepper): void {
  for (let i = 0; i < stepper.model.nodeCount; i++) addTo(element(stepper.moves, i), -1, element(stepper.forces, i));
  solveBlocks(stepper.model, stepper.diagonal, stepper.blocks, stepper.moves);
}

/** Keeps the multipliers of the step that `moves` makes. */
export function keepMultipliers(stepper: Stepper): void {
  const theta = stepper.weight;
  for (let tet = 0; tet < stepper.model.tetCount; tet++) {
    const rows = element(stepper.rows, tet);
    differentiate(F, rows, stepper.shape);
    differentiate(CHANGE, rows, stepper.moves);
    const x = at(F, 0), y = at(F, 1), z = at(F, 2), dx = at(CHANGE, 0), dy = at(CHANGE, 1), dz = at(CHANGE, 2);
    rows.xx = (inner(x, x) - 1) / 2 + theta * inner(x, dx);
    rows.yy = (inner(y, y) - 1) / 2 + theta * inner(y, dy);
    rows.zz = (inner(z, z) - 1) / 2 + theta * inner(z, dz);
    rows.xy = (inner(x, y) + theta * (inner(x, dy) + inner(y, dx))) / 2;
    rows.xz = (inner(x, z) + theta * (inner(x, dz) + inner(z, dx))) / 2;
    rows.yz = (inner(y, z) + theta * (inner(y, dz) + inner(z, dy))) / 2;
    rows.volume = findCofactors() + theta * (inner(at(COFACTORS, 0), dx) + inner(at(COFACTORS, 1), dy) + inner(at(COFACTORS, 2), dz));
  }
  stepper.hasMultipliers = 1;
}

/** The largest norm of a field's gradient. For a move, it is √2 times the turn of a tetrahedron that keeps its shape. */
export function steepestGradient(stepper: Stepper, field: Trio): f64 {
  let largest: f64 = 0;
  for (let tet = 0; tet < stepper.model.tetCount; tet++) {
    differentiate(CHANGE, element(stepper.rows, tet), field);
    largest = max(largest, inner(at(CHANGE, 0), at(CHANGE, 0)) + inner(at(CHANGE, 1), at(CHANGE, 1)) + inner(at(CHANGE, 2), at(CHANGE, 2)));
  }
  return sqrt(largest);
}
