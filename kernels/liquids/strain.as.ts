// Goo: Goktekin, "Animating Viscoelastic Fluids". A strain with no rest shape grows with the flow, turns with it and creeps.
//
//   Dε/Dt = D + W·ε − ε·W − α·(ε/|ε|)·max(0, |ε| − γ)    eq. 2.23, with ε kept free of trace
//
// Particles carry it. Each meets the grid at the one cell and the three edges that are nearest, both ways.
import { forQuads } from '../grid/chunks.as';
import { Quad, VELOCITY, along, isPositive, read, valueAt, vectorAt, write } from '../grid/quad.as';
import { Vectors } from '../math/arrays.as';
import { allX, allY, allZ, choose, dot, getX, getY, getZ, higher, smaller, splat, sumLanes, xyz } from '../math/lanes.as';
import { messageAddress } from '../message.as';
import { forEach } from '../threads.as';
import { blockCount, blockStart } from './blocks.as';
import { Kind, Liquid } from './liquid.as';
import { solidityOf } from './materials.as';
import { DIRECTION, GRIP, INVERSE, NORMAL, PRODUCT, RESIDUAL, SHEAR, SOLUTION, skewOf, stretchOf, viscous } from './stress.as';

/** Beyond this the strain of a step could not be trusted. */
const MOST_STRAIN: f32 = 2;
/** A site with this many particles is full. */
const FULL_COUNT: f32 = 7;
// While the stress is being summed: how many particles each edge has, and each cell. Afterwards: the edges' spins.
const EDGE_COUNT = PRODUCT, CELL_COUNT = RESIDUAL, SPIN = DIRECTION;

/** The cells that own a particle's edges along x, y and z. */
let edgeX: usize = 0, edgeY: usize = 0, edgeZ: usize = 0;

/** Returns the particle's own cell. @inline */
function findSites(liquid: Liquid, i: i32, strides: v128): usize {
  const position = liquid.positions[i], index = liquid.homes[i], steps = v128.and(f32x4.ge(position - f32x4.floor(position), splat(0.5)), strides);
  const x = i32x4.extract_lane(steps, 0), y = i32x4.extract_lane(steps, 1), z = i32x4.extract_lane(steps, 2);
  edgeX = liquid.cellAt(index + y + z);
  edgeY = liquid.cellAt(index + x + z);
  edgeZ = liquid.cellAt(index + x + y);
  return liquid.cellAt(index);
}

/** @inline */
function addAt(at: usize, value: f32): void { store<f32>(at, load<f32>(at) + value); }

/** @inline */
function averageEdge(quad: Quad, axis: i32): void {
  const grip = read(quad, along(GRIP, axis));
  write(quad, along(SHEAR, axis), (read(quad, along(SHEAR, axis)) * grip) / higher(read(quad, along(EDGE_COUNT, axis)) * grip, splat(FULL_COUNT)));
}

/** Sets the quads' stress to the elastic one, 2Gε, as an impulse. It must be zero, as must the products and residuals. */
export function splatStrains(liquid: Liquid): void {
  const strains = liquid.strains, strides = liquid.strides, scale = (liquid.seconds * liquid.cellSize * liquid.cellSize * 2) / liquid.cellMass;
  for (let i = 0, count = liquid.count; i < count; i++) {
    const cell = findSites(liquid, i, strides), modulus = splat(liquid.kindAt(i).shearModulus * scale);
    const normal = strains[2 * i] * modulus, shear = strains[2 * i + 1] * modulus;
    addAt(cell + NORMAL, getX(normal));
    addAt(cell + along(NORMAL, 1), getY(normal));
    addAt(cell + along(NORMAL, 2), getZ(normal));
    addAt(cell + CELL_COUNT, 1);
    addAt(edgeX + SHEAR, getX(shear));
    addAt(edgeY + along(SHEAR, 1), getY(shear));
    addAt(edgeZ + along(SHEAR, 2), getZ(shear));
    addAt(edgeX + EDGE_COUNT, 1);
    addAt(edgeY + along(EDGE_COUNT, 1), 1);
    addAt(edgeZ + along(EDGE_COUNT, 2), 1);
  }
  for (let quad = liquid.first; quad != liquid.end; quad = liquid.next(quad)) {
    const each = v128.and(splat(1) / higher(read(quad, CELL_COUNT), splat(FULL_COUNT)), viscous(quad).bearsLoad);
    for (let axis = 0; axis < 3; axis++) {
      write(quad, along(NORMAL, axis), read(quad, along(NORMAL, axis)) * each);
      averageEdge(quad, axis);
    }
  }
}

/**
 * Takes a step's strain, as normal and shear parts, and its rotation vector. The strain is turned by the Cayley form of
 * that, which is a true rotation, with half of the step's strain added before and half after. It decays exactly.
 * @inline
 */
