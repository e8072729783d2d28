// Blows that come with no contact: impulses at points, and blasts.
import { finish } from '../../geometry/slices.js';
import { addScaled, invert, length, pointAt, rotate, setPoint, subtract, vector } from '../../geometry/vectors.js';
import { GrainPieceLayout as Layout } from '../../kernels/grains/generated.js';
import { type Blast, blastLoads } from '../fracture/blast.js';
import { type Load, inWorld } from '../fracture/blow.js';
import type { GrainPiece } from './grainPiece.js';
import { distancesFrom, frameOf, motionOf, placesOf, setMotion } from './motion.js';

/** An impulse at a point is shared by the grains within this many radii of the nearest. */
const KICK_REACH = 4;
/** A blast's pressure is gathered into at most about this many cubes across a piece. */
const BLAST_CUBES = 12;

/** A view of the grains' velocities and spins within the frame. */
function wobbleOf({ address, grains, arena: { heap } }: GrainPiece): Float32Array {
  const first = heap.getInt(address + Layout.grainVelocities) >> 2;
  return heap.f32.subarray(first, first + 8 * grains.length);
}

/** Has the next step judge the present wobble as a blow, with this much more energy, J. */
export function noteKick(piece: GrainPiece, energy: number): void {
  piece.arena.heap.f32[(piece.address + Layout.kickEnergy) >> 2] += energy * piece.timestep * piece.timestep;
  piece.kick = wobbleOf(piece).slice();
}

/** One step stills a stiff piece. If it broke, this brings back a share of what a kick had set going, and returns whether any. */
export function resumeKick(piece: GrainPiece, kick: Float32Array | undefined, share: number): boolean {
  if (!kick || !(share > 0)) return false;
  const wobble = wobbleOf(piece);
  kick.forEach((value, at) => (wobble[at] += share * (value - wobble[at])));
  return true;
}

/** The loads are in the world. */
export function kickPiece(piece: GrainPiece, loads: Load[]): void {
  const { masses, body } = piece;
  const [places, motion, velocity] = [placesOf(piece), motionOf(piece), vector()];
  const reach = KICK_REACH * body.recipe.model.radius;
  for (const { point, impulse } of loads) {
    const distances = distancesFrom(places, point);
    const nearest = distances.reduce((least, distance) => Math.min(least, distance));
    const shares = distances.map((distance) => Math.max(1 - (distance - nearest) / reach, 0));
    const total = shares.reduce((sum, share, i) => sum + share * masses[i], 0);
    shares.forEach((share, i) => {
      if (share > 0)
        setPoint(
          motion.velocities,
          i,
          addScaled(pointAt(motion.velocities, i, velocity), impulse, share / total, velocity),
        );
    });
  }
  noteKick(piece, setMotion(piece, motion));
}

/** What a blast puts on its collision surface, as that is now bent. In the world. */
export function blastLoadsOn(piece: GrainPiece, blast: Blast): Load[] {
  const { address, hull, radius, body, arena } = piece;
  const { position, rotation } = frameOf(piece);
  const center = rotate(invert(rotation), subtract(blast.center, position));
  if (length(center) > blast.radius + 2 * radius) return [];
  const nodes = arena.heap.getInt(address + Layout.nodes) >> 2;
  const positions = new Float64Array(hull.positions.length).map(
    (_, at) => arena.heap.f32[nodes + at + Math.floor(at / 3)],
  );
  const spacing = 2 * Math.max(body.recipe.model.radius, radius / BLAST_CUBES);
  const loads = finish(blastLoads({ positions, indices: hull.indices }, { ...blast, center }, spacing));
  return loads.map((load) => inWorld({ position, rotation }, load));
}
