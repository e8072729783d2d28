// Turns the poses that a game gives, a frame at a time, into a pose for each end of each fixed step.
import { areEqual, columnOf, moveAll, moveBetween, rotationOf } from '../../geometry/affine.js';
import { ZERO, addScaled, copy, dot, length, quaternion, scale, subtract, vector } from '../../geometry/vectors.js';
import type { Clock } from '../clock.js';

/** The root has been teleported if it strays from its course by this many metres a step, or turns by a sixth of a circle. */
const JUMP_DISTANCE = 0.5;
const JUMP_HALF_COSINE = Math.sqrt(3) / 2;

const move = new Float64Array(16);
const [travel, scratch] = [vector(), vector()];
const [before, after] = [quaternion(), quaternion()];

/** Times are those of the clock, in steps. */
export class Skeleton {
  /** Where the step in progress, or else the last, takes the bones from and to. */
  readonly start: Float64Array;
  readonly end: Float64Array;
  /** Whether that step started somewhere other than where the one before it ended. */
  hasJumped = false;
  /** Has the next step start where the root now is. */
  mustJump = false;
  /** The last pose given, and whether it is one that the game draws. */
  readonly latest: Float64Array;
  isShown = true;
  /** Whether the next step is to guess past `latest`, as the pose for its frame comes only after it. */
  isLate = false;
  /** NaN for a pose that belongs to the frame which the next `step` call brings. */
  private latestTime: number;
  private givenTime = -Infinity;
  private givenForStep = -1;
  private readonly earlier: Float64Array;
  private earlierTime: number;
  /** The game's pose at the end of the last step, and room for that of the step before. */
  private readonly sampled: Float64Array;
  private readonly lastSampled: Float64Array;
  /** The root's last move per step: as given, and as simulated. */
  private readonly givenTravel = vector();
  private readonly sweptTravel = vector();

  constructor(
    private readonly clock: Clock,
    matrices: ArrayLike<number>,
    readonly root: number,
    private readonly redraw: (skeleton: Skeleton) => void,
  ) {
    const pose = (): Float64Array => Float64Array.from(matrices);
    [this.start, this.end, this.latest] = [pose(), pose(), pose()];
    [this.earlier, this.sampled, this.lastSampled] = [pose(), pose(), pose()];
    this.earlierTime = this.latestTime = clock.time;
  }

  get boneCount(): number {
    return this.latest.length / 16;
  }

  /** The pose at the end of the frame that the next `step` call brings. */
  poseNextFrame(matrices: ArrayLike<number>): void {
    const now = this.clock.time;
    if (now > this.givenTime) this.keepAsEarlier(now);
    this.givenTime = now;
    this.take(matrices, NaN, true);
  }

  /** The pose of the frame that is being stepped or drawn. */
  poseThisFrame(matrices: ArrayLike<number>): void {
    const now = this.clock.time;
    if (now > this.latestTime) this.keepAsEarlier(this.latestTime);
    this.take(matrices, now, true);
  }

  /** The pose at the end of a step that has yet to advance it. */
  poseStep(matrices: ArrayLike<number>, step: number): void {
    this.givenForStep = step;
    this.take(matrices, step, false);
    this.keepAsEarlier(step);
  }

  /** Once a step, before Rapier's. */
  advance(): void {
    const { start, end, sampled, lastSampled, earlier, latest, clock } = this;
    if (Number.isNaN(this.latestTime)) this.latestTime = clock.time;
    start.set(end);
    lastSampled.set(sampled);
    this.hasJumped = this.findJump();
    if (this.hasJumped) {
      moveBetween(sampled, latest, this.root, move);
      moveAll(move, start);
      moveAll(move, lastSampled);
      earlier.set(latest);
    }

    const span = this.latestTime - this.earlierTime;
    const ahead = span > 0 ? Math.max((clock.step - this.latestTime) / span, -1) : 0;
    const share = this.isLate ? ahead : Math.min(ahead, 0);
    for (let i = 0; i < sampled.length; i++) sampled[i] = latest[i] + (latest[i] - earlier[i]) * share;
    subtract(columnOf(sampled, this.root, 3, travel), columnOf(lastSampled, this.root, 3, scratch), this.sweptTravel);
    end.set(sampled);
    if (clock.blend < 1 && this.givenForStep !== clock.step && !areEqual(sampled, lastSampled)) this.lead();
  }

  /**
   * Cloth is drawn a step behind the frame. Drawing makes up for the root's motion exactly, but a knee would still be
   * a step ahead of the skirt that it lifts. So the bones' motion about the root is simulated a step early.
   */
  private lead(): void {
    const { end, lastSampled } = this;
    moveAll(moveBetween(lastSampled, end, this.root, move), lastSampled);
    for (let i = 0; i < end.length; i++) end[i] += end[i] - lastSampled[i];
  }

  private findJump(): boolean {
    const { sampled, latest, root } = this;
    const steps = this.latestTime - (this.clock.step - 1);
    subtract(columnOf(latest, root, 3, travel), columnOf(sampled, root, 3, scratch), travel);
    const stray = Math.min(
      length(addScaled(travel, this.givenTravel, -steps, scratch)),
      length(addScaled(travel, this.sweptTravel, -steps, scratch)),
      length(travel),
    );
    rotationOf(sampled, root, before);
    rotationOf(latest, root, after);
    const halfCosine = Math.abs(dot(before, after) + before.w * after.w);
    const isJump = this.mustJump || stray > JUMP_DISTANCE * Math.max(steps, 1) || halfCosine < JUMP_HALF_COSINE;
    if (this.mustJump) copy(ZERO, this.givenTravel);
    else scale(travel, 1 / Math.max(steps, 1), this.givenTravel);
    this.mustJump = false;
    return isJump;
  }

  private keepAsEarlier(time: number): void {
    this.earlier.set(this.latest);
    this.earlierTime = time;
  }

  private take(matrices: ArrayLike<number>, time: number, isShown: boolean): void {
    if (isShown !== this.isShown || !areEqual(this.latest, matrices)) this.redraw(this);
    this.latest.set(matrices);
    this.latestTime = time;
    this.isShown = isShown;
  }
}
