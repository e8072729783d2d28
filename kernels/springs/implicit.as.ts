// Implicit Euler for a spring network, linearised once at the start of the substep (eq. 3.28).
//
// The points first move freely, by d. What the springs add to that is the δ of
//   (M + B)·δ = h²·f − B·d        B = −h²·∂f/∂x − h·∂f/∂v
// M comes from the points' fourth lanes, so a point that an attachment has braced brings the mass that it carries.
import { Vectors, element } from '../math/arrays.as';
import { allW, allX, allY, allZ, dot, getX, getY, getZ, larger, length, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { advanceUnder, inverseMassOf } from '../particles/particles.as';
import { LEAST_LENGTH, Network } from './network.as';

/** The solve stops when its error, by the preconditioner's measure, is this share of the size of δ. */
const TOLERANCE: f32 = 0.01;
/** With none, a resting network would drift up to the tolerance and then twitch. */
const LEAST_ITERATIONS = 2;
const MOST_ITERATIONS = 100;

export function advanceFreely(network: Network): void {
  network.work.copy(network.points, network.nodeCount);
  advanceUnder(network, network.impulses);
}

/** @inline */
function timesBlock(block: v128, v: v128): v128 {
  return xyz(block) * splat(dot(block, v)) + v * allW(block);
}

/** Fills in the blocks and the preconditioner, and leaves the right side in `impulses` and the masses in `masses`. */
function linearise(network: Network, starts: Vectors, moves: Vectors, masses: Vectors): void {
  const ends = network.ends, impulses = network.impulses, own = network.preconditioner, h = network.substepSeconds;
  for (let i = 0, count = network.nodeCount; i < count; i++) {
    const w = inverseMassOf(network.points[i]), mass: f32 = w > 0 ? 1 / w : 0;
    masses[i] = splat(mass);
    moves[i] = network.strides[i] + xyz(network.points[i] - network.advanced[i]);
    element(own, i).set(f32x4(mass, 0, 0, 0), f32x4(0, mass, 0, 0), f32x4(0, 0, mass, 0));
  }
  for (let s = 0, count = network.springCount; s < count; s++) {
    const a = ends[2 * s], b = ends[2 * s + 1], spring = network.springs[s], k = h * h * getX(spring);
    const span = xyz(starts[b] - starts[a]), size = length(span), inverse: f32 = 1 / (size + LEAST_LENGTH);
    // Eq. 3.32. The sideways term of a compressed spring is negative, and would make the system indefinite.
    const tension = k * (size - getZ(spring)) * inverse, sideways = larger(tension, 0);
    const u = span * splat(inverse * sqrt(larger(k - sideways, 0) + h * getY(spring))), block = f32x4.replace_lane(u, 3, sideways);
    const pull = span * splat(tension) + timesBlock(block, moves[b] - moves[a]);
    network.blocks[s] = block;
    impulses[a] = impulses[a] + pull;
    impulses[b] = impulses[b] - pull;
    const x = u * allX(u) + f32x4(sideways, 0, 0, 0), y = u * allY(u) + f32x4(0, sideways, 0, 0), z = u * allZ(u) + f32x4(0, 0, sideways, 0);
    const first = element(own, a), second = element(own, b);
    first.set(first.x + x, first.y + y, first.z + z);
    second.set(second.x + x, second.y + y, second.z + z);
  }
  for (let i = 0, count = network.nodeCount; i < count; i++) {
    if (getX(masses[i]) > 0) element(own, i).invertSymmetric();
    else element(own, i).set(zero(), zero(), zero());
  }
}

/** Stores (M + B)·v, and returns v·(M + B)·v. */
function multiply(network: Network, masses: Vectors, v: Vectors, product: Vectors): f32 {
  const ends = network.ends, blocks = network.blocks;
  let sum = zero();
  for (let i = 0, count = network.nodeCount; i < count; i++) {
    product[i] = v[i] * masses[i];
    sum = sum + v[i] * v[i] * masses[i];
  }
  for (let s = 0, count = network.springCount; s < count; s++) {
    const a = ends[2 * s], b = ends[2 * s + 1], difference = v[a] - v[b], pull = timesBlock(blocks[s], difference);
    product[a] = product[a] + pull;
    product[b] = product[b] - pull;
    sum = sum + pull * difference;
  }
  return sumLanes(sum);
}

/** Preconditioned conjugate gradients. A pinned node's preconditioner is zero, so it never moves. */
export function solveSprings(network: Network): void {
  const count = network.nodeCount, own = network.preconditioner, solution = network.corrections, residual = network.impulses;
  const steered = network.work, direction = steered.from(count), product = direction.from(count), masses = product.from(count);
  linearise(network, network.work, direction, masses);

  // The first direction is the last answer. The best step along it can do no harm, whatever has happened since.
  let slopes = zero();
  for (let i = 0; i < count; i++) {
    direction[i] = v128.and(solution[i], f32x4.gt(masses[i], zero()));
    solution[i] = zero();
    slopes = slopes + direction[i] * residual[i];
  }
  let slope = sumLanes(slopes);
  const tolerance = TOLERANCE * network.toleranceScale;
  for (let iteration = 0; ; iteration++) {
    const curvature = multiply(network, masses, direction, product), stride = splat(curvature > 1e-36 ? slope / curvature : 0);
    let errors = zero(), sizes = zero();
    for (let i = 0; i < count; i++) {
      const left = residual[i] - product[i] * stride, found = solution[i] + direction[i] * stride, next = element(own, i).times(left);
      solution[i] = found;
      residual[i] = left;
      steered[i] = next;
      errors = errors + left * next;
      sizes = sizes + found * found * masses[i];
    }
    const error = sumLanes(errors);
    if (!(error > 1e-36) || iteration == MOST_ITERATIONS) break;
    if (iteration >= LEAST_ITERATIONS && error < tolerance * tolerance * sumLanes(sizes)) break;
    const kept = splat(iteration == 0 ? 0 : error / slope);
    for (let i = 0; i < count; i++) direction[i] = steered[i] + direction[i] * kept;
    slope = error;
  }

  // What is left unsolved must not push a free network as a whole.
  let momentum = zero(), mass = zero();
  for (let i = 0; i < count; i++) {
    momentum = momentum + solution[i] * masses[i];
    mass = mass + masses[i];
  }
  const drift = network.pinCount == 0 ? momentum / mass : zero();
  for (let i = 0; i < count; i++) network.points[i] = network.points[i] + (solution[i] - drift);
  residual.clear(count);
  // An answer beyond f32 must not become the next guess.
  if (!(length(momentum) < Infinity)) solution.clear(count);
}
