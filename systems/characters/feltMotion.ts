// Splits a character's motion into what its cloth feels, and what carries the cloth along unfelt.
import {
  type Quaternion,
  type Vector,
  addScaled,
  copy,
  isEqual,
  length,
  normalizeQuaternion,
  quaternion,
  rotate,
  scale,
  subtract,
  vector,
  ZERO,
} from '../../geometry/vectors.js';

const scratch = vector();
const turn = quaternion();

/** Of either a shift or a turn, per step. A turn is its axis × the tangent of half its angle. */
export class FeltMotion {
  /** In this step, and in the last. */
  readonly unfelt = vector();
  readonly lastUnfelt = vector();
  private readonly felt = vector();

  get isCarrying(): boolean {
    return !isEqual(this.unfelt, ZERO) || !isEqual(this.lastUnfelt, ZERO);
  }

  /** What is felt heads for a share of the motion, and changes by at most `maxChange`. */
  follow(motion: Vector, share: number, maxChange: number): void {
    const { felt } = this;
    const change = length(addScaled(felt, motion, -share, scratch));
    if (change <= maxChange) scale(motion, share, felt);
    else addScaled(felt, scratch, -maxChange / change, felt);
    copy(this.unfelt, this.lastUnfelt);
    subtract(motion, felt, this.unfelt);
  }

  rotate(rotation: Quaternion): void {
    rotate(rotation, this.felt, this.felt);
    rotate(rotation, this.unfelt, this.unfelt);
  }

  /** For cloth that has been brought to a standstill. */
  stop(): void {
    copy(ZERO, this.felt);
    copy(ZERO, this.unfelt);
  }
}

/** The result is reused. */
export function turnAsRotation(tangent: Vector): Quaternion {
  copy(tangent, turn);
  turn.w = 1;
  return normalizeQuaternion(turn, turn);
}
