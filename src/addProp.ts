import { addComponent } from 'bitecs';
import { propShapeOf } from '../geometry/propShape.js';
import { finish } from '../geometry/slices.js';
import { boundsOf, vertexNormals } from '../geometry/triangles.js';
import { weld } from '../geometry/weld.js';
import { adding } from '../systems/containment/atomic.js';
import { MODES, PropBody, type PropMode, type PropRecipe } from '../systems/props/propBody.js';
import { BODY_OPTIONS, type BodyOptions, checkBodyOptions } from './bodyOptions.js';
import { checkFlag, checkInteger, checkOptions, checkRange, refuse, show } from './checks.js';
import { type Physics, engineOf } from './engine.js';
import { type MeshData, checkMesh, checkScale, checkSize, scalePositions } from './meshChecks.js';

export interface PropOptions extends BodyOptions {
  /** Any triangle mesh: closed, open or flat. All its pieces move as one. */
  mesh: MeshData;
  /** How it may deform, besides denting: not at all, by stretch and shear, or by bend and twist too. Default 'quadratic'. */
  mode?: PropMode;
  /** Of its free wobble, Hz. Lower is softer, and sags more. Default 8 for a prop 0.3 m across, less for a larger one, and 5 times that in rigid mode. */
  frequency?: number;
  /** How fast a dent springs back, Hz. Higher takes more substeps. Default 5 times the default `frequency`. In rigid mode all wobble is dents, so use `frequency`. */
  dentFrequency?: number;
  /** Of the wobble, as a share of critical, from 0 to 1. Default 0.1, or 0.4 in rigid mode. */
  dampingRatio?: number;
  /** Whether it bulges when squashed. Default true. */
  keepVolume?: boolean;
  /** kg. Default: that of the water that it would hold, or that would cover it 2 mm deep. */
  mass?: number;
  /** About how many points to simulate and collide, from 8 to 2000. Default 80. More follow the mesh more closely, but cost more, and each dents more easily. */
  targetPoints?: number;
}

const CALL = 'addProp';
const OPTIONS = [
  'mesh',
  'mode',
  'frequency',
  'dentFrequency',
  'dampingRatio',
  'keepVolume',
  'mass',
  'targetPoints',
  ...BODY_OPTIONS,
];
const MAX_TRIANGLES = 200_000;
const MAX_POINTS = 5000;
const [LEAST_FREQUENCY, GREATEST_FREQUENCY] = [0.01, 1000];
/** The default frequency, Hz, at a size, m. It goes as 1 / √size, so that any prop sags by the same share of itself. */
const [FREQUENCY, AT_SIZE] = [8, 0.3];
const DENT_FACTOR = 5;
/** kg/m³ and m. */
const [DENSITY, LEAST_DEPTH] = [1000, 0.002];

type Matching = Pick<PropRecipe, 'mode' | 'wobbleRate' | 'dentRate' | 'damping' | 'keepVolume'>;

function checkMatching(options: PropOptions, size: number): Matching {
  const { mode = 'quadratic', dampingRatio = mode === 'rigid' ? 0.4 : 0.1, keepVolume = true } = options;
  if (!MODES.includes(mode)) refuse(CALL, `mode must be one of ${MODES.join(', ')}`, show(mode), 'Or leave it out.');
  const isRigid = mode === 'rigid';
  if (isRigid && options.dentFrequency !== undefined)
    refuse(CALL, 'dentFrequency applies only to the other modes', 'it with rigid', 'Use frequency.', TypeError);
  const usual = FREQUENCY * Math.sqrt(AT_SIZE / size);
  const { frequency = isRigid ? DENT_FACTOR * usual : usual } = options;
  checkRange(CALL, 'frequency', frequency, LEAST_FREQUENCY, GREATEST_FREQUENCY, 'It is in Hz: try 8.');
  const { dentFrequency = isRigid ? frequency : Math.max(DENT_FACTOR * usual, frequency) } = options;
  checkRange(
    CALL,
    'dentFrequency',
    dentFrequency,
    frequency,
    GREATEST_FREQUENCY,
    'It is in Hz, and at least frequency.',
  );
  return {
    mode,
    wobbleRate: 2 * Math.PI * frequency,
    dentRate: 2 * Math.PI * dentFrequency,
    damping: checkRange(CALL, 'dampingRatio', dampingRatio, 0, 1, 'It is a share of critical damping: try 0.1.'),
    keepVolume: checkFlag(CALL, 'keepVolume', keepVolume),
  };
}

/** Makes a cheap body that only wobbles, by shape matching, and returns its entity. */
export function addProp(physics: Physics, options: PropOptions): number {
  const { layer, world, components } = engineOf(CALL, physics);
  checkOptions(CALL, 'options', options, OPTIONS);
  const given = checkMesh(CALL, 'mesh', options.mesh, MAX_TRIANGLES, 'Simplify the mesh first.');
  const launch = checkBodyOptions(CALL, { ...options, selfCollision: options.selfCollision ?? false }, given.positions);
  const scale = checkScale(CALL, options.scale ?? 1);
  const { targetPoints = 80 } = options;
  checkInteger(CALL, 'targetPoints', targetPoints, 8, 2000, 'From 30 to 200 suits most models.');
  if (options.mass !== undefined) checkRange(CALL, 'mass', options.mass, 1e-6, 1e9, 'It is in kilograms.');
  const positions = scalePositions(given.positions, scale);
  const welded = finish(weld({ positions, indices: given.indices }));
  checkSize(CALL, 'mesh', welded.positions, welded.indices);
  const matching = checkMatching(options, boundsOf(welded.positions, welded.indices).size);

  const shape = propShapeOf(welded, positions, targetPoints);
  if (shape.shares.length > MAX_POINTS)
    refuse(
      CALL,
      `mesh must simplify to at most ${MAX_POINTS} points`,
      String(shape.shares.length),
      'Join its pieces, or remove the small ones.',
    );
  const factors = [scale.x, scale.y, scale.z];
  const normals = (given.normals ?? finish(vertexNormals(given))).map((value, i) => value / factors[i % 3]);
  return adding(layer, () => {
    const body = new PropBody(layer, {
      ...matching,
      shape,
      mesh: { positions, normals, indices: given.indices },
      pinned: launch.pinned,
      mass: options.mass ?? DENSITY * Math.max(shape.volume, LEAST_DEPTH * shape.area),
    });
    return body.enter(launch, (entity) => addComponent(world, entity, components.Prop));
  });
}