function evolve(strain: Vectors, stretch: v128, shear: v128, angle: v128, kind: Kind, kept: f32): void {
  const half = splat(0.5), d = strain[0] + stretch * half, s = strain[1] + shear * half, g = angle * half;
  // Q = I + c·([g]× + g·gᵀ − g²·I), by columns.
  const square = dot(g, g), c = splat(2 / (1 + square)), cg = c * g, one = splat(1) - c * splat(square), n = -cg;
  const x = cg * allX(g) + v128.shuffle<f32>(v128.shuffle<f32>(one, cg, 0, 6, 7, 7), n, 0, 1, 5, 3);
  const y = cg * allY(g) + v128.shuffle<f32>(v128.shuffle<f32>(one, cg, 0, 0, 4, 7), n, 6, 1, 2, 3);
  const z = cg * allZ(g) + v128.shuffle<f32>(v128.shuffle<f32>(one, cg, 5, 0, 0, 7), n, 0, 4, 2, 3);
  // The columns of Q·ε, and then the two parts of Q·ε·Qᵀ.
  const a = x * allX(d) + y * allZ(s) + z * allY(s), b = x * allZ(s) + y * allY(d) + z * allX(s), e = x * allY(s) + y * allX(s) + z * allZ(d);
  let normal = a * x + b * y + e * z + stretch * half;
  const sheared = firstOfPair(a) * secondOfPair(x) + firstOfPair(b) * secondOfPair(y) + firstOfPair(e) * secondOfPair(z) + shear * half;
  normal = xyz(normal - splat(sumLanes(normal) / 3));
  const size = sqrt(sumLanes(normal * normal + (sheared + sheared) * sheared)), limit = kind.yieldStrain;
  const scale = splat(size > limit || size > MOST_STRAIN ? (kept * smaller(size > limit ? limit + (size - limit) * kind.creepKept : size, MOST_STRAIN)) / size : kept);
  strain[0] = normal * scale;
  strain[1] = sheared * scale;
}

/** The components y, x, x and z, z, y, whose products are yz, xz and xy. @inline */
function firstOfPair(v: v128): v128 { return v128.shuffle<f32>(v, v, 1, 0, 0, 3); }
/** @inline */
function secondOfPair(v: v128): v128 { return v128.shuffle<f32>(v, v, 2, 2, 1, 3); }

/** @inline */
function setEdgeRates(quad: Quad, axis: i32, a: i32, b: i32, reach: v128): void {
  const scale = read(quad, along(GRIP, axis)) * reach * splat(0.5), forth = skewOf(quad, SOLUTION, b, a), back = skewOf(quad, SOLUTION, a, b);
  write(quad, along(SHEAR, axis), (forth + back) * scale);
  write(quad, along(SPIN, axis), (forth - back) * scale);
}

function takeVelocities(liquid: Liquid, first: Quad, end: Quad): void {
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    for (let axis = 0; axis < 3; axis++)
      write(quad, along(SOLUTION, axis), choose(isPositive(read(quad, along(INVERSE, axis))), read(quad, along(VELOCITY, axis)), read(quad, along(SOLUTION, axis))));
  }
}

function findRates(liquid: Liquid, first: Quad, end: Quad): void {
  const reach = splat(liquid.seconds / liquid.cellSize);
  for (let quad = first; quad != end; quad = liquid.next(quad)) {
    const scale = v128.and(reach, viscous(quad).bearsLoad);
    write(quad, NORMAL, stretchOf(quad, SOLUTION, 0) * scale);
    write(quad, along(NORMAL, 1), stretchOf(quad, SOLUTION, 1) * scale);
    write(quad, along(NORMAL, 2), stretchOf(quad, SOLUTION, 2) * scale);
    setEdgeRates(quad, 0, 1, 2, reach);
    setEdgeRates(quad, 1, 2, 0, reach);
    setEdgeRates(quad, 2, 0, 1, reach);
  }
}

function strainBlock(b: i32, argument: usize): void {
  const liquid = changetype<Liquid>(argument), strides = liquid.strides;
  for (let i = blockStart(liquid, b), end = blockStart(liquid, b + 1); i < end; i++) {
    const kind = liquid.kindAt(i);
    if (kind.shearModulus == 0) continue;
    const stretch = vectorAt(findSites(liquid, i, strides), NORMAL);
    const shear = f32x4(valueAt(edgeX, SHEAR), valueAt(edgeY, along(SHEAR, 1)), valueAt(edgeZ, along(SHEAR, 2)), 0);
    const angle = f32x4(valueAt(edgeX, SPIN), valueAt(edgeY, along(SPIN, 1)), valueAt(edgeZ, along(SPIN, 2)), 0);
    evolve(liquid.strains.from(2 * i), stretch, shear, angle, kind, kind.meltingPoint > -Infinity ? solidityOf(kind, liquid.temperatures[i]) : 1);
  }
}

/** After the projection. */
export function updateStrains(liquid: Liquid): void {
  forQuads(liquid, takeVelocities);
  forQuads(liquid, findRates);
  forEach(strainBlock, blockCount(liquid), liquid);
}

/** One particle's step under a given flow: the message's u, v and w are the three arguments of `evolve`. */
export function evolveStrain(liquid: Liquid, i: i32): void {
  const message = messageAddress();
  evolve(liquid.strains.from(2 * i), message.u, message.v, message.w, liquid.kindAt(i), 1);
}
