import { addComponent } from 'bitecs';
import { withStrands } from '../geometry/strands.js';
import { length, pointAt, subtract } from '../geometry/vectors.js';
import { adding } from '../systems/containment/atomic.js';
import { substepsAt } from '../systems/particles/pace.js';
import { MAX_SUBSTEPS, NetworkBody, type Stepping } from '../systems/springs/networkBody.js';
import { INTEGRATORS, type Integrator, type Springs, fastestOf, ratesOf } from '../systems/springs/stability.js';
import { prestressNetwork } from '../systems/springs/prestress.js';
import { SagFreeStart } from '../systems/sag/sagFreeStart.js';
import { BODY_OPTIONS, type BodyOptions, checkBodyOptions } from './bodyOptions.js';
import { checkInteger, checkOptions, checkRange, refuse, show } from './checks.js';
import { checkSagFree } from './checkSagFree.js';
import { type Physics, engineOf } from './engine.js';
import { checkFinite, checkIndices, checkLength, checkScale, checkSize, scalePositions } from './meshChecks.js';

export interface SpringsOptions extends BodyOptions {
  /** Packed x, y, z. They are the body's vertices. */
  points: ArrayLike<number>;
  /** Two points a spring. */
  pairs: ArrayLike<number>;
  /** N/m: one number, or one for each spring. */
  stiffness: number | ArrayLike<number>;
  /** kg: that of the whole, which is spread along the springs, or one for each point. */
  mass: number | ArrayLike<number>;
  /** Along the spring, N·s/m: one number, or one for each. Default: a tenth of critical for the spring's two points. */
  damping?: number | ArrayLike<number>;
  /** m, whatever the `scale`: one number, or one for each spring. Default: as they start. Shorter ones make a web taut. */
  restLengths?: number | ArrayLike<number>;
  /** Three points a triangle. They have no mass or stiffness, but collide, so that nothing slips between the strands. */
  faces?: ArrayLike<number>;
  /** The radius of a strand, m. Default 0.005, or a tenth of the mean spring's length if that is less. */
  radius?: number;
  /** Default 'backward-euler', which is stable at any stiffness, and damps fast vibrations. The others need more substeps the stiffer the springs. */
  integrator?: Integrator;
  /** Fixes how many a step takes, from 1 to 1000. Default: enough for the integrator to be stable, and more under load. */
  substeps?: number;
  /** Makes it hold the shape that it is given, under gravity and against what it touches in its first step. See `getSagReport`. Default false. */
  sagFree?: boolean;
}

const CALL = 'addSprings';
const OPTIONS = [
  'points',
  'pairs',
  'stiffness',
  'mass',
  'damping',
  'restLengths',
  'faces',
  'radius',
  'integrator',
  'substeps',
  'sagFree',
  ...BODY_OPTIONS,
];
const MAX_COUNT = 100_000;
const DAMPING_RATIO = 0.1;
/** It stands in for still air, which is all that slows a strand's swinging. */
const DRAG = 0.5;
const [THICKNESS, THICKNESS_SHARE] = [0.005, 0.1];
/** Substeps a second. */
const [LEAST_RATE, GREATEST_IMPLICIT_RATE] = [240, 2400];
/** The most that ω·h should be for the implicit solve to converge, and for contacts, which it does not see, to feel the springs. */
const [SOLVE_PHASE, CONTACT_PHASE] = [20, 2];

/** One number for all, or one for each of `count` things. */
function checkEach(
  name: string,
  given: number | ArrayLike<number>,
  [count, things]: [number, string],
  [least, most]: [number, number],
  wayOut: string,
): Float64Array {
  if (typeof given !== 'object' || given === null)
    return new Float64Array(count).fill(checkRange(CALL, name, given, least, most, wayOut));
  if (given.length !== count)
    refuse(CALL, `${name} must be a number, or have one for each of the ${count} ${things}`, show(given), wayOut);
  return Float64Array.from(given, (value) => checkRange(CALL, `each of ${name}`, value, least, most, wayOut));
}

/** Groups of `size` points, all different. */
function checkGroups(name: string, given: ArrayLike<number>, size: number, pointCount: number): Uint32Array {
  checkLength(CALL, name, given, size, MAX_COUNT, 'Use a coarser network.');
  checkIndices(CALL, name, given, pointCount);
  const groups = new Uint32Array(given);
  const twice = groups.findIndex((point, at) => point === groups[at - (at % size) + ((at + 1) % size)]);
  if (twice >= 0)
    refuse(
      CALL,
      `each of ${name} must join different points`,
      `point ${groups[twice]} twice at index ${twice}`,
      'Remove that one.',
    );
  return groups;
}

function checkMasses(given: SpringsOptions['mass'], ends: Uint32Array, spans: Float64Array, count: number) {
  // A spring that starts with no length still has some mass.
  const least = spans.reduce((sum, span) => sum + span) / spans.length / 10;
  const shares = new Float64Array(count);
  ends.forEach((point, at) => (shares[point] += Math.max(spans[at >> 1], least)));
  if (shares.includes(0))
    refuse(CALL, 'every point must be on a spring', `point ${shares.indexOf(0)} on none`, 'Join it, or remove it.');
  const masses = checkEach('mass', given, [count, 'points'], [1e-9, 1e9], 'It is in kilograms.');
  const total = shares.reduce((sum, share) => sum + share);
  return typeof given === 'number' ? shares.map((share) => (given * share) / total) : masses;
}

