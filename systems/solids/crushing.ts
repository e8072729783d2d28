// A solid that is squeezed flat usually lies still, and springs back when it is let go. One that has no answer thrashes for ever.
import { finish } from '../../geometry/slices.js';
import { volumesOf } from '../../geometry/solidShape.js';
import { SolidLayout as Layout } from '../../kernels/generated.js';
import type { SolidPart } from './solidBody.js';

/** It is crushed once, for this long, it has had under this share of its volume and kept moving at this many radii a second. */
const SECONDS = 3;
const VOLUME_SHARE = 0.25;
const SPEED = 10;
const SECONDS_PER_CHECK = 0.5;
/** Less distortion than this many radii cannot have taken that much volume. */
const LEAST_DISTORTION = 0.5;

function volumeShareOf({ address, stored, body }: SolidPart): number {
  const { heap } = body.arena;
  const { piece, nodeCount } = stored;
  const first = heap.getInt(address + Layout.nodes) >> 2;
  const positions = new Float64Array(3 * nodeCount).map((_, at) => heap.f32[first + at + Math.floor(at / 3)]);
  const [now, atRest] = [positions, piece.positions].map((each) =>
    finish(volumesOf({ ...piece, positions: each })).reduce((sum, volume) => sum + volume, 0),
  );
  return now / atRest;
}

export class Crushing {
  /** How many checks running have found it thrashing. */
  checks = 0;
  private seconds = 0;
  private topSpeed = 0;

  isFatal(part: SolidPart): boolean {
    const { heap, timestep } = part.body.layer.context;
    const { radius } = part.stored;
    this.topSpeed = Math.max(this.topSpeed, heap.f32[(part.address + Layout.speed) >> 2]);
    if ((this.seconds += timestep) < SECONDS_PER_CHECK) return false;
    const isThrashing = this.topSpeed > SPEED * radius && volumeShareOf(part) < VOLUME_SHARE;
    this.seconds = this.topSpeed = 0;
    this.checks = isThrashing ? (this.checks + 1) % (SECONDS / SECONDS_PER_CHECK) : 0;
    return isThrashing && this.checks === 0;
  }
}

/** After each step. */
export function isCrushed(part: SolidPart): boolean {
  const distortion = part.body.arena.heap.f32[(part.address + Layout.distortion) >> 2];
  if (distortion > LEAST_DISTORTION * part.stored.radius) part.crushing ??= new Crushing();
  else if (part.crushing?.checks === 0) part.crushing = undefined;
  return part.crushing?.isFatal(part) ?? false;
}