function checkSprings(options: SpringsOptions, ends: Uint32Array, spans: Float64Array, masses: Float64Array): Springs {
  const each: [number, string] = [spans.length, 'springs'];
  const stiffnesses = checkEach('stiffness', options.stiffness, each, [0, 1e9], 'It is in N/m: try 1000.');
  const dampings =
    options.damping === undefined
      ? stiffnesses.map(
          (k, s) => 2 * DAMPING_RATIO * Math.sqrt(k / (1 / masses[ends[2 * s]] + 1 / masses[ends[2 * s + 1]])),
        )
      : checkEach('damping', options.damping, each, [0, 1e9], 'It is in N·s/m.');
  const restLengths = checkEach('restLengths', options.restLengths ?? spans, each, [0, 2000], 'They are in metres.');
  return { ends, stiffnesses, dampings, restLengths };
}

function checkStepping(
  { integrator = 'backward-euler', substeps }: SpringsOptions,
  springs: Springs,
  inverseMasses: Float64Array,
  timestep: number,
): Stepping {
  if (!INTEGRATORS.includes(integrator))
    refuse(CALL, `integrator must be one of ${INTEGRATORS.join(', ')}`, show(integrator), 'Or leave it out.');
  const { least, stable } = ratesOf(integrator, springs, inverseMasses);
  const wayOut = "Use 'backward-euler', softer springs or more mass.";
  if (substeps !== undefined) {
    checkInteger(CALL, 'substeps', substeps, 1, MAX_SUBSTEPS, 'Leave it out to have it chosen.');
    const fewest = substepsAt(least, timestep);
    if (substeps < fewest)
      refuse(CALL, `substeps must be at least ${fewest} for ${integrator} on these springs`, String(substeps), wayOut);
  } else if (stable === Infinity) {
    refuse(
      CALL,
      `${integrator} gains energy at any substep unless every spring is damped`,
      'a damping of 0',
      "Give some damping, or use 'verlet'.",
    );
  } else if (substepsAt(stable, timestep) > MAX_SUBSTEPS) {
    const got = `springs that need ${substepsAt(stable, timestep)}`;
    refuse(CALL, `${integrator} must be stable within ${MAX_SUBSTEPS} substeps`, got, wayOut);
  }
  const omega = integrator === 'backward-euler' && substeps === undefined ? fastestOf(springs, inverseMasses) : 0;
  return {
    integrator,
    substeps,
    stableRate: stable,
    rate: Math.max(LEAST_RATE, stable, Math.min(omega / SOLVE_PHASE, GREATEST_IMPLICIT_RATE)),
    companyRate: Math.min(omega / CONTACT_PHASE, GREATEST_IMPLICIT_RATE),
  };
}

/** Makes a net or a web of point masses and springs, and returns its entity. */
export function addSprings(physics: Physics, options: SpringsOptions): number {
  const engine = engineOf(CALL, physics);
  const { layer, world, components, rigid } = engine;
  checkOptions(CALL, 'options', options, OPTIONS);
  const { points } = options;
  checkLength(CALL, 'points', points, 3, MAX_COUNT, 'Use a coarser network.');
  checkFinite(CALL, 'points', points);
  const count = points.length / 3;
  const sagFree = checkSagFree(CALL, options.sagFree, count);
  const ends = checkGroups('pairs', options.pairs, 2, count);
  const faces = options.faces === undefined ? new Uint32Array(0) : checkGroups('faces', options.faces, 3, count);
  const launch = checkBodyOptions(CALL, { ...options, drag: options.drag ?? DRAG }, points);
  const rest = scalePositions(points, checkScale(CALL, options.scale ?? 1));
  checkSize(CALL, 'points', rest, ends);

  const spans = new Float64Array(ends.length / 2).map((_, s) =>
    length(subtract(pointAt(rest, ends[2 * s]), pointAt(rest, ends[2 * s + 1]))),
  );
  const spacing = spans.reduce((sum, span) => sum + span) / spans.length;
  if (spacing === 0) refuse(CALL, 'some spring must start with a length', 'none that does', 'Check points and pairs.');
  const masses = checkMasses(options.mass, ends, spans, count);
  const springs = checkSprings(options, ends, spans, masses);
  const pinned = [...new Set(launch.pinned)];
  const inverseMasses = masses.map((mass) => 1 / mass);
  for (const point of pinned) inverseMasses[point] = 0;
  const stepping = checkStepping(options, springs, inverseMasses, rigid.timestep);
  const { radius = Math.min(THICKNESS, THICKNESS_SHARE * spacing) } = options;
  checkRange(CALL, 'radius', radius, 1e-6, 1, 'It is in metres: try 0.005.');

  const triangles = withStrands(faces, ends);
  const vertices = {
    nodes: new Int32Array(count).map((_, point) => point),
    sides: new Float32Array(count).fill(1),
    indices: triangles.slice(),
  };
  const shape = { rest, masses, triangles, pinned, vertices, spacing, thickness: radius };
  return adding(layer, () => {
    const body = new NetworkBody(layer, shape, springs, stepping);
    return body.enter(launch, (entity) => {
      addComponent(world, entity, components.Springs);
      if (sagFree) engine.subject(SagFreeStart).add(entity, prestressNetwork);
    });
  });
}
